//! The roots at two generic values of the parameters, and the curves between those along which new roots turn up.
//!
//! Any two curves make a loop. A path pairs a root at one end with a root at the other, and need not be tracked back, so
//! k curves give k - 1 loops for k paths a root.

use std::collections::VecDeque;

use anyhow::Result;
use serde::{Deserialize, Serialize};

use super::root_set::RootSet;
use super::start_pair::Incidence;
use crate::propose::homotopy::affine::{Arrival, Effort};
use crate::propose::homotopy::arithmetic::elementary::{generic, stream, unit};
use crate::propose::homotopy::parameter::{Carrier, Route, curve, straight};
use crate::propose::homotopy::root_file::RootFile;
use crate::trusted::number::{Twofold, power_of_two};

/// The most paths tracked at a time. The order in which roots are found depends on it, and on nothing about the machine.
pub const WAVE: usize = 8192;

/// Two loops are the fewest that usually reach all roots.
const FIRST_EDGES: u64 = 3;

/// The size of a bulge beside ends of the size 1. A smaller one leaves many roots where they are.
const BULGE: f64 = 6.0;

/// Tries at a start pair in one round, and the most rounds. Several pairs may lie on several components.
const PAIRS: u64 = 24;
const ROUNDS: u64 = 8;

/// Which roots at one end of an edge are done with.
#[derive(Default, Serialize, Deserialize)]
struct Side {
    /// All before this one are.
    cursor: u64,
    /// A bit for each root that a path has arrived at, from the word with the cursor on.
    reached: VecDeque<u64>,
}

#[derive(Serialize, Deserialize)]
struct Edge {
    /// It seeds the bulge.
    number: u64,
    /// If it makes a wide tour, the binary logarithm of its size.
    reach: Option<i64>,
    sides: [Side; 2],
    /// Whether it is one of the first, or has led to a new root.
    is_kept: bool,
}

/// All that a search must remember besides its roots.
#[derive(Default, Serialize, Deserialize)]
pub struct State {
    edges: Vec<Edge>,
    /// How many edges have been tried, and how many of them since the last new root.
    pub tried: u64,
    fruitless: u64,
    pub paths: u64,
}

pub struct Web<'a> {
    pub carrier: &'a Carrier,
    seed: u64,
    /// The parameters at each end.
    pub values: [Vec<Twofold>; 2],
    pub roots: [RootSet; 2],
    /// The binary logarithm of the widest tour to try at first, and whether they grow wider while they add nothing.
    pub most_reach: i64,
    pub widens: bool,
    /// Whether more roots are known to exist.
    pub is_persistent: bool,
    /// Whether multiplying all parameters by one number changes no root.
    is_homogeneous: bool,
    pub state: State,
}

impl Side {
    fn mark(&mut self, root: u64) {
        if root >= self.cursor {
            let word = (root / 64 - self.cursor / 64) as usize;
            self.reached.resize(self.reached.len().max(word + 1), 0);
            self.reached[word] |= 1 << (root % 64);
        }
    }

    /// Passes on to the next of this many roots that is still to be tracked.
    fn take(&mut self, roots: u64) -> Option<u64> {
        while self.cursor < roots {
            let root = self.cursor;
            let is_reached = self
                .reached
                .front()
                .is_some_and(|word| word >> (root % 64) & 1 == 1);
            self.cursor += 1;
            if self.cursor.is_multiple_of(64) {
                self.reached.pop_front();
            }
            if !is_reached {
                return Some(root);
            }
        }
        self.reached.shrink_to_fit();
        None
    }
}

impl<'a> Web<'a> {
    pub fn new(
        carrier: &'a Carrier,
        (parameters, is_homogeneous): (usize, bool),
        files: [RootFile; 2],
        seed: u64,
    ) -> Self {
        let values = |end: u64| {
            let mut random = stream(seed, "end", end);
            (0..parameters)
                .map(|_| generic(&mut random).into())
                .collect()
        };
        Self {
            carrier,
            seed,
            values: [0, 1].map(values),
            roots: files.map(|file| RootSet::new(file, &carrier.follower.usual)),
            most_reach: 7,
            widens: true,
            is_persistent: false,
            is_homogeneous,
            state: State::default(),
        }
    }

    /// The end with more roots.
    pub fn fuller(&self) -> usize {
        usize::from(self.roots[1].len() > self.roots[0].len())
    }

    pub fn len(&self) -> u64 {
        self.roots[self.fuller()].len()
    }

    /// Keeps a regular root at this end, unless it is excluded, and returns its number there.
    pub fn receive(&mut self, end: usize, arrival: Arrival) -> Result<Option<u64>> {
        let Some(root) = arrival.regular() else {
            return Ok(None);
        };
        let (roots, known) = (self.roots[end].len(), self.roots[end].find(&root)?);
        if known.is_some() || self.carrier.guard.excludes(&root, &self.values[end]) {
            return Ok(known);
        }
        self.roots[end].push(0, &root).map(|()| Some(roots))
    }

    /// Gives the first end some regular roots, if start pairs can be found.
    pub fn find_first_roots(&mut self, incidence: &Incidence) -> Result<()> {
        let n = self.carrier.follower.usual.len();
        for round in 0..ROUNDS {
            let departure = |attempt: u64| {
                let freedom = [1e-3, 1.0, 30.0][attempt as usize % 3];
                let pair =
                    incidence.start_pair(freedom, &mut stream(self.seed, "pair", attempt))?;
                let pair = Vec::from_iter(pair.into_iter().map(Twofold::from));
                Some((pair[..n].to_vec(), straight(&pair[n..], &self.values[0])))
            };
            let departures = (round * PAIRS..(round + 1) * PAIRS).filter_map(departure);
            for arrival in self.carrier.carry(departures, Effort::Passing) {
                self.state.paths += 1;
                self.receive(0, arrival)?;
            }
            if self.len() > 0 {
                break;
            }
        }
        Ok(())
    }

    /// How many edges in a row must add nothing. Among few roots, a loop often moves none.
    fn patience(&self) -> u64 {
        let (paths, most) = if self.is_persistent {
            (8192, 128)
        } else {
            (768, 64)
        };
        (paths / self.len().max(1)).clamp(3, most)
    }

    /// Tracks some paths, or takes new edges if there are none to track. `false` if it is time to give up.
    pub fn grow(&mut self) -> Result<bool> {
        let lengths = [0, 1].map(|end| self.roots[end].len());
        let pending = |edge: &Edge| {
            let waiting = |end: usize| lengths[end].saturating_sub(edge.sides[end].cursor);
            (waiting(0) + waiting(1) > 0).then(|| usize::from(waiting(1) > waiting(0)))
        };
        match self.state.edges.iter().find_map(pending) {
            Some(end) => self.track_from(end)?,
            None if self.len() == 0 || self.state.fruitless >= self.patience() => return Ok(false),
            None => self.renew_edges(),
        }
        Ok(true)
    }

    fn renew_edges(&mut self) {
        let is_first = self.state.tried == 0;
        let count = if is_first {
            FIRST_EDGES
        } else {
            (64 / self.len()).clamp(1, 8)
        };
        let State {
            edges,
            tried,
            fruitless,
            ..
        } = &mut self.state;
        edges.retain(|edge| edge.is_kept);
        let widest = edges
            .iter()
            .filter_map(|edge| edge.reach)
            .fold(self.most_reach, i64::max);
        for _ in 0..count {
            // Values at which roots meet may lie far out, where one thin curve would seldom pass around them.
            let is_wide = *fruitless > 4 && *fruitless % 4 != 0;
            let reaches = match self.widens {
                true if *fruitless % 2 == 1 => {
                    *fruitless as i64 / 3..=widest + *fruitless as i64 / 2
                }
                _ => 0..=widest,
            };
            edges.push(Edge {
                number: *tried,
                reach: is_wide.then(|| stream(self.seed, "reach", *tried).i64(reaches)),
                sides: Default::default(),
                is_kept: is_first,
            });
            (*tried, *fruitless) = (*tried + 1, *fruitless + u64::from(!is_first));
        }
    }

    /// A large bulge costs as much as two straight curves, and moves nearly every root. So the first edge has none; and
    /// in a homogeneous family, three straight curves with an end turned by thirds of a turn are as good as three bent ones.
    fn route(&self, edge: &Edge, from: usize) -> Route {
        let (mut random, mut ends) = (stream(self.seed, "edge", edge.number), self.values.clone());
        let is_straight = edge.number < if self.is_homogeneous { FIRST_EDGES } else { 1 };
        if self.is_homogeneous {
            let turn = unit(if is_straight {
                edge.number as f64 / 3.0
            } else {
                random.f64()
            });
            ends[0].iter_mut().for_each(|z| *z = z.scaled(turn));
        }
        // Far out in a homogeneous family, only the ratios of the parameters make a difference.
        let mut uneven = stream(self.seed, "sizes", edge.number);
        let spread = edge
            .reach
            .filter(|_| self.is_homogeneous && self.widens)
            .unwrap_or(0);
        let shares = Vec::from_iter(
            ends[0]
                .iter()
                .map(|_| power_of_two(-uneven.i64(0..=spread))),
        );
        let mut draw = |size: f64| {
            Vec::from_iter(
                shares
                    .iter()
                    .map(|share| generic(&mut random) * (size * share)),
            )
        };
        let (start, end) = (&ends[from], &ends[1 - from]);
        match edge.reach.map(|reach| 3.0 * power_of_two(reach)) {
            _ if is_straight => straight(start, end),
            None => [curve(start, end, draw(BULGE))].into(),
            Some(size) => {
                let far = Vec::from_iter(draw(size).into_iter().map(Twofold::from));
                let bulges = [draw(3.0 * size), draw(3.0 * size)];
                [
                    curve(start, &far, bulges[from].clone()),
                    curve(&far, end, bulges[1 - from].clone()),
                ]
                .into()
            }
        }
    }

    /// The earliest edges come first, so that the later ones are hardly used if the search stops at a count.
    fn track_from(&mut self, end: usize) -> Result<()> {
        let (mut departures, mut places) = (Vec::new(), Vec::new());
        for place in 0..self.state.edges.len() {
            let (side, roots) = (&mut self.state.edges[place].sides[end], &self.roots[end]);
            let numbers = Vec::from_iter(
                std::iter::from_fn(|| side.take(roots.len())).take(WAVE - places.len()),
            );
            let route = self.route(&self.state.edges[place], end);
            departures.extend(
                roots
                    .file
                    .get(&numbers)?
                    .into_iter()
                    .map(|root| (root, route.clone())),
            );
            places.resize(departures.len(), place);
        }
        self.state.paths += places.len() as u64;
        for (place, arrival) in places
            .into_iter()
            .zip(self.carrier.carry(departures, Effort::Passing))
        {
            let known = self.roots[1 - end].len();
            if let Some(number) = self.receive(1 - end, arrival)? {
                let edge = &mut self.state.edges[place];
                edge.sides[1 - end].mark(number);
                if number == known {
                    (edge.is_kept, self.state.fruitless) = (true, 0);
                }
            }
        }
        Ok(())
    }
}

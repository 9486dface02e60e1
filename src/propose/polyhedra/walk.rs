//! One step of Jensen's tropical homotopy (arXiv 1601.02818), in exact integers.
//!
//! In each stage the raised points rise with a time t. A mixed cell stays one until some other point falls onto
//! its hyperplane. Modulo the other edges, that point and the pair of its support lie on a line. If it is between
//! them, the cell splits in two. Otherwise the cell merges with its neighbour, and only one of the two goes on, so
//! that each cell is reached once and none needs to be remembered.

use std::collections::HashMap;
use std::ops::Range;

use rug::Rational;

use super::integer::Int;
use super::lifting::Choice;
use crate::trusted::system::features::supports::Cell;

/// Why an enumeration must start again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Obstacle {
    /// Two points reach a hyperplane at once.
    NotGeneric,
    Overflow,
}

/// An exponent vector, as an earlier one plus a multiple of a unit vector.
#[derive(Clone, Copy)]
struct Link<T> {
    parent: u32,
    variable: u32,
    multiple: T,
}

struct Point<T> {
    link: Link<T>,
    height: T,
    /// The stage in which it is raised, if any.
    raised_in: u32,
    /// Its number in the lifting.
    number: u32,
}

/// Where the points of one support are: its own, then the simplex times its degree, then the simplex.
struct Layout {
    own: usize,
    scaled: usize,
    unit: usize,
    end: usize,
    /// How many links its points and those of earlier supports need.
    links: usize,
    degree: i64,
}

/// What all walks share.
pub struct Terrain<T> {
    points: Vec<Point<T>>,
    /// The first is the origin.
    links: Vec<Link<T>>,
    supports: Vec<Layout>,
    /// While a cell's numbers are within this, nothing computed from them overflows.
    limit: T,
}

/// A mixed cell at some time.
#[derive(Clone)]
pub struct State<T> {
    stage: usize,
    pairs: Vec<[u32; 2]>,
    volume: T,
    /// Row k has the product `volume` with edge k, and 0 with the others.
    duals: Vec<T>,
}

/// Room for one thread's work.
pub struct Scratch<T> {
    /// The volume times the normal at time 0, and its rate of change.
    normal: Vec<[T; 2]>,
    /// The product of those with each link.
    linked: Vec<[T; 2]>,
    /// When each point reaches its hyperplane, roughly.
    times: Vec<f64>,
    products: Vec<T>,
    pivot_row: Vec<T>,
}

/// A cell that stays one to the end of its stage.
pub struct Arrival {
    pub cell: Cell,
    pub volume: i128,
    /// Whether it has a raised point. If not, it is a mixed cell of the supports with their origins.
    pub is_outside: bool,
}

/// Makes links, each once.
struct Linker<T> {
    links: Vec<Link<T>>,
    known: HashMap<Vec<u32>, u32>,
    /// Every point of a support so far. One that is made a link may save many.
    wanted: std::collections::HashSet<Vec<u32>>,
}

impl<T: Int> Linker<T> {
    fn link(&mut self, point: &[u32]) -> Link<T> {
        let without = |k: usize| {
            let mut parent = point.to_vec();
            parent[k] = 0;
            parent
        };
        let occurring = || (0..point.len()).rev().filter(|&k| point[k] > 0);
        let variable = occurring()
            .find(|&k| self.known.contains_key(&without(k)))
            .or_else(|| occurring().find(|&k| self.wanted.contains(&without(k))))
            .or_else(|| occurring().next())
            .unwrap_or(0);
        let parent = without(variable);
        if !self.known.contains_key(&parent) {
            let link = self.link(&parent);
            self.known.insert(parent.clone(), self.links.len() as u32);
            self.links.push(link);
        }
        Link {
            parent: self.known[&parent],
            variable: variable as u32,
            multiple: i64::from(point[variable]).into(),
        }
    }
}

impl<T: Int> Terrain<T> {
    /// Every degree is positive, and no height is above 2^46.
    pub fn new(Choice { lifting, useful }: &Choice) -> Self {
        let n = lifting.0.len();
        let along = |variable: usize, multiple: i64| Link {
            parent: 0,
            variable: variable as u32,
            multiple: T::from(multiple),
        };
        let mut linker = Linker {
            links: vec![along(0, 0)],
            known: HashMap::from([(vec![0; n], 0)]),
            wanted: Default::default(),
        };
        let (mut points, mut supports) = (Vec::new(), Vec::new());
        for (place, (lifted, useful)) in lifting.0.iter().zip(useful).enumerate() {
            let (support, own) = (&lifted.support, points.len());
            let height = |number: usize, scale: i64| T::from(lifted.heights[number] as i64 * scale);
            for &number in useful {
                linker.wanted.insert(support.points[number].clone());
                points.push(Point {
                    link: linker.link(&support.points[number]),
                    height: height(number, 1),
                    raised_in: if number == 0 && !support.has_origin {
                        n as u32
                    } else {
                        u32::MAX
                    },
                    number: number as u32,
                });
            }
            let (scaled, degree) = (points.len(), i64::from(support.degree));
            for (scale, raised_in) in [(degree, place as u32), (1, u32::MAX)] {
                points.extend((0..=n).map(|vertex| {
                    Point {
                        link: vertex
                            .checked_sub(1)
                            .map_or(along(0, 0), |k| along(k, scale)),
                        height: height(support.points.len() + vertex, scale),
                        raised_in,
                        number: (support.points.len() + vertex) as u32,
                    }
                }));
            }
            supports.push(Layout {
                own,
                scaled,
                unit: scaled + n + 1,
                end: points.len(),
                links: linker.links.len(),
                degree,
            });
        }
        // With the limit L, a step forms numbers up to 4 d L^2 in a pivot, and up to 2 (d n + 1) L h in a slack.
        let d = i128::from(
            supports
                .iter()
                .map(|support| support.degree)
                .max()
                .unwrap_or(1),
        );
        let h = points
            .iter()
            .map(|point| point.height.into())
            .max()
            .unwrap_or(0)
            + 1;
        let limit = (T::MAX / (4 * d))
            .isqrt()
            .min(T::MAX / (2 * (d * n as i128 + 1) * h));
        Self {
            points,
            links: linker.links,
            supports,
            limit: T::from(limit as i64),
        }
    }

    pub fn scratch(&self) -> Scratch<T> {
        let n = self.supports.len();
        Scratch {
            normal: vec![[T::ZERO; 2]; n],
            linked: vec![[T::ZERO; 2]; self.links.len()],
            times: vec![0.0; self.points.len()],
            products: vec![T::ZERO; n],
            pivot_row: vec![T::ZERO; n],
        }
    }

    /// The cell from which all others come.
    pub fn root(&self) -> Result<State<T>, Obstacle> {
        let n = self.supports.len();
        let pair = |(place, support): (usize, &Layout)| {
            [0, place + 1].map(|vertex| (support.unit + vertex) as u32)
        };
        let mut state = State {
            stage: 0,
            pairs: self.supports.iter().enumerate().map(pair).collect(),
            volume: 1.into(),
            duals: (0..n * n)
                .map(|at| i64::from(at / n == at % n).into())
                .collect(),
        };
        self.begin_stage(&mut state)?;
        Ok(state)
    }

    /// Multiplies the simplex of the cell's stage, heights included, by the degree. That changes no normal, and as
    /// t starts far below 0, the support's own points are out of the way.
    fn begin_stage(&self, state: &mut State<T>) -> Result<(), Obstacle> {
        let (n, stage) = (self.supports.len(), state.stage);
        let Layout {
            scaled,
            unit,
            degree,
            ..
        } = self.supports[stage];
        state.pairs[stage] = state.pairs[stage].map(|point| point - (unit - scaled) as u32);
        state.volume = state.volume * degree.into();
        for (_, row) in state
            .duals
            .chunks_exact_mut(n)
            .enumerate()
            .filter(|row| row.0 != stage)
        {
            row.iter_mut()
                .for_each(|entry| *entry = *entry * degree.into());
        }
        self.check_range(state)
    }

    #[inline(always)]
    fn check_range(&self, state: &State<T>) -> Result<(), Obstacle> {
        let is_beyond =
            |beyond: bool, &entry: &T| beyond | (entry > self.limit) | (entry < -self.limit);
        match state
            .duals
            .iter()
            .fold(state.volume > self.limit, is_beyond)
        {
            true => Err(Obstacle::Overflow),
            false => Ok(()),
        }
    }

    #[inline(always)]
    fn present(&self, place: usize, stage: usize) -> Range<usize> {
        let support = &self.supports[place];
        match place.cmp(&stage) {
            std::cmp::Ordering::Less => support.own..support.scaled,
            std::cmp::Ordering::Equal => support.own..support.unit,
            std::cmp::Ordering::Greater => support.unit..support.end,
        }
    }

    #[inline(always)]
    fn is_raised(&self, point: u32, stage: usize) -> bool {
        self.points[point as usize].raised_in == stage as u32
    }

    /// The volume times <point, normal> + height, at time 0 and for each unit of time.
    #[inline(always)]
    fn level(point: &Point<T>, state: &State<T>, scratch: (&[[T; 2]], &[[T; 2]])) -> [T; 2] {
        let [value, rate] = Self::product(&point.link, scratch);
        let rise = if point.raised_in == state.stage as u32 {
            state.volume
        } else {
            T::ZERO
        };
        [value + state.volume * point.height, rate + rise]
    }

    #[inline(always)]
    fn product(link: &Link<T>, (normal, linked): (&[[T; 2]], &[[T; 2]])) -> [T; 2] {
        let (parent, unit) = (linked[link.parent as usize], normal[link.variable as usize]);
        [
            parent[0] + link.multiple * unit[0],
            parent[1] + link.multiple * unit[1],
        ]
    }

    #[inline(always)]
    fn find_normal(&self, state: &State<T>, scratch: &mut Scratch<T>) {
        let (n, Scratch { normal, linked, .. }) = (self.supports.len(), scratch);
        normal.fill([T::ZERO; 2]);
        for (&[a, b], row) in state.pairs.iter().zip(state.duals.chunks_exact(n)) {
            let drop = self.points[a as usize].height - self.points[b as usize].height;
            for (entry, &dual) in normal.iter_mut().zip(row) {
                entry[0] = entry[0] + drop * dual;
            }
            let rate = i64::from(self.is_raised(a, state.stage))
                - i64::from(self.is_raised(b, state.stage));
            if rate != 0 {
                for (entry, &dual) in normal.iter_mut().zip(row) {
                    entry[1] = entry[1] + T::from(rate) * dual;
                }
            }
        }
        for at in 1..self.supports[state.stage.min(n - 1)].links {
            linked[at] = Self::product(&self.links[at], (normal, linked));
        }
    }

    /// The support and the point that first reach a hyperplane, if any does.
    #[inline(always)]
    fn first_to_fall(
        &self,
        state: &State<T>,
        scratch: &mut Scratch<T>,
    ) -> Result<Option<(usize, u32)>, Obstacle> {
        self.find_normal(state, scratch);
        let (known, times) = (
            (&scratch.normal[..], &scratch.linked[..]),
            &mut scratch.times,
        );
        let base =
            |place: usize| Self::level(&self.points[state.pairs[place][0] as usize], state, known);
        let (mut first, mut second, mut home) = (f64::INFINITY, f64::INFINITY, 0);
        for place in 0..self.supports.len() {
            let (base, present, before) = (base(place), self.present(place, state.stage), first);
            for (point, time) in self.points[present.clone()].iter().zip(&mut times[present]) {
                let [value, rate] = Self::level(point, state, known);
                let (slack, fall) = ((value - base[0]).approx(), (base[1] - rate).approx());
                *time =
                    std::hint::select_unpredictable(base[1] > rate, slack / fall, f64::INFINITY);
                let later = if *time > first { *time } else { first };
                second = if later < second { later } else { second };
                first = if *time < first { *time } else { first };
            }
            home = if first < before { place } else { home };
        }
        if first == f64::INFINITY {
            return Ok(None);
        }
        // Each time has three roundings, so the exact first is among those up to here.
        let doubt = first + first.abs() * 1e-14;
        let near = |place: usize| {
            let points = self
                .present(place, state.stage)
                .filter(|&point| times[point] <= doubt);
            points.map(move |point| (place, point as u32))
        };
        if second > doubt {
            return Ok(near(home).next());
        }
        let exact = |(place, point): (usize, u32)| {
            let ([value, rate], base) = (
                Self::level(&self.points[point as usize], state, known),
                base(place),
            );
            let time: (i128, i128) = ((value - base[0]).into(), (base[1] - rate).into());
            (Rational::from(time), (place, point))
        };
        let mut rivals = Vec::from_iter((0..self.supports.len()).flat_map(near).map(exact));
        rivals.sort();
        match rivals[0].0 == rivals[1].0 {
            true => Err(Obstacle::NotGeneric),
            false => Ok(Some(rivals[0].1)),
        }
    }

    /// The nonzero coordinates of a point.
    #[inline(always)]
    fn coordinates(&self, point: u32) -> impl Iterator<Item = (usize, T)> {
        let parent = |link: &Link<T>| (link.parent > 0).then(|| self.links[link.parent as usize]);
        let links = std::iter::successors(Some(self.points[point as usize].link), parent);
        links.map(|link| (link.variable as usize, link.multiple))
    }

    /// Gives a support the pair whose edge has these products with the duals.
    #[inline(always)]
    fn pivot(
        &self,
        state: &mut State<T>,
        place: usize,
        pair: [u32; 2],
        scratch: &mut Scratch<T>,
    ) -> Result<(), Obstacle> {
        let (n, products, own) = (
            self.supports.len(),
            &scratch.products,
            &mut scratch.pivot_row,
        );
        let (volume, divide) = (products[place], state.volume.exact_divider());
        own.copy_from_slice(&state.duals[place * n..][..n]);
        for (k, (row, &product)) in state.duals.chunks_exact_mut(n).zip(products).enumerate() {
            if k != place && (product != T::ZERO || volume != state.volume) {
                for (entry, &own) in row.iter_mut().zip(&*own) {
                    *entry = divide(volume * *entry - product * own);
                }
            }
        }
        (state.volume, state.pairs[place]) = (volume, pair);
        self.check_range(state)
    }

    fn arrival(&self, state: &State<T>, is_outside: bool) -> Arrival {
        let numbers = |pair: &[u32; 2]| {
            let [a, b] = pair.map(|point| self.points[point as usize].number as usize);
            [a.min(b), a.max(b)]
        };
        Arrival {
            cell: Cell {
                stage: state.stage,
                pairs: state.pairs.iter().map(numbers).collect(),
            },
            volume: state.volume.into(),
            is_outside,
        }
    }

    /// Replaces the last of `stack` by the cells that it becomes next.
    #[inline(always)]
    pub fn step(
        &self,
        stack: &mut Vec<State<T>>,
        scratch: &mut Scratch<T>,
        arrivals: &mut Vec<Arrival>,
    ) -> Result<(), Obstacle> {
        let (n, Some(mut state)) = (self.supports.len(), stack.pop()) else {
            return Ok(());
        };
        let moving = state
            .pairs
            .get(state.stage..=state.stage)
            .unwrap_or(&state.pairs);
        // Without a raised point, the normal stays and no point falls.
        if !moving
            .as_flattened()
            .iter()
            .any(|&point| self.is_raised(point, state.stage))
        {
            if state.stage == n {
                return Ok(());
            }
            state.stage += 1;
            match state.stage == n {
                true => arrivals.push(self.arrival(&state, false)),
                false => self.begin_stage(&mut state)?,
            }
            stack.push(state);
            return Ok(());
        }
        let Some((place, new)) = self.first_to_fall(&state, scratch)? else {
            arrivals.push(self.arrival(&state, true));
            return Ok(());
        };

        // On the line, a is at 0, b at the volume, and the new point at `position`.
        let ([a, b], volume) = (state.pairs[place], state.volume);
        let along = |point: u32| {
            let terms = self
                .coordinates(point)
                .map(|(k, e)| e * state.duals[place * n + k]);
            terms.fold(T::ZERO, |sum, term| sum + term)
        };
        let position = along(new) - along(a);
        let keeps_a = position > T::ZERO && (position <= volume || a < new);
        let keeps_b = position < volume && (position >= T::ZERO || b < new);
        let mut turn = |mut state: State<T>, pair: [u32; 2]| {
            scratch.products.fill(T::ZERO);
            for (point, sign) in pair.into_iter().zip([-1, 1]) {
                for (k, exponent) in self.coordinates(point) {
                    for (product, row) in
                        scratch.products.iter_mut().zip(state.duals.chunks_exact(n))
                    {
                        *product = *product + exponent * sign.into() * row[k];
                    }
                }
            }
            self.pivot(&mut state, place, pair, scratch)?;
            stack.push(state);
            Ok(())
        };
        match (keeps_a, keeps_b) {
            (true, true) => turn(state.clone(), [a, new]).and_then(|()| turn(state, [new, b])),
            (true, false) => turn(state, [a, new]),
            (false, true) => turn(state, [new, b]),
            (false, false) => Ok(()),
        }
    }
}

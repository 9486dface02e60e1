//! Carrying the generic roots to the system's parameters, by as many routes as it takes.

use anyhow::Result;
use serde::{Deserialize, Serialize};

use super::Searcher;
use super::web::WAVE;
use crate::propose::homotopy::affine::{Arrival, Effort, Root};
use crate::propose::homotopy::arithmetic::elementary::stream;
use crate::propose::homotopy::parameter::{Route, random_turn, route};

/// Routes to the system's parameters are given up after this many in a row that add no root.
const FRUITLESS_ROUTES: u32 = 2;

/// With more strays than this, or than a small part of all roots, the parameters are special, and detours would not help.
const MOST_STRAYS: u64 = WAVE as u64;

/// How far the generic roots have been carried to the system's parameters.
#[derive(Default, Serialize, Deserialize)]
pub struct Delivery {
    /// The different regular roots that have arrived.
    pub found: u64,
    /// How many generic roots there were when the routes began. The web does not grow while they are taken.
    pub generic: u64,
    pub is_under_way: bool,
    pub is_web_exhausted: bool,
    /// The present route's number, and how many before it added nothing.
    number: u64,
    fruitless: u32,
    /// Of the present or last route: the paths tracked, those that diverged, and those that gave a new root.
    pub tracked: u64,
    pub diverged: u64,
    new: u64,
    /// The first of its paths that were lost, or ended at a singular point or at another's root.
    strays: Vec<u64>,
    /// The first of those that diverged. A path that passes near infinity only seems to.
    #[serde(default)]
    runaways: Vec<u64>,
}

impl Delivery {
    /// Starts on the routes for this many generic roots.
    pub fn begin(&mut self, generic: u64) {
        (self.generic, self.fruitless) = (generic, 0);
        self.begin_route();
    }

    /// Whether roots are missing that another route might bring. Divergence explains a missing root, unless it leaves
    /// the target count out of reach.
    fn is_short(&self, target_count: Option<u64>) -> bool {
        match target_count {
            Some(count) => self.found < count.min(self.generic),
            None => self.found + self.diverged < self.generic,
        }
    }

    fn begin_route(&mut self) {
        (self.is_under_way, self.number) = (true, self.number + 1);
        (self.tracked, self.diverged, self.new) = (0, 0, 0);
    }
}

impl Searcher<'_> {
    /// Goes on with the present route, and begins another if this one lost roots that might be found.
    pub(super) fn deliver(&mut self) -> Result<()> {
        let (generic, route) = (self.delivery.generic, self.route(0.0));
        self.task
            .progress
            .stage("carrying roots to the parameters", Some(generic));
        self.task.progress.advance(self.delivery.tracked as usize);
        while self.delivery.tracked < generic {
            self.save_if_due()?;
            let numbers = Vec::from_iter((self.delivery.tracked..generic).take(WAVE));
            self.deliver_wave(&numbers, &route)?;
            self.task.progress.advance(numbers.len());
        }
        self.try_detours()?;
        let delivery = &mut self.delivery;
        delivery.fruitless = if delivery.new == 0 {
            delivery.fruitless + 1
        } else {
            0
        };
        delivery.is_under_way = false;
        if delivery.is_short(self.task.target_count) && delivery.fruitless < FRUITLESS_ROUTES {
            delivery.begin_route();
        }
        Ok(())
    }

    /// The present route, with its turn changed by this part.
    fn route(&self, detour: f64) -> Route {
        let turn = random_turn(&mut stream(self.task.seed, "route", self.delivery.number));
        route(
            &self.web.values[self.web.fuller()],
            &self.target,
            turn * (1.0 + detour),
        )
    }

    /// On another route any root may be the one that leads to a missing one. On a route close by, it is most likely one of
    /// those that went astray.
    fn try_detours(&mut self) -> Result<()> {
        let Delivery {
            generic,
            strays,
            runaways,
            ..
        } = &mut self.delivery;
        let (most, goal) = (MOST_STRAYS.min(16 + *generic / 8), *generic);
        let few = [strays, runaways]
            .map(std::mem::take)
            .into_iter()
            .filter(|paths| paths.len() as u64 <= most);
        let strays = Vec::from_iter(few.flatten());
        for detour in [0.004, -0.004, 0.02, -0.02, 0.1, -0.1] {
            if self.delivery.found >= goal {
                break;
            }
            for (&source, arrival) in
                strays
                    .iter()
                    .zip(self.carry(&strays, &self.route(detour), 1)?)
            {
                arrival
                    .regular()
                    .map(|root| self.receive(source, &root))
                    .transpose()?;
            }
        }
        Ok(())
    }

    fn carry(&mut self, numbers: &[u64], route: &Route, care: u8) -> Result<Vec<Arrival>> {
        self.web.state.paths += numbers.len() as u64;
        let roots = self.web.roots[self.web.fuller()].file.get(numbers)?;
        Ok(self.courier.carry_along(roots, route, Effort::Full(care)))
    }

    /// Keeps a regular root if it is new. Otherwise returns the number of its copy.
    fn receive(&mut self, source: u64, root: &Root) -> Result<Option<u64>> {
        let copy = self.arrived.find(root)?;
        if copy.is_none() {
            self.arrived.push(source, root)?;
            // The proof has the last word on a root that `nonzero` seems to exclude, but that brings the target no nearer.
            let counts = u64::from(!self.courier.guard.excludes(root, &self.target));
            self.delivery.found += counts;
            self.delivery.new += counts;
        }
        Ok(copy)
    }

    /// The first route keeps its singular ends too. Two of its paths with one end are tracked again with more care; if
    /// they still share it, the roots may be a cluster, and both are kept for the proof to tell apart.
    fn deliver_wave(&mut self, numbers: &[u64], route: &Route) -> Result<()> {
        let (is_first, mut suspects, mut shared) =
            (self.delivery.number == 1, Vec::new(), Vec::new());
        for (&source, arrival) in numbers.iter().zip(self.carry(numbers, route, 0)?) {
            if matches!(arrival, Arrival::Lost | Arrival::Singular(_)) {
                self.delivery.strays.push(source);
            }
            match arrival {
                Arrival::Regular(root) => {
                    if let Some(copy) = self.receive(source, &root)?.filter(|_| is_first) {
                        self.arrived.file.each(copy..copy + 1, |_, rival, _| {
                            suspects.extend([source, rival]);
                            Ok(())
                        })?;
                        shared.push(root);
                    }
                }
                Arrival::Singular(root) if is_first => self.arrived.push(source, &root)?,
                Arrival::Diverged => {
                    self.delivery.diverged += 1;
                    self.delivery.runaways.push(source);
                }
                _ => {}
            }
        }
        let again = self.carry(&suspects, route, 2)?;
        for ((sources, pair), first_end) in suspects.chunks(2).zip(again.chunks(2)).zip(shared) {
            let found = self.delivery.found;
            for (&source, arrival) in sources.iter().zip(pair) {
                arrival
                    .clone()
                    .regular()
                    .map(|root| self.receive(source, &root))
                    .transpose()?;
            }
            if self.delivery.found == found {
                self.arrived.push(sources[0], &first_end)?;
            }
        }
        self.delivery.strays.extend(suspects);
        for paths in [&mut self.delivery.strays, &mut self.delivery.runaways] {
            paths.truncate(MOST_STRAYS as usize + 1);
        }
        self.delivery.tracked += numbers.len() as u64;
        Ok(())
    }
}

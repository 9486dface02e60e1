//! Monodromy: all roots at generic values of the parameters are found by loops, and then carried to the system's values.

mod checkpoint;
mod delivery;
mod root_set;
pub(super) mod start_pair;
pub(super) mod web;

use std::path::Path;

use anyhow::{Result, ensure};

use super::affine::{Effort, point_of};
use super::arithmetic::elementary::stream;
use super::parameter::{Carrier, builder, ends, norm, random_turn, route};
use super::root_file::RootFile;
use super::scaling::{exponent, usual_sizes};
use crate::input::candidates::feed::{Record, Search, Visit};
use crate::support::progress::Progress;
use crate::trusted::number::features::codec::Codec;
use crate::trusted::number::{Gaussian, Twofold};
use crate::trusted::system::System;
use crate::trusted::system::features::family::Family;
use checkpoint::Checkpoints;
use delivery::Delivery;
use root_set::RootSet;
use start_pair::Incidence;
use web::{WAVE, Web};

/// The most bits by which a parameter may differ from 1 for its roots to have about the sizes of generic ones.
const MODERATE_BITS: i32 = 16;

pub struct Monodromy<'a> {
    pub system: &'a System,
    pub family: &'a Family,
    /// Roots at the family's start values; without them a start pair is looked for.
    pub starts: Option<&'a RootFile>,
    pub target_count: Option<u64>,
    pub seed: u64,
    pub scratch: &'a Path,
    /// Where the search is kept, if it is to resume.
    pub folder: Option<&'a Path>,
    pub progress: &'a Progress,
}

/// What a search found.
pub struct Harvest {
    roots: RootFile,
    pub search: Search,
}

struct Searcher<'a> {
    task: &'a Monodromy<'a>,
    web: Web<'a>,
    /// For the routes to the system's parameters.
    courier: &'a Carrier,
    target: Vec<Twofold>,
    arrived: RootSet,
    delivery: Delivery,
    checkpoints: Checkpoints,
}

impl Monodromy<'_> {
    pub fn run(&self) -> Result<Harvest> {
        let (build, usual, (start, target)) = (
            builder(self.family),
            usual_sizes(self.system),
            ends(self.family),
        );
        let mut identity = Vec::new();
        self.family.encode(&mut identity);
        (self.seed, self.starts.map(|starts| starts.extent)).encode(&mut identity);
        let identity = xxhash_rust::xxh3::xxh3_64(&identity);
        let (checkpoints, [first, second, arrived], (state, delivery)) =
            Checkpoints::open((self.scratch, self.folder), usual.len(), identity)?;

        // The sizes of the system's roots say little about those at generic values, if its own are far from those.
        let is_moderate =
            |value: &(_, Gaussian)| value.1.is_zero() || exponent(&value.1).abs() <= MODERATE_BITS;
        let is_alike = self.family.is_homogeneous_in_parameters()
            || self.family.parameters.iter().all(is_moderate);
        let generic = if is_alike {
            usual.clone()
        } else {
            vec![1.0; usual.len()]
        };
        let carrier = Carrier::new(&build, generic.clone(), target.len(), true);
        let courier =
            (generic != usual).then(|| Carrier::new(&build, usual.clone(), target.len(), true));
        let mut web = Web::new(
            &carrier,
            (target.len(), self.family.is_homogeneous_in_parameters()),
            [first, second],
            self.seed,
        );
        (web.state, web.is_persistent) = (state, self.target_count.is_some());
        web.most_reach = web
            .most_reach
            .max((norm(&target) as u32).max(1).ilog2().into());
        match self.starts {
            _ if web.len() > 0 => {}
            Some(starts) => self.take_starts(starts, &start, &mut web)?,
            None => {
                let incidence = |sizes| Incidence::new(&build, sizes, target.len(), true);
                web.find_first_roots(&incidence(&generic))?;
                if web.len() == 0 && generic != usual {
                    web.find_first_roots(&incidence(&usual))?;
                }
                ensure!(
                    web.len() > 0,
                    "monodromy found no start pair: from random points, Newton's method in the variables and parameters \
                     together reached no regular root at which all divisors are nonzero. For most values of its parameters \
                     the system may have none; if you know one, give --start-points and --start-parameters"
                );
            }
        }
        let arrived = RootSet::new(arrived, &usual);
        Searcher {
            task: self,
            courier: courier.as_ref().unwrap_or(&carrier),
            web,
            target,
            arrived,
            delivery,
            checkpoints,
        }
        .search()
    }

    fn take_starts(&self, starts: &RootFile, values: &[Twofold], web: &mut Web) -> Result<()> {
        let route = route(
            values,
            &web.values[0],
            random_turn(&mut stream(self.seed, "starts", 0)),
        );
        for first in (0..starts.len()).step_by(WAVE) {
            let roots = starts.get(&Vec::from_iter((first..starts.len()).take(WAVE)))?;
            for arrival in web.carrier.carry_along(roots, &route, Effort::Full(0)) {
                web.receive(0, arrival)?;
            }
        }
        web.state.paths += starts.len();
        ensure!(
            web.len() > 0,
            "monodromy cannot start: none of the {} start point(s) could be followed. They must be near regular roots \
             at the values of --start-parameters, or without that option at the system's own",
            starts.len()
        );
        Ok(())
    }
}

impl Searcher<'_> {
    fn wanted(&self) -> u64 {
        self.task.target_count.unwrap_or(u64::MAX)
    }

    fn save(&mut self) -> Result<()> {
        let [first, second] = &mut self.web.roots;
        let files = [&mut first.file, &mut second.file, &mut self.arrived.file];
        self.checkpoints
            .save(files, &(&self.web.state, &self.delivery))
    }

    fn save_if_due(&mut self) -> Result<()> {
        if self.checkpoints.is_due() {
            self.save()
        } else {
            Ok(())
        }
    }

    /// If the system's values are special, they have fewer roots than generic ones, and the web must grow beyond the count.
    /// The count ends only that growth: every root that was found is delivered.
    fn search(mut self) -> Result<Harvest> {
        loop {
            if self.delivery.is_under_way {
                self.deliver()?;
            } else if self.delivery.is_web_exhausted || self.delivery.found >= self.wanted() {
                break;
            } else {
                self.grow(self.wanted().max(2 * self.delivery.generic))?;
            }
        }
        self.save()?;
        let Delivery {
            found,
            tracked,
            diverged,
            ..
        } = self.delivery;
        let search = Search {
            paths: self.web.state.paths,
            loops: self.web.state.tried.saturating_sub(1),
            generic_roots: self.web.len(),
            reached_target: found >= self.wanted(),
            candidates: self.arrived.len(),
            diverged,
            failed: tracked.saturating_sub(self.arrived.len() + diverged),
        };
        Ok(Harvest {
            roots: self.arrived.file,
            search,
        })
    }

    fn grow(&mut self, goal: u64) -> Result<()> {
        self.arrived.free_memory();
        self.task.progress.stage(
            "finding roots by loops",
            self.task.target_count.map(|_| goal),
        );
        let mut shown = 0;
        while self.web.len() < goal && !self.delivery.is_web_exhausted {
            self.save_if_due()?;
            self.delivery.is_web_exhausted = !self.web.grow()?;
            self.task
                .progress
                .advance((self.web.len() - shown) as usize);
            shown = self.web.len();
        }
        self.web.roots.iter_mut().for_each(RootSet::free_memory);
        if self.web.len() > self.delivery.generic {
            self.delivery.begin(self.web.len());
        }
        Ok(())
    }
}

impl Harvest {
    pub fn scan(&self, visit: Visit) -> Result<()> {
        self.roots.each(0..self.roots.len(), |position, _, root| {
            visit(Record {
                position,
                point: point_of(&root),
                attachment: None,
            })
        })
    }
}

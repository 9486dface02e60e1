//! The source of a run that is given no candidates.

use anyhow::{Context, Result};

use super::Run;
use super::paths::PathFeed;
use crate::input::candidates::Access;
use crate::input::candidates::feed::{Feed, Search, Visit};
use crate::propose::homotopy::monodromy::{Harvest, Monodromy};
use crate::propose::homotopy::parameter::ParameterHomotopy;
use crate::propose::homotopy::product::Product;
use crate::propose::homotopy::projective::Projective;
use crate::propose::homotopy::projective::polyhedral::{CellFile, Polyhedral};
use crate::propose::homotopy::projective::total_degree::TotalDegree;
use crate::propose::homotopy::{Homotopy, Kind};

/// The search is made when the candidates are first asked for.
struct MonodromyFeed<'a> {
    task: Monodromy<'a>,
    harvest: Option<Harvest>,
    next_calls: u64,
}

impl<'a> Run<'a> {
    pub fn solver(&self) -> Result<Box<dyn Feed + 'a>> {
        let (system, config, progress) = (self.system.tracked()?, self.config, self.progress);
        let (seed, scratch) = (config.partition.seed, &config.scratch);
        let family = || {
            self.system
                .family
                .as_ref()
                .context("the system was not read for this homotopy")
        };
        let homotopy: Box<dyn Homotopy> = match config.homotopy {
            Kind::TotalDegree => Box::new(Projective::new(system, seed, |random| {
                TotalDegree::new(system, random)
            })?),
            Kind::Polyhedral => Box::new(Projective::new(system, seed, |random| {
                let mut cells = CellFile::new(scratch, system.dimension())?;
                Polyhedral::new(self.subdivide(u64::MAX, &mut cells)?, cells, random)
            })?),
            Kind::Product => Box::new(Product::new(system, family()?, seed, scratch, progress)?),
            Kind::Parameter => {
                let starts = config.starts.clone().context("there are no start points")?;
                Box::new(ParameterHomotopy::new(system, family()?, starts, seed))
            }
            Kind::Monodromy => {
                let task = Monodromy {
                    system,
                    family: family()?,
                    starts: config.starts.as_deref(),
                    target_count: config.target_count,
                    seed,
                    scratch,
                    folder: config.search_folder.as_deref(),
                    progress,
                };
                return Ok(Box::new(MonodromyFeed {
                    task,
                    harvest: None,
                    next_calls: 0,
                }));
            }
        };
        Ok(Box::new(PathFeed::new(
            homotopy,
            (config.sample, seed),
            progress,
        )))
    }
}

impl Feed for MonodromyFeed<'_> {
    fn access(&self) -> Access {
        Access::Replay
    }

    fn scan(&mut self, visit: Visit) -> Result<()> {
        let harvest = match &mut self.harvest {
            Some(harvest) => harvest,
            empty => empty.insert(self.task.run()?),
        };
        self.next_calls += harvest.search.candidates;
        harvest.scan(visit)
    }

    fn next_calls(&self) -> u64 {
        self.next_calls
    }

    fn search(&self) -> Option<Search> {
        self.harvest.as_ref().map(|harvest| harvest.search)
    }
}

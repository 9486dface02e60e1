//! Long runs: one mechanism for checkpoints and for clusters.
//!
//! The work is cut into units whose outcomes are stored as they finish. A shard does some of the
//! units. Merging is an ordinary run that finds every outcome already stored.

mod folder;
mod plan;

use std::collections::BTreeMap;

use anyhow::{Result, ensure};

use crate::input::candidates::Access;
use crate::input::candidates::feed::{Feed, Paths, Record, Search, Visit};
use crate::run::{Leaves, Run, ScratchStore, Sink, Store, Summary};
use crate::trusted::number::features::codec::Codec;
use crate::trusted::number::features::frames;
pub use folder::{Claim, Folder};
use folder::{State, Units};
pub use plan::{Plan, Wishes};

/// An entry in a block of paths: a finite end with its outcome, or the numbers of paths that
/// diverged and that failed.
type PathEntry = (Option<Record>, (u64, u64));

const PROVED_AT_ONCE: usize = 1024;

/// The feed of a planned partition, whose candidates are all in the folder already.
struct Sorted(Option<Search>);

impl Feed for Sorted {
    fn access(&self) -> Access {
        Access::Once
    }
    fn scan(&mut self, _: Visit) -> Result<()> {
        anyhow::bail!("the candidates are read from the work folder")
    }
    fn next_calls(&self) -> u64 {
        0
    }
    fn search(&self) -> Option<Search> {
        self.0
    }
}

/// The stored ends of all paths.
struct Tracked<'a> {
    units: Units,
    paths: &'a mut dyn Paths,
    total: u64,
    /// Whether the ends' stored outcomes are used.
    keeps_outcomes: bool,
}

impl Feed for Tracked<'_> {
    fn access(&self) -> Access {
        Access::Replay
    }

    fn scan(&mut self, visit: Visit) -> Result<()> {
        let (mut diverged, mut failed) = (0, 0);
        for unit in 0..self.units.units {
            let is_stored = self.units.load(unit, &mut |stored| {
                frames::read(stored, |(end, lost): PathEntry| {
                    (diverged, failed) = (diverged + lost.0, failed + lost.1);
                    end.map_or(Ok(()), |mut end| {
                        end.attachment.take_if(|_| !self.keeps_outcomes);
                        visit(end)
                    })
                })
            })?;
            ensure!(
                is_stored,
                "block {unit} of the paths has vanished from the work folder"
            );
        }
        let counts = self.paths.counts();
        (counts.diverged, counts.failed) = (diverged, failed);
        Ok(())
    }

    fn next_calls(&self) -> u64 {
        self.total
    }

    fn paths(&mut self) -> Option<&mut dyn Paths> {
        Some(self.paths)
    }
}

/// What [`work`] and [`merge`] need of the source, where only the folder is at hand.
pub fn planned_feed<'a>(run: &Run<'a>, plan: &Plan) -> Result<Box<dyn Feed + 'a>> {
    if plan.header.block.is_none() {
        return Ok(Box::new(Sorted(None)));
    }
    let mut feed = run.solver()?;
    ensure!(
        feed.paths()
            .is_some_and(|paths| paths.counts().tracked() == plan.header.size),
        "the plan has another number of paths than its homotopy"
    );
    Ok(feed)
}

/// Does the units of these shards that are not yet done. Returns how many units they have, and how
/// many of those were done before.
pub fn work(
    run: &Run,
    folder: &Folder,
    plan: &Plan,
    feed: &mut dyn Feed,
    shards: std::ops::Range<usize>,
) -> Result<(usize, usize)> {
    let mut units = plan.units(folder);
    let all: Vec<usize> = shards
        .clone()
        .flat_map(|shard| units.of_shard(shard))
        .collect();
    let pending: Vec<usize> = all
        .iter()
        .copied()
        .filter(|&unit| units.state(unit) != State::Done)
        .collect();
    match feed.paths() {
        Some(paths) => track(run, plan, paths, &pending, &mut units)?,
        None => {
            let partition = plan.partition(folder)?;
            run.progress.stage(
                "certifying",
                Some(
                    pending
                        .iter()
                        .map(|&place| partition.leaves[place].members.count)
                        .sum(),
                ),
            );
            let mut feed = Sorted(None);
            let mut leaves = Leaves::new(run, partition, &mut feed, Some(&mut units));
            for &place in &pending {
                leaves.outcomes(place, &mut |batch| {
                    run.progress.advance(batch.len());
                    Ok(())
                })?;
            }
        }
    }
    for shard in shards {
        units.begin(units.finished(shard))?;
        units.commit()?;
    }
    Ok((all.len(), all.len() - pending.len()))
}

/// Tracks blocks of paths and proves their ends, which leaves only the comparisons for the merge.
fn track(
    run: &Run,
    plan: &Plan,
    tracker: &dyn Paths,
    blocks: &[usize],
    units: &mut Units,
) -> Result<()> {
    let block = plan.header.block.unwrap_or(1);
    let range = |unit: usize| unit as u64 * block..plan.header.size.min((unit as u64 + 1) * block);
    run.progress.stage(
        "tracking paths",
        Some(blocks.iter().map(|&unit| range(unit).count() as u64).sum()),
    );
    for &unit in blocks {
        let (paths, mut ends): (Vec<u64>, _) = (range(unit).collect(), Vec::new());
        let lost = tracker.track(&paths, 0, &mut |record| {
            ends.push(record);
            Ok(())
        })?;
        let mut bytes = Vec::new();
        frames::write::<PathEntry>(&(None, lost), &mut bytes);
        units.begin(unit)?;
        units.append(&bytes)?;
        for ends in ends.chunks(PROVED_AT_ONCE) {
            let entries = run.provers.map(ends, |prover, end| {
                let (mut outcome, mut entry) = (Vec::new(), Vec::new());
                prover.outcome(&end.point).encode(&mut outcome);
                let record = Record {
                    attachment: Some(outcome),
                    ..end.clone()
                };
                frames::write::<PathEntry>(&(Some(record), (0, 0)), &mut entry);
                entry
            });
            units.append(&entries.concat())?;
        }
        units.commit()?;
        run.progress.advance(paths.len());
    }
    Ok(())
}

/// An error that names every shard that is not whole.
pub fn require_all_shards(folder: &Folder, plan: &Plan) -> Result<()> {
    let units = plan.units(folder);
    let mut faults: BTreeMap<State, Vec<String>> = BTreeMap::new();
    for shard in 0..units.shards {
        let worst = units
            .of_shard(shard)
            .chain([units.finished(shard)])
            .map(|unit| units.state(unit))
            .max();
        faults
            .entry(worst.unwrap_or(State::Done))
            .or_default()
            .push(format!("shard {shard}"));
    }
    let describe = |(state, shards): (State, Vec<String>)| {
        let fault = match state {
            State::Done => return None,
            State::Missing => "missing or unfinished",
            State::Damaged => "damaged",
            State::Foreign => "foreign (from another plan)",
        };
        Some(format!("{fault}: {}", shards.join(", ")))
    };
    let (faults, name) = (
        faults.into_iter().filter_map(describe).collect::<Vec<_>>(),
        folder.path.display(),
    );
    ensure!(
        faults.is_empty(),
        "{name}: cannot merge; {}. Run `alphaleaf work {name} --shard I` for each",
        faults.join("; ")
    );
    Ok(())
}

/// Compares the stored outcomes within and across leaves, as a run on one machine does. Outcomes that may be about
/// another square system are proved again.
pub fn merge(
    run: &Run,
    folder: &Folder,
    plan: &Plan,
    feed: &mut dyn Feed,
    sinks: &mut [&mut dyn Sink],
) -> Result<Summary> {
    if !plan.header.has_checkable_balls {
        sinks.iter_mut().for_each(|sink| sink.expect_older_balls());
    }
    let (mut units, keeps_outcomes) = (plan.units(folder), plan.has_own_outcomes());
    match feed.paths() {
        Some(paths) => {
            let total = plan.header.size;
            run.certify(
                &mut Tracked {
                    units,
                    paths,
                    total,
                    keeps_outcomes,
                },
                sinks,
            )
        }
        None => {
            let partition = plan.partition(folder)?;
            let store: &mut dyn Store = match keeps_outcomes {
                true => &mut units,
                false => &mut ScratchStore::new(&folder.path),
            };
            run.certify_leaves(
                Leaves::new(run, partition, &mut Sorted(plan.header.search), Some(store)),
                sinks,
            )
        }
    }
}

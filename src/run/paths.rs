//! The ends of homotopy paths as candidates, and the healing of path jumps.

use std::collections::BTreeSet;

use anyhow::Result;

use super::border::Settlement;
use super::leaf::{LeafResult, Leaves};
use crate::input::candidates::Access;
use crate::input::candidates::feed::{Feed, Healing, PathCounts, Paths, Record, Visit};
use crate::propose::homotopy::sample::Sample;
use crate::propose::homotopy::{End, Homotopy};
use crate::support::progress::Progress;

/// The homotopy iterator: `next` tracks a path, and seeking skips paths for nothing.
pub struct PathFeed<'a> {
    homotopy: Box<dyn Homotopy>,
    counts: PathCounts,
    progress: &'a Progress,
    next_calls: u64,
}

impl<'a> PathFeed<'a> {
    /// With `sample`, only so many of the paths are tracked, drawn by this seed.
    pub fn new(
        mut homotopy: Box<dyn Homotopy>,
        (sample, seed): (Option<u64>, u64),
        progress: &'a Progress,
    ) -> Self {
        let total = homotopy.paths();
        let sampled = sample.map(|size| size.min(total));
        if let Some(size) = sampled {
            homotopy = Box::new(Sample {
                whole: homotopy,
                size,
                seed,
            });
        }
        Self {
            counts: PathCounts {
                total,
                sampled,
                ..PathCounts::default()
            },
            homotopy,
            progress,
            next_calls: 0,
        }
    }
}

impl Paths for PathFeed<'_> {
    fn counts(&mut self) -> &mut PathCounts {
        &mut self.counts
    }

    fn batch(&self) -> usize {
        self.homotopy.batch()
    }

    fn healing(&self) -> Healing {
        self.homotopy.healing()
    }

    fn track(&self, paths: &[u64], care: u8, visit: Visit) -> Result<(u64, u64)> {
        let (mut diverged, mut failed) = (0, 0);
        for (&position, end) in paths.iter().zip(self.homotopy.track(paths, care)?) {
            match end {
                End::Point(point) => visit(Record {
                    position,
                    point,
                    attachment: None,
                })?,
                End::Diverged => diverged += 1,
                End::Failed => failed += 1,
            }
        }
        Ok((diverged, failed))
    }
}

impl Feed for PathFeed<'_> {
    fn access(&self) -> Access {
        Access::Seek
    }

    fn scan(&mut self, visit: Visit) -> Result<()> {
        let (total, is_first) = (self.counts.tracked(), self.next_calls == 0);
        let (mut diverged, mut failed) = (0, 0);
        self.progress.stage("tracking paths", Some(total));
        let wave = (self.batch() * rayon::current_num_threads()) as u64;
        for first in (0..total).step_by(wave as usize) {
            let paths: Vec<u64> = (first..total.min(first + wave)).collect();
            let lost = self.track(&paths, 0, visit)?;
            (diverged, failed) = (diverged + lost.0, failed + lost.1);
            self.progress.advance(paths.len());
        }
        self.next_calls += total;
        if is_first {
            (self.counts.diverged, self.counts.failed) = (diverged, failed);
        }
        Ok(())
    }

    fn fetch(&mut self, positions: &[u64], visit: Visit) -> Result<()> {
        self.next_calls += positions.len() as u64;
        self.track(positions, 0, visit).map(drop)
    }

    fn next_calls(&self) -> u64 {
        self.next_calls
    }

    fn paths(&mut self) -> Option<&mut dyn Paths> {
        Some(self)
    }
}

/// Only one path ends at a regular root, so a duplicate shows that a path jumped to another.
/// Tracks both again with more care, and revisits their leaves. A few ends that only seem singular get the same.
/// Given candidates are left as they are.
pub(super) fn heal(
    leaves: &mut Leaves,
    results: &mut [LeafResult],
    settlement: &mut Settlement,
) -> Result<()> {
    for care in 1.. {
        let Some(paths) = leaves
            .feed
            .paths()
            .filter(|paths| care <= paths.healing().rounds)
        else {
            break;
        };
        let mut suspects = BTreeSet::new();
        let mut homes = BTreeSet::new();
        let uncertified: u64 = results.iter().map(|result| result.failures).sum();
        let are_retried = care <= paths.healing().rounds_for_uncertified
            && uncertified <= 2 + paths.counts().tracked() / 1000;
        for (place, result) in results.iter().enumerate() {
            if are_retried && !result.uncertified.is_empty() {
                suspects.extend(&result.uncertified);
                homes.insert(place);
            }
            suspects.extend(result.copies.iter().flat_map(|&(a, b)| [a, b]));
            homes.extend((!result.copies.is_empty()).then_some(place));
        }
        suspects.extend(&settlement.suspects);
        homes.extend(&settlement.homes);
        if suspects.is_empty() {
            break;
        }
        let (suspects, run, replaced) =
            (Vec::from_iter(suspects), leaves.run, &mut leaves.replaced);
        run.progress.stage("tracking again", None);
        replaced.extend(suspects.iter().map(|&path| (path, None)));
        let (diverged, failed) = paths.track(&suspects, care, &mut |record| {
            let outcome = run.provers.with(|prover| prover.outcome(&record.point));
            replaced.insert(record.position, Some(outcome));
            Ok(())
        })?;
        let counts = paths.counts();
        counts.diverged += diverged;
        counts.failed += failed;
        counts.tracked_again += suspects.len() as u64;
        for place in homes {
            results[place] = leaves.certify(place)?;
        }
        *settlement = Settlement::new(leaves, results)?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::run::{Config, Run};
    use crate::trusted::system::System;

    /// The true ends, except that some paths have jumped to the end of another.
    struct Jumping<'a>(Box<dyn Feed + 'a>);

    impl Feed for Jumping<'_> {
        fn access(&self) -> Access {
            Access::Replay
        }
        fn scan(&mut self, visit: Visit) -> Result<()> {
            let mut ends = Vec::new();
            self.0.scan(&mut |record| {
                ends.push(record);
                Ok(())
            })?;
            for (from, to) in [(2, 11), (9, 4), (10, 4)] {
                ends[from].point = ends[to].point.clone();
            }
            ends.into_iter().try_for_each(visit)
        }
        fn next_calls(&self) -> u64 {
            self.0.next_calls()
        }
        fn paths(&mut self) -> Option<&mut dyn Paths> {
            self.0.paths()
        }
    }

    #[test]
    fn paths_that_share_a_root_are_tracked_again() {
        let system = System::parse("variables x, y; x^4 + y - 3; y^3 - x*y + 1;").unwrap();
        for leaf_size in [1, 3, 100] {
            let (config, progress) = (
                Config {
                    leaf_size: Some(leaf_size),
                    ..Config::default()
                },
                Progress::hidden(),
            );
            let summary = Run::with(&system, &config, &progress, |run| {
                run.certify(&mut Jumping(run.solver()?), &mut [])
            })
            .unwrap();
            assert_eq!(
                (summary.distinct, summary.duplicates, summary.complete),
                (12, 0, true)
            );
            assert_eq!(
                (
                    summary.paths.unwrap().tracked_again,
                    summary.partition.next_calls
                ),
                (5, 12 + 5)
            );
        }
    }
}

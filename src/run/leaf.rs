//! One leaf: prove its candidates on all threads, and fold the copies of each root into the first.

use std::collections::BTreeMap;

use anyhow::Result;

use super::partition::Partition;
use super::prover::{Outcome, Prover};
use super::store::Store;
use super::summary::Tally;
use super::{Finding, Run};
use crate::input::candidates::feed::{Feed, Record};
use crate::support::threads::pipeline;
use crate::trusted::number::features::codec::Codec;
use crate::trusted::number::features::frames;
use crate::trusted::proof::{Ball, DistinctRoots};

/// The candidates proved at a time: enough to keep the threads busy.
pub const BATCH: u64 = 1024;

const MOST_UNCERTIFIED: usize = 256;

type Batch = Vec<(u64, Outcome)>;

/// What a leaf shows by itself.
#[derive(Default)]
pub struct LeafResult {
    pub tally: Tally,
    /// The number of its distinct roots of the square system.
    pub roots: usize,
    /// Its distinct roots whose balls are not inside its region.
    pub border: Vec<(u64, Ball)>,
    /// Each duplicate of a regular root with its first copy, if they are the ends of paths.
    pub copies: Vec<(u64, u64)>,
    /// How many paths have ends with no ball, and the first few of them.
    pub failures: u64,
    pub uncertified: Vec<u64>,
    pub held: u64,
    pub comparisons: u64,
}

/// The leaves of a partition, each of which can be visited any number of times.
pub struct Leaves<'a, 's> {
    pub(super) run: &'a Run<'s>,
    pub partition: Partition,
    pub(super) feed: &'a mut dyn Feed,
    store: Option<&'a mut dyn Store>,
    /// Outcomes that take the place of a candidate's own; `None` withdraws the candidate.
    pub(super) replaced: BTreeMap<u64, Option<Outcome>>,
}

/// Gathers items into batches. They grow with the leaf, so that a huge leaf is folded a few times
/// and not thousands, and they never exceed k.
struct Batcher<T> {
    items: Vec<T>,
    seen: u64,
    leaf_size: u64,
}

impl<T> Batcher<T> {
    fn new(leaf_size: u64) -> Self {
        Self {
            items: Vec::new(),
            seen: 0,
            leaf_size,
        }
    }

    fn push(&mut self, item: T) -> Option<Vec<T>> {
        self.items.push(item);
        self.seen += 1;
        // The first is short, since the threads wait for it.
        let least = if self.seen <= BATCH / 8 {
            BATCH / 8
        } else {
            BATCH
        };
        let size = (self.seen.min(self.leaf_size) / 8)
            .max(least)
            .min(self.leaf_size);
        (self.items.len() as u64 >= size).then(|| std::mem::take(&mut self.items))
    }
}

impl<'a, 's> Leaves<'a, 's> {
    pub fn new(
        run: &'a Run<'s>,
        partition: Partition,
        feed: &'a mut dyn Feed,
        store: Option<&'a mut dyn Store>,
    ) -> Self {
        Self {
            run,
            partition,
            feed,
            store,
            replaced: BTreeMap::new(),
        }
    }

    /// The outcomes of a leaf's candidates in the order of their positions: from the store if it has
    /// them, and otherwise proved now and stored.
    pub fn outcomes(
        &mut self,
        place: usize,
        consume: &mut (dyn FnMut(Batch) -> Result<()> + Send),
    ) -> Result<()> {
        let Self {
            run,
            partition,
            feed,
            store,
            ..
        } = self;
        if let Some(store) = store {
            let mut batcher = Batcher::new(partition.leaf_size);
            if store.load(place, &mut |stored| {
                frames::read(stored, |item| {
                    batcher.push(item).map_or(Ok(()), &mut *consume)
                })
            })? {
                return consume(batcher.items);
            }
            store.begin(place)?;
        }
        let region = partition.tree.region(partition.leaves[place].node);
        let outcome = |prover: &mut Prover, record: &Record| {
            let mut outcome = match &record.attachment {
                Some(bytes) => Outcome::decode(&mut &bytes[..])?,
                None => prover.outcome(&record.point),
            };
            prover.fit(&mut outcome, &region);
            Ok((record.position, outcome))
        };
        let prove = |records: Vec<Record>| {
            run.provers
                .map(&records, outcome)
                .into_iter()
                .collect::<Result<Batch>>()
        };
        let collect = |hand_over: &mut (dyn FnMut(Vec<Record>) -> Result<()> + Send)| {
            let mut batcher = Batcher::new(partition.leaf_size);
            partition.collect(place, *feed, &mut |record| {
                batcher.push(record).map_or(Ok(()), &mut *hand_over)
            })?;
            hand_over(batcher.items)
        };
        pipeline(collect, prove, |batch| {
            let batch = batch?;
            if let Some(store) = store {
                let mut bytes = Vec::new();
                batch
                    .iter()
                    .for_each(|item| frames::write(item, &mut bytes));
                store.append(&bytes)?;
            }
            consume(batch)
        })?;
        store.as_mut().map_or(Ok(()), |store| store.commit())
    }

    /// The first ball for each root among a leaf's candidates. `observe` hears of every candidate,
    /// with its first copy in this leaf.
    pub(super) fn fold(
        &mut self,
        place: usize,
        observe: &mut (dyn FnMut(&mut [Finding]) -> Result<()> + Send),
    ) -> Result<DistinctRoots> {
        let (mut roots, progress) = (DistinctRoots::default(), self.run.progress);
        let replaced = std::mem::take(&mut self.replaced);
        self.outcomes(place, &mut |mut batch| {
            progress.advance(batch.len());
            batch.retain_mut(|(position, outcome)| match replaced.get(position) {
                Some(replacement) => replacement.clone().map(|new| *outcome = new).is_some(),
                None => true,
            });
            let balls: Vec<(u64, &Ball)> = batch
                .iter()
                .filter_map(|(position, outcome)| Some((*position, outcome.ball.as_ref().ok()?)))
                .collect();
            let mut copies = roots.earlier_copies(&balls).into_iter();
            let mut findings = Vec::with_capacity(batch.len());
            for (position, outcome) in &batch {
                let duplicate_of = if outcome.ball.is_ok() {
                    copies.next().flatten()
                } else {
                    None
                };
                findings.push(Finding {
                    position: *position,
                    outcome,
                    duplicate_of,
                    on_border: false,
                });
            }
            // The observer may name an earlier copy in another leaf, so this is noted first.
            let is_first: Vec<bool> = findings
                .iter()
                .map(|finding| finding.duplicate_of.is_none())
                .collect();
            observe(&mut findings)?;
            for ((position, outcome), is_first) in batch.into_iter().zip(is_first) {
                if let (Ok(ball), true) = (outcome.ball, is_first) {
                    roots.hold(position, ball);
                }
            }
            Ok(())
        })?;
        self.replaced = replaced;
        Ok(roots)
    }

    /// Counts a leaf's roots, and sets aside those whose balls are not inside its region.
    pub(super) fn certify(&mut self, place: usize) -> Result<LeafResult> {
        let list_copies = self.feed.paths().is_some();
        let (mut result, run, leaf) = (
            LeafResult::default(),
            self.run,
            self.partition.leaves[place],
        );
        let roots = self.fold(place, &mut |findings| {
            run.provers.with(|prover| {
                let count = |finding: &Finding| result.tally.count(finding, prover);
                findings.iter().for_each(count);
            });
            for finding in findings.iter().filter(|_| list_copies) {
                match (&finding.outcome.ball, finding.duplicate_of) {
                    (Err(_), _) => {
                        result.failures += 1;
                        result.uncertified.push(finding.position);
                        result.uncertified.truncate(MOST_UNCERTIFIED);
                    }
                    (Ok(ball), Some(first)) if !ball.multiplicity().is_singular() => {
                        result.copies.push((finding.position, first))
                    }
                    _ => {}
                }
            }
            Ok(())
        })?;
        let (region, roots) = (self.partition.tree.region(leaf.node), roots.into_roots());
        result.held = leaf
            .members
            .count
            .min(self.partition.leaf_size)
            .max(roots.len() as u64);
        result.roots = roots.len();
        result.comparisons = (roots.len() * region.walls()) as u64;
        result
            .border
            .extend(roots.into_iter().filter(|(_, ball)| !region.contains(ball)));
        Ok(result)
    }
}

//! The paper's Algorithm 1: build a tree whose leaves hold at most k candidates.

use std::collections::{HashMap, HashSet};
use std::fs::File;
use std::path::Path;

use anyhow::{Result, ensure};

use super::bitmask::Bitmasks;
use super::growth::{Growth, Overfull};
use super::passes::Passes;
use super::sample::Reservoir;
use super::spill::Tape;
use super::split::{Probe, Splitter, plant_given};
use super::tree::Tree;
use super::{Finder, Index, Leaf, Options, Partition};
use crate::input::candidates::Access;
use crate::input::candidates::feed::{CHANGED, Feed, Fingerprint, Record};
use crate::support::progress::Progress;

/// With more leaves than this, sorting a tape costs less than the passes that it saves.
const MANY_LEAVES: usize = 512;

/// What Algorithm 1 needs besides the candidates.
pub struct Builder<'a> {
    pub options: &'a Options,
    pub index: Index,
    /// The most candidates to sample at once.
    pub sample_size: usize,
    /// Chooses k, from the number of candidates and a sample of them.
    pub leaf_size: &'a (dyn Fn(u64, &[Record]) -> Result<u64> + Sync),
    pub probe: Probe<'a>,
    pub scratch: &'a Path,
    /// Where to sort the candidates, if they must outlive the run.
    pub keep_in: Option<File>,
    pub progress: &'a Progress,
}

/// What one pass finds out about a tree.
struct Census {
    /// By node.
    members: Vec<Fingerprint>,
    bitmasks: Option<Bitmasks>,
    comparisons: u64,
    buffer: Vec<u8>,
}

impl Census {
    fn new(tree: &Tree, index: Index) -> Self {
        let bitmasks = (index == Index::Bitmask).then(|| Bitmasks::new(tree));
        Self {
            members: vec![Fingerprint::default(); tree.nodes()],
            bitmasks,
            comparisons: 0,
            buffer: Vec::new(),
        }
    }

    fn add(&mut self, tree: &Tree, record: &Record) {
        if let Some(bitmasks) = &mut self.bitmasks {
            bitmasks.begin(record.position);
        }
        let leaf = tree.locate(&record.point, |node, side| {
            self.comparisons += 1;
            if let Some(bitmasks) = &mut self.bitmasks {
                bitmasks.note(node, side);
            }
        });
        self.members[leaf].add(record, &mut self.buffer);
    }

    fn leaves(&self, tree: &Tree) -> Vec<Leaf> {
        Leaf::list(
            tree,
            tree.leaves().into_iter().map(|node| self.members[node]),
        )
    }

    fn total(&self) -> Fingerprint {
        self.members
            .iter()
            .fold(Fingerprint::default(), |total, leaf| total.merged(*leaf))
    }
}

impl Builder<'_> {
    pub fn build(self, feed: &mut dyn Feed) -> Result<Partition> {
        let mut tree = Tree::default();
        plant_given(&mut tree, self.options);
        let mut passes = Passes::new(feed);
        let (mut census, sample) = self.first_pass(&tree, &mut passes)?;
        let total = census.total();
        let k = (self.leaf_size)(total.count, &sample)?;
        let is_whole = sample.len() as u64 == total.count;
        if is_whole && total.count <= k && tree.nodes() == 1 && self.keep_in.is_none() {
            return self.finish(tree, census, passes, k, Some(sample));
        }
        if is_whole && self.needs_tape(&passes) {
            passes.tape = Some(self.tape_of(&sample)?);
        }
        passes.tape.as_mut().map(Tape::flush).transpose()?;

        self.progress.stage("partitioning", None);
        let rng = fastrand::Rng::with_seed(self.options.seed);
        let splitter = Splitter {
            options: self.options,
            leaf_size: k,
            probe: self.probe,
            rng,
        };
        let mut growth = Growth {
            tree,
            splitter,
            indivisible: HashSet::new(),
            clouds: HashMap::new(),
        };
        let mut first_sample = Some(sample);
        loop {
            let sizes = census
                .members
                .iter()
                .map(|members| members.count)
                .enumerate();
            let overfull: Overfull = sizes
                .filter(|(leaf, size)| *size > k && !growth.indivisible.contains(leaf))
                .collect();
            if overfull.is_empty() {
                drop(first_sample);
                return self.finish(growth.tree, census, passes, k, None);
            }
            passes.counters.comparisons += census.comparisons;
            let is_deep = growth.tree.nodes() > 2 * MANY_LEAVES && first_sample.is_none();
            if is_deep && self.index == Index::Spill && !passes.is_sorted() {
                passes.sort(
                    Tape::scratch(self.scratch)?,
                    &growth.tree,
                    &census.leaves(&growth.tree),
                )?;
            }
            let part = passes.part(&growth.tree, overfull.keys().copied());
            let Census {
                members: counted, ..
            } = { census };
            match first_sample.take() {
                Some(sample) => growth.share_out(sample, &overfull),
                None => growth.resample(&overfull, self.sample_size, &mut passes)?,
            }
            census = Census::new(&growth.tree, self.index);
            if let Some(part) = &part {
                let is_kept = |node: usize| {
                    passes
                        .stretch(&growth.tree, node)
                        .is_some_and(|stretch| !part.contains(&stretch))
                };
                for (node, members) in counted
                    .into_iter()
                    .enumerate()
                    .filter(|(node, _)| is_kept(*node))
                {
                    census.members[node] = members;
                }
            }
            passes.scan(&part, &mut |record| {
                census.add(&growth.tree, &record);
                Ok(())
            })?;
            ensure!(census.total() == total, CHANGED);
        }
    }

    fn needs_tape(&self, passes: &Passes) -> bool {
        self.index == Index::Spill || passes.feed.access() == Access::Once
    }

    fn tape_of(&self, records: &[Record]) -> Result<Tape> {
        let mut tape = Tape::scratch(self.scratch)?;
        records.iter().try_for_each(|record| tape.append(record))?;
        Ok(tape)
    }

    /// Counts and samples the candidates. A tape is started only once they outnumber the sample.
    fn first_pass(&self, tree: &Tree, passes: &mut Passes) -> Result<(Census, Vec<Record>)> {
        let needs_tape = self.needs_tape(passes);
        let mut census = Census::new(tree, self.index);
        let mut sample = Reservoir::new(self.sample_size, self.options.seed);
        passes.feed.scan(&mut |record| {
            census.add(tree, &record);
            if needs_tape && sample.is_full() {
                let tape = match &mut passes.tape {
                    Some(tape) => tape,
                    empty => empty.insert(self.tape_of(&sample.items)?),
                };
                tape.append(&record)?;
            }
            sample.offer(record);
            Ok(())
        })?;
        Ok((census, sample.items))
    }

    fn finish(
        self,
        tree: Tree,
        census: Census,
        mut passes: Passes,
        leaf_size: u64,
        held: Option<Vec<Record>>,
    ) -> Result<Partition> {
        passes.counters.comparisons += census.comparisons;
        let leaves = census.leaves(&tree);
        if held.is_none()
            && self.index == Index::Spill
            && (leaves.len() > 1 || self.keep_in.is_some())
        {
            let sorted = match self.keep_in {
                Some(file) => Tape::of(file, self.scratch),
                None => Tape::scratch(self.scratch)?,
            };
            passes.sort(sorted, &tree, &leaves)?;
        }
        let Passes {
            tape,
            mut counters,
            feed,
            ..
        } = passes;
        let finder = match (held, self.index, tape) {
            (Some(records), ..) => Finder::Held(records),
            (_, Index::Spill, Some(tape)) => Finder::Sorted(tape),
            (.., tape) => {
                // Fetching every leaf by seeking adds up to one pass.
                counters.passes +=
                    u64::from(census.bitmasks.is_some() && feed.access() == Access::Seek);
                Finder::Replayed {
                    bitmasks: census.bitmasks,
                    copy: tape,
                }
            }
        };
        Ok(Partition {
            tree,
            leaves,
            leaf_size,
            counters,
            finder,
        })
    }
}

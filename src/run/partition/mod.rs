//! Dividing the candidates among the leaves of a tree, and finding a leaf's candidates again.

mod bitmask;
mod build;
mod growth;
mod passes;
mod sample;
mod spill;
mod split;
mod tree;

use anyhow::{Result, ensure};
use rug::Rational;
use serde::{Deserialize, Serialize};

use crate::input::candidates::Access;
use crate::input::candidates::feed::{CHANGED, Feed, Fingerprint, Record, Visit};
use crate::trusted::number::features::codec::{Codec, decode_list, encode_list};
use bitmask::Bitmasks;
pub use build::Builder;
pub use spill::{SORT_BUFFERS, Tape, cannot_write_in};
pub use tree::{NodeId, Tree};

/// Where in a leaf's sample to split.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum, Serialize, Deserialize)]
pub enum SplitRule {
    #[default]
    Median,
    Mean,
    Random,
}

/// How a leaf's candidates are found again.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Index {
    /// One bit for each candidate at each level of the tree; no disk
    Bitmask,
    /// Read all candidates again for each leaf; no disk
    None,
    /// Read the candidates once, and sort them into a scratch file
    Spill,
}

/// The choices on which the tree depends, besides k.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Options {
    pub rule: SplitRule,
    /// Values of Re x_1 to split at first.
    pub splits: Vec<Rational>,
    pub epsilon: Option<Rational>,
    pub seed: u64,
}

/// The shape of the tree, and the work of the paper's Table 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Counters {
    pub leaves: u64,
    /// The most candidates held at once. Copies of a root are folded, and not held.
    pub largest_leaf: u64,
    pub depth: u64,
    /// Passes over the source; passes over scratch files are not counted.
    pub passes: u64,
    pub next_calls: u64,
    /// Comparisons of a candidate or its ball with a wall.
    pub comparisons: u64,
    pub bit_lookups: u64,
}

#[derive(Clone, Copy)]
pub struct Leaf {
    pub node: NodeId,
    pub members: Fingerprint,
    /// Where its stretch of a sorted tape starts.
    offset: u64,
}

impl Leaf {
    fn list(tree: &Tree, members: impl Iterator<Item = Fingerprint>) -> Vec<Self> {
        let mut end = 0;
        let leaf = |(node, members)| {
            let leaf = Self {
                node,
                members,
                offset: end,
            };
            end += leaf.length();
            leaf
        };
        tree.leaves().into_iter().zip(members).map(leaf).collect()
    }
}

enum Finder {
    /// There is one leaf, and the first pass kept it.
    Held(Vec<Record>),
    /// From the source, or from a copy of a source that can be read only once.
    Replayed {
        bitmasks: Option<Bitmasks>,
        copy: Option<Tape>,
    },
    Sorted(Tape),
}

pub struct Partition {
    pub tree: Tree,
    /// From left to right.
    pub leaves: Vec<Leaf>,
    /// The paper's k.
    pub leaf_size: u64,
    /// All but `leaves`, `largest_leaf`, `depth` and the feed's own `next_calls`.
    pub counters: Counters,
    finder: Finder,
}

/// How many members of a leaf are selected from the bitmasks at a time.
const SELECTION: u64 = 8192;

impl Partition {
    /// All candidates.
    pub fn members(&self) -> Fingerprint {
        self.leaves
            .iter()
            .fold(Fingerprint::default(), |total, leaf| {
                total.merged(leaf.members)
            })
    }

    /// Visits the candidates of the leaf at `place` in the order of their positions, and then checks
    /// that they are the ones that were counted.
    pub fn collect(&mut self, place: usize, feed: &mut dyn Feed, visit: Visit) -> Result<()> {
        let (leaf, total) = (self.leaves[place], self.members_if_replayed(feed));
        let Self { tree, counters, .. } = self;
        let (mut found, mut buffer) = (Fingerprint::default(), Vec::new());
        let mut visit = |record: Record| {
            found.add(&record, &mut buffer);
            visit(record)
        };
        let mut selections = (0..leaf.members.count)
            .step_by(SELECTION as usize)
            .map(|first| (first..leaf.members.count.min(first + SELECTION)).collect::<Vec<_>>());
        match &self.finder {
            _ if leaf.members.count == 0 => {}
            Finder::Held(records) => records.iter().cloned().try_for_each(&mut visit)?,
            Finder::Sorted(tape) => tape.read(leaf.offset, leaf.length(), &mut visit)?,
            Finder::Replayed {
                bitmasks: Some(bitmasks),
                ..
            } if feed.access() == Access::Seek => {
                for mut positions in selections {
                    counters.bit_lookups += bitmasks.positions(tree, leaf.node, &mut positions);
                    feed.fetch(&positions, &mut visit)?;
                }
            }
            Finder::Replayed { bitmasks, copy } => {
                let (mut all, mut scratch, mut wanted) =
                    (Fingerprint::default(), Vec::new(), Vec::new());
                let mut filter = |record: Record| {
                    all.add(&record, &mut scratch);
                    let is_member = if let Some(bitmasks) = bitmasks {
                        if wanted.is_empty() {
                            wanted = selections.next().unwrap_or_default();
                            counters.bit_lookups +=
                                bitmasks.positions(tree, leaf.node, &mut wanted);
                            wanted.reverse();
                        }
                        wanted
                            .pop_if(|position| *position == record.position)
                            .is_some()
                    } else {
                        tree.locate(&record.point, |_, _| counters.comparisons += 1) == leaf.node
                    };
                    if is_member { visit(record) } else { Ok(()) }
                };
                match copy {
                    Some(tape) => tape.scan(&mut filter)?,
                    None => feed.scan(&mut filter)?,
                }
                counters.passes += u64::from(copy.is_none());
                ensure!(Some(all) == total, CHANGED);
            }
        }
        match self.finder {
            Finder::Sorted(_) => ensure!(
                found == leaf.members,
                "the stored candidates of leaf {} are damaged",
                place + 1
            ),
            _ => ensure!(found == leaf.members, CHANGED),
        }
        Ok(())
    }

    /// The fingerprint that a whole pass must have, if collecting a leaf takes one.
    fn members_if_replayed(&self, feed: &dyn Feed) -> Option<Fingerprint> {
        match &self.finder {
            Finder::Replayed { bitmasks, .. }
                if bitmasks.is_none() || feed.access() != Access::Seek =>
            {
                Some(self.members())
            }
            _ => None,
        }
    }

    /// Everything but the candidates, which are on the sorted tape.
    pub fn encode(&self, out: &mut Vec<u8>) {
        self.tree.encode(out);
        encode_list(
            &self
                .leaves
                .iter()
                .map(|leaf| leaf.members)
                .collect::<Vec<_>>(),
            out,
        );
        let Counters {
            passes,
            next_calls,
            comparisons,
            ..
        } = self.counters;
        ((self.leaf_size, passes), (next_calls, comparisons)).encode(out);
    }

    pub fn decode(input: &mut &[u8], sorted: Tape) -> Result<Self> {
        let tree = Tree::decode(input)?;
        let leaves = Leaf::list(&tree, decode_list(input)?.into_iter());
        let ((leaf_size, passes), (next_calls, comparisons)) = Codec::decode(input)?;
        let counters = Counters {
            passes,
            next_calls,
            comparisons,
            ..Counters::default()
        };
        Ok(Self {
            tree,
            leaves,
            leaf_size,
            counters,
            finder: Finder::Sorted(sorted),
        })
    }
}

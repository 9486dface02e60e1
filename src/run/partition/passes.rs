//! Where the passes after the first come from.
//!
//! A deep tree takes many passes, each for a few of its leaves. So once the tree has many leaves, a tape is sorted by
//! them, and each pass reads only the stretches that it needs. That changes no sample, and so not the tree.

use std::collections::{BTreeSet, HashMap};

use anyhow::Result;

use super::spill::Tape;
use super::tree::{NodeId, Tree};
use super::{Counters, Leaf};
use crate::input::candidates::feed::{Feed, Visit};

pub struct Passes<'a> {
    pub feed: &'a mut dyn Feed,
    pub tape: Option<Tape>,
    pub counters: Counters,
    /// If the tape is sorted: the nodes that were the leaves then.
    stretches: HashMap<NodeId, Leaf>,
}

/// Nodes whose subtrees hold some of the candidates; `None` is all.
pub type Part = Option<BTreeSet<NodeId>>;

impl<'a> Passes<'a> {
    /// With the first pass counted.
    pub fn new(feed: &'a mut dyn Feed) -> Self {
        Self {
            feed,
            tape: None,
            counters: Counters {
                passes: 1,
                ..Counters::default()
            },
            stretches: HashMap::new(),
        }
    }

    pub fn is_sorted(&self) -> bool {
        !self.stretches.is_empty()
    }

    /// The stretch of a sorted tape in which a node's candidates lie.
    pub fn stretch(&self, tree: &Tree, node: NodeId) -> Option<NodeId> {
        let mut upwards = [node]
            .into_iter()
            .chain(tree.ancestors(node).map(|split| split.0));
        upwards.find(|node| self.stretches.contains_key(node))
    }

    /// The least that must be read to meet all candidates of these nodes.
    pub fn part(&self, tree: &Tree, nodes: impl Iterator<Item = NodeId>) -> Part {
        self.is_sorted()
            .then(|| nodes.filter_map(|node| self.stretch(tree, node)).collect())
    }

    pub fn scan(&mut self, part: &Part, visit: Visit) -> Result<()> {
        match (&self.tape, part) {
            (Some(tape), Some(nodes)) => {
                let mut stretches = nodes.iter().map(|node| self.stretches[node]);
                stretches.try_for_each(|leaf| tape.read(leaf.offset, leaf.length(), visit))
            }
            (Some(tape), None) => tape.scan(visit),
            (None, _) => {
                self.counters.passes += 1;
                self.feed.scan(visit)
            }
        }
    }

    /// Puts `sorted` in the tape's place, with the candidates in the order of these leaves of the tree.
    pub fn sort(&mut self, sorted: Tape, tree: &Tree, leaves: &[Leaf]) -> Result<()> {
        if let Some(tape) = &self.tape {
            let are_together =
                |a: &Leaf, b: &Leaf| self.stretch(tree, a.node) == self.stretch(tree, b.node);
            self.counters.comparisons +=
                tape.sort_into(&sorted, tree, leaves.chunk_by(are_together))?;
            self.stretches = leaves.iter().map(|leaf| (leaf.node, *leaf)).collect();
            self.tape = Some(sorted);
        }
        Ok(())
    }
}

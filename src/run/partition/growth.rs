//! One round of Algorithm 1: sample the leaves that hold more than k candidates, and split them.

use std::collections::{BTreeMap, HashMap, HashSet};

use anyhow::Result;

use super::passes::Passes;
use super::sample::Reservoir;
use super::split::{Cloud, Splitter};
use super::tree::{NodeId, Tree};
use crate::input::candidates::feed::Record;
use crate::trusted::number::Point;

/// A leaf's sample has at least this many candidates, or all of them.
const LEAST_SAMPLE: u64 = 32;

/// Leaves, each with its number of candidates.
pub type Overfull = BTreeMap<NodeId, u64>;

pub struct Growth<'a> {
    pub tree: Tree,
    pub splitter: Splitter<'a>,
    /// Leaves that stay overfull, because their candidates are copies of a few roots.
    pub indivisible: HashSet<NodeId>,
    /// Leaves whose last sample showed only copies. Their next sample leaves those out.
    pub clouds: HashMap<NodeId, Cloud>,
}

impl Growth<'_> {
    fn grow(&mut self, leaf: NodeId, mut count: u64, mut sample: Vec<Point>) {
        let cloud = self.clouds.remove(&leaf);
        if let Some(cloud) = &cloud {
            sample.push(cloud.center.clone());
            count += 1;
        }
        if count <= self.splitter.leaf_size {
            self.indivisible.insert(leaf);
            return;
        }
        for (node, found) in self.splitter.grow(&mut self.tree, leaf, count, sample) {
            match found.filter(|_| node != leaf || cloud.is_none()) {
                Some(found) => self.clouds.extend([(node, found)]),
                None => self.indivisible.extend([node]),
            }
        }
    }

    /// The first round, from a sample of all candidates.
    pub fn share_out(&mut self, sample: Vec<Record>, overfull: &Overfull) {
        let mut samples: BTreeMap<NodeId, Vec<Point>> =
            overfull.keys().map(|&leaf| (leaf, Vec::new())).collect();
        for Record { point, .. } in sample {
            if let Some(sample) = samples.get_mut(&self.tree.locate(&point, |_, _| {})) {
                sample.push(point);
            }
        }
        for (leaf, sample) in samples {
            if sample.len() as u64 >= overfull[&leaf].min(LEAST_SAMPLE) {
                self.grow(leaf, overfull[&leaf], sample);
            }
        }
    }

    /// A later round. Each pass samples as many leaves as `sample_size` candidates allow.
    pub fn resample(
        &mut self,
        overfull: &Overfull,
        sample_size: usize,
        passes: &mut Passes,
    ) -> Result<()> {
        let (k, seed) = (self.splitter.leaf_size, self.splitter.options.seed);
        let room = sample_size.max(overfull.len()) as u64;
        let share = (4 * room / overfull.len() as u64).clamp(LEAST_SAMPLE, room);
        let quota = |count: u64| share.min(count).min(count.div_ceil(k) * 128);
        let (mut waiting, mut comparisons) = (overfull.iter().peekable(), 0);
        while waiting.peek().is_some() {
            let (mut samples, mut used) = (BTreeMap::new(), 0);
            while let Some((&leaf, &count)) =
                waiting.next_if(|(_, count)| used + quota(**count) <= room)
            {
                samples.insert(
                    leaf,
                    Reservoir::new(quota(count) as usize, seed ^ leaf as u64),
                );
                used += quota(count);
            }
            let Self { tree, clouds, .. } = &*self;
            passes.scan(
                &passes.part(tree, samples.keys().copied()),
                &mut |Record { point, .. }| {
                    let leaf = tree.locate(&point, |_, _| comparisons += 1);
                    if let Some(sample) = samples.get_mut(&leaf)
                        && !clouds.get(&leaf).is_some_and(|cloud| cloud.holds(&point))
                    {
                        sample.offer(point);
                    }
                    Ok(())
                },
            )?;
            samples
                .into_iter()
                .for_each(|(leaf, sample)| self.grow(leaf, sample.seen, sample.items));
        }
        passes.counters.comparisons += comparisons;
        Ok(())
    }
}

//! The balls that are not inside their leaves.
//!
//! Balls inside different leaves have different roots. So a root can have been counted twice only
//! if one of its balls is a border ball, and then any other is a border ball too, or inside a leaf
//! that the first one touches.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use anyhow::Result;

use super::leaf::{LeafResult, Leaves};
use crate::trusted::proof::{Ball, Census, DistinctRoots};

#[derive(Default)]
pub struct Settlement {
    /// The border balls that are the first for their roots, in the order of their positions.
    pub border: Vec<(u64, Ball)>,
    /// For each candidate that its leaf took for the first of its root and that is not, an earlier copy.
    pub earlier: BTreeMap<u64, u64>,
    /// The roots that those candidates were counted as.
    pub demoted: Census,
    /// Those of them whose roots are regular, and their earlier copies.
    pub suspects: Vec<u64>,
    /// The leaves of those candidates and of their earlier copies.
    pub homes: BTreeSet<usize>,
}

impl Settlement {
    pub fn new(leaves: &mut Leaves, results: &[LeafResult]) -> Result<Self> {
        let (mut settlement, run) = (Self::default(), leaves.run);
        let mut demote = |position: u64, ball: &Ball, earlier: u64, homes: [usize; 2]| {
            settlement.homes.extend(homes);
            settlement.earlier.insert(position, earlier);
            let answers = run.provers.with(|prover| prover.answers(ball));
            settlement.demoted.add(&answers);
            if !ball.multiplicity().is_singular() {
                settlement.suspects.extend([position, earlier]);
            }
        };

        let mut all: Vec<(usize, &(u64, Ball))> = Vec::new();
        for (home, result) in results.iter().enumerate() {
            all.extend(result.border.iter().map(|root| (home, root)));
        }
        all.sort_by_key(|(_, root)| root.0);
        let balls: Vec<(u64, &Ball)> = all
            .iter()
            .map(|(_, (position, ball))| (*position, ball))
            .collect();
        let places: HashMap<_, _> = leaves
            .partition
            .leaves
            .iter()
            .zip(0..)
            .map(|(leaf, place)| (leaf.node, place))
            .collect();
        let home_of = |position: u64| all[all.partition_point(|(_, root)| root.0 < position)].0;
        let mut guests: BTreeMap<usize, Vec<(u64, &Ball)>> = BTreeMap::new();
        for (&(home, (position, ball)), copy) in all
            .iter()
            .zip(DistinctRoots::default().earlier_copies(&balls))
        {
            if let Some(first) = copy {
                demote(*position, ball, first, [home, home_of(first)]);
                continue;
            }
            for place in leaves
                .partition
                .tree
                .leaves_near(ball)
                .into_iter()
                .map(|node| places[&node])
            {
                let has_inner_balls = results[place].roots > results[place].border.len();
                if place != home && has_inner_balls {
                    guests.entry(place).or_default().push((*position, ball));
                }
            }
        }

        let revisited = guests
            .keys()
            .map(|&place| leaves.partition.leaves[place].members.count)
            .sum();
        run.progress
            .stage("comparing across walls", Some(revisited));
        for (place, guests) in guests {
            let region = leaves
                .partition
                .tree
                .region(leaves.partition.leaves[place].node);
            let mut inner = DistinctRoots::default();
            for (position, ball) in leaves.fold(place, &mut |_| Ok(()))?.into_roots() {
                if region.contains(&ball) {
                    inner.hold(position, ball);
                }
            }
            for (&(position, ball), copy) in guests.iter().zip(inner.earlier_copies(&guests)) {
                let homes = [place, home_of(position)];
                match copy {
                    Some(other) if other < position => demote(position, ball, other, homes),
                    Some(other) => {
                        let at = inner.roots().partition_point(|root| root.0 < other);
                        demote(other, &inner.roots()[at].1, position, homes);
                    }
                    None => {}
                }
            }
        }
        let firsts = all
            .into_iter()
            .filter(|(_, root)| !settlement.earlier.contains_key(&root.0));
        settlement.border = firsts.map(|(_, root)| root.clone()).collect();
        Ok(settlement)
    }

    /// The first candidate with the same root as one that is the first in its leaf.
    pub fn first_copy(&self, mut position: u64) -> u64 {
        while let Some(&earlier) = self.earlier.get(&position) {
            position = earlier;
        }
        position
    }
}

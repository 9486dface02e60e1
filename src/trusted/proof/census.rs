//! What the answers about different roots add up to.

use rug::Integer;

use super::Answers;
use super::ball::Verdict;
use crate::trusted::system::System;

/// The roots that are proved to belong to a count, and the others that are not proved not to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Share {
    pub proved: u64,
    pub undecided: u64,
}

impl Share {
    fn add(&mut self, verdict: Verdict) {
        self.proved += u64::from(verdict == Some(true));
        self.undecided += u64::from(verdict.is_none());
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Census {
    /// The real, nonreal and undecided solutions.
    pub roots: [u64; 3],
    /// Those of them that are proved to have no zero coordinate.
    pub in_torus: [u64; 3],
    /// The solutions of a multiplicity above 1, and the sum of the multiplicities of all.
    pub singular: u64,
    pub with_multiplicity: u64,
    /// The roots of the square system of which it is not known whether they are solutions.
    pub open: u64,
    /// All other roots of the square system with their multiplicities; and those with no zero coordinate.
    pub weight: u64,
    pub torus_weight: u64,
    /// How many of them are singular.
    pub singular_in_square: u64,
    /// For each of the system's counts, and then for the positive roots; none before the first root.
    shares: Vec<Share>,
}

impl Census {
    pub fn add(&mut self, answers: &Answers) {
        let Some(is_solution) = answers.is_solution else {
            return self.open += 1;
        };
        let (own, weight) = (
            u64::from(answers.multiplicity.own),
            u64::from(answers.multiplicity.in_square),
        );
        self.weight += weight;
        self.singular_in_square += u64::from(weight > 1);
        self.torus_weight += weight * u64::from(answers.is_in_torus);
        if is_solution {
            self.roots[answers.reality as usize] += 1;
            self.in_torus[answers.reality as usize] += u64::from(answers.is_in_torus);
            self.singular += u64::from(own > 1);
            self.with_multiplicity += own;
            for (at, verdict) in answers.counts.iter().chain(&answers.positive).enumerate() {
                self.share_mut(at).add(*verdict);
            }
        }
    }

    fn share_mut(&mut self, at: usize) -> &mut Share {
        self.shares
            .resize(self.shares.len().max(at + 1), Share::default());
        &mut self.shares[at]
    }

    /// Of the count at this position; after the last, of the positive roots.
    pub fn share(&self, at: usize) -> Share {
        self.shares.get(at).copied().unwrap_or_default()
    }

    pub fn distinct(&self) -> u64 {
        self.roots.iter().sum()
    }

    /// Whether any question is left open about any root.
    pub fn has_doubts(&self) -> bool {
        self.open + self.roots[2] > 0 || self.shares.iter().any(|share| share.undecided > 0)
    }

    fn numbers(&mut self) -> impl Iterator<Item = &mut u64> {
        let single = [
            &mut self.singular,
            &mut self.with_multiplicity,
            &mut self.open,
            &mut self.weight,
            &mut self.torus_weight,
            &mut self.singular_in_square,
        ];
        let shares = self
            .shares
            .iter_mut()
            .flat_map(|share| [&mut share.proved, &mut share.undecided]);
        self.roots
            .iter_mut()
            .chain(&mut self.in_torus)
            .chain(single)
            .chain(shares)
    }

    /// Calls `change` with each number here, and the same number in `other`.
    pub fn combine(&mut self, other: &Self, change: impl Fn(&mut u64, u64)) {
        self.shares
            .resize(self.shares.len().max(other.shares.len()), Share::default());
        for (own, other) in self.numbers().zip(other.clone().numbers()) {
            change(own, *other);
        }
    }

    /// That of this many different regular solutions.
    pub fn of_regular(roots: u64) -> Self {
        Self {
            weight: roots,
            ..Self::default()
        }
    }

    /// Whether the system has no other solution. By Bezout's theorem it has none if the multiplicities add up to the product
    /// of the degrees: any further component would add to that count. Upper bounds on the degrees serve as well, since so
    /// many roots show the bounds to be the degrees.
    pub fn is_complete(&self, system: &System) -> bool {
        self.reaches(&system.bezout_number())
    }

    /// Whether the roots exhaust an upper bound on the square system's isolated ones. Without an isolated root, a
    /// bound of 0 says nothing about solutions that are not isolated.
    pub fn reaches(&self, bound: &Integer) -> bool {
        self.weight > 0 && *bound == self.weight
    }

    /// The same, for those with no zero coordinate.
    pub fn reaches_in_torus(&self, bound: &Integer) -> bool {
        self.torus_weight > 0 && *bound == self.torus_weight
    }
}

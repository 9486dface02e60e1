//! A model of the run's peak resident memory, from which `--memory` chooses k.
//!
//! It depends on the input and the budget alone, and not on the number of threads, so that the tree
//! and the certificate do not either.

use anyhow::{Result, bail};

use super::leaf::BATCH;
use super::partition::{Index, SORT_BUFFERS};
use super::{Provers, ScratchStore};
use crate::input::candidates::feed::Record;
use crate::trusted::number::Point;
use crate::trusted::system::{Expansion, System};

const MIB: u64 = 1 << 20;

/// The program itself, a reader's buffers, and an output's compressor.
const PROCESS: u64 = 9 * MIB;

/// A leaf's share of the tree, its counts and its bitmask's headers.
const PER_LEAF: u64 = 700;

/// What is held beside a point or a ball: its position, radius, interval and sorting keys.
const PER_ITEM: u64 = 160;

/// The part of a budget that is set aside for threads beyond the first.
const THREAD_SHARE: u64 = 8;

/// Sizes in bytes.
#[derive(Clone, Copy)]
pub struct Footprint {
    variables: u64,
    /// What the default leaf and sample are divided by.
    thrift: u64,
    system: u64,
    per_thread: u64,
    per_candidate: u64,
    per_ball: u64,
}

impl Footprint {
    /// For candidates in doubles, and a system with a few terms for each entry of its Jacobian.
    pub fn typical(variables: u64) -> Self {
        Self::new(
            variables,
            4 * variables * variables,
            4 * variables * variables,
            4 * variables,
        )
    }

    pub fn of(system: &System) -> Self {
        // Each register of a program that is not expanded costs about as much as a term.
        let terms = system
            .expansion_at_hand()
            .map_or(system.program.registers(), Expansion::terms);
        let program = &system.program;
        let plain = Self::new(
            system.dimension() as u64,
            terms as u64,
            program.registers() as u64,
            program.constants.len() as u64,
        );
        // The roots of a family often need double-doubles, and their exact points take several times the room.
        Self {
            thrift: if system.family.is_some() { 4 } else { 1 },
            ..plain
        }
    }

    fn new(variables: u64, terms: u64, registers: u64, constants: u64) -> Self {
        let point = Self::point_bytes(variables);
        Self {
            variables,
            thrift: 1,
            // Each constant is held modulo a few dozen groups of primes, and elimination is a circuit.
            system: 1000 * terms + 2500 * constants + 40 * variables.pow(3),
            per_thread: MIB / 3 + 600 * registers + 700 * variables * variables,
            per_candidate: point,
            per_ball: point,
        }
    }

    /// With the sizes of these candidates, and of the balls that some of them give.
    pub fn measured(self, sample: &[Record], provers: &Provers) -> Self {
        let bytes = |point: &Point| point.heap_bytes() as u64 + PER_ITEM;
        let few: Vec<&Record> = sample.iter().step_by(sample.len() / 32 + 1).collect();
        let balls = provers.map(&few, |prover, record| {
            let outcome = prover.outcome(&record.point);
            let exact = outcome.evidence.and_then(|evidence| evidence.exact);
            let constants = exact.map_or(0, |exact| {
                u64::from(exact.0.denom().significant_bits() + exact.1.denom().significant_bits())
            });
            outcome.ball.map_or(0, |ball| bytes(ball.center())) + constants
        });
        Self {
            per_candidate: sample
                .iter()
                .map(|record| bytes(&record.point))
                .fold(self.per_candidate, u64::max),
            per_ball: balls.into_iter().fold(self.per_ball, u64::max),
            ..self
        }
    }

    /// A few megabytes of balls. Beyond ten million candidates k follows their square root, which
    /// keeps the tree no larger than a leaf.
    pub fn default_leaf_size(self, count: u64) -> u64 {
        (8192 * 16 / self.thrift / self.variables.max(16))
            .max(BATCH)
            .max(count.isqrt() * 5 / 2)
    }

    /// A large budget buys a large sample, and so fewer passes.
    pub fn sample_size(self, budget: Option<u64>) -> usize {
        let full = (16384 * 10 / self.thrift / self.variables.max(10)).max(2 * BATCH);
        let extra =
            |budget| (Self::for_sample(budget) / Self::point_bytes(self.variables)).min(1 << 20);
        budget.map_or(full, |budget| full / 4 + extra(budget)) as usize
    }

    fn for_sample(budget: u64) -> u64 {
        budget.saturating_sub(64 * MIB) / 8
    }

    fn point_bytes(variables: u64) -> u64 {
        16 + 32 * variables + PER_ITEM
    }

    /// The most threads that a budget allows.
    pub fn threads(self, budget: u64) -> usize {
        1 + (budget / THREAD_SHARE / self.per_thread) as usize
    }

    /// Splitting a sample leaves the leaves about half full.
    pub fn leaves(count: u64, k: u64) -> u64 {
        if count <= k {
            1
        } else {
            (count.saturating_mul(5) / 2).div_ceil(k).min(count)
        }
    }

    /// The peak on one thread.
    pub fn bytes(self, count: u64, k: u64, index: Index, budget: Option<u64>) -> u64 {
        let (leaves, held) = (Self::leaves(count, k), k.min(count));
        let sample = count.min(self.sample_size(budget) as u64) * self.per_candidate;
        // Two batches are held as candidates and as outcomes, and one as text.
        let batch = held.min(BATCH.max(held / 8)) * (2 * self.per_candidate + 3 * self.per_ball);
        let index = match index {
            _ if leaves == 1 => 0,
            // Growing vectors leave holes.
            Index::Bitmask => (count / 5).saturating_mul(u64::from(leaves.ilog2()) + 1),
            Index::Spill => SORT_BUFFERS as u64,
            Index::None => 0,
        };
        let fixed = PROCESS + ScratchStore::MEMORY as u64 + self.system + self.per_thread + sample;
        [
            batch,
            held.saturating_mul(self.per_ball),
            leaves.saturating_mul(PER_LEAF),
            index,
        ]
        .into_iter()
        .fold(fixed, u64::saturating_add)
    }

    /// The values of k to choose from, in increasing order.
    pub fn leaf_sizes(count: u64) -> impl Iterator<Item = u64> {
        std::iter::successors(Some(count.clamp(1, 64)), move |&k| {
            (k < count).then(|| (k + k / 4).min(count))
        })
    }

    /// The largest k that keeps to the budget, or `given` if that does.
    pub fn leaf_size(
        self,
        budget: u64,
        count: u64,
        index: Index,
        given: Option<u64>,
    ) -> Result<u64> {
        let choices: Vec<u64> =
            given.map_or_else(|| Self::leaf_sizes(count).collect(), |k| vec![k]);
        let largest = |budget: u64| {
            let fits = |k: &&u64| {
                self.bytes(count, **k, index, Some(budget)) <= budget - budget / THREAD_SHARE
            };
            choices.iter().rfind(fits).copied()
        };
        if let Some(k) = largest(budget) {
            return Ok(k);
        }
        let mut megabytes = std::iter::successors(Some(budget / MIB + 1), |least| {
            Some(least + 1 + least / 256).filter(|least| *least < 1 << 40)
        });
        let least = megabytes
            .find(|least| largest(least * MIB).is_some())
            .unwrap_or(1 << 40);
        let hint = match (given, index) {
            (Some(_), _) => " with this --leaf-size",
            (_, Index::Bitmask) if count > 1_000_000 => " (less with --index spill)",
            _ => "",
        };
        bail!(
            "the memory budget is too small for {count} candidates; the smallest that can be met is --memory {least}M{hint}"
        )
    }
}

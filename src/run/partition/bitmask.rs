//! The paper's bitmasks. Together they are a wavelet tree, so `select` lists the members of a leaf
//! without a look at any other candidate.

use bitvec::vec::BitVec;

use super::tree::{NodeId, Tree};
use crate::trusted::proof::Side;

const WORD: usize = usize::BITS as usize;

/// The bits between two stored counts.
const BLOCK: usize = 1024;

/// For each candidate of a node in turn, whether it goes right.
#[derive(Clone, Default)]
struct Bitmask {
    bits: BitVec,
    /// The number of ones before each block.
    ones_before: Vec<usize>,
    ones: usize,
}

impl Bitmask {
    #[inline]
    fn push(&mut self, bit: bool) {
        if self.bits.len().is_multiple_of(BLOCK) {
            self.ones_before.push(self.ones);
        }
        self.bits.push(bit);
        self.ones += usize::from(bit);
    }

    /// Replaces each of the increasing `ranks` by the place of the bit that has that many equal to
    /// `bit` before it.
    fn select(&self, bit: bool, ranks: &mut [u64]) {
        let before = |block: usize| {
            if bit {
                self.ones_before[block]
            } else {
                block * BLOCK - self.ones_before[block]
            }
        };
        let words = self.bits.as_raw_slice();
        let (mut word, mut passed) = (0, 0);
        for rank in ranks {
            let wanted = *rank as usize;
            let (mut block, mut end) = (word * WORD / BLOCK, self.ones_before.len());
            if block + 1 < end && before(block + 1) <= wanted {
                while end - block > 1 {
                    let middle = block.midpoint(end);
                    *(if before(middle) <= wanted {
                        &mut block
                    } else {
                        &mut end
                    }) = middle;
                }
                (word, passed) = (block * BLOCK / WORD, before(block));
            }
            let matching = |word: usize| if bit { words[word] } else { !words[word] };
            while passed + matching(word).count_ones() as usize <= wanted {
                passed += matching(word).count_ones() as usize;
                word += 1;
            }
            let remaining = (passed..wanted).fold(matching(word), |bits, _| bits & (bits - 1));
            *rank = (word * WORD) as u64 + u64::from(remaining.trailing_zeros());
        }
    }
}

/// A bitmask for each split.
pub struct Bitmasks {
    /// By node; empty for a leaf.
    masks: Vec<Bitmask>,
    /// Which positions have a candidate; empty as long as all do.
    present: Bitmask,
    count: u64,
}

impl Bitmasks {
    pub fn new(tree: &Tree) -> Self {
        Self {
            masks: vec![Bitmask::default(); tree.nodes()],
            present: Bitmask::default(),
            count: 0,
        }
    }

    /// Notes the next candidate's position, before its sides are noted.
    pub fn begin(&mut self, position: u64) {
        if position != self.count {
            while self.present.bits.len() as u64 <= position {
                let place = self.present.bits.len() as u64;
                self.present.push(
                    place == position || self.present.ones as u64 == place && place < self.count,
                );
            }
        }
        self.count += 1;
    }

    #[inline]
    pub fn note(&mut self, node: NodeId, side: Side) {
        self.masks[node].push(side == Side::Right);
    }

    /// Turns increasing ranks among a leaf's members into positions in the source. Returns the
    /// number of bits looked up.
    pub fn positions(&self, tree: &Tree, leaf: NodeId, ranks: &mut [u64]) -> u64 {
        let mut lookups = 0;
        for (node, _, side) in tree.ancestors(leaf) {
            self.masks[node].select(side == Side::Right, ranks);
            lookups += ranks.len() as u64;
        }
        if !self.present.bits.is_empty() {
            self.present.select(true, ranks);
        }
        lookups
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn select_agrees_with_a_scan() {
        let mut rng = fastrand::Rng::with_seed(8);
        for density in [0.001, 0.3, 0.5, 0.999] {
            let bits: Vec<bool> = (0..20_011).map(|_| rng.f64() < density).collect();
            let mut mask = Bitmask::default();
            bits.iter().for_each(|&bit| mask.push(bit));
            for (bit, stride) in [(true, 1), (false, 1), (true, 1500), (false, 37)] {
                let places: Vec<u64> = (0..)
                    .zip(&bits)
                    .filter(|(_, b)| **b == bit)
                    .map(|(place, _)| place)
                    .collect();
                let mut ranks: Vec<u64> = (0..places.len() as u64).step_by(stride).collect();
                mask.select(bit, &mut ranks);
                assert_eq!(
                    ranks,
                    places.into_iter().step_by(stride).collect::<Vec<_>>()
                );
            }
        }
    }

    #[test]
    fn gaps_in_the_positions_are_skipped() {
        let tree = Tree::default();
        for positions in [vec![0, 1, 2], vec![0, 1, 5, 6, 9], vec![3, 4, 2000]] {
            let mut masks = Bitmasks::new(&tree);
            positions.iter().for_each(|&position| masks.begin(position));
            let mut ranks: Vec<u64> = (0..positions.len() as u64).collect();
            masks.positions(&tree, 0, &mut ranks);
            assert_eq!(ranks, positions);
        }
    }
}

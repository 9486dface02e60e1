//! Chinese remaindering: in the lanes for each block of primes, and then along a product tree.
//!
//! With M the product of the primes, the x in [0, M) with residues r_p is the sum over p of
//! (r_p w_p mod p) M / p, taken modulo M, where w_p inverts M / p modulo p.

use std::sync::{Arc, OnceLock};

use rug::integer::Order;
use rug::{Assign, Integer};

use super::primes::{MAX_GROUPS, group_primes, pow_mod};
use super::simd::{LANES, Lanes, MAX_TERMS, Words};

/// The groups in a block. Its table grows with their square.
const BLOCK: usize = 16;

/// The part of the sum for some consecutive groups, as if there were no other primes.
struct Block<L: Lanes> {
    primes: Vec<u64>,
    product: Integer,
    /// The digits of `product` / p, a vector at a time: for all p, and then the next digits.
    cofactors: Vec<L::Vector>,
}

impl<L: Lanes> Block<L> {
    fn new(lanes: L, groups: std::ops::Range<usize>) -> Self {
        let primes: Vec<u64> = groups
            .flat_map(|group| group_primes(group).moduli)
            .collect();
        let product: Integer = primes.iter().map(|&p| Integer::from(p)).product();
        // The sum is below the product times the number of primes.
        let vectors = (product.significant_bits() + primes.len().ilog2() + 1)
            .div_ceil(L::SPLIT_BITS * LANES as u32);
        let digits = |&p: &u64| {
            let cofactor = Integer::from(&product / p).to_digits::<u64>(Order::Lsf);
            let limb = move |at: u32| u128::from(cofactor.get(at as usize).copied().unwrap_or(0));
            move |place: u32| {
                let bit = place * L::SPLIT_BITS;
                ((limb(bit / 64 + 1) << 64 | limb(bit / 64)) >> (bit % 64)) as u64
                    & ((1 << L::SPLIT_BITS) - 1)
            }
        };
        let (digits, mut cofactors) = (Vec::from_iter(primes.iter().map(digits)), Vec::new());
        for first in (0..vectors).map(|vector| vector * LANES as u32) {
            cofactors.extend(
                digits.iter().map(|digit| {
                    lanes.plain(std::array::from_fn(|lane| digit(first + lane as u32)))
                }),
            );
        }
        Self {
            primes,
            product,
            cofactors,
        }
    }

    /// Writes the limbs of the sum of the residues times their cofactors.
    #[inline(always)]
    fn sum(&self, lanes: L, residues: &[u64], limbs: &mut Vec<u64>) {
        limbs.clear();
        let (mut carry, mut window, mut held) = (0i64, 0u128, 0);
        for digits in self.cofactors.chunks_exact(residues.len()) {
            let (mut highs, mut lows) = ([0i64; LANES], [0i64; LANES]);
            // Two sums advance side by side.
            for (residues, digits) in residues
                .chunks(2 * MAX_TERMS)
                .zip(digits.chunks(2 * MAX_TERMS))
            {
                let mut sums = [lanes.empty_sum(); 2];
                for (residues, digits) in residues.chunks_exact(2).zip(digits.chunks_exact(2)) {
                    sums[0] = lanes.add_product(sums[0], lanes.splat(residues[0]), digits[0]);
                    sums[1] = lanes.add_product(sums[1], lanes.splat(residues[1]), digits[1]);
                }
                for sum in sums {
                    let (high, low) = lanes.split(sum);
                    for lane in 0..LANES {
                        highs[lane] += high[lane];
                        lows[lane] += low[lane];
                    }
                }
            }
            for (high, low) in highs.into_iter().zip(lows) {
                let total = low + carry;
                carry = high + (total >> L::SPLIT_BITS);
                window |= u128::from(total as u64 & ((1 << L::SPLIT_BITS) - 1)) << held;
                held += L::SPLIT_BITS;
                if held >= 64 {
                    limbs.push(window as u64);
                    (window, held) = (window >> 64, held - 64);
                }
            }
        }
        limbs.push(window as u64);
    }
}

/// The tables for the first so many groups.
pub struct Remaindering<L: Lanes> {
    /// The w_p, by group.
    pub weights: Vec<Words>,
    blocks: Vec<Arc<Block<L>>>,
    /// Level 0 has each block's product, and each later level the products of neighbouring pairs.
    products: Vec<Vec<Integer>>,
}

/// A [`Remaindering`] for each number of groups, built when it is first needed.
pub struct Remainderings<L: Lanes> {
    by_count: Vec<OnceLock<Remaindering<L>>>,
    /// By the group after the last.
    blocks: Vec<OnceLock<Arc<Block<L>>>>,
}

impl<L: Lanes> Remainderings<L> {
    pub fn new() -> Self {
        Self {
            by_count: (0..=MAX_GROUPS).map(|_| OnceLock::new()).collect(),
            blocks: (0..=MAX_GROUPS).map(|_| OnceLock::new()).collect(),
        }
    }

    pub fn get(&self, lanes: L, count: usize) -> &Remaindering<L> {
        self.by_count[count].get_or_init(|| {
            let block = |start: usize| {
                let end = count.min(start + BLOCK);
                self.blocks[end]
                    .get_or_init(|| Arc::new(Block::new(lanes, start..end)))
                    .clone()
            };
            Remaindering::new((0..count).step_by(BLOCK).map(block).collect())
        })
    }
}

/// Buffers that are reused from one reconstruction to the next.
#[derive(Clone, Default)]
pub struct Buffers {
    limbs: Vec<u64>,
    sums: Vec<Integer>,
}

impl<L: Lanes> Remaindering<L> {
    fn new(blocks: Vec<Arc<Block<L>>>) -> Self {
        let mut products = vec![
            blocks
                .iter()
                .map(|block| block.product.clone())
                .collect::<Vec<_>>(),
        ];
        while let Some(level @ [_, _, ..]) = products.last().map(Vec::as_slice) {
            products.push(level.chunks(2).map(|pair| pair.iter().product()).collect());
        }
        let modulus = &products[products.len() - 1][0];
        let mut cofactor = Integer::new();
        let mut weight = |p: u64| {
            cofactor.assign(modulus / p);
            cofactor %= p;
            pow_mod(cofactor.to_u64_wrapping(), p - 2, p)
        };
        let groups = blocks
            .iter()
            .flat_map(|block| block.primes.as_chunks::<LANES>().0);
        Self {
            weights: groups.map(|primes| primes.map(&mut weight)).collect(),
            blocks,
            products,
        }
    }

    /// The integer whose weighted residues r_p w_p mod p are given, by group.
    pub fn reconstruct(
        &self,
        lanes: L,
        weighted: &[Words],
        Buffers { limbs, sums }: &mut Buffers,
    ) -> Integer {
        sums.resize(sums.len().max(self.blocks.len()), Integer::new());
        for ((block, residues), sum) in self
            .blocks
            .iter()
            .zip(weighted.chunks(BLOCK))
            .zip(sums.iter_mut())
        {
            lanes.enabled(
                #[inline(always)]
                || block.sum(lanes, residues.as_flattened(), limbs),
            );
            sum.assign_digits(limbs, Order::Lsf);
        }
        // The sum for node k of a level stands where the sum of its first block stood.
        for (height, level) in self.products.iter().enumerate() {
            for (pair, products) in level.chunks_exact(2).enumerate() {
                let (left, right) = sums.split_at_mut((2 * pair + 1) << height);
                let left = &mut left[(2 * pair) << height];
                *left *= &products[1];
                *left += &right[0] * &products[0];
            }
        }
        Integer::from(&sums[0] % &self.products[self.products.len() - 1][0])
    }
}

#[cfg(test)]
mod tests {
    use super::super::simd;
    use super::*;

    fn check<L: Lanes>() {
        let Some(lanes) = L::new(group_primes(0).moduli) else {
            return;
        };
        let (tables, mut rng) = (Remainderings::new(), fastrand::Rng::with_seed(9));
        for count in (1..36).chain([80]) {
            let (remaindering, groups) = (
                tables.get(lanes, count),
                Vec::from_iter((0..count).map(|group| group_primes(group).moduli)),
            );
            // The largest weighted residues make the largest sums.
            for spread in [1, 1 << 45] {
                let weighted: Vec<Words> = groups
                    .iter()
                    .map(|primes| primes.map(|p| p - 1 - rng.u64(..spread)))
                    .collect();
                let x = remaindering.reconstruct(lanes, &weighted, &mut Buffers::default());
                let primes = groups.as_flattened();
                assert!(
                    x >= 0
                        && x < primes
                            .iter()
                            .map(|&p| Integer::from(p))
                            .product::<Integer>()
                );
                for ((&p, &weight), &residue) in primes
                    .iter()
                    .zip(remaindering.weights.as_flattened())
                    .zip(weighted.as_flattened())
                {
                    assert_eq!(x.clone() * weight % p, residue);
                }
            }
        }
    }

    #[test]
    fn every_instruction_set_reconstructs_exactly() {
        check::<simd::Portable>();
        #[cfg(target_arch = "x86_64")]
        {
            check::<simd::Avx2>();
            check::<simd::Ifma>();
        }
    }
}

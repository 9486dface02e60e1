//! Exact modular arithmetic in doubles, with AVX2's fused multiply-add.
//!
//! Representatives are integers of size at most 0.7 p, so a full sum is below 2^95 in size. Its high
//! part is held on top of `OFFSET`, where doubles are 2^46 apart. What each addition rounds away
//! is an integer of size at most 2^45, which a second fused multiply-add recovers exactly. In a
//! reduction the estimated quotient, of size at most 2^49, is off by less than 0.5 + 3 * 2^-4, and
//! the remainder is computed exactly because it is an integer far below 2^53.
//!
//! SAFETY, for every `unsafe` block here: an `Avx2` is built only by `new`, after it has found the
//! instructions on this processor. The transmutations are between 64 bytes of plain numbers.

use std::arch::x86_64::*;
use std::mem::transmute;

use super::{LANES, Lanes, Words};
use crate::trusted::number::power_of_two;

const OFFSET: f64 = 1.5 * power_of_two(98);

/// Adding and then subtracting this rounds to an integer.
const ROUNDER: f64 = 1.5 * power_of_two(52);

type Pair = [__m256d; 2];

#[derive(Clone, Copy)]
pub struct Avx2 {
    primes: Pair,
    reciprocals: Pair,
}

impl Avx2 {
    pub fn is_available() -> bool {
        is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma")
    }
}

#[inline(always)]
fn pair(values: [f64; LANES]) -> Pair {
    unsafe { transmute::<[f64; LANES], Pair>(values) }
}

#[inline(always)]
fn doubles(a: Pair) -> [f64; LANES] {
    unsafe { transmute::<Pair, [f64; LANES]>(a) }
}

impl Lanes for Avx2 {
    type Vector = Pair;
    /// `OFFSET` plus the high part, and the low part.
    type Sum = (Pair, Pair);
    const RADIX_BITS: u32 = 0;
    const SPLIT_BITS: u32 = 46;
    const BLOCK: usize = 2;

    fn new(primes: Words) -> Option<Self> {
        let primes = primes.map(|p| p as f64);
        Self::is_available().then_some(Self {
            primes: pair(primes),
            reciprocals: pair(primes.map(f64::recip)),
        })
    }

    #[inline(always)]
    fn enabled<R>(self, task: impl FnOnce() -> R) -> R {
        #[target_feature(enable = "avx2,fma")]
        fn run<R>(task: impl FnOnce() -> R) -> R {
            task()
        }
        unsafe { run(task) }
    }

    #[inline(always)]
    fn load(self, values: Words) -> Pair {
        let mut centred = doubles(self.primes);
        for (slot, value) in centred.iter_mut().zip(values) {
            let value = value as i64 as f64;
            *slot = value - if 2.0 * value > *slot { *slot } else { 0.0 };
        }
        pair(centred)
    }

    #[inline(always)]
    fn plain(self, values: Words) -> Pair {
        pair(values.map(|value| value as f64))
    }

    #[inline(always)]
    fn splat(self, value: u64) -> Pair {
        pair([value as i64 as f64; LANES])
    }

    #[inline(always)]
    fn empty_sum(self) -> Self::Sum {
        // Adding to -0.0 changes nothing, so the compiler drops the first addition.
        (pair([OFFSET; LANES]), pair([-0.0; LANES]))
    }

    #[inline(always)]
    fn add_product(self, (mut high, mut low): Self::Sum, a: Pair, b: Pair) -> Self::Sum {
        for half in 0..2 {
            unsafe {
                let rounded = _mm256_fmadd_pd(a[half], b[half], high[half]);
                let lost = _mm256_fmadd_pd(a[half], b[half], _mm256_sub_pd(high[half], rounded));
                (high[half], low[half]) = (rounded, _mm256_add_pd(low[half], lost));
            }
        }
        (high, low)
    }

    #[inline(always)]
    fn reduce(self, (high, mut low): Self::Sum) -> Pair {
        for half in 0..2 {
            unsafe {
                let (high, rounder) = (
                    _mm256_sub_pd(high[half], _mm256_set1_pd(OFFSET)),
                    _mm256_set1_pd(ROUNDER),
                );
                let shifted = _mm256_fmadd_pd(
                    _mm256_add_pd(high, low[half]),
                    self.reciprocals[half],
                    rounder,
                );
                let remainder =
                    _mm256_fnmadd_pd(_mm256_sub_pd(shifted, rounder), self.primes[half], high);
                low[half] = _mm256_add_pd(remainder, low[half]);
            }
        }
        low
    }

    #[inline(always)]
    fn add(self, a: Pair, b: Pair) -> Pair {
        unsafe { [_mm256_add_pd(a[0], b[0]), _mm256_add_pd(a[1], b[1])] }
    }

    #[inline(always)]
    fn fold(self, mut a: Pair) -> Pair {
        for (half, a) in a.iter_mut().enumerate() {
            unsafe {
                let rounder = _mm256_set1_pd(ROUNDER);
                let shifted = _mm256_fmadd_pd(*a, self.reciprocals[half], rounder);
                *a = _mm256_fnmadd_pd(_mm256_sub_pd(shifted, rounder), self.primes[half], *a);
            }
        }
        a
    }

    #[inline(always)]
    fn split(self, (high, low): Self::Sum) -> ([i64; LANES], [i64; LANES]) {
        // Such a sum is below 2^96, so `high` keeps the exponent of `OFFSET`, and its bits count steps.
        let (high, low, mut parts) = (doubles(high), doubles(low), ([0; LANES], [0; LANES]));
        for lane in 0..LANES {
            parts.0[lane] = high[lane].to_bits() as i64 - OFFSET.to_bits() as i64;
            parts.1[lane] = (low[lane] + ROUNDER).to_bits() as i64 - ROUNDER.to_bits() as i64;
        }
        parts
    }

    #[inline(always)]
    fn negate(self, a: Pair) -> Pair {
        unsafe {
            [
                _mm256_sub_pd(_mm256_setzero_pd(), a[0]),
                _mm256_sub_pd(_mm256_setzero_pd(), a[1]),
            ]
        }
    }

    #[inline(always)]
    fn select(self, words: &Words, bit: u32, set: Pair, mut clear: Pair) -> Pair {
        for half in 0..2 {
            unsafe {
                let words = transmute::<Words, [__m256i; 2]>(*words)[half];
                let signs = _mm256_sll_epi64(words, _mm_cvtsi32_si128(63 - bit as i32));
                clear[half] = _mm256_blendv_pd(clear[half], set[half], _mm256_castsi256_pd(signs));
            }
        }
        clear
    }

    #[inline(always)]
    fn has_zero(self, a: Pair) -> bool {
        doubles(a).contains(&0.0)
    }

    #[inline(always)]
    fn residues(self, a: Pair) -> Words {
        let (values, primes, mut words) = (doubles(a), doubles(self.primes), [0; LANES]);
        for lane in 0..LANES {
            let residue = values[lane]
                + if values[lane] < 0.0 {
                    primes[lane]
                } else {
                    0.0
                };
            words[lane] = (residue + ROUNDER).to_bits() - ROUNDER.to_bits();
        }
        words
    }
}

//! Montgomery arithmetic in ordinary integers, for any processor.
//!
//! Representatives are at most 2p. A full sum is below 2^98, so a reduction is below p + 2^34.

use super::{LANES, Lanes, Words, negated_inverse};

#[derive(Clone, Copy)]
pub struct Portable {
    primes: Words,
    negated_inverses: Words,
}

impl Lanes for Portable {
    type Vector = Words;
    type Sum = [u128; LANES];
    const RADIX_BITS: u32 = 64;
    const SPLIT_BITS: u32 = 52;
    const BLOCK: usize = 2;

    fn new(primes: Words) -> Option<Self> {
        Some(Self {
            primes,
            negated_inverses: primes.map(negated_inverse),
        })
    }

    fn enabled<R>(self, task: impl FnOnce() -> R) -> R {
        task()
    }

    #[inline]
    fn load(self, values: Words) -> Words {
        values
    }

    #[inline]
    fn plain(self, values: Words) -> Words {
        values
    }

    #[inline]
    fn splat(self, value: u64) -> Words {
        [value; LANES]
    }

    #[inline]
    fn empty_sum(self) -> Self::Sum {
        [0; LANES]
    }

    #[inline]
    fn add_product(self, sum: Self::Sum, a: Words, b: Words) -> Self::Sum {
        std::array::from_fn(|lane| sum[lane] + u128::from(a[lane]) * u128::from(b[lane]))
    }

    #[inline]
    fn reduce(self, sum: Self::Sum) -> Words {
        std::array::from_fn(|lane| {
            let multiple = (sum[lane] as u64).wrapping_mul(self.negated_inverses[lane]);
            ((sum[lane] + u128::from(multiple) * u128::from(self.primes[lane])) >> 64) as u64
        })
    }

    #[inline]
    fn add(self, a: Words, b: Words) -> Words {
        std::array::from_fn(|lane| a[lane] + b[lane])
    }

    /// What is left is below 2^46 + 32 (2^46 - p).
    #[inline]
    fn fold(self, a: Words) -> Words {
        std::array::from_fn(|lane| a[lane] - (a[lane] >> 46) * self.primes[lane])
    }

    #[inline]
    fn split(self, sum: Self::Sum) -> ([i64; LANES], [i64; LANES]) {
        (
            sum.map(|lane| (lane >> 52) as i64),
            sum.map(|lane| lane as i64 & ((1 << 52) - 1)),
        )
    }

    #[inline]
    fn negate(self, a: Words) -> Words {
        std::array::from_fn(|lane| 2 * self.primes[lane] - a[lane])
    }

    #[inline]
    fn select(self, words: &Words, bit: u32, set: Words, clear: Words) -> Words {
        std::array::from_fn(|lane| {
            if words[lane] >> bit & 1 == 1 {
                set[lane]
            } else {
                clear[lane]
            }
        })
    }

    #[inline]
    fn has_zero(self, a: Words) -> bool {
        self.residues(a).contains(&0)
    }

    #[inline]
    fn residues(self, a: Words) -> Words {
        std::array::from_fn(|lane| a[lane].min(a[lane].wrapping_sub(self.primes[lane])))
    }
}

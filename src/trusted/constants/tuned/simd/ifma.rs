//! Montgomery arithmetic with AVX-512's 52-bit multiply-add.
//!
//! Representatives are at most 2p. A full sum is at most 64 p^2 < 2^52 p, so a reduction is below 2p.
//!
//! SAFETY, for every `unsafe` block here: an `Ifma` is built only by `new`, after it has found
//! the instructions on this processor. The transmutations are between 64 bytes of plain integers.

use std::arch::x86_64::*;
use std::mem::transmute;

use super::{LANES, Lanes, Words, negated_inverse};

#[derive(Clone, Copy)]
pub struct Ifma {
    primes: __m512i,
    negated_inverses: __m512i,
}

impl Ifma {
    pub fn is_available() -> bool {
        is_x86_feature_detected!("avx512f") && is_x86_feature_detected!("avx512ifma")
    }
}

#[inline(always)]
fn vector(words: Words) -> __m512i {
    unsafe { transmute::<Words, __m512i>(words) }
}

impl Lanes for Ifma {
    type Vector = __m512i;
    /// The sums of the low and of the high 52 bits of the products.
    type Sum = (__m512i, __m512i);
    const RADIX_BITS: u32 = 52;
    const SPLIT_BITS: u32 = 52;
    const BLOCK: usize = 8;

    fn new(primes: Words) -> Option<Self> {
        let negated_inverses = vector(primes.map(negated_inverse));
        Self::is_available().then_some(Self {
            primes: vector(primes),
            negated_inverses,
        })
    }

    #[inline(always)]
    fn enabled<R>(self, task: impl FnOnce() -> R) -> R {
        #[target_feature(enable = "avx512f,avx512ifma")]
        fn run<R>(task: impl FnOnce() -> R) -> R {
            task()
        }
        unsafe { run(task) }
    }

    #[inline(always)]
    fn load(self, values: Words) -> __m512i {
        vector(values)
    }

    #[inline(always)]
    fn plain(self, values: Words) -> __m512i {
        vector(values)
    }

    #[inline(always)]
    fn splat(self, value: u64) -> __m512i {
        unsafe { _mm512_set1_epi64(value as i64) }
    }

    #[inline(always)]
    fn empty_sum(self) -> Self::Sum {
        (self.splat(0), self.splat(0))
    }

    #[inline(always)]
    fn add_product(self, (low, high): Self::Sum, a: __m512i, b: __m512i) -> Self::Sum {
        unsafe {
            (
                _mm512_madd52lo_epu64(low, a, b),
                _mm512_madd52hi_epu64(high, a, b),
            )
        }
    }

    #[inline(always)]
    fn reduce(self, (low, high): Self::Sum) -> __m512i {
        // The low half of multiple * p fills `low` up to the next multiple of 2^52.
        unsafe {
            let multiple = _mm512_madd52lo_epu64(self.splat(0), low, self.negated_inverses);
            let carry = _mm512_srli_epi64::<52>(_mm512_add_epi64(low, self.splat((1 << 52) - 1)));
            _mm512_madd52hi_epu64(_mm512_add_epi64(high, carry), multiple, self.primes)
        }
    }

    #[inline(always)]
    fn add(self, a: __m512i, b: __m512i) -> __m512i {
        unsafe { _mm512_add_epi64(a, b) }
    }

    /// Each of at most 32 multiples of 2^46 becomes one of 2^46 - p.
    #[inline(always)]
    fn fold(self, a: __m512i) -> __m512i {
        unsafe {
            let (low, gap) = (
                _mm512_and_si512(a, self.splat((1 << 46) - 1)),
                _mm512_sub_epi64(self.splat(1 << 46), self.primes),
            );
            _mm512_madd52lo_epu64(low, _mm512_srli_epi64::<46>(a), gap)
        }
    }

    #[inline(always)]
    fn split(self, (low, high): Self::Sum) -> ([i64; LANES], [i64; LANES]) {
        unsafe {
            (
                transmute::<__m512i, [i64; LANES]>(high),
                transmute::<__m512i, [i64; LANES]>(low),
            )
        }
    }

    #[inline(always)]
    fn negate(self, a: __m512i) -> __m512i {
        unsafe { _mm512_sub_epi64(_mm512_add_epi64(self.primes, self.primes), a) }
    }

    #[inline(always)]
    fn select(self, words: &Words, bit: u32, set: __m512i, clear: __m512i) -> __m512i {
        unsafe {
            _mm512_mask_blend_epi64(
                _mm512_test_epi64_mask(vector(*words), self.splat(1 << bit)),
                clear,
                set,
            )
        }
    }

    #[inline(always)]
    fn has_zero(self, a: __m512i) -> bool {
        unsafe { _mm512_testn_epi64_mask(a, a) | _mm512_cmpeq_epi64_mask(a, self.primes) != 0 }
    }

    #[inline(always)]
    fn residues(self, a: __m512i) -> Words {
        unsafe {
            transmute::<__m512i, Words>(_mm512_min_epu64(a, _mm512_sub_epi64(a, self.primes)))
        }
    }
}

//! Field arithmetic modulo a group of primes, built on the few operations of [`Lanes`].
//!
//! An element a is held as a R mod p, where R is the radix of the lanes. Everything is inlined,
//! closures too, so that it is compiled for the instruction set of its caller.

use super::primes::{PRIME_BITS, Primes};
use super::scaled::{DIGIT_BITS, Digits};
use super::simd::{LANES, Lanes, Words};
use crate::trusted::number::by_squaring;

#[derive(Clone, Copy)]
pub struct Field<L: Lanes> {
    pub lanes: L,
    pub primes: Words,
    pub zero: L::Vector,
    pub one: L::Vector,
    pub half: L::Vector,
    /// A square root of -1.
    pub i: L::Vector,
    digit_base: L::Vector,
    /// The element R, by which a plain number is multiplied to become an element.
    radix: L::Vector,
}

impl<L: Lanes> Field<L> {
    #[inline(always)]
    pub fn new(
        lanes: L,
        Primes {
            moduli: primes,
            roots,
        }: Primes,
    ) -> Self {
        let shifted =
            |value: u64, bits: u32, p: u64| ((u128::from(value) << bits) % u128::from(p)) as u64;
        let element =
            |value: &dyn Fn(u64) -> u64| primes.map(|p| shifted(value(p), L::RADIX_BITS, p));
        Self {
            lanes,
            primes,
            zero: lanes.load([0; LANES]),
            one: lanes.load(element(&|_| 1)),
            half: lanes.load(element(&|p| p.div_ceil(2))),
            i: lanes.load(std::array::from_fn(|lane| {
                shifted(roots[lane], L::RADIX_BITS, primes[lane])
            })),
            digit_base: lanes.load(element(&|_| 1 << DIGIT_BITS)),
            radix: lanes.load(element(&|p| shifted(1, L::RADIX_BITS, p))),
        }
    }

    #[inline(always)]
    pub fn mul(&self, a: L::Vector, b: L::Vector) -> L::Vector {
        self.lanes.mul(a, b)
    }

    /// a b + c d.
    #[inline(always)]
    pub fn mul_add(&self, a: L::Vector, b: L::Vector, c: L::Vector, d: L::Vector) -> L::Vector {
        let lanes = self.lanes;
        lanes.reduce(lanes.add_product(lanes.add_product(lanes.empty_sum(), a, b), c, d))
    }

    #[inline(always)]
    pub fn pow(&self, base: L::Vector, exponent: u32) -> L::Vector {
        by_squaring(
            self.one,
            &base,
            exponent,
            #[inline(always)]
            |&a, &b| self.mul(a, b),
        )
    }

    /// `None` if `a`, which must come from a reduction, vanishes in any lane.
    #[inline(always)]
    pub fn invert(&self, a: L::Vector) -> Option<L::Vector> {
        let mut inversion = [Inversion::new(self, a)?];
        Inversion::finish(&mut inversion);
        Some(inversion[0].inverse)
    }

    /// The element for an integer.
    #[inline(always)]
    pub fn integer(&self, value: &Digits) -> L::Vector {
        let Some((&first, rest)) = value.digits.split_first() else {
            return self.zero;
        };
        let radix = if value.negative {
            self.lanes.negate(self.radix)
        } else {
            self.radix
        };
        let mut element = self.mul(self.lanes.splat(first), radix);
        for &digit in rest {
            element = self.mul_add(element, self.digit_base, self.lanes.splat(digit), radix);
        }
        element
    }
}

/// The power a^(p - 2) in progress. Each is one long chain of products, so several are taken side
/// by side.
#[derive(Clone)]
pub struct Inversion<L: Lanes> {
    lanes: L,
    exponents: Words,
    one: L::Vector,
    square: L::Vector,
    /// The inverse, after [`Inversion::finish`].
    pub inverse: L::Vector,
}

impl<L: Lanes> Inversion<L> {
    /// `None` if `a`, which must come from a reduction, vanishes in any lane.
    #[inline(always)]
    pub fn new(field: &Field<L>, a: L::Vector) -> Option<Self> {
        let Field {
            lanes,
            primes: mut exponents,
            one,
            ..
        } = *field;
        for exponent in &mut exponents {
            *exponent -= 2;
        }
        if lanes.has_zero(a) {
            None
        } else {
            Some(Self {
                lanes,
                exponents,
                one,
                square: a,
                inverse: one,
            })
        }
    }

    #[inline(always)]
    pub fn finish(inversions: &mut [Self]) {
        for some in inversions.chunks_mut(8) {
            for bit in 0..PRIME_BITS {
                for Self {
                    lanes,
                    exponents,
                    one,
                    square,
                    inverse,
                } in &mut *some
                {
                    *inverse = lanes.mul(*inverse, lanes.select(exponents, bit, *square, *one));
                    *square = lanes.mul(*square, *square);
                }
            }
        }
    }
}

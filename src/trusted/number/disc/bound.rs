//! Non-negative upper bounds: quick ones in doubles, and those of any size.

use crate::trusted::number::Magnitude;

/// Sums and products are upper bounds once they are [`covered`](Bound::covered).
pub trait Bound: Copy {
    const ZERO: Self;
    const ONE: Self;

    fn at_least(value: Magnitude) -> Self;
    /// `None` after an overflow.
    fn magnitude(self) -> Option<Magnitude>;
    fn plus(self, other: Self) -> Self;
    fn times(self, other: Self) -> Self;
    /// At least the exact value of a sum of products that took at most this many operations on any
    /// path, and in which no rounded product is a factor.
    fn covered(self, operations: u32) -> Self;
}

/// Rounding is to nearest. An overflow leaves an infinity or a NaN, which sums and products keep.
impl Bound for f64 {
    const ZERO: Self = 0.0;
    const ONE: Self = 1.0;

    fn at_least(value: Magnitude) -> Self {
        value.to_f64_upper()
    }
    fn magnitude(self) -> Option<Magnitude> {
        Magnitude::finite(self)
    }
    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        self + other
    }
    #[inline(always)]
    fn times(self, other: Self) -> Self {
        self * other
    }
    /// The last term covers 2^40 underflows.
    #[inline(always)]
    fn covered(self, operations: u32) -> Self {
        self * (1.0 + (f64::from(operations) + 2.0) * f64::EPSILON) + f64::MIN_POSITIVE
    }
}

/// Every operation rounds up.
impl Bound for Magnitude {
    const ZERO: Self = Self::ZERO;
    const ONE: Self = Self::ONE;

    fn at_least(value: Magnitude) -> Self {
        value
    }
    fn magnitude(self) -> Option<Magnitude> {
        Some(self)
    }
    #[inline]
    fn plus(self, other: Self) -> Self {
        self.add_upper(other)
    }
    #[inline]
    fn times(self, other: Self) -> Self {
        if self.is_zero() || other.is_zero() {
            return Self::ZERO;
        }
        self.mul_upper(other)
    }
    fn covered(self, _: u32) -> Self {
        self
    }
}

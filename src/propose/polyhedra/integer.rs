//! The two widths of integers in which cells are followed.

use std::ops::{Add, Mul, Neg, Sub};

/// Its user keeps every result in range.
pub trait Int:
    Copy
    + Ord
    + Send
    + Sync
    + From<i64>
    + Into<i128>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Neg<Output = Self>
{
    const ZERO: Self;
    const MAX: i128;

    /// Within a relative error of 2^-53.
    fn approx(self) -> f64;
    /// Divides the multiples of this positive number by it.
    fn exact_divider(self) -> impl Fn(Self) -> Self;
}

macro_rules! int {
    ($type:ty) => {
        impl Int for $type {
            const ZERO: Self = 0;
            const MAX: i128 = <$type>::MAX as i128;

            #[inline(always)]
            fn approx(self) -> f64 {
                self as f64
            }

            #[inline(always)]
            fn exact_divider(self) -> impl Fn(Self) -> Self {
                let twos = self.trailing_zeros();
                let odd = self >> twos;
                // Each of Newton's steps doubles the right bits of the inverse modulo 2^BITS, from five.
                let mut inverse = odd.wrapping_mul(3) ^ 2;
                for _ in 2..Self::BITS.ilog2() {
                    inverse =
                        inverse.wrapping_mul((2 as Self).wrapping_sub(odd.wrapping_mul(inverse)));
                }
                move |multiple| (multiple >> twos).wrapping_mul(inverse)
            }
        }
    };
}

int!(i64);
int!(i128);

//! Short non-negative bounds of any size, with outward rounding.

use rug::float::Round;
use rug::{Float, Integer, Rational};

/// `mantissa * 2^exponent`, exactly. The mantissa is in [1, 2), or zero with the least exponent,
/// so the derived order is the order of the values.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Magnitude {
    exponent: i64,
    mantissa: f64,
}

/// 2^exponent, for an exponent from -1022 to 1023.
pub const fn power_of_two(exponent: i64) -> f64 {
    debug_assert!(-1022 <= exponent && exponent <= 1023);
    f64::from_bits(((exponent + 1023) as u64) << 52)
}

impl Magnitude {
    pub const ZERO: Self = Self {
        exponent: i64::MIN / 4,
        mantissa: 0.0,
    };
    pub const ONE: Self = Self {
        exponent: 0,
        mantissa: 1.0,
    };

    /// Exactly `|value| * 2^exponent`, for a finite `value`.
    #[inline]
    pub fn new(value: f64, exponent: i64) -> Self {
        if !value.is_normal() {
            return Self::from_zero_or_subnormal(value, exponent);
        }
        let bits = value.abs().to_bits();
        Self {
            exponent: exponent + (bits >> 52) as i64 - 1023,
            mantissa: f64::from_bits(bits & ((1 << 52) - 1) | 1.0f64.to_bits()),
        }
    }

    #[cold]
    fn from_zero_or_subnormal(value: f64, exponent: i64) -> Self {
        assert!(value.is_finite(), "a magnitude is finite");
        if value == 0.0 {
            Self::ZERO
        } else {
            Self::new(value * power_of_two(64), exponent - 64)
        }
    }

    /// Exactly |value|, if that is finite.
    pub fn finite(value: f64) -> Option<Self> {
        value.is_finite().then(|| Self::new(value, 0))
    }

    /// The arguments from which [`Magnitude::new`] builds this value.
    pub fn parts(self) -> (f64, i64) {
        (self.mantissa, self.exponent)
    }

    pub fn is_zero(self) -> bool {
        self.mantissa == 0.0
    }

    pub fn integer_lower(value: &Integer) -> Self {
        // GMP truncates.
        let (fraction, exponent) = value.to_f64_exp();
        Self::new(fraction, exponent.into())
    }

    pub fn integer_upper(value: &Integer) -> Self {
        Self::integer_lower(value).next_up()
    }

    /// At least |value|.
    pub fn rational_upper(value: &Rational) -> Self {
        Self::integer_upper(value.numer()).div_upper(Self::integer_lower(value.denom()))
    }

    /// At least |value|, which must be finite.
    pub fn float_upper(value: &Float) -> Self {
        let (fraction, exponent) = value.to_f64_exp_round(Round::AwayZero);
        Self::new(fraction, exponent.into())
    }

    #[inline]
    fn next_up(self) -> Self {
        if self.is_zero() {
            self
        } else {
            Self::new(self.mantissa.next_up(), self.exponent)
        }
    }

    #[inline]
    pub fn add_upper(self, other: Self) -> Self {
        let (large, small) = if self < other {
            (other, self)
        } else {
            (self, other)
        };
        if small.is_zero() {
            return large;
        }
        let shift = (small.exponent - large.exponent).max(-100);
        Self::new(
            large.mantissa + small.mantissa * power_of_two(shift),
            large.exponent,
        )
        .next_up()
    }

    #[inline]
    pub fn mul_upper(self, other: Self) -> Self {
        Self::new(
            self.mantissa * other.mantissa,
            self.exponent + other.exponent,
        )
        .next_up()
    }

    /// `divisor` is not zero.
    pub fn div_upper(self, divisor: Self) -> Self {
        Self::new(
            self.mantissa / divisor.mantissa,
            self.exponent - divisor.exponent,
        )
        .next_up()
    }

    pub fn sqrt_upper(self) -> Self {
        let mantissa = self.mantissa * power_of_two(self.exponent.rem_euclid(2));
        Self::new(mantissa.sqrt(), self.exponent.div_euclid(2)).next_up()
    }

    pub fn pow_upper(self, exponent: u32) -> Self {
        super::by_squaring(Self::ONE, &self, exponent, |a, b| a.mul_upper(*b))
    }

    /// Exactly `self * 2^shift`.
    pub fn shifted(self, shift: i64) -> Self {
        Self::new(self.mantissa, self.exponent + shift)
    }

    pub fn max(self, other: Self) -> Self {
        if self < other { other } else { self }
    }

    /// The least magnitude of `bits` significant bits that is not smaller.
    pub fn shortened_upper(self, bits: i64) -> Self {
        Self::new(
            (self.mantissa * power_of_two(bits - 1)).ceil(),
            self.exponent - (bits - 1),
        )
    }

    /// An integer e with `self < 2^e`.
    pub fn bits_upper(self) -> i64 {
        self.exponent + 1
    }

    /// About how many zeros follow the binary point; none in 0.
    pub fn places(self) -> i64 {
        if self.is_zero() {
            0
        } else {
            (-self.bits_upper()).max(0)
        }
    }

    /// The logarithm to within 0.09, by arithmetic that is the same on every platform.
    pub fn approx_log2(self) -> f64 {
        if self.is_zero() {
            f64::NEG_INFINITY
        } else {
            self.exponent as f64 + (self.mantissa - 1.0)
        }
    }

    /// A double that is not smaller, which may be infinite.
    pub fn to_f64_upper(self) -> f64 {
        match self.exponent {
            _ if self.is_zero() => 0.0,
            ..-1022 => f64::MIN_POSITIVE,
            1024.. => f64::INFINITY,
            exponent => self.mantissa * power_of_two(exponent),
        }
    }

    pub fn to_rational(self) -> Rational {
        match Rational::from_f64(self.mantissa) {
            Some(mantissa) if !self.is_zero() => mantissa << self.exponent as isize,
            _ => Rational::new(),
        }
    }
}

/// The sum, rounded up.
impl std::iter::Sum for Magnitude {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::ZERO, Self::add_upper)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn random(rng: &mut fastrand::Rng) -> Magnitude {
        let spread = [2, 70, 3000][rng.usize(0..3)];
        let value = [0.0, 5e-324, 1.0, rng.f64(), rng.f64(), rng.f64()][rng.usize(0..6)];
        Magnitude::new(value, rng.i64(-spread..spread))
    }

    #[test]
    fn every_operation_rounds_up_and_not_by_much() {
        let mut rng = fastrand::Rng::with_seed(2);
        let check = |bound: Rational, exact: Rational| {
            assert!(bound >= exact && bound <= exact * Rational::from((1001, 1000)));
        };
        for _ in 0..3000 {
            let (a, b) = (random(&mut rng), random(&mut rng));
            let (x, y) = (a.to_rational(), b.to_rational());
            assert_eq!(a.partial_cmp(&b), x.partial_cmp(&y));
            check(a.add_upper(b).to_rational(), x.clone() + &y);
            check(a.mul_upper(b).to_rational(), x.clone() * &y);
            check(a.sqrt_upper().to_rational().square(), x.clone());
            check(a.pow_upper(3).to_rational(), x.clone().square() * &x);
            check(a.shortened_upper(12).to_rational(), x.clone());
            assert!(x <= a.to_f64_upper());
            if !b.is_zero() {
                let quotient = x / &y;
                check(a.div_upper(b).to_rational(), quotient.clone());
                check(Magnitude::rational_upper(&quotient).to_rational(), quotient);
            }
        }
    }
}

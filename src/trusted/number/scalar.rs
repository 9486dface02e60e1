//! One real number of a point, held exactly and in sixteen bytes where that is possible.

use std::cmp::Ordering;
use std::sync::LazyLock;

use rug::{Integer, Rational};

use super::power_of_two;

/// An exact real number, or the NaN or infinity that a solver wrote for a failed path.
///
/// `==` compares spellings; [`Scalar::compare`] compares values.
#[derive(Clone, Debug, PartialEq)]
pub enum Scalar {
    /// The exact value of a double. The only variant that may be non-finite.
    Double(f64),
    /// `digits * 10^exponent`.
    Decimal {
        digits: i64,
        exponent: i32,
    },
    Exact(Box<Rational>),
}

/// Decimal exponents up to this size scale any `i64` without leaving the normal doubles.
const TABLE_EXPONENT: usize = 280;

static POWERS_OF_TEN: LazyLock<Vec<f64>> = LazyLock::new(|| {
    let power = |k| Integer::from(Integer::u_pow_u(10, k as u32)).to_f64();
    (0..=TABLE_EXPONENT).map(power).collect()
});

/// The odd m and the e with `value` = m * 2^e, for a finite value; zero gives (0, 0).
pub fn odd_and_exponent(value: f64) -> (i64, i32) {
    let (field, fraction) = (
        (value.to_bits() >> 52 & 0x7ff) as i32,
        value.to_bits() & ((1 << 52) - 1),
    );
    let whole = (fraction | u64::from(field != 0) << 52) as i64;
    if whole == 0 {
        return (0, 0);
    }
    let zeros = whole.trailing_zeros();
    let odd = whole >> zeros;
    (
        if value < 0.0 { -odd } else { odd },
        field.max(1) - 1075 + zeros as i32,
    )
}

impl Scalar {
    pub const ZERO: Self = Self::Double(0.0);

    pub fn is_finite(&self) -> bool {
        !matches!(self, Self::Double(value) if !value.is_finite())
    }

    pub fn is_zero(&self) -> bool {
        match self {
            Self::Double(value) => *value == 0.0,
            Self::Decimal { digits, .. } => *digits == 0,
            Self::Exact(value) => value.is_zero(),
        }
    }

    /// A double that, if finite, is within [`Scalar::approx_error_upper`] of the value.
    #[inline]
    pub fn approx(&self) -> f64 {
        match self {
            Self::Double(value) => *value,
            Self::Decimal { digits, exponent } => {
                match POWERS_OF_TEN.get(exponent.unsigned_abs() as usize) {
                    Some(power) if *exponent < 0 => *digits as f64 / power,
                    Some(power) => *digits as f64 * power,
                    None => self.to_rational().to_f64(),
                }
            }
            Self::Exact(value) => {
                // A dyadic fraction, as every refined point has, needs no division.
                let (fraction, bits) = value.numer().to_f64_exp();
                let exponent = i64::from(bits) + 1 - i64::from(value.denom().significant_bits());
                match value.denom().is_power_of_two() && exponent.abs() < 1000 {
                    true => fraction * power_of_two(exponent),
                    false => value.to_f64(),
                }
            }
        }
    }

    /// At least four times the error of an [`approx`](Scalar::approx) that returned `approx`,
    /// which comes from at most three roundings or an underflow. The margin absorbs the rounding of
    /// a few further additions.
    #[inline]
    pub fn approx_error_upper(approx: f64) -> f64 {
        approx.abs() * (16.0 * f64::EPSILON) + 1e-300
    }

    /// The exact value. A non-finite scalar, which is never certified, counts as zero.
    pub fn to_rational(&self) -> Rational {
        match self {
            Self::Double(value) => Rational::from_f64(*value).unwrap_or_default(),
            Self::Decimal { digits, exponent } => {
                let power = Integer::from(Integer::u_pow_u(10, exponent.unsigned_abs()));
                if *exponent < 0 {
                    Rational::from((*digits, power))
                } else {
                    (power * *digits).into()
                }
            }
            Self::Exact(value) => (**value).clone(),
        }
    }

    /// The most bits in the numerator or the denominator of [`Scalar::to_rational`].
    pub fn bits(&self) -> u32 {
        let of = |value: &Rational| {
            value
                .numer()
                .significant_bits()
                .max(value.denom().significant_bits())
        };
        match self {
            Self::Double(value) if value.is_finite() => {
                let (odd, exponent) = odd_and_exponent(*value);
                let length = (u64::BITS - odd.unsigned_abs().leading_zeros()) as i32;
                (length + exponent.max(0)).max(1 - exponent.min(0)) as u32
            }
            Self::Exact(value) => of(value),
            _ => of(&self.to_rational()),
        }
    }

    /// The exact order of the values given by [`Scalar::to_rational`].
    #[inline]
    pub fn compare(&self, other: &Self) -> Ordering {
        let (a, b) = (self.approx(), other.approx());
        if (a - b).abs() > Self::approx_error_upper(a) + Self::approx_error_upper(b) {
            a.total_cmp(&b)
        } else {
            self.compare_close(other)
        }
    }

    fn compare_close(&self, other: &Self) -> Ordering {
        match (self, other) {
            (Self::Double(a), Self::Double(b)) if a.is_finite() && b.is_finite() => {
                (a + 0.0).total_cmp(&(b + 0.0))
            }
            (
                Self::Decimal {
                    digits: a,
                    exponent: e,
                },
                Self::Decimal {
                    digits: b,
                    exponent: f,
                },
            ) if e == f => a.cmp(b),
            _ => self.to_rational().cmp(&other.to_rational()),
        }
    }

    /// The memory that this scalar owns beyond its own sixteen bytes, allocator overhead included.
    pub fn heap_bytes(&self) -> usize {
        match self {
            Self::Exact(value) => 112 + (value.numer().capacity() + value.denom().capacity()) / 8,
            _ => 0,
        }
    }
}

impl From<Rational> for Scalar {
    fn from(value: Rational) -> Self {
        let (numerator, denominator) = (value.numer(), value.denom());
        let fits_double = numerator.significant_bits() <= f64::MANTISSA_DIGITS
            && denominator.is_power_of_two()
            && denominator.significant_bits() < 1000;
        if fits_double {
            Self::Double(value.to_f64())
        } else {
            Self::Exact(Box::new(value))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn approximations_stay_within_a_quarter_of_their_bound() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..5000 {
            let digits = rng.i64(..) >> rng.u32(0..63);
            let scalar = Scalar::Decimal {
                digits,
                exponent: rng.i32(-400..280),
            };
            let approx = scalar.approx();
            let error = (scalar.to_rational() - Rational::from_f64(approx).unwrap()).abs();
            assert!(
                error * 4u32 <= Scalar::approx_error_upper(approx),
                "{scalar:?}"
            );
        }
    }

    #[test]
    fn a_double_has_the_bits_of_its_exact_value() {
        let mut rng = fastrand::Rng::with_seed(2);
        let random = (0..5000).map(|_| f64::from_bits(rng.u64(..) & u64::MAX << rng.u32(0..53)));
        for value in random.chain([0.0, 1.0, -0.75, 5e-324, f64::NAN]) {
            let double = Scalar::Double(value);
            assert_eq!(
                double.bits(),
                Scalar::Exact(double.to_rational().into()).bits(),
                "{value}"
            );
        }
    }

    #[test]
    fn comparison_is_exact_beyond_doubles() {
        let decimal = |digits, exponent| Scalar::Decimal { digits, exponent };
        assert_eq!(decimal(1, -1).compare(&Scalar::Double(0.1)), Ordering::Less);
        assert_eq!(decimal(2, 400).compare(&decimal(1, 400)), Ordering::Greater);
        assert_eq!(decimal(1, -400).compare(&Scalar::ZERO), Ordering::Greater);
        assert_eq!(
            decimal(50, -2).compare(&Scalar::Double(0.5)),
            Ordering::Equal
        );
        assert_eq!(
            Scalar::Double(f64::NAN).compare(&Scalar::Double(1.0)),
            Ordering::Less
        );
    }
}

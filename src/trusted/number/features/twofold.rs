//! Complex double-doubles: about 106 bits, at a few times the cost of doubles.

use std::array::from_fn;

use num_complex::Complex64;
use rug::{Float, Rational};

use crate::trusted::number::{Gaussian, Scalar, power_of_two};

/// `high + low`. With u = 2^-53, each part of `low` is at most u times that of `high`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Twofold {
    pub high: Complex64,
    pub low: Complex64,
}

/// The rounded sum and its exact error.
#[inline(always)]
fn two_sum(a: f64, b: f64) -> (f64, f64) {
    let sum = a + b;
    let share = sum - a;
    (sum, (a - (sum - share)) + (b - share))
}

fn split_rational(value: &Rational) -> (f64, f64) {
    let places = i64::from(value.denom().significant_bits()) - 1;
    if let Some(whole) = value
        .numer()
        .to_i128()
        .filter(|whole| whole.unsigned_abs() >> 126 == 0)
        && value.denom().is_power_of_two()
        && places < 900
    {
        let (high, step) = (whole as f64, power_of_two(-places));
        return (high * step, (whole - high as i128) as f64 * step);
    }
    let value = Float::with_val(128, value);
    let high = value.to_f64();
    (high, (value - high).to_f64())
}

fn split(value: &Scalar) -> (f64, f64) {
    match *value {
        Scalar::Double(value) => (value, 0.0),
        Scalar::Exact(ref value) => split_rational(value),
        // Powers of ten up to this are doubles, so the remainder of the division is exact.
        Scalar::Decimal {
            digits,
            exponent: exponent @ -22..=0,
        } => {
            let power = 10u128.pow(exponent.unsigned_abs()) as f64;
            let (whole, high) = (digits as f64, digits as f64 / power);
            let rest = (i128::from(digits) - whole as i128) as f64;
            (high, (high.mul_add(-power, whole) + rest) / power)
        }
        Scalar::Decimal { .. } => split_rational(&value.to_rational()),
    }
}

impl Twofold {
    #[inline(always)]
    fn of_parts(re: (f64, f64), im: (f64, f64)) -> Self {
        let (re, im) = (two_sum(re.0, re.1), two_sum(im.0, im.1));
        Self {
            high: Complex64::new(re.0, im.0),
            low: Complex64::new(re.1, im.1),
        }
    }

    /// Each part, if finite, is within 2^-103 of its size, or 2^-1070, of the exact one.
    pub fn new(re: &Scalar, im: &Scalar) -> Self {
        Self::of_parts(split(re), split(im))
    }

    /// As accurate as [`Twofold::new`].
    pub fn from_exact(value: &Gaussian) -> Self {
        Self::of_parts(split_rational(&value.re), split_rational(&value.im))
    }

    #[inline(always)]
    pub fn approx_sum(self, other: Self) -> Self {
        let (re, im) = (
            two_sum(self.high.re, other.high.re),
            two_sum(self.high.im, other.high.im),
        );
        let low = self.low + other.low;
        Self::of_parts((re.0, re.1 + low.re), (im.0, im.1 + low.im))
    }

    pub fn scaled(self, factor: Complex64) -> Self {
        let mut product = Accumulator::default();
        product.add_product(&self, &factor.into());
        product.finish().0
    }

    /// The two parts on the grid with this many binary places, if they have at most 120 bits there.
    pub fn rounded(self, places: i64) -> Option<[Scalar; 2]> {
        let scale = (places.abs() < 900).then(|| power_of_two(places))?;
        let round = |high: f64, low: f64| {
            let (high, low) = (high * scale, low * scale);
            let whole = (high.abs() < power_of_two(120)).then(|| high.round())?;
            let rest = (high - whole + low).round();
            Some(match whole as i128 + rest as i128 {
                short if short.unsigned_abs() >> 53 == 0 => Scalar::Double(short as f64 / scale),
                long => Scalar::from(Rational::from(long) >> places as i32),
            })
        };
        Some([
            round(self.high.re, self.low.re)?,
            round(self.high.im, self.low.im)?,
        ])
    }
}

impl From<Complex64> for Twofold {
    #[inline(always)]
    fn from(high: Complex64) -> Self {
        Self {
            high,
            low: Complex64::ZERO,
        }
    }
}

/// A sum of products. The four real products of each are added up in four lanes.
///
/// In a lane, the leading product and its addition to `high` leave exact errors, which go to `low` with
/// the cross terms. Forming those terms loses at most 6.1 u^2 of the leading product, and the two
/// additions to `low` at most 3.1 u times the sum of all the values that `low` takes.
#[derive(Default)]
pub struct Accumulator {
    high: [f64; 4],
    low: [f64; 4],
    /// The sum of the moduli of the values that `low` has taken.
    drift: [f64; 4],
}

impl Accumulator {
    #[inline(always)]
    pub fn add_product(&mut self, a: &Twofold, b: &Twofold) {
        let left = |z: Complex64| [z.re, z.re, -z.im, z.im];
        let right = |z: Complex64| [z.re, z.im, z.im, z.re];
        let (a, a_low, b, b_low) = (left(a.high), left(a.low), right(b.high), right(b.low));
        let product: [f64; 4] = from_fn(|k| a[k] * b[k]);
        for k in 0..4 {
            let error = a[k].mul_add(b[k], -product[k]);
            let cross = a[k].mul_add(b_low[k], a_low[k].mul_add(b[k], error));
            let (sum, lost) = two_sum(self.high[k], product[k]);
            self.high[k] = sum;
            self.low[k] += lost + cross;
            self.drift[k] += self.low[k].abs();
        }
    }

    /// The sum, and a drift such that the errors of its two parts add up to at most 3.1 u times that
    /// and 6.1 u^2 times the sum of the moduli of the real products, apart from underflow.
    #[inline(always)]
    pub fn finish(self) -> (Twofold, f64) {
        let Self { high, low, drift } = self;
        let (re, im) = (two_sum(high[0], high[2]), two_sum(high[1], high[3]));
        let lows = [low[0] + low[2], low[1] + low[3]];
        let rests = [re.1 + lows[0], im.1 + lows[1]];
        let drifts = [0, 1].map(|k| drift[k] + drift[k + 2] + (lows[k].abs() + rests[k].abs()));
        (
            Twofold::of_parts((re.0, rests[0]), (im.0, rests[1])),
            drifts[0] + drifts[1],
        )
    }
}

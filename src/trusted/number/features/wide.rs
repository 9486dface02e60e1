//! Complex floating point of any precision.

use num_complex::Complex64;
use rug::{Assign, Float};

use crate::trusted::number::{Gaussian, Magnitude, Scalar};

/// A pair of MPFR numbers. Every operation on a part rounds to nearest.
#[derive(Clone, Debug)]
pub struct Wide {
    pub re: Float,
    pub im: Float,
}

impl Wide {
    pub fn zero(precision: u32) -> Self {
        Self {
            re: Float::new(precision),
            im: Float::new(precision),
        }
    }

    pub fn from_double(value: &Complex64) -> Self {
        Self {
            re: Float::with_val(53, value.re),
            im: Float::with_val(53, value.im),
        }
    }

    /// Each part is rounded once.
    pub fn from_exact(value: &Gaussian, precision: u32) -> Self {
        Self {
            re: Float::with_val(precision, &value.re),
            im: Float::with_val(precision, &value.im),
        }
    }

    /// Each part is rounded once.
    pub fn assign_parts(&mut self, re: &Scalar, im: &Scalar) {
        for (part, scalar) in [(&mut self.re, re), (&mut self.im, im)] {
            match scalar {
                Scalar::Double(value) => part.assign(value),
                Scalar::Decimal {
                    digits,
                    exponent: exponent @ -19..=0,
                } if part.prec() >= 64 => {
                    part.assign(digits);
                    *part /= 10u64.pow(exponent.unsigned_abs());
                }
                Scalar::Decimal { .. } => part.assign(scalar.to_rational()),
                Scalar::Exact(value) => part.assign(&**value),
            }
        }
    }

    pub fn with_precision(&self, precision: u32) -> Self {
        Self {
            re: Float::with_val(precision, &self.re),
            im: Float::with_val(precision, &self.im),
        }
    }

    pub fn set_zero(&mut self) {
        self.re.assign(0);
        self.im.assign(0);
    }

    pub fn is_zero(&self) -> bool {
        self.re.is_zero() && self.im.is_zero()
    }

    pub fn is_finite(&self) -> bool {
        self.re.is_finite() && self.im.is_finite()
    }

    /// Adds `a * b` as up to four products, each rounded to `scratch` and then added to a part.
    pub fn add_product(&mut self, a: &Self, b: &Self, scratch: &mut Float) {
        let mut add = |part: &mut Float, a: &Float, b: &Float, subtract: bool| {
            if !a.is_zero() && !b.is_zero() {
                scratch.assign(a * b);
                if subtract {
                    *part -= &*scratch
                } else {
                    *part += &*scratch
                }
            }
        };
        add(&mut self.re, &a.re, &b.re, false);
        add(&mut self.re, &a.im, &b.im, true);
        add(&mut self.im, &a.re, &b.im, false);
        add(&mut self.im, &a.im, &b.re, false);
    }

    /// At least |re| + |im|, for a finite value.
    pub fn modulus_upper(&self) -> Magnitude {
        Magnitude::float_upper(&self.re).add_upper(Magnitude::float_upper(&self.im))
    }

    /// At least re^2 + im^2, for a finite value.
    pub fn norm_squared_upper(&self) -> Magnitude {
        let (re, im) = (
            Magnitude::float_upper(&self.re),
            Magnitude::float_upper(&self.im),
        );
        re.mul_upper(re).add_upper(im.mul_upper(im))
    }

    /// `None` unless it is finite.
    pub fn to_exact(&self) -> Option<Gaussian> {
        Some(Gaussian::new(
            self.re.to_rational()?,
            self.im.to_rational()?,
        ))
    }

    pub fn approx(&self) -> Complex64 {
        Complex64::new(self.re.to_f64(), self.im.to_f64())
    }
}

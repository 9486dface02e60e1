//! The field Q(i).

use std::ops::{Add, AddAssign, Mul, Neg, Sub, SubAssign};

use num_complex::Complex64;
use rug::{Integer, Rational};

use super::{Scalar, by_squaring};

/// An exact complex number with rational parts.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Gaussian {
    pub re: Rational,
    pub im: Rational,
}

impl Gaussian {
    pub fn new(re: impl Into<Rational>, im: impl Into<Rational>) -> Self {
        Self {
            re: re.into(),
            im: im.into(),
        }
    }

    pub fn real(re: impl Into<Rational>) -> Self {
        Self::new(re, 0)
    }

    /// The exact value of a finite number.
    pub fn from_double(value: Complex64) -> Self {
        let [re, im] = [value.re, value.im].map(|part| Scalar::Double(part).to_rational());
        Self { re, im }
    }

    pub fn one() -> Self {
        Self::real(1)
    }

    pub fn is_zero(&self) -> bool {
        self.re.is_zero() && self.im.is_zero()
    }

    pub fn is_one(&self) -> bool {
        self.re == 1 && self.im.is_zero()
    }

    pub fn is_real(&self) -> bool {
        self.im.is_zero()
    }

    /// The nearest number with this many binary places.
    pub fn rounded(&self, places: i32) -> Self {
        let round = |part: &Rational| (part.clone() << places).round() >> places;
        Self::new(round(&self.re), round(&self.im))
    }

    pub fn conjugate(&self) -> Self {
        Self::new(&self.re, -self.im.clone())
    }

    pub fn norm_squared(&self) -> Rational {
        self.re.clone().square() + self.im.clone().square()
    }

    /// |re| + |im|, a rational upper bound on the modulus.
    pub fn modulus_upper(&self) -> Rational {
        self.re.clone().abs() + &*self.im.as_abs()
    }

    pub fn scaled(&self, factor: &Rational) -> Self {
        Self::new(&self.re * factor, &self.im * factor)
    }

    /// `None` for zero.
    pub fn inverse(&self) -> Option<Self> {
        (!self.is_zero()).then(|| self.conjugate().scaled(&self.norm_squared().recip()))
    }

    pub fn pow(&self, exponent: u32) -> Self {
        by_squaring(Self::one(), self, exponent, |a, b| a * b)
    }

    /// The least positive integer whose multiple of this number is a Gaussian integer.
    pub fn denominator(&self) -> Integer {
        self.re.denom().clone().lcm(self.im.denom())
    }

    /// The bits in the longest of the two numerators and two denominators.
    pub fn bits(&self) -> u32 {
        let bits = |r: &Rational| {
            r.numer()
                .significant_bits()
                .max(r.denom().significant_bits())
        };
        bits(&self.re).max(bits(&self.im))
    }

    /// Within a unit in the last place, unless a part overflows or underflows.
    pub fn approx(&self) -> Complex64 {
        Complex64::new(self.re.to_f64(), self.im.to_f64())
    }
}

impl AddAssign<&Gaussian> for Gaussian {
    fn add_assign(&mut self, other: &Gaussian) {
        self.re += &other.re;
        self.im += &other.im;
    }
}

impl SubAssign<&Gaussian> for Gaussian {
    fn sub_assign(&mut self, other: &Gaussian) {
        self.re -= &other.re;
        self.im -= &other.im;
    }
}

impl Add for &Gaussian {
    type Output = Gaussian;
    fn add(self, other: &Gaussian) -> Gaussian {
        Gaussian::new(&self.re + &other.re, &self.im + &other.im)
    }
}

impl Sub for &Gaussian {
    type Output = Gaussian;
    fn sub(self, other: &Gaussian) -> Gaussian {
        Gaussian::new(&self.re - &other.re, &self.im - &other.im)
    }
}

impl Mul for &Gaussian {
    type Output = Gaussian;
    fn mul(self, other: &Gaussian) -> Gaussian {
        if other.is_real() {
            return self.scaled(&other.re);
        }
        let product = |a: &Rational, b: &Rational| Rational::from(a * b);
        Gaussian {
            re: product(&self.re, &other.re) - product(&self.im, &other.im),
            im: product(&self.re, &other.im) + product(&self.im, &other.re),
        }
    }
}

impl Neg for Gaussian {
    type Output = Gaussian;
    fn neg(self) -> Gaussian {
        Gaussian {
            re: -self.re,
            im: -self.im,
        }
    }
}

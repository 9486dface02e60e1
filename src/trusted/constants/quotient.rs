//! An exact fraction, held as the factors of its numerator and denominator.
//!
//! A gcd would cost more than the rest of a proof, and even the products are rarely needed: bounds
//! from the leading bits decide nearly every comparison.

use rug::{Float, Integer, Rational};
use smallvec::SmallVec;

use crate::trusted::number::Magnitude;

/// No factor is negative, and none of the denominator's is zero.
#[derive(Clone, Debug)]
pub struct Quotient {
    numerator: SmallVec<[Integer; 4]>,
    denominator: SmallVec<[Integer; 4]>,
}

fn ratio_upper(numerator: &[Integer], denominator: &[Integer]) -> Magnitude {
    let product = numerator
        .iter()
        .map(Magnitude::integer_upper)
        .reduce(Magnitude::mul_upper);
    denominator
        .iter()
        .map(Magnitude::integer_lower)
        .fold(product.unwrap_or(Magnitude::ONE), Magnitude::div_upper)
}

impl Quotient {
    pub(super) fn new(
        numerator: impl IntoIterator<Item = Integer>,
        denominator: impl IntoIterator<Item = Integer>,
    ) -> Self {
        Self {
            numerator: numerator.into_iter().collect(),
            denominator: denominator.into_iter().collect(),
        }
    }

    pub(super) fn times(mut self, other: Self) -> Self {
        self.numerator.extend(other.numerator);
        self.denominator.extend(other.denominator);
        self
    }

    /// The value must not be zero.
    pub(super) fn reciprocal(self) -> Self {
        Self {
            numerator: self.denominator,
            denominator: self.numerator,
        }
    }

    /// The value must not be zero.
    pub(super) fn exceeds_one(&self) -> bool {
        ratio_upper(&self.denominator, &self.numerator) < Magnitude::ONE
            || self.upper() > Magnitude::ONE && self.to_rational() > 1
    }

    pub fn upper(&self) -> Magnitude {
        ratio_upper(&self.numerator, &self.denominator)
    }

    /// To about 250 bits, for display.
    pub fn approx(&self) -> Float {
        let product = |factors: &[Integer]| {
            factors
                .iter()
                .fold(Float::with_val(256, 1), |product, factor| product * factor)
        };
        product(&self.numerator) / product(&self.denominator)
    }

    pub fn to_rational(&self) -> Rational {
        let product = |factors: &[Integer]| factors.iter().product::<Integer>();
        (product(&self.numerator), product(&self.denominator)).into()
    }
}

impl From<Rational> for Quotient {
    fn from(value: Rational) -> Self {
        let (numerator, denominator) = value.into_numer_denom();
        Self::new([numerator], [denominator])
    }
}

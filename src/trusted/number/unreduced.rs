//! Numbers of Q(i) that are not kept in lowest terms.
//!
//! A gcd with a long numerator costs twenty times a product. Denominators mostly divide each other, so theirs costs a division; and
//! the power of two, which is all that a refined point has, costs a shift.

use rug::{Integer, Rational};

use super::Gaussian;

/// (`re` + i `im`) / (`odd` 2^`places`), with a positive `odd`.
#[derive(Clone)]
pub struct Unreduced {
    re: Integer,
    im: Integer,
    odd: Integer,
    places: usize,
}

impl Unreduced {
    pub fn new(value: &Gaussian) -> Self {
        let denominator = value.denominator();
        let whole =
            |part: &Rational| Integer::from(denominator.div_exact_ref(part.denom())) * part.numer();
        let places = denominator.find_one(0).unwrap_or(0) as usize;
        Self {
            re: whole(&value.re),
            im: whole(&value.im),
            odd: denominator >> places,
            places,
        }
    }

    pub fn zero() -> Self {
        Self {
            re: Integer::new(),
            im: Integer::new(),
            odd: 1.into(),
            places: 0,
        }
    }

    fn is_zero(&self) -> bool {
        self.re.is_zero() && self.im.is_zero()
    }

    pub fn times(&self, other: &Self) -> Self {
        if self.is_zero() || other.is_zero() {
            return Self::zero();
        }
        Self {
            re: Integer::from(&self.re * &other.re) - &self.im * &other.im,
            im: Integer::from(&self.re * &other.im) + &self.im * &other.re,
            odd: (&self.odd * &other.odd).into(),
            places: self.places + other.places,
        }
    }

    pub fn plus(mut self, mut other: Self) -> Self {
        if self.is_zero() {
            return other;
        }
        if self.odd != other.odd {
            let common = Integer::from(self.odd.gcd_ref(&other.odd));
            let factors = [&other, &self].map(|z| Integer::from(z.odd.div_exact_ref(&common)));
            for (z, factor) in [&mut self, &mut other].into_iter().zip(&factors) {
                z.re *= factor;
                z.im *= factor;
            }
            self.odd *= &factors[0];
        }
        let places = self.places.max(other.places);
        let (own, others) = (places - self.places, places - other.places);
        Self {
            re: (self.re << own) + (other.re << others),
            im: (self.im << own) + (other.im << others),
            odd: self.odd,
            places,
        }
    }

    pub fn reduced(&self) -> Gaussian {
        let part = |part: &Integer| Rational::from((part, &self.odd)) >> self.places;
        Gaussian::new(part(&self.re), part(&self.im))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sums_of_products_are_those_of_the_field() {
        let mut rng = fastrand::Rng::with_seed(4);
        let mut part = || Rational::from((rng.i8(-9..9), rng.u16(1..50) << rng.u8(..9)));
        for _ in 0..500 {
            let (mut sum, mut exact) = (Unreduced::zero(), Gaussian::default());
            for _ in 0..4 {
                let [a, b] = [(); 2].map(|()| Gaussian::new(part(), part()));
                let factor = Unreduced::new(&a);
                sum = sum.times(&factor).plus(Unreduced::new(&b).times(&factor));
                exact = &(&exact + &b) * &a;
                assert_eq!(sum.reduced(), exact);
            }
        }
    }
}

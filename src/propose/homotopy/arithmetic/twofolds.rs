//! Complex double-doubles in lanes, at about eight times the cost of doubles.

use super::Number;
use super::lanes::{Complexes, Mask, Reals};
use crate::trusted::number::{Gaussian, Twofold};

/// `high + low`.
#[derive(Clone, Copy)]
struct Part {
    high: Reals,
    low: Reals,
}

#[derive(Clone, Copy)]
pub struct Twofolds {
    re: Part,
    im: Part,
}

impl Part {
    const ZERO: Self = Self::splat(0.0, 0.0);

    #[inline(always)]
    const fn splat(high: f64, low: f64) -> Self {
        Self {
            high: Reals::splat(high),
            low: Reals::splat(low),
        }
    }

    #[inline(always)]
    fn negated(self) -> Self {
        Self {
            high: self.high.negated(),
            low: self.low.negated(),
        }
    }

    /// The error of adding the high parts is found exactly, and goes to the low part.
    #[inline(always)]
    fn add(&mut self, other: Self) {
        let sum = self.high + other.high;
        let share = sum - self.high;
        let lost = (self.high - (sum - share)) + (other.high - share);
        (self.high, self.low) = (sum, self.low + (lost + other.low));
    }

    #[inline(always)]
    fn times(self, other: Self) -> Self {
        let high = self.high * other.high;
        let error = self.high.mul_add(other.high, high.negated());
        let low = self
            .high
            .mul_add(other.low, self.low.mul_add(other.high, error));
        Self { high, low }
    }

    #[inline(always)]
    fn settled(self) -> Self {
        let mut sum = Self {
            high: self.high,
            ..Self::ZERO
        };
        sum.add(Self {
            high: self.low,
            ..Self::ZERO
        });
        sum
    }

    #[inline(always)]
    fn select(self, mask: &Mask, other: Self) -> Self {
        Self {
            high: self.high.or_else(mask, other.high),
            low: self.low.or_else(mask, other.low),
        }
    }
}

impl Twofolds {
    #[inline(always)]
    fn splat(z: &Twofold) -> Self {
        Self {
            re: Part::splat(z.high.re, z.low.re),
            im: Part::splat(z.high.im, z.low.im),
        }
    }

    #[inline(always)]
    fn negated(&self) -> Self {
        Self {
            re: self.re.negated(),
            im: self.im.negated(),
        }
    }
}

impl Number for Twofolds {
    const ZERO: Self = Self {
        re: Part::ZERO,
        im: Part::ZERO,
    };
    type Constant = Twofold;

    fn constant(value: &Gaussian) -> Twofold {
        Twofold::from_exact(value)
    }

    #[inline(always)]
    fn of(doubles: Complexes) -> Self {
        let mut number = Self::ZERO;
        (number.re.high, number.im.high) = (doubles.re, doubles.im);
        number
    }

    #[inline(always)]
    fn approx(&self) -> Complexes {
        Complexes::new(self.re.high, self.im.high)
    }

    fn read(&self, lane: usize) -> Twofold {
        Twofold {
            high: self.approx().get(lane),
            low: Complexes::new(self.re.low, self.im.low).get(lane),
        }
    }

    fn write(&mut self, lane: usize, value: Twofold) {
        (self.re.high.0[lane], self.re.low.0[lane]) = (value.high.re, value.low.re);
        (self.im.high.0[lane], self.im.low.0[lane]) = (value.high.im, value.low.im);
    }

    #[inline(always)]
    fn select(&self, mask: &Mask, other: &Self) -> Self {
        Self {
            re: self.re.select(mask, other.re),
            im: self.im.select(mask, other.im),
        }
    }

    #[inline(always)]
    fn add(&mut self, a: &Self) {
        self.re.add(a.re);
        self.im.add(a.im);
    }

    #[inline(always)]
    fn subtract(&mut self, a: &Self) {
        self.add(&a.negated());
    }

    #[inline(always)]
    fn add_product(&mut self, a: &Self, b: &Self) {
        self.re.add(a.re.times(b.re));
        self.im.add(a.re.times(b.im));
        self.re.add(a.im.negated().times(b.im));
        self.im.add(a.im.times(b.re));
    }

    #[inline(always)]
    fn subtract_product(&mut self, a: &Self, b: &Self) {
        self.add_product(&a.negated(), b);
    }

    #[inline(always)]
    fn add_multiple(&mut self, factor: &Twofold, a: &Self) {
        self.add_product(&Self::splat(factor), a);
    }

    #[inline(always)]
    fn add_real_multiple(&mut self, factor: &Twofold, a: &Self) {
        let factor = Self::splat(factor).re;
        self.re.add(factor.times(a.re));
        self.im.add(factor.times(a.im));
    }

    /// One step of Newton's method from the reciprocal in doubles.
    #[inline(always)]
    fn inverse(&self) -> Self {
        let rough = self.approx().reciprocal();
        let (mut inverse, mut residual) = (Self::of(rough), Self::of(Complexes::ONE));
        residual.subtract_product(self, &inverse);
        inverse.add(&Self::of(rough * residual.settled().approx()));
        inverse.settled()
    }

    #[inline(always)]
    fn settled(self) -> Self {
        Self {
            re: self.re.settled(),
            im: self.im.settled(),
        }
    }
}

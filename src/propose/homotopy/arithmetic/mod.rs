//! The numbers in which paths are tracked: several paths at a time, each in a lane of its own.

pub mod elementary;
pub mod lanes;
pub mod lu;
pub mod precise;
pub mod simd;
pub mod twofolds;

use num_complex::Complex64;

use crate::trusted::number::{Gaussian, Twofold};
use lanes::{Complexes, LANES, Mask, Reals};

/// A complex number in each lane. A sum must be [`settled`](Number::settled) before it is an operand.
pub trait Number: Clone {
    /// Only this many of the first lanes are used.
    const WIDTH: usize = LANES;
    /// Whether several sums fit the processor's registers at once.
    const IS_SMALL: bool = false;
    const ZERO: Self;
    /// A number that all lanes share.
    type Constant;

    fn constant(value: &Gaussian) -> Self::Constant;
    fn of(doubles: Complexes) -> Self;
    fn approx(&self) -> Complexes;
    fn read(&self, lane: usize) -> Twofold;
    fn write(&mut self, lane: usize, value: Twofold);
    /// This in the lanes of `mask`, and `other` elsewhere.
    fn select(&self, mask: &Mask, other: &Self) -> Self;

    fn add(&mut self, a: &Self);
    fn subtract(&mut self, a: &Self);
    fn add_product(&mut self, a: &Self, b: &Self);
    fn subtract_product(&mut self, a: &Self, b: &Self);
    fn add_multiple(&mut self, factor: &Self::Constant, a: &Self);
    /// The factor's imaginary part is zero.
    fn add_real_multiple(&mut self, factor: &Self::Constant, a: &Self);
    fn inverse(&self) -> Self;

    #[inline(always)]
    fn settled(self) -> Self {
        self
    }

    #[inline(always)]
    fn times(&self, other: &Self) -> Self {
        let mut product = Self::ZERO;
        product.add_product(self, other);
        product.settled()
    }
}

/// What elimination uses is not fused, which keeps the ends of the projective homotopies as they were released.
impl Number for Complexes {
    const IS_SMALL: bool = true;
    const ZERO: Self = Self::ZERO;
    type Constant = Complex64;

    fn constant(value: &Gaussian) -> Complex64 {
        value.approx()
    }

    #[inline(always)]
    fn of(doubles: Complexes) -> Self {
        doubles
    }

    #[inline(always)]
    fn approx(&self) -> Complexes {
        *self
    }

    fn read(&self, lane: usize) -> Twofold {
        self.get(lane).into()
    }

    fn write(&mut self, lane: usize, value: Twofold) {
        self.set(lane, value.high);
    }

    #[inline(always)]
    fn select(&self, mask: &Mask, other: &Self) -> Self {
        self.or_else(mask, *other)
    }

    #[inline(always)]
    fn add(&mut self, a: &Self) {
        *self += *a;
    }

    #[inline(always)]
    fn subtract(&mut self, a: &Self) {
        *self -= *a;
    }

    #[inline(always)]
    fn add_product(&mut self, a: &Self, b: &Self) {
        self.re = a.re.mul_add(b.re, (a.im * b.im).negated()) + self.re;
        self.im = a.re.mul_add(b.im, a.im * b.re) + self.im;
    }

    #[inline(always)]
    fn subtract_product(&mut self, a: &Self, b: &Self) {
        *self -= *a * *b;
    }

    #[inline(always)]
    fn add_multiple(&mut self, factor: &Complex64, a: &Self) {
        self.add_product(&Self::splat(*factor), a);
    }

    #[inline(always)]
    fn add_real_multiple(&mut self, factor: &Complex64, a: &Self) {
        let factor = Reals::splat(factor.re);
        (self.re, self.im) = (a.re.mul_add(factor, self.re), a.im.mul_add(factor, self.im));
    }

    #[inline(always)]
    fn inverse(&self) -> Self {
        self.reciprocal()
    }

    #[inline(always)]
    fn times(&self, other: &Self) -> Self {
        *self * *other
    }
}

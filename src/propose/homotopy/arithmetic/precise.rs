//! One complex number in MPFR, for the few paths that double-doubles cannot follow.

use num_complex::Complex64;
use rug::Float;

use super::Number;
use super::lanes::{Complexes, Mask};
use crate::trusted::number::{Gaussian, Twofold};

const BITS: u32 = 255;

/// The real and the imaginary part; zero may have none.
#[derive(Clone)]
pub struct Precise(Option<[Float; 2]>);

impl Precise {
    fn parts(&mut self) -> &mut [Float; 2] {
        self.0
            .get_or_insert_with(|| [(); 2].map(|()| Float::new(BITS)))
    }

    fn lifted(value: Twofold) -> Self {
        let part = |high: f64, low: f64| Float::with_val(BITS, high) + low;
        Self(Some([
            part(value.high.re, value.low.re),
            part(value.high.im, value.low.im),
        ]))
    }
}

impl Number for Precise {
    const WIDTH: usize = 1;
    const ZERO: Self = Self(None);
    type Constant = Self;

    fn constant(value: &Gaussian) -> Self {
        Self(Some(
            [&value.re, &value.im].map(|part| Float::with_val(BITS, part)),
        ))
    }

    fn of(doubles: Complexes) -> Self {
        Self::lifted(doubles.get(0).into())
    }

    fn approx(&self) -> Complexes {
        let doubles = |[re, im]: &[Float; 2]| Complex64::new(re.to_f64(), im.to_f64());
        Complexes::splat(self.0.as_ref().map_or(Complex64::ZERO, doubles))
    }

    fn read(&self, _: usize) -> Twofold {
        let (high, mut rest) = (self.approx(), self.clone());
        rest.subtract(&Self::of(high));
        Twofold {
            high: high.get(0),
            low: rest.approx().get(0),
        }
    }

    fn write(&mut self, _: usize, value: Twofold) {
        *self = Self::lifted(value);
    }

    fn select(&self, mask: &Mask, other: &Self) -> Self {
        if mask.has(0) { self } else { other }.clone()
    }

    fn add(&mut self, a: &Self) {
        for (own, part) in self.parts().iter_mut().zip(a.0.iter().flatten()) {
            *own += part;
        }
    }

    fn subtract(&mut self, a: &Self) {
        for (own, part) in self.parts().iter_mut().zip(a.0.iter().flatten()) {
            *own -= part;
        }
    }

    fn add_product(&mut self, a: &Self, b: &Self) {
        if let (Some([a, b]), Some([c, d]), [re, im]) = (&a.0, &b.0, self.parts()) {
            *re += a * c;
            *re -= b * d;
            *im += a * d;
            *im += b * c;
        }
    }

    fn subtract_product(&mut self, a: &Self, b: &Self) {
        self.subtract(&a.times(b));
    }

    fn add_multiple(&mut self, factor: &Self, a: &Self) {
        self.add_product(factor, a);
    }

    fn add_real_multiple(&mut self, factor: &Self, a: &Self) {
        if let (Some([factor, _]), Some([c, d]), [re, im]) = (&factor.0, &a.0, self.parts()) {
            *re += factor * c;
            *im += factor * d;
        }
    }

    fn inverse(&self) -> Self {
        let mut inverse = self.clone();
        let [re, im] = inverse.parts();
        let norm = Float::with_val(BITS, re.square_ref()) + &*im * &*im;
        *re /= &norm;
        *im /= -norm;
        inverse
    }
}

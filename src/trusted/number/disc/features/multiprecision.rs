//! Discs with MPFR midpoints.

use std::cmp::Ordering;

use rug::Float;

use super::twofolds;
use crate::trusted::number::disc::{Arithmetic, Bound};
use crate::trusted::number::{Gaussian, Magnitude, Scalar, Wide};

/// Exponents of parts stay within this, so that no product or sum leaves MPFR's own range.
const EXPONENT_RANGE: i32 = 1 << 27;

/// The precision in bits, at least 64.
#[derive(Clone, Copy)]
pub struct Multiprecision(pub u32);

/// `None` is the whole plane.
pub type Disc = Option<Bounded>;

#[derive(Clone, Debug)]
pub struct Bounded {
    pub mid: Wide,
    pub radius: Magnitude,
    /// At least |re| + |im| of `mid`.
    size: Magnitude,
}

impl Bounded {
    /// Whether this part of the midpoint is further from 0 than `margin` radii.
    pub(in crate::trusted::number::disc) fn is_clear(&self, part: &Float, margin: f64) -> bool {
        // The part is rounded up, by less than the margin is here.
        Magnitude::float_upper(part) > self.radius.mul_upper(Magnitude::new(margin.covered(3), 0))
    }

    pub fn widened(self, by: Magnitude) -> Self {
        Self {
            radius: self.radius.add_upper(by),
            ..self
        }
    }

    /// A disc in double-doubles that holds this one.
    pub fn in_twofolds(&self) -> Option<twofolds::Disc> {
        let (re, im) = (self.mid.re.to_rational()?, self.mid.im.to_rational()?);
        Some(twofolds::Twofolds.around(&re.into(), &im.into(), self.radius))
    }
}

fn disc(mid: Wide, radius: Magnitude) -> Disc {
    let in_range =
        |part: &Float| part.is_zero() || part.get_exp().is_some_and(|e| e.abs() < EXPONENT_RANGE);
    (in_range(&mid.re) && in_range(&mid.im)).then(|| Bounded {
        size: mid.modulus_upper(),
        mid,
        radius,
    })
}

impl Multiprecision {
    /// At least the error of `roundings` roundings in a sum of terms whose sizes add up to `size`.
    fn error_upper(self, size: Magnitude, roundings: usize) -> Magnitude {
        size.mul_upper(Magnitude::new(roundings as f64, 1 - i64::from(self.0)))
    }

    fn rounded_once(self, mid: Wide, radius: Magnitude) -> Disc {
        let mut disc = disc(mid, radius)?;
        disc.radius = radius.add_upper(self.error_upper(disc.size, 1));
        Some(disc)
    }
}

impl Arithmetic for Multiprecision {
    type Disc = Disc;
    type Number = Wide;
    type Bound = Magnitude;

    fn exact(&self, value: &Wide) -> Disc {
        disc(value.clone(), Magnitude::ZERO)
    }

    fn constant(&self, value: &Gaussian) -> Disc {
        self.rounded_once(Wide::from_exact(value, self.0), Magnitude::ZERO)
    }

    fn around(&self, re: &Scalar, im: &Scalar, radius: Magnitude) -> Disc {
        let mut mid = Wide::zero(self.0);
        mid.assign_parts(re, im);
        self.rounded_once(mid, radius)
    }

    fn dot<'a>(&self, pairs: impl Iterator<Item = (&'a Disc, &'a Disc)>) -> Disc {
        let (mut mid, mut scratch) = (Wide::zero(self.0), Float::new(self.0));
        let (mut size, mut spread, mut terms) = (Magnitude::ZERO, Magnitude::ZERO, 0);
        for (a, b) in pairs {
            let (a, b) = (a.as_ref()?, b.as_ref()?);
            mid.add_product(&a.mid, &b.mid, &mut scratch);
            size = size.add_upper(a.size.mul_upper(b.size));
            spread = spread.add_upper(a.size.mul_upper(b.radius));
            spread = spread.add_upper(a.radius.mul_upper(b.size.add_upper(b.radius)));
            terms += 1;
        }
        disc(mid, spread.add_upper(self.error_upper(size, 2 * terms + 1)))
    }

    fn modulus_upper(&self, disc: &Disc) -> Option<Magnitude> {
        let disc = disc.as_ref()?;
        Some(
            disc.mid
                .norm_squared_upper()
                .sqrt_upper()
                .add_upper(disc.radius),
        )
    }

    fn avoids_zero(&self, disc: &Disc, margin: f64) -> bool {
        disc.as_ref().is_some_and(|disc| {
            disc.is_clear(&disc.mid.re, margin) || disc.is_clear(&disc.mid.im, margin)
        })
    }

    fn real_sign(&self, disc: &Disc, margin: f64) -> Option<Ordering> {
        let disc = disc.as_ref()?;
        disc.mid
            .re
            .cmp0()
            .filter(|_| disc.is_clear(&disc.mid.re, margin))
    }

    fn sum_of_moduli_upper(&self, discs: impl Iterator<Item = Disc>) -> Option<Magnitude> {
        discs
            .map(|disc| disc.map(|disc| disc.size.add_upper(disc.radius)))
            .sum()
    }
}

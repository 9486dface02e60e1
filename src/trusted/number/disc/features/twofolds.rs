//! Discs with double-double midpoints. Overflow and underflow are as for [doubles](crate::trusted::number::disc::doubles).

use std::cmp::Ordering;

use crate::trusted::number::disc::{Arithmetic, Bound, doubles};
use crate::trusted::number::{Accumulator, Gaussian, Magnitude, Scalar, Twofold, power_of_two};

/// The unit roundoff of doubles.
const U: f64 = power_of_two(-53);

#[derive(Clone, Copy)]
pub struct Twofolds;

#[derive(Clone, Copy, Debug)]
pub struct Disc {
    pub(in crate::trusted::number::disc) mid: Twofold,
    pub(in crate::trusted::number::disc) radius: f64,
    /// At least |`mid`|, and at least the modulus of its high part.
    size: f64,
}

impl Disc {
    #[inline(always)]
    fn new(mid: Twofold, radius: f64) -> Self {
        let (re, im) = (mid.high.re.abs(), mid.high.im.abs());
        let (large, small) = if re < im { (im, re) } else { (re, im) };
        // The chord of a convex function lies above it, and sqrt 2 < 1.4143.
        let size = (large + 0.4143 * small).covered(3);
        Self { mid, radius, size }
    }

    /// With the error of [`Twofold::new`] added to the radius.
    fn converted(mid: Twofold, radius: f64) -> Self {
        Self::new(
            mid,
            (radius + mid.high.l1_norm() * power_of_two(-103)).covered(3),
        )
    }

    /// A disc in doubles that holds this one.
    pub fn in_doubles(&self) -> doubles::Disc {
        doubles::Disc::new(
            self.mid.high,
            (self.radius + self.mid.low.l1_norm()).covered(2),
        )
    }
}

impl Arithmetic for Twofolds {
    type Disc = Disc;
    type Number = Twofold;
    type Bound = f64;

    #[inline(always)]
    fn exact(&self, value: &Twofold) -> Disc {
        // The sum is exact, and restores the bound on the low part whatever the caller has done to it.
        let parts = [value.high, value.low].map(Twofold::from);
        Disc::new(parts[0].approx_sum(parts[1]), 0.0)
    }

    fn constant(&self, value: &Gaussian) -> Disc {
        match value.bits() <= 53 && value.denominator().is_power_of_two() {
            true => Disc::new(value.approx().into(), 0.0),
            false => Disc::converted(Twofold::from_exact(value), 0.0),
        }
    }

    fn around(&self, re: &Scalar, im: &Scalar, radius: Magnitude) -> Disc {
        Disc::converted(Twofold::new(re, im), radius.to_f64_upper())
    }

    #[inline(always)]
    fn dot<'a>(&self, pairs: impl Iterator<Item = (&'a Disc, &'a Disc)>) -> Disc {
        let (mut sum, mut size, mut spread, mut terms) = (Accumulator::default(), 0.0, 0.0, 0u32);
        for (a, b) in pairs {
            sum.add_product(&a.mid, &b.mid);
            size += a.size * b.size;
            spread += a.size * b.radius + a.radius * (b.size + b.radius);
            terms += 1;
        }
        // The moduli of the four real products of a pair add up to at most twice the sizes' product.
        let (mid, drift) = sum.finish();
        let rounding = drift * (3.25 * U) + size * (13.0 * U * U);
        Disc::new(mid, (spread + rounding).covered(terms + 8))
    }

    #[inline(always)]
    fn modulus_upper(&self, disc: &Disc) -> Option<f64> {
        Some((doubles::modulus_upper(disc.mid.high) + disc.radius).covered(2))
    }

    fn avoids_zero(&self, disc: &Disc, margin: f64) -> bool {
        doubles::avoids_zero(disc.mid.high, disc.radius, margin)
    }

    fn real_sign(&self, disc: &Disc, margin: f64) -> Option<Ordering> {
        let radius = (disc.radius + disc.mid.low.re.abs()).covered(1);
        doubles::real_sign(disc.mid.high, radius, margin)
    }

    #[inline(always)]
    fn sum_of_moduli_upper(&self, discs: impl Iterator<Item = Disc>) -> Option<Magnitude> {
        doubles::sum_upper(discs.map(|disc| disc.size + disc.radius))
    }
}

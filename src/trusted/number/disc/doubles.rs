//! Discs in hardware doubles.
//!
//! With u = 2^-53, an operation has relative error at most u, or for a product that underflows an
//! absolute error below 2^-1074. Fusing a product with a sum only removes a rounding, so the bounds
//! hold either way. An overflow leaves an infinity or a NaN in `size` or `radius`, which every later
//! sum and product keeps.

use std::cmp::Ordering;

use num_complex::Complex64;

use super::{Arithmetic, Bound};
use crate::trusted::number::{Gaussian, Magnitude, Scalar};

/// 2u.
const EPSILON: f64 = f64::EPSILON;

#[derive(Clone, Copy)]
pub struct Doubles;

#[derive(Clone, Copy, Debug)]
pub struct Disc {
    pub(super) mid: Complex64,
    pub(super) radius: f64,
    /// |re| + |im| of `mid`, rounded once.
    size: f64,
}

impl Disc {
    #[inline]
    pub(super) fn new(mid: Complex64, radius: f64) -> Self {
        Self {
            mid,
            radius,
            size: mid.re.abs() + mid.im.abs(),
        }
    }
}

/// At least |z|, and infinite or NaN if a part is.
#[inline(always)]
pub(super) fn modulus_upper(z: Complex64) -> f64 {
    let (re, im) = (z.re.abs(), z.im.abs());
    let (large, small) = if re < im { (im, re) } else { (re, im) };
    let ratio = if small == 0.0 { 0.0 } else { small / large };
    (large * (1.0 + ratio * ratio).sqrt()).covered(6)
}

/// At least the exact sum of these, each of which has been rounded once.
#[inline(always)]
pub(super) fn sum_upper(parts: impl Iterator<Item = f64>) -> Option<Magnitude> {
    let (sum, terms) = parts.fold((0.0, 0), |(sum, terms), part| (sum + part, terms + 1));
    sum.covered(terms + 2).magnitude()
}

/// Whether the larger part of `mid` exceeds `margin` radii.
pub(super) fn avoids_zero(mid: Complex64, radius: f64, margin: f64) -> bool {
    mid.is_finite() && mid.re.abs().max(mid.im.abs()) > (radius * margin).covered(3)
}

pub(super) fn real_sign(mid: Complex64, radius: f64, margin: f64) -> Option<Ordering> {
    (mid.is_finite() && avoids_zero(mid.re.into(), radius, margin)).then(|| mid.re.total_cmp(&0.0))
}

impl Doubles {
    /// A bound on the sum of the squared moduli of one point from each disc, if a finite one is known.
    /// With m the midpoint and r the radius, (|m| + r)^2 <= |m|^2 + (2 `size` + r) r.
    #[inline]
    pub fn sum_of_squares_upper<'a>(
        &self,
        discs: impl Iterator<Item = &'a Disc>,
    ) -> Option<Magnitude> {
        sum_upper(discs.map(|disc| {
            (disc.mid.norm_sqr() + (2.0 * disc.size + disc.radius) * disc.radius).covered(5)
        }))
    }
}

impl Arithmetic for Doubles {
    type Disc = Disc;
    type Number = Complex64;
    type Bound = f64;

    #[inline]
    fn exact(&self, value: &Complex64) -> Disc {
        Disc::new(*value, 0.0)
    }

    fn constant(&self, value: &Gaussian) -> Disc {
        self.around(
            &value.re.clone().into(),
            &value.im.clone().into(),
            Magnitude::ZERO,
        )
    }

    #[inline]
    fn around(&self, re: &Scalar, im: &Scalar, radius: Magnitude) -> Disc {
        let mid = Complex64::new(re.approx(), im.approx());
        let radius = match (re, im) {
            (Scalar::Double(_), Scalar::Double(_)) => radius.to_f64_upper(),
            _ => {
                let error =
                    (Scalar::approx_error_upper(mid.re) + Scalar::approx_error_upper(mid.im)) / 4.0;
                (radius.to_f64_upper() + error).covered(3)
            }
        };
        Disc::new(mid, radius)
    }

    #[inline]
    fn dot<'a>(&self, pairs: impl Iterator<Item = (&'a Disc, &'a Disc)>) -> Disc {
        let (mut mid, mut size, mut spread, mut terms) = (Complex64::default(), 0.0, 0.0, 0u32);
        for (a, b) in pairs {
            mid += a.mid * b.mid;
            size += a.size * b.size;
            spread += a.size * b.radius + a.radius * (b.size + b.radius);
            terms += 1;
        }
        // Each real product passes through at most terms + 1 roundings, so the errors of the two
        // parts of `mid` add up to less than (terms + 2) u times the exact `size`.
        let rounding = size * ((f64::from(terms) + 2.0) * (EPSILON / 2.0));
        Disc::new(mid, (spread + rounding).covered(terms + 6))
    }

    #[inline]
    fn modulus_upper(&self, disc: &Disc) -> Option<f64> {
        Some((modulus_upper(disc.mid) + disc.radius).covered(1))
    }

    fn avoids_zero(&self, disc: &Disc, margin: f64) -> bool {
        avoids_zero(disc.mid, disc.radius, margin)
    }

    fn real_sign(&self, disc: &Disc, margin: f64) -> Option<Ordering> {
        real_sign(disc.mid, disc.radius, margin)
    }

    #[inline]
    fn sum_of_moduli_upper(&self, discs: impl Iterator<Item = Disc>) -> Option<Magnitude> {
        sum_upper(discs.map(|disc| disc.size + disc.radius))
    }
}

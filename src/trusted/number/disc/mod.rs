//! Complex interval arithmetic, with a disc for each interval.
//!
//! A midpoint is computed with rounding to nearest. Its radius covers the operands' radii and the
//! worst case of that rounding, and is itself rounded up.

mod bound;
mod doubles;
mod features;
#[cfg(test)]
mod tests;

use std::cmp::Ordering;

pub use bound::Bound;
pub use doubles::Doubles;
pub use features::functions::Function;
pub use features::multiprecision::{Disc, Multiprecision};
pub use features::twofolds::Twofolds;

use super::{Gaussian, Magnitude, Scalar};

/// Every disc returned holds every exact result. After an overflow that is the whole plane.
pub trait Arithmetic {
    type Disc: Clone;
    /// A floating-point complex number.
    type Number;
    /// The numbers in which radii are kept.
    type Bound: Bound;

    fn exact(&self, value: &Self::Number) -> Self::Disc;
    fn constant(&self, value: &Gaussian) -> Self::Disc;
    /// The points within `radius` of `re + i im`.
    fn around(&self, re: &Scalar, im: &Scalar, radius: Magnitude) -> Self::Disc;
    /// A sum of products.
    fn dot<'a>(&self, pairs: impl Iterator<Item = (&'a Self::Disc, &'a Self::Disc)>) -> Self::Disc
    where
        Self::Disc: 'a;
    /// A close bound on the modulus of every point of the disc, if a finite one is known.
    fn modulus_upper(&self, disc: &Self::Disc) -> Option<Self::Bound>;
    /// Whether the midpoint is further from 0 than `margin` >= 1 radii.
    fn avoids_zero(&self, disc: &Self::Disc, margin: f64) -> bool;
    /// The sign of the midpoint's real part, if that is further from 0 than `margin` >= 1 radii.
    fn real_sign(&self, disc: &Self::Disc, margin: f64) -> Option<Ordering>;
    /// A bound on the sum of the moduli of one point from each disc, if a finite one is known.
    fn sum_of_moduli_upper(&self, discs: impl Iterator<Item = Self::Disc>) -> Option<Magnitude>;
}

//! That a regular root of a rounded copy is near a root of each of its originals.
//!
//! Let F + E be an original, and |J(x)^-1 E| <= epsilon within R <= 1 / (3 gamma) of x. At distance t <= R from x,
//! J(x)^-1 (F + E)(y) differs from y - x by at most beta + epsilon + gamma t^2 / (1 - gamma t) <= beta + epsilon + t / 2.
//! That is less than t if 2 (beta + epsilon) < r <= t. By Rouché's theorem the original then has one root within r of x,
//! which is regular, and no other within R.

use rug::Rational;

use super::isolation::is_short;
use crate::trusted::constants::{Calculator, Inverse};
use crate::trusted::number::{Magnitude, Point};
use crate::trusted::system::features::originals::Originals;

/// What is true of one regular root of every original.
pub struct Persistent {
    /// It is within this distance r of the center, and every other root is further than 3r + `reach`.
    pub radius: Magnitude,
    pub is_real: Option<bool>,
}

/// `calculator` is the copy's, and `center` is finite.
pub fn root(
    calculator: &mut Calculator,
    originals: &Originals,
    center: &Point,
    reach: Magnitude,
) -> Option<Persistent> {
    if !originals.extend(calculator.exact().system) {
        return None;
    }
    let (x, constants) = (center.to_exact(), calculator.constants(center)?);
    let inverse = Inverse::new(calculator.exact(), &x)?;
    let drift = |radius: Magnitude| {
        let deviations = originals.deviations(center, radius).into_iter();
        let weights = Vec::from_iter(deviations.map(Magnitude::to_rational));
        let square = inverse.largest_weighted_row_sum(&weights).square() * x.len();
        let epsilon = Magnitude::rational_upper(&square).sqrt_upper();
        epsilon.add_upper(constants.beta_squared.upper().sqrt_upper())
    };
    // At a center that no error moves, such as the origin, any small radius will do.
    let radius = drift(reach).shifted(2).max(Magnitude::ONE.shifted(-1024));
    let outer = radius.shifted(2).add_upper(reach);
    if drift(outer).shifted(1) >= radius || !is_short(outer, constants.gamma_squared.upper()) {
        return None;
    }
    // As for a ball: unless no real point is within r, the conjugate of the root is within 3r.
    let height: Rational = x.into_iter().map(|z| z.im.square()).sum();
    let is_real = match height > radius.to_rational().square() {
        true => Some(false),
        false => originals.are_real().then_some(true),
    };
    Some(Persistent { radius, is_real })
}

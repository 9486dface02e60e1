//! Krawczyk's test as certificate format 1 states it, on the expanded polynomials.

use rug::Rational;
use rug::ops::Pow;

use super::REACH;
use crate::trusted::constants::{ExactSystem, Inverse};
use crate::trusted::number::{Gaussian, Magnitude, Point};
use crate::trusted::proof::Ball;
use crate::trusted::system::Polynomial;

/// The ball with this center and radius, if the test holds in exact arithmetic with Y = J(x)^-1.
///
/// Let a_k = |Re x_k| + |Im x_k|, and let g+ be g with each coefficient c replaced by |Re c| + |Im c|.
/// On P, |g(y) - g(x)| <= g+(a + 6r) - g+(a). That bounds the entries of J(y) - J(x), and so theta.
pub fn check(exact: &ExactSystem, center: Point, radius: Magnitude) -> Option<Ball> {
    let expansion = exact.system.expansion().ok()?;
    let (x, r) = (center.to_exact(), radius.to_rational());
    let inverse = Inverse::new(exact, &x)?;
    let near: Vec<Rational> = x.iter().map(Gaussian::modulus_upper).collect();
    let far: Vec<Rational> = near.iter().map(|a| r.clone() * REACH + a).collect();
    let change = |g: &Polynomial| -> Rational {
        let changes = g.terms().map(|(monomial, coefficient)| {
            let at = |a: &[Rational]| {
                monomial
                    .powers()
                    .map(|(k, e)| a[k].clone().pow(e))
                    .product::<Rational>()
            };
            (at(&far) - at(&near)) * coefficient.modulus_upper()
        });
        changes.sum()
    };
    let changes: Vec<Rational> = exact
        .derivatives(expansion)
        .iter()
        .map(|row| row.iter().map(change).sum())
        .collect();
    let theta = inverse.largest_weighted_row_sum(&changes);
    let holds =
        inverse.step_norm_squared() * 4u32 <= r.square() && theta.square() * (4 * x.len()) <= 1;
    holds.then(|| Ball::proved(center, radius))
}

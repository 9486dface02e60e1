//! Smale's alpha-theory.

use rug::Rational;

use super::ball::{Ball, RADIUS_BITS};
use crate::trusted::constants::{Calculator, Constants, Gamma};
use crate::trusted::number::{Magnitude, Point};

/// Whether alpha < (13 - 3 sqrt 17) / 4, so that Newton's method converges quadratically from the
/// point to a root within 2 beta of it.
pub fn is_approximate_solution(constants: &Constants) -> bool {
    let (beta, gamma) = (&constants.beta_squared, &constants.gamma_squared);
    // Lowest terms are dear, so a short bound is tried first.
    let upper = beta.upper().mul_upper(gamma.upper());
    is_below_threshold(upper.max(Magnitude::ONE.shifted(-8)).to_rational())
        || is_below_threshold(beta.to_rational() * gamma.to_rational())
}

pub(super) fn is_below_threshold(alpha_squared: Rational) -> bool {
    let margin: Rational = 161 - 8 * alpha_squared;
    margin.is_positive() && margin.square() > 25857
}

/// Whether r >= 2 beta and 40 r gamma < 1, which make a [`Ball`] of radius r.
///
/// They give alpha < 1/80, so there is a root within 2 beta. Since alpha < 0.03, Newton's method
/// goes to that same root from everywhere within 1 / (20 gamma), which exceeds 2r. And since
/// alpha < 1/80, gamma at the root is at most 1.2 times gamma here, so no other root is within
/// 1 / (6 gamma) > 4r of the root.
fn isolates(constants: &Constants, radius: Magnitude) -> bool {
    let Constants {
        beta_squared,
        gamma_squared,
    } = constants;
    let holds_root = beta_squared.upper().sqrt_upper().shifted(1) <= radius
        || beta_squared.to_rational() * 4u32 <= radius.to_rational().square();
    let bound = gamma_squared
        .upper()
        .sqrt_upper()
        .mul_upper(radius)
        .mul_upper(Magnitude::new(40.0, 0));
    // Far above 1 the rounding cannot matter, and the exact test is skipped.
    let is_alone = bound < Magnitude::ONE
        || bound < Magnitude::new(2.0, 0)
            && gamma_squared.to_rational() * radius.to_rational().square() * 1600u32 < 1;
    holds_root && is_alone
}

/// The constants at `center`, with the ball of radius just over 2 beta if they prove it. `None` if
/// there are no constants.
pub fn prove(calculator: &mut Calculator, center: Point) -> Option<(Constants, Option<Ball>)> {
    let constants = calculator.constants(&center)?;
    let twice_beta = constants.beta_squared.upper().sqrt_upper().shifted(1);
    // A checker bounds the constants of an expression in its own way, so both tests leave it room.
    let (radius, room) = match calculator.gamma() {
        Gamma::Norm => (twice_beta, 0),
        Gamma::Expression => (twice_beta.add_upper(twice_beta.shifted(-4)), 1),
    };
    let radius = radius.shortened_upper(RADIUS_BITS);
    let holds =
        isolates(&constants, radius) && (room == 0 || isolates(&constants, radius.shifted(room)));
    Some((constants, holds.then(|| Ball::proved(center, radius))))
}

/// The ball with this center and radius, if the constants at the center prove it.
pub fn check(calculator: &mut Calculator, center: Point, radius: Magnitude) -> Option<Ball> {
    let is_rounded = calculator.gamma() == Gamma::Expression;
    let mut holds = |is_careful| {
        let constants = calculator.constants_for(&center, radius, is_careful);
        constants.is_some_and(|constants| isolates(&constants, radius))
    };
    (holds(false) || is_rounded && holds(true)).then(|| Ball::proved(center, radius))
}

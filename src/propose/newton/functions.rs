//! Newton's method for a system with functions.

use rug::Rational;

use super::multiprecision::MAX_STEPS;
use super::{Estimator, Limits, Stall};
use crate::trusted::constants::features::functions::Linearization;
use crate::trusted::number::{Gaussian, Magnitude, Point};

/// On the grid with this many places, the last of which is set in the first part. The length of a point tells a proof how
/// closely to enclose the functions, and a root such as 0 would have none.
fn rounded(x: impl Iterator<Item = Gaussian>, places: i64) -> Option<Point> {
    let places = i32::try_from(places).ok()?;
    let mut x = Vec::from_iter(x.map(|z| z.rounded(places)));
    if (x[0].re.clone() << places).numer().is_even() {
        x[0].re += Rational::from(1) >> places;
    }
    Some(Point::from_exact(x))
}

/// As [`WideNewton::converge`](super::WideNewton::converge).
pub(super) fn converge(
    estimator: &Estimator,
    start: &Point,
    (places, caution): (i64, i64),
    limits: Option<Limits>,
) -> Result<Point, Stall> {
    let (mut point, mut wanted) = (start.clone(), places.max(64));
    for _ in 0..MAX_STEPS {
        let linear =
            Linearization::new(estimator.system, &point, wanted + 8).ok_or(Stall::Precision)?;
        let (gamma, norm) = (
            linear.gamma(None).ok_or(Stall::Precision)?,
            point.norm_upper(),
        );
        let before = std::mem::replace(
            &mut wanted,
            (estimator.places(gamma, norm) + 2).max(places + 2) + caution,
        );
        if limits.is_some_and(|limits| wanted + Estimator::whole_bits(gamma, norm) > limits.bits) {
            return Err(Stall::Precision);
        }
        let is_last = wanted <= before + 6
            && gamma
                .mul_upper(linear.step_upper().pow_upper(2))
                .shifted(wanted + 2)
                < Magnitude::ONE;
        let next = point
            .to_exact()
            .into_iter()
            .zip(&linear.step)
            .map(|(x, step)| &x - step);
        point =
            rounded(next, if is_last { wanted } else { wanted + 32 }).ok_or(Stall::Precision)?;
        if limits.is_some_and(|limits| point.distance_upper(start) > limits.distance) {
            return Err(Stall::TooFar);
        } else if is_last {
            return Ok(point);
        }
    }
    Err(Stall::NoConvergence)
}

//! Krawczyk's test for a system with functions.

use super::{Proved, REACH};
use crate::trusted::constants::features::functions::{Linearization, usual_places};
use crate::trusted::number::{Magnitude, Point};
use crate::trusted::proof::ball::{Ball, RADIUS_BITS};
use crate::trusted::system::System;

/// The radius has the room that a certificate's test needs.
pub fn prove(system: &System, center: &Point) -> Proved {
    let linear = Linearization::new(system, center, usual_places(center))?;
    let radius = linear
        .step_upper()
        .mul_upper(Magnitude::new(3.25, 0))
        .shortened_upper(RADIUS_BITS);
    let theta = linear.theta(radius.mul_upper(Magnitude::new(REACH.into(), 0)))?;
    let holds = theta
        .pow_upper(2)
        .mul_upper(Magnitude::new(system.dimension() as f64, 2))
        <= Magnitude::ONE;
    let gamma = linear.gamma(None)?;
    holds.then(|| (Ball::proved(center.clone(), radius), gamma))
}

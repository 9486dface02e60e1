//! A candidate that has no regular root may have an exact singular one.

use std::collections::HashMap;

use super::{Failure, Outcome, Prover, Settings};
use crate::propose::newton::{Limits, exact_point};
use crate::trusted::number::{Gaussian, Magnitude, Point};
use crate::trusted::proof::Ball;
use crate::trusted::proof::features::multiplicity::{self, Fault};
use crate::trusted::system::Part;

/// The most points whose results are remembered. Many paths end at one.
const REMEMBERED: usize = 64;

pub type Known = HashMap<Vec<Gaussian>, Result<Ball, Failure>>;

impl Prover<'_> {
    /// Newton's method can run past a singular root to a regular one that is further away.
    pub(super) fn nearer_singular_outcome(
        &mut self,
        given: &Point,
        regular: &Ball,
    ) -> Option<Outcome> {
        let limits = Limits {
            distance: regular.center().distance_upper(given).shifted(-1),
            ..self.limits(given)
        };
        let center = exact_point::nearby(&self.system.program, given, limits)?;
        Some(Outcome::singular(self.singular_ball(center).ok()?, given))
    }

    pub(super) fn singular_outcome(&mut self, given: &Point, regular: Outcome) -> Outcome {
        let Err(
            failure @ (Failure::Singular
            | Failure::FailsAsGiven
            | Failure::TooFar
            | Failure::Precision
            | Failure::NoConvergence),
        ) = regular.ball
        else {
            return regular;
        };
        let mut limits = self.limits(given);
        if self.settings.roams {
            limits = Limits {
                distance: given
                    .norm_upper()
                    .add_upper(Magnitude::ONE)
                    .max(limits.distance),
                ..limits
            };
        }
        let center = exact_point::find(&self.system.program, given, limits, self.settings.as_given);
        let failure = match (center.map(|center| self.singular_ball(center)), failure) {
            (Some(Ok(ball)), _) => return Outcome::singular(ball, given),
            (Some(Err(Failure::NoExactRoot)), _)
            | (None, Failure::FailsAsGiven | Failure::TooFar) => failure,
            (Some(Err(failure)), _) => failure,
            (None, _) => Failure::NoExactRoot,
        };
        Outcome {
            ball: Err(failure),
            ..regular
        }
    }

    fn singular_ball(&mut self, center: Point) -> Result<Ball, Failure> {
        if self.singular.len() >= REMEMBERED {
            self.singular.clear();
        }
        let (system, share) = (
            self.system,
            self.settings.max_precision / Settings::default().max_precision,
        );
        let work = (multiplicity::WORK * u64::from(share.max(1))).min(multiplicity::MOST_WORK);
        let prove = |x: &Vec<Gaussian>| {
            if system
                .stated_program(Part::Divisors)
                .exact_values(x)
                .iter()
                .any(Gaussian::is_zero)
            {
                return Err(Failure::Pole);
            }
            // No isolated root has a multiplicity above Bezout's number.
            multiplicity::prove(system, center.clone(), &system.bezout_number(), work).map_err(
                |fault| match fault {
                    Fault::NotSingular => Failure::NoExactRoot,
                    // The square system's roots may lie on a curve that the other equations cut.
                    Fault::Exceeds if system.overdetermined.is_none() => Failure::NotIsolated,
                    Fault::Exceeds | Fault::TooLarge => Failure::IsolationUndecided,
                },
            )
        };
        self.singular
            .entry(center.to_exact())
            .or_insert_with_key(prove)
            .clone()
    }
}

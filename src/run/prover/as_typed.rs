//! The slow route, for a candidate that hardware cannot bring to a proof. It starts from what is known at the candidate as typed.

use super::{Evidence, Failure, Proof, Prover};
use crate::trusted::constants::Constants;
use crate::trusted::constants::features::functions::most_precision;
use crate::trusted::constants::features::glance::{Blind, Glance};
use crate::trusted::number::{Magnitude, Point};
use crate::trusted::proof::features::nearby;
use crate::trusted::proof::{Ball, Method, alpha};

/// The bits of a point times the sum of the degrees, beyond which the primes of the tuned kernel do not reach.
const LONG: u64 = 1 << 17;

/// The same times the square of the dimension, beyond which exact constants take more than some hundredths of a second.
const DEAR: u64 = 1 << 21;

/// A proof, and whether the candidate needed refinement.
type Attempt = Result<(Proof, bool), Failure>;

impl Prover<'_> {
    /// With the constants at the candidate, if they were computed.
    pub(super) fn as_typed(&mut self, given: &Point) -> (Attempt, Option<Evidence>) {
        let exact = self.settings.exact_constants;
        let short = (!exact).then(|| nearby::stand_in(&mut self.calculator, given));
        let short = short.flatten().map(|short| short.0);
        if short.is_none()
            && !exact
            && let Some(attempt) = self.at_a_glance(given)
        {
            return (attempt, None);
        }
        let start = short.as_ref().unwrap_or(given);
        let Some((constants, ball)) = alpha::prove(&mut self.calculator, start.clone()) else {
            return match self.calculator.decides_at(start) {
                true => (Err(Failure::Singular), None),
                false => (self.by_longer_points(given), None),
            };
        };
        let evidence = Evidence::new(&constants, exact);
        let evidence = match short {
            Some(_) => evidence.widened(),
            None => evidence,
        };
        (
            self.by_exact_constants(given, start, constants, ball),
            Some(evidence),
        )
    }

    /// Does without constants that are dear, if the tests at the candidate are proved to fail whatever they are.
    fn at_a_glance(&mut self, given: &Point) -> Option<Attempt> {
        let degrees: u64 = self.system.degrees.iter().copied().map(u64::from).sum();
        let length = u64::from(given.bits()) * degrees;
        if length <= LONG.max(DEAR / (given.dimension() as u64).pow(2)) {
            return None;
        }
        let (beta_lower, failure) = match Glance::new(&self.calculator, given) {
            Err(Blind::Singular) => return Some(Err(Failure::Singular)),
            Err(Blind::Range) => (Magnitude::ZERO, Failure::Precision),
            Ok(mut glance) => {
                let fails = glance.fails_alpha_test(&mut self.calculator)
                    && (self.settings.method == Method::Alpha || glance.fails_krawczyk_test());
                fails.then_some((glance.beta_lower, Failure::FailsAsGiven))?
            }
        };
        let limits = self.limits(given);
        Some(if self.settings.as_given {
            Err(failure)
        } else if beta_lower > limits.distance {
            Err(Failure::TooFar)
        } else {
            self.by_newton(given, Some(limits))
                .map(|proof| (proof, true))
        })
    }

    /// The length of a point says how closely functions are enclosed. It is doubled while they stay within `--max-precision`.
    fn by_longer_points(&mut self, given: &Point) -> Attempt {
        let (limits, mut places) = (self.limits(given), i64::from(given.bits()).max(64));
        while self.system.has_functions() && !self.settings.as_given {
            places *= 2;
            if most_precision(places) > limits.bits {
                break;
            }
            let center = self.wide.converge(given, places, 0, Some(limits));
            if let Some(proof) = center.ok().and_then(|center| self.judge(center, 0)) {
                return Ok((proof, true));
            }
        }
        Err(Failure::Precision)
    }

    /// From the exact constants at the candidate, or at a `start` that stands in for it.
    fn by_exact_constants(
        &mut self,
        given: &Point,
        start: &Point,
        constants: Constants,
        ball: Option<Ball>,
    ) -> Attempt {
        let (beta, gamma) = (
            constants.beta_squared.upper().sqrt_upper(),
            constants.gamma_squared.upper().sqrt_upper(),
        );
        let passes = ball.is_some()
            || beta.mul_upper(gamma) < Magnitude::ONE && alpha::is_approximate_solution(&constants);
        if let (Method::Alpha, Some(ball)) = (self.settings.method, ball) {
            return Ok((
                Proof {
                    ball,
                    gamma,
                    constants: Some(constants),
                },
                false,
            ));
        }
        let limits = self.limits(given);
        let by_newton = if passes {
            // Convergence is proved, so no limit applies: the work is bounded by the size of gamma.
            self.by_newton(start, None)
        } else if self.settings.as_given {
            Err(Failure::FailsAsGiven)
        } else if beta > limits.distance {
            Err(Failure::TooFar)
        } else if self.probe.creeps(start, beta, limits).is_some() {
            Err(Failure::NoConvergence)
        } else {
            self.by_newton(start, Some(limits))
        };
        match (by_newton, self.settings.method) {
            (Ok(proof), _) => Ok((proof, !passes)),
            // Krawczyk's test can hold at a point where the alpha test does not.
            (Err(failure), Method::Krawczyk) => {
                Ok((self.judge_as_typed(given).ok_or(failure)?, false))
            }
            (Err(failure), _) => Err(failure),
        }
    }
}

//! The tests of a certificate, on a center and a radius that it states.

use super::Rounded;
use crate::trusted::constants::{Calculator, Gamma, Kernel};
use crate::trusted::number::{Magnitude, Point};
use crate::trusted::proof::features::krawczyk;
use crate::trusted::proof::features::vanishing::Zeros;
use crate::trusted::proof::{Answers, Asked, Ball, Divisors, Examiner, Method, alpha};
use crate::trusted::system::System;

/// One thread's checker for a certificate of one format and method.
#[derive(Clone)]
pub struct Checker<'a> {
    calculator: Calculator<'a>,
    method: Method,
    rounded: Option<Box<Rounded<'a>>>,
    divisors: Divisors<'a>,
    examiner: Examiner<'a>,
}

impl<'a> Checker<'a> {
    /// `basis` is [`Gamma::Norm`] for format 1.
    pub fn new(system: &'a System, basis: Gamma, method: Method, kernel: Kernel) -> Self {
        Self {
            calculator: Calculator::new(system, kernel, basis),
            method,
            rounded: match method {
                Method::Krawczyk => Rounded::new(system, basis, kernel),
                _ => None,
            },
            divisors: Divisors::new(system, basis),
            examiner: Examiner::new(system),
        }
    }

    /// See [`Calculator::pair_conjugates`].
    pub fn pair_conjugates(&mut self) {
        self.calculator.pair_conjugates();
    }

    /// The ball, if its root is proved. Exact arithmetic decides what the intervals do not.
    pub fn ball(&mut self, center: Point, radius: Magnitude) -> Option<Ball> {
        let quick = self
            .rounded
            .as_mut()
            .and_then(|rounded| rounded.check(&center, radius));
        quick.or_else(|| match (self.method, self.calculator.gamma()) {
            (Method::Krawczyk, Gamma::Norm) => {
                krawczyk::check(self.calculator.exact(), center, radius)
            }
            _ => alpha::check(&mut self.calculator, center, radius),
        })
    }

    pub fn has_no_pole(&mut self, ball: &Ball, leaves_room: bool) -> bool {
        self.divisors.are_nonzero_on(ball, leaves_room)
    }

    pub fn answers(&mut self, ball: &Ball, asked: Asked, zeros: &Zeros) -> Answers {
        self.examiner.answers(ball, asked, zeros, false)
    }

    /// A ball about this center that passes the test with room to spare, if exact arithmetic finds one,
    /// with a bound on gamma.
    pub fn find_ball(&mut self, center: Point) -> Option<(Ball, Magnitude)> {
        let (constants, ball) = alpha::prove(&mut self.calculator, center)?;
        let ball = ball?;
        let ball = self.ball(ball.center().clone(), ball.radius())?;
        Some((ball, constants.gamma_squared.upper().sqrt_upper()))
    }
}

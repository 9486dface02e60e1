//! The tests of a certificate, on a center and a radius that it states.

use num_complex::Complex64;

use crate::propose::numeric::{Approx, Evaluator};
use crate::trusted::constants::{Calculator, Gamma, Kernel};
use crate::trusted::number::{Magnitude, Point, Twofold};
use crate::trusted::proof::features::krawczyk::{self, Aim, Intervals};
use crate::trusted::proof::features::vanishing::Zeros;
use crate::trusted::proof::{Answers, Asked, Ball, Divisors, Examiner, Method, alpha};
use crate::trusted::system::System;

/// Intervals that decide a `box` quickly, and the evaluators that propose a matrix Y for them.
#[derive(Clone)]
struct Rounded<'a> {
    intervals: Intervals<'a>,
    doubles: Evaluator<'a, Complex64>,
    twofolds: Evaluator<'a, Twofold>,
}

fn approx_inverse<T: Approx>(evaluator: &mut Evaluator<T>, center: &Point) -> Vec<T> {
    evaluator.load(center.parts(), false);
    evaluator.linearize(true);
    evaluator.inverse().collect()
}

impl Rounded<'_> {
    fn check(&mut self, center: &Point, radius: Magnitude) -> Option<Ball> {
        let (aim, intervals) = (Aim::Check { radius }, &mut self.intervals);
        let inverse = approx_inverse(&mut self.doubles, center);
        let proved = intervals
            .in_doubles(center, &inverse, aim)
            .or_else(|| intervals.mixed(center, &inverse, aim))
            .or_else(|| {
                intervals.in_twofolds(center, &approx_inverse(&mut self.twofolds, center), aim)
            });
        proved.map(|proved| proved.0)
    }
}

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
    /// `basis` is [`Gamma::Norm`] for format 1. The textbook kernel takes no intervals.
    pub fn new(system: &'a System, basis: Gamma, method: Method, kernel: Kernel) -> Self {
        let rounded = || Rounded {
            intervals: Intervals::new(system, basis),
            doubles: Evaluator::new(&system.program),
            twofolds: Evaluator::new(&system.program),
        };
        Self {
            calculator: Calculator::new(system, kernel, basis),
            method,
            rounded: (method == Method::Krawczyk
                && kernel != Kernel::Textbook
                && !system.has_functions())
            .then(|| Box::new(rounded())),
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

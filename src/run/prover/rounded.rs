//! Interval tests at a given center, with the evaluators that propose a matrix Y for them.

use num_complex::Complex64;

use crate::propose::newton::{Estimator, WideNewton};
use crate::propose::numeric::{Approx, Evaluator};
use crate::trusted::constants::{Gamma, Kernel};
use crate::trusted::number::{Magnitude, Point, Twofold};
use crate::trusted::proof::Ball;
use crate::trusted::proof::features::krawczyk::{Aim, Intervals};
use crate::trusted::system::System;

#[derive(Clone)]
pub struct Rounded<'a> {
    intervals: Intervals<'a>,
    doubles: Evaluator<'a, Complex64>,
    twofolds: Evaluator<'a, Twofold>,
    wide: WideNewton<'a>,
}

fn approx_inverse<T: Approx>(evaluator: &mut Evaluator<T>, center: &Point) -> Vec<T> {
    evaluator.load(center.parts(), false);
    evaluator.linearize(true);
    evaluator.inverse().collect()
}

impl<'a> Rounded<'a> {
    /// The textbook kernel takes no intervals, and functions have their own.
    pub fn new(system: &'a System, basis: Gamma, kernel: Kernel) -> Option<Box<Self>> {
        (kernel != Kernel::Textbook && !system.has_functions()).then(|| {
            Box::new(Self {
                intervals: Intervals::new(system, basis),
                doubles: Evaluator::new(&system.program),
                twofolds: Evaluator::new(&system.program),
                wide: WideNewton::new(Estimator::by_bends(system, basis, 0)),
            })
        })
    }

    /// The ball, if the intervals show that it passes a certificate's test.
    pub fn check(&mut self, center: &Point, radius: Magnitude) -> Option<Ball> {
        let (aim, intervals) = (Aim::Check { radius }, &mut self.intervals);
        let inverse = approx_inverse(&mut self.doubles, center);
        let proved = intervals
            .in_doubles(center, &inverse, aim)
            .or_else(|| intervals.mixed(center, &inverse, aim))
            .or_else(|| {
                intervals.in_twofolds(center, &approx_inverse(&mut self.twofolds, center), aim)
            })
            .or_else(|| {
                let precision = self.wide.interval_precision(center, 0)?;
                let inverse = self.wide.inverse(center, precision)?;
                intervals.in_mpfr(center, &inverse, precision, aim)
            });
        proved.map(|proved| proved.0)
    }

    /// Whether they show that at most one root is within `reach` of `center`.
    pub fn is_injective(&mut self, center: &Point, reach: Magnitude) -> bool {
        let intervals = &mut self.intervals;
        intervals.is_injective(center, &approx_inverse(&mut self.doubles, center), reach)
            || intervals.is_injective_in_twofolds(
                center,
                &approx_inverse(&mut self.twofolds, center),
                reach,
            )
    }
}

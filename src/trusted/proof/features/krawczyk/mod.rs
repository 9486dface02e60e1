//! The Krawczyk method.
//!
//! Let Y be any matrix, T(y) = y - Y F(y), and P the set of points whose every coordinate is within
//! 6r of that of x. Let theta bound the row sums of |I - Y J(y)| on P. If |Y F(x)| <= r / 2 and
//! n theta^2 <= 1/4, then T is a contraction of P into itself and Y and J(y) are invertible. So P
//! holds exactly one root z, which is regular. Each coordinate of z - x is at most r, whence
//! |z - x| <= r / 2 + sqrt(n) theta r <= r. That makes a [`Ball`] of radius r.

mod exact;
pub mod functions;
mod intervals;

use crate::trusted::constants::Gamma;
use crate::trusted::number::disc::{Doubles, Multiprecision, Twofolds};
use crate::trusted::number::{Magnitude, Point, Twofold, Wide};
use crate::trusted::proof::Ball;
use crate::trusted::system::{Enclosures, System};
pub use exact::check;
use intervals::Test;
use num_complex::Complex64;

/// The radius of P in units of r.
const REACH: u32 = 6;

/// What is to be proved about a center.
#[derive(Clone, Copy)]
pub enum Aim {
    /// A ball.
    Root,
    /// A ball that also passes a certificate's test, with room to spare. `gamma` is an estimate, by
    /// which a hopeless attempt is given up early.
    Certifiable { gamma: Magnitude },
    /// That a ball of this radius passes a certificate's test.
    Check { radius: Magnitude },
}

/// A ball, and theta / r, which estimates gamma.
pub type Proved = Option<(Ball, Magnitude)>;

/// The test at each precision, from the cheapest on. Every `inverse` is Y, row by row.
#[derive(Clone)]
pub struct Intervals<'a> {
    system: &'a System,
    /// The kind of certificate whose test is meant.
    basis: Gamma,
    doubles: Test<'a, Doubles>,
    twofolds: Option<Test<'a, Twofolds>>,
}

impl<'a> Intervals<'a> {
    pub fn new(system: &'a System, basis: Gamma) -> Self {
        Self {
            system,
            basis,
            doubles: Test::new(system, Doubles, basis),
            twofolds: None,
        }
    }

    fn twofolds(&mut self) -> &mut Test<'a, Twofolds> {
        self.twofolds
            .get_or_insert_with(|| Test::new(self.system, Twofolds, self.basis))
    }

    pub fn in_doubles(&mut self, center: &Point, inverse: &[Complex64], aim: Aim) -> Proved {
        let values = self.doubles.values(center);
        self.doubles.conclude(center, &values, inverse, aim)
    }

    /// Whether F is proved to have at most one root whose every coordinate is within `reach` of that of `center`.
    pub fn is_injective(
        &mut self,
        center: &Point,
        inverse: &[Complex64],
        reach: Magnitude,
    ) -> bool {
        self.doubles.is_injective(center, inverse, reach)
    }

    /// The same, for a Jacobian that doubles cannot invert.
    pub fn is_injective_in_twofolds(
        &mut self,
        center: &Point,
        inverse: &[Twofold],
        reach: Magnitude,
    ) -> bool {
        self.twofolds().is_injective(center, inverse, reach)
    }

    /// F cancels at a root and J does not, so often F alone needs double-doubles.
    pub fn mixed(&mut self, center: &Point, inverse: &[Complex64], aim: Aim) -> Proved {
        let values = Vec::from_iter(
            self.twofolds()
                .values(center)
                .iter()
                .map(|disc| disc.in_doubles()),
        );
        self.doubles.conclude(center, &values, inverse, aim)
    }

    pub fn in_twofolds(&mut self, center: &Point, inverse: &[Twofold], aim: Aim) -> Proved {
        let values = self.twofolds().values(center);
        self.twofolds().conclude(center, &values, inverse, aim)
    }

    /// As [`Self::mixed`], one step up: F in MPFR, and J in double-doubles.
    pub fn mixed_wide(
        &mut self,
        center: &Point,
        inverse: &[Twofold],
        precision: u32,
        aim: Aim,
    ) -> Proved {
        let program = &self.system.program;
        let mut wide = Enclosures::new(program, Multiprecision(precision), program.value_steps);
        wide.run(center, Magnitude::ZERO, program.value_steps);
        let values = wide.values().map(|disc| disc.as_ref()?.in_twofolds());
        self.twofolds()
            .conclude(center, &values.collect::<Option<Vec<_>>>()?, inverse, aim)
    }

    pub fn in_mpfr(&self, center: &Point, inverse: &[Wide], precision: u32, aim: Aim) -> Proved {
        let mut test = Test::new(self.system, Multiprecision(precision), self.basis);
        let values = test.values(center);
        test.conclude(center, &values, inverse, aim)
    }
}

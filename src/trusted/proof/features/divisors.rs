//! That no denominator of a rational system, and nothing that must be `nonzero`, vanishes on a ball.

use std::sync::Arc;

use rug::Rational;
use rug::ops::Pow;

use super::values::{Nonzero, Values};
use crate::trusted::constants::Gamma;
use crate::trusted::proof::Ball;
use crate::trusted::system::{Part, Polynomial, System};

#[derive(Clone)]
pub struct Divisors<'a>(Test<'a>);

#[derive(Clone)]
enum Test<'a> {
    Nothing,
    /// Each divisor g with its degree d and with d^2 |g|^2.
    Norm(Arc<[(&'a Polynomial, u32, Rational)]>),
    Expression(Box<Values<'a>>),
}

/// At y in the ball, 1 + |y|^2 <= N (1 + r)^2, and |grad g(y)|^2 <= d^2 |g|^2 (1 + |y|^2)^(d - 1) in the
/// Bombieri-Weyl norm. So it is enough that |g(x)| exceeds r times that gradient bound.
fn by_norm(divisors: &[(&Polynomial, u32, Rational)], ball: &Ball) -> bool {
    let (x, radius) = (ball.center().to_exact(), ball.radius().to_rational());
    let reach = (ball.center().norm_squared() + 1u32) * (radius.clone() + 1u32).square();
    let radius_squared = radius.square();
    divisors.iter().all(|(g, degree, slope)| {
        g.evaluate(&x).norm_squared()
            > reach.clone().pow(degree.saturating_sub(1)) * slope * &radius_squared
    })
}

impl<'a> Divisors<'a> {
    /// With the test of a certificate that has this bound on gamma.
    pub fn new(system: &'a System, basis: Gamma) -> Self {
        if system.divisors.is_empty() {
            return Self(Test::Nothing);
        }
        if let Some(Ok(expansion)) = (basis == Gamma::Norm).then(|| system.expansion()) {
            let entry =
                |g: &'a Polynomial| (g, g.degree(), g.norm_squared() * g.degree() * g.degree());
            return Self(Test::Norm(expansion.divisors.iter().map(entry).collect()));
        }
        let values = Values::new(system, Part::Divisors);
        Self(Test::Expression(Box::new(values)))
    }

    /// Whether each divisor is proved to have no zero on the ball. See [`Values::answer`] for `leaves_room`.
    pub fn are_nonzero_on(&mut self, ball: &Ball, leaves_room: bool) -> bool {
        match &mut self.0 {
            Test::Nothing => true,
            Test::Norm(divisors) => by_norm(divisors, ball),
            Test::Expression(values) => values.answer(&mut Nonzero::All, ball, leaves_room),
        }
    }
}

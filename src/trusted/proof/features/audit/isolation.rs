//! How far a certified root is from every other, and so which points stand for it.
//!
//! Let x pass the alpha test, and let a root lie at distance t < 1 / gamma from x. Taylor's formula
//! gives t <= beta + gamma t^2 / (1 - gamma t). As alpha < 0.1577, that rules out every gamma t from
//! 0.22 to 0.35. Within 0.22 / gamma, |J(x)^-1 J(y) - I| <= 0.78^-2 - 1 < 1, so F is injective.
//! Hence only one root is within 1 / (3 gamma) of x. It is the limit of Newton's method from x, which
//! is within 2 beta < 1 / (3 gamma).

use crate::trusted::constants::{Calculator, Gamma};
use crate::trusted::number::{Magnitude, Point};
use crate::trusted::proof::features::krawczyk;
use crate::trusted::proof::{Ball, alpha};

/// Whether `reach` <= 1 / (3 gamma).
pub(super) fn is_short(reach: Magnitude, gamma_squared_upper: Magnitude) -> bool {
    let triple = reach.mul_upper(Magnitude::new(3.0, 0));
    triple.mul_upper(gamma_squared_upper.sqrt_upper()) <= Magnitude::ONE
}

/// Whether the ball's root is proved to be the limit of Newton's method from `start`, a point that
/// passes the alpha test with this gamma.
pub fn holds_newton_limit(ball: &Ball, start: &Point, gamma_squared_upper: Magnitude) -> bool {
    is_short(
        ball.center().distance_upper(start).add_upper(ball.radius()),
        gamma_squared_upper,
    )
}

/// Whether the bound on gamma shows that no root but the ball's own is within `reach` of its center.
pub fn is_alone_by_gamma(calculator: &mut Calculator, ball: &Ball, reach: Magnitude) -> bool {
    calculator
        .constants(ball.center())
        .is_some_and(|constants| {
            let gamma_squared = constants.gamma_squared.upper();
            // 0.024 is below the square of the alpha test's threshold.
            constants.beta_squared.upper().mul_upper(gamma_squared) < Magnitude::new(0.024, 0)
                && is_short(reach, gamma_squared)
        })
}

/// The same by Krawczyk's test in exact arithmetic, which is slow. Any ball about the same center has the same root.
pub fn is_alone_by_krawczyk(calculator: &Calculator, ball: &Ball, reach: Magnitude) -> bool {
    let radius = reach
        .div_upper(Magnitude::new(3.0, 0))
        .shortened_upper(8)
        .max(ball.radius());
    calculator.gamma() == Gamma::Norm
        && krawczyk::check(calculator.exact(), ball.center().clone(), radius).is_some()
}

/// The ball's root is the nearest to `point` if it is alone within this distance of the center. With d the distance
/// from the point to the center, this root is within d + r of the point, and a root more than 2d + r from the center is not.
pub fn reach_of_rivals(ball: &Ball, point: &Point) -> Magnitude {
    let distance = ball.center().distance_upper(point);
    distance.shifted(1).add_upper(ball.radius())
}

/// Whether `point` passes the alpha test, and the ball's root is the only one within 1 / (3 gamma) of it.
pub fn attracts(calculator: &mut Calculator, ball: &Ball, point: &Point) -> bool {
    calculator.constants(point).is_some_and(|constants| {
        alpha::is_approximate_solution(&constants)
            && holds_newton_limit(ball, point, constants.gamma_squared.upper())
    })
}

#[cfg(test)]
mod tests {
    use rug::Rational;

    use super::*;
    use crate::trusted::constants::Kernel;
    use crate::trusted::number::Gaussian;
    use crate::trusted::proof::alpha;
    use crate::trusted::system::System;

    fn at(x: Rational) -> Point {
        Point::from_exact([Gaussian::real(x)])
    }

    /// The roots are 1 and 1 + 2^-20, and the second is double.
    #[test]
    fn a_point_never_stands_for_the_further_root() {
        let system = System::parse("variables x; (x - 1)*(x - 1 - 1/2^20)^2;").unwrap();
        let mut calculator = Calculator::new(&system, Kernel::Textbook, Gamma::Norm);
        let ball = alpha::prove(&mut calculator, at(1.into()))
            .unwrap()
            .1
            .unwrap();
        for bits in 10u32..70 {
            let point = at((Rational::from(1) >> bits) + 1u32);
            let reach = reach_of_rivals(&ball, &point);
            let is_nearest = is_alone_by_gamma(&mut calculator, &ball, reach)
                || is_alone_by_krawczyk(&calculator, &ball, reach)
                || attracts(&mut calculator, &ball, &point);
            assert!(if is_nearest { bits > 21 } else { bits < 50 }, "{bits}");
        }
    }

    #[test]
    fn newtons_limit_is_the_root_on_the_same_side() {
        let system = System::parse("variables x; x^2 - 1;").unwrap();
        let mut calculator = Calculator::new(&system, Kernel::Textbook, Gamma::Norm);
        let ball = alpha::prove(&mut calculator, at(1.into()))
            .unwrap()
            .1
            .unwrap();
        let mut passed = 0;
        for k in (-200..200).filter(|&k| k != 0) {
            let start = at((k, 100).into());
            let constants = calculator.constants(&start).unwrap();
            if alpha::is_approximate_solution(&constants) {
                passed += 1;
                assert_eq!(
                    holds_newton_limit(&ball, &start, constants.gamma_squared.upper()),
                    k > 0
                );
            }
        }
        assert!(passed > 20);
    }
}

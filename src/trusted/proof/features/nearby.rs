//! The Shub-Smale constants at a very long point, from a short one beside it.
//!
//! Let x' be within d of x, with u = d gamma(x'). Then J(x)^-1 J(x') is within 3u of the identity,
//! J(x')^-1 F(x) is within 2d of the Newton step at x', and 1 + |x|^2 changes by a share of at most 2d.
//! So if u, d / beta(x') and d times the degree are below 2^-100, beta and gamma change by a share below 2^-90.

use rug::{Integer, Rational};

use crate::trusted::constants::{Calculator, Constants, Gamma};
use crate::trusted::number::{Magnitude, Point};
use crate::trusted::proof::alpha;

/// A short point, whose constants are within a share of 2^-90 of those at `point`, and on the same side
/// of the alpha test. `None` if `point` itself is short enough, or none is found.
pub fn stand_in(calculator: &mut Calculator, point: &Point) -> Option<(Point, Constants)> {
    if calculator.gamma() != Gamma::Norm || point.heap_bytes() < 256 {
        return None;
    }
    let parts: Vec<Rational> = point
        .parts()
        .iter()
        .map(|part| part.to_rational())
        .collect();
    let length = parts
        .iter()
        .fold(Integer::from(1), |lcm, part| lcm.lcm(part.denom()))
        .significant_bits();
    // Rounding does not shorten what comes before the binary point.
    let whole = point.norm_upper().bits_upper();
    let mut attempts = std::iter::successors(Some(256u32), |places| Some(2 * places))
        .take_while(|places| 4 * whole.max(i64::from(*places)) <= i64::from(length));
    attempts.find_map(|places| {
        let round = |part: &Rational| {
            Rational::from(Integer::from(part.numer() << places) / part.denom()) >> places
        };
        let short = Point::new(parts.iter().map(|part| round(part).into()).collect());
        let constants = calculator.constants(&short)?;
        let (beta, gamma) = (
            constants.beta_squared.to_rational(),
            constants.gamma_squared.to_rational(),
        );
        // The square of 2^100 d.
        let far = Magnitude::new(parts.len() as f64, 200 - 2 * i64::from(places)).to_rational();
        let (alpha, share) = (beta.clone() * &gamma, Rational::from(1) >> 80u32);
        let [low, high] = [1 - share.clone(), 1 + share]
            .map(|factor: Rational| alpha::is_below_threshold(factor * &alpha));
        (far <= beta && gamma * &far <= 1 && low == high).then_some((short, constants))
    })
}

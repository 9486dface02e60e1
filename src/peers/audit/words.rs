//! Numbers and roots as they appear in the proofs.

use rug::Rational;
use rug::float::Round;

use crate::run::prover::Outcome;
use crate::trusted::number::features::print;
use crate::trusted::number::{Gaussian, Interval, Magnitude, Point};
use crate::trusted::proof::Ball;

const SHOWN_COORDINATES: usize = 8;

/// Exact if that is short, and otherwise rounded this way.
pub fn number(value: &Rational, digits: usize, round: Round) -> String {
    let is_short = value
        .numer()
        .significant_bits()
        .max(value.denom().significant_bits())
        <= 20;
    if is_short {
        value.to_string()
    } else {
        print::scientific(value, digits, round)
    }
}

pub fn at_most(bound: Magnitude) -> String {
    print::scientific(&bound.to_rational(), 3, Round::Up)
}

pub fn interval(range: &Interval) -> String {
    format!(
        "[{}, {}]",
        number(&range.lower, 4, Round::Down),
        number(&range.upper, 4, Round::Up)
    )
}

pub fn point(point: &Point) -> String {
    let part = |value: &Rational| number(value, 17, Round::Nearest);
    let coordinate = |z: &Gaussian| match (z.is_real(), z.im.is_negative()) {
        (true, _) => part(&z.re),
        (_, is_negative) => format!(
            "{} {} {}i",
            part(&z.re),
            if is_negative { '-' } else { '+' },
            part(&z.im.as_abs())
        ),
    };
    let mut shown: Vec<String> = point
        .to_exact()
        .iter()
        .take(SHOWN_COORDINATES)
        .map(coordinate)
        .collect();
    shown.extend((point.dimension() > SHOWN_COORDINATES).then(|| "...".into()));
    format!("({})", shown.join(", "))
}

pub fn root(ball: &Ball) -> String {
    format!(
        "alpha-theory proves a regular root within {} of c, which is about {}",
        at_most(ball.radius()),
        point(ball.center())
    )
}

/// Why the ball's root is real, or why it is not.
pub fn reality(ball: &Ball, is_real: bool) -> String {
    match is_real {
        true if ball.radius().is_zero() => "that root is c, which is real".into(),
        true => {
            "the system is real and no other root is as near to c as its conjugate, so it is real"
                .into()
        }
        false => {
            let square: Rational = ball
                .center()
                .to_exact()
                .into_iter()
                .map(|z| z.im.square())
                .sum();
            format!(
                "|Im c| is about {}, which exceeds that radius, so it is not real",
                print::sqrt_nearest(&square, 4)
            )
        }
    }
}

/// Why there is no ball, if there is none.
pub fn failure(outcome: &Outcome) -> Option<String> {
    outcome
        .ball
        .as_ref()
        .err()
        .map(|failure| format!("no root was certified: {}", failure.describe().1))
}

pub const REALITY_UNDECIDED: &str = "the root is too near to the real points to be told apart from them, and the system is not real";

//! The records of the exact step, to text and back.

use std::fmt::Write;

use anyhow::{Context, Result, ensure};

use super::records::{integer, natural, parse_ball, parse_point, print_ball, print_point};
use crate::run::ZeroSet;
use crate::trusted::number::{Gaussian, Magnitude, Point};
use crate::trusted::system::System;
use crate::trusted::system::features::goals::Goal;

const WORDS: [(&str, Goal); 2] = [
    ("equations", Goal::Equations),
    ("conjugates", Goal::Conjugates),
];

/// No record claims that a root is not positive, so a coordinate has no word.
fn word(goal: &Goal) -> Option<String> {
    match goal {
        Goal::Condition(at) => Some((at + 1).to_string()),
        _ => Some(WORDS.iter().find(|known| known.1 == *goal)?.0.into()),
    }
}

/// Whether a certificate has any use for it.
pub fn is_needed(set: &&ZeroSet) -> bool {
    set.vanishing
        .goals()
        .iter()
        .any(|goal| word(goal).is_some())
}

pub fn print_set(set: &ZeroSet) -> String {
    let (words, own) = (
        Vec::from_iter(set.vanishing.goals().iter().filter_map(word)),
        set.vanishing.representation(),
    );
    let mut out = format!("vanishing {}\n", words.join(" "));
    let numerators = own.numerators.iter().map(|v| ("numerator", v));
    for (keyword, coefficients) in [("polynomial", &own.polynomial)]
        .into_iter()
        .chain(numerators)
    {
        let parts = Vec::from_iter(coefficients.iter().map(|c| format!("{} {}", c.re, c.im)));
        let _ = writeln!(out, "{keyword} {}", parts.join(" "));
    }
    for (ball, t) in &set.ties {
        let t = print_point(&Point::from_exact([t.clone()]));
        let _ = writeln!(out, "tie {t} {}", print_ball(ball.radius(), ball.center()));
    }
    out
}

pub fn parse_goals(text: &str, system: &System) -> Result<Vec<Goal>> {
    let goal = |word: &str| {
        let position = || {
            natural(word)
                .ok()?
                .to_usize()?
                .checked_sub(1)
                .filter(|&at| system.is_polynomial_condition(at))
        };
        let known = WORDS
            .iter()
            .find(|known| known.0 == word)
            .map(|known| known.1);
        known.or_else(|| position().map(Goal::Condition)).context(
            "expected `equations`, `conjugates` or the number of a `count` record with no function",
        )
    };
    text.split(' ').map(goal).collect()
}

pub fn parse_coefficients(text: &str) -> Result<Vec<Gaussian>> {
    let parts: Vec<_> = text.split(' ').map(integer).collect::<Result<_>>()?;
    let (pairs, rest) = parts.as_chunks();
    ensure!(
        rest.is_empty(),
        "expected two integers for each coefficient"
    );
    Ok(pairs.iter().map(|[re, im]| Gaussian::new(re, im)).collect())
}

/// `DENOMINATOR A B`, which is t, and then the radius and center of a ball.
pub fn parse_tie(text: &str, system: &System) -> Result<(Gaussian, Magnitude, Point)> {
    let words: Vec<&str> = text.split(' ').collect();
    let (t, ball) = words.split_at_checked(3).context("a `tie` is too short")?;
    let (radius, center) = parse_ball(ball, system.dimension())?;
    Ok((parse_point(t, 1)?.to_exact().remove(0), radius, center))
}

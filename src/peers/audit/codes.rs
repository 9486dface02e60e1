//! alphaCertified's codes and constants. They are about Newton's method from the point as typed, and
//! about the root to which it converges.

use std::collections::HashMap;

use anyhow::Result;
use rug::Rational;
use rug::float::Round;

use super::entry::{Codes, Entry, Printed};
use super::judge::{Facts, Judge, Root, regular_root};
use super::verdict::{Status, Verdict};
use super::words;
use crate::output::ledger::Ledger;
use crate::run::Finding;
use crate::trusted::constants::features::functions::{Linearization, usual_places};
use crate::trusted::number::features::print;
use crate::trusted::number::{Gaussian, Point};
use crate::trusted::proof::features::audit::newton::{self, Divergence};
use crate::trusted::proof::features::audit::{enclosure, isolation};
use crate::trusted::proof::{Ball, alpha};

/// The most exact singular roots that are held to tell them apart.
const MAX_SINGULAR: usize = 4096;

fn name(index: u64) -> String {
    format!("point {index} (alphaCertified's point {})", index - 1)
}

impl Judge<'_, '_, '_> {
    pub(super) fn codes(&mut self, entry: &Entry, codes: &Codes, finding: &Finding) -> Facts {
        let (point, name) = (&entry.point, name(entry.index));
        let mut facts = Facts {
            root: Root::Absent,
            ..Facts::default()
        };
        let verdict = |kind, statement, (status, proof)| {
            Verdict::new(Some(entry.index), kind, statement, status, proof)
        };
        if codes.asserts_root() {
            let (convergence, ball) = self.convergence(point, finding, &mut facts);
            if codes.is_approximate {
                facts.verdicts.push(verdict(
                    "certified",
                    format!("{name} is an approximate solution"),
                    convergence,
                ));
            }
            if let Some(said) = codes.is_real {
                let mut proof = match (facts.is_real, ball) {
                    (Some(is_real), Some(ball)) => {
                        format!(
                            "{}; Newton's method from the point converges to it; {}",
                            words::root(&ball),
                            words::reality(&ball, is_real)
                        )
                    }
                    (Some(_), None) => {
                        format!("the root is the point itself, {}", words::point(point))
                    }
                    (None, Some(_)) => words::REALITY_UNDECIDED.into(),
                    (None, None) => "the point is not proved to have a root".into(),
                };
                let mut status = Status::of(facts.is_real.map(|is_real| is_real == said));
                if let Some(condition) = codes
                    .condition
                    .as_ref()
                    .filter(|_| status != Status::Confirmed)
                {
                    status = Status::Undecided;
                    proof = format!("the code is conditional, since {condition}; {proof}");
                }
                let statement = format!(
                    "the root of {name} is {}real",
                    if said { "" } else { "not " }
                );
                facts
                    .verdicts
                    .push(verdict("real", statement, (status, proof)));
            }
        }
        if let Some(printed) = &codes.constants {
            let [alpha, beta, gamma] = [&printed.alpha, &printed.beta, &printed.gamma]
                .map(|value| print::scientific(value, 16, Round::Nearest));
            let statement = format!(
                "at {name}, to 16 digits, alpha <= {alpha}, beta = {beta} and gamma <= {gamma}"
            );
            facts.verdicts.push(verdict(
                "constants",
                statement,
                self.constants(point, printed),
            ));
        }
        facts
    }

    /// Whether the point is an approximate solution, and a ball for its root. Records that root.
    fn convergence(
        &mut self,
        point: &Point,
        finding: &Finding,
        facts: &mut Facts,
    ) -> ((Status, String), Option<Ball>) {
        if !point.is_finite() {
            return (
                (Status::Refuted, "a coordinate is NaN or infinite".into()),
                None,
            );
        }
        facts.root = Root::Unknown;
        let constants = self.calculator.constants(point);
        if let Some(constants) = constants
            .as_ref()
            .filter(|constants| alpha::is_approximate_solution(constants))
        {
            let gamma_squared = constants.gamma_squared.upper();
            let ball = finding
                .outcome
                .ball
                .as_ref()
                .ok()
                .filter(|ball| isolation::holds_newton_limit(ball, point, gamma_squared));
            if let Some(ball) = ball {
                (facts.root, facts.is_real) =
                    (regular_root(finding), enclosure::is_real(ball, self.system));
            } else if self.system.overdetermined.is_some() {
                let cause =
                    words::failure(finding.outcome).unwrap_or("its root is not known".into());
                return ((Status::Undecided, cause), None);
            } else if !self.system.divisors.is_empty() {
                return (
                    (
                        Status::Undecided,
                        "a denominator may vanish at the root".into(),
                    ),
                    None,
                );
            }
            let alpha = words::at_most(
                constants
                    .beta_squared
                    .upper()
                    .mul_upper(gamma_squared)
                    .sqrt_upper(),
            );
            let of = match self.system.overdetermined {
                Some(_) => {
                    ", for a square system whose root there is proved to solve all equations"
                }
                None => "",
            };
            return (
                (
                    Status::Confirmed,
                    format!("alpha is at most {alpha}, and exactly below (13 - 3 sqrt 17)/4{of}"),
                ),
                ball.cloned(),
            );
        }
        let x = point.to_exact();
        if constants.is_none()
            && self.system.overdetermined.is_none()
            && newton::is_root(self.system, &x)
        {
            (facts.root, facts.is_real) = (Root::Singular, Some(point.is_real()));
            return (
                (
                    Status::Confirmed,
                    "the point is exactly a root, though a singular one".into(),
                ),
                None,
            );
        }
        let proof = match newton::divergence(self.calculator.exact(), &x) {
            None => {
                return (
                    (
                        Status::Undecided,
                        "the alpha test fails at the point, which does not rule out convergence"
                            .into(),
                    ),
                    None,
                );
            }
            Some(Divergence::Stuck { steps }) => format!(
                "after {steps} exact Newton step(s) the Jacobian is singular at a point that is not a root"
            ),
            Some(Divergence::Slow {
                steps,
                ratio_squared,
                limit,
            }) => format!(
                "exact Newton step {} is about {} times as long as the first, and quadratic convergence allows at most {}",
                steps + 1,
                print::sqrt_nearest(&ratio_squared, 4),
                print::scientific(&limit, 4, Round::Up)
            ),
        };
        facts.root = Root::Absent;
        ((Status::Refuted, proof), None)
    }

    fn constants(&mut self, point: &Point, printed: &Printed) -> (Status, String) {
        let typed = self.constants_at(point, printed);
        let Some(refined) = printed
            .refined
            .as_ref()
            .filter(|_| typed.0 != Status::Confirmed)
        else {
            return typed;
        };
        let refined = Point::from_exact(refined.iter().map(|(re, im)| Gaussian::new(re, im)));
        match self.constants_at(&refined, printed) {
            (Status::Refuted, _) => typed,
            (status, proof) => (status, format!("at the point in refinedPoints, {proof}")),
        }
    }

    fn constants_at(&mut self, point: &Point, printed: &Printed) -> (Status, String) {
        let Some(constants) = point
            .is_finite()
            .then(|| self.calculator.constants(point))
            .flatten()
        else {
            return (
                Status::Undecided,
                "the constants are not finite at the point".into(),
            );
        };
        let (beta, gamma) = (
            constants.beta_squared.to_rational(),
            constants.gamma_squared.to_rational(),
        );
        let alpha = beta.clone() * &gamma;
        // A unit in the sixteenth digit is at most this share of a number.
        let unit = Rational::from((1, 10u64.pow(15)));
        let (above, below) = (unit.clone() + 1u32, 1u32 - unit);
        let covers = |value: &Rational, square: &Rational| {
            !value.is_negative() && (value.clone() * &above).square() >= *square
        };
        let is_exact = !self.system.has_functions();
        let enclosed = || {
            Linearization::new(self.system, point, usual_places(point))
                .map(|linear| linear.beta_squared().lower)
        };
        let least = if is_exact {
            beta.clone()
        } else {
            enclosed().unwrap_or_default()
        };
        let is_beta = covers(&printed.beta, &beta) && (below * &printed.beta).square() <= least;
        let (status, remark) = match (
            is_beta,
            covers(&printed.alpha, &alpha) && covers(&printed.gamma, &gamma),
        ) {
            (true, true) => (Status::Confirmed, ""),
            // Smale's gamma is below the bound that can be computed, by an unknown amount.
            (true, false) => (
                Status::Undecided,
                "; a printed bound is smaller, and so is not proved",
            ),
            (false, _) if printed.is_floating || !is_exact => (
                Status::Undecided,
                "; the printed beta differs, as it may in floating point",
            ),
            (false, _) => (
                Status::Refuted,
                "; the printed beta differs by more than rounding",
            ),
        };
        let [alpha, beta, gamma] =
            [alpha, beta, gamma].map(|square| print::sqrt_nearest(&square, 17));
        (
            status,
            format!(
                "{} arithmetic gives beta = {beta}, and the bounds {alpha} on alpha and {gamma} on gamma{remark}",
                if is_exact { "exact" } else { "interval" }
            ),
        )
    }
}

/// What is known about the points before the one being judged.
#[derive(Default)]
pub struct Earlier {
    /// The index of the first one whose root could be any.
    unknown: Option<u64>,
    /// The exact singular roots, each with its first position.
    singular: HashMap<Vec<Gaussian>, u64>,
}

impl Earlier {
    /// Adds the verdict on the next point's entry in `isDistinctSoln`.
    pub fn relate(
        &mut self,
        entry: &Entry,
        codes: &Codes,
        own: &mut Facts,
        entries: &Ledger<Entry>,
        facts: &Ledger<Facts>,
    ) -> Result<()> {
        let (index, position) = (entry.index, entry.index - 1);
        let first = match own.root {
            Root::Regular { first } => (facts.get(first)?.root == own.root).then_some(first),
            Root::Singular if self.singular.len() < MAX_SINGULAR => Some(
                *self
                    .singular
                    .entry(entry.point.to_exact())
                    .or_insert(position),
            ),
            _ => None,
        };
        let same = |other: u64| match own.root {
            Root::Singular => format!("it is the same exact root as {}", name(other + 1)),
            _ => format!(
                "its root and that of {} lie in certified balls that meet, and such balls hold the same root",
                name(other + 1)
            ),
        };
        let judged = match codes.distinct.map(u64::try_from) {
            None => None,
            Some(Err(_)) => {
                let (holds, proof) = match (first, self.unknown) {
                    (Some(first), _) if first != position => (Some(false), same(first)),
                    (Some(_), None) => (
                        Some(true),
                        "its root is separated exactly from that of every earlier certified point"
                            .into(),
                    ),
                    (Some(_), Some(unknown)) => {
                        (None, format!("the root of {} is not known", name(unknown)))
                    }
                    (None, _) => (None, "its root is not known".into()),
                };
                Some((
                    format!("no earlier certified point has the root of {}", name(index)),
                    holds,
                    proof,
                ))
            }
            Some(Ok(other)) => {
                let holds = match (own.root, facts.get(other)?.root) {
                    (Root::Unknown | Root::Absent, _) | (_, Root::Unknown | Root::Absent) => None,
                    (Root::Singular, Root::Singular) => {
                        Some(entries.get(other)?.point.to_exact() == entry.point.to_exact())
                    }
                    (one, other) => Some(one == other),
                };
                let proof = match holds {
                    Some(true) => same(other),
                    Some(false) => format!(
                        "the points, about {} and {}, have roots that are separated exactly",
                        words::point(&entry.point),
                        words::point(&entries.get(other)?.point)
                    ),
                    None => "one of the two roots is not known".into(),
                };
                Some((
                    format!("{} has the same root as {}", name(index), name(other + 1)),
                    holds,
                    proof,
                ))
            }
        };
        own.verdicts.extend(judged.map(|(statement, holds, proof)| {
            Verdict::new(Some(index), "distinct", statement, Status::of(holds), proof)
        }));
        if first.is_none() && own.root != Root::Absent {
            self.unknown.get_or_insert(index);
        }
        Ok(())
    }
}

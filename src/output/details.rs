//! `--details`: a line of JSON for each candidate.

use anyhow::Result;
use serde::Serialize;
use serde_json::{Map, Value};

use super::file::Output;
use crate::run::prover::{Prover, Settings};
use crate::run::{Finding, Provers, Sink, Summary};
use crate::trusted::number::Magnitude;
use crate::trusted::number::features::print;
use crate::trusted::proof::{Ball, Reality};
use crate::trusted::system::System;

/// The digits of a bound.
const DIGITS: usize = 15;

#[derive(Default, Serialize)]
struct Line {
    index: u64,
    status: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    duplicate_of: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reality: Option<Reality>,
    #[serde(skip_serializing_if = "Option::is_none")]
    multiplicity: Option<u32>,
    /// `null` if it could not be decided.
    #[serde(skip_serializing_if = "Option::is_none")]
    positive: Option<Option<bool>>,
    #[serde(skip_serializing_if = "Map::is_empty")]
    counts: Map<String, Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    point: Option<Vec<[String; 2]>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    radius: Option<String>,
    #[serde(flatten)]
    bounds: Option<Bounds>,
    #[serde(flatten)]
    exact: Option<Exact>,
}

#[derive(Serialize)]
struct Bounds {
    alpha: String,
    beta: String,
    gamma: String,
}

#[derive(Serialize)]
struct Exact {
    alpha_squared: String,
    beta_squared: String,
    gamma_squared: String,
}

pub struct Details<'a> {
    pub system: &'a System,
    pub settings: &'a Settings,
    pub output: Output,
}

fn line(finding: &Finding, prover: &mut Prover, system: &System, settings: &Settings) -> Line {
    let outcome = finding.outcome;
    let root = |square: Magnitude| print::sqrt_upper(&square.to_rational(), DIGITS);
    let mut line = Line {
        index: finding.position + 1,
        duplicate_of: finding.duplicate_of.map(|first| first + 1),
        ..Line::default()
    };
    let mut point = outcome.given.as_ref();
    match prover.solution(outcome) {
        Err(failure) => {
            (line.status, line.reason, line.duplicate_of) =
                ("not_certified", Some(failure.describe().1), None);
            point = point.or(outcome.ball.as_ref().ok().map(Ball::center));
        }
        Ok(ball) => {
            line.status = if finding.duplicate_of.is_some() {
                "duplicate"
            } else {
                "distinct"
            };
            let answers = prover.answers(ball);
            (line.reality, line.positive) = (Some(answers.reality), answers.positive);
            line.multiplicity = settings.singular.then_some(answers.multiplicity.own);
            let verdicts = answers.counts.into_iter().map(Value::from);
            line.counts = system
                .questions
                .counts
                .iter()
                .cloned()
                .zip(verdicts)
                .collect();
            line.radius = Some(match (point, &outcome.evidence) {
                (Some(_), Some(evidence)) if settings.digits.is_none() => {
                    root(evidence.beta_squared_upper.shifted(2))
                }
                _ => {
                    point = Some(ball.center());
                    print::sqrt_upper(&ball.radius().to_rational().square(), DIGITS)
                }
            });
        }
    }
    line.point = point.map(|point| {
        point
            .to_exact()
            .iter()
            .map(|z| [print::exact(&z.re), print::exact(&z.im)])
            .collect()
    });
    if let Some(evidence) = &outcome.evidence {
        let (beta, gamma) = (evidence.beta_squared_upper, evidence.gamma_squared_upper);
        line.bounds = Some(Bounds {
            alpha: root(beta.mul_upper(gamma)),
            beta: root(beta),
            gamma: root(gamma),
        });
        line.exact = evidence.exact.as_deref().map(|(beta, gamma)| Exact {
            alpha_squared: (beta.clone() * gamma).to_string(),
            beta_squared: beta.to_string(),
            gamma_squared: gamma.to_string(),
        });
    }
    line
}

impl Sink for Details<'_> {
    fn findings(&mut self, findings: &[Finding], provers: &Provers) -> Result<()> {
        let (system, settings) = (self.system, self.settings);
        for some in findings.chunks(256) {
            let lines = provers.map(some, |prover, finding| {
                serde_json::to_string(&line(finding, prover, system, settings))
            });
            let lines: Result<Vec<String>, _> = lines.into_iter().collect();
            self.output.write((lines?.join("\n") + "\n").as_bytes())?;
        }
        Ok(())
    }

    fn finish(&mut self, _: &Summary) -> Result<()> {
        self.output.finish()
    }
}

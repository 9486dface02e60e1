//! Standing in for alphaCertified: its settings and its files, with our proofs.

mod files;
mod newton;
mod overdetermined;
mod settings;
mod summary;

use std::collections::HashMap;
use std::path::Path;

use anyhow::{Result, ensure};

use crate::input::Opened;
use crate::input::candidates::feed::SourceFeed;
use crate::output::ledger::Ledger;
use crate::run::prover::{self, Failure, Outcome, Prover};
use crate::run::{Config, Finding, Provers, Run, Sink, Summary};
use crate::support::progress::Progress;
use crate::support::threads::PerThread;
use crate::trusted::constants::{Calculator, Gamma};
use crate::trusted::number::Point;
use crate::trusted::number::features::codec::Codec;
use crate::trusted::number::features::print;
use crate::trusted::proof::features::audit::isolation;
use crate::trusted::proof::{Ball, Reality};
use crate::trusted::system::System;
pub use files::names_not_written;
pub use newton::iterate;
use overdetermined::{Agreement, random_systems};
pub use settings::Settings;
use summary::Values;
pub use summary::{COUNT_LINES, count_lines};

/// A point's outcome, and the first point with the same root if that is another.
struct Row {
    outcome: Outcome,
    duplicate_of: Option<u64>,
    /// At the typed point, and at the one in `refinedPoints`.
    values: [Values; 2],
}

impl Row {
    /// `None` if a coordinate is not finite.
    fn typed(&self) -> Option<&Point> {
        typed(&self.outcome)
    }

    fn reality(&self, system: &System) -> Option<Reality> {
        Some(self.outcome.ball.as_ref().ok()?.reality(system))
    }
}

fn typed(outcome: &Outcome) -> Option<&Point> {
    outcome
        .given
        .as_ref()
        .or(outcome.ball.as_ref().ok().map(Ball::center))
}

impl Codec for Row {
    fn encode(&self, out: &mut Vec<u8>) {
        self.outcome.encode(out);
        self.duplicate_of.encode(out);
        self.values.iter().for_each(|values| values.encode(out));
    }
    fn decode(input: &mut &[u8]) -> Result<Self> {
        Ok(Self {
            outcome: Codec::decode(input)?,
            duplicate_of: Codec::decode(input)?,
            values: [Codec::decode(input)?, Codec::decode(input)?],
        })
    }
}

/// Whether the ball, if there is one, holds the very root to which Newton's method goes from the
/// typed point. The files speak of that root, and the ball may come from floating-point steps.
fn is_about_typed_point(prover: &mut Prover, outcome: &Outcome) -> bool {
    let Ok(ball) = &outcome.ball else { return true };
    typed(outcome)
        .zip(outcome.evidence.as_ref())
        .is_some_and(|(point, evidence)| {
            let holds = |ball: &Ball| {
                isolation::holds_newton_limit(ball, point, evidence.gamma_squared_upper)
            };
            holds(ball)
                || prover
                    .shrunk(ball, 64 - ball.radius().bits_upper())
                    .as_ref()
                    .is_some_and(holds)
        })
}

/// Puts the rows in the order of the input.
struct Rows<'a> {
    rows: Ledger<Row>,
    tools: PerThread<(Calculator<'a>, Agreement<'a>)>,
    is_refining: bool,
}

impl Sink for Rows<'_> {
    fn findings(&mut self, findings: &[Finding], provers: &Provers) -> Result<()> {
        let rows = self
            .tools
            .map(findings, |(calculator, agreement), finding| {
                let outcome = finding.outcome;
                ensure!(
                    provers.with(|prover| is_about_typed_point(prover, outcome)),
                    "point {}: refinement left the root of the typed point",
                    finding.position
                );
                let original = Values::at(calculator, typed(outcome));
                let last = match &outcome.ball {
                    Ok(ball) if self.is_refining => Values::at(calculator, Some(ball.center())),
                    _ => original.clone(),
                };
                let mut outcome = outcome.clone();
                if let Some(point) = typed(&outcome)
                    .filter(|point| outcome.ball.is_ok() && !agreement.holds_at(point))
                {
                    (outcome.given, outcome.ball) =
                        (Some(point.clone()), Err(Failure::SolutionUndecided));
                }
                Ok(Row {
                    outcome,
                    duplicate_of: finding.duplicate_of,
                    values: [original, last],
                })
            });
        for (finding, row) in findings.iter().zip(rows) {
            self.rows.set(finding.position, &row?)?;
        }
        Ok(())
    }

    fn finish(&mut self, _: &Summary) -> Result<()> {
        Ok(())
    }
}

/// Counts again without the points that have failed the test of agreement, and names another first copy where one has.
fn recount(system: &System, rows: &mut Ledger<Row>, summary: &mut Summary) -> Result<()> {
    let (mut firsts, mut roots, mut duplicates) = (HashMap::new(), [0; 3], 0);
    for position in 0..summary.candidates {
        let mut row = rows.get(position)?;
        let first = row.reality(system).map(|reality| {
            (
                *firsts
                    .entry(row.duplicate_of.unwrap_or(position))
                    .or_insert(position),
                reality,
            )
        });
        row.duplicate_of = first
            .map(|first| first.0)
            .filter(|&first| first != position);
        match (first, row.duplicate_of) {
            (None, _) => {}
            (Some((_, reality)), None) => roots[reality as usize] += 1,
            (_, Some(_)) => duplicates += 1,
        }
        rows.set(position, &row)?;
    }
    summary.replace_counts(roots, duplicates);
    Ok(())
}

/// Decides the alpha test at each point as typed, and writes alphaCertified's files in `folder`.
pub fn certify(
    system: &System,
    points: &mut Opened,
    settings: &Settings,
    folder: &Path,
    progress: &Progress,
) -> Result<Summary> {
    let defaults = prover::Settings::default();
    let config = Config {
        settings: prover::Settings {
            as_given: true,
            digits: Some(settings.refine_digits).filter(|&digits| digits > 0),
            max_precision: defaults.max_precision.max(settings.precision)
                + 4 * settings.refine_digits.max(settings.random_digits),
            ..defaults
        },
        ..Config::default()
    };
    let mut files = files::Files::create(folder, settings)?;
    let randomized = system
        .overdetermined
        .is_some()
        .then(|| random_systems(system, settings));
    let randomized = randomized.transpose()?.unwrap_or_default();
    let square = randomized.first().unwrap_or(system);
    let mut feed = SourceFeed::new(square, &mut *points.source, points.count, progress);
    Run::with(square, &config, progress, |run| {
        let tools = (
            Calculator::new(square, config.kernel, Gamma::Norm),
            Agreement::new(&randomized, settings, &config),
        );
        let mut sink = Rows {
            rows: Ledger::new(&config.scratch)?,
            tools: PerThread::new(tools),
            is_refining: settings.refine_digits > 0,
        };
        feed.has_cheap_seek = points.cheap_seek;
        let mut summary = run.certify(&mut feed, &mut [&mut sink])?;
        if !randomized.is_empty() {
            recount(square, &mut sink.rows, &mut summary)?;
        }
        files
            .write([system, square], &summary, &sink.rows)
            .map(|()| summary)
    })
}

/// A line `re im` for each coordinate. `None` stands for a point that is not finite.
fn point_lines(point: Option<&Point>, dimension: usize, settings: &Settings) -> String {
    let Some(point) = point else {
        return "NaN NaN\n".repeat(dimension);
    };
    let line = |z: &crate::trusted::number::Gaussian| match settings.is_floating {
        true => format!("{} {}\n", print::exact(&z.re), print::exact(&z.im)),
        false => format!("{} {}\n", z.re, z.im),
    };
    point.to_exact().iter().map(line).collect()
}

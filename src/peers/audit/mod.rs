//! Auditing another tool: each of its claims is confirmed or refuted by a proof, or left undecided.
//!
//! The claims are copied to disk, their points go through an ordinary run, and each entry is judged
//! by itself as its leaf is reported. A last pass, in the order of the input, judges the claims that
//! relate entries to each other. Memory holds one leaf and some bounded lists.

mod boxes;
mod claims;
mod codes;
mod completeness;
mod entry;
mod folder;
mod judge;
mod labels;
mod report;
mod totals;
mod verdict;
mod words;

use anyhow::Result;

use crate::input::candidates::feed::SourceFeed;
use crate::input::candidates::{Candidate, Source};
use crate::input::record::Answer;
use crate::output::file::Output;
use crate::output::ledger::Ledger;
use crate::run::prover::Rounded;
use crate::run::{Config, Finding, Provers, Run, Sink, Summary};
use crate::support::progress::Progress;
use crate::support::threads::PerThread;
use crate::trusted::constants::Calculator;
use crate::trusted::number::{Point, Scalar};
use crate::trusted::system::System;
pub use claims::Claims;
use claims::Tool;
use entry::{Assertion, Entry};
pub use folder::{files_read, is_alphacertified};
use judge::{Facts, Judge};
use report::Report;

/// The entries' points as candidates.
struct Points<'a> {
    entries: &'a Ledger<Entry>,
    position: u64,
}

impl Source for Points<'_> {
    fn replay(&mut self) -> Result<()> {
        self.position = 0;
        Ok(())
    }

    fn next_candidate(&mut self) -> Result<Option<Candidate>> {
        if self.position == self.entries.count() {
            return Ok(None);
        }
        let Entry {
            point, assertion, ..
        } = self.entries.get(self.position)?;
        self.position += 1;
        Ok(Some(Candidate(match assertion {
            // A point that is not said to have a root must not count as the first copy of one.
            Assertion::Codes(codes) if !codes.asserts_root() => {
                Point::new(vec![Scalar::Double(f64::NAN); point.parts().len()])
            }
            _ => point,
        })))
    }
}

struct Judging<'a> {
    system: &'a System,
    claims: &'a Claims,
    means: PerThread<(Calculator<'a>, Option<Box<Rounded<'a>>>)>,
    facts: &'a mut Ledger<Facts>,
}

impl Sink for Judging<'_> {
    fn findings(&mut self, findings: &[Finding], provers: &Provers) -> Result<()> {
        let (system, claims) = (self.system, self.claims);
        let judged = self.means.map(
            findings,
            |(calculator, rounded), finding| -> Result<Facts> {
                let entry = claims.entries.get(finding.position)?;
                Ok(provers.with(|prover| {
                    let mut judge = Judge {
                        system,
                        calculator,
                        rounded: rounded.as_deref_mut(),
                        prover,
                    };
                    let is_label = matches!(entry.assertion, Assertion::Label(_));
                    let outcome = &judge.usable(finding.outcome.clone(), is_label);
                    let finding = &Finding {
                        outcome,
                        ..*finding
                    };
                    match &entry.assertion {
                        Assertion::Label(label) => judge.label(&entry, label, finding),
                        Assertion::Box { region, is_real } => {
                            judge.enclosure(&entry, region, *is_real, claims.widest, finding)
                        }
                        Assertion::Codes(codes) => judge.codes(&entry, codes, finding),
                    }
                }))
            },
        );
        for (finding, facts) in findings.iter().zip(judged) {
            self.facts.set(finding.position, &facts?)?;
        }
        Ok(())
    }

    fn finish(&mut self, _: &Summary) -> Result<()> {
        Ok(())
    }
}

/// Judges every claim. `details` gets a line for each, in the order of the input.
pub fn audit(
    system: &System,
    claims: &Claims,
    mut config: Config,
    details: Option<Output>,
    progress: &Progress,
) -> Result<Report> {
    let is_thorough = std::mem::take(&mut config.settings.complete);
    // alphaCertified speaks of Newton's method from the very point that it was given.
    config.settings.as_given =
        claims.tool == Tool::AlphaCertified && system.overdetermined.is_none();
    // A root anywhere in a box confirms it, however far from the box's point.
    let across = claims.widest.shifted(1).to_rational();
    config.settings.max_move = config.settings.max_move.max(across);
    let (entries, mut facts) = (&claims.entries, Ledger::new(&config.scratch)?);
    let mut calculator = Calculator::new(system, config.kernel, config.settings.gamma_for(system));
    Run::with(system, &config, progress, |run| {
        let mut points = Points {
            entries,
            position: 0,
        };
        let mut feed = SourceFeed::new(system, &mut points, Some(entries.count()), progress);
        let rounded = Rounded::new(system, calculator.gamma(), config.kernel);
        let means = PerThread::new((calculator.clone(), rounded));
        run.certify(
            &mut feed,
            &mut [&mut Judging {
                system,
                claims,
                means,
                facts: &mut facts,
            }],
        )
    })?;

    let mut report = Report::new(system, claims, details);
    let (mut earlier, mut tally) = (codes::Earlier::default(), totals::Tally::default());
    for position in 0..entries.count() {
        let (entry, mut own) = (entries.get(position)?, facts.get(position)?);
        match &entry.assertion {
            Assertion::Label(_) => {}
            Assertion::Box { region, .. } => {
                tally.add(position, entry.index, region, &mut own, entries, &facts)?
            }
            Assertion::Codes(codes) => earlier.relate(&entry, codes, &mut own, entries, &facts)?,
        }
        own.verdicts
            .into_iter()
            .try_for_each(|verdict| report.add(verdict))?;
    }
    let persists = |originals: &_| {
        totals::persist(&mut calculator, originals, (entries, &facts), claims.widest)
    };
    tally.conclude(system, &claims.totals, persists, &mut report)?;
    if claims.totals.answer == Some(Answer::AllRealRoots) {
        report.set_completeness(completeness::prove(
            system,
            tally.roots(),
            &config,
            is_thorough,
            progress,
        )?);
    }
    report.finish()
}

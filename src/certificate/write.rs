//! `--certificate`: streams the proof of a run to a file.

use anyhow::{Context, Result, ensure};

use super::counts::Counts;
use super::records::{print_root, print_wall};
use super::witness::{print_cell, print_lifting};
use super::{FORMATS, MAGIC, header, prover_suffix, vanishing};
use crate::output::file::Output;
use crate::propose::polyhedra::Arrival;
use crate::run::partition::{NodeId, Tree};
use crate::run::prover::Settings;
use crate::run::{Citation, Finding, MixedVolumes, Provers, Sink, Summary};
use crate::support::progress::Progress;
use crate::trusted::constants::Gamma;
use crate::trusted::proof::{Ball, Census, Side};
use crate::trusted::system::System;

pub struct Writer<'a> {
    system: &'a System,
    settings: &'a Settings,
    output: Output,
    /// The bound on which the format rests, and the records of the system in that format.
    basis: Gamma,
    system_records: String,
    leaves: u64,
    census: Census,
    /// Whether the roots that fail an equation are written, which only "exactly" needs.
    has_spurious: bool,
    /// Whether each ball must be tested again.
    has_older_balls: bool,
}

fn system_records(system: &System, basis: Gamma) -> Result<String> {
    let text = header::print(system, basis);
    // A certificate about some other system would still verify, so read this one back.
    let mut parser = header::Parser::default();
    for (keyword, rest) in text.lines().filter_map(|line| line.split_once(' ')) {
        parser
            .record(keyword, rest, String::new())
            .context("this system cannot be written in a certificate")?;
    }
    let copy = parser.finish("the certificate".into(), basis)?;
    // A system with functions has no degrees, but its copy has if they all cancel there.
    ensure!(
        copy.difference(system).is_none()
            && (copy.degrees == system.degrees || system.has_functions())
            && copy.is_real == system.is_real,
        "this system cannot be written in a certificate"
    );
    Ok(text)
}

fn witness_of(summary: &Summary) -> Option<&MixedVolumes> {
    summary
        .mixed_volumes
        .as_ref()
        .filter(|volumes| volumes.needs_witness)
}

impl<'a> Writer<'a> {
    pub fn new(system: &'a System, settings: &'a Settings, output: Output) -> Result<Self> {
        let basis = settings.basis_for(system);
        Ok(Self {
            system,
            settings,
            output,
            basis,
            system_records: system_records(system, basis)?,
            leaves: 0,
            census: Census::default(),
            has_spurious: false,
            has_older_balls: false,
        })
    }

    /// Only the result shows whether format 1 can say it all.
    fn header(&mut self, summary: &Summary) -> Result<()> {
        let sets = Vec::from_iter(summary.exact_step.sets.iter().filter(vanishing::is_needed));
        let has_more = witness_of(summary).is_some()
            || summary.citation.is_some()
            || summary.census.singular > 0
            || !sets.is_empty();
        self.has_spurious = summary.complete || summary.complete_in_torus == Some(true);
        if self.basis == Gamma::Norm && has_more {
            self.basis = Gamma::Expression;
            self.system_records = system_records(self.system, self.basis)?;
        }
        let format = FORMATS
            .iter()
            .find(|format| format.1 == self.basis)
            .map_or("", |format| format.0);
        let method = serde_json::to_value(self.settings.method)?;
        let (method, version) = (
            method.as_str().unwrap_or_default(),
            env!("CARGO_PKG_VERSION"),
        );
        let printer = self.system.provenance.rounded_by;
        let copy = printer.map(prover_suffix).unwrap_or_default();
        let text = std::mem::take(&mut self.system_records);
        let header =
            format!("{MAGIC} {format}\nprover alphaleaf {version}{copy}\nmethod {method}\n{text}");
        self.output.write(header.as_bytes())?;
        for set in sets {
            self.output.write(vanishing::print_set(set).as_bytes())?;
        }
        self.output.write(b"border\n")
    }

    fn witness(&mut self, volumes: &MixedVolumes) -> Result<()> {
        let mut text = String::new();
        print_lifting(&mut text, volumes.subdivision.lifting());
        self.output.write(text.as_bytes())?;
        volumes
            .subdivision
            .repeat(&Progress::hidden(), &mut |arrivals: Vec<Arrival>| {
                text.clear();
                let needed = arrivals.iter().filter(|arrival| volumes.rests_on(arrival));
                needed.for_each(|arrival| print_cell(&mut text, &arrival.cell));
                self.output.write(text.as_bytes())
            })
    }

    fn roots(&mut self, balls: &[&Ball], provers: &Provers) -> Result<()> {
        let records = provers.map(balls, |prover, ball| {
            let answers = prover.answers(ball);
            if !answers
                .is_solution
                .is_some_and(|is_solution| is_solution || self.has_spurious)
            {
                return Ok((answers, String::new()));
            }
            let checked = (self.has_older_balls || !prover.gives_checkable_balls(self.basis))
                .then(|| {
                    prover.checkable(ball, self.basis).context(
                        "a root does not pass the test of a certificate; use --method alpha",
                    )
                })
                .transpose()?;
            let ball = checked.as_ref().unwrap_or(ball);
            let record = print_root(self.settings.method, &answers, ball);
            anyhow::Ok((answers, record))
        });
        for record in records {
            let (answers, text) = record?;
            self.census.add(&answers);
            self.output.write(text.as_bytes())?;
        }
        Ok(())
    }
}

impl Sink for Writer<'_> {
    fn expect_older_balls(&mut self) {
        self.has_older_balls = true;
    }

    fn begin(
        &mut self,
        summary: &Summary,
        border: &[(u64, Ball)],
        provers: &Provers,
    ) -> Result<()> {
        self.header(summary)?;
        border.chunks(1024).try_for_each(|some| {
            self.roots(
                &some.iter().map(|root| &root.1).collect::<Vec<_>>(),
                provers,
            )
        })
    }

    /// The tree is written in preorder: a leaf follows the walls of which it is the leftmost leaf.
    fn leaf(&mut self, tree: &Tree, node: NodeId) -> Result<()> {
        let walls: Vec<_> = tree
            .ancestors(node)
            .take_while(|(_, _, side)| *side == Side::Left)
            .collect();
        for (_, wall, _) in walls.into_iter().rev() {
            self.output
                .write(format!("wall {}\n", print_wall(wall)).as_bytes())?;
        }
        self.leaves += 1;
        self.output
            .write(format!("leaf {}\n", self.leaves).as_bytes())
    }

    fn findings(&mut self, findings: &[Finding], provers: &Provers) -> Result<()> {
        let inner = findings
            .iter()
            .filter(|finding| !finding.on_border)
            .filter_map(Finding::distinct);
        self.roots(&inner.collect::<Vec<_>>(), provers)
    }

    fn finish(&mut self, summary: &Summary) -> Result<()> {
        let mut counts = Counts::new(self.system, &self.census);
        ensure!(
            counts == Counts::new(self.system, &summary.census),
            "the roots written ({counts}) are not those counted"
        );
        counts.complete = summary.complete;
        if let Some(volumes) = witness_of(summary) {
            self.witness(volumes)?;
            counts.complete_in_torus = Some(volumes.complete_in_torus);
        }
        if let Some(Citation { bound, text }) = &summary.citation {
            self.output
                .write(format!("cite {bound} {text}\n").as_bytes())?;
        }
        self.output
            .write(format!("counts {counts}\nend\n").as_bytes())?;
        self.output.finish()
    }
}

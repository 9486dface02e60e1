//! What each tool's output asserts, read into entries on disk.

use std::path::Path;

use anyhow::{Result, bail, ensure};

use super::entry::{Assertion, Entry, Label};
use crate::input::TextSource;
use crate::input::record::{self, Claim, Totals};
use crate::output::ledger::Ledger;
use crate::trusted::number::Magnitude;
use crate::trusted::proof::features::audit::enclosure::Enclosure;
use crate::trusted::system::System;

/// Bertini's lists, which look alike, with what membership asserts: reality, then regularity.
pub const BERTINI_LISTS: [(&str, Option<bool>, Option<bool>); 5] = [
    ("nonsingular_solutions", None, Some(true)),
    ("singular_solutions", None, Some(false)),
    ("real_finite_solutions", Some(true), None),
    ("real_solutions", Some(true), None),
    ("finite_solutions", None, None),
];

#[derive(Clone, Copy, PartialEq)]
pub enum Tool {
    AlphaCertified,
    Bertini,
    HomotopyContinuation,
    Msolve,
    Phcpack,
}

impl Tool {
    pub fn name(self) -> &'static str {
        match self {
            Self::AlphaCertified => "alphaCertified",
            Self::Bertini => "Bertini",
            Self::HomotopyContinuation => "HomotopyContinuation.jl",
            Self::Msolve => "msolve",
            Self::Phcpack => "PHCpack",
        }
    }
}

/// Everything that one run of another tool asserts.
pub struct Claims {
    pub(super) tool: Tool,
    pub(super) entries: Ledger<Entry>,
    pub(super) totals: Totals,
    /// The number of points about which nothing is asserted.
    pub(super) silent: u64,
    /// No box has a greater diameter.
    pub(super) widest: Magnitude,
    /// What was read and what was passed over, where that is not plain.
    pub notes: Vec<String>,
    /// Why the tool may have worked on another system than the one that is audited.
    pub(super) other_system: Option<String>,
}

fn of_phcpack(label: record::Label) -> Option<Label> {
    let (is_real, is_regular) = match label {
        record::Label::RealRegular => (true, true),
        record::Label::ComplexRegular => (false, true),
        record::Label::RealSingular => (true, false),
        record::Label::ComplexSingular => (false, false),
        // These report what became of a path, and say nothing about a root.
        record::Label::Clustered | record::Label::AtInfinity | record::Label::NoSolution => {
            return None;
        }
    };
    Some(Label {
        is_real: Some(is_real),
        is_regular: Some(is_regular),
        ..Label::default()
    })
}

impl Claims {
    pub(super) fn new(tool: Tool, scratch: &Path) -> Result<Self> {
        Ok(Self {
            tool,
            entries: Ledger::new(scratch)?,
            totals: Totals::default(),
            silent: 0,
            widest: Magnitude::ZERO,
            notes: Vec::new(),
            other_system: None,
        })
    }

    /// The claims of the single file at `path`.
    pub fn of_records(
        mut records: TextSource,
        path: &Path,
        system: &System,
        scratch: &Path,
    ) -> Result<Self> {
        let mut claims = Self::new(Tool::Bertini, scratch)?;
        claims.totals = records.totals();
        let stated = match &claims.totals {
            Totals {
                answer: Some(_), ..
            } => Some(Tool::Msolve),
            Totals {
                certified: Some(_), ..
            } => Some(Tool::HomotopyContinuation),
            _ => None,
        };
        let Some(tool) = claims.add(&mut records, path, system)?.or(stated) else {
            bail!(
                "{}: this has no claims about its points; PHCpack's need their labels, Bertini's lists are known by \
                 their names, such as singular_solutions, and bare points are for `alphaleaf certify`",
                path.display()
            );
        };
        claims.tool = tool;
        Ok(claims)
    }

    /// Adds a file's entries, and returns the tool that they show.
    pub(super) fn add(
        &mut self,
        records: &mut TextSource,
        path: &Path,
        system: &System,
    ) -> Result<Option<Tool>> {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let list = BERTINI_LISTS
            .iter()
            .find(|list| name.split('.').next() == Some(list.0));
        let listed = list.map(|&(name, is_real, is_regular)| Label {
            is_real,
            is_regular,
            multiplicity: None,
            list: Some(name.into()),
        });
        self.notes.append(&mut records.notes);
        let (mut tool, mut index) = (list.map(|_| Tool::Bertini), 0);
        while let Some(record) = records.next_record()? {
            index += 1;
            let (writer, assertion) = match record.claim {
                Claim::Nothing => (tool, listed.clone().map(Assertion::Label)),
                Claim::Label(label) => {
                    (Some(Tool::Phcpack), of_phcpack(label).map(Assertion::Label))
                }
                Claim::Multiplicity(paths) => {
                    let label = paths.map(|paths| Label {
                        is_regular: Some(paths == 1),
                        multiplicity: Some(paths),
                        ..Label::default()
                    });
                    (Some(Tool::Bertini), label.map(Assertion::Label))
                }
                Claim::RealBox(sides) => (
                    Some(Tool::Msolve),
                    Some(Assertion::Box {
                        region: Enclosure::real(sides),
                        is_real: true,
                    }),
                ),
                Claim::Certificate { enclosure, is_real } => (
                    Some(Tool::HomotopyContinuation),
                    enclosure.map(|sides| Assertion::Box {
                        region: Enclosure(sides),
                        is_real,
                    }),
                ),
            };
            tool = writer;
            let Some(assertion) = assertion else {
                self.silent += 1;
                continue;
            };
            if let Assertion::Box { region, .. } = &assertion {
                require_affine(system, path)?;
                self.widest = self.widest.max(region.diameter_upper());
            }
            self.entries.push(&Entry {
                index,
                point: system.rescaled_into_charts(record.point),
                assertion,
            })?;
        }
        Ok(tool)
    }
}

pub fn require_affine(system: &System, path: &Path) -> Result<()> {
    ensure!(
        system.charts.is_empty(),
        "{}: these claims are about affine points, but the system has projective variables",
        path.display()
    );
    Ok(())
}

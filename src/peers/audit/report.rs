//! The verdicts of an audit: counted, listed up to a limit, and written out in full on request.

use std::fmt::Write;

use anyhow::Result;
use serde_json::{Value, json};

use super::claims::{Claims, Tool};
use super::verdict::{Status, Verdict};
use crate::output::file::Output;
use crate::output::markup::plural;
use crate::output::text::{self, row};
use crate::trusted::system::{Printer, System};

/// The most verdicts of each status that the summary shows.
const LISTED: usize = 25;

/// The verdicts of one status.
#[derive(Default)]
struct Group {
    count: u64,
    /// Those worth showing: all that are not confirmed, and all with a remark.
    notable: u64,
    listed: Vec<Verdict>,
}

pub struct Report {
    tool: Tool,
    silent: u64,
    /// Why the tool may have worked on another system than this one.
    other_system: Option<String>,
    /// Who printed the system, if the claims are judged on a rounded copy.
    rounded_by: Option<Printer>,
    /// Whether the tool may have had other digits, in that copy or in the parameters.
    has_originals: bool,
    notes: Vec<String>,
    /// In the order of [`Status`].
    groups: [Group; 3],
    /// Whether msolve's boxes are proved to hold all real roots, and why.
    completeness: Option<(bool, String)>,
    details: Option<Output>,
}

impl Report {
    pub(super) fn new(system: &System, claims: &Claims, details: Option<Output>) -> Self {
        let (tool, provenance) = (claims.tool, &system.provenance);
        let misreading = provenance
            .misreading
            .as_ref()
            .filter(|found| found.program == tool.name());
        Self {
            tool,
            silent: claims.silent,
            other_system: misreading
                .map(|found| found.sentence.clone())
                .or(claims.other_system.clone()),
            rounded_by: provenance.rounded_by,
            has_originals: system.originals.is_some(),
            notes: claims.notes.clone(),
            groups: Default::default(),
            completeness: None,
            details,
        }
    }

    pub(super) fn add(&mut self, mut verdict: Verdict) -> Result<()> {
        if let Some(printer) = self.rounded_by {
            verdict.claim += &format!(" of {}", printer.copy());
        }
        let is_firm = std::mem::take(&mut verdict.holds_for_originals) || !self.has_originals;
        if verdict.status == Status::Refuted {
            if !is_firm {
                verdict.status = Status::Undecided;
                verdict.add_remark(&format!(
                    "that is false of the copy that was printed, but is not proved false for every value of the digits that it may have lost: \
                     audit with the exact system and parameters that {} had",
                    self.tool.name()
                ));
            }
            if let Some(cause) = &self.other_system {
                verdict.add_remark(cause);
            }
        }
        if let Some(details) = &mut self.details {
            details.write((serde_json::to_string(&verdict)? + "\n").as_bytes())?;
        }
        let group = &mut self.groups[verdict.status as usize];
        group.count += 1;
        if verdict.status != Status::Confirmed || verdict.remark.is_some() {
            group.notable += 1;
            // There are at most two claims about the whole list.
            if group.listed.len() < LISTED || verdict.index.is_none() {
                group.listed.push(verdict);
            }
        }
        Ok(())
    }

    pub(super) fn set_completeness(&mut self, completeness: (bool, String)) {
        self.completeness = Some(completeness);
    }

    pub(super) fn finish(mut self) -> Result<Self> {
        self.details
            .as_mut()
            .map_or(Ok(()), Output::finish)
            .map(|()| self)
    }

    fn claims(&self) -> u64 {
        self.groups.iter().map(|group| group.count).sum()
    }

    pub fn is_all_confirmed(&self) -> bool {
        self.groups[Status::Confirmed as usize].count == self.claims()
    }

    pub fn to_json(&self, system: &System) -> Value {
        let [confirmed, refuted, undecided] = &self.groups;
        let mut object = json!({
            "tool": self.tool.name(),
            "claims": self.claims(),
            "confirmed": confirmed.count,
            "refuted": refuted.count,
            "undecided": undecided.count,
            "without_claim": self.silent,
            "not_confirmed": refuted.listed.iter().chain(&undecided.listed).collect::<Vec<_>>(),
            "remarks": confirmed.listed,
            "notes": self.notes,
        });
        if let Some((is_proved, _)) = self.completeness {
            object["complete"] = is_proved.into();
        }
        text::add_system_keys(&mut object, system);
        object
    }

    pub fn to_text(&self, system: &System) -> String {
        let [confirmed, refuted, undecided] = &self.groups;
        let mut out = format!(
            "{} of {}: {} confirmed, {} refuted, {} undecided.\n\n",
            plural(self.claims(), "claim", "claims"),
            self.tool.name(),
            confirmed.count,
            refuted.count,
            undecided.count
        );
        text::system_rows(&mut out, system);
        if self.silent > 0 {
            row(
                &mut out,
                "without claim",
                plural(self.silent, "point", "points"),
            );
        }
        for note in &self.notes {
            let _ = writeln!(out, "\nNote: {note}.");
        }
        for (group, title, lead) in [
            (refuted, "Refuted", "Proof"),
            (undecided, "Undecided", "Reason"),
            (confirmed, "Confirmed", "Proof"),
        ] {
            for Verdict {
                claim,
                proof,
                remark,
                ..
            } in &group.listed
            {
                let _ = writeln!(out, "\n{title}: {claim}.\n  {lead}: {proof}.");
                if let Some(remark) = remark {
                    let _ = writeln!(out, "  Remark: {remark}.");
                }
            }
            let rest = group.notable - group.listed.len() as u64;
            if rest > 0 {
                let _ = writeln!(
                    out,
                    "\n{title}: {rest} more like these; --details FILE lists every claim."
                );
            }
        }
        if let Some((is_proved, reason)) = &self.completeness {
            let answer = if *is_proved { "proved" } else { "not proved" };
            let _ = writeln!(
                out,
                "\nApart from the claims, it is {answer} that the boxes hold all real roots: {reason}."
            );
        }
        out
    }
}

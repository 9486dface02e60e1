//! What the boxes show together: HomotopyContinuation.jl's totals, and msolve's answer.

use anyhow::Result;

use super::entry::{Assertion, Entry};
use super::judge::{Facts, Root};
use super::report::Report;
use super::verdict::{Status, Verdict};
use crate::input::record::{self, Answer, Totals};
use crate::output::ledger::Ledger;
use crate::trusted::constants::Calculator;
use crate::trusted::number::Magnitude;
use crate::trusted::proof::features::audit::enclosure::Enclosure;
use crate::trusted::proof::features::audit::persistence;
use crate::trusted::system::System;
use crate::trusted::system::features::originals::Originals;

/// The most boxes that are held to look for overlaps. No verdict depends on that search.
const MAX_CROWDED: usize = 1024;

/// What is proved about a number of roots: all, the real ones and the nonreal ones.
#[derive(Default)]
struct Bounds {
    least: [u64; 3],
    /// `u64::MAX` if nothing bounds it.
    most: [u64; 3],
}

impl Bounds {
    fn add(&mut self, is_proved: [bool; 3], is_possible: [bool; 3]) {
        for kind in 0..3 {
            self.least[kind] += u64::from(is_proved[kind]);
            self.most[kind] = self.most[kind].saturating_add(is_possible[kind].into());
        }
    }

    /// A total is a lower bound, since what the tool leaves out it only failed to prove. A box that
    /// is refuted still counts as possible, so that one fault is one refuted claim.
    fn verdict(
        &self,
        total: record::Tally,
        kind: &'static str,
        what: &str,
        why_few: &str,
    ) -> Verdict {
        let said = [total.all, total.real, total.complex.unwrap_or(0)];
        let counts =
            |[all, real, nonreal]: [u64; 3]| format!("{all} ({real} real, {nonreal} nonreal)");
        let (status, proof) = if (0..3).all(|kind| said[kind] <= self.least[kind]) {
            (
                Status::Confirmed,
                format!("the roots proved in the boxes give {}", counts(self.least)),
            )
        } else if (0..3).any(|kind| said[kind] > self.most[kind]) {
            (
                Status::Refuted,
                format!("{why_few}, there are at most {}", counts(self.most)),
            )
        } else {
            (
                Status::Undecided,
                format!(
                    "the roots proved in the boxes give only {}",
                    counts(self.least)
                ),
            )
        };
        Verdict::new(
            None,
            kind,
            format!("at least {} {what}", counts(said)),
            status,
            proof,
        )
    }
}

/// Whether, for every original of a rounded copy, each box and those that meet it hold at most one root
/// together, which is real just if the copy's is. `widest` bounds the diameter of every box.
pub fn persist(
    calculator: &mut Calculator,
    originals: &Originals,
    (entries, facts): (&Ledger<Entry>, &Ledger<Facts>),
    widest: Magnitude,
) -> Result<bool> {
    for position in 0..entries.count() {
        let Assertion::Box { region, .. } = entries.get(position)?.assertion else {
            continue;
        };
        let root = persistence::root(calculator, originals, &region.middle(), widest.shifted(1));
        let is_real = facts.get(position)?.is_real;
        if !root.is_some_and(|root| is_real.is_none() || root.is_real == is_real) {
            return Ok(false);
        }
    }
    Ok(true)
}

#[derive(Default)]
pub struct Tally {
    boxes: Bounds,
    roots: Bounds,
    /// Boxes that may meet one with another root, each with its index and its root.
    crowded: Vec<(u64, Root, Enclosure)>,
    /// The first two boxes that meet although their roots differ.
    overlap: Option<(u64, u64)>,
    /// The boxes that have real points although their roots are not real.
    straddling: u64,
}

impl Tally {
    /// Counts the next box, and remarks on its verdict if it repeats or overlaps an earlier one.
    pub fn add(
        &mut self,
        position: u64,
        index: u64,
        region: &Enclosure,
        own: &mut Facts,
        entries: &Ledger<Entry>,
        facts: &Ledger<Facts>,
    ) -> Result<()> {
        let kinds = [
            own.is_filled,
            own.is_real == Some(true),
            own.is_real == Some(false),
        ];
        let possible = [true, !(own.is_sole && kinds[2]), !(own.is_sole && kinds[1])];
        let (mut is_repeat, mut remark) = (false, None);
        if let Root::Regular { first } = own.root
            && first != position
        {
            let earlier = facts.get(first)?;
            if earlier.root == own.root {
                is_repeat = own.is_sole && earlier.is_sole;
                remark = Some(format!(
                    "box {} holds the same root",
                    entries.get(first)?.index
                ));
            }
        }
        let is_first = own.root == Root::Regular { first: position };
        self.boxes.add(kinds, possible);
        self.roots.add(
            kinds.map(|kind| kind && is_first),
            possible.map(|kind| kind && !is_repeat),
        );
        // A wide box may hold any number of roots.
        if !own.is_sole {
            self.roots.most = [u64::MAX; 3];
        }
        self.straddling += u64::from(kinds[2] && region.real_slice().is_some());

        if own.is_crowded {
            if let Some((other, ..)) = self
                .crowded
                .iter()
                .find(|(_, root, other)| *root != own.root && other.meets(region))
            {
                self.overlap.get_or_insert((*other, index));
                remark = Some(format!(
                    "its root is proved to differ from that of box {other}, but the printed boxes overlap: they are too wide to show it"
                ));
            }
            if self.crowded.len() < MAX_CROWDED {
                self.crowded.push((index, own.root, region.clone()));
            }
        }
        if let Some(verdict) = own.verdicts.first_mut() {
            verdict.remark = remark;
        }
        Ok(())
    }

    /// `persists` says whether every original of a rounded copy has the same bounds, and is asked only for a refutation.
    pub fn conclude(
        &self,
        system: &System,
        totals: &Totals,
        mut persists: impl FnMut(&Originals) -> Result<bool>,
        report: &mut Report,
    ) -> Result<()> {
        let mut add = |mut verdict: Verdict, total: record::Tally| {
            if verdict.status == Status::Refuted
                && let Some(originals) = &system.originals
            {
                let reason = match total.all > self.boxes.most[0] && verdict.kind == "total" {
                    true => Some("there are no more boxes"),
                    false => persists(originals)?
                        .then_some("Rouché's theorem gives each box at most that one root"),
                };
                verdict.extend_to_originals(|| reason.map(String::from));
            }
            report.add(verdict)
        };
        if let Some(total) = totals.certified {
            let mut verdict = self.boxes.verdict(
                total,
                "total",
                "boxes hold a root",
                "counting every box, and by its reality each that is proved to hold only one root",
            );
            if verdict.status == Status::Confirmed
                && total.complex.unwrap_or(0) + self.straddling > self.boxes.least[2]
            {
                verdict.remark = Some(format!(
                    "this is true, but the printed boxes are too wide to show it: {} with a nonreal root also have real points",
                    self.straddling
                ));
            }
            add(verdict, total)?;
        }
        if let Some(total) = totals.distinct {
            let mut verdict =
                self.roots
                    .verdict(total, "distinct", "distinct roots are in the boxes", "each box is proved to hold only one root, and counting once those that are the same");
            if let (Status::Confirmed, Some((one, other))) = (verdict.status, self.overlap) {
                verdict.remark = Some(format!(
                    "this is true, but the printed boxes are too wide to show it: boxes {one} and {other} overlap"
                ));
            }
            add(verdict, total)?;
        }
        let (statement, if_void) = match totals.answer {
            None | Some(Answer::AllRealRoots) => return Ok(()),
            Some(Answer::NoSolution) => ("the system has no solution", Status::Confirmed),
            Some(Answer::PositiveDimension) => {
                ("the system has infinitely many solutions", Status::Refuted)
            }
        };
        let (status, proof) = match system.is_void {
            true => (if_void, "an equation is a nonzero constant"),
            false => (
                Status::Undecided,
                "the output has no point to test; `alphaleaf certify --solve` looks for roots",
            ),
        };
        report.add(Verdict::new(
            None,
            "answer",
            statement.into(),
            status,
            proof.into(),
        ))
    }

    /// The different regular roots that are proved to be in the boxes, and the real ones among them.
    pub fn roots(&self) -> [u64; 2] {
        [self.roots.least[0], self.roots.least[1]]
    }
}

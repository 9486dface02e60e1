//! Proves every claim of a certificate again, one leaf at a time, from the system and the points
//! alone. It uses `trusted` through a `Checker`, and nothing that proposes points or walls.

use anyhow::{Context, Result, anyhow, ensure};
use rayon::prelude::*;

use super::counts::Counts;
use super::read::{Lines, Reader, Record};
use super::records::{Claim, SINGULAR, natural, parse_root, parse_wall, root_keyword};
use super::vanishing::{parse_coefficients, parse_goals, parse_tie};
use super::witness::{parse_cell, parse_support};
use crate::run::Citation;
use crate::run::prover::Checker;
use crate::support::progress::Progress;
use crate::support::threads::PerThread;
use crate::trusted::constants::{Gamma, Kernel};
use crate::trusted::number::{Magnitude, Point};
use crate::trusted::proof::features::multiplicity::{self, Fault};
use crate::trusted::proof::features::vanishing::{Representation, Zeros};
use crate::trusted::proof::{
    Answers, Asked, Ball, CellFault, Census, DistinctRoots, Method, Multiplicity, Reality, Region,
    Side, Wall, Witness,
};
use crate::trusted::system::System;
use crate::trusted::system::features::supports::Lifting;

/// The records proved at a time, in a leaf that is not huge.
const BATCH: usize = 1024;

pub enum Verdict {
    Valid(Counts),
    /// The first record whose claim is not proved, and why.
    Invalid(String),
}

/// The limit on the bits of a point times the greatest degree.
const MAX_VALUE_BITS: u64 = 1 << 30;

/// Sees the tree in preorder, and the roots. Nothing that it sees is proved until the verdict.
pub trait Observer {
    fn wall(&mut self, _wall: &Wall) {}

    fn leaf(&mut self) {}

    fn root(&mut self, _reality: Reality, _ball: &Ball) -> Result<()> {
        Ok(())
    }
}

impl Observer for () {}

/// A claim that fails, as opposed to a file that cannot be read.
#[derive(Debug)]
struct Unproved(String);

impl std::fmt::Display for Unproved {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Unproved {}

macro_rules! require {
    ($holds:expr, $($why:tt)*) => {
        if !$holds {
            return Err(Unproved(format!($($why)*)).into());
        }
    };
}

struct Verifier<'a> {
    system: &'a System,
    method: Method,
    basis: Gamma,
    degree: u64,
    checkers: PerThread<Checker<'a>>,
    zeros: Zeros,
    progress: &'a Progress,
}

/// Reads the rest of the certificate on the current thread pool. An error means that it is malformed.
pub fn verify(reader: &mut Reader, kernel: Kernel, progress: &Progress) -> Result<Verdict> {
    verify_observed(reader, kernel, progress, &mut ())
}

/// [`verify`], which also shows each record to `observer`.
pub fn verify_observed(
    reader: &mut Reader,
    kernel: Kernel,
    progress: &Progress,
    observer: &mut dyn Observer,
) -> Result<Verdict> {
    let Reader {
        system,
        method,
        basis,
        lines,
        ..
    } = reader;
    let mut checker = Checker::new(system, *basis, *method, kernel);
    checker.pair_conjugates();
    let checkers = PerThread::new(checker);
    progress.stage("verifying", None);
    let counts = Verifier {
        system,
        method: *method,
        basis: *basis,
        degree: system.greatest_degree(),
        checkers,
        zeros: Zeros::default(),
        progress,
    }
    .all(lines, observer);
    progress.clear();
    match counts {
        Ok(counts) => Ok(Verdict::Valid(counts)),
        Err(error) if error.is::<Unproved>() => Ok(Verdict::Invalid(format!("{error:#}"))),
        Err(error) => Err(error),
    }
}

impl Verifier<'_> {
    fn all(&mut self, lines: &mut Lines, observer: &mut dyn Observer) -> Result<Counts> {
        while lines.current.keyword() == "vanishing" {
            self.vanishing(lines)?;
        }
        let opening = lines.expect("border")?;
        ensure!(
            opening.is_one_word(),
            "{}: expected `border` alone",
            lines.place(opening.line)
        );
        let mut census = Census::default();
        let border = self.roots(lines, &Region::default(), &mut census, observer)?;
        // The tree is in preorder. Every region is split in two or is a leaf, so leaves cannot overlap.
        let (mut pending, mut leaves) = (vec![Region::default()], 0u64);
        while let Some(mut region) = pending.pop() {
            while lines.current.keyword() == "wall" {
                let wall = parse_wall(lines.current.rest(), self.system.dimension())
                    .with_context(|| lines.here())?;
                require!(
                    region.is_cut_by(&wall),
                    "{}: the wall is outside its region, so leaves would overlap",
                    lines.here()
                );
                observer.wall(&wall);
                let mut right = region.clone();
                right.restrict(&wall, Side::Right);
                pending.push(right);
                region.restrict(&wall, Side::Left);
                lines.advance()?;
            }
            leaves += 1;
            let leaf = lines.expect("leaf")?;
            require!(
                leaf.rest() == leaves.to_string(),
                "{}: the leaves are out of order: expected leaf {leaves}",
                lines.place(leaf.line)
            );
            observer.leaf();
            let inner = self.roots(lines, &region, &mut census, observer)?;
            let near = border
                .roots()
                .iter()
                .filter(|(_, ball)| region.may_meet(ball));
            Self::require_new(
                &inner,
                &near.map(|(line, ball)| (*line, ball)).collect::<Vec<_>>(),
                lines,
            )?;
        }
        let mut counts = Counts::new(self.system, &census);
        counts.has_zeros = !self.zeros.0.is_empty();
        if self.basis == Gamma::Expression && lines.current.keyword() == "support" {
            self.witness(lines, &census, &mut counts)?;
        }
        if self.basis == Gamma::Expression && lines.current.keyword() == "cite" {
            let citation = lines
                .current
                .rest()
                .split_once(' ')
                .and_then(|(bound, text)| Citation::new(natural(bound).ok()?.to_u64()?, text).ok());
            counts.citation = Some(
                citation.with_context(|| format!("{}: expected `cite N TEXT`", lines.here()))?,
            );
            lines.advance()?;
        }
        let stated = lines.expect("counts")?;
        // Release 0.2.0 calls nothing complete beside a function, even one that only a count has.
        if self.system.has_calls() && counts.complete_in_torus.is_none() {
            counts.complete &= !stated.rest().contains(" complete=false");
        }
        require!(
            stated.rest() == counts.to_string(),
            "{}: the counts are not those proved, which are {counts}",
            lines.place(stated.line)
        );
        lines.expect_end()?;
        Ok(counts)
    }

    /// Proves the representation that comes next, and ties it to its balls.
    fn vanishing(&mut self, lines: &mut Lines) -> Result<()> {
        let (opening, system) = (lines.expect("vanishing")?, self.system);
        let place = lines.place(opening.line);
        ensure!(
            !system.has_functions(),
            "{place}: the exact step is for systems without functions"
        );
        let goals = parse_goals(opening.rest(), system).with_context(|| place.clone())?;
        let mut coefficients = |keyword| {
            let record = lines.expect(keyword)?;
            parse_coefficients(record.rest()).with_context(|| lines.place(record.line))
        };
        let polynomial = coefficients("polynomial")?;
        let numerators = (0..system.dimension())
            .map(|_| coefficients("numerator"))
            .collect::<Result<_>>()?;
        let proved = Representation {
            polynomial,
            numerators,
        }
        .prove(system, &goals)
        .with_context(|| place.clone())?;
        let vanishing = proved.ok_or_else(|| {
            Unproved(format!(
                "{place}: the polynomials do not vanish at these points"
            ))
        })?;
        let mut records = Vec::new();
        while lines.current.keyword() == "tie" {
            records.push(lines.advance()?);
        }
        let zeros = self.checkers.map(&records, |checker, record| {
            let (t, radius, center) = parse_tie(record.rest(), system)?;
            let zero = vanishing.tie(
                &self.ball(checker, center, radius, Multiplicity::REGULAR)?,
                &t,
            );
            anyhow::Ok(zero.ok_or_else(|| {
                Unproved("this ball is not proved to hold a point of the representation".into())
            })?)
        });
        for (record, zero) in records.iter().zip(zeros) {
            self.zeros
                .0
                .push(zero.with_context(|| lines.place(record.line))?);
        }
        Ok(())
    }

    /// Tests the cells that come next, and compares the roots with the bounds that they prove.
    fn witness(&self, lines: &mut Lines, census: &Census, counts: &mut Counts) -> Result<()> {
        let supports = self.system.supports().with_context(|| lines.here())?;
        let (mut unused, mut lifting) = (
            Vec::from_iter(supports.into_iter().map(Some)),
            Lifting::default(),
        );
        for _ in 0..unused.len() {
            let record = lines.expect("support")?;
            lifting.0.push(
                parse_support(record.rest(), &mut unused)
                    .with_context(|| lines.place(record.line))?,
            );
        }
        let mut witness = Witness::new(&lifting);
        let refusal = |fault| match fault {
            CellFault::Malformed | CellFault::TooLarge => anyhow!(fault),
            _ => Unproved(fault.to_string()).into(),
        };
        self.progress.stage("verifying mixed cells", None);
        while lines.current.keyword() == "cell" {
            let mut records = Vec::new();
            while lines.current.keyword() == "cell" && records.len() < BATCH {
                records.push(lines.advance()?);
            }
            let test = |record: &Record| witness.test(&parse_cell(record.rest())?).map_err(refusal);
            let tested: Vec<Result<_>> = records.par_iter().map(test).collect();
            for (record, cell) in records.iter().zip(tested) {
                let added = cell.and_then(|cell| witness.add(cell).map_err(refusal));
                added.with_context(|| lines.place(record.line))?;
            }
            self.progress.advance(records.len());
        }
        counts.complete |= census.reaches(&witness.bound());
        let has_torus = census.reaches_in_torus(&witness.torus_bound());
        counts.complete_in_torus = Some(counts.complete || has_torus);
        Ok(())
    }

    /// Proves the run of roots that comes next: each by itself, and that they are different.
    fn roots(
        &self,
        lines: &mut Lines,
        region: &Region,
        census: &mut Census,
        observer: &mut dyn Observer,
    ) -> Result<DistinctRoots> {
        let mut roots = DistinctRoots::default();
        let has_singular = self.basis == Gamma::Expression && !self.system.has_functions();
        let is_root = |keyword: &str| {
            keyword == root_keyword(self.method) || keyword == SINGULAR && has_singular
        };
        loop {
            let mut records = Vec::new();
            while is_root(lines.current.keyword())
                && records.len() < BATCH.max(roots.roots().len() / 8)
            {
                records.push(lines.advance()?);
            }
            if records.is_empty() {
                return Ok(roots);
            }
            let mut proved = Vec::with_capacity(records.len());
            let results = self.checkers.map(&records, |checker, record| {
                self.root(checker, record, region)
            });
            for (record, result) in records.iter().zip(results) {
                let (answers, ball) = result.with_context(|| lines.place(record.line))?;
                census.add(&answers);
                if answers.is_solution == Some(true) {
                    observer.root(answers.reality, &ball)?;
                }
                proved.push((record.line, ball));
            }
            Self::require_new(
                &roots,
                &proved
                    .iter()
                    .map(|(line, ball)| (*line, ball))
                    .collect::<Vec<_>>(),
                lines,
            )?;
            proved
                .into_iter()
                .for_each(|(line, ball)| roots.hold(line, ball));
            self.progress.advance(records.len());
        }
    }

    fn require_new(known: &DistinctRoots, new: &[(u64, &Ball)], lines: &Lines) -> Result<()> {
        if new.is_empty() {
            return Ok(());
        }
        for ((line, _), copy) in new.iter().zip(known.earlier_copies(new)) {
            if let Some(copy) = copy {
                let (first, place) = (copy.min(*line), lines.place(copy.max(*line)));
                let why = format!("{place}: this is the same root as on line {first}");
                return Err(Unproved(why).into());
            }
        }
        Ok(())
    }

    fn ball(
        &self,
        checker: &mut Checker,
        center: Point,
        radius: Magnitude,
        claimed: Multiplicity,
    ) -> Result<Ball> {
        ensure!(
            u64::from(center.bits()).saturating_mul(self.degree) < MAX_VALUE_BITS,
            "the equations' values at this point are too large to compute"
        );
        if claimed.is_singular() {
            return match multiplicity::prove(
                self.system,
                center,
                &claimed.in_square.into(),
                4 * multiplicity::MOST_WORK,
            ) {
                Ok(ball) if ball.multiplicity() == claimed => Ok(ball),
                Err(Fault::TooLarge) => Err(anyhow!("this multiplicity takes too much arithmetic")),
                _ => Err(Unproved(
                    "this point is not an isolated root of this multiplicity".into(),
                )
                .into()),
            };
        }
        let test = match self.method {
            Method::Alpha => "alpha",
            Method::Krawczyk => "Krawczyk",
        };
        let why = || {
            format!("the {test} test does not prove a single root within this radius of this point")
        };
        Ok(checker
            .ball(center, radius)
            .ok_or_else(|| Unproved(why()))?)
    }

    fn root(
        &self,
        checker: &mut Checker,
        record: &Record,
        region: &Region,
    ) -> Result<(Answers, Ball)> {
        let Claim {
            answers: claimed,
            radius,
            center,
        } = parse_root(record.keyword(), record.rest(), self.system)?;
        let ball = self.ball(checker, center, radius, claimed.multiplicity)?;
        require!(
            checker.has_no_pole(&ball, false),
            "a denominator may vanish at this root"
        );
        require!(
            region.contains(&ball),
            "this root's ball is not inside its leaf"
        );
        let asked = Asked {
            positive: claimed.positive.is_some(),
            torus: self.basis == Gamma::Expression,
        };
        let proved = checker.answers(&ball, asked, &self.zeros);
        require!(
            proved.is_solution == claimed.is_solution,
            "this root is not proved to {}",
            if claimed.is_solution == Some(true) {
                "solve all equations"
            } else {
                "fail an equation"
            }
        );
        require!(
            proved.positive == claimed.positive,
            "this root is not proved positive"
        );
        match claimed.reality {
            Reality::Undecided => {}
            Reality::Real => require!(
                proved.reality == Reality::Real,
                "this root is not proved real"
            ),
            Reality::Nonreal => require!(
                proved.reality == Reality::Nonreal,
                "this root is not proved nonreal"
            ),
        }
        let verdicts = claimed.counts.iter().zip(&proved.counts);
        for (name, (verdict, proved)) in self.system.questions.counts.iter().zip(verdicts) {
            require!(
                verdict.is_none() || verdict == proved,
                "this root is not proved to {} the conditions `{name}`",
                if *verdict == Some(true) {
                    "meet"
                } else {
                    "fail"
                }
            );
            require!(
                *verdict != Some(true) || claimed.reality == Reality::Real,
                "this root is counted as `{name}`, but not as real"
            );
        }
        let is_in_torus = proved.is_in_torus;
        Ok((
            Answers {
                is_in_torus,
                ..claimed
            },
            ball,
        ))
    }
}

//! The exact step, for the questions that the balls leave open because some polynomial is exactly zero.
//!
//! The roots at which the same goals seem to vanish are closed under conjugation over Q(i). Each such set is refined until its
//! representation can be guessed. That is proved, and tied to the balls.

use std::collections::BTreeMap;

use anyhow::Result;
use rayon::prelude::*;

use super::leaf::Leaves;
use super::prover::{Prover, next_places};
use super::{Config, Run};
use crate::propose::homotopy::projective::Projective;
use crate::propose::homotopy::projective::total_degree::TotalDegree;
use crate::propose::homotopy::{End, Homotopy, Kind};
use crate::propose::newton::representation::{self, Form};
use crate::trusted::constants::Gamma;
use crate::trusted::number::{Gaussian, Magnitude, Point};
use crate::trusted::proof::features::vanishing::{Vanishing, Zero, Zeros};
use crate::trusted::proof::{Ball, Census, DistinctRoots};
use crate::trusted::system::features::goals::{Goal, Sieve};

/// The most roots that are held, and the most paths that are tracked to find conjugates which no candidate stands for.
const MOST_ROOTS: usize = 4096;

/// The roots get this many times the bits of `--max-precision`, unless the work is spent first.
const PRECISION_FACTOR: i64 = 16;

/// For each bit of `--max-precision`, in products of limbs. By default that is a few minutes.
const WORK_PER_BIT: f64 = 5e6;

const FIRST_PLACES: i64 = 128;

/// Conjugates are looked for if a set is still without a representation at this many places.
const PATIENCE: i64 = 512;

/// A set of roots with its representation, and for some of them a ball and an approximate t.
#[derive(Clone, Debug)]
pub struct ZeroSet {
    pub vanishing: Vanishing,
    pub ties: Vec<(Ball, Gaussian)>,
}

#[derive(Clone, Debug, Default)]
pub struct ExactStep {
    pub sets: Vec<ZeroSet>,
    /// Why it stopped with questions open.
    pub limit: Option<String>,
}

#[derive(Clone)]
struct Member {
    ball: Ball,
    /// Whether a question about it is open. The others are only needed as conjugates.
    is_open: bool,
    point: Point,
    /// Those that may vanish.
    goals: Vec<Goal>,
}

struct Search<'r, 'a> {
    run: &'r Run<'a>,
    sieves: BTreeMap<Goal, Sieve>,
    members: Vec<Member>,
    /// The roots of all members that there have been.
    seen: DistinctRoots,
    step: ExactStep,
    zeros: Zeros,
}

impl Run<'_> {
    /// Those whose vanishing would decide something.
    fn goals(&self, census: &Census) -> Vec<Goal> {
        let (questions, settings) = (&self.system.questions, &self.config.settings);
        let is_open = |count: usize| census.open + census.share(count).undecided > 0;
        let conditions = (0..questions.conditions.len()).filter(|&at| {
            is_open(questions.conditions[at].count) && self.system.is_polynomial_condition(at)
        });
        let mut goals = Vec::from_iter(conditions.map(Goal::Condition));
        goals.extend(
            self.system
                .overdetermined
                .is_some()
                .then_some(Goal::Equations),
        );
        if settings.exact_zeros && !self.system.is_real {
            goals.push(Goal::Conjugates);
        }
        if settings.exact_zeros && settings.positive && is_open(questions.counts.len()) {
            goals.extend((0..self.system.dimension()).map(Goal::Coordinate));
        }
        goals
    }
}

/// Takes the step if `census` has open questions that it may decide, and tells the provers what it has proved.
pub(super) fn take(leaves: &mut Leaves, census: &Census) -> Result<ExactStep> {
    let run = leaves.run;
    let is_worthwhile = census.has_doubts() && !run.system.has_functions();
    let goals = if is_worthwhile {
        run.goals(census)
    } else {
        Vec::new()
    };
    if goals.is_empty() {
        return Ok(ExactStep::default());
    }
    let mut search = Search {
        run,
        sieves: goals
            .into_iter()
            .map(|goal| (goal, run.system.sieve(goal)))
            .collect(),
        members: Vec::new(),
        seen: DistinctRoots::default(),
        step: ExactStep::default(),
        zeros: Zeros::default(),
    };
    // A homotopy with a start system has already found what it can.
    let has_solved = leaves.feed.paths().is_some()
        && run.config.sample.is_none()
        && run.config.homotopy != Kind::Parameter;
    let may_lack_roots = !has_solved && run.system.bezout_number() > census.weight + census.open;
    search.step.limit = match search.gather(leaves)? {
        true => search.refine(may_lack_roots),
        false => Some(format!(
            "the polynomials in question may vanish at more than {MOST_ROOTS} roots, which is the limit"
        )),
    };
    run.provers
        .with(|prover| _ = prover.zeros.set(search.zeros.into()));
    Ok(search.step)
}

impl Search<'_, '_> {
    fn member(&self, prover: &mut Prover, ball: &Ball) -> Option<Member> {
        let answers = prover.answers(ball);
        if answers.is_solution == Some(false) || ball.multiplicity().is_singular() {
            return None;
        }
        let sieves = self
            .sieves
            .iter()
            .filter(|(_, sieve)| sieve.may_vanish(ball.center(), ball.radius()));
        let goals = Vec::from_iter(sieves.map(|(goal, _)| *goal));
        (!goals.is_empty()).then(|| Member {
            ball: ball.clone(),
            is_open: answers.is_solution.is_none() || !answers.are_decided(),
            point: ball.center().clone(),
            goals,
        })
    }

    /// Adds those whose roots are new.
    fn admit(&mut self, found: Vec<Member>) {
        let copies = self.seen.earlier_copies(&Vec::from_iter(
            found.iter().map(|member| (0, &member.ball)),
        ));
        for (member, _) in found
            .into_iter()
            .zip(copies)
            .filter(|(_, copy)| copy.is_none())
        {
            self.seen.hold(0, member.ball.clone());
            self.members.push(member);
        }
    }

    /// `false` if there are too many.
    fn gather(&mut self, leaves: &mut Leaves) -> Result<bool> {
        self.run.progress.stage(
            "looking for exact zeros",
            Some(leaves.partition.members().count),
        );
        let mut found: Vec<(u64, Member)> = Vec::new();
        for place in 0..leaves.partition.leaves.len() {
            let roots = leaves.fold(place, &mut |_| Ok(()))?.into_roots();
            let members = self.run.provers.map(&roots, |prover, (position, ball)| {
                Some((*position, self.member(prover, ball)?))
            });
            found.extend(members.into_iter().flatten());
            if found.len() > MOST_ROOTS {
                // A root can have balls in several leaves.
                found.sort_by_key(|found| found.0);
                let balls = Vec::from_iter(
                    found
                        .iter()
                        .map(|(position, member)| (*position, &member.ball)),
                );
                let mut copies = DistinctRoots::default().earlier_copies(&balls).into_iter();
                found.retain(|_| copies.next().flatten().is_none());
                if found.len() > MOST_ROOTS {
                    return Ok(false);
                }
            }
        }
        found.sort_by_key(|found| found.0);
        self.admit(found.into_iter().map(|found| found.1).collect());
        Ok(true)
    }

    /// Adds the roots that the total-degree homotopy finds, with a seed of its own.
    fn add_conjugates(&mut self) -> Result<()> {
        let system = self.run.system;
        let homotopy = Projective::new(system, Config::default().partition.seed, |random| {
            TotalDegree::new(system, random)
        })?;
        let ends = homotopy.track(&Vec::from_iter(0..homotopy.paths()), 1)?;
        let found = self.run.provers.map(&ends, |prover, end| {
            let End::Point(point) = end else { return None };
            let ball = prover.outcome(point).ball.ok()?;
            Some(Member {
                is_open: false,
                ..self.member(prover, &ball)?
            })
        });
        self.admit(found.into_iter().flatten().collect());
        Ok(())
    }

    /// Doubles the precision until no question is open. Otherwise returns the limit that it has met.
    fn refine(&mut self, mut may_lack_roots: bool) -> Option<String> {
        let Run {
            system,
            config,
            progress,
            ..
        } = *self.run;
        let (bits, n) = (i64::from(config.settings.max_precision), system.dimension());
        let (mut work, mut reached, mut places) = (WORK_PER_BIT * bits as f64, 0, FIRST_PLACES);
        progress.stage("proving exact zeros", None);
        loop {
            let open = self.members.iter().filter(|member| member.is_open).count();
            let limbs = (places / 64) as f64;
            work -= (self.members.len()
                * (system.program.pairs.len() + n.pow(3) + n * self.members.len()))
                as f64
                * limbs
                * limbs.sqrt();
            if open == 0 {
                return self.step.limit.take();
            } else if places > (PRECISION_FACTOR * bits).max(FIRST_PLACES) || work < 0.0 {
                return Some(format!(
                    "for {open} root(s), no exact representation was found with {reached} bits; a conjugate root may be missing, \
                     or a larger --max-precision may find one"
                ));
            }
            self.sharpen(places);
            if places <= bits {
                self.represent(
                    Vec::from_iter((0..self.members.len()).map(|at| vec![at])),
                    places,
                );
            }
            let mut sets: BTreeMap<&[Goal], Vec<usize>> = BTreeMap::new();
            for (at, member) in self.members.iter().enumerate() {
                sets.entry(&member.goals).or_default().push(at);
            }
            let sets = Vec::from_iter(
                sets.into_values()
                    .filter(|set| set.iter().any(|&at| self.members[at].is_open)),
            );
            self.represent(sets, places);
            if places >= PATIENCE
                && std::mem::take(&mut may_lack_roots)
                && system.bezout_number() <= MOST_ROOTS
                && self.members.iter().any(|member| member.is_open)
            {
                // A system that the tracker cannot take only stays undecided.
                _ = self.add_conjugates();
            }
            (reached, places) = (places, next_places(places));
        }
    }

    /// Also lets go of the goals that are then seen not to vanish.
    fn sharpen(&mut self, places: i64) {
        let members = self.run.provers.map(&self.members, |prover, member| {
            let (point, radius) = (
                prover.sharpened(&member.point, places)?,
                Magnitude::new(1.0, 8 - places),
            );
            let goals = Vec::from_iter(
                member
                    .goals
                    .iter()
                    .copied()
                    .filter(|goal| self.sieves[goal].may_vanish(&point, radius)),
            );
            (!goals.is_empty()).then(|| Member {
                point,
                goals,
                ..member.clone()
            })
        });
        self.members = members.into_iter().flatten().collect();
    }

    /// Lets go of each of these sets of members whose representation is proved, or is too large to test.
    fn represent(&mut self, sets: Vec<Vec<usize>>, places: i64) {
        let attempt = |set: &Vec<usize>| {
            let members = Vec::from_iter(set.iter().map(|&at| &self.members[at]));
            let (guess, form) = representation::guess(
                &Vec::from_iter(members.iter().map(|member| &member.point)),
                places,
            )?;
            let proved = guess
                .prove(self.run.system, &members[0].goals)
                .transpose()?;
            Some(proved.map(|vanishing| {
                let open = Vec::from_iter(members.into_iter().filter(|member| member.is_open));
                let ties = self.run.provers.map(&open, |prover, member| {
                    tie(prover, (&vanishing, &form), member, places)
                });
                (vanishing, ties)
            }))
        };
        let results: Vec<_> = sets.par_iter().map(attempt).collect();
        let mut is_done = vec![false; self.members.len()];
        for (set, result) in sets.iter().zip(results) {
            match result {
                None => continue,
                Some(Err(error)) => self.step.limit = Some(format!("{error:#}")),
                Some(Ok((vanishing, ties))) => {
                    let Some(tied): Option<Vec<_>> = ties.into_iter().collect() else {
                        continue;
                    };
                    let (zeros, ties): (Vec<_>, Vec<_>) = tied.into_iter().unzip();
                    self.zeros.0.extend(zeros);
                    self.step
                        .sets
                        .extend((!ties.is_empty()).then_some(ZeroSet { vanishing, ties }));
                }
            }
            set.iter().for_each(|&at| is_done[at] = true);
        }
        let mut is_done = is_done.into_iter();
        self.members.retain(|_| is_done.next() != Some(true));
    }
}

/// With a ball that passes a certificate's test, and 64 more bits in t than it takes here, for a checker that rounds otherwise.
fn tie(
    prover: &mut Prover,
    (vanishing, form): (&Vanishing, &Form),
    member: &Member,
    known: i64,
) -> Option<(Zero, (Ball, Gaussian))> {
    let ball = prover.checkable(&member.ball, Gamma::Expression)?;
    let least = ball.radius().places();
    let t_with = |places: i64| {
        let t = match places <= known {
            true => form.at(&member.point),
            false => form.at(&prover.sharpened(&member.point, places)?),
        };
        Some(t.rounded(places as i32))
    };
    let mut ladder = (6..)
        .map(|doublings| least + (1 << doublings))
        .take_while(|&places| places <= least + 8 * known);
    let places = ladder
        .find(|&places| t_with(places).is_some_and(|t| vanishing.tie(&ball, &t).is_some()))?;
    let t = t_with(places + 64)?;
    Some((vanishing.tie(&ball, &t)?, (ball, t)))
}

//! The counts of a run.

use anyhow::Result;
use rug::Integer;
use serde::Serialize;
use serde_json::{Map, Value};

use super::partition::Counters;
use super::prover::{Failure, Prover};
use super::{Citation, ExactStep, Finding, MixedVolumes, Run};
use crate::input::candidates::feed::{PathCounts, Search};
use crate::trusted::proof::{Census, Method, Share};
use crate::trusted::system::System;

/// Counts for some of the candidates.
#[derive(Clone, Default)]
pub struct Tally {
    failures: [u64; Failure::ALL.len()],
    refined: u64,
    duplicates: u64,
    /// The candidates with an earlier one's regular root of the square system, whether that is a solution or not.
    pub regular_copies: u64,
    pub census: Census,
}

impl Tally {
    pub fn count(&mut self, finding: &Finding, prover: &mut Prover) {
        match (prover.solution(finding.outcome), finding.duplicate_of) {
            (Err(failure), _) => self.failures[failure as usize] += 1,
            (Ok(_), copy) => {
                self.refined += u64::from(finding.outcome.refined);
                self.duplicates += u64::from(copy.is_some());
            }
        }
        if let Some(ball) = finding.distinct() {
            self.census.add(&prover.answers(ball));
        } else if let Ok(ball) = &finding.outcome.ball {
            self.regular_copies += u64::from(!ball.multiplicity().is_singular());
        }
    }

    pub fn add(&mut self, other: &Self) {
        self.census
            .combine(&other.census, |count, more| *count += more);
        for (count, more) in self.failures.iter_mut().zip(other.failures) {
            *count += more;
        }
        self.refined += other.refined;
        self.duplicates += other.duplicates;
        self.regular_copies += other.regular_copies;
    }

    /// Turns roots that were counted twice into duplicates.
    pub fn demote(&mut self, twice: &Census) {
        self.census.combine(twice, |count, less| *count -= less);
        self.duplicates += twice.distinct();
    }
}

/// Each `count` of a system by name. It serializes to the keys `counts` and `counts_undecided`, if there is any.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct NamedShares(pub Vec<(String, Share)>);

impl NamedShares {
    pub fn new(system: &System, census: &Census) -> Self {
        let names = system.questions.counts.iter().cloned();
        Self(names.zip((0..).map(|at| census.share(at))).collect())
    }
}

impl Serialize for NamedShares {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let by_name = |number: fn(&Share) -> u64| {
            let entries = self.0.iter();
            Map::from_iter(entries.map(|(name, share)| (name.clone(), number(share).into())))
        };
        let keys = [
            ("counts", by_name(|share| share.proved)),
            ("counts_undecided", by_name(|share| share.undecided)),
        ];
        serializer.collect_map(keys.into_iter().filter(|(_, numbers)| !numbers.is_empty()))
    }
}

/// What a run proved. It serializes to the object that `alphaleaf certify --json` prints.
///
/// `candidates = certified + not_certified`, `certified = distinct + duplicates`, and
/// `distinct = real + nonreal + undecided`.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Summary {
    /// The candidates read.
    pub candidates: u64,
    /// Those proved to stand for an isolated solution, which is regular unless singular ones were asked for.
    pub certified: u64,
    /// All others.
    pub not_certified: u64,
    /// The certified candidates that needed Newton's method, and not only rounding.
    pub refined: u64,
    /// The number of different roots that the certified candidates stand for.
    pub distinct: u64,
    /// The certified candidates with the same root as an earlier one.
    pub duplicates: u64,
    /// The roots proved real.
    pub real: u64,
    /// The roots proved not real.
    pub nonreal: u64,
    /// The roots proved neither.
    pub undecided: u64,
    /// The roots proved real with every coordinate positive, if that was asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub positive: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) positive_undecided: Option<u64>,
    #[serde(flatten)]
    pub(crate) counts: NamedShares,
    /// How many of the distinct roots are singular, if that was asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub singular: Option<u64>,
    /// The sum of the multiplicities of the distinct roots, if singular ones were asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub with_multiplicity: Option<u64>,
    /// Whether it is proved that the system has no other solution.
    pub complete: bool,
    /// Whether it is proved that no other solution is without a zero coordinate, if that was asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub complete_in_torus: Option<bool>,
    #[serde(flatten)]
    bounds: Map<String, Value>,
    #[serde(skip)]
    pub(crate) regular_copies: u64,
    #[serde(skip)]
    pub(crate) census: Census,
    #[serde(
        rename = "exact_step_limit",
        serialize_with = "limit",
        skip_serializing_if = "has_no_limit"
    )]
    pub(crate) exact_step: ExactStep,
    #[serde(skip)]
    pub(crate) mixed_volumes: Option<MixedVolumes>,
    #[serde(skip)]
    pub(crate) citation: Option<Citation>,
    pub(crate) partition: Counters,
    pub(crate) method: Method,
    #[serde(serialize_with = "by_key")]
    pub(crate) reasons: Vec<(Failure, u64)>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) paths: Option<PathCounts>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) monodromy: Option<Search>,
}

/// A JSON number, or beyond 64 bits a string of digits.
pub fn whole(number: &Integer) -> Value {
    number
        .to_u64()
        .map_or_else(|| number.to_string().into(), Value::from)
}

fn has_no_limit(step: &ExactStep) -> bool {
    step.limit.is_none()
}

fn limit<S: serde::Serializer>(step: &ExactStep, serializer: S) -> Result<S::Ok, S::Error> {
    step.limit.serialize(serializer)
}

fn by_key<S: serde::Serializer>(
    reasons: &[(Failure, u64)],
    serializer: S,
) -> Result<S::Ok, S::Error> {
    let entry =
        |(failure, count): &(Failure, u64)| (failure.describe().0.to_owned(), Value::from(*count));
    reasons
        .iter()
        .map(entry)
        .collect::<Map<_, _>>()
        .serialize(serializer)
}

impl Summary {
    /// For the system's `count` with this name: the real roots that are proved to meet its conditions,
    /// and the further roots for which that is undecided.
    pub fn count(&self, name: &str) -> Option<(u64, u64)> {
        let (_, share) = self.counts.0.iter().find(|count| count.0 == name)?;
        Some((share.proved, share.undecided))
    }

    /// For the stand-in, which withdraws some candidates afterwards. Nothing is then complete.
    pub(crate) fn replace_counts(&mut self, roots: [u64; 3], duplicates: u64) {
        [self.real, self.nonreal, self.undecided] = roots;
        (self.distinct, self.duplicates, self.complete) = (roots.iter().sum(), duplicates, false);
        let withdrawn = self.certified - (self.distinct + duplicates);
        (self.certified, self.not_certified) =
            (self.certified - withdrawn, self.not_certified + withdrawn);
        self.reasons
            .extend((withdrawn > 0).then_some((Failure::SolutionUndecided, withdrawn)));
    }

    pub(super) fn new(
        run: &Run,
        tally: &Tally,
        exact_step: ExactStep,
        partition: Counters,
        (paths, monodromy): (Option<PathCounts>, Option<Search>),
    ) -> Result<Self> {
        let (system, settings, citation) =
            (run.system, &run.config.settings, run.config.cite.clone());
        let census = &tally.census;
        let [real, nonreal, undecided] = census.roots;
        let positive = settings
            .positive
            .then(|| census.share(system.questions.counts.len()));
        let (distinct, not_certified) = (census.distinct(), tally.failures.iter().sum::<u64>());
        let in_torus: u64 = census.in_torus.iter().sum();
        let (volumes, mut bounds) = (run.mixed_volumes(census)?, Map::new());
        if let Some(MixedVolumes { subdivision, .. }) = &volumes {
            let keys = [
                ("in_torus", in_torus.into()),
                ("mixed_volume", whole(&subdivision.mixed_volume)),
                ("torus_mixed_volume", whole(&subdivision.torus_mixed_volume)),
                (
                    "could_be_missing",
                    whole(&(subdivision.mixed_volume.clone() - census.weight)),
                ),
            ];
            bounds.extend(keys.map(|(key, value)| (key.into(), value)));
        }
        bounds.extend(
            citation
                .as_ref()
                .map(|citation| ("cited".into(), citation.to_json(distinct))),
        );
        Ok(Self {
            candidates: distinct + tally.duplicates + not_certified,
            certified: distinct + tally.duplicates,
            not_certified,
            refined: tally.refined,
            distinct,
            duplicates: tally.duplicates,
            real,
            nonreal,
            undecided,
            positive: positive.map(|share| share.proved),
            positive_undecided: positive.map(|share| share.undecided),
            counts: NamedShares::new(system, census),
            singular: settings.singular.then_some(census.singular),
            with_multiplicity: settings.singular.then_some(census.with_multiplicity),
            complete: volumes
                .as_ref()
                .map_or_else(|| census.is_complete(system), |found| found.complete),
            complete_in_torus: volumes.as_ref().map(|found| found.complete_in_torus),
            bounds,
            regular_copies: tally.regular_copies,
            census: census.clone(),
            exact_step,
            mixed_volumes: volumes,
            citation,
            partition,
            method: settings.method,
            reasons: Failure::ALL
                .into_iter()
                .zip(tally.failures)
                .filter(|reason| reason.1 > 0)
                .collect(),
            paths,
            monodromy,
        })
    }
}

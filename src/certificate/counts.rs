//! The `counts` record.

use serde::Serialize;

use crate::output::theorem::Theorem;
use crate::run::{Citation, NamedShares};
use crate::trusted::proof::{Census, Share};
use crate::trusted::system::System;

/// The totals of a certificate's roots.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Counts {
    pub distinct: u64,
    pub real: u64,
    pub nonreal: u64,
    pub undecided: u64,
    /// Those claimed positive. Other real roots may be positive too.
    pub positive: u64,
    pub complete: bool,
    /// `None` without a witness.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub complete_in_torus: Option<bool>,
    /// `None` if no solution is singular.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub singular: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub with_multiplicity: Option<u64>,
    #[serde(flatten)]
    pub named: NamedShares,
    /// The real, nonreal and undecided roots whose balls have no point with a zero coordinate.
    #[serde(skip)]
    pub in_torus: [u64; 3],
    /// Whether the exact step has records.
    #[serde(skip)]
    pub has_zeros: bool,
    /// Whether a root of the square system is singular.
    #[serde(skip)]
    pub has_singular_points: bool,
    #[serde(skip)]
    pub citation: Option<Citation>,
}

impl Counts {
    /// Without a witness or a citation.
    pub fn new(system: &System, census: &Census) -> Self {
        let ([real, nonreal, undecided], has_singular) = (census.roots, census.singular > 0);
        Self {
            distinct: census.distinct(),
            real,
            nonreal,
            undecided,
            positive: census.share(system.questions.counts.len()).proved,
            complete: census.is_complete(system),
            singular: has_singular.then_some(census.singular),
            with_multiplicity: has_singular.then_some(census.with_multiplicity),
            named: NamedShares::new(system, census),
            in_torus: census.in_torus,
            has_singular_points: census.singular_in_square > 0,
            ..Self::default()
        }
    }
}

impl std::fmt::Display for Counts {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self {
            distinct,
            real,
            nonreal,
            undecided,
            positive,
            complete,
            named,
            ..
        } = self;
        write!(
            f,
            "distinct={distinct} real={real} nonreal={nonreal} undecided={undecided} positive={positive} complete={complete}"
        )?;
        if let Some(in_torus) = self.complete_in_torus {
            write!(f, " complete_in_torus={in_torus}")?;
        }
        if let Some((singular, all)) = self.singular.zip(self.with_multiplicity) {
            write!(f, " singular={singular} with_multiplicity={all}")?;
        }
        named
            .0
            .iter()
            .try_for_each(|(name, Share { proved, undecided })| {
                write!(
                    f,
                    " counts.{name}={proved} counts_undecided.{name}={undecided}"
                )
            })
    }
}

impl<'a> From<&'a Counts> for Theorem<'a> {
    fn from(counts: &'a Counts) -> Self {
        let positive = Share {
            proved: counts.positive,
            undecided: counts.real + counts.undecided - counts.positive,
        };
        Self {
            distinct: counts.distinct,
            real: Share {
                proved: counts.real,
                undecided: counts.undecided,
            },
            positive: (counts.positive > 0).then_some(positive),
            counts: &counts.named.0,
            complete: counts.complete,
            all_in_torus: (counts.complete_in_torus == Some(true)).then_some(counts.in_torus),
            citation: counts.citation.as_ref(),
            singular: counts.singular.unwrap_or(0),
            with_multiplicity: counts.with_multiplicity.unwrap_or(counts.distinct),
        }
    }
}

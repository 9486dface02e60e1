//! The means of judging one entry, and what that finds. Each kind of claim adds its own method to [`Judge`].

use anyhow::Result;
use serde::{Deserialize, Serialize};

use super::verdict::Verdict;
use crate::run::Finding;
use crate::run::prover::{Failure, Outcome, Prover, Rounded};
use crate::trusted::constants::Calculator;
use crate::trusted::number::Magnitude;
use crate::trusted::number::features::codec::Codec;
use crate::trusted::proof::Ball;
use crate::trusted::proof::features::audit::isolation;
use crate::trusted::system::System;

/// The root that an entry is proved to be about.
#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub enum Root {
    #[default]
    Unknown,
    /// The root of its ball. `first` is the first position whose ball has that root.
    Regular { first: u64 },
    /// The point itself, where the Jacobian is singular.
    Singular,
    /// It has none, or is not said to have one.
    Absent,
}

/// What is proved about one entry by itself.
#[derive(Default, Serialize, Deserialize)]
pub struct Facts {
    pub verdicts: Vec<Verdict>,
    pub root: Root,
    pub is_real: Option<bool>,
    /// Whether its box is proved to hold some root.
    pub is_filled: bool,
    /// Whether its box is proved to hold no other root than `root`.
    pub is_sole: bool,
    /// Whether its box may meet a box with another root.
    pub is_crowded: bool,
}

impl Codec for Facts {
    fn encode(&self, out: &mut Vec<u8>) {
        // Were this to fail, the empty record would be an error on decoding.
        serde_json::to_vec(self).unwrap_or_default().encode(out);
    }
    fn decode(input: &mut &[u8]) -> Result<Self> {
        Ok(serde_json::from_slice(&Vec::decode(input)?)?)
    }
}

/// One thread's means of proof.
pub struct Judge<'t, 'c, 'p> {
    pub system: &'c System,
    pub calculator: &'t mut Calculator<'c>,
    pub rounded: Option<&'t mut Rounded<'c>>,
    pub prover: &'t mut Prover<'p>,
}

impl Judge<'_, '_, '_> {
    /// Whether it is proved that no root but the ball's own is within `reach` of its center. The cheapest test comes first.
    pub fn is_alone_within(&mut self, ball: &Ball, reach: Magnitude) -> bool {
        let mut by_intervals = |reach| {
            let rounded = self.rounded.as_mut();
            rounded.is_some_and(|rounded| rounded.is_injective(ball.center(), reach))
        };
        reach <= ball.radius().shifted(1)
            || by_intervals(reach)
            || isolation::is_alone_by_gamma(self.calculator, ball, reach)
            // Exact arithmetic makes up only for a lack of precision, which shows at the center already.
            || !by_intervals(Magnitude::ZERO) && isolation::is_alone_by_krawczyk(self.calculator, ball, reach)
    }

    /// The outcome, but with no ball unless that holds a solution of all equations: a regular one, unless `may_be_singular`.
    pub fn usable(&mut self, outcome: Outcome, may_be_singular: bool) -> Outcome {
        let failure = match self.prover.solution(&outcome) {
            Ok(ball) if may_be_singular || !ball.multiplicity().is_singular() => return outcome,
            Ok(_) => Failure::Singular,
            Err(failure) => failure,
        };
        Outcome {
            ball: Err(failure),
            ..outcome
        }
    }
}

pub fn regular_root(finding: &Finding) -> Root {
    Root::Regular {
        first: finding.duplicate_of.unwrap_or(finding.position),
    }
}

//! Candidates, and the iterators that they come from.

pub mod feed;

use anyhow::{Result, bail};
use num_complex::Complex64;

use crate::trusted::number::Point;

/// An approximate root, held exactly as it was given.
#[derive(Clone, Debug, PartialEq)]
pub struct Candidate(pub(crate) Point);

impl Candidate {
    /// The exact values of these doubles. NaN and infinite coordinates are allowed, and are
    /// reported as not certified.
    pub fn from_doubles(coordinates: &[Complex64]) -> Self {
        Self(Point::from_doubles(coordinates))
    }
}

/// What a [`Source`] can do besides giving its next candidate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Access {
    /// It can be read once: [`Source::replay`] is called once, before the first candidate.
    Once,
    /// It can start again.
    Replay,
    /// It can start again, and [`Source::seek`] works.
    Seek,
}

/// The paper's solution iterator: it holds one candidate, and can produce the next.
///
/// Every pass must give the same candidates in the same order. A run that notices a difference
/// ends with an error.
pub trait Source: Send {
    /// Starts a pass at the first candidate. It is called before the first pass too.
    fn replay(&mut self) -> Result<()>;

    /// The next candidate of this pass, or `None` after the last.
    fn next_candidate(&mut self) -> Result<Option<Candidate>>;

    /// What this source can do. The default is [`Access::Replay`].
    fn access(&self) -> Access {
        Access::Replay
    }

    /// Makes the candidate at `position`, counted from 0, the next one. It is called only on a
    /// source with [`Access::Seek`], after one whole pass.
    fn seek(&mut self, position: u64) -> Result<()> {
        bail!("this source cannot seek to candidate {position}")
    }
}

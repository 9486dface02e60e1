//! Everything that decides. A [`Ball`] can be built only here, by a test that proves it.
//!
//! Arithmetic is exact, or rounded outward with an exact comparison wherever that is inconclusive.
//! Nothing here knows of files, threads or flags.

pub mod alpha;
mod answers;
mod ball;
mod census;
mod checker;
mod distinct;
mod divisors;
pub mod enclosure;
pub mod exclusion;
pub mod isolation;
pub mod krawczyk;
pub mod multiplicity;
pub mod nearby;
pub mod newton;
mod signs;
mod values;
pub mod vanishing;
mod wall;
mod witness;

pub use answers::{Answers, Asked, Examiner};
pub use ball::{Ball, Multiplicity, Reality};
pub use census::{Census, Share};
pub use checker::Checker;
pub use distinct::DistinctRoots;
pub use divisors::Divisors;
pub use wall::{Region, Side, Wall};
pub use witness::{CellFault, Witness};

/// The test that proves a ball.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Method {
    /// Smale's alpha-theory, in exact rational arithmetic.
    #[default]
    Alpha,
    /// The Krawczyk method, in outward-rounded interval arithmetic.
    Krawczyk,
}

//! The tests that decide. A [`Ball`] can be built only here, by a test that proves it.
//!
//! Arithmetic is exact, or rounded outward with an exact comparison wherever that is inconclusive.

pub mod alpha;
mod answers;
mod ball;
mod census;
mod distinct;
pub mod features;
mod wall;

pub use answers::{Answers, Asked, Examiner};
pub use ball::{Ball, Multiplicity, Reality};
pub use census::{Census, Share};
pub use distinct::DistinctRoots;
pub use features::divisors::Divisors;
pub use features::witness::{CellFault, Witness};
pub use wall::{Region, Side, Wall};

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

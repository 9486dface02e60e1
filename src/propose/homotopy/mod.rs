//! Homotopies. They only propose: nothing here is proved.
//!
//! A path is followed from t = 1 to t = 0. Its end depends on the system, the seed, the path's number and the level of
//! care, and on nothing else: not its batch, its thread or the processor.

mod affine;
mod arithmetic;
pub mod monodromy;
pub mod parameter;
pub mod product;
pub mod projective;
pub mod root_file;
pub mod sample;
mod scaling;
mod tracking;

use anyhow::{Context, Result};
use rug::Integer;

use crate::input::candidates::feed::Healing;
use crate::trusted::number::Point;

const MOST_PATHS: u64 = 1 << 48;

/// Where a path ends.
#[derive(Clone, Debug, PartialEq)]
pub enum End {
    /// Near a finite root: to rounding error if the root is regular, roughly if it is singular.
    Point(Point),
    /// At infinity, or too far out to tell from it.
    Diverged,
    /// Unknown: the path could not be followed.
    Failed,
}

/// Where the candidates of a run come from, if none are given.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    clap::ValueEnum,
    serde::Serialize,
    serde::Deserialize,
)]
#[serde(rename_all = "kebab-case")]
pub enum Kind {
    /// As many paths as the product of the degrees
    #[default]
    TotalDegree,
    /// As many paths as the mixed volume; implies --complete
    Polyhedral,
    /// From the system's `space` and `start` lines, or its groups of variables
    Product,
    /// From --start-points, which are roots at --start-parameters
    Parameter,
    /// By loops among the values of the system's parameters
    Monodromy,
}

/// Paths that are numbered from 0, of which any can be tracked by itself.
pub trait Homotopy: Send + Sync {
    fn paths(&self) -> u64;

    /// How many paths to give each thread at a time, so that little time is spent waiting for the last.
    fn batch(&self) -> usize {
        2048
    }

    fn healing(&self) -> Healing {
        Healing {
            rounds: 8,
            rounds_for_uncertified: 2,
        }
    }

    /// The ends of these paths, in order, tracked on all threads.
    ///
    /// `care` is 0 at first. Higher levels follow the same path in ever shorter steps.
    fn track(&self, paths: &[u64], care: u8) -> Result<Vec<End>>;
}

/// `what` is the name of this number of paths.
fn within_limit(paths: &Integer, what: &str) -> Result<u64> {
    paths
        .to_u64()
        .filter(|&paths| paths <= MOST_PATHS)
        .with_context(|| {
            format!(
                "too many paths to track: {what} is at least 2^{}, and the limit is 2^{}",
                paths.significant_bits() - 1,
                MOST_PATHS.ilog2()
            )
        })
}

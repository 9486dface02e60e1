//! Upper bounds on the mixed volume, from mixed cells that lie outside it.
//!
//! Let M_s be the mixed volume of the first s supports and n - s simplices, so that M_0 = 1. The polytopes of stage s
//! have the mixed volume d M_s, where d is the degree of support s. That is at least M_(s + 1) plus the volume of any
//! different mixed cells with a raised point, since the cells without one make up M_(s + 1). In the same way, the
//! last stage leads from the mixed volume with the origins to the one without them.

use std::collections::HashSet;
use std::hash::BuildHasher;

use rug::Integer;
use xxhash_rust::xxh3::Xxh3DefaultBuilder;

use crate::trusted::number::features::adjugate::NoInverse;
use crate::trusted::system::features::supports::{Cell, Lifting};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CellFault {
    Malformed,
    TooLarge,
    NotMixed,
    NotRaised,
    Repeated,
}

impl std::fmt::Display for CellFault {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Malformed => {
                "expected a stage, and two of its points in increasing order for each support"
            }
            Self::TooLarge => "the numbers of this cell are too large to compute",
            Self::NotMixed => "this is not a mixed cell",
            Self::NotRaised => "this cell has no raised point",
            Self::Repeated => "this cell is repeated",
        })
    }
}

impl std::error::Error for CellFault {}

/// A mixed cell with a raised point.
pub struct Outside {
    stage: usize,
    volume: i128,
    hash: u64,
}

/// What the cells so far prove.
pub struct Witness<'a> {
    lifting: &'a Lifting,
    /// For each stage.
    volumes: Vec<Integer>,
    /// Equal cells have equal hashes. Two others that do can only make a proof fail.
    seen: HashSet<u64>,
}

impl<'a> Witness<'a> {
    /// `lifting` has each of the system's supports once.
    pub fn new(lifting: &'a Lifting) -> Self {
        Self {
            lifting,
            volumes: vec![Integer::new(); lifting.0.len() + 1],
            seen: HashSet::new(),
        }
    }

    pub fn test(&self, cell: &Cell) -> Result<Outside, CellFault> {
        let (supports, stage) = (&self.lifting.0, cell.stage);
        let has_pair = |(place, &[a, b]): (usize, &[usize; 2])| {
            let present = supports[place].present(place, stage);
            present.start <= a && a < b && b < present.end
        };
        if stage > supports.len()
            || cell.pairs.len() != supports.len()
            || !cell.pairs.iter().enumerate().all(has_pair)
        {
            return Err(CellFault::Malformed);
        }
        let geometry = self.lifting.geometry(cell).map_err(|why| match why {
            NoInverse::Singular => CellFault::NotMixed,
            NoInverse::Overflow => CellFault::TooLarge,
        })?;
        // The pair itself has no slack, and every other point must have some.
        let has_only_pair = |slacks: &Vec<(i128, i128)>| {
            slacks.iter().filter(|&&slack| slack <= (0, 0)).count() == 2
        };
        if !geometry.slacks.iter().all(has_only_pair) {
            return Err(CellFault::NotMixed);
        }
        if !self.lifting.has_raised_point(cell) {
            return Err(CellFault::NotRaised);
        }
        Ok(Outside {
            stage,
            volume: geometry.inverse.volume,
            hash: Xxh3DefaultBuilder.hash_one(cell),
        })
    }

    pub fn add(&mut self, cell: Outside) -> Result<(), CellFault> {
        if !self.seen.insert(cell.hash) {
            return Err(CellFault::Repeated);
        }
        self.volumes[cell.stage] += cell.volume;
        Ok(())
    }

    /// At least the mixed volume with the origins added.
    pub fn bound(&self) -> Integer {
        let stages = self.lifting.0.iter().zip(&self.volumes);
        stages.fold(Integer::from(1), |bound, (lifted, outside)| {
            bound * lifted.support.degree - outside
        })
    }

    /// At least the mixed volume without them.
    pub fn torus_bound(&self) -> Integer {
        self.bound() - &self.volumes[self.lifting.0.len()]
    }
}

//! H = (1 - t) F + t G in projective space and in doubles, for a start system G with the degrees of F.
//!
//! A [`Start`] says what G is, how many roots it has and where each is.

mod bundle;
pub mod polyhedral;
mod tape;
mod target;
#[cfg(test)]
mod tests;
pub mod total_degree;

use anyhow::{Result, ensure};
use num_complex::Complex64;
use rayon::prelude::*;

use super::arithmetic::elementary::unit;
use super::arithmetic::simd::Instructions;
use super::tracking::path::Fate;
use super::tracking::tracker;
use super::{End, Homotopy};
use crate::input::candidates::feed::Healing;
use crate::trusted::number::{Point, power_of_two};
use crate::trusted::system::System;
use bundle::{Bundle, Factors};
use tape::{Forms, Tape};
use target::Target;

/// The most paths that one thread takes at a time.
const TASK: usize = 128;

/// A start system G, in the scaled variables, with the degrees of the target.
pub trait Start: Send + Sync {
    /// The number of its roots, which are numbered from 0.
    fn paths(&self) -> u64;
    /// Whether G has solutions at infinity, so that H has them for every t.
    fn is_sparse(&self) -> bool;
    /// It is asked for only if there is a path.
    fn forms(&self) -> Result<Forms>;
    /// These roots, each `None` if it could not be found with this level of care.
    fn roots(
        &self,
        paths: &[u64],
        care: u8,
        instructions: Instructions,
    ) -> Result<Vec<Option<Vec<Complex64>>>>;
}

/// The paths from the roots of G to the roots of a system.
pub struct Projective {
    start: Box<dyn Start>,
    tape: Tape,
    factors: Vec<Factors>,
    /// What each tracked coordinate is multiplied by to give the system's own.
    scales: Vec<f64>,
    instructions: Instructions,
}

impl Projective {
    /// `start` makes G from random numbers. Each row of G then gets a random factor of modulus 1.
    pub fn new<S: Start + 'static>(
        system: &System,
        seed: u64,
        start: impl FnOnce(&mut fastrand::Rng) -> Result<S>,
    ) -> Result<Self> {
        let mut random = fastrand::Rng::with_seed(seed);
        let gammas = Vec::from_iter((0..system.dimension()).map(|_| unit(random.f64())));
        let mut homotopy = Self {
            start: Box::new(start(&mut random)?),
            tape: Tape::default(),
            factors: Vec::new(),
            scales: Vec::new(),
            instructions: Instructions::fastest(),
        };
        if homotopy.paths() > 0 {
            let (target, forms) = (Target::new(system)?, homotopy.start.forms()?);
            let factors = |(row, gamma): (usize, &Complex64)| Factors {
                target: target.norms[row].recip(),
                start: gamma / forms.norm(row),
            };
            homotopy.factors = gammas.iter().enumerate().map(factors).collect();
            let scale = |&exponent: &i32| power_of_two(exponent.into());
            homotopy.scales = target.exponents.iter().map(scale).collect();
            homotopy.tape = Tape::new(&target.program, &forms);
        }
        Ok(homotopy)
    }

    fn track_here(&self, paths: &[u64], care: u8) -> Result<Vec<End>> {
        ensure!(
            paths.iter().all(|&path| path < self.paths()),
            "there is no such path"
        );
        let roots = self.start.roots(paths, care, self.instructions)?;
        let bundle = Bundle::new(&self.tape, &self.factors, self.start.is_sparse());
        let end = |(fate, point): (Fate, Vec<Complex64>)| match fate {
            Fate::Finite => self.end_at(&point),
            Fate::Infinite => End::Diverged,
            Fate::Lost => End::Failed,
        };
        let ends = tracker::track(bundle, &roots, care, self.instructions);
        Ok(ends.into_iter().map(end).collect())
    }

    /// The end at a projective point, in the system's own coordinates.
    fn end_at(&self, projective: &[Complex64]) -> End {
        let w = projective[self.scales.len()];
        let coordinate = |(y, scale): (&Complex64, &f64)| y / w * scale;
        let x: Vec<Complex64> = projective
            .iter()
            .zip(&self.scales)
            .map(coordinate)
            .collect();
        if x.iter().all(|z| z.is_finite()) {
            End::Point(Point::from_doubles(&x))
        } else {
            End::Failed
        }
    }
}

impl Homotopy for Projective {
    fn paths(&self) -> u64 {
        self.start.paths()
    }

    fn batch(&self) -> usize {
        8 * TASK
    }

    fn healing(&self) -> Healing {
        Healing {
            rounds: 3,
            rounds_for_uncertified: 0,
        }
    }

    fn track(&self, paths: &[u64], care: u8) -> Result<Vec<End>> {
        let task = paths.len().div_ceil(4 * rayon::current_num_threads());
        let tasks = paths.par_chunks(task.clamp(16, TASK)).with_max_len(1);
        let ends: Result<Vec<_>> = tasks.map(|paths| self.track_here(paths, care)).collect();
        Ok(ends?.into_iter().flatten().collect())
    }
}

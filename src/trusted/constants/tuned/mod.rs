//! The tuned kernel: exact norms from their residues modulo many primes.
//!
//! Write x = X / q with X in Z[i]^n, let c_j clear the denominators of f_j, and let g_j = c_j f_j.
//! Then row j of M = diag(c_j q^(d_j - 1)) J has Gaussian integer entries, and with
//! P = q^2 N = q^2 + |X|^2 these three numbers are non-negative integers:
//!
//! ```text
//! determinant = |det M|^2
//! step        = determinant * q^2 * beta^2
//! columns     = determinant * sum over j of w_j |column j of J^-1|^2
//! ```
//!
//! The weight w_j is d_j N^(d_j - 1), or any given integer; d_j need only bound the degree.
//! They are computed modulo primes whose product exceeds a proven bound, and reconstructed. What the primes cannot decide
//! is left to `bareiss`.

mod algebra;
pub mod bareiss;
mod bound;
mod circuit;
mod conjugates;
mod crt;
mod field;
mod primes;
mod residues;
mod scaled;
mod simd;

use std::sync::Arc;

use rug::Integer;

use super::{Norms, Quotient, Weights};
use crate::trusted::number::Point;
use crate::trusted::system::System;
use bound::Hadamard;
use conjugates::Conjugates;
#[cfg(test)]
pub use primes::group_primes;
use residues::Reconstructor;
use scaled::{Digits, ScaledPoint};
pub use simd::InstructionSet;

#[derive(Clone)]
enum Backend<'a> {
    #[cfg(target_arch = "x86_64")]
    Ifma(Reconstructor<'a, simd::Ifma>),
    #[cfg(target_arch = "x86_64")]
    Avx2(Reconstructor<'a, simd::Avx2>),
    Portable(Reconstructor<'a, simd::Portable>),
}

impl Backend<'_> {
    fn integers(
        &mut self,
        point: &ScaledPoint,
        given: &[Digits],
        bits: i64,
    ) -> Option<[Integer; 3]> {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Ifma(backend) => backend.integers(point, given, bits),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(backend) => backend.integers(point, given, bits),
            Self::Portable(backend) => backend.integers(point, given, bits),
        }
    }
}

#[derive(Clone)]
pub struct Modular<'a> {
    point: ScaledPoint,
    bound: Hadamard<'a>,
    backend: Backend<'a>,
    /// All clones share it.
    conjugates: Option<Arc<Conjugates>>,
}

impl<'a> Modular<'a> {
    /// `has_given_weights` says which kind of [`Weights`] every call will have.
    pub fn new(system: &'a System, has_given_weights: bool, instructions: InstructionSet) -> Self {
        let backend = match instructions {
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx512 => Backend::Ifma(Reconstructor::new(system, has_given_weights)),
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx2 => Backend::Avx2(Reconstructor::new(system, has_given_weights)),
            _ => Backend::Portable(Reconstructor::new(system, has_given_weights)),
        };
        Self {
            point: ScaledPoint::default(),
            bound: Hadamard::new(system),
            backend,
            conjugates: None,
        }
    }

    /// From now on a pair of conjugate points takes one run, if the system's constants are real.
    pub fn pair_conjugates(&mut self, system: &System) {
        self.conjugates = system.program.has_real_constants().then(Arc::default);
    }

    /// Whether no pivot vanishes modulo the first primes, which proves J invertible. No degree may be zero.
    pub(super) fn shows_regular(&mut self, point: &Point, has_given_weights: bool) -> bool {
        self.point.assign(point);
        let given = vec![Digits::default(); point.dimension() * usize::from(has_given_weights)];
        self.backend.integers(&self.point, &given, 1).is_some()
    }

    /// `None` if these primes cannot decide: a pivot or a denominator vanishes modulo one of them, or
    /// too many are needed. No degree may be zero.
    pub(super) fn norms(&mut self, point: &Point, weights: Weights) -> Option<Norms> {
        self.point.assign(point);
        let scaled = &self.point;
        let given = match weights {
            Weights::OfDegrees => Vec::new(),
            Weights::Given(weights) => weights.iter().map(Digits::of).collect(),
        };
        let mut integers = || {
            let bits = self.bound.bits(point, scaled, weights)?;
            self.backend.integers(scaled, &given, bits)
        };
        let [determinant, step, columns] = match &self.conjugates {
            Some(conjugates) if !scaled.is_real => conjugates.recall_or(scaled, &given, integers),
            _ => integers(),
        }?;
        let q_squared = Integer::from(scaled.denominator.square_ref());
        Some(Norms {
            beta_squared: Quotient::new([step], [determinant.clone(), q_squared.clone()]),
            columns: Quotient::new([columns], [determinant]),
            point: Quotient::new([scaled.norm.clone()], [q_squared]),
        })
    }
}

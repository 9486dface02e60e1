//! The constants of alpha-theory at a point, by two kernels that agree exactly.
//!
//! A kernel computes beta^2 = |J^-1 F(x)|^2 and a weighted sum of the squared norms of the columns of
//! J^-1. Each bound on gamma has its own weights: see `shub_smale` and `features::curvature`.

mod exact;
pub mod features;
mod quotient;
mod shub_smale;
#[cfg(test)]
mod tests;
mod textbook;
mod tuned;

use std::sync::Arc;

use rug::Integer;

use super::number::{Magnitude, Point, disc};
use super::system::{Majorant, System};
pub use exact::ExactSystem;
use features::curvature::Curvature;
pub use features::curvature::RHO_BITS;
use features::functions::{Linearization, usual_places};
pub use quotient::Quotient;
use shub_smale::ShubSmale;
pub use tuned::InstructionSet;
pub use tuned::bareiss::Inverse;
use tuned::{Modular, bareiss};

/// How the exact constants are computed. Both kernels give the same numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kernel {
    /// Multi-modular, one prime to a SIMD lane.
    Tuned(InstructionSet),
    /// Gaussian elimination on rationals.
    Textbook,
}

impl Default for Kernel {
    fn default() -> Self {
        Self::Tuned(
            InstructionSet::available()
                .next()
                .unwrap_or(InstructionSet::Portable),
        )
    }
}

/// How gamma is bounded.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum, serde::Serialize, serde::Deserialize,
)]
#[serde(rename_all = "lowercase")]
pub enum Gamma {
    /// By the norm of the expanded polynomials, as Shub and Smale do
    Norm,
    /// By the steps of the expressions, with nothing multiplied out
    Expression,
}

impl Gamma {
    /// The bounds on a system's departure from linear that a certificate with this bound takes.
    pub fn majorant<B: disc::Bound>(self, system: &System) -> Majorant<'_, B> {
        let table = match self {
            Self::Norm => Some(&system.program),
            Self::Expression => system.stated_table(),
        };
        Majorant::new(table.unwrap_or(&system.program), table.is_some())
    }
}

/// The constants at a point where the Jacobian is invertible. Beta is exact, or for a system with functions an upper bound.
#[derive(Clone, Debug)]
pub struct Constants {
    pub beta_squared: Quotient,
    /// The square of an upper bound on gamma.
    pub gamma_squared: Quotient,
}

/// What a kernel computes; gamma follows from it.
struct Norms {
    beta_squared: Quotient,
    /// The weighted sum of the squared norms of the columns of J^-1.
    columns: Quotient,
    /// N = 1 + |x|^2.
    point: Quotient,
}

/// The weight of each column.
#[derive(Clone, Copy)]
enum Weights<'a> {
    /// d_j N^(d_j - 1), with d_j the degree.
    OfDegrees,
    Given(&'a [Integer]),
}

#[derive(Clone)]
enum Bound<'a> {
    Norm(Arc<ShubSmale>),
    Expression(Box<Curvature<'a>>),
    /// No kernel is used.
    Functions(&'a System),
}

#[derive(Clone)]
struct Kernels<'a> {
    exact: Arc<ExactSystem<'a>>,
    modular: Option<Modular<'a>>,
}

impl Kernels<'_> {
    /// `None` if the Jacobian is singular.
    fn norms(&mut self, point: &Point, weights: Weights) -> Option<Norms> {
        if self.exact.system.degrees.contains(&0) {
            return None;
        }
        match &mut self.modular {
            Some(modular) => modular
                .norms(point, weights)
                .or_else(|| bareiss::norms(&self.exact, point, weights)),
            None => textbook::norms(&self.exact, point, weights),
        }
    }
}

/// Computes constants for one system. A clone shares the tables and serves another thread.
#[derive(Clone)]
pub struct Calculator<'a> {
    kernels: Kernels<'a>,
    bound: Bound<'a>,
}

impl<'a> Calculator<'a> {
    /// The bound is from the expression, whatever `gamma` says, if the system cannot be multiplied out.
    pub fn new(system: &'a System, kernel: Kernel, gamma: Gamma) -> Self {
        let bound = match (gamma == Gamma::Norm).then(|| system.expansion()) {
            Some(Ok(expansion)) => Bound::Norm(Arc::new(ShubSmale::new(system, expansion))),
            _ if system.has_functions() => Bound::Functions(system),
            _ => Bound::Expression(Box::new(Curvature::new(system))),
        };
        let modular = match kernel {
            _ if system.has_functions() => None,
            Kernel::Tuned(set) => Some(Modular::new(
                system,
                matches!(bound, Bound::Expression(_)),
                set,
            )),
            Kernel::Textbook => None,
        };
        let exact = Arc::new(ExactSystem::new(system));
        Self {
            kernels: Kernels { exact, modular },
            bound,
        }
    }

    /// From now on this and its clones spend up to 2 MB to find the constants only once for two conjugate points.
    pub fn pair_conjugates(&mut self) {
        if let Some(modular) = &mut self.kernels.modular {
            modular.pair_conjugates(self.kernels.exact.system);
        }
    }

    pub fn exact(&self) -> &ExactSystem<'a> {
        &self.kernels.exact
    }

    pub fn gamma(&self) -> Gamma {
        match self.bound {
            Bound::Norm(_) => Gamma::Norm,
            _ => Gamma::Expression,
        }
    }

    /// |F|^2, if gamma is bounded by it.
    pub fn norm_squared(&self) -> Option<&rug::Rational> {
        match &self.bound {
            Bound::Norm(bound) => Some(&bound.norm_squared),
            _ => None,
        }
    }

    /// Whether the constants at this point take no enclosure that can fail, so that only a singular Jacobian leaves none.
    pub fn decides_at(&mut self, point: &Point) -> bool {
        match &mut self.bound {
            Bound::Norm(_) => true,
            Bound::Expression(bound) => bound.move_to(point, point.bits()).is_some(),
            Bound::Functions(_) => false,
        }
    }

    /// The constants at a finite point, or `None` unless the Jacobian is proved invertible there. See [`Self::decides_at`].
    pub fn constants(&mut self, point: &Point) -> Option<Constants> {
        match &mut self.bound {
            Bound::Norm(bound) => {
                Some(bound.constants(self.kernels.norms(point, Weights::OfDegrees)?))
            }
            Bound::Expression(bound) => bound.constants(&mut self.kernels, point),
            Bound::Functions(system) => {
                Linearization::new(system, point, usual_places(point))?.constants(None)
            }
        }
    }

    /// The same, for a ball of this radius. `None` also if it is plainly too large. `is_careful` takes a
    /// bound from the expression just as format 2 states it.
    pub fn constants_for(
        &mut self,
        point: &Point,
        radius: Magnitude,
        is_careful: bool,
    ) -> Option<Constants> {
        match &mut self.bound {
            Bound::Expression(bound) if !radius.is_zero() => {
                bound.constants_for(&mut self.kernels, point, radius, is_careful)
            }
            Bound::Functions(system) if !radius.is_zero() => {
                let places = usual_places(point).max(16 - radius.bits_upper());
                Linearization::new(system, point, places)?.constants(Some(radius.shifted(RHO_BITS)))
            }
            _ => self.constants(point),
        }
    }
}

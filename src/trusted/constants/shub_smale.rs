//! Gamma from the norm of the expanded polynomials.
//!
//! With N = 1 + |x|^2, d_j the degree of f_j, D the largest, and |F| the Bombieri-Weyl norm:
//!
//! ```text
//! mu^2    = max(1, |F|^2 * sum over j of d_j N^(d_j - 1) |column j of J^-1|^2)
//! gamma^2 = mu^2 D^3 / (4 N)
//! ```

use rug::Rational;

use super::{Constants, Norms, Quotient};
use crate::trusted::number::{Magnitude, Point};
use crate::trusted::system::{Expansion, System};

pub struct ShubSmale {
    /// |F|^2.
    pub norm_squared: Rational,
    largest_degree: u64,
}

impl ShubSmale {
    pub fn new(system: &System, expansion: &Expansion) -> Self {
        Self {
            norm_squared: system.row_norms_squared(expansion).iter().sum(),
            largest_degree: system.degrees.iter().copied().max().unwrap_or(0).into(),
        }
    }

    /// Gamma, rounded up, if the columns of J^-1 had these norms.
    pub(super) fn gamma_with(
        &self,
        system: &System,
        point: &Point,
        columns: impl Iterator<Item = Magnitude>,
    ) -> Magnitude {
        let n = point.norm_upper().pow_upper(2).add_upper(Magnitude::ONE);
        let weighted = |(column, &degree): (Magnitude, &u32)| {
            let weight = n
                .pow_upper(degree.saturating_sub(1))
                .mul_upper(Magnitude::new(degree.into(), 0));
            column.pow_upper(2).mul_upper(weight)
        };
        let sum: Magnitude = columns.zip(&system.degrees).map(weighted).sum();
        let mu_squared = sum.mul_upper(Magnitude::rational_upper(&self.norm_squared));
        let factor = Magnitude::new(self.largest_degree.pow(3) as f64, -2).div_upper(n);
        mu_squared
            .max(Magnitude::ONE)
            .mul_upper(factor)
            .sqrt_upper()
    }

    pub(super) fn constants(&self, norms: Norms) -> Constants {
        let weighted = norms.columns.times(self.norm_squared.clone().into());
        let mu_squared = if weighted.exceeds_one() {
            weighted
        } else {
            Rational::from(1).into()
        };
        Constants {
            beta_squared: norms.beta_squared,
            gamma_squared: mu_squared
                .times(Quotient::new(
                    [self.largest_degree.pow(3).into()],
                    [4.into()],
                ))
                .times(norms.point.reciprocal()),
        }
    }
}

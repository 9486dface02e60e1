//! Estimates of gamma, and the dyadic grid that a point with that gamma needs.

use rug::Rational;

use crate::trusted::constants::Gamma;
use crate::trusted::number::Magnitude;
use crate::trusted::number::disc::Bound;
use crate::trusted::system::{Jet, Majorant, System};

/// A point keeps at least this many bits, however small its gamma.
const LEAST_BITS: i64 = 32;

#[derive(Clone, Copy)]
enum Kind {
    /// |F|^2 and D^3 / 4.
    Norm(Magnitude, Magnitude),
    /// By the majorant that a certificate with this bound takes.
    Bends(Gamma),
}

#[derive(Clone)]
pub struct Estimator<'a> {
    pub(super) system: &'a System,
    kind: Kind,
    /// Rounding each of 2n parts moves a point by up to sqrt(2n) / 2 grid steps, and a proof needs
    /// 80 beta gamma < 1. This is log2 of their product, and some bits to spare.
    margin: i64,
}

impl<'a> Estimator<'a> {
    fn new(system: &'a System, kind: Kind, spare: i64) -> Self {
        let product = Magnitude::new(3200.0 * system.dimension() as f64, 0).sqrt_upper();
        Self {
            system,
            kind,
            margin: product.bits_upper() + spare,
        }
    }

    /// For the Shub-Smale bound, with this |F|^2.
    pub fn by_norm(system: &'a System, norm_squared: &Rational) -> Self {
        let largest = u64::from(system.degrees.iter().copied().max().unwrap_or(1));
        let degree_factor = Magnitude::new(largest.pow(3).max(1) as f64, -2);
        Self::new(
            system,
            Kind::Norm(Magnitude::rational_upper(norm_squared), degree_factor),
            0,
        )
    }

    /// For a test that takes the bends of `basis`, and needs `spare` more bits than the alpha test.
    pub fn by_bends(system: &'a System, basis: Gamma, spare: i64) -> Self {
        Self::new(system, Kind::Bends(basis), spare)
    }

    /// What [`Estimator::gamma`] needs, if it needs one.
    pub(super) fn majorant<B: Bound>(&self) -> Option<Majorant<'a, B>> {
        match self.kind {
            Kind::Norm(..) => None,
            Kind::Bends(basis) => Some(basis.majorant(self.system)),
        }
    }

    /// Gamma, from |x|^2, the squared norms of the columns of an approximate inverse of J, and the
    /// sizes of the program's registers. `None` after an overflow.
    pub(super) fn gamma<B: Bound>(
        &self,
        x_squared: Magnitude,
        columns: impl Iterator<Item = Magnitude>,
        majorant: Option<&mut Majorant<B>>,
        sizes: impl Iterator<Item = B>,
    ) -> Option<Magnitude> {
        let n = x_squared.add_upper(Magnitude::ONE);
        let Kind::Norm(norm_squared, degree_factor) = self.kind else {
            let majorant = majorant?;
            majorant.set_sizes(sizes.map(Some))?;
            let share = |(row, column): (Jet<B>, Magnitude)| {
                row.bend
                    .magnitude()
                    .map(|bend| bend.times(bend).times(column))
            };
            let sum: Magnitude = majorant
                .rows(Magnitude::ZERO)
                .zip(columns)
                .map(share)
                .sum::<Option<_>>()?;
            let square = sum.mul_upper(Magnitude::new(self.system.dimension() as f64, 0));
            return Some(
                square
                    .max(Magnitude::new(0.25, 0).div_upper(n))
                    .sqrt_upper(),
            );
        };
        let mut weight = (0, Magnitude::ZERO);
        let weighted = columns.zip(&self.system.degrees).map(|(column, &degree)| {
            if weight.0 != degree {
                weight = (
                    degree,
                    n.pow_upper(degree.saturating_sub(1))
                        .mul_upper(Magnitude::new(degree.into(), 0)),
                );
            }
            column.mul_upper(weight.1)
        });
        let mu_squared = weighted
            .sum::<Magnitude>()
            .mul_upper(norm_squared)
            .max(Magnitude::ONE);
        Some(
            mu_squared
                .mul_upper(degree_factor)
                .div_upper(n)
                .sqrt_upper(),
        )
    }

    /// The binary places to keep in a point of this norm.
    pub fn places(&self, gamma: Magnitude, norm: Magnitude) -> i64 {
        (gamma.bits_upper() + self.margin).max(LEAST_BITS - Self::whole_bits(gamma, norm))
    }

    /// The bits before the binary point. Near the origin the scale that matters is 1 / gamma.
    pub fn whole_bits(gamma: Magnitude, norm: Magnitude) -> i64 {
        norm.bits_upper().max(-gamma.bits_upper())
    }
}

//! Gamma from the expression.
//!
//! Let r_j be the bend of f_j for a radius rho, as [`Majorant`] bounds it, and let
//! K^2 = n * sum over j of r_j^2 |column j of J^-1|^2. For |h| <= rho, J^-1 times the rest of F(x + h) has
//! norm at most K |h|^2. Cauchy's estimate then gives |J^-1 D^k F / k!| <= K rho^(2 - k), so
//!
//! ```text
//! gamma <= max(K, 1 / rho).
//! ```

use rug::Integer;

use crate::trusted::constants::{Constants, Gamma, Kernels, Norms, Weights};
use crate::trusted::number::disc::{Bound, Multiprecision, Twofolds};
use crate::trusted::number::{Magnitude, Point};
use crate::trusted::system::{Enclosures, Jet, Majorant, Part, System};

/// In a certificate, rho is 2 to this power times the radius of the ball.
pub const RHO_BITS: i64 = 6;

/// The bits to which a weight, and K, are rounded up.
const SHORT: i64 = 8;

/// The most bits between two weights. A smaller one is raised.
const SPREAD: i64 = 1 << 26;

/// A point of more bits has its sizes enclosed in MPFR.
const TWOFOLD_BITS: u32 = 100;

#[derive(Clone)]
pub struct Curvature<'a> {
    system: &'a System,
    majorant: Majorant<'a, Magnitude>,
    enclosures: Enclosures<'a, Twofolds>,
}

/// What the kernel found for one radius.
struct Found {
    norms: Norms,
    /// Each is at least r_j^2.
    weights: Vec<Magnitude>,
    /// At least K, with those for the r_j^2.
    curvature: Magnitude,
}

impl Found {
    fn constants(self, gamma: Magnitude) -> Constants {
        Constants {
            beta_squared: self.norms.beta_squared,
            gamma_squared: gamma.to_rational().square().into(),
        }
    }
}

fn reciprocal_upper(value: Magnitude) -> Magnitude {
    Magnitude::ONE.div_upper(value).shortened_upper(SHORT)
}

impl<'a> Curvature<'a> {
    pub fn new(system: &'a System) -> Self {
        let program = &system.program;
        Self {
            system,
            majorant: Gamma::Expression.majorant(system),
            enclosures: Enclosures::new(program, Twofolds, program.value_steps),
        }
    }

    /// `bits` are the point's, which are dear to count. `None` only beyond the exponents of MPFR.
    pub(in crate::trusted::constants) fn move_to(
        &mut self,
        point: &Point,
        bits: u32,
    ) -> Option<()> {
        let program = self.enclosures.program;
        if self.majorant.is_absolute {
            return self.majorant.move_to(point, std::iter::empty());
        }
        if bits <= TWOFOLD_BITS {
            self.enclosures
                .run(point, Magnitude::ZERO, program.value_steps);
            // Underflow has swollen a size that is this small.
            let sizes = self.enclosures.sizes().zip(0..).map(|(size, register)| {
                size.filter(|&size| size > 1e-250 || register == program.zero())?
                    .magnitude()
            });
            if self.majorant.move_to(point, sizes).is_some() {
                return Some(());
            }
        }
        let mut wide = Enclosures::new(program, Multiprecision(bits + 64), program.value_steps);
        wide.run(point, Magnitude::ZERO, program.value_steps);
        self.majorant.move_to(point, wide.sizes())
    }

    /// `None` if the Jacobian is singular. The bends are for a radius that is not 0, so only a linear
    /// equation has none.
    fn find(kernels: &mut Kernels, point: &Point, jets: &[Jet<Magnitude>]) -> Option<Found> {
        let squares = jets
            .iter()
            .map(|row| row.bend.times(row.bend).shortened_upper(SHORT));
        let least = squares
            .clone()
            .fold(Magnitude::ZERO, Magnitude::max)
            .shifted(-SPREAD);
        let weights = Vec::from_iter(squares.map(|square| {
            if square.is_zero() {
                square
            } else {
                square.max(least)
            }
        }));
        let exponents = weights
            .iter()
            .filter(|weight| !weight.is_zero())
            .map(|weight| weight.bits_upper());
        let unit = exponents.min().unwrap_or(0) - SHORT;
        let whole = |weight: &Magnitude| {
            weight
                .shifted(-unit)
                .to_rational()
                .ceil()
                .into_numer_denom()
                .0
        };
        let whole: Vec<Integer> = weights.iter().map(whole).collect();
        let norms = kernels.norms(point, Weights::Given(&whole))?;
        let sum = norms
            .columns
            .upper()
            .times(Magnitude::new(jets.len() as f64, unit));
        Some(Found {
            norms,
            weights,
            curvature: sum.sqrt_upper().shortened_upper(SHORT),
        })
    }

    /// With the rho that a certificate takes for a ball of this radius, which is not 0. `None` if no such
    /// ball can pass.
    pub(in crate::trusted::constants) fn constants_for(
        &mut self,
        kernels: &mut Kernels,
        point: &Point,
        radius: Magnitude,
        is_careful: bool,
    ) -> Option<Constants> {
        let rho = radius.shifted(RHO_BITS);
        self.move_to(point, point.bits())?;
        let mut rows = Vec::from_iter(self.majorant.rows(rho));
        if is_careful {
            for (row, (_, stated)) in
                rows.iter_mut()
                    .zip(self.system.stated_jets(Part::Square, point, rho))
            {
                row.bend = stated.bend;
            }
        }
        // Column j of J^-1 is at least 1 / slope, so such a ball fails however large the numbers are.
        if rows.iter().any(|row| row.bend.times(radius) > row.slope) {
            return None;
        }
        let found = Self::find(kernels, point, &rows)?;
        let gamma = found.curvature.max(reciprocal_upper(rho));
        Some(found.constants(gamma))
    }

    /// With nearly the best rho. The kernel runs once, for a radius as fine as the point's digits; K for
    /// another radius is at most that K times the greatest growth of a bend.
    pub(in crate::trusted::constants) fn constants(
        &mut self,
        kernels: &mut Kernels,
        point: &Point,
    ) -> Option<Constants> {
        let bits = point.bits();
        self.move_to(point, bits)?;
        let places = -i64::from(bits.max(32));
        let rows = Vec::from_iter(self.majorant.rows(Magnitude::new(1.0, places)));
        let found = Self::find(kernels, point, &rows)?;
        let mut curvature = |exponent: i64| {
            let rows = self
                .majorant
                .rows(Magnitude::new(1.0, exponent))
                .zip(&found.weights);
            let bent = rows.filter(|(row, _)| !row.bend.is_zero());
            let growths = bent.map(|(row, &weight)| row.bend.times(row.bend).div_upper(weight));
            let growth = growths.fold(Magnitude::ZERO, Magnitude::max).sqrt_upper();
            growth.times(found.curvature).shortened_upper(SHORT)
        };
        // As for the norm, gamma is not put far below 1 / |x|.
        let mut exponent =
            (-found.curvature.bits_upper()).min(found.norms.point.upper().bits_upper() / 2 + 1);
        let first = curvature(exponent);
        let (mut gamma, mut is_large) = (first.max(Magnitude::new(1.0, -exponent)), true);
        // K rho grows with rho, so a search by halves finds where it passes 1.
        let mut step = first.bits_upper() + exponent;
        while step > 1 {
            step = (step + 1) / 2;
            exponent += if is_large { -step } else { step };
            let (bound, least) = (curvature(exponent), Magnitude::new(1.0, -exponent));
            is_large = bound > least;
            gamma = if bound.max(least) < gamma {
                bound.max(least)
            } else {
                gamma
            };
        }
        Some(found.constants(gamma))
    }
}

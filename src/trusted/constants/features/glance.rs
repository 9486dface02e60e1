//! Lower bounds on beta and gamma, from short intervals. They show that a test fails where exact numbers would be very long.
//!
//! Let l_j >= |grad f_j(x)|, and let J be invertible. Since F = J (J^-1 F) and 1 = (row j of J)(column j of J^-1),
//!
//! ```text
//! beta >= |f_j(x)| / l_j,        |column j of J^-1| >= 1 / l_j.
//! ```
//!
//! Nothing here makes a ball.

use crate::trusted::constants::{Bound, Calculator, Gamma};
use crate::trusted::number::disc::{Arithmetic, Disc, Multiprecision};
use crate::trusted::number::{Gaussian, Magnitude, Point};
use crate::trusted::system::Enclosures;

/// A value of F that cancels to this many bits leaves the point to exact arithmetic.
const ARITHMETIC: Multiprecision = Multiprecision(255);

/// A test of alpha fails above 0.158. The rest covers all rounding up, which is by shares below 2^-30.
const FAILING_ALPHA: f64 = 0.17;

/// Why a glance gives no bounds.
pub enum Blind {
    /// A row or a column of J is exactly zero.
    Singular,
    /// Some number is beyond the exponents of MPFR.
    Range,
}

pub struct Glance<'a, 'p> {
    point: &'p Point,
    enclosures: Enclosures<'a, Multiprecision>,
    /// Each l_j, none of which is 0.
    slopes: Vec<Magnitude>,
    /// At most beta.
    pub beta_lower: Magnitude,
}

/// Less than the modulus of any point of the disc by a share of at least 2^-7, or 0.
fn modulus_lower(disc: &Disc) -> Magnitude {
    let upper = ARITHMETIC.modulus_upper(disc);
    let sharp = upper.filter(|_| ARITHMETIC.avoids_zero(disc, 1024.0));
    sharp.map_or(Magnitude::ZERO, |upper| {
        upper.mul_upper(Magnitude::new(0.99, 0))
    })
}

impl<'a, 'p> Glance<'a, 'p> {
    /// The system has no functions.
    pub fn new(calculator: &Calculator<'a>, point: &'p Point) -> Result<Self, Blind> {
        let (program, n) = (&calculator.kernels.exact.system.program, point.dimension());
        let mut enclosures = Enclosures::new(program, ARITHMETIC, program.steps.len());
        enclosures.run(point, Magnitude::ZERO, program.steps.len());
        let sizes: Option<Vec<_>> = enclosures.sizes().collect();
        let sizes = sizes.ok_or(Blind::Range)?;
        let square = |&entry: &u32| sizes[entry as usize].pow_upper(2);
        let slope = |row: &[u32]| row.iter().map(square).sum::<Magnitude>().sqrt_upper();
        let slopes = Vec::from_iter(program.jacobian.chunks_exact(n).map(slope));
        let column = |k: usize| program.jacobian[k..].iter().step_by(n).map(square).sum();
        let mut lines = slopes.iter().copied().chain((0..n).map(column));
        if lines.any(Magnitude::is_zero) {
            return Err(Blind::Singular);
        }
        let steps = enclosures.values().zip(&slopes);
        let steps = steps.map(|(value, &slope)| modulus_lower(value).div_upper(slope));
        Ok(Self {
            beta_lower: steps.fold(Magnitude::ZERO, Magnitude::max),
            point,
            enclosures,
            slopes,
        })
    }

    /// Whether J is proved invertible, and the alpha test to fail with this calculator's bound on gamma.
    pub fn fails_alpha_test(&self, calculator: &mut Calculator) -> bool {
        let system = calculator.kernels.exact.system;
        let columns = self.slopes.iter().map(|&l| Magnitude::ONE.div_upper(l));
        let gamma = match &calculator.bound {
            Bound::Norm(bound) => bound.gamma_with(system, self.point, columns),
            _ => {
                // A bend grows with the sizes and with rho.
                let mut majorant = Gamma::Expression.majorant(system);
                let sizes = self.enclosures.registers.iter().map(modulus_lower);
                majorant.move_to(self.point, sizes.map(Some));
                let rows = majorant.rows(Magnitude::ZERO).zip(columns);
                let shares = rows.map(|(row, column)| row.bend.mul_upper(column));
                shares.fold(Magnitude::ZERO, Magnitude::max)
            }
        };
        let has_weights = calculator.gamma() == Gamma::Expression;
        let modular = calculator.kernels.modular.as_mut();
        self.beta_lower.mul_upper(gamma) > Magnitude::new(FAILING_ALPHA, 0)
            && !system.degrees.contains(&0)
            && modular.is_some_and(|modular| modular.shows_regular(self.point, has_weights))
    }

    /// Whether Krawczyk's test is proved to fail, with any matrix Y.
    ///
    /// If it holds, |Y J(y) - I| <= 1/2 on its region. So |Y F| >= beta / 2, that region has each y whose coordinates are
    /// within 6 beta of the point's, and there |J^-1 J(y)| <= 3. No entry of row j of J(y) then exceeds 3 l_j.
    pub fn fails_krawczyk_test(&mut self) -> bool {
        let (program, n) = (self.enclosures.program, self.slopes.len());
        let reach = self.beta_lower.mul_upper(Magnitude::new(6.0, 0));
        // A longer move would only leave the range of MPFR.
        let far = self.point.norm_upper().add_upper(Magnitude::ONE).shifted(3);
        let (x, offset) = (
            self.point.to_exact(),
            if reach < far { reach } else { far }.to_rational(),
        );
        let outward = |z: &Gaussian| {
            let mut z = z.clone();
            let part = if z.re.cmp_abs(&z.im).is_lt() {
                &mut z.im
            } else {
                &mut z.re
            };
            *part += if part.is_negative() {
                -offset.clone()
            } else {
                offset.clone()
            };
            z
        };
        // All coordinates move, or else one.
        let mut moves = std::iter::once(0..n).chain((0..n).map(|k| k..k + 1));
        moves.any(|moving| {
            let moved = |(k, z): (usize, &Gaussian)| {
                if moving.contains(&k) {
                    outward(z)
                } else {
                    z.clone()
                }
            };
            let y = Point::from_exact(x.iter().enumerate().map(moved));
            self.enclosures
                .run(&y, Magnitude::ZERO, program.steps.len());
            let mut rows = program.jacobian.chunks_exact(n).zip(&self.slopes);
            rows.any(|(row, slope)| {
                let most = slope.mul_upper(Magnitude::new(3.0, 0));
                row.iter()
                    .any(|&r| modulus_lower(&self.enclosures.registers[r as usize]) > most)
            })
        })
    }
}

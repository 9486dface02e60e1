//! How large the kernel's three integers can be, and so how many primes they need.
//!
//! Let a_j >= |f_j(x)| and l_j >= |grad f_j(x)|. Row j of M has squared norm at most R_j = (c_j q^(d_j - 1) l_j)^2; let R be
//! their product. By Hadamard's inequality for Gram determinants, `determinant` <= R, and `determinant` times
//! |column j of J^-1|^2 is at most R / l_j^2. Hence
//!
//! ```text
//! step <= R q^2 (sum of a_j / l_j)^2,        columns <= R * sum of w_j / l_j^2.
//! ```

use super::scaled::ScaledPoint;
use crate::trusted::constants::Weights;
use crate::trusted::number::disc::{Arithmetic, Bound, Doubles};
use crate::trusted::number::{Magnitude, Point};
use crate::trusted::system::{Enclosures, Program, System};

#[derive(Clone)]
pub struct Hadamard<'a> {
    system: &'a System,
    enclosures: Enclosures<'a, Doubles>,
    /// The product of the c_j, and the sum of the d_j - 1.
    scale: Magnitude,
    exponent: u32,
}

/// Each a_j and l_j^2, from bounds on one register and on the sum of the squares of several.
fn rows(
    program: &Program,
    size: impl Fn(u32) -> Option<Magnitude>,
    squares: impl Fn(&[u32]) -> Option<Magnitude>,
) -> Option<Vec<(Magnitude, Magnitude)>> {
    let mut rows = Vec::with_capacity(program.variables);
    for (&value, gradient) in program
        .values
        .iter()
        .zip(program.jacobian.chunks_exact(program.variables))
    {
        rows.push((size(value)?, squares(gradient)?));
    }
    Some(rows)
}

impl<'a> Hadamard<'a> {
    pub fn new(system: &'a System) -> Self {
        let scales = system.denominators.iter().map(Magnitude::integer_upper);
        Self {
            system,
            enclosures: Enclosures::new(&system.program, Doubles, system.program.steps.len()),
            scale: scales.fold(Magnitude::ONE, Magnitude::mul_upper),
            exponent: system.degrees.iter().map(|d| d.saturating_sub(1)).sum(),
        }
    }

    /// `None` if doubles overflow.
    fn rows_by_discs(&mut self, point: &Point) -> Option<Vec<(Magnitude, Magnitude)>> {
        let program = &self.system.program;
        self.enclosures
            .run(point, Magnitude::ZERO, program.steps.len());
        let disc = |register: u32| &self.enclosures.registers[register as usize];
        rows(
            program,
            |value| Doubles.modulus_upper(disc(value))?.magnitude(),
            |gradient| {
                Doubles.sum_of_squares_upper(
                    gradient
                        .iter()
                        .filter(|&&entry| entry != program.zero())
                        .map(|&entry| disc(entry)),
                )
            },
        )
    }

    /// As if nothing cancelled.
    fn rows_by_moduli(&self, point: &Point) -> Option<Vec<(Magnitude, Magnitude)>> {
        let (program, x) = (&self.system.program, point.to_exact());
        let inputs = x.iter().chain(&program.constants);
        let sizes = program.sizes(inputs.map(|z| Magnitude::rational_upper(&z.modulus_upper())));
        rows(
            program,
            |value| Some(sizes[value as usize]),
            |gradient| {
                Some(
                    gradient
                        .iter()
                        .map(|&entry| sizes[entry as usize].pow_upper(2))
                        .sum(),
                )
            },
        )
    }

    /// All three integers are below 2 to this power. `None` if the bound on a row of J is zero.
    pub fn bits(&mut self, point: &Point, scaled: &ScaledPoint, weights: Weights) -> Option<i64> {
        let rows = self
            .rows_by_discs(point)
            .or_else(|| self.rows_by_moduli(point))?;
        let (q, q_lower) = (
            Magnitude::integer_upper(&scaled.denominator),
            Magnitude::integer_lower(&scaled.denominator),
        );
        let n = Magnitude::integer_upper(&scaled.norm)
            .div_upper(q_lower)
            .div_upper(q_lower);
        let mut product = self
            .scale
            .mul_upper(q.pow_upper(self.exponent))
            .pow_upper(2);
        let (mut step, mut columns, mut power) =
            (Magnitude::ZERO, Magnitude::ZERO, (1, Magnitude::ONE));
        for (j, (&(value, square), &degree)) in rows.iter().zip(&self.system.degrees).enumerate() {
            if square.is_zero() {
                return None;
            }
            let weight = match weights {
                Weights::Given(weights) => Magnitude::integer_upper(&weights[j]),
                Weights::OfDegrees if power.0 == degree => power.1,
                Weights::OfDegrees => {
                    power = (
                        degree,
                        n.pow_upper(degree - 1)
                            .mul_upper(Magnitude::new(degree.into(), 0)),
                    );
                    power.1
                }
            };
            product = product.mul_upper(square);
            step = step.add_upper(value.mul_upper(value).div_upper(square));
            columns = columns.add_upper(weight.div_upper(square));
        }
        // The square of a sum of n terms is at most n times the sum of their squares.
        let step = step
            .mul_upper(q.mul_upper(q))
            .mul_upper(Magnitude::new(rows.len() as f64, 0));
        Some(
            product
                .mul_upper(step.max(columns).max(Magnitude::ONE))
                .bits_upper()
                .max(1),
        )
    }
}

//! A program and its linear algebra in MPFR.

use rug::{Assign, Float, Rational};

use crate::trusted::number::features::elimination;
use crate::trusted::number::{Gaussian, Point, Scalar, Wide};
use crate::trusted::system::Program;

/// The program's registers at one precision.
#[derive(Clone)]
pub struct Registers {
    pub values: Vec<Wide>,
    pub scratch: Float,
}

impl Registers {
    pub fn new(program: &Program, precision: u32) -> Self {
        let mut values = vec![Wide::zero(precision); program.variables];
        // A short constant is exact in one limb, and then a cheaper factor of long numbers.
        let is_short = |value: &Gaussian| {
            precision > 192 && value.bits() < 64 && value.denominator().is_power_of_two()
        };
        let constant =
            |value| Wide::from_exact(value, if is_short(value) { 64 } else { precision });
        values.extend(program.constants.iter().map(constant));
        values.resize(program.registers(), Wide::zero(precision));
        Self {
            values,
            scratch: Float::new(precision),
        }
    }

    pub fn load(&mut self, point: &Point, real: bool) {
        for (x, parts) in self.values.iter_mut().zip(point.parts().chunks_exact(2)) {
            x.assign_parts(&parts[0], if real { &Scalar::ZERO } else { &parts[1] });
        }
    }

    pub fn run(&mut self, program: &Program, steps: usize) {
        for (result, _, pairs) in program.walk(steps) {
            let (known, rest) = self.values.split_at_mut(result);
            rest[0].set_zero();
            for &[a, b] in pairs {
                rest[0].add_product(&known[a as usize], &known[b as usize], &mut self.scratch);
            }
        }
    }

    /// The point in the first `n` registers, on the grid with this many binary places.
    pub fn rounded(&mut self, n: usize, places: i64) -> Option<Point> {
        let places = i32::try_from(places).ok()?;
        let round = |part: &Float| {
            if part.is_zero() {
                return Some(Scalar::ZERO);
            }
            self.scratch.assign(part << places);
            Some(Scalar::from(
                Rational::from(self.scratch.to_integer()?) >> places,
            ))
        };
        let parts = self.values[..n].iter().flat_map(|x| [&x.re, &x.im]);
        parts.map(round).collect::<Option<_>>().map(Point::new)
    }

    /// J^-1 at the loaded point, row by row.
    pub fn inverse(&mut self, program: &Program) -> Option<Vec<Wide>> {
        let (n, precision) = (program.variables, self.scratch.prec());
        self.solve(program, |row, i, _| {
            row.resize(2 * n, Wide::zero(precision));
            row[n + i].re.assign(1);
        })
    }

    /// J^-1 F at the loaded point.
    pub fn step(&mut self, program: &Program) -> Option<Vec<Wide>> {
        self.solve(program, |row, i, values| {
            row.push(values[program.values[i] as usize].with_precision(row[0].re.prec()))
        })
    }

    /// J^-1 times the columns that `extend` adds to each row of J, by elimination.
    fn solve(
        &mut self,
        program: &Program,
        extend: impl Fn(&mut Vec<Wide>, usize, &[Wide]),
    ) -> Option<Vec<Wide>> {
        self.run(program, program.steps.len());
        let (n, precision) = (program.variables, self.scratch.prec());
        let mut rows: Vec<Vec<Wide>> = Vec::new();
        for (i, sources) in program.jacobian.chunks_exact(n).enumerate() {
            let mut row: Vec<Wide> = sources
                .iter()
                .map(|&source| self.values[source as usize].with_precision(precision))
                .collect();
            extend(&mut row, i, &self.values);
            rows.push(row);
        }
        elimination::solve(rows, &mut self.scratch)
    }
}

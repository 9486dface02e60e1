//! F and J in rational arithmetic: from the expanded polynomials if they are at hand, which checks
//! the compiler too, and otherwise from the program.

use std::sync::OnceLock;

use rug::Rational;
use rug::ops::Pow;

use super::{Norms, Weights};
use crate::trusted::number::{Gaussian, Point};
use crate::trusted::system::{Expansion, Polynomial, System};

pub type Matrix<T> = Vec<Vec<T>>;

pub struct ExactSystem<'a> {
    pub system: &'a System,
    /// Built on first use, since the multi-modular kernel does not need them.
    derivatives: OnceLock<Matrix<Polynomial>>,
}

impl<'a> ExactSystem<'a> {
    pub fn new(system: &'a System) -> Self {
        Self {
            system,
            derivatives: OnceLock::new(),
        }
    }

    /// `expansion` is the system's.
    pub fn derivatives(&self, expansion: &Expansion) -> &Matrix<Polynomial> {
        let gradient = |f: &Polynomial| {
            (0..self.system.dimension())
                .map(|k| f.derivative(k))
                .collect()
        };
        self.derivatives
            .get_or_init(|| expansion.polynomials.iter().map(gradient).collect())
    }

    /// The rows of J(x), each followed by its entry of F(x).
    pub fn jacobian_and_values(&self, x: &[Gaussian]) -> Matrix<Gaussian> {
        let Some(expansion) = self.system.expansion_at_hand() else {
            let program = &self.system.program;
            let registers = program.run_exactly(x, program.steps.len());
            let rows = program.jacobian.chunks_exact(x.len()).zip(&program.values);
            let entries = rows.map(|(gradient, value)| gradient.iter().chain([value]));
            return entries
                .map(|row| row.map(|&r| registers[r as usize].clone()).collect())
                .collect();
        };
        let rows = self
            .derivatives(expansion)
            .iter()
            .zip(&expansion.polynomials);
        rows.map(|(gradient, f)| gradient.iter().chain([f]).map(|g| g.evaluate(x)).collect())
            .collect()
    }

    /// The norms, given beta^2 and the squared norm of each column of J^-1.
    pub(super) fn norms(
        &self,
        point: &Point,
        weights: Weights,
        beta_squared: Rational,
        columns: impl Iterator<Item = Rational>,
    ) -> Norms {
        let (n, degrees) = (point.norm_squared() + 1u32, &self.system.degrees);
        let weighted = |(j, column): (usize, Rational)| match weights {
            Weights::OfDegrees => column * degrees[j] * n.clone().pow(degrees[j] - 1),
            Weights::Given(weights) => column * &weights[j],
        };
        let columns: Rational = columns.enumerate().map(weighted).sum();
        Norms {
            beta_squared: beta_squared.into(),
            columns: columns.into(),
            point: n.into(),
        }
    }
}

//! F and J in rational arithmetic: from the expanded polynomials if they are at hand, which checks
//! the compiler too, and otherwise from the program.

use std::sync::OnceLock;

use crate::trusted::number::Gaussian;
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
            return self.system.program.exact_rows(x);
        };
        let rows = self
            .derivatives(expansion)
            .iter()
            .zip(&expansion.polynomials);
        rows.map(|(gradient, f)| gradient.iter().chain([f]).map(|g| g.evaluate(x)).collect())
            .collect()
    }
}

//! One real affine chart for a group of projective variables.

use crate::trusted::number::Gaussian;
use crate::trusted::system::expression::{Graph, Term};
use crate::trusted::system::polynomial::{Monomial, Polynomial};

/// The equation `sum of coefficient * variable = 1`, which picks one vector from each line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Chart {
    /// Pairs of a variable and its positive coefficient, so that the chart keeps real points real
    /// and positive points positive.
    pub terms: Vec<(usize, Gaussian)>,
}

impl Chart {
    /// A fixed chart whose coefficients have no small linear relation, so that simple points such
    /// as (1 : -1) lie in it.
    pub fn new(variables: &[usize]) -> Self {
        let mut state: u32 = 1;
        let term = |&variable: &usize| {
            state = state * 4321 % 16_381;
            (variable, Gaussian::real((16_384 + 2 * state + 1, 32_768)))
        };
        Self {
            terms: variables.iter().map(term).collect(),
        }
    }

    pub fn equation(&self, graph: &mut Graph) -> Term {
        let mut terms = vec![Term::constant(Gaussian::real(-1))];
        terms.extend(
            self.terms
                .iter()
                .map(|(v, coefficient)| graph.variable(*v).scaled(coefficient)),
        );
        graph.sum(terms)
    }

    /// Whether every term of `polynomial` has the same degree in this chart's variables.
    pub fn is_homogeneous(&self, polynomial: &Polynomial) -> bool {
        let in_group = |power: &(usize, u32)| self.terms.iter().any(|term| term.0 == power.0);
        let degree = |m: &Monomial| {
            m.powers()
                .filter(in_group)
                .map(|power| power.1)
                .sum::<u32>()
        };
        let mut degrees = polynomial.terms().map(|(monomial, _)| degree(monomial));
        let first = degrees.next();
        degrees.all(|degree| Some(degree) == first)
    }

    /// Scales this group's coordinates into the chart, unless the point lies outside it.
    pub fn rescale(&self, x: &mut [Gaussian]) {
        let mut value = Gaussian::default();
        for (variable, coefficient) in &self.terms {
            value += &(coefficient * &x[*variable]);
        }
        let Some(factor) = value.inverse() else {
            return;
        };
        for (variable, _) in &self.terms {
            x[*variable] = &x[*variable] * &factor;
        }
    }
}

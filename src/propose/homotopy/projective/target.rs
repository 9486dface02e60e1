//! The system as it is tracked: scaled, homogeneous and compiled.

use anyhow::Result;
use rug::Float;

use crate::propose::homotopy::scaling::{
    exact_power_of_two, sampled_exponents, scaled_terms, variable_exponents,
};
use crate::trusted::number::Gaussian;
use crate::trusted::system::expression::{Graph, Term};
use crate::trusted::system::features::homogeneous::{self, Form, padded_sum};
use crate::trusted::system::{Definition, Expanding, Polynomial, Program, System};

/// n forms in the variables y_1, ..., y_n and, last, w, where x_j = 2^exponents[j] y_j / w.
pub struct Target {
    /// It has one more equation, w = 0, only because a program is square.
    pub program: Program,
    pub exponents: Vec<i32>,
    /// The size of each form's coefficients.
    pub norms: Vec<f64>,
}

struct Builder<'a> {
    graph: Graph,
    exponents: &'a [i32],
}

impl Target {
    /// Every equation must have a positive degree.
    pub fn new(system: &System) -> Result<Self> {
        let polynomials = system
            .expansion()
            .ok()
            .map(|expansion| &expansion.polynomials);
        let exponents = polynomials.map_or_else(
            || vec![0; system.dimension()],
            |all| variable_exponents(all),
        );
        let mut builder = Builder {
            graph: Graph::default(),
            exponents: &exponents,
        };
        let forms = builder.as_written(system);
        let mut equations = Vec::new();
        for (row, (form, degree)) in forms.into_iter().enumerate() {
            equations.push(match polynomials.map(|all| &all[row]) {
                None => form,
                Some(f) if degree == f.degree() => form.scaled(&factor_into_range(f, &exponents)),
                // Leading terms that cancel would leave a factor w, which vanishes on all of infinity.
                Some(f) => builder
                    .expanded(f)
                    .scaled(&factor_into_range(f, &exponents)),
            });
        }
        equations.push(builder.graph.variable(exponents.len()));

        let n = equations.len();
        let homogeneous = |equations, expanding| builder.system(equations, expanding);
        let expanded = polynomials.and_then(|_| builder.with_norms(equations.clone()).ok());
        let (program, norms) = match expanded {
            Some(expanded) => expanded,
            None => {
                let sizes =
                    sampled_exponents(&homogeneous(equations.clone(), Expanding::Never)?.program);
                let scaled = equations
                    .iter()
                    .zip(sizes)
                    .map(|(f, size)| f.scaled(&exact_power_of_two(-size)));
                (
                    homogeneous(scaled.collect(), Expanding::Never)?.program,
                    vec![1.0; n],
                )
            }
        };
        Ok(Self {
            program,
            exponents,
            norms,
        })
    }
}

/// The program and the norms of these polynomials' forms, as a [`Target`] has them, with no scaling.
pub fn homogenized(polynomials: &[Polynomial]) -> Result<(Program, Vec<f64>)> {
    let mut builder = Builder {
        graph: Graph::default(),
        exponents: &vec![0; polynomials.len()],
    };
    let mut equations = Vec::from_iter(polynomials.iter().map(|f| builder.expanded(f)));
    equations.push(builder.graph.variable(polynomials.len()));
    builder.with_norms(equations)
}

/// A factor that keeps the coefficients far from overflow and underflow. It is 1 where that will
/// do, since any other costs a product for each entry of the Jacobian.
fn factor_into_range(polynomial: &Polynomial, exponents: &[i32]) -> Gaussian {
    let scaled = scaled_terms(polynomial, exponents).map(|term| term.1);
    let largest = scaled.max().unwrap_or(0);
    exact_power_of_two(if largest.abs() > 64 { -largest } else { 0 })
}

fn variable(graph: &mut Graph, exponents: &[i32], index: usize) -> Term {
    graph
        .variable(index)
        .scaled(&exact_power_of_two(exponents[index]))
}

impl Builder<'_> {
    fn system(&self, equations: Vec<Term>, expanding: Expanding) -> Result<System> {
        let variables = (0..equations.len()).map(|j| format!("y{j}")).collect();
        let definition = Definition::of(
            variables,
            self.graph.clone(),
            equations,
            "the homogenized system",
        );
        System::new(Definition {
            expanding,
            ..definition
        })
    }

    fn with_norms(&self, equations: Vec<Term>) -> Result<(Program, Vec<f64>)> {
        let system = self.system(equations, Expanding::Always)?;
        let norm = |f: &Polynomial| Float::with_val(53, f.norm_squared()).sqrt().to_f64();
        let norms = system.expansion()?.polynomials.iter().map(norm).collect();
        Ok((system.program, norms))
    }

    fn as_written(&mut self, system: &System) -> Vec<Form> {
        let exponents = self.exponents;
        homogeneous::homogenized(
            &mut self.graph,
            (&system.graph, &system.equations),
            |graph, index| variable(graph, exponents, index),
            |graph, parts| padded_sum(graph, parts, exponents.len()),
        )
    }

    fn expanded(&mut self, polynomial: &Polynomial) -> Term {
        let mut parts = Vec::new();
        for (monomial, coefficient) in polynomial.terms() {
            let mut term = Term::constant(coefficient.clone());
            for (index, power) in monomial.powers() {
                let variable = variable(&mut self.graph, self.exponents, index);
                let factor = self.graph.power(&variable, power);
                term = self.graph.product(&term, &factor);
            }
            parts.push((term, monomial.degree()));
        }
        padded_sum(&mut self.graph, parts, self.exponents.len()).0
    }
}

//! The system as it is tracked: scaled, homogeneous and compiled.

use anyhow::Result;
use rug::Float;

use crate::homotopy::scaling::{
    exact_power_of_two, sampled_exponents, scaled_terms, variable_exponents,
};
use crate::number::Gaussian;
use crate::system::expression::{Graph, Node, ONE, Term};
use crate::system::{Definition, Expanding, Polynomial, Program, System};

/// n forms in the variables y_1, ..., y_n and, last, w, where x_j = 2^exponents[j] y_j / w.
pub struct Target {
    /// It has one more equation, w = 0, only because a program is square.
    pub program: Program,
    pub exponents: Vec<i32>,
    /// The size of each form's coefficients.
    pub norms: Vec<f64>,
}

/// A homogeneous expression and its degree.
type Form = (Term, u32);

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
        for (row, equation) in system.equations.iter().enumerate() {
            let (form, degree) = &forms[equation.node];
            let form = form.scaled(&equation.coefficient);
            equations.push(match polynomials.map(|all| &all[row]) {
                None => form,
                Some(f) if *degree == f.degree() => form.scaled(&factor_into_range(f, &exponents)),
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

    fn variable(&mut self, index: usize) -> Term {
        let scale = exact_power_of_two(self.exponents[index]);
        self.graph.variable(index).scaled(&scale)
    }

    /// Brings each part to the largest degree among them with a power of w.
    fn sum(&mut self, parts: Vec<Form>) -> Form {
        let degree = parts.iter().map(|part| part.1).max().unwrap_or(0);
        let w = self.graph.variable(self.exponents.len());
        let mut terms = Vec::new();
        for (term, own) in parts {
            let padding = self.graph.power(&w, degree - own);
            terms.push(self.graph.product(&term, &padding));
        }
        (self.graph.sum(terms), degree)
    }

    /// The form of each node that the equations use. Factored equations stay factored.
    fn as_written(&mut self, system: &System) -> Vec<Form> {
        let uses = system.graph.uses(&system.equations);
        let mut forms: Vec<Form> = Vec::new();
        for (node, uses) in system.graph.nodes().iter().zip(uses) {
            let form = match node {
                _ if uses == 0 => (Term::of(ONE), 0),
                Node::One => (Term::of(ONE), 0),
                Node::Variable(index) => (self.variable(*index), 1),
                Node::Sum(terms) => {
                    let part = |t: &Term| (forms[t.node].0.scaled(&t.coefficient), forms[t.node].1);
                    self.sum(terms.iter().map(part).collect())
                }
                Node::Product(a, b) => {
                    let ((a, d), (b, e)) = (&forms[*a], &forms[*b]);
                    (self.graph.product(a, b), d.saturating_add(*e))
                }
                Node::Power(base, power) => {
                    let (base, d) = &forms[*base];
                    (self.graph.power(base, *power), d.saturating_mul(*power))
                }
            };
            forms.push(form);
        }
        forms
    }

    fn expanded(&mut self, polynomial: &Polynomial) -> Term {
        let mut parts = Vec::new();
        for (monomial, coefficient) in polynomial.terms() {
            let mut term = Term::constant(coefficient.clone());
            for (index, power) in monomial.powers() {
                let variable = self.variable(index);
                let factor = self.graph.power(&variable, power);
                term = self.graph.product(&term, &factor);
            }
            parts.push((term, monomial.degree()));
        }
        self.sum(parts).0
    }
}

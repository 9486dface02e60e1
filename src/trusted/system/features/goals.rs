//! The polynomials that the exact step can prove to vanish at a root.

use anyhow::Result;

use super::homogeneous::{Form, homogenized, padded_sum};
use crate::trusted::number::disc::{Arithmetic, Multiprecision};
use crate::trusted::number::{Gaussian, Magnitude, Point};
use crate::trusted::system::expression::{Graph, Term};
use crate::trusted::system::size::denominators;
use crate::trusted::system::{Enclosures, Program, System, compile};

/// Some polynomials, which are to vanish together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Goal {
    /// All of the author's equations.
    Equations,
    /// The conjugates of the square system's equations.
    Conjugates,
    /// The polynomial of the condition at this position.
    Condition(usize),
    Coordinate(usize),
}

/// A goal, compiled.
pub struct Sieve(Program);

impl Sieve {
    /// `false` if one of the polynomials is seen to have no zero on this ball. It only guides the search.
    pub fn may_vanish(&self, center: &Point, radius: Magnitude) -> bool {
        let arithmetic = Multiprecision(center.bits().max(radius.places() as u32) + 96);
        let mut enclosures = Enclosures::new(&self.0, arithmetic, self.0.value_steps);
        enclosures.run(center, radius, self.0.value_steps);
        !enclosures
            .values()
            .any(|disc| arithmetic.avoids_zero(disc, 4.0))
    }
}

/// Forms with coefficients in `Z[i]`, in the unknowns and one more variable.
pub struct Forms {
    pub program: Program,
    pub degrees: Vec<u32>,
}

/// Parts of one degree are added up first, so that they share one product with a power of `extra`.
fn grouped_sum(graph: &mut Graph, mut parts: Vec<Form>, extra: usize) -> Form {
    parts.sort_by_key(|part| part.1);
    let sum = |alike: &[Form]| {
        (
            graph.sum(alike.iter().map(|part| part.0.clone())),
            alike[0].1,
        )
    };
    let groups = parts.chunk_by(|a, b| a.1 == b.1).map(sum).collect();
    padded_sum(graph, groups, extra)
}

impl System {
    /// Whether there is a condition at this position, and it has no function, so that it can be a goal.
    pub(crate) fn is_polynomial_condition(&self, at: usize) -> bool {
        at < self.conditions.len() && !self.calls_in(&self.conditions[at..=at])
    }

    fn polynomials(&self, goal: Goal, graph: &mut Graph) -> Vec<Term> {
        match goal {
            Goal::Equations => graph.copy(&self.graph, self.written().equations, None),
            Goal::Conjugates => graph.copy(
                &self.graph,
                &self.equations,
                Some(&self.questions.conjugation),
            ),
            Goal::Condition(at) => graph.copy(&self.graph, &self.conditions[at..=at], None),
            Goal::Coordinate(k) => vec![graph.variable(k)],
        }
    }

    pub(crate) fn sieve(&self, goal: Goal) -> Sieve {
        let mut graph = Graph::default();
        let terms = self.polynomials(goal, &mut graph);
        Sieve(compile::compile_values(&graph, self.dimension(), &terms))
    }

    /// The square system's equations and the polynomials of these goals.
    fn with_goals(&self, goals: &[Goal]) -> (Graph, Vec<Term>) {
        let mut graph = Graph::default();
        let mut terms = graph.copy(&self.graph, &self.equations, None);
        terms.extend(
            goals
                .iter()
                .flat_map(|&goal| self.polynomials(goal, &mut graph)),
        );
        (graph, terms)
    }

    /// A program for the values of the author's equations, the square system and the charts.
    pub(crate) fn all_equations(&self) -> Program {
        let (graph, terms) = self.with_goals(&[Goal::Equations]);
        compile::compile_values(&graph, self.dimension(), &terms)
    }

    /// Multiples of the square system's equations and of the polynomials of these goals.
    pub(crate) fn forms(&self, goals: &[Goal]) -> Result<Forms> {
        let (graph, terms) = self.with_goals(goals);
        let cleared = terms.iter().zip(denominators(&graph, &terms)?);
        let terms =
            Vec::from_iter(cleared.map(|(term, multiple)| term.scaled(&Gaussian::real(multiple))));
        let (mut images, n) = (Graph::default(), self.dimension());
        let sum = |graph: &mut Graph, parts| grouped_sum(graph, parts, n);
        let (forms, degrees): (Vec<Term>, _) =
            homogenized(&mut images, (&graph, &terms), Graph::variable, sum)
                .into_iter()
                .unzip();
        Ok(Forms {
            program: compile::compile_values(&images, n + 1, &forms),
            degrees,
        })
    }
}

//! The polynomials that the exact step can prove to vanish at a root.

use anyhow::Result;

use super::expression::{Graph, Node, ONE, Term};
use super::size::denominators;
use super::{Enclosures, Program, System, compile};
use crate::number::disc::{Arithmetic, Multiprecision};
use crate::number::{Gaussian, Magnitude, Point};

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
pub struct Probe(Program);

impl Probe {
    /// `false` if one of the polynomials is seen to have no zero on this ball. It only guides the search.
    pub fn may_vanish(&self, center: &Point, radius: Magnitude) -> bool {
        let places = if radius.is_zero() {
            0
        } else {
            radius.bits_upper().unsigned_abs() as u32
        };
        let arithmetic = Multiprecision(center.bits().max(places) + 96);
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

/// Each of `terms` times the power of the variable `extra` that makes it homogeneous of its degree as written.
fn homogenized(source: &Graph, terms: &[Term], extra: usize) -> (Graph, Vec<Term>) {
    let (mut graph, degrees, mut images) =
        (Graph::default(), source.degrees(|_| 1), Vec::<Term>::new());
    let extra = graph.variable(extra);
    for (id, (node, uses)) in source.nodes().iter().zip(source.uses(terms)).enumerate() {
        images.push(match *node {
            _ if uses == 0 => Term::of(ONE),
            Node::One => Term::of(ONE),
            Node::Variable(k) => graph.variable(k),
            Node::Product(a, b) => graph.product(&images[a], &images[b]),
            Node::Power(base, exponent) => graph.power(&images[base], exponent),
            Node::Sum(ref terms) => {
                let mut terms = Vec::from_iter(terms);
                terms.sort_by_key(|term| degrees[term.node]);
                let mut parts = Vec::new();
                for alike in terms.chunk_by(|a, b| degrees[a.node] == degrees[b.node]) {
                    let part = graph.sum(
                        alike
                            .iter()
                            .map(|term| images[term.node].scaled(&term.coefficient)),
                    );
                    let power = graph.power(&extra, degrees[id] - degrees[alike[0].node]);
                    parts.push(graph.product(&part, &power));
                }
                graph.sum(parts)
            }
        });
    }
    let forms = terms
        .iter()
        .map(|term| images[term.node].scaled(&term.coefficient))
        .collect();
    (graph, forms)
}

impl System {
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

    pub(crate) fn probe(&self, goal: Goal) -> Probe {
        let mut graph = Graph::default();
        let terms = self.polynomials(goal, &mut graph);
        Probe(compile::compile_values(&graph, self.dimension(), &terms))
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
        let (degrees, (graph, forms)) = (
            graph.degrees(|_| 1),
            homogenized(&graph, &terms, self.dimension()),
        );
        Ok(Forms {
            program: compile::compile_values(&graph, self.dimension() + 1, &forms),
            degrees: terms.iter().map(|term| degrees[term.node]).collect(),
        })
    }
}

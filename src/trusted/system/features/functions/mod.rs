//! Systems with exp, log and the like. The value of each function is one more variable of the graph, after the unknowns.
//!
//! If an equation or a divisor has one, the system has no program and no expansion that would say anything about it. Its `program`
//! is that of the equations 1 = 0 and its degrees are 0, so that a test for polynomials can prove nothing. A function that only a
//! `count` has leaves the system polynomial.

mod evaluation;
mod like_terms;
mod reading;

use std::collections::HashMap;
use std::sync::OnceLock;

use anyhow::{Result, anyhow, bail, ensure};

use super::shape::Shape;
use crate::trusted::number::disc::Function;
use crate::trusted::number::{Gaussian, Magnitude, Point, Scalar};
use crate::trusted::system::expression::{Graph, Node, NodeId, Term};
use crate::trusted::system::{Conjugation, Definition, Expanding, Located, Stated, System};
pub use evaluation::Evaluation;
pub use reading::not_solvable;

/// The bits of an irrational constant, where it only serves to propose points.
const ROUNDED_BITS: u32 = 192;

/// A function, applied to an expression in the unknowns and the earlier calls.
#[derive(Clone, Debug)]
pub struct Call {
    pub function: Function,
    pub argument: Term,
    /// The variable that stands for the value. It comes after the argument's node.
    pub node: NodeId,
    pub place: String,
}

/// A system in alphaCertified's form: polynomials, and then equations y = g(b x) in one unknown each.
#[derive(Clone, Debug)]
pub struct Exponential {
    /// At least the degree and the norm of each polynomial.
    pub polynomials: Vec<Stated>,
    /// Each g, b and the position of x.
    pub functions: Vec<(Function, Gaussian, usize)>,
}

#[derive(Clone, Debug, Default)]
pub struct Functions {
    pub calls: Vec<Call>,
    /// The position of the first call's variable, which is the number of unknowns.
    pub first: usize,
    /// Only if alphaCertified's bound on gamma is wanted.
    pub exponential: Option<Exponential>,
    rounded: OnceLock<Result<Box<System>, String>>,
}

impl Functions {
    /// Adds a call after this many unknowns, and returns its value.
    pub fn add(
        &mut self,
        graph: &mut Graph,
        unknowns: usize,
        function: Function,
        Located { term, place }: Located,
    ) -> Term {
        self.first = unknowns;
        let value = graph.variable(unknowns + self.calls.len());
        self.calls.push(Call {
            function,
            argument: term,
            node: value.node,
            place,
        });
        value
    }

    fn call_at(&self, node: &Node) -> Option<&Call> {
        match node {
            Node::Variable(index) => self.calls.get(index.checked_sub(self.first)?),
            _ => None,
        }
    }

    pub fn arguments(&self) -> impl Iterator<Item = &Term> + Clone {
        self.calls.iter().map(|call| &call.argument)
    }

    /// As [`Graph::uses`], but a call uses its argument.
    pub fn uses<'a>(&self, graph: &Graph, roots: impl IntoIterator<Item = &'a Term>) -> Vec<usize> {
        graph.uses_with(roots, |node| Some(self.call_at(node)?.argument.node))
    }

    /// For each node, whether it depends on a call.
    pub fn dependents(&self, graph: &Graph) -> Vec<bool> {
        let mut depends = Vec::<bool>::new();
        for node in graph.nodes() {
            let through = |&operand: &NodeId| depends[operand];
            depends.push(self.call_at(node).is_some() || node.operands().iter().any(through));
        }
        depends
    }

    /// The calls that these expressions need, in two lists: the constants, and those that depend on an unknown.
    fn needed<'a>(
        &self,
        graph: &Graph,
        roots: impl IntoIterator<Item = &'a Term>,
    ) -> (Vec<&Call>, Vec<&Call>) {
        let mut varies = Vec::<bool>::new();
        for node in graph.nodes() {
            varies.push(match self.call_at(node) {
                Some(call) => varies[call.argument.node],
                None => {
                    matches!(node, Node::Variable(_))
                        || node.operands().iter().any(|&operand| varies[operand])
                }
            });
        }
        let uses = self.uses(graph, roots);
        let used = self.calls.iter().filter(|call| uses[call.node] > 0);
        used.partition(|call| !varies[call.node])
    }

    /// The value of each of these constant calls, to so many bits.
    fn values(&self, graph: &Graph, calls: &[&Call], bits: u32) -> Vec<Option<Gaussian>> {
        let (terms, origin) = (
            Vec::from_iter(calls.iter().map(|call| Term::of(call.node))),
            Point::new(vec![Scalar::ZERO; 2 * self.first]),
        );
        let evaluation = Evaluation::new(graph, self, &terms, (&origin, Magnitude::ZERO), bits);
        terms
            .iter()
            .map(|term| evaluation.value(term)?.mid.to_exact())
            .collect()
    }

    /// The first call whose argument is not its own conjugate, as it is written. Without one, conjugating a point
    /// conjugates the value of every call.
    pub(in crate::trusted::system) fn unsymmetric(
        &self,
        graph: &Graph,
        conjugation: &Conjugation,
    ) -> Option<&Call> {
        let mut shape = Shape::new(self.first + self.calls.len());
        let forms = shape.add(graph, self.arguments());
        let conjugates = shape.conjugates(&forms, conjugation);
        self.calls
            .get(forms.iter().zip(&conjugates).position(|(a, b)| a != b)?)
    }
}

impl Definition {
    /// Whether an equation or a divisor has a function.
    pub(in crate::trusted::system) fn has_functions(&self) -> bool {
        let depends = self.functions.dependents(&self.graph);
        let mut written = self.equations.iter().chain(&self.divisors);
        written.any(|located| depends[located.term.node])
    }

    fn terms(&self) -> Vec<Term> {
        let written = self.equations.iter().chain(&self.divisors);
        written
            .map(|located| located.term.clone())
            .chain(self.questions.terms())
            .collect()
    }

    /// The variables of the others move behind those that are kept.
    fn keep_needed_calls(&mut self) {
        let (uses, first) = (
            self.functions.uses(&self.graph, &self.terms()),
            self.functions.first,
        );
        let calls = &mut self.functions.calls;
        let mut order = Vec::from_iter(0..calls.len());
        order.sort_by_key(|&at| uses[calls[at].node] == 0);
        let positions =
            HashMap::<_, _>::from_iter(order.into_iter().map(|at| first + at).zip(first..));
        self.graph
            .renumber(|index| positions.get(&index).copied().unwrap_or(index));
        calls.retain(|call| uses[call.node] > 0);
    }

    /// Forgets the calls that nothing needs, and refuses those that can have no value. A certificate keeps all its calls,
    /// and one with no value fails only the roots that need it.
    pub(in crate::trusted::system) fn check_functions(
        &mut self,
        is_projective: bool,
    ) -> Result<()> {
        if self.functions.calls.is_empty() {
            return Ok(());
        }
        let is_certified = self.expanding == Expanding::Never;
        match is_certified {
            true => self.collect_like_terms(),
            false => self.keep_needed_calls(),
        }
        let values = Vec::from_iter(self.functions.calls.iter().map(|call| Term::of(call.node)));
        let (mut constants, varying) = self.functions.needed(&self.graph, &values);
        constants.retain(|_| !is_certified);
        if let Some(call) = varying.first().filter(|_| is_projective) {
            bail!(
                "{}: a function of the variables does not go with projective variables",
                call.place
            );
        }
        for (call, value) in
            constants
                .iter()
                .zip(self.functions.values(&self.graph, &constants, 1 << 12))
        {
            ensure!(
                value.is_some(),
                "{}: this constant `{}` has no enclosure: its argument is on a branch cut or a pole, or is too large",
                call.place,
                call.function.name()
            );
        }
        if let Some(call) = self
            .functions
            .unsymmetric(&self.graph, &self.questions.conjugation)
        {
            ensure!(
                self.questions.is_empty(),
                "{}: with `count` or `conjugate`, the argument of each function must be real at real points, as it is written",
                call.place
            );
        }
        Ok(())
    }
}

impl System {
    /// Whether an equation or a divisor has a function, so that this is no polynomial system.
    pub(crate) fn has_functions(&self) -> bool {
        self.calls_in(&self.equations) || self.calls_in(&self.divisors)
    }

    /// Whether it has a function anywhere, if only in a `count`.
    pub(crate) fn has_calls(&self) -> bool {
        !self.functions.calls.is_empty()
    }

    /// Whether one of these expressions, as they were written, has a function.
    pub(crate) fn calls_in(&self, terms: &[Term]) -> bool {
        self.has_calls() && terms.iter().any(|term| self.has_call[term.node])
    }

    /// The number of variables in the graph.
    pub(crate) fn symbols(&self) -> usize {
        self.dimension() + self.functions.calls.len()
    }

    /// Encloses these expressions at all points whose coordinates are each within a radius of those of a center.
    pub(crate) fn evaluate(
        &self,
        terms: &[Term],
        region: (&Point, Magnitude),
        precision: u32,
    ) -> Evaluation<'_> {
        Evaluation::new(&self.graph, &self.functions, terms, region, precision)
    }

    /// The polynomial system that a homotopy tracks: this one, with any irrational constants rounded.
    pub(crate) fn tracked(&self) -> Result<&Self> {
        if !self.has_functions() {
            return Ok(self);
        }
        let rounded = self.functions.rounded.get_or_init(|| {
            self.rounded()
                .map(Box::new)
                .map_err(|error| format!("{error:#}"))
        });
        rounded.as_deref().map_err(|cause| anyhow!("{cause}"))
    }

    fn rounded(&self) -> Result<Self> {
        let (functions, equations) = (&self.functions, self.written().equations);
        let (constants, varying) = functions.needed(&self.graph, equations);
        if let Some(call) = varying.first() {
            bail!("{}: {}", call.place, not_solvable(call.function));
        }
        let mut known = vec![Gaussian::default(); self.graph.nodes().len()];
        for (call, value) in
            constants
                .iter()
                .zip(functions.values(&self.graph, &constants, 1 << 12))
        {
            known[call.node] = shortened(&value.unwrap_or_default());
        }
        let variable =
            |graph: &mut Graph, index: usize| match functions.call_at(&Node::Variable(index)) {
                Some(call) => Term::constant(known[call.node].clone()),
                None => graph.variable(index),
            };
        let mut graph = Graph::default();
        let equations = graph.copy_with(&self.graph, equations, false, variable);
        let definition = Definition::of(
            self.variables.clone(),
            graph,
            equations,
            "the system with its constants rounded",
        );
        Self::with_charts(definition, self.charts.clone())
    }
}

fn shortened(value: &Gaussian) -> Gaussian {
    let places = i64::from(ROUNDED_BITS)
        - Magnitude::rational_upper(&value.modulus_upper())
            .bits_upper()
            .max(-(1 << 16));
    value.rounded(places as i32)
}

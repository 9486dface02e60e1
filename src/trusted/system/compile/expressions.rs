//! A program from the expressions as written, differentiated in reverse mode.

use std::collections::BTreeMap;

use super::{Assembler, Slot};
use crate::trusted::number::{Gaussian, by_squaring};
use crate::trusted::system::expression::{Graph, Node, NodeId, ONE, Term};
use crate::trusted::system::program::Program;

/// A share of a derivative with a longer coefficient becomes a step. Otherwise a chain of sums would multiply its constants
/// into ever longer ones. Hardly a written coefficient is that long.
const LONGEST_FACTOR: u32 = 4096;

/// The program for F and J.
pub fn compile(source: &Graph, equations: &[Term]) -> Program {
    let (mut graph, values) = without_powers(source, equations);
    let jacobian: Vec<Term> = values
        .iter()
        .flat_map(|f| gradient(&mut graph, f, values.len()))
        .collect();
    lower(&graph, values.len(), &values, &jacobian)
}

/// A program for the values alone.
pub fn compile_values(source: &Graph, variables: usize, expressions: &[Term]) -> Program {
    let (graph, values) = without_powers(source, expressions);
    lower(&graph, variables, &values, &[])
}

fn lower(graph: &Graph, variables: usize, values: &[Term], jacobian: &[Term]) -> Program {
    let uses = graph.uses(values.iter().chain(jacobian));
    let mut inlined = vec![false; uses.len()];
    for (id, node) in graph.nodes().iter().enumerate() {
        if let (Node::Sum(terms), 1..) = (node, uses[id]) {
            for Term { node, .. } in terms {
                inlined[*node] =
                    uses[*node] == 1 && matches!(graph.nodes()[*node], Node::Product(..));
            }
        }
    }
    let mut lowering = Lowering {
        graph,
        inlined,
        slots: vec![None; uses.len()],
        assembler: Assembler::new(),
    };
    let values = lowering.outputs(values);
    let value_steps = lowering.assembler.steps.len();
    let jacobian = lowering.outputs(jacobian);
    lowering
        .assembler
        .finish(variables, values, value_steps, jacobian)
}

/// The same expressions in a graph of their own, with products for powers.
fn without_powers(source: &Graph, equations: &[Term]) -> (Graph, Vec<Term>) {
    let mut graph = Graph::default();
    let mut copies = vec![Term::of(ONE); source.nodes().len()];
    let uses = source.uses(equations);
    for (id, node) in source
        .nodes()
        .iter()
        .enumerate()
        .filter(|(id, _)| uses[*id] > 0)
    {
        copies[id] = match node {
            Node::One => Term::of(ONE),
            Node::Variable(index) => graph.variable(*index),
            Node::Sum(terms) => {
                graph.sum(terms.iter().map(|t| copies[t.node].scaled(&t.coefficient)))
            }
            Node::Product(a, b) => graph.product(&copies[*a], &copies[*b]),
            Node::Power(base, exponent) => {
                by_squaring(Term::of(ONE), &copies[*base], *exponent, |a, b| {
                    graph.product(a, b)
                })
            }
        };
    }
    let values: Vec<Term> = equations
        .iter()
        .map(|f| copies[f.node].scaled(&f.coefficient))
        .collect();
    (graph, values)
}

/// Reverse-mode differentiation: each node passes its share of the derivative to its operands.
fn gradient(graph: &mut Graph, function: &Term, variables: usize) -> Vec<Term> {
    let mut gradient = vec![Term::constant(Gaussian::default()); variables];
    let mut shares = BTreeMap::from([(
        function.node,
        vec![Term::constant(function.coefficient.clone())],
    )]);
    while let Some((id, parts)) = shares.pop_last() {
        if id == ONE {
            break;
        }
        let share = graph.sum(parts);
        match graph.nodes()[id].clone() {
            Node::Variable(index) => gradient[index] = share,
            Node::Sum(terms) => {
                let share = match share.coefficient.bits() > LONGEST_FACTOR {
                    true => Term::of(graph.intern(Node::Sum(vec![share]))),
                    false => share,
                };
                for term in terms {
                    shares
                        .entry(term.node)
                        .or_default()
                        .push(share.scaled(&term.coefficient));
                }
            }
            Node::Product(a, b) => {
                for (operand, other) in [(a, b), (b, a)] {
                    shares
                        .entry(operand)
                        .or_default()
                        .push(graph.product(&share, &Term::of(other)));
                }
            }
            Node::One | Node::Power(..) => unreachable!("powers were rewritten as products"),
        }
    }
    gradient
}

struct Lowering<'a> {
    graph: &'a Graph,
    /// Products used once, by a sum. They become pairs of that sum and need no register.
    inlined: Vec<bool>,
    slots: Vec<Option<Slot>>,
    assembler: Assembler,
}

impl Lowering<'_> {
    fn outputs(&mut self, terms: &[Term]) -> Vec<Slot> {
        for (id, uses) in self.graph.uses(terms).into_iter().enumerate() {
            if uses > 0 && !self.inlined[id] && self.slots[id].is_none() {
                self.slots[id] = Some(self.node(id));
            }
        }
        let output = |term: &Term| match term.as_constant() {
            Some(value) => self.assembler.constant(value),
            None if term.coefficient.is_one() => self.slot(term.node),
            None => {
                let pair = [
                    self.assembler.constant(&term.coefficient),
                    self.slot(term.node),
                ];
                self.assembler.step(vec![pair])
            }
        };
        terms.iter().map(output).collect()
    }

    fn slot(&self, id: NodeId) -> Slot {
        self.slots[id].expect("operands are lowered first")
    }

    fn node(&mut self, id: NodeId) -> Slot {
        match &self.graph.nodes()[id] {
            Node::One => self.assembler.constant(&Gaussian::one()),
            Node::Variable(index) => Slot::Variable(*index as u32),
            Node::Product(a, b) => self.assembler.step(vec![[self.slot(*a), self.slot(*b)]]),
            Node::Sum(terms) => self.sum(terms),
            Node::Power(..) => unreachable!("powers were rewritten as products"),
        }
    }

    /// Products with the same coefficient are added up first and scaled once.
    fn sum(&mut self, terms: &[Term]) -> Slot {
        let mut pairs = Vec::new();
        let mut products: BTreeMap<&Gaussian, Vec<[Slot; 2]>> = BTreeMap::new();
        for Term { coefficient, node } in terms {
            match self.graph.nodes()[*node] {
                Node::Product(a, b) if self.inlined[*node] => {
                    products
                        .entry(coefficient)
                        .or_default()
                        .push([self.slot(a), self.slot(b)]);
                }
                _ => pairs.push([self.assembler.constant(coefficient), self.slot(*node)]),
            }
        }
        for (coefficient, group) in products {
            if coefficient.is_one() {
                pairs.extend(group);
            } else {
                pairs.push([
                    self.assembler.constant(coefficient),
                    self.assembler.step(group),
                ]);
            }
        }
        self.assembler.step(pairs)
    }
}

//! Expressions with functions, in discs: their values, gradients, and bounds on their departure from linear.

use std::collections::BTreeMap;

use super::Functions;
use crate::trusted::number::disc::{Arithmetic, Bound, Disc, Multiprecision};
use crate::trusted::number::{Gaussian, Magnitude, Point, by_squaring};
use crate::trusted::system::Jet;
use crate::trusted::system::expression::{Graph, Node, NodeId, Term};

/// Derivatives by the unknowns that occur.
pub type Gradient = BTreeMap<usize, Disc>;

pub struct Evaluation<'a> {
    pub arithmetic: Multiprecision,
    graph: &'a Graph,
    functions: &'a Functions,
    /// The nodes that are needed, in order.
    needed: Vec<NodeId>,
    /// By node; the whole plane for one that is not needed.
    values: Vec<Disc>,
    /// For the node of each call, the derivative of its function.
    derivatives: BTreeMap<NodeId, Disc>,
}

impl<'a> Evaluation<'a> {
    /// Of `terms`, at all points whose coordinates are each within `radius` of those of `center`.
    pub fn new(
        graph: &'a Graph,
        functions: &'a Functions,
        terms: &[Term],
        (center, radius): (&Point, Magnitude),
        precision: u32,
    ) -> Self {
        let (arithmetic, uses) = (Multiprecision(precision), functions.uses(graph, terms));
        let mut this = Self {
            arithmetic,
            graph,
            functions,
            needed: (0..uses.len()).filter(|&id| uses[id] > 0).collect(),
            values: vec![None; uses.len()],
            derivatives: BTreeMap::new(),
        };
        for &id in &this.needed {
            let (node, values) = (&graph.nodes()[id], &this.values);
            this.values[id] = match *node {
                _ if let Some(call) = functions.call_at(node) => {
                    let [value, derivative] =
                        arithmetic.apply(call.function, &this.value(&call.argument));
                    this.derivatives.insert(id, derivative);
                    value
                }
                Node::One => arithmetic.constant(&Gaussian::one()),
                Node::Variable(k) => {
                    arithmetic.around(&center.parts()[2 * k], &center.parts()[2 * k + 1], radius)
                }
                Node::Sum(ref terms) => arithmetic.combination(
                    terms
                        .iter()
                        .map(|term| (&term.coefficient, &values[term.node])),
                ),
                Node::Product(a, b) => arithmetic.times(&values[a], &values[b]),
                Node::Power(base, exponent) => this.power(base, exponent),
            };
        }
        this
    }

    fn power(&self, base: NodeId, exponent: u32) -> Disc {
        let one = self.arithmetic.constant(&Gaussian::one());
        by_squaring(one, &self.values[base], exponent, |a, b| {
            self.arithmetic.times(a, b)
        })
    }

    pub fn value(&self, term: &Term) -> Disc {
        self.arithmetic
            .combination([(&term.coefficient, &self.values[term.node])])
    }

    /// Whether a function is seen to have no value at any precision.
    pub fn overflows(&self) -> bool {
        let nodes = self.needed.iter().map(|&id| &self.graph.nodes()[id]);
        let mut calls = nodes.filter_map(|node| self.functions.call_at(node));
        calls.any(|call| {
            let argument = self.value(&call.argument);
            argument.is_some_and(|argument| call.function.overflows(&argument))
        })
    }

    pub fn gradients(&self, terms: &[Term]) -> Vec<Gradient> {
        let (arithmetic, values) = (self.arithmetic, &self.values);
        let chained = |parts: &[(Disc, NodeId)], known: &[Gradient]| {
            let mut pairs: BTreeMap<usize, Vec<(&Disc, &Disc)>> = BTreeMap::new();
            for (factor, operand) in parts {
                for (&unknown, derivative) in &known[*operand] {
                    pairs.entry(unknown).or_default().push((factor, derivative));
                }
            }
            let sums = pairs
                .into_iter()
                .map(|(unknown, pairs)| (unknown, arithmetic.dot(pairs.into_iter())));
            Gradient::from_iter(sums)
        };
        let part = |term: &Term| (arithmetic.constant(&term.coefficient), term.node);
        let mut known = vec![Gradient::new(); values.len()];
        for &id in &self.needed {
            let node = &self.graph.nodes()[id];
            let parts = match *node {
                _ if let Some(call) = self.functions.call_at(node) => {
                    let factor = arithmetic
                        .combination([(&call.argument.coefficient, &self.derivatives[&id])]);
                    vec![(factor, call.argument.node)]
                }
                Node::One => continue,
                Node::Variable(k) => {
                    known[id].insert(k, arithmetic.constant(&Gaussian::one()));
                    continue;
                }
                Node::Sum(ref terms) => terms.iter().map(part).collect(),
                Node::Product(a, b) => vec![(values[b].clone(), a), (values[a].clone(), b)],
                Node::Power(base, exponent) => {
                    let lower = self.power(base, exponent - 1);
                    vec![(
                        arithmetic.combination([(&Gaussian::real(exponent), &lower)]),
                        base,
                    )]
                }
            };
            known[id] = chained(&parts, &known);
        }
        terms
            .iter()
            .map(|term| chained(&[part(term)], &known))
            .collect()
    }

    /// The bounds of [`Majorant`](crate::trusted::system::Majorant) at the center, for this radius. A term has none unless it is
    /// proved analytic on that ball.
    ///
    /// By Taylor's formula g(u) has the slope |g'| l and the bend |g'| r + s^2 M / 2, where M bounds g'' within s rho of u.
    pub fn jets(&self, terms: &[Term], rho: Magnitude) -> Vec<Option<Jet<Magnitude>>> {
        let size = |disc: &Disc| self.arithmetic.modulus_upper(disc);
        let jet = |size, slope, bend| Jet::with_size(size, slope, bend, rho);
        let scaled = |term: &Term, known: &[Option<Jet<Magnitude>>]| {
            let factor = Jet::new(&term.coefficient, Magnitude::ZERO, Magnitude::ZERO, rho);
            Some(factor.times(known[term.node]?, rho))
        };
        let one = jet(Magnitude::ONE, Magnitude::ZERO, Magnitude::ZERO);
        let mut known = vec![None; self.values.len()];
        let find = |id: NodeId, known: &[Option<Jet<Magnitude>>]| {
            let node = &self.graph.nodes()[id];
            let own = size(&self.values[id])?;
            Some(match *node {
                _ if let Some(call) = self.functions.call_at(node) => {
                    let (u, slope) = (
                        scaled(&call.argument, known)?,
                        size(&self.derivatives[&id])?,
                    );
                    let argument = self.value(&call.argument)?;
                    let second = call.function.second_derivative_upper(
                        &argument,
                        [own, slope],
                        u.reach.times(rho),
                    )?;
                    let rest = u.reach.times(u.reach).times(second.shifted(-1));
                    jet(own, slope.times(u.slope), slope.times(u.bend).plus(rest))
                }
                Node::One => one,
                Node::Variable(_) => jet(own, Magnitude::ONE, Magnitude::ZERO),
                Node::Sum(ref terms) => {
                    let parts: Vec<_> = terms
                        .iter()
                        .map(|term| scaled(term, known))
                        .collect::<Option<_>>()?;
                    jet(
                        own,
                        parts.iter().map(|u| u.slope).sum(),
                        parts.iter().map(|u| u.bend).sum(),
                    )
                }
                Node::Product(a, b) => known[a]?.times(known[b]?, rho),
                Node::Power(base, exponent) => {
                    by_squaring(one, &known[base]?, exponent, |a, b| a.times(*b, rho))
                }
            })
        };
        for &id in &self.needed {
            known[id] = find(id, &known);
        }
        terms.iter().map(|term| scaled(term, &known)).collect()
    }
}

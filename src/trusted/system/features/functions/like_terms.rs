//! The first step of a form, for a certificate with functions: terms with the same form are collected.
//!
//! Polynomials can be evaluated exactly, in their forms. Functions are enclosed node by node, so here the graph itself must
//! lose what cancels, or a function that the format does not look at could fail a root.

use std::collections::{BTreeMap, HashMap};

use crate::trusted::system::Definition;
use crate::trusted::system::expression::{Graph, Node, ONE, Term};
use crate::trusted::system::features::shape::Shape;
use crate::trusted::system::size::check_limits;

impl Definition {
    /// Each expression stays the same polynomial in the unknowns and the functions' values.
    pub(super) fn collect_like_terms(&mut self) {
        let (source, mut roots) = (&self.graph, self.terms());
        roots.extend(self.functions.arguments().cloned());
        // Such a system is refused later, at the line that is too large.
        if check_limits(source, roots.iter()).is_err() {
            return;
        }
        let uses = source.uses(&roots);
        let nodes = || source.nodes().iter().zip(&uses);
        let sums = nodes().filter(|(node, uses)| **uses > 0 && matches!(node, Node::Sum(_)));
        let summands = Vec::from_iter(sums.flat_map(|(node, _)| node.operands()).map(Term::of));
        let mut shape = Shape::new(self.functions.first + self.functions.calls.len());
        let forms = shape.add(source, summands.iter());
        let forms = HashMap::<_, _>::from_iter(summands.iter().map(|term| term.node).zip(forms));

        let (mut graph, mut images) = (Graph::default(), Vec::<Term>::new());
        for (node, &uses) in nodes() {
            images.push(match node {
                Node::Variable(k) => graph.variable(*k),
                _ if uses == 0 => Term::of(ONE),
                Node::One => Term::of(ONE),
                Node::Product(a, b) => graph.product(&images[*a], &images[*b]),
                Node::Power(base, exponent) => graph.power(&images[*base], *exponent),
                Node::Sum(terms) => {
                    // The first term with each product of factors stands for that product.
                    let mut firsts = BTreeMap::new();
                    graph.sum(terms.iter().filter_map(|term| {
                        let (scale, factors) = &forms[&term.node];
                        let inverse = scale.inverse()?;
                        let first = || images[term.node].scaled(&inverse);
                        let product = firsts.entry(factors).or_insert_with(first);
                        Some(product.scaled(&(scale * &term.coefficient)))
                    }))
                }
            });
        }

        let (written, calls) = (
            self.equations.iter_mut().chain(&mut self.divisors),
            &mut self.functions.calls,
        );
        calls
            .iter_mut()
            .for_each(|call| call.node = images[call.node].node);
        let terms = written
            .map(|located| &mut located.term)
            .chain(self.questions.conditions.iter_mut().map(|c| &mut c.term))
            .chain(calls.iter_mut().map(|call| &mut call.argument));
        terms.for_each(|term| *term = images[term.node].scaled(&term.coefficient));
        for (node, name) in std::mem::take(&mut self.abbreviations) {
            self.abbreviate(&images[node], &name);
        }
        self.graph = graph;
    }
}

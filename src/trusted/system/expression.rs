//! Polynomial expressions as they were written, with equal subexpressions shared.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::hash::BuildHasher;

use xxhash_rust::xxh3::Xxh3DefaultBuilder;

use super::Conjugation;
use crate::trusted::number::Gaussian;

/// The position of a node in its [`Graph`]. A node refers only to earlier ones.
pub type NodeId = usize;

/// The node that stands for the constant 1.
pub const ONE: NodeId = 0;

/// A constant multiple of a node: the value of an expression.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Term {
    pub coefficient: Gaussian,
    pub node: NodeId,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    One,
    Variable(usize),
    /// Nonzero terms with different nodes: two or more, but in the compiler's own graph.
    Sum(Vec<Term>),
    Product(NodeId, NodeId),
    /// The exponent is at least 2.
    Power(NodeId, u32),
}

/// A set of expressions. Building folds constants and never expands a product.
#[derive(Clone, Debug)]
pub struct Graph {
    nodes: Vec<Node>,
    /// By the hash of a node, so that long sums are held once. Of two nodes with one hash, the later
    /// is not shared.
    ids: HashMap<u64, NodeId>,
}

impl Term {
    pub fn constant(value: Gaussian) -> Self {
        Self {
            coefficient: value,
            node: ONE,
        }
    }

    pub fn of(node: NodeId) -> Self {
        Self {
            coefficient: Gaussian::one(),
            node,
        }
    }

    /// The value, if the expression has no variable as written. Zero always has the node [`ONE`].
    pub fn as_constant(&self) -> Option<&Gaussian> {
        (self.node == ONE).then_some(&self.coefficient)
    }

    pub fn scaled(&self, factor: &Gaussian) -> Self {
        let node = if factor.is_zero() { ONE } else { self.node };
        Self {
            coefficient: &self.coefficient * factor,
            node,
        }
    }
}

impl Node {
    pub fn operands(&self) -> Vec<NodeId> {
        match self {
            Self::One | Self::Variable(_) => Vec::new(),
            Self::Sum(terms) => terms.iter().map(|term| term.node).collect(),
            Self::Product(a, b) => vec![*a, *b],
            Self::Power(base, _) => vec![*base],
        }
    }
}

impl Default for Graph {
    fn default() -> Self {
        Self {
            nodes: vec![Node::One],
            ids: HashMap::new(),
        }
    }
}

impl Graph {
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    pub(super) fn intern(&mut self, node: Node) -> NodeId {
        let next = self.nodes.len();
        let id = *self
            .ids
            .entry(Xxh3DefaultBuilder.hash_one(&node))
            .or_insert(next);
        if self.nodes.get(id) == Some(&node) {
            return id;
        }
        self.nodes.push(node);
        next
    }

    pub fn variable(&mut self, index: usize) -> Term {
        Term::of(self.intern(Node::Variable(index)))
    }

    /// Gives the variables other positions, which must all differ.
    pub(super) fn renumber(&mut self, position: impl Fn(usize) -> usize) {
        for node in std::mem::take(self).nodes.into_iter().skip(1) {
            self.intern(match node {
                Node::Variable(index) => Node::Variable(position(index)),
                other => other,
            });
        }
    }

    pub fn sum(&mut self, terms: impl IntoIterator<Item = Term>) -> Term {
        let mut merged: BTreeMap<NodeId, Gaussian> = BTreeMap::new();
        for term in terms {
            *merged.entry(term.node).or_default() += &term.coefficient;
        }
        let mut terms: Vec<Term> = merged
            .into_iter()
            .filter(|(_, coefficient)| !coefficient.is_zero())
            .map(|(node, coefficient)| Term { coefficient, node })
            .collect();
        if terms.len() < 2 {
            return terms
                .pop()
                .unwrap_or_else(|| Term::constant(Gaussian::default()));
        }
        Term::of(self.intern(Node::Sum(terms)))
    }

    pub fn product(&mut self, a: &Term, b: &Term) -> Term {
        match (a.as_constant(), b.as_constant()) {
            (Some(factor), _) => b.scaled(factor),
            (_, Some(factor)) => a.scaled(factor),
            _ => Term {
                coefficient: &a.coefficient * &b.coefficient,
                node: self.intern(Node::Product(a.node.min(b.node), a.node.max(b.node))),
            },
        }
    }

    /// Anything to the power 0 is 1.
    pub fn power(&mut self, base: &Term, exponent: u32) -> Term {
        let node = match (base.node, exponent) {
            (ONE, _) | (_, 0) => ONE,
            (node, 1) => node,
            (node, _) => self.intern(Node::Power(node, exponent)),
        };
        Term {
            coefficient: base.coefficient.pow(exponent),
            node,
        }
    }

    /// These expressions of another graph, or their conjugates, as expressions of this one.
    pub fn copy(
        &mut self,
        source: &Self,
        terms: &[Term],
        conjugation: Option<&Conjugation>,
    ) -> Vec<Term> {
        let variable =
            |graph: &mut Self, k| graph.variable(conjugation.map_or(k, |c| c.partner(k)));
        self.copy_with(source, terms, conjugation.is_some(), variable)
    }

    /// The same, with anything in the place of a variable.
    pub fn copy_with(
        &mut self,
        source: &Self,
        terms: &[Term],
        conjugates: bool,
        variable: impl Fn(&mut Self, usize) -> Term,
    ) -> Vec<Term> {
        let image = |term: &Term, images: &BTreeMap<NodeId, Term>| match conjugates {
            true => images[&term.node].scaled(&term.coefficient.conjugate()),
            false => images[&term.node].scaled(&term.coefficient),
        };
        let mut images = BTreeMap::new();
        for id in source.needed(terms) {
            let own = match &source.nodes[id] {
                Node::One => Term::of(ONE),
                Node::Variable(k) => variable(self, *k),
                Node::Sum(terms) => self.sum(terms.iter().map(|term| image(term, &images))),
                Node::Product(a, b) => self.product(&images[a], &images[b]),
                Node::Power(base, exponent) => self.power(&images[base], *exponent),
            };
            images.insert(id, own);
        }
        terms.iter().map(|term| image(term, &images)).collect()
    }

    /// The nodes that `roots` depend on, in order. The rest of the graph costs nothing.
    fn needed(&self, roots: &[Term]) -> Vec<NodeId> {
        let (mut pending, mut needed) = (
            BTreeSet::from_iter(roots.iter().map(|root| root.node)),
            Vec::new(),
        );
        while let Some(id) = pending.pop_last() {
            pending.extend(self.nodes[id].operands());
            needed.push(id);
        }
        needed.reverse();
        needed
    }

    /// The degree of each node as it is written, if each variable has this degree.
    pub fn degrees(&self, of_variable: impl Fn(usize) -> u32) -> Vec<u32> {
        let mut degrees: Vec<u32> = Vec::with_capacity(self.nodes.len());
        for node in &self.nodes {
            degrees.push(match *node {
                Node::One => 0,
                Node::Variable(index) => of_variable(index),
                Node::Sum(ref terms) => terms.iter().map(|t| degrees[t.node]).max().unwrap_or(0),
                Node::Product(a, b) => degrees[a].saturating_add(degrees[b]),
                Node::Power(base, exponent) => degrees[base].saturating_mul(exponent),
            });
        }
        degrees
    }

    /// For each node, how many times `roots` and the nodes that they depend on refer to it.
    pub fn uses<'a>(&self, roots: impl IntoIterator<Item = &'a Term>) -> Vec<usize> {
        self.uses_with(roots, |_| None)
    }

    /// The same, where a variable may stand for a function of the earlier node that `operand` gives.
    pub fn uses_with<'a>(
        &self,
        roots: impl IntoIterator<Item = &'a Term>,
        operand: impl Fn(&Node) -> Option<NodeId>,
    ) -> Vec<usize> {
        let mut uses = vec![0; self.nodes.len()];
        for root in roots {
            uses[root.node] += 1;
        }
        for (id, node) in self.nodes.iter().enumerate().rev() {
            if uses[id] > 0 {
                node.operands()
                    .into_iter()
                    .chain(operand(node))
                    .for_each(|operand| uses[operand] += 1);
            }
        }
        uses
    }
}

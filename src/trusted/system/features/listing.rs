//! Expressions as lines of text have them: sums of products of named things, with nothing multiplied out.

use std::collections::{BTreeMap, HashSet};

use crate::trusted::number::Gaussian;
use crate::trusted::system::expression::{Graph, Node, NodeId, Term};
use crate::trusted::system::polynomial::Monomial;

/// A coefficient, and powers of the variables and sums with these nodes.
pub type Product = (Gaussian, Monomial);

pub struct Listing {
    /// The node of each variable that occurs, with the variable's position.
    pub variables: Vec<(NodeId, usize)>,
    /// The sums that need a name, each after those that it mentions.
    pub sums: Vec<(NodeId, Vec<Product>)>,
    /// The expressions that were asked for. A sum that is used nowhere else is written out in place.
    pub roots: Vec<Vec<Product>>,
}

/// The variables and sums of which a node is the product.
fn factors(graph: &Graph, node: NodeId) -> Monomial {
    let (mut pending, mut powers) = (BTreeMap::from([(node, 1u32)]), Vec::new());
    while let Some((id, count)) = pending.pop_last() {
        let mut multiply = |operand: NodeId, times: u32| {
            let total = pending.entry(operand).or_default();
            *total = total.saturating_add(count.saturating_mul(times));
        };
        match graph.nodes()[id] {
            Node::One => {}
            Node::Product(a, b) => [a, b].into_iter().for_each(|operand| multiply(operand, 1)),
            Node::Power(base, exponent) => multiply(base, exponent),
            Node::Variable(_) | Node::Sum(_) => powers.push((id, count)),
        }
    }
    powers.into_iter().rev().collect()
}

impl Listing {
    pub fn new<'a>(graph: &Graph, roots: impl Iterator<Item = &'a Term> + Clone) -> Self {
        let (nodes, uses) = (graph.nodes(), graph.uses(roots.clone()));
        let in_place: HashSet<NodeId> = roots
            .clone()
            .map(|root| root.node)
            .filter(|&node| uses[node] == 1)
            .collect();
        let product = |term: &Term| (term.coefficient.clone(), factors(graph, term.node));
        let (mut variables, mut sums) = (Vec::new(), Vec::new());
        for (id, node) in nodes.iter().enumerate().filter(|(id, _)| uses[*id] > 0) {
            match node {
                Node::Variable(position) => variables.push((id, *position)),
                Node::Sum(terms) if !in_place.contains(&id) => {
                    sums.push((id, terms.iter().map(product).collect()))
                }
                _ => {}
            }
        }
        let root = |root: &Term| match &nodes[root.node] {
            Node::Sum(terms) if in_place.contains(&root.node) => terms
                .iter()
                .map(|term| product(&term.scaled(&root.coefficient)))
                .collect(),
            _ => vec![product(root)],
        };
        Self {
            variables,
            sums,
            roots: roots.map(root).collect(),
        }
    }
}

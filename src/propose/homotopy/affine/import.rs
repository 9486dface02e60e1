//! From the expressions of a family to a circuit.

use std::collections::HashMap;

use super::circuit::{Circuit, Value};
use super::guard::Arguments;
use crate::trusted::number::by_squaring;
use crate::trusted::system::expression::{Node, NodeId, Term};
use crate::trusted::system::features::family::{Family, Symbol};

/// The values of these terms, with these values for the variables and the parameters.
pub fn import(
    circuit: &mut Circuit,
    family: &Family,
    terms: &[Term],
    (variables, parameters): Arguments,
) -> Vec<Value> {
    let (nodes, uses) = (family.graph.nodes(), family.uses(terms));
    let regrouped = regrouped_products(nodes, &uses);
    let mut values: Vec<Value> = Vec::with_capacity(nodes.len());
    for (id, node) in nodes.iter().enumerate() {
        values.push(match *node {
            _ if uses[id] == 0 => Value::ZERO,
            Node::One => Value::ONE,
            Node::Variable(index) => match family.symbols.meaning(index) {
                None => variables[index],
                Some(Symbol::Parameter(place)) => parameters[place],
                Some(Symbol::Reciprocal(operand)) => circuit.reciprocal(values[operand]),
            },
            Node::Sum(ref terms) => combination(circuit, terms, &values),
            Node::Product(a, b) => match regrouped.get(&id) {
                Some(&[a, b, last]) => {
                    let pair = circuit.product(values[a], values[b]);
                    circuit.product(pair, values[last])
                }
                None => circuit.product(values[a], values[b]),
            },
            Node::Power(base, exponent) => {
                by_squaring(Value::ONE, &values[base], exponent, |a, b| {
                    circuit.product(*a, *b)
                })
            }
        });
    }
    let value = |term| combination(circuit, std::slice::from_ref(term), &values);
    terms.iter().map(value).collect()
}

/// The divisors that the equations do not divide by. Only those can vanish on a path.
pub fn nonzero(family: &Family) -> Vec<Term> {
    let (uses, mut is_denominator) = (
        family.uses(&family.equations),
        vec![false; family.graph.nodes().len()],
    );
    for (node, _) in family
        .graph
        .nodes()
        .iter()
        .zip(uses)
        .filter(|(_, uses)| *uses > 0)
    {
        family
            .inverted(node)
            .into_iter()
            .for_each(|operand| is_denominator[operand] = true);
    }
    family
        .divisors
        .iter()
        .filter(|divisor| !is_denominator[divisor.node])
        .cloned()
        .collect()
}

fn combination(circuit: &mut Circuit, terms: &[Term], values: &[Value]) -> Value {
    let pair = |term: &Term| (circuit.constant(&term.coefficient), values[term.node]);
    let pairs = Vec::from_iter(terms.iter().map(pair));
    circuit.dot(pairs)
}

/// For each product (a b) c whose first part serves nothing else, its factors, with the pair first that most products have.
/// The terms s p' / p of a logarithmic derivative then share s / p.
fn regrouped_products(nodes: &[Node], uses: &[usize]) -> HashMap<NodeId, [NodeId; 3]> {
    let (mut triples, mut counts) = (HashMap::new(), HashMap::new());
    let key = |a: NodeId, b: NodeId| (a.min(b), a.max(b));
    let rotations = |[a, b, c]: [NodeId; 3]| [[b, c, a], [c, a, b], [a, b, c]];
    for (id, node) in nodes.iter().enumerate().filter(|(id, _)| uses[*id] > 0) {
        let Node::Product(left, right) = *node else {
            continue;
        };
        let triple = [(left, right), (right, left)]
            .into_iter()
            .find_map(|(inner, c)| match nodes[inner] {
                Node::Product(a, b) if uses[inner] == 1 => Some([a, b, c]),
                _ => None,
            });
        match triple {
            Some(triple) => {
                for [a, b, _] in &rotations(triple)[..2] {
                    *counts.entry(key(*a, *b)).or_insert(0) += 1;
                }
                triples.insert(id, triple);
            }
            None => *counts.entry(key(left, right)).or_insert(0) += 1,
        }
    }
    for triple in triples.values_mut() {
        let count = |[a, b, _]: &[NodeId; 3]| counts.get(&key(*a, *b)).copied().unwrap_or(1);
        *triple = rotations(*triple)
            .into_iter()
            .max_by_key(count)
            .unwrap_or(*triple);
    }
    triples
}

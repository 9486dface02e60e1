//! Making expressions homogeneous as they are written, with one more variable.

use crate::trusted::system::expression::{Graph, Node, ONE, Term};

/// A homogeneous expression and its degree.
pub type Form = (Term, u32);

/// Brings each part to the largest degree among them, with a power of the variable `extra`.
pub fn padded_sum(graph: &mut Graph, parts: Vec<Form>, extra: usize) -> Form {
    let (degree, w) = (
        parts.iter().map(|part| part.1).max().unwrap_or(0),
        graph.variable(extra),
    );
    let mut terms = Vec::new();
    for (term, own) in parts {
        let padding = graph.power(&w, degree - own);
        terms.push(graph.product(&term, &padding));
    }
    (graph.sum(terms), degree)
}

/// The forms in `graph` of these terms of `source`, given those of the variables and of sums. Products stay products.
pub fn homogenized(
    graph: &mut Graph,
    (source, terms): (&Graph, &[Term]),
    variable: impl Fn(&mut Graph, usize) -> Term,
    sum: impl Fn(&mut Graph, Vec<Form>) -> Form,
) -> Vec<Form> {
    let of = |forms: &[Form], term: &Term| {
        (
            forms[term.node].0.scaled(&term.coefficient),
            forms[term.node].1,
        )
    };
    let mut forms: Vec<Form> = Vec::new();
    for (node, uses) in source.nodes().iter().zip(source.uses(terms)) {
        forms.push(match *node {
            _ if uses == 0 => (Term::of(ONE), 0),
            Node::One => (Term::of(ONE), 0),
            Node::Variable(index) => (variable(graph, index), 1),
            Node::Sum(ref terms) => sum(graph, terms.iter().map(|term| of(&forms, term)).collect()),
            Node::Product(a, b) => (
                graph.product(&forms[a].0, &forms[b].0),
                forms[a].1.saturating_add(forms[b].1),
            ),
            Node::Power(base, exponent) => (
                graph.power(&forms[base].0, exponent),
                forms[base].1.saturating_mul(exponent),
            ),
        });
    }
    terms.iter().map(|term| of(&forms, term)).collect()
}

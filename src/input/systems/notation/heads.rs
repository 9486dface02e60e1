//! The names that programs print before a bracket, and what each does with its arguments.

use crate::input::systems::calls::{Binary, Unary};

#[derive(Clone, Copy, PartialEq)]
pub enum Head {
    /// Every argument is an entry.
    List,
    /// The first argument holds the entries, perhaps after the dimensions. Options follow it.
    Array,
    /// The first argument is the entry, and the others name its ring.
    Polynomial,
    /// Macaulay2's `map(target, source, entries)`.
    Map,
    Equation,
}

pub fn head(name: &str) -> Option<Head> {
    const LISTS: [&str; 19] = [
        "ideal",
        "Ideal",
        "PolynomialIdeal",
        "polySystem",
        "List",
        "list",
        "FiniteSet",
        "Tuple",
        "And",
        "Any",
        "Expression",
        "Equation",
        "Num",
        "Sym",
        "Basic",
        "Real",
        "Number",
        "BigFloat",
        "BigInt",
    ];
    // The types of the elements of Julia's vectors.
    let is_type = [
        "RingElem",
        "FieldElem",
        "Polynomial",
        "_mpoly",
        "Acb",
        "Arb",
    ]
    .iter()
    .any(|end| name.ends_with(end))
        || ["Float", "ComplexF", "Int"].iter().any(|start| {
            name.strip_prefix(start)
                .is_some_and(|bits| matches!(bits, "32" | "64"))
        });
    match name {
        "Eq" | "Equal" => Some(Head::Equation),
        "Poly" | "PurePoly" | "GroebnerBasis" => Some(Head::Polynomial),
        "map" => Some(Head::Map),
        "Matrix" | "matrix" | "Vector" | "vector" | "Array" | "array" => Some(Head::Array),
        _ if name.ends_with("DenseMatrix") => Some(Head::Array),
        _ => (is_type || LISTS.contains(&name)).then_some(Head::List),
    }
}

/// Whether integers in brackets after this name are its arguments, and not an index.
pub fn takes_arguments(name: &str) -> bool {
    head(name).is_some() || Binary::of_numbers(name).is_some() || Unary::named(name).is_some()
}

//! From a system to its records.

use std::collections::{HashMap, HashSet};
use std::fmt::Write;

use super::is_identifier;
use crate::trusted::constants::Gamma;
use crate::trusted::number::disc::Function;
use crate::trusted::system::expression::NodeId;
use crate::trusted::system::features::statement::Expressions;
use crate::trusted::system::{Listing, Product, System};

fn sum(products: &[Product], names: &HashMap<NodeId, String>) -> String {
    let mut text = String::new();
    for (coefficient, monomial) in products {
        for (part, unit) in [
            (&coefficient.re, None),
            (&coefficient.im, Some("I".to_owned())),
        ] {
            let power = |(node, exponent): (NodeId, u32)| match exponent {
                1 => names[&node].clone(),
                _ => format!("{}^{exponent}", names[&node]),
            };
            let mut factors: Vec<String> = unit
                .into_iter()
                .chain(monomial.powers().map(power))
                .collect();
            if *part.as_abs() != 1 || factors.is_empty() {
                factors.insert(0, part.as_abs().to_string());
            }
            if !part.is_zero() {
                let sign = if part.is_negative() { '-' } else { '+' };
                let _ = write!(text, " {sign} {}", factors.join("*"));
            }
        }
    }
    match text.strip_prefix(" + ").unwrap_or(&text).trim_start() {
        "" => "0".into(),
        text => text.into(),
    }
}

/// The records from the first `variable` to the one before `border`, in the format for this bound.
pub fn print(system: &System, basis: Gamma) -> String {
    match basis {
        Gamma::Norm => records(system, system.written()),
        Gamma::Expression => records(system, system.stated()),
    }
}

/// The records of the system as it is written, with no name of the author's for a sum. They are all that a checker
/// knows of it, so a ball of one system is a ball of any other with the same statement.
pub fn statement(system: &System) -> String {
    let mut expressions = system.written();
    expressions.abbreviations = &[];
    records(system, expressions)
}

fn records(system: &System, expressions: Expressions) -> String {
    let mut out = String::new();
    let is_plain = system.variables.iter().all(|name| is_identifier(name));
    let variable = |k: usize| {
        if is_plain {
            system.variables[k].clone()
        } else {
            format!("x{}", k + 1)
        }
    };
    for (k, name) in system.variables.iter().enumerate() {
        let _ = if is_plain {
            writeln!(out, "variable {name}")
        } else {
            writeln!(out, "variable {} {name}", variable(k))
        };
    }
    for (name, value) in &system.parameters {
        let _ = writeln!(out, "parameter {} {} {name}", value.re, value.im);
    }
    let listing = Listing::new(expressions.graph, expressions.all());
    let mut names: HashMap<NodeId, String> = listing
        .variables
        .iter()
        .filter(|(_, k)| *k < system.dimension())
        .map(|&(node, k)| (node, variable(k)))
        .collect();
    // The author's own names are kept where they can be.
    let mut taken: HashSet<String> = (0..system.dimension()).map(variable).collect();
    let is_free = |(_, name): &&(NodeId, String)| is_identifier(name) && taken.insert(name.clone());
    let own: HashMap<NodeId, String> = expressions
        .abbreviations
        .iter()
        .filter(is_free)
        .cloned()
        .collect();
    let mut prefix = "t".to_owned();
    while taken.iter().any(|name| {
        name.strip_prefix(&prefix)
            .is_some_and(|rest| rest.parse::<u64>().is_ok())
    }) {
        prefix.push('_');
    }
    let mut fresh = (1..).map(|number| format!("{prefix}{number}"));
    let (equations, others) = listing.roots.split_at(expressions.equations.len());
    let (divisors, others) = others.split_at(expressions.divisors.len());
    let (conditions, arguments) = others.split_at(expressions.conditions.len());
    let calls = expressions
        .functions
        .iter()
        .zip(arguments)
        .map(|(call, argument)| (call.node, Some(call.function), argument));
    let mut definitions = Vec::from_iter(
        listing
            .sums
            .iter()
            .map(|(node, products)| (*node, None, products))
            .chain(calls),
    );
    definitions.sort_by_key(|definition| definition.0);
    for (node, function, products) in definitions {
        let name = own
            .get(&node)
            .cloned()
            .or_else(|| fresh.next())
            .unwrap_or_default();
        let _ = match function {
            None => writeln!(out, "let {name} = {}", sum(products, &names)),
            Some(Function::Pi) => writeln!(out, "let {name} = pi()"),
            Some(function) => writeln!(
                out,
                "let {name} = {}({})",
                function.name(),
                sum(products, &names)
            ),
        };
        names.insert(node, name);
    }
    for equation in equations {
        let _ = writeln!(out, "equation {}", sum(equation, &names));
    }
    for row in system
        .overdetermined
        .iter()
        .flat_map(|own| &own.combinations)
    {
        let _ = writeln!(
            out,
            "square {}",
            Vec::from_iter(row.iter().map(ToString::to_string)).join(" ")
        );
    }
    for chart in &system.charts {
        let terms: Vec<String> = chart
            .terms
            .iter()
            .map(|(k, coefficient)| format!("{coefficient}*{}", variable(*k)))
            .collect();
        let _ = writeln!(out, "chart {}", terms.join(" + "));
    }
    for divisor in divisors {
        let _ = writeln!(out, "nonzero {}", sum(divisor, &names));
    }
    let questions = &system.questions;
    for (a, b) in questions.conjugation.pairs() {
        let _ = writeln!(out, "conjugate {} {}", variable(a), variable(b));
    }
    for (condition, products) in questions.conditions.iter().zip(conditions) {
        let (name, relation) = (
            &questions.counts[condition.count],
            condition.allowed.relation(),
        );
        let _ = writeln!(out, "count {name} {} {relation} 0", sum(products, &names));
    }
    out
}

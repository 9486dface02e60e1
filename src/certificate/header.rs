//! The system in a certificate: sums of products of names, with a `let` for each inner sum.

use std::collections::{HashMap, HashSet};
use std::fmt::Write;

use anyhow::{Context, Result, bail, ensure};

use super::records::rational;
use crate::trusted::constants::Gamma;
use crate::trusted::number::Gaussian;
use crate::trusted::number::disc::Function;
use crate::trusted::number::parse::quoted;
use crate::trusted::system::budget::MAX_BITS;
use crate::trusted::system::expression::{NodeId, Term};
use crate::trusted::system::{
    Chart, Condition, Definition, Expanding, Listing, Located, Product, Signs, System,
};

/// The largest exponent on a name.
const MAX_EXPONENT: u32 = 1_000_000;

/// The longest coefficient. Writing a sum in place multiplies two of the system's.
const MAX_COEFFICIENT_BITS: u64 = 4 * MAX_BITS;

fn is_identifier(name: &str) -> bool {
    name != "I"
        && name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.bytes().all(|c| c.is_ascii_alphanumeric() || c == b'_')
}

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
    let expressions = match basis {
        Gamma::Norm => system.written(),
        Gamma::Expression => system.stated(),
    };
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

/// Builds a system from its records, one at a time.
#[derive(Default)]
pub struct Parser {
    definition: Definition,
    names: HashMap<String, Term>,
    variables: HashMap<String, usize>,
    charts: Vec<Chart>,
    /// What the author calls the variables and parameters, without spaces.
    labels: HashSet<String>,
}

impl Parser {
    /// The keywords of the system's records in the format for this bound, in the order in which they must come.
    pub fn keywords(basis: Gamma) -> impl Iterator<Item = &'static str> {
        let all = [
            "variable",
            "parameter",
            "let",
            "equation",
            "square",
            "chart",
            "nonzero",
            "conjugate",
            "count",
        ];
        all.into_iter().filter(move |keyword| {
            basis == Gamma::Expression || !["square", "conjugate", "count"].contains(keyword)
        })
    }

    pub fn record(&mut self, keyword: &str, rest: &str, place: String) -> Result<()> {
        match keyword {
            "variable" => {
                let (identifier, name) = rest.split_once(' ').unwrap_or((rest, rest));
                ensure!(!name.is_empty(), "expected `variable NAME [TEXT]`");
                let index = self.definition.variables.len();
                let term = self.definition.graph.variable(index);
                self.variables.insert(identifier.into(), index);
                self.definition.variables.push(name.into());
                self.define(identifier, term)?;
                self.label(name)?;
            }
            "parameter" => {
                let [re, im, name] = rest.splitn(3, ' ').collect::<Vec<_>>()[..] else {
                    bail!("expected `parameter RE IM NAME`")
                };
                ensure!(!name.is_empty(), "a parameter has no name");
                self.label(name)?;
                self.definition
                    .parameters
                    .push((name.into(), Gaussian::new(rational(re)?, rational(im)?)));
            }
            "let" => {
                let (name, sum) = rest
                    .split_once(" = ")
                    .context("expected `let NAME = SUM`")?;
                let term = match sum.strip_suffix(')').and_then(|call| call.split_once('(')) {
                    Some((function, argument)) => self.call(function, argument, place)?,
                    None => self.sum(sum)?,
                };
                self.definition.abbreviate(&term, name);
                self.define(name, term)?;
            }
            "square" => self
                .definition
                .combinations
                .push(rest.split(' ').map(rational).collect::<Result<_>>()?),
            "chart" => self.chart(rest)?,
            "conjugate" => {
                let position = |name: &str| self.variables.get(name).copied();
                let (a, b) = rest
                    .split_once(' ')
                    .and_then(|(a, b)| position(a).zip(position(b)))
                    .context("expected `conjugate` and two variables")?;
                self.definition
                    .questions
                    .conjugation
                    .add_pair(a, b, place)?;
            }
            "count" => self.condition(rest, place)?,
            _ => {
                let located = Located {
                    term: self.sum(rest)?,
                    place,
                };
                let Definition {
                    equations,
                    divisors,
                    ..
                } = &mut self.definition;
                (if keyword == "equation" {
                    equations
                } else {
                    divisors
                })
                .push(located);
            }
        }
        Ok(())
    }

    pub fn finish(self, place: String, basis: Gamma) -> Result<System> {
        if let (Gamma::Norm, Some(call)) = (basis, self.definition.functions.calls.first()) {
            bail!("{}: format 1 has no functions", call.place);
        }
        let expanding = match basis {
            Gamma::Norm => Expanding::Always,
            Gamma::Expression => Expanding::Never,
        };
        System::with_charts(
            Definition {
                place,
                expanding,
                ..self.definition
            },
            self.charts,
        )
    }

    fn call(&mut self, name: &str, argument: &str, place: String) -> Result<Term> {
        let function =
            Function::named(name).with_context(|| format!("{} is no function", quoted(name)))?;
        ensure!(
            (function == Function::Pi) == argument.is_empty(),
            "`pi` has no argument, and the others have one"
        );
        let term = self.sum(if argument.is_empty() { "0" } else { argument })?;
        let Definition {
            functions,
            graph,
            variables,
            ..
        } = &mut self.definition;
        Ok(functions.add(graph, variables.len(), function, Located { term, place }))
    }

    /// `NAME SUM RELATION 0`. The records of one count follow each other.
    fn condition(&mut self, text: &str, place: String) -> Result<()> {
        let parts = text.strip_suffix(" 0").and_then(|text| {
            let (name, rest) = text.split_once(' ')?;
            let (sum, relation) = rest.rsplit_once(' ')?;
            Some((name, sum, Signs::of_relation(relation)?))
        });
        let (name, sum, allowed) = parts.context("expected `count NAME SUM RELATION 0`")?;
        let term = self.sum(sum)?;
        let questions = &mut self.definition.questions;
        if questions.counts.last().is_none_or(|last| last != name) {
            questions.add_count(name)?;
        }
        questions.conditions.push(Condition {
            count: questions.counts.len() - 1,
            term,
            allowed,
            place,
        });
        Ok(())
    }

    fn label(&mut self, text: &str) -> Result<()> {
        ensure!(
            self.labels.insert(text.replace(' ', "")),
            "two variables or parameters are called {}",
            quoted(text)
        );
        Ok(())
    }

    fn define(&mut self, name: &str, term: Term) -> Result<()> {
        ensure!(is_identifier(name), "`{name}` is not a name");
        ensure!(
            self.names.insert(name.into(), term).is_none(),
            "`{name}` is defined twice"
        );
        Ok(())
    }

    fn terms(&mut self, text: &str) -> Result<Vec<Term>> {
        let signed = if text.starts_with("- ") {
            text.to_owned()
        } else {
            format!("+ {text}")
        };
        let words: Vec<&str> = signed.split(' ').collect();
        let term = |pair: &[&str]| match *pair {
            [sign @ ("+" | "-"), product] => {
                let sign = Term::constant(Gaussian::real(if sign == "+" { 1 } else { -1 }));
                product.split('*').try_fold(sign, |product, factor| {
                    let factor = self.factor(factor)?;
                    let bits = product.coefficient.bits() + factor.coefficient.bits();
                    ensure!(
                        u64::from(bits) < MAX_COEFFICIENT_BITS,
                        "a coefficient is beyond the limit"
                    );
                    Ok(self.definition.graph.product(&product, &factor))
                })
            }
            _ => bail!("expected terms joined by ` + ` or ` - `"),
        };
        words.chunks(2).map(term).collect()
    }

    fn sum(&mut self, text: &str) -> Result<Term> {
        let terms = self.terms(text)?;
        Ok(self.definition.graph.sum(terms))
    }

    fn factor(&mut self, text: &str) -> Result<Term> {
        if text == "I" {
            return Ok(Term::constant(Gaussian::new(0, 1)));
        }
        if text.starts_with(|c: char| c.is_ascii_digit()) {
            return Ok(Term::constant(Gaussian::real(rational(text)?)));
        }
        let (name, exponent) = text.split_once('^').unwrap_or((text, "1"));
        let base = self
            .names
            .get(name)
            .with_context(|| format!("`{name}` is not defined"))?;
        let exponent = super::records::natural(exponent)?
            .to_u32()
            .filter(|&exponent| exponent <= MAX_EXPONENT);
        let exponent = exponent.context("an exponent is too large")?;
        ensure!(
            u64::from(base.coefficient.bits() - u32::from(base.coefficient.is_real()))
                * u64::from(exponent)
                < MAX_COEFFICIENT_BITS,
            "a coefficient is beyond the limit"
        );
        Ok(self.definition.graph.power(base, exponent))
    }

    fn chart(&mut self, text: &str) -> Result<()> {
        const FORM: &str = "a chart is a sum of variables with positive coefficients";
        let mut chart = Chart { terms: Vec::new() };
        for term in text.split(" + ") {
            let (coefficient, name) = term.split_once('*').unwrap_or(("1", term));
            let coefficient = rational(coefficient).context(FORM)?;
            ensure!(coefficient.is_positive(), FORM);
            let variable = *self.variables.get(name).context(FORM)?;
            let is_taken = self
                .charts
                .iter()
                .chain([&chart])
                .flat_map(|chart| &chart.terms)
                .any(|term| term.0 == variable);
            ensure!(!is_taken, "a variable is in two charts, or twice in one");
            chart.terms.push((variable, Gaussian::real(coefficient)));
        }
        self.charts.push(chart);
        Ok(())
    }
}

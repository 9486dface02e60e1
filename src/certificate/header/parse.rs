//! From the records to the system.

use std::collections::{HashMap, HashSet};

use anyhow::{Context, Result, bail, ensure};

use super::is_identifier;
use crate::certificate::records::{natural, rational};
use crate::trusted::constants::Gamma;
use crate::trusted::number::Gaussian;
use crate::trusted::number::disc::Function;
use crate::trusted::number::parse::quoted;
use crate::trusted::system::budget::MAX_BITS;
use crate::trusted::system::expression::Term;
use crate::trusted::system::{Chart, Condition, Definition, Expanding, Located, Signs, System};

/// The largest exponent on a name.
const MAX_EXPONENT: u32 = 1_000_000;

/// The longest coefficient. Writing a sum in place multiplies two of the system's.
const MAX_COEFFICIENT_BITS: u64 = 4 * MAX_BITS;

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
        let exponent = natural(exponent)?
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

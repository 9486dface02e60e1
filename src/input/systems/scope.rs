//! What the names and numbers in a system mean, and the [`Definition`] that grows from them.

use std::collections::{HashMap, HashSet};
use std::mem::take;

use anyhow::{Context, Result, bail, ensure};
use rug::Rational;

use super::calls::{Binary, Unary};
use super::lexer::{Lexer, is_superscript};
use super::rounding::{Rounding, distance_to_double};
use crate::trusted::number::Gaussian;
use crate::trusted::number::parse::{self, quoted};
use crate::trusted::system::expression::{Graph, NodeId, Term};
use crate::trusted::system::features::family::{Products, Symbol};
use crate::trusted::system::features::fraction::{Algebra, Fraction};
use crate::trusted::system::{Definition, Located, Provenance};

pub const MAX_VARIABLES: usize = 1000;

const ONLY_RATIONAL: &str = "only rational numbers and functions can stand here. Our own format has others in its equations and `let` lines";

/// The value of an expression, and everything that it divides by on the way.
#[derive(Clone)]
pub struct Value {
    pub fraction: Fraction,
    pub divisors: Vec<NodeId>,
}

impl From<Term> for Value {
    fn from(term: Term) -> Self {
        Self {
            fraction: term.into(),
            divisors: Vec::new(),
        }
    }
}

impl Value {
    pub fn as_constant(&self) -> Option<&Gaussian> {
        self.fraction
            .as_constant()
            .filter(|_| self.divisors.is_empty())
    }
}

pub fn is_pi(name: &str) -> bool {
    matches!(name, "Pi" | "pi" | "PI" | "π")
}

pub struct Scope {
    pub algebra: Algebra,
    /// Its graph is in `algebra` until [`Scope::finish`].
    pub definition: Definition,
    /// Whether a decimal stands for the nearest double.
    pub as_doubles: bool,
    pub rounding: Rounding,
    /// Whether an unknown name is a new variable.
    pub declares_on_use: bool,
    /// The names of the imaginary unit, unless they are declared.
    pub units: &'static [&'static str],
    /// Whether `pow(a, b)` is a power and `a^b^c` is `(a^b)^c`, as in Bertini.
    pub has_bertinis_powers: bool,
    /// Whether numbers may be spelled as other programs print them: `3//4`, `2.0im`, `ii`, `toCC(1, 2)`.
    pub has_julias_numbers: bool,
    /// Whether `exp`, `pi` and the like may be used. All variables are then declared before any expression.
    pub has_functions: bool,
    /// Whether a parameter stands for itself, and not for its value. The algebra then has symbols.
    pub has_free_parameters: bool,
    /// The groups of variables that are not projective, if the format has such.
    pub affine_groups: Vec<Vec<usize>>,
    pub products: Products,
    /// Each parameter's place among the definition's.
    parameter_places: HashMap<String, usize>,
    /// The names of the imaginary unit and of pi that have been used as such.
    used_constants: HashSet<String>,
    /// Names that the file declares, and that are therefore not pi even before they have a value.
    pub reserved: HashSet<String>,
    names: HashMap<String, Value>,
    divisors: HashSet<NodeId>,
}

impl Scope {
    pub fn new(graph: Graph, text_length: usize, as_doubles: bool) -> Self {
        Self {
            algebra: Algebra::new(graph, text_length),
            definition: Definition::default(),
            as_doubles,
            rounding: Rounding::default(),
            declares_on_use: false,
            units: &["I", "i"],
            has_bertinis_powers: false,
            has_julias_numbers: false,
            has_functions: false,
            has_free_parameters: false,
            affine_groups: Vec::new(),
            products: Products::default(),
            parameter_places: HashMap::new(),
            used_constants: HashSet::new(),
            reserved: HashSet::new(),
            names: HashMap::new(),
            divisors: HashSet::new(),
        }
    }

    pub fn define(&mut self, name: &str, value: Value) -> Result<()> {
        let earlier = self.names.insert(name.into(), value);
        ensure!(earlier.is_none(), "{} is defined twice", quoted(name));
        Ok(())
    }

    /// Returns the new variable's position.
    pub fn add_variable(&mut self, name: &str) -> Result<usize> {
        let index = self.definition.variables.len();
        ensure!(
            index < MAX_VARIABLES,
            "the variables are beyond the limit of {MAX_VARIABLES}"
        );
        let term = self.algebra.graph.variable(index);
        self.define(name, term.into())?;
        self.definition.variables.push(name.into());
        Ok(index)
    }

    pub fn add_parameter(&mut self, name: &str, value: Gaussian) -> Result<()> {
        let place = self.definition.parameters.len();
        self.parameter_places.insert(name.into(), place);
        self.definition
            .parameters
            .push((name.into(), value.clone()));
        let mut term = Term::constant(value.clone());
        if self.rounding.errors.is_some() {
            // The other tool had doubles.
            let re = self.with_error(value.re.clone(), distance_to_double(&value.re));
            let im = self.with_error(value.im.clone(), distance_to_double(&value.im));
            term = self
                .algebra
                .graph
                .sum([re, im.scaled(&Gaussian::new(0, 1))]);
        }
        self.define(name, term.into())
    }

    /// `value`; in a reading with errors, plus one that has this bound.
    fn with_error(&mut self, value: Rational, bound: Option<Rational>) -> Term {
        let (graph, value) = (
            &mut self.algebra.graph,
            Term::constant(Gaussian::real(value)),
        );
        match (&mut self.rounding.errors, bound) {
            (Some((errors, _)), Some(bound)) => {
                let error = errors.add(&bound, graph);
                graph.sum([value, error])
            }
            _ => value,
        }
    }

    /// A whole term of a sum, whose coefficient may be rounded without showing it.
    pub fn term(&mut self, value: Fraction) -> Result<Fraction> {
        let Some((_, Some(bound))) = &self.rounding.errors else {
            return Ok(value);
        };
        let factor = self.with_error(1.into(), Some(bound.clone()));
        self.algebra.product(value, factor.into())
    }

    pub fn knows(&self, name: &str) -> bool {
        self.names.contains_key(name)
    }

    /// Gives a name to an expression.
    pub fn abbreviate(&mut self, name: &str, value: Value) -> Result<()> {
        ensure!(
            !self.used_constants.contains(name),
            "{} has already been used as {}",
            quoted(name),
            if is_pi(name) {
                "the constant"
            } else {
                "the imaginary unit"
            }
        );
        if value.divisors.is_empty() {
            self.definition.abbreviate(&value.fraction.numerator, name);
        }
        self.define(name, value)
    }

    /// A root is to count only where this has a value that is not zero.
    pub fn add_nonzero(&mut self, value: Value, place: String) -> Result<()> {
        ensure!(
            !value.fraction.numerator.coefficient.is_zero(),
            "this is identically zero, so no root could count"
        );
        self.algebra.divisors.extend(value.divisors);
        let inverse = self.algebra.inverse(value.fraction)?;
        let divisors = self.with_divisors(inverse).divisors;
        self.add_divisors(divisors, &place);
        Ok(())
    }

    fn add_divisors(&mut self, nodes: Vec<NodeId>, place: &str) {
        for node in nodes {
            if self.divisors.insert(node) {
                let divisor = Located {
                    term: Term::of(node),
                    place: place.into(),
                };
                self.definition.divisors.push(divisor);
            }
        }
    }

    pub fn add_equation(&mut self, value: Value, place: String) {
        self.add_divisors(value.divisors, &place);
        self.definition.equations.push(Located {
            term: value.fraction.numerator,
            place,
        });
    }

    pub fn finish(self, place: String, provenance: Provenance) -> Definition {
        Definition {
            place,
            provenance,
            graph: self.algebra.graph,
            functions: self.algebra.functions,
            ..self.definition
        }
    }

    /// Tells the algebra what it needs to apply a function.
    pub fn begin_expression(&mut self, lexer: &Lexer) {
        if self.has_functions {
            (self.algebra.unknowns, self.algebra.place) =
                (self.definition.variables.len(), lexer.place(lexer.line));
        }
    }

    /// Joins to `fraction` what was divided by since the last value.
    pub fn with_divisors(&mut self, fraction: Fraction) -> Value {
        let mut divisors = take(&mut self.algebra.divisors);
        divisors.sort_unstable();
        divisors.dedup();
        Value { fraction, divisors }
    }

    pub fn number(&mut self, text: &str) -> Result<Fraction> {
        if let Some(at) = text.find(['d', 'D']) {
            let name = text[at..].split(['+', '-']).next().unwrap_or_default();
            ensure!(
                !self.knows(name),
                "{} is ambiguous: write the exponent with `e`, or the product with `*`",
                quoted(text)
            );
        }
        let decimal = &*match self.has_julias_numbers {
            true => parse::unmarked(text),
            false => text.into(),
        };
        let value = match self.as_doubles {
            true => parse::nearest_double(decimal)?,
            false => parse::rational(decimal)?,
        };
        let lost = self.rounding.lost(text, &value, self.as_doubles);
        let term = self.with_error(value, lost);
        self.algebra.paid(term.into())
    }

    pub fn is_unit(&self, name: &str) -> bool {
        self.units.contains(&name) || self.has_julias_numbers && matches!(name, "im" | "ii" | "ⅈ")
    }

    /// Whether this name makes a number imaginary if it follows at once, as in `2.0im` and `2j`.
    pub fn is_imaginary_suffix(&self, name: &str) -> bool {
        self.has_julias_numbers && !self.knows(name) && (self.is_unit(name) || name == "j")
    }

    /// `value` times the imaginary unit, which was written as `name`.
    pub fn imaginary(&mut self, value: Fraction, name: &str) -> Result<Fraction> {
        self.used_constants.insert(name.into());
        let unit = Term::constant(Gaussian::new(0, 1));
        self.algebra.product(value, unit.into())
    }

    pub fn value(&mut self, name: &str) -> Result<Fraction> {
        if self.has_free_parameters
            && let Some(symbols) = &mut self.algebra.symbols
            && let Some(&place) = self.parameter_places.get(name)
        {
            return Ok(symbols
                .term(Symbol::Parameter(place), &mut self.algebra.graph)
                .into());
        }
        if let Some(value) = self.names.get(name) {
            self.algebra.budget.spend(value.divisors.len() as u64)?;
            self.algebra.divisors.extend(&value.divisors);
            return self.algebra.paid(value.fraction.clone());
        }
        let term = if self.is_unit(name) {
            self.used_constants.insert(name.into());
            Term::constant(Gaussian::new(0, 1))
        } else if name.contains(is_superscript) {
            bail!("unknown name {}; write powers with `^`", quoted(name));
        } else if self.declares_on_use {
            let index = self.add_variable(name)?;
            self.algebra.graph.variable(index)
        } else if is_pi(name) && !self.reserved.contains(name) {
            ensure!(
                self.has_functions,
                "`{name}` is irrational: {ONLY_RATIONAL}"
            );
            self.used_constants.insert(name.into());
            return self.algebra.pi();
        } else {
            bail!(
                "unknown name {}: declare it, or give it a value, before it is used",
                quoted(name)
            );
        };
        self.algebra.paid(term.into())
    }

    pub fn power(&mut self, base: Fraction, exponent: Fraction) -> Result<Fraction> {
        let Some(whole) = exponent
            .as_constant()
            .filter(|z| z.is_real() && z.re.is_integer())
        else {
            ensure!(
                self.has_functions,
                "an exponent is not an integer: {ONLY_RATIONAL}"
            );
            return self.algebra.general_power(base, exponent);
        };
        let whole = whole.re.numer().to_i32();
        self.algebra.power(
            base,
            whole.context("an exponent is beyond the limit on degrees")?,
        )
    }

    /// The function of one argument that a name before a bracket stands for.
    pub fn unary(&self, name: &str) -> Option<Unary> {
        Unary::named(name).filter(|_| self.has_functions && !self.knows(name))
    }

    /// The same for two arguments.
    pub fn binary(&self, name: &str) -> Option<Binary> {
        match name {
            _ if self.knows(name) => None,
            "pow" if self.has_bertinis_powers => Some(Binary::Power),
            _ => Binary::of_numbers(name).filter(|_| self.has_julias_numbers),
        }
    }

    /// Explains a name that is followed by a bracket, unless it is merely a factor without `*`.
    pub fn refuse_function(&self, name: &str) -> Result<()> {
        if self.knows(name) || self.is_unit(name) {
            return Ok(());
        }
        let cause = match Unary::named(name) {
            Some(_) => ONLY_RATIONAL,
            None => "the functions are exp, log, sqrt, sin, cos, tan, sinh, cosh and tanh",
        };
        bail!("{} is applied as a function: {cause}", quoted(name))
    }
}

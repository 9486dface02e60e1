//! Applying a function to a fraction. A value that is plainly in Q(i) is put in, and makes no call.

use anyhow::{Context, Result, bail, ensure};
use rug::Rational;

use super::{ROUNDED_BITS, shortened};
use crate::trusted::number::Gaussian;
use crate::trusted::number::disc::{Arithmetic, Function, Multiprecision};
use crate::trusted::system::Located;
use crate::trusted::system::expression::Term;
use crate::trusted::system::features::fraction::{Algebra, Fraction};

const MAX_CALLS: usize = 100_000;

pub fn not_solvable(function: Function) -> String {
    format!(
        "`{}` is applied to a variable, and the homotopies solve only polynomial systems, whose coefficients may be \
         irrational; give candidates from another solver",
        function.name()
    )
}

fn constant(value: Gaussian) -> Fraction {
    Term::constant(value).into()
}

fn exact_value(function: Function, argument: &Gaussian) -> Option<Gaussian> {
    let (numerator, denominator) = (argument.re.numer(), argument.re.denom());
    match function {
        Function::Exp | Function::Cos | Function::Cosh if argument.is_zero() => {
            Some(Gaussian::one())
        }
        Function::Sin | Function::Sinh if argument.is_zero() => Some(Gaussian::default()),
        Function::Log if argument.is_one() => Some(Gaussian::default()),
        Function::Sqrt
            if argument.is_real()
                && numerator.is_perfect_square()
                && denominator.is_perfect_square() =>
        {
            Some(Gaussian::real((
                numerator.clone().sqrt(),
                denominator.clone().sqrt(),
            )))
        }
        _ => None,
    }
}

impl Algebra {
    pub fn pi(&mut self) -> Result<Fraction> {
        self.apply(Function::Pi, constant(Gaussian::default()))
    }

    /// A negative rational number has the principal value, from above the cut.
    pub fn apply(&mut self, function: Function, mut argument: Fraction) -> Result<Fraction> {
        if argument.numerator.coefficient.is_zero() {
            argument = constant(Gaussian::default());
        }
        if let Some(value) = argument.as_constant() {
            let i = constant(Gaussian::new(0, 1));
            match function {
                _ if let Some(value) = exact_value(function, value) => return Ok(constant(value)),
                Function::Log if value.is_zero() => bail!("0 has no logarithm"),
                _ if !value.is_real() || !value.re.is_negative() => {}
                Function::Sqrt => {
                    let root = self.apply(function, argument.negated())?;
                    return self.product(root, i);
                }
                Function::Log => {
                    let (real, pi) = (self.apply(function, argument.negated())?, self.pi()?);
                    let imaginary = self.product(pi, i)?;
                    return self.sum(vec![real, imaginary]);
                }
                _ => {}
            }
        }
        let (denominator, mut term) = (self.denominator(&argument)?, argument.numerator);
        if function == Function::Log && term.as_constant().is_none() {
            // The logarithm must have a value at a root, even where it cancels out of the equations.
            self.divisors.push(term.node);
        }
        if denominator.as_constant().is_none() {
            let reciprocal = self.call(Function::Reciprocal, denominator)?;
            term = self.graph.product(&term, &reciprocal);
        }
        let value = self.call(function, term)?;
        self.paid(value.into())
    }

    fn call(&mut self, function: Function, argument: Term) -> Result<Term> {
        if let Some(value) = argument.as_constant().filter(|_| self.symbols.is_some()) {
            // This reading is for a homotopy.
            let arithmetic = Multiprecision(2 * ROUNDED_BITS);
            let [value, _] = arithmetic.apply(function, &arithmetic.constant(value));
            let value = value
                .and_then(|disc| disc.mid.to_exact())
                .context("this constant has no value")?;
            return Ok(Term::constant(shortened(&value)));
        }
        ensure!(
            self.calls.len() < MAX_CALLS,
            "the functions are beyond the limit of {MAX_CALLS}"
        );
        let known = self.calls.entry((function, argument));
        let value = known.or_insert_with_key(|(_, argument)| {
            let located = Located {
                term: argument.clone(),
                place: self.place.clone(),
            };
            self.functions
                .add(&mut self.graph, self.unknowns, function, located)
        });
        Ok(value.clone())
    }

    /// The principal value of a power whose exponent is no integer.
    pub fn general_power(&mut self, base: Fraction, exponent: Fraction) -> Result<Fraction> {
        let real = |value: &Fraction| Some(value.as_constant().filter(|z| z.is_real())?.re.clone());
        let twice = real(&exponent)
            .map(|exponent| exponent * 2u32)
            .filter(Rational::is_integer);
        if let Some(twice) = twice.and_then(|twice| twice.numer().to_i32()) {
            let root = self.apply(Function::Sqrt, base)?;
            return self.power(root, twice);
        }
        ensure!(
            real(&base).is_none_or(|base| base > 0),
            "this power of a number that is not positive is ambiguous; write it with `exp` and `log`"
        );
        let logarithm = self.apply(Function::Log, base)?;
        let product = self.product(logarithm, exponent)?;
        self.apply(Function::Exp, product)
    }
}

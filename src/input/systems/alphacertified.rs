//! alphaCertified's systems: a list of exponents and coefficients for each polynomial, and a record for each function.

use anyhow::Result;

use super::lexer::{Lexer, Token};
use super::scope::{MAX_VARIABLES, Scope, Value};
use crate::trusted::number::Gaussian;
use crate::trusted::number::disc::Function;
use crate::trusted::system::budget::checked_degree;
use crate::trusted::system::expression::Term;
use crate::trusted::system::features::fraction::Fraction;
use crate::trusted::system::features::functions::Exponential;
use crate::trusted::system::{Monomial, Stated};

/// Whether the text opens with the counts of variables, polynomials and terms and then an exponent,
/// on whatever lines. A count and then `re im` is rather a file of points.
pub fn is_input(mut lexer: Lexer) -> bool {
    let mut next = || Some((lexer.line, lexer.count("").ok()?));
    let (Some(first), Some(second), Some(third), Some(_)) = (next(), next(), next(), next()) else {
        return false;
    };
    first.1 == second.1 || first.0 == second.0 || second.0 != third.0
}

/// Returns a warning if text after the system was ignored. Unless it is read `as_itself` would, a
/// number there is refused, since some count is then wrong.
pub fn read(lexer: &mut Lexer, scope: &mut Scope, as_itself: bool) -> Result<Option<String>> {
    let header = lexer.line;
    let variables = lexer.count("the number of variables")?;
    let polynomials = lexer.count("the number of polynomials")?;
    if variables.max(polynomials) > MAX_VARIABLES as u64 {
        let cause = format!("the header is beyond the limit of {MAX_VARIABLES} variables");
        return Err(lexer.fault_at(header, cause));
    }
    for index in 1..=variables {
        scope.add_variable(&format!("x{index}"))?;
    }
    let (is_exponential, mut rows) = (variables > polynomials, Vec::new());
    for _ in 0..polynomials {
        let line = lexer.line;
        let (mut terms, mut stated) = (Vec::new(), Vec::new());
        for _ in 0..lexer.count("the number of terms")? {
            terms.push(term(lexer, scope, as_itself.then_some(&mut stated))?);
        }
        rows.extend(as_itself.then(|| Stated::of(&stated)));
        let fraction = scope
            .algebra
            .sum(terms)
            .map_err(|error| lexer.fault_at(line, error))?;
        scope.add_equation(
            Value {
                fraction,
                divisors: Vec::new(),
            },
            lexer.place(line),
        );
    }
    let records = (polynomials..variables)
        .map(|position| exponential(lexer, scope, position as usize, header));
    let functions = records.collect::<Result<_>>()?;
    if !is_exponential {
        scope.definition.stated = rows;
    } else if as_itself {
        scope.algebra.functions.exponential = Some(Exponential {
            polynomials: rows,
            functions,
        });
    }
    match lexer.token {
        Token::End => Ok(None),
        Token::Number(_) if !as_itself => {
            Err(lexer.expected("the end of the file after the last polynomial"))
        }
        _ => Ok(Some(
            lexer
                .fault(
                    "the text after the last polynomial is ignored, as alphaCertified ignores it",
                )
                .to_string(),
        )),
    }
}

/// Reads `j F re im`, which says that the variable at this position is F(b x_j).
fn exponential(
    lexer: &mut Lexer,
    scope: &mut Scope,
    position: usize,
    header: u64,
) -> Result<(Function, Gaussian, usize)> {
    const FUNCTIONS: [(&str, Function); 5] = [
        ("X", Function::Exp),
        ("S", Function::Sin),
        ("C", Function::Cos),
        ("SH", Function::Sinh),
        ("CH", Function::Cosh),
    ];
    if lexer.token == Token::End {
        let cause = "there are more variables than polynomials and exponential equations: the system is underdetermined, or cut off";
        return Err(lexer.fault_at(header, cause));
    }
    scope.begin_expression(lexer);
    let (line, variables) = (lexer.line, scope.definition.variables.len());
    let variable = lexer.count("the number of a function's variable")?;
    if !(1..=variables as u64).contains(&variable) {
        return Err(lexer.fault_at(
            line,
            format!("there is no variable {variable}; they count from 1"),
        ));
    }
    let Some(&(_, function)) = FUNCTIONS
        .iter()
        .find(|known| lexer.token == Token::Name(known.0))
    else {
        return Err(lexer.expected("one of the functions X, S, C, SH and CH"));
    };
    lexer.advance();
    let (factor, variable) = (
        Gaussian::new(part(lexer, scope)?, part(lexer, scope)?),
        variable as usize - 1,
    );
    let [x, y] = [variable, position].map(|k| scope.algebra.graph.variable(k));
    let value = scope.algebra.apply(function, x.scaled(&factor).into());
    let difference = value.and_then(|value| scope.algebra.sum(vec![y.into(), value.negated()]));
    let value = scope.with_divisors(difference.map_err(|error| lexer.fault_at(line, error))?);
    scope.add_equation(value, lexer.place(line));
    Ok((function, factor, variable))
}

/// Reads a term, and adds it as written to `stated`.
fn term(
    lexer: &mut Lexer,
    scope: &mut Scope,
    stated: Option<&mut Vec<(Monomial, Gaussian)>>,
) -> Result<Fraction> {
    let line = lexer.line;
    let mut powers = Vec::new();
    for variable in 0..scope.definition.variables.len() {
        let exponent = lexer.count("an exponent")?;
        if exponent > 0 {
            powers.push((variable, i32::try_from(exponent).unwrap_or(i32::MAX)));
        }
    }
    let coefficient = Gaussian::new(part(lexer, scope)?, part(lexer, scope)?);
    let times_power = |product, (variable, exponent)| {
        let base = scope.algebra.graph.variable(variable);
        let power = scope.algebra.power(base.into(), exponent)?;
        scope.algebra.product(product, power)
    };
    let term = powers
        .iter()
        .copied()
        .try_fold(Term::constant(coefficient.clone()).into(), times_power)
        .map_err(|error| lexer.fault_at(line, error))?;
    if let Some(stated) = stated {
        let powers = powers
            .iter()
            .map(|&(variable, exponent)| Monomial::power(variable, exponent.unsigned_abs()));
        let monomial = powers.fold(Monomial::default(), |product, power| product.times(&power));
        checked_degree(monomial.degree().into()).map_err(|error| lexer.fault_at(line, error))?;
        stated.push((monomial, coefficient));
    }
    Ok(term)
}

fn part(lexer: &mut Lexer, scope: &mut Scope) -> Result<rug::Rational> {
    let is_negative = !lexer.eat('+') && lexer.eat('-');
    let mut number = |lexer: &mut Lexer| {
        let Token::Number(text) = lexer.token else {
            return Err(lexer.expected("a coefficient"));
        };
        let value = scope.number(text).map_err(|error| lexer.fault(error))?;
        lexer.advance();
        Ok(value.numerator.coefficient.re)
    };
    let (line, mut value) = (lexer.line, number(lexer)?);
    if lexer.eat('/') {
        let denominator = number(lexer)?;
        if denominator.is_zero() {
            return Err(lexer.fault_at(line, "division by zero"));
        }
        value /= denominator;
    }
    Ok(if is_negative { -value } else { value })
}

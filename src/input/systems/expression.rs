//! The grammar of expressions. Open brackets are kept on a stack of their own, never by recursion.

use std::mem::take;

use anyhow::{Result, bail, ensure};

use super::calls::{Binary, Unary};
use super::lexer::{Lexer, Token};
use super::scope::{Scope, Value};
use crate::trusted::number::parse;
use crate::trusted::system::features::fraction::Fraction;

/// The most brackets that may be open at once.
pub const MAX_NESTING: usize = 10_000;

/// Stands between two factors that were written side by side. It is Unicode's invisible times.
pub const OMITTED_STAR: char = '\u{2062}';

impl Binary {
    fn apply(self, first: Fraction, second: Fraction, scope: &mut Scope) -> Result<Fraction> {
        match self {
            Self::Power => scope.power(first, second),
            Self::Complex | Self::ToCc => {
                let second = scope.imaginary(second, "ⅈ")?;
                scope.algebra.sum(vec![first, second])
            }
            Self::Quotient => {
                let inverse = scope.algebra.inverse(second)?;
                scope.algebra.product(first, inverse)
            }
        }
    }
}

impl Unary {
    fn apply(self, argument: Fraction, scope: &mut Scope) -> Result<Fraction> {
        match self {
            Self::Plain(function) => scope.algebra.apply(function, argument),
            Self::Quotient(above, below) => {
                let above = scope.algebra.apply(above, argument.clone())?;
                let below = scope.algebra.apply(below, argument)?;
                Binary::Quotient.apply(above, below, scope)
            }
        }
    }
}

/// The sum being read at one level of brackets, and the operators that wait for its next operand.
#[derive(Default)]
struct Level {
    /// The line of the opening bracket.
    line: u64,
    terms: Vec<Fraction>,
    product: Option<Fraction>,
    divides: bool,
    is_negative: bool,
    /// A base that waits for its exponent, and whether the power is negated.
    base: Option<(Fraction, bool)>,
    bracket: Bracket,
    /// Whether the bracket is Mathematica's square one.
    is_square: bool,
}

/// What the sum of a level is.
#[derive(Default)]
enum Bracket {
    #[default]
    Plain,
    Only(Unary),
    First(Binary),
    /// The second argument, after this first one.
    Second(Binary, Fraction),
}

impl Scope {
    pub fn read(&mut self, lexer: &mut Lexer) -> Result<Value> {
        let fraction = expression(lexer, self)?;
        Ok(self.with_divisors(fraction))
    }

    /// Reads `a` or `a = b`, and adds it as an equation.
    pub fn read_equation(&mut self, lexer: &mut Lexer) -> Result<()> {
        let line = lexer.line;
        let mut sides = vec![expression(lexer, self)?];
        if lexer.eat('=') {
            lexer.eat('=');
            sides.push(expression(lexer, self)?.negated());
        }
        let difference = self
            .algebra
            .sum(sides)
            .map_err(|error| lexer.fault_at(line, error))?;
        let value = self.with_divisors(difference);
        self.add_equation(value, lexer.place(line));
        Ok(())
    }
}

/// Reads one expression, and stops at the first token that cannot continue it.
pub fn expression(lexer: &mut Lexer, scope: &mut Scope) -> Result<Fraction> {
    scope.begin_expression(lexer);
    let mut outer: Vec<Level> = Vec::new();
    let (mut level, mut opened) = (Level::default(), Bracket::Plain);
    loop {
        let mut line = lexer.line;
        let is_call = !matches!(opened, Bracket::Plain);
        let operand = match lexer.token {
            Token::Symbol(sign @ ('+' | '-')) => {
                level.is_negative ^= sign == '-';
                lexer.advance();
                continue;
            }
            Token::Symbol('(' | '[') if outer.len() == MAX_NESTING => {
                let cause = format!("brackets nest beyond the limit of {MAX_NESTING}");
                return Err(lexer.fault(cause));
            }
            Token::Symbol(bracket @ ('(' | '[')) if bracket == '(' || is_call => {
                outer.push(take(&mut level));
                (level.line, level.bracket) = (line, take(&mut opened));
                level.is_square = bracket == '[';
                lexer.advance();
                continue;
            }
            Token::Number(text) => {
                lexer.advance();
                let number = scope.number(text);
                number.and_then(|number| level.with_suffix(number, lexer, scope))
            }
            Token::Symbol('[') if scope.has_julias_numbers => {
                let number = exact_ball(lexer, scope)?;
                level.with_suffix(number, lexer, scope)
            }
            Token::Name(name) => {
                lexer.advance();
                let is_square = lexer.token == Token::Symbol('[');
                if is_square || lexer.token == Token::Symbol('(') {
                    let unary = scope.unary(name).map(Bracket::Only);
                    if let Some(bracket) = scope.binary(name).map(Bracket::First).or(unary)
                        && (!is_square || scope.has_julias_numbers)
                    {
                        opened = bracket;
                        continue;
                    }
                    scope
                        .refuse_function(name)
                        .map_err(|e| lexer.fault_at(line, e))?;
                }
                scope.value(name)
            }
            _ => return Err(lexer.expected("a number, a name or `(`")),
        };
        let mut value = operand.map_err(|error| lexer.fault_at(line, error))?;
        loop {
            let closed = level.push(value, lexer, scope);
            let Some(mut sum) = closed.map_err(|error| lexer.fault_at(line, error))? else {
                break;
            };
            let is_operand = matches!(
                lexer.token,
                Token::Number(_) | Token::Name(_) | Token::Symbol('(')
            );
            if is_operand && lexer.line == line {
                let cause = format!(
                    "an operator is missing before {}; write products with `*`",
                    lexer.token
                );
                return Err(lexer.fault(cause));
            }
            match take(&mut level.bracket) {
                Bracket::Plain => {}
                Bracket::Only(function) => {
                    sum = function
                        .apply(sum, scope)
                        .map_err(|error| lexer.fault_at(line, error))?
                }
                Bracket::First(function) => {
                    lexer.expect(',')?;
                    level.bracket = Bracket::Second(function, sum);
                    break;
                }
                Bracket::Second(Binary::ToCc, _) if lexer.eat(',') => {
                    level.bracket = Bracket::Second(Binary::Complex, sum);
                    break;
                }
                Bracket::Second(function, first) => {
                    sum = function
                        .apply(first, sum, scope)
                        .map_err(|error| lexer.fault_at(line, error))?;
                }
            }
            let Some(parent) = outer.pop() else {
                return Ok(sum);
            };
            line = lexer.line;
            let (open, close) = if level.is_square {
                ('[', ']')
            } else {
                ('(', ')')
            };
            if !lexer.eat(close) {
                let what = format!("`{close}` for the `{open}` of line {}", level.line);
                return Err(lexer.expected(&what));
            }
            (level, value) = (parent, sum);
        }
    }
}

/// Arb's `[midpoint +/- radius]`, which is a number only if the radius is zero.
fn exact_ball(lexer: &mut Lexer, scope: &mut Scope) -> Result<Fraction> {
    let start = lexer.clone();
    lexer.advance();
    let is_negative = lexer.eat('-');
    let mut midpoint = "0";
    if let Token::Number(text) = lexer.token {
        midpoint = text;
        lexer.advance();
    }
    if !(lexer.eat('±') || lexer.eat('+') && lexer.eat('/') && lexer.eat('-')) {
        return Err(start.expected("a number, a name or `(`"));
    }
    if !matches!(lexer.advance(), Token::Number(r) if parse::scalar(r).is_ok_and(|r| r.is_zero())) {
        return Err(start.fault(
            "a ball with a radius is no exact coefficient or parameter; write the number that the \
             theorem is to be about, such as its midpoint",
        ));
    }
    lexer.expect(']')?;
    let value = scope.number(midpoint).map_err(|error| start.fault(error))?;
    Ok(if is_negative { value.negated() } else { value })
}

impl Level {
    /// A number that was just read, times the imaginary unit if that is attached to it.
    fn with_suffix(
        &self,
        number: Fraction,
        lexer: &mut Lexer,
        scope: &mut Scope,
    ) -> Result<Fraction> {
        match lexer.token {
            Token::Name(unit) if lexer.is_attached && scope.is_imaginary_suffix(unit) => {
                lexer.advance();
                ensure!(
                    !self.divides && self.base.is_none() && lexer.token != Token::Symbol('^'),
                    "a number with `{unit}` attached is ambiguous after `/` and beside `^`; add brackets or `*`"
                );
                scope.imaginary(number, unit)
            }
            _ => Ok(number),
        }
    }

    /// Takes an operand and the operator after it. Without one, returns this level's value.
    fn push(
        &mut self,
        mut value: Fraction,
        lexer: &mut Lexer,
        scope: &mut Scope,
    ) -> Result<Option<Fraction>> {
        let (is_raised, mut is_negative) = (lexer.eat('^'), take(&mut self.is_negative));
        if let Some((base, is_power_negative)) = self.base.take() {
            if is_raised && !scope.has_bertinis_powers {
                bail!("`a^b^c` is ambiguous; write `(a^b)^c` or `a^(b^c)`");
            }
            let exponent = if is_negative { value.negated() } else { value };
            value = scope.power(base, exponent)?;
            is_negative = is_power_negative;
        }
        if is_raised {
            self.base = Some((value, is_negative));
            return Ok(None);
        }
        if is_negative {
            value = value.negated();
        }
        let (algebra, is_divisor) = (&mut scope.algebra, take(&mut self.divides));
        if is_divisor {
            value = algebra.inverse(value)?;
        }
        if let Some(product) = self.product.take() {
            value = algebra.product(product, value)?;
        }
        match lexer.token {
            Token::Symbol(OMITTED_STAR) if is_divisor => {
                bail!(
                    "a product without `*` after a division is ambiguous: `1/2x` is `x/2` or `1/(2*x)`; add brackets or `*`"
                )
            }
            Token::Symbol(operator @ ('*' | '/' | OMITTED_STAR)) => {
                lexer.advance();
                // Julia's `//` binds more tightly than `/`.
                if operator == '/' && scope.has_julias_numbers && lexer.eat('/') && is_divisor {
                    bail!("`//` after a division is ambiguous; add brackets");
                }
                (self.product, self.divides) = (Some(value), operator == '/');
            }
            // The sign is read with the next operand.
            Token::Symbol('+' | '-') => self.terms.push(scope.term(value)?),
            _ => {
                self.terms.push(scope.term(value)?);
                return scope.algebra.sum(take(&mut self.terms)).map(Some);
            }
        }
        Ok(None)
    }
}

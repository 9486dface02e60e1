//! Our own system file.

use anyhow::Result;

use super::lexer::{Lexer, Token};
use super::parameters::Parameters;
use super::products::ProductReader;
use super::questions::QuestionReader;
use super::scope::Scope;

pub fn is_keyword(word: &str) -> bool {
    ["variables", "parameters"]
        .iter()
        .any(|keyword| word.eq_ignore_ascii_case(keyword))
}

/// Whether a `conjugate` line follows.
fn has_pair(mut lexer: Lexer) -> bool {
    while lexer.token != Token::End {
        if lexer.advance() == Token::Name("conjugate") && matches!(lexer.token, Token::Name(_)) {
            return true;
        }
    }
    false
}

pub fn read(lexer: &mut Lexer, scope: &mut Scope, parameters: &Parameters) -> Result<()> {
    let (mut has_statements, mut questions) = (false, QuestionReader::default());
    let mut products = ProductReader::default();
    scope.algebra.has_flat_sums = lexer.mentions("conjugate") && has_pair(lexer.clone());
    while lexer.token != Token::End {
        let first = lexer.token;
        let is_pair = first == Token::Name("conjugate") && !scope.knows("conjugate");
        match lexer.token {
            Token::Symbol(';') => {}
            Token::Name(keyword) if is_keyword(keyword) => {
                // A later declaration could change what an earlier `I` meant.
                if has_statements {
                    return Err(lexer.fault(
                        "declarations must come before the equations, `let`, `nonzero`, `count` and `space`",
                    ));
                }
                lexer.advance();
                declare(keyword, lexer, scope, parameters)?;
            }
            // A file that declares one of these words keeps its own meaning for it.
            Token::Name("let") if !scope.knows("let") => abbreviation(lexer, scope)?,
            Token::Name("nonzero") if !scope.knows("nonzero") => conditions(lexer, scope)?,
            Token::Name("count") if !scope.knows("count") => questions.count(lexer, scope)?,
            Token::Name("space") if !scope.knows("space") => products.space(lexer, scope)?,
            Token::Name("start") if !scope.knows("start") => products.start(lexer, scope)?,
            _ if is_pair => questions.pair(lexer, scope)?,
            _ => scope.read_equation(lexer)?,
        }
        has_statements |= first != Token::Symbol(';')
            && !is_pair
            && !matches!(first, Token::Name(word) if is_keyword(word));
        if !lexer.eat(';') {
            return Err(match lexer.token {
                Token::End => lexer.fault("the last statement has no `;`: is the file cut off?"),
                _ => lexer.expected("an operator or `;`"),
            });
        }
    }
    questions.finish(scope);
    products.finish(lexer, scope)
}

/// `let NAME = EXPRESSION`.
fn abbreviation(lexer: &mut Lexer, scope: &mut Scope) -> Result<()> {
    lexer.advance();
    let (line, name) = (lexer.line, lexer.name()?);
    lexer.expect('=')?;
    let value = scope.read(lexer)?;
    scope
        .abbreviate(name, value)
        .map_err(|error| lexer.fault_at(line, error))
}

/// `nonzero EXPRESSION, ...`.
fn conditions(lexer: &mut Lexer, scope: &mut Scope) -> Result<()> {
    lexer.advance();
    loop {
        let (line, value) = (lexer.line, scope.read(lexer)?);
        scope
            .add_nonzero(value, lexer.place(line))
            .map_err(|error| lexer.fault_at(line, error))?;
        if !lexer.eat(',') {
            return Ok(());
        }
    }
}

fn declare(
    keyword: &str,
    lexer: &mut Lexer,
    scope: &mut Scope,
    parameters: &Parameters,
) -> Result<()> {
    loop {
        let line = lexer.line;
        let name = lexer.name()?;
        let outcome = if keyword.eq_ignore_ascii_case("variables") {
            scope.add_variable(name).map(drop)
        } else {
            let default = lexer
                .eat('=')
                .then(|| parameters.constant(lexer, scope))
                .transpose()?;
            let value = parameters
                .value(name, Some(scope.definition.parameters.len()), default)
                .ok_or_else(|| lexer.fault_at(line, parameters.missing(name, "")))?;
            scope.add_parameter(name, value)
        };
        outcome.map_err(|error| lexer.fault_at(line, error))?;
        if !lexer.eat(',') {
            return match lexer.token {
                Token::Symbol(';') => Ok(()),
                _ => Err(lexer.expected("`,` or `;`")),
            };
        }
    }
}

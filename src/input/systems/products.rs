//! The `space` and `start` lines of our own format.

use std::collections::HashMap;

use anyhow::Result;

use super::lexer::Lexer;
use super::scope::Scope;
use crate::trusted::number::parse::quoted;

/// The most linear forms in one product.
const MOST_FACTORS: u64 = 10_000;

#[derive(Default)]
pub struct ProductReader<'a> {
    /// The position of each space, by name.
    spaces: HashMap<&'a str, usize>,
    /// The line of the last `start`.
    line: u64,
}

impl<'a> ProductReader<'a> {
    /// `space NAME = EXPRESSION, ...`.
    pub fn space(&mut self, lexer: &mut Lexer<'a>, scope: &mut Scope) -> Result<()> {
        lexer.advance();
        let (line, name) = (lexer.line, lexer.name()?);
        if self.spaces.contains_key(name) {
            return Err(
                lexer.fault_at(line, format!("the space {} is defined twice", quoted(name)))
            );
        }
        lexer.expect('=')?;
        let mut functions = Vec::new();
        while functions.is_empty() || lexer.eat(',') {
            functions.push(scope.read(lexer)?.fraction.numerator);
        }
        // A parameter can be 0.
        functions.retain(|function| !function.coefficient.is_zero());
        if functions.is_empty() {
            return Err(lexer.fault_at(line, "every function of this space is zero"));
        }
        self.spaces.insert(name, self.spaces.len());
        scope.products.spaces.push(functions);
        Ok(())
    }

    /// `start NAME^POWER * ...`.
    pub fn start(&mut self, lexer: &mut Lexer, scope: &mut Scope) -> Result<()> {
        self.line = lexer.line;
        lexer.advance();
        let (mut factors, mut total) = (Vec::<(usize, u32)>::new(), 0u64);
        while factors.is_empty() || lexer.eat('*') {
            let (line, name) = (lexer.line, lexer.name()?);
            let Some(&space) = self.spaces.get(name) else {
                let cause = format!(
                    "{} is no space; define it first, as in `space {name} = 1, x;`",
                    quoted(name)
                );
                return Err(lexer.fault_at(line, cause));
            };
            let power = if lexer.eat('^') {
                lexer.count("a power")?
            } else {
                1
            };
            total = total.saturating_add(power);
            if power == 0 || total > MOST_FACTORS {
                let cause =
                    format!("powers must be positive, and add up to at most {MOST_FACTORS}");
                return Err(lexer.fault_at(line, cause));
            }
            match factors.iter_mut().find(|factor| factor.0 == space) {
                Some(factor) => factor.1 += power as u32,
                None => factors.push((space, power as u32)),
            }
        }
        scope.products.factors.push(factors);
        Ok(())
    }

    pub fn finish(self, lexer: &Lexer, scope: &Scope) -> Result<()> {
        let (starts, equations) = (
            scope.products.factors.len(),
            scope.definition.equations.len(),
        );
        if starts > 0 && starts != equations {
            let cause = format!(
                "there are {starts} `start` line(s) for {equations} equation(s); each needs one, in order"
            );
            return Err(lexer.fault_at(self.line, cause));
        }
        Ok(())
    }
}

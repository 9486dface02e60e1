//! The `conjugate` and `count` lines of our own format.

use anyhow::Result;

use super::expression::expression;
use super::lexer::{Lexer, Token};
use super::scope::Scope;
use crate::trusted::number::parse::quoted;
use crate::trusted::system::expression::{ONE, Term};
use crate::trusted::system::{Condition, Questions, Signs};

#[derive(Default)]
pub struct QuestionReader {
    questions: Questions,
    /// For each condition, what its polynomial is divided by.
    denominators: Vec<Term>,
}

/// Passes over a relation, if one comes next.
fn relation(lexer: &mut Lexer) -> Option<Signs> {
    let Token::Symbol(first @ ('<' | '>' | '=' | '!' | '≤' | '≥' | '≠')) = lexer.token else {
        return None;
    };
    let mut after = lexer.clone();
    after.advance();
    let signs = Signs::of_relation(match (first, first.is_ascii() && after.eat('=')) {
        ('<', false) => "<",
        ('>', false) => ">",
        ('<', true) | ('≤', _) => "<=",
        ('>', true) | ('≥', _) => ">=",
        ('!', true) | ('≠', _) => "!=",
        ('=', _) => "=",
        _ => return None,
    });
    *lexer = after;
    signs
}

impl QuestionReader {
    /// `conjugate NAME, NAME`.
    pub fn pair(&mut self, lexer: &mut Lexer, scope: &Scope) -> Result<()> {
        let line = lexer.line;
        lexer.advance();
        let first = lexer.name()?;
        lexer.expect(',')?;
        let names = [first, lexer.name()?];
        if lexer.token == Token::Symbol(',') {
            return Err(lexer.fault("`conjugate` takes two variables; give each pair its own line"));
        }
        let [a, b] = names.map(|name| {
            let position = scope.definition.variables.iter().position(|v| v == name);
            position
                .ok_or_else(|| lexer.fault_at(line, format!("{} is not a variable", quoted(name))))
        });
        let added = self
            .questions
            .conjugation
            .add_pair(a?, b?, lexer.place(line));
        added.map_err(|error| lexer.fault_at(line, error))
    }

    /// `count NAME: A < B, C <= D < E, ...`.
    pub fn count(&mut self, lexer: &mut Lexer, scope: &mut Scope) -> Result<()> {
        lexer.advance();
        let (line, name) = (lexer.line, lexer.name()?);
        if !lexer.eat(':') {
            return Err(lexer.expected("`:` after the count's name, as in `count stable: x > 0;`"));
        }
        let count = self.questions.add_count(name);
        let count = count.map_err(|error| lexer.fault_at(line, error))?;
        loop {
            self.comparisons(count, lexer, scope)?;
            if !lexer.eat(',') {
                return Ok(());
            }
        }
    }

    fn comparisons(&mut self, count: usize, lexer: &mut Lexer, scope: &mut Scope) -> Result<()> {
        let (line, mut left) = (lexer.line, expression(lexer, scope)?);
        let mut allowed = relation(lexer).ok_or_else(|| {
            lexer.expected("an operator, or one of `<`, `<=`, `>`, `>=`, `=`, `!=`")
        })?;
        let mut add = |term: Term, denominator: Term, allowed: Signs, place: String| {
            self.denominators.push(denominator);
            self.questions.conditions.push(Condition {
                count,
                term,
                allowed,
                place,
            });
        };
        loop {
            let right = expression(lexer, scope)?;
            let placed = |error| lexer.fault_at(line, error);
            let difference = scope.algebra.sum(vec![left, right.clone().negated()]);
            let value = scope.with_divisors(difference.map_err(placed)?);
            let denominator = scope.algebra.denominator(&value.fraction).map_err(placed)?;
            // A comparison holds only where it is defined. A strict one fails at a zero of its denominator anyway.
            let is_strict = allowed.satisfy(Signs::NONZERO) == Some(true);
            for &divisor in &value.divisors {
                if !(is_strict && value.fraction.is_divided_by(divisor)) {
                    add(
                        Term::of(divisor),
                        Term::of(ONE),
                        Signs::NONZERO,
                        lexer.place(line),
                    );
                }
            }
            add(
                value.fraction.numerator,
                denominator,
                allowed,
                lexer.place(line),
            );
            match relation(lexer) {
                Some(next) => (left, allowed) = (right, next),
                None => return Ok(()),
            }
        }
    }

    /// Once all pairs are known, N / D gives way to N times the conjugate of D. At a real point that is
    /// |D|^2 times as much.
    pub fn finish(mut self, scope: &mut Scope) {
        let Questions {
            conjugation,
            conditions,
            ..
        } = &mut self.questions;
        if !conditions.is_empty() {
            let graph = &mut scope.algebra.graph;
            let conjugates = graph.copy(&graph.clone(), &self.denominators, Some(conjugation));
            for (condition, conjugate) in conditions.iter_mut().zip(conjugates) {
                condition.term = graph.product(&condition.term, &conjugate);
            }
        }
        scope.definition.questions = self.questions;
    }
}

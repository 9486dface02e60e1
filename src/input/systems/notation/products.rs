//! Marks the products that are written without `*`, where that is all that they can be.
//!
//! Any other pair of neighbouring operands is left for the grammar to refuse.

use crate::input::systems::expression::OMITTED_STAR;
use crate::input::systems::lexer::{Kind, Token, Word};
use crate::input::systems::scope::Scope;

/// What may be a factor after a blank.
#[derive(Clone, Copy, PartialEq)]
pub enum Factors {
    /// Anything, as in Mathematica.
    Spaced,
    /// Nothing, since a blank may separate entries.
    Attached,
    /// Only the imaginary unit, with or without a blank: `1.234(5)` is no product.
    Unit,
}

fn is_product(before: &[Word], next: &Word, factors: Factors, scope: &Scope) -> bool {
    let [earlier @ .., last] = before else {
        return false;
    };
    let ends_operand = last.is_number() || last.name().is_some() || last.is_any(&[')', ']']);
    let is_factor = match next.token() {
        Token::Name(name) => factors != Factors::Unit || scope.is_unit(name),
        Token::Symbol('(') => factors != Factors::Unit,
        _ => false,
    };
    if !ends_operand || !is_factor || next.line > last.line {
        return false;
    }
    if !next.is_attached {
        return factors != Factors::Attached;
    }
    let name = next.name().unwrap_or_default();
    let is_variable = || scope.definition.variables.iter().any(|known| known == name);
    let signs = earlier.iter().rev().take_while(|w| w.is_any(&['+', '-']));
    match &earlier[..earlier.len() - signs.count()] {
        _ if last.name().is_some() => next.name().is_some(),
        _ if !last.is(')') && scope.is_imaginary_suffix(name) => false,
        // Julia takes `x^2y` for `x^(2y)`, which is a polynomial unless `y` is a variable.
        [.., base, power] if power.is('^') && last.is_number() => {
            base.name().is_some() && is_variable()
        }
        _ => true,
    }
}

pub fn marked(words: &[Word], factors: Factors, scope: &Scope) -> Vec<Word> {
    let mut marked = Vec::with_capacity(words.len());
    for (at, word) in words.iter().enumerate() {
        if is_product(&words[..at], word, factors, scope) {
            marked.push(Word {
                kind: Kind::Symbol(OMITTED_STAR),
                ..*word
            });
        }
        marked.push(word.clone());
    }
    marked
}

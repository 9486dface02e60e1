//! Singular's short form, in which `2/3x2y` is `2/3*x^2*y`. It has it where all names are letters.

use crate::input::systems::lexer::{Kind, Word};

/// The letters of a monomial, each with the digits of its exponent.
pub fn factors(name: &str) -> Option<Vec<(&str, &str)>> {
    let mut factors: Vec<(&str, &str)> = Vec::new();
    let mut rest = name;
    while !rest.is_empty() {
        let (letter, tail) = rest.split_at_checked(1)?;
        rest = tail.trim_start_matches(|c: char| c.is_ascii_digit());
        let exponent = &tail[..tail.len() - rest.len()];
        let is_new = factors.iter().all(|factor| factor.0 != letter);
        let is_letter = letter.starts_with(|c: char| c.is_ascii_alphabetic());
        if !is_new || !is_letter || exponent == "1" || exponent.starts_with('0') {
            return None;
        }
        factors.push((letter, exponent));
    }
    Some(factors)
}

/// Whether the words have no power, and no `*` but beside a bracket or the imaginary unit.
pub fn may_be_short(words: &[Word]) -> bool {
    let allows_star = |word: &Word| word.is(')') || word.name() == Some("i");
    words
        .windows(2)
        .all(|pair| !pair[1].is('^') && (!pair[1].is('*') || allows_star(&pair[0])))
}

/// Takes apart what only looks like a number with an exponent, as `3d2` and `2e-1` do.
fn unfused(word: &Word, is_given: impl Fn(&str) -> bool) -> Vec<Word> {
    let fused = match &word.kind {
        Kind::Number(text) if !text.contains('.') => {
            text.find(['d', 'e', 'D', 'E']).map(|at| text.split_at(at))
        }
        _ => None,
    };
    let Some((coefficient, tail)) = fused.filter(|(_, tail)| is_given(&tail[..1])) else {
        return vec![word.clone()];
    };
    let mut kinds = vec![Kind::Number(coefficient.into())];
    match tail[1..].chars().next() {
        Some(sign @ ('+' | '-')) => kinds.extend([
            Kind::Name(tail[..1].into()),
            Kind::Symbol(sign),
            Kind::Number(tail[2..].into()),
        ]),
        _ => kinds.push(Kind::Name(tail.into())),
    }
    let attached = |kind| Word {
        kind,
        line: word.line,
        is_attached: true,
    };
    kinds.into_iter().map(attached).collect()
}

/// The same in the long form. `is_given` says which letters are variables or parameters.
pub fn lengthened(words: &[Word], is_given: impl Fn(&str) -> bool) -> Vec<Word> {
    let mut long: Vec<Word> = Vec::new();
    for word in words.iter().flat_map(|word| unfused(word, &is_given)) {
        let Some(factors) = word.name().and_then(factors) else {
            long.push(word);
            continue;
        };
        let follows_number = word.is_attached && long.last().is_some_and(Word::is_number);
        let mut push = |kind| long.push(Word { kind, ..word });
        for (at, (letter, exponent)) in factors.into_iter().enumerate() {
            if at > 0 || follows_number {
                push(Kind::Symbol('*'));
            }
            push(Kind::Name(letter.into()));
            if !exponent.is_empty() {
                push(Kind::Symbol('^'));
                push(Kind::Number(exponent.into()));
            }
        }
    }
    long
}

//! Exact constants in the grammar of expressions: one by itself, or a printed list of them.

use anyhow::{Result, ensure};
use rug::Rational;
use rug::ops::Pow;

use super::lexer::{Lexer, Token, Word, fault_in};
use super::notation::frame::{self, List, outermost};
use super::notation::products::{Factors, marked};
use super::notation::transcript::Transcript;
use super::notation::words::words;
use super::scope::Scope;
use crate::input::display::Caption;
use crate::trusted::number::Gaussian;
use crate::trusted::system::expression::Graph;

fn new_scope(text: &str, as_doubles: bool) -> Scope {
    let mut scope = Scope::new(Graph::default(), text.len(), as_doubles);
    scope.has_julias_numbers = true;
    scope
}

/// NumPy prints a number in a list or a dictionary inside the name of its type.
fn without_numpy_types(text: &str) -> String {
    let bare = |text: String, name| text.replace(&format!("np.{name}("), "(");
    ["float64", "complex128", "int64"]
        .into_iter()
        .fold(text.into(), bare)
}

fn value(words: &[Word], scope: &mut Scope, name: &str) -> Result<Gaussian> {
    let words = marked(words, Factors::Unit, scope);
    let mut lexer = Lexer::of_words(&words, name);
    let value = scope.read(&mut lexer)?;
    if lexer.token != Token::End {
        return Err(lexer.expected("an operator"));
    }
    let value = value.as_constant().cloned();
    value.ok_or_else(|| lexer.fault("the value is not a constant"))
}

/// The value of a constant expression.
pub fn constant(text: &str, as_doubles: bool) -> Result<Gaussian> {
    let text = without_numpy_types(text).replace('−', "-");
    let words = words(text.lines().map(|line| (1, line)));
    value(&words, &mut new_scope(&text, as_doubles), "")
}

/// The value of a constant that is written as one number, such as `1/4 + 3*I/2`. A date, a range, or
/// several numbers that have run together are none.
pub fn number(text: &str) -> Option<Gaussian> {
    let words = words([(1, text)]);
    let starts_term = |&at: &usize| {
        words[at].is_any(&['+', '-']) && !words[at - 1].is_any(&['+', '-', '*', '/', '^'])
    };
    let terms = 1 + outermost(&words).skip(1).filter(starts_term).count();
    let is_imaginary = words.iter().any(|word| word.name().is_some());
    let is_computed = words.iter().any(|word| word.is_any(&['(', '^']));
    if terms > 1 + usize::from(is_imaginary) || !is_imaginary && !is_computed || text.contains('#')
    {
        return None;
    }
    value(&words, &mut new_scope(text, false), "").ok()
}

/// The numbers between blanks in `[1 -2]`. NumPy also pads inside a number, as in `[1. +2.j  3.5+1.j]`.
fn row(words: &[Word]) -> Vec<&[Word]> {
    let (mut parts, mut start) = (Vec::new(), 0);
    for at in outermost(words).skip(1) {
        let starts_number = match &words[at..] {
            [sign, _, unit, ..] if sign.is_any(&['+', '-']) && unit.name() == Some("j") => false,
            [sign, next, ..] if sign.is_any(&['+', '-']) => next.is_attached,
            rest => rest[0].is_number() || rest[0].is('('),
        };
        let follows_operand = !words[at - 1].is_any(&['+', '-', '*', '/', '^', '=', '→', ':']);
        if starts_number && follows_operand && !words[at].is_attached {
            parts.push(&words[start..at]);
            start = at;
        }
    }
    parts.push(&words[start..]);
    parts
}

/// The name and the rest of `a = 1`, `a -> 1`, `a => 1` or `"a": 1`.
fn named(words: &[Word]) -> Option<(&str, &[Word])> {
    let is_quote = |word: &&Word| word.is_any(&['"', '\'']);
    let at = words
        .iter()
        .position(|word| word.is_any(&['=', '→', ':']))?;
    let mut left = words[..at].iter().filter(|word| !is_quote(word));
    let name = left.next()?.name().filter(|_| left.next().is_none())?;
    let name = match words[0].is('\'') {
        true => name.strip_suffix('\'')?,
        false => name,
    };
    let is_doubled = words.get(at + 1).is_some_and(|word| word.is('='));
    Some((name, &words[at + 1 + usize::from(is_doubled)..])).filter(|rule| !rule.1.is_empty())
}

/// The names and the values of a list. There is a name for each value, or none at all.
pub fn list(text: &str, file: &str, as_doubles: bool) -> Result<(Vec<String>, Vec<Gaussian>)> {
    let text = &without_numpy_types(text);
    let mut scope = new_scope(text, as_doubles);
    let (mut names, mut values) = (Vec::<String>::new(), Vec::new());
    let List {
        entries,
        generators,
    } = frame::list(&Transcript::new(text, file, 1)?, file)?;
    ensure!(
        generators.is_empty(),
        "{file}:1: expected a list of numbers, found the description of a ring"
    );
    for entry in &entries {
        let fault = |cause: &str| fault_in(file, entry.words[0].line, cause);
        if entry.list != entries[0].list {
            return Err(fault(
                "a file holds one list of values, and this starts another",
            ));
        }
        let (name, words) = match named(&entry.words) {
            Some((name, words)) => (Some(name), words),
            None => (entry.label.as_deref(), &entry.words[..]),
        };
        if name.is_some_and(|name| names.iter().any(|earlier| earlier == name)) {
            return Err(fault("this parameter is given twice"));
        }
        names.extend(name.map(String::from));
        for part in if entry.is_row {
            row(words)
        } else {
            vec![words]
        } {
            values.push(value(part, &mut scope, file)?);
        }
        if !names.is_empty() && names.len() != values.len() {
            return Err(fault("some values have names and others have none"));
        }
    }
    Ok((names, values))
}

/// The values, if these numbered lines are a vector as MATLAB or Octave displays it.
pub fn displayed<'a>(
    lines: impl Iterator<Item = (u64, &'a str)>,
    file: &str,
    as_doubles: bool,
) -> Result<Option<Vec<Gaussian>>> {
    let mut lines = lines.peekable();
    let is_named = lines
        .next_if(|line| Caption::of(line.1) == Some(Caption::Name))
        .is_some();
    let exponent = lines.next_if_map(|line| match Caption::of(line.1) {
        Some(Caption::Factor(exponent)) => Ok(exponent),
        _ => Err(line),
    });
    if !is_named && exponent.is_none() {
        return Ok(None);
    }
    let lines = Vec::from_iter(lines);
    let is_numbers = |line: &str| {
        line.chars()
            .all(|c| c.is_ascii_digit() || c.is_whitespace() || ".+-ei".contains(c))
    };
    if !lines.iter().all(|line| is_numbers(line.1)) {
        return Ok(None);
    }
    let factor = Rational::from(10).pow(exponent.unwrap_or(0));
    let mut values = Vec::new();
    for &line in &lines {
        let words = words([line]);
        let parts = row(&words);
        if parts.len() > 1 && lines.len() > 1 {
            return Err(fault_in(
                file,
                line.0,
                "expected one row or one column of values, found a matrix",
            ));
        }
        for part in parts {
            values.push(value(part, &mut new_scope(line.1, as_doubles), file)?.scaled(&factor));
        }
    }
    // One number after a name is the value of that parameter.
    Ok((exponent.is_some() || values.len() > 1).then_some(values))
}

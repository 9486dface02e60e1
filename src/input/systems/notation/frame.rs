//! Takes the brackets, constructors and labels off a printed list, and leaves its entries.

use std::fmt::Display;

use anyhow::{Error, Result};

use super::heads::{Head, head};
use super::rings;
use super::transcript::Transcript;
use super::words::words;
use crate::input::systems::lexer::{Kind, Token, Word, fault_in};

/// No program wraps its entries more often.
const MAX_WRAPPERS: usize = 16;

const OPENING: [char; 5] = ['(', '[', '{', '<', '⟨'];
const CLOSING: [char; 5] = [')', ']', '}', '>', '⟩'];

pub struct Entry {
    /// Never empty.
    pub words: Vec<Word>,
    /// The name before `:=`.
    pub label: Option<String>,
    /// The name of the list that it is in, as in `p = [1, 2]`.
    pub list: Option<String>,
    /// Whether it fills square brackets with no comma in them, where a blank may separate entries.
    pub is_row: bool,
    /// Whether only the end of a line separates it from the entry before.
    pub follows_line: bool,
}

pub struct List {
    pub entries: Vec<Entry>,
    /// The names that the description of their ring introduces. None of them is a known constant.
    pub generators: Vec<String>,
}

#[derive(Clone, Copy, Default)]
struct Place<'a> {
    depth: usize,
    label: Option<&'a str>,
    list: Option<&'a str>,
    is_row: bool,
    follows_line: bool,
}

struct Frame<'a> {
    name: &'a str,
    list: List,
}

/// `name` is the file's.
pub fn list(transcript: &Transcript, name: &str) -> Result<List> {
    let words = words(transcript.lines.iter().map(|(at, line)| (*at, &**line)));
    let mut frame = Frame {
        name,
        list: List {
            entries: Vec::new(),
            generators: transcript.generators.clone(),
        },
    };
    frame.check_brackets(&words)?;
    let words = frame.without_ring(&words)?;
    let mut parts = separated(words);
    let is_by_line = parts.len() == 1;
    if is_by_line {
        parts = lines(parts[0]);
    }
    for (at, part) in parts.into_iter().enumerate() {
        let place = Place {
            follows_line: is_by_line && at > 0,
            ..Place::default()
        };
        frame.unwrap(part, place)?;
    }
    match (transcript.announced, frame.list.entries.len()) {
        (Some((line, count)), found) if found != count => Err(fault_in(
            name,
            line,
            format!("this line announces {count} entries, but there are {found}"),
        )),
        _ => Ok(frame.list),
    }
}

/// The positions of the words outside all brackets, and of the outermost brackets themselves.
pub fn outermost(words: &[Word]) -> impl Iterator<Item = usize> {
    let mut depth = 0usize;
    (0..words.len()).filter(move |&at| {
        depth = depth.saturating_sub(words[at].is_any(&CLOSING).into());
        let is_outside = depth == 0;
        depth += usize::from(words[at].is_any(&OPENING));
        is_outside
    })
}

/// The parts between commas, semicolons, and the colons that end Maple's statements. One of those may
/// follow the last part.
fn separated(words: &[Word]) -> Vec<&[Word]> {
    let (mut parts, mut start) = (Vec::new(), 0);
    for at in outermost(words) {
        let ends_line = words.get(at + 1).is_none_or(|w| w.line > words[at].line);
        if words[at].is_any(&[',', ';']) || words[at].is(':') && ends_line {
            parts.push(&words[start..at]);
            start = at + 1;
        }
    }
    parts.push(&words[start..]);
    while parts.last().is_some_and(|part| part.is_empty()) {
        parts.pop();
    }
    parts
}

/// The parts between those line ends where an expression can end and another can start.
fn lines(words: &[Word]) -> Vec<&[Word]> {
    let (mut parts, mut start) = (Vec::new(), 0);
    for at in outermost(words).skip(1) {
        let (last, next) = (&words[at - 1], &words[at]);
        let can_end = !last.is_any(&['+', '-', '*', '/', '^', '=', '≔', '→']);
        let can_start = !next.is_any(&['*', '/', '^', '=']) && !next.is_any(&CLOSING);
        if next.line > last.line && can_end && can_start {
            parts.push(&words[start..at]);
            start = at;
        }
    }
    parts.push(&words[start..]);
    parts
}

/// The opening bracket, and what is inside, if one pair of brackets encloses all the words.
fn enclosed(words: &[Word]) -> Option<(&Word, &[Word])> {
    let [open, inside @ .., _] = words else {
        return None;
    };
    let is_ball = outermost(inside).any(|at| {
        inside[at].is('±') || inside[at].is('+') && inside.get(at + 1).is_some_and(|w| w.is('/'))
    });
    (open.is_any(&OPENING) && outermost(words).nth(1) == Some(words.len() - 1) && !is_ball)
        .then_some((open, inside))
}

/// The entry in `1 = f` or `(1, 2) = f`, as Maple prints those of an array.
fn unindexed(words: &[Word]) -> Option<&[Word]> {
    let (index, entry) = words.split_at(words.iter().position(|word| word.is('='))?);
    let is_index = |word: &Word| word.is_number() || word.is_any(&['(', ',', ')']);
    (index.iter().all(is_index) && entry.len() > 1).then(|| &entry[1..])
}

/// The constructor or type that the words start with, and what follows it.
fn headed(mut words: &[Word]) -> Option<(Head, &[Word])> {
    while let [module, dot, rest @ ..] = words
        && module.name().is_some()
        && dot.is('.')
    {
        words = rest;
    }
    let (name, rest) = (words.first()?.name()?, &words[1..]);
    // Julia's `Polynomial{true, Int64}[` and Maple's `Vector[column](`.
    let after = outermost(rest).nth(2).map(|at| &rest[at..]);
    match (after, rest.first()?.token()) {
        (Some(after), Token::Symbol('{')) if after[0].is('[') => Some((Head::List, after)),
        (Some(after), Token::Symbol('[')) if name == "Vector" => Some((Head::Array, after)),
        _ => Some((head(name)?, rest)),
    }
}

/// Whether the words cannot be the side of an equation.
fn is_list(mut words: &[Word]) -> bool {
    for _ in 0..MAX_WRAPPERS {
        match (headed(words), enclosed(words)) {
            (Some((Head::Polynomial, _)), _) | (None, None) => return false,
            (Some((_, rest)), _) if enclosed(rest).is_some() => return true,
            (Some((_, rest)), _) => words = rest,
            (_, Some((open, inside))) => {
                return !open.is('(') || outermost(inside).any(|at| inside[at].is(','));
            }
        }
    }
    false
}

impl Frame<'_> {
    fn fault(&self, word: &Word, cause: impl Display) -> Error {
        fault_in(self.name, word.line, cause)
    }

    fn check_brackets(&self, words: &[Word]) -> Result<()> {
        let mut open: Vec<&Word> = Vec::new();
        for word in words {
            let closed = CLOSING.iter().position(|&bracket| word.is(bracket));
            if word.is_any(&OPENING) {
                open.push(word);
            } else if let Some(kind) = closed
                && !open.pop().is_some_and(|open| open.is(OPENING[kind]))
            {
                let cause = match word.is('>') {
                    true => "is an inequality, or closes no `<`",
                    false => "closes no bracket of its kind",
                };
                return Err(self.fault(word, format!("{} {cause}", word.token())));
            }
        }
        open.pop().map_or(Ok(()), |word| {
            let cause = format!("{} is not closed: is the file cut off?", word.token());
            Err(self.fault(word, cause))
        })
    }

    /// Sage prints `Ideal (...) of Multivariate Polynomial Ring in x, y over Rational Field`.
    fn without_ring<'w>(&mut self, words: &'w [Word]) -> Result<&'w [Word]> {
        let is = |at: usize, name| words.get(at).and_then(Word::name) == Some(name);
        let start = usize::from(is(0, "Principal"));
        match outermost(words).nth(start + 3) {
            Some(of) if is(of, "of") && (is(start, "Ideal") || is(start, "ideal")) => {
                if let Some(word) = words[of..].iter().find(|word| word.line > words[of].line) {
                    return Err(self.fault(word, "more follows the ideal and its ring"));
                }
                self.list
                    .generators
                    .extend(rings::generators(&words[of..], self.name)?);
                Ok(&words[start..of])
            }
            _ => Ok(words),
        }
    }

    fn unwrap<'w>(&mut self, mut words: &'w [Word], mut place: Place<'w>) -> Result<()> {
        match words {
            [name, sign, rest @ ..]
                if name.name().is_some()
                    && !rest.is_empty()
                    && (sign.is('≔') || sign.is('=') && is_list(rest)) =>
            {
                words = rest;
                match is_list(rest) {
                    true => place.list = name.name(),
                    false => place.label = name.name(),
                }
            }
            [] => return Ok(()),
            _ => {}
        }
        place.depth += 1;
        if place.depth > MAX_WRAPPERS || !is_list(words) && !is_polynomial(words) {
            self.add(words.to_vec(), place);
            return Ok(());
        }
        let (kind, rest) = headed(words).unwrap_or((Head::List, words));
        let Some((open, inside)) = enclosed(rest) else {
            return self.unwrap(rest, place);
        };
        let mut parts = separated(inside);
        if parts.iter().any(|part| part.is_empty()) {
            return Err(self.fault(open, "an entry of this list is missing"));
        }
        place.is_row = open.is('[') && !outermost(inside).any(|at| inside[at].is(','));
        match (kind, &parts[..]) {
            (Head::Equation, [left, right]) => {
                let sign = Word {
                    kind: Kind::Symbol('='),
                    ..right[0]
                };
                self.add([left, &[sign][..], right].concat(), place);
                return Ok(());
            }
            (Head::Equation, _) => return Err(self.fault(open, "an equation has two sides")),
            (Head::Map, [target, _, entries]) => {
                rings::check_module(target, self.name)?;
                parts = vec![entries];
            }
            (Head::Map, _) => return Err(self.fault(open, "expected the matrix of a map")),
            (Head::Polynomial, [entry, ..]) => {
                rings::check_options(&inside[entry.len()..], self.name)?;
                parts.truncate(1);
            }
            (Head::Array, [_, _, ..]) if open.is('(') => {
                let is_size = |part: &[Word]| matches!(part, [size] if size.is_number());
                let list = parts.iter().find(|part| !is_size(part));
                let entries = list.and_then(|list| match enclosed(list)? {
                    (open, inside) if open.is('{') => {
                        separated(inside).into_iter().map(unindexed).collect()
                    }
                    (open, _) => open.is('[').then(|| vec![*list]),
                });
                let cause = "expected the entries of this array; convert it to a list";
                parts = entries.ok_or_else(|| self.fault(open, cause))?;
            }
            _ => {}
        }
        for part in parts {
            self.unwrap(part, place)?;
        }
        Ok(())
    }

    fn add(&mut self, words: Vec<Word>, place: Place) {
        self.list.entries.push(Entry {
            words,
            label: place.label.map(String::from),
            list: place.list.map(String::from),
            is_row: place.is_row,
            follows_line: place.follows_line && place.depth == 1,
        });
    }
}

fn is_polynomial(words: &[Word]) -> bool {
    matches!(headed(words), Some((Head::Polynomial, rest)) if enclosed(rest).is_some())
}

//! Bracketed lists, as Macaulay2, Mathematica, Julia, Python and MATLAB print them.

use anyhow::Result;

use super::complex::midpoints;
use super::fields::split;
use super::names::Names;
use super::record::{Reader, Record};
use super::row::{listed, numbers};
use crate::input::stream::{Mark, Stream, content_lines, is_rule};
use crate::trusted::number::parse::quoted;

/// The longest candidate, in bytes.
const MAX_ENTRY: usize = 16 << 20;

/// What may stand before a bracket: the start of a type's or a constructor's name.
const WORDS: [&str; 16] = [
    "Arblib.",
    "AcbFieldElem",
    "ArbFieldElem",
    "Vector",
    "SVector",
    "Array",
    "Matrix",
    "Complex",
    "Float",
    "BigFloat",
    "Any",
    "array",
    "np.array",
    "numpy.array",
    "matrix",
    "point",
];

/// The same, for whole names: a table's title may start as these do.
const NAMES: [&str; 5] = ["Acb", "Arb", "Rational", "Solution", "new Point from"];

#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    /// `{{1, 2}, {3, 4}}`
    Nested,
    /// `[1, 2]` and then `[3, 4]`, with nothing around them.
    Sequence,
    /// `[1 2; 3 4]`, or `[1, 3]` for one variable: the bytes that end a candidate.
    Rows(&'static [u8]),
}

impl Shape {
    /// Entries with names are never rows.
    pub fn of_named_entries(self) -> Self {
        match self {
            Self::Rows(_) => Self::Sequence,
            shape => shape,
        }
    }
}

pub struct List {
    shape: Shape,
    names: Names,
    /// The count in a line such as Julia's `2-element Vector{Vector{ComplexF64}}:`.
    count: Option<u64>,
    entry: String,
}

/// Advances to the next bracket, separator or line end, and returns it with the text before it.
/// Comments and rules are left out.
pub fn piece(stream: &mut Stream) -> Result<Option<(&str, u8)>> {
    let is_stop = |byte: &u8| {
        matches!(
            byte,
            b'[' | b']' | b'{' | b'}' | b'(' | b')' | b',' | b';' | b'\n' | b'\r' | b'#' | b'%'
        )
    };
    let Some(stop) = stream.advance(|bytes| bytes.iter().position(is_stop))? else {
        return Ok(None);
    };
    if let b'#' | b'%' = stop {
        stream.drop_rest_of_line()?;
        return Ok(Some((stream.text(), b'\n')));
    }
    if stop == b'(' && stream.drop_comment()? {
        return Ok(Some((stream.text(), b'\n')));
    }
    let text = stream.text();
    Ok(Some((
        if stop == b'\n' && is_rule(text) {
            ""
        } else {
            text
        },
        stop,
    )))
}

/// Appends to `entry` up to one of `ends` or a closing bracket at this level, which it returns.
fn gather(stream: &mut Stream, ends: &[u8], entry: &mut String) -> Result<u8> {
    let mut depth = 0u64;
    while let Some((text, stop)) = piece(stream)? {
        entry.push_str(text);
        match stop {
            b']' | b'}' | b')' if depth == 0 => return Ok(stop),
            _ if depth == 0 && ends.contains(&stop) => return Ok(stop),
            b']' | b'}' | b')' => depth -= 1,
            b'[' | b'{' | b'(' => depth += 1,
            _ => {}
        }
        match stop {
            // Mathematica continues a long number on the next line.
            b'\n' if entry.ends_with('\\') => drop(entry.pop()),
            b'\n' => entry.push(' '),
            _ => entry.push(stop.into()),
        }
        if entry.len() > MAX_ENTRY {
            return Err(
                stream.fault("a candidate is beyond the limit of 16 MiB: is a bracket missing?")
            );
        }
    }
    Err(stream.fault("a bracket is not closed: is the file cut off?"))
}

/// Advances over the bracket that closes the one just opened.
fn pass_brackets(stream: &mut Stream) -> Result<()> {
    gather(stream, &[], &mut String::new()).map(drop)
}

/// Advances over separators, type names and `name =` to the next bracket of a list.
fn next_bracket(stream: &mut Stream) -> Result<Option<u8>> {
    while let Some((text, stop)) = piece(stream)? {
        let text = text.trim();
        let word = match text.split_once('=') {
            Some(("dtype", _)) => "",
            Some((name, word))
                if !name.trim().contains(' ')
                    && !name.starts_with(|c: char| c.is_ascii_digit()) =>
            {
                word.trim()
            }
            _ => text.trim_matches([':', '\u{1a}']),
        };
        let is_known = NAMES.contains(&word)
            || WORDS.iter().any(|known| word.starts_with(known)) && !word.contains([' ', '=']);
        match stop {
            b'[' if word == "Out" => pass_brackets(stream)?,
            b'[' | b'(' if word == "Complex" || word == "ComplexF64" && stop == b'(' => {
                return Err(stream.fault("expected a candidate in brackets, found a number"));
            }
            _ if !(word.is_empty() || is_known && b"[{(".contains(&stop)) => {
                let cause = format!("expected a candidate in brackets, found {}", quoted(text));
                return Err(stream.fault(cause));
            }
            // The parameters of a Julia type.
            b'{' if word.starts_with(char::is_uppercase) => pass_brackets(stream)?,
            b'(' if is_known => {}
            b'[' | b'{' | b'(' | b']' | b'}' => return Ok(Some(stop)),
            _ => {}
        }
    }
    Ok(None)
}

/// Passes over the line in which Julia announces a vector, and returns the count in it.
fn banner(stream: &mut Stream) -> Result<Option<u64>> {
    let head = stream.head()?;
    let first = content_lines(&head)
        .next()
        .filter(|line| line.ends_with(':'));
    if first.is_some() {
        stream.next_content()?;
    }
    Ok(first.and_then(|line| line.split_once("-element")?.0.parse().ok()))
}

/// Whether these are the coordinates `(re, im)` of one candidate, as bertini2 prints them: no comma is
/// between them. Two such pairs with nothing after them are also a list of two real candidates.
fn is_column_of_pairs(body: &str, has_more: bool, variables: Option<&[String]>) -> bool {
    let pairs = split(body, b' ');
    let is_pair = |pair: &&str| {
        pair.starts_with('(') && pair.ends_with(')') && pair.matches(',').count() == 1
    };
    pairs.iter().all(is_pair)
        && variables.is_some_and(|all| all.len() == pairs.len() && (has_more || all.len() > 2))
}

/// Whether `head` is a whole list that is also bertini2's form of one candidate.
pub fn may_be_one_candidate(head: &str, variables: &[String]) -> bool {
    let text = content_lines(head).collect::<Vec<_>>().join(" ");
    let body = text
        .strip_prefix('[')
        .and_then(|rest| rest.strip_suffix(']'));
    variables.len() == 2 && body.is_some_and(|body| is_column_of_pairs(body, true, Some(variables)))
}

/// The shape of the list that `head` starts, if it starts one. Without `variables`, its rows may have
/// any length.
pub fn shape(head: &str, variables: Option<&[String]>) -> Option<Shape> {
    let head = &*midpoints(head);
    let dimension = variables.map(<[String]>::len);
    let open = || {
        let mut stream = Stream::from_text(head);
        banner(&mut stream).ok()?;
        let bracket = next_bracket(&mut stream).ok()??;
        Some((stream, bracket))
    };
    let ((mut stream, bracket), mut body) = (open()?, String::new());
    let is_closed = gather(&mut stream, &[], &mut body).is_ok();
    let has_commas = split(&body, b',').len() > 1;
    if bracket == b'(' {
        // Otherwise these are the brackets of one complex number in a table.
        let ends_line = stream
            .next_line()
            .is_ok_and(|more| !more || stream.text().trim_matches([' ', ',']).is_empty());
        return (has_commas && ends_line && dimension != Some(1)).then_some(Shape::Sequence);
    }
    let has_more = is_closed && !matches!(next_bracket(&mut stream), Ok(None));
    let starts = |word| {
        content_lines(head)
            .next()
            .is_some_and(|line| line.starts_with(word))
    };
    if starts("Solution(")
        || starts("new Point")
        || starts("point") && has_more
        || is_column_of_pairs(&body, has_more, variables)
    {
        return Some(Shape::Sequence);
    }
    let (mut inner, mut first) = (open()?.0, String::new());
    match next_bracket(&mut inner) {
        Ok(Some(b'(')) if gather(&mut inner, b",", &mut first).ok() != Some(b',') => {}
        Ok(Some(_)) => return Some(Shape::Nested),
        _ => {}
    }
    if has_more {
        return Some(Shape::Sequence);
    }
    let Some(variables) = variables else {
        let is_one_row = has_commas && !is_closed && !body.contains(';');
        return Some(if is_one_row {
            Shape::Sequence
        } else {
            Shape::Rows(b";\n")
        });
    };
    if variables.len() == 1 {
        return Some(Shape::Rows(match (body.contains(';'), has_commas) {
            (true, _) => b";\n",
            (false, true) => b",",
            (false, false) => b"\n",
        }));
    }
    let (mut inner, mut first) = (open()?.0, String::new());
    while first.trim().is_empty() && gather(&mut inner, b";\n", &mut first).is_ok() {}
    let is_row = listed(&first, &Names::new(variables)).is_ok();
    Some(if is_row && !matches!(next_bracket(&mut inner), Ok(None)) {
        Shape::Rows(b";\n")
    } else {
        Shape::Sequence
    })
}

impl List {
    pub fn start(stream: &mut Stream, shape: Shape, variables: &[String]) -> Result<Self> {
        let count = banner(stream)?;
        if shape != Shape::Sequence {
            next_bracket(stream)?;
        }
        Ok(Self {
            shape,
            names: Names::new(variables),
            count,
            entry: String::new(),
        })
    }

    /// What is between the brackets of the entry at position `index`, or `None` after the last.
    pub fn next_text(&mut self, stream: &mut Stream, index: u64) -> Result<Option<&str>> {
        match (self.next_entry(stream)?, self.count) {
            (true, _) => Ok(Some(&self.entry)),
            (false, Some(count)) if count != index => Err(stream.fault(format!(
                "the list ends after {index} of its {count} candidates"
            ))),
            (false, _) => Ok(None),
        }
    }

    /// Reads the next candidate's text into `entry`; false after the last.
    fn next_entry(&mut self, stream: &mut Stream) -> Result<bool> {
        self.entry.clear();
        if let Shape::Rows(ends) = self.shape {
            loop {
                let end = gather(stream, ends, &mut self.entry)?;
                match (self.entry.trim().is_empty(), ends.contains(&end)) {
                    (true, true) => {}
                    (true, false) => break,
                    (false, true) => return Ok(true),
                    (false, false) => {
                        // The closing bracket is left for the next call.
                        let mark = stream.mark();
                        stream.go_to(Mark {
                            offset: mark.offset - 1,
                            ..mark
                        })?;
                        return Ok(true);
                    }
                }
            }
        } else {
            match (next_bracket(stream)?, self.shape) {
                (Some(b'[' | b'{' | b'('), _) => {
                    return gather(stream, &[], &mut self.entry).map(|_| true);
                }
                (None, Shape::Sequence) => return Ok(false),
                (None, _) => {
                    return Err(stream.fault("the list is not closed: is the file cut off?"));
                }
                (Some(_), Shape::Sequence) => {
                    return Err(stream.fault("a bracket closes that was never opened"));
                }
                (Some(_), _) => {}
            }
        }
        match next_bracket(stream)? {
            None => Ok(false),
            Some(_) => Err(stream
                .fault("more follows the end of the list; a file holds one list of candidates")),
        }
    }
}

/// The coordinates in Macaulay2's `point {{1, 2}}` and `new Point from {Coordinates => {1, 2}, ...}`.
fn coordinates(entry: &str) -> &str {
    let entry = entry.trim();
    let keyed = entry.strip_prefix("Coordinates => {");
    let keyed = keyed.and_then(|rest| Some(rest.split_once('}')?.0));
    let inner = entry
        .strip_prefix('{')
        .and_then(|rest| rest.strip_suffix('}'));
    keyed
        .or(inner)
        .filter(|inner| !inner.contains('{'))
        .unwrap_or(entry)
}

impl Reader for List {
    fn read(&mut self, stream: &mut Stream, index: u64) -> Result<Option<Record>> {
        if self.next_text(stream, index)?.is_none() {
            return Ok(None);
        }
        if self.shape == Shape::Rows(b"\n") && numbers(&self.entry, b' ', 1).len() > 1 {
            return Err(stream.fault("these numbers could be several candidates or the parts of one; put commas between candidates"));
        }
        let point = listed(coordinates(&self.entry), &self.names);
        Ok(Some(point.map_err(|error| stream.fault(error))?.into()))
    }

    fn skip(&mut self, stream: &mut Stream, _: u64) -> Result<()> {
        self.next_entry(stream).map(drop)
    }
}

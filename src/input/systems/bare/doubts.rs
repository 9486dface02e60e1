//! What could be read in two ways in a bare list, and is therefore refused.

use anyhow::Result;

use crate::input::recipes::FLAT_PRINTING;
use crate::input::systems::lexer::{Token, Word, fault_in};
use crate::input::systems::notation::frame::{Entry, outermost};
use crate::input::systems::notation::transcript::{Transcript, is_raised};
use crate::input::systems::scope::Scope;
use crate::trusted::number::parse::quoted;

/// Oscar and Nemo name the ring only in the type of a vector's elements.
pub fn about_types(text: &str, name: &str, first_line: u64) -> Result<()> {
    let is_foreign = |word: &&str| {
        let starts = ["fp", "fq", "gfp", "nmod", "zzmod", "padic", "qadic"];
        (word.ends_with("Elem") || word.ends_with("_mpoly"))
            && starts
                .iter()
                .any(|start| word.to_lowercase().starts_with(start))
    };
    for (number, line) in (first_line..).zip(text.lines()) {
        if let Some(word) = line
            .split(|c: char| !c.is_alphanumeric() && c != '_')
            .find(is_foreign)
        {
            let cause = "is no ring of complex polynomials; only characteristic 0 can be certified";
            return Err(fault_in(name, number, format!("{} {cause}", quoted(word))));
        }
    }
    Ok(())
}

pub fn about_lines(transcript: &Transcript, name: &str) -> Result<()> {
    for (number, line) in &transcript.lines {
        if line.contains('\u{1b}') {
            let cause =
                "this line has a terminal's colour codes; print to a file, not to the screen";
            return Err(fault_in(name, *number, cause));
        }
        let cause = if is_raised(line) {
            "this line may hold the exponents, indices or fractions of its neighbour"
        } else if line.starts_with(['|', '⎡', '⎢']) {
            "this is a matrix as it is displayed"
        } else {
            continue;
        };
        return Err(fault_in(name, *number, format!("{cause}; {FLAT_PRINTING}")));
    }
    Ok(())
}

/// Whether a number could as well be a product: `2e1` where `e1` is a name, or `3d-1`.
fn may_be_product(number: &str, scope: &Scope) -> bool {
    let Some(at) = number.find(char::is_alphabetic) else {
        return false;
    };
    let (mantissa, tail) = number.split_at(at);
    tail.starts_with(['d', 'D'])
        || tail.split(['+', '-']).next() == Some(tail) && scope.knows(tail)
        || !mantissa.contains('.') && scope.knows(&tail[..1])
}

fn about_words<'a>(entry: &'a Entry, scope: &Scope) -> Option<(&'a Word, String)> {
    let words = &entry.words;
    for (at, word) in words.iter().enumerate() {
        if let Token::Number(number) = word.token()
            && may_be_product(number, scope)
        {
            let cause = "could be one number or a product; write `*`, or the power as `*10^k`";
            return Some((word, format!("{} {cause}", quoted(number))));
        }
        if word.is('-') && words.get(at + 1).is_some_and(|w| w.is_any(&['+', '-'])) {
            let cause = format!("`-` before a sign may be the bar of a fraction; {FLAT_PRINTING}");
            return Some((word, cause));
        }
    }
    let starts_entry = |&at: &usize| {
        let has_sign = words[at].is_any(&['+', '-']) && !words[at].is_attached;
        let follows_operand = !words[at - 1].is_any(&['+', '-', '*', '/', '^', '=']);
        has_sign && follows_operand && words.get(at + 1).is_some_and(|w| w.is_attached)
    };
    // A list with one variable has one entry, and needs no comma.
    let at = outermost(words).skip(1).find(starts_entry);
    let at = at.filter(|_| entry.is_row && scope.definition.variables.len() > 1)?;
    let cause = "this sign could start another entry; put commas between the entries";
    Some((&words[at], cause.into()))
}

pub fn about_entries(entries: &[Entry], scope: &Scope, name: &str) -> Result<()> {
    let is_too_long = entries.len() > scope.definition.variables.len();
    for entry in entries {
        // Programs start an expression with `-x`, but never with `- x` or `+x`. If each line is needed
        // for the system to be square, none continues another.
        let may_continue = match &entry.words[..] {
            [sign, next, ..] if sign.is('-') => {
                is_too_long || !next.is_attached || entry.words.iter().all(|w| w.name().is_none())
            }
            words => words[0].is('+'),
        };
        if entry.follows_line && may_continue {
            let cause = "this line could be an equation or continue the one before; put commas \
                         between the equations";
            return Err(fault_in(name, entry.words[0].line, cause));
        }
        if let Some((word, cause)) = about_words(entry, scope) {
            return Err(fault_in(name, word.line, cause));
        }
    }
    Ok(())
}

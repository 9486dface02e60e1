//! What could be read in two ways in a bare list, and is therefore refused.

use anyhow::Result;

use crate::input::recipes::FLAT_PRINTING;
use crate::input::systems::lexer::{Token, Word, fault_in};
use crate::input::systems::notation::frame::{Entry, outermost};
use crate::input::systems::notation::transcript::{Transcript, is_above, is_raised};
use crate::input::systems::scope::Scope;
use crate::trusted::number::parse::quoted;

/// Whether a text is a variable or a parameter, as it was given or as the list spells it.
type IsName<'a> = &'a dyn Fn(&str) -> bool;

/// `text` is what `transcript` was made from, and starts at `first_line`.
pub fn about_lines(transcript: &Transcript, text: &str, name: &str, first_line: u64) -> Result<()> {
    let (lines, raw) = (&transcript.lines, Vec::from_iter(text.lines()));
    for (at, (number, line)) in lines.iter().enumerate() {
        let neighbours = &lines[at.saturating_sub(1)..lines.len().min(at + 2)];
        let is_exponent = matches!(raw[(number - first_line) as usize..], [upper, lower, ..] if is_above(upper, lower));
        let cause = if line.contains('\u{1b}') {
            "this line has a terminal's colour codes; print to a file, not to the screen".into()
        } else if is_raised(line)
            && !neighbours
                .iter()
                .any(|line| line.1.contains(char::is_alphabetic))
        {
            "expected an equation, found only numbers; rows of exponents and coefficients are read in alphaCertified's format, \
             which starts with the numbers of variables and of polynomials".into()
        } else if is_raised(line) || is_exponent {
            format!(
                "this line may hold the exponents, indices or fractions of its neighbour; {FLAT_PRINTING}"
            )
        } else if line.starts_with(['|', '⎡', '⎢']) {
            format!("this is a matrix as it is displayed; {FLAT_PRINTING}")
        } else {
            continue;
        };
        return Err(fault_in(name, *number, cause));
    }
    Ok(())
}

/// Whether a number could as well be a product: `2e1` where `e1` is a name, or `3d-1`.
fn may_be_product(number: &str, is_name: IsName) -> bool {
    let Some(at) = number.find(char::is_alphabetic) else {
        return false;
    };
    let (mantissa, tail) = number.split_at(at);
    tail.starts_with(['d', 'D'])
        || tail.split(['+', '-']).next() == Some(tail) && is_name(tail)
        || !mantissa.contains('.') && is_name(&tail[..1])
}

fn about_words<'a>(entry: &'a Entry, scope: &Scope, is_name: IsName) -> Option<(&'a Word, String)> {
    let words = &entry.words;
    for (at, word) in words.iter().enumerate() {
        if let Token::Number(number) = word.token()
            && may_be_product(number, is_name)
        {
            let cause = "could be one number or a product; write `*`, or the power as `*10^k`";
            return Some((word, format!("{} {cause}", quoted(number))));
        }
        if let Some(unit) = words
            .get(at + 1)
            .filter(|next| word.is_number() && next.is_attached)
            .and_then(Word::name)
            && matches!(unit, "i" | "j" | "im")
            && is_name(unit)
        {
            let number = quoted(&(word.text() + unit));
            let cause = format!(
                "{number} could be an imaginary number or a multiple of `{unit}`; write `*{unit}` for the one, and `*I` for the other"
            );
            return Some((word, cause));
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

/// Returns a warning, if there is cause for one.
pub fn about_entries(
    entries: &[Entry],
    scope: &Scope,
    is_name: IsName,
    name: &str,
) -> Result<Option<String>> {
    let is_square = entries.len() <= scope.definition.variables.len();
    let mut warning = None;
    for entry in entries {
        // No program starts an expression with `+x`, and only MATLAB with `- x`. If each line is needed
        // for the system to be square, none continues another.
        let fault = |cause| fault_in(name, entry.words[0].line, cause);
        let is_needed = is_square && entry.words.iter().any(|w| w.name().is_some());
        match &entry.words[..] {
            _ if !entry.follows_line => {}
            [sign, ..] if sign.is('+') || sign.is('-') && !is_needed => {
                return Err(fault(
                    "this line could be an equation or continue the one before; put commas between the equations",
                ));
            }
            [sign, next, ..] if sign.is('-') && !next.is_attached => {
                let cause = "this line is read as an equation, and not as the rest of the one before, since the system is square only so";
                warning.get_or_insert_with(|| fault(cause).to_string());
            }
            _ => {}
        }
        if let Some((word, cause)) = about_words(entry, scope, is_name) {
            return Err(fault_in(name, word.line, cause));
        }
    }
    Ok(warning)
}

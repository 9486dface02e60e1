//! Recognises the format of a system, and builds the system from what its reader finds.

mod alphacertified;
mod bare;
mod bertini;
mod calls;
mod expression;
mod family;
mod lexer;
mod misreadings;
mod msolve;
mod native;
mod notation;
mod parameters;
mod phcpack;
mod printed;
mod products;
mod questions;
mod rounding;
mod scope;
mod text;
mod values;

use std::path::Path;

use anyhow::{Result, ensure};

use super::SystemOptions;
use super::points::{is_main_data, listed_names};
use super::recipes::{Advice, FLAT_PRINTING, Role};
use super::stream::{Stream, content_lines};
use crate::trusted::number::parse::{quoted, scalar};
use crate::trusted::system::{Printer, System};
pub use bare::Order;
use lexer::{Lexer, Token};
use notation::transcript::is_raised;
use parameters::Parameters;
pub use scope::MAX_VARIABLES;
use text::{Reading, Text};
pub use values::number;

/// The longest system, in bytes after decompression.
const MAX_TEXT: usize = 1 << 30;

#[derive(Clone, Copy, PartialEq)]
enum Format {
    Native,
    Phcpack { equations: usize },
    AlphaCertified,
    Bertini,
    Msolve,
    Printed,
    Bare,
}

/// `folder` holds the file, and with it Bertini's parameter files.
pub fn read(stream: &mut Stream, folder: Option<&Path>, options: &SystemOptions) -> Result<System> {
    read_ordered(stream, folder, options, &mut |_| Ok(None))
}

/// The same. If neither the file nor the options say what the variables are, `header` is asked.
pub fn read_ordered(
    stream: &mut Stream,
    folder: Option<&Path>,
    options: &SystemOptions,
    header: Order,
) -> Result<System> {
    let parameters = Parameters::new(options)?;
    let advice = Advice::new(stream, Role::System)?;
    let given = listed_names(&options.variables)?;
    let order = &mut |names: &[String]| match [&given, &options.last_resort_variables] {
        [known, _] | [_, known] if !known.is_empty() => Ok(Some(known.clone())),
        _ => header(names),
    };
    let system = read_text(stream, folder, options, parameters, order);
    let system = system.map_err(|error| advice.added_to(error))?;
    ensure!(
        given.is_empty() || given == system.variables,
        "{}: the file has its own variables, {}, and --variables gives {}; leave the option out",
        stream.name,
        system.variables.join(", "),
        given.join(", ")
    );
    Ok(system)
}

fn read_text(
    stream: &mut Stream,
    folder: Option<&Path>,
    options: &SystemOptions,
    mut parameters: Parameters,
    order: Order,
) -> Result<System> {
    let format = recognise(stream, !options.variables.is_empty())?;
    let first_line = stream.mark().lines + 1;
    let text = &load(stream, format)?;
    let text = Text {
        format,
        text,
        name: &stream.name.clone(),
        first_cleaned: stream.first_cleaned,
        first_line,
        folder,
        options,
    };
    let Reading {
        mut scope,
        mut provenance,
        may_be_copy,
        place,
    } = text.read(&mut parameters, order, &|_| {})?;
    let family = options
        .family
        .as_ref()
        .map(|kind| family::read(&text, kind, &scope, &place, &mut provenance.warnings));
    scope.rounding.is_lossy |= match may_be_copy {
        Some(phcpack::Printed::Surely) => true,
        Some(phcpack::Printed::IfTimed) => stream.find_line("TIMING INFORMATION")?.is_some(),
        None => false,
    };
    let displayed = parameters.are_displayed.then_some(Printer::Unknown);
    provenance.rounded_by = displayed.or(scope.rounding.printer());
    let originals = options
        .is_for_other_tool
        .then(|| text.originals(&scope, &mut parameters));
    provenance.assumed_parameters = parameters.resorted.into_inner().into_iter().collect();
    if options.is_for_other_tool && !std::mem::take(&mut scope.definition.questions).is_empty() {
        provenance.warnings.push(format!(
            "{place}: `count` and `conjugate` are for `certify`; here they are left out, and \"real\" has its usual meaning"
        ));
    }
    let mut definition = scope.finish(place.clone(), provenance);
    if options.overdetermined {
        definition.square_up()?;
    }
    let mut system = System::new(definition)?;
    system.originals = originals.flatten();
    if let Some(draft) = family {
        ensure!(
            system.overdetermined.is_none(),
            "{place}: this homotopy needs a square system; with further equations, give candidates, --solve or --homotopy polyhedral"
        );
        let tracked = system.tracked()?;
        let mut family = draft?.finish(tracked);
        let warnings = family.trim_products().into_iter();
        system
            .provenance
            .warnings
            .extend(warnings.map(|text| format!("{place}: {text}")));
        system.family = Some(family);
    }
    Ok(system)
}

/// Leaves `stream` at the start of the system.
fn recognise(stream: &mut Stream, has_variables: bool) -> Result<Format> {
    stream.skip_comments()?;
    let head = stream.head()?;
    if is_main_data(&head) {
        return match stream.find_line("input file needed to reproduce")? {
            Some(_) => Ok(Format::Bertini),
            None => Err(stream.fault("the copy of the input is missing: is the file cut off?")),
        };
    }
    let lines: Vec<&str> = content_lines(&head).take(2).collect();
    let is_integers = |line: &&str| {
        line.split('#')
            .next()
            .unwrap_or_default()
            .split_whitespace()
            .all(|word| word.parse::<u64>().is_ok())
    };
    let lexer = Lexer::new(&head, "", 1, '#');
    let is_counted = lines.first().is_some_and(is_integers);
    let is_whole = head.len() < 1 << 15;
    let has_exponents = matches!(lines[..], [first, second] if is_raised(first)
        && second.contains(char::is_alphabetic)
        && (second.contains("  ") || second.contains('{') || second.starts_with('['))
        && !head.contains(';')
        && (is_whole || second.contains(['{', '='])));
    // PHCpack's count may share its line with the first polynomial, which then ends in `;`.
    let may_be_counted = phcpack::count_shares_line(lexer.clone())
        && (head.contains(';') || !is_whole && !has_variables);
    let has_names = |line: &str| {
        let mut lexer = Lexer::new(line, "", 1, '#');
        let mut tokens =
            std::iter::repeat_with(|| lexer.advance()).take_while(|t| *t != Token::End);
        tokens.any(|token| matches!(token, Token::Name(_)))
    };
    Ok(match lexer.token {
        _ if printed::eat_title(&mut lexer.clone()) => Format::Printed,
        _ if msolve::is_input(lexer.clone()) => Format::Msolve,
        Token::Name(word) if native::is_keyword(word) => Format::Native,
        Token::Name(word) if bertini::is_keyword(word) => Format::Bertini,
        Token::Number(_)
            if lines.len() == 2
                && lines.iter().all(is_integers)
                && lines[0].contains([' ', '\t']) =>
        {
            Format::AlphaCertified
        }
        _ if alphacertified::is_input(lexer.clone()) => Format::AlphaCertified,
        _ if has_exponents => {
            stream.next_content()?;
            let cause = "this line may hold the exponents of the next";
            return Err(stream.fault(format!("{cause}; {FLAT_PRINTING}")));
        }
        Token::Number(count)
            if (is_counted || may_be_counted)
                && !lines.get(1).is_some_and(|line| is_point(line)) =>
        {
            Format::Phcpack {
                equations: count.parse().unwrap_or(0),
            }
        }
        _ if !is_counted && content_lines(&head).any(has_names) => Format::Bare,
        _ => {
            stream.next_content()?;
            return Err(stream.fault(format!(
                "expected a system, found {}; our own format starts like `variables x, y;`",
                if lines.is_empty() {
                    "nothing".into()
                } else {
                    quoted(stream.text())
                }
            )));
        }
    })
}

/// Whether a line is `re im`, as in a file of candidates given in the system's place.
fn is_point(line: &str) -> bool {
    let words: Vec<&str> = line.split_whitespace().take(3).collect();
    matches!(words[..], [re, im] if !im.starts_with(['+', '-']) && scalar(re).is_ok() && scalar(im).is_ok())
}

/// The text of the system. A PHCpack file is read only to just after it, since millions of
/// solutions may follow.
fn load(stream: &mut Stream, format: Format) -> Result<String> {
    let (mut text, mut statements) = (String::new(), 0);
    while stream.next_line()? {
        if text.len() > MAX_TEXT {
            return Err(stream.fault("the system is beyond the limit of 1 GiB"));
        }
        text.extend([stream.text(), "\n"]);
        if let (Format::Phcpack { equations }, Some(line)) =
            (format, content_lines(stream.text()).next())
        {
            if statements >= equations {
                break;
            }
            statements += line
                .split('#')
                .next()
                .unwrap_or_default()
                .matches(';')
                .count();
        }
    }
    Ok(text)
}

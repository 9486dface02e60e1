//! A bare list of expressions or equations, which declares neither variables nor parameters.

mod doubts;
mod naming;

use anyhow::{Result, anyhow};

use super::lexer::{Lexer, Token, fault_in};
use super::notation::frame::{self, Entry, List};
use super::notation::monomials;
use super::notation::products::{Factors, marked};
use super::notation::transcript::Transcript;
use super::parameters::Parameters;
use super::rounding::{Printing, Rounding};
use super::scope::Scope;
use crate::trusted::number::parse::quoted;
use crate::trusted::system::expression::Graph;
use naming::Naming;

/// Finds the variables, in order, among the names that it is given.
pub type Order<'a> = &'a mut dyn FnMut(&[String]) -> Result<Option<Vec<String>>>;

/// What a list shows of the way in which it was printed.
pub fn rounding(text: &str) -> Rounding {
    let has = |part| text.contains(part);
    // A vector that Julia displays, with an entry to a line, has short numbers.
    let mut rounding = Rounding::of(match () {
        _ if has("-element ") => Printing::Unknown,
        _ if text.trim_start().starts_with("Expression[") => Printing::SymEngine,
        _ if monomials::is_printed(text) && (has(" Float64}[") || has(" ComplexF64}[")) => {
            Printing::RoundTrip
        }
        _ => Printing::Unknown,
    });
    // Macaulay2 rounds the floats of such a ring even to integers, unless it marks their precision.
    rounding.is_lossy = (has("RR_") || has("CC_")) && (has("map(") || has(" : Ideal of "));
    rounding
}

/// `name` is the file's. Returns the warnings.
pub fn read(
    (text, name, first_line): (&str, &str, u64),
    scope: &mut Scope,
    parameters: &Parameters,
    order: Order,
) -> Result<Vec<String>> {
    let transcript = Transcript::new(text, name, first_line)?;
    doubts::about_lines(&transcript, text, name, first_line)?;
    let List {
        mut entries,
        generators,
    } = frame::list(&transcript, name)?;
    drop(transcript);
    if entries.is_empty() {
        return Err(fault_in(name, first_line, "the list has no equations"));
    }
    let mut naming = Naming::new(&mut entries, parameters, name, monomials::is_printed(text));
    let variables = order(&naming.possible_variables())?;
    let mut warnings = match declare(&mut naming, variables, &generators, scope) {
        Ok(warnings) => warnings,
        // No name that the user could give mends a file that is no list.
        Err(error) => return Err(syntax_error(&naming, text.len()).unwrap_or(error)),
    };
    let is_name = |text: &str| scope.knows(text) || naming.replaced.contains(text);
    warnings.extend(doubts::about_entries(
        naming.entries(),
        scope,
        &is_name,
        name,
    )?);
    read_entries(&entries, scope, name).map(|()| warnings)
}

fn declare(
    naming: &mut Naming,
    variables: Option<Vec<String>>,
    generators: &[String],
    scope: &mut Scope,
) -> Result<Vec<String>> {
    let Some(variables) = variables else {
        return Err(naming.fault(naming.lacks_order(scope)));
    };
    naming.settle(&variables)?;
    for variable in &variables {
        scope
            .add_variable(variable)
            .map_err(|error| naming.fault(error))?;
    }
    let warnings = naming.declare_parameters(scope, generators)?;
    match naming.absent(&variables) {
        Some(absent) => {
            Err(naming.fault(format!("the variable {} is in no equation", quoted(absent))))
        }
        None => Ok(warnings),
    }
}

/// What is wrong with the entries even if every name in them is a variable.
fn syntax_error(naming: &Naming, text_length: usize) -> Option<anyhow::Error> {
    let mut scope = Scope::new(Graph::default(), text_length, false);
    (scope.has_julias_numbers, scope.has_functions) = (true, true);
    for name in naming.unknowns(&scope)? {
        scope.add_variable(&name).ok()?;
    }
    let error = read_entries(naming.entries(), &mut scope, naming.file).err()?;
    Some(anyhow!(
        "{error:#} (the file starts like no format that declares its variables, so it is read as a bare list of equations)"
    ))
}

fn read_entries(entries: &[Entry], scope: &mut Scope, name: &str) -> Result<()> {
    for entry in entries {
        let factors = match entry.is_row {
            true => Factors::Attached,
            false => Factors::Spaced,
        };
        let words = marked(&entry.words, factors, scope);
        let mut lexer = Lexer::of_words(&words, name);
        scope.read_equation(&mut lexer)?;
        if lexer.token != Token::End {
            return Err(lexer.expected("an operator or `,`"));
        }
    }
    Ok(())
}

//! A bare list of expressions or equations, which declares neither variables nor parameters.

mod doubts;
mod naming;

use anyhow::Result;

use super::lexer::{Lexer, Token, fault_in};
use super::notation::frame::entries;
use super::notation::products::{Factors, marked};
use super::notation::transcript::Transcript;
use super::parameters::Parameters;
use super::scope::Scope;
use crate::trusted::number::parse::quoted;
use naming::Naming;

/// Finds the variables, in order, among the names that it is given.
pub type Order<'a> = &'a mut dyn FnMut(&[String]) -> Result<Option<Vec<String>>>;

/// `name` is the file's. Returns a warning, if there is cause for one.
pub fn read(
    (text, name, first_line): (&str, &str, u64),
    scope: &mut Scope,
    parameters: &Parameters,
    order: Order,
) -> Result<Option<String>> {
    doubts::about_types(text, name, first_line)?;
    let transcript = Transcript::new(text, name, first_line)?;
    doubts::about_lines(&transcript, name)?;
    let mut entries = entries(&transcript, name)?;
    drop(transcript);
    let Some(line) = entries.first().map(|entry| entry.words[0].line) else {
        return Err(fault_in(name, first_line, "the list has no equations"));
    };
    let fault = |cause| fault_in(name, line, cause);

    let mut naming = Naming::new(&mut entries, parameters);
    let Some(variables) = order(&naming.possible_variables())? else {
        return Err(fault(naming.lacks_order(scope)));
    };
    naming.settle(&variables);
    for variable in &variables {
        scope
            .add_variable(variable)
            .map_err(|error| fault(format!("{error:#}")))?;
    }
    let warning = naming.declare_parameters(scope, name)?;
    if let Some(absent) = naming.absent(&variables) {
        let absent = quoted(absent);
        return Err(fault(format!("the variable {absent} is in no equation")));
    }

    doubts::about_entries(&entries, scope, name)?;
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
    Ok(warning)
}

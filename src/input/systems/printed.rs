//! A `System` as HomotopyContinuation.jl prints it: a header, and then one expression to a line.

use anyhow::Result;

use super::lexer::{Lexer, Token};
use super::parameters::Parameters;
use super::scope::Scope;

/// Passes over the first line's words, and says whether they are those of a printed system.
pub fn eat_title(lexer: &mut Lexer) -> bool {
    if let Token::Name("Compiled" | "Interpreted") = lexer.token {
        lexer.advance();
        lexer.eat(':');
    }
    ["System", "of", "length"]
        .iter()
        .all(|&word| lexer.advance() == Token::Name(word))
}

/// The names after `COUNT KIND:`, if the line starts so, each with whether a square bracket opens a group at it.
fn declared<'a>(mut line: Lexer<'a>, kind: &str) -> Result<Option<Vec<(bool, &'a str)>>> {
    let Ok(count) = line.count("") else {
        return Ok(None);
    };
    if line.advance() != Token::Name(kind) {
        return Ok(None);
    }
    if line.eat('(') {
        line.count("the number of groups")?;
        line.name()?;
        line.expect(')')?;
    }
    line.expect(':')?;
    let mut names = Vec::new();
    while line.token != Token::End {
        names.push((line.eat('['), line.name()?));
        line.eat(']');
        if line.token != Token::End {
            line.expect(',')?;
        }
    }
    if names.len() as u64 != count {
        return Err(line.fault(format!(
            "this line announces {count} {kind} but names {}",
            names.len()
        )));
    }
    Ok(Some(names))
}

/// `lines` are those that have a token, and the first is the title.
pub fn read(lines: Vec<Lexer>, scope: &mut Scope, parameters: &Parameters) -> Result<()> {
    let mut lines = lines.into_iter().peekable();
    let Some(mut title) = lines.next() else {
        return Ok(());
    };
    eat_title(&mut title);
    let length = title.count("the number of equations")?;

    let line = lines.next().unwrap_or_else(|| title.clone());
    let variables = declared(line.clone(), "variables")?
        .ok_or_else(|| line.fault("expected a line like `2 variables: x, y` after the title"))?;
    for (opens_group, name) in variables {
        let index = scope
            .add_variable(name)
            .map_err(|error| line.fault(error))?;
        match scope.affine_groups.last_mut() {
            Some(group) if !opens_group => group.push(index),
            _ => scope.affine_groups.push(vec![index]),
        }
    }
    if let Some(line) = lines.peek().cloned()
        && let Some(names) = declared(line.clone(), "parameters")?
    {
        lines.next();
        for (position, (_, name)) in names.into_iter().enumerate() {
            let value = parameters.value(name, Some(position), None);
            let value = value.ok_or_else(|| line.fault(parameters.missing(name, "")))?;
            scope
                .add_parameter(name, value)
                .map_err(|error| line.fault(error))?;
        }
    }

    for mut line in lines {
        scope.read_equation(&mut line)?;
        if line.token != Token::End {
            return Err(line.expected("an operator or the end of the line"));
        }
    }
    match scope.definition.equations.len() as u64 {
        found if found == length => Ok(()),
        found => Err(title.fault(format!(
            "the title announces {length} equation(s), one to a line, but there are {found}{}",
            if found < length {
                ": is the file cut off?"
            } else {
                ""
            }
        ))),
    }
}

//! A `System` as HomotopyContinuation.jl prints it: a header, and then one expression to a line.

use anyhow::Result;

use super::lexer::{Lexer, Token};
use super::parameters::Parameters;
use super::scope::Scope;

/// Passes over the first line's words, and says whether they are those of a printed system.
pub fn eat_title(lexer: &mut Lexer) -> bool {
    if let Token::Name("Compiled" | "Interpreted" | "Mixed") = lexer.token {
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

/// Refuses a declared name where Julia would print the imaginary unit alike. That is `im`, which has no power, except in
/// an exact number such as `2 - I`, which opens a sum.
fn require_clear_unit(mut line: Lexer, scope: &Scope) -> Result<()> {
    use Token::{End, Name, Number, Symbol};
    if !scope.knows("I") && !scope.knows("im") {
        return Ok(());
    }
    let mut tokens = vec![Symbol('(')];
    while line.token != End {
        tokens.push(line.advance());
    }
    tokens.push(Symbol(')'));
    for at in 1..tokens.len() {
        let is_doubtful = match (&tokens[..at], &tokens[at..]) {
            (_, [Name("im"), next, ..]) => *next != Symbol('^'),
            (
                [before @ .., Number(last), Symbol('+' | '-')],
                [Name("I"), Symbol('+' | '-' | ')'), ..],
            ) => {
                let is_number = |token: &&Token| matches!(token, Number(_) | Symbol('-' | '/'));
                !last.contains(['.', 'e'])
                    && before.iter().rev().find(|token| !is_number(token)) == Some(&Symbol('('))
            }
            _ => false,
        };
        if let (true, Name(name)) = (is_doubtful, tokens[at])
            && scope.knows(name)
        {
            return Err(line.fault(format!(
                "`{name}` is declared, and Julia prints the imaginary unit alike in this place; rename it, or write the \
                 system with the recipe in the manual's docs/recipes.md"
            )));
        }
    }
    Ok(())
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
        require_clear_unit(line.clone(), scope)?;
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

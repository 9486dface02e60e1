//! msolve's input: the variables, the characteristic, and polynomials between commas.

use anyhow::Result;

use super::lexer::{Lexer, Token};
use super::scope::Scope;

/// Whether the text opens with names between commas, and then a number on a line of its own.
pub fn is_input(mut lexer: Lexer) -> bool {
    let mut line = lexer.line;
    while let Token::Name(_) = lexer.token {
        line = lexer.line;
        lexer.advance();
        if !lexer.eat(',') {
            break;
        }
    }
    let is_number = matches!(lexer.token, Token::Number(_)) && lexer.line > line;
    // In a bare list, the number would be the start of an expression.
    let (line, is_zero) = (lexer.line, lexer.advance() == Token::Number("0"));
    is_number && (is_zero || lexer.line > line || lexer.token == Token::End)
}

pub fn read(lexer: &mut Lexer, scope: &mut Scope) -> Result<()> {
    scope.units = &[];
    while let Token::Name(name) = lexer.token {
        scope
            .add_variable(name)
            .map_err(|error| lexer.fault(error))?;
        lexer.advance();
        lexer.eat(',');
    }
    if lexer.token != Token::Number("0") {
        let cause = format!(
            "the characteristic is {}, and only characteristic 0 can be certified",
            lexer.token
        );
        return Err(lexer.fault(cause));
    }
    let line = lexer.line;
    lexer.advance();
    if lexer.line == line && lexer.token != Token::End {
        return Err(lexer.expected("a new line after the characteristic"));
    }
    while lexer.token != Token::End {
        scope.read_equation(lexer)?;
        if !lexer.eat(',') && lexer.token != Token::End {
            return Err(lexer.expected("an operator or `,`"));
        }
    }
    Ok(())
}

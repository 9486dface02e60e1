//! The system at the top of a PHCpack file.

use anyhow::Result;

use super::lexer::{Lexer, Token};
use super::scope::{MAX_VARIABLES, Scope};

/// How sure it is that a system is the copy which PHCpack printed in its output.
pub enum Printed {
    Surely,
    /// It is if the file also reports PHCpack's running times.
    IfTimed,
}

/// Whether a number is spelled as PHCpack prints one that it has rounded.
fn is_rounded(number: &str) -> bool {
    let Some((mantissa, exponent)) = number.split_once('E') else {
        return false;
    };
    mantissa.len() >= 16 && mantissa.find('.') == Some(1) && exponent.starts_with(['+', '-'])
}

/// Whether the text has such a number. One that is near enough to an integer is printed as that integer.
fn shows_rounding(mut lexer: Lexer) -> bool {
    let mut tokens = std::iter::repeat_with(|| lexer.advance()).take_while(|t| *t != Token::End);
    tokens.any(|token| matches!(token, Token::Number(text) if is_rounded(text)))
}

/// `after` is the token that follows the system at `start`. The files of PHCpack's database quote reports too, but
/// there a title comes first.
pub fn may_be_copy(start: Lexer, after: Token) -> Option<Printed> {
    match after {
        Token::End | Token::Name("TITLE") => None,
        Token::Name("ROOT") if shows_rounding(start) => Some(Printed::Surely),
        _ => Some(Printed::IfTimed),
    }
}

/// Whether the text opens with an integer, after which a polynomial could start on the same line.
pub fn count_shares_line(mut lexer: Lexer) -> bool {
    let line = lexer.line;
    lexer.count("").is_ok()
        && lexer.line == line
        && match lexer.token {
            Token::Name(_) | Token::Symbol('+' | '-' | '(') => true,
            Token::Number(_) => {
                lexer.count("").is_err() || lexer.line == line && lexer.token != Token::End
            }
            _ => false,
        }
}

/// Returns the token that follows the system.
pub fn read<'a>(lexer: &mut Lexer<'a>, scope: &mut Scope) -> Result<Token<'a>> {
    lexer.has_dotted_names = true;
    let header = lexer.line;
    let equations = lexer.count("the number of equations")?;
    let mut variables = equations;
    let mut ahead = lexer.clone();
    // A second number that ends the line; otherwise it opens the first polynomial.
    if let (true, Ok(count)) = (ahead.line == header, ahead.count(""))
        && ahead.line > header
    {
        (variables, *lexer) = (count, ahead);
    }
    if equations.max(variables) > MAX_VARIABLES as u64 {
        let cause = format!("the header is beyond the limit of {MAX_VARIABLES} variables");
        return Err(lexer.fault_at(header, cause));
    }
    scope.declares_on_use = true;
    for done in 0..equations {
        if lexer.token == Token::End {
            let cause =
                format!("the file ends after {done} of {equations} polynomials: is it cut off?");
            return Err(lexer.fault(cause));
        }
        scope.read_equation(lexer)?;
        if !lexer.eat(';') {
            return Err(lexer.expected("an operator or `;`"));
        }
    }
    let found = scope.definition.variables.len() as u64;
    // Where the system is not square, that is the better message.
    if found != variables && found == equations {
        let cause =
            format!("the header announces {variables} variables, but the polynomials have {found}");
        return Err(lexer.fault_at(header, cause));
    }
    // Free text follows, where one more polynomial in the same variables means a wrong count.
    scope.declares_on_use = false;
    let (line, after) = (lexer.line, lexer.token);
    if scope.read(lexer).is_ok() && lexer.token == Token::Symbol(';') {
        let cause = format!("the header announces {equations} polynomial(s), but another follows");
        return Err(lexer.fault_at(line, cause));
    }
    Ok(after)
}

//! Input that msolve or PHCpack accepts, and silently takes for another system than it spells.
//!
//! The rules were found by running msolve 0.10.1 and PHCpack 2.4.86.

use std::collections::{BTreeMap, HashSet};

use super::lexer::{Lexer, Token};
use crate::trusted::system::Misreading;

/// `lexer` is at the start of a file with this many equations, which has been read without fault.
pub fn by_phcpack(mut lexer: Lexer, mut equations: usize) -> Option<Misreading> {
    use Token::{End, Name, Number, Symbol};

    lexer.has_dotted_names = true;
    let mut last = [End; 2];
    while equations > 0 && lexer.token != End {
        let cause = match (last, lexer.token) {
            ([_, Number(_) | Name("i" | "I")], Symbol('^')) => {
                "it drops the power of a bare number, so that 2/3^2 is 2/3; write the number's value"
            }
            ([Name(_) | Number(_), Symbol('*')], Symbol('+' | '-')) => {
                "it ends the term at a sign after `*`; put the sign first"
            }
            ([_, Symbol('-')], Symbol('+' | '-')) => {
                "it takes a minus before another sign for the term -1; write one sign"
            }
            ([_, before], Name(name)) if name.starts_with(['e', 'E']) && before != Symbol('*') => {
                "it takes a name that starts with e for a number's exponent; rename the variable"
            }
            (_, Symbol('=')) => "it takes `=` for a part of a name; move all terms to one side",
            _ => "",
        };
        if !cause.is_empty() {
            return Some(Misreading::new("PHCpack", &lexer.place(lexer.line), cause));
        }
        equations -= usize::from(lexer.token == Symbol(';'));
        last = [last[1], lexer.advance()];
    }
    None
}

/// `lexer` is at the start of `text`, which starts at `first_line` and has been read without fault.
/// `cleaned` is a line whose minus signs or spaces were not plain.
pub fn by_msolve(
    mut lexer: Lexer,
    text: &str,
    first_line: u64,
    cleaned: Option<u64>,
) -> Option<Misreading> {
    let spelling = (first_line..).zip(text.lines()).find_map(|(number, line)| {
        let signs = [("**", "`**`"), ("#", "a comment"), ("%", "a comment")];
        let others = ["×", "·", "⋅", "∗"].map(|sign| (sign, "a product without `*`"));
        let found = signs
            .iter()
            .chain(&others)
            .find(|sign| line.contains(sign.0));
        found.map(|sign| (number, sign.1))
    });
    // The characteristic is the first number.
    let (mut is_plain, mut last) = (true, Token::End);
    while !matches!(lexer.token, Token::Number(_) | Token::End) {
        is_plain &= lexer.line == 1;
        last = lexer.advance();
    }
    let header = (!is_plain || lexer.line != 2 || last == Token::Symbol(',')).then_some((
        1,
        "any start but the variables on line 1, with no last comma, and the characteristic on line 2",
    ));
    lexer.advance();
    let cleaned =
        cleaned.map(|line| (line, "a minus sign, space or byte order mark outside ASCII"));
    let (line, what) = spelling.or(cleaned).or(header).or_else(|| {
        let what = expanded_polynomials(&mut lexer).err()?;
        Some((lexer.line, what))
    })?;
    let cause = format!(
        "it cannot read {what}; give it expanded polynomials, with each monomial once and after \
         a coefficient that is an integer or p/q"
    );
    Some(Misreading::new("msolve", &lexer.place(line), &cause))
}

/// Passes over what msolve reads rightly, and names the first thing that it does not.
fn expanded_polynomials(lexer: &mut Lexer) -> Result<(), &'static str> {
    let mut monomials = HashSet::new();
    while lexer.token != Token::End {
        let _ = lexer.eat('+') || lexer.eat('-');
        if !monomials.insert(term(lexer)?) {
            return Err("two terms with the same monomial");
        }
        match lexer.token {
            Token::Symbol('+' | '-') | Token::End => {}
            Token::Symbol(',') => {
                lexer.advance();
                monomials.clear();
            }
            Token::Symbol('/') => return Err("a division outside a term's coefficient"),
            Token::Symbol('^') => return Err("a power of a number"),
            token => return Err(unexpected(token)),
        }
    }
    Ok(())
}

/// The exponents of a term.
fn term<'a>(lexer: &mut Lexer<'a>) -> Result<BTreeMap<&'a str, &'a str>, &'static str> {
    let mut powers = BTreeMap::new();
    if let Token::Number(_) = lexer.token {
        positive_integer(lexer)?;
        if lexer.eat('/') {
            positive_integer(lexer)?;
        }
        if !lexer.eat('*') {
            return Ok(powers);
        }
    }
    loop {
        let name = lexer.name().map_err(|_| unexpected(lexer.token))?;
        let exponent = if lexer.eat('^') {
            positive_integer(lexer)?
        } else {
            "1"
        };
        if powers.insert(name, exponent).is_some() {
            return Err("a repeated factor");
        }
        if !lexer.eat('*') {
            return Ok(powers);
        }
    }
}

/// Its digits, without leading zeros.
fn positive_integer<'a>(lexer: &mut Lexer<'a>) -> Result<&'a str, &'static str> {
    let Token::Number(text) = lexer.token else {
        return Err(unexpected(lexer.token));
    };
    match text.trim_start_matches('0') {
        digits if !digits.bytes().all(|byte| byte.is_ascii_digit()) => Err("a decimal"),
        "" => Err("a coefficient or an exponent of 0"),
        digits => {
            lexer.advance();
            Ok(digits)
        }
    }
}

fn unexpected(token: Token) -> &'static str {
    match token {
        Token::Symbol('(') => "a bracket",
        Token::Symbol('=') => "`=`",
        Token::Number(_) => "a number after the start of a term",
        Token::Name(_) => "a division by a variable",
        _ => "a sign after another operator",
    }
}

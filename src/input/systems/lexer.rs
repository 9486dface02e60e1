//! The tokens of every system format that is written as expressions.

use std::borrow::Cow;
use std::fmt::{self, Display};

use anyhow::{Error, Result, anyhow};
use unicode_normalization::char::is_combining_mark;

use crate::trusted::number::parse::quoted;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Token<'a> {
    Number(&'a str),
    Name(&'a str),
    /// Any other character. `**` is `^`.
    Symbol(char),
    End,
}

impl Display for Token<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(text) | Self::Name(text) => write!(f, "{}", quoted(text)),
            Self::Symbol('\u{fffd}') => {
                write!(f, "a byte that is not UTF-8; save the file as UTF-8")
            }
            Self::Symbol(c) if is_superscript(*c) => write!(f, "`{c}`; write powers with `^`"),
            Self::Symbol(c) if c.is_control() => write!(f, "the character {c:?}"),
            Self::Symbol(c) => write!(f, "`{c}`"),
            Self::End => write!(f, "the end of the input"),
        }
    }
}

/// A token that owns its text, so that it can be rewritten before the grammar sees it.
#[derive(Clone, Debug)]
pub struct Word {
    pub kind: Kind,
    pub line: u64,
    /// Whether no blank stands before it.
    pub is_attached: bool,
}

#[derive(Clone, Debug)]
pub enum Kind {
    Number(Box<str>),
    Name(Box<str>),
    Symbol(char),
}

impl Word {
    pub fn token(&self) -> Token<'_> {
        match &self.kind {
            Kind::Number(text) => Token::Number(text),
            Kind::Name(name) => Token::Name(name),
            Kind::Symbol(symbol) => Token::Symbol(*symbol),
        }
    }

    pub fn text(&self) -> Cow<'_, str> {
        match &self.kind {
            Kind::Number(text) | Kind::Name(text) => Cow::Borrowed(text),
            Kind::Symbol(symbol) => symbol.to_string().into(),
        }
    }

    pub fn is(&self, symbol: char) -> bool {
        self.is_any(&[symbol])
    }

    pub fn is_any(&self, symbols: &[char]) -> bool {
        matches!(&self.kind, Kind::Symbol(symbol) if symbols.contains(symbol))
    }

    pub fn is_number(&self) -> bool {
        matches!(self.kind, Kind::Number(_))
    }

    pub fn name(&self) -> Option<&str> {
        match &self.kind {
            Kind::Name(name) => Some(name),
            _ => None,
        }
    }
}

/// `name` is the file's; it is empty for text that has no place of its own.
pub fn fault_in(name: &str, line: u64, cause: impl Display) -> Error {
    match name {
        "" => anyhow!("{cause:#}"),
        _ => anyhow!("{name}:{line}: {cause:#}"),
    }
}

#[derive(Clone)]
pub struct Lexer<'a> {
    pub token: Token<'a>,
    /// The line of `token`; at the end, that of the last token.
    pub line: u64,
    /// Whether no blank stands before `token`.
    pub is_attached: bool,
    /// What follows `token`: words or text.
    words: &'a [Word],
    rest: &'a str,
    /// The file's name; empty for text that has no place of its own.
    name: &'a str,
    /// What starts a comment after a token. On a line of its own, `#` and `%` both do.
    comment: char,
    /// Whether a name may have a dot in it, as in PHCpack.
    pub has_dotted_names: bool,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str, name: &'a str, first_line: u64, comment: char) -> Self {
        let mut lexer = Self {
            token: Token::End,
            line: first_line,
            is_attached: false,
            words: &[],
            rest: text,
            name,
            comment,
            has_dotted_names: false,
        };
        lexer.advance();
        lexer
    }

    pub fn of_words(words: &'a [Word], name: &'a str) -> Self {
        let mut lexer = Self {
            words,
            ..Self::new("", name, 1, '#')
        };
        lexer.advance();
        lexer
    }

    /// Whether the text that follows has this in it, perhaps in a comment.
    pub fn mentions(&self, text: &str) -> bool {
        self.rest.contains(text)
    }

    pub fn place(&self, line: u64) -> String {
        format!("{}:{line}", self.name)
    }

    pub fn fault_at(&self, line: u64, cause: impl Display) -> Error {
        fault_in(self.name, line, cause)
    }

    pub fn fault(&self, cause: impl Display) -> Error {
        self.fault_at(self.line, cause)
    }

    pub fn expected(&self, what: &str) -> Error {
        self.fault(format_args!("expected {what}, found {}", self.token))
    }

    /// Moves on, and returns the token that was current.
    pub fn advance(&mut self) -> Token<'a> {
        if let [word, words @ ..] = self.words {
            (self.words, self.line, self.is_attached) = (words, word.line, word.is_attached);
            return std::mem::replace(&mut self.token, word.token());
        }
        self.is_attached = true;
        let mut line = self.line;
        let mut opens_line = self.token == Token::End;
        let (token, length) = loop {
            let Some(c) = self.rest.chars().next() else {
                line = self.line;
                break (Token::End, 0);
            };
            let skipped = match c {
                '\n' => {
                    (line, opens_line) = (line + 1, true);
                    1
                }
                _ if c.is_whitespace() || c == '\u{1a}' => c.len_utf8(),
                '#' | '%' if opens_line || c == self.comment => {
                    self.rest.find('\n').unwrap_or(self.rest.len())
                }
                _ => break first_token(self.rest, c, self.has_dotted_names),
            };
            (self.rest, self.is_attached) = (&self.rest[skipped..], false);
        };
        (self.rest, self.line) = (&self.rest[length..], line);
        std::mem::replace(&mut self.token, token)
    }

    pub fn eat(&mut self, symbol: char) -> bool {
        let found = self.token == Token::Symbol(symbol);
        if found {
            self.advance();
        }
        found
    }

    pub fn expect(&mut self, symbol: char) -> Result<()> {
        if self.eat(symbol) {
            Ok(())
        } else {
            Err(self.expected(&format!("`{symbol}`")))
        }
    }

    pub fn name(&mut self) -> Result<&'a str> {
        let Token::Name(name) = self.token else {
            return Err(self.expected("a name"));
        };
        self.advance();
        Ok(name)
    }

    pub fn count(&mut self, what: &str) -> Result<u64> {
        let Token::Number(text) = self.token else {
            return Err(self.expected(what));
        };
        let count = text.parse().map_err(|_| self.expected(what))?;
        self.advance();
        Ok(count)
    }
}

fn first_token(text: &str, first: char, is_dotted: bool) -> (Token<'_>, usize) {
    match text.as_bytes() {
        [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => {
            let length = number_length(text.as_bytes());
            (Token::Number(&text[..length]), length)
        }
        [b'*', b'*', ..] => (Token::Symbol('^'), 2),
        _ if first.is_alphabetic() || matches!(first, '_' | '∂' | '∇') => {
            let length = name_length(text, is_dotted);
            (Token::Name(&text[..length]), length)
        }
        _ if matches!(first, '×' | '·' | '⋅' | '∗') => (Token::Symbol('*'), first.len_utf8()),
        _ => (Token::Symbol(first), first.len_utf8()),
    }
}

/// A number may have Mathematica's or Macaulay2's mark of its precision, and Mathematica's `*^`.
fn number_length(text: &[u8]) -> usize {
    let digits = |from: usize| {
        from + text[from..]
            .iter()
            .take_while(|b| b.is_ascii_digit())
            .count()
    };
    let decimal = |from: usize| match digits(from) {
        point if text.get(point) == Some(&b'.') => digits(point + 1),
        end => end,
    };
    let mut end = decimal(0);
    end = match text[end..] {
        [b'`', b'`', b'-', b'0'..=b'9', ..] => decimal(end + 3),
        [b'`', b'`', b'0'..=b'9', ..] => decimal(end + 2),
        [b'`', ..] => decimal(end + 1),
        // Macaulay2 starts with the point. In Julia, `2.5p1` is a product.
        [b'p', b'0'..=b'9', ..] if text[0] == b'.' => digits(end + 1),
        _ => end,
    };
    match text[end..] {
        [b'*', b'^', b'0'..=b'9', ..] | [b'*', b'^', b'+' | b'-', b'0'..=b'9', ..] => {
            digits(end + 3)
        }
        [b'e' | b'E' | b'd' | b'D', b'0'..=b'9', ..]
        | [b'e' | b'E' | b'd' | b'D', b'+' | b'-', b'0'..=b'9', ..] => digits(end + 2),
        _ => end,
    }
}

pub fn is_superscript(c: char) -> bool {
    matches!(c, '¹' | '²' | '³' | '⁰'..='ⁿ')
}

/// A name may have subscripts, superscripts, accents and primes, and end in an index such as `[1,2]`.
fn name_length(text: &str, is_dotted: bool) -> usize {
    let continues = |c: char| {
        c.is_alphanumeric()
            || is_dotted && c == '.'
            || matches!(c, '_' | '∂' | '∇' | '′'..='‷' | '⁺'..='⁾' | '₊'..='₎')
            || is_combining_mark(c)
    };
    let mut end = text.find(|c| !continues(c)).unwrap_or(text.len());
    while let Some(index) = text[end..].strip_prefix('[') {
        let after = index.trim_start_matches(|c: char| c.is_ascii_digit() || c == ',');
        if after.len() == index.len() || !after.starts_with(']') {
            break;
        }
        end = text.len() - after.len() + 1;
    }
    end
}

//! Tokens in which a name is whole, however its index is written: `x_(1,2)`, `x(1)`, `x[1, 2]`,
//! `Subscript[x, 1]`. Names have no blanks.

use super::heads::takes_arguments;
use crate::input::systems::lexer::{Kind, Lexer, Token, Word};

fn lex(text: &str, line: u64, is_attached: bool, words: &mut Vec<Word>) {
    let mut lexer = Lexer::new(text, "", line, '#');
    let first = words.len();
    while lexer.token != Token::End {
        let is_attached = if words.len() == first {
            is_attached
        } else {
            lexer.is_attached
        };
        let (kind, arguments) = match lexer.advance() {
            Token::Number(text) => (Kind::Number(text.into()), ""),
            Token::Name(name) => {
                let at = name.find('[').filter(|&at| takes_arguments(&name[..at]));
                let (name, arguments) = name.split_at(at.unwrap_or(name.len()));
                (Kind::Name(name.into()), arguments)
            }
            Token::Symbol(symbol) => (Kind::Symbol(symbol), ""),
            Token::End => break,
        };
        words.push(Word {
            kind,
            line,
            is_attached,
        });
        if !arguments.is_empty() {
            lex(arguments, line, true, words);
        }
    }
}

/// The length of the index that `words` start with. Only integers are in one, unless `has_names`.
fn index_length(words: &[Word], has_names: bool) -> Option<usize> {
    let mut depth = 0;
    let mut is_due = true;
    for (at, word) in words.iter().enumerate().take(64) {
        match word.token() {
            Token::Symbol('[') if is_due => depth += 1,
            Token::Symbol('(' | '{') if at == 0 || has_names && is_due => depth += 1,
            _ if depth == 0 => return None,
            Token::Symbol('-') if is_due => {}
            Token::Number(text) if is_due && text.bytes().all(|c| c.is_ascii_digit()) => {
                is_due = false;
            }
            Token::Name(_) if is_due && has_names => is_due = false,
            Token::Symbol(',') if !is_due => is_due = true,
            Token::Symbol('/') if !is_due && has_names => is_due = true,
            Token::Symbol(']' | ')' | '}') if !is_due && depth == 1 => return Some(at + 1),
            Token::Symbol(']' | ')' | '}') if !is_due => depth -= 1,
            _ => return None,
        }
    }
    None
}

/// How many of `next` are a further part of `name`.
fn continuation(name: &str, next: &[Word]) -> Option<usize> {
    match next.first().filter(|word| word.is_attached)?.token() {
        Token::Symbol('\'') => Some(1),
        Token::Symbol('(' | '[') if takes_arguments(name) => None,
        Token::Symbol('(' | '{') if name.ends_with('_') => index_length(next, true),
        Token::Symbol('[') => index_length(next, name == "Subscript"),
        Token::Symbol('(') => index_length(next, false),
        _ => None,
    }
}

/// The one word that the first of `words` spell, and how many do.
fn compound(words: &[Word]) -> Option<(Kind, usize)> {
    let token = |at: usize| {
        words
            .get(at)
            .filter(|word| word.is_attached)
            .map(Word::token)
    };
    let symbol = |symbol, length| Some((Kind::Symbol(symbol), length));
    match (words[0].token(), token(1)?) {
        (Token::Symbol(':'), Token::Symbol('=')) => symbol('≔', 2),
        (Token::Symbol('-' | '='), Token::Symbol('>')) => symbol('→', 2),
        (Token::Symbol('&'), Token::Symbol('&')) => symbol(',', 2),
        (Token::Symbol('\\'), Token::Symbol('[')) => match (token(2)?, token(3)?) {
            (Token::Name("Equal"), Token::Symbol(']')) => symbol('=', 4),
            (Token::Name("Rule"), Token::Symbol(']')) => symbol('→', 4),
            (Token::Name("ImaginaryI"), Token::Symbol(']')) => Some((Kind::Name("ⅈ".into()), 4)),
            (Token::Name(letter), Token::Symbol(']')) => {
                Some((Kind::Name(format!("\\[{letter}]").into()), 4))
            }
            _ => None,
        },
        _ => None,
    }
}

/// Replaces each run of words for which `join` has one.
fn joined(words: &mut Vec<Word>, join: impl Fn(&[Word]) -> Option<(Kind, usize)>) {
    let (mut kept, mut at) = (0, 0);
    while at < words.len() {
        let mut length = 1;
        if let Some(whole) = join(&words[at..]) {
            (words[at].kind, length) = whole;
        }
        words.swap(kept, at);
        (kept, at) = (kept + 1, at + length);
    }
    words.truncate(kept);
}

fn whole_name(words: &[Word]) -> Option<(Kind, usize)> {
    let (mut name, mut end) = (words[0].name()?.to_owned(), 1);
    while let Some(length) = continuation(&name, &words[end..]) {
        name.extend(words[end..end + length].iter().map(Word::text));
        end += length;
    }
    (end > 1).then(|| (Kind::Name(name.into()), end))
}

/// Spells the parts of an index as they were typed, where Macaulay2 has `p_{new Minus from {new Holder from {2}}}`.
fn plain_indices(words: Vec<Word>) -> Vec<Word> {
    const KINDS: [&str; 5] = [
        "Holder",
        "OneExpression",
        "ZeroExpression",
        "Minus",
        "Divide",
    ];
    // For each bracket that is open in an index, the kind of part that it holds, if it has one.
    let (mut plain, mut open) = (Vec::<Word>::new(), Vec::<Option<&str>>::new());
    for mut word in words {
        if word.is_any(&['{', '[', '(']) {
            let names = |count: usize| {
                plain[plain.len().saturating_sub(count)..]
                    .iter()
                    .map(Word::name)
            };
            let mut kinds = KINDS.into_iter().filter(|_| !open.is_empty());
            let kind = kinds.find(|&kind| names(3).eq(["new", kind, "from"].map(Some)));
            if !open.is_empty() || names(1).flatten().any(|name| name.ends_with('_')) {
                open.push(kind);
            }
            if let Some(kind) = kind {
                plain.truncate(plain.len() - 3);
                if kind != "Minus" {
                    continue;
                }
                word.kind = Kind::Symbol('-');
            }
        } else if word.is_any(&['}', ']', ')']) && open.pop().flatten().is_some() {
            continue;
        } else if word.is(',') && open.last() == Some(&Some("Divide")) {
            word.kind = Kind::Symbol('/');
        }
        plain.push(word);
    }
    plain
}

/// `lines` are numbered.
pub fn words<'a>(lines: impl IntoIterator<Item = (u64, &'a str)>) -> Vec<Word> {
    let mut words = Vec::new();
    for (line, text) in lines {
        lex(text, line, false, &mut words);
    }
    joined(&mut words, compound);
    words = plain_indices(words);
    joined(&mut words, whole_name);
    for word in &mut words {
        // Symbolics.jl writes an equation with `~`, and Mathematica has a character of its own.
        if word.is_any(&['~', '\u{f431}']) {
            word.kind = Kind::Symbol('=');
        }
    }
    words
}

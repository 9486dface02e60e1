//! The system in a certificate: sums of products of names, with a `let` for each inner sum.

mod parse;
mod print;

pub use parse::Parser;
pub use print::{print, statement};

fn is_identifier(name: &str) -> bool {
    name != "I"
        && name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.bytes().all(|c| c.is_ascii_alphanumeric() || c == b'_')
}

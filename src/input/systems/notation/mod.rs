//! Expressions, and lists of them, as computer algebra systems print them.
//!
//! Text becomes [`words`], the [`frame`] around the entries is taken off, and omitted [`products`] are
//! marked. What is left is in the one grammar of expressions.

pub mod frame;
mod heads;
pub mod monomials;
pub mod products;
mod rings;
pub mod short;
pub mod transcript;
pub mod words;

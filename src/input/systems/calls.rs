//! The names that may stand before a bracket in an expression.

use crate::trusted::number::disc::Function;

/// A function of two arguments.
#[derive(Clone, Copy, PartialEq)]
pub enum Binary {
    Power,
    Complex,
    /// Macaulay2's `toCC`, which may have a precision before the two parts.
    ToCc,
    Quotient,
}

impl Binary {
    /// One with which programs print a number.
    pub fn of_numbers(name: &str) -> Option<Self> {
        match name {
            "Complex" | "complex" => Some(Self::Complex),
            "toCC" => Some(Self::ToCc),
            "Rational" | "Fraction" => Some(Self::Quotient),
            _ => None,
        }
    }
}

/// A function of one argument.
#[derive(Clone, Copy)]
pub enum Unary {
    Plain(Function),
    Quotient(Function, Function),
}

impl Unary {
    /// Mathematica's names start with a capital.
    pub fn named(name: &str) -> Option<Self> {
        match name.to_lowercase().as_str() {
            "pi" | "reciprocal" => None,
            "ln" => Some(Self::Plain(Function::Log)),
            "tan" => Some(Self::Quotient(Function::Sin, Function::Cos)),
            "tanh" => Some(Self::Quotient(Function::Sinh, Function::Cosh)),
            name => Function::named(name).map(Self::Plain),
        }
    }
}

//! Which digits a system may have lost when a program printed it.
//!
//! The usual reading only notes whether there are any. An audit reads the text again, with an unknown error in the place of each.

use rug::ops::Pow;
use rug::{Float, Rational};

use crate::trusted::number::parse::{self, unmarked};
use crate::trusted::system::Printer;
use crate::trusted::system::features::originals::Errors;

/// How a text spells floating-point numbers.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Printing {
    /// It is some program's input, and means what it says.
    #[default]
    Exact,
    /// With enough digits to tell each double from the others.
    RoundTrip,
    /// To 15 digits and always as decimals, as in HomotopyContinuation.jl.
    SymEngine,
    /// To 15 digits or more, and as integers if the doubles are such.
    Phcpack,
    /// In any way. Macaulay2 and Singular round to integers, and then leave out a factor 1.
    Unknown,
}

#[derive(Default)]
pub struct Rounding {
    pub printing: Printing,
    /// Whether digits may have been lost.
    pub is_lossy: bool,
    /// The most significant digits in any such decimal. The printer has at least as many.
    most_digits: usize,
    /// In the second reading: the errors so far, and the relative error of any term.
    pub errors: Option<(Errors, Option<Rational>)>,
}

fn power_of_ten(exponent: i32) -> Rational {
    Rational::from(10).pow(exponent)
}

/// How far the nearest double is from a value that has a finite decimal expansion.
pub fn distance_to_double(value: &Rational) -> Option<Rational> {
    let odd = value.denom().clone().remove_factor(&2.into()).0;
    let double = Float::with_val(f64::MANTISSA_DIGITS, value).to_rational()?;
    let is_decimal = odd.remove_factor(&5.into()).0 == 1;
    (is_decimal && double != *value).then(|| (double - value).abs())
}

impl Rounding {
    pub fn of(printing: Printing) -> Self {
        Self {
            printing,
            ..Self::default()
        }
    }

    /// The program that may have rounded what has been read.
    pub fn printer(&self) -> Option<Printer> {
        self.is_lossy.then_some(match self.printing {
            Printing::Phcpack => Printer::Phcpack,
            Printing::SymEngine => Printer::Julia,
            _ => Printer::Unknown,
        })
    }

    /// What a second reading starts from.
    pub fn with_errors(&self) -> (Errors, Option<Rational>) {
        let digits = match self.printing {
            Printing::Phcpack => Some(15),
            Printing::Unknown if self.is_lossy => Some(self.most_digits.max(1) as i32),
            _ => None,
        };
        let mut errors = Errors::default();
        // Only PHCpack is known to print an imaginary part however small it is.
        errors.are_complex = digits.is_some() && self.printing == Printing::Unknown;
        (errors, digits.map(|digits| power_of_ten(1 - digits)))
    }

    /// Notes a number that was read as `value`, and returns how far from that the printer's own may be.
    pub fn lost(&mut self, text: &str, value: &Rational, as_doubles: bool) -> Option<Rational> {
        if matches!(self.printing, Printing::Exact | Printing::Phcpack)
            || text.bytes().all(|c| c.is_ascii_digit())
        {
            return None;
        }
        let decimal = &*unmarked(text);
        let (mantissa, exponent) = decimal
            .split_once(['e', 'E', 'd', 'D'])
            .unwrap_or((decimal, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let digits = [whole, fraction].concat().trim_start_matches('0').len();
        let written = match as_doubles {
            true => parse::rational(decimal).ok()?,
            false => value.clone(),
        };
        let names_double = self.printing == Printing::RoundTrip
            || text.split(['e', 'E']).next()?.ends_with("p53")
            || self.printing == Printing::Unknown && as_doubles && digits >= 17;
        let double = names_double.then(|| parse::nearest_double(decimal).ok());
        let bound = match (double.flatten(), self.printing) {
            (Some(double), _) => (double - value).abs(),
            (_, Printing::SymEngine) => {
                written.clone().abs() * power_of_ten(-14) + (written - value).abs()
            }
            _ => {
                power_of_ten(exponent.parse::<i32>().ok()? - fraction.len() as i32)
                    + (written - value).abs()
            }
        };
        self.most_digits = self.most_digits.max(digits);
        self.is_lossy |= !bound.is_zero();
        Some(bound).filter(|bound| !bound.is_zero())
    }
}

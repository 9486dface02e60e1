//! Numbers as text: exactly, or rounded up.

use std::fmt;

use rug::float::Round;
use rug::{Float, Integer, Rational};

use crate::trusted::number::Gaussian;

/// The exact value: a plain decimal where one exists, otherwise `p/q`.
pub fn exact(value: &Rational) -> String {
    let twos = value.denom().find_one(0).unwrap_or(0);
    let (rest, fives) = Integer::from(value.denom() >> twos).remove_factor(&Integer::from(5));
    let places = twos.max(fives);
    if rest != 1 || places == 0 {
        return value.to_string();
    }
    let scale = Integer::from(Integer::u_pow_u(10, places)).div_exact(value.denom());
    let digits = (scale * value.numer()).abs().to_string();
    let places = places as usize;
    let padded = "0".repeat((places + 1).saturating_sub(digits.len())) + &digits;
    let (whole, fraction) = padded.split_at(padded.len() - places);
    format!(
        "{}{whole}.{fraction}",
        if value.is_negative() { "-" } else { "" }
    )
}

/// The square root of `square` >= 0 in scientific notation, rounded up to `digits` digits.
pub fn sqrt_upper(square: &Rational, digits: usize) -> String {
    let (mut root, _) = Float::with_val_round(4 * digits as u32 + 64, square, Round::Up);
    root.sqrt_round(Round::Up);
    rounded(&root, digits, Round::Up)
}

/// The same, rounded to nearest.
pub fn sqrt_nearest(square: &Rational, digits: usize) -> String {
    rounded(
        &Float::with_val(4 * digits as u32 + 64, square).sqrt(),
        digits,
        Round::Nearest,
    )
}

/// Scientific notation with `digits` digits, rounded in this direction.
pub fn scientific(value: &Rational, digits: usize, round: Round) -> String {
    rounded(
        &Float::with_val_round(4 * digits as u32 + 64, value, round).0,
        digits,
        round,
    )
}

/// Scientific notation with `digits` digits, rounded to nearest.
pub fn float_nearest(value: &Float, digits: usize) -> String {
    rounded(value, digits, Round::Nearest)
}

fn rounded(value: &Float, digits: usize, round: Round) -> String {
    match value.to_sign_string_exp_round(10, Some(digits), round) {
        (is_negative, digits, Some(exponent)) => {
            let sign = if is_negative { "-" } else { "" };
            format!("{sign}{}.{}e{}", &digits[..1], &digits[1..], exponent - 1)
        }
        _ => "0".into(),
    }
}

/// In the syntax of a system file, without brackets: `1/2`, `3*I`, `1/2 - 3*I`.
impl fmt::Display for Gaussian {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = if self.im.is_negative() { '-' } else { '+' };
        match (self.re.is_zero(), self.im.is_zero()) {
            (_, true) => write!(f, "{}", self.re),
            (true, false) => write!(f, "{}*I", self.im),
            (false, false) => write!(f, "{} {sign} {}*I", self.re, *self.im.as_abs()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exact_text_is_a_decimal_where_one_exists() {
        for (p, q, text) in [
            (-1, 80, "-0.0125"),
            (7, 1, "7"),
            (1, 3, "1/3"),
            (25, 2, "12.5"),
        ] {
            assert_eq!(exact(&Rational::from((p, q))), text);
        }
    }

    #[test]
    fn square_roots_round_up() {
        assert_eq!(sqrt_upper(&Rational::from(2), 4), "1.415e0");
        assert_eq!(sqrt_upper(&Rational::from((1, 16)), 4), "2.500e-1");
        assert_eq!(sqrt_upper(&Rational::new(), 4), "0");
    }
}

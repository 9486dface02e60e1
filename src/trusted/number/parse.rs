//! Numbers from text, exactly.

use std::borrow::Cow;

use anyhow::{Context, Result, anyhow, ensure};
use rug::{Integer, Rational};

use super::Scalar;

/// The most digits in one number.
pub const MAX_DIGITS: usize = 100_000;

/// The largest written decimal exponent, of either sign.
pub const MAX_EXPONENT: u32 = 100_000;

/// An integer, `p/q`, a decimal, NaN or an infinity.
pub fn scalar(text: &str) -> Result<Scalar> {
    match short_decimal(text.as_bytes()) {
        Some((value, [])) => Ok(value),
        _ if text.contains('−') => general(text.replace('−', "-").trim()),
        _ => general(text.trim()),
    }
}

/// A finite [`scalar`].
pub fn rational(text: &str) -> Result<Rational> {
    let value = scalar(text)?;
    ensure!(value.is_finite(), "{} is not a finite number", quoted(text));
    Ok(value.to_rational())
}

/// A [`scalar`], except that a decimal with a point or an exponent means the nearest binary64.
pub fn nearest_double(text: &str) -> Result<Rational> {
    let exact = rational(text)?;
    if text.contains('/') || !text.contains(['.', 'e', 'E', 'd', 'D']) {
        return Ok(exact);
    }
    let double = text.trim().replace(['d', 'D'], "e").parse().ok();
    double
        .and_then(Rational::from_f64)
        .with_context(|| format!("{} is beyond the range of doubles", quoted(text)))
}

/// A decimal without the mark of its precision (``1.5`20``, `.15p53e1`), and with `e` for `*^`.
pub fn unmarked(number: &str) -> Cow<'_, str> {
    let Some(mark) = number.find(['`', 'p', '*']) else {
        return number.into();
    };
    let (mantissa, rest) = number.split_at(mark);
    let exponent = rest.find(['*', 'e', 'E', 'd', 'D']).unwrap_or(rest.len());
    format!("{mantissa}{}", rest[exponent..].replace("*^", "e")).into()
}

/// A piece of input for a message: quoted, short, and free of control characters.
pub fn quoted(text: &str) -> String {
    let printable = |c: char| if c.is_control() { ' ' } else { c };
    let start: String = text.trim().chars().take(48).map(printable).collect();
    let more = text.trim().chars().nth(48).map_or("", |_| "...");
    format!("`{start}{more}`")
}

/// The decimal at the front of `text` and what follows it, if its digits fit an `i64`. `None`
/// leaves the text to [`scalar`].
#[inline(always)]
pub fn short_decimal(text: &[u8]) -> Option<(Scalar, &[u8])> {
    let (negative, unsigned) = split_sign(text);
    let mut digits = 0;
    let mut rest = append_digits(unsigned, &mut digits)?;
    let whole = unsigned.len() - rest.len();
    let mut places = 0;
    if let [b'.', fraction @ ..] = rest {
        let mut tail = fraction;
        while let Some(eight) = tail.first_chunk().and_then(eight_digits) {
            digits = digits.checked_mul(100_000_000)?.checked_add(eight)?;
            tail = &tail[8..];
        }
        rest = append_digits(tail, &mut digits)?;
        places = fraction.len() - rest.len();
    }
    if !(1..=MAX_DIGITS).contains(&(whole + places)) {
        return None;
    }
    let mut exponent = 0;
    if let [b'e' | b'E' | b'd' | b'D', signed @ ..] = rest {
        let (negative, unsigned) = split_sign(signed);
        let mut size = 0;
        rest = append_digits(unsigned, &mut size)?;
        if rest.len() == unsigned.len() || size > i64::from(MAX_EXPONENT) {
            return None;
        }
        exponent = if negative { -size } else { size } as i32;
    }
    let digits = if negative { -digits } else { digits };
    Some((decimal(digits, exponent - places as i32), rest))
}

#[inline(always)]
fn decimal(digits: i64, exponent: i32) -> Scalar {
    match digits {
        0 => Scalar::ZERO,
        _ => Scalar::Decimal { digits, exponent },
    }
}

/// Without a branch on the sign, which no processor can predict.
#[inline(always)]
fn split_sign(text: &[u8]) -> (bool, &[u8]) {
    let first = text.first().copied().unwrap_or(0);
    let signed = (first == b'-') | (first == b'+');
    (first == b'-', &text[usize::from(signed)..])
}

#[inline(always)]
fn append_digits<'a>(mut text: &'a [u8], value: &mut i64) -> Option<&'a [u8]> {
    while let [digit @ b'0'..=b'9', rest @ ..] = text {
        *value = value.checked_mul(10)?.checked_add((digit - b'0').into())?;
        text = rest;
    }
    Some(text)
}

#[inline(always)]
fn eight_digits(bytes: &[u8; 8]) -> Option<i64> {
    const EACH: u64 = 0x0101_0101_0101_0101;
    let word = u64::from_le_bytes(*bytes);
    let ones = word.wrapping_sub(0x30 * EACH);
    // A byte below '0' borrows into its top bit, and one above '9' carries into it.
    if (ones | word.wrapping_add(0x46 * EACH)) & (0x80 * EACH) != 0 {
        return None;
    }
    let twos = (ones * 10 + (ones >> 8)) & 0x00ff_00ff_00ff_00ff;
    let fours = (twos * 100 + (twos >> 16)) & 0x0000_ffff_0000_ffff;
    Some((fours.wrapping_mul(10_000) + (fours >> 32)) as u32 as i64)
}

fn general(text: &str) -> Result<Scalar> {
    let Some((numerator, denominator)) = text.split_once('/') else {
        return long_decimal(text).map_or_else(|error| non_finite(text).ok_or(error), Ok);
    };
    // Julia writes `1//2`.
    let denominator = denominator.strip_prefix('/').unwrap_or(denominator);
    let part = |text: &str| long_decimal(text.trim()).map(|part| part.to_rational());
    let (numerator, denominator) = (part(numerator)?, part(denominator)?);
    ensure!(!denominator.is_zero(), "{} divides by zero", quoted(text));
    Ok((numerator / denominator).into())
}

fn non_finite(text: &str) -> Option<Scalar> {
    // PHCpack pads these words with stars.
    let (negative, word) = split_sign(text.trim_end_matches('*').as_bytes());
    let among = |words: &[&str]| {
        words
            .iter()
            .any(|w| w.as_bytes().eq_ignore_ascii_case(word))
    };
    let value = if among(&["inf", "infinity", "@inf@", "complexinfinity"]) {
        f64::INFINITY
    } else if among(&["nan", "@nan@", "nan(ind)", "indeterminate", "notanumber"]) {
        f64::NAN
    } else {
        return None;
    };
    Some(Scalar::Double(if negative { -value } else { value }))
}

fn long_decimal(text: &str) -> Result<Scalar> {
    let malformed = || anyhow!("{} is not a number", quoted(text));
    let (mantissa, exponent) = text.split_once(['e', 'E', 'd', 'D']).unwrap_or((text, "0"));
    let (negative, unsigned) = split_sign(mantissa.as_bytes());
    let point = memchr::memchr(b'.', unsigned).unwrap_or(unsigned.len());
    let (whole, fraction) = (&unsigned[..point], unsigned.get(point + 1..).unwrap_or(&[]));
    let digits = || whole.iter().chain(fraction);
    let (count, size) = (
        whole.len() + fraction.len(),
        split_sign(exponent.as_bytes()).1,
    );
    if count == 0 || size.is_empty() || !digits().chain(size).all(u8::is_ascii_digit) {
        return Err(malformed());
    }
    ensure!(
        count <= MAX_DIGITS,
        "a number has {count} digits; the limit is {MAX_DIGITS}"
    );
    let exponent = exponent
        .parse::<i32>()
        .ok()
        .filter(|e| e.unsigned_abs() <= MAX_EXPONENT);
    let exponent = exponent.with_context(|| {
        format!(
            "the exponent of {} is beyond the limit of {MAX_EXPONENT}",
            quoted(text)
        )
    })?;
    let zeros = digits().rev().take_while(|&&digit| digit == b'0').count();
    let exponent = exponent - fraction.len() as i32 + zeros as i32;
    let significant = || digits().take(count - zeros);
    let append = |n: i64, digit: &u8| n.checked_mul(10)?.checked_add((digit - b'0').into());
    if let Some(digits) = significant().try_fold(0, append) {
        return Ok(decimal(if negative { -digits } else { digits }, exponent));
    }
    let digits = Integer::from(Integer::parse(significant().copied().collect::<Vec<u8>>())?);
    let digits = if negative { -digits } else { digits };
    let power = Integer::from(Integer::u_pow_u(10, exponent.unsigned_abs()));
    Ok(Scalar::Exact(Box::new(match exponent {
        ..0 => (digits, power).into(),
        _ => (digits * power).into(),
    })))
}

#[cfg(test)]
mod tests {
    use rug::ops::Pow;

    use super::*;

    #[test]
    fn random_decimals_are_read_exactly() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..20_000 {
            let digit = |rng: &mut fastrand::Rng| if rng.bool() { '0' } else { rng.digit(10) };
            let digits: String = (0..rng.usize(1..40)).map(|_| digit(&mut rng)).collect();
            let (whole, fraction) = digits.split_at(rng.usize(0..=digits.len()));
            let (sign, exponent) = (["", "-", "+"][rng.usize(0..3)], rng.i32(-30..30));
            let letter = ['e', 'E', 'D'][rng.usize(0..3)];
            let text = format!("{sign}{whole}.{fraction}{letter}{exponent:+03}");
            let expected = format!("{sign}{digits}").parse::<Rational>().unwrap()
                * Rational::from(10).pow(exponent - fraction.len() as i32);
            let value = scalar(&text).unwrap();
            assert_eq!(value.to_rational(), expected, "{text}");
            assert!(
                digits.trim_matches('0').len() > 18 || value.heap_bytes() == 0,
                "{text}"
            );
        }
    }

    #[test]
    fn other_spellings() {
        for (text, p, q) in [
            ("0.", 0, 1),
            ("-.53", -53, 100),
            ("−1e−1", -1, 10),
            ("-2//6", -1, 3),
        ] {
            assert_eq!(rational(text).unwrap(), Rational::from((p, q)));
        }
        for text in ["NaN", "-Inf", "@NaN@", "+infinity"] {
            assert!(!scalar(text).unwrap().is_finite() && rational(text).is_err());
        }
        assert_eq!(nearest_double("0.1").unwrap(), 0.1);
        assert_eq!(nearest_double("1/10").unwrap(), Rational::from((1, 10)));
        assert!(nearest_double("1e400").is_err());
    }

    #[test]
    fn malformed_and_oversized_numbers_are_refused() {
        let long = "1".repeat(MAX_DIGITS + 1);
        let malformed = [
            "",
            ".",
            "-",
            "1e",
            "e1",
            "1.2.3",
            "1/0",
            "1_0",
            "1 2",
            "--1",
            "0.1234567:",
        ];
        for text in malformed.into_iter().chain(["1e999999999", "1/2/3", &long]) {
            assert!(scalar(text).is_err(), "{text}");
        }
    }
}

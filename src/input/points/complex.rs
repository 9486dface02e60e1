//! One complex number, as Julia, Python, MATLAB, Macaulay2, Mathematica, Maple or C++ spells it.
//!
//! The usual spellings are read here, which is fast. Any other is a constant in the grammar of systems.

use std::borrow::Cow;

use anyhow::{Result, anyhow, bail};

use crate::input::systems::number;
use crate::trusted::number::Scalar;
use crate::trusted::number::parse::{self, quoted, short_decimal};

/// Longer spellings come first.
const UNITS: [&str; 10] = [
    "\\[ImaginaryI]",
    "*1j",
    "im",
    "ii",
    "i",
    "j",
    "I",
    "J",
    "ⅈ",
    "𝑖",
];

/// Functions that only make a number of their arguments.
const CONSTRUCTORS: [&str; 13] = [
    "",
    "complex",
    "complexf64",
    "complex{float64}",
    "tocc",
    "np.complex128",
    "np.float64",
    "numpy.complex128",
    "numpy.float64",
    "np.complex64",
    "np.float32",
    "mpf",
    "mpc",
];

pub struct Complex {
    pub re: Scalar,
    /// `None` if no imaginary part is written.
    pub im: Option<Scalar>,
}

pub fn complex(text: &str) -> Result<Complex> {
    if let Some((re, [])) = short_decimal(text.as_bytes()) {
        return Ok(Complex { re, im: None });
    }
    usual(text).or_else(|error| unusual(text).ok_or(error))
}

/// The text with the midpoint in place of each of Arb's balls, `[1.5 +/- 1e-9]` or `[+/- 1e-9]`.
pub fn midpoints(text: &str) -> Cow<'_, str> {
    if !text.contains("+/-") && !text.contains('±') {
        return text.into();
    }
    let mut parts = text.split('[');
    let mut plain = String::from(parts.next().unwrap_or_default());
    for part in parts {
        let ball = part.split_once(']').and_then(|(inside, rest)| {
            let (middle, radius) = inside.split_once("+/-").or(inside.split_once('±'))?;
            let middle = Some(middle.trim()).filter(|middle| !middle.is_empty());
            let middle = middle.unwrap_or("0");
            (parse::scalar(middle).is_ok() && parse::scalar(radius).is_ok())
                .then_some([middle, rest])
        });
        plain.extend(ball.unwrap_or(["[", part]));
    }
    plain.into()
}

/// A ball, a number with Sage's `?` after its uncertain digit, or a constant such as `(3/2)*I+1/4`.
#[cold]
fn unusual(text: &str) -> Option<Complex> {
    let mut plain = midpoints(text).into_owned();
    if plain
        .split('?')
        .rev()
        .skip(1)
        .all(|part| part.ends_with(|c: char| c.is_ascii_digit() || c == '.'))
    {
        plain.retain(|c| c != '?');
    }
    if plain != text
        && let Ok(value) = usual(&plain)
    {
        return Some(value);
    }
    let value = number(&plain)?;
    Some(Complex {
        im: (!value.is_real()).then(|| value.im.into()),
        re: value.re.into(),
    })
}

fn usual(text: &str) -> Result<Complex> {
    let Some(arguments) = arguments(text) else {
        return sum(text);
    };
    let real = |text: &str| match sum(text.rsplit('=').next().unwrap_or(text))? {
        Complex { re, im: None } => Ok(re),
        _ => Err(anyhow!("{} is not a real number", quoted(text))),
    };
    let mut parts = arguments.split(',');
    match [parts.next(), parts.next(), parts.next(), parts.next()] {
        [Some(whole), None, ..] => sum(whole),
        [Some(re), Some(im), None, _] => Ok(Complex {
            re: real(re)?,
            im: Some(real(im)?),
        }),
        // The first is the precision.
        [_, Some(re), Some(im), None] if text.starts_with("toCC") => Ok(Complex {
            re: real(re)?,
            im: Some(real(im)?),
        }),
        _ => bail!("{} is not a number", quoted(text)),
    }
}

/// What stands between the brackets of `(1+2j)`, `(1,2)`, `[1, 2]` or `Complex[1, 2]`.
fn arguments(text: &str) -> Option<&str> {
    let text = text.trim();
    let (name, inside) = match text.as_bytes().last()? {
        b')' => text[..text.len() - 1].split_once('(')?,
        b']' => text[..text.len() - 1].split_once('[')?,
        b'}' => text[..text.len() - 1].split_once('{')?,
        _ => return None,
    };
    CONSTRUCTORS
        .iter()
        .any(|known| known.eq_ignore_ascii_case(name.trim()))
        .then_some(inside)
}

/// Whether `word` is the imaginary unit and nothing else.
pub fn is_unit(word: &str) -> bool {
    UNITS.contains(&word)
}

pub fn ends_with_unit(word: &str) -> bool {
    UNITS.iter().any(|unit| word.ends_with(unit))
}

/// Where the first term of a sum ends: at a sign that is not its own and not an exponent's.
pub fn first_term_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    let start = bytes
        .iter()
        .position(|byte| !b"+- \t".contains(byte))
        .unwrap_or(bytes.len());
    let is_exponent = |at: usize| match bytes[..at] {
        [.., b'0'..=b'9' | b'.', b'e' | b'E' | b'd' | b'D' | b'f'] => true,
        _ => matches!(
            bytes[..at].trim_ascii_end(),
            [.., b'^' | b'*' | b'`' | b'(']
        ),
    };
    let mut signs = memchr::memchr2_iter(b'+', b'-', &bytes[start..]).map(|at| start + at);
    signs.find(|&at| !is_exponent(at)).unwrap_or(bytes.len())
}

/// A real term, an imaginary term, or one of each.
fn sum(text: &str) -> Result<Complex> {
    let text = text.trim().trim_matches('\'');
    let (first, second) = text.split_at(first_term_length(text));
    let (value, is_imaginary) = term(first, text)?;
    Ok(
        match (
            is_imaginary,
            (!second.is_empty())
                .then(|| term(second, text))
                .transpose()?,
        ) {
            (false, None) => Complex {
                re: value,
                im: None,
            },
            (true, None) => Complex {
                re: Scalar::ZERO,
                im: Some(value),
            },
            (false, Some((im, true))) => Complex {
                re: value,
                im: Some(im),
            },
            (true, Some((re, false))) => Complex {
                re,
                im: Some(value),
            },
            _ => bail!("{} is not a number", quoted(text)),
        },
    )
}

/// The value of a signed term of `whole`, and whether it is imaginary.
fn term(text: &str, whole: &str) -> Result<(Scalar, bool)> {
    let body = text.trim_start_matches(['+', '-', ' ', '\t']);
    let signs = &text[..text.len() - body.len()];
    let body = body.trim_end();
    let after_unit = || {
        UNITS
            .iter()
            .find_map(|unit| body.strip_prefix(unit)?.trim_start().strip_prefix('*'))
    };
    let before_unit = UNITS
        .iter()
        .find_map(|unit| body.strip_suffix(unit))
        .map(str::trim_end);
    let factor = before_unit
        .map(|factor| factor.strip_suffix('*').unwrap_or(factor))
        .or_else(after_unit);
    let value = match factor.unwrap_or(body).trim() {
        "" if is_unit(body) => parse::scalar("1")?,
        "" | "..." | "…" | "⋮" => bail!(
            "{} is not a number: is it missing, or was the list abbreviated?",
            quoted(whole)
        ),
        number => real(number)?,
    };
    let is_negative = signs.bytes().filter(|&sign| sign == b'-').count() % 2 == 1;
    Ok((
        if is_negative { negated(value) } else { value },
        factor.is_some(),
    ))
}

fn negated(value: Scalar) -> Scalar {
    match value {
        _ if value.is_zero() => Scalar::ZERO,
        Scalar::Double(value) => Scalar::Double(-value),
        Scalar::Decimal { digits, exponent } => Scalar::Decimal {
            digits: -digits,
            exponent,
        },
        Scalar::Exact(value) => Scalar::Exact(Box::new(-*value)),
    }
}

/// A number, perhaps with a mark of its precision (``1.5`20``, `1.5p53`) or a power of ten
/// (`1.5*^-3`, `1.5*10^-3`, and Julia's `1.5f-3`).
fn real(text: &str) -> Result<Scalar> {
    if let Some((value, [])) = short_decimal(text.as_bytes()) {
        return Ok(value);
    }
    let is_mantissa = |c: char| c.is_ascii_digit() || c == '.';
    let (mantissa, mut rest) = text.split_at(text.find(|c| !is_mantissa(c)).unwrap_or(text.len()));
    if mantissa.is_empty()
        || !rest.starts_with(['`', 'p', '*', '×', 'f', ' '])
        || rest.contains('/')
    {
        return parse::scalar(text);
    }
    if let Some(mark) = rest.strip_prefix(['`', 'p']) {
        rest = mark
            .trim_start_matches(['`', '-'])
            .trim_start_matches(is_mantissa);
    }
    let rest = rest.replace([' ', '(', ')'], "");
    let powers = ["*^", "*10^", "×10^", "10^", "e", "f"];
    match powers.iter().find_map(|power| rest.strip_prefix(power)) {
        Some(exponent) => parse::scalar(&format!("{mantissa}e{exponent}")),
        None if rest.is_empty() => parse::scalar(mantissa),
        None => parse::scalar(text),
    }
}

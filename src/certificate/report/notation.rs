//! Names, numbers and polynomials in LaTeX: ASCII only, and with no package.

use std::collections::HashSet;

use rug::Rational;
use unicode_normalization::UnicodeNormalization;

use crate::trusted::number::Gaussian;
use crate::trusted::number::disc::Function;
use crate::trusted::number::features::print;
use crate::trusted::system::Polynomial;

/// The letters that have a command. The other Greek letters look like Latin ones.
const GREEK: &str = "αalpha βbeta γgamma δdelta εvarepsilon ϵepsilon ζzeta ηeta θtheta ϑvartheta \
    ιiota κkappa λlambda μmu µmu νnu ξxi πpi ϖvarpi ρrho ϱvarrho σsigma ςvarsigma τtau υupsilon \
    φvarphi ϕphi χchi ψpsi ωomega ΓGamma ΔDelta ΘTheta ΛLambda ΞXi ΠPi ΣSigma ΥUpsilon ΦPhi ΨPsi \
    ΩOmega ℓell";

/// Long runs of characters may be broken after this many.
const UNBROKEN: usize = 24;

fn escape(c: char) -> String {
    match c {
        _ if c.is_ascii_alphanumeric() || " .,()[]".contains(c) => c.to_string(),
        '!'..='~' => format!("\\symbol{{{}}}", u32::from(c)),
        _ => format!("<U+{:04X}>", u32::from(c)),
    }
}

/// Any text, in a typewriter font, where every ASCII character has its own code.
pub fn literal(text: &str) -> String {
    typewritten(text.chars().map(escape).collect())
}

/// The same, but with the accents that the font has, as for the names of authors.
pub fn prose(text: &str) -> String {
    const ACCENTS: [(char, char); 9] = [
        ('\u{300}', '`'),
        ('\u{301}', '\''),
        ('\u{302}', '^'),
        ('\u{303}', '~'),
        ('\u{304}', '='),
        ('\u{306}', 'u'),
        ('\u{308}', '"'),
        ('\u{30C}', 'v'),
        ('\u{327}', 'c'),
    ];
    let accented = |c: char| match Vec::from_iter(c.nfd())[..] {
        [letter, mark] if letter.is_ascii_alphabetic() => {
            let (_, command) = ACCENTS.iter().find(|accent| accent.0 == mark)?;
            Some(format!("\\{command}{{{letter}}}"))
        }
        _ => None,
    };
    typewritten(
        text.nfc()
            .map(|c| accented(c).unwrap_or_else(|| escape(c)))
            .collect(),
    )
}

fn typewritten(pieces: Vec<String>) -> String {
    // Lines stay short, because TeX's input buffer is finite.
    let lines: Vec<String> = pieces.chunks(64).map(<[String]>::concat).collect();
    format!("\\texttt{{{}}}", lines.join("%\n"))
}

/// Letters and digits in math mode; `None` if there is anything else.
fn letters(text: &str) -> Option<String> {
    let letter = |c: char| match c {
        _ if c.is_ascii_alphanumeric() => Some(c.to_string()),
        '₀'..='₉' => Some((u32::from(c) - u32::from('₀')).to_string()),
        '_' | ',' | '₋' => Some(",".into()),
        _ => GREEK
            .split(' ')
            .find_map(|entry| entry.strip_prefix(c))
            .map(|command| format!("{{\\{command}}}")),
    };
    text.chars().map(letter).collect()
}

/// `x1`, `x_1`, `x[1]` and `x₁` are all x with the subscript 1.
fn subscripted(name: &str) -> Option<String> {
    let start = name.find(|c: char| c.is_numeric() || c == '_' || c == '[');
    let (base, index) = name.split_at(start.unwrap_or(name.len()));
    let bracketed = index
        .strip_prefix('[')
        .and_then(|rest| rest.strip_suffix(']'));
    let bare = bracketed.or(index.strip_prefix('_')).unwrap_or(index);
    let base = match base.chars().count() {
        1 => letters(base)?,
        2..=UNBROKEN => format!("\\mathit{{{}}}", letters(base)?),
        _ => return None,
    };
    match bare.chars().count() {
        0 if index.is_empty() => Some(base),
        1..=UNBROKEN => Some(format!("{base}_{{{}}}", letters(bare)?)),
        _ => None,
    }
}

/// Each name for math mode. If two would look alike, all are set as they were typed.
pub fn names(names: &[&str]) -> Vec<String> {
    let typed = |name: &&str| format!("\\mbox{{{}}}", literal(name));
    let pretty: Vec<String> = names
        .iter()
        .map(|name| subscripted(name).unwrap_or_else(|| typed(name)))
        .collect();
    if pretty.iter().collect::<HashSet<_>>().len() == names.len() {
        pretty
    } else {
        names.iter().map(typed).collect()
    }
}

/// ASCII text that may be broken across lines.
pub fn breakable(text: &str) -> String {
    let chunks = text
        .as_bytes()
        .chunks(UNBROKEN)
        .map(String::from_utf8_lossy);
    chunks.collect::<Vec<_>>().join("\\allowbreak\n")
}

/// A signed multiple of `factors`, as a term of a sum.
fn term(coefficient: &Rational, factors: &[String]) -> String {
    let sign = if coefficient.is_negative() { '-' } else { '+' };
    let size = coefficient.as_abs();
    let (decimal, fraction) = (print::exact(&size), size.to_string());
    let number = if *size == 1 && !factors.is_empty() {
        String::new()
    } else if size.is_integer() || decimal.len() < fraction.len() {
        breakable(&decimal)
    } else if fraction.len() <= 2 * UNBROKEN {
        format!("\\frac{{{}}}{{{}}}", size.numer(), size.denom())
    } else {
        format!("({})", breakable(&fraction))
    };
    format!(" {sign} {number}{}", factors.join("\\,"))
}

/// The real and imaginary multiples of `factors` that are not zero.
fn terms(coefficient: &Gaussian, factors: &[String]) -> String {
    let mut text = String::new();
    if !coefficient.re.is_zero() {
        text += &term(&coefficient.re, factors);
    }
    if !coefficient.im.is_zero() {
        text += &term(
            &coefficient.im,
            &[&["\\mathrm{i}".into()], factors].concat(),
        );
    }
    text
}

fn sum(terms: &str) -> String {
    match terms.strip_prefix(" + ").unwrap_or(terms).trim() {
        "" => "0".into(),
        text => text.into(),
    }
}

pub fn number(value: &Gaussian) -> String {
    sum(&terms(value, &[]))
}

/// A function of an argument that is set already. It may take an exponent.
pub fn applied(function: Function, argument: &str) -> String {
    match function {
        Function::Pi => "\\pi ".into(),
        Function::Sqrt => format!("{{\\sqrt{{{argument}}}}}"),
        Function::Reciprocal => format!("{{({argument})^{{-1}}}}"),
        _ => format!("\\{}({argument})", function.name()),
    }
}

/// The sum of these multiples of variables.
pub fn linear_form(form: &[(usize, Gaussian)], variables: &[String]) -> String {
    let multiple = |(k, c): &(usize, Gaussian)| terms(c, &variables[*k..=*k]);
    sum(&form.iter().map(multiple).collect::<Vec<_>>().join("\n"))
}

/// Terms of higher degree come first, and then those with more of the earlier variables.
pub fn polynomial(polynomial: &Polynomial, variables: &[String]) -> String {
    use std::cmp::Reverse;

    let mut sorted: Vec<_> = polynomial.terms().collect();
    sorted.sort_by_cached_key(|(monomial, _)| {
        let powers = monomial
            .powers()
            .map(|(k, exponent)| (k, Reverse(exponent)));
        (Reverse(monomial.degree()), powers.collect::<Vec<_>>())
    });
    let power = |(k, exponent): (usize, u32)| match exponent {
        1 => variables[k].clone(),
        _ => format!("{}^{{{exponent}}}", variables[k]),
    };
    let text: String = sorted
        .into_iter()
        .map(|(monomial, c)| terms(c, &monomial.powers().map(power).collect::<Vec<_>>()))
        .collect();
    sum(&text)
}

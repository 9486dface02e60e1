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

fn code_point(c: char) -> String {
    format!("<U+{:04X}>", u32::from(c))
}

fn escape(c: char) -> String {
    match c {
        _ if c.is_ascii_alphanumeric() || " .,()[]".contains(c) => c.to_string(),
        '!'..='~' => format!("\\symbol{{{}}}", u32::from(c)),
        _ => code_point(c),
    }
}

/// Any text, in a typewriter font, where every ASCII character has its own code. Different texts look different.
pub fn literal(text: &str) -> String {
    typewritten(
        text.char_indices()
            .map(|(at, c)| match text[at..].starts_with("<U+") {
                true => code_point(c),
                false => escape(c),
            })
            .collect(),
    )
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
        _ if !base.chars().all(char::is_alphabetic) => return None,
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

/// A name as it was typed. It is in quotes if it could pass for a number or a formula.
fn typed(name: &str) -> String {
    let is_word = name.starts_with(char::is_alphabetic)
        && name.chars().all(|c| c.is_alphanumeric() || c == '_');
    match is_word {
        true => format!("\\mbox{{{}}}", literal(name)),
        false => format!("\\mbox{{``{}''}}", literal(name)),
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

fn sum(terms: &str) -> String {
    match terms.strip_prefix(" + ").unwrap_or(terms).trim() {
        "" => "0".into(),
        text => text.into(),
    }
}

/// How the formulas of one theorem are set, so that no two things in them look alike.
pub struct Notation {
    /// Each name for math mode. If two would look alike, all are set as they were typed.
    pub names: Vec<String>,
    /// A constant gives up its letter to a name.
    pi: &'static str,
    unit: &'static str,
    /// A dot, if some name could pass for a product of letters or for a function.
    times: &'static str,
}

impl Notation {
    pub fn new(given: &[String]) -> Self {
        let pretty = |name: &String| subscripted(name).unwrap_or_else(|| typed(name));
        let mut names = Vec::from_iter(given.iter().map(pretty));
        if names.iter().collect::<HashSet<_>>().len() < names.len() {
            names = given.iter().map(|name| typed(name)).collect();
        }
        let has = |letter: &str| given.iter().any(|name| name == letter);
        let is_word = |name: &String| name.starts_with("\\mathit") || name.starts_with("\\mbox");
        Self {
            pi: if has("π") { "\\arccos(-1)" } else { "\\pi " },
            unit: if has("i") {
                "\\sqrt{-1}"
            } else {
                "\\mathrm{i}"
            },
            times: if names.iter().any(is_word) {
                "\\cdot "
            } else {
                "\\,"
            },
            names,
        }
    }

    /// A signed multiple of `factors`, as a term of a sum.
    fn term(&self, coefficient: &Rational, factors: &[String]) -> String {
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
        format!(" {sign} {number}{}", factors.join(self.times))
    }

    /// The real and imaginary multiples of `factors` that are not zero.
    fn terms(&self, coefficient: &Gaussian, factors: &[String]) -> String {
        let mut text = String::new();
        if !coefficient.re.is_zero() {
            text += &self.term(&coefficient.re, factors);
        }
        if !coefficient.im.is_zero() {
            text += &self.term(&coefficient.im, &[&[self.unit.into()], factors].concat());
        }
        text
    }

    pub fn number(&self, value: &Gaussian) -> String {
        sum(&self.terms(value, &[]))
    }

    /// A function of an argument that is set already. It may take an exponent.
    pub fn applied(&self, function: Function, argument: &str) -> String {
        match function {
            Function::Pi => self.pi.into(),
            Function::Sqrt => format!("{{\\sqrt{{{argument}}}}}"),
            Function::Reciprocal => format!("(1/({argument}))"),
            _ => format!("\\{}({argument})", function.name()),
        }
    }

    /// The sum of these multiples of variables.
    pub fn linear_form(&self, form: &[(usize, Gaussian)], variables: &[String]) -> String {
        let multiple = |(k, c): &(usize, Gaussian)| self.terms(c, &variables[*k..=*k]);
        sum(&form.iter().map(multiple).collect::<Vec<_>>().join("\n"))
    }

    /// Terms of higher degree come first, and then those with more of the earlier variables.
    pub fn polynomial(&self, polynomial: &Polynomial, variables: &[String]) -> String {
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
            .map(|(monomial, c)| self.terms(c, &monomial.powers().map(power).collect::<Vec<_>>()))
            .collect();
        sum(&text)
    }
}

//! The records after the system: roots and walls, to text and back.

use std::fmt::Write;

use anyhow::{Context, Result, bail, ensure};
use rug::{Integer, Rational};
use smallvec::SmallVec;

use crate::trusted::number::{Magnitude, Point, Scalar, power_of_two};
use crate::trusted::proof::{Answers, Ball, Method, Multiplicity, Reality, Wall};
use crate::trusted::system::System;

/// The largest size of an exponent of 2.
const MAX_SHIFT: i64 = 1 << 24;

/// Digits only.
pub fn natural(text: &str) -> Result<Integer> {
    ensure!(
        !text.is_empty() && text.bytes().all(|c| c.is_ascii_digit()),
        "`{text:.40}` is not a whole number"
    );
    Ok(text
        .parse::<u64>()
        .map(Integer::from)
        .or_else(|_| text.parse())?)
}

pub fn integer(text: &str) -> Result<Integer> {
    text.strip_prefix('-').map_or_else(
        || natural(text),
        |digits| natural(digits).map(|value| -value),
    )
}

/// `P` or `P/Q`.
pub fn rational(text: &str) -> Result<Rational> {
    let (numerator, denominator) = text.split_once('/').unwrap_or((text, "1"));
    let denominator = natural(denominator)?;
    ensure!(denominator != 0, "a denominator is 0");
    Ok((integer(numerator)?, denominator).into())
}

fn shift(text: &str) -> Result<i64> {
    integer(text)?
        .to_i64()
        .filter(|shift| shift.unsigned_abs() <= MAX_SHIFT as u64)
        .context("an exponent of 2 is too large")
}

/// Each kind of root, with its reality and whether it is claimed positive.
const KINDS: [(&str, Reality, bool); 4] = [
    ("positive", Reality::Real, true),
    ("real", Reality::Real, false),
    ("nonreal", Reality::Nonreal, false),
    ("undecided", Reality::Undecided, false),
];

/// The kind of a root of the square system that fails another equation.
const SPURIOUS: &str = "spurious";

/// The first word of a singular root's record.
pub const SINGULAR: &str = "singular";

/// The letter for each verdict on a count.
const LETTERS: [(char, Option<bool>); 3] = [('y', Some(true)), ('n', Some(false)), ('u', None)];

/// `KIND`, with `:LETTERS` if the root may belong to a count.
fn print_kind(answers: &Answers) -> String {
    if answers.is_solution == Some(false) {
        return SPURIOUS.into();
    }
    let own = (answers.reality, answers.positive == Some(Some(true)));
    let kinds = KINDS.iter().filter(|kind| (kind.1, kind.2) == own);
    let mut text: String = kinds.map(|kind| kind.0).collect();
    if answers.reality != Reality::Nonreal && !answers.counts.is_empty() {
        text.push(':');
        for verdict in &answers.counts {
            text.extend(LETTERS.iter().filter(|l| l.1 == *verdict).map(|l| l.0));
        }
    }
    text
}

fn parse_kind(text: &str, system: &System, multiplicity: Multiplicity) -> Result<Answers> {
    let counts = system.questions.counts.len();
    if text == SPURIOUS && system.overdetermined.is_some() {
        let counts = SmallVec::from_elem(None, counts);
        return Ok(Answers {
            is_solution: Some(false),
            multiplicity,
            reality: Reality::Undecided,
            positive: None,
            is_in_torus: false,
            open_signs: 0,
            counts,
        });
    }
    let (name, letters) = match text.split_once(':') {
        Some((name, letters)) if counts > 0 => (name, Some(letters)),
        _ => (text, None),
    };
    let &(_, reality, is_positive) = KINDS
        .iter()
        .find(|kind| kind.0 == name)
        .with_context(|| format!("`{name:.40}` is not a kind of root"))?;
    let verdict = |letter: char| Some(LETTERS.iter().find(|known| known.0 == letter)?.1);
    let verdicts = match (reality, letters) {
        (Reality::Nonreal, None) => Some(SmallVec::from_elem(Some(false), counts)),
        (Reality::Nonreal, Some(_)) => bail!("a nonreal root has no letters"),
        _ => letters.unwrap_or_default().chars().map(verdict).collect(),
    };
    Ok(Answers {
        is_solution: Some(true),
        multiplicity,
        reality,
        positive: is_positive.then_some(Some(true)),
        is_in_torus: false,
        open_signs: 0,
        counts: verdicts
            .filter(|verdicts| verdicts.len() == counts)
            .context("expected `:` after the kind, and `y`, `n` or `u` for each count")?,
    })
}

/// The first word of a root's record.
pub fn root_keyword(method: Method) -> &'static str {
    match method {
        Method::Alpha => "ball",
        Method::Krawczyk => "box",
    }
}

/// A root's record, which is not yet believed.
pub struct Claim {
    pub answers: Answers,
    pub radius: Magnitude,
    pub center: Point,
}

/// `ball KIND RADIUS POINT`, the same with `box`, or `singular KIND OWN IN_SQUARE POINT`.
pub fn print_root(method: Method, answers: &Answers, ball: &Ball) -> String {
    let (kind, Multiplicity { own, in_square }) = (print_kind(answers), answers.multiplicity);
    match answers.multiplicity.is_singular() {
        true => format!(
            "{SINGULAR} {kind} {own} {in_square} {}\n",
            print_point(ball.center())
        ),
        false => format!(
            "{} {kind} {}\n",
            root_keyword(method),
            print_ball(ball.radius(), ball.center())
        ),
    }
}

/// `RADIUS POINT`
pub fn print_ball(radius: Magnitude, center: &Point) -> String {
    let ((mantissa, exponent), center) = (radius.parts(), print_point(center));
    let whole = (mantissa * power_of_two(52)) as u64;
    match whole.trailing_zeros() {
        64 => format!("0*2^0 {center}"),
        zeros => format!(
            "{}*2^{} {center}",
            whole >> zeros,
            exponent - 52 + i64::from(zeros)
        ),
    }
}

/// `DENOMINATOR NUMERATORS...`
pub fn print_point(center: &Point) -> String {
    let parts: Vec<Rational> = center.parts().iter().map(Scalar::to_rational).collect();
    let denominator = parts
        .iter()
        .fold(Integer::from(1), |lcm, part| lcm.lcm(part.denom()));
    let mut text = match denominator.is_power_of_two() {
        true => format!("2^{}", denominator.significant_bits() - 1),
        false => denominator.to_string(),
    };
    for part in parts {
        let numerator = Integer::from(denominator.div_exact_ref(part.denom())) * part.numer();
        let _ = match numerator.to_i64() {
            Some(short) => write!(text, " {short}"),
            None => write!(text, " {numerator}"),
        };
    }
    text
}

pub fn parse_root(keyword: &str, text: &str, system: &System) -> Result<Claim> {
    let n = system.dimension();
    let (mut words, mut start) = (Vec::with_capacity(2 * n + 4), 0);
    for end in memchr::memchr_iter(b' ', text.as_bytes()).chain([text.len()]) {
        words.push(&text[start..end]);
        start = end + 1;
    }
    let (multiplicity, (radius, center)) = match words[1..] {
        [own, in_square, ref point @ ..] if keyword == SINGULAR => {
            let number = |word| {
                natural(word)?
                    .to_u32()
                    .context("a multiplicity is too large")
            };
            let multiplicity = Multiplicity {
                own: number(own)?,
                in_square: number(in_square)?,
            };
            ensure!(
                multiplicity.is_singular(),
                "a singular root has a multiplicity of at least 2"
            );
            (multiplicity, (Magnitude::ZERO, parse_point(point, n)?))
        }
        ref ball => (Multiplicity::REGULAR, parse_ball(ball, n)?),
    };
    Ok(Claim {
        answers: parse_kind(words[0], system, multiplicity)?,
        radius,
        center,
    })
}

pub fn parse_ball(words: &[&str], variables: usize) -> Result<(Magnitude, Point)> {
    let [radius, point @ ..] = words else {
        bail!("a root's record is too short")
    };
    let (whole, exponent) = radius
        .split_once("*2^")
        .context("expected a radius such as 3*2^-40")?;
    let whole = natural(whole)?
        .to_u32()
        .context("a radius has too many digits")?;
    Ok((
        Magnitude::new(whole.into(), shift(exponent)?),
        parse_point(point, variables)?,
    ))
}

pub fn parse_point(words: &[&str], variables: usize) -> Result<Point> {
    let [denominator, numerators @ ..] = words else {
        bail!("a root's record is too short")
    };
    ensure!(
        numerators.len() == 2 * variables,
        "expected {} numerators, found {}",
        2 * variables,
        numerators.len()
    );

    let places = denominator.strip_prefix("2^").map(shift).transpose()?;
    ensure!(
        !denominator.starts_with("2^-"),
        "a denominator is not a whole number"
    );
    let denominator = places.map_or_else(
        || natural(denominator),
        |places| Ok(Integer::from(1) << places as u32),
    )?;
    ensure!(denominator != 0, "a denominator is 0");
    let part = |text: &str| -> Result<Scalar> {
        let short = text
            .parse::<i64>()
            .ok()
            .filter(|short| short.unsigned_abs() < 1 << 53 && !text.starts_with('+'));
        Ok(match (short, places) {
            (Some(short), Some(places @ ..900)) => {
                Scalar::Double(short as f64 * power_of_two(-places))
            }
            (_, Some(places)) => (Rational::from(integer(text)?) >> places as u32).into(),
            (_, None) => Rational::from((integer(text)?, &denominator)).into(),
        })
    };
    let mut parts = Vec::with_capacity(numerators.len());
    for numerator in numerators {
        parts.push(part(numerator)?);
    }
    Ok(Point::new(parts))
}

/// `re K VALUE` or `im K VALUE`, with K counted from 1.
pub fn print_wall(wall: &Wall) -> String {
    format!(
        "{} {} {}",
        ["re", "im"][wall.axis() % 2],
        wall.axis() / 2 + 1,
        wall.value().to_rational()
    )
}

pub fn parse_wall(text: &str, variables: usize) -> Result<Wall> {
    let [part @ ("re" | "im"), variable, value] = text.split(' ').collect::<Vec<_>>()[..] else {
        bail!("expected `wall re|im K VALUE`")
    };
    let variable = natural(variable)?
        .to_usize()
        .filter(|k| (1..=variables).contains(k))
        .context("the wall's variable does not exist")?;
    Ok(Wall::new(
        2 * (variable - 1) + usize::from(part == "im"),
        rational(value)?.into(),
    ))
}

//! msolve's output: a box around each real root. As a candidate, a box is its midpoint.

use anyhow::{Context, Result, ensure};
use rug::Rational;

use super::list::piece;
use super::names::Names;
use super::record::{Answer, Claim, Interval, Reader, Record, Totals};
use crate::input::stream::{Stream, content_lines};
use crate::trusted::number::parse::{self, MAX_EXPONENT, quoted};
use crate::trusted::number::{Gaussian, Point};

pub struct Boxes {
    /// The variable of each interval of a box.
    order: Vec<usize>,
    answer: Answer,
}

pub fn is_output(head: &str) -> bool {
    let text: String = content_lines(head)
        .flat_map(str::chars)
        .filter(|c| !c.is_whitespace())
        .take(40)
        .collect();
    text.starts_with("[0,[")
        || text.starts_with("[-1]:")
        || text.starts_with("[1,") && text.contains(",-1,[]")
}

/// The next bracket or comma and the text before it; the byte is 0 at the end.
fn token(stream: &mut Stream) -> Result<(String, u8)> {
    let mut before = String::new();
    while let Some((text, stop)) = piece(stream)? {
        before.push_str(text.trim());
        if stop != b'\n' {
            return Ok((before, stop));
        } else if before.len() > 4 * parse::MAX_DIGITS {
            return Err(stream.fault("a number is beyond the limit on digits"));
        }
    }
    Ok((before, 0))
}

fn unexpected(stream: &Stream, (text, stop): (String, u8)) -> anyhow::Error {
    stream.fault(match stop {
        0 => "msolve's output ends too early: is the file cut off?".into(),
        _ => format!(
            "{} is not in the layout of msolve's output",
            quoted(&format!("{text}{}", char::from(stop)))
        ),
    })
}

/// The text before the next bracket or comma, which must be `stop`.
fn before(stream: &mut Stream, stop: u8) -> Result<String> {
    let found = token(stream)?;
    if found.1 == stop {
        Ok(found.0)
    } else {
        Err(unexpected(stream, found))
    }
}

fn expect(stream: &mut Stream, stops: &str) -> Result<()> {
    for stop in stops.bytes() {
        let text = before(stream, stop)?;
        if !text.is_empty() {
            return Err(unexpected(stream, (text, stop)));
        }
    }
    Ok(())
}

fn expect_end(stream: &mut Stream) -> Result<()> {
    match token(stream)? {
        (text, 0) if text.trim_matches([':', '\u{1a}']).is_empty() => Ok(()),
        _ => Err(stream.fault("more follows the end of msolve's output")),
    }
}

/// An integer, or `m / 2^k`.
fn endpoint(text: &str) -> Result<Rational> {
    let Some((fraction, shift)) = text.split_once('^') else {
        return parse::rational(text);
    };
    let numerator = fraction
        .trim_end()
        .strip_suffix('2')
        .and_then(|text| text.trim_end().strip_suffix('/'));
    let shift = shift
        .trim()
        .parse::<u32>()
        .ok()
        .filter(|&shift| shift <= 4 * MAX_EXPONENT);
    let (numerator, shift) = numerator
        .zip(shift)
        .with_context(|| format!("{} is not `m / 2^k` within the limits", quoted(text)))?;
    Ok(parse::rational(numerator)? >> shift)
}

impl Boxes {
    pub fn start(stream: &mut Stream, variables: &[String]) -> Result<Self> {
        let mut order = (0..variables.len()).collect();
        expect(stream, "[")?;
        let answer = match token(stream)?.0.as_str() {
            "-1" => Answer::NoSolution,
            "1" => {
                before(stream, b',')?;
                before(stream, b',')?;
                expect(stream, "[]]")?;
                Answer::PositiveDimension
            }
            _ => {
                expect(stream, "[")?;
                // A parametrisation starts with the characteristic, and the boxes with 1.
                match before(stream, b',')?.as_str() {
                    "1" => {}
                    "0" => order = parametrisation(stream, variables)?,
                    _ => return Err(stream.fault(
                        "this is a solution in nonzero characteristic, which cannot be certified",
                    )),
                }
                expect(stream, "[")?;
                Answer::AllRealRoots
            }
        };
        Ok(Self { order, answer })
    }
}

/// The variables in the order of the names that a parametrisation prints. A last name beyond those
/// is one that msolve added, and has no interval.
fn printed_order(stream: &mut Stream, variables: &[String]) -> Result<Vec<usize>> {
    // The number of names and the degree come first.
    before(stream, b',')?;
    before(stream, b',')?;
    expect(stream, "[")?;
    let (mut names, mut is_name) = (Vec::new(), false);
    let mut name = String::new();
    loop {
        let (text, stop) = token(stream)?;
        // A name may have an index in brackets.
        is_name ^= text.matches('\'').count() % 2 == 1;
        name += text.trim_matches('\'');
        match stop {
            0 => return Err(unexpected(stream, (text, stop))),
            _ if is_name => name.push(stop.into()),
            b',' | b']' => names.push(std::mem::take(&mut name)),
            _ => return Err(unexpected(stream, (text, stop))),
        }
        if stop == b']' && !is_name {
            break;
        }
    }
    if names.len() == variables.len() + 1 {
        names.pop();
    }
    let order = Names::new(variables).order(names.iter().map(String::as_str));
    order.map_err(|error| stream.fault(error))
}

/// Passes over a parametrisation, and returns the order that it gives to the boxes.
fn parametrisation(stream: &mut Stream, variables: &[String]) -> Result<Vec<usize>> {
    let order = printed_order(stream, variables)?;
    let mut depth = 1u64;
    while depth > 0 {
        match piece(stream)? {
            Some((_, b'[')) => depth += 1,
            Some((_, b']')) => depth -= 1,
            Some(_) => {}
            None => return Err(unexpected(stream, (String::new(), 0))),
        }
    }
    if token(stream)?.1 != b',' {
        return Err(
            stream.fault("this is a parametrisation without boxes; run msolve with -P 0 or -P 1")
        );
    }
    expect(stream, "[")?;
    before(stream, b',').map(|_| order)
}

fn interval(lower: &str, upper: &str) -> Result<Interval> {
    let (lower, upper) = (endpoint(lower)?, endpoint(upper)?);
    ensure!(
        lower <= upper,
        "an interval's lower end is above its upper end"
    );
    Ok(Interval { lower, upper })
}

impl Reader for Boxes {
    fn read(&mut self, stream: &mut Stream, index: u64) -> Result<Option<Record>> {
        if self.answer != Answer::AllRealRoots {
            return expect_end(stream).map(|()| None);
        }
        match token(stream)? {
            (text, b']') if text.is_empty() => {
                expect(stream, "]]")?;
                return expect_end(stream).map(|()| None);
            }
            (text, b',') if text.is_empty() && index > 0 => expect(stream, "[")?,
            (text, b'[') if text.is_empty() && index == 0 => {}
            found => return Err(unexpected(stream, found)),
        }
        let mut intervals = Vec::with_capacity(self.order.len());
        loop {
            expect(stream, "[")?;
            let (lower, upper) = (before(stream, b',')?, before(stream, b']')?);
            intervals.push(interval(&lower, &upper).map_err(|error| stream.fault(error))?);
            match (token(stream)?, intervals.len() == self.order.len()) {
                ((text, b']'), true) if text.is_empty() => break,
                ((text, b','), false) if text.is_empty() => {}
                ((text, b']' | b','), _) if text.is_empty() => {
                    return Err(stream.fault(format!(
                        "a box does not have an interval for each of the system's {} variable(s)",
                        self.order.len()
                    )));
                }
                (found, _) => return Err(unexpected(stream, found)),
            }
        }
        let mut sides: Vec<_> = self.order.iter().zip(intervals).collect();
        sides.sort_by_key(|side| side.0);
        let intervals: Vec<Interval> = sides.into_iter().map(|side| side.1).collect();
        let middle =
            |side: &Interval| Gaussian::real(Rational::from(&side.lower + &side.upper) >> 1u32);
        Ok(Some(Record {
            point: Point::from_exact(intervals.iter().map(middle)),
            claim: Claim::RealBox(intervals),
        }))
    }

    fn totals(&self) -> Totals {
        Totals {
            answer: Some(self.answer),
            ..Totals::default()
        }
    }
}

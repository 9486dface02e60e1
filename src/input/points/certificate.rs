//! The certificates that HomotopyContinuation.jl saves.

use anyhow::{Context, Result, bail, ensure};
use rug::Rational;

use super::complex::complex;
use super::record::{Claim, Interval, Reader, Record, Tally, Totals};
use super::row::unnamed;
use crate::input::stream::{Stream, content_lines};
use crate::trusted::number::parse::{self, quoted};

pub struct Certificates {
    dimension: usize,
    totals: Totals,
}

fn opens_entry(line: &str) -> bool {
    line.trim_end().ends_with("SolutionCertificate:")
}

pub fn is_certificate(head: &str) -> bool {
    content_lines(head)
        .take(8)
        .any(|line| line == "CertificationResult" || opens_entry(line))
}

/// Advances to the next line, unless it opens an entry or the stream ends.
fn next_in_entry(stream: &mut Stream) -> Result<bool> {
    loop {
        let mark = stream.mark();
        if !stream.next_line()? {
            return Ok(false);
        } else if opens_entry(stream.text()) {
            return stream.go_to(mark).map(|()| false);
        } else if content_lines(stream.text()).next().is_some() {
            return Ok(true);
        }
    }
}

impl Certificates {
    pub fn start(stream: &mut Stream, dimension: usize) -> Result<Self> {
        let mut totals = Totals::default();
        while next_in_entry(stream)? {
            let line = stream.text();
            let counts: Vec<u64> = line
                .split(|c: char| !c.is_ascii_digit())
                .flat_map(str::parse)
                .collect();
            let tally = match counts[..] {
                [all, real, complex, ..] => Some(Tally {
                    all,
                    real,
                    complex: Some(complex),
                }),
                [all, real] => Some(Tally {
                    all,
                    real,
                    complex: None,
                }),
                _ => None,
            };
            if line.contains("candidates given") {
                totals.candidates = counts.first().copied();
            } else if line.contains("distinct certified") {
                totals.distinct = tally;
            } else if line.contains("certified solution") {
                totals.certified = tally;
            } else if line.contains("solution_candidate") {
                return Err(stream.fault("`SolutionCertificate:` is missing before this line"));
            }
        }
        Ok(Self { dimension, totals })
    }

    /// Reads the lines up to `]`: one for each variable.
    fn vector<T>(&self, stream: &mut Stream, entry: impl Fn(&str) -> Result<T>) -> Result<Vec<T>> {
        let mut entries = Vec::new();
        while next_in_entry(stream)? {
            let line = stream.text().trim().trim_end_matches(',');
            match (line == "]", entries.len() == self.dimension) {
                (true, true) => return Ok(entries),
                (false, false) => entries.push(entry(line).map_err(|error| stream.fault(error))?),
                _ => {
                    return Err(stream.fault(format!(
                        "the vector does not have the system's {} coordinate(s)",
                        self.dimension
                    )));
                }
            }
        }
        Err(stream.fault("a vector is not closed: is the file cut off?"))
    }
}

/// `[mid +/- rad]`, `[+/- rad]` or an exact number.
fn ball(text: &str) -> Result<Interval> {
    let text = text.trim();
    let (middle, radius) = match text
        .strip_prefix('[')
        .and_then(|text| text.strip_suffix(']'))
    {
        Some(inside) => inside
            .split_once("+/-")
            .or(inside.split_once('±'))
            .unwrap_or((inside, "0")),
        None => (text, "0"),
    };
    let middle = if middle.trim().is_empty() && text.starts_with('[') {
        Rational::new()
    } else {
        parse::rational(middle)?
    };
    let radius = parse::rational(radius)?;
    ensure!(
        !radius.is_negative(),
        "{} has a negative radius",
        quoted(text)
    );
    Ok(Interval {
        lower: middle.clone() - &radius,
        upper: middle + radius,
    })
}

/// `BALL + BALLim`, where either part may be missing.
fn complex_ball(text: &str) -> Result<[Interval; 2]> {
    let Some(text) = text.strip_suffix("im") else {
        return Ok([ball(text)?, ball("0")?]);
    };
    if let Some((re, im)) = text.split_once(" - ") {
        let Interval { lower, upper } = ball(im)?;
        return Ok([
            ball(re)?,
            Interval {
                lower: -upper,
                upper: -lower,
            },
        ]);
    }
    let (re, im) = text.split_once(" + ").unwrap_or(("0", text));
    Ok([ball(re)?, ball(im)?])
}

fn truth(text: &str) -> Result<bool> {
    text.parse()
        .ok()
        .with_context(|| format!("expected `true` or `false`, found {}", quoted(text)))
}

impl Reader for Certificates {
    fn read(&mut self, stream: &mut Stream, index: u64) -> Result<Option<Record>> {
        if !stream.next_content()? {
            return match self.totals.candidates {
                Some(count) if count != index => Err(stream.fault(format!("the summary announces {count} candidate(s), but the file holds {index}: is it cut off?"))),
                None if index == 0 => Err(stream.fault("the summary has no count: is the file cut off?")),
_ => Ok(None),
            };
        }
        let (mut candidate, mut enclosure, mut is_certified, mut is_real) =
            (None, None, None, None);
        while next_in_entry(stream)? {
            let (key, value) = stream.text().split_once('=').unwrap_or_default();
            let flag = || {
                truth(value.trim())
                    .map(Some)
                    .map_err(|error| stream.fault(error))
            };
            match key.trim() {
                "solution_candidate" if candidate.is_some() => {
                    return Err(stream.fault("`SolutionCertificate:` is missing before this line"));
                }
                "solution_candidate" => candidate = Some(self.vector(stream, complex)?),
                "certified_solution_interval" => {
                    enclosure = Some(self.vector(stream, complex_ball)?.concat())
                }
                "is_certified" => is_certified = flag()?,
                "is_real" => is_real = flag()?,
                _ => {}
            }
        }
        let record = || {
            let claim = match (is_certified, enclosure, is_real) {
                (Some(true), enclosure @ Some(_), Some(is_real)) => {
                    Claim::Certificate { enclosure, is_real }
                }
                (Some(false), ..) => Claim::Certificate {
                    enclosure: None,
                    is_real: false,
                },
                _ => bail!(
                    "an entry lacks `is_certified`, its interval or `is_real`: is the file cut off?"
                ),
            };
            let candidate = candidate.context("an entry lacks its `solution_candidate`")?;
            Ok(Some(Record {
                point: unnamed(candidate.into_iter().map(Ok), self.dimension)?,
                claim,
            }))
        };
        record().map_err(|error| stream.fault(error))
    }

    fn totals(&self) -> Totals {
        self.totals.clone()
    }
}

//! Counted points: a count, then a line `re im` for each coordinate.

use std::fmt::Display;

use anyhow::{Result, bail};

use super::complex::midpoints;
use super::record::{Reader, Record, Totals};
use crate::input::stream::{Stream, content_lines, is_content};
use crate::trusted::number::parse::{self, quoted, short_decimal};
use crate::trusted::number::{Point, Scalar};

/// No file that a disk can hold has more points.
const MAX_COUNT: u64 = 1_000_000_000_000_000;

pub struct Counted {
    count: u64,
    dimension: usize,
    /// Whether a path number stands before each point, as in Bertini's `raw_solutions`.
    has_paths: bool,
    /// Whether blank lines stand between the points, and so show where one is too short.
    is_grouped: bool,
}

/// The count that a header states.
pub fn checked_count(text: &str) -> Result<u64> {
    match text.parse() {
        Ok(count @ ..=MAX_COUNT) => Ok(count),
        _ => bail!(
            "the count {} is not a number up to the limit of 10^15",
            quoted(text)
        ),
    }
}

pub fn is_integer(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// A line without a comment at its end.
pub fn uncommented(line: &str) -> &str {
    line.split(['#', '%']).next().unwrap_or_default().trim()
}

/// The number of lines, comments aside, in each group between blank lines.
pub fn group_sizes(head: &str) -> Vec<usize> {
    let lines: Vec<&str> = head.lines().collect();
    let size = |group: &[&str]| {
        group
            .iter()
            .filter(|line| is_content(line.as_bytes()))
            .count()
    };
    lines
        .split(|line| line.trim().is_empty())
        .map(size)
        .filter(|&size| size > 0)
        .collect()
}

/// Reads `re im`.
#[inline(always)]
pub fn pair(line: &[u8]) -> Result<[Scalar; 2]> {
    if let Some((re, [b' ' | b'\t', rest @ ..])) = short_decimal(line.trim_ascii_start())
        && let Some((im, rest)) = short_decimal(rest.trim_ascii_start())
        && rest.trim_ascii_start().is_empty()
    {
        return Ok([re, im]);
    }
    long_pair(str::from_utf8(line)?)
}

fn long_pair(line: &str) -> Result<[Scalar; 2]> {
    let plain = midpoints(line);
    let mut fields = uncommented(&plain)
        .trim_end_matches(';')
        .split_ascii_whitespace();
    match (fields.next(), fields.next(), fields.next()) {
        (Some(re), Some(im), None) => Ok([parse::scalar(re)?, parse::scalar(im)?]),
        _ => bail!(
            "expected a real and an imaginary part, found {}",
            quoted(line)
        ),
    }
}

impl Counted {
    pub fn start(stream: &mut Stream, dimension: usize) -> Result<Self> {
        stream.next_content()?;
        let count = checked_count(uncommented(stream.text()).trim_end_matches(';'));
        let count = count.map_err(|error| stream.fault(error))?;
        let head = stream.head()?;
        let has_paths = content_lines(&head)
            .next()
            .is_some_and(|line| is_integer(uncommented(line)));

        let mut sizes = group_sizes(&head);
        sizes
            .iter_mut()
            .for_each(|size| *size -= usize::from(has_paths));
        // The head may end inside a point. Lone lines may be one point, double-spaced.
        let whole = if sizes.len() as u64 == count {
            &sizes[..]
        } else {
            &sizes[..sizes.len().saturating_sub(1)]
        };
        if let [found, ..] = *whole
            && found != dimension
            && whole.iter().all(|&size| size == found)
            && (sizes.len() as u64 == count
                || whole.len() > 8 && found > 1 && found % dimension != 0)
            && sizes.iter().sum::<usize>() as u64 != count * dimension as u64
        {
            stream.next_content()?;
            return Err(stream.fault(wrong_dimension(found, dimension)));
        }
        let is_grouped = 2 * sizes.iter().filter(|&&size| size == dimension).count() >= sizes.len();
        Ok(Self {
            count,
            dimension,
            has_paths,
            is_grouped,
        })
    }

    #[cold]
    fn cut_off(&self, stream: &Stream, index: u64) -> anyhow::Error {
        let Self {
            count, dimension, ..
        } = self;
        stream.fault(format!(
            "the file ends after {index} of its {count} points: it is cut off, or its points do \
             not have the system's {dimension} coordinate(s)"
        ))
    }
}

fn wrong_dimension(found: impl Display, dimension: usize) -> String {
    format!("a point has {found} coordinate(s), but the system has {dimension} variable(s)")
}

impl Reader for Counted {
    fn read(&mut self, stream: &mut Stream, index: u64) -> Result<Option<Record>> {
        let has_more = stream.next_content()?;
        if index >= self.count {
            // Bertini closes some lists with -1.
            if has_more && (stream.text().trim() != "-1" || stream.next_content()?) {
                let Self {
                    count, dimension, ..
                } = self;
                return Err(stream.fault(format!(
                    "more lines follow the {count} announced point(s): the count is wrong, or \
                     the points do not have the system's {dimension} coordinate(s)"
                )));
            }
            return Ok(None);
        }
        if has_more && self.has_paths && !is_integer(uncommented(stream.text())) {
            return Err(stream.fault(wrong_dimension("more", self.dimension)));
        }
        if !has_more || self.has_paths && !stream.next_content()? {
            return Err(self.cut_off(stream, index));
        }
        let mut parts = Vec::with_capacity(2 * self.dimension);
        // The line before the first blank one inside this point, and the coordinates up to it.
        let mut gap = None;
        loop {
            parts.extend(pair(stream.current()).map_err(|error| stream.fault(error))?);
            if parts.len() == 2 * self.dimension {
                break;
            }
            let line = stream.line;
            if !stream.next_content()? {
                return Err(self.cut_off(stream, index));
            }
            if stream.line > line + 1 && self.is_grouped {
                gap = gap.or(Some((line, parts.len() / 2)));
            }
        }
        // A stray blank line does no harm if the point still ends where a group of lines does.
        if let Some((line, found)) = gap {
            let mark = stream.mark();
            if stream.next_line()? && is_content(stream.current()) {
                stream.line = line;
                return Err(stream.fault(wrong_dimension(found, self.dimension)));
            }
            stream.go_to(mark)?;
        }
        Ok(Some(Point::new(parts).into()))
    }

    fn skip(&mut self, stream: &mut Stream, _: u64) -> Result<()> {
        for _ in 0..self.dimension + usize::from(self.has_paths) {
            stream.next_content()?;
        }
        Ok(())
    }

    fn totals(&self) -> Totals {
        Totals {
            candidates: Some(self.count),
            ..Totals::default()
        }
    }
}

//! Which of the lists in a PHCpack file hold its solutions.
//!
//! An output file repeats the solutions at each stage of the work, so the last list counts. To it
//! come the roots with a zero coordinate, which `phc -b` lists apart, and any list with a title such
//! as `THE SOLUTIONS WITH x < 0`.

use anyhow::{Result, bail, ensure};

use super::find_block;
use crate::input::origin::Origin;
use crate::input::points::counted::{checked_count, is_integer};
use crate::input::stream::{Mark, Stream};
use crate::trusted::number::parse::quoted;

/// The line that follows the list of the roots with a zero coordinate.
const AFTER_STABLE: &str = "TIMING INFORMATION for stable continuation";

/// The blocks of one list.
#[derive(Clone, Copy)]
pub struct Place {
    pub start: Mark,
    /// The offset of the next list's title.
    pub end: u64,
    /// `None` if no header states it.
    pub count: Option<u64>,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Start,
    Stage,
    Further,
}

struct Title {
    kind: Kind,
    at: Mark,
    /// The count, or what is wrong with the header.
    count: Result<u64>,
    blocks: Mark,
}

fn kind(line: &str) -> Option<Kind> {
    let title = line.split(':').next()?.trim();
    if title.ends_with("START SOLUTIONS") || title.starts_with("START SOLUTIONS") {
        Some(Kind::Start)
    } else if !title.starts_with("THE ") || title.contains("START") {
        None
    } else if title.ends_with("SOLUTIONS") {
        Some(Kind::Stage)
    } else {
        title.contains("SOLUTIONS").then_some(Kind::Further)
    }
}

fn is_header(line: &str) -> bool {
    line.split_whitespace().map(is_integer).eq([true, true])
}

/// The count in the line `count dimension`.
fn count(line: &str, variables: usize) -> Result<u64> {
    match line.split_whitespace().collect::<Vec<_>>()[..] {
        ["0"] | ["0", "0"] => Ok(0),
        [count, dimension] if is_header(line) => {
            ensure!(
                dimension.parse() == Ok(variables),
                "the solutions have {dimension} coordinate(s), but the system has {variables} variable(s)"
            );
            checked_count(count)
        }
        _ => bail!(
            "expected the count and dimension of the solutions, found {}",
            quoted(line)
        ),
    }
}

fn titles(stream: &mut Stream, variables: usize) -> Result<Vec<Title>> {
    let mut titles = Vec::new();
    while let Some(at) = stream.find_line("SOLUTIONS")? {
        let Some(kind) = kind(stream.text()) else {
            continue;
        };
        let line = match stream.next_content()? {
            true => stream.text().to_owned(),
            false => String::new(),
        };
        let count = count(&line, variables).map_err(|error| stream.fault(error));
        // Free text may open as a further list's title does.
        if kind != Kind::Further || is_header(&line) {
            titles.push(Title {
                kind,
                at,
                count,
                blocks: stream.mark(),
            });
        }
    }
    Ok(titles)
}

/// The one list of a file without titles. Its header, if it has one, is the last line of two
/// integers before the first solution.
fn untitled(origin: &mut Origin, variables: usize) -> Result<Option<Place>> {
    let mut stream = origin.open()?;
    if !find_block(&mut stream, u64::MAX)? {
        return Ok(None);
    }
    let (first, mut stream) = (stream.mark().offset, origin.open()?);
    stream.skip_comments()?;
    let (mut start, mut header) = (stream.mark(), None);
    while stream.mark().offset < first && stream.next_line()? {
        if is_header(stream.text()) {
            start = stream.mark();
            header = Some(count(stream.text(), variables).map_err(|error| stream.fault(error)));
        }
    }
    Ok(Some(Place {
        start,
        end: u64::MAX,
        count: header.transpose()?,
    }))
}

/// The lists to read, in the order of the file, and a note that names them if there is a choice.
pub fn choose(origin: &mut Origin, variables: usize) -> Result<(Vec<Place>, Option<String>)> {
    let mut stream = origin.open()?;
    let titles = titles(&mut stream, variables)?;
    let last = |kind: Kind, before: u64| {
        let is_one = |title: &Title| title.kind == kind && title.at.offset < before;
        titles.iter().rposition(is_one)
    };
    let mut chosen = vec![last(Kind::Stage, u64::MAX)];
    if titles.iter().filter(|t| t.kind == Kind::Stage).count() > 1
        && let Some(mark) = origin.open()?.find_line(AFTER_STABLE)?
    {
        chosen.push(last(Kind::Stage, mark.offset));
    }
    if titles.iter().all(|title| title.kind == Kind::Start) {
        chosen.push(last(Kind::Start, u64::MAX));
    }

    let ends = titles.iter().skip(1).map(|title| title.at.offset);
    let ends: Vec<u64> = ends.chain([u64::MAX]).collect();
    let (mut places, mut read, mut passed) = (Vec::new(), Vec::new(), Vec::new());
    for (index, (title, end)) in titles.into_iter().zip(ends).enumerate() {
        let line = title.at.lines + 1;
        if title.kind == Kind::Further || chosen.contains(&Some(index)) {
            let count = title.count?;
            let kind = if title.kind == Kind::Start {
                "start "
            } else {
                ""
            };
            read.push(format!("line {line} ({count} {kind}solution(s))"));
            places.push(Place {
                start: title.blocks,
                end,
                count: Some(count),
            });
        } else {
            passed.push(format!("line {line}"));
        }
    }
    if places.is_empty() {
        return Ok((Vec::from_iter(untitled(origin, variables)?), None));
    }
    let note = (read.len() + passed.len() > 1).then(|| {
        let mut note = format!(
            "{}: read the list(s) at {}",
            stream.name,
            read.join(" and ")
        );
        if !passed.is_empty() {
            note += &format!(
                "; passed over those at {}, as start solutions or earlier stages",
                passed.join(" and ")
            );
        }
        note
    });
    Ok((places, note))
}

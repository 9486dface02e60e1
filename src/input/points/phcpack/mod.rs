//! PHCpack's solution lists.

mod lists;
mod strings;

use anyhow::Result;

use super::counted::pair;
use super::names::{Names, arranged};
use super::record::{Claim, Label, Reader, Record, Totals};
use crate::input::stream::Stream;
use crate::trusted::number::parse::quoted;
pub use lists::{Place, choose};
pub use strings::{Strings, is_strings};

const COORDINATES_FOLLOW: &[u8] = b"the solution for t";

const LABELS: [(&str, Label); 7] = [
    ("real regular", Label::RealRegular),
    ("complex regular", Label::ComplexRegular),
    ("real singular", Label::RealSingular),
    ("complex singular", Label::ComplexSingular),
    ("clustered", Label::Clustered),
    ("at infinity", Label::AtInfinity),
    ("no solution", Label::NoSolution),
];

/// Reads the block of one solution.
struct Block {
    names: Names,
    /// The names of the last block as written, and their variables. Nearly always the next block
    /// has the same.
    written: Vec<String>,
    order: Vec<usize>,
}

/// The solutions of some lists, one list after another.
pub struct Lists {
    places: Vec<Place>,
    block: Block,
}

/// Advances to the line before a block's coordinates; false if there is none before the offset `end`.
fn find_block(stream: &mut Stream, end: u64) -> Result<bool> {
    while stream.mark().offset < end && stream.next_line()? {
        if stream
            .current()
            .trim_ascii_start()
            .starts_with(COORDINATES_FOLLOW)
        {
            return Ok(true);
        }
    }
    Ok(false)
}

fn claim(closing: &[u8]) -> Claim {
    let mut fields = closing.rsplit(|&byte| byte == b'=').map(<[u8]>::trim_ascii);
    let last = fields.find(|field| !field.is_empty()).unwrap_or_default();
    let found = LABELS
        .iter()
        .find(|(text, _)| last.starts_with(text.as_bytes()));
    found.map_or(Claim::Nothing, |(_, label)| Claim::Label(*label))
}

impl Block {
    fn new(variables: &[String]) -> Self {
        Self {
            names: Names::new(variables),
            written: variables.into(),
            order: (0..variables.len()).collect(),
        }
    }

    /// The stream is where [`find_block`] leaves it.
    fn read(&mut self, stream: &mut Stream) -> Result<Record> {
        let mut parts = Vec::with_capacity(2 * self.order.len());
        let mut has_new_names = false;
        for written in &mut self.written {
            let line = if stream.next_content()? {
                stream.current()
            } else {
                &[]
            };
            let colon = line.iter().position(|&byte| byte == b':');
            let Some(colon) = colon.filter(|_| !line.starts_with(b"==")) else {
                return Err(
                    stream.fault("expected a coordinate `name : re im`: is the solution cut off?")
                );
            };
            let name = line[..colon].trim_ascii();
            if !name.iter().eq(written.as_bytes()) {
                (*written, has_new_names) = (String::from_utf8_lossy(name).into(), true);
            }
            parts.extend(pair(&line[colon + 1..]).map_err(|error| stream.fault(error))?);
        }
        if has_new_names {
            let names = self.written.iter().map(String::as_str);
            self.order = self
                .names
                .order(names)
                .map_err(|error| stream.fault(error))?;
        }
        if !stream.next_content()? {
            return Err(stream.fault("the solution has no last line: is the file cut off?"));
        }
        if !stream.current().trim_ascii_start().starts_with(b"=") {
            let found = quoted(stream.text());
            return Err(stream.fault(format!(
                "expected `== err ...` after the system's coordinates, found {found}"
            )));
        }
        Ok(Record {
            point: arranged(parts, &self.order),
            claim: claim(stream.current()),
        })
    }
}

impl Lists {
    pub fn new(places: &[Place], variables: &[String]) -> Self {
        Self {
            places: places.into(),
            block: Block::new(variables),
        }
    }

    /// Advances into the block at this position among all the lists; false after the last.
    fn enter_block(&self, stream: &mut Stream, index: u64) -> Result<bool> {
        let mut first = 0;
        for &Place { start, end, count } in &self.places {
            if index == first {
                stream.go_to(start)?;
            }
            let Some(count) = count else {
                return find_block(stream, end);
            };
            if index < first + count {
                return find_block(stream, end)?.then_some(true).ok_or_else(|| {
                    stream.fault(format!(
                        "the list ends after {} of its {count} solutions: is the file cut off?",
                        index - first
                    ))
                });
            }
            first += count;
            if index == first && find_block(stream, end)? {
                return Err(stream.fault(format!(
                    "more solutions follow the {count} that the list announces"
                )));
            }
        }
        Ok(false)
    }
}

impl Reader for Lists {
    fn read(&mut self, stream: &mut Stream, index: u64) -> Result<Option<Record>> {
        let has_more = self.enter_block(stream, index)?;
        has_more.then(|| self.block.read(stream)).transpose()
    }

    fn skip(&mut self, stream: &mut Stream, index: u64) -> Result<()> {
        self.enter_block(stream, index).map(drop)
    }

    fn totals(&self) -> Totals {
        Totals {
            candidates: self.places.iter().map(|place| place.count).sum(),
            ..Totals::default()
        }
    }
}

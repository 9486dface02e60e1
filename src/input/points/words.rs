//! Counted points as alphaCertified reads them: one number after another, regardless of lines.

use anyhow::Result;

use super::counted::checked_count;
use super::record::{Reader, Record, Totals};
use crate::input::stream::Stream;
use crate::trusted::number::{Point, parse};

pub struct Words {
    count: u64,
    dimension: usize,
}

/// Advances to the next word outside a comment; false at the end.
fn next_word(stream: &mut Stream) -> Result<bool> {
    let is_stop = |byte: &u8| b" \t\n\r#%".contains(byte);
    while let Some(stop) = stream.advance(|bytes| bytes.iter().position(is_stop))? {
        if let b'#' | b'%' = stop {
            stream.drop_rest_of_line()?;
        }
        if !stream.text().trim().is_empty() {
            return Ok(true);
        }
    }
    Ok(false)
}

impl Words {
    pub fn start(stream: &mut Stream, dimension: usize) -> Result<Self> {
        next_word(stream)?;
        let count = checked_count(stream.text().trim()).map_err(|error| stream.fault(error))?;
        Ok(Self { count, dimension })
    }

    /// Whether all the announced points are there; and if so, whether anything follows them.
    pub fn survey(stream: &mut Stream, dimension: usize) -> Option<bool> {
        let mut words = Self::start(stream, dimension).ok()?;
        for index in 0..words.count {
            words.read(stream, index).ok()?;
        }
        next_word(stream).ok()
    }
}

impl Reader for Words {
    fn read(&mut self, stream: &mut Stream, index: u64) -> Result<Option<Record>> {
        if index == self.count {
            return Ok(None);
        }
        let part = |_| match next_word(stream)? {
            true => parse::scalar(stream.text()).map_err(|error| stream.fault(error)),
            false => Err(stream.fault("the file ends before its points do: is it cut off?")),
        };
        let parts = (0..2 * self.dimension).map(part).collect::<Result<_>>()?;
        Ok(Some(Point::new(parts).into()))
    }

    fn totals(&self) -> Totals {
        Totals {
            candidates: Some(self.count),
            ..Totals::default()
        }
    }
}

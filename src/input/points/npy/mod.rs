//! NumPy's arrays, with a candidate in each row, or in each column.

mod archive;
mod entry;
mod layout;

use std::os::unix::fs::FileExt;

use anyhow::{Context, Result, anyhow, ensure};

use crate::input::Opened;
use crate::input::candidates::{Access, Candidate, Source};
use crate::input::origin::Origin;
use crate::input::stream::{Mark, Stream};
use layout::{Header, Layout, MAGIC};

/// The bytes of scattered entries that are turned into rows at a time.
const BLOCK: usize = 1 << 18;

struct Array {
    origin: Origin,
    stream: Stream,
    dimension: usize,
    is_transposed: bool,
    layout: Layout,
    position: u64,
    /// Unless the layout is contiguous: the candidates from `block_start` on, one after another.
    block: Vec<u8>,
    block_start: u64,
}

/// Whether this is an array, or an archive of them.
pub fn is_numpy(stream: &mut Stream) -> Result<bool> {
    let start = stream.peek(MAGIC.len())?;
    Ok(start.starts_with(MAGIC) || start.starts_with(archive::MAGIC))
}

pub fn open(
    mut origin: Origin,
    mut stream: Stream,
    dimension: usize,
    is_transposed: bool,
) -> Result<Opened> {
    let mut note = None;
    if stream.peek(MAGIC.len())?.starts_with(archive::MAGIC) {
        let fits = |header: &Header| header.layout(dimension, is_transposed).map(drop);
        (origin, note) = archive::unpack(origin, stream, fits)?;
        stream = origin.open()?;
    }
    let layout = start(&mut origin, &mut stream, dimension, is_transposed)?;
    Ok(Opened {
        notes: Vec::from_iter(note),
        cheap_seek: stream.file().is_some(),
        count: Some(layout.rows),
        source: Box::new(Array {
            origin,
            stream,
            dimension,
            is_transposed,
            layout,
            position: 0,
            block: Vec::new(),
            block_start: 0,
        }),
    })
}

/// Passes over the header of a fresh stream. Scattered entries are first copied to a file.
fn start(
    origin: &mut Origin,
    stream: &mut Stream,
    dimension: usize,
    is_transposed: bool,
) -> Result<Layout> {
    let name = stream.name.clone();
    let layout = Header::peek(stream)?.layout(dimension, is_transposed);
    let layout = layout.with_context(|| name.clone())?;
    if !layout.is_contiguous {
        origin.spool_plain(stream)?;
    }
    stream.go_to(Mark {
        offset: layout.start,
        lines: 0,
    })?;
    let Some(file) = stream.file() else {
        return Ok(layout);
    };
    let size = file.metadata().with_context(|| name.clone())?.len();
    let needed = u128::from(layout.rows) * layout.row_bytes() as u128 + u128::from(layout.start);
    ensure!(
        needed <= u128::from(size),
        "{name}: the file is cut off: {} rows need {needed} bytes, and it has {size}",
        layout.rows
    );
    ensure!(
        needed == u128::from(size),
        "{name}: more bytes follow the {} rows of the array",
        layout.rows
    );
    Ok(layout)
}

impl Array {
    /// Brings the entries of the candidate at `position` together, and returns their place in `block`.
    fn gather(&mut self) -> Result<usize> {
        let layout = &self.layout;
        let (length, width) = (layout.row_bytes(), layout.entry.width());
        let loaded = self.block_start..self.block_start + (self.block.len() / length) as u64;
        if !loaded.contains(&self.position) {
            // After a seek the next row may be far away too.
            let wanted = if self.position == loaded.end {
                BLOCK / length
            } else {
                16
            };
            let count = (layout.rows - self.position).min(wanted as u64) as usize;
            let file = self.stream.file().context("the array is not in a file")?;
            let step = layout.stride as usize * width;
            let mut entries = vec![0; (count - 1) * step + width];
            self.block.resize(count * length, 0);
            self.block_start = self.position;
            for (column, offset) in layout.offsets.iter().enumerate() {
                let offset = layout.start + (offset + self.position * layout.stride) * width as u64;
                file.read_exact_at(&mut entries, offset)
                    .with_context(|| self.stream.name.clone())?;
                for (row, entry) in self
                    .block
                    .chunks_exact_mut(length)
                    .zip(entries.chunks(step))
                {
                    row[column * width..][..width].copy_from_slice(&entry[..width]);
                }
            }
        }
        Ok((self.position - self.block_start) as usize * length)
    }
}

impl Source for Array {
    fn replay(&mut self) -> Result<()> {
        if self.position > 0 {
            self.stream = self.origin.open()?;
            self.layout = start(
                &mut self.origin,
                &mut self.stream,
                self.dimension,
                self.is_transposed,
            )?;
            self.block.clear();
            (self.position, self.block_start) = (0, 0);
        }
        Ok(())
    }

    fn next_candidate(&mut self) -> Result<Option<Candidate>> {
        let (rows, length) = (self.layout.rows, self.layout.row_bytes());
        if self.position >= rows {
            let has_ended = !self.layout.is_contiguous || self.stream.peek(1)?.is_empty();
            ensure!(
                has_ended,
                "{}: more bytes follow the {rows} rows of the array",
                self.stream.name
            );
            return Ok(None);
        }
        let point = if !self.layout.is_contiguous {
            let at = self.gather()?;
            self.layout.point(&self.block[at..][..length])
        } else {
            let point = self
                .stream
                .peek(length)?
                .get(..length)
                .map(|row| self.layout.point(row));
            let cut_off = || {
                anyhow!(
                    "{}: the array is cut off after {} of its {rows} rows",
                    self.stream.name,
                    self.position
                )
            };
            let point = point.ok_or_else(cut_off)?;
            self.stream.consume(length);
            point
        };
        self.position += 1;
        let place = || format!("{}: candidate {}", self.stream.name, self.position);
        Ok(Some(Candidate(point.with_context(place)?)))
    }

    fn access(&self) -> Access {
        self.origin.access(&self.stream)
    }

    fn seek(&mut self, position: u64) -> Result<()> {
        ensure!(
            self.access() == Access::Seek && position <= self.layout.rows,
            "{}: cannot seek to row {position}",
            self.stream.name
        );
        self.position = position;
        let offset = self.layout.start + position * self.layout.row_bytes() as u64;
        self.stream.go_to(Mark { offset, lines: 0 })
    }
}

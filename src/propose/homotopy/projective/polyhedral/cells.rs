//! The mixed cells in a scratch file, so that any path finds its own and none is held in memory.

use std::fs::File;
use std::ops::Range;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};

use crate::propose::polyhedra::{Arrival, Visitor};
use crate::trusted::system::features::supports::Cell;

/// A record has a cell's first path, its volume, and a word for each pair.
pub struct CellFile {
    file: File,
    folder: PathBuf,
    variables: usize,
    cells: u64,
    paths: u64,
}

fn failed(folder: &Path) -> String {
    format!(
        "{}: cannot keep the mixed cells in a scratch file",
        folder.display()
    )
}

impl CellFile {
    pub fn new(folder: &Path, variables: usize) -> Result<Self> {
        Ok(Self {
            file: tempfile::tempfile_in(folder).with_context(|| failed(folder))?,
            folder: folder.into(),
            variables,
            cells: 0,
            paths: 0,
        })
    }

    fn offset(&self, cell: u64) -> u64 {
        cell * 8 * (2 + self.variables as u64)
    }

    /// The cell of a path, and all the paths of that cell.
    pub fn of_path(&self, path: u64) -> Result<(Cell, Range<u64>)> {
        let (mut places, mut bytes) = (0..self.cells, vec![0; self.offset(1) as usize]);
        while !places.is_empty() {
            let middle = places.start.midpoint(places.end);
            let read = self.file.read_exact_at(&mut bytes, self.offset(middle));
            read.with_context(|| failed(&self.folder))?;
            let words = Vec::from_iter(
                bytes
                    .as_chunks()
                    .0
                    .iter()
                    .map(|word| u64::from_le_bytes(*word)),
            );
            let paths = words[0]..words[0] + words[1];
            if paths.contains(&path) {
                let pairs = words[2..]
                    .iter()
                    .map(|&pair| [pair as u32 as usize, (pair >> 32) as usize]);
                let (stage, pairs) = (self.variables, pairs.collect());
                return Ok((Cell { stage, pairs }, paths));
            }
            places = if path < paths.start {
                places.start..middle
            } else {
                middle + 1..places.end
            };
        }
        bail!("no mixed cell has the path {path}")
    }
}

impl Visitor for CellFile {
    fn start_again(&mut self) -> Result<()> {
        (self.cells, self.paths) = (0, 0);
        Ok(())
    }

    fn cells(&mut self, arrivals: Vec<Arrival>) -> Result<()> {
        let (offset, mut bytes) = (self.offset(self.cells), Vec::new());
        for Arrival { cell, volume, .. } in arrivals.iter().filter(|arrival| !arrival.is_outside) {
            let pairs = cell.pairs.iter().map(|&[a, b]| a as u64 | (b as u64) << 32);
            bytes.extend(
                [self.paths, *volume as u64]
                    .into_iter()
                    .chain(pairs)
                    .flat_map(u64::to_le_bytes),
            );
            // So many paths are refused before any is asked for.
            (self.cells, self.paths) = (self.cells + 1, self.paths.saturating_add(*volume as u64));
        }
        self.file
            .write_all_at(&bytes, offset)
            .with_context(|| failed(&self.folder))
    }
}

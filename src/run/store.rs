//! Keeping outcomes, so that a second visit to a leaf needs no proof.

use std::collections::HashMap;
use std::io::{BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use tempfile::SpooledTempFile;

use super::partition::cannot_write_in;

/// Bytes for each unit of work. A unit is stored whole or not at all.
pub trait Store: Send {
    /// Hands a stored unit to `read`. `false` if there is none.
    fn load(
        &mut self,
        unit: usize,
        read: &mut dyn FnMut(&mut dyn BufRead) -> Result<()>,
    ) -> Result<bool>;
    fn begin(&mut self, unit: usize) -> Result<()>;
    fn append(&mut self, bytes: &[u8]) -> Result<()>;
    fn commit(&mut self) -> Result<()>;
}

/// A store for one run: in memory while it is small, then in a nameless file.
pub struct ScratchStore {
    file: SpooledTempFile,
    folder: PathBuf,
    units: HashMap<usize, Range<u64>>,
    /// The unit being written, and its bytes so far.
    open: (usize, Range<u64>),
}

impl ScratchStore {
    pub const MEMORY: usize = 1 << 19;

    pub fn new(folder: &Path) -> Self {
        Self {
            file: tempfile::spooled_tempfile_in(Self::MEMORY, folder),
            folder: folder.into(),
            units: HashMap::new(),
            open: (0, 0..0),
        }
    }
}

impl Store for ScratchStore {
    fn load(
        &mut self,
        unit: usize,
        read: &mut dyn FnMut(&mut dyn BufRead) -> Result<()>,
    ) -> Result<bool> {
        let Some(range) = self.units.get(&unit) else {
            return Ok(false);
        };
        self.file.seek(SeekFrom::Start(range.start))?;
        read(&mut BufReader::with_capacity(
            1 << 16,
            (&mut self.file).take(range.end - range.start),
        ))?;
        Ok(true)
    }

    fn begin(&mut self, unit: usize) -> Result<()> {
        let end = self.file.seek(SeekFrom::End(0))?;
        self.open = (unit, end..end);
        Ok(())
    }

    fn append(&mut self, bytes: &[u8]) -> Result<()> {
        self.open.1.end += bytes.len() as u64;
        self.file
            .write_all(bytes)
            .with_context(|| cannot_write_in(&self.folder))
    }

    fn commit(&mut self) -> Result<()> {
        self.units.insert(self.open.0, self.open.1.clone());
        Ok(())
    }
}

//! Values kept on disk by position, so that findings in the order of leaves can be matched with
//! claims and written in the order of the input.

use std::fs::File;
use std::marker::PhantomData;
use std::os::unix::fs::FileExt;
use std::path::Path;

use anyhow::{Context, Result};

use crate::trusted::number::features::codec::Codec;

/// The offset and length of one value.
const SLOT_BYTES: u64 = 16;

/// Both files are nameless, so they vanish with the process.
pub struct Ledger<T> {
    slots: File,
    values: File,
    end: u64,
    count: u64,
    kind: PhantomData<fn() -> T>,
}

impl<T: Codec> Ledger<T> {
    pub fn new(folder: &Path) -> Result<Self> {
        let file = || {
            tempfile::tempfile_in(folder)
                .with_context(|| format!("{}: cannot create a scratch file", folder.display()))
        };
        Ok(Self {
            slots: file()?,
            values: file()?,
            end: 0,
            count: 0,
            kind: PhantomData,
        })
    }

    /// One more than the last position that was set.
    pub fn count(&self) -> u64 {
        self.count
    }

    pub fn set(&mut self, position: u64, value: &T) -> Result<()> {
        let (mut bytes, mut slot) = (Vec::new(), Vec::new());
        value.encode(&mut bytes);
        (self.end, bytes.len()).encode(&mut slot);
        self.values
            .write_all_at(&bytes, self.end)
            .and_then(|()| self.slots.write_all_at(&slot, position * SLOT_BYTES))
            .context("cannot write a scratch file (see TMPDIR)")?;
        self.end += bytes.len() as u64;
        self.count = self.count.max(position + 1);
        Ok(())
    }

    pub fn push(&mut self, value: &T) -> Result<()> {
        self.set(self.count, value)
    }

    pub fn get(&self, position: u64) -> Result<T> {
        const FAILED: &str = "cannot read a scratch file";
        let mut slot = [0; SLOT_BYTES as usize];
        self.slots
            .read_exact_at(&mut slot, position * SLOT_BYTES)
            .context(FAILED)?;
        let (offset, length) = <(u64, usize)>::decode(&mut &slot[..])?;
        let mut bytes = vec![0; length];
        self.values
            .read_exact_at(&mut bytes, offset)
            .context(FAILED)?;
        T::decode(&mut &bytes[..])
    }
}

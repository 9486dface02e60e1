//! Scratch files: a tape of the candidates as they came, and a second one sorted by leaf.
//!
//! Two files serve any number of leaves. Scratch files have no name, so they vanish however the
//! process ends.

use std::fs::File;
use std::io::{BufReader, Read, Seek, SeekFrom, Write};
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::Leaf;
use super::tree::Tree;
use crate::input::candidates::feed::{Record, Visit};
use crate::trusted::number::features::frames::{self, FRAME_BYTES};

const BUFFER: usize = 1 << 16;

/// The memory that all leaves' write buffers share.
pub const SORT_BUFFERS: usize = 1 << 20;

/// Candidates in a file.
pub struct Tape {
    file: File,
    /// Where the file is, for messages.
    folder: PathBuf,
    pending: Vec<u8>,
}

pub fn cannot_write_in(folder: &Path) -> String {
    format!(
        "cannot write a scratch file in {}; free some space, or choose another place with TMPDIR or --work-dir",
        folder.display()
    )
}

impl Tape {
    pub fn scratch(folder: &Path) -> Result<Self> {
        Ok(Self::of(
            tempfile::tempfile_in(folder).with_context(|| cannot_write_in(folder))?,
            folder,
        ))
    }

    pub fn of(file: File, folder: &Path) -> Self {
        Self {
            file,
            folder: folder.into(),
            pending: Vec::new(),
        }
    }

    pub fn append(&mut self, record: &Record) -> Result<()> {
        frames::write(record, &mut self.pending);
        if self.pending.len() >= BUFFER {
            self.flush()
        } else {
            Ok(())
        }
    }

    pub fn flush(&mut self) -> Result<()> {
        self.file
            .write_all(&self.pending)
            .with_context(|| cannot_write_in(&self.folder))?;
        self.pending.clear();
        Ok(())
    }

    pub fn scan(&self, visit: Visit) -> Result<()> {
        self.read(0, u64::MAX, visit)
    }

    pub fn read(&self, offset: u64, length: u64, visit: Visit) -> Result<()> {
        (&self.file).seek(SeekFrom::Start(offset))?;
        let capacity = length.min(BUFFER as u64) as usize;
        frames::read(
            BufReader::with_capacity(capacity, (&self.file).take(length)),
            visit,
        )
    }

    /// Copies each candidate to its leaf's stretch of `sorted`. The candidates of each group of leaves must lie where those
    /// leaves' stretches will, in any order. Returns the number of comparisons.
    pub fn sort_into<'a>(
        &self,
        sorted: &Self,
        tree: &Tree,
        groups: impl Iterator<Item = &'a [Leaf]>,
    ) -> Result<u64> {
        let mut stretches = vec![(0, Vec::new()); tree.nodes()];
        let write = |offset: &mut u64, bytes: &mut Vec<u8>| {
            sorted
                .file
                .write_all_at(bytes, *offset)
                .with_context(|| cannot_write_in(&sorted.folder))?;
            *offset += bytes.len() as u64;
            bytes.clear();
            anyhow::Ok(())
        };
        let (mut comparisons, mut frame) = (0, Vec::new());
        for leaves in groups {
            let share = SORT_BUFFERS / leaves.len();
            for leaf in leaves {
                stretches[leaf.node] = (
                    leaf.offset,
                    Vec::with_capacity(share.min(leaf.length() as usize)),
                );
            }
            self.read(
                leaves[0].offset,
                leaves.iter().map(Leaf::length).sum(),
                &mut |record| {
                    let (offset, buffer) =
                        &mut stretches[tree.locate(&record.point, |_, _| comparisons += 1)];
                    frames::write(&record, &mut frame);
                    if buffer.len() + frame.len() > share {
                        write(offset, buffer)?;
                    }
                    if frame.len() > share {
                        return write(offset, &mut frame);
                    }
                    buffer.append(&mut frame);
                    Ok(())
                },
            )?;
            for leaf in leaves {
                let (mut offset, mut buffer) = std::mem::take(&mut stretches[leaf.node]);
                write(&mut offset, &mut buffer)?;
            }
        }
        Ok(comparisons)
    }
}

impl Leaf {
    /// The length of this leaf's stretch of a sorted tape.
    pub(super) fn length(&self) -> u64 {
        self.members.bytes + FRAME_BYTES * self.members.count
    }
}

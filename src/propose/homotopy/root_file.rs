//! Roots on disk, in records of one length, so that any can be read by its number.

use std::fs::File;
use std::ops::Range;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use num_complex::Complex64;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::affine::Root;
use crate::trusted::number::{Point, Twofold};

/// The bytes that are read or written at a time.
const BUFFER: usize = 1 << 16;

/// How many roots a file holds, and their hash.
pub type Extent = (u64, u64);

/// A record has a word for its owner's use, and four doubles for each coordinate.
#[derive(Debug)]
pub struct RootFile {
    file: File,
    /// The file, or the folder of one without a name.
    path: PathBuf,
    record: usize,
    pub extent: Extent,
    /// The last records, which are not yet written.
    pending: Vec<u8>,
}

impl RootFile {
    fn of(file: std::io::Result<File>, path: &Path, variables: usize) -> Result<Self> {
        Ok(Self {
            file: file.with_context(|| cannot_keep(path))?,
            path: path.into(),
            record: 8 + 32 * variables,
            extent: (0, 0),
            pending: Vec::new(),
        })
    }

    /// It vanishes however the process ends.
    pub fn scratch(folder: &Path, variables: usize) -> Result<Self> {
        Self::of(tempfile::tempfile_in(folder), folder, variables)
    }

    /// The file as it was when it had this extent, which is checked; whatever follows will be overwritten.
    pub fn open(path: &Path, variables: usize, extent: Extent) -> Result<Self> {
        let file = File::options()
            .read(true)
            .write(true)
            .create(extent.0 == 0)
            .truncate(false)
            .open(path);
        ensure!(
            file.is_ok() || path.exists() || extent.0 == 0,
            "{}: this file is missing; start again in an empty folder",
            path.display()
        );
        let (mut roots, mut hash) = (Self::of(file, path, variables)?, 0);
        roots.extent = extent;
        let read = roots.each_record(0..extent.0, |_, record| {
            hash = xxh3_64_with_seed(record, hash);
            Ok(())
        });
        ensure!(
            read.is_ok() && hash == extent.1,
            "{}: the roots here are damaged; start again in an empty folder",
            path.display()
        );
        Ok(roots)
    }

    /// A copy that outlives the run.
    pub fn save(&self, path: &Path) -> Result<()> {
        let mut copy = Self::open(path, self.record / 32, (0, 0))?;
        self.each(0..self.len(), |_, tag, root| copy.push(tag, &root))?;
        copy.sync()
    }

    pub fn len(&self) -> u64 {
        self.extent.0
    }

    pub fn push(&mut self, tag: u64, root: &[Twofold]) -> Result<()> {
        let start = self.pending.len();
        let parts = root
            .iter()
            .flat_map(|z| [z.high.re, z.high.im, z.low.re, z.low.im]);
        for word in [tag].into_iter().chain(parts.map(f64::to_bits)) {
            self.pending.extend(word.to_le_bytes());
        }
        self.extent = (
            self.len() + 1,
            xxh3_64_with_seed(&self.pending[start..], self.extent.1),
        );
        if self.pending.len() >= BUFFER {
            self.flush()?;
        }
        Ok(())
    }

    pub fn push_point(&mut self, point: &Point) -> Result<()> {
        let coordinates = point.parts().chunks_exact(2);
        self.push(
            0,
            &Vec::from_iter(coordinates.map(|z| Twofold::new(&z[0], &z[1]))),
        )
    }

    fn written(&self) -> u64 {
        self.len() - (self.pending.len() / self.record) as u64
    }

    fn flush(&mut self) -> Result<()> {
        let written = self
            .file
            .write_all_at(&self.pending, self.written() * self.record as u64);
        written.with_context(|| cannot_keep(&self.path))?;
        self.pending.clear();
        Ok(())
    }

    /// Waits until all is on the disk.
    pub fn sync(&mut self) -> Result<()> {
        self.flush()?;
        self.file
            .sync_data()
            .with_context(|| cannot_keep(&self.path))
    }

    fn each_record(
        &self,
        numbers: Range<u64>,
        mut visit: impl FnMut(u64, &[u8]) -> Result<()>,
    ) -> Result<()> {
        let (written, block, mut bytes) =
            (self.written(), BUFFER.div_ceil(self.record), Vec::new());
        let end = numbers.end.min(written);
        for first in (numbers.start..end).step_by(block) {
            bytes.resize(((end - first) as usize).min(block) * self.record, 0);
            let read = self
                .file
                .read_exact_at(&mut bytes, first * self.record as u64);
            read.with_context(|| cannot_keep(&self.path))?;
            for (number, record) in (first..).zip(bytes.chunks_exact(self.record)) {
                visit(number, record)?;
            }
        }
        for number in numbers.start.max(written)..numbers.end {
            visit(
                number,
                &self.pending[(number - written) as usize * self.record..][..self.record],
            )?;
        }
        Ok(())
    }

    /// Visits these roots, each with its number and its tag.
    pub fn each(
        &self,
        numbers: Range<u64>,
        mut visit: impl FnMut(u64, u64, Root) -> Result<()>,
    ) -> Result<()> {
        self.each_record(numbers, |number, record| {
            let words = record.as_chunks().0;
            let coordinate = |parts: &[[u8; 8]; 4]| {
                let [a, b, c, d] = parts.map(f64::from_le_bytes);
                Twofold {
                    high: Complex64::new(a, b),
                    low: Complex64::new(c, d),
                }
            };
            visit(
                number,
                u64::from_le_bytes(words[0]),
                words[1..].as_chunks().0.iter().map(coordinate).collect(),
            )
        })
    }

    /// The roots with these numbers. Those that follow each other are read together.
    pub fn get(&self, numbers: &[u64]) -> Result<Vec<Root>> {
        ensure!(
            numbers.iter().all(|&number| number < self.len()),
            "there is no such root"
        );
        let mut roots = Vec::with_capacity(numbers.len());
        for run in numbers.chunk_by(|a, b| a + 1 == *b) {
            self.each(run[0]..run[0] + run.len() as u64, |_, _, root| {
                roots.push(root);
                Ok(())
            })?;
        }
        Ok(roots)
    }
}

fn cannot_keep(path: &Path) -> String {
    format!(
        "{}: cannot keep roots here; free some space, or choose another place with TMPDIR or --work-dir",
        path.display()
    )
}

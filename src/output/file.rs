//! An output file that appears only when it is whole.

use std::fs::{self, File};
use std::io::{self, BufWriter, Seek, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use flate2::Compression;
use flate2::write::GzEncoder;

use crate::support::files::{Outlives, replace};

enum Encoder {
    Plain(BufWriter<File>),
    Gzip(GzEncoder<File>),
    Zstd(zstd::Encoder<'static, File>),
}

/// Bytes gather in a nameless file, which vanishes if the process ends early. A name that ends in
/// `.gz` or `.zst` asks for compression.
pub struct Output {
    path: PathBuf,
    encoder: Option<Encoder>,
}

/// The file to replace by renaming. `None` for a device or a pipe, which is written to instead.
fn regular_target(path: &Path) -> Option<PathBuf> {
    match fs::metadata(path) {
        Ok(metadata)
            if !metadata.is_file()
                || path.starts_with("/dev/fd")
                || path == Path::new("/dev/stdout") =>
        {
            None
        }
        _ => fs::canonicalize(path)
            .or_else(|_| std::path::absolute(path))
            .ok(),
    }
}

/// The folder in which work towards this output can be kept.
pub fn folder_of(path: &Path) -> PathBuf {
    regular_target(path)
        .and_then(|target| target.parent().map(Path::to_owned))
        .unwrap_or_else(std::env::temp_dir)
}

impl Output {
    /// Fails at once if the place cannot be written to.
    pub fn create(path: &Path) -> Result<Self> {
        let open = || {
            ensure!(!path.is_dir(), "it is a folder");
            let file = tempfile::tempfile_in(folder_of(path))?;
            Ok(
                match path.extension().and_then(|extension| extension.to_str()) {
                    // Digits compress no better at the slower levels.
                    Some("gz") => Encoder::Gzip(GzEncoder::new(file, Compression::new(2))),
                    Some("zst") => {
                        let mut encoder = zstd::Encoder::new(file, 1)?;
                        encoder.include_checksum(true)?;
                        Encoder::Zstd(encoder)
                    }
                    _ => Encoder::Plain(BufWriter::with_capacity(1 << 16, file)),
                },
            )
        };
        Ok(Self {
            encoder: Some(open().with_context(|| cannot_write(path))?),
            path: path.into(),
        })
    }

    /// Writes a whole file.
    pub fn save(path: &Path, bytes: &[u8]) -> Result<()> {
        let mut output = Self::create(path)?;
        output.write(bytes)?;
        output.finish()
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        let written = match self
            .encoder
            .as_mut()
            .context("the output is already finished")?
        {
            Encoder::Plain(writer) => writer.write_all(bytes),
            Encoder::Gzip(writer) => writer.write_all(bytes),
            Encoder::Zstd(writer) => writer.write_all(bytes),
        };
        written.with_context(|| cannot_write(&self.path))
    }

    /// Puts the file in its place.
    pub fn finish(&mut self) -> Result<()> {
        let encoder = self
            .encoder
            .take()
            .context("the output is already finished")?;
        let publish = || {
            let mut file = match encoder {
                Encoder::Plain(writer) => writer
                    .into_inner()
                    .map_err(io::IntoInnerError::into_error)?,
                Encoder::Gzip(writer) => writer.finish()?,
                Encoder::Zstd(writer) => writer.finish()?,
            };
            file.rewind()?;
            let Some(target) = regular_target(&self.path) else {
                return io::copy(
                    &mut file,
                    &mut File::options().append(true).open(&self.path)?,
                )
                .map(drop);
            };
            replace(&target, file, Outlives::Machine)
        };
        publish().with_context(|| cannot_write(&self.path))
    }
}

fn cannot_write(path: &Path) -> String {
    format!("{}: cannot write", path.display())
}

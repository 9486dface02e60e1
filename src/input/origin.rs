//! Where bytes come from: files, pipes and generators, decompressed and decoded.

use std::fs::File;
use std::io::{self, BufWriter, Read, Write};
use std::process::{Child, Command, Stdio};
use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};
use encoding_rs::{UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::Input;
use super::candidates::Access;
use super::stream::{Feed, Stream};
use crate::trusted::number::parse::quoted;

/// Something from which a [`Stream`] can be opened, once or many times.
pub struct Origin {
    name: String,
    kind: Kind,
}

enum Kind {
    File(Arc<File>),
    /// `None` once it has been opened.
    Pipe(Option<Box<dyn Read + Send>>),
    Generator(String),
}

impl Origin {
    pub fn new(input: &Input) -> Result<Self> {
        let (name, kind) = match input {
            Input::Stdin => (
                "standard input".into(),
                Kind::Pipe(Some(Box::new(io::stdin()))),
            ),
            Input::Generator(command) => (
                format!("generator {}", quoted(command)),
                Kind::Generator(command.clone()),
            ),
            Input::File(path) => {
                let name = path.display().to_string();
                let file = File::open(path).with_context(|| format!("{name}: cannot open"))?;
                let metadata = file.metadata().with_context(|| name.clone())?;
                ensure!(
                    !metadata.is_dir(),
                    "{name}: this is a folder; name a file in it"
                );
                if metadata.is_file() {
                    (name, Kind::File(Arc::new(file)))
                } else {
                    (name, Kind::Pipe(Some(Box::new(file))))
                }
            }
        };
        Ok(Self { name, kind })
    }

    pub fn from_memory(bytes: Vec<u8>, name: &str) -> Self {
        Self {
            name: name.into(),
            kind: Kind::Pipe(Some(Box::new(io::Cursor::new(bytes)))),
        }
    }

    /// Another origin of the same bytes, if these are in a file.
    pub fn again(&self) -> Option<Self> {
        let Kind::File(file) = &self.kind else {
            return None;
        };
        Some(Self {
            name: self.name.clone(),
            kind: Kind::File(file.clone()),
        })
    }

    /// What a source can do with `stream`, which was opened from here.
    pub fn access(&self, stream: &Stream) -> Access {
        match self.kind {
            Kind::Pipe(_) => Access::Once,
            _ if stream.file().is_some() => Access::Seek,
            _ => Access::Replay,
        }
    }

    pub fn open(&mut self) -> Result<Stream> {
        let name = &self.name;
        let feed = match &mut self.kind {
            Kind::File(file) => Feed::File(file.clone()),
            Kind::Pipe(pipe) => Feed::Reader(
                pipe.take()
                    .with_context(|| format!("{name}: can be read only once"))?,
            ),
            Kind::Generator(command) => {
                let mut shell = Command::new("sh");
                shell
                    .arg("-c")
                    .arg(command)
                    .stdin(Stdio::null())
                    .stdout(Stdio::piped());
                let child = shell
                    .spawn()
                    .with_context(|| format!("{name}: cannot start"))?;
                Feed::Reader(Box::new(Generator(child)))
            }
        };
        decoded(decompressed(Stream::new(feed, name))?)
    }

    /// Lets `stream`, of which nothing has been consumed, be opened again at no further cost to
    /// its producer: unless this is a file, it is copied to a nameless temporary one.
    pub fn spool(&mut self, stream: &mut Stream) -> Result<()> {
        match self.kind {
            Kind::File(_) => Ok(()),
            _ => self.spool_plain(stream),
        }
    }

    /// The same, but a compressed file is copied too, so that `stream` can seek.
    pub fn spool_plain(&mut self, stream: &mut Stream) -> Result<()> {
        if stream.file().is_some() {
            return Ok(());
        }
        let mut scratch = Scratch::new(&self.name)?;
        while let bytes @ [_, ..] = stream.peek(1)? {
            let length = bytes.len();
            scratch.write_all(bytes)?;
            stream.consume(length);
        }
        *self = scratch.finish()?;
        *stream = self.open()?;
        Ok(())
    }
}

/// A nameless temporary file that is written, and then read under the name of what it was made from.
pub struct Scratch {
    name: String,
    file: BufWriter<File>,
}

fn not_copied(name: &str, error: &io::Error) -> io::Error {
    io::Error::other(format!(
        "{name}: cannot copy to a temporary file (see TMPDIR): {error}"
    ))
}

impl Scratch {
    pub fn new(name: &str) -> Result<Self> {
        let file = tempfile::tempfile().map_err(|error| not_copied(name, &error))?;
        Ok(Self {
            name: name.into(),
            file: BufWriter::new(file),
        })
    }

    pub fn finish(self) -> Result<Origin> {
        let Self { name, file } = self;
        let file = file
            .into_inner()
            .map_err(|e| not_copied(&name, e.error()))?;
        let kind = Kind::File(Arc::new(file));
        Ok(Origin { name, kind })
    }
}

impl Write for Scratch {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.file.write(bytes);
        written.map_err(|error| not_copied(&self.name, &error))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

fn decompressed(mut raw: Stream) -> Result<Stream> {
    let name = raw.name.clone();
    let reader: Box<dyn Read + Send> = match raw.peek(6)? {
        [0x1f, 0x8b, ..] => Box::new(flate2::read::MultiGzDecoder::new(raw)),
        [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
            Box::new(zstd::Decoder::new(raw).with_context(|| name.clone())?)
        }
        [0xfd, b'7', b'z', b'X', b'Z', ..] | [b'B', b'Z', b'h', _, b'1', b'A', ..] => {
            bail!("{name}: xz and bzip2 are not read; unpack it, or use gzip or zstd")
        }
        _ => return Ok(raw),
    };
    Ok(Stream::new(Feed::Reader(reader), &name))
}

fn decoded(mut raw: Stream) -> Result<Stream> {
    let name = raw.name.clone();
    let encoding = match raw.peek(4)? {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
            bail!("{name}: UTF-32 is not read; save the file as UTF-8")
        }
        [0xff, 0xfe, ..] | [1..=255, 0, 1..=255, 0, ..] => UTF_16LE,
        [0xfe, 0xff, ..] | [0, 1..=255, 0, 1..=255, ..] => UTF_16BE,
        _ => return Ok(raw),
    };
    let reader = DecodeReaderBytesBuilder::new()
        .encoding(Some(encoding))
        .build(raw);
    Ok(Stream::new(Feed::Reader(Box::new(reader)), &name))
}

/// A command's output, which ends only if the command succeeds.
struct Generator(Child);

impl Read for Generator {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self
            .0
            .stdout
            .as_mut()
            .map_or(Ok(0), |pipe| pipe.read(buffer))?;
        if length == 0 && !buffer.is_empty() {
            let status = self.0.wait()?;
            if !status.success() {
                return Err(io::Error::other(format!(
                    "the command failed with {status}"
                )));
            }
        }
        Ok(length)
    }
}

impl Drop for Generator {
    /// The shell is killed. Whatever it started loses the pipe, and ends at its next write.
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

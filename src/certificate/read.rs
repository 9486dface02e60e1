//! A certificate as a stream of records.

use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

use super::header::Parser;
use super::{FORMATS, MAGIC, prover_suffix};
use crate::trusted::constants::Gamma;
use crate::trusted::proof::Method;
use crate::trusted::system::{Printer, System};

/// The longest line, in bytes.
const MAX_LINE: u64 = 1 << 26;

/// One line.
#[derive(Default)]
pub struct Record {
    pub line: u64,
    text: String,
}

impl Record {
    pub fn keyword(&self) -> &str {
        self.text
            .split_once(' ')
            .map_or(&self.text, |parts| parts.0)
    }

    pub fn is_one_word(&self) -> bool {
        !self.text.contains(' ')
    }

    pub fn rest(&self) -> &str {
        self.text.split_once(' ').map_or("", |parts| parts.1)
    }
}

pub struct Lines {
    pub name: String,
    input: Box<dyn BufRead + Send>,
    /// The record that comes next.
    pub current: Record,
}

/// A certificate whose header has been read.
pub struct Reader {
    /// The program and version that wrote it.
    pub prover: String,
    pub method: Method,
    /// The bound on which its format rests.
    pub basis: Gamma,
    pub system: System,
    pub(super) lines: Lines,
}

impl Lines {
    fn decompress(raw: Box<dyn Read + Send>) -> std::io::Result<Box<dyn BufRead + Send>> {
        let mut raw = BufReader::with_capacity(1 << 16, raw);
        Ok(match raw.fill_buf()? {
            [0x1f, 0x8b, ..] => Box::new(BufReader::new(flate2::bufread::MultiGzDecoder::new(raw))),
            [0x28, 0xb5, 0x2f, 0xfd, ..] => {
                Box::new(BufReader::new(zstd::Decoder::with_buffer(raw)?))
            }
            _ => Box::new(raw),
        })
    }

    pub fn place(&self, line: u64) -> String {
        format!("{}:{line}", self.name)
    }

    pub fn here(&self) -> String {
        self.place(self.current.line)
    }

    /// Returns the current record, and reads the next, which must exist.
    pub fn advance(&mut self) -> Result<Record> {
        let (line, mut text) = (
            self.current.line + 1,
            String::with_capacity(self.current.text.len().min(4096) + 32),
        );
        let length = (&mut self.input)
            .take(MAX_LINE)
            .read_line(&mut text)
            .with_context(|| self.place(line))?;
        ensure!(
            (length as u64) < MAX_LINE,
            "{}: the line is too long",
            self.place(line)
        );
        ensure!(
            text.ends_with('\n') || text == "end",
            "{}: the certificate is cut off",
            self.place(line)
        );
        for ending in ['\n', '\r'] {
            text.truncate(text.strip_suffix(ending).unwrap_or(&text).len());
        }
        // A record of printable ASCII, as nearly all are, needs no decoding.
        if !text
            .bytes()
            .fold(true, |all, byte| all & (b' '..=b'~').contains(&byte))
        {
            ensure!(
                !text.contains(char::is_control),
                "{}: the line has a control character",
                self.place(line)
            );
        }
        Ok(std::mem::replace(&mut self.current, Record { line, text }))
    }

    /// The current record, which must have this keyword.
    pub fn expect(&mut self, keyword: &str) -> Result<Record> {
        ensure!(
            self.current.keyword() == keyword,
            "{}: expected a `{keyword}` record, found `{:.40}`",
            self.here(),
            self.current.keyword()
        );
        self.advance()
    }

    pub fn expect_end(&mut self) -> Result<()> {
        ensure!(
            self.current.text == "end",
            "{}: expected `end`",
            self.here()
        );
        let place = self.place(self.current.line + 1);
        ensure!(
            self.input
                .fill_buf()
                .with_context(|| place.clone())?
                .is_empty(),
            "{place}: there is text after `end`"
        );
        Ok(())
    }
}

impl Reader {
    /// Opens a file, or standard input for `-`; plain, gzip or zstd.
    pub fn open(path: &Path) -> Result<Self> {
        Self::open_through(path, |stored| stored)
    }

    /// The same, with the bytes as stored passing through `tap`. By the time that the certificate
    /// is found valid, all of them have.
    pub fn open_through<R: Read + Send + 'static>(
        path: &Path,
        tap: impl FnOnce(Box<dyn Read + Send>) -> R,
    ) -> Result<Self> {
        let open = || {
            let stored: Box<dyn Read + Send> = if path == Path::new("-") {
                Box::new(std::io::stdin())
            } else {
                Box::new(File::open(path)?)
            };
            Lines::decompress(Box::new(tap(stored)))
        };
        let input = open().with_context(|| format!("{}: cannot read", path.display()))?;
        let mut lines = Lines {
            name: path.display().to_string(),
            input,
            current: Record::default(),
        };
        let first = lines.advance().map(|_| &lines.current.text).ok();
        let first = first.map(|text| text.strip_prefix('\u{feff}').unwrap_or(text));
        let Some(version) = first.and_then(|text| text.strip_prefix(MAGIC)?.strip_prefix(' '))
        else {
            bail!("{}: this is not an alphaleaf certificate", lines.place(1))
        };
        let Some(&(_, basis)) = FORMATS.iter().find(|format| format.0 == version) else {
            bail!(
                "{}: the certificate has format version {version:.20}, and this alphaleaf reads versions 1 and 2; use a newer one",
                lines.here()
            )
        };
        lines.advance()?;
        let prover = lines.expect("prover")?.rest().to_owned();
        ensure!(
            !prover.is_empty(),
            "{}: the prover has no name",
            lines.place(2)
        );
        let method = lines.expect("method")?;
        let method = serde_json::from_value(method.rest().into())
            .ok()
            .with_context(|| format!("{}: unknown method", lines.place(method.line)))?;
        let mut parser = Parser::default();
        for keyword in Parser::keywords(basis) {
            while lines.current.keyword() == keyword {
                parser
                    .record(keyword, lines.current.rest(), lines.here())
                    .with_context(|| lines.here())?;
                lines.advance()?;
            }
        }
        ensure!(
            lines.current.text == "border"
                || basis == Gamma::Expression && lines.current.keyword() == "vanishing",
            "{}: expected a `border` record, found `{:.40}`",
            lines.here(),
            lines.current.text
        );
        let mut system = parser.finish(lines.here(), basis)?;
        let named = |printer| Some((prover.strip_suffix(&prover_suffix(printer))?, printer));
        let (program, printer) = Printer::ALL.into_iter().find_map(named).unzip();
        system.provenance.rounded_by = printer;
        Ok(Self {
            prover: program.unwrap_or(&prover).into(),
            method,
            basis,
            system,
            lines,
        })
    }
}

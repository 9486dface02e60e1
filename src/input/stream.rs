//! One buffered pass over bytes or lines, which knows its place for messages and for seeking.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, Read};
use std::ops::Range;
use std::os::unix::fs::FileExt;
use std::sync::Arc;

use anyhow::{Error, Result, anyhow};

/// The longest line, in bytes. A bracketed list may be longer, since it is read entry by entry.
pub const MAX_LINE: usize = 64 << 20;

const BUFFER: usize = 64 << 10;

/// The first read after a jump, which is often for a single candidate. Each later one doubles.
const AFTER_JUMP: usize = 1 << 10;

pub enum Feed {
    File(Arc<File>),
    Reader(Box<dyn Read + Send>),
}

/// A place in a stream.
#[derive(Clone, Copy, Debug, Default)]
pub struct Mark {
    pub offset: u64,
    /// The line ends before it.
    pub lines: u64,
}

pub struct Stream {
    pub name: String,
    feed: Feed,
    buffer: Vec<u8>,
    /// `buffer[start..end]` is unread.
    start: usize,
    end: usize,
    /// The offset of `buffer[0]`.
    base: u64,
    /// The most bytes to ask for in the next read.
    read_ahead: usize,
    lines: u64,
    /// The number of the line from which text was last returned.
    pub line: u64,
    /// Whether the buffer is all ASCII, so that its text needs no cleaning.
    is_ascii: bool,
    /// The text last returned: a range of `buffer`, or else `cleaned`.
    current: Option<Range<usize>>,
    cleaned: String,
    /// The first line that cleaning has changed.
    pub first_cleaned: Option<u64>,
}

impl Stream {
    pub fn new(feed: Feed, name: &str) -> Self {
        Self {
            name: name.into(),
            feed,
            buffer: vec![0; BUFFER],
            start: 0,
            end: 0,
            base: 0,
            read_ahead: BUFFER,
            lines: 0,
            line: 1,
            is_ascii: true,
            current: None,
            cleaned: String::new(),
            first_cleaned: None,
        }
    }

    pub fn from_text(text: &str) -> Self {
        Self::new(Feed::Reader(Box::new(io::Cursor::new(text.to_owned()))), "")
    }

    /// The file, if these are its own bytes.
    pub fn file(&self) -> Option<&Arc<File>> {
        match &self.feed {
            Feed::File(file) => Some(file),
            Feed::Reader(_) => None,
        }
    }

    /// A stream without a name is a piece of some other, which gives the place.
    #[cold]
    pub fn fault(&self, cause: impl Display) -> Error {
        match self.name.as_str() {
            "" => anyhow!("{cause:#}"),
            name => anyhow!("{name}:{}: {cause:#}", self.line),
        }
    }

    /// Reads more after the unread bytes; false at the end.
    fn fill(&mut self) -> io::Result<bool> {
        if self.start > 0 {
            self.buffer.copy_within(self.start..self.end, 0);
            self.base += self.start as u64;
            (self.start, self.end) = (0, self.end - self.start);
            self.is_ascii = self.buffer[..self.end].is_ascii();
        }
        self.current = None;
        if self.end == self.buffer.len() {
            if self.end > MAX_LINE {
                let cause = format!("a line is beyond the limit of {} MiB", MAX_LINE >> 20);
                return Err(io::Error::other(cause));
            }
            self.buffer.resize(self.end + BUFFER, 0);
        }
        let limit = self.buffer.len().min(self.end + self.read_ahead);
        let space = &mut self.buffer[self.end..limit];
        self.read_ahead = BUFFER.min(2 * self.read_ahead);
        loop {
            let outcome = match &mut self.feed {
                Feed::File(file) => file.read_at(space, self.base + self.end as u64),
                Feed::Reader(reader) => reader.read(space),
            };
            match outcome {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                outcome => {
                    let length = outcome?;
                    self.is_ascii &= space[..length].is_ascii();
                    self.end += length;
                    return Ok(length > 0);
                }
            }
        }
    }

    /// The unread bytes: at least `length` of them, unless the stream ends first.
    #[inline]
    pub fn peek(&mut self, length: usize) -> Result<&[u8]> {
        while self.end - self.start < length {
            if !self.fill().map_err(|error| self.failure(&error))? {
                break;
            }
        }
        Ok(&self.buffer[self.start..self.end])
    }

    #[cold]
    fn failure(&self, error: &io::Error) -> Error {
        let cause = match error.kind() {
            io::ErrorKind::UnexpectedEof => "the compressed data is cut off".into(),
            _ => error.to_string(),
        };
        match self.lines {
            0 => anyhow!("{}: {cause}", self.name),
            lines => anyhow!("{}:{}: {cause}", self.name, lines + 1),
        }
    }

    /// Passes over peeked bytes, without counting lines.
    #[inline]
    pub fn consume(&mut self, length: usize) {
        self.start += length;
    }

    /// The start of what is unread, with `\n` for every line end, for recognising a format.
    pub fn head(&mut self) -> Result<String> {
        let bytes = self.peek(BUFFER)?;
        let text = clean(&bytes[..bytes.len().min(BUFFER)]);
        Ok(if text.contains('\r') {
            text.replace("\r\n", "\n").replace('\r', "\n")
        } else {
            text
        })
    }

    #[inline]
    pub fn mark(&self) -> Mark {
        Mark {
            offset: self.base + self.start as u64,
            lines: self.lines,
        }
    }

    /// Only a [`Stream::file`] can go back beyond the text last returned.
    pub fn go_to(&mut self, mark: Mark) -> Result<()> {
        while !(self.base..=self.base + self.end as u64).contains(&mark.offset) {
            self.start = self.end;
            if self.file().is_some() {
                (self.base, self.start, self.end) = (mark.offset, 0, 0);
                (self.is_ascii, self.read_ahead) = (true, AFTER_JUMP);
            } else if mark.offset < self.base || self.peek(1)?.is_empty() {
                return Err(self.fault("the input changed while it was read"));
            }
        }
        (self.start, self.lines) = ((mark.offset - self.base) as usize, mark.lines);
        Ok(())
    }

    /// Advances over the text up to the byte that `find` locates, and over that byte, which is
    /// returned: `\n` for any line end and for the end of a last line without one, and `None` at
    /// the end. `find` must stop at `\n` and `\r`.
    #[inline(always)]
    pub fn advance(&mut self, find: impl Fn(&[u8]) -> Option<usize>) -> Result<Option<u8>> {
        let mut searched = 0;
        let length = loop {
            let unread = &self.buffer[self.start..self.end];
            if let Some(at) = find(&unread[searched..]) {
                break searched + at;
            }
            searched = unread.len();
            match self.peek(searched + 1)?.len() {
                0 => return Ok(None),
                length if length == searched => break length,
                _ => {}
            }
        };
        let (stop, width) = match self.buffer[self.start..self.end].get(length) {
            None => (b'\n', 0),
            Some(b'\r') => {
                let is_pair = self.peek(length + 2)?.get(length + 1) == Some(&b'\n');
                (b'\n', 1 + usize::from(is_pair))
            }
            Some(&stop) => (stop, 1),
        };
        let range = self.start..self.start + length;
        self.start = range.end + width;
        self.line = self.lines + 1;
        self.lines += u64::from(stop == b'\n');
        if self.is_ascii || self.buffer[range.clone()].is_ascii() {
            self.current = Some(range);
        } else {
            let bytes = &self.buffer[range];
            (self.cleaned, self.current) = (clean(bytes), None);
            if self.cleaned.as_bytes() != bytes {
                self.first_cleaned.get_or_insert(self.line);
            }
        }
        Ok(Some(stop))
    }

    /// The text last advanced over.
    #[inline(always)]
    pub fn current(&self) -> &[u8] {
        match &self.current {
            Some(range) => &self.buffer[range.clone()],
            None => self.cleaned.as_bytes(),
        }
    }

    pub fn text(&self) -> &str {
        str::from_utf8(self.current()).unwrap_or_default()
    }

    /// Advances over one line; false at the end.
    #[inline(always)]
    pub fn next_line(&mut self) -> Result<bool> {
        Ok(self
            .advance(|bytes| memchr::memchr2(b'\n', b'\r', bytes))?
            .is_some())
    }

    /// Advances to the next line, and keeps the text last returned.
    pub fn drop_rest_of_line(&mut self) -> Result<()> {
        let kept = self.text().to_owned();
        self.next_line()?;
        (self.cleaned, self.current) = (kept, None);
        Ok(())
    }

    /// If the `(` that was just passed opens Mathematica's `(* comment *)`, advances over that. Keeps the text last returned.
    #[inline]
    pub fn drop_comment(&mut self) -> Result<bool> {
        if self.buffer[self.start..self.end]
            .first()
            .is_some_and(|&next| next != b'*')
        {
            return Ok(false);
        }
        let kept = self.text().to_owned();
        let is_comment = self.peek(1)?.starts_with(b"*");
        self.consume(is_comment.into());
        let mut is_open = is_comment;
        while is_open {
            let Some(stop) = self.advance(|bytes| memchr::memchr3(b')', b'\n', b'\r', bytes))?
            else {
                return Err(self.fault("a comment is not closed: is the file cut off?"));
            };
            is_open = stop != b')' || !self.current().ends_with(b"*");
        }
        (self.cleaned, self.current) = (kept, None);
        Ok(is_comment)
    }

    /// Advances to a line that is neither blank nor a comment; false at the end.
    #[inline]
    pub fn next_content(&mut self) -> Result<bool> {
        while self.next_line()? {
            if is_content(self.current()) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Passes over blank lines and comments only while they fill the [`Stream::head`], because the
    /// last comment can be a table's header.
    pub fn skip_comments(&mut self) -> Result<()> {
        loop {
            let head = self.head()?;
            if head.len() < BUFFER / 2 || content_lines(&head).next().is_some() {
                return Ok(());
            }
            for _ in 0..(head.lines().count() / 2).max(1) {
                let mark = self.mark();
                if self.next_line()? && is_content(self.current()) {
                    return self.go_to(mark);
                }
            }
        }
    }

    /// Advances to the next line that contains `needle`, and returns its start.
    pub fn find_line(&mut self, needle: &str) -> Result<Option<Mark>> {
        let finder = memchr::memmem::Finder::new(needle);
        loop {
            let unread = &self.buffer[self.start..self.end];
            let before = &unread[..finder.find(unread).unwrap_or(unread.len())];
            if let Some(last) = memchr::memrchr(b'\n', before) {
                self.lines += memchr::memchr_iter(b'\n', before).count() as u64;
                self.start += last + 1;
            }
            let mark = self.mark();
            if !self.next_line()? {
                return Ok(None);
            }
            if finder.find(self.current()).is_some() {
                return Ok(Some(mark));
            }
        }
    }
}

impl Read for Stream {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if self.start == self.end {
            self.fill()?;
        }
        let length = (&self.buffer[self.start..self.end]).read(out)?;
        self.start += length;
        Ok(length)
    }
}

/// Whether a line is neither blank nor a comment. DOS ends a file with the byte 0x1a.
#[inline]
pub fn is_content(line: &[u8]) -> bool {
    match line.trim_ascii_start() {
        [] | [0x1a] | [b'#' | b'%', ..] | [b'/', b'/', ..] => false,
        [b'(', b'*', rest @ ..] => {
            let rest = rest.trim_ascii_end();
            memchr::memmem::find(rest, b"*)").is_none_or(|end| end + 2 < rest.len())
        }
        _ => true,
    }
}

/// Whether a line is the rule that Macaulay2 draws where it breaks a long one.
#[inline]
pub fn is_rule(line: &str) -> bool {
    let line = line.trim_ascii();
    line.len() >= 20 && line.bytes().all(|byte| byte == b'-')
}

/// The trimmed lines of `text` that are neither blank nor comments.
pub fn content_lines(text: &str) -> impl Iterator<Item = &str> {
    text.lines()
        .map(str::trim)
        .filter(|line| is_content(line.as_bytes()))
}

/// Valid text with plain minus signs and spaces, and no byte-order marks.
fn clean(bytes: &[u8]) -> String {
    if let Ok(text) = str::from_utf8(bytes)
        && text.is_ascii()
    {
        return text.into();
    }
    let plain = |c: char| match c {
        '\u{2212}' | '\u{2010}'..='\u{2013}' => Some('-'),
        '\u{feff}' | '\u{200b}' => None,
        _ if !c.is_ascii() && c.is_whitespace() => Some(' '),
        _ => Some(c),
    };
    String::from_utf8_lossy(bytes)
        .chars()
        .filter_map(plain)
        .collect()
}

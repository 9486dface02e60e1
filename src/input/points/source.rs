//! Makes a replayable, seekable [`Source`] from the reader of any text format.

use anyhow::{Error, Result, anyhow};

use super::record::{Reader, Record, Totals};
use super::{Format, recognise, transposed};
use crate::input::candidates::{Access, Candidate, Source};
use crate::input::origin::Origin;
use crate::input::recipes::{Advice, Role};
use crate::input::stream::{Mark, Stream};

const MAX_MARKS: usize = 1 << 16;

/// What explains a refusal better than the reader can.
#[derive(Clone, Default)]
struct Hints {
    advice: Advice,
    /// The start of a table or list, whose columns may be the candidates.
    head: Option<String>,
}

impl Hints {
    /// `error` is about the candidate at `position`.
    #[cold]
    fn added_to(&self, error: Error, position: u64, dimension: usize) -> Error {
        let head = self.head.as_ref().filter(|_| position == 0);
        match head.and_then(|head| transposed::hint(head, dimension)) {
            Some(hint) => self.advice.added_to(anyhow!("{error:#}; {hint}")),
            None => self.advice.added_to(error),
        }
    }
}

pub struct TextSource {
    /// What the user should know of how the file was read.
    pub notes: Vec<String>,
    origin: Origin,
    variables: Vec<String>,
    format: Format,
    hints: Hints,
    stream: Stream,
    reader: Box<dyn Reader>,
    access: Access,
    /// The position of the next record.
    position: u64,
    has_ended: bool,
    /// Where the records at the multiples of `stride` start.
    marks: Vec<Mark>,
    stride: u64,
}

impl TextSource {
    /// `stream` is fresh from `origin`, and serves as the first pass.
    pub fn new(mut origin: Origin, mut stream: Stream, variables: &[String]) -> Result<Self> {
        let mut notes = Vec::new();
        let advice = Advice::new(&mut stream, Role::Candidates)?;
        let format = recognise(&mut origin, &mut stream, variables, &mut notes);
        let format = format.map_err(|error| advice.added_to(error))?;
        let has_columns = matches!(format, Format::Table | Format::List(_));
        let head = has_columns.then(|| stream.head()).transpose()?;
        let hints = Hints { advice, head };
        match Self::of_format(origin, stream, variables, format, notes) {
            Ok(source) => Ok(Self { hints, ..source }),
            Err(error) => Err(hints.added_to(error, 0, variables.len())),
        }
    }

    pub(super) fn of_format(
        origin: Origin,
        mut stream: Stream,
        variables: &[String],
        format: Format,
        notes: Vec<String>,
    ) -> Result<Self> {
        Ok(Self {
            notes,
            reader: format.start(&mut stream, variables)?,
            access: origin.access(&stream),
            variables: variables.into(),
            origin,
            format,
            hints: Hints::default(),
            stream,
            position: 0,
            has_ended: false,
            marks: Vec::new(),
            stride: 1,
        })
    }

    pub fn totals(&self) -> Totals {
        self.reader.totals()
    }

    /// The next candidate with its claims.
    #[inline]
    pub fn next_record(&mut self) -> Result<Option<Record>> {
        if self.has_ended {
            return Ok(None);
        }
        if self.access == Access::Seek && self.position == self.marks.len() as u64 * self.stride {
            if self.marks.len() == MAX_MARKS {
                self.marks = self.marks.iter().copied().step_by(2).collect();
                self.stride *= 2;
            }
            self.marks.push(self.stream.mark());
        }
        let record = self.reader.read(&mut self.stream, self.position);
        self.has_ended = !matches!(record, Ok(Some(_)));
        self.position += u64::from(!self.has_ended);
        record.map_err(|error| {
            self.hints
                .added_to(error, self.position, self.variables.len())
        })
    }
}

impl Source for TextSource {
    fn replay(&mut self) -> Result<()> {
        if self.position > 0 || self.has_ended {
            self.stream = self.origin.open()?;
            self.stream.skip_comments()?;
            self.reader = self.format.start(&mut self.stream, &self.variables)?;
            (self.position, self.has_ended) = (0, false);
        }
        Ok(())
    }

    fn next_candidate(&mut self) -> Result<Option<Candidate>> {
        Ok(self.next_record()?.map(|record| Candidate(record.point)))
    }

    fn access(&self) -> Access {
        self.access
    }

    fn seek(&mut self, position: u64) -> Result<()> {
        let slot = position / self.stride;
        let Some(&mark) = self.marks.get(slot as usize) else {
            return Err(self
                .stream
                .fault(format!("cannot seek to candidate {position}")));
        };
        if self.has_ended || !(slot * self.stride..=position).contains(&self.position) {
            self.stream.go_to(mark)?;
            (self.position, self.has_ended) = (slot * self.stride, false);
        }
        while self.position < position {
            self.reader.skip(&mut self.stream, self.position)?;
            self.position += 1;
        }
        Ok(())
    }
}

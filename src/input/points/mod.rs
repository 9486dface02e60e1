//! Recognises the format of a list of candidates, and opens it as a source.

mod certificate;
mod complex;
mod counted;
mod fields;
mod list;
mod main_data;
mod msolve;
mod names;
mod npy;
mod order;
mod phcpack;
pub mod record;
mod row;
mod source;
mod table;
mod transposed;
mod words;

use anyhow::{Error, Result, anyhow, bail, ensure};

use super::Opened;
use super::candidates::Source;
use super::display::Caption;
use super::origin::Origin;
use super::recipes::{Advice, Role};
use super::stream::{Stream, content_lines};
use counted::{is_integer, uncommented};
pub use main_data::is_main_data;
pub use names::{listed_names, spelling};
use record::Reader;
pub use source::TextSource;

/// A file holds a system and nothing about its roots. Each command has its own advice for that.
#[derive(Debug)]
pub struct NoCandidates(pub String);

impl std::fmt::Display for NoCandidates {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}: this holds a system but no candidates", self.0)
    }
}

impl std::error::Error for NoCandidates {}

impl NoCandidates {
    /// `error`, with this advice if it is of this kind.
    pub fn advised(error: Error, advice: &str) -> Error {
        match error.is::<Self>() {
            true => anyhow!("{error}; {advice}"),
            false => error,
        }
    }
}

#[derive(Clone)]
enum Format {
    Counted,
    Words,
    Phcpack(Vec<phcpack::Place>),
    PhcpyStrings,
    MainData,
    Msolve,
    Certificate,
    List(list::Shape),
    Table,
}

/// Candidates of which nothing has been read, so that the system can still take its variables from them.
pub struct Unread {
    origin: Origin,
    stream: Stream,
    is_numpy: bool,
    /// Whether an array has a candidate in each column. Text has already been turned.
    is_transposed: bool,
}

impl Unread {
    pub fn new(mut origin: Origin, is_transposed: bool) -> Result<Self> {
        let mut stream = origin.open()?;
        let is_numpy = npy::is_numpy(&mut stream)?;
        if is_transposed && !is_numpy {
            let advice = Advice::new(&mut stream, Role::Candidates)?;
            origin = transposed::columns(&mut stream).map_err(|error| advice.added_to(error))?;
            stream = origin.open()?;
        }
        Ok(Self {
            origin,
            stream,
            is_numpy,
            is_transposed,
        })
    }

    /// The variables that a header names, spelled as in `possible`.
    pub fn variables(&mut self, possible: &[String]) -> Result<Option<Vec<String>>> {
        match self.is_numpy {
            true => Ok(None),
            false => order::variables(&mut self.origin, &mut self.stream, possible),
        }
    }

    pub fn open(self, variables: &[String]) -> Result<Opened> {
        match self.is_numpy {
            true => npy::open(
                self.origin,
                self.stream,
                variables.len(),
                self.is_transposed,
            ),
            false => self.records(variables).map(Opened::from),
        }
    }

    pub fn records(self, variables: &[String]) -> Result<TextSource> {
        ensure!(
            !self.is_numpy,
            "{}: a binary file of NumPy claims nothing about its points",
            self.stream.name
        );
        TextSource::new(self.origin, self.stream, variables)
    }
}

pub fn open(origin: Origin, variables: &[String]) -> Result<Opened> {
    Unread::new(origin, false)?.open(variables)
}

/// Points as alphaCertified reads them. A file that it could not read whole is read as any other.
pub fn open_as_alphacertified(mut origin: Origin, variables: &[String]) -> Result<Opened> {
    let mut stream = origin.open()?;
    origin.spool(&mut stream)?;
    let Some(has_more) = words::Words::survey(&mut stream, variables.len()) else {
        return open(origin, variables);
    };
    let mut notes = Vec::new();
    if has_more {
        let is_whole = |origin: Origin| -> Result<()> {
            let source: &mut dyn Source = &mut *open(origin, variables)?.source;
            while source.next_candidate()?.is_some() {}
            Ok(())
        };
        if origin.again().is_some_and(|copy| is_whole(copy).is_ok()) {
            return open(origin, variables);
        }
        let cause = "what follows the announced points is ignored, as alphaCertified ignores it";
        notes.push(stream.fault(cause).to_string());
    }
    let stream = origin.open()?;
    TextSource::of_format(origin, stream, variables, Format::Words, notes).map(Opened::from)
}

impl From<TextSource> for Opened {
    fn from(source: TextSource) -> Self {
        Self {
            count: source.totals().candidates,
            notes: source.notes.clone(),
            source: Box::new(source),
            cheap_seek: false,
        }
    }
}

/// Whether a file that holds a system is of a kind that can hold candidates too.
pub fn can_follow_system(stream: &mut Stream) -> Result<bool> {
    stream.skip_comments()?;
    let head = stream.head()?;
    Ok(is_phcpack(&head) || is_main_data(&head))
}

fn is_phcpack(head: &str) -> bool {
    let mut lines = content_lines(head).map(uncommented);
    let has_header = lines
        .next()
        .is_some_and(|line| line.split_whitespace().all(is_integer));
    let is_polynomial = |line: &str| {
        line.contains([';', '*', '^'])
            && line.contains(char::is_alphabetic)
            && !table::is_numbers(line)
            && Caption::of(line).is_none()
    };
    head.contains("the solution for t") || has_header && lines.take(5).any(is_polynomial)
}

fn is_counted(head: &str, dimension: usize) -> bool {
    let mut lines = content_lines(head).map(uncommented);
    if !lines
        .next()
        .is_some_and(|line| is_integer(line.trim_end_matches(';')))
    {
        return false;
    }
    // With one variable, a lone integer may as well be the first row of a table.
    let next: Vec<&str> = lines.take(2).collect();
    let is_pair = |line: &&str| counted::pair(line.as_bytes()).is_ok();
    let has_gap = head
        .lines()
        .skip_while(|line| content_lines(line).next().is_none())
        .nth(1)
        .is_some_and(|line| line.trim().is_empty());
    dimension > 1 || next.is_empty() || next.iter().any(is_pair) || has_gap
}

fn recognise(
    origin: &mut Origin,
    stream: &mut Stream,
    variables: &[String],
    notes: &mut Vec<String>,
) -> Result<Format> {
    stream.skip_comments()?;
    let head = stream.head()?;
    ensure!(
        !head.contains('\0'),
        "{}: this is a binary file in no known format; save the candidates as text or .npy",
        stream.name
    );
    Ok(if phcpack::is_strings(&head) {
        Format::PhcpyStrings
    } else if is_phcpack(&head) {
        origin.spool(stream)?;
        let (places, note) = phcpack::choose(origin, variables.len())?;
        if places.is_empty() {
            bail!(NoCandidates(stream.name.clone()));
        }
        notes.extend(note);
        Format::Phcpack(places)
    } else if is_counted(&head, variables.len()) {
        Format::Counted
    } else if is_main_data(&head) {
        Format::MainData
    } else if certificate::is_certificate(&head) {
        Format::Certificate
    } else if msolve::is_output(&head) {
        Format::Msolve
    } else {
        let shape = list::shape(&head, Some(variables));
        if shape == Some(list::Shape::Nested) && list::may_be_one_candidate(&head, variables) {
            let cause = "read as two real candidates; if these are the coordinates `(re, im)` of one, add a second pair of square brackets";
            notes.push(stream.fault(cause).to_string());
        }
        shape.map_or(Format::Table, Format::List)
    })
}

impl Format {
    /// Reads the header from a fresh stream.
    fn start(&self, stream: &mut Stream, variables: &[String]) -> Result<Box<dyn Reader>> {
        let dimension = variables.len();
        Ok(match self {
            Self::Counted => Box::new(counted::Counted::start(stream, dimension)?),
            Self::Words => Box::new(words::Words::start(stream, dimension)?),
            Self::Phcpack(places) => Box::new(phcpack::Lists::new(places, variables)),
            Self::PhcpyStrings => Box::new(phcpack::Strings::new(variables)),
            Self::MainData => Box::new(main_data::MainData::start(stream, variables)?),
            Self::Msolve => Box::new(msolve::Boxes::start(stream, variables)?),
            Self::Certificate => Box::new(certificate::Certificates::start(stream, dimension)?),
            Self::List(shape) => Box::new(list::List::start(stream, *shape, variables)?),
            Self::Table => Box::new(table::Table::start(stream, variables)?),
        })
    }
}

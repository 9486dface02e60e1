//! Reads systems and candidates from other tools' files and our own, recognising each by content.

pub mod candidates;
mod display;
mod origin;
mod points;
mod recipes;
mod stream;
mod systems;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

use crate::trusted::number::Gaussian;
use crate::trusted::system::System;
use candidates::Source;
use origin::Origin;
use points::Unread;
pub use points::{NoCandidates, TextSource, record};
pub use stream::Stream;

/// What the command line adds to a system's file.
#[derive(Clone, Debug, Default)]
pub struct SystemOptions {
    /// Each is `NAME=VALUE`, with a constant expression as the value.
    pub set: Vec<String>,
    /// The values of the parameters, in the order of declaration or by name.
    pub parameters: Option<PathBuf>,
    /// The variables of a file that declares none, in order. Each is a name, or names between commas.
    pub variables: Vec<String>,
    /// The same, if `variables` is empty; but a file may have other variables of its own.
    pub last_resort_variables: Vec<String>,
    pub as_doubles: AsDoubles,
    /// Values for the parameters that get none in any other way.
    pub last_resort: Vec<(String, Gaussian)>,
    /// Read a file in alphaCertified's format as it does: ignore all that follows the system, and
    /// take degrees and norms from the terms as written.
    pub as_alphacertified: bool,
    /// The questions are those of another tool, so the file's own are left out.
    pub is_for_other_tool: bool,
    /// Allow more equations than unknowns.
    pub overdetermined: bool,
    pub family: Option<FamilyKind>,
}

/// What a homotopy needs to know of the system besides its polynomials.
#[derive(Clone, Debug)]
pub enum FamilyKind {
    Products,
    /// With the file of the values at which paths start, if they are not the system's own.
    Parameters(Option<PathBuf>),
}

/// Which decimals stand for the nearest binary64, not for their exact value.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum AsDoubles {
    #[default]
    Nothing,
    Parameters,
    Coefficients,
    All,
}

#[derive(Clone, Debug)]
pub enum Input {
    File(PathBuf),
    Stdin,
    /// A command for `sh -c`.
    Generator(String),
}

/// Candidates, ready for their first pass.
pub struct Opened {
    pub source: Box<dyn Source>,
    /// Whether a seek costs no more than reading one candidate.
    pub cheap_seek: bool,
    /// The number that a header states, which is checked only when a pass ends.
    pub count: Option<u64>,
    /// What the user should know of how the file was read.
    pub notes: Vec<String>,
}

impl Input {
    fn folder(&self) -> Option<&Path> {
        match self {
            Self::File(path) => path.parent(),
            _ => None,
        }
    }
}

pub fn read_system(input: &Input, options: &SystemOptions) -> Result<System> {
    systems::read(&mut Origin::new(input)?.open()?, input.folder(), options)
}

/// A system in any format; `name` stands for the file in messages.
pub fn parse_system(text: &str, name: &str) -> Result<System> {
    let mut stream = Origin::from_memory(text.into(), name).open()?;
    systems::read(&mut stream, None, &SystemOptions::default())
}

/// A system and its candidates, which are in the columns of their file if `is_transposed`.
pub fn read_with_candidates(
    (system, candidates): (&Input, &Input),
    options: &SystemOptions,
    is_transposed: bool,
) -> Result<(System, Opened)> {
    let (system, unread) = read_both((system, candidates), options, is_transposed)?;
    let opened = unread.open(system.variables())?;
    Ok((system, opened))
}

/// A system, and candidates together with what their writer claims about them.
pub fn read_with_records(
    inputs: (&Input, &Input),
    options: &SystemOptions,
) -> Result<(System, TextSource)> {
    let (system, unread) = read_both(inputs, options, false)?;
    let records = unread.records(system.variables())?;
    Ok((system, records))
}

/// The candidates are opened once: after the system is read, unless it needs their header.
fn read_both(
    (system, candidates): (&Input, &Input),
    options: &SystemOptions,
    is_transposed: bool,
) -> Result<(System, Unread)> {
    let open = || Unread::new(Origin::new(candidates)?, is_transposed);
    let mut unread = None;
    let header = &mut |names: &[String]| unread.insert(open()?).variables(names);
    let mut stream = Origin::new(system)?.open()?;
    let system = systems::read_ordered(&mut stream, system.folder(), options, header)?;
    Ok((system, unread.map_or_else(open, Ok)?))
}

/// Candidates, read regardless of lines if the file is one that alphaCertified reads.
pub fn open_as_alphacertified(input: &Input, system: &System) -> Result<Opened> {
    points::open_as_alphacertified(Origin::new(input)?, system.variables())
}

/// Text candidates together with what their writer claims about them.
pub fn open_records(input: &Input, system: &System) -> Result<TextSource> {
    Unread::new(Origin::new(input)?, false)?.records(system.variables())
}

/// The lines of any text file, decompressed and decoded.
pub fn open_text(path: &Path) -> Result<Stream> {
    Origin::new(&Input::File(path.into()))?.open()
}

/// The system and the candidates of one PHCpack file or Bertini `main_data`.
pub fn read_combined(input: &Input, options: &SystemOptions) -> Result<(System, Opened)> {
    let (system, origin) = read_leading_system(input, options)?;
    let opened = points::open(origin, system.variables())?;
    Ok((system, opened))
}

/// The same, with what the file claims about its candidates.
pub fn read_combined_records(
    input: &Input,
    options: &SystemOptions,
) -> Result<(System, TextSource)> {
    let (system, mut origin) = read_leading_system(input, options)?;
    let stream = origin.open()?;
    let records = TextSource::new(origin, stream, system.variables())?;
    Ok((system, records))
}

fn read_leading_system(input: &Input, options: &SystemOptions) -> Result<(System, Origin)> {
    let mut origin = Origin::new(input)?;
    let mut stream = origin.open()?;
    origin.spool(&mut stream)?;
    let system = systems::read(&mut stream, input.folder(), options)?;
    if !points::can_follow_system(&mut origin.open()?)? {
        bail!(NoCandidates(stream.name));
    }
    Ok((system, origin))
}

//! What every reader of candidates produces: points, with whatever their writer claims.

use anyhow::Result;

use crate::input::stream::Stream;
pub use crate::trusted::number::Interval;
use crate::trusted::number::Point;

/// A reader of one format, made from a stream's header.
///
/// It keeps no state between records, so that it can resume wherever an earlier record ended.
pub trait Reader: Send {
    /// Reads the record at position `index`, or checks that the input ends properly.
    fn read(&mut self, stream: &mut Stream, index: u64) -> Result<Option<Record>>;

    /// Passes over a record that an earlier pass has read.
    fn skip(&mut self, stream: &mut Stream, index: u64) -> Result<()> {
        self.read(stream, index).map(drop)
    }

    fn totals(&self) -> Totals {
        Totals::default()
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Record {
    pub point: Point,
    pub claim: Claim,
}

impl From<Point> for Record {
    fn from(point: Point) -> Self {
        Self {
            point,
            claim: Claim::Nothing,
        }
    }
}

/// What another tool says about one candidate.
#[derive(Clone, Debug, PartialEq)]
pub enum Claim {
    Nothing,
    /// PHCpack's closing label.
    Label(Label),
    /// Bertini's count of the paths that end here; `None` for a path that did not converge.
    Multiplicity(Option<u64>),
    /// msolve's box around a real root, with an interval for each variable.
    RealBox(Vec<Interval>),
    /// An entry of a HomotopyContinuation.jl certificate.
    Certificate {
        /// An interval for each axis; present exactly if `is_certified = true`.
        enclosure: Option<Vec<Interval>>,
        /// False means "not proved real".
        is_real: bool,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Label {
    RealRegular,
    ComplexRegular,
    RealSingular,
    ComplexSingular,
    Clustered,
    AtInfinity,
    NoSolution,
}

/// What a header says about the whole list.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Totals {
    pub candidates: Option<u64>,
    pub certified: Option<Tally>,
    pub distinct: Option<Tally>,
    pub answer: Option<Answer>,
}

/// A line of HomotopyContinuation.jl's summary.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tally {
    pub all: u64,
    pub real: u64,
    /// Older versions do not print it.
    pub complex: Option<u64>,
}

/// msolve's verdict on the system.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    NoSolution,
    PositiveDimension,
    /// Finitely many solutions, of which the boxes hold all real ones.
    AllRealRoots,
}

//! Passes over numbered candidates, with a check that every pass gives the same ones.

use anyhow::{Result, bail, ensure};
use xxhash_rust::xxh3::xxh3_64;

use super::{Access, Source};
use crate::support::progress::Progress;
use crate::trusted::number::Point;
use crate::trusted::number::features::codec::Codec;
use crate::trusted::system::System;

pub const CHANGED: &str = "the candidates changed between two passes; the source must give the same ones \
    each time, or else be read once with --index spill";

/// A candidate on its way to a leaf.
#[derive(Clone)]
pub struct Record {
    /// Its place in the source, from 0.
    pub position: u64,
    pub point: Point,
    /// Its encoded outcome, if the machine that produced it has already proved it.
    pub attachment: Option<Vec<u8>>,
}

impl Codec for Record {
    fn encode(&self, out: &mut Vec<u8>) {
        self.position.encode(out);
        self.point.encode(out);
        self.attachment.encode(out);
    }
    fn decode(input: &mut &[u8]) -> Result<Self> {
        Ok(Self {
            position: Codec::decode(input)?,
            point: Codec::decode(input)?,
            attachment: Codec::decode(input)?,
        })
    }
}

/// The number, encoded size and hash of a set of records.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Fingerprint {
    pub count: u64,
    pub bytes: u64,
    hash: u64,
}

impl Fingerprint {
    /// Leaves the record's encoding in `buffer`.
    pub fn add(&mut self, record: &Record, buffer: &mut Vec<u8>) {
        buffer.clear();
        record.encode(buffer);
        self.count += 1;
        self.bytes += buffer.len() as u64;
        self.hash = self.hash.wrapping_add(xxh3_64(buffer));
    }

    pub fn merged(self, other: Self) -> Self {
        Self {
            count: self.count + other.count,
            bytes: self.bytes + other.bytes,
            hash: self.hash.wrapping_add(other.hash),
        }
    }
}

impl Codec for Fingerprint {
    fn encode(&self, out: &mut Vec<u8>) {
        [self.count, self.bytes, self.hash]
            .iter()
            .for_each(|word| word.encode(out));
    }
    fn decode(input: &mut &[u8]) -> Result<Self> {
        Ok(Self {
            count: Codec::decode(input)?,
            bytes: Codec::decode(input)?,
            hash: Codec::decode(input)?,
        })
    }
}

pub type Visit<'a> = &'a mut (dyn FnMut(Record) -> Result<()> + Send);

/// [`PathCounts::tracked`] = candidates + `diverged` + `failed`.
#[derive(Clone, Copy, Debug, Default, serde::Serialize)]
pub struct PathCounts {
    pub total: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sampled: Option<u64>,
    pub diverged: u64,
    pub failed: u64,
    pub tracked_again: u64,
}

impl PathCounts {
    pub fn tracked(&self) -> u64 {
        self.sampled.unwrap_or(self.total)
    }
}

/// How monodromy came by its candidates.
#[derive(Clone, Copy, Debug, serde::Serialize, serde::Deserialize)]
pub struct Search {
    /// All that were tracked.
    pub paths: u64,
    pub loops: u64,
    pub generic_roots: u64,
    pub reached_target: bool,
    /// What became of the generic roots at the system's parameters.
    pub candidates: u64,
    pub diverged: u64,
    pub failed: u64,
}

impl Search {
    pub fn path_counts(&self) -> PathCounts {
        PathCounts {
            total: self.candidates + self.diverged + self.failed,
            diverged: self.diverged,
            failed: self.failed,
            ..PathCounts::default()
        }
    }
}

/// How many times paths are tracked again, each time with the next level of care.
#[derive(Clone, Copy)]
pub struct Healing {
    /// Those that share a root.
    pub rounds: u8,
    /// Those whose ends are not certified, if they are few.
    pub rounds_for_uncertified: u8,
}

/// The paths whose ends a feed gives. Any of them can be tracked by itself, which is all that shards and healing need.
pub trait Paths: Send {
    fn counts(&mut self) -> &mut PathCounts;
    /// How many paths to give each thread at a time.
    fn batch(&self) -> usize;
    fn healing(&self) -> Healing;
    /// Tracks paths on all threads, with a level of care from 0 on. Visits the finite ends in order, and returns the
    /// numbers of paths that diverged and that failed.
    fn track(&self, paths: &[u64], care: u8, visit: Visit) -> Result<(u64, u64)>;
}

/// Candidates in increasing order of position. Positions may have gaps.
pub trait Feed: Send {
    fn access(&self) -> Access;
    /// One whole pass.
    fn scan(&mut self, visit: Visit) -> Result<()>;
    /// The candidates at these increasing positions. Needs [`Access::Seek`].
    fn fetch(&mut self, _positions: &[u64], _visit: Visit) -> Result<()> {
        bail!("this source cannot seek")
    }
    /// How many times the paper's `next` has been called.
    fn next_calls(&self) -> u64;
    /// Whether a seek costs no more than reading one candidate, so that bitmasks suit it.
    fn has_cheap_seek(&self) -> bool {
        false
    }
    /// `None` unless each candidate is the end of a path of its own.
    fn paths(&mut self) -> Option<&mut dyn Paths> {
        None
    }
    /// `None` unless the candidates are from monodromy, and a pass has been made.
    fn search(&self) -> Option<Search> {
        None
    }
}

/// A [`Source`] as a feed, with each candidate put into the system's charts.
pub struct SourceFeed<'a> {
    system: &'a System,
    source: &'a mut dyn Source,
    progress: &'a Progress,
    /// The number of candidates, once it is known.
    count: Option<u64>,
    pub has_cheap_seek: bool,
    next_calls: u64,
}

impl<'a> SourceFeed<'a> {
    pub fn new(
        system: &'a System,
        source: &'a mut dyn Source,
        count: Option<u64>,
        progress: &'a Progress,
    ) -> Self {
        Self {
            system,
            source,
            progress,
            count,
            has_cheap_seek: false,
            next_calls: 0,
        }
    }

    fn next(&mut self, position: u64) -> Result<Option<Record>> {
        let Some(candidate) = self.source.next_candidate()? else {
            return Ok(None);
        };
        self.next_calls += 1;
        let (found, n) = (candidate.0.dimension(), self.system.dimension());
        ensure!(
            found == n,
            "candidate {} has {found} coordinates, but the system has {n} variables",
            position + 1
        );
        Ok(Some(Record {
            position,
            point: self.system.rescaled_into_charts(candidate.0),
            attachment: None,
        }))
    }
}

impl Feed for SourceFeed<'_> {
    fn access(&self) -> Access {
        self.source.access()
    }

    fn has_cheap_seek(&self) -> bool {
        self.has_cheap_seek && self.access() == Access::Seek
    }

    fn scan(&mut self, visit: Visit) -> Result<()> {
        let is_first = self.next_calls == 0;
        if is_first {
            self.progress.stage("reading", self.count);
        }
        self.source.replay()?;
        let mut position = 0;
        while let Some(record) = self.next(position)? {
            visit(record)?;
            position += 1;
            if is_first && position % 1024 == 0 {
                self.progress.advance(1024);
            }
        }
        Ok(())
    }

    fn fetch(&mut self, positions: &[u64], visit: Visit) -> Result<()> {
        let mut following = None;
        for &position in positions {
            if following != Some(position) {
                self.source.seek(position)?;
            }
            let Some(record) = self.next(position)? else {
                bail!(CHANGED)
            };
            visit(record)?;
            following = Some(position + 1);
        }
        Ok(())
    }

    fn next_calls(&self) -> u64 {
        self.next_calls
    }
}

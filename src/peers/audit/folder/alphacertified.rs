//! The codes in the folder of an alphaCertified run, each with the point that it is about.

use std::path::Path;

use anyhow::{Result, bail};
use rug::Rational;

use super::summary::{LastRun, Repeated};
use super::{Contents, bertini, contradiction};
use crate::input::candidates::Source;
use crate::input::{self, Input, Stream};
use crate::peers::audit::claims::{Claims, Tool, require_affine};
use crate::peers::audit::entry::{Assertion, Codes, Entry, Printed};
use crate::peers::standin::COUNT_LINES;
use crate::trusted::number::Point;
use crate::trusted::number::parse::{self, quoted};
use crate::trusted::system::System;

pub const FILES: [&str; 14] = [
    "points",
    "isApproxSoln",
    "isDistinctSoln",
    "isRealSoln",
    "constantValues",
    "approxSolns",
    "unknownPoints",
    "distinctSolns",
    "redundantSolns",
    "realDistinctSolns",
    "nonrealDistinctSolns",
    "refinedPoints",
    "summary",
    "settings",
];

/// A file in which a run repeats the points that have certain codes.
struct Sorted {
    name: &'static str,
    /// The count line that is printed if it is written.
    line: usize,
    has: Filter,
}

type Filter = fn(&Codes) -> bool;

const SORTED: [Sorted; 6] = [
    Sorted {
        name: "approxSolns",
        line: 1,
        has: |codes| codes.is_approximate,
    },
    Sorted {
        name: "unknownPoints",
        line: 1,
        has: |codes| !codes.is_approximate,
    },
    Sorted {
        name: "distinctSolns",
        line: 2,
        has: |codes| codes.distinct == Some(-1),
    },
    Sorted {
        name: "redundantSolns",
        line: 2,
        has: |codes| codes.distinct > Some(-1),
    },
    Sorted {
        name: "realDistinctSolns",
        line: 3,
        has: |codes| codes.distinct == Some(-1) && codes.is_real == Some(true),
    },
    Sorted {
        name: "nonrealDistinctSolns",
        line: 3,
        has: |codes| codes.distinct == Some(-1) && codes.is_real == Some(false),
    },
];

/// The files of codes, from count line 1 on.
const CODES: [&str; 3] = ["isApproxSoln", "isDistinctSoln", "isRealSoln"];

/// One of alphaCertified's files with a count, and then a value on each line.
struct Column {
    stream: Stream,
    count: u64,
}

impl Column {
    /// `None` if the run did not write it.
    fn open(path: &Path) -> Result<Option<Self>> {
        if !path.exists() {
            return Ok(None);
        }
        let mut stream = input::open_text(path)?;
        let count = if stream.next_content()? {
            stream.text().trim().parse().ok()
        } else {
            None
        };
        let count = count.ok_or_else(|| stream.fault("expected the number of points"))?;
        Ok(Some(Self { stream, count }))
    }

    fn next<T>(&mut self, read: impl FnOnce(&str) -> Result<T>) -> Result<T> {
        if !self.stream.next_content()? {
            return Err(self
                .stream
                .fault("the list ends before the points do: is the file cut off?"));
        }
        read(self.stream.text().trim()).map_err(|error| self.stream.fault(error))
    }

    fn code(&mut self, least: i64, most: i64) -> Result<i64> {
        self.next(|text| match text.parse() {
            Ok(code) if (least..=most).contains(&code) => Ok(code),
            _ => bail!(
                "expected a code from {least} to {most}, found {}",
                quoted(text)
            ),
        })
    }

    /// `None` for a value that is not finite.
    fn constant(&mut self) -> Result<Option<Rational>> {
        self.next(|text| {
            let value = parse::scalar(text.trim_matches('@'))?;
            Ok(value.is_finite().then(|| value.to_rational()))
        })
    }

    fn close(mut self) -> Result<()> {
        if self.stream.next_content()? {
            let count = self.count;
            return Err(self
                .stream
                .fault(format!("more follows the {count} announced point(s)")));
        }
        Ok(())
    }
}

/// The files of codes and constants that the last run wrote.
struct Columns {
    approximate: Column,
    distinct: Option<Column>,
    real: Option<Column>,
    constants: Option<Column>,
}

impl Columns {
    fn open(folder: &Path, run: &LastRun, notes: &mut Vec<String>) -> Result<Self> {
        let mut open = |line: usize| {
            let path = folder.join(CODES[line - 1]);
            if run.left_out(line) && path.exists() {
                notes.push(format!(
                    "{} is passed over: by `summary`, the last run did not write it",
                    path.display()
                ));
                return Ok(None);
            }
            Column::open(&path)
        };
        let (Some(approximate), distinct, real) = (open(1)?, open(2)?, open(3)?) else {
            return Err(contradiction(
                folder,
                "`summary` counts no approximate solutions",
            ));
        };
        let constants = Column::open(&folder.join("constantValues"))?;
        let is_other = |other: &&Column| other.count != approximate.count;
        if let Some(other) = distinct
            .iter()
            .chain(&real)
            .chain(&constants)
            .find(is_other)
        {
            let how = format!(
                "{} is about {} point(s), and `isApproxSoln` about {}",
                other.stream.name, other.count, approximate.count
            );
            return Err(contradiction(folder, &how));
        }
        Ok(Self {
            approximate,
            distinct,
            real,
            constants,
        })
    }

    fn next(&mut self, run: &LastRun, system: &System) -> Result<Codes> {
        let last = i64::try_from(self.approximate.count).unwrap_or(i64::MAX) - 1;
        let code = |list: &mut Option<Column>, most| {
            list.as_mut().map(|list| list.code(-2, most)).transpose()
        };
        let is_approximate = self.approximate.code(0, 1)? == 1;
        let distinct = code(&mut self.distinct, last)?.filter(|&code| code != -2);
        let is_real = code(&mut self.real, 1)?
            .filter(|&code| code >= 0)
            .map(|code| code == 1);
        let values = self
            .constants
            .as_mut()
            .map(|list| anyhow::Ok([list.constant()?, list.constant()?, list.constant()?]))
            .transpose()?;
        Ok(Codes {
            is_approximate,
            distinct,
            is_real,
            condition: is_real
                .and_then(|said| run.condition(said, system))
                .map(Into::into),
            constants: match values {
                // They are those of a random square system, which the run does not record.
                _ if system.overdetermined.is_some() => None,
                Some([Some(alpha), Some(beta), Some(gamma)]) => Some(Printed {
                    alpha,
                    beta,
                    gamma,
                    is_floating: run.is_floating,
                    refined: None,
                }),
                _ => None,
            },
        })
    }

    /// Whether the codes for this count line are read.
    fn has(&self, line: usize) -> bool {
        line < 2 || self.distinct.is_some() && (line < 3 || self.real.is_some())
    }

    fn close(self) -> Result<()> {
        let columns = [
            Some(self.approximate),
            self.distinct,
            self.real,
            self.constants,
        ];
        columns.into_iter().flatten().try_for_each(Column::close)
    }
}

/// Files of points, each with its name and the codes of the points that it has.
struct Points<'a> {
    folder: &'a Path,
    files: Vec<(&'static str, Filter, Box<dyn Source>)>,
}

fn open_points(path: &Path, system: &System) -> Result<Box<dyn Source>> {
    Ok(input::open_as_alphacertified(&Input::File(path.into()), system)?.source)
}

impl<'a> Points<'a> {
    /// `points` may be the input of another run, so it is read only if the run's own copies are missing.
    fn open(folder: &'a Path, columns: &Columns, system: &System) -> Result<Self> {
        let is_there = |list: &&Sorted| columns.has(list.line) && folder.join(list.name).exists();
        let mut lists: Vec<_> = SORTED
            .iter()
            .filter(is_there)
            .map(|list| (list.name, list.has))
            .collect();
        if !SORTED[..2].iter().all(|list| is_there(&list)) {
            lists.insert(0, ("points", |_| true));
        }
        let open = |(name, has)| Ok((name, has, open_points(&folder.join(name), system)?));
        let files = lists.into_iter().map(open).collect::<Result<_>>()?;
        Ok(Self { folder, files })
    }

    /// The point with these codes, on which all the files that have it must agree.
    fn next(&mut self, codes: &Codes, index: u64) -> Result<Point> {
        let mut found: Option<(&str, Point)> = None;
        for (name, _, source) in self.files.iter_mut().filter(|file| file.1(codes)) {
            let Some(candidate) = source.next_candidate()? else {
                let how = format!(
                    "by its codes, point {index} belongs in `{name}`, which has no more points"
                );
                return Err(contradiction(self.folder, &how));
            };
            let Some((first, point)) = &found else {
                found = Some((name, candidate.0));
                continue;
            };
            if point.to_exact() != candidate.0.to_exact() {
                let how = format!(
                    "by the codes, `{first}` and `{name}` both have point {index}, but they differ there"
                );
                return Err(contradiction(self.folder, &how));
            }
        }
        Ok(found.unwrap_or_default().1)
    }

    fn close(self) -> Result<()> {
        for (name, _, mut source) in self.files {
            if source.next_candidate()?.is_some() {
                let how = format!("`{name}` has more points than the codes put in it");
                return Err(contradiction(self.folder, &how));
            }
        }
        Ok(())
    }
}

pub fn read(folder: &Path, system: &System, scratch: &Path) -> Result<Contents> {
    require_affine(system, folder)?;
    let (run, mut claims) = (
        LastRun::read(folder)?,
        Claims::new(Tool::AlphaCertified, scratch)?,
    );
    if run.is_newton_only {
        let how = "by `summary`, the last run had `NEWTONONLY: 1` and so wrote no codes, yet there is an `isApproxSoln`";
        return Err(contradiction(folder, how));
    }
    let main_data = [bertini::MAIN_DATA]
        .into_iter()
        .filter(|name| folder.join(name).exists());
    claims.notes.extend(
        bertini::lists(folder)
            .into_iter()
            .chain(main_data)
            .map(|name| {
                format!(
                    "Bertini's {} is not among these claims; audit that file to judge it",
                    folder.join(name).display()
                )
            }),
    );
    let mut columns = Columns::open(folder, &run, &mut claims.notes)?;
    let (mut points, refined) = (
        Points::open(folder, &columns, system)?,
        folder.join("refinedPoints"),
    );
    let mut refined = (refined.exists() && columns.constants.is_some())
        .then(|| open_points(&refined, system))
        .transpose()?;

    let is_unsure = points.files.iter().any(|file| file.0 == "points");
    let mut repeated = is_unsure
        .then(|| Repeated::open(folder))
        .transpose()?
        .flatten();

    let mut counts = [columns.approximate.count, 0, 0, 0];
    for index in 1..=counts[0] {
        let mut codes = columns.next(&run, system)?;
        if !codes.is_approximate && codes.asserts_root() {
            let how = format!(
                "`isApproxSoln` does not certify point {index}, but other codes speak of its root"
            );
            return Err(contradiction(folder, &how));
        }
        for (count, list) in counts[1..].iter_mut().zip(SORTED.iter().step_by(2)) {
            *count += u64::from((list.has)(&codes));
        }
        let point = points.next(&codes, index)?;
        if let Some(repeated) = &mut repeated
            && repeated.differs_from(&point)?
        {
            let how = format!("`summary` and `points` differ at point {index}");
            return Err(contradiction(folder, &how));
        }
        if let Some((list, printed)) = refined.as_mut().map(|list| (list, &mut codes.constants))
            && let Some(moved) = list.next_candidate()?.map(|moved| moved.0)
            && let Some(printed) = printed
                .as_mut()
                .filter(|_| moved.is_finite() && moved != point)
        {
            printed.refined = Some(moved.to_exact().into_iter().map(|z| (z.re, z.im)).collect());
        }
        claims.silent += u64::from(!codes.asserts_root() && codes.constants.is_none());
        claims.entries.push(&Entry {
            index,
            point,
            assertion: Assertion::Codes(codes),
        })?;
    }
    for line in (0..4).filter(|&line| columns.has(line)) {
        if let Some(said) = run.counts[line].filter(|&said| said != counts[line]) {
            let how = format!(
                "`summary` says `{} {said}`, and the codes give {}",
                COUNT_LINES[line], counts[line]
            );
            return Err(contradiction(folder, &how));
        }
    }
    columns.close()?;
    points.close()?;
    Ok((claims, run.system.map(|copy| ("summary", copy))))
}

//! The files that alphaCertified writes, with its names, codes and count lines.

use std::path::Path;

use anyhow::Result;
use rayon::prelude::*;

use super::summary::{closing, count_lines, point_block};
use super::{Row, Settings, point_lines};
use crate::output::file::Output;
use crate::output::ledger::Ledger;
use crate::run::Summary;
use crate::trusted::proof::Reality;
use crate::trusted::system::System;

/// The code for a question that is not decided.
const NOT_CERTIFIED: &str = "-2\n";

/// What the files say about one point, as blocks of lines.
struct Blocks {
    typed: String,
    refined: String,
    constants: String,
    /// `None` if the point is not certified.
    reality: Option<Reality>,
    duplicate_of: Option<u64>,
}

impl Blocks {
    fn is_distinct(&self) -> bool {
        self.reality.is_some() && self.duplicate_of.is_none()
    }

    fn typed_if(&self, belongs: bool) -> Option<String> {
        belongs.then(|| self.typed.clone())
    }
}

/// A file with a count and then a block for each point that belongs in it.
struct List {
    name: &'static str,
    /// The least ALGORITHM that writes it.
    algorithm: i64,
    count: fn(&Summary) -> u64,
    block: fn(&Blocks) -> Option<String>,
}

const LISTS: [List; 11] = [
    List {
        name: "approxSolns",
        algorithm: 0,
        count: |all| all.certified,
        block: |one| one.typed_if(one.reality.is_some()),
    },
    List {
        name: "unknownPoints",
        algorithm: 0,
        count: |all| all.not_certified,
        block: |one| one.typed_if(one.reality.is_none()),
    },
    List {
        name: "refinedPoints",
        algorithm: 0,
        count: |all| all.candidates,
        block: |one| Some(one.refined.clone()),
    },
    List {
        name: "constantValues",
        algorithm: 0,
        count: |all| all.candidates,
        block: |one| Some(one.constants.clone()),
    },
    List {
        name: "isApproxSoln",
        algorithm: 0,
        count: |all| all.candidates,
        block: |one| Some(format!("{}\n", u8::from(one.reality.is_some()))),
    },
    List {
        name: "distinctSolns",
        algorithm: 1,
        count: |all| all.distinct,
        block: |one| one.typed_if(one.is_distinct()),
    },
    List {
        name: "redundantSolns",
        algorithm: 1,
        count: |all| all.duplicates,
        block: |one| one.typed_if(one.duplicate_of.is_some()),
    },
    List {
        name: "isDistinctSoln",
        algorithm: 1,
        count: |all| all.candidates,
        block: |one| {
            Some(match (one.reality, one.duplicate_of) {
                (None, _) => NOT_CERTIFIED.into(),
                (_, None) => "-1\n".into(),
                (_, Some(first)) => format!("{first}\n"),
            })
        },
    },
    List {
        name: "realDistinctSolns",
        algorithm: 2,
        count: |all| all.real,
        block: |one| one.typed_if(one.is_distinct() && one.reality == Some(Reality::Real)),
    },
    List {
        name: "nonrealDistinctSolns",
        algorithm: 2,
        count: |all| all.nonreal,
        block: |one| one.typed_if(one.is_distinct() && one.reality == Some(Reality::Nonreal)),
    },
    List {
        name: "isRealSoln",
        algorithm: 2,
        count: |all| all.candidates,
        block: |one| {
            Some(match one.reality {
                Some(Reality::Real) => "1\n".into(),
                Some(Reality::Nonreal) => "0\n".into(),
                _ => NOT_CERTIFIED.into(),
            })
        },
    },
];

/// The files that a full run writes and a run with these settings does not.
pub fn names_not_written(settings: &Settings) -> impl Iterator<Item = &'static str> {
    let is_left = |list: &&List| match settings.newton_only {
        true => !["refinedPoints", "constantValues"].contains(&list.name),
        false => list.algorithm > settings.algorithm,
    };
    LISTS.iter().filter(is_left).map(|list| list.name)
}

pub struct Files<'a> {
    settings: &'a Settings,
    lists: Vec<(&'static List, Output)>,
    summary: Output,
}

impl<'a> Files<'a> {
    /// Fails before the work if the folder cannot be written to.
    pub fn create(folder: &Path, settings: &'a Settings) -> Result<Self> {
        let wanted = LISTS
            .iter()
            .filter(|list| list.algorithm <= settings.algorithm);
        Ok(Self {
            settings,
            lists: wanted
                .map(|list| Ok((list, Output::create(&folder.join(list.name))?)))
                .collect::<Result<_>>()?,
            summary: Output::create(&folder.join("summary"))?,
        })
    }

    /// `summary` is put in place last, so that the other files are there once it is.
    /// `square` is the system at which the points were tested.
    pub fn write(
        &mut self,
        [system, square]: [&System; 2],
        summary: &Summary,
        rows: &Ledger<Row>,
    ) -> Result<()> {
        for (list, output) in &mut self.lists {
            output.write(format!("{}\n\n", (list.count)(summary)).as_bytes())?;
        }
        self.summary
            .write(count_lines(system, summary, self.settings).as_bytes())?;
        for position in 0..summary.candidates {
            let row = rows.get(position)?;
            let blocks = self.blocks(square, &row);
            for (list, output) in &mut self.lists {
                if let Some(block) = (list.block)(&blocks) {
                    output.write((block + "\n").as_bytes())?;
                }
            }
            let [original, last] = &row.values;
            let text = point_block(
                position,
                &blocks.typed,
                &self.verdicts(&blocks),
                [original, last],
            );
            self.summary.write(text.as_bytes())?;
        }
        self.summary
            .write(closing(system, self.settings)?.as_bytes())?;
        // Each waits for the disk, and they can wait together.
        let outputs: Vec<_> = self.lists.iter_mut().map(|list| &mut list.1).collect();
        outputs.into_par_iter().try_for_each(Output::finish)?;
        self.summary.finish()
    }

    fn blocks(&self, system: &System, row: &Row) -> Blocks {
        let lines = |point| point_lines(point, system.dimension(), self.settings);
        let typed = lines(row.typed());
        Blocks {
            refined: match &row.outcome.ball {
                Ok(ball) if self.settings.refine_digits > 0 => lines(Some(ball.center())),
                _ => typed.clone(),
            },
            typed,
            constants: row.values[0].lines(),
            reality: row.reality(system),
            duplicate_of: row.duplicate_of,
        }
    }

    fn verdicts(&self, blocks: &Blocks) -> String {
        let Some(reality) = blocks.reality else {
            return "Approx solution: No\n".into();
        };
        let distinct = blocks
            .duplicate_of
            .map_or("Yes".into(), |first| format!("No (Point {first})"));
        let real = match reality {
            Reality::Real => "Yes",
            Reality::Nonreal => "No",
            Reality::Undecided => "Undecided",
        };
        let lines = [
            "Approx solution: Yes\n".into(),
            format!("Distinct from the solutions above: {distinct}\n"),
            format!("Real solution: {real}\n"),
        ];
        lines[..=self.settings.algorithm as usize].concat()
    }
}

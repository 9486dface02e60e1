//! What alphaCertified's `summary` says of the last run in its folder.

use std::path::Path;

use anyhow::Result;

use crate::input::{self, Stream};
use crate::peers::standin::COUNT_LINES;
use crate::trusted::number::{Point, parse};
use crate::trusted::system::System;

#[derive(Default)]
pub struct LastRun {
    /// In the order of [`COUNT_LINES`].
    pub counts: [Option<u64>; 4],
    pub is_floating: bool,
    pub is_newton_only: bool,
    /// REALITYTEST 1.
    pub compares_conjugates: bool,
    /// REALITYCHECK -1.
    pub assumes_reality: bool,
    pub system: Option<System>,
}

impl LastRun {
    /// Without a summary, the file `settings` is the only witness to the assumptions.
    pub fn read(folder: &Path) -> Result<Self> {
        let mut run = Self::default();
        let paths = ["summary", "settings"].map(|name| folder.join(name));
        let Some(path) = paths.iter().find(|path| path.is_file()) else {
            return Ok(run);
        };
        let (mut stream, is_summary) = (input::open_text(path)?, *path == paths[0]);
        while stream.next_content()? {
            let line = stream.text().trim();
            if line.trim_matches(['*', ' ']) == "System" {
                let mut text = String::new();
                while stream.next_line()? {
                    text.extend([stream.text(), "\n"]);
                }
                run.system = input::parse_system(&text, "summary").ok();
                break;
            }
            for (count, name) in run.counts.iter_mut().zip(COUNT_LINES) {
                let value = line
                    .strip_prefix(name)
                    .map(|rest| rest.trim_matches(['*', ' ']));
                *count = count.or(value.and_then(|value| value.parse().ok()));
            }
            let line = line.to_uppercase().replace([' ', '\t'], "");
            run.is_floating |=
                line.contains("FLOATINGPOINT") || line.contains("ARITHMETICTYPE:1") && !is_summary;
            run.is_newton_only |= is_summary && line.contains("NEWTONONLY:1");
            run.compares_conjugates |= line.contains("REALITYTEST:1");
            run.assumes_reality |= line.contains("REALITYCHECK:-1");
        }
        Ok(run)
    }

    /// Whether the run is known not to have decided what count line `line` counts.
    pub fn left_out(&self, line: usize) -> bool {
        self.counts[0].is_some() && self.counts[line].is_none()
    }

    /// The setting that makes this code for reality conditional, and what the code then means.
    pub fn condition(&self, says_real: bool, system: &System) -> Option<&'static str> {
        if self.assumes_reality && !system.is_real {
            Some("under `REALITYCHECK: -1` the run assumed that the system is real")
        } else {
            (self.compares_conjugates && says_real).then_some(
                "under `REALITYTEST: 1` it only means that no other listed point has the conjugate root",
            )
        }
    }
}

/// The points that `summary` repeats, in order.
pub struct Repeated(Stream);

impl Repeated {
    pub fn open(folder: &Path) -> Result<Option<Self>> {
        let path = folder.join("summary");
        path.is_file()
            .then(|| input::open_text(&path).map(Self))
            .transpose()
    }

    /// Whether the next one is seen to be another point, by more than a floating-point run rounds.
    pub fn differs_from(&mut self, point: &Point) -> Result<bool> {
        while self.0.next_line()? && !self.0.text().starts_with("Point ") {}
        for z in point.parts().chunks(2) {
            if !self.0.next_content()? {
                break;
            }
            let printed = self
                .0
                .text()
                .split_whitespace()
                .map_while(|word| parse::scalar(word).ok());
            let is_far = |(a, b): (f64, f64)| (a - b).abs() > 1e-12 * (a.abs() + b.abs());
            if printed
                .zip(z)
                .map(|(a, b)| (a.approx(), b.approx()))
                .any(is_far)
            {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

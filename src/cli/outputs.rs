//! The results of `certify` and `merge`: files, the summary and the exit code.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use clap::Args;

use super::{note, print_result};
use crate::certificate::Writer;
use crate::output::details::Details;
use crate::output::expect::Expectations;
use crate::output::file::{Output, folder_of};
use crate::output::roots::Roots;
use crate::output::text;
use crate::output::theorem::Theorem;
use crate::run::prover::Settings;
use crate::run::{Sink, Summary};
use crate::trusted::system::System;

#[derive(Args, Clone)]
#[command(next_help_heading = "Results")]
pub struct OutputArguments {
    /// Print the result as one JSON object
    #[arg(long)]
    pub json: bool,
    /// Write a line of JSON for each candidate
    #[arg(long, value_name = "FILE")]
    pub details: Option<PathBuf>,
    /// Write the proof, compressed if the name ends in .gz or .zst
    #[arg(long, value_name = "FILE")]
    pub certificate: Option<PathBuf>,
    /// Write each distinct root: as NumPy data if the name ends in .npy, otherwise as counted points
    #[arg(long, value_name = "FILE")]
    pub save_roots: Option<PathBuf>,
    /// Exit 0 exactly if these hold, such as distinct=3264,real>=100,complete=false
    #[arg(long, value_name = "LIST")]
    pub expect: Option<Expectations>,
}

/// Refuses outputs that would replace an input or each other.
pub fn require_separate<'a>(
    outputs: impl Iterator<Item = &'a Path>,
    inputs: &[&Path],
) -> Result<()> {
    let resolved = |path: &Path| {
        path.canonicalize()
            .or_else(|_| std::path::absolute(path))
            .ok()
    };
    let mut taken: Vec<_> = inputs.iter().map(|path| resolved(path)).collect();
    for output in outputs.filter(|output| output.is_file() || !output.exists()) {
        ensure!(
            !taken.contains(&resolved(output)),
            "{}: this output would replace an input or another output",
            output.display()
        );
        taken.push(resolved(output));
    }
    Ok(())
}

impl OutputArguments {
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        [&self.certificate, &self.details, &self.save_roots]
            .into_iter()
            .flatten()
            .map(PathBuf::as_path)
    }

    /// A folder that can be written to because an output goes there.
    pub fn folder(&self) -> Option<PathBuf> {
        self.files().next().map(folder_of)
    }

    pub fn check(&self, system: &System, settings: &Settings) -> Result<()> {
        let expect = self.expect.as_ref();
        expect.map_or(Ok(()), |expect| expect.check(system, settings))
    }

    /// Opens the files, so that a bad path is found before the work, and calls `task` with them.
    pub fn with_sinks<R>(
        &self,
        system: &System,
        settings: &Settings,
        task: impl FnOnce(&mut [&mut dyn Sink]) -> Result<R>,
    ) -> Result<R> {
        let mut sinks: Vec<Box<dyn Sink>> = Vec::new();
        if let Some(path) = &self.certificate {
            sinks.push(Box::new(Writer::new(
                system,
                settings,
                Output::create(path)?,
            )?));
        }
        if let Some(path) = &self.details {
            sinks.push(Box::new(Details {
                system,
                settings,
                output: Output::create(path)?,
            }));
        }
        if let Some(path) = &self.save_roots {
            sinks.push(Box::new(Roots::create(path, system.dimension())?));
        }
        task(
            &mut sinks
                .iter_mut()
                .map(|sink| &mut **sink as &mut dyn Sink)
                .collect::<Vec<_>>(),
        )
    }

    /// The expectations that fail; without any, every candidate is expected to be certified, and a cited bound to hold.
    pub fn unmet(&self, summary: &Summary) -> Result<Vec<String>> {
        match &self.expect {
            Some(expectations) => expectations.unmet(summary),
            None => {
                let cited = summary
                    .citation
                    .as_ref()
                    .filter(|cited| cited.bound < summary.distinct);
                let faults = [
                    (summary.not_certified > 0)
                        .then(|| format!("{} not certified", summary.not_certified)),
                    cited.map(|_| "the cited bound is contradicted".into()),
                ];
                Ok(faults.into_iter().flatten().collect())
            }
        }
    }

    /// Prints the summary, and says whether the run succeeded.
    pub fn conclude(&self, system: &System, summary: &Summary) -> Result<bool> {
        let (mut object, unmet) = (serde_json::to_value(summary)?, self.unmet(summary)?);
        object["theorem"] = Theorem::from(summary).statement(system).into();
        text::add_system_keys(&mut object, system);
        print_result(self.json, &object, &text::summary(summary, system))?;
        if self.expect.is_some() {
            unmet.iter().for_each(|sentence| note(sentence));
        }
        Ok(unmet.is_empty())
    }
}

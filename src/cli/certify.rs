//! `alphaleaf certify`.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow, ensure};
use clap::Args;

use super::options::{
    self, KernelName, MachineArguments, ProofArguments, SystemArguments, TreeArguments, input,
};
use super::outputs::{OutputArguments, require_separate};
use super::solving::{SolvingArguments, warn_of_losses};
use super::{note, signals, warn_of};
use crate::input::candidates::feed::{Feed, PathCounts, SourceFeed};
use crate::input::{self, Input, NoCandidates, Opened, SystemOptions};
use crate::output::markup::plural;
use crate::propose::homotopy;
use crate::propose::homotopy::root_file::RootFile;
use crate::run::partition::Index;
use crate::run::{Citation, Config, Run, Summary};
use crate::support::progress::Progress;
use crate::trusted::system::System;
use crate::workdir::{self, Claim, Folder, Plan, Wishes};

/// Prove how many distinct and real roots the candidates stand for
#[derive(Args, Clone)]
#[command(after_help = "Examples:
  alphaleaf certify system.txt solutions.txt
  alphaleaf certify system.txt --solve --certificate proof.txt.gz")]
pub struct Arguments {
    /// The equations; a PHCpack file or Bertini's main_data may hold the candidates too
    pub system: PathBuf,
    /// The approximate roots, in any format that alphaleaf reads; - is standard input
    #[arg(groups = ["source", "points"])]
    pub candidates: Option<PathBuf>,
    /// Take the candidates from the output of a shell command, run once for each pass
    #[arg(long, value_name = "COMMAND", groups = ["source", "points"])]
    pub generator: Option<String>,
    /// A published bound on the isolated solutions, and its source; the theorem says what follows if it holds
    #[arg(long, num_args = 2, value_names = ["N", "TEXT"], action = clap::ArgAction::Set)]
    cite: Vec<String>,
    /// The table, list or array has a candidate in each column
    #[arg(long, requires = "points")]
    transpose: bool,
    /// Keep scratch files and finished work here; the same command again resumes
    #[arg(long, value_name = "DIR")]
    pub work_dir: Option<PathBuf>,
    #[command(flatten)]
    pub solving: SolvingArguments,
    #[command(flatten)]
    pub reading: SystemArguments,
    #[command(flatten)]
    proof: ProofArguments,
    #[command(flatten)]
    tree: TreeArguments,
    #[command(flatten)]
    machine: MachineArguments,
    #[command(flatten)]
    pub outputs: OutputArguments,
}

/// The arguments, validated and with their files opened.
pub struct Job {
    pub system: System,
    /// The candidates, or with `--solve` the start points, if there are any.
    points: Option<Opened>,
    is_solving: bool,
    config: Config,
}

impl Arguments {
    pub fn open(&self) -> Result<Job> {
        let mut config = options::config(&self.proof, &self.tree, &self.machine)?;
        let family = self.solving.configure(&mut config)?;
        config.settings.roams = config.settings.singular && self.solving.is_wanted();
        if config.homotopy == homotopy::Kind::Polyhedral {
            config.settings.complete = true;
            if self.proof.max_precision.is_none() {
                config.settings = config.settings.brisk();
            }
        }
        if let [bound, text] = &self.cite[..] {
            let bound = options::count(bound).map_err(|cause| anyhow!("--cite N TEXT: {cause}"))?;
            config.cite = Some(Citation::new(bound, text)?);
        }
        let inputs: Vec<&Path> = [
            Some(&self.system),
            self.candidates.as_ref(),
            self.reading.parameters.as_ref(),
            self.solving.start_points.as_ref(),
            self.solving.start_parameters.as_ref(),
        ]
        .into_iter()
        .flatten()
        .map(|path| &**path)
        .collect();
        require_separate(self.outputs.files(), &inputs)?;
        ensure!(
            inputs
                .iter()
                .filter(|path| **path == Path::new("-"))
                .count()
                < 2,
            "standard input can stand for only one file"
        );
        if let Some(folder) = &self.work_dir {
            if config
                .index
                .take()
                .is_some_and(|index| index != Index::Spill)
            {
                note(
                    "warning: a work folder holds the candidates sorted by leaf, so --index spill is used",
                );
            }
            config.scratch.clone_from(folder);
        } else if let (Some(Index::Bitmask | Index::None), Some(folder)) =
            (config.index, self.outputs.folder())
        {
            config.scratch = folder;
        }

        let file = self
            .candidates
            .as_ref()
            .or(self.solving.start_points.as_ref());
        let source = self
            .generator
            .clone()
            .map(Input::Generator)
            .or(file.map(|path| input(path)));
        let reading = SystemOptions {
            family,
            overdetermined: self.proof.overdetermined,
            ..self.reading.options()
        };
        let (system, points) = if source.is_none() && !self.solving.is_wanted() {
            let (system, opened) =
                input::read_combined(&input(&self.system), &reading).map_err(|error| {
                    NoCandidates::advised(
                        error,
                        "give a file of candidates too, or --generator or --solve",
                    )
                })?;
            (system, Some(opened))
        } else if let Some(source) = &source {
            let inputs = (&input(&self.system), source);
            let (system, opened) = input::read_with_candidates(inputs, &reading, self.transpose)?;
            (system, Some(opened))
        } else {
            (input::read_system(&input(&self.system), &reading)?, None)
        };
        if self.solving.is_wanted() {
            system.tracked()?;
        }
        self.outputs.check(&system, &config.settings)?;
        config
            .settings
            .check(&system)
            .with_context(|| self.system.display().to_string())?;
        warn_of(&system, points.as_ref().map_or(&[], |opened| &opened.notes));
        Ok(Job {
            system,
            points,
            is_solving: self.solving.is_wanted(),
            config,
        })
    }

    fn wishes(&self) -> Result<Wishes> {
        let absolute = |path: &Option<PathBuf>| path.as_ref().map(std::path::absolute).transpose();
        Ok(Wishes {
            textbook: self.machine.kernel == Some(KernelName::Textbook),
            details: absolute(&self.outputs.details)?,
            certificate: absolute(&self.outputs.certificate)?,
            save_roots: absolute(&self.outputs.save_roots)?,
            expect: self.outputs.expect.as_ref().map(ToString::to_string),
        })
    }
}

fn announcement(paths: &PathCounts) -> String {
    let sample = paths.sampled.map(|size| format!("{size} of "));
    let total = plural(paths.total, "path", "paths");
    format!("Tracking {}{total}.", sample.unwrap_or_default())
}

/// What all paths would cost, if a sample took this long on the present pool of threads.
fn forecast(&PathCounts { total, sampled, .. }: &PathCounts, time: Duration) -> Option<String> {
    let size = sampled.filter(|&size| size > 0)?;
    let each = time.as_secs_f64() * rayon::current_num_threads() as f64 / size as f64;
    let (milliseconds, hours) = (each * 1e3, each * total as f64 / 3600.0);
    Some(format!(
        "A path and its proof took {milliseconds:.3} ms of one thread. At that rate all {total} would take {hours:.2} core-hours."
    ))
}

impl Job {
    /// Calls `task` with the run and its source.
    fn with_run<R: Send>(
        &mut self,
        folder: Option<&Folder>,
        progress: &Progress,
        task: impl FnOnce(&Run, &mut dyn Feed) -> Result<R> + Send,
    ) -> Result<R> {
        let Self {
            system,
            points,
            is_solving,
            config,
        } = self;
        if let Some(folder) = folder {
            Plan::restore_start_system(folder, system)?;
        }
        let mut given = points.as_mut().map(|opened| {
            let mut feed = SourceFeed::new(system, &mut *opened.source, opened.count, progress);
            feed.has_cheap_seek = opened.cheap_seek;
            feed
        });
        if let Some(mut feed) = given.take_if(|_| *is_solving) {
            let mut starts = RootFile::scratch(&config.scratch, system.dimension())?;
            feed.scan(&mut |record| starts.push_point(&record.point))?;
            (config.start_points, config.starts) = (Some(starts.extent), Some(starts.into()));
        }
        config.search_folder = folder.map(Folder::monodromy);
        Run::with(system, config, progress, |run| match &mut given {
            Some(feed) => task(run, feed),
            None => task(run, &mut *run.solver()?),
        })
    }

    pub fn plan(&mut self, arguments: &Arguments, folder: &Folder, shards: usize) -> Result<Plan> {
        self.with_run(Some(folder), &Progress::on_terminal(), |run, feed| {
            Plan::make_or_check(folder, run, feed, Some(shards), arguments.wishes()?)
        })
    }

    /// `tell` hears how many paths there are, and after a sample what all of them would cost.
    pub fn certify(
        &mut self,
        arguments: &Arguments,
        progress: &Progress,
        tell: fn(&str),
    ) -> Result<Summary> {
        let folder = arguments
            .work_dir
            .as_deref()
            .map(|path| Folder::open(path, Claim::Create))
            .transpose()?;
        self.with_run(folder.as_ref(), progress, |run, feed| {
            if let Some(paths) = feed.paths() {
                progress.suspend(|| tell(&announcement(paths.counts())));
            }
            let (start, mut is_resumed) = (Instant::now(), false);
            let summary =
                arguments
                    .outputs
                    .with_sinks(run.system, &run.config.settings, |sinks| {
                        let Some(folder) = &folder else {
                            return run.certify(feed, sinks);
                        };
                        let plan =
                            Plan::make_or_check(folder, run, feed, None, arguments.wishes()?)?;
                        let (units, done) =
                            workdir::work(run, folder, &plan, feed, 0..plan.header.shards)?;
                        is_resumed = done > 0;
                        if is_resumed {
                            note(&format!(
                                "Resumed: {done} of {units} units of work were already done."
                            ));
                        }
                        workdir::merge(run, folder, &plan, feed, sinks)
                    })?;
            let paths = summary.paths.filter(|_| !is_resumed);
            if let Some(forecast) = paths.and_then(|paths| forecast(&paths, start.elapsed())) {
                progress.suspend(|| tell(&forecast));
            }
            Ok(summary)
        })
    }
}

pub fn run(arguments: &Arguments) -> Result<bool> {
    signals::say_how_to_resume(arguments.work_dir.as_deref());
    let mut job = arguments.open()?;
    let summary = job.certify(arguments, &Progress::on_terminal(), note)?;
    warn_of_losses(&job.config, &summary);
    arguments.outputs.conclude(&job.system, &summary)
}

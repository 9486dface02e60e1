//! `alphaleaf plan`, `work` and `merge`: one run on many machines.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::Args;
use serde_json::json;

use super::options::MachineArguments;
use super::outputs::OutputArguments;
use super::solving::warn_of_losses;
use super::{certify, note, print_result, shell_word, signals};
use crate::output::markup::plural;
use crate::run::{Config, Run};
use crate::support::progress::Progress;
use crate::trusted::constants::Kernel;
use crate::workdir::{self, Claim, Folder, Plan};

/// Divide a run into shards, in a folder that all machines can reach
///
/// It takes the options of `certify`. Its output files and expectations are remembered for `merge`.
#[derive(Args)]
#[command(
    about = "Divide a run into shards, in a folder that all machines can reach",
    after_help = "Example:\n  alphaleaf plan system.txt solutions.npy --work-dir run --shards 16",
    mut_arg("work_dir", |argument| argument.required(true).help("The shared folder"))
)]
pub struct PlanArguments {
    /// The number of shards
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    shards: u32,
    #[command(flatten)]
    run: certify::Arguments,
}

/// Do one shard of a plan; running it again does only what is left
#[derive(Args)]
#[command(after_help = "Example:\n  alphaleaf work run --shard 0")]
pub struct WorkArguments {
    /// The folder made by `plan`
    dir: PathBuf,
    /// Which shard, counted from 0
    #[arg(long, value_name = "I")]
    shard: usize,
    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    machine: MachineArguments,
}

/// Combine the finished shards into the result of a single run
#[derive(Args)]
#[command(after_help = "Example:\n  alphaleaf merge run --certificate proof.txt.zst")]
pub struct MergeArguments {
    /// The folder made by `plan`
    dir: PathBuf,
    #[command(flatten)]
    outputs: OutputArguments,
    #[command(flatten)]
    machine: MachineArguments,
}

pub fn plan(arguments: &PlanArguments) -> Result<bool> {
    let path = arguments
        .run
        .work_dir
        .as_deref()
        .context("`plan` needs --work-dir")?;
    let mut job = arguments.run.open()?;
    let header = job
        .plan(
            &arguments.run,
            &Folder::open(path, Claim::Create)?,
            arguments.shards as usize,
        )?
        .header;
    let (shards, units) = (header.shards, header.units);
    let (size_key, units_key) = if header.block.is_some() {
        ("paths", "blocks")
    } else {
        ("candidates", "leaves")
    };
    if units < shards {
        note(&format!(
            "warning: only {units} of the {shards} shards have work{}",
            if header.block.is_none() {
                "; a smaller --leaf-size gives more"
            } else {
                ""
            }
        ));
    }
    let folder = shell_word(&path.to_string_lossy());
    let text = format!(
        "Planned {} ({size_key}: {}, {units_key}: {units}). Next, for each I from 0 to {}:\n  alphaleaf work {folder} --shard I\nand then:\n  alphaleaf merge {folder}\nOr on a Slurm cluster:\n  alphaleaf slurm {folder} --submit\n",
        plural(shards as u64, "shard", "shards"),
        header.size,
        shards - 1,
    );
    print_result(
        arguments.run.outputs.json,
        &json!({"shards": shards, size_key: header.size, units_key: units}),
        &text,
    )?;
    Ok(true)
}

/// The folder, its plan, and the plan's configuration for this machine.
fn open(path: &Path, claim: Claim, machine: &MachineArguments) -> Result<(Folder, Plan, Config)> {
    signals::say_how_to_resume(Some(path));
    let folder = Folder::open(path, claim)?;
    let plan = Plan::read(&folder)?.context("the plan has vanished")?;
    let kernel = if machine.kernel.is_none() && plan.header.wishes.textbook {
        Kernel::Textbook
    } else {
        machine.kernel()?
    };
    let config = Config {
        kernel,
        threads: machine.threads(),
        ..plan.config(&folder)?
    };
    Ok((folder, plan, config))
}

pub fn work(arguments: &WorkArguments) -> Result<bool> {
    let shard = arguments.shard;
    let (folder, plan, config) = open(&arguments.dir, Claim::Shard(shard), &arguments.machine)?;
    let last = plan.header.shards - 1;
    ensure!(
        shard <= last,
        "{}: there is no shard {shard}; the plan has shards 0 to {last}",
        arguments.dir.display()
    );
    let (units, done) = Run::with(&plan.system, &config, &Progress::on_terminal(), |run| {
        let mut feed = workdir::planned_feed(run, &plan)?;
        workdir::work(run, &folder, &plan, &mut *feed, shard..shard + 1)
    })?;
    let text = format!(
        "Shard {shard} is finished: {} of work, {done} already done before.\n",
        plural(units as u64, "unit", "units")
    );
    print_result(
        arguments.json,
        &json!({"shard": shard, "units": units, "already_done": done}),
        &text,
    )?;
    Ok(true)
}

pub fn merge(arguments: &MergeArguments) -> Result<bool> {
    let (folder, plan, config) = open(&arguments.dir, Claim::All, &arguments.machine)?;
    let (given, wishes) = (arguments.outputs.clone(), plan.header.wishes.clone());
    let outputs = OutputArguments {
        json: given.json,
        details: given.details.or(wishes.details),
        certificate: given.certificate.or(wishes.certificate),
        save_roots: given.save_roots.or(wishes.save_roots),
        expect: given
            .expect
            .map(Ok)
            .or(wishes.expect.map(|list| list.parse()))
            .transpose()?,
    };
    outputs.check(&plan.system, &config.settings)?;
    super::outputs::require_separate(
        outputs.files(),
        &[&folder.candidates(), &folder.path.join("plan")],
    )?;
    workdir::require_all_shards(&folder, &plan)?;
    let summary = Run::with(&plan.system, &config, &Progress::on_terminal(), |run| {
        outputs.with_sinks(run.system, &config.settings, |sinks| {
            let mut feed = workdir::planned_feed(run, &plan)?;
            workdir::merge(run, &folder, &plan, &mut *feed, sinks)
        })
    })?;
    warn_of_losses(&config, &summary);
    outputs.conclude(&plan.system, &summary)
}

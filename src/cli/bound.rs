//! `alphaleaf bound`.

use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::Args;

use super::options::{MachineArguments, SystemArguments, input};
use super::{print_result, warn_of};
use crate::input::read_system;
use crate::output::text;
use crate::propose::polyhedra::Subdivision;
use crate::run::whole;
use crate::support::progress::Progress;
use crate::support::threads::in_pool;

/// Print three upper bounds on the number of isolated solutions
#[derive(Args)]
#[command(after_help = "Example:\n  alphaleaf bound system.txt")]
pub struct Arguments {
    /// The equations
    system: PathBuf,
    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
    /// Seeds the lifting, on which no bound depends
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    #[command(flatten)]
    reading: SystemArguments,
    #[command(flatten)]
    machine: MachineArguments,
}

pub fn run(arguments: &Arguments) -> Result<bool> {
    let system = read_system(&input(&arguments.system), &arguments.reading.options())?;
    warn_of(&system, &[]);
    let progress = Progress::on_terminal();
    let found = in_pool(arguments.machine.threads(), || {
        let supports = system.supports()?;
        Subdivision::find(&supports, arguments.seed, u64::MAX, &progress, &mut |_| {
            Ok(())
        })
    });
    progress.clear();
    let found = found.with_context(|| arguments.system.display().to_string())?;
    let bounds = [
        (
            "bezout",
            system.bezout_number(),
            "the product of the degrees",
        ),
        (
            "mixed_volume",
            found.mixed_volume,
            "with the origin added to each support",
        ),
        (
            "torus_mixed_volume",
            found.torus_mixed_volume,
            "for solutions with no zero coordinate",
        ),
    ];
    let mut object = bounds
        .iter()
        .map(|(key, bound, _)| (*key, whole(bound)))
        .collect();
    text::add_system_keys(&mut object, &system);
    let line =
        |(key, bound, meaning): &(_, rug::Integer, _)| format!("{key:<20}{bound:<12} {meaning}\n");
    print_result(
        arguments.json,
        &object,
        &bounds.iter().map(line).collect::<String>(),
    )?;
    Ok(true)
}

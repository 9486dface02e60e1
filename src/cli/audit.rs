//! `alphaleaf audit`.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::Args;
use rug::Rational;

use super::options::{self, MachineArguments, SystemArguments, TreeArguments, input, not_negative};
use super::outputs::require_separate;
use super::{print_result, warn_of};
use crate::input::{self, NoCandidates, SystemOptions};
use crate::output::file::Output;
use crate::peers::audit::{self, Claims};
use crate::run::prover::Settings;
use crate::support::progress::Progress;

/// The names under which a run's folder may hold its system.
const SYSTEM_NAMES: [&str; 4] = ["polySys", "polynomialSystem", "input", "main_data"];

/// Mark each claim of another tool as confirmed, refuted or undecided, by exact proof
#[derive(Args)]
#[command(after_help = "Examples:
  alphaleaf audit system.ms output.res
  alphaleaf audit run/input run/singular_solutions
  alphaleaf audit phc.out --details claims.jsonl")]
pub struct Arguments {
    /// The equations; a PHCpack file, Bertini's main_data or a run's folder may hold the claims too
    system: PathBuf,
    /// The folder of an alphaCertified or Bertini run, one of Bertini's lists, a
    /// HomotopyContinuation.jl certificate, or the output of msolve or PHCpack
    claims: Option<PathBuf>,
    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
    /// Write a line of JSON for each claim, with its proof
    #[arg(long, value_name = "FILE")]
    details: Option<PathBuf>,
    /// The most bits in a refined point
    #[arg(long, value_name = "BITS", default_value_t = Settings::default().max_precision, value_parser = clap::value_parser!(u32).range(1..=1 << 22))]
    max_precision: u32,
    /// Look for a point's root within R (1 + its norm)
    #[arg(long, value_name = "R", default_value = "1e-3", value_parser = not_negative, allow_hyphen_values = true)]
    max_move: Rational,
    /// Spare no work in proving that msolve's boxes hold all real roots
    #[arg(long)]
    complete: bool,
    /// Also judge labels by exact singular roots, and their multiplicities
    #[arg(long)]
    singular: bool,
    /// Allow more equations than unknowns
    #[arg(long)]
    overdetermined: bool,
    #[command(flatten)]
    reading: SystemArguments,
    #[command(flatten)]
    tree: TreeArguments,
    #[command(flatten)]
    machine: MachineArguments,
}

fn system_file(path: &Path) -> Result<PathBuf> {
    if !path.is_dir() {
        return Ok(path.into());
    }
    SYSTEM_NAMES
        .iter()
        .map(|name| path.join(name))
        .find(|file| file.is_file())
        .with_context(|| {
            format!(
                "{}: this folder has none of {}; name the system's file, then the folder",
                path.display(),
                SYSTEM_NAMES.join(", ")
            )
        })
}

pub fn run(arguments: &Arguments) -> Result<bool> {
    let settings = Settings {
        max_precision: arguments.max_precision,
        max_move: arguments.max_move.clone(),
        complete: arguments.complete,
        singular: arguments.singular,
        ..Settings::default()
    };
    let config = options::config_with(settings, &arguments.tree, &arguments.machine)?;
    let (system_path, claims_path) = (
        system_file(&arguments.system)?,
        arguments.claims.as_ref().unwrap_or(&arguments.system),
    );
    ensure!(
        system_path != Path::new("-") || claims_path != Path::new("-"),
        "standard input can stand for only one file"
    );
    let mut inputs = audit::files_read(claims_path);
    inputs.extend(
        arguments
            .reading
            .parameters
            .iter()
            .chain([&system_path])
            .cloned(),
    );
    require_separate(
        arguments.details.as_deref().into_iter(),
        &inputs.iter().map(PathBuf::as_path).collect::<Vec<_>>(),
    )?;
    let details = arguments
        .details
        .as_deref()
        .map(Output::create)
        .transpose()?;

    let reading = SystemOptions {
        as_alphacertified: audit::is_alphacertified(claims_path),
        is_for_other_tool: true,
        overdetermined: arguments.overdetermined,
        ..arguments.reading.options()
    };
    let read = || {
        if arguments.claims.is_none() && !claims_path.is_dir() {
            let (system, records) = input::read_combined_records(&input(&system_path), &reading)?;
            warn_of(&system, &[]);
            let claims = Claims::of_records(records, claims_path, &system, &config.scratch)?;
            return Ok((system, claims));
        }
        if claims_path.is_dir() {
            let system = input::read_system(&input(&system_path), &reading)?;
            warn_of(&system, &[]);
            let claims = Claims::of_folder(
                claims_path,
                &system,
                &system_path,
                &reading,
                &config.scratch,
            )?;
            return Ok((system, claims));
        }
        let inputs = (&input(&system_path), &input(claims_path));
        let (system, records) = input::read_with_records(inputs, &reading)?;
        warn_of(&system, &[]);
        let mut claims = Claims::of_records(records, claims_path, &system, &config.scratch)?;
        claims.compare_recorded_system(claims_path, &system, &system_path, &reading);
        Ok((system, claims))
    };
    let (system, claims) = read().map_err(|error| {
        NoCandidates::advised(error, "name the other tool's output after the system")
    })?;
    let report = audit::audit(&system, &claims, config, details, &Progress::on_terminal())?;
    print_result(
        arguments.json,
        &report.to_json(&system),
        &report.to_text(&system),
    )?;
    Ok(report.is_all_confirmed())
}

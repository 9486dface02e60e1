//! `alphaleaf alphacertified`, which is also what runs under the name `alphaCertified`.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::Args;
use serde_json::json;

use super::options::input;
use super::{note, print_result, warn_of};
use crate::input::{self, SystemOptions};
use crate::output::markup::plural;
use crate::peers::standin::{self, Settings};
use crate::support::progress::Progress;

/// Stand in for alphaCertified: take its arguments, and write its files in the current folder
#[derive(Args)]
#[command(after_help = "Example:
  alphaleaf alphacertified polySys points settings

A link to alphaleaf named alphaCertified runs this command. As alphaCertified's wrappers expect, it
exits 0 whenever it runs to the end, even if some points are not certified.")]
pub struct Arguments {
    /// The equations
    #[arg(default_value = "polynomialSystem")]
    polysys: PathBuf,
    /// The points, which are tested as typed
    #[arg(default_value = "points")]
    points: PathBuf,
    /// Lines such as `ALGORITHM: 1;` [default: settings, if there is such a file]
    settings: Option<PathBuf>,
    /// Print the counts as one JSON object
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: &Arguments) -> Result<bool> {
    let warn = |text: &str| note(&format!("warning: {text}"));
    let usual = Some(Path::new("settings")).filter(|path| path.is_file());
    let mut settings = match arguments.settings.as_deref().or(usual) {
        Some(path) => Settings::read(path, &warn)?,
        None => Settings::default(),
    };
    let reading = SystemOptions {
        as_alphacertified: true,
        is_for_other_tool: true,
        overdetermined: true,
        ..SystemOptions::default()
    };
    let system = input::read_system(&input(&arguments.polysys), &reading)?;
    ensure!(
        system.charts.is_empty(),
        "{}: projective points cannot be tested as typed; use `alphaleaf certify`",
        arguments.polysys.display()
    );
    let polynomials = system.expanded().with_context(|| {
        format!("{}: alphaCertified's constants need the system multiplied out; use `alphaleaf certify`", arguments.polysys.display())
    })?;
    settings.is_floating |= system.has_functions();
    let mut points = input::open_as_alphacertified(&input(&arguments.points), &system)?;
    warn_of(&system, &points.notes);
    let folder = Path::new(".");
    let (object, text) = if settings.newton_only {
        ensure!(
            system.overdetermined.is_none(),
            "{}: NEWTONONLY needs a square system",
            arguments.polysys.display()
        );
        let count = standin::iterate(&system, &mut points, &settings, folder)?;
        let steps = plural(settings.iterations.into(), "Newton step", "Newton steps");
        let text = format!(
            "refinedPoints has {} after {steps}. Nothing is certified.\n",
            plural(count, "point", "points")
        );
        (
            json!({"candidates": count, "iterations": settings.iterations}),
            text,
        )
    } else {
        if settings.algorithm == 2
            && (!settings.finds_real(&polynomials) || system.has_functions() && !system.is_real)
        {
            settings.algorithm = 1;
            warn("the system is not found real, so nothing is said about which roots are real");
        } else if settings.algorithm == 2 && !system.is_real {
            warn(
                "the system is not proved real, so no root is called real, whatever REALITYCHECK says",
            );
        }
        let summary = standin::certify(
            &system,
            &mut points,
            &settings,
            folder,
            &Progress::on_terminal(),
        )?;
        let title = format!(
            "alphaleaf {}, standing in for alphaCertified",
            env!("CARGO_PKG_VERSION")
        );
        let mut object = serde_json::to_value(&summary)?;
        if system.overdetermined.is_some() {
            object["heuristic"] = true.into();
        }
        (
            object,
            format!(
                "{title}\n\n{}",
                standin::count_lines(&system, &summary, &settings)
            ),
        )
    };
    let stale: Vec<&str> = standin::names_not_written(&settings)
        .filter(|name| folder.join(name).exists())
        .collect();
    if !stale.is_empty() {
        warn(&format!(
            "these files are from an earlier run: {}",
            stale.join(", ")
        ));
    }
    print_result(arguments.json, &object, &text).map(|()| true)
}

//! The options that choose a homotopy, and the warnings about what it found.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::Args;

use super::note;
use super::options::count;
use crate::input::FamilyKind;
use crate::input::candidates::feed::Search;
use crate::output::markup::plural;
use crate::propose::homotopy::Kind;
use crate::run::{Config, Summary};

#[derive(Args, Clone)]
#[command(next_help_heading = "Solving")]
pub struct SolvingArguments {
    /// Take the candidates from a built-in homotopy
    #[arg(long, group = "source")]
    solve: bool,
    /// The homotopy; implies --solve [default: total-degree]
    #[arg(long, value_name = "KIND", conflicts_with_all = ["candidates", "generator"])]
    homotopy: Option<Kind>,
    /// Roots to start from, in any format of candidates; for `parameter`, and optional for `monodromy`
    #[arg(long, value_name = "FILE", group = "points")]
    pub start_points: Option<PathBuf>,
    /// The values of the parameters at which those are roots, as for --parameters
    #[arg(long, value_name = "FILE", requires = "start_points")]
    pub start_parameters: Option<PathBuf>,
    /// Monodromy makes no more loops once it has this many roots
    #[arg(long, value_name = "N", value_parser = count)]
    target_count: Option<u64>,
    /// Track only this many paths, drawn at random by --seed
    #[arg(long, value_name = "N", value_parser = count)]
    sample: Option<u64>,
}

impl SolvingArguments {
    pub fn is_wanted(&self) -> bool {
        self.solve || self.homotopy.is_some()
    }

    /// Refuses options that the homotopy has no use for, and says what it needs to be read.
    pub fn configure(&self, config: &mut Config) -> Result<Option<FamilyKind>> {
        let kind = self.homotopy.unwrap_or_default();
        let has_parameters = matches!(kind, Kind::Parameter | Kind::Monodromy);
        ensure!(
            kind != Kind::Parameter || self.start_parameters.is_some(),
            "--homotopy parameter needs --start-points and --start-parameters"
        );
        ensure!(
            has_parameters || self.start_points.is_none(),
            "--start-points is for --homotopy parameter or --homotopy monodromy"
        );
        ensure!(
            kind == Kind::Monodromy || self.target_count.is_none(),
            "--target-count is for --homotopy monodromy"
        );
        ensure!(
            self.sample.is_none() || self.is_wanted() && kind != Kind::Monodromy,
            "--sample needs numbered paths: give --solve, or a --homotopy other than monodromy"
        );
        (config.homotopy, config.sample, config.target_count) =
            (kind, self.sample, self.target_count);
        Ok(match kind {
            Kind::Product => Some(FamilyKind::Products),
            _ => has_parameters.then(|| FamilyKind::Parameters(self.start_parameters.clone())),
        })
    }
}

/// Says where the roots are not what the paths or the options promised.
pub fn warn_of_losses(config: &Config, summary: &Summary) {
    let Some(paths) = summary.paths else { return };
    if config.homotopy == Kind::Parameter && 2 * paths.failed > paths.tracked() {
        note(
            "warning: most paths failed; are the start points regular roots at the values of --start-parameters?",
        );
    }
    // Monodromy makes up for a jump by other routes.
    let is_made_up = |search: Search| summary.distinct + search.diverged >= search.generic_roots;
    if summary.regular_copies > 0 && !summary.complete && !summary.monodromy.is_some_and(is_made_up)
    {
        let condition = match config.homotopy {
            Kind::Parameter => "if the start points are different roots, ",
            _ => "",
        };
        note(&format!(
            "warning: {} at a regular root that another path reached too, so {} may be missing; {condition}try another --seed",
            plural(summary.regular_copies, "path ended", "paths ended"),
            plural(summary.regular_copies, "root", "roots"),
        ));
    }
    if let Some(count) = config
        .target_count
        .filter(|&count| count != summary.distinct)
    {
        note(&format!(
            "warning: --target-count is {count}, and {}{} proved",
            if summary.distinct < count {
                "only "
            } else {
                ""
            },
            plural(summary.distinct, "root is", "roots are")
        ));
    }
}

//! `alphaleaf suite`: regression runs on known systems.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Context, Result, anyhow, ensure};
use clap::{Args, Parser};
use serde::{Deserialize, Serialize};
use serde_json::json;
use toml::Spanned;

use super::{certify, print, print_result, shell_word};
use crate::output::file::Output;
use crate::output::markup::escape_xml;
use crate::run::Summary;
use crate::support::progress::Progress;

/// Run the cases of one or more manifests and check their expected counts
#[derive(Args)]
#[command(after_help = "Examples:
  alphaleaf suite data/known.toml --junit report.xml
  alphaleaf suite data/known.toml -- --method krawczyk")]
pub struct Arguments {
    /// TOML files with a [[case]] for each run: name, system, candidates, options, expect
    #[arg(required = true, value_name = "MANIFEST")]
    manifests: Vec<PathBuf>,
    /// Also write the results as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
    /// Options of `certify` for every case; a case's own options take precedence
    #[arg(last = true, value_name = "OPTIONS")]
    options: Vec<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Manifest {
    #[serde(default)]
    case: Vec<Spanned<Case>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Case {
    name: String,
    system: PathBuf,
    candidates: Option<PathBuf>,
    #[serde(default)]
    options: Vec<String>,
    expect: String,
}

#[derive(Parser)]
#[command(
    no_binary_name = true,
    args_override_self = true,
    disable_help_flag = true
)]
struct CaseArguments {
    #[command(flatten)]
    certify: certify::Arguments,
}

#[derive(Serialize)]
struct Report {
    manifest: String,
    name: String,
    /// `passed`, `failed` or `error`.
    status: &'static str,
    message: String,
    seconds: f64,
    summary: Option<Summary>,
}

impl Case {
    fn arguments(&self, folder: &Path, common: &[String]) -> Result<certify::Arguments> {
        let files = [Some(&self.system), self.candidates.as_ref()]
            .into_iter()
            .flatten()
            .map(|path| path.display().to_string());
        let words = common
            .iter()
            .chain(&self.options)
            .cloned()
            .chain([format!("--expect={}", self.expect), "--".into()])
            .chain(files);
        let first_line = |error: clap::Error| {
            anyhow!(
                "{}",
                error
                    .to_string()
                    .lines()
                    .next()
                    .unwrap_or_default()
                    .trim_start_matches("error: ")
            )
        };
        let mut arguments = CaseArguments::try_parse_from(words)
            .map_err(first_line)?
            .certify;
        let certify::Arguments {
            system,
            candidates,
            work_dir,
            reading,
            outputs,
            generator,
            solving,
            ..
        } = &mut arguments;
        let optional = [
            candidates,
            work_dir,
            &mut reading.parameters,
            &mut solving.start_points,
            &mut solving.start_parameters,
            &mut outputs.details,
            &mut outputs.certificate,
            &mut outputs.save_roots,
        ];
        optional
            .into_iter()
            .flatten()
            .chain([system])
            .for_each(|path| *path = folder.join(&*path));
        if let Some(command) = generator
            .as_mut()
            .filter(|_| !folder.as_os_str().is_empty())
        {
            *command = format!(
                "cd -- {} || exit; {command}",
                shell_word(&folder.to_string_lossy())
            );
        }
        Ok(arguments)
    }
}

/// Every case's name and arguments, checked before any is run.
fn read(path: &Path, common: &[String]) -> Result<Vec<(String, certify::Arguments)>> {
    let text = std::fs::read_to_string(path)
        .with_context(|| format!("{}: cannot read", path.display()))?;
    let place = |offset: usize| {
        format!(
            "{}:{}",
            path.display(),
            1 + text
                .bytes()
                .take(offset)
                .filter(|&byte| byte == b'\n')
                .count()
        )
    };
    let manifest: Manifest = toml::from_str(&text).map_err(|error| {
        anyhow!(
            "{}: {}",
            place(error.span().map_or(0, |span| span.start)),
            error.message()
        )
    })?;
    ensure!(
        !manifest.case.is_empty(),
        "{}: the manifest has no [[case]]",
        place(0)
    );
    let case = |case: &Spanned<Case>| {
        let arguments = case
            .get_ref()
            .arguments(path.parent().unwrap_or(Path::new("")), common);
        Ok((
            case.get_ref().name.clone(),
            arguments.with_context(|| place(case.span().start))?,
        ))
    };
    manifest.case.iter().map(case).collect()
}

fn run_case(manifest: &Path, name: String, arguments: &certify::Arguments) -> Report {
    let start = Instant::now();
    let attempt = || {
        let summary = arguments
            .open()?
            .certify(arguments, &Progress::on_terminal(), |_| {})?;
        anyhow::Ok((arguments.outputs.unmet(&summary)?, summary))
    };
    let (status, message, summary) = match attempt() {
        Ok((unmet, summary)) if unmet.is_empty() => (
            "passed",
            format!("{} distinct, {} real", summary.distinct, summary.real),
            Some(summary),
        ),
        Ok((unmet, summary)) => ("failed", unmet.join("; "), Some(summary)),
        Err(error) => ("error", format!("{error:#}"), None),
    };
    Report {
        manifest: manifest.display().to_string(),
        name,
        status,
        message,
        seconds: start.elapsed().as_secs_f64(),
        summary,
    }
}

fn count(reports: &[Report], status: &str) -> usize {
    reports
        .iter()
        .filter(|report| report.status == status)
        .count()
}

fn junit(reports: &[Report]) -> String {
    let totals = |reports: &[Report]| {
        format!(
            r#"tests="{}" failures="{}" errors="{}""#,
            reports.len(),
            count(reports, "failed"),
            count(reports, "error")
        )
    };
    let mut xml = format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {}>\n",
        totals(reports)
    );
    for suite in reports.chunk_by(|a, b| a.manifest == b.manifest) {
        let manifest = escape_xml(&suite[0].manifest);
        let _ = writeln!(xml, r#"  <testsuite name="{manifest}" {}>"#, totals(suite));
        for Report {
            name,
            status,
            message,
            seconds,
            ..
        } in suite
        {
            let fault = match *status {
                "passed" => String::new(),
                _ => format!(
                    r#"<{} message="{}"/>"#,
                    if *status == "failed" {
                        "failure"
                    } else {
                        "error"
                    },
                    escape_xml(message)
                ),
            };
            let _ = writeln!(
                xml,
                r#"    <testcase classname="{manifest}" name="{}" time="{seconds:.3}">{fault}</testcase>"#,
                escape_xml(name)
            );
        }
        xml += "  </testsuite>\n";
    }
    xml + "</testsuites>\n"
}

pub fn run(arguments: &Arguments) -> Result<bool> {
    let manifests = arguments
        .manifests
        .iter()
        .map(|path| Ok((path, read(path, &arguments.options)?)))
        .collect::<Result<Vec<_>>>()?;
    let junit_file = arguments.junit.as_deref().map(Output::create).transpose()?;
    let mut reports = Vec::new();
    for (manifest, cases) in manifests {
        for (name, case) in cases {
            let report = run_case(manifest, name, &case);
            if !arguments.json {
                let status = if report.status == "passed" {
                    "ok".into()
                } else {
                    report.status.to_uppercase()
                };
                print(&format!(
                    "{status:<7}{:<28}{:>8.2} s  {}\n",
                    report.name, report.seconds, report.message
                ))?;
            }
            reports.push(report);
        }
    }
    if let Some(mut file) = junit_file {
        file.write(junit(&reports).as_bytes())?;
        file.finish()?;
    }
    let (passed, errors) = (count(&reports, "passed"), count(&reports, "error"));
    let failed = reports.len() - passed;
    print_result(
        arguments.json,
        &json!({"passed": passed, "failed": failed, "cases": reports}),
        &format!("{passed} passed, {failed} failed\n"),
    )?;
    let first_error = reports.iter().find(|report| report.status == "error");
    first_error.map_or(Ok(failed == 0), |first| {
        Err(anyhow!(
            "{errors} of the cases could not be run; the first, {}: {}",
            first.name,
            first.message
        ))
    })
}

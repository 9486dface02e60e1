//! The command line. Each command has a file with its arguments and what it does.

mod audit;
mod bound;
mod certify;
mod estimate;
mod manual;
mod options;
mod outputs;
mod report;
mod shards;
mod signals;
mod slurm;
mod solving;
mod standin;
mod suite;
mod verify;

use std::ffi::OsString;
use std::io::{ErrorKind, Write};
use std::path::Path;
use std::process::ExitCode;

use anyhow::{Context, Result};
use clap::{Parser, Subcommand};

use crate::output::markup::visible;
use crate::trusted::system::System;

/// Prove how many distinct and real roots a solver's numerical solutions stand for
#[derive(Parser)]
#[command(name = "alphaleaf", version, after_help = AFTER_HELP)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

const AFTER_HELP: &str = "\
Example:
  alphaleaf certify system.txt solutions.txt

Exit codes:
  0  every candidate certified, every expectation met, certificate valid, or every claim confirmed
  1  the run finished and that is not so
  2  no answer: bad usage, unreadable input or a failed write";

#[derive(Subcommand)]
enum Command {
    Certify(certify::Arguments),
    Bound(bound::Arguments),
    Suite(suite::Arguments),
    Verify(verify::Arguments),
    Report(report::Arguments),
    Audit(audit::Arguments),
    Alphacertified(standin::Arguments),
    Estimate(estimate::Arguments),
    Plan(shards::PlanArguments),
    Work(shards::WorkArguments),
    Merge(shards::MergeArguments),
    Slurm(slurm::Arguments),
    Completions(manual::CompletionsArguments),
    Man(manual::ManArguments),
}

/// This process's arguments. Under the name `alphaCertified` they are those of that command.
fn words() -> Vec<OsString> {
    let mut words: Vec<OsString> = std::env::args_os().collect();
    let name = words
        .first()
        .and_then(|program| Path::new(program).file_name());
    if name.is_some_and(|name| name.eq_ignore_ascii_case("alphaCertified")) {
        words.splice(..1, ["alphaleaf".into(), "alphacertified".into()]);
    }
    words
}

/// Runs the command in this process's arguments.
pub fn main() -> ExitCode {
    signals::survive_file_size_limit();
    signals::end_with_python();
    // Each command answers whether everything that it checked holds.
    let holds = match Cli::parse_from(words()).command {
        Command::Certify(arguments) => certify::run(&arguments),
        Command::Bound(arguments) => bound::run(&arguments),
        Command::Suite(arguments) => suite::run(&arguments),
        Command::Verify(arguments) => verify::run(&arguments),
        Command::Report(arguments) => report::run(&arguments),
        Command::Audit(arguments) => audit::run(&arguments),
        Command::Alphacertified(arguments) => standin::run(&arguments),
        Command::Estimate(arguments) => estimate::run(&arguments),
        Command::Plan(arguments) => shards::plan(&arguments),
        Command::Work(arguments) => shards::work(&arguments),
        Command::Merge(arguments) => shards::merge(&arguments),
        Command::Slurm(arguments) => slurm::run(&arguments),
        Command::Completions(arguments) => manual::completions(&arguments),
        Command::Man(arguments) => manual::man(&arguments),
    };
    ExitCode::from(match holds {
        Ok(holds) => u8::from(!holds),
        Err(error) => {
            note(&format!("error: {error:#}"));
            2
        }
    })
}

/// Writes to standard output. A reader that has gone away is no error.
fn print(text: &str) -> Result<()> {
    let mut out = std::io::stdout().lock();
    match out
        .write_all(visible(text).as_bytes())
        .and_then(|()| out.flush())
    {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        written => written.context("cannot write to standard output"),
    }
}

/// Prints a command's result as one JSON object, or as text.
fn print_result(as_json: bool, object: &serde_json::Value, text: &str) -> Result<()> {
    if as_json {
        print(&format!("{object}\n"))
    } else {
        print(text)
    }
}

/// Writes a line to standard error, if that can be done.
fn note(text: &str) {
    let _ = writeln!(std::io::stderr(), "{}", visible(text));
}

/// Tells what the readers found out about a system and about its candidates.
fn warn_of(system: &System, notes: &[String]) {
    for warning in system.provenance.all_warnings() {
        note(&format!("warning: {warning}"));
    }
    notes.iter().for_each(|text| note(&format!("note: {text}")));
}

/// `text` as one word of a POSIX shell.
fn shell_word(text: &str) -> String {
    let is_plain = !text.is_empty()
        && text
            .bytes()
            .all(|c| c.is_ascii_alphanumeric() || b"/._-+=:,@".contains(&c));
    if is_plain {
        text.into()
    } else {
        format!("'{}'", text.replace('\'', r"'\''"))
    }
}

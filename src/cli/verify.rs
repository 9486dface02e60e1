//! `alphaleaf verify`.

use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::Args;
use serde_json::{Value, json};

use super::options::{MachineArguments, SystemArguments, input};
use super::{note, print_result, warn_of};
use crate::certificate::{self, Counts, Reader, Verdict};
use crate::input::{SystemOptions, read_system};
use crate::output::text::{self, row};
use crate::output::theorem::Theorem;
use crate::support::progress::Progress;
use crate::support::threads::in_pool;
use crate::trusted::system::System;

/// Prove every claim of a certificate again
#[derive(Args)]
#[command(after_help = "Example:\n  alphaleaf verify proof.txt.gz --system system.txt")]
pub struct Arguments {
    /// A file written with --certificate; - is standard input
    certificate: PathBuf,
    /// Also check that the certificate is about the system in this file
    #[arg(long, value_name = "FILE")]
    system: Option<PathBuf>,
    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: SystemArguments,
    #[command(flatten)]
    machine: MachineArguments,
}

/// A parameter that has no value in the file or on the command line takes the certificate's, and so
/// do the variables of a bare list.
fn authors_system(path: &Path, options: SystemOptions, certified: &System) -> Result<System> {
    let last_resort = certified.parameters.clone();
    read_system(
        &input(path),
        &SystemOptions {
            last_resort,
            overdetermined: certified.overdetermined.is_some(),
            last_resort_variables: certified.variables.clone(),
            ..options
        },
    )
}

/// Prints why a certificate is not valid.
pub fn reject(as_json: bool, why: &str) -> Result<bool> {
    print_result(
        as_json,
        &json!({"valid": false, "reason": why}),
        &format!("The certificate is NOT valid.\n{why}\n"),
    )?;
    Ok(false)
}

/// The JSON object for a valid certificate.
pub fn proved(reader: &Reader, counts: &Counts) -> Result<Value> {
    let mut object = json!({"valid": true});
    serde_json::to_value(counts)?
        .as_object()
        .into_iter()
        .flatten()
        .for_each(|(key, value)| object[key] = value.clone());
    if let Some(citation) = &counts.citation {
        object["cited"] = citation.to_json(counts.distinct);
    }
    object["theorem"] = json!(Theorem::from(counts).statement(&reader.system));
    object["method"] = json!(reader.method);
    text::add_system_keys(&mut object, &reader.system);
    Ok(object)
}

/// The start of the text for a valid certificate.
pub fn proved_in_words(reader: &Reader, counts: &Counts) -> String {
    let mut out = format!(
        "The certificate is valid.\n{}\n",
        Theorem::from(counts).paragraph(&reader.system, reader.method)
    );
    text::system_rows(&mut out, &reader.system);
    out
}

pub fn run(arguments: &Arguments) -> Result<bool> {
    let (kernel, mut reader) = (
        arguments.machine.kernel()?,
        Reader::open(&arguments.certificate)?,
    );
    let mut mismatch = None;
    if let Some(path) = &arguments.system {
        let authors = authors_system(path, arguments.reading.options(), &reader.system)?;
        warn_of(&authors, &[]);
        let difference = reader.system.difference(&authors);
        // The theorem is now about the system in that file.
        reader.system.provenance = authors.provenance;
        mismatch = difference.map(|why| {
            format!(
                "{}: the certificate is not about the system in {}: {why}",
                arguments.certificate.display(),
                path.display()
            )
        });
    }
    if arguments.system.is_none() && arguments.reading.is_given() {
        note(
            "warning: --variables, --set, --parameters and --as-doubles say how --system is read; without it they check nothing",
        );
    }
    let verdict = match mismatch {
        Some(why) => Verdict::Invalid(why),
        None => in_pool(arguments.machine.threads(), || {
            certificate::verify(&mut reader, kernel, &Progress::on_terminal())
        })?,
    };
    let counts = match verdict {
        Verdict::Valid(counts) => counts,
        Verdict::Invalid(why) => return reject(arguments.json, &why),
    };

    let (mut object, assumed) = (
        proved(&reader, &counts)?,
        &reader.system.provenance.assumed_parameters,
    );
    let mut out = proved_in_words(&reader, &counts);
    match &arguments.system {
        Some(path) => row(&mut out, "system", format!("the one in {}", path.display())),
        None => row(
            &mut out,
            "system",
            "the one in the certificate; --system FILE ties it to a file",
        ),
    }
    if !assumed.is_empty() {
        object["assumed_parameters"] = json!(assumed);
        row(
            &mut out,
            "",
            format!("with the certificate's value for {}", assumed.join(", ")),
        );
    }
    for (name, count) in [
        ("distinct", counts.distinct),
        ("real", counts.real),
        ("nonreal", counts.nonreal),
        ("undecided", counts.undecided),
    ]
    .into_iter()
    .chain(counts.singular.map(|count| ("singular", count)))
    {
        row(&mut out, name, count);
    }
    text::count_rows(&mut out, &counts.named);
    print_result(arguments.json, &object, &out)?;
    Ok(true)
}

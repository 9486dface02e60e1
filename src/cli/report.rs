//! `alphaleaf report`.

use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::Args;
use serde_json::json;

use super::options::MachineArguments;
use super::outputs::require_separate;
use super::print_result;
use super::verify::{proved, proved_in_words, reject};
use crate::certificate::report::{Fingerprint, Plane, latex, svg};
use crate::certificate::{Reader, Verdict, verify, verify_observed};
use crate::output::file::{Output, folder_of};
use crate::output::text::row;
use crate::support::progress::Progress;
use crate::support::threads::in_pool;

/// Verify a certificate, and write its theorem in LaTeX or draw its roots
#[derive(Args)]
#[command(
    after_help = "Example:\n  alphaleaf report proof.txt.gz --latex theorem.tex --svg roots.svg"
)]
pub struct Arguments {
    /// A file written with --certificate; - is standard input
    certificate: PathBuf,
    /// Draw the roots and walls in the plane of the first coordinate
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
    /// Write the theorem, the method, the version and the certificate's SHA-256, ready to paste
    #[arg(long, value_name = "FILE")]
    latex: Option<PathBuf>,
    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    machine: MachineArguments,
}

pub fn run(arguments: &Arguments) -> Result<bool> {
    let (svg_path, latex_path) = (arguments.svg.as_deref(), arguments.latex.as_deref());
    // Standard input may be redirected from a file, which this name resolves to.
    let input = match arguments.certificate.as_path() {
        path if path == Path::new("-") => Path::new("/dev/stdin"),
        path => path,
    };
    require_separate(svg_path.into_iter().chain(latex_path), &[input])?;

    let (kernel, fingerprint) = (arguments.machine.kernel()?, Fingerprint::default());
    let mut reader =
        Reader::open_through(&arguments.certificate, |stored| fingerprint.tap(stored))?;
    let mut svg_output = svg_path.map(Output::create).transpose()?;
    let mut latex_output = latex_path.map(Output::create).transpose()?;
    let mut plane = svg_path
        .map(|path| Plane::new(&folder_of(path)))
        .transpose()?;
    let verdict = in_pool(arguments.machine.threads(), || {
        let progress = Progress::on_terminal();
        match &mut plane {
            Some(plane) => verify_observed(&mut reader, kernel, &progress, plane),
            None => verify(&mut reader, kernel, &progress),
        }
    })?;
    let counts = match verdict {
        Verdict::Valid(counts) => counts,
        Verdict::Invalid(why) => return reject(arguments.json, &why),
    };

    let sha256 = fingerprint.sha256();
    if let Some((output, plane)) = svg_output.as_mut().zip(plane) {
        output.write(svg::draw(plane, &reader.system.variables[0], &counts)?.as_bytes())?;
    }
    if let Some(output) = &mut latex_output {
        output.write(latex::theorem(&reader, &counts, &sha256).as_bytes())?;
    }
    for output in svg_output.iter_mut().chain(&mut latex_output) {
        output.finish()?;
    }

    let mut object = proved(&reader, &counts)?;
    object["prover"] = json!(reader.prover);
    object["sha256"] = json!(sha256);
    let mut out = proved_in_words(&reader, &counts);
    row(&mut out, "SHA-256", &sha256);
    for (name, path) in [("svg", svg_path), ("latex", latex_path)] {
        if let Some(path) = path {
            object[name] = json!(path.to_string_lossy());
            row(&mut out, name, path.display());
        }
    }
    print_result(arguments.json, &object, &out)?;
    Ok(true)
}

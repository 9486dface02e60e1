//! The library's entry points. Programs are written against these, so they only ever grow.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use num_complex::Complex64;

use crate::certificate::Writer;
use crate::input::candidates::feed::SourceFeed;
use crate::input::candidates::{Candidate, Source};
use crate::input::{self, Input, SystemOptions};
use crate::output::file::Output;
use crate::propose::numeric::Evaluator;
use crate::run::{Config, Run, Sink, Summary};
use crate::support::progress::Progress;
use crate::trusted::number::{Point, parse};
use crate::trusted::proof::Method;
use crate::trusted::system::System;

impl System {
    /// Reads a system from text, in any format that the `alphaleaf` command reads.
    ///
    /// # Errors
    ///
    /// If the text is malformed, or the system is not square. The message has the line and the cause.
    pub fn parse(text: &str) -> Result<Self> {
        input::parse_system(text, "system")
    }

    /// Reads a system from a file, as [`System::parse`] does from text.
    ///
    /// # Errors
    ///
    /// As for [`System::parse`], or if the file cannot be read.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        input::read_system(
            &Input::File(path.as_ref().into()),
            &SystemOptions::default(),
        )
    }
}

/// The benchmarks' floor: this many evaluations of F and J by the system's own program, each with an
/// inversion, in complex doubles. It is no part of the interface.
pub fn evaluate_and_invert(system: &System, x: &[Complex64], times: usize) {
    let mut evaluator = Evaluator::new(&system.program);
    for _ in 0..times {
        evaluator.x().copy_from_slice(std::hint::black_box(x));
        evaluator.linearize(false);
        std::hint::black_box(&evaluator.matrix);
    }
}

impl Candidate {
    /// The exact values of these numbers: a real and an imaginary part for each coordinate, each an
    /// integer, a fraction or a decimal of any length.
    ///
    /// ```
    /// # use alphaleaf::Candidate;
    /// assert!(Candidate::parse([["1.00000000000000000001", "0"], ["-1/3", "2e-400"]]).is_ok());
    /// assert!(Candidate::parse([["one", "0"]]).is_err());
    /// ```
    ///
    /// # Errors
    ///
    /// If a part is not a number.
    pub fn parse<S: AsRef<str>>(coordinates: impl IntoIterator<Item = [S; 2]>) -> Result<Self> {
        let parts = coordinates
            .into_iter()
            .flatten()
            .map(|part| parse::scalar(part.as_ref()));
        Ok(Self(Point::new(parts.collect::<Result<_>>()?)))
    }
}

/// The options of [`certify`]. Each method is the option of `alphaleaf certify` with its name, and
/// the defaults are the same.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Options {
    config: Config,
    certificate: Option<PathBuf>,
}

impl Options {
    /// The test that proves each root.
    pub fn method(mut self, method: Method) -> Self {
        self.config.settings.method = method;
        self
    }

    /// Decide the test at the candidates as given, neither rounded nor refined.
    pub fn as_given(mut self, as_given: bool) -> Self {
        self.config.settings.as_given = as_given;
        self
    }

    /// Also count the roots whose coordinates are all positive.
    pub fn positive(mut self, positive: bool) -> Self {
        self.config.settings.positive = positive;
        self
    }

    /// Try to prove, by mixed volume, that there is no other solution.
    pub fn complete(mut self, complete: bool) -> Self {
        self.config.settings.complete = complete;
        self
    }

    /// Also prove singular roots with coordinates in Q(i), and their multiplicities.
    pub fn singular(mut self, singular: bool) -> Self {
        self.config.settings.singular = singular;
        self
    }

    /// The most candidates in a leaf; at least 1.
    pub fn leaf_size(mut self, candidates: u64) -> Self {
        self.config.leaf_size = Some(candidates);
        self
    }

    /// The number of threads; at least 1.
    pub fn threads(mut self, threads: usize) -> Self {
        self.config.threads = Some(threads);
        self
    }

    /// Write the proof to this file, for `alphaleaf verify`.
    pub fn certificate(mut self, path: impl Into<PathBuf>) -> Self {
        self.certificate = Some(path.into());
        self
    }
}

/// Proves how many distinct and real roots of `system` the candidates stand for.
///
/// A source that can seek is read again leaf by leaf. Any other is read once, and sorted into a
/// scratch file in [`std::env::temp_dir`] if it has more than one leaf.
///
/// # Errors
///
/// If the source fails or changes, a candidate has the wrong number of coordinates, an option is out
/// of range, or a file cannot be written. A candidate that cannot be certified is no error: it is
/// counted in [`Summary::not_certified`].
pub fn certify(system: &System, source: &mut dyn Source, options: &Options) -> Result<Summary> {
    let (config, progress) = (&options.config, Progress::hidden());
    ensure!(
        config.leaf_size != Some(0) && config.threads != Some(0),
        "the leaf size and the threads must be at least 1"
    );
    let writer = options
        .certificate
        .as_deref()
        .map(|path| Writer::new(system, &config.settings, Output::create(path)?));
    let mut writer = writer.transpose()?;
    let mut sinks = Vec::from_iter(writer.as_mut().map(|writer| writer as &mut dyn Sink));
    let mut feed = SourceFeed::new(system, source, None, &progress);
    feed.has_cheap_seek = true;
    Run::with(system, config, &progress, |run| {
        run.certify(&mut feed, &mut sinks)
    })
}

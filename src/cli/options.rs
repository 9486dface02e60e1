//! Groups of options that several commands share, each defined once.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::{Args, ValueEnum};
use rug::Rational;

use crate::input::{AsDoubles, Input, SystemOptions};
use crate::run::Config;
use crate::run::partition::{self, Index, SplitRule};
use crate::run::prover::Settings;
use crate::trusted::constants::{Gamma, InstructionSet, Kernel};
use crate::trusted::number::parse;
use crate::trusted::proof::Method;

/// A file, or standard input for `-`.
pub fn input(path: &Path) -> Input {
    if path == Path::new("-") {
        Input::Stdin
    } else {
        Input::File(path.into())
    }
}

fn exact(text: &str) -> Result<Rational, String> {
    parse::rational(text.trim()).map_err(|error| format!("{error:#}"))
}

pub fn not_negative(text: &str) -> Result<Rational, String> {
    exact(text).and_then(|value| {
        if value.is_negative() {
            Err("it must not be negative".into())
        } else {
            Ok(value)
        }
    })
}

/// A count such as `8192`, `1e6` or `666,841,088`.
pub fn count(text: &str) -> Result<u64, String> {
    let value = exact(&text.replace([',', '_'], ""))?;
    let count = value
        .numer()
        .to_u64()
        .filter(|&count| value.is_integer() && (1..1 << 60).contains(&count));
    count.ok_or_else(|| "it must be a positive whole number below 2^60".into())
}

/// Bytes, with an optional K, M, G or T for a power of 1024.
fn size(text: &str) -> Result<u64> {
    let upper = text.trim().to_ascii_uppercase();
    let number = upper.trim_end_matches('B').trim_end_matches('I');
    let unit = number.chars().last().and_then(|unit| "KMGT".find(unit));
    let value = parse::rational(number[..number.len() - usize::from(unit.is_some())].trim()).ok();
    let bytes = value.and_then(|value| {
        (value << unit.map_or(0, |unit| 10 * (unit + 1)))
            .floor()
            .numer()
            .to_u64()
    });
    bytes.context("expected a size such as 64M or 2G")
}

#[derive(Clone, Copy, ValueEnum)]
enum Doubles {
    Parameters,
    Coefficients,
    All,
}

#[derive(Args, Clone)]
#[command(next_help_heading = "The system")]
pub struct SystemArguments {
    /// The order of the variables, for a file that declares none
    #[arg(long, value_name = "A,B,...")]
    variables: Option<String>,
    /// The value of a parameter; may be repeated
    #[arg(long, value_name = "NAME=VALUE")]
    pub set: Vec<String>,
    /// A file with the parameters' values: a printed list, or a line for each with a number or `re im`
    #[arg(long, value_name = "FILE")]
    pub parameters: Option<PathBuf>,
    /// Read these decimals as the doubles that they stand for, not exactly
    #[arg(long, value_name = "WHICH")]
    as_doubles: Option<Doubles>,
}

impl SystemArguments {
    pub fn is_given(&self) -> bool {
        self.variables.is_some()
            || !self.set.is_empty()
            || self.parameters.is_some()
            || self.as_doubles.is_some()
    }

    pub fn options(&self) -> SystemOptions {
        let as_doubles = match self.as_doubles {
            None => AsDoubles::Nothing,
            Some(Doubles::Parameters) => AsDoubles::Parameters,
            Some(Doubles::Coefficients) => AsDoubles::Coefficients,
            Some(Doubles::All) => AsDoubles::All,
        };
        SystemOptions {
            variables: Vec::from_iter(self.variables.clone()),
            set: self.set.clone(),
            parameters: self.parameters.clone(),
            as_doubles,
            ..SystemOptions::default()
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum KernelName {
    /// Multi-modular, with SIMD
    Tuned,
    /// Gaussian elimination on rationals; hundreds of times slower
    Textbook,
}

#[derive(Clone, Copy, ValueEnum)]
enum Simd {
    /// AVX-512 with IFMA
    Avx512,
    /// AVX2 with FMA
    Avx2,
    /// Any processor
    Portable,
}

#[derive(Args, Clone)]
#[command(next_help_heading = "The machine")]
pub struct MachineArguments {
    /// The number of threads [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    threads: Option<u16>,
    /// How the exact constants are computed [default: tuned]
    #[arg(long)]
    pub kernel: Option<KernelName>,
    /// The tuned kernel's instructions [default: the fastest here]
    #[arg(long, value_name = "SET")]
    simd: Option<Simd>,
}

impl MachineArguments {
    pub fn threads(&self) -> Option<usize> {
        self.threads.map(usize::from)
    }

    pub fn kernel(&self) -> Result<Kernel> {
        let simd = self.simd.map(|name| match name {
            Simd::Avx512 => InstructionSet::Avx512,
            Simd::Avx2 => InstructionSet::Avx2,
            Simd::Portable => InstructionSet::Portable,
        });
        ensure!(
            simd.is_none_or(|set| InstructionSet::available().any(|has| has == set)),
            "this processor lacks the instructions that --simd asks for"
        );
        Ok(match self.kernel {
            Some(KernelName::Textbook) => Kernel::Textbook,
            _ => simd.map_or_else(Kernel::default, Kernel::Tuned),
        })
    }
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum MethodName {
    /// Smale's alpha-theory, in exact rational arithmetic
    #[default]
    Alpha,
    /// The Krawczyk method, in outward-rounded interval arithmetic
    Krawczyk,
}

#[derive(Args, Clone)]
#[command(next_help_heading = "The proof")]
pub struct ProofArguments {
    /// The test that proves each root
    #[arg(long, value_enum, default_value_t)]
    method: MethodName,
    /// How gamma is bounded [default: norm where the system is cheap to multiply out]
    #[arg(long, value_name = "BOUND")]
    gamma: Option<Gamma>,
    /// Decide the test at the numbers as typed, neither rounded nor refined
    #[arg(long)]
    as_given: bool,
    /// Refine until each root is within 10^-N of its point
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(..=1_000_000))]
    digits: Option<u32>,
    /// The most bits in a refined point [default: 4096; with --homotopy polyhedral 1024, and singular ends are given up sooner]
    #[arg(long, value_name = "BITS", value_parser = clap::value_parser!(u32).range(1..=1 << 22))]
    pub max_precision: Option<u32>,
    /// Move a candidate that fails the test by at most R (1 + its norm)
    #[arg(long, value_name = "R", default_value = "1e-3", value_parser = not_negative, allow_hyphen_values = true)]
    max_move: Rational,
    /// Also count the roots whose coordinates are all positive
    #[arg(long)]
    positive: bool,
    /// Try to prove, by mixed volume, that there is no other solution
    #[arg(long)]
    complete: bool,
    /// Also prove singular roots with coordinates in Q(i), and their multiplicities
    #[arg(long)]
    singular: bool,
    /// Allow more equations than unknowns
    #[arg(long)]
    pub overdetermined: bool,
    /// Also try to prove a zero coordinate for --positive, and a real root of a system that is not real
    #[arg(long)]
    exact_zeros: bool,
    /// Add alpha^2, beta^2 and gamma^2 to --details, as fractions
    #[arg(long)]
    exact_constants: bool,
}

impl ProofArguments {
    fn settings(&self) -> Result<Settings> {
        let Self {
            method,
            as_given,
            digits,
            positive,
            exact_constants,
            ..
        } = *self;
        let method = match method {
            MethodName::Alpha => Method::Alpha,
            MethodName::Krawczyk => Method::Krawczyk,
        };
        if let Some((digits, bits)) = digits.zip(self.max_precision) {
            ensure!(
                u64::from(digits) * 3322 <= u64::from(bits) * 1000,
                "--digits {digits} needs more bits than --max-precision {bits} allows"
            );
        }
        let max_precision = self
            .max_precision
            .unwrap_or(Settings::default().max_precision);
        Ok(Settings {
            method,
            as_given,
            digits,
            max_precision,
            max_move: self.max_move.clone(),
            positive,
            exact_constants,
            gamma: self.gamma,
            complete: self.complete,
            singular: self.singular,
            exact_zeros: self.exact_zeros,
            ..Settings::default()
        })
    }
}

#[derive(Args, Clone)]
#[command(next_help_heading = "The tree (no count of given candidates depends on these)")]
pub struct TreeArguments {
    /// The most candidates in a leaf [default: 8192; less above 16 variables and for some homotopies, more above 10^7 candidates]
    #[arg(long, value_name = "K", value_parser = count)]
    leaf_size: Option<u64>,
    /// A limit on peak resident memory, such as 64M, from which the leaf size is chosen
    #[arg(long, value_name = "SIZE", value_parser = size)]
    memory: Option<u64>,
    /// Where to split a sample of a leaf
    #[arg(long, value_name = "RULE", value_enum, default_value_t)]
    split: SplitRule,
    /// Values of Re(x_1) to split at first
    #[arg(long, value_name = "A,B,...", value_delimiter = ',', value_parser = exact, allow_hyphen_values = true)]
    splits: Vec<Rational>,
    /// A wall stands at split - E [default: follows the gap beside the split]
    #[arg(long, value_name = "E", value_parser = not_negative, allow_hyphen_values = true)]
    epsilon: Option<Rational>,
    /// Seeds the sample and random splits; with --solve also the paths, so another seed may find more or fewer roots
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// How a leaf's candidates are found again [default: bitmask for a .npy file, otherwise spill]
    #[arg(long)]
    index: Option<Index>,
}

pub fn config(
    proof: &ProofArguments,
    tree: &TreeArguments,
    machine: &MachineArguments,
) -> Result<Config> {
    config_with(proof.settings()?, tree, machine)
}

pub fn config_with(
    settings: Settings,
    tree: &TreeArguments,
    machine: &MachineArguments,
) -> Result<Config> {
    Ok(Config {
        settings,
        partition: partition::Options {
            rule: tree.split,
            splits: tree.splits.clone(),
            epsilon: tree.epsilon.clone(),
            seed: tree.seed,
        },
        leaf_size: tree.leaf_size,
        memory: tree.memory,
        index: tree.index,
        kernel: machine.kernel()?,
        threads: machine.threads(),
        ..Config::default()
    })
}

//! Exact, low-memory certification of numerical solutions of polynomial systems.
//!
//! Give [`certify`] a square [`System`] and a [`Source`] of approximate roots. It proves, by Smale's
//! alpha-theory in exact rational arithmetic, how many distinct roots they stand for and how many
//! of those are real, while it holds only one leaf of a space partitioning tree in memory.
//!
//! ```
//! use alphaleaf::{Candidate, Complex64, Options, Source, System, certify};
//!
//! /// Approximate twelfth roots of unity, made one at a time.
//! struct RootsOfUnity(u32);
//!
//! impl Source for RootsOfUnity {
//!     fn replay(&mut self) -> alphaleaf::Result<()> {
//!         self.0 = 0;
//!         Ok(())
//!     }
//!
//!     fn next_candidate(&mut self) -> alphaleaf::Result<Option<Candidate>> {
//!         self.0 += 1;
//!         let z = Complex64::cis(std::f64::consts::TAU * f64::from(self.0) / 12.0);
//!         Ok((self.0 <= 12).then(|| Candidate::from_doubles(&[z])))
//!     }
//! }
//!
//! let system = System::parse("variables z; z^12 = 1;")?;
//! let summary = certify(&system, &mut RootsOfUnity(0), &Options::default().leaf_size(4))?;
//! assert_eq!((summary.distinct, summary.real, summary.complete), (12, 2, true));
//! # Ok::<(), alphaleaf::Error>(())
//! ```

#![warn(missing_docs)]

mod certificate;
mod cli;
mod input;
mod library;
mod output;
mod peers;
mod propose;
mod run;
mod support;
mod trusted;
mod workdir;

pub use anyhow::{Error, Result};
#[doc(hidden)]
pub use cli::main as command_line;
pub use input::candidates::{Access, Candidate, Source};
#[doc(hidden)]
pub use library::evaluate_and_invert;
pub use library::{Options, certify};
pub use num_complex::Complex64;
pub use run::Summary;
pub use trusted::proof::Method;
pub use trusted::system::System;

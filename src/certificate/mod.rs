//! Certificates: writing one, reading one, and proving it again. `docs/certificate.md` defines the
//! format.

mod counts;
mod header;
mod read;
mod records;
pub mod report;
mod vanishing;
mod verify;
mod witness;
mod write;

use crate::trusted::constants::Gamma;
use crate::trusted::system::Printer;
pub use counts::Counts;
pub use header::statement;
pub use read::Reader;
pub use verify::{Observer, Verdict, verify, verify_observed};
pub use write::Writer;

/// The first line of every certificate, before the version.
const MAGIC: &str = "alphaleaf certificate";

/// The formats, each with the bound on which its tests rest.
const FORMATS: [(&str, Gamma); 2] = [("1", Gamma::Norm), ("2", Gamma::Expression)];

/// The end of the `prover` record, if the system may be a rounded copy of another.
fn prover_suffix(printer: Printer) -> String {
    format!(", on {}", printer.copy())
}

//! Everything that decides. Outside the folders named `features`, it is what a plain theorem depends on.
//!
//! Nothing here knows of files, threads or flags, or imports from the rest of the crate. `docs/architecture.md` has the reading order.

pub mod constants;
pub mod number;
pub mod proof;
pub mod system;

//! What a run prints and writes.

pub mod details;
pub mod expect;
pub mod file;
pub mod ledger;
pub mod markup;
pub mod model;
pub mod roots;
pub mod text;
pub mod theorem;

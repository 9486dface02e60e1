//! Proofs about what other tools claim, for the audit and the stand-in.

pub mod enclosure;
pub mod exclusion;
pub mod isolation;
pub mod newton;
pub mod persistence;

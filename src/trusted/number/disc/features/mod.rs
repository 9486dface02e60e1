//! Discs that are more precise than doubles, and elementary functions on them.

pub mod functions;
pub mod multiprecision;
pub mod twofolds;

//! Threads and progress reports.

pub mod progress;
pub mod threads;

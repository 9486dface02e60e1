//! Threads, progress reports and replacing files.

pub mod files;
pub mod progress;
pub mod threads;

//! Following a path, whatever its homotopy: how far to step, when to accept, and how it ends.

mod corrector;
pub mod pace;
pub mod path;
pub mod predictor;
pub mod tracker;
mod trend;

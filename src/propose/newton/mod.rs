//! Rationalization and Newton's method. This module only proposes points: a fault here can cost a
//! certificate but cannot make a false one.

mod chord;
pub mod exact_point;
mod functions;
mod grid;
mod hardware;
mod multiprecision;
mod registers;
pub mod representation;
mod singular;

pub use grid::Estimator;
pub use hardware::{HardwareNewton, Polished};
pub use multiprecision::{Limits, Stall, WideNewton};
pub use singular::Probe;

//! Exact numbers, and short bounds on them.

pub mod adjugate;
pub mod codec;
pub mod disc;
pub mod elimination;
pub mod frames;
mod fused;
mod gaussian;
mod interval;
mod magnitude;
pub mod parse;
mod point;
mod power;
pub mod print;
mod scalar;
mod twofold;
mod wide;

pub use fused::fused;
pub use gaussian::Gaussian;
pub use interval::Interval;
pub use magnitude::{Magnitude, power_of_two};
pub use point::Point;
pub use power::by_squaring;
pub use scalar::{Scalar, odd_and_exponent};
pub use twofold::{Accumulator, Twofold};
pub use wide::Wide;

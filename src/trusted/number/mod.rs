//! Exact numbers, and short bounds on them.

pub mod disc;
pub mod features;
mod fused;
mod gaussian;
mod magnitude;
pub mod parse;
mod point;
mod power;
mod scalar;
mod unreduced;

pub use features::interval::Interval;
pub use features::twofold::{Accumulator, Twofold};
pub use features::wide::Wide;
pub use fused::fused;
pub use gaussian::Gaussian;
pub use magnitude::{Magnitude, power_of_two};
pub use point::Point;
pub use power::by_squaring;
pub use scalar::{Scalar, odd_and_exponent};
pub use unreduced::Unreduced;

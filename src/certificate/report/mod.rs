//! A verified certificate, presented for a paper. Nothing here decides anything.

mod fingerprint;
pub mod latex;
mod notation;
mod plane;
pub mod svg;
mod view;

pub use fingerprint::Fingerprint;
pub use plane::Plane;

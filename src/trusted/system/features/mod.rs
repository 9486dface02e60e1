//! What a system has beyond a square list of polynomials that is multiplied out.

pub mod chart;
pub mod compare;
pub mod family;
pub mod fraction;
pub mod functions;
pub mod goals;
pub mod homogeneous;
pub mod listing;
pub mod majorant;
pub mod originals;
pub mod overdetermined;
pub mod provenance;
pub mod questions;
pub mod shape;
pub mod statement;
pub mod stored;
pub mod supports;
mod written;

//! Bounds on gamma for a system that is not multiplied out, or has functions.

pub mod curvature;
pub mod functions;

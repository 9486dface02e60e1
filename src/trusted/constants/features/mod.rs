//! Bounds on gamma for a system that is not multiplied out, or has functions; and a glance at a point before exact arithmetic.

pub mod curvature;
pub mod functions;
pub mod glance;

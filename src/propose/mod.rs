//! Everything that only proposes points and cells. A fault here can cost a certificate, but cannot make a false one.

pub mod homotopy;
pub mod newton;
pub mod numeric;
pub mod polyhedra;

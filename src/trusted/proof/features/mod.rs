//! Tests that each serve one feature. A plain theorem passes through none of them.

pub mod audit;
pub mod divisors;
pub mod krawczyk;
pub mod multiplicity;
pub mod nearby;
pub mod signs;
pub mod values;
pub mod vanishing;
pub mod witness;

//! Numbers that a plain theorem does not need, and the stored and printed forms of all.

pub mod adjugate;
pub mod codec;
pub mod elimination;
pub mod frames;
pub mod interval;
pub mod print;
pub mod twofold;
pub mod wide;

//! Other certifiers: auditing their claims, and standing in for one.

pub mod audit;
pub mod standin;

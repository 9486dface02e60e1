//! The start system y_j^d_j = b_j, with random b_j of modulus 1.

use anyhow::{Result, anyhow};
use num_complex::Complex64;

use super::Start;
use super::tape::Forms;
use crate::propose::homotopy::arithmetic::elementary::unit;
use crate::propose::homotopy::arithmetic::simd::Instructions;
use crate::propose::homotopy::within_limit;
use crate::trusted::system::System;

pub struct TotalDegree {
    paths: u64,
    /// Each degree, and the argument of b_j in turns. Were b_j = 1, G would share roots with simple systems.
    rows: Vec<(u32, f64)>,
}

impl TotalDegree {
    /// A system with a constant equation has no paths.
    pub fn new(system: &System, random: &mut fastrand::Rng) -> Result<Self> {
        let paths = within_limit(&system.bezout_number(), "the product of the degrees");
        Ok(Self {
            paths: paths
                .map_err(|error| anyhow!("{error}; --homotopy polyhedral may need far fewer"))?,
            rows: system.degrees.iter().map(|&d| (d, random.f64())).collect(),
        })
    }
}

impl Start for TotalDegree {
    fn paths(&self) -> u64 {
        self.paths
    }

    fn is_sparse(&self) -> bool {
        false
    }

    fn forms(&self) -> Result<Forms> {
        let binomial = |&(degree, phase): &(u32, f64)| (degree, unit(phase));
        Ok(Forms::Binomials(self.rows.iter().map(binomial).collect()))
    }

    /// The exponents of a root are the digits of its number, with the degrees as radices.
    fn roots(&self, paths: &[u64], _: u8, _: Instructions) -> Result<Vec<Option<Vec<Complex64>>>> {
        let root = |&(mut path): &u64| {
            let coordinate = |&(degree, phase): &(u32, f64)| {
                let digit = path % u64::from(degree);
                path /= u64::from(degree);
                unit((digit as f64 + phase) / f64::from(degree))
            };
            Some(self.rows.iter().map(coordinate).collect())
        };
        Ok(paths.iter().map(root).collect())
    }
}

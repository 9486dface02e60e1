//! `--save-roots`: one point for each distinct root, for use in other programs.

use std::path::Path;

use anyhow::{Result, ensure};
use rug::Float;

use super::file::Output;
use crate::run::prover::Prover;
use crate::run::{Finding, Provers, Sink, Summary};
use crate::trusted::proof::Ball;

/// Each root is first refined to this many bits, a few more than a double has.
const BITS: i64 = 58;

pub struct Roots {
    output: Output,
    variables: usize,
    is_npy: bool,
}

impl Roots {
    /// NumPy's format if the name has `.npy` at or near its end, otherwise counted points.
    pub fn create(path: &Path, variables: usize) -> Result<Self> {
        let name = path.to_string_lossy();
        let is_npy = [".npy", ".npy.gz", ".npy.zst"]
            .iter()
            .any(|ending| name.ends_with(ending));
        Ok(Self {
            output: Output::create(path)?,
            variables,
            is_npy,
        })
    }
}

fn encoded(prover: &mut Prover, ball: &Ball, is_npy: bool) -> Result<Vec<u8>> {
    let whole = ball.center().norm_upper().max(ball.radius()).bits_upper();
    let is_coarse = !ball.radius().is_zero() && ball.radius().bits_upper() > whole - BITS;
    let smaller = is_coarse
        .then(|| prover.shrunk(ball, BITS - whole))
        .flatten();
    let ball = smaller.as_ref().unwrap_or(ball);
    let parts = ball.center().parts().iter().map(|part| part.to_rational());
    if is_npy {
        let doubles: Vec<f64> = parts
            .map(|part| Float::with_val(53, part).to_f64())
            .collect();
        ensure!(
            doubles.iter().all(|part| part.is_finite()),
            "a root is too large for .npy; save the roots as text"
        );
        return Ok(doubles.into_iter().flat_map(f64::to_le_bytes).collect());
    }
    let mut text = String::from("\n");
    for (axis, part) in parts.enumerate() {
        if part.is_zero() || ball.radius().is_zero() {
            text += &crate::trusted::number::features::print::exact(&part);
        } else {
            let bits = (whole - ball.radius().bits_upper()).max(BITS) as u32;
            text += &Float::with_val(bits + 16, part)
                .to_string_radix(10, Some(bits as usize * 31 / 100 + 2));
        }
        text.push(if axis % 2 == 0 { ' ' } else { '\n' });
    }
    Ok(text.into_bytes())
}

impl Sink for Roots {
    fn begin(&mut self, summary: &Summary, _: &[(u64, Ball)], _: &Provers) -> Result<()> {
        if !self.is_npy {
            return self
                .output
                .write(format!("{}\n", summary.distinct).as_bytes());
        }
        let header = format!(
            "{{'descr': '<c16', 'fortran_order': False, 'shape': ({}, {}), }}",
            summary.distinct, self.variables
        );
        self.output.write(b"\x93NUMPY\x01\x00\x76\x00")?;
        self.output.write(format!("{header:117}\n").as_bytes())
    }

    fn findings(&mut self, findings: &[Finding], provers: &Provers) -> Result<()> {
        let is_npy = self.is_npy;
        provers
            .map(findings, |prover, finding| {
                match prover.solution(finding.outcome) {
                    Ok(ball) if finding.duplicate_of.is_none() => encoded(prover, ball, is_npy),
                    _ => Ok(Vec::new()),
                }
            })
            .into_iter()
            .try_for_each(|bytes| self.output.write(&bytes?))
    }

    fn finish(&mut self, _: &Summary) -> Result<()> {
        self.output.finish()
    }
}

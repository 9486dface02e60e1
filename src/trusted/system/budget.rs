//! The limits on degrees, coefficients and arithmetic that keep a short file from costing hours.

use anyhow::{Context, Result, ensure};

/// The largest total degree of an equation or of any part of one.
pub const MAX_DEGREE: u32 = 10_000;

/// The longest numerator or denominator of a coefficient.
pub const MAX_BITS: u64 = 1 << 20;

/// Work that may still be done, in units of roughly 40 ns.
#[derive(Clone)]
pub struct Budget(u64);

impl Budget {
    pub fn new(units: u64) -> Self {
        Self(units)
    }

    /// For reading a text. It grows with the length, so that only amplification is refused.
    pub fn for_text(length: usize) -> Self {
        Self(15_000_000 + 256 * length as u64)
    }

    /// The units for one operation on fractions of this length, beyond those for short ones.
    fn arithmetic(bits: u64) -> u64 {
        let words = bits / 64;
        words.saturating_mul(1 + words.isqrt())
    }

    pub fn spend(&mut self, units: u64) -> Result<()> {
        self.0 = self.0.checked_sub(units).context(
            "the system is beyond the limit on size: multiplying it out takes too much arithmetic",
        )?;
        Ok(())
    }

    /// Pays for computing one coefficient.
    pub fn coefficient(&mut self, bits: u64) -> Result<()> {
        ensure!(
            bits <= MAX_BITS,
            "a coefficient is beyond the limit of {MAX_BITS} bits"
        );
        self.spend(Self::arithmetic(bits))
    }
}

pub fn checked_degree(degree: u64) -> Result<u32> {
    ensure!(
        degree <= u64::from(MAX_DEGREE),
        "the degree {degree} is beyond the limit of {MAX_DEGREE}"
    );
    Ok(degree as u32)
}

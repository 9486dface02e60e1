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

    pub fn spend(&mut self, units: u64) -> Result<()> {
        self.0 = self.0.checked_sub(units).context(
            "the system is beyond the limit on size: multiplying it out takes too much arithmetic",
        )?;
        Ok(())
    }

    /// Pays for computing one coefficient.
    pub fn coefficient(&mut self, bits: u64) -> Result<()> {
        let words = checked_words(bits)?;
        self.spend(words * (1 + words.isqrt()))
    }

    /// Pays for a product or a gcd of integers of these lengths. With a short one, that is a pass over the other.
    pub fn pair(&mut self, [a, b]: [u64; 2]) -> Result<()> {
        let words = checked_words(a.max(b))?;
        self.spend(words / 8 + words * (a.min(b) / 64).isqrt())
    }
}

/// The whole words in a coefficient. Arithmetic on a shorter one is not paid for.
fn checked_words(bits: u64) -> Result<u64> {
    ensure!(
        bits <= MAX_BITS,
        "a coefficient is beyond the limit of {MAX_BITS} bits"
    );
    Ok(bits / 64)
}

/// `degree` is as written. A huge one may have been rounded in doubles, or have saturated, and so is not stated.
pub fn checked_degree(degree: u64) -> Result<u32> {
    ensure!(
        degree < 1 << f64::MANTISSA_DIGITS,
        "the degree, which exceeds 10^15, is beyond the limit of {MAX_DEGREE}"
    );
    ensure!(
        degree <= u64::from(MAX_DEGREE),
        "the degree {degree} is beyond the limit of {MAX_DEGREE}"
    );
    Ok(degree as u32)
}

//! Whether a path is heading for a finite end or for infinity, judged before it gets there.
//!
//! Near t = 0 the homogenizing coordinate w behaves like t^v, and the valuation v is positive
//! exactly when the end is at infinity. Rounding spoils the last estimates before a singular end,
//! so a heading changes only on several estimates in a row.

use num_complex::Complex64;

const AGREEING_ESTIMATES: u32 = 3;

/// A smaller valuation counts as zero.
const LEAST_VALUATION: f64 = 0.02;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Heading {
    #[default]
    Unknown,
    Finite,
    Infinite,
}

#[derive(Default)]
pub struct Trend {
    settled: Heading,
    latest: Heading,
    agreeing: u32,
}

impl Trend {
    /// Takes the first Taylor coefficients of w in u, where t falls to t (1 - u).
    pub fn observe(&mut self, w: [Complex64; 3]) {
        let slope = w[1] / w[0];
        let valuation = -slope.re;
        // The derivative of the estimate by log t. Towards a finite end it is a fixed part of the
        // estimate, which itself falls like a power of t.
        let drift = (2.0 * w[2] / w[0] - slope - slope * slope).l1_norm();
        let heading = if valuation > LEAST_VALUATION && drift < 0.25 * valuation {
            Heading::Infinite
        } else if valuation.abs() <= LEAST_VALUATION && drift < LEAST_VALUATION {
            Heading::Finite
        } else {
            Heading::Unknown
        };
        self.agreeing = if heading == self.latest {
            self.agreeing + 1
        } else {
            1
        };
        self.latest = heading;
        if self.agreeing >= AGREEING_ESTIMATES && heading != Heading::Unknown {
            self.settled = heading;
        }
    }

    /// Whether w is falling steadily now.
    pub fn is_leaving(&self) -> bool {
        self.latest == Heading::Infinite && self.agreeing >= AGREEING_ESTIMATES
    }

    /// The last heading that held for a while, or failing that the latest.
    pub fn heading(&self) -> Heading {
        match self.settled {
            Heading::Unknown => self.latest,
            settled => settled,
        }
    }
}

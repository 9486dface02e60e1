//! From a path's Taylor series to the length of the next step and the point predicted there.
//!
//! The series is in u, where t falls to t (1 - u). There are two ways to sum it. A Padé approximant
//! with one pole follows a path around the nearest singularity and can land on t = 0. The series
//! in s = -log(1 - u) suits a path that behaves like a fractional power of t, as it does on the way
//! to a singular end: it divides t by a constant in each step, and a larger one than u allows.

use num_complex::Complex64;

use crate::propose::homotopy::arithmetic::elementary::{decay, rough_root};
use crate::propose::homotopy::arithmetic::lanes::{Complexes, Reals};

/// The highest Taylor coefficient computed.
pub const ORDER: usize = 5;

/// What each Taylor coefficient is multiplied by in a prediction.
pub type Weights = [Complexes; ORDER + 1];

/// Stopping just short of t = 0 would put the next series too close to a singular end.
const LONGEST_LINEAR_STEP: f64 = 0.8;

/// Over a shorter step s is nearly u, and the pole makes a step in u the more accurate.
const SHORTEST_LOG_STEP: f64 = 0.3;

/// The error of the approximant over that of a plain series with an equal last term, roughly.
const POLE_GAIN: f64 = 0.3;

/// `LOG_SERIES[k][m]` is the coefficient of s^m in u^k, where u = 1 - e^-s.
const LOG_SERIES: [[f64; ORDER + 1]; ORDER + 1] = {
    let mut table = [[0.0; ORDER + 1]; ORDER + 1];
    table[0][0] = 1.0;
    // The derivative of u^k is k (u^(k - 1) - u^k).
    let mut m = 1;
    while m <= ORDER {
        let mut k = 1;
        while k <= m {
            table[k][m] = k as f64 * (table[k - 1][m - 1] - table[k][m - 1]) / m as f64;
            k += 1;
        }
        m += 1;
    }
    table
};

/// What the step size depends on, for every lane. Norms are relative to the coordinates' scales.
#[derive(Default)]
pub struct Outlook {
    /// The squared norms of the last two coefficients in u, and of the last two in s.
    in_u: [Reals; 2],
    in_s: [Reals; 2],
    /// The inner product of the last two coefficients in u.
    overlap: Complexes,
    /// The first coefficients of the homogenizing coordinate.
    pub w: [Complexes; 3],
    /// The largest x for which a term of the homotopy has the factor e^-x, with x proportional to t.
    pub steepest_decay: Reals,
}

/// One lane of an [`Outlook`].
#[derive(Clone, Copy, Default)]
pub struct Forecast {
    in_u: Tail,
    in_s: Tail,
    /// The reciprocal of the pole: the ratio of the last two coefficients, by least squares.
    ratio: Complex64,
    /// Whether some term is too small to show in the series, and will not stay so.
    has_hidden_terms: bool,
}

/// The end of a series.
#[derive(Clone, Copy, Default)]
struct Tail {
    /// The norm of the last coefficient.
    last: f64,
    /// An estimate of the radius of convergence.
    radius: f64,
}

/// What a step may risk.
pub struct Allowance {
    /// The size of the last term of the series.
    pub error: f64,
    /// A last term this small is allowed beyond the radius, which may then be rounding noise.
    pub negligible: f64,
    /// The fraction of the radius of convergence.
    pub reach: f64,
    /// The size of the last term in a step to t = 0.
    pub landing_error: f64,
    /// The length of a step in u, and of one in s.
    pub length: f64,
    pub log_length: f64,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Kind {
    /// No change of t.
    #[default]
    Stay,
    /// A step in u that stops short of t = 0.
    Linear,
    /// A step in u to t = 0.
    Landing,
    /// A step in s.
    Logarithmic,
}

#[derive(Clone, Copy, Default)]
pub struct Step {
    pub kind: Kind,
    /// In u or in s.
    pub length: f64,
    /// The new t over the old.
    pub remaining: f64,
    /// From the size of the last term of the series.
    pub expected_error: f64,
}

pub struct Prediction {
    pub step: Step,
    pub weights: [Complex64; ORDER + 1],
}

impl Outlook {
    #[inline(always)]
    pub fn add_coordinate(&mut self, series: &[Complexes; ORDER + 1], inverse_scale: Reals) {
        for (slot, m) in [(0, ORDER - 1), (1, ORDER)] {
            let mut in_s = Complexes::ZERO;
            for k in 1..=m {
                in_s += series[k] * LOG_SERIES[k][m];
            }
            self.in_s[slot] = self.in_s[slot] + (in_s * inverse_scale).norm_squared();
            self.in_u[slot] = self.in_u[slot] + (series[m] * inverse_scale).norm_squared();
        }
        self.overlap +=
            (series[ORDER - 1] * inverse_scale).conjugate() * (series[ORDER] * inverse_scale);
    }

    pub fn forecast(&self, lane: usize) -> Forecast {
        // The smallest normal number keeps a series that has ended from dividing by zero.
        let squares = |of: &[Reals; 2]| [0, 1].map(|k| of[k].0[lane] + f64::MIN_POSITIVE);
        let tail = |[before, last]: [f64; 2]| Tail {
            last: last.sqrt(),
            radius: (before / last).sqrt(),
        };
        Forecast {
            in_u: tail(squares(&self.in_u)),
            in_s: tail(squares(&self.in_s)),
            ratio: self.overlap.get(lane) / squares(&self.in_u)[0],
            has_hidden_terms: self.steepest_decay.0[lane] > 8.0,
        }
    }
}

impl Tail {
    fn longest_step(&self, error: f64, allowance: &Allowance) -> f64 {
        let with_error = |error: f64| rough_root(error / self.last, ORDER);
        with_error(error)
            .min(allowance.reach * self.radius)
            .max(with_error(allowance.negligible))
    }

    fn last_term(&self, length: f64) -> f64 {
        (0..ORDER).fold(self.last, |term, _| term * length)
    }
}

impl Forecast {
    pub fn is_finite(&self) -> bool {
        self.in_u.last.is_finite()
    }

    /// The step that goes furthest.
    pub fn predict(&self, allowance: &Allowance) -> Prediction {
        let u = self
            .in_u
            .longest_step(allowance.error, allowance)
            .min(allowance.length);
        if self.has_hidden_terms {
            return self.step_in_u(Kind::Linear, u.min(0.7));
        }
        if u >= 1.0 && self.in_u.last < allowance.landing_error {
            return self.step_in_u(Kind::Landing, 1.0);
        }
        let u = u.min(LONGEST_LINEAR_STEP);
        let s = self
            .in_s
            .longest_step(allowance.error * POLE_GAIN, allowance)
            .min(allowance.log_length);
        if s > SHORTEST_LOG_STEP && decay(s) < 1.0 - u {
            self.step_in_s(s)
        } else {
            self.step_in_u(Kind::Linear, u)
        }
    }

    /// The numerator of the approximant: the series times 1 - ratio u, cut off. A projective point
    /// has no need of the denominator.
    fn step_in_u(&self, kind: Kind, u: f64) -> Prediction {
        let mut weights = [Complex64::ONE; ORDER + 1];
        // A step goes as far as the pole only when the terms that gave it are negligible.
        if (self.ratio * u).norm_sqr() < 0.8 {
            weights[..ORDER].fill(1.0 - self.ratio * u);
        }
        let mut power = 1.0;
        for weight in &mut weights {
            *weight *= power;
            power *= u;
        }
        let step = Step {
            kind,
            length: u,
            remaining: 1.0 - u,
            expected_error: self.in_u.last_term(u),
        };
        Prediction { step, weights }
    }

    fn step_in_s(&self, s: f64) -> Prediction {
        let sum = |row: [f64; ORDER + 1]| row.iter().rev().fold(0.0, |sum, c| sum * s + c);
        let step = Step {
            kind: Kind::Logarithmic,
            length: s,
            remaining: decay(s),
            expected_error: self.in_s.last_term(s) / POLE_GAIN,
        };
        let weights = LOG_SERIES.map(|row| sum(row).into());
        Prediction { step, weights }
    }
}

impl Prediction {
    /// The point itself.
    pub fn stay() -> Self {
        Forecast::default().step_in_u(Kind::Stay, 0.0)
    }
}

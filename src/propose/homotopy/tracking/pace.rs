//! How boldly a path steps, learnt from how its steps fare.
//!
//! A step is limited by the distance to the nearest singularity and by the error that Newton's
//! method can remove quickly. Sizes are relative to the coordinates.

use super::corrector::{Corrector, Demands};
use super::predictor::{Allowance, Kind, Step};

/// A step is rejected when it errs, or contracts, this many times worse than was aimed for.
const SLACK: f64 = 5.0;

const LONGEST_LOG_STEP: f64 = 6.0;

/// The numbers that a path is followed in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Precision {
    /// Doubles, with nothing to turn to: rounding is put up with for as long as possible.
    OnlyDoubles,
    /// Doubles, which give up as soon as rounding is felt.
    DoublesFirst,
    /// Double-doubles, or more.
    Higher,
    /// The same for equations that divide. Newton's method converges only within the distance to a pole, which can be
    /// a tiny part of the coordinates, so an error is relative to each divisor too.
    NearPoles,
}

impl Precision {
    /// The error allowed in a Jacobian over that allowed in a prediction. The larger value costs no further steps on the
    /// quadrics, and spares a third correction in most of them.
    fn jacobian_slack(self) -> f64 {
        match self {
            Self::OnlyDoubles => 0.5,
            Self::DoublesFirst | Self::Higher => 16.0,
            // A correction along the pole that seems small can still spoil the next series.
            Self::NearPoles => 1e-5,
        }
    }

    /// The tolerance moves between these as rounding allows.
    fn tolerances(self) -> (f64, f64) {
        match self {
            Self::OnlyDoubles | Self::DoublesFirst => (1e-14, 1e-6),
            Self::Higher => (1e-24, 1e-12),
            Self::NearPoles => (1e-24, 1e-8),
        }
    }
}

/// What a level of care aims for.
#[derive(Clone, Copy)]
struct Aims {
    /// The largest error of a prediction.
    error: f64,
    /// The second correction over the first.
    contraction: f64,
    /// The fraction of the way to the nearest singularity that a step may go.
    reach: f64,
    tolerance: f64,
    most_steps: u32,
}

impl Aims {
    fn new(care: u8) -> Self {
        let (error, contraction, reach, tolerance, most_steps) = match care {
            0 => (1e-2, 2e-2, 0.6, 1e-8, 1000),
            1 => (1e-3, 4e-3, 0.45, 1e-9, 2000),
            2 => (1e-4, 1e-3, 0.35, 1e-10, 4000),
            3 => (1e-5, 2e-4, 0.25, 1e-11, 8000),
            _ => (1e-6, 5e-5, 0.15, 1e-11, 16_000),
        };
        Self {
            error,
            contraction,
            reach,
            tolerance,
            most_steps,
        }
    }
}

pub struct Pace {
    pub precision: Precision,
    aims: Aims,
    /// The tolerance aimed for, raised while rounding keeps Newton's method from meeting it.
    tolerance: f64,
    /// The error that Newton's method is expected to remove at the rate aimed for.
    tolerable_error: f64,
    /// The true error of recent predictions over the expected one.
    error_ratio: f64,
    /// Bounds that a rejected step of each kind leaves on the next.
    longest: f64,
    longest_log: f64,
    landing_error: f64,
    steps: u32,
    /// Recent steps that failed by rounding at the coarsest tolerance; they fade with each success.
    stalls: f64,
}

impl Pace {
    pub fn new(care: u8, precision: Precision) -> Self {
        let mut aims = Aims::new(care);
        if matches!(precision, Precision::Higher | Precision::NearPoles) {
            aims.tolerance *= 1e-6;
        }
        if precision == Precision::NearPoles {
            aims.most_steps *= 4;
        }
        Self {
            precision,
            aims,
            tolerance: aims.tolerance,
            tolerable_error: 0.3 * aims.error,
            error_ratio: 0.3,
            longest: f64::INFINITY,
            longest_log: LONGEST_LOG_STEP,
            landing_error: f64::INFINITY,
            steps: 0,
            stalls: 0.0,
        }
    }

    pub fn limit_steps(&mut self, steps: u32) {
        self.aims.most_steps = self.aims.most_steps.min(steps);
    }

    /// How many times as large an error is as the series says, which knows nothing of divisors.
    fn magnification(&self) -> f64 {
        match self.precision {
            Precision::NearPoles => self.error_ratio.max(1.0),
            _ => 1.0,
        }
    }

    pub fn allowance(&self) -> Allowance {
        Allowance {
            error: self.tolerable_error / self.error_ratio,
            negligible: 0.1 * self.tolerance / self.magnification(),
            reach: self.aims.reach,
            landing_error: self.landing_error,
            length: self.longest,
            log_length: self.longest_log,
        }
    }

    pub fn demands(&self, kind: Kind) -> Demands {
        // At t = 0, small corrections that shrink slowly may be those towards a cluster of roots.
        let strict = kind == Kind::Landing && !self.is_in_cluster();
        Demands {
            tolerance: if strict {
                self.precision.tolerances().0
            } else {
                self.tolerance
            },
            first: SLACK * self.aims.error,
            contraction: SLACK * self.aims.contraction,
            jacobian_error: self.precision.jacobian_slack() * self.tolerable_error,
        }
    }

    fn is_in_cluster(&self) -> bool {
        self.aims.tolerance == self.precision.tolerances().0
    }

    pub fn accepted(&mut self, step: &Step, corrector: &Corrector) {
        let [first, second, ..] = corrector.sizes;
        // Convergence is quadratic, so the contraction is proportional to the error. A second
        // correction below the tolerance may be rounding, and says nothing.
        let mut tolerable = (8.0 * self.tolerable_error).min(self.aims.error);
        if second > 0.1 * self.tolerance {
            tolerable = tolerable.min(self.aims.contraction * first * first / second);
        }
        self.tolerable_error = tolerable.max(self.tolerance);
        let ratio = first / (step.expected_error + f64::MIN_POSITIVE);
        let most_ratio = if self.precision == Precision::NearPoles {
            1e60
        } else {
            10.0
        };
        self.error_ratio = (self.error_ratio * ratio).sqrt().clamp(0.2, most_ratio);
        if corrector.last() < 0.01 * self.tolerance {
            self.tolerance = (0.25 * self.tolerance).max(self.aims.tolerance);
        }
        self.longest *= 2.0;
        // Steps in log t all look alike, so one that failed would soon fail again.
        self.longest_log = (1.1 * self.longest_log).min(LONGEST_LOG_STEP);
        self.stalls *= 0.8;
        self.steps += 1;
    }

    pub fn rejected(&mut self, step: &Step, corrector: &Corrector) {
        let (tiny, (finest, coarsest)) = (100.0 * self.tolerance, self.precision.tolerances());
        match step.kind {
            // Follow the path into the cluster for as far as rounding allows.
            Kind::Landing if corrector.sizes[0] < tiny && !self.is_in_cluster() => {
                (self.aims.tolerance, self.tolerance) = (finest, finest);
                self.landing_error = f64::INFINITY;
            }
            // A singular end looks the same at every scale: try again only when that changes.
            Kind::Landing => self.landing_error = 0.25 * step.expected_error,
            Kind::Logarithmic => self.longest_log = 0.5 * step.length,
            Kind::Linear | Kind::Stay => {
                self.longest = 0.5 * step.length;
                // So cautious a step fails only by rounding.
                if step.expected_error * self.magnification() < tiny
                    && (self.precision != Precision::NearPoles || corrector.sizes[0] < tiny)
                {
                    self.stalls += f64::from(self.tolerance >= 0.99 * coarsest);
                    self.tolerance = (10.0 * self.tolerance).min(coarsest);
                }
                self.tolerable_error = (0.25 * self.tolerable_error).max(self.tolerance);
            }
        }
        self.steps += 1;
    }

    /// Near the end of a path, rounding only gets worse; elsewhere it may pass.
    pub fn is_stuck(&self, near_end: bool) -> bool {
        if self.precision == Precision::DoublesFirst
            && (self.tolerance > self.aims.tolerance || self.tolerable_error <= self.tolerance)
        {
            return true;
        }
        let patience = if near_end { 1.5 } else { 12.0 };
        self.stalls > patience || self.longest < 1e-15 || self.steps > self.aims.most_steps
    }
}

//! The course of one path from t = 1 to its fate.
//!
//! The homogenizing coordinate w, relative to the largest, is the reciprocal of a point's size.

use num_complex::Complex64;

use super::corrector::{Corrector, Demands};
use super::pace::{Pace, Precision};
use super::predictor::{Forecast, Kind, Prediction, Step};
use super::trend::{Heading, Trend};

/// An error is measured relative to its coordinate, or to w, or to this: whichever is largest.
pub const LEAST_SCALE: f64 = 1e-9;

/// Below these t a path begins to show how it ends, may be called infinite, and may be called finite.
const ENDGAME_T: f64 = 1e-2;
const NEAR_END_T: f64 = 1e-3;
const AT_END_T: f64 = 1e-6;

/// Below these w a path is called infinite if it is stuck, if it is still leaving, and in any case.
const LARGE_W: f64 = 1e-8;
const FAR_W: f64 = 1e-11;
const INFINITE_W: f64 = 1e-14;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fate {
    Finite,
    Infinite,
    Lost,
}

pub struct Path {
    care: u8,
    pace: Pace,
    trend: Trend,
    /// At the last accepted point: t, |w|, the series, and the size of the last correction.
    t: f64,
    w: f64,
    forecast: Option<Forecast>,
    last_correction: f64,
    /// The step being tried.
    step: Step,
    pub corrector: Corrector,
}

impl Path {
    /// From a point that is near the path at this t.
    pub fn new(care: u8, precision: Precision, t: f64) -> Self {
        Self {
            care,
            pace: Pace::new(care, precision),
            trend: Trend::default(),
            t,
            w: 1.0,
            forecast: None,
            last_correction: 1e-2,
            step: Step::default(),
            corrector: Corrector::default(),
        }
    }

    /// The same, but given up after this many steps.
    pub fn within(mut self, steps: u32) -> Self {
        self.pace.limit_steps(steps);
        self
    }

    /// The t of the last accepted point, and the size of the last correction there, if a point was accepted.
    pub fn reached(&self) -> Option<(f64, f64)> {
        self.forecast.map(|_| (self.t, self.last_correction))
    }

    /// Whether the point is so large that it counts as infinite, if the path goes on leaving.
    pub fn is_far(&self) -> bool {
        self.w < FAR_W
    }

    /// The t below which the path is followed no further, and the correction after which only rounding is left.
    fn limits(&self) -> (f64, f64) {
        let least_t = if self.care == 0 { 1e-24 } else { 1e-60 };
        match self.pace.precision {
            Precision::OnlyDoubles => (1e-120, 2e-15),
            Precision::DoublesFirst => (1e-12, 1e-12),
            Precision::Higher => (least_t, 1e-20),
            // Only a correction far below the reciprocal of the condition shows that an end is regular.
            Precision::NearPoles => (least_t, 1e-45),
        }
    }

    /// The next t, and the prediction there. At either end the path stays, for Newton's method.
    pub fn plan(&mut self) -> (f64, Prediction) {
        let prediction = match &self.forecast {
            Some(forecast) if self.t > 0.0 => forecast.predict(&self.pace.allowance()),
            _ => Prediction::stay(),
        };
        self.step = prediction.step;
        self.corrector = Corrector::new(if self.t > 0.0 {
            self.pace.demands(self.step.kind)
        } else {
            // Polishing goes on, one correction at a time, for as long as they shrink quickly.
            Demands {
                tolerance: 0.25 * self.last_correction,
                ..Demands::default()
            }
        });
        (self.t * self.step.remaining, prediction)
    }

    /// Moves to the corrected point. `w` is the start of the homogenizing coordinate's series.
    pub fn accept(&mut self, forecast: Forecast, w: [Complex64; 3]) -> Option<Fate> {
        self.t *= self.step.remaining;
        self.w = w[0].l1_norm();
        self.forecast = Some(forecast);
        self.last_correction = self.corrector.last();
        if self.t == 0.0 {
            let error = self.last_correction;
            return (error < self.limits().1 || self.w < INFINITE_W)
                .then(|| self.fate_at_zero(error));
        }
        if self.step.kind != Kind::Stay {
            self.pace.accepted(&self.step, &self.corrector);
        }
        if self.t < ENDGAME_T {
            self.trend.observe(w);
        }
        if self.is_far() && self.trend.is_leaving() {
            return Some(Fate::Infinite);
        }
        (!forecast.is_finite() || self.is_stuck()).then(|| self.fate_when_stuck())
    }

    /// Stays at the last accepted point.
    pub fn reject(&mut self) -> Option<Fate> {
        if self.t == 0.0 {
            self.last_correction = self.corrector.last().min(self.last_correction);
            return Some(self.fate_at_zero(self.last_correction));
        }
        self.pace.rejected(&self.step, &self.corrector);
        self.is_stuck().then(|| self.fate_when_stuck())
    }

    fn is_stuck(&self) -> bool {
        self.t < self.limits().0 || self.pace.is_stuck(self.t < NEAR_END_T)
    }

    /// The end is finite if w stands well clear of its own error.
    fn fate_at_zero(&self, error: f64) -> Fate {
        if self.w > INFINITE_W.max(1e3 * error * self.w.max(LEAST_SCALE)) {
            Fate::Finite
        } else {
            Fate::Infinite
        }
    }

    /// Rounding stops most paths to a singular end short of t = 0.
    fn fate_when_stuck(&self) -> Fate {
        match self.trend.heading() {
            _ if self.t >= NEAR_END_T => Fate::Lost,
            Heading::Infinite => Fate::Infinite,
            Heading::Finite if self.t < AT_END_T && self.w > FAR_W => Fate::Finite,
            _ if self.w < LARGE_W => Fate::Infinite,
            _ => Fate::Lost,
        }
    }
}

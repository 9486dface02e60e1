//! The arithmetic of several paths that step together: Newton's method and Taylor series of
//! H = (1 - t) F + t G.
//!
//! A point is projective. Each step works in the chart where its largest coordinate is 1, so a path
//! that passes through or ends near infinity is like any other.

use num_complex::Complex64;

use super::tape::Tape;
use crate::propose::homotopy::arithmetic::lanes::{Complexes, Mask, Reals};
use crate::propose::homotopy::arithmetic::lu::Lu;
use crate::propose::homotopy::tracking::path::LEAST_SCALE;
use crate::propose::homotopy::tracking::predictor::{ORDER, Outlook, Weights};
use crate::propose::homotopy::tracking::tracker::Stepper;

/// A sparse homotopy has solutions at infinity all along, and a path beside them is told from them only by its smallest
/// coordinates. So until about this t, each error is relative to its own coordinate alone.
const SPARSE_UNTIL_T: f64 = 1e-8;

/// The constant factors of one row of F and of G.
pub struct Factors {
    pub target: f64,
    pub start: Complex64,
}

pub struct Bundle<'a> {
    tape: &'a Tape,
    factors: &'a [Factors],
    is_sparse: bool,
    /// The t at which the corrector works.
    t: Reals,
    /// The tape's registers for each order. The variables of order 0 are the corrector's point.
    registers: [Vec<Complexes>; ORDER + 1],
    /// Scratch for a gradient or a series.
    change: Vec<Complexes>,
    /// Newton's next correction, to subtract from the point.
    correction: Vec<Complexes>,
    /// For each coordinate, the lanes in which it is fixed at 1.
    fixed: Vec<Mask>,
    /// For each coordinate, the size that its errors are relative to, and the reciprocal.
    scales: Vec<(Reals, Reals)>,
    lu: Lu<Complexes>,
    /// Each coordinate's series at the last accepted point, in u where t falls to t (1 - u).
    series: Vec<[Complexes; ORDER + 1]>,
}

impl<'a> Bundle<'a> {
    pub fn new(tape: &'a Tape, factors: &'a [Factors], is_sparse: bool) -> Self {
        let n = factors.len();
        let zeros = |length| vec![Complexes::ZERO; length];
        Self {
            tape,
            factors,
            is_sparse,
            t: Reals::default(),
            registers: std::array::from_fn(|order| match order {
                0 => zeros(tape.registers()),
                _ => zeros(tape.value_registers()),
            }),
            change: zeros(tape.value_registers()),
            correction: zeros(n + 1),
            fixed: vec![Mask::default(); n + 1],
            scales: vec![Default::default(); n + 1],
            lu: Lu::new(n),
            series: vec![Default::default(); n + 1],
        }
    }

    /// H and its Jacobian in the chart: w's column takes the place of the fixed coordinate's.
    #[inline(always)]
    fn linearize(&mut self) {
        let (n, registers) = (self.factors.len(), &self.registers[0][..]);
        for (i, (row, factors)) in self.tape.rows.iter().zip(self.factors).enumerate() {
            let of_target = (Reals::splat(1.0) - self.t) * factors.target;
            let of_start = Complexes::splat(factors.start) * self.t;
            self.correction[i] =
                registers[row.target] * of_target + registers[row.start] * of_start;
            let gradient = &mut self.change[..=n];
            for (derivative, &source) in gradient.iter_mut().zip(&row.gradient) {
                *derivative = registers[source] * of_target;
            }
            for partial in &row.start_gradient {
                let mut factor = of_start * partial.multiple;
                if let Some(phase) = partial.phase {
                    factor = factor * Complexes::splat(phase);
                }
                gradient[partial.variable] += registers[partial.register] * factor;
            }
            let by_w = gradient[n];
            let mut size = by_w.size() * self.scales[n].0;
            let entries = self.lu.matrix[i * n..][..n].iter_mut().zip(&*gradient);
            for ((entry, derivative), (fixed, scales)) in
                entries.zip(self.fixed.iter().zip(&self.scales))
            {
                size = (derivative.size() * scales.0).max(size);
                *entry = by_w.or_else(fixed, *derivative);
            }
            self.lu.row_weights[i] = Reals::splat(1.0) / size;
        }
    }
}

impl Stepper for Bundle<'_> {
    /// An affine point.
    type Start = Vec<Complex64>;
    type Point = Vec<Complex64>;

    fn place(&mut self, lane: usize, point: &Self::Start) {
        for (series, &coordinate) in self
            .series
            .iter_mut()
            .zip(point.iter().chain([&Complex64::ONE]))
        {
            series.iter_mut().for_each(|c| c.set(lane, Complex64::ZERO));
            series[0].set(lane, coordinate);
        }
    }

    fn point(&self, lane: usize) -> Vec<Complex64> {
        self.series.iter().map(|c| c[0].get(lane)).collect()
    }

    /// It also chooses the chart and the scales.
    #[inline(always)]
    fn predict(&mut self, t: Reals, weights: &Weights) {
        self.t = t;
        let point = &mut self.registers[0][..self.series.len()];
        let (mut largest, mut size, mut chart) = Default::default();
        for (j, (x, series)) in point.iter_mut().zip(&self.series).enumerate() {
            let mut sum = Complexes::ZERO;
            for (c, weight) in series.iter().zip(weights) {
                sum += *c * *weight;
            }
            *x = sum;
            let larger = Mask::greater(sum.norm_squared(), size);
            size = sum.norm_squared().max(size);
            largest = sum.or_else(&larger, largest);
            chart = Reals::splat(j as f64).or_else(&larger, chart);
        }
        let inverse = largest.reciprocal();
        for (j, (x, fixed)) in point.iter_mut().zip(&mut self.fixed).enumerate() {
            *fixed = Mask::equal(chart, j as f64);
            *x = Complexes::ONE.or_else(fixed, *x * inverse);
        }
        let mut least = point[point.len() - 1].size().max(Reals::splat(LEAST_SCALE));
        if self.is_sparse {
            let ratio = (t * SPARSE_UNTIL_T.recip()).max(Reals::splat(1.0));
            let factor = ratio * ratio * (ratio * ratio);
            least = least / factor;
        }
        for (x, scales) in point.iter().zip(&mut self.scales) {
            let scale = x.size().max(least);
            *scales = (scale, Reals::splat(1.0) / scale);
        }
    }

    #[inline(always)]
    fn newton(&mut self) -> Reals {
        self.tape.evaluate(&mut self.registers[0]);
        self.linearize();
        self.lu.factor();
        solve_in_chart(&self.lu, &self.fixed, &mut self.correction);
        let mut size = Reals::default();
        for (c, scales) in self.correction.iter().zip(&self.scales) {
            size = size + (*c * scales.1).norm_squared();
        }
        size
    }

    #[inline(always)]
    fn correct(&mut self, lanes: &Mask) {
        for (x, c) in self.registers[0].iter_mut().zip(&self.correction) {
            *x = (*x - *c).or_else(lanes, *x);
        }
    }

    #[inline(always)]
    fn accept(&mut self, lanes: &Mask) -> Outlook {
        let n = self.factors.len();
        for k in 1..=ORDER {
            let (lower, higher) = self.registers.split_at_mut(k);
            let (last, next) = (&lower[k - 1][..], &mut higher[0][..]);
            if k == 1 {
                next.fill(Complexes::ZERO);
            } else {
                self.tape.extend_series(lower, next);
            }
            // Minus the coefficient of u^k in (1 - t + t u) F + (t - t u) G.
            for (i, (row, factors)) in self.tape.rows.iter().zip(self.factors).enumerate() {
                let target =
                    next[row.target] * (self.t - Reals::splat(1.0)) - last[row.target] * self.t;
                let start = (last[row.start] - next[row.start]) * self.t;
                self.change[i] = target * factors.target + start * Complexes::splat(factors.start);
            }
            solve_in_chart(&self.lu, &self.fixed, &mut self.change[..=n]);
            for (series, c) in self.series.iter_mut().zip(&self.change) {
                series[k] = c.or_else(lanes, series[k]);
            }
            if k < ORDER {
                self.tape.differentiate(&lower[0], &mut self.change);
                for (coefficient, c) in next.iter_mut().zip(&self.change) {
                    *coefficient += *c;
                }
            }
        }
        let mut outlook = Outlook::default();
        for (j, series) in self.series.iter_mut().enumerate() {
            series[0] = (self.registers[0][j] - self.correction[j]).or_else(lanes, series[0]);
            outlook.add_coordinate(series, self.scales[j].1);
        }
        outlook.w = [self.series[n][0], self.series[n][1], self.series[n][2]];
        outlook
    }
}

/// Solves for the first n entries of `b`, and moves w's part from the fixed coordinate to the last.
#[inline(always)]
fn solve_in_chart(lu: &Lu<Complexes>, fixed: &[Mask], b: &mut [Complexes]) {
    let (solution, last) = b.split_at_mut(b.len() - 1);
    lu.solve(solution);
    let mut w = Complexes::ZERO;
    for (x, fixed) in solution.iter_mut().zip(fixed) {
        w = x.or_else(fixed, w);
        *x = Complexes::ZERO.or_else(fixed, *x);
    }
    last[0] = w;
}

//! Foreseeing that Newton's method would only creep towards a singular root.
//!
//! Towards a root of order m each step is 1 - 1/m times the last. So it is towards a cluster of regular
//! roots, until the point is as near as the cluster is wide, and stopping early would lose those roots.
//! Instead the probe leaps ahead, by nearly m times a step, to where many plain steps would lead. Only if
//! the creeping goes on after every leap, down to the depth of the last step allowed, is the candidate
//! given up. Anything else leaves it to the plain steps.

use std::collections::HashMap;

use rug::{Assign, Float};

use super::multiprecision::{Limits, MAX_STEPS};
use super::registers::Registers;
use crate::trusted::number::{Magnitude, Point, Wide};
use crate::trusted::system::Program;

/// The most plain steps and leaps, and the most leaps that may miss.
const MAX_MOVES: usize = 24;
const MAX_MISSES: usize = 4;

const MAX_ORDER: f64 = 12.0;

/// The bits by which a step may differ from the one that is expected.
const TOLERANCE: f64 = 4.0;

/// A leap from the distance h errs by about h^2, so it aims this many bits short of that.
const SHORT_OF_SQUARE: f64 = 7.0;

/// With fewer bits allowed, plain steps soon end at the limit.
const LEAST_LIMIT: i64 = 1024;

/// A point, Newton's step from it, and how many bits that step is shorter than 1 + |x|.
struct Place {
    x: Vec<Wide>,
    step: Vec<Wide>,
    depth: f64,
}

#[derive(Clone)]
pub struct Probe<'a> {
    program: &'a Program,
    /// By their number of limbs.
    registers: HashMap<u32, Registers>,
}

/// The logarithm to base 2, by arithmetic that is the same on every platform.
fn log2(value: Magnitude) -> f64 {
    value.pow_upper(64).approx_log2() / 64.0
}

/// F is about h^m at the distance h, and a step must be as accurate as the leap from it is long.
fn bits_for(order: f64, depth: f64, goal: Option<f64>) -> f64 {
    order * depth + goal.map_or(depth, |goal| depth.min(goal - depth)) + 24.0
}

impl<'a> Probe<'a> {
    pub fn new(program: &'a Program) -> Self {
        Self {
            program,
            registers: HashMap::new(),
        }
    }

    /// The place at `x` less `factor` times `step`, computed with at least this many bits.
    fn place(
        &mut self,
        (x, step): (&[Wide], &[Wide]),
        factor: &Float,
        bits: f64,
        scale: f64,
    ) -> Option<Place> {
        let limbs = Some((bits.max(64.0) / 64.0) as u32 + 1).filter(|&limbs| limbs < 64)?;
        let registers = self
            .registers
            .entry(limbs)
            .or_insert_with(|| Registers::new(self.program, 64 * limbs - 1));
        for (register, (x, step)) in registers.values.iter_mut().zip(x.iter().zip(step)) {
            register.re.assign(&x.re - &step.re * factor);
            register.im.assign(&x.im - &step.im * factor);
        }
        let step = registers.step(self.program)?;
        let square: Magnitude = step.iter().map(Wide::norm_squared_upper).sum();
        let depth = (!square.is_zero()).then(|| scale - log2(square) / 2.0)?;
        Some(Place {
            x: registers.values[..x.len()].to_vec(),
            step,
            depth,
        })
    }

    /// `Some` only if Newton's method from `start` is seen to creep for all of its steps. `beta` is the
    /// true length of the first, which shows whether rounding has moved the start out of a cluster.
    pub fn creeps(&mut self, start: &Point, beta: Magnitude, limits: Limits) -> Option<()> {
        let (scale, one) = (
            log2(start.norm_upper().add_upper(Magnitude::ONE)),
            Float::with_val(64, 1),
        );
        let precision = start.bits() + 64;
        let x: Vec<Wide> = start
            .to_exact()
            .iter()
            .map(|z| Wide::from_exact(z, precision))
            .collect();
        let mut last = self.place((&x, &x), &Float::new(64), bits_for(2.0, 40.0, None), scale)?;
        let is_resolved = !beta.is_zero() && (scale - log2(beta) - last.depth).abs() < 0.01;
        if !is_resolved
            || limits.bits < LEAST_LIMIT
            || scale - last.depth + 5.0 > log2(limits.distance)
        {
            return None;
        }
        let (mut order, mut goal, mut misses, mut has_leapt) = (2.0, None, 0, false);
        let mut gains = Vec::new();
        for _ in 0..MAX_MOVES {
            let here = self.place(
                (&last.x, &last.step),
                &one,
                bits_for(order, last.depth, goal),
                scale,
            )?;
            let gain = here.depth - last.depth;
            if gain < -TOLERANCE || gain > if has_leapt { 1.0 } else { 3.0 } * TOLERANCE {
                return None;
            }
            if !has_leapt {
                // Steps can swing about their trend.
                gains.push(gain);
                let gain = match gains[..] {
                    [.., earlier, _] if (gain - earlier).abs() > 1.0 => (gain + earlier) / 2.0,
                    _ => gain,
                };
                // The gain of a step is log2(m / (m - 1)), which is about 1.44 / (m - 1/2).
                order = (1.44 / gain + 0.5).round().max(2.0);
                if !(0.0..2.0).contains(&gain) || order > MAX_ORDER {
                    (last, order) = (here, 2.0);
                    continue;
                }
            }
            // The order can fall further down, and order 2 gains the most: one bit a step.
            let deepest = here.depth + MAX_STEPS as f64 + TOLERANCE;
            let goal = if has_leapt {
                *goal.get_or_insert(deepest)
            } else {
                *goal.insert(deepest)
            };
            if has_leapt && here.depth > goal - TOLERANCE {
                return Some(());
            }
            let bits = (here.depth - SHORT_OF_SQUARE)
                .min(goal - here.depth)
                .ceil()
                .max(2.0 * TOLERANCE);
            let factor =
                (Float::with_val(bits as u32 + 64, 1) - (one.clone() >> bits as u32)) * order;
            let expected = here.depth + bits;
            match self.place(
                (&here.x, &here.step),
                &factor,
                bits_for(order, expected, Some(goal)),
                scale,
            ) {
                Some(landing) if (landing.depth - expected).abs() <= TOLERANCE => {
                    (last, has_leapt) = (landing, true)
                }
                _ if misses == MAX_MISSES => return None,
                _ => (last, misses) = (here, misses + 1),
            }
        }
        None
    }
}

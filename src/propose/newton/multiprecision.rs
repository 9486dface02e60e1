//! Newton's method in MPFR, for candidates that need more than doubles.

use rug::Assign;

use super::Estimator;
use super::chord::Steps;
use super::registers::Registers;
use crate::propose::numeric::Approx;
use crate::trusted::number::{Magnitude, Point, Wide};

/// Newton's method gains a bit a step towards a cluster or a singular root; this ends the attempt.
pub(super) const MAX_STEPS: usize = 100;

/// How far an uncertified candidate may be refined.
#[derive(Clone, Copy)]
pub struct Limits {
    /// The significant bits of the point.
    pub bits: i64,
    /// The distance from the candidate.
    pub distance: Magnitude,
}

/// Why Newton's method proposed nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stall {
    TooFar,
    Precision,
    NoConvergence,
}

#[derive(Clone)]
pub struct WideNewton<'a> {
    estimator: Estimator<'a>,
    /// Registers for the lowest precisions, by number of limbs.
    spare: [Option<Registers>; 6],
}

impl<'a> WideNewton<'a> {
    pub fn new(estimator: Estimator<'a>) -> Self {
        Self {
            estimator,
            spare: Default::default(),
        }
    }

    /// What each register would hold if nothing cancelled, at a point with coordinates of these sizes.
    fn sizes(&self, x: impl Iterator<Item = Magnitude>) -> Vec<Magnitude> {
        let program = &self.estimator.system.program;
        let constants = program
            .constants
            .iter()
            .map(|c| Magnitude::rational_upper(&c.re).max(Magnitude::rational_upper(&c.im)));
        program.sizes(x.chain(constants))
    }

    /// The precision at which intervals resolve this point's last place, however the terms cancel. `caution` adds twice that
    /// many bits.
    pub fn interval_precision(&self, point: &Point, caution: i64) -> Option<u32> {
        let x = point
            .to_exact()
            .into_iter()
            .map(|z| Magnitude::rational_upper(&z.modulus_upper()));
        let largest = self
            .sizes(x)
            .into_iter()
            .fold(Magnitude::ONE, Magnitude::max);
        u32::try_from(i64::from(point.bits()) + largest.bits_upper() + 64 + 2 * caution).ok()
    }

    /// J^-1 at a point, row by row, unless J is singular at this precision.
    pub fn inverse(&self, point: &Point, precision: u32) -> Option<Vec<Wide>> {
        let program = &self.estimator.system.program;
        let mut registers = Registers::new(program, precision);
        registers.load(point, false);
        registers.inverse(program)
    }

    /// The chord method: only F is evaluated in MPFR, and each step uses one `inverse` in hardware.
    /// Starts from `start`, or its real part, and gives a point on the grid with `places` binary
    /// places and `bits` significant ones. `None` unless every step shrinks quickly.
    pub fn chord<T: Approx>(
        &mut self,
        start: &Point,
        real: bool,
        inverse: &[T],
        places: i64,
        bits: i64,
    ) -> Option<Point> {
        let (program, n) = (&self.estimator.system.program, start.dimension());
        let limbs = usize::try_from(bits.max(64) + 32).ok()?.div_ceil(64);
        let mut steps = Steps::new(inverse, places)?;
        // One bit short of whole limbs is MPFR's fast case.
        let registers = self
            .spare
            .get_mut(limbs)?
            .get_or_insert_with(|| Registers::new(program, 64 * limbs as u32 - 1));
        registers.load(start, real);
        loop {
            registers.run(program, program.value_steps);
            let value = |&value: &u32| T::from_wide(&registers.values[value as usize]);
            let values: Vec<T> = program.values.iter().map(value).collect();
            let subtract = |k: usize, step: T| {
                let high = step.to_complex();
                for part in [high, step.minus(T::from_complex(high)).to_complex()] {
                    registers.values[k].re -= part.re;
                    registers.values[k].im -= part.im;
                }
            };
            if steps.take(&values, subtract)? {
                return registers.rounded(n, places);
            }
        }
    }

    /// Full Newton steps from `start` to a point on the grid that its gamma needs, with at least
    /// `places` binary places. `caution` adds that many bits to the point and to the arithmetic.
    pub fn converge(
        &self,
        start: &Point,
        places: i64,
        caution: i64,
        limits: Option<Limits>,
    ) -> Result<Point, Stall> {
        if self.estimator.system.has_functions() {
            return super::functions::converge(&self.estimator, start, (places, caution), limits);
        }
        let (program, n) = (&self.estimator.system.program, start.dimension());
        let ceiling = limits.map_or(1 << 26, |limits| 4 * limits.bits + 1024);
        let mut precision = (i64::from(start.bits()) + 64).clamp(128, ceiling);
        let mut majorant = self.estimator.majorant();
        let mut moved = vec![Wide::zero(64); n];
        let mut registers = Registers::new(program, precision as u32);
        registers.load(start, false);
        for steps in 0..MAX_STEPS {
            let (inverse, gamma, wanted) = loop {
                let mut needed = 2 * precision;
                if let Some(inverse) = registers.inverse(program) {
                    let x_squared: Magnitude = registers.values[..n]
                        .iter()
                        .map(Wide::norm_squared_upper)
                        .sum();
                    let column = |j: usize| {
                        inverse[j..]
                            .iter()
                            .step_by(n)
                            .map(Wide::norm_squared_upper)
                            .sum()
                    };
                    let sizes = registers
                        .values
                        .iter()
                        .map(|z| z.norm_squared_upper().sqrt_upper());
                    let gamma = self.estimator.gamma(
                        x_squared,
                        (0..n).map(column),
                        majorant.as_mut(),
                        sizes,
                    );
                    let (gamma, norm) = (gamma.ok_or(Stall::Precision)?, x_squared.sqrt_upper());
                    let (least, whole) = (
                        self.estimator.places(gamma, norm),
                        Estimator::whole_bits(gamma, norm),
                    );
                    let mut wanted = least.max(places) + caution;
                    if let Some(limits) = limits {
                        wanted = wanted.min(limits.bits - whole);
                        if wanted < gamma.bits_upper() + 4 {
                            return Err(Stall::Precision);
                        }
                    }
                    // Evaluation loses about as many bits as the condition number has.
                    needed =
                        wanted + whole + (gamma.bits_upper() + whole.max(0)).max(0) + 32 + caution;
                    // And terms that cancel as written leave their rounding errors behind.
                    let sizes = self.sizes(registers.values[..n].iter().map(Wide::modulus_upper));
                    let noise = |rows: &[u32], width: usize| {
                        let row = |j: usize| {
                            rows[j * width..][..width]
                                .iter()
                                .map(|&r| sizes[r as usize])
                                .sum::<Magnitude>()
                        };
                        (0..n)
                            .map(|j| row(j).mul_upper(Magnitude::sqrt_upper(column(j))))
                            .sum::<Magnitude>()
                            .bits_upper()
                    };
                    needed = needed
                        .max(wanted + noise(&program.values, 1) + 32)
                        .max(noise(&program.jacobian, n) + 32);
                    if needed <= precision {
                        break (inverse, gamma, wanted);
                    }
                }
                if precision == ceiling {
                    return Err(Stall::Precision);
                }
                precision = (needed + 64).min(ceiling);
                let old =
                    std::mem::replace(&mut registers, Registers::new(program, precision as u32));
                for (x, old) in registers.values.iter_mut().zip(&old.values[..n]) {
                    x.re.assign(&old.re);
                    x.im.assign(&old.im);
                }
                if steps == 0 {
                    registers.load(start, false);
                }
            };

            let values: Vec<Wide> = program
                .values
                .iter()
                .map(|&value| registers.values[value as usize].clone())
                .collect();
            let mut step_squared = Magnitude::ZERO;
            for ((x, moved), row) in registers
                .values
                .iter_mut()
                .zip(&mut moved)
                .zip(inverse.chunks_exact(n))
            {
                let mut step = Wide::zero(precision as u32);
                row.iter().zip(&values).for_each(|(entry, value)| {
                    step.add_product(entry, value, &mut registers.scratch)
                });
                if !step.is_finite() {
                    return Err(Stall::TooFar);
                }
                step_squared = step_squared.add_upper(step.norm_squared_upper());
                for target in [x, moved] {
                    target.re -= &step.re;
                    target.im -= &step.im;
                }
            }
            let distance = moved
                .iter()
                .map(Wide::norm_squared_upper)
                .sum::<Magnitude>()
                .sqrt_upper();
            if limits.is_some_and(|limits| distance > limits.distance) {
                return Err(Stall::TooFar);
            }
            if gamma.mul_upper(step_squared).shifted(wanted + 2) < Magnitude::ONE {
                return registers.rounded(n, wanted).ok_or(Stall::Precision);
            }
        }
        Err(Stall::NoConvergence)
    }
}

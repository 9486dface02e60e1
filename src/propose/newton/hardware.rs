//! Newton's method in doubles, which is all that most candidates need, and in double-doubles.

use std::convert::identity;

use num_complex::Complex64;

use super::Estimator;
use super::chord::Steps;
use crate::propose::numeric::{Approx, Evaluator};
use crate::trusted::number::{Magnitude, Point, Scalar, Twofold, fused, power_of_two};
use crate::trusted::system::Majorant;

const MAX_STEPS: usize = 8;

/// The most steps that creeping is watched for, and the fewest that must each be the shortest so far.
const MOST_CREEPING: usize = 32;
const LEAST_CREEPING: usize = 8;

/// Imaginary parts below this fraction of the norm are first tried as noise.
const NOISE: f64 = 1e-8;

/// A candidate after Newton's method.
#[derive(Clone, Default)]
pub struct Polished<T = Complex64> {
    pub x: Vec<T>,
    /// An approximate inverse of J near `x`, row by row.
    pub inverse: Vec<T>,
    pub norm: f64,
    /// The norm of the imaginary parts that were dropped as noise.
    pub dropped: f64,
    /// The distance from the candidate to `x`.
    pub moved: f64,
    /// Whether the steps shrank as they do near a regular root.
    pub is_converging: bool,
}

impl Polished {
    /// `x` on the grid with this many binary places, if doubles are accurate enough for it.
    pub fn rounded(&self, places: i64) -> Option<Point> {
        let scale = (places.abs() < 900).then(|| power_of_two(places))?;
        // Adding and subtracting this rounds to an integer.
        let (rounder, step) = (1.5 * power_of_two(52), scale.recip());
        let round = |part: f64| ((part * scale + rounder) - rounder) * step;
        (self.norm * scale < power_of_two(50)).then(|| {
            Point::new(
                self.x
                    .iter()
                    .flat_map(|z| [z.re, z.im])
                    .map(|part| Scalar::Double(round(part)))
                    .collect(),
            )
        })
    }
}

fn on_grid(x: &[Twofold], places: i64) -> Option<Point> {
    let parts: Option<Vec<[Scalar; 2]>> = x.iter().map(|z| z.rounded(places)).collect();
    Some(Point::new(parts?.into_flattened()))
}

impl Polished<Twofold> {
    /// `x` on the grid with this many binary places.
    pub fn rounded(&self, places: i64) -> Option<Point> {
        on_grid(&self.x, places)
    }
}

#[derive(Clone)]
struct Buffers<'a, T> {
    evaluator: Evaluator<'a, T>,
    majorant: Option<Majorant<'a, f64>>,
    start: Vec<T>,
    values: Vec<T>,
    columns: Vec<f64>,
}

#[derive(Clone)]
pub struct HardwareNewton<'a> {
    estimator: Estimator<'a>,
    real: Option<Buffers<'a, f64>>,
    complex: Buffers<'a, Complex64>,
    twofolds: Option<Buffers<'a, Twofold>>,
}

impl<'a> HardwareNewton<'a> {
    pub fn new(estimator: Estimator<'a>) -> Self {
        let has_real_constants = estimator.system.program.has_real_constants();
        Self {
            real: has_real_constants.then(|| Buffers::new(&estimator)),
            complex: Buffers::new(&estimator),
            twofolds: None,
            estimator,
        }
    }

    /// Runs Newton's method in doubles from `start` until it has about `bits` correct bits, or what gamma
    /// needs, or stops gaining. Returns the estimate of gamma, or `None` if doubles break down.
    pub fn polish(&mut self, start: &Point, bits: i64, out: &mut Polished) -> Option<Magnitude> {
        out.x.clear();
        out.x.extend(start.approx());
        let imaginary: f64 = out.x.iter().map(|z| z.im * z.im).sum();
        let whole: f64 = out.x.iter().map(Complex64::norm_sqr).sum();
        match &mut self.real {
            Some(real) if imaginary <= NOISE * NOISE * whole => {
                out.dropped = imaginary.sqrt();
                real.polish(
                    &self.estimator,
                    bits,
                    1e-22,
                    out,
                    f64::from_complex,
                    f64::to_complex,
                )
            }
            _ => {
                out.dropped = 0.0;
                self.complex
                    .polish(&self.estimator, bits, 1e-22, out, identity, identity)
            }
        }
    }

    /// The same in double-doubles, from the candidate's own digits.
    pub fn polish_twofolds(
        &mut self,
        start: &Point,
        out: &mut Polished<Twofold>,
    ) -> Option<Magnitude> {
        out.x.clear();
        out.x.extend(
            start
                .parts()
                .chunks_exact(2)
                .map(|z| Twofold::new(&z[0], &z[1])),
        );
        let buffers = self
            .twofolds
            .get_or_insert_with(|| Buffers::new(&self.estimator));
        buffers.polish(&self.estimator, 0, 1e-54, out, identity, identity)
    }

    /// Whether Newton's steps in double-doubles go on shrinking, but never fast, for as far as they are watched or
    /// until rounding stops them. A cluster of regular roots that is narrower than that looks the same.
    pub fn creeps(&mut self, start: &Point) -> bool {
        let buffers = self
            .twofolds
            .get_or_insert_with(|| Buffers::new(&self.estimator));
        buffers.evaluator.load(start.parts(), false);
        let (mut shortest, mut records, mut last_record) = (f64::INFINITY, 0, 0);
        for count in 0..MOST_CREEPING {
            let (step_squared, _) = fused(
                #[inline(always)]
                || buffers.step(),
            );
            // The first two can swing.
            if count > 1 && step_squared < shortest * 1e-4 {
                return false;
            } else if step_squared < shortest {
                (shortest, records, last_record) = (step_squared, records + 1, count);
            } else if count > last_record + 6 {
                break;
            }
        }
        records >= LEAST_CREEPING
    }

    /// The chord method: only F is evaluated in double-doubles, and each step uses one `inverse` in doubles.
    /// Starts from `start`, or its real part, and gives a point on the grid with `places` binary places.
    pub fn chord(
        &mut self,
        start: &Point,
        real: bool,
        inverse: &[Complex64],
        places: i64,
    ) -> Option<Point> {
        let evaluator = &mut self
            .twofolds
            .get_or_insert_with(|| Buffers::new(&self.estimator))
            .evaluator;
        evaluator.load(start.parts(), real);
        let mut steps = Steps::new(inverse, places)?;
        loop {
            evaluator.run(self.estimator.system.program.value_steps);
            let values: Vec<Complex64> = evaluator.values().map(Twofold::to_complex).collect();
            let x = evaluator.x();
            if steps.take(&values, |k, step| x[k] = x[k].minus(step.into()))? {
                return on_grid(x, places);
            }
        }
    }
}

impl<'a, T: Approx> Buffers<'a, T> {
    fn new(estimator: &Estimator<'a>) -> Self {
        Self {
            evaluator: Evaluator::new(&estimator.system.program),
            majorant: estimator.majorant(),
            start: Vec::new(),
            values: Vec::new(),
            columns: vec![0.0; estimator.system.dimension()],
        }
    }

    /// Takes one step, and returns the squares of its length and of the new point's.
    #[inline(always)]
    fn step(&mut self) -> (f64, f64) {
        let Self {
            evaluator,
            values,
            columns,
            ..
        } = self;
        evaluator.linearize(self.majorant.is_some());
        values.clear();
        values.extend(
            evaluator
                .values()
                .zip(&evaluator.scales)
                .map(|(value, &scale)| value.scaled(scale)),
        );
        columns.fill(0.0);
        let (mut step_squared, mut x_squared) = (0.0, 0.0);
        for (x, row) in evaluator
            .registers
            .iter_mut()
            .zip(evaluator.matrix.chunks_exact(columns.len()))
        {
            let mut step = T::default();
            for ((&entry, &value), column) in row.iter().zip(&*values).zip(&mut *columns) {
                step = step.plus(entry.times(value));
                *column += entry.norm_squared();
            }
            *x = x.minus(step);
            step_squared += step.norm_squared();
            x_squared += x.norm_squared();
        }
        (step_squared, x_squared)
    }

    fn gamma(&mut self, estimator: &Estimator, x_squared: f64) -> Option<Magnitude> {
        let column = |(&column, &scale): (&f64, &f64)| {
            Magnitude::new(column, 2 * Magnitude::new(scale, 0).parts().1)
        };
        let columns = self.columns.iter().zip(&self.evaluator.scales).map(column);
        let size = |z: &T| {
            let (re, im) = (z.to_complex().re.abs(), z.to_complex().im.abs());
            re.max(im) + 0.4 * re.min(im)
        };
        let sizes = self.evaluator.registers.iter().map(size);
        estimator.gamma(
            Magnitude::new(x_squared, 0),
            columns,
            self.majorant.as_mut(),
            sizes,
        )
    }

    /// Polishes `out.x`. A step whose square is below `noise` times the point's is the last.
    fn polish<U: Copy>(
        &mut self,
        estimator: &Estimator,
        bits: i64,
        noise: f64,
        out: &mut Polished<U>,
        narrow: impl Fn(U) -> T,
        widen: impl Fn(T) -> U,
    ) -> Option<Magnitude> {
        self.start.clear();
        self.start.extend(out.x.iter().copied().map(narrow));
        self.evaluator.x().copy_from_slice(&self.start);
        let (mut previous, mut gamma) = (f64::INFINITY, Magnitude::ONE);
        out.is_converging = false;
        for _ in 0..MAX_STEPS {
            let (step_squared, x_squared) = fused(
                #[inline(always)]
                || self.step(),
            );
            Magnitude::finite(step_squared + x_squared + self.columns.iter().sum::<f64>())?;
            gamma = self.gamma(estimator, x_squared)?;
            out.norm = x_squared.sqrt();

            // The error left by a step is about gamma times its square.
            let norm = Magnitude::new(out.norm, 0);
            let places = estimator
                .places(gamma, norm)
                .max(bits - Estimator::whole_bits(gamma, norm));
            let converged = gamma.mul_upper(Magnitude::new(step_squared, places)) < Magnitude::ONE;
            out.is_converging |=
                converged || previous.is_finite() && step_squared < previous * 1e-4;
            if converged || step_squared < noise * x_squared || step_squared > previous / 4.0 {
                break;
            }
            previous = step_squared;
        }
        let moves = self
            .evaluator
            .x()
            .iter()
            .zip(&self.start)
            .map(|(x, start)| x.minus(*start).norm_squared());
        out.moved = (moves.sum::<f64>() + out.dropped * out.dropped).sqrt();
        out.x.clear();
        out.x.extend(self.evaluator.x().iter().copied().map(&widen));
        out.inverse.clear();
        self.evaluator
            .inverse()
            .for_each(|entry| out.inverse.push(widen(entry)));
        Magnitude::finite(out.moved).and(Some(gamma))
    }
}

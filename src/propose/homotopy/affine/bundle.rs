//! Newton's method and Taylor series for a path in each lane, in affine coordinates and in any precision.

use num_complex::Complex64;

use super::code::Code;
use super::{Departure, Follower, Root};
use crate::propose::homotopy::arithmetic::Number;
use crate::propose::homotopy::arithmetic::lanes::{Complexes, Mask, Reals};
use crate::propose::homotopy::arithmetic::lu::Lu;
use crate::propose::homotopy::arithmetic::simd::Instructions;
use crate::propose::homotopy::tracking::pace::Precision;
use crate::propose::homotopy::tracking::path::LEAST_SCALE;
use crate::propose::homotopy::tracking::predictor::{ORDER, Outlook, Weights};
use crate::propose::homotopy::tracking::tracker::Stepper;

/// Where a path has stopped.
#[derive(Default)]
pub struct Stop {
    pub point: Root,
    /// About how far a relative change of the equations moves the point, as a multiple of that change.
    pub condition: f64,
}

pub struct Bundle<'a, N: Number> {
    code: &'a Code,
    instructions: Instructions,
    constants: Vec<N::Constant>,
    /// The usual size of each coordinate.
    usual: &'a [f64],
    /// An error is relative to its coordinate, or to this part of the usual size, whichever is larger.
    floor: f64,
    /// At t = 0 the equations are evaluated this far from the point, relative to its scales, and the correction allows for
    /// that. Equations that round to zero all around a root would otherwise make any point there look exact.
    nudge: f64,
    nudges: Vec<N>,
    /// Whether the size of a correction includes what it does to each divisor.
    watches_poles: bool,
    registers: Vec<N>,
    /// Newton's next correction, to subtract from the point.
    correction: Vec<N>,
    change: Vec<N>,
    /// For each coordinate, the size that its errors are relative to, and the reciprocal.
    scales: Vec<(Reals, Reals)>,
    row_sizes: Vec<Reals>,
    lu: Lu<N>,
    /// Each coordinate's series at the last accepted point, in u where t falls to t (1 - u).
    series: Vec<[N; ORDER + 1]>,
}

impl<'a, N: Number> Bundle<'a, N> {
    pub fn new(follower: &'a Follower, care: u8, precision: Precision, nudge: f64) -> Self {
        let watches_poles = precision == Precision::NearPoles;
        let Follower {
            code,
            usual,
            instructions,
            ..
        } = follower;
        let (n, mut registers) = (usual.len(), vec![N::ZERO; code.registers]);
        registers[0] = N::of(Complexes::ONE);
        Self {
            code,
            instructions: *instructions,
            constants: code.constants.iter().map(N::constant).collect(),
            usual,
            floor: (0..care.min(3)).fold(1.0, |floor, _| floor / 32.0),
            // A pole may be nearer than any nudge.
            nudge: if watches_poles { 0.0 } else { nudge },
            nudges: vec![N::ZERO; n],
            watches_poles,
            registers,
            correction: vec![N::ZERO; n],
            change: vec![N::ZERO; n],
            scales: vec![Default::default(); n],
            row_sizes: vec![Reals::default(); n],
            lu: Lu::new(n),
            series: vec![[N::ZERO; ORDER + 1]; n],
        }
    }

    /// Neither this nor [`solve`] is inlined, since each copy in double-doubles takes long to compile.
    #[inline(never)]
    fn run(&mut self, section: usize) -> &'a [usize] {
        let (section, registers, constants) = (
            &self.code.sections[section],
            &mut self.registers[..],
            &self.constants[..],
        );
        self.instructions.run(
            #[inline(always)]
            || section.run(registers, constants),
        );
        &section.outputs
    }
}

#[inline(never)]
fn solve<N: Number>(instructions: Instructions, lu: &Lu<N>, right: &mut [N]) {
    instructions.run(
        #[inline(always)]
        || lu.solve(right),
    );
}

#[inline(always)]
fn less<N: Number>(a: &N, b: &N) -> N {
    let mut difference = a.clone();
    difference.subtract(b);
    difference.settled()
}

impl<N: Number> Stepper for Bundle<'_, N> {
    const WIDTH: usize = N::WIDTH;
    type Start = Departure;
    type Point = Stop;

    fn place(&mut self, lane: usize, start: &Departure) {
        for (series, &coordinate) in self.series.iter_mut().zip(&start.point) {
            series
                .iter_mut()
                .for_each(|c| c.write(lane, Default::default()));
            series[0].write(lane, coordinate);
        }
        for (&register, &setting) in self.code.settings.iter().zip(&*start.settings) {
            self.registers[register].write(lane, setting);
        }
    }

    fn point(&self, lane: usize) -> Stop {
        let mut random = fastrand::Rng::with_seed(0);
        let push = |size: &Reals| {
            N::of(Complexes::splat(Complex64::new(random.f64() - 0.5, random.f64() - 0.5)) * *size)
        };
        let mut moves = Vec::from_iter(self.row_sizes.iter().map(push));
        solve(self.instructions, &self.lu, &mut moves);
        let relative =
            |(z, scales): (&N, &(Reals, Reals))| z.read(lane).high.l1_norm() * scales.1.0[lane];
        Stop {
            point: self.series.iter().map(|c| c[0].read(lane)).collect(),
            condition: moves.iter().zip(&self.scales).map(relative).sum(),
        }
    }

    /// It also chooses the scales.
    #[inline(always)]
    fn predict(&mut self, t: Reals, weights: &Weights) {
        self.registers[self.code.t] = N::of(Complexes::new(t, Reals::default()));
        self.run(0);
        let (inverse, mut divided) = (weights[0].reciprocal(), [N::ZERO; ORDER]);
        for (divided, weight) in divided.iter_mut().zip(&weights[1..]) {
            *divided = N::of(*weight * inverse);
        }
        let mut largest = Reals::splat(LEAST_SCALE);
        for (j, &register) in self.code.variables[0].iter().enumerate() {
            let mut sum = self.series[j][0].clone();
            for (c, weight) in self.series[j][1..].iter().zip(&divided) {
                sum.add_product(c, weight);
            }
            self.registers[register] = sum.settled();
            self.scales[j].0 = self.registers[register].approx().size();
            largest = (self.scales[j].0 * self.usual[j].recip()).max(largest);
        }
        let least = largest.min(Reals::splat(1.0)) * self.floor;
        let nudge = Reals::splat(self.nudge).or_else(&Mask::equal(t, 0.0), Reals::default());
        for (j, &register) in self.code.variables[0].iter().enumerate() {
            let scale = self.scales[j].0.max(least * self.usual[j]);
            self.scales[j] = (scale, Reals::splat(1.0) / scale);
            self.nudges[j] = N::of(
                Complexes::splat(Complex64::new(0.7, 1.0 / (j as f64 + 1.5))) * (nudge * scale),
            );
            self.registers[register] = less(&self.registers[register], &self.nudges[j]);
        }
    }

    #[inline(always)]
    fn newton(&mut self) -> Reals {
        let n = self.usual.len();
        let (values, jacobian) = self.run(1).split_at(n);
        for (i, row) in jacobian.chunks_exact(n).enumerate() {
            self.correction[i] = self.registers[values[i]].clone();
            let mut size = Reals::default();
            for ((entry, &source), scales) in self.lu.matrix[i * n..]
                .iter_mut()
                .zip(row)
                .zip(&self.scales)
            {
                *entry = self.registers[source].clone();
                size = (entry.approx().size() * scales.0).max(size);
            }
            (self.row_sizes[i], self.lu.row_weights[i]) = (size, Reals::splat(1.0) / size);
        }
        self.lu.factor();
        solve(self.instructions, &self.lu, &mut self.correction);
        let mut size = Reals::default();
        for ((c, scales), nudge) in self
            .correction
            .iter_mut()
            .zip(&self.scales)
            .zip(&self.nudges)
        {
            c.add(nudge);
            *c = c.clone().settled();
            size = size + (c.approx() * scales.1).norm_squared();
        }
        if self.watches_poles {
            for (&register, c) in self.code.variables[ORDER + 1].iter().zip(&self.correction) {
                self.registers[register] = c.clone();
            }
            for &change in self.run(Code::DIVISORS) {
                size = size + self.registers[change].approx().norm_squared();
            }
        }
        size
    }

    #[inline(always)]
    fn correct(&mut self, lanes: &Mask) {
        for (&register, c) in self.code.variables[0].iter().zip(&self.correction) {
            let x = &mut self.registers[register];
            *x = less(x, c).select(lanes, x);
        }
    }

    #[inline(always)]
    fn accept(&mut self, lanes: &Mask) -> Outlook {
        for k in 1..=ORDER {
            let outputs = self.run(1 + k);
            for (change, &source) in self.change.iter_mut().zip(outputs) {
                *change = less(&N::ZERO, &self.registers[source]);
            }
            solve(self.instructions, &self.lu, &mut self.change);
            for ((series, c), &register) in self
                .series
                .iter_mut()
                .zip(&self.change)
                .zip(&self.code.variables[k])
            {
                series[k] = c.select(lanes, &series[k]);
                self.registers[register] = c.clone();
            }
        }
        let (mut outlook, mut size) = (Outlook::default(), Reals::splat(1.0));
        let mut largest = [Complexes::ONE, Complexes::ZERO, Complexes::ZERO];
        for (j, series) in self.series.iter_mut().enumerate() {
            let mut corrected = less(
                &self.registers[self.code.variables[0][j]],
                &self.correction[j],
            );
            corrected.add(&self.nudges[j]);
            series[0] = corrected.settled().select(lanes, &series[0]);
            let mut rounded = [Complexes::ZERO; ORDER + 1];
            for (rounded, c) in rounded.iter_mut().zip(&*series) {
                *rounded = c.approx();
            }
            outlook.add_coordinate(&rounded, self.scales[j].1);
            let own = rounded[0].size() * self.usual[j].recip();
            let is_larger = Mask::greater(own, size);
            size = own.max(size);
            for (largest, c) in largest.iter_mut().zip(&rounded) {
                *largest = (*c * self.usual[j].recip()).or_else(&is_larger, *largest);
            }
        }
        // The reciprocal of the largest coordinate stands in for a homogenizing one.
        let w = largest[0].reciprocal();
        let [first, second] = [largest[1] * w, largest[2] * w];
        outlook.w = [
            w,
            (Complexes::ZERO - first) * w,
            (first * first - second) * w,
        ];
        outlook
    }
}

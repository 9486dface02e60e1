//! F, J and linear algebra in doubles and double-doubles. Nothing here has an error bound: it only proposes.
//!
//! Nothing is reordered, or fused unless it says so, so results are the same on every processor.

use num_complex::Complex64;

use crate::trusted::number::{Accumulator, Gaussian, Scalar, Twofold, Wide, fused, power_of_two};
use crate::trusted::system::Program;

/// `f64` for a real point of a real program, otherwise `Complex64` or `Twofold`. A real type drops
/// imaginary parts.
pub trait Approx: Copy + Default + PartialEq {
    fn from_complex(z: Complex64) -> Self;
    fn to_complex(self) -> Complex64;
    fn plus(self, other: Self) -> Self;
    fn times(self, other: Self) -> Self;
    fn scaled(self, factor: f64) -> Self;
    fn norm_squared(self) -> f64;
    fn reciprocal(self) -> Self;

    fn from_exact(value: &Gaussian) -> Self {
        Self::from_complex(value.approx())
    }

    fn from_wide(value: &Wide) -> Self {
        Self::from_complex(value.approx())
    }

    fn from_parts(re: &Scalar, im: &Scalar) -> Self {
        Self::from_complex(Complex64::new(re.approx(), im.approx()))
    }

    #[inline(always)]
    fn minus(self, other: Self) -> Self {
        self.plus(other.scaled(-1.0))
    }

    /// A sum of products of registers. In `scaled`, the first of each pair is real.
    #[inline(always)]
    fn dot(registers: &[Self], scaled: &[[u32; 2]], products: &[[u32; 2]]) -> Self {
        let mut sum = Self::default();
        for &[a, b] in scaled {
            sum = sum.plus(registers[b as usize].scaled(registers[a as usize].to_complex().re));
        }
        for &[a, b] in products {
            sum = sum.plus(registers[a as usize].times(registers[b as usize]));
        }
        sum
    }
}

macro_rules! by_operators {
    () => {
        #[inline(always)]
        fn plus(self, other: Self) -> Self {
            self + other
        }
        #[inline(always)]
        fn minus(self, other: Self) -> Self {
            self - other
        }
        #[inline(always)]
        fn times(self, other: Self) -> Self {
            self * other
        }
        #[inline(always)]
        fn scaled(self, factor: f64) -> Self {
            self * factor
        }
    };
}

impl Approx for f64 {
    by_operators!();
    fn from_complex(z: Complex64) -> Self {
        z.re
    }
    fn to_complex(self) -> Complex64 {
        self.into()
    }
    fn norm_squared(self) -> f64 {
        self * self
    }
    fn reciprocal(self) -> Self {
        self.recip()
    }
}

impl Approx for Complex64 {
    by_operators!();
    fn from_complex(z: Complex64) -> Self {
        z
    }
    fn to_complex(self) -> Complex64 {
        self
    }
    fn norm_squared(self) -> f64 {
        self.norm_sqr()
    }
    fn reciprocal(self) -> Self {
        self.conj() * self.norm_sqr().recip()
    }
}

impl Approx for Twofold {
    fn from_wide(value: &Wide) -> Self {
        let (high, mut rest) = (value.approx(), value.clone());
        rest.re -= high.re;
        rest.im -= high.im;
        Self::from(high).approx_sum(rest.approx().into())
    }

    fn from_complex(z: Complex64) -> Self {
        z.into()
    }
    fn from_exact(value: &Gaussian) -> Self {
        Self::from_exact(value)
    }
    fn from_parts(re: &Scalar, im: &Scalar) -> Self {
        Self::new(re, im)
    }
    fn to_complex(self) -> Complex64 {
        self.high
    }
    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        self.approx_sum(other)
    }
    #[inline(always)]
    fn times(self, other: Self) -> Self {
        let mut product = Accumulator::default();
        product.add_product(&self, &other);
        product.finish().0
    }
    /// Accurate only for a power of two.
    #[inline(always)]
    fn scaled(self, factor: f64) -> Self {
        Self {
            high: self.high * factor,
            low: self.low * factor,
        }
    }
    fn norm_squared(self) -> f64 {
        self.high.norm_sqr()
    }
    #[inline(always)]
    fn reciprocal(self) -> Self {
        let first = Self::from(self.high.reciprocal());
        first.plus(first.times(Self::from(Complex64::ONE).minus(self.times(first))))
    }
    #[inline(always)]
    fn dot(registers: &[Self], scaled: &[[u32; 2]], products: &[[u32; 2]]) -> Self {
        let mut sum = Accumulator::default();
        for pairs in [scaled, products] {
            for &[a, b] in pairs {
                sum.add_product(&registers[a as usize], &registers[b as usize]);
            }
        }
        sum.finish().0
    }
}

/// Runs a [`Program`] and inverts its Jacobian, without allocating.
#[derive(Clone)]
pub struct Evaluator<'a, T> {
    program: &'a Program,
    pub registers: Vec<T>,
    /// J^-1, row by row, with column j divided by `scales[j]`.
    pub matrix: Vec<T>,
    /// The powers of two by which the equations were multiplied for the inversion.
    pub scales: Vec<f64>,
    pivot_row: Vec<T>,
    exchanges: Vec<usize>,
}

impl<'a, T: Approx> Evaluator<'a, T> {
    pub fn new(program: &'a Program) -> Self {
        let (n, zero) = (program.variables, T::default());
        let mut registers = vec![zero; n];
        registers.extend(program.constants.iter().map(T::from_exact));
        registers.resize(program.registers(), zero);
        Self {
            program,
            registers,
            matrix: vec![zero; n * n],
            scales: vec![1.0; n],
            pivot_row: vec![zero; n],
            exchanges: vec![0; n],
        }
    }

    /// The coordinates of the point, which are the first registers.
    pub fn x(&mut self) -> &mut [T] {
        &mut self.registers[..self.program.variables]
    }

    /// Moves to a point, or to its real part.
    pub fn load(&mut self, parts: &[Scalar], is_real: bool) {
        for (x, z) in self.registers.iter_mut().zip(parts.chunks_exact(2)) {
            *x = T::from_parts(&z[0], if is_real { &Scalar::ZERO } else { &z[1] });
        }
    }

    pub fn run(&mut self, steps: usize) {
        let (program, registers) = (self.program, &mut self.registers[..]);
        fused(
            #[inline(always)]
            || {
                for (result, step, pairs) in program.walk(steps) {
                    let (scaled, products) = pairs.split_at(step.real_factors as usize);
                    registers[result] = T::dot(registers, scaled, products);
                }
            },
        );
    }

    pub fn values(&self) -> impl Iterator<Item = T> {
        self.program
            .values
            .iter()
            .map(|&value| self.registers[value as usize])
    }

    /// Runs every step, and inverts J. If `equilibrates`, each equation is first scaled to a gradient
    /// near 1, as the products in a long expression need. A singular J leaves entries that are not finite.
    pub fn linearize(&mut self, equilibrates: bool) {
        self.run(self.program.steps.len());
        for (entry, &source) in self.matrix.iter_mut().zip(&self.program.jacobian) {
            *entry = self.registers[source as usize];
        }
        for (row, scale) in self
            .matrix
            .chunks_exact_mut(self.scales.len())
            .zip(&mut self.scales)
            .filter(|_| equilibrates)
        {
            let size: f64 = row.iter().map(|entry| entry.to_complex().l1_norm()).sum();
            *scale =
                power_of_two((1023 - (size.to_bits() >> 52 & 0x7ff) as i64).clamp(-1000, 1000));
            row.iter_mut()
                .for_each(|entry| *entry = entry.scaled(*scale));
        }
        fused(
            #[inline(always)]
            || self.invert(),
        );
    }

    /// J^-1, row by row.
    pub fn inverse(&self) -> impl Iterator<Item = T> {
        let rows = self.matrix.chunks_exact(self.scales.len());
        rows.flat_map(|row| {
            row.iter()
                .zip(&self.scales)
                .map(|(entry, &scale)| entry.scaled(scale))
        })
    }

    /// Gauss-Jordan elimination in place.
    #[inline(always)]
    fn invert(&mut self) {
        let (n, matrix) = (self.scales.len(), &mut self.matrix);
        for k in 0..n {
            let (mut pivot, mut largest) = (k, 0.0);
            for i in k..n {
                let size = matrix[i * n + k].norm_squared();
                if size > largest {
                    (pivot, largest) = (i, size);
                }
            }
            self.exchanges[k] = pivot;
            let inverse = matrix[pivot * n + k].reciprocal();
            for (scaled, &entry) in self.pivot_row.iter_mut().zip(&matrix[pivot * n..][..n]) {
                *scaled = entry.times(inverse);
            }
            self.pivot_row[k] = inverse;
            matrix.copy_within(k * n..(k + 1) * n, pivot * n);
            for (i, row) in matrix.chunks_exact_mut(n).enumerate() {
                let factor = std::mem::take(&mut row[k]);
                if i == k {
                    row.copy_from_slice(&self.pivot_row);
                } else if factor != T::default() {
                    for (entry, &above) in row.iter_mut().zip(&self.pivot_row) {
                        *entry = entry.minus(factor.times(above));
                    }
                }
            }
        }
        for (k, &other) in self
            .exchanges
            .iter()
            .enumerate()
            .rev()
            .filter(|(k, other)| k != *other)
        {
            matrix
                .chunks_exact_mut(n)
                .for_each(|row| row.swap(k, other));
        }
    }
}

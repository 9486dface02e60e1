//! Real and complex doubles, one for each path of a bundle.
//!
//! No operation mixes lanes, and only `mul_add` is fused, so a lane's result depends neither on
//! its neighbours nor on the instructions chosen. Everything is inlined, so that it is compiled
//! for the instruction set of its caller.

use std::ops::{Add, AddAssign, Div, Mul, Sub, SubAssign};

use num_complex::Complex64;

use super::simd::keep_outer_loops_scalar;

pub const LANES: usize = 8;

#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub struct Reals(pub [f64; LANES]);

#[derive(Clone, Copy, Default)]
pub struct Complexes {
    pub re: Reals,
    pub im: Reals,
}

/// A set of lanes: all bits of a member are set.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub struct Mask([u64; LANES]);

/// A loop, since `array::from_fn` is not always inlined.
macro_rules! lanewise {
    ($lane:ident => $value:expr) => {{
        let mut result = Self::default();
        for $lane in 0..LANES {
            result.0[$lane] = $value;
        }
        keep_outer_loops_scalar();
        result
    }};
}

impl Mask {
    #[inline(always)]
    pub fn greater(a: Reals, b: Reals) -> Self {
        lanewise!(l => if a.0[l] > b.0[l] { u64::MAX } else { 0 })
    }

    #[inline(always)]
    pub fn equal(a: Reals, b: f64) -> Self {
        lanewise!(l => if a.0[l] == b { u64::MAX } else { 0 })
    }

    #[inline(always)]
    pub fn set(&mut self, lane: usize, member: bool) {
        self.0[lane] = if member { u64::MAX } else { 0 };
    }

    pub fn has(&self, lane: usize) -> bool {
        self.0[lane] != 0
    }

    #[inline(always)]
    pub fn any(&self) -> bool {
        let mut union = 0;
        for bits in self.0 {
            union |= bits;
        }
        union != 0
    }
}

impl Reals {
    #[inline(always)]
    pub const fn splat(value: f64) -> Self {
        Self([value; LANES])
    }

    /// This in the lanes of `mask`, and `other` elsewhere.
    #[inline(always)]
    pub fn or_else(self, mask: &Mask, other: Self) -> Self {
        lanewise!(l => {
            f64::from_bits(self.0[l].to_bits() & mask.0[l] | other.0[l].to_bits() & !mask.0[l])
        })
    }

    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        lanewise!(l => if self.0[l] > other.0[l] { self.0[l] } else { other.0[l] })
    }

    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        lanewise!(l => if self.0[l] < other.0[l] { self.0[l] } else { other.0[l] })
    }

    #[inline(always)]
    pub fn negated(self) -> Self {
        lanewise!(l => -self.0[l])
    }

    /// This times `factor`, plus `addend`, rounded once.
    #[inline(always)]
    pub fn mul_add(self, factor: Self, addend: Self) -> Self {
        lanewise!(l => self.0[l].mul_add(factor.0[l], addend.0[l]))
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        lanewise!(l => self.0[l].abs())
    }
}

impl Complexes {
    pub const ZERO: Self = Self::splat(Complex64::ZERO);
    pub const ONE: Self = Self::splat(Complex64::ONE);

    #[inline(always)]
    pub const fn new(re: Reals, im: Reals) -> Self {
        Self { re, im }
    }

    #[inline(always)]
    pub const fn splat(z: Complex64) -> Self {
        Self::new(Reals::splat(z.re), Reals::splat(z.im))
    }

    #[inline(always)]
    pub fn get(&self, lane: usize) -> Complex64 {
        Complex64::new(self.re.0[lane], self.im.0[lane])
    }

    #[inline(always)]
    pub fn set(&mut self, lane: usize, z: Complex64) {
        (self.re.0[lane], self.im.0[lane]) = (z.re, z.im);
    }

    /// This in the lanes of `mask`, and `other` elsewhere.
    #[inline(always)]
    pub fn or_else(self, mask: &Mask, other: Self) -> Self {
        Self::new(
            self.re.or_else(mask, other.re),
            self.im.or_else(mask, other.im),
        )
    }

    #[inline(always)]
    pub fn conjugate(self) -> Self {
        Self::new(self.re, Reals::splat(0.0) - self.im)
    }

    #[inline(always)]
    pub fn norm_squared(self) -> Reals {
        self.re * self.re + self.im * self.im
    }

    /// |re| + |im|, which neither overflows nor underflows as the square does.
    #[inline(always)]
    pub fn size(self) -> Reals {
        self.re.abs() + self.im.abs()
    }

    #[inline(always)]
    pub fn reciprocal(self) -> Self {
        let scale = Reals::splat(1.0) / self.size();
        let scaled = self * scale;
        scaled.conjugate() * (scale / scaled.norm_squared())
    }
}

macro_rules! operator {
    ($trait:ident::$method:ident($a:ident: $left:ty, $b:ident: $right:ty) => $value:expr) => {
        impl $trait<$right> for $left {
            type Output = Self;
            #[inline(always)]
            fn $method(self, $b: $right) -> Self {
                let $a = self;
                $value
            }
        }
    };
}

operator!(Add::add(a: Reals, b: Reals) => lanewise!(l => a.0[l] + b.0[l]));
operator!(Sub::sub(a: Reals, b: Reals) => lanewise!(l => a.0[l] - b.0[l]));
operator!(Mul::mul(a: Reals, b: Reals) => lanewise!(l => a.0[l] * b.0[l]));
operator!(Div::div(a: Reals, b: Reals) => lanewise!(l => a.0[l] / b.0[l]));
operator!(Mul::mul(a: Reals, b: f64) => a * Reals::splat(b));
operator!(Add::add(a: Complexes, b: Complexes) => Self::new(a.re + b.re, a.im + b.im));
operator!(Sub::sub(a: Complexes, b: Complexes) => Self::new(a.re - b.re, a.im - b.im));
operator!(Mul::mul(a: Complexes, b: Reals) => Self::new(a.re * b, a.im * b));
operator!(Mul::mul(a: Complexes, b: f64) => a * Reals::splat(b));
operator!(Mul::mul(a: Complexes, b: Complexes) => {
    Self::new(a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re)
});

impl AddAssign for Complexes {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl SubAssign for Complexes {
    #[inline(always)]
    fn sub_assign(&mut self, other: Self) {
        *self = *self - other;
    }
}

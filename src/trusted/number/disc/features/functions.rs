//! Elementary functions on discs with MPFR midpoints.
//!
//! MPFR rounds the real exp, log, sin, cos, atan2, hypot and pi downward, so each exact value is less than a unit in the
//! last place above. All else is built from those by arithmetic on discs.

use std::cmp::Ordering;

use rug::Float;
use rug::float::{Constant, Round};
use rug::ops::AssignRound;

use super::multiprecision::{Bounded, Disc};
use crate::trusted::number::disc::{Arithmetic, Bound, Multiprecision};
use crate::trusted::number::{Gaussian, Magnitude, Wide};

/// The most bits before the point in the real and imaginary part of an exponent. MPFR then neither overflows nor underflows.
const EXPONENT_BITS: [i32; 2] = [24, 1 << 14];

/// `Log` and `Sqrt` are the principal branches, which are cut along the negative reals. Work folders store the position
/// in [`Function::ALL`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Function {
    /// The constant, whatever the argument is.
    Pi,
    Exp,
    Log,
    Sqrt,
    Sin,
    Cos,
    Sinh,
    Cosh,
    Reciprocal,
}

impl Function {
    pub const ALL: [Self; 9] = [
        Self::Pi,
        Self::Exp,
        Self::Log,
        Self::Sqrt,
        Self::Sin,
        Self::Cos,
        Self::Sinh,
        Self::Cosh,
        Self::Reciprocal,
    ];

    pub fn name(self) -> &'static str {
        [
            "pi",
            "exp",
            "log",
            "sqrt",
            "sin",
            "cos",
            "sinh",
            "cosh",
            "reciprocal",
        ][self as usize]
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL
            .into_iter()
            .find(|function| function.name() == name)
    }

    /// Whether all of this disc is so large that no precision gives the function a value there.
    pub fn overflows(self, argument: &Bounded) -> bool {
        let is_huge = |part: &Float| {
            argument.is_clear(part, 2.0) && part.get_exp() > Some(EXPONENT_BITS[1] + 1)
        };
        matches!(
            self,
            Self::Exp | Self::Sin | Self::Cos | Self::Sinh | Self::Cosh
        ) && [&argument.mid.re, &argument.mid.im]
            .into_iter()
            .any(is_huge)
    }

    /// Whether every point within `reach` of the disc is at most half way to a cut or a pole. An entire function
    /// allows a distance of 1.
    fn is_tame(self, argument: &Bounded, reach: Magnitude) -> bool {
        let widened = argument.clone().widened(reach);
        let Wide { re, im } = &widened.mid;
        let is_clear = |part| widened.is_clear(part, 2.0);
        match self {
            Self::Log | Self::Sqrt => is_clear(im) || re.is_sign_positive() && is_clear(re),
            Self::Reciprocal => is_clear(im) || is_clear(re),
            _ => widened.radius <= Magnitude::ONE,
        }
    }

    /// At least |g''| within `reach` of a point of `argument`, at which |g| <= `size` and |g'| <= `slope`. `None` unless
    /// g is proved analytic there.
    ///
    /// An entire g has g'' = g or -g, and by its addition formula grows by at most e^reach <= 1 + 2 reach. For the others
    /// the modulus of the argument falls at most to a half.
    pub fn second_derivative_upper(
        self,
        argument: &Bounded,
        [size, slope]: [Magnitude; 2],
        reach: Magnitude,
    ) -> Option<Magnitude> {
        let multiple = |factor: f64, base: Magnitude, exponent| {
            base.pow_upper(exponent).times(Magnitude::new(factor, 0))
        };
        let growth = reach.shifted(1).add_upper(Magnitude::ONE);
        self.is_tame(argument, reach).then(|| match self {
            Self::Pi => Magnitude::ZERO,
            Self::Exp => size.times(growth),
            Self::Sin | Self::Cos | Self::Sinh | Self::Cosh => size.plus(slope).times(growth),
            Self::Log => multiple(4.0, slope, 2),
            Self::Sqrt => multiple(6.0, slope, 3),
            Self::Reciprocal => multiple(16.0, size, 3),
        })
    }
}

impl Multiprecision {
    /// A linear combination.
    pub fn combination<'a>(
        self,
        terms: impl IntoIterator<Item = (&'a Gaussian, &'a Disc)>,
    ) -> Disc {
        let pairs = Vec::from_iter(terms.into_iter().map(|(c, disc)| (self.constant(c), disc)));
        self.dot(pairs.iter().map(|(c, disc)| (c, *disc)))
    }

    pub fn times(self, a: &Disc, b: &Disc) -> Disc {
        self.dot([(a, b)].into_iter())
    }

    fn real<T>(self, value: T) -> Disc
    where
        Float: AssignRound<T, Round = Round, Ordering = Ordering>,
    {
        let (re, _) = Float::with_val_round(self.0, value, Round::Down);
        let disc = self.exact(&Wide {
            re,
            im: Float::new(self.0),
        })?;
        let unit = Magnitude::float_upper(&disc.mid.re).shifted(1 - i64::from(self.0));
        Some(disc.widened(unit))
    }

    fn complex(self, re: &Disc, im: &Disc) -> Disc {
        self.combination([(&Gaussian::one(), re), (&Gaussian::new(0, 1), im)])
    }

    /// For any y, 1 / u = y / (1 - e) with e = 1 - y u.
    pub fn reciprocal(self, u: &Disc) -> Disc {
        let Wide { re, im } = u.as_ref()?.mid.with_precision(self.0);
        let norm = re.clone().square() + im.clone().square();
        let y = self.exact(&Wide {
            re: re / &norm,
            im: -im / &norm,
        });
        let one = self.constant(&Gaussian::one());
        let error = self.combination([
            (&Gaussian::one(), &one),
            (&Gaussian::real(-1), &self.times(&y, u)),
        ]);
        let error = self.modulus_upper(&error)?.shifted(1);
        let spread = self.modulus_upper(&y)?.times(error);
        (error <= Magnitude::ONE).then_some(y?.widened(spread))
    }

    /// Of `factor` times a disc. For |h| <= 1, |e^h - 1| <= 2 |h|.
    fn exp(self, factor: &Gaussian, u: &Disc) -> Disc {
        let Bounded { mid, radius, .. } = self.combination([(factor, u)])?;
        let is_moderate =
            |(part, bits): (&Float, i32)| part.get_exp().is_none_or(|exponent| exponent <= bits);
        if radius > Magnitude::ONE
            || ![&mid.re, &mid.im]
                .into_iter()
                .zip(EXPONENT_BITS)
                .all(is_moderate)
        {
            return None;
        }
        let turn = self.complex(&self.real(mid.im.cos_ref()), &self.real(mid.im.sin_ref()));
        let value = self.times(&self.real(mid.re.exp_ref()), &turn);
        let spread = self.modulus_upper(&value)?.times(radius.shifted(1));
        Some(value?.widened(spread))
    }

    /// The disc is clear of the cut, and `derivative` is its reciprocal.
    fn log(self, u: &Disc, derivative: &Disc) -> Disc {
        let Bounded { mid, radius, .. } = u.as_ref()?;
        let modulus = self.real(mid.re.hypot_ref(&mid.im))?.mid.re;
        let value = self.complex(
            &self.real(modulus.ln_ref()),
            &self.real(mid.im.atan2_ref(&mid.re)),
        );
        // The modulus may be greater by this share, and its logarithm by as much.
        let rounding = Magnitude::new(1.0, 1 - i64::from(self.0));
        Some(
            value?.widened(
                self.modulus_upper(derivative)?
                    .times(*radius)
                    .plus(rounding),
            ),
        )
    }

    /// A function and its derivative on a disc. They are the whole plane if that is too near to a cut or a pole.
    pub fn apply(self, function: Function, u: &Disc) -> [Disc; 2] {
        if !u
            .as_ref()
            .is_some_and(|u| function.is_tame(u, Magnitude::ZERO))
        {
            return [None, None];
        }
        let (one, half, i) = (Gaussian::one(), Gaussian::real((1, 2)), Gaussian::new(0, 1));
        // The even and the odd part of e^(c u), each times a constant.
        let parts = |c: &Gaussian, [even, odd]: [&Gaussian; 2]| {
            let (up, down) = (self.exp(c, u), self.exp(&-c.clone(), u));
            let (even, odd) = (even * &half, odd * &half);
            [
                self.combination([(&even, &up), (&even, &down)]),
                self.combination([(&odd, &up), (&-odd.clone(), &down)]),
            ]
        };
        let swapped = |[even, odd]: [Disc; 2]| [odd, even];
        match function {
            Function::Pi => [self.real(Constant::Pi), self.constant(&Gaussian::default())],
            Function::Exp => {
                let value = self.exp(&one, u);
                [value.clone(), value]
            }
            Function::Cosh => parts(&one, [&one, &one]),
            Function::Sinh => swapped(parts(&one, [&one, &one])),
            Function::Cos => parts(&i, [&one, &i]),
            Function::Sin => swapped(parts(&i, [&one, &i.conjugate()])),
            Function::Log => {
                let derivative = self.reciprocal(u);
                [self.log(u, &derivative), derivative]
            }
            Function::Sqrt => {
                let reciprocal = self.reciprocal(u);
                let value = self.exp(&half, &self.log(u, &reciprocal));
                let derivative = self.combination([(&half, &self.times(&value, &reciprocal))]);
                [value, derivative]
            }
            Function::Reciprocal => {
                let value = self.reciprocal(u);
                let derivative = self.combination([(&-one, &self.times(&value, &value))]);
                [value, derivative]
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// By the real formulas for each part, with far more bits and no disc.
    fn reference(function: Function, z: &Wide) -> Wide {
        let (a, b) = (|| z.re.clone(), || z.im.clone());
        let (re, im) = match function {
            Function::Pi => (Float::with_val(z.re.prec(), -1).acos(), Float::new(2)),
            Function::Exp => (a().exp() * b().cos(), a().exp() * b().sin()),
            Function::Log => ((a().square() + b().square()).ln() / 2u32, b().atan2(&a())),
            Function::Sqrt => {
                let (modulus, angle) = (a().hypot(&b()).sqrt(), b().atan2(&a()) / 2u32);
                (angle.clone().cos() * &modulus, angle.sin() * modulus)
            }
            Function::Sin => (a().sin() * b().cosh(), a().cos() * b().sinh()),
            Function::Cos => (a().cos() * b().cosh(), -a().sin() * b().sinh()),
            Function::Sinh => (a().sinh() * b().cos(), a().cosh() * b().sin()),
            Function::Cosh => (a().cosh() * b().cos(), a().sinh() * b().sin()),
            Function::Reciprocal => (
                a() / (a().square() + b().square()),
                -b() / (a().square() + b().square()),
            ),
        };
        Wide { re, im }
    }

    /// The value and the first two derivatives, by central differences.
    fn derivatives(function: Function, z: &Gaussian) -> [Gaussian; 3] {
        let scale = rug::Rational::from(1) << 400u32;
        let at = |k: i32| {
            reference(
                function,
                &Wide::from_exact(&(z + &Gaussian::real(k / scale.clone())), 1600),
            )
            .to_exact()
            .unwrap()
        };
        let [before, here, after] = [-1, 0, 1].map(at);
        let first = (&after - &before).scaled(&(scale.clone() / 2u32));
        let second = (&(&after - &here) - &(&here - &before)).scaled(&scale.square());
        [here, first, second]
    }

    #[test]
    fn discs_hold_the_values_of_far_higher_precision() {
        let (mut random, mut bounded) = (fastrand::Rng::with_seed(17), 0);
        for round in 0..1800 {
            let (function, arithmetic) = (
                Function::ALL[round % 9],
                Multiprecision(random.u32(64..160)),
            );
            let mut part = || match random.u8(..6) {
                0 => rug::Rational::new(),
                1 => rug::Rational::from(random.i32(..)) >> random.u32(30..120),
                _ => rug::Rational::from((random.i32(..), 3)) >> random.u32(22..34),
            };
            let center = Gaussian::new(part(), part());
            let mut distance = || match random.u8(..3) {
                0 => Magnitude::ZERO,
                1 => Magnitude::new(1.0, -random.i64(0..100)),
                _ => Magnitude::new(random.f64(), 0),
            };
            let (radius, reach) = (distance(), distance());
            let argument = arithmetic.constant(&center).unwrap().widened(radius);
            let [Some(value), Some(slope)] = arithmetic.apply(function, &Some(argument.clone()))
            else {
                continue;
            };
            bounded += 1;
            let sizes =
                [&value, &slope].map(|disc| arithmetic.modulus_upper(&Some(disc.clone())).unwrap());
            let mut direction =
                || Gaussian::new((random.i32(-1..=1) * 3, 5), (random.i32(-1..=1) * 4, 5));
            let inside = &center + &direction().scaled(&radius.to_rational());
            let [exact, first, _] = derivatives(function, &inside);
            for (disc, exact) in [(&value, exact), (&slope, first)] {
                let distance = (&disc.mid.to_exact().unwrap() - &exact).norm_squared();
                assert!(
                    distance <= disc.radius.to_rational().square(),
                    "{function:?} at {inside}"
                );
                // The exponent's own rounding is the greatest loss.
                let allowed = sizes[0]
                    .plus(sizes[1])
                    .plus(Magnitude::ONE)
                    .shifted(20 - i64::from(arithmetic.0));
                assert!(
                    !radius.is_zero() || disc.radius < allowed,
                    "{function:?} at {inside}"
                );
            }
            if let Some(bound) = function.second_derivative_upper(&argument, sizes, reach) {
                let [.., second] = derivatives(
                    function,
                    &(&inside + &direction().scaled(&reach.to_rational())),
                );
                assert!(
                    second.norm_squared() <= bound.to_rational().square(),
                    "{function:?} near {inside}"
                );
            }
        }
        assert!(bounded > 1400);
    }

    #[test]
    fn a_disc_that_nears_the_cut_has_no_logarithm() {
        let arithmetic = Multiprecision(64);
        for function in [Function::Log, Function::Sqrt] {
            for (re, im, has_value) in [
                (-9, 0, false),
                (0, 0, false),
                (-9, 1, false),
                (1, 0, false),
                (-9, 3, true),
                (-9, -3, true),
                (4, 0, true),
            ] {
                let disc = arithmetic
                    .constant(&Gaussian::new(re, im))
                    .unwrap()
                    .widened(Magnitude::ONE);
                assert_eq!(
                    arithmetic.apply(function, &Some(disc))[0].is_some(),
                    has_value,
                    "{re} {im}"
                );
            }
        }
    }
}

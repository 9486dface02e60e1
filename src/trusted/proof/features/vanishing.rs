//! The exact step: that polynomials vanish at a certified root, which no ball can show.
//!
//! A rational univariate representation gives a point v(t) / q'(t) for each simple root t of q. A polynomial g of degree d
//! vanishes at all of those if q divides G = q'^d g(v / q'). If the square system does, and one of the points is within two
//! radii of a ball's center, then that point is the ball's root.

use std::sync::Arc;

use anyhow::{Result, ensure};
use rug::Integer;

use crate::trusted::number::disc::{Arithmetic, Bound, Disc, Multiprecision};
use crate::trusted::number::{Gaussian, Magnitude};
use crate::trusted::proof::Ball;
use crate::trusted::system::System;
use crate::trusted::system::features::goals::{Forms, Goal};

/// The limit on the square of G's degree times the bits in its values: some minutes of work.
const MAX_WORK: f64 = 2e13;

/// The coefficients are in `Z[i]`, from the constant on.
#[derive(Clone, Debug)]
pub struct Representation {
    /// q, of a positive degree.
    pub polynomial: Vec<Gaussian>,
    /// v_k for each unknown, each with one coefficient less.
    pub numerators: Vec<Vec<Gaussian>>,
}

/// A representation at whose points the square system and some goals are proved to vanish.
#[derive(Clone, Debug)]
pub struct Vanishing {
    representation: Representation,
    goals: Arc<[Goal]>,
}

/// A ball, at whose root some goals are proved to vanish.
#[derive(Clone, Debug)]
pub struct Zero {
    ball: Ball,
    goals: Arc<[Goal]>,
}

#[derive(Clone, Debug, Default)]
pub struct Zeros(pub Vec<Zero>);

impl Zeros {
    /// The goals that are known to vanish at the ball's root.
    pub fn at(&self, ball: &Ball) -> Vec<Goal> {
        let same = self.0.iter().filter(|zero| zero.ball.has_same_root(ball));
        same.flat_map(|zero| zero.goals.iter().copied()).collect()
    }
}

fn value_at(coefficients: &[Gaussian], t: u32) -> Gaussian {
    let (mut re, mut im) = (Integer::new(), Integer::new());
    for coefficient in coefficients.iter().rev() {
        (re, im) = (
            re * t + coefficient.re.numer(),
            im * t + coefficient.im.numer(),
        );
    }
    Gaussian::new(re, im)
}

/// Whether these are the values, at consecutive integers, of a polynomial with fewer than `terms` coefficients.
fn is_polynomial(mut values: Vec<Integer>, terms: usize) -> bool {
    if values.iter().all(Integer::is_zero) {
        return true;
    }
    for _ in 0..terms {
        for at in 1..values.len() {
            let (before, after) = values.split_at_mut(at);
            before[at - 1] -= &after[0];
        }
        values.pop();
    }
    values.iter().all(Integer::is_zero)
}

impl Representation {
    pub fn degree(&self) -> usize {
        self.polynomial.len() - 1
    }

    fn derivative(&self) -> Vec<Gaussian> {
        self.polynomial
            .iter()
            .zip(0u32..)
            .skip(1)
            .map(|(c, k)| c.scaled(&k.into()))
            .collect()
    }

    /// `None` if they do not all vanish; an error if the test is too large.
    ///
    /// With D the degree of q, G has degree at most N = d (D - 1). If G / q agrees with a polynomial Q of degree N - D at
    /// N + 1 integers, then G = q Q. By Gauss's lemma the leading coefficient of q times Q is in `Z[i][t]`.
    pub fn prove(self, system: &System, goals: &[Goal]) -> Result<Option<Vanishing>> {
        let (degree, derivative, q) = (self.degree(), self.derivative(), &self.polynomial);
        let all = || q.iter().chain(self.numerators.iter().flatten());
        ensure!(
            degree > 0
                && !q[degree].is_zero()
                && all().all(|c| c.denominator() == 1)
                && self.numerators.len() == system.dimension()
                && self.numerators.iter().all(|v| v.len() == degree),
            "expected a polynomial of positive degree, and for each variable a numerator with one coefficient less"
        );
        let Forms { program, degrees } = system.forms(goals)?;
        let highest = degrees.iter().copied().max().unwrap_or(0) as usize;
        let count = highest * (degree - 1) + 1;
        let bits = highest as f64
            * (f64::from(all().map(Gaussian::bits).max().unwrap_or(0))
                + (degree as f64 - 1.0) * f64::from(count.ilog2() + 1));
        ensure!(
            bits < 1e9 && (count as f64).powi(2) * bits < MAX_WORK,
            "the representation of {degree} roots is too large to test"
        );

        let mut first = 0;
        while let Some(root) = (first..first + count as u32).rfind(|&t| value_at(q, t).is_zero()) {
            first = root + 1;
        }
        let mut quotients = vec![[Vec::new(), Vec::new()]; degrees.len()];
        for (at, t) in (first..).take(count).enumerate() {
            let point = Vec::from_iter(
                self.numerators
                    .iter()
                    .chain([&derivative])
                    .map(|v| value_at(v, t)),
            );
            let divisor = value_at(q, t);
            let (factor, norm) = (
                &q[degree] * &divisor.conjugate(),
                divisor.norm_squared().into_numer_denom().0,
            );
            for ((value, parts), &d) in program
                .exact_values(&point)
                .iter()
                .zip(&mut quotients)
                .zip(&degrees)
            {
                if at <= d as usize * (degree - 1) {
                    let Gaussian { re, im } = value * &factor;
                    for (part, list) in [re, im].into_iter().zip(parts) {
                        if !part.is_integer() || !part.numer().is_divisible(&norm) {
                            return Ok(None);
                        }
                        list.push(part.into_numer_denom().0.div_exact(&norm));
                    }
                }
            }
        }
        let divides = |values: Vec<Integer>| {
            let terms = values.len().saturating_sub(degree);
            is_polynomial(values, terms)
        };
        let holds = quotients.into_iter().flatten().all(divides);
        Ok(holds.then(|| Vanishing {
            representation: self,
            goals: goals.into(),
        }))
    }

    /// At least the distance from `x` to the point of some simple root of q. One is within D |q(t) / q'(t)| of any t.
    fn distance_upper(
        &self,
        x: &[Gaussian],
        t: &Gaussian,
        arithmetic: Multiprecision,
    ) -> Option<Magnitude> {
        let (one, derivative) = (arithmetic.constant(&Gaussian::one()), self.derivative());
        let at = |coefficients: &[Gaussian], t: &Disc| {
            let step = |sum: Disc, c| {
                arithmetic.dot([(&sum, t), (&arithmetic.constant(c), &one)].into_iter())
            };
            coefficients
                .iter()
                .rev()
                .fold(arithmetic.constant(&Gaussian::default()), step)
        };
        let t = arithmetic.constant(t);
        let ratio = arithmetic.times(
            &at(&self.polynomial, &t),
            &arithmetic.reciprocal(&at(&derivative, &t)),
        );
        let reach = arithmetic
            .modulus_upper(&ratio)?
            .times(Magnitude::new(self.degree() as f64, 0));
        let root = Some(t?.widened(reach));
        let scale = arithmetic.reciprocal(&at(&derivative, &root));
        let square = |(v, x): (&Vec<Gaussian>, &Gaussian)| {
            let offset = arithmetic.dot(
                [
                    (&at(v, &root), &scale),
                    (&arithmetic.constant(&-x.clone()), &one),
                ]
                .into_iter(),
            );
            Some(arithmetic.modulus_upper(&offset)?.pow_upper(2))
        };
        Some(
            self.numerators
                .iter()
                .zip(x)
                .map(square)
                .sum::<Option<Magnitude>>()?
                .sqrt_upper(),
        )
    }
}

impl Vanishing {
    pub fn representation(&self) -> &Representation {
        &self.representation
    }

    pub fn goals(&self) -> &[Goal] {
        &self.goals
    }

    /// The goals' zero at the ball's root, if that is proved to be the point of a root of q near `t`.
    pub fn tie(&self, ball: &Ball, t: &Gaussian) -> Option<Zero> {
        let (own, x, reach) = (
            &self.representation,
            ball.center().to_exact(),
            ball.radius().shifted(1),
        );
        let is_near = if let [_, slope] = &own.polynomial[..] {
            let scale = slope.inverse()?;
            let offsets = own
                .numerators
                .iter()
                .zip(&x)
                .map(|(v, x)| (&(&v[0] * &scale) - x).norm_squared());
            offsets.sum::<rug::Rational>() <= reach.to_rational().square()
        } else {
            let bits = t.bits()
                + ball.center().bits()
                + reach.bits_upper().unsigned_abs().min(1 << 24) as u32;
            !reach.is_zero()
                && own
                    .distance_upper(&x, t, Multiprecision(2 * bits + 128))
                    .is_some_and(|distance| distance <= reach)
        };
        is_near.then(|| Zero {
            ball: ball.clone(),
            goals: self.goals.clone(),
        })
    }
}

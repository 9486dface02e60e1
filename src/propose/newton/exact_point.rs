//! Guessing the root with coordinates in Q(i) that a candidate is near to.
//!
//! Towards a singular root, each step of Newton's method is about a fixed share of the last, so the steps to come can be
//! added up. The simplest fractions near that limit are tried. Where Newton's method leads nowhere, so are those near the candidate.

use std::collections::HashSet;

use rug::Float;

use super::Limits;
use super::registers::Registers;
use crate::trusted::number::disc::{Arithmetic, Multiprecision};
use crate::trusted::number::{Gaussian, Interval, Magnitude, Point, Wide};
use crate::trusted::system::{Enclosures, Program};

const MAX_STEPS: i64 = 400;

/// Each tolerance is this many bits below the last.
const RUNG: usize = 4;

/// Newton's method goes on until its steps have this share of the bits that a point may have.
const DEPTH_SHARE: i64 = 16;

struct Search<'a> {
    program: &'a Program,
    given: &'a Point,
    limits: Limits,
    tried: HashSet<Vec<Gaussian>>,
}

fn simplest(x: &[Gaussian], bits: i64) -> Vec<Gaussian> {
    let tolerance = Magnitude::new(1.0, bits).to_rational();
    let part = |part| Interval::around(part, &tolerance).simplest();
    x.iter()
        .map(|z| Gaussian::new(part(&z.re), part(&z.im)))
        .collect()
}

fn length(step: &[Wide]) -> Float {
    let squares = step
        .iter()
        .map(|z| z.re.clone().square() + z.im.clone().square());
    squares
        .reduce(|a, b| a + b)
        .unwrap_or_else(|| Float::new(64))
        .sqrt()
}

impl<'a> Search<'a> {
    fn new(program: &'a Program, given: &'a Point, limits: Limits) -> Self {
        Self {
            program,
            given,
            limits,
            tried: HashSet::new(),
        }
    }

    /// Tries what is simplest about the candidate, from fine tolerances to coarse ones.
    fn nearby(&mut self) -> Option<Point> {
        let (x, distance) = (
            self.given.to_exact(),
            Some(self.limits.distance).filter(|distance| !distance.is_zero())?,
        );
        (0..32)
            .rev()
            .find_map(|rung| self.test(simplest(&x, distance.bits_upper() - 2 * rung)))
    }

    fn test(&mut self, x: Vec<Gaussian>) -> Option<Point> {
        let point = Point::from_exact(x.clone());
        let is_root = point.distance_upper(self.given) <= self.limits.distance
            && self.tried.insert(x.clone())
            && self.may_be_root(&point)
            && self.program.exact_values(&x).iter().all(Gaussian::is_zero);
        is_root.then_some(point)
    }

    /// Exact values can be very long, and short intervals rule out most points. Beyond their range, so are all.
    fn may_be_root(&self, point: &Point) -> bool {
        let (arithmetic, steps) = (Multiprecision(127), self.program.value_steps);
        let mut enclosures = Enclosures::new(self.program, arithmetic, steps);
        enclosures.run(point, Magnitude::ZERO, steps);
        let mut values = enclosures.values();
        values.all(|disc| disc.is_some() && !arithmetic.avoids_zero(disc, 1.0))
    }

    /// Tries what is simplest for two tolerances in a row, from 2^`coarsest` down.
    fn near(&mut self, x: &[Gaussian], coarsest: i64, rungs: usize) -> Option<Point> {
        let mut before = Vec::new();
        (0..=rungs).find_map(|rung| {
            let guess = simplest(x, coarsest - (rung * RUNG) as i64);
            let is_steady = std::mem::replace(&mut before, guess.clone()) == guess;
            is_steady.then(|| self.test(guess))?
        })
    }

    /// `None` if the steps lead nowhere, and no root if they lead to a point that is not simple.
    fn by_newton(&mut self) -> Option<Option<Point>> {
        let scale = self
            .given
            .norm_upper()
            .add_upper(Magnitude::ONE)
            .bits_upper();
        let mut x = Vec::from_iter(
            self.given
                .to_exact()
                .iter()
                .map(|z| Wide::from_exact(z, self.given.bits() + 128)),
        );
        let (mut order, mut depth, mut before, mut due) =
            (4, i64::from(self.given.bits()).min(64), None::<Float>, 2);
        for steps in 1..=MAX_STEPS {
            // At the distance h from a root of order m, the equations are about h^m.
            let precision =
                (192 + (order + 2) * depth.max(8)).min(4 * self.limits.bits + 192) as u32;
            let mut registers = Registers::new(self.program, precision);
            for (register, x) in registers.values.iter_mut().zip(&x) {
                *register = x.with_precision(precision);
            }
            let step = registers.step(self.program)?;
            let (size, moved) = (length(&step), |factor: &Float| {
                let shifted = |(x, step): (&Wide, &Wide)| Wide {
                    re: x.re.clone() - &step.re * factor,
                    im: x.im.clone() - &step.im * factor,
                };
                Vec::from_iter(registers.values.iter().zip(&step).map(shifted))
            });
            x = moved(&Float::with_val(2, 1));
            let exact = |x: &[Wide]| x.iter().map(Wide::to_exact).collect::<Option<Vec<_>>>();
            depth = size
                .get_exp()
                .map_or(i64::MAX, |exponent| scale - i64::from(exponent));
            let is_deep = depth > self.limits.bits / DEPTH_SHARE;
            let share = before
                .replace(size.clone())
                .map(|before| size / before)
                .filter(|share| *share < 0.999);
            let factor =
                share.map_or_else(|| Float::with_val(64, 1), |share| (1u32 - share).recip());
            order = order.max(factor.to_f64() as i64 * 3 / 2);
            if is_deep || steps >= due {
                let known = depth.min(self.limits.bits / DEPTH_SHARE);
                let coarsest = scale - known + i64::from(order.ilog2()) + 2;
                let root = self.near(&exact(&moved(&factor))?, coarsest, 12);
                if root.is_some() || is_deep {
                    return Some(root);
                }
                due = steps + steps / 2;
            }
            if Point::from_exact(exact(&x)?).distance_upper(self.given)
                > self.limits.distance.shifted(2)
            {
                break;
            }
        }
        None
    }
}

/// A point within the limits at which the program's values are exactly 0. With `as_given`, only the candidate itself.
pub fn find(program: &Program, given: &Point, limits: Limits, as_given: bool) -> Option<Point> {
    let mut search = Search::new(program, given, limits);
    match search.test(given.to_exact()) {
        None if !as_given => search.by_newton().unwrap_or_else(|| search.nearby()),
        itself => itself,
    }
}

/// The same, with no use of Newton's method.
pub fn nearby(program: &Program, given: &Point, limits: Limits) -> Option<Point> {
    Search::new(program, given, limits).nearby()
}

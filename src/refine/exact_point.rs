//! Guessing the root with coordinates in Q(i) that a candidate is near to.
//!
//! Towards a singular root, each step of Newton's method is about a fixed share of the last, so the steps to come can be
//! added up. The simplest fractions near that limit are tried. Where Newton's method leads nowhere, so are those near the candidate.

use std::collections::HashSet;

use rug::Float;

use super::Limits;
use super::registers::Registers;
use crate::number::{Gaussian, Interval, Magnitude, Point, Wide};
use crate::system::Program;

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

impl Search<'_> {
    fn test(&mut self, x: Vec<Gaussian>) -> Option<Point> {
        let point = Point::from_exact(x.clone());
        let is_root = point.distance_upper(self.given) <= self.limits.distance
            && self.tried.insert(x.clone())
            && self.program.exact_values(&x).iter().all(Gaussian::is_zero);
        is_root.then_some(point)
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

    /// Otherwise returns the point at which the steps became tiny, if they did.
    fn by_newton(&mut self) -> Result<Point, Option<Point>> {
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
            let step = registers.step(self.program).ok_or(None)?;
            let (size, moved) = (length(&step), |factor: &Float| {
                let shifted = |(x, step): (&Wide, &Wide)| Wide {
                    re: x.re.clone() - &step.re * factor,
                    im: x.im.clone() - &step.im * factor,
                };
                Vec::from_iter(registers.values.iter().zip(&step).map(shifted))
            });
            x = moved(&Float::with_val(2, 1));
            let exact = |x: &[Wide]| {
                x.iter()
                    .map(Wide::to_exact)
                    .collect::<Option<Vec<_>>>()
                    .ok_or(None)
            };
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
                if let Some(root) = self.near(&exact(&moved(&factor))?, coarsest, 12) {
                    return Ok(root);
                }
                due = steps + steps / 2;
            }
            let end = Point::from_exact(exact(&x)?);
            if is_deep {
                return Err(Some(end));
            } else if end.distance_upper(self.given) > self.limits.distance.shifted(2) {
                break;
            }
        }
        Err(None)
    }
}

/// A point within the limits at which the program's values are exactly 0. With `as_given`, only the candidate itself.
pub fn find(program: &Program, given: &Point, limits: Limits, as_given: bool) -> Option<Point> {
    let (mut search, x) = (
        Search {
            program,
            given,
            limits,
            tried: HashSet::new(),
        },
        given.to_exact(),
    );
    if let root @ Some(_) = search.test(x.clone()) {
        return root;
    } else if as_given || limits.distance.is_zero() {
        return None;
    }
    let reach = match search.by_newton() {
        Ok(root) => return Some(root),
        Err(Some(end)) => end.distance_upper(given).shifted(8),
        Err(None) => limits.distance,
    };
    let coarsest = Some(reach)
        .filter(|reach| !reach.is_zero())?
        .bits_upper()
        .min(limits.distance.bits_upper());
    (0..32)
        .rev()
        .find_map(|rung| search.test(simplest(&x, coarsest - 2 * rung)))
}

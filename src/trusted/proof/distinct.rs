//! Which of many balls hold the same root, without comparing all pairs.
//!
//! This is the paper's reference-point method with the reference point at infinity, where distance
//! becomes a linear form and so resolves roots of any scale. Each ball gives an interval that holds
//! the form's value at its root, and only balls whose intervals overlap are compared.

use rug::Rational;

use super::Ball;
use crate::trusted::number::Scalar;

/// More different roots than this in overlapping intervals of doubles call for exact intervals.
const CROWD: usize = 24;

/// Balls with pairwise different roots, each with its caller's label.
#[derive(Default)]
pub struct DistinctRoots {
    held: Vec<(u64, Ball)>,
    intervals: Vec<(f64, f64)>,
}

/// The form's coefficient for an axis: in (0, 1), and without pattern, so that symmetric roots
/// differ.
fn coefficient(axis: usize) -> f64 {
    let mut bits = (axis as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    bits = (bits ^ bits >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    ((bits >> 24) | 1) as f64 / (1u64 << 40) as f64
}

fn outward_interval(ball: &Ball) -> (f64, f64) {
    let parts = ball.center().parts();
    let (mut value, mut error) = (0.0, 0.0);
    for (axis, part) in parts.iter().enumerate() {
        let approx = part.approx();
        value += coefficient(axis) * approx;
        error += Scalar::approx_error_upper(approx);
    }
    // On the ball the form moves by less than sqrt(axes) radii, and summing it loses less than
    // `axes` times `error`. With two or more axes, both leave room for the rounding below.
    let reach = (ball.radius().to_f64_upper() + error) * parts.len() as f64;
    if (value + reach).is_finite() {
        (value - reach, value + reach)
    } else {
        (f64::NEG_INFINITY, f64::INFINITY)
    }
}

fn exact_interval(ball: &Ball) -> (Rational, Rational) {
    let parts = ball.center().parts();
    let term = |(axis, part): (usize, &Scalar)| {
        part.to_rational() * Scalar::Double(coefficient(axis)).to_rational()
    };
    let value: Rational = parts.iter().enumerate().map(term).sum();
    let reach = ball.radius().to_rational() * parts.len();
    (value.clone() - &reach, value + reach)
}

/// For each ball, the position of the first ball with the same root. The first `known` balls have
/// different roots. `None` if more than `crowd` different roots overlap.
fn sweep<K: PartialOrd>(
    balls: &[&Ball],
    intervals: &[(K, K)],
    known: usize,
    crowd: usize,
) -> Option<Vec<usize>> {
    let mut order: Vec<usize> = (0..balls.len()).collect();
    order.sort_unstable_by(|&a, &b| {
        intervals[a]
            .0
            .partial_cmp(&intervals[b].0)
            .expect("no end is NaN")
    });
    // A root is led by the ball that the sweep meets first. Its interval holds the root's value,
    // so it is still open when any other ball with that root is met.
    let (mut leaders, mut firsts) = (vec![0; balls.len()], (0..balls.len()).collect::<Vec<_>>());
    let mut open: Vec<usize> = Vec::new();
    for ball in order {
        open.retain(|&leader| intervals[leader].1 >= intervals[ball].0);
        let same = |leader: &usize| {
            ball.max(*leader) >= known && balls[*leader].has_same_root(balls[ball])
        };
        let leader = open.iter().copied().find(same).unwrap_or(ball);
        if leader == ball {
            open.push(ball);
        }
        if open.len() > crowd {
            return None;
        }
        leaders[ball] = leader;
        firsts[leader] = firsts[leader].min(ball);
    }
    Some(leaders.into_iter().map(|leader| firsts[leader]).collect())
}

impl DistinctRoots {
    /// In the order in which they were added.
    pub fn roots(&self) -> &[(u64, Ball)] {
        &self.held
    }

    pub fn into_roots(self) -> Vec<(u64, Ball)> {
        self.held
    }

    /// For each of `batch`, the label of the earliest ball with the same root, among those held and
    /// those before it, if there is one.
    pub fn earlier_copies(&self, batch: &[(u64, &Ball)]) -> Vec<Option<u64>> {
        let known = self.held.len();
        let balls: Vec<&Ball> = self
            .held
            .iter()
            .map(|root| &root.1)
            .chain(batch.iter().map(|new| new.1))
            .collect();
        let mut intervals = self.intervals.clone();
        intervals.extend(batch.iter().map(|new| outward_interval(new.1)));
        let firsts = sweep(&balls, &intervals, known, CROWD).unwrap_or_else(|| {
            let intervals: Vec<_> = balls.iter().map(|ball| exact_interval(ball)).collect();
            sweep(&balls, &intervals, known, usize::MAX).expect("no crowd is too large")
        });
        let label = |position: usize| {
            if position < known {
                self.held[position].0
            } else {
                batch[position - known].0
            }
        };
        (known..balls.len())
            .map(|at| (firsts[at] != at).then(|| label(firsts[at])))
            .collect()
    }

    /// Keeps a ball for which [`DistinctRoots::earlier_copies`] found no copy.
    pub fn hold(&mut self, label: u64, ball: Ball) {
        self.intervals.push(outward_interval(&ball));
        self.held.push((label, ball));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::trusted::number::{Gaussian, Magnitude, Point};

    /// Copies of lattice points, at scales that doubles resolve and that they do not.
    #[test]
    fn copies_are_found_at_every_scale() {
        let mut rng = fastrand::Rng::with_seed(6);
        for (origin, scale) in [(0, 0), (0, -100), (1, -200), (0, 1500), (0, -1500)] {
            let roots: Vec<(i32, i32)> =
                (0..400).map(|_| (rng.i32(-7..7), rng.i32(-7..7))).collect();
            let mut place =
                |at: i32| (Rational::from((at * 1000 + rng.i32(-20..20), 1000)) << scale) + origin;
            let mut ball = |&(re, im): &(i32, i32)| {
                Ball::proved(
                    Point::from_exact([Gaussian::new(place(re), place(im))]),
                    Magnitude::new(0.03, scale.into()),
                )
            };
            let balls: Vec<Ball> = roots.iter().map(&mut ball).collect();
            let labelled: Vec<(u64, &Ball)> = (0..).zip(&balls).collect();
            let mut set = DistinctRoots::default();
            for batch in labelled.chunks(150) {
                for (&(label, ball), copy) in batch.iter().zip(set.earlier_copies(batch)) {
                    let first = roots
                        .iter()
                        .position(|root| *root == roots[label as usize])
                        .unwrap();
                    assert_eq!(copy.unwrap_or(label), first as u64);
                    if copy.is_none() {
                        set.hold(label, ball.clone());
                    }
                }
            }
        }
    }
}

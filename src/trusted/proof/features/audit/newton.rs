//! Newton's method in exact arithmetic, and proofs that it does not converge quadratically.

use rug::Rational;

use crate::trusted::constants::{ExactSystem, Inverse};
use crate::trusted::number::Gaussian;
use crate::trusted::system::{Part, System};

/// The longest iterate from which another step is taken, in bits of a coordinate times variables.
const MAX_BITS: usize = 1 << 17;

/// Whether `x` is proved to solve the user's system exactly, with no denominator vanishing.
pub fn is_root(system: &System, x: &[Gaussian]) -> bool {
    let values = |part| system.stated_program(part).exact_values(x);
    !system.has_functions()
        && vanishes(system, x)
        && (system.overdetermined.is_none()
            || values(Part::Equations).iter().all(Gaussian::is_zero))
        && (system.divisors.is_empty() || !values(Part::Divisors).iter().any(Gaussian::is_zero))
}

fn vanishes(system: &System, x: &[Gaussian]) -> bool {
    system.program.exact_values(x).iter().all(Gaussian::is_zero)
}

/// The next iterate; `None` if the Jacobian is singular.
pub fn iterate(exact: &ExactSystem, x: &[Gaussian]) -> Option<Vec<Gaussian>> {
    let step = Inverse::new(exact, x)?.step();
    Some(x.iter().zip(&step).map(|(x, step)| x - step).collect())
}

/// Why a point is not an approximate solution.
#[derive(Debug, PartialEq)]
pub enum Divergence {
    /// After this many steps the Jacobian is singular at a point that is not a root.
    Stuck { steps: u32 },
    /// The step after this many is longer than `limit` times the first.
    Slow {
        steps: u32,
        ratio_squared: Rational,
        limit: Rational,
    },
}

/// A proof, if the first few steps give one, that `x` is not an approximate solution.
///
/// An approximate solution has a root z with |x_k - z| <= e_k |x - z|, where e_k = 2^(1 - 2^k). With
/// k = 1 that gives |x - z| <= 2 |x_1 - x|, so |x_(k+1) - x_k| <= 2 (e_k + e_(k+1)) |x_1 - x|.
pub fn divergence(exact: &ExactSystem, x: &[Gaussian]) -> Option<Divergence> {
    // Only a square polynomial system has exact steps of its own.
    if exact.system.has_functions() || exact.system.overdetermined.is_some() {
        return None;
    }
    let (mut x, mut first) = (x.to_vec(), None);
    for steps in 0..5 {
        let bits = x.iter().map(Gaussian::bits).max()? as usize;
        if bits * x.len() > MAX_BITS || vanishes(exact.system, &x) {
            return None;
        }
        let Some(next) = iterate(exact, &x) else {
            return Some(Divergence::Stuck { steps });
        };
        let length: Rational = next
            .iter()
            .zip(&x)
            .map(|(a, b)| (a - b).norm_squared())
            .sum();
        // F is not zero at x, so neither is the step.
        let ratio_squared = length.clone() / &*first.get_or_insert(length);
        let error = |k: u32| Rational::from(2) >> (1u32 << k);
        let limit = (error(steps) + error(steps + 1)) * 2u32;
        if ratio_squared > limit.clone().square() {
            return Some(Divergence::Slow {
                steps,
                ratio_squared,
                limit,
            });
        }
        x = next;
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    /// For x^2 - 1 every real point of modulus from 1/2 to 2 is an approximate solution.
    #[test]
    fn only_slow_or_stuck_points_diverge() {
        let system = System::parse("variables x; x^2 - 1;").unwrap();
        let exact = ExactSystem::new(&system);
        let from = |x: Gaussian| divergence(&exact, &[x]);
        for k in (50..=200).flat_map(|k| [k, -k]) {
            assert_eq!(from(Gaussian::real((k, 100))), None);
        }
        assert_eq!(
            from(Gaussian::real(0)),
            Some(Divergence::Stuck { steps: 0 })
        );
        assert_eq!(
            from(Gaussian::new(0, 1)),
            Some(Divergence::Stuck { steps: 1 })
        );
        assert!(matches!(
            from(Gaussian::real(1000)),
            Some(Divergence::Slow { steps: 3, .. })
        ));
    }
}

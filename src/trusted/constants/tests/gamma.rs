//! The bound from the expression against gamma itself, from all the derivatives.

use fastrand::Rng;
use rug::Rational;
use rug::ops::Pow;

use super::{random_expression, system_of, written};
use crate::trusted::constants::{Calculator, ExactSystem, Gamma, Kernel};
use crate::trusted::number::{Gaussian, Magnitude, Point};
use crate::trusted::system::{Polynomial, System};

/// The coefficients of f(x + t h) in t: number k is D^k f (h, ..., h) / k!.
fn along(f: &Polynomial, x: &[Gaussian], h: &[Gaussian], degree: usize) -> Vec<Gaussian> {
    let mut sum = vec![Gaussian::default(); degree + 1];
    for (monomial, coefficient) in f.terms() {
        let mut term = vec![coefficient.clone()];
        for (k, exponent) in monomial.powers() {
            for _ in 0..exponent {
                term.push(Gaussian::default());
                for i in (0..term.len()).rev() {
                    term[i] = &term[i] * &x[k];
                    if i > 0 {
                        let lower = &term[i - 1] * &h[k];
                        term[i] += &lower;
                    }
                }
            }
        }
        sum.iter_mut()
            .zip(&term)
            .for_each(|(sum, term)| *sum += term);
    }
    sum
}

/// For each k >= 2, |J^-1 D^k F (h, ..., h) / k!|^2 / |h|^(2k). Gamma^(2k - 2) is the greatest for any h,
/// and in one variable it is the same for all.
fn derivatives(system: &System, x: &[Gaussian], h: &[Gaussian]) -> Vec<Rational> {
    let (n, degree) = (x.len(), *system.degrees.iter().max().unwrap() as usize);
    let mut rows = ExactSystem::new(system).jacobian_and_values(x);
    for (row, f) in rows
        .iter_mut()
        .zip(&system.expansion().unwrap().polynomials)
    {
        row.truncate(n);
        row.extend(along(f, x, h, degree));
    }
    for k in 0..n {
        let pivot = (k..n).find(|&i| !rows[i][k].is_zero()).unwrap();
        rows.swap(k, pivot);
        let inverse = rows[k][k].inverse().unwrap();
        let pivot: Vec<Gaussian> = rows[k].iter().map(|entry| entry * &inverse).collect();
        for row in &mut rows {
            let factor = row[k].clone();
            row.iter_mut()
                .zip(&pivot)
                .for_each(|(entry, above)| *entry -= &(&factor * above));
        }
        rows[k] = pivot;
    }
    let length: Rational = h.iter().map(Gaussian::norm_squared).sum();
    let column = |k: usize| {
        rows.iter()
            .map(|row| row[n + k].norm_squared())
            .sum::<Rational>()
    };
    (2..=degree)
        .map(|k| column(k) / length.clone().pow(k as u32))
        .collect()
}

/// Checks each bound at x. Returns whether the best one is within 16 times gamma; `None` if J is singular.
fn check(system: &System, x: &[Gaussian], rng: &mut Rng) -> Option<bool> {
    let point = Point::from_exact(x.iter().cloned());
    let mut bounds = Vec::new();
    for held in [system, &written(system)] {
        let mut calculator = Calculator::new(held, Kernel::default(), Gamma::Expression);
        bounds.push(calculator.constants(&point)?.gamma_squared.to_rational());
        for is_careful in [false, true] {
            let radius = Magnitude::new(1.0, rng.i64(-120..10));
            let constants = calculator.constants_for(&point, radius, is_careful);
            bounds.extend(constants.map(|constants| constants.gamma_squared.to_rational()));
        }
    }
    let (least, n) = (bounds.into_iter().min()?, x.len());
    let mut is_close = false;
    for direction in 0..if n == 1 { 1 } else { n + 3 } {
        let part = |k: usize| match direction < n {
            true => Gaussian::real(u32::from(k == direction)),
            false => Gaussian::new(rng.i8(1..5), rng.i8(-5..5)),
        };
        let h: Vec<Gaussian> = (0..n).map(part).collect();
        for (size, order) in derivatives(system, x, &h).into_iter().zip(1u32..) {
            assert!(size <= least.clone().pow(order), "{system:?} at {x:?}");
            is_close |= size > (least.clone() / 256u32).pow(order);
        }
    }
    Some(is_close)
}

fn fraction(rng: &mut Rng) -> Rational {
    (rng.i32(-300..300), rng.u32(1..100)).into()
}

#[test]
fn the_bound_is_never_below_gamma() {
    let (mut rng, mut outcomes) = (Rng::with_seed(13), Vec::new());
    for _ in 0..150 {
        let (n, complex) = (rng.usize(1..4), rng.bool());
        let equations: Vec<String> = (0..n)
            .map(|_| random_expression(&mut rng, n, 2, complex))
            .collect();
        let x: Vec<Gaussian> = (0..n)
            .map(|_| Gaussian::new(fraction(&mut rng), fraction(&mut rng)))
            .collect();
        outcomes.extend(check(&system_of(&equations), &x, &mut rng));
    }
    let close = outcomes.iter().filter(|&&is_close| is_close).count();
    assert!(
        outcomes.len() > 100 && close > 25,
        "{close} of {}",
        outcomes.len()
    );
}

#[test]
fn the_bound_is_never_below_gamma_near_poles_and_cancellation() {
    let (mut rng, mut outcomes) = (Rng::with_seed(14), Vec::new());
    for _ in 0..100 {
        let (n, pole) = (rng.usize(1..3), fraction(&mut rng));
        let equation = |k: usize| {
            let [a, b] = [(); 2].map(|()| random_expression(&mut rng, n, 1, false));
            let [c, power] = [rng.u8(1..9), rng.u8(1..4)];
            format!(
                "({a})/(x0 - ({pole}))^{power} + {c}/(x{k} + {c}*x0 - {}*({pole})) + {b}",
                c + 1
            )
        };
        let system = system_of(&(0..n).map(equation).collect::<Vec<_>>());
        let bits = rng.u32(0..200);
        let near = |_| {
            Gaussian::new(
                (fraction(&mut rng) >> bits) + &pole,
                fraction(&mut rng) >> bits,
            )
        };
        let x: Vec<Gaussian> = (0..n).map(near).collect();
        outcomes.extend(check(&system, &x, &mut rng));
    }
    let close = outcomes.iter().filter(|&&is_close| is_close).count();
    assert!(
        outcomes.len() > 80 && close > 20,
        "{close} of {}",
        outcomes.len()
    );
}

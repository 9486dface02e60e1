//! Powers of two that bring the variables and the coefficients of a system near 1.

use std::cmp::Reverse;

use rug::{Float, Rational};

use super::arithmetic::elementary::unit;
use crate::trusted::number::{Gaussian, power_of_two};
use crate::trusted::system::{Polynomial, Program, System};

/// Smaller exponents say more about a system's combinatorics than about the size of its roots.
const LEAST_EXPONENT: f64 = 2.5;

/// Sweeps of coordinate descent. A scale is wanted only to within a factor of two or so.
const SWEEPS: usize = 200;

pub fn exact_power_of_two(exponent: i32) -> Gaussian {
    Gaussian::real(Rational::from(1) << exponent)
}

/// log2 |c| to within a half, for a nonzero coefficient of any size.
pub fn exponent(c: &Gaussian) -> i32 {
    Float::with_val(24, c.norm_squared()).get_exp().unwrap_or(0) >> 1
}

/// log2 of the usual size of each form, on points whose coordinates all have about the modulus 1.
/// That stands in for the size of the coefficients where those are not known.
pub fn sampled_exponents(program: &Program) -> Vec<i32> {
    const SAMPLES: usize = 5;
    let mut random = fastrand::Rng::with_seed(0);
    let mut coordinate = || {
        let z = unit(random.f64()) * 4096.0;
        Gaussian::new((z.re as i32, 4096), (z.im as i32, 4096))
    };
    let samples = [(); SAMPLES].map(|()| {
        program.exact_values(&Vec::from_iter(
            (0..program.variables).map(|_| coordinate()),
        ))
    });
    let median = |row: usize| {
        let mut exponents = samples.each_ref().map(|values| exponent(&values[row]));
        exponents.sort_unstable();
        exponents[SAMPLES / 2]
    };
    (0..program.values.len()).map(median).collect()
}

/// The degree of each term and the exponent of its coefficient, with 2^e_j y_j put for x_j.
pub fn scaled_terms(polynomial: &Polynomial, e: &[i32]) -> impl Iterator<Item = (u32, i32)> {
    polynomial.terms().map(|(monomial, coefficient)| {
        let shifts = monomial.powers().map(|(j, a)| e[j] * a as i32);
        (
            monomial.degree(),
            exponent(coefficient) + shifts.sum::<i32>(),
        )
    })
}

/// The size that each coordinate of a root is likely to have.
pub fn usual_sizes(system: &System) -> Vec<f64> {
    match system.expansion_at_hand() {
        Some(expansion) => {
            let exponents = variable_exponents(&expansion.polynomials).into_iter();
            exponents
                .map(|exponent| power_of_two(exponent.into()))
                .collect()
        }
        None => vec![1.0; system.dimension()],
    }
}

/// Exponents e such that the roots are likely to be of moderate size in y_j = x_j / 2^e_j.
pub fn variable_exponents(polynomials: &[Polynomial]) -> Vec<i32> {
    let (fitted, none) = (fit(polynomials), vec![0; polynomials.len()]);
    let total = |e: &[i32]| polynomials.iter().map(|f| imbalance(f, e)).sum::<i64>();
    // A negligible term, such as 1e-40 x beside x^2 - 1, drags the fit away from the roots.
    if total(&fitted) <= total(&none) {
        fitted
    } else {
        none
    }
}

/// How many bits the terms of highest and of lowest degree, and the second largest term, fall short
/// of the largest. It is small if the equation can vanish where every variable is near 1 in size.
fn imbalance(polynomial: &Polynomial, e: &[i32]) -> i64 {
    let mut terms: Vec<(u32, i32)> = scaled_terms(polynomial, e).collect();
    terms.sort_by_key(|&(_, exponent)| Reverse(exponent));
    let highest = terms.iter().min_by_key(|term| Reverse(term.0));
    let lowest = terms.iter().min_by_key(|term| term.0);
    let rivals = [highest, lowest, terms.get(1)].into_iter().flatten();
    rivals.map(|term| i64::from(terms[0].1 - term.1)).sum()
}

/// Makes the coefficients of each equation as equal as least squares on their logarithms can.
fn fit(polynomials: &[Polynomial]) -> Vec<i32> {
    let n = polynomials.len();
    // The normal equations. Centring an equation's terms eliminates its own free factor.
    let (mut matrix, mut right) = (vec![vec![0.0; n]; n], vec![0.0; n]);
    for polynomial in polynomials {
        let (mut power_sums, mut logarithm_sum) = (vec![0.0; n], 0.0);
        for (monomial, coefficient) in polynomial.terms() {
            let logarithm = f64::from(exponent(coefficient));
            logarithm_sum += logarithm;
            for (j, a) in monomial.powers() {
                power_sums[j] += f64::from(a);
                right[j] -= f64::from(a) * logarithm;
                for (k, b) in monomial.powers() {
                    matrix[j][k] += f64::from(a) * f64::from(b);
                }
            }
        }
        let terms = polynomial.terms().len().max(1) as f64;
        for (j, a) in power_sums.iter().enumerate() {
            right[j] += a * logarithm_sum / terms;
            for (entry, b) in matrix[j].iter_mut().zip(&power_sums) {
                *entry -= a * b / terms;
            }
        }
    }
    let mut exponents = vec![0.0; n];
    for _ in 0..SWEEPS {
        for (j, row) in matrix.iter().enumerate().filter(|(j, row)| row[*j] > 1e-6) {
            let reached: f64 = row.iter().zip(&exponents).map(|(a, e)| a * e).sum();
            exponents[j] += (right[j] - reached) / row[j];
        }
    }
    if exponents.iter().all(|e| e.abs() < LEAST_EXPONENT) {
        return vec![0; n];
    }
    // Beyond this a root is not a double, and the scaled coefficients would only grow long.
    let rounded = |e: &f64| e.round().clamp(-1000.0, 1000.0) as i32;
    exponents.iter().map(rounded).collect()
}

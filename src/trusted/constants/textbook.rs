//! The textbook kernel: Gauss-Jordan elimination on rationals. It is the oracle for the tests and
//! the baseline for the benchmarks.

use rug::Rational;
use rug::ops::Pow;

use super::{ExactSystem, Norms, Weights};
use crate::trusted::number::{Gaussian, Point};

/// `None` if the Jacobian is singular.
pub fn norms(exact: &ExactSystem, point: &Point, weights: Weights) -> Option<Norms> {
    let n = point.dimension();
    // [J | F | I] is reduced to [I | J^-1 F | J^-1].
    let mut rows = exact.jacobian_and_values(&point.to_exact());
    for (i, row) in rows.iter_mut().enumerate() {
        row.extend((0..n).map(|j| Gaussian::real(u32::from(i == j))));
    }
    for k in 0..n {
        let pivot = (k..n).find(|&i| !rows[i][k].is_zero())?;
        rows.swap(k, pivot);
        let inverse = rows[k][k].inverse()?;
        let pivot_row: Vec<Gaussian> = rows[k].iter().map(|entry| entry * &inverse).collect();
        for row in &mut rows {
            let factor = row[k].clone();
            for (entry, above) in row.iter_mut().zip(&pivot_row) {
                if !factor.is_zero() && !above.is_zero() {
                    *entry -= &(&factor * above);
                }
            }
        }
        rows[k] = pivot_row;
    }
    let column = |j: usize| {
        rows.iter()
            .map(|row| row[j].norm_squared())
            .sum::<Rational>()
    };
    let (norm, degrees) = (point.norm_squared() + 1u32, &exact.system.degrees);
    let weighted = |j: usize| match weights {
        Weights::OfDegrees => column(n + 1 + j) * degrees[j] * norm.clone().pow(degrees[j] - 1),
        Weights::Given(weights) => column(n + 1 + j) * &weights[j],
    };
    Some(Norms {
        beta_squared: column(n).into(),
        columns: (0..n).map(weighted).sum::<Rational>().into(),
        point: norm.into(),
    })
}

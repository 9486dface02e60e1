//! Gaussian elimination in MPFR. It has no error bound.

use rug::Float;
use rug::ops::NegAssign;

use crate::trusted::number::Wide;

/// Subtracts entry `k` of `row` times `pivot_row` from `row`, from column `from` on. That entry is lost.
fn subtract_multiple(
    row: &mut [Wide],
    k: usize,
    pivot_row: &[Wide],
    from: usize,
    spare: &mut Wide,
    scratch: &mut Float,
) {
    let Some(factor) = row.get_mut(k).filter(|entry| !entry.is_zero()) else {
        return;
    };
    std::mem::swap(factor, spare);
    spare.re.neg_assign();
    spare.im.neg_assign();
    for (entry, above) in row.iter_mut().zip(pivot_row).skip(from) {
        entry.add_product(spare, above, scratch);
    }
}

/// For the rows of (A | B), with A square, A^-1 B row by row. All have the precision of `scratch`.
pub fn solve(mut rows: Vec<Vec<Wide>>, scratch: &mut Float) -> Option<Vec<Wide>> {
    let (n, precision) = (rows.len(), scratch.prec());
    // A single column is cheaper by back substitution.
    let (mut spare, is_reduced) = (Wide::zero(precision), rows[0].len() == 2 * n);
    for k in 0..n {
        let size = |i: usize| rows[i][k].is_finite().then(|| rows[i][k].modulus_upper());
        let pivot = (k..n).reduce(|best, i| if size(i) > size(best) { i } else { best })?;
        size(pivot).filter(|size| !size.is_zero())?;
        rows.swap(k, pivot);
        let mut pivot_row = std::mem::take(&mut rows[k]);
        let Wide { re, im } = pivot_row[k].clone();
        let norm = re.clone().square() + im.clone().square();
        let inverse = Wide {
            re: re / &norm,
            im: -im / &norm,
        };
        for entry in &mut pivot_row[k + 1..] {
            std::mem::swap(entry, &mut spare);
            entry.set_zero();
            entry.add_product(&spare, &inverse, scratch);
        }
        for row in rows.iter_mut().skip(if is_reduced { 0 } else { k }) {
            subtract_multiple(row, k, &pivot_row, k + 1, &mut spare, scratch);
        }
        rows[k] = pivot_row;
    }
    for k in (0..n).rev().filter(|_| !is_reduced) {
        let (above, rest) = rows.split_at_mut(k);
        for row in above {
            subtract_multiple(row, k, &rest[0], n, &mut spare, scratch);
        }
    }
    let solved: Vec<Wide> = rows
        .into_iter()
        .flat_map(|row| row.into_iter().skip(n))
        .collect();
    solved.iter().all(Wide::is_finite).then_some(solved)
}

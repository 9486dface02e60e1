//! LU factorization of one matrix in each lane, with its own pivots.

use std::ops::Range;

use num_complex::Complex64;

use super::Number;
use super::lanes::{Complexes, Mask, Reals};

/// A row is exchanged only for a pivot this many times larger: an exchange costs every lane.
const PIVOT_PREFERENCE: f64 = 8.0;

/// The columns of L that are applied to the rest of a matrix together. So many rows of U stay in the cache at 300 variables.
const PANEL: usize = 16;

/// A matrix of no more rows stays in the cache as a whole, and panels would cost it a tenth.
const CACHED: usize = 64;

pub struct Lu<N> {
    n: usize,
    /// Row by row. After `factor`: L below the diagonal, U above it, and 1 / pivot on it.
    pub matrix: Vec<N>,
    /// The reciprocal of each row's size, by which pivots are compared.
    pub row_weights: Vec<Reals>,
    /// Two rows, and the lanes in which they were exchanged.
    exchanges: Vec<(usize, usize, Mask)>,
}

#[inline(always)]
fn exchange<N: Number>(a: &mut N, b: &mut N, lanes: &Mask) {
    (*a, *b) = (b.select(lanes, a), a.select(lanes, b));
}

impl<N: Number> Lu<N> {
    pub fn new(n: usize) -> Self {
        Self {
            n,
            matrix: vec![N::ZERO; n * n],
            row_weights: vec![Reals::default(); n],
            exchanges: Vec::new(),
        }
    }

    /// Crout's order: each entry is one inner product, summed in registers and stored once for each panel. The panels change
    /// no rounding. A singular matrix leaves NaN in its own lane.
    #[inline(always)]
    pub fn factor(&mut self) {
        let n = self.n;
        self.exchanges.clear();
        let mut first = 0;
        for k in 0..n {
            // Longer numbers wait for arithmetic and not for memory, and storing one rounds it.
            if N::IS_SMALL && n > CACHED && k == first + PANEL {
                self.reduce_columns(first..k, k..n);
                first = k;
            } else {
                self.reduce_columns(first..k, k..k + 1);
            }
            self.choose_pivot(k);
            let inverse = self.matrix[k * n + k].inverse();
            self.reduce_row(first..k, &inverse);
            self.matrix[k * n + k] = inverse;
        }
    }

    /// Applies a panel to these columns of the rows below it. The first is then a column of L, which carries the pivots so
    /// that U has a unit diagonal.
    #[inline(always)]
    fn reduce_columns(&mut self, panel: Range<usize>, columns: Range<usize>) {
        let n = self.n;
        let (above, below) = self.matrix.split_at_mut(panel.end * n);
        let ranges = (&panel, &columns);
        if !N::IS_SMALL {
            for row in below.chunks_exact_mut(n) {
                Self::reduce_rows::<1>(above, row, n, ranges);
            }
            return;
        }
        let mut blocks = below.chunks_exact_mut(4 * n);
        for rows in &mut blocks {
            Self::reduce_rows::<4>(above, rows, n, ranges);
        }
        let rows = blocks.into_remainder();
        if rows.len() == 3 * n {
            Self::reduce_rows::<3>(above, rows, n, ranges);
        } else if rows.len() == 2 * n {
            Self::reduce_rows::<2>(above, rows, n, ranges);
        } else if rows.len() == n {
            Self::reduce_rows::<1>(above, rows, n, ranges);
        }
    }

    /// Several rows at once share the loads from U and hide the latency of each other's sums.
    #[inline(always)]
    fn reduce_rows<const ROWS: usize>(
        u: &[N],
        rows: &mut [N],
        n: usize,
        (panel, columns): (&Range<usize>, &Range<usize>),
    ) {
        // Most rows of a sparse system have nothing in a panel.
        let is_zero = |entry: &N| !Mask::greater(entry.approx().size(), Reals::default()).any();
        let is_empty = |row: &[N]| row[panel.clone()].iter().all(is_zero);
        if columns.len() > 1 && rows.chunks_exact(n).all(is_empty) {
            return;
        }
        for k in columns.clone() {
            let mut sums = [N::ZERO; ROWS];
            for (i, sum) in sums.iter_mut().enumerate() {
                *sum = rows[i * n + k].clone();
            }
            for p in panel.clone() {
                let factor = &u[p * n + k];
                for (i, sum) in sums.iter_mut().enumerate() {
                    sum.subtract_product(&rows[i * n + p], factor);
                }
            }
            for (i, sum) in sums.iter().enumerate() {
                rows[i * n + k] = sum.clone().settled();
            }
        }
    }

    /// The row of U that follows a panel.
    #[inline(always)]
    fn reduce_row(&mut self, panel: Range<usize>, inverse: &N) {
        let (n, k) = (self.n, panel.end);
        let (above, rest) = self.matrix.split_at_mut(k * n);
        let (l, row) = rest[..n].split_at_mut(k);
        let (above, l) = (&above[panel.start * n..], &l[panel]);
        let mut rest = &mut row[1..];
        if N::IS_SMALL {
            let blocks;
            (blocks, rest) = rest.as_chunks_mut::<3>();
            for (block, entries) in blocks.iter_mut().enumerate() {
                Self::reduce_entries(above, l, entries, n, k + 1 + 3 * block, inverse);
            }
        }
        for (column, entry) in (n - rest.len()..).zip(rest) {
            Self::reduce_entries(above, l, std::array::from_mut(entry), n, column, inverse);
        }
    }

    #[inline(always)]
    fn reduce_entries<const COLUMNS: usize>(
        u: &[N],
        l: &[N],
        entries: &mut [N; COLUMNS],
        n: usize,
        column: usize,
        inverse: &N,
    ) {
        let mut sums = [N::ZERO; COLUMNS];
        for (sum, entry) in sums.iter_mut().zip(&*entries) {
            *sum = entry.clone();
        }
        for (p, factor) in l.iter().enumerate() {
            for (sum, above) in sums.iter_mut().zip(&u[p * n + column..][..COLUMNS]) {
                sum.subtract_product(factor, above);
            }
        }
        for (entry, sum) in entries.iter_mut().zip(&sums) {
            *entry = sum.clone().settled().times(inverse);
        }
    }

    #[inline(always)]
    fn choose_pivot(&mut self, k: usize) {
        let n = self.n;
        let diagonal = self.matrix[k * n + k].approx().size() * self.row_weights[k];
        let (mut best, mut best_row) = (diagonal * PIVOT_PREFERENCE, Reals::splat(0.0));
        for i in k + 1..n {
            let size = self.matrix[i * n + k].approx().size() * self.row_weights[i];
            best_row = Reals::splat(i as f64).or_else(&Mask::greater(size, best), best_row);
            best = size.max(best);
        }
        if !Mask::greater(best_row, Reals::splat(0.0)).any() {
            return;
        }
        for i in k + 1..n {
            let lanes = Mask::equal(best_row, i as f64);
            if lanes.any() {
                let (upper, lower) = self.matrix.split_at_mut(i * n);
                for (a, b) in upper[k * n..][..n].iter_mut().zip(lower) {
                    exchange(a, b, &lanes);
                }
                self.row_weights[i] = self.row_weights[k].or_else(&lanes, self.row_weights[i]);
                self.exchanges.push((k, i, lanes));
            }
        }
    }

    /// Replaces `b` by the solution of A x = b.
    #[inline(always)]
    pub fn solve(&self, b: &mut [N]) {
        let n = self.n;
        for (k, i, lanes) in &self.exchanges {
            let (upper, lower) = b.split_at_mut(*i);
            exchange(&mut upper[*k], &mut lower[0], lanes);
        }
        for i in 0..n {
            let (row, mut sum) = (&self.matrix[i * n..][..n], b[i].clone());
            for (l, x) in row.iter().zip(&b[..i]) {
                sum.subtract_product(l, x);
            }
            b[i] = sum.settled().times(&row[i]);
        }
        for i in (0..n).rev() {
            let (row, mut sum) = (&self.matrix[i * n..][..n], b[i].clone());
            for (u, x) in row[i + 1..].iter().zip(&b[i + 1..n]).rev() {
                sum.subtract_product(u, x);
            }
            b[i] = sum.settled();
        }
    }
}

/// The solution of one system, whose matrix is given row by row.
pub fn solve(matrix: impl IntoIterator<Item = Complex64>, right: &[Complex64]) -> Vec<Complex64> {
    let mut lu = Lu::new(right.len());
    lu.matrix = matrix.into_iter().map(Complexes::splat).collect();
    for (weight, row) in lu.row_weights.iter_mut().zip(lu.matrix.chunks(right.len())) {
        *weight = Reals::splat(1.0)
            / row
                .iter()
                .fold(Reals::default(), |size, z| z.size().max(size));
    }
    lu.factor();
    let mut solution = Vec::from_iter(right.iter().copied().map(Complexes::splat));
    lu.solve(&mut solution);
    solution.iter().map(|z| z.get(0)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The sizes are on both sides of the first that takes panels, and a band leaves most rows out of each.
    #[test]
    fn dense_and_banded_systems_are_solved() {
        let mut rng = fastrand::Rng::with_seed(3);
        let mut draw = || Complex64::new(rng.f64() - 0.5, rng.f64() - 0.5);
        for (n, band) in [
            (5, 5),
            (CACHED, CACHED),
            (CACHED + 1, 99),
            (99, 99),
            (102, 3),
        ] {
            let entry = |at: usize| draw() * f64::from((at / n).abs_diff(at % n) <= band);
            let matrix = Vec::from_iter((0..n * n).map(entry));
            let x = Vec::from_iter((0..n).map(|_| draw()));
            let image = |row: &[Complex64]| row.iter().zip(&x).map(|(a, x)| a * x).sum();
            let right = Vec::from_iter(matrix.chunks(n).map(image));
            for (found, x) in solve(matrix, &right).iter().zip(&x) {
                assert!((found - x).norm() < 1e-8, "{n}, {band}");
            }
        }
    }
}

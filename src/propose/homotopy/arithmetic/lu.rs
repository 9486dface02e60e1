//! LU factorization of one matrix in each lane, with its own pivots.

use num_complex::Complex64;

use super::Number;
use super::lanes::{Complexes, Mask, Reals};

/// A row is exchanged only for a pivot this many times larger: an exchange costs every lane.
const PIVOT_PREFERENCE: f64 = 8.0;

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

    /// Crout's order: each entry is one inner product, summed in registers and stored once.
    /// A singular matrix leaves NaN in its own lane.
    #[inline(always)]
    pub fn factor(&mut self) {
        let n = self.n;
        self.exchanges.clear();
        for k in 0..n {
            self.reduce_column(k);
            self.choose_pivot(k);
            let inverse = self.matrix[k * n + k].inverse();
            self.reduce_row(k, &inverse);
            self.matrix[k * n + k] = inverse;
        }
    }

    /// Column k of L, which carries the pivots so that U has a unit diagonal.
    #[inline(always)]
    fn reduce_column(&mut self, k: usize) {
        let n = self.n;
        let (above, below) = self.matrix.split_at_mut(k * n);
        if !N::IS_SMALL {
            for row in below.chunks_exact_mut(n) {
                Self::reduce_rows::<1>(above, row, n, k);
            }
            return;
        }
        let mut blocks = below.chunks_exact_mut(4 * n);
        for rows in &mut blocks {
            Self::reduce_rows::<4>(above, rows, n, k);
        }
        let rows = blocks.into_remainder();
        if rows.len() == 3 * n {
            Self::reduce_rows::<3>(above, rows, n, k);
        } else if rows.len() == 2 * n {
            Self::reduce_rows::<2>(above, rows, n, k);
        } else if rows.len() == n {
            Self::reduce_rows::<1>(above, rows, n, k);
        }
    }

    /// Several rows at once share the loads from U and hide the latency of each other's sums.
    #[inline(always)]
    fn reduce_rows<const ROWS: usize>(u: &[N], rows: &mut [N], n: usize, k: usize) {
        let mut sums = [N::ZERO; ROWS];
        for (i, sum) in sums.iter_mut().enumerate() {
            *sum = rows[i * n + k].clone();
        }
        for p in 0..k {
            let factor = &u[p * n + k];
            for (i, sum) in sums.iter_mut().enumerate() {
                sum.subtract_product(&rows[i * n + p], factor);
            }
        }
        for (i, sum) in sums.iter().enumerate() {
            rows[i * n + k] = sum.clone().settled();
        }
    }

    /// Row k of U.
    #[inline(always)]
    fn reduce_row(&mut self, k: usize, inverse: &N) {
        let n = self.n;
        let (above, rest) = self.matrix.split_at_mut(k * n);
        let (l, row) = rest[..n].split_at_mut(k);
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

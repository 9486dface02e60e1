//! Exact inverses of small integer matrices.

/// Why a matrix has no [`Adjugate`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NoInverse {
    Singular,
    /// A number has more than 127 bits.
    Overflow,
}

/// The inverse of a matrix is `rows` over `volume`, which is the absolute value of its determinant.
pub struct Adjugate {
    pub volume: i128,
    pub rows: Vec<Vec<i128>>,
}

/// `None` on overflow.
pub fn checked_dot(pairs: impl IntoIterator<Item = (i128, i128)>) -> Option<i128> {
    let add = |sum: i128, (a, b): (i128, i128)| sum.checked_add(a.checked_mul(b)?);
    pairs.into_iter().try_fold(0, add)
}

/// (a b - c d) / divisor, for a positive divisor that divides it.
fn eliminated([a, b, c, d]: [i128; 4], divisor: i128) -> Option<i128> {
    if let [Ok(a), Ok(b), Ok(c), Ok(d), Ok(divisor)] = [a, b, c, d, divisor].map(i32::try_from) {
        let difference = i64::from(a) * i64::from(b) - i64::from(c) * i64::from(d);
        return Some((difference / i64::from(divisor)).into());
    }
    Some(a.checked_mul(b)?.checked_sub(c.checked_mul(d)?)? / divisor)
}

impl Adjugate {
    /// By Bareiss's elimination, in which every entry is a minor, up to its sign.
    pub fn of(mut rows: Vec<Vec<i128>>) -> Result<Self, NoInverse> {
        let (n, mut volume) = (rows.len(), 1);
        for (i, row) in rows.iter_mut().enumerate() {
            row.extend((0..n).map(|k| i128::from(k == i)));
        }
        for k in 0..n {
            let pivot = (k..n).find(|&i| rows[i][k] != 0);
            rows.swap(k, pivot.ok_or(NoInverse::Singular)?);
            let mut own = std::mem::take(&mut rows[k]);
            if own[k] < 0 {
                for entry in &mut own {
                    *entry = entry.checked_neg().ok_or(NoInverse::Overflow)?;
                }
            }
            for row in rows.iter_mut().filter(|row| !row.is_empty()) {
                let factor = row[k];
                if factor == 0 && own[k] == volume {
                    continue;
                }
                for (entry, &above) in row.iter_mut().zip(&own).skip(k + 1) {
                    let next = eliminated([own[k], *entry, factor, above], volume);
                    *entry = next.ok_or(NoInverse::Overflow)?;
                }
            }
            (volume, rows[k]) = (own[k], own);
        }
        rows.iter_mut().for_each(|row| drop(row.drain(..n)));
        Ok(Self { volume, rows })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn determinant(rows: &[Vec<i128>]) -> i128 {
        let Some((first, rest)) = rows.split_first() else {
            return 1;
        };
        let minor =
            |k: usize| Vec::from_iter(rest.iter().map(|row| [&row[..k], &row[k + 1..]].concat()));
        (0..first.len())
            .map(|k| [1, -1][k % 2] * first[k] * determinant(&minor(k)))
            .sum()
    }

    #[test]
    fn random_matrices_are_inverted_or_refused() {
        let mut rng = fastrand::Rng::with_seed(1);
        for round in 0..2000 {
            let (n, size) = (rng.usize(1..6), [1, 3, 2000][round % 3]);
            let matrix = Vec::from_iter(
                (0..n).map(|_| Vec::from_iter((0..n).map(|_| rng.i128(-size..=size)))),
            );
            let Ok(Adjugate { volume, rows }) = Adjugate::of(matrix.clone()) else {
                assert_eq!(determinant(&matrix), 0);
                continue;
            };
            assert_eq!(volume, determinant(&matrix).abs());
            for (i, k) in (0..n * n).map(|at| (at / n, at % n)) {
                let entry: i128 = (0..n).map(|j| matrix[i][j] * rows[j][k]).sum();
                assert_eq!(entry, if i == k { volume } else { 0 });
            }
        }
        let huge = vec![vec![1 << 70, 1], vec![1, 1 << 70]];
        assert_eq!(Adjugate::of(huge).err(), Some(NoInverse::Overflow));
    }
}

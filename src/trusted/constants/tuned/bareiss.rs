//! Fraction-free elimination over Z[i].
//!
//! The tuned kernel comes here when a pivot vanishes modulo one of its primes, which includes
//! every singular Jacobian, and when the entries are too long for its tables.

use rug::ops::Pow;
use rug::{Integer, Rational};

use crate::trusted::constants::{ExactSystem, Norms, Quotient, Weights};
use crate::trusted::number::{Gaussian, Point};

#[derive(Clone, Default)]
struct GaussianInteger {
    re: Integer,
    im: Integer,
}

impl GaussianInteger {
    fn is_zero(&self) -> bool {
        self.re.is_zero() && self.im.is_zero()
    }

    fn norm(&self) -> Integer {
        Integer::from(self.re.square_ref()) + &self.im * &self.im
    }

    fn times(&self, other: &Self) -> Self {
        Self {
            re: Integer::from(&self.re * &other.re) - &self.im * &other.im,
            im: Integer::from(&self.re * &other.im) + &self.im * &other.re,
        }
    }

    fn minus(self, other: Self) -> Self {
        Self {
            re: self.re - other.re,
            im: self.im - other.im,
        }
    }

    fn times_conjugate(&self, other: &Self) -> Self {
        self.times(&Self {
            re: other.re.clone(),
            im: -other.im.clone(),
        })
    }

    /// The quotient by a divisor of this number, whose norm is `norm`.
    fn div_exact(self, divisor: &Self, norm: &Integer) -> Self {
        let (value, by) = if divisor.im.is_zero() {
            (self, &divisor.re)
        } else {
            (self.times_conjugate(divisor), norm)
        };
        Self {
            re: value.re.div_exact(by),
            im: value.im.div_exact(by),
        }
    }
}

/// J^-1 F and J^-1 at a point, as Gaussian integers over one denominator.
pub struct Inverse {
    /// Each row is its entry of J^-1 F and then its entries of J^-1, before division.
    rows: Vec<Vec<GaussianInteger>>,
    denominator: GaussianInteger,
}

impl Inverse {
    /// `None` if the Jacobian is singular.
    pub fn new(exact: &ExactSystem, x: &[Gaussian]) -> Option<Self> {
        let n = x.len();
        let (mut rows, mut scales) = (Vec::new(), Vec::new());
        for (i, row) in exact.system.program.exact_rows(x).iter().enumerate() {
            let scale = row
                .iter()
                .fold(Integer::from(1), |lcm, entry| lcm.lcm(&entry.denominator()));
            let whole =
                |part: &Rational| Integer::from(scale.div_exact_ref(part.denom())) * part.numer();
            let mut row: Vec<_> = row
                .iter()
                .map(|z| GaussianInteger {
                    re: whole(&z.re),
                    im: whole(&z.im),
                })
                .collect();
            row.resize(2 * n + 1, GaussianInteger::default());
            row[n + 1 + i].re += 1;
            rows.push(row);
            scales.push(GaussianInteger {
                re: scale,
                im: Integer::new(),
            });
        }

        // After step k every entry is a minor of order k + 1, so each division is exact.
        let mut previous = GaussianInteger {
            re: 1.into(),
            im: Integer::new(),
        };
        for k in 0..n {
            let pivot = (k..n).find(|&i| !rows[i][k].is_zero())?;
            rows.swap(k, pivot);
            let (pivot_row, norm) = (std::mem::take(&mut rows[k]), previous.norm());
            for row in &mut rows {
                for j in k + 1..row.len() {
                    let minor = row[j]
                        .times(&pivot_row[k])
                        .minus(row[k].times(&pivot_row[j]));
                    row[j] = minor.div_exact(&previous, &norm);
                }
            }
            previous = pivot_row[k].clone();
            rows[k] = pivot_row;
        }
        for row in &mut rows {
            row.drain(..n);
            for (entry, scale) in row[1..].iter_mut().zip(&scales) {
                *entry = entry.times(scale);
            }
        }
        Some(Self {
            rows,
            denominator: previous,
        })
    }

    /// Before division.
    fn column_norm_squared(&self, column: usize) -> Integer {
        self.rows.iter().map(|row| row[column].norm()).sum()
    }

    /// J^-1 F.
    pub fn step(&self) -> Vec<Gaussian> {
        let norm = self.denominator.norm();
        let entry = |row: &Vec<GaussianInteger>| {
            let GaussianInteger { re, im } = row[0].times_conjugate(&self.denominator);
            Gaussian::new((re, norm.clone()), (im, norm.clone()))
        };
        self.rows.iter().map(entry).collect()
    }

    /// |J^-1 F|^2.
    pub fn step_norm_squared(&self) -> Rational {
        (self.column_norm_squared(0), self.denominator.norm()).into()
    }

    /// The largest, over rows i, of the sum over j of (|re| + |im|) of (J^-1)_ij times `weights[j]`.
    pub fn largest_weighted_row_sum(&self, weights: &[Rational]) -> Rational {
        let common = weights
            .iter()
            .fold(Integer::from(1), |lcm, weight| lcm.lcm(weight.denom()));
        let whole = |weight: &Rational| {
            Integer::from(common.div_exact_ref(weight.denom())) * weight.numer()
        };
        let weights: Vec<Integer> = weights.iter().map(whole).collect();
        let term = |(entry, weight): (&GaussianInteger, &Integer)| {
            let entry = entry.times_conjugate(&self.denominator);
            (entry.re.abs() + entry.im.abs()) * weight
        };
        let sums = self
            .rows
            .iter()
            .map(|row| row[1..].iter().zip(&weights).map(term).sum::<Integer>());
        (
            sums.max().unwrap_or_default(),
            common * self.denominator.norm(),
        )
            .into()
    }
}

/// `None` if the Jacobian is singular.
pub(in crate::trusted::constants) fn norms(
    exact: &ExactSystem,
    point: &Point,
    weights: Weights,
) -> Option<Norms> {
    let inverse = Inverse::new(exact, &point.to_exact())?;
    let columns = (1..=point.dimension()).map(|j| inverse.column_norm_squared(j));
    let norm = point.norm_squared() + 1u32;
    let (sum, scale): (Integer, _) = match weights {
        Weights::Given(weights) => (columns.zip(weights).map(|(c, w)| c * w).sum(), 1.into()),
        Weights::OfDegrees => {
            // With N = p / q, each weight is taken times q^(D - 1).
            let (p, q, degrees) = (norm.numer(), norm.denom(), &exact.system.degrees);
            let largest = degrees.iter().copied().max().unwrap_or(1);
            let weighted = |(column, &d): (Integer, &u32)| {
                column * d * Integer::from(p.pow(d - 1)) * Integer::from(q.pow(largest - d))
            };
            (
                columns.zip(degrees).map(weighted).sum(),
                q.pow(largest - 1).into(),
            )
        }
    };
    let denominator = inverse.denominator.norm();
    Some(Norms {
        beta_squared: Quotient::new([inverse.column_norm_squared(0)], [denominator.clone()]),
        columns: Quotient::new([sum], [denominator, scale]),
        point: norm.into(),
    })
}

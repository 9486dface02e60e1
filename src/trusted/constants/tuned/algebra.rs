//! The kernel's three integers as one circuit, with no division and no branch.
//!
//! The circuit holds each complex quantity beside its conjugate, so it is valid over any field with a
//! square root of -1. At a real point of a real program the two are one wire.
//!
//! Let G = J J*. Then det G = |det J|^2, beta^2 = F* G^-1 F, and the diagonal of G^-1 has the squared
//! norms of the columns of J^-1. G is positive definite wherever J is invertible, so elimination needs
//! no pivoting, and its zeros can be found once for all points.

use std::collections::BTreeMap;

use rug::Integer;

use super::circuit::{Circuit, ONE, Value};
use crate::trusted::number::Gaussian;
use crate::trusted::system::System;

type Matrix = Vec<Vec<Value>>;

/// A quantity and its conjugate.
type Both<T> = [T; 2];

/// The circuit, and its outputs: a denominator, and then the numerators of `determinant`, `step` and
/// `columns`. Its inputs are q, 1 / q, the parts of X, and the weights if those are given; the imaginary
/// parts are left out if `real`.
pub fn circuit(system: &System, has_given_weights: bool, real: bool) -> (Circuit, [Value; 4]) {
    let mut builder = Builder {
        circuit: Circuit::default(),
        real,
    };
    let (q, inverse_q) = (builder.circuit.input(), builder.circuit.input());
    let x = builder.point(system.dimension(), inverse_q);
    let weights = match has_given_weights {
        true => x[0].iter().map(|_| builder.circuit.input()).collect(),
        false => builder.weights_of_degrees(&x, &system.degrees),
    };
    let rows = builder.both(|builder, side| builder.evaluate(system, &x[side], side == 1));
    let solved = builder.solve(&rows, &weights);

    let c = &mut builder.circuit;
    let (q_squared, scale) = (c.mul(q, q), system.denominators.iter().product::<Integer>());
    let factors = [
        c.constant(Gaussian::real(scale.square())),
        c.pow(q_squared, system.degrees.iter().map(|d| d - 1).sum()),
        solved.pivots,
        solved.pivots,
    ];
    let (common, minus_one) = (c.product(factors), c.constant(Gaussian::real(-1)));
    let minus_common = c.mul(common, minus_one);
    let outputs = [
        c.mul(solved.scale, solved.scale),
        c.mul(common, solved.scale),
        c.product([minus_common, q_squared, solved.minus_step]),
        c.mul(minus_common, solved.minus_columns),
    ];
    (builder.circuit, outputs)
}

struct Builder {
    circuit: Circuit,
    real: bool,
}

/// With s = `scale`: det G = `pivots`^2 / s, beta^2 = -`minus_step` / s, and the weighted sum of the
/// diagonal of G^-1 is -`minus_columns` / s. If s is not zero, no pivot is.
struct Solved {
    scale: Value,
    pivots: Value,
    minus_step: Value,
    minus_columns: Value,
}

impl Builder {
    /// Builds side 0, and side 1 unless it is the same.
    fn both<T: Clone>(&mut self, mut build: impl FnMut(&mut Self, usize) -> T) -> Both<T> {
        let first = build(self, 0);
        let second = if self.real {
            first.clone()
        } else {
            build(self, 1)
        };
        [first, second]
    }

    fn point(&mut self, n: usize, inverse_q: Value) -> Both<Vec<Value>> {
        let real = self.real;
        let mut input = |wanted: bool| if wanted { self.circuit.input() } else { None };
        let parts: Vec<(Value, Value)> = (0..n).map(|_| (input(true), input(!real))).collect();
        self.both(|Self { circuit, .. }, side| {
            let i = circuit.constant(Gaussian::new(0, [1, -1][side]));
            let i_over_q = circuit.mul(i, inverse_q);
            parts
                .iter()
                .map(|&(re, im)| circuit.dot([(re, inverse_q), (im, i_over_q)]))
                .collect()
        })
    }

    /// d_j N^(d_j - 1).
    fn weights_of_degrees(&mut self, x: &Both<Vec<Value>>, degrees: &[u32]) -> Vec<Value> {
        let (c, mut by_degree) = (&mut self.circuit, BTreeMap::new());
        let norm = c.dot(
            x[0].iter()
                .copied()
                .zip(x[1].iter().copied())
                .chain([(ONE, ONE)]),
        );
        let weight = |&degree: &u32| {
            *by_degree.entry(degree).or_insert_with(|| {
                let factors = [c.constant(Gaussian::real(degree)), c.pow(norm, degree - 1)];
                c.product(factors)
            })
        };
        degrees.iter().map(weight).collect()
    }

    /// The rows of [J | F], from the system's program.
    fn evaluate(&mut self, system: &System, x: &[Value], conjugate: bool) -> Matrix {
        let (program, mut registers) = (&system.program, x.to_vec());
        for constant in &program.constants {
            registers.push(self.circuit.constant(if conjugate {
                constant.conjugate()
            } else {
                constant.clone()
            }));
        }
        for (_, _, pairs) in program.walk(program.steps.len()) {
            let result = self.circuit.dot(
                pairs
                    .iter()
                    .map(|&[a, b]| (registers[a as usize], registers[b as usize])),
            );
            registers.push(result);
        }
        let row = |(gradient, value): (&[u32], &u32)| {
            gradient
                .iter()
                .chain([value])
                .map(|&r| registers[r as usize])
                .collect()
        };
        program
            .jacobian
            .chunks_exact(x.len())
            .zip(&program.values)
            .map(row)
            .collect()
    }

    /// The rows of [G | F] from the diagonal on, with the equations in this order. Side 1 is the
    /// conjugate, so its rows are the columns of G.
    fn gram(&mut self, rows: &Both<Matrix>, order: &[usize]) -> Both<Matrix> {
        let n = order.len();
        self.both(|Self { circuit, .. }, side| {
            let mut entry = |i: usize, j: usize| {
                let row = &rows[side][order[i]];
                match order.get(j) {
                    None => row[n],
                    Some(_) if j < i => None,
                    Some(&other) => circuit.dot(
                        row[..n]
                            .iter()
                            .copied()
                            .zip(rows[1 - side][other].iter().copied()),
                    ),
                }
            };
            (0..n)
                .map(|i| (0..=n).map(|j| entry(i, j)).collect())
                .collect()
        })
    }

    /// Factors G = L P L*, with L unit lower triangular and P diagonal, in Crout's order.
    ///
    /// Row k of [P L* | L^-1 F] and of L^-1 is held times s_k, where s_0 = 1, s_(k+1) = s_k e_k,
    /// and e_k is s_k times the held pivot. That clears every division.
    fn solve(&mut self, rows: &Both<Matrix>, weights: &[Value]) -> Solved {
        let (n, order) = (weights.len(), minimum_degree_order(&rows[0]));
        let (mut upper, mut inverse) = (self.gram(rows, &order), [Matrix::new(), Matrix::new()]);
        let minus_one = self.circuit.constant(Gaussian::real(-1));
        // At step k, `ratios[t]` is -s_k / e_t.
        let (mut scale, mut pivots, mut ratios) = (ONE, ONE, Vec::new());
        // The sums of beta^2 and of the columns so far, times -s_k.
        let (mut minus_step, mut minus_columns) = (None, None);
        for k in 0..n {
            let new = self.both(|Self { circuit, .. }, side| {
                let factors: Vec<Value> = (0..k)
                    .map(|t| circuit.mul(ratios[t], upper[1 - side][t][k]))
                    .collect();
                let mut combine = |matrix: &Matrix, j: usize, own: Value| {
                    circuit.dot(
                        factors
                            .iter()
                            .zip(matrix)
                            .map(|(&factor, row)| (factor, row[j]))
                            .chain([(scale, own)]),
                    )
                };
                let row: Vec<Value> = (0..=n)
                    .map(|j| {
                        if j < k {
                            None
                        } else {
                            combine(&upper[side], j, upper[side][k][j])
                        }
                    })
                    .collect();
                let inverse_row: Vec<Value> = (0..n)
                    .map(|j| combine(&inverse[side], j, if j == k { ONE } else { None }))
                    .collect();
                (row, inverse_row)
            });
            for (side, (row, inverse_row)) in new.into_iter().enumerate() {
                upper[side][k] = row;
                inverse[side].push(inverse_row);
            }
            // The pivot is real, so its copy on side 1 is never used.
            let (c, pivot) = (&mut self.circuit, upper[0][k][k]);
            let growth = c.mul(scale, pivot);
            ratios
                .iter_mut()
                .for_each(|ratio| *ratio = c.mul(*ratio, growth));
            let ratio = c.mul(minus_one, scale);
            ratios.push(ratio);

            // G^-1 is the sum over k of (held row k of L^-1)* (held row k of L^-1) / e_k.
            let mut by_weight: BTreeMap<Value, Vec<(Value, Value)>> = BTreeMap::new();
            for (j, &equation) in order.iter().enumerate() {
                by_weight
                    .entry(weights[equation])
                    .or_default()
                    .push((inverse[0][k][j], inverse[1][k][j]));
            }
            let squares = Vec::from_iter(
                by_weight
                    .into_iter()
                    .map(|(weight, pairs)| (weight, c.dot(pairs))),
            );
            let (columns, step) = (c.dot(squares), c.mul(upper[0][k][n], upper[1][k][n]));
            minus_columns = c.dot([(growth, minus_columns), (ratio, columns)]);
            minus_step = c.dot([(growth, minus_step), (ratio, step)]);
            (scale, pivots) = (c.mul(scale, growth), c.mul(pivots, pivot));
        }

        Solved {
            scale,
            pivots,
            minus_step,
            minus_columns,
        }
    }
}

/// The equations in the order of a greedy elimination that always takes one with fewest neighbours,
/// which fills in little.
fn minimum_degree_order(rows: &Matrix) -> Vec<usize> {
    let n = rows.len();
    let mut linked = vec![vec![false; n]; n];
    let link = |linked: &mut Vec<Vec<bool>>, clique: Vec<usize>| {
        clique
            .iter()
            .for_each(|&a| clique.iter().for_each(|&b| linked[a][b] = true));
    };
    let users = |variable: usize| (0..n).filter(|&j| rows[j][variable].is_some()).collect();
    for variable in 0..n {
        link(&mut linked, users(variable));
    }
    let (mut left, mut order): (Vec<usize>, _) = ((0..n).collect(), Vec::new());
    while let Some(next) = left
        .iter()
        .copied()
        .min_by_key(|&a| left.iter().filter(|&&b| linked[a][b]).count())
    {
        left.retain(|&k| k != next);
        let neighbours = left.iter().copied().filter(|&k| linked[next][k]).collect();
        link(&mut linked, neighbours);
        order.push(next);
    }
    order
}

//! Finding values of the parameters together with a root for them.

use num_complex::Complex64;

use crate::propose::homotopy::affine::circuit::{Circuit, Value};
use crate::propose::homotopy::affine::guard::Build;
use crate::propose::homotopy::arithmetic::elementary::generic;
use crate::propose::homotopy::arithmetic::lu;

const MOST_ITERATIONS: usize = 100;

/// A family in doubles, as a function of the variables and then the parameters.
pub struct Incidence {
    circuit: Circuit,
    equations: Vec<Value>,
    /// Row by row, by the variables and perhaps the parameters.
    jacobian: Vec<Value>,
    usual: Vec<f64>,
    parameters: usize,
}

impl Incidence {
    pub fn new(build: Build, usual: &[f64], parameters: usize, moves_parameters: bool) -> Self {
        let (mut circuit, n) = (Circuit::default(), usual.len());
        let inputs = circuit.inputs(n + parameters);
        let [equations, _] = build(&mut circuit, inputs.split_at(n));
        let jacobian = circuit.jacobian(
            &circuit.function(&equations),
            &inputs[..if moves_parameters { inputs.len() } else { n }],
        );
        Self {
            circuit: circuit.finished(),
            equations,
            jacobian,
            usual: usual.to_vec(),
            parameters,
        }
    }

    /// The equations and their Jacobian.
    pub fn linearized(&self, point: &[Complex64]) -> [Vec<Complex64>; 2] {
        let values = self.circuit.evaluate(point);
        [&self.equations, &self.jacobian]
            .map(|all| all.iter().map(|value| value.read(&values)).collect())
    }

    /// Newton's method with steps of least length, from a random point. A variable moves `freedom` times as readily as a
    /// parameter. The root that this gives may be singular.
    pub fn start_pair(&self, freedom: f64, random: &mut fastrand::Rng) -> Option<Vec<Complex64>> {
        let n = self.usual.len();
        let usual = Vec::from_iter(self.usual.iter().copied().chain(vec![1.0; self.parameters]));
        let mut point = Vec::from_iter(usual.iter().map(|size| generic(random) * size));
        for _ in 0..MOST_ITERATIONS {
            let scales = Vec::from_iter(
                point
                    .iter()
                    .zip(&usual)
                    .map(|(z, size)| z.l1_norm().max(*size)),
            );
            let weight = |k: usize| scales[k] * if k < n { freedom } else { 1.0 };
            let [mut values, mut jacobian] = self.linearized(&point);
            for (row, value) in jacobian.chunks_mut(usual.len()).zip(&mut values) {
                row.iter_mut()
                    .enumerate()
                    .for_each(|(k, entry)| *entry *= weight(k));
                let size: f64 = row.iter().map(|entry| entry.l1_norm()).sum();
                row.iter_mut()
                    .chain([value])
                    .for_each(|entry| *entry /= size);
            }
            let rows = || jacobian.chunks(usual.len());
            let inner =
                |a: &[Complex64], b: &[Complex64]| a.iter().zip(b).map(|(a, b)| a * b.conj()).sum();
            let multipliers = lu::solve(
                rows().flat_map(|a| rows().map(move |b| inner(a, b))),
                &values,
            );
            let change = |k: usize| {
                rows()
                    .zip(&multipliers)
                    .map(|(row, m)| row[k].conj() * m)
                    .sum::<Complex64>()
                    * weight(k)
            };
            let step = Vec::from_iter((0..usual.len()).map(change));
            if !step.iter().all(|z| z.is_finite()) {
                return None;
            }
            let length = step
                .iter()
                .zip(&scales)
                .map(|(z, scale)| z.l1_norm() / scale)
                .fold(0.0, f64::max);
            for (z, change) in point.iter_mut().zip(step) {
                *z -= change / length.max(1.0);
            }
            if length < 1e-9 {
                return Some(point);
            }
        }
        None
    }
}

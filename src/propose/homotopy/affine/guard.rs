//! Telling the roots of a family at which something vanishes that must not.
//!
//! Such roots can be regular, and a path that jumps to one would lead monodromy to all of them.

use num_complex::Complex64;

use super::circuit::{Circuit, Value};
use crate::propose::homotopy::arithmetic::elementary::generic;
use crate::trusted::number::Twofold;

/// Values for the variables, and for the parameters.
pub type Arguments<'a> = (&'a [Value], &'a [Value]);

/// Builds the equations of a family, and then what must not vanish.
pub type Build<'a> = &'a (dyn Fn(&mut Circuit, Arguments) -> [Vec<Value>; 2] + Sync);

pub struct Guard {
    circuit: Circuit,
    nonzero: Vec<Value>,
    usual: Vec<f64>,
}

impl Guard {
    pub fn new(build: Build, usual: &[f64], parameters: usize) -> Self {
        let mut circuit = Circuit::default();
        let inputs = circuit.inputs(usual.len() + parameters);
        let [_, nonzero] = build(&mut circuit, inputs.split_at(usual.len()));
        Self {
            circuit: circuit.finished(),
            nonzero,
            usual: usual.to_vec(),
        }
    }

    /// Whether one of them is far smaller at this root than nearby.
    pub fn excludes(&self, root: &[Twofold], parameters: &[Twofold]) -> bool {
        if self.nonzero.is_empty() {
            return false;
        }
        let point: Vec<Complex64> = root.iter().chain(parameters).map(|z| z.high).collect();
        let (mut nearby, mut random) = (point.clone(), fastrand::Rng::with_seed(0));
        for (x, usual) in nearby.iter_mut().zip(&self.usual) {
            *x += generic(&mut random) * 0.01 * x.l1_norm().max(*usual);
        }
        let [here, there] = [&point, &nearby].map(|point| self.circuit.evaluate(point));
        !self
            .nonzero
            .iter()
            .all(|g| g.read(&here).l1_norm() > 1e-8 * g.read(&there).l1_norm())
    }
}

//! A circuit whose every gate is a sum of products. Known zeros and ones cost nothing.

use std::collections::HashMap;

use crate::trusted::number::Gaussian;

/// The most products in a gate, which every instruction set can add up without a reduction.
pub const MAX_TERMS: usize = 16;

/// A wire, or `None` for a value known to be zero.
pub type Value = Option<u32>;

pub enum Gate {
    Input(usize),
    /// An index into [`Circuit::constants`].
    Constant(usize),
    /// A range of [`Circuit::pairs`], with one to [`MAX_TERMS`] members.
    Dot(std::ops::Range<u32>),
}

/// Wire k is the result of gate k, which uses only earlier wires.
pub struct Circuit {
    pub gates: Vec<Gate>,
    pub pairs: Vec<[u32; 2]>,
    pub constants: Vec<Gaussian>,
    pub inputs: usize,
    wires: HashMap<Gaussian, u32>,
}

pub const ONE: Value = Some(0);

impl Default for Circuit {
    fn default() -> Self {
        let mut circuit = Self {
            gates: Vec::new(),
            pairs: Vec::new(),
            constants: Vec::new(),
            inputs: 0,
            wires: HashMap::new(),
        };
        circuit.constant(Gaussian::one());
        circuit
    }
}

impl Circuit {
    fn push(&mut self, gate: Gate) -> u32 {
        self.gates.push(gate);
        self.gates.len() as u32 - 1
    }

    pub fn operands(&self, wire: u32) -> &[[u32; 2]] {
        match &self.gates[wire as usize] {
            Gate::Dot(range) => &self.pairs[range.start as usize..range.end as usize],
            _ => &[],
        }
    }

    pub fn input(&mut self) -> Value {
        self.inputs += 1;
        Some(self.push(Gate::Input(self.inputs - 1)))
    }

    pub fn constant(&mut self, value: Gaussian) -> Value {
        if value.is_zero() {
            return None;
        }
        if !self.wires.contains_key(&value) {
            let wire = self.push(Gate::Constant(self.constants.len()));
            self.wires.insert(value.clone(), wire);
            self.constants.push(value.clone());
        }
        self.wires.get(&value).copied()
    }

    pub fn dot(&mut self, terms: impl IntoIterator<Item = (Value, Value)>) -> Value {
        let mut start = self.pairs.len();
        for (a, b) in terms.into_iter().filter_map(|(a, b)| a.zip(b)) {
            if self.pairs.len() - start == MAX_TERMS {
                let partial = self.push(Gate::Dot(start as u32..self.pairs.len() as u32));
                start = self.pairs.len();
                self.pairs.push([partial, 0]);
            }
            self.pairs.push([a, b]);
        }
        match self.pairs[start..] {
            [] => None,
            [[0, other] | [other, 0]] => self.pairs.pop().and(Some(other)),
            _ => Some(self.push(Gate::Dot(start as u32..self.pairs.len() as u32))),
        }
    }

    pub fn mul(&mut self, a: Value, b: Value) -> Value {
        self.dot([(a, b)])
    }

    pub fn product(&mut self, factors: impl IntoIterator<Item = Value>) -> Value {
        factors
            .into_iter()
            .fold(ONE, |product, factor| self.mul(product, factor))
    }

    pub fn pow(&mut self, base: Value, exponent: u32) -> Value {
        crate::trusted::number::by_squaring(ONE, &base, exponent, |a, b| self.mul(*a, *b))
    }
}

//! A straight-line program for F and its Jacobian, shared by every kind of arithmetic.

use crate::trusted::number::{Gaussian, Magnitude};

/// Registers hold the variables, then the constants, then the result of each step in turn.
#[derive(Clone, Debug, Default)]
pub struct Program {
    pub variables: usize,
    /// The first is zero.
    pub constants: Vec<Gaussian>,
    pub steps: Vec<Step>,
    /// The operands of all steps, in order.
    pub pairs: Vec<[u32; 2]>,
    /// How many steps F alone needs. They come first.
    pub value_steps: usize,
    /// The register of each f_j.
    pub values: Vec<u32>,
    /// The register of each entry of the Jacobian, row by row; none in a program for values alone.
    pub jacobian: Vec<u32>,
}

/// A sum of products of two earlier registers.
#[derive(Clone, Copy, Debug)]
pub struct Step {
    /// The number of pairs; at least one.
    pub length: u32,
    /// In this many of the first pairs, the first register is a real constant.
    pub real_factors: u32,
}

impl Program {
    /// The register of the first step's result.
    pub fn first_result(&self) -> usize {
        self.variables + self.constants.len()
    }

    pub fn registers(&self) -> usize {
        self.first_result() + self.steps.len()
    }

    /// The register that always holds zero.
    pub fn zero(&self) -> u32 {
        self.variables as u32
    }

    /// Whether a real point gives real values in every register.
    pub fn has_real_constants(&self) -> bool {
        self.constants.iter().all(Gaussian::is_real)
    }

    /// The registers after this many steps at a point, in rational arithmetic.
    pub fn run_exactly(&self, x: &[Gaussian], steps: usize) -> Vec<Gaussian> {
        let mut registers = [x, &self.constants].concat();
        for (_, _, pairs) in self.walk(steps) {
            let mut sum = Gaussian::default();
            for &[a, b] in pairs {
                sum += &(&registers[b as usize] * &registers[a as usize]);
            }
            registers.push(sum);
        }
        registers
    }

    /// What each register would hold if nothing cancelled, given the sizes of the variables and then of the constants.
    pub fn sizes(&self, inputs: impl Iterator<Item = Magnitude>) -> Vec<Magnitude> {
        let mut sizes = Vec::from_iter(inputs);
        for (_, _, pairs) in self.walk(self.steps.len()) {
            sizes.push(
                pairs
                    .iter()
                    .map(|&[a, b]| sizes[a as usize].mul_upper(sizes[b as usize]))
                    .sum(),
            );
        }
        sizes
    }

    pub fn exact_values(&self, x: &[Gaussian]) -> Vec<Gaussian> {
        let registers = self.run_exactly(x, self.value_steps);
        self.values
            .iter()
            .map(|&value| registers[value as usize].clone())
            .collect()
    }

    /// The first `count` steps, each with its result register and its pairs.
    #[inline(always)]
    pub fn walk(&self, count: usize) -> impl Iterator<Item = (usize, Step, &[[u32; 2]])> {
        let mut rest = &self.pairs[..];
        (self.first_result()..)
            .zip(&self.steps[..count])
            .map(move |(register, &step)| {
                let (pairs, later) = rest.split_at(step.length as usize);
                rest = later;
                (register, step, pairs)
            })
    }
}

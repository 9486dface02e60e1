//! A straight-line program for F and its Jacobian, shared by every kind of arithmetic.

use crate::trusted::number::{Gaussian, Magnitude, Unreduced};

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

    /// These registers at a point, exactly. They are among the results of this many steps, or before those.
    fn exactly(&self, x: &[Gaussian], steps: usize, outputs: &[u32]) -> Vec<Gaussian> {
        let inputs = x.iter().chain(&self.constants);
        let mut registers = Vec::from_iter(inputs.map(Unreduced::new));
        let mut uses = vec![0u32; registers.len() + steps];
        let operands = self.walk(steps).flat_map(|step| step.2.as_flattened());
        operands.chain(outputs).for_each(|&r| uses[r as usize] += 1);
        for (_, _, pairs) in self.walk(steps) {
            let product = |&[a, b]: &[u32; 2]| registers[a as usize].times(&registers[b as usize]);
            let sum = pairs
                .iter()
                .map(product)
                .fold(Unreduced::zero(), Unreduced::plus);
            registers.push(sum);
            // The numbers grow with each step, so keeping them all would take the square of the program's length.
            for &operand in pairs.as_flattened() {
                uses[operand as usize] -= 1;
                if uses[operand as usize] == 0 {
                    registers[operand as usize] = Unreduced::zero();
                }
            }
        }
        Vec::from_iter(outputs.iter().map(|&r| registers[r as usize].reduced()))
    }

    pub fn exact_values(&self, x: &[Gaussian]) -> Vec<Gaussian> {
        self.exactly(x, self.value_steps, &self.values)
    }

    /// The rows of J(x), each followed by its entry of F(x).
    pub fn exact_rows(&self, x: &[Gaussian]) -> Vec<Vec<Gaussian>> {
        let rows = self.jacobian.chunks_exact(x.len()).zip(&self.values);
        let outputs = rows.flat_map(|(gradient, value)| gradient.iter().chain([value]));
        let outputs = Vec::from_iter(outputs.copied());
        let mut entries = self.exactly(x, self.steps.len(), &outputs).into_iter();
        let row = |_| entries.by_ref().take(x.len() + 1).collect();
        self.values.iter().map(row).collect()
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

//! A program in interval arithmetic.

use super::Program;
use crate::trusted::number::disc::Arithmetic;
use crate::trusted::number::{Gaussian, Magnitude, Point, fused};

/// A disc for each register of a program.
#[derive(Clone)]
pub struct Enclosures<'a, A: Arithmetic> {
    pub arithmetic: A,
    pub program: &'a Program,
    pub registers: Vec<A::Disc>,
}

impl<'a, A: Arithmetic> Enclosures<'a, A> {
    /// With room for this many steps.
    pub fn new(program: &'a Program, arithmetic: A, steps: usize) -> Self {
        let zero = arithmetic.constant(&Gaussian::default());
        let mut registers = vec![zero.clone(); program.variables];
        registers.extend(
            program
                .constants
                .iter()
                .map(|value| arithmetic.constant(value)),
        );
        registers.resize(program.first_result() + steps, zero);
        Self {
            arithmetic,
            program,
            registers,
        }
    }

    /// Encloses the results of this many steps, at all points whose coordinates are each within
    /// `radius` of those of `center`.
    pub fn run(&mut self, center: &Point, radius: Magnitude, steps: usize) {
        let Self {
            arithmetic,
            program,
            registers,
        } = self;
        for (register, parts) in registers.iter_mut().zip(center.parts().chunks_exact(2)) {
            *register = arithmetic.around(&parts[0], &parts[1], radius);
        }
        fused(
            #[inline(always)]
            || {
                for (result, _, pairs) in program.walk(steps) {
                    let operands = pairs
                        .iter()
                        .map(|&[a, b]| (&registers[a as usize], &registers[b as usize]));
                    registers[result] = arithmetic.dot(operands);
                }
            },
        );
    }

    pub fn values(&self) -> impl Iterator<Item = &A::Disc> {
        self.program
            .values
            .iter()
            .map(|&value| &self.registers[value as usize])
    }

    /// A bound on the modulus of each register in turn, where a finite one is known.
    pub fn sizes(&self) -> impl Iterator<Item = Option<A::Bound>> {
        self.registers
            .iter()
            .map(|disc| self.arithmetic.modulus_upper(disc))
    }
}

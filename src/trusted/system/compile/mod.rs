//! Differentiates a system and lowers it to a [`Program`].
//!
//! There are two ways, and the cheaper program is kept: from the expressions as written, which
//! suits factored equations, and from a table of monomials, which suits expanded ones.

mod expressions;
mod monomials;

use std::collections::HashMap;

use super::expression::{Graph, Term};
use super::polynomial::Polynomial;
use super::program::{Program, Step};
use crate::trusted::number::Gaussian;
pub use expressions::{compile as as_written, compile_values};
pub use monomials::compile as from_table;

/// Beyond this many terms, a system that is written out term by term gets only the table.
const MANY_TERMS: usize = 2000;

const FEW_TERMS: usize = 100;

/// The better program, and whether it is the one from the table.
pub fn compile(graph: &Graph, equations: &[Term], polynomials: &[Polynomial]) -> (Program, bool) {
    let terms: usize = polynomials.iter().map(|f| f.terms().len()).sum();
    if terms > MANY_TERMS && graph.uses(equations).iter().sum::<usize>() > terms {
        return (monomials::compile(polynomials), true);
    }
    // Finishing a step costs about as much as two products.
    let cost = |program: &Program| program.pairs.len() + 2 * program.steps.len();
    let written = expressions::compile(graph, equations);
    // A few terms are worth expanding if that brings the constants into the range of doubles.
    if 4 * terms > cost(&written) && (terms > FEW_TERMS || fits_doubles(&written)) {
        return (written, false);
    }
    // A factored form loses fewer digits in floating point, so it is kept unless it costs much more.
    let expanded = monomials::compile(polynomials);
    let merit =
        |program: &Program, handicap: usize| (!fits_doubles(program), cost(program) + handicap);
    if merit(&expanded, 32) < merit(&written, 0) {
        (expanded, true)
    } else {
        (written, false)
    }
}

/// Whether the constants neither overflow nor underflow.
fn fits_doubles(program: &Program) -> bool {
    program
        .constants
        .iter()
        .all(|c| c.is_zero() || c.approx().l1_norm().is_normal())
}

/// A register, before the number of constants is known.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Slot {
    Variable(u32),
    Constant(u32),
    Result(u32),
}

const ZERO: Slot = Slot::Constant(0);
const ONE: Slot = Slot::Constant(1);

/// Collects constants and steps, each once.
struct Assembler {
    constants: HashMap<Gaussian, u32>,
    steps: HashMap<Box<[[Slot; 2]]>, u32>,
}

fn in_order<T>(numbered: HashMap<T, u32>) -> impl Iterator<Item = T> {
    let mut entries = Vec::from_iter(numbered);
    entries.sort_unstable_by_key(|entry| entry.1);
    entries.into_iter().map(|entry| entry.0)
}

impl Assembler {
    fn new() -> Self {
        Self {
            constants: HashMap::from([(Gaussian::default(), 0), (Gaussian::one(), 1)]),
            steps: HashMap::new(),
        }
    }

    fn constant(&mut self, value: &Gaussian) -> Slot {
        let next = self.constants.len() as u32;
        Slot::Constant(
            self.constants
                .get(value)
                .copied()
                .unwrap_or_else(|| *self.constants.entry(value.clone()).or_insert(next)),
        )
    }

    /// The sum of these products. A constant comes first in its pair.
    fn step(&mut self, pairs: Vec<[Slot; 2]>) -> Slot {
        let next = self.steps.len() as u32;
        match pairs[..] {
            [] => ZERO,
            [[ONE, other] | [other, ONE]] => other,
            _ => Slot::Result(*self.steps.entry(pairs.into()).or_insert(next)),
        }
    }

    /// F was assembled first, in `value_steps` steps.
    fn finish(
        self,
        count: usize,
        values: Vec<Slot>,
        value_steps: usize,
        jacobian: Vec<Slot>,
    ) -> Program {
        let (variables, constants) = (count as u32, Vec::from_iter(in_order(self.constants)));
        let register = |slot: Slot| match slot {
            Slot::Variable(index) => index,
            Slot::Constant(index) => variables + index,
            Slot::Result(index) => variables + constants.len() as u32 + index,
        };
        let mut program = Program {
            variables: count,
            value_steps,
            ..Program::default()
        };
        for step in in_order(self.steps) {
            let has_real_factor = |pair: &[Slot; 2]| matches!(pair[0], Slot::Constant(c) if constants[c as usize].is_real());
            let (first, rest): (Vec<_>, Vec<_>) = step.iter().copied().partition(has_real_factor);
            program.steps.push(Step {
                length: step.len() as u32,
                real_factors: first.len() as u32,
            });
            program
                .pairs
                .extend(first.into_iter().chain(rest).map(|pair| pair.map(register)));
        }
        program.values = values.into_iter().map(register).collect();
        program.jacobian = jacobian.into_iter().map(register).collect();
        program.constants = constants;
        program
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::trusted::system::System;

    #[test]
    fn a_factored_system_is_not_expanded_for_the_sake_of_its_constants() {
        let system = System::parse("variables x, y; ((x + 2*y + 3)/1e20)^30 - 1; x - y;").unwrap();
        assert!(system.program.pairs.len() < 50);
    }

    #[test]
    fn the_constants_of_a_chain_do_not_grow_with_its_length() {
        let bits = |links: usize| {
            let link = |k| format!("let a{} = 0.997*a{k} + 0.003*y;", k + 1);
            let chain: String = (0..links).map(link).collect();
            let text = format!("variables x, y; let a0 = x; {chain} a{links}^2 - 2; y - 3;");
            let system = System::parse(&text).unwrap();
            let program = expressions::compile(&system.graph, &system.equations);
            let (x, r) = (
                [5, 3].map(Gaussian::real),
                Gaussian::real((997, 1000)).pow(links as u32),
            );
            let slope = &(&(&r * &(&x[0] - &x[1])) + &x[1]) * &r.scaled(&2.into());
            assert_eq!(program.exact_rows(&x)[0][0], slope);
            program.constants.iter().map(Gaussian::bits).max().unwrap()
        };
        assert!(bits(3000) < 2 * bits(500));
    }

    #[test]
    fn both_programs_equal_the_expanded_polynomials() {
        let text = "variables x, y, z; (x*y - I*z)^5*(x + 1) - x^7*z^3/3; x*y*z + 2*x*y + 2*y*z + y^2 - y; (x + y) - x - 4;";
        let system = System::parse(text).unwrap();
        let (graph, equations, polynomials) = (
            &system.graph,
            &system.equations,
            &system.expansion().unwrap().polynomials,
        );
        let x = [
            Gaussian::new((2, 3), 5),
            Gaussian::new(-7, (1, 11)),
            Gaussian::new(13, 3),
        ];
        for program in [
            expressions::compile(graph, equations),
            monomials::compile(polynomials),
        ] {
            let (values, rows) = (program.exact_values(&x), program.exact_rows(&x));
            for (j, f) in polynomials.iter().enumerate() {
                assert_eq!(values[j], f.evaluate(&x));
                for (k, entry) in rows[j][..3].iter().enumerate() {
                    assert_eq!(*entry, f.derivative(k).evaluate(&x));
                }
            }
        }
    }
}

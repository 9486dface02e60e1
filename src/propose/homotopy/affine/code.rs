//! A homotopy with its Jacobian and its series, as straight-line code that runs in any precision.

use std::collections::BTreeSet;

use super::circuit::{Circuit, Id, Node, ONE, Summand, Value};
use crate::propose::homotopy::arithmetic::Number;
use crate::propose::homotopy::tracking::predictor::ORDER;
use crate::trusted::number::Gaussian;

/// The inputs and outputs of a homotopy's circuit.
pub struct Ports {
    pub variables: Vec<Value>,
    pub t: Value,
    /// Numbers that stay the same along a path, and may differ between paths.
    pub settings: Vec<Value>,
    pub equations: Vec<Value>,
}

/// What is done with an operand, or with a pair of them.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Operation {
    Add,
    Subtract,
    RealMultiple,
    Multiple,
    AddProduct,
    SubtractProduct,
    Invert,
}

/// Some summands of one kind. The sum goes on into the next run, unless it has a `result`.
struct Run {
    operation: Operation,
    length: u32,
    result: Option<u32>,
}

#[derive(Default)]
pub struct Section {
    runs: Vec<Run>,
    /// Two registers, or a constant and a register.
    operands: Vec<[u32; 2]>,
    /// The registers of its results.
    pub outputs: Vec<usize>,
}

/// Register 0 holds 1.
pub struct Code {
    pub registers: usize,
    /// Each is followed by its negative.
    pub constants: Vec<Gaussian>,
    pub t: usize,
    pub settings: Vec<usize>,
    /// The registers of the variables' Taylor coefficients, for each order from 0 on, and last those of a direction.
    pub variables: Vec<Vec<usize>>,
    /// First what depends on t and the settings alone. Then H and its Jacobian. Then, for each order from 1 on, H's
    /// coefficient were that of the variables zero. Last, the relative change of each divisor in the direction.
    pub sections: Vec<Section>,
}

impl Code {
    /// The number of the last section.
    pub const DIVISORS: usize = ORDER + 2;

    pub fn has_poles(&self) -> bool {
        !self.sections[Self::DIVISORS].outputs.is_empty()
    }

    pub fn new(mut circuit: Circuit, ports: &Ports) -> Self {
        let Ports {
            variables,
            t,
            equations,
            ..
        } = ports;
        let ids = |values: &[Value]| Vec::from_iter(values.iter().filter_map(|value| value.id()));
        let moves = circuit.dependents(ids(variables));
        circuit.flatten(&circuit.uses(ids(equations)), |a, b| moves[a] == moves[b]);
        let function = circuit.function(equations);
        let jacobian = circuit.jacobian(&function, variables);
        let (mut outputs, mut inputs) = (
            vec![Vec::new(), [&equations[..], &jacobian].concat()],
            vec![ids(variables)],
        );
        for order in circuit.series(&function, (variables, *t), ORDER, &outputs[1].clone()) {
            outputs.push(order.partial);
            inputs.push(ids(&order.inputs));
        }
        let direction = circuit.inputs(variables.len());
        let seeds = Vec::from_iter(variables.iter().copied().zip(direction.iter().copied()));
        outputs.push(circuit.divisor_changes(&function, &seeds));
        inputs.push(ids(&direction));
        let nodes = |values: Vec<Value>| {
            Vec::from_iter(values.into_iter().map(|value| circuit.node_of(value)))
        };
        let outputs = Vec::from_iter(outputs.into_iter().map(nodes));

        let mut circuit = circuit.finished();
        let (moves, mut sections) = (
            circuit.dependents(inputs.concat()),
            vec![0; circuit.nodes.len()],
        );
        for (section, outputs) in outputs.iter().enumerate().rev() {
            let uses = circuit.uses(outputs.iter().copied());
            (0..uses.len())
                .filter(|&id| uses[id] > 0 && moves[id])
                .for_each(|id| sections[id] = section);
        }
        circuit.flatten(&circuit.uses(outputs.concat()), |a, b| {
            sections[a] == sections[b]
        });

        let mut writer = Writer::new(&circuit, &outputs, &sections);
        let sections = outputs
            .iter()
            .enumerate()
            .map(|(section, outputs)| writer.section(section, outputs))
            .collect();
        let registers =
            |ids: &Vec<Id>| Vec::from_iter(ids.iter().map(|&id| writer.registers[id] as usize));
        Self {
            registers: writer.count as usize,
            t: registers(&ids(&[*t]))[0],
            settings: registers(&ids(&ports.settings)),
            variables: inputs.iter().map(registers).collect(),
            constants: circuit
                .constants
                .into_iter()
                .flat_map(|(value, _)| [value.clone(), -value])
                .collect(),
            sections,
        }
    }
}

/// Gives out registers. One that no other section needs is used again after its last use, which keeps them in the cache.
struct Writer<'a> {
    circuit: &'a Circuit,
    sections: &'a [usize],
    /// The uses of each node that are still to come; never zero for one that must stay.
    uses: Vec<u32>,
    registers: Vec<u32>,
    free: Vec<u32>,
    count: u32,
}

impl<'a> Writer<'a> {
    fn new(circuit: &'a Circuit, outputs: &[Vec<Id>], sections: &'a [usize]) -> Self {
        let (mut uses, mut registers, mut count) =
            (circuit.uses(outputs.concat()), vec![0; sections.len()], 1);
        for (id, node) in circuit.nodes.iter().enumerate() {
            match node {
                Node::Input(_) => {
                    (registers[id], count, uses[id]) = (count, count + 1, 1 + uses[id])
                }
                Node::Constant(_) => uses[id] += 1,
                _ if uses[id] == 0 => {}
                _ => node.operands().for_each(|operand| {
                    uses[operand] += u32::from(sections[operand] != sections[id])
                }),
            }
        }
        Self {
            circuit,
            sections,
            uses,
            registers,
            free: Vec::new(),
            count,
        }
    }

    /// A run costs about as much as a summand does, so plain summands join another kind where that saves one.
    fn operations(&self, summands: &[Summand]) -> Vec<(Operation, [u32; 2])> {
        let is_plain = |summand: &&Summand| summand.factors[0] == ONE;
        let natural = |summand: &Summand| match (
            self.circuit.as_constant(summand.factors[0]),
            summand.is_negated,
        ) {
            (Some(0), false) => Operation::Add,
            (Some(0), true) => Operation::Subtract,
            (Some(place), _) if self.circuit.constants[place].0.is_real() => {
                Operation::RealMultiple
            }
            (Some(_), _) => Operation::Multiple,
            (None, false) => Operation::AddProduct,
            (None, true) => Operation::SubtractProduct,
        };
        let kinds = BTreeSet::from_iter(summands.iter().map(natural));
        let is_lone = summands.iter().filter(is_plain).count() == 1;
        let are_scaled = kinds.contains(&Operation::RealMultiple)
            || kinds.contains(&Operation::Add) && kinds.contains(&Operation::Subtract);
        let operation = |summand: &Summand| {
            let Summand {
                factors: [a, b],
                is_negated,
            } = *summand;
            let operation = match natural(summand) {
                Operation::Add | Operation::Subtract if are_scaled => Operation::RealMultiple,
                Operation::Add if is_lone && kinds.contains(&Operation::AddProduct) => {
                    Operation::AddProduct
                }
                Operation::Subtract if is_lone && kinds.contains(&Operation::SubtractProduct) => {
                    Operation::SubtractProduct
                }
                other => other,
            };
            let first = match (operation, self.circuit.as_constant(a)) {
                (Operation::RealMultiple | Operation::Multiple, Some(place)) => {
                    2 * place as u32 + u32::from(is_negated)
                }
                _ => self.registers[a],
            };
            (operation, [first, self.registers[b]])
        };
        summands.iter().map(operation).collect()
    }

    fn section(&mut self, number: usize, outputs: &[Id]) -> Section {
        let mut section = Section::default();
        for (id, node) in self.circuit.nodes.iter().enumerate() {
            let mut operations = match node {
                _ if self.sections[id] != number || self.uses[id] == 0 => continue,
                Node::Sum(summands) => self.operations(summands),
                Node::Reciprocal(operand) => {
                    vec![(Operation::Invert, [0, self.registers[*operand]])]
                }
                _ => continue,
            };
            for operand in node.operands() {
                self.uses[operand] -= 1;
                self.free
                    .extend((self.uses[operand] == 0).then_some(self.registers[operand]));
            }
            self.registers[id] = self.free.pop().unwrap_or_else(|| {
                self.count += 1;
                self.count - 1
            });
            operations.sort_by_key(|operation| operation.0);
            let mut runs = Vec::from_iter(
                operations
                    .chunk_by(|a, b| a.0 == b.0)
                    .map(|run| (run[0].0, run.len())),
            );
            runs.extend(runs.is_empty().then_some((Operation::Add, 0)));
            let last = runs.len() - 1;
            section.runs.extend(
                runs.into_iter()
                    .enumerate()
                    .map(|(at, (operation, length))| Run {
                        operation,
                        length: length as u32,
                        result: (at == last).then_some(self.registers[id]),
                    }),
            );
            section
                .operands
                .extend(operations.iter().map(|operation| operation.1));
        }
        section.outputs = outputs
            .iter()
            .map(|&id| self.registers[id] as usize)
            .collect();
        section
    }
}

impl Section {
    #[inline(always)]
    pub fn run<N: Number>(&self, registers: &mut [N], constants: &[N::Constant]) {
        let (mut rest, mut sum) = (&self.operands[..], N::ZERO);
        for run in &self.runs {
            let operands;
            (operands, rest) = rest.split_at(run.length as usize);
            macro_rules! each {
                (|$a:pat_param, $b:ident| $action:expr) => {
                    for &[a, b] in operands {
                        let ($a, $b) = (a as usize, &registers[b as usize]);
                        $action;
                    }
                };
            }
            match run.operation {
                Operation::Add => each!(|_, b| sum.add(b)),
                Operation::Subtract => each!(|_, b| sum.subtract(b)),
                Operation::RealMultiple => each!(|a, b| sum.add_real_multiple(&constants[a], b)),
                Operation::Multiple => each!(|a, b| sum.add_multiple(&constants[a], b)),
                Operation::AddProduct => each!(|a, b| sum.add_product(&registers[a], b)),
                Operation::SubtractProduct => each!(|a, b| sum.subtract_product(&registers[a], b)),
                Operation::Invert => each!(|_, b| sum = b.inverse()),
            }
            if let Some(result) = run.result {
                registers[result as usize] = std::mem::replace(&mut sum, N::ZERO).settled();
            }
        }
    }
}

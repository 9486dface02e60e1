//! The target and start systems as one program, run on lanes for values and for Taylor series.

use std::collections::HashMap;

use num_complex::Complex64;

use crate::propose::homotopy::arithmetic::lanes::Complexes;
use crate::trusted::system::Program;

/// Registers hold the variables, then 1, then the result of each step in turn. Constants stay in
/// the steps, since they are the same in every lane and have no series.
#[derive(Default)]
pub struct Tape {
    variables: usize,
    steps: Vec<Step>,
    /// How many steps the values of both systems need. They come first.
    value_steps: usize,
    pub rows: Vec<Row>,
}

/// The equations of a start system, as forms in y_1, ..., y_n and w.
pub enum Forms {
    /// Equation j is y_j^d = b w^d, for these d and b.
    Binomials(Vec<(u32, Complex64)>),
    /// With the size of each form's coefficients.
    Program(Program, Vec<f64>),
}

impl Forms {
    pub fn norm(&self, row: usize) -> f64 {
        match self {
            Self::Binomials(_) => 1.0,
            Self::Program(_, norms) => norms[row],
        }
    }
}

/// A derivative of a start form: a multiple of a register.
pub struct Partial {
    pub variable: usize,
    pub register: usize,
    pub multiple: f64,
    pub phase: Option<Complex64>,
}

/// The registers of one equation.
pub struct Row {
    /// The form f, and its derivative by each variable.
    pub target: usize,
    pub gradient: Vec<usize>,
    /// The form g, and those of its derivatives that are not zero.
    pub start: usize,
    pub start_gradient: Vec<Partial>,
}

/// A sum of multiples of registers and of products of registers.
#[derive(Default)]
struct Step {
    real: Vec<(f64, usize)>,
    complex: Vec<(Complex64, usize)>,
    products: Vec<[usize; 2]>,
}

struct Writer {
    tape: Tape,
    powers: HashMap<(usize, u32), usize>,
}

/// A program that is being copied to a tape.
struct Source<'a> {
    program: &'a Program,
    /// The register of each of its steps that has been copied.
    copies: Vec<usize>,
    constants: HashMap<u32, usize>,
}

impl Tape {
    /// Each program has a last equation that is not used.
    pub fn new(target: &Program, start: &Forms) -> Self {
        let mut writer = Writer {
            tape: Self {
                variables: target.variables,
                ..Self::default()
            },
            powers: HashMap::new(),
        };
        let n = target.variables - 1;
        let (mut f, mut g) = (Source::new(target), None);
        let targets = f.values(&mut writer);
        let starts = match start {
            Forms::Binomials(rows) => {
                let rows = rows.iter().enumerate();
                rows.map(|(i, &(degree, b))| writer.binomial(i, degree, b))
                    .collect()
            }
            Forms::Program(program, _) => g.insert(Source::new(program)).values(&mut writer),
        };
        writer.tape.value_steps = writer.tape.steps.len();
        for i in 0..n {
            let partial = |(variable, register): (usize, usize)| Partial {
                variable,
                register,
                multiple: 1.0,
                phase: None,
            };
            let mut start_gradient = Vec::new();
            if let Forms::Binomials(rows) = start {
                let (degree, b) = rows[i];
                start_gradient.extend([(i, None), (n, Some(-b))].map(|(variable, phase)| {
                    Partial {
                        multiple: degree.into(),
                        phase,
                        ..partial((variable, writer.power(variable, degree - 1)))
                    }
                }));
            } else if let Some(g) = &mut g {
                let (all, zero) = (
                    g.gradient(i, &mut writer),
                    g.register(g.program.zero(), &mut writer),
                );
                start_gradient.extend(
                    all.into_iter()
                        .enumerate()
                        .filter(|entry| entry.1 != zero)
                        .map(partial),
                );
            }
            let row = Row {
                target: targets[i],
                gradient: f.gradient(i, &mut writer),
                start: starts[i],
                start_gradient,
            };
            writer.tape.rows.push(row);
        }
        writer.tape
    }

    fn first_result(&self) -> usize {
        self.variables + 1
    }

    pub fn registers(&self) -> usize {
        self.first_result() + self.steps.len()
    }

    /// How many of the first registers have a series.
    pub fn value_registers(&self) -> usize {
        self.first_result() + self.value_steps
    }

    /// Fills every register from the variables.
    #[inline(always)]
    pub fn evaluate(&self, registers: &mut [Complexes]) {
        registers[self.variables] = Complexes::ONE;
        for (result, step) in (self.first_result()..).zip(&self.steps) {
            let mut sum = step.linear_part(registers);
            for &[a, b] in &step.products {
                sum += registers[a] * registers[b];
            }
            registers[result] = sum;
        }
    }

    /// The Taylor coefficient of order k = `lower.len()` of each value register, were that of the
    /// variables zero. `lower` has the registers' coefficients of orders 0 to k - 1.
    #[inline(always)]
    pub fn extend_series(&self, lower: &[Vec<Complexes>], next: &mut [Complexes]) {
        let (first, k) = (self.first_result(), lower.len());
        next[..first].fill(Complexes::ZERO);
        for (result, step) in (first..).zip(&self.steps[..self.value_steps]) {
            let mut sum = step.linear_part(next);
            for &[a, b] in &step.products {
                if a >= first {
                    sum += next[a] * lower[0][b];
                }
                if b >= first {
                    sum += lower[0][a] * next[b];
                }
            }
            for j in 1..k {
                let (left, right) = (&lower[j][..], &lower[k - j][..]);
                for &[a, b] in &step.products {
                    sum += left[a] * right[b];
                }
            }
            next[result] = sum;
        }
    }

    /// The derivative of each value register in the direction that the variables of `change` hold.
    #[inline(always)]
    pub fn differentiate(&self, values: &[Complexes], change: &mut [Complexes]) {
        change[self.variables] = Complexes::ZERO;
        for (result, step) in (self.first_result()..).zip(&self.steps[..self.value_steps]) {
            let mut sum = step.linear_part(change);
            for &[a, b] in &step.products {
                sum += change[a] * values[b] + values[a] * change[b];
            }
            change[result] = sum;
        }
    }
}

impl Step {
    #[inline(always)]
    fn linear_part(&self, registers: &[Complexes]) -> Complexes {
        let mut sum = Complexes::ZERO;
        for &(factor, register) in &self.real {
            sum += registers[register] * factor;
        }
        for &(factor, register) in &self.complex {
            sum += registers[register] * Complexes::splat(factor);
        }
        sum
    }

    fn add_multiple(&mut self, factor: Complex64, register: usize) {
        if factor.im == 0.0 {
            self.real.push((factor.re, register));
        } else {
            self.complex.push((factor, register));
        }
    }
}

impl<'a> Source<'a> {
    fn new(program: &'a Program) -> Self {
        Self {
            program,
            copies: Vec::new(),
            constants: HashMap::new(),
        }
    }

    fn constant(&self, register: u32) -> Option<Complex64> {
        let index = (register as usize).checked_sub(self.program.variables)?;
        Some(self.program.constants.get(index)?.approx())
    }

    /// The tape's register for one of the program's.
    fn register(&mut self, register: u32, writer: &mut Writer) -> usize {
        if let Some(value) = self.constant(register) {
            return *self.constants.entry(register).or_insert_with(|| {
                let mut step = Step::default();
                step.add_multiple(value, writer.tape.variables);
                writer.push(step)
            });
        }
        match (register as usize).checked_sub(self.program.first_result()) {
            Some(step) => self.copies[step],
            None => register as usize,
        }
    }

    /// The tape's registers for these of the program's, which needs its steps up to `end` for them.
    fn outputs(&mut self, outputs: &[u32], end: usize, writer: &mut Writer) -> Vec<usize> {
        for (_, _, pairs) in self.program.walk(end).skip(self.copies.len()) {
            let mut step = Step::default();
            for &[a, b] in pairs {
                match (self.constant(a), self.constant(b)) {
                    (Some(a), Some(b)) => step.add_multiple(a * b, writer.tape.variables),
                    (Some(factor), None) => step.add_multiple(factor, self.register(b, writer)),
                    (None, Some(factor)) => step.add_multiple(factor, self.register(a, writer)),
                    (None, None) => step.products.push([a, b].map(|r| self.register(r, writer))),
                }
            }
            self.copies.push(writer.push(step));
        }
        outputs.iter().map(|&r| self.register(r, writer)).collect()
    }

    fn values(&mut self, writer: &mut Writer) -> Vec<usize> {
        self.outputs(&self.program.values, self.program.value_steps, writer)
    }

    fn gradient(&mut self, row: usize, writer: &mut Writer) -> Vec<usize> {
        let Program {
            jacobian,
            variables,
            steps,
            ..
        } = self.program;
        self.outputs(
            &jacobian[row * variables..][..*variables],
            steps.len(),
            writer,
        )
    }
}

impl Writer {
    fn push(&mut self, step: Step) -> usize {
        self.tape.steps.push(step);
        self.tape.registers() - 1
    }

    fn power(&mut self, variable: usize, exponent: u32) -> usize {
        match (exponent, self.powers.get(&(variable, exponent))) {
            (0, _) => self.tape.variables,
            (1, _) => variable,
            (_, Some(&known)) => known,
            (_, None) => {
                let halves = [exponent / 2, exponent.div_ceil(2)];
                let products = vec![halves.map(|half| self.power(variable, half))];
                let result = self.push(Step {
                    products,
                    ..Step::default()
                });
                self.powers.insert((variable, exponent), result);
                result
            }
        }
    }

    fn binomial(&mut self, variable: usize, degree: u32, radicand: Complex64) -> usize {
        let mut step = Step::default();
        step.add_multiple(Complex64::ONE, self.power(variable, degree));
        step.add_multiple(-radicand, self.power(self.tape.variables - 1, degree));
        self.push(step)
    }
}

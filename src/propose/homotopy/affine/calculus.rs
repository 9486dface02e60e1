//! Jacobians and Taylor series of a circuit, as further nodes of it.
//!
//! Each can be had by forward or by reverse differentiation. Both are built, and the one with less work is kept.

use super::circuit::{Circuit, Id, Node, Summand, Value};

/// A value for each node that the circuit had before it was differentiated.
type ByNode = Vec<Value>;

#[derive(Clone, Copy)]
enum Mode {
    Forward,
    Reverse,
}

/// One order of the series along a path.
pub struct Order {
    /// The outputs' coefficients, were those of the variables zero.
    pub partial: Vec<Value>,
    /// New inputs, for the variables' true coefficients.
    pub inputs: Vec<Value>,
}

/// Some outputs, as they were before anything was added to the circuit.
pub struct Function {
    outputs: Vec<Value>,
    needed: Vec<Id>,
    length: usize,
}

fn of(values: &[Value], root: Value) -> Value {
    root.id()
        .map_or(Value::ZERO, |id| values[id].negated_if(root.is_negated()))
}

impl Circuit {
    pub fn function(&self, outputs: &[Value]) -> Function {
        Function {
            outputs: outputs.to_vec(),
            needed: self.needed(outputs),
            length: self.nodes.len(),
        }
    }

    /// `build` gives its result, and all that is to be computed with it.
    fn cheaper<T>(&mut self, build: impl Fn(&mut Self, Mode) -> (T, Vec<Value>)) -> T {
        let attempt = |circuit: &mut Self, mode| {
            let (result, wanted) = build(circuit, mode);
            let work = |&id: &Id| 2 + circuit.nodes[id].operands().count();
            (
                circuit.needed(&wanted).iter().map(work).sum::<usize>(),
                result,
            )
        };
        // Copies of a large circuit would take several times its memory. A forward Jacobian takes a pass for each input, and
        // so is built only once.
        let mark = self.mark();
        let (reverse, _) = attempt(self, Mode::Reverse);
        self.rewind(mark);
        match attempt(self, Mode::Forward) {
            (forward, result) if forward <= reverse => result,
            _ => {
                self.rewind(mark);
                build(self, Mode::Reverse).0
            }
        }
    }

    /// The derivative of each output by each input, row by row.
    pub fn jacobian(&mut self, f: &Function, inputs: &[Value]) -> Vec<Value> {
        self.cheaper(|circuit, mode| {
            let (mut entries, zeros) = (
                vec![Value::ZERO; f.outputs.len() * inputs.len()],
                vec![Value::ZERO; f.length],
            );
            match mode {
                Mode::Forward => {
                    for (column, &input) in inputs.iter().enumerate() {
                        let changes = circuit.propagate(f, &zeros, &[(input, Value::ONE)]);
                        for (row, &output) in f.outputs.iter().enumerate() {
                            entries[row * inputs.len() + column] = of(&changes, output);
                        }
                    }
                }
                Mode::Reverse => {
                    for (row, adjoints) in entries
                        .chunks_mut(inputs.len())
                        .zip(circuit.adjoints(f, inputs))
                    {
                        for (entry, input) in row.iter_mut().zip(inputs) {
                            let found =
                                adjoints.binary_search_by(|(id, _)| input.id().cmp(&Some(*id)));
                            *entry = found.map_or(Value::ZERO, |at| adjoints[at].1);
                        }
                    }
                }
            }
            (entries.clone(), [&f.outputs[..], &entries].concat())
        })
    }

    /// Each order from 1 on, in u along a path on which t falls to t (1 - u). `known` is computed anyway.
    pub fn series(
        &mut self,
        f: &Function,
        (variables, t): (&[Value], Value),
        order: usize,
        known: &[Value],
    ) -> Vec<Order> {
        self.cheaper(|circuit, mode| {
            let adjoints = match mode {
                Mode::Forward => Vec::new(),
                Mode::Reverse => circuit.adjoints(f, &[variables, &[t]].concat()),
            };
            let (mut lower, mut orders, mut wanted) = (Vec::new(), Vec::new(), known.to_vec());
            for k in 1..=order {
                let own = circuit.convolutions(f, &lower);
                let mut seeds = Vec::from_iter((k == 1).then_some((t, t.negated())));
                let partial = match mode {
                    Mode::Reverse if k > 1 => {
                        let sum = |row: &Vec<(Id, Value)>| {
                            circuit.dot(row.iter().map(|&(id, adjoint)| (adjoint, own[id])))
                        };
                        adjoints.iter().map(sum).collect()
                    }
                    _ => {
                        let changes = circuit.propagate(f, &own, &seeds);
                        Vec::from_iter(f.outputs.iter().map(|&output| of(&changes, output)))
                    }
                };
                let inputs = circuit.inputs(variables.len());
                seeds.extend(variables.iter().copied().zip(inputs.iter().copied()));
                lower.push(circuit.propagate(f, &own, &seeds));
                wanted.extend(&partial);
                orders.push(Order { partial, inputs });
            }
            (orders, wanted)
        })
    }

    /// The first-order change of each divisor, relative to itself, when these inputs change so. Those that stay are left out.
    pub fn divisor_changes(&mut self, f: &Function, seeds: &[(Value, Value)]) -> Vec<Value> {
        let changes = self.propagate(f, &vec![Value::ZERO; f.length], seeds);
        let relative = |&id: &Id| match self.nodes[id] {
            Node::Reciprocal(operand) if changes[operand].id().is_some() => {
                Some(self.product(changes[operand], Value::of(id)))
            }
            _ => None,
        };
        f.needed.iter().filter_map(relative).collect()
    }

    /// The derivative of a reciprocal by its operand.
    fn slope(&mut self, reciprocal: Id) -> Value {
        self.product(Value::of(reciprocal), Value::of(reciprocal))
            .negated()
    }

    /// For each output, its nonzero derivatives by the nodes that depend on these inputs, from the last node down.
    fn adjoints(&mut self, f: &Function, inputs: &[Value]) -> Vec<Vec<(Id, Value)>> {
        let varies = self.dependents(inputs.iter().filter_map(|input| input.id()));
        let mut shares = vec![Vec::new(); f.length];
        let row = |output: &Value| {
            let mut adjoints = Vec::new();
            if let Some(id) = output.id() {
                shares[id].push((Value::ONE, Value::ONE.negated_if(output.is_negated())));
            }
            for &id in f.needed.iter().rev() {
                let own = std::mem::take(&mut shares[id]);
                if own.is_empty() || !varies[id] {
                    continue;
                }
                let adjoint = self.dot(own);
                adjoints.push((id, adjoint));
                match self.nodes[id] {
                    Node::Sum(ref summands) => {
                        for &Summand {
                            factors: [a, b],
                            is_negated,
                        } in summands
                        {
                            shares[a].push((adjoint.negated_if(is_negated), Value::of(b)));
                            shares[b].push((adjoint.negated_if(is_negated), Value::of(a)));
                        }
                    }
                    Node::Reciprocal(operand) => shares[operand].push((adjoint, self.slope(id))),
                    _ => {}
                }
            }
            adjoints
        };
        f.outputs.iter().map(row).collect()
    }

    /// The first-order change of each needed node when these inputs change so, and each node by `own` besides.
    fn propagate(&mut self, f: &Function, own: &[Value], seeds: &[(Value, Value)]) -> ByNode {
        let mut changes = vec![Value::ZERO; own.len()];
        for (input, change) in seeds {
            input.id().into_iter().for_each(|id| changes[id] = *change);
        }
        let mut pairs = Vec::new();
        for &id in &f.needed {
            match self.nodes[id] {
                Node::Sum(ref summands) => {
                    for &Summand {
                        factors: [a, b],
                        is_negated,
                    } in summands
                    {
                        for (changed, other) in [(a, b), (b, a)] {
                            if changes[changed] != Value::ZERO {
                                pairs.push((
                                    changes[changed],
                                    Value::of(other).negated_if(is_negated),
                                ));
                            }
                        }
                    }
                }
                Node::Reciprocal(operand) => pairs.push((changes[operand], self.slope(id))),
                _ => continue,
            }
            changes[id] = self.dot(pairs.drain(..).chain([(Value::ONE, own[id])]));
        }
        changes
    }

    /// The part of each node's Taylor coefficient that comes from the coefficients of its operands of the orders in
    /// between. `lower` has the orders from 1 on.
    fn convolutions(&mut self, f: &Function, lower: &[ByNode]) -> ByNode {
        let mut parts = vec![Value::ZERO; f.length];
        for &id in &f.needed {
            let pairs = |[a, b]: [Id; 2], is_negated: bool| {
                let orders = lower.iter().zip(lower.iter().rev());
                orders.map(move |(left, right)| (left[a].negated_if(is_negated), right[b]))
            };
            parts[id] = match self.nodes[id].clone() {
                Node::Sum(all) => self.dot(all.iter().flat_map(|s| pairs(s.factors, s.is_negated))),
                Node::Reciprocal(operand) => {
                    let sum = self.dot(pairs([operand, id], true));
                    self.product(sum, Value::of(id))
                }
                _ => Value::ZERO,
            };
        }
        parts
    }
}

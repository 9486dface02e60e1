//! Sums of products and reciprocals, with equal nodes shared and all that is zero left out.

use std::collections::HashMap;

use num_complex::Complex64;

use crate::trusted::number::Gaussian;

pub type Id = usize;

/// A node, perhaps negated, or zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Value(Option<(Id, bool)>);

/// Plus or minus the product of two nodes. The first is [`ONE`] or a constant, if either is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Summand {
    pub factors: [Id; 2],
    pub is_negated: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// By its place among the constants.
    Constant(usize),
    /// By its place among the inputs.
    Input(usize),
    Sum(Vec<Summand>),
    Reciprocal(Id),
}

/// The node of the constant 1.
pub const ONE: Id = 0;

/// A node refers only to earlier ones.
#[derive(Clone)]
pub struct Circuit {
    pub nodes: Vec<Node>,
    /// Each with its value in doubles.
    pub constants: Vec<(Gaussian, Complex64)>,
    inputs: usize,
    shared: HashMap<Node, Id>,
    shared_constants: HashMap<Gaussian, Id>,
}

/// How many nodes, constants and inputs a circuit had.
#[derive(Clone, Copy)]
pub struct Mark([usize; 3]);

impl Value {
    pub const ZERO: Self = Self(None);
    pub const ONE: Self = Self::of(ONE);

    pub const fn of(id: Id) -> Self {
        Self(Some((id, false)))
    }

    pub fn id(self) -> Option<Id> {
        self.0.map(|(id, _)| id)
    }

    pub fn is_negated(self) -> bool {
        self.0.is_some_and(|(_, is_negated)| is_negated)
    }

    pub fn negated_if(self, condition: bool) -> Self {
        Self(self.0.map(|(id, is_negated)| (id, is_negated != condition)))
    }

    pub fn negated(self) -> Self {
        self.negated_if(true)
    }

    /// From the values of all nodes.
    pub fn read(self, values: &[Complex64]) -> Complex64 {
        let signed =
            |(id, is_negated): (Id, bool)| if is_negated { -values[id] } else { values[id] };
        self.0.map_or(Complex64::ZERO, signed)
    }
}

impl Node {
    pub fn operands(&self) -> impl Iterator<Item = Id> {
        let (summands, single) = match self {
            Self::Sum(summands) => (&summands[..], None),
            Self::Reciprocal(operand) => (&[][..], Some(*operand)),
            _ => (&[][..], None),
        };
        summands
            .iter()
            .flat_map(|summand| summand.factors)
            .chain(single)
    }
}

impl Default for Circuit {
    fn default() -> Self {
        Self {
            nodes: vec![Node::Constant(0)],
            constants: vec![(Gaussian::one(), Complex64::ONE)],
            inputs: 0,
            shared: HashMap::new(),
            shared_constants: HashMap::from([(Gaussian::one(), ONE)]),
        }
    }
}

impl Circuit {
    fn push(&mut self, node: Node) -> Id {
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    fn share(&mut self, node: Node) -> Value {
        let next = self.nodes.len();
        let id = *self.shared.entry(node.clone()).or_insert(next);
        if id == next {
            self.nodes.push(node);
        }
        Value::of(id)
    }

    pub fn input(&mut self) -> Value {
        self.inputs += 1;
        Value::of(self.push(Node::Input(self.inputs - 1)))
    }

    pub fn inputs(&mut self, count: usize) -> Vec<Value> {
        (0..count).map(|_| self.input()).collect()
    }

    pub fn constant(&mut self, value: &Gaussian) -> Value {
        if value.is_zero() {
            return Value::ZERO;
        }
        if value.re.is_negative() {
            return self.constant(&-value.clone()).negated();
        }
        if let Some(&id) = self.shared_constants.get(value) {
            return Value::of(id);
        }
        self.constants.push((value.clone(), value.approx()));
        let id = self.push(Node::Constant(self.constants.len() - 1));
        self.shared_constants.insert(value.clone(), id);
        Value::of(id)
    }

    /// The place of a node among the constants, if it is one.
    pub fn as_constant(&self, id: Id) -> Option<usize> {
        match self.nodes[id] {
            Node::Constant(place) => Some(place),
            _ => None,
        }
    }

    /// The sum of the products of these pairs.
    pub fn dot(&mut self, pairs: impl IntoIterator<Item = (Value, Value)>) -> Value {
        let (mut summands, mut constant) = (Vec::new(), None::<Gaussian>);
        for pair in pairs {
            let (Value(Some((a, first))), Value(Some((b, second)))) = pair else {
                continue;
            };
            let (mut factors, is_negated) = ([a, b], first != second);
            if let [Some(a), Some(b)] = factors.map(|id| self.as_constant(id)) {
                let product = &self.constants[a].0 * &self.constants[b].0;
                *constant.get_or_insert_default() += &if is_negated { -product } else { product };
                continue;
            }
            factors.sort_by_key(|&id| (self.as_constant(id).is_none(), id));
            summands.push(Summand {
                factors,
                is_negated,
            });
        }
        if let Some(Value(Some((id, is_negated)))) = constant.map(|sum| self.constant(&sum)) {
            if summands.is_empty() {
                return Value::of(id).negated_if(is_negated);
            }
            summands.push(Summand {
                factors: [id, ONE],
                is_negated,
            });
        }
        summands.sort_unstable();
        match summands[..] {
            [] => Value::ZERO,
            [
                Summand {
                    factors: [ONE, id],
                    is_negated,
                },
            ] => Value::of(id).negated_if(is_negated),
            [Summand { is_negated, .. }, ..] => {
                summands
                    .iter_mut()
                    .for_each(|summand| summand.is_negated ^= is_negated);
                self.share(Node::Sum(summands)).negated_if(is_negated)
            }
        }
    }

    pub fn product(&mut self, a: Value, b: Value) -> Value {
        self.dot([(a, b)])
    }

    pub fn difference(&mut self, a: Value, b: Value) -> Value {
        self.dot([(Value::ONE, a), (Value::ONE, b.negated())])
    }

    /// That of zero is not finite.
    pub fn reciprocal(&mut self, a: Value) -> Value {
        let operand = self.node_of(a);
        self.share(Node::Reciprocal(operand))
    }

    /// A node that is no constant, and has this value with its sign.
    pub fn node_of(&mut self, value: Value) -> Id {
        let summand = |(id, is_negated): (Id, bool)| Summand {
            factors: if self.as_constant(id).is_some() {
                [id, ONE]
            } else {
                [ONE, id]
            },
            is_negated,
        };
        match value.0 {
            Some((id, false)) if self.as_constant(id).is_none() => id,
            other => self.push(Node::Sum(other.map(summand).into_iter().collect())),
        }
    }

    /// For each node, how many times `roots` and the nodes that they depend on refer to it.
    pub fn uses(&self, roots: impl IntoIterator<Item = Id>) -> Vec<u32> {
        let mut uses = vec![0; self.nodes.len()];
        roots.into_iter().for_each(|root| uses[root] += 1);
        for (id, node) in self.nodes.iter().enumerate().rev() {
            if uses[id] > 0 {
                node.operands().for_each(|operand| uses[operand] += 1);
            }
        }
        uses
    }

    /// For each node, whether it depends on one of these.
    pub fn dependents(&self, sources: impl IntoIterator<Item = Id>) -> Vec<bool> {
        let mut depends = vec![false; self.nodes.len()];
        sources.into_iter().for_each(|id| depends[id] = true);
        for (id, node) in self.nodes.iter().enumerate() {
            depends[id] |= node.operands().any(|operand| depends[operand]);
        }
        depends
    }

    /// The nodes that these values depend on, in order.
    pub fn needed(&self, roots: &[Value]) -> Vec<Id> {
        let uses = self.uses(roots.iter().filter_map(|root| root.id()));
        (0..uses.len()).filter(|&id| uses[id] > 0).collect()
    }

    /// Moves the summands of each sum that is used once, as a summand, into its user, if `may_join` the two.
    pub fn flatten(&mut self, uses: &[u32], may_join: impl Fn(Id, Id) -> bool) {
        for id in (0..uses.len()).filter(|&id| uses[id] > 0) {
            let Node::Sum(summands) = &self.nodes[id] else {
                continue;
            };
            let mut flat = Vec::new();
            for &summand in summands {
                match (summand.factors, &self.nodes[summand.factors[1]]) {
                    ([ONE, part], Node::Sum(inner)) if uses[part] == 1 && may_join(id, part) => {
                        flat.extend(inner.iter().map(|inner| Summand {
                            is_negated: inner.is_negated != summand.is_negated,
                            ..*inner
                        }));
                    }
                    _ => flat.push(summand),
                }
            }
            self.nodes[id] = Node::Sum(flat);
        }
    }

    pub fn mark(&self) -> Mark {
        Mark([self.nodes.len(), self.constants.len(), self.inputs])
    }

    /// Forgets all that was added since.
    pub fn rewind(&mut self, Mark([nodes, constants, inputs]): Mark) {
        self.nodes.truncate(nodes);
        self.constants.truncate(constants);
        self.inputs = inputs;
        self.shared.retain(|_, id| *id < nodes);
        self.shared_constants.retain(|_, id| *id < nodes);
    }

    /// Frees what only adding nodes needs.
    pub fn finished(mut self) -> Self {
        (self.shared, self.shared_constants) = Default::default();
        self.nodes.shrink_to_fit();
        self
    }

    /// The value of every node, in doubles.
    pub fn evaluate(&self, inputs: &[Complex64]) -> Vec<Complex64> {
        let mut values: Vec<Complex64> = Vec::with_capacity(self.nodes.len());
        for node in &self.nodes {
            let product = |&Summand {
                               factors: [a, b],
                               is_negated,
                           }: &Summand| {
                Value::of(a).negated_if(is_negated).read(&values) * values[b]
            };
            values.push(match node {
                Node::Constant(place) => self.constants[*place].1,
                Node::Input(place) => inputs[*place],
                Node::Sum(summands) => summands.iter().map(product).sum(),
                Node::Reciprocal(operand) => values[*operand].inv(),
            });
        }
        values
    }
}

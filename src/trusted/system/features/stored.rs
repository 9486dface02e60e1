//! A system in a work folder. Its graph is kept node for node, so that every machine compiles the
//! same program and proposes the same points.

use anyhow::{Context, Result, bail, ensure};

use super::functions::{Call, Functions};
use super::overdetermined::Combinations;
use crate::trusted::number::disc::Function;
use crate::trusted::number::features::codec::{Codec, decode_list, encode_list};
use crate::trusted::system::expression::{Graph, Node, Term};
use crate::trusted::system::{Chart, Condition, Definition, Located, Questions, Signs, System};

const PLACE: &str = "the stored system";

impl Codec for Term {
    fn encode(&self, out: &mut Vec<u8>) {
        self.coefficient.encode(out);
        self.node.encode(out);
    }
    fn decode(input: &mut &[u8]) -> Result<Self> {
        Ok(Self {
            coefficient: Codec::decode(input)?,
            node: Codec::decode(input)?,
        })
    }
}

impl Codec for Node {
    fn encode(&self, out: &mut Vec<u8>) {
        match self {
            Self::One => out.push(0),
            Self::Variable(index) => (1u8, *index).encode(out),
            Self::Sum(terms) => {
                out.push(2);
                encode_list(terms, out);
            }
            Self::Product(a, b) => (3u8, (*a, *b)).encode(out),
            Self::Power(base, exponent) => (4u8, (*base, *exponent)).encode(out),
        }
    }
    fn decode(input: &mut &[u8]) -> Result<Self> {
        Ok(match u8::decode(input)? {
            0 => Self::One,
            1 => Self::Variable(Codec::decode(input)?),
            2 => Self::Sum(decode_list(input)?),
            3 => Self::Product(Codec::decode(input)?, Codec::decode(input)?),
            4 => Self::Power(Codec::decode(input)?, Codec::decode(input)?),
            tag => bail!("a stored expression has the unknown kind {tag}"),
        })
    }
}

impl Codec for Graph {
    fn encode(&self, out: &mut Vec<u8>) {
        encode_list(&self.nodes()[1..], out);
    }
    fn decode(input: &mut &[u8]) -> Result<Self> {
        let mut graph = Self::default();
        for (id, node) in (1..).zip(decode_list::<Node>(input)?) {
            ensure!(graph.intern(node) == id, "a stored expression is repeated");
        }
        Ok(graph)
    }
}

impl Codec for Chart {
    fn encode(&self, out: &mut Vec<u8>) {
        encode_list(&self.terms, out);
    }
    fn decode(input: &mut &[u8]) -> Result<Self> {
        Ok(Self {
            terms: decode_list(input)?,
        })
    }
}

impl Codec for Condition {
    fn encode(&self, out: &mut Vec<u8>) {
        self.count.encode(out);
        self.term.encode(out);
        self.allowed.relation().to_owned().encode(out);
    }
    fn decode(input: &mut &[u8]) -> Result<Self> {
        Ok(Self {
            count: Codec::decode(input)?,
            term: Codec::decode(input)?,
            allowed: Signs::of_relation(&String::decode(input)?)
                .context("a stored relation is unknown")?,
            place: PLACE.into(),
        })
    }
}

impl Codec for Questions {
    fn encode(&self, out: &mut Vec<u8>) {
        encode_list(&self.conjugation.pairs(), out);
        encode_list(&self.counts, out);
        encode_list(&self.conditions, out);
    }
    fn decode(input: &mut &[u8]) -> Result<Self> {
        let mut questions = Self::default();
        for (a, b) in decode_list(input)? {
            questions.conjugation.add_pair(a, b, PLACE.into())?;
        }
        (questions.counts, questions.conditions) = (decode_list(input)?, decode_list(input)?);
        Ok(questions)
    }
}

/// What a system has beyond a square of polynomials.
#[derive(Default)]
pub struct Extensions {
    functions: Functions,
    combinations: Combinations,
}

impl Codec for Extensions {
    fn encode(&self, out: &mut Vec<u8>) {
        let call = |call: &Call| (call.function as u8, (call.argument.clone(), call.node));
        self.functions.first.encode(out);
        encode_list(&Vec::from_iter(self.functions.calls.iter().map(call)), out);
        self.combinations.len().encode(out);
        self.combinations
            .iter()
            .for_each(|row| encode_list(row, out));
    }
    fn decode(input: &mut &[u8]) -> Result<Self> {
        let mut functions = Functions::default();
        functions.first = Codec::decode(input)?;
        for (function, (argument, node)) in decode_list::<(u8, _)>(input)? {
            let function = *Function::ALL
                .get(usize::from(function))
                .context("a stored function is unknown")?;
            functions.calls.push(Call {
                function,
                argument,
                node,
                place: PLACE.into(),
            });
        }
        let rows = (0..usize::decode(input)?).map(|_| decode_list(input));
        Ok(Self {
            functions,
            combinations: rows.collect::<Result<_>>()?,
        })
    }
}

impl System {
    pub(crate) fn extensions(&self) -> Option<Extensions> {
        (self.has_calls() || self.overdetermined.is_some()).then(|| Extensions {
            functions: self.functions.clone(),
            combinations: Vec::from_iter(
                self.overdetermined
                    .iter()
                    .flat_map(|own| own.combinations.clone()),
            ),
        })
    }

    /// All but the questions and the extensions, which most folders do not have.
    pub(crate) fn encode(&self, out: &mut Vec<u8>) {
        encode_list(&self.variables, out);
        encode_list(&self.parameters, out);
        self.graph.encode(out);
        encode_list(self.written().equations, out);
        encode_list(&self.divisors, out);
        encode_list(&self.charts, out);
    }

    pub(crate) fn decode(
        input: &mut &[u8],
        questions: Questions,
        Extensions {
            functions,
            combinations,
        }: Extensions,
    ) -> Result<Self> {
        let (variables, parameters) = (decode_list(input)?, decode_list(input)?);
        let graph = Graph::decode(input)?;
        let place = PLACE.to_owned();
        let mut located = || {
            let terms = decode_list::<Term>(input)?.into_iter();
            anyhow::Ok(
                terms
                    .map(|term| Located {
                        term,
                        place: place.clone(),
                    })
                    .collect(),
            )
        };
        let (equations, divisors) = (located()?, located()?);
        let definition = Definition {
            place,
            variables,
            parameters,
            graph,
            equations,
            divisors,
            questions,
            functions,
            combinations,
            ..Definition::default()
        };
        Self::with_charts(definition, decode_list(input)?)
    }
}

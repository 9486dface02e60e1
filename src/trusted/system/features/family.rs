//! A system as a homotopy sees it: quotients as they were written, and parameters not yet put in.
//!
//! No proof depends on it.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;

use crate::trusted::number::Gaussian;
use crate::trusted::number::features::codec::{Codec, decode_list, encode_list};
use crate::trusted::system::System;
use crate::trusted::system::expression::{Graph, Node, NodeId, ONE, Term};

/// The graph's variables from this one on stand for symbols.
const FIRST_SYMBOL: usize = 1 << 20;

/// The most factors that a `start` line keeps beyond its equation's degree. They add only paths to infinity, and with
/// 400 the start system overflows doubles and the true roots are lost.
const SPARE_FACTORS: u32 = 256;

/// Up to this many equations, random forms for the linear ones cost little, and keep the start system well conditioned.
const DENSE_ROWS: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Symbol {
    /// By its place in [`Family::parameters`].
    Parameter(usize),
    /// Of an earlier node.
    Reciprocal(NodeId),
}

#[derive(Clone, Debug, Default)]
pub struct Symbols {
    meanings: Vec<Symbol>,
    terms: std::collections::HashMap<(bool, usize), Term>,
}

impl Symbols {
    pub fn term(&mut self, symbol: Symbol, graph: &mut Graph) -> Term {
        let new = || {
            self.meanings.push(symbol);
            graph.variable(FIRST_SYMBOL + self.meanings.len() - 1)
        };
        self.terms.entry(symbol.key()).or_insert_with(new).clone()
    }

    pub fn is_empty(&self) -> bool {
        self.meanings.is_empty()
    }

    /// `None` for a true variable.
    pub fn meaning(&self, variable: usize) -> Option<Symbol> {
        Some(self.meanings[variable.checked_sub(FIRST_SYMBOL)?])
    }
}

impl Symbol {
    fn key(self) -> (bool, usize) {
        match self {
            Self::Parameter(place) => (false, place),
            Self::Reciprocal(node) => (true, node),
        }
    }
}

/// Linear spaces of functions, and for each equation the product of them that it lies in.
#[derive(Clone, Debug, Default)]
pub struct Products {
    /// The functions that span each space.
    pub spaces: Vec<Vec<Term>>,
    /// Each factor is a space, with a positive power. A space is named once in a product.
    pub factors: Vec<Vec<(usize, u32)>>,
}

#[derive(Clone, Debug, Default)]
pub struct Family {
    pub graph: Graph,
    pub symbols: Symbols,
    /// As many as the system has, with those of its charts.
    pub equations: Vec<Term>,
    /// What must not vanish at a root.
    pub divisors: Vec<Term>,
    /// The value of each parameter at which paths start, and its value in the system.
    pub parameters: Vec<(Gaussian, Gaussian)>,
    pub products: Products,
}

impl Family {
    /// What a node is the reciprocal of.
    pub fn inverted(&self, node: &Node) -> Option<NodeId> {
        match *node {
            Node::Variable(index)
                if let Some(Symbol::Reciprocal(operand)) = self.symbols.meaning(index) =>
            {
                Some(operand)
            }
            _ => None,
        }
    }

    /// As [`Graph::uses`], but a reciprocal uses its operand.
    pub fn uses<'a>(&self, roots: impl IntoIterator<Item = &'a Term>) -> Vec<usize> {
        self.graph.uses_with(roots, |node| self.inverted(node))
    }

    /// Of each node as written; the largest number for a quotient.
    pub fn degrees(&self) -> Vec<u32> {
        let of_variable = |variable| self.symbols.meaning(variable).map_or(1, |_| u32::MAX);
        self.graph.degrees(of_variable)
    }

    /// Drops the spaces that no product has. Lowers to the degree of its equation the powers of each product that has far too
    /// many factors, and says so. Keeps a large start system as sparse as its linear equations.
    pub fn trim_products(&mut self) -> Vec<String> {
        let Products { spaces, factors } = &mut self.products;
        let used = BTreeSet::from_iter(factors.iter().flatten().map(|factor| factor.0));
        *spaces = Vec::from_iter(used.iter().map(|&space| std::mem::take(&mut spaces[space])));
        let places = BTreeMap::from_iter(used.into_iter().zip(0..));
        for factor in factors.iter_mut().flatten() {
            factor.0 = places[&factor.0];
        }
        let (degrees, mut warnings) = (self.degrees(), Vec::new());
        for (row, (f, factors)) in (1..).zip(self.equations.iter().zip(&mut self.products.factors))
        {
            let degree = degrees[f.node].max(1);
            let spare = factors.iter().map(|factor| factor.1.saturating_sub(degree));
            if spare.sum::<u32>() > SPARE_FACTORS {
                factors
                    .iter_mut()
                    .for_each(|factor| factor.1 = factor.1.min(degree));
                warnings.push(format!(
                    "the `start` line of equation {row} has far more factors than that equation needs, so its powers are lowered to {degree}"
                ));
            }
        }
        self.start_at_linear_equations();
        warnings
    }

    /// Where all forms come from one linear space, makes each linear equation its own start equation. The paths then stay on
    /// its zeros, where the other products are as generic as before.
    fn start_at_linear_equations(&mut self) {
        let degrees = self.degrees();
        let Products { spaces, factors } = &mut self.products;
        let is_linear = |f: &Term| degrees[f.node] <= 1;
        if self.equations.len() <= DENSE_ROWS
            || !self.symbols.is_empty()
            || !matches!(&spaces[..], [only] if only.iter().all(is_linear))
        {
            return;
        }
        for (f, factors) in self.equations.iter().zip(factors) {
            if degrees[f.node] == 1 {
                *factors = vec![(spaces.len(), 1)];
                spaces.push(vec![f.clone()]);
            }
        }
    }

    /// Undoes [`Self::start_at_linear_equations`]. `None` if there is nothing to undo.
    pub fn with_dense_start(&self) -> Option<Self> {
        let mut dense = self.clone();
        let Products { spaces, factors } = &mut dense.products;
        for (f, factors) in self.equations.iter().zip(factors) {
            match &mut factors[..] {
                [(space, 1)] if spaces[*space] == std::slice::from_ref(f) => *space = 0,
                all if all.iter().all(|factor| factor.0 == 0) => {}
                _ => return None,
            }
        }
        spaces.truncate(1);
        (self.equations.len() > DENSE_ROWS && self.products.spaces.len() > 1).then_some(dense)
    }

    /// Whether, as the equations are written, multiplying all parameters by one number changes no root.
    pub fn is_homogeneous_in_parameters(&self) -> bool {
        let mut degrees: Vec<Option<i64>> = Vec::new();
        for node in self.graph.nodes() {
            let degree = || match *node {
                Node::One => Some(0),
                Node::Variable(index) => match self.symbols.meaning(index) {
                    None => Some(0),
                    Some(Symbol::Parameter(_)) => Some(1),
                    Some(Symbol::Reciprocal(operand)) => degrees[operand]?.checked_neg(),
                },
                Node::Sum(ref terms) => degrees[terms[0].node]
                    .filter(|&first| terms.iter().all(|t| degrees[t.node] == Some(first))),
                Node::Product(a, b) => degrees[a]?.checked_add(degrees[b]?),
                Node::Power(base, exponent) => degrees[base]?.checked_mul(exponent.into()),
            };
            degrees.push(degree());
        }
        self.equations.iter().all(|f| degrees[f.node].is_some())
    }

    /// The system's polynomials, in the products that their degrees in each group of variables allow.
    pub fn multihomogeneous(system: &System, affine_groups: &[Vec<usize>]) -> Self {
        let (mut graph, mut products) = (system.graph.clone(), Products::default());
        let written = system.dimension() - system.charts.len();
        let of_chart =
            |chart: &crate::trusted::system::Chart| Vec::from_iter(chart.terms.iter().map(|t| t.0));
        let projective = Vec::from_iter(system.charts.iter().map(of_chart));
        let mut add_space = |group: &[usize], has_one: bool| {
            let variables = group.iter().map(|&variable| graph.variable(variable));
            let one = has_one.then(|| Term::of(ONE));
            products.spaces.push(variables.chain(one).collect());
            products.spaces.len() - 1
        };
        let mut factors = vec![Vec::new(); written];
        let affine = affine_groups.iter().map(|group| (group, true));
        for (group, has_one) in affine.chain(projective.iter().map(|group| (group, false))) {
            let space = add_space(group, has_one);
            for (factors, degree) in factors.iter_mut().zip(degrees_in(system, group)) {
                factors.extend((degree > 0).then_some((space, degree)));
            }
        }
        factors.extend(
            projective
                .iter()
                .map(|group| vec![(add_space(group, true), 1)]),
        );
        Self {
            graph,
            equations: system.equations.clone(),
            divisors: system.divisors.clone(),
            products: Products {
                factors,
                ..products
            },
            ..Self::default()
        }
    }
}

/// The degree of each equation in these variables; as it is written, if it was not multiplied out.
fn degrees_in(system: &System, group: &[usize]) -> Vec<u32> {
    if let Some(expansion) = system.expansion_at_hand() {
        let degree = |monomial: &crate::trusted::system::Monomial| {
            let powers = monomial.powers().filter(|power| group.contains(&power.0));
            powers.map(|power| power.1).sum()
        };
        let highest =
            |f: &crate::trusted::system::Polynomial| f.terms().map(|term| degree(term.0)).max();
        let polynomials = expansion.polynomials.iter();
        return polynomials.map(|f| highest(f).unwrap_or(0)).collect();
    }
    let degrees = system.graph.degrees(|index| group.contains(&index).into());
    system.equations.iter().map(|f| degrees[f.node]).collect()
}

impl Codec for Family {
    fn encode(&self, out: &mut Vec<u8>) {
        self.graph.encode(out);
        let symbols = self.symbols.meanings.iter().map(|symbol| symbol.key());
        encode_list(&Vec::from_iter(symbols), out);
        encode_list(&self.equations, out);
        encode_list(&self.divisors, out);
        encode_list(&self.parameters, out);
        self.products.spaces.len().encode(out);
        self.products
            .spaces
            .iter()
            .for_each(|space| encode_list(space, out));
        self.products.factors.len().encode(out);
        self.products
            .factors
            .iter()
            .for_each(|factors| encode_list(factors, out));
    }

    fn decode(input: &mut &[u8]) -> Result<Self> {
        fn lists<T: Codec>(input: &mut &[u8]) -> Result<Vec<Vec<T>>> {
            (0..usize::decode(input)?)
                .map(|_| decode_list(input))
                .collect()
        }
        let (mut graph, mut symbols) = (Graph::decode(input)?, Symbols::default());
        for key in decode_list(input)? {
            let symbol = match key {
                (false, place) => Symbol::Parameter(place),
                (true, node) => Symbol::Reciprocal(node),
            };
            symbols.term(symbol, &mut graph);
        }
        Ok(Self {
            graph,
            symbols,
            equations: decode_list(input)?,
            divisors: decode_list(input)?,
            parameters: decode_list(input)?,
            products: Products {
                spaces: lists(input)?,
                factors: lists(input)?,
            },
        })
    }
}

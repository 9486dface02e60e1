//! Rational functions as an unexpanded numerator over a product of factors.
//!
//! Nothing is ever cancelled. Wherever no divisor vanishes, a fraction has the value of the
//! expression that it was built from, and its denominator is not zero.

use std::collections::{BTreeMap, HashMap};

use anyhow::{Context, Result, ensure};

use super::family::{Symbol, Symbols};
use super::functions::Functions;
use crate::trusted::number::Gaussian;
use crate::trusted::number::disc::Function;
use crate::trusted::system::budget::{Budget, MAX_DEGREE, checked_degree};
use crate::trusted::system::expression::{Graph, Node, NodeId, ONE, Term};

/// Positive multiplicities by factor.
type Factors = BTreeMap<NodeId, u32>;

#[derive(Clone, Debug)]
pub struct Fraction {
    pub numerator: Term,
    denominator: Factors,
}

impl From<Term> for Fraction {
    fn from(numerator: Term) -> Self {
        Self {
            numerator,
            denominator: Factors::new(),
        }
    }
}

impl Fraction {
    pub fn as_constant(&self) -> Option<&Gaussian> {
        self.numerator
            .as_constant()
            .filter(|_| self.denominator.is_empty())
    }

    pub fn is_divided_by(&self, factor: NodeId) -> bool {
        self.denominator.contains_key(&factor)
    }

    pub fn negated(mut self) -> Self {
        self.numerator.coefficient = -self.numerator.coefficient;
        self
    }
}

/// Arithmetic on the fractions of one graph, within the limits.
pub struct Algebra {
    pub graph: Graph,
    /// Every factor that was divided by since this list was last taken.
    pub divisors: Vec<NodeId>,
    pub budget: Budget,
    /// Whether each term of a sum is brought to the common denominator by itself. That takes more products, but the
    /// form of the numerator then does not depend on the order of the terms, and so shows a symmetry.
    pub has_flat_sums: bool,
    /// If there are these, a quotient is a product with the symbol for a reciprocal, and has no denominator.
    pub symbols: Option<Symbols>,
    pub functions: Functions,
    /// What a call needs to know: the number of unknowns, which are all declared, and the place that is being read.
    pub unknowns: usize,
    pub place: String,
    /// The value of each function that has been applied.
    pub(in crate::trusted::system) calls: HashMap<(Function, Term), Term>,
    /// For each monic sum, the first of its multiples that was divided by.
    multiples: HashMap<Vec<Term>, Term>,
}

impl Algebra {
    pub fn new(graph: Graph, text_length: usize) -> Self {
        let budget = Budget::for_text(text_length);
        Self {
            graph,
            divisors: Vec::new(),
            budget,
            has_flat_sums: false,
            symbols: None,
            functions: Functions::default(),
            unknowns: 0,
            place: String::new(),
            calls: HashMap::new(),
            multiples: HashMap::new(),
        }
    }

    /// Pays for a value that was read, copied or computed.
    pub fn paid(&mut self, value: Fraction) -> Result<Fraction> {
        self.budget
            .coefficient(value.numerator.coefficient.bits().into())?;
        self.budget.spend(8 * value.denominator.len() as u64)?;
        Ok(value)
    }

    pub fn sum(&mut self, mut parts: Vec<Fraction>) -> Result<Fraction> {
        if parts.len() == 1 {
            return Ok(parts.remove(0));
        }
        let mut groups: BTreeMap<Factors, Vec<Term>> = BTreeMap::new();
        for part in parts {
            groups
                .entry(part.denominator)
                .or_default()
                .push(part.numerator);
        }
        let widen = |mut common: Factors, denominator: &Factors| {
            for (&factor, &count) in denominator {
                let most = common.entry(factor).or_default();
                *most = count.max(*most);
            }
            common
        };
        if self.has_flat_sums {
            let (denominator, mut all) = (groups.keys().fold(Factors::new(), widen), Vec::new());
            for (own, terms) in groups {
                let numerator = self.add(terms)?;
                all.push(self.extended(&numerator, &own, &denominator)?);
            }
            let numerator = self.add(all)?;
            return Ok(Fraction {
                numerator,
                denominator,
            });
        }
        let mut total = Fraction::from(Term::constant(Gaussian::default()));
        for (denominator, terms) in groups {
            let common = widen(total.denominator.clone(), &denominator);
            let numerator = self.add(terms)?;
            let pair = vec![
                self.extended(&total.numerator, &total.denominator, &common)?,
                self.extended(&numerator, &denominator, &common)?,
            ];
            total = Fraction {
                numerator: self.add(pair)?,
                denominator: common,
            };
        }
        Ok(total)
    }

    /// Like terms are added here one at a time, because their denominators can pile up.
    fn add(&mut self, mut terms: Vec<Term>) -> Result<Term> {
        terms.sort_by_key(|term| term.node);
        let mut merged: Vec<Term> = Vec::with_capacity(terms.len());
        for term in terms {
            match merged.last_mut() {
                Some(last) if last.node == term.node => {
                    last.coefficient += &term.coefficient;
                    self.budget.coefficient(last.coefficient.bits().into())?;
                }
                _ => merged.push(term),
            }
        }
        Ok(self.graph.sum(merged))
    }

    /// `numerator` times the factors that `to` has beyond those of `from`.
    fn extended(&mut self, numerator: &Term, from: &Factors, to: &Factors) -> Result<Term> {
        self.budget.spend(16 * to.len() as u64)?;
        let mut product = Term::of(ONE);
        for (factor, count) in to {
            let missing = count - from.get(factor).unwrap_or(&0);
            let power = self.graph.power(&Term::of(*factor), missing);
            product = self.graph.product(&product, &power);
        }
        Ok(self.graph.product(numerator, &product))
    }

    pub fn denominator(&mut self, value: &Fraction) -> Result<Term> {
        self.extended(&Term::of(ONE), &Factors::new(), &value.denominator)
    }

    pub fn product(&mut self, mut a: Fraction, b: Fraction) -> Result<Fraction> {
        a.numerator = self.graph.product(&a.numerator, &b.numerator);
        for (factor, count) in b.denominator {
            let total = a.denominator.entry(factor).or_default();
            *total = checked_degree((*total + count).into())?;
        }
        self.paid(a)
    }

    pub fn power(&mut self, base: Fraction, exponent: i32) -> Result<Fraction> {
        let mut base = if exponent < 0 {
            self.inverse(base)?
        } else {
            base
        };
        let exponent = exponent.unsigned_abs();
        ensure!(
            exponent <= MAX_DEGREE || base.as_constant().is_some(),
            "a power of degree {exponent} is beyond the limit of {MAX_DEGREE}"
        );
        let coefficient = &base.numerator.coefficient;
        // A complex number's parts can grow by one bit more than its own parts have.
        let growth = coefficient.bits() - u32::from(coefficient.is_real());
        self.budget
            .coefficient(u64::from(growth) * u64::from(exponent))?;
        base.numerator = self.graph.power(&base.numerator, exponent);
        for count in base.denominator.values_mut() {
            *count = checked_degree(u64::from(*count) * u64::from(exponent))?;
        }
        base.denominator.retain(|_, count| *count > 0);
        self.paid(base)
    }

    pub fn inverse(&mut self, value: Fraction) -> Result<Fraction> {
        let mut scale = value.numerator.coefficient;
        let mut denominator = Factors::new();
        let mut pending = BTreeMap::from([(value.numerator.node, 1)]);
        while let Some((id, count)) = pending.pop_last() {
            let count = u64::from(checked_degree(count)?);
            self.budget.spend(4)?;
            match self.graph.nodes()[id] {
                Node::One => {}
                Node::Product(a, b) => {
                    *pending.entry(a).or_default() += count;
                    *pending.entry(b).or_default() += count;
                }
                Node::Power(base, exponent) => {
                    *pending.entry(base).or_default() += count * u64::from(exponent);
                }
                Node::Variable(_) | Node::Sum(_) => {
                    let Term { coefficient, node } = self.as_known_factor(id)?;
                    let ratio = self.power(Term::constant(coefficient).into(), count as i32)?;
                    scale = &scale * &ratio.numerator.coefficient;
                    self.budget.coefficient(scale.bits().into())?;
                    let total = denominator.entry(node).or_default();
                    *total = checked_degree(u64::from(*total) + count)?;
                }
            }
        }
        self.divisors.extend(denominator.keys());
        let scale = Term::constant(scale.inverse().context("division by zero")?);
        let mut numerator = self.extended(&scale, &Factors::new(), &value.denominator)?;
        if let Some(symbols) = &mut self.symbols {
            for (factor, count) in std::mem::take(&mut denominator) {
                let reciprocal = symbols.term(Symbol::Reciprocal(factor), &mut self.graph);
                let power = self.graph.power(&reciprocal, count);
                numerator = self.graph.product(&numerator, &power);
            }
        }
        self.paid(Fraction {
            numerator,
            denominator,
        })
    }

    /// The node as a multiple of an earlier divisor if it is one, so that `1 - p` and `p - 1` are
    /// one factor.
    fn as_known_factor(&mut self, id: NodeId) -> Result<Term> {
        let Node::Sum(terms) = &self.graph.nodes()[id] else {
            return Ok(Term::of(id));
        };
        let leading = &terms[0].coefficient;
        let inverse = leading.inverse().context("division by zero")?;
        let mut monic = Vec::new();
        for term in terms {
            self.budget.spend(8)?;
            self.budget
                .coefficient((term.coefficient.bits() + inverse.bits()).into())?;
            monic.push(term.scaled(&inverse));
        }
        let first = Term {
            coefficient: inverse,
            node: id,
        };
        Ok(self.multiples.entry(monic).or_insert(first).scaled(leading))
    }
}

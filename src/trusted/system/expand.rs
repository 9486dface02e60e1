//! From expressions to expanded polynomials, within stated limits.
//!
//! The size of each expansion is estimated first, so that a hopeless one is refused before it takes
//! any time or memory. Products of variables are never stored, which makes an expression that is
//! already expanded cost time in proportion to its length.

use std::collections::{BTreeMap, HashMap};

use anyhow::{Error, Result, ensure};
use rug::Rational;

use super::budget::Budget;
use super::expression::{Graph, Node, NodeId, Term};
use super::polynomial::{Monomial, Polynomial};
use super::size::{Size, reused};
use crate::trusted::number::Gaussian;

/// The most terms that one product or power may expand to.
const MAX_TERMS: f64 = 1e6;

/// The work that one system may take beyond what its length pays for: about twenty seconds.
pub const MAX_WORK: u64 = 500_000_000;

/// The work that is spent on a system before anything asks for its expansion.
pub const CHEAP_WORK: u64 = 5_000_000;

/// A system's equations and divisors, multiplied out.
#[derive(Clone, Debug)]
pub struct Expansion {
    pub polynomials: Vec<Polynomial>,
    pub divisors: Vec<Polynomial>,
}

impl Expansion {
    /// Fails, with the position of the equation or divisor at fault, beyond this much work.
    pub fn new(
        graph: &Graph,
        equations: &[Term],
        divisors: &[Term],
        work: u64,
    ) -> Result<Self, (usize, Error)> {
        let (mut expander, roots) = (Expander::new(graph, work), || {
            equations.iter().chain(divisors)
        });
        let sizes = expander.sizes.iter().zip(graph.uses(roots()));
        let estimate: f64 = sizes
            .filter(|(size, uses)| *uses > 0 && !size.is_monomial)
            .map(|(size, _)| size.work.floor())
            .sum();
        expander
            .budget
            .clone()
            .spend(estimate as u64)
            .map_err(|error| (0, error))?;
        let expanded = roots()
            .enumerate()
            .map(|(at, root)| expander.expand(root).map_err(|error| (at, error)));
        let mut polynomials: Vec<Polynomial> = expanded.collect::<Result<_, _>>()?;
        let divisors = polynomials.split_off(equations.len());
        Ok(Self {
            polynomials,
            divisors,
        })
    }

    /// The number of terms in the equations.
    pub fn terms(&self) -> usize {
        self.polynomials.iter().map(|f| f.terms().len()).sum()
    }
}

/// Expands the terms of one graph, remembering shared subexpressions.
pub struct Expander<'a> {
    graph: &'a Graph,
    sizes: Vec<Size>,
    expanded: HashMap<NodeId, Polynomial>,
    /// Pays for estimates before the work, and for long denominators as they arise.
    budget: Budget,
}

impl<'a> Expander<'a> {
    pub fn new(graph: &'a Graph, work: u64) -> Self {
        let sizes = Size::of_all(graph);
        let length: u64 = sizes.iter().map(|size| u64::from(size.parents)).sum();
        Self {
            graph,
            sizes,
            expanded: HashMap::new(),
            budget: Budget::new(work + 1000 * length),
        }
    }

    pub fn expand(&mut self, term: &Term) -> Result<Polynomial> {
        let mut plan = self.plan(term.node)?;
        // A node that others refer to as well is kept for later equations.
        let order: Vec<NodeId> = plan.keys().copied().collect();
        plan.retain(|&id, uses| *uses == self.sizes[id].parents);
        for id in order {
            let polynomial = self.expand_node(id)?;
            self.expanded.insert(id, polynomial);
            for operand in self.graph.nodes()[id].operands() {
                if let Some(uses) = plan.get_mut(&operand) {
                    *uses -= 1;
                    if *uses == 0 {
                        self.expanded.remove(&operand);
                    }
                }
            }
        }
        if self.sizes[term.node].parents == 0
            && term.coefficient.is_one()
            && let Some(polynomial) = self.expanded.remove(&term.node)
        {
            return Ok(polynomial);
        }
        let mut result = Polynomial::default();
        self.add_multiple(&mut result, term)?;
        Ok(result)
    }

    /// The nodes still to expand, each with its uses among them, if they are within the limits.
    fn plan(&mut self, root: NodeId) -> Result<BTreeMap<NodeId, u32>> {
        self.sizes[root].check()?;
        let is_needed =
            |id: &NodeId| !self.sizes[*id].is_monomial && !self.expanded.contains_key(id);
        let mut pending: Vec<NodeId> = [root].into_iter().filter(is_needed).collect();
        let mut plan: BTreeMap<NodeId, u32> = pending.iter().map(|&id| (id, 0)).collect();
        while let Some(id) = pending.pop() {
            let (size, node) = (&self.sizes[id], &self.graph.nodes()[id]);
            ensure!(
                size.terms <= MAX_TERMS || matches!(node, Node::Sum(_)),
                "a product may expand to a number of terms beyond the limit of {MAX_TERMS}"
            );
            self.budget.coefficient(size.bits as u64)?;
            self.budget.spend(size.work as u64)?;
            for operand in node.operands().into_iter().filter(is_needed) {
                let uses = plan.entry(operand).or_default();
                *uses += 1;
                if *uses == 1 {
                    pending.push(operand);
                }
            }
        }
        Ok(plan)
    }

    fn expand_node(&mut self, id: NodeId) -> Result<Polynomial> {
        match self.graph.nodes()[id] {
            Node::Sum(ref terms) => {
                let reused = reused(terms, &self.sizes);
                let mut sum = reused
                    .and_then(|id| self.expanded.remove(&id))
                    .unwrap_or_default();
                for term in terms.iter().filter(|term| Some(term.node) != reused) {
                    self.add_multiple(&mut sum, term)?;
                }
                Ok(sum)
            }
            Node::Product(a, b) => {
                let (a, b) = (self.operand(a)?, self.operand(b)?);
                multiply(&a, &b, &mut self.budget)
            }
            Node::Power(base, exponent) => power(&self.operand(base)?, exponent, &mut self.budget),
            Node::One | Node::Variable(_) => self.operand(id),
        }
    }

    fn operand(&mut self, id: NodeId) -> Result<Polynomial> {
        if let Some(polynomial) = self.expanded.get(&id) {
            return Ok(polynomial.clone());
        }
        let mut polynomial = Polynomial::default();
        polynomial.add_term(self.monomial(id)?, &Gaussian::one());
        Ok(polynomial)
    }

    fn add_multiple(&mut self, sum: &mut Polynomial, term: &Term) -> Result<()> {
        if self.sizes[term.node].is_monomial {
            sum.add_term(self.monomial(term.node)?, &term.coefficient);
            return Ok(());
        }
        let terms = self.expanded[&term.node].terms();
        add_products(
            sum,
            terms,
            (&Monomial::default(), &term.coefficient),
            &mut self.budget,
        )
    }

    fn monomial(&mut self, id: NodeId) -> Result<Monomial> {
        let (mut monomial, mut pending) = (Monomial::default(), vec![(id, 1)]);
        while let Some((id, count)) = pending.pop() {
            self.budget.spend(1)?;
            match self.graph.nodes()[id] {
                Node::Variable(index) => monomial = monomial.times(&Monomial::power(index, count)),
                Node::Product(a, b) => pending.extend([(a, count), (b, count)]),
                Node::Power(base, exponent) => pending.push((base, count * exponent)),
                Node::One | Node::Sum(_) => {}
            }
        }
        Ok(monomial)
    }
}

fn add_products<'a>(
    sum: &mut Polynomial,
    terms: impl Iterator<Item = (&'a Monomial, &'a Gaussian)>,
    (monomial, factor): (&Monomial, &Gaussian),
    budget: &mut Budget,
) -> Result<()> {
    for (other, coefficient) in terms {
        let monomial = other.times(monomial);
        // Unlike denominators pile up in a sum, which no estimate foresees.
        let product = coefficient * factor;
        let bits = |z: &Gaussian| {
            z.re.denom()
                .significant_bits()
                .max(z.im.denom().significant_bits())
        };
        if bits(&product) > 1 {
            let earlier = sum.coefficient(&monomial).map_or(0, bits);
            budget.coefficient(bits(&product).max(earlier).into())?;
        }
        sum.add_term(monomial, &product);
    }
    Ok(())
}

fn multiply(a: &Polynomial, b: &Polynomial, budget: &mut Budget) -> Result<Polynomial> {
    let mut product = Polynomial::default();
    for term in b.terms() {
        add_products(&mut product, a.terms(), term, budget)?;
    }
    Ok(product)
}

/// (first + rest)^e is the sum of C(e, k) first^(e - k) rest^k. For a sparse base this makes each
/// term of the result about once, where repeated multiplication would make it e times.
fn power(base: &Polynomial, exponent: u32, budget: &mut Budget) -> Result<Polynomial> {
    let mut result = Polynomial::default();
    let Some((monomial, coefficient)) = base.terms().next() else {
        return Ok(result);
    };
    let mut rest = base.clone();
    rest.add_term(monomial.clone(), &-coefficient.clone());
    let inverse = coefficient.inverse().unwrap_or_default();
    let mut factor = coefficient.pow(exponent);
    let mut rest_power = Polynomial::default();
    rest_power.add_term(Monomial::default(), &Gaussian::one());
    for left in (0..=exponent).rev() {
        let raise = |product: Monomial, (v, e)| product.times(&Monomial::power(v, e * left));
        let first = monomial.powers().fold(Monomial::default(), raise);
        add_products(&mut result, rest_power.terms(), (&first, &factor), budget)?;
        if left > 0 {
            rest_power = multiply(&rest_power, &rest, budget)?;
            factor = (&factor * &inverse).scaled(&Rational::from((left, exponent - left + 1)));
        }
    }
    Ok(result)
}

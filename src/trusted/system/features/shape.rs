//! What can be read off expressions without multiplying them out.
//!
//! Each expression becomes a constant times a product of variables and sums. Each sum is a polynomial
//! in the variables and the earlier sums, is held once, and is scaled to the first coefficient 1. So
//! expressions with the same form are the same polynomial, whatever the order and scale of their parts.

use std::collections::{BTreeMap, HashMap};

use rug::{Integer, Rational};

use super::listing::{Listing, Product};
use super::majorant::Jet;
use crate::trusted::number::{Gaussian, Magnitude};
use crate::trusted::system::Conjugation;
use crate::trusted::system::expression::{Graph, Term};
use crate::trusted::system::polynomial::{Monomial, Polynomial};

/// It is 3 modulo 4, so that the Gaussian integers modulo it are a field; and it is no number that an author would write.
const PRIME: u32 = 3_141_592_739;

#[derive(Clone, Debug)]
pub struct Shape {
    variables: usize,
    /// Sum k is the factor with the number `variables + k`.
    sums: Vec<Polynomial>,
    numbers: BTreeMap<Polynomial, usize>,
}

/// The least and the greatest degree that a term can have.
pub type Degrees = (u32, u32);

impl Shape {
    pub fn new(variables: usize) -> Self {
        Self {
            variables,
            sums: Vec::new(),
            numbers: BTreeMap::new(),
        }
    }

    /// The forms of these expressions, whose degrees are within the limit.
    pub fn add<'a>(
        &mut self,
        graph: &Graph,
        roots: impl Iterator<Item = &'a Term> + Clone,
    ) -> Vec<Product> {
        let listing = Listing::new(graph, roots);
        let variable = |&(node, position): &(usize, usize)| {
            (node, (Gaussian::one(), Monomial::power(position, 1)))
        };
        let mut forms: HashMap<usize, Product> = listing.variables.iter().map(variable).collect();
        for (node, products) in listing.sums {
            let form = self.sum(products, |factor| &forms[&factor]);
            forms.insert(node, form);
        }
        let roots = listing.roots.into_iter();
        roots
            .map(|products| self.sum(products, |factor| &forms[&factor]))
            .collect()
    }

    /// The form of a sum of products whose factors have the forms `form`.
    fn sum<'a>(&mut self, products: Vec<Product>, form: impl Fn(usize) -> &'a Product) -> Product {
        let mut sum = Polynomial::default();
        for (mut coefficient, factors) in products {
            let mut monomial = Monomial::default();
            for (factor, exponent) in factors.powers() {
                let (scale, inner) = form(factor);
                coefficient = &coefficient * &scale.pow(exponent);
                monomial =
                    monomial.times(&inner.powers().map(|(k, e)| (k, e * exponent)).collect());
            }
            sum.add_term(monomial, &coefficient);
        }
        let first = sum
            .terms()
            .next()
            .map(|(monomial, c)| (c.clone(), monomial.clone()));
        let (scale, monomial) = first.unwrap_or_default();
        if sum.terms().len() < 2 {
            return (scale, monomial);
        }
        let number = *self.numbers.entry(sum.monic()).or_insert_with_key(|monic| {
            self.sums.push(monic.clone());
            self.variables + self.sums.len() - 1
        });
        (scale, Monomial::power(number, 1))
    }

    /// The forms of the conjugates of these.
    pub fn conjugates(&mut self, forms: &[Product], conjugation: &Conjugation) -> Vec<Product> {
        let mut factors: Vec<Product> = (0..self.variables)
            .map(|k| (Gaussian::one(), Monomial::power(conjugation.partner(k), 1)))
            .collect();
        for sum in self.sums.clone() {
            let products = sum
                .terms()
                .map(|(monomial, c)| (c.conjugate(), monomial.clone()));
            let conjugate = self.sum(products.collect(), |factor| &factors[factor]);
            factors.push(conjugate);
        }
        let conjugate = |(c, monomial): &Product| {
            self.sum(vec![(c.conjugate(), monomial.clone())], |factor| {
                &factors[factor]
            })
        };
        forms.iter().map(conjugate).collect()
    }

    fn degrees_of(monomial: &Monomial, known: &[Degrees]) -> Degrees {
        let add = |(low, high): Degrees, (k, e): (usize, u32)| {
            (low + e * known[k].0, high + e * known[k].1)
        };
        monomial.powers().fold((0, 0), add)
    }

    fn degrees_of_factors(&self, counts: impl Fn(usize) -> bool) -> Vec<Degrees> {
        let mut known: Vec<Degrees> = (0..self.variables)
            .map(|k| (counts(k).into(), counts(k).into()))
            .collect();
        for sum in &self.sums {
            let terms = sum
                .terms()
                .map(|(monomial, _)| Self::degrees_of(monomial, &known));
            let both = terms.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
            known.push(both.unwrap_or_default());
        }
        known
    }

    /// Bounds on the degrees of the forms' terms, in the variables that count.
    pub fn degrees(&self, forms: &[Product], counts: impl Fn(usize) -> bool) -> Vec<Degrees> {
        let known = self.degrees_of_factors(counts);
        forms
            .iter()
            .map(|form| Self::degrees_of(&form.1, &known))
            .collect()
    }

    /// The exact value of each form at x, and the very bounds that format 2 states for this radius.
    pub fn jets(
        &self,
        forms: &[Product],
        x: &[Gaussian],
        rho: Magnitude,
    ) -> Vec<(Gaussian, Jet<Magnitude>)> {
        let term = |c: &Gaussian, monomial: &Monomial, jets: &[Jet<Magnitude>]| {
            let factors = monomial
                .powers()
                .flat_map(|(k, e)| std::iter::repeat_n(jets[k], e as usize));
            factors.fold(
                Jet::new(c, Magnitude::ZERO, Magnitude::ZERO, rho),
                |u, v| u.times(v, rho),
            )
        };
        let mut values = x.to_vec();
        let mut jets = Vec::from_iter(
            x.iter()
                .map(|z| Jet::new(z, Magnitude::ONE, Magnitude::ZERO, rho)),
        );
        for sum in &self.sums {
            let terms = Vec::from_iter(sum.terms().map(|(monomial, c)| term(c, monomial, &jets)));
            let (slope, bend) = (
                terms.iter().map(|u| u.slope).sum(),
                terms.iter().map(|u| u.bend).sum(),
            );
            let value = sum.evaluate(&values);
            jets.push(Jet::new(&value, slope, bend, rho));
            values.push(value);
        }
        let form =
            |(c, monomial): &Product| (c * &monomial.evaluate(&values), term(c, monomial, &jets));
        forms.iter().map(form).collect()
    }

    /// The forms at a fixed real point with no pattern, of which `sample` chooses one, as [`residue`]s. If `is_leading`,
    /// only their terms of the greatest possible degree. A value that is not zero proves that the
    /// polynomial is not; a zero proves nothing.
    pub fn sampled(
        &self,
        forms: &[Product],
        sample: u64,
        is_leading: bool,
    ) -> Option<Vec<Gaussian>> {
        let mut random = fastrand::Rng::with_seed(sample);
        let mut values: Vec<Gaussian> = (0..self.variables)
            .map(|_| Gaussian::real(random.u16(1..)))
            .collect();
        let known = self.degrees_of_factors(|_| true);
        let term = |coefficient: &Gaussian, monomial: &Monomial, values: &[Gaussian]| {
            residue(&(&residue(coefficient)? * &monomial.evaluate(values)))
        };
        for sum in &self.sums {
            let (mut value, degree) = (Gaussian::default(), known[values.len()].1);
            for (monomial, coefficient) in sum.terms() {
                if !is_leading || Self::degrees_of(monomial, &known).1 == degree {
                    value += &term(coefficient, monomial, &values)?;
                }
            }
            values.push(value);
        }
        forms
            .iter()
            .map(|(scale, monomial)| term(scale, monomial, &values))
            .collect()
    }
}

/// A number modulo [`PRIME`], unless that divides a denominator. Exact values would grow with each line of a system.
pub fn residue(value: &Gaussian) -> Option<Gaussian> {
    let part = |part: &Rational| {
        let inverse = Integer::from(part.denom().mod_u(PRIME)).invert(&PRIME.into());
        Some((inverse.ok()? * part.numer().mod_u(PRIME)).mod_u(PRIME))
    };
    Some(Gaussian::new(part(&value.re)?, part(&value.im)?))
}

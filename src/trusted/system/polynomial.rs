//! Expanded polynomials over Q(i).

use std::collections::BTreeMap;

use rug::{Integer, Rational};
use smallvec::SmallVec;

use super::Conjugation;
use super::expression::{Graph, Term};
use crate::trusted::number::Gaussian;

/// Pairs of a variable and its positive exponent, in increasing order of the variable.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Monomial(SmallVec<[(u32, u32); 4]>);

/// Nonzero coefficients by monomial.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Polynomial(BTreeMap<Monomial, Gaussian>);

impl Monomial {
    pub fn power(variable: usize, exponent: u32) -> Self {
        Self(
            [(variable as u32, exponent)]
                .into_iter()
                .filter(|_| exponent > 0)
                .collect(),
        )
    }

    pub fn powers(&self) -> impl Iterator<Item = (usize, u32)> + '_ {
        self.0
            .iter()
            .map(|&(variable, exponent)| (variable as usize, exponent))
    }

    pub fn degree(&self) -> u32 {
        self.powers().map(|(_, exponent)| exponent).sum()
    }

    pub fn times(&self, other: &Self) -> Self {
        let mut product = self.0.clone();
        for &(variable, exponent) in &other.0 {
            match product.binary_search_by_key(&variable, |power| power.0) {
                Ok(at) => product[at].1 += exponent,
                Err(at) => product.insert(at, (variable, exponent)),
            }
        }
        Self(product)
    }

    pub fn evaluate(&self, x: &[Gaussian]) -> Gaussian {
        self.powers()
            .fold(Gaussian::one(), |product, (v, e)| &product * &x[v].pow(e))
    }

    /// The quotient by a power of a variable, which must divide this monomial.
    pub fn without(&self, variable: usize, exponent: u32) -> Self {
        let lower = |&(v, e): &(u32, u32)| {
            (
                v,
                if v as usize == variable {
                    e - exponent
                } else {
                    e
                },
            )
        };
        Self(
            self.0
                .iter()
                .map(lower)
                .filter(|power| power.1 > 0)
                .collect(),
        )
    }
}

/// From variables in increasing order, with positive exponents.
impl FromIterator<(usize, u32)> for Monomial {
    fn from_iter<I: IntoIterator<Item = (usize, u32)>>(powers: I) -> Self {
        Self(
            powers
                .into_iter()
                .map(|(variable, exponent)| (variable as u32, exponent))
                .collect(),
        )
    }
}

impl Polynomial {
    pub fn terms(&self) -> impl ExactSizeIterator<Item = (&Monomial, &Gaussian)> {
        self.0.iter()
    }

    pub fn coefficient(&self, monomial: &Monomial) -> Option<&Gaussian> {
        self.0.get(monomial)
    }

    pub fn add_term(&mut self, monomial: Monomial, coefficient: &Gaussian) {
        use std::collections::btree_map::Entry;
        match self.0.entry(monomial) {
            Entry::Occupied(mut entry) => {
                *entry.get_mut() += coefficient;
                if entry.get().is_zero() {
                    entry.remove();
                }
            }
            Entry::Vacant(entry) if !coefficient.is_zero() => {
                entry.insert(coefficient.clone());
            }
            Entry::Vacant(_) => {}
        }
    }

    /// The total degree; 0 for the zero polynomial.
    pub fn degree(&self) -> u32 {
        self.0.keys().map(Monomial::degree).max().unwrap_or(0)
    }

    pub fn derivative(&self, variable: usize) -> Self {
        let mut derivative = Self::default();
        for (monomial, coefficient) in self.terms() {
            if let Some((_, exponent)) = monomial.powers().find(|power| power.0 == variable) {
                let coefficient = coefficient.scaled(&exponent.into());
                derivative.add_term(monomial.without(variable, 1), &coefficient);
            }
        }
        derivative
    }

    /// The same monomials with other coefficients.
    pub fn map(&self, change: impl Fn(&Gaussian) -> Gaussian) -> Self {
        let terms = self
            .terms()
            .map(|(monomial, c)| (monomial.clone(), change(c)));
        Self(terms.filter(|(_, c)| !c.is_zero()).collect())
    }

    pub fn conjugate(&self, conjugation: &Conjugation) -> Self {
        let term = |(monomial, coefficient): (&Monomial, &Gaussian)| {
            let mut swapped = monomial.clone();
            for power in &mut swapped.0 {
                power.0 = conjugation.partner(power.0 as usize) as u32;
            }
            swapped.0.sort_unstable();
            (swapped, coefficient.conjugate())
        };
        Self(self.terms().map(term).collect())
    }

    /// As an expression: the sum of its terms.
    pub fn written_out(&self, graph: &mut Graph) -> Term {
        let mut terms = Vec::new();
        for (monomial, coefficient) in self.terms() {
            let mut term = Term::constant(coefficient.clone());
            for (position, exponent) in monomial.powers() {
                let variable = graph.variable(position);
                let power = graph.power(&variable, exponent);
                term = graph.product(&term, &power);
            }
            terms.push(term);
        }
        graph.sum(terms)
    }

    /// The constant multiple whose first coefficient is 1.
    pub fn monic(&self) -> Self {
        let factor = self
            .0
            .values()
            .next()
            .and_then(Gaussian::inverse)
            .unwrap_or_default();
        self.map(|coefficient| coefficient * &factor)
    }

    pub fn evaluate(&self, x: &[Gaussian]) -> Gaussian {
        let mut value = Gaussian::default();
        for (monomial, coefficient) in self.terms() {
            let times_power = |term: Gaussian, (v, e): (usize, u32)| &term * &x[v].pow(e);
            value += &monomial.powers().fold(coefficient.clone(), times_power);
        }
        value
    }

    /// The least common denominator of the coefficients.
    pub fn denominator(&self) -> Integer {
        self.0
            .values()
            .fold(Integer::from(1), |lcm, c| lcm.lcm(&c.denominator()))
    }

    /// The squared Bombieri-Weyl norm.
    pub fn norm_squared(&self) -> Rational {
        self.norm_squared_at(self.degree())
    }

    /// The same, as a polynomial of this degree, which is at least its own.
    pub fn norm_squared_at(&self, degree: u32) -> Rational {
        norm_squared(self.terms(), degree)
    }
}

/// The sum over terms c x^v of |c|^2 v! (d - |v|)! / d!.
fn norm_squared<'a>(
    terms: impl Iterator<Item = (&'a Monomial, &'a Gaussian)>,
    degree: u32,
) -> Rational {
    let weighted = |(monomial, coefficient): (&Monomial, &Gaussian)| {
        let (mut multinomial, mut left) = (Integer::from(1), degree);
        for (_, exponent) in monomial.powers() {
            multinomial *= Integer::from(Integer::binomial_u(left, exponent));
            left -= exponent;
        }
        coefficient.norm_squared() / multinomial
    };
    terms.map(weighted).sum()
}

/// The degree and norm that alphaCertified takes from terms as written, zero and repeated ones too.
/// The Shub-Smale bound holds for any degree and norm that are not below the true ones.
#[derive(Clone, Debug)]
pub struct Stated {
    pub degree: u32,
    pub norm_squared: Rational,
}

impl Stated {
    pub fn of(terms: &[(Monomial, Gaussian)]) -> Self {
        let degree = terms.iter().map(|term| term.0.degree()).max().unwrap_or(0);
        let mut sum = Polynomial::default();
        terms
            .iter()
            .for_each(|(monomial, c)| sum.add_term(monomial.clone(), c));
        let as_written = norm_squared(terms.iter().map(|(monomial, c)| (monomial, c)), degree);
        // Repeated terms can add up to more.
        Self {
            degree,
            norm_squared: as_written.max(sum.norm_squared_at(degree)),
        }
    }
}

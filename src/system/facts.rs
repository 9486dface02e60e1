//! The degrees, reality and homogeneity of a system: exactly from its expansion, or safely without it.

use anyhow::Result;
use rug::Integer;

use super::Conjugation;
use super::chart::Chart;
use super::expand::{CHEAP_WORK, Expansion, MAX_WORK};
use super::expression::{Graph, Term};
use super::polynomial::Polynomial;
use super::shape::Shape;
use super::size::denominators;
use crate::number::Gaussian;

/// The lists are about the equations and then the divisors.
pub struct Facts {
    /// Upper bounds.
    pub degrees: Vec<u32>,
    /// `true` only if it is the zero polynomial.
    pub is_zero: Vec<bool>,
    /// `true` only if it is homogeneous in the variables of each chart.
    pub is_homogeneous: Vec<bool>,
    /// `true` only if conjugation permutes the equations up to nonzero constant factors.
    pub is_real: bool,
    /// For each equation, a multiple of the denominators of its coefficients.
    pub denominators: Vec<Integer>,
}

/// What the facts are about, besides the expressions.
#[derive(Clone, Copy)]
pub struct Setting<'a> {
    /// How many the graph has.
    pub variables: usize,
    pub charts: &'a [Chart],
    pub conjugation: &'a Conjugation,
}

/// Whether these are the same but for their order.
fn is_permuted<T: Ord>(mut items: Vec<T>, mut images: Vec<T>) -> bool {
    items.sort();
    images.sort();
    items == images
}

impl Facts {
    /// If `may_expand`, they are from the expansion where that is cheap, or may show more.
    pub fn find(
        graph: &Graph,
        equations: &[Term],
        divisors: &[Term],
        setting: Setting,
        may_expand: bool,
    ) -> Result<(Self, Option<Expansion>)> {
        let expanded = |work: u64| {
            let expansion =
                may_expand.then(|| Expansion::new(graph, equations, divisors, work).ok())??;
            Some((Self::of_expansion(&expansion, setting), Some(expansion)))
        };
        if let Some(found) = expanded(CHEAP_WORK) {
            return Ok(found);
        }
        match Self::as_written(graph, equations, divisors, setting) {
            Ok((facts, true)) => Ok((facts, None)),
            other => expanded(MAX_WORK).map_or(other.map(|(facts, _)| (facts, None)), Ok),
        }
    }

    /// Whether a checker would conclude the same from both.
    pub fn agree_with(&self, other: &Self) -> bool {
        (&self.degrees, &self.is_homogeneous, self.is_real)
            == (&other.degrees, &other.is_homogeneous, other.is_real)
    }

    /// All of them are exact.
    pub fn of_expansion(
        expansion: &Expansion,
        Setting {
            charts,
            conjugation,
            ..
        }: Setting,
    ) -> Self {
        let all = || expansion.polynomials.iter().chain(&expansion.divisors);
        // Without pairs, a polynomial with real coefficients is its own conjugate.
        let others = expansion
            .polynomials
            .iter()
            .filter(|f| !conjugation.is_plain() || f.terms().any(|(_, c)| !c.is_real()));
        let conjugates = others.clone().map(|f| f.conjugate(conjugation).monic());
        Self {
            degrees: all().map(Polynomial::degree).collect(),
            is_zero: all().map(|f| f.terms().len() == 0).collect(),
            is_homogeneous: all()
                .map(|f| charts.iter().all(|chart| chart.is_homogeneous(f)))
                .collect(),
            is_real: is_permuted(
                others.map(Polynomial::monic).collect(),
                conjugates.collect(),
            ),
            denominators: expansion
                .polynomials
                .iter()
                .map(Polynomial::denominator)
                .collect(),
        }
    }

    /// What the expressions show as they are written, and whether expanding them would show no more.
    pub fn as_written(
        graph: &Graph,
        equations: &[Term],
        divisors: &[Term],
        Setting {
            variables,
            charts,
            conjugation,
        }: Setting,
    ) -> Result<(Self, bool)> {
        let denominators = denominators(graph, equations)?;
        let (n, mut shape) = (equations.len(), Shape::new(variables));
        let forms = shape.add(graph, equations.iter().chain(divisors));
        let mut is_homogeneous = vec![true; forms.len()];
        for chart in charts {
            let degrees = shape.degrees(&forms, |k| chart.terms.iter().any(|term| term.0 == k));
            for (is_homogeneous, (low, high)) in is_homogeneous.iter_mut().zip(degrees) {
                *is_homogeneous &= low == high;
            }
        }
        let leading = shape.sampled(&forms, 0, true);
        let has_its_degree =
            |(form, value): (&(Gaussian, _), &Gaussian)| form.0.is_zero() || !value.is_zero();
        let is_sharp = forms.iter().zip(&leading).all(has_its_degree)
            && is_homogeneous.iter().filter(|is| !**is).count() == charts.len();
        let conjugates = shape.conjugates(&forms[..n], conjugation);
        let [own, conjugates] =
            [&forms[..n], &conjugates].map(|list| list.iter().map(|form| &form.1).collect());
        let facts = Self {
            degrees: shape
                .degrees(&forms, |_| true)
                .iter()
                .map(|degrees| degrees.1)
                .collect(),
            is_zero: forms.iter().map(|form| form.0.is_zero()).collect(),
            is_homogeneous,
            denominators,
            is_real: is_permuted(own, conjugates),
        };
        // The ratio of an equation's values at two real points is that of any multiple of it, and is
        // conjugated with it.
        let is_surely_not_real = || {
            let [a, b] = [1, 2].map(|sample| shape.sampled(&forms[..n], sample, false));
            let ratios = a.iter().zip(&b).map(|(a, b)| Some(a * &b.inverse()?));
            let conjugates = ratios.clone().map(|ratio| Some(ratio?.conjugate()));
            !is_permuted(ratios.collect(), conjugates.collect())
        };
        let is_sharp =
            is_sharp && (facts.is_real || conjugation.is_plain() && is_surely_not_real());
        Ok((facts, is_sharp))
    }
}

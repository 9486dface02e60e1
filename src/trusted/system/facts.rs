//! The degrees, reality and homogeneity of a system: exactly from its expansion, or safely without it.

use anyhow::Result;
use rug::Integer;

use super::Conjugation;
use super::expand::{CHEAP_WORK, Expansion, MAX_WORK};
use super::expression::{Graph, Term};
use super::features::chart::Chart;
use super::polynomial::Polynomial;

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
pub fn is_permuted<T: Ord>(mut items: Vec<T>, mut images: Vec<T>) -> bool {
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
}

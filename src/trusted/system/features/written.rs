//! The facts of a system that is not multiplied out. They can err only on the safe side.

use anyhow::Result;

use super::shape::{Shape, residue};
use crate::trusted::number::Gaussian;
use crate::trusted::system::expression::{Graph, Term};
use crate::trusted::system::facts::{Facts, Setting, is_permuted};
use crate::trusted::system::size::denominators;

impl Facts {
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
        let is_sharp = leading
            .is_some_and(|leading| forms.iter().zip(&leading).all(has_its_degree))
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
            let pairs = a.iter().flatten().zip(b.iter().flatten());
            let ratios = pairs.map(|(a, b)| residue(&(a * &b.inverse()?)));
            let conjugates = ratios.clone().map(|ratio| residue(&ratio?.conjugate()));
            !is_permuted(ratios.collect(), conjugates.collect())
        };
        let is_sharp =
            is_sharp && (facts.is_real || conjugation.is_plain() && is_surely_not_real());
        Ok((facts, is_sharp))
    }
}

//! The spaces of a product, scaled for tracking.

use anyhow::{Result, ensure};

use crate::propose::homotopy::affine::circuit::{Circuit, Value};
use crate::propose::homotopy::affine::import::import;
use crate::propose::homotopy::arithmetic::elementary::unit;
use crate::propose::homotopy::scaling::exact_power_of_two;
use crate::trusted::number::Gaussian;
use crate::trusted::system::System;
use crate::trusted::system::expression::{ONE, Term};
use crate::trusted::system::features::family::Family;

pub struct Space {
    /// Each has about the size 1.
    pub functions: Vec<Term>,
    /// As written; the largest number for a quotient.
    pub degree: u32,
    /// How many factors of the start system come from it.
    pub uses: usize,
}

/// For each value, a power of two that brings it near 1 at random points. The inputs are the variables, and then t.
pub fn normalizers(circuit: &Circuit, values: &[Value], usual: &[f64]) -> Vec<Gaussian> {
    const SAMPLES: usize = 9;
    let mut random = fastrand::Rng::with_seed(0);
    let mut point = || {
        Vec::from_iter(
            usual
                .iter()
                .chain([&1.0])
                .map(|size| unit(random.f64()) * size),
        )
    };
    let samples = [(); SAMPLES].map(|()| circuit.evaluate(&point()));
    let normalizer = |value: &Value| {
        let mut sizes = samples
            .each_ref()
            .map(|sample| value.read(sample).l1_norm());
        sizes.sort_by(f64::total_cmp);
        exact_power_of_two(
            -rug::Float::with_val(24, sizes[SAMPLES / 2])
                .get_exp()
                .unwrap_or(0),
        )
    };
    values.iter().map(normalizer).collect()
}

pub fn spaces(family: &Family, usual: &[f64]) -> Vec<Space> {
    let (degrees, mut circuit) = (family.degrees(), Circuit::default());
    let variables = circuit.inputs(usual.len());
    let space = |(place, functions): (usize, &Vec<Term>)| {
        let values = import(&mut circuit, family, functions, (&variables, &[]));
        let factors = family
            .products
            .factors
            .iter()
            .flatten()
            .filter(|factor| factor.0 == place);
        Space {
            functions: functions
                .iter()
                .zip(normalizers(&circuit, &values, usual))
                .map(|(f, c)| f.scaled(&c))
                .collect(),
            degree: functions.iter().map(|f| degrees[f.node]).max().unwrap_or(0),
            uses: factors.map(|factor| factor.1 as usize).sum(),
        }
    };
    family
        .products
        .spaces
        .iter()
        .enumerate()
        .map(space)
        .collect()
}

impl Space {
    /// As many forms as there are functions make all of them vanish, and with them every other form.
    pub fn most_factors(&self) -> usize {
        let count = self.functions.len();
        count - usize::from(self.uses > count || self.functions.iter().any(|f| f.node == ONE))
    }
}

/// The mistakes in a `start` line that are cheap to see.
pub fn check_degrees(system: &System, family: &Family, spaces: &[Space]) -> Result<()> {
    let degrees = family.degrees();
    for (row, (f, factors)) in (1..).zip(family.equations.iter().zip(&family.products.factors)) {
        ensure!(
            degrees[f.node] < u32::MAX
                || factors
                    .iter()
                    .any(|factor| spaces[factor.0].degree == u32::MAX),
            "equation {row} has a denominator and the spaces of its `start` line have none, so it does not lie in their product; \
             put its quotients in a space, or clear the denominator"
        );
    }
    let is_polynomial = family.symbols.is_empty();
    let polynomials = system
        .expansion_at_hand()
        .filter(|_| is_polynomial)
        .map_or(&[][..], |all| &all.polynomials);
    for (row, (f, factors)) in (1..).zip(polynomials.iter().zip(&family.products.factors)) {
        let allowed: u64 = factors
            .iter()
            .map(|&(space, power)| u64::from(spaces[space].degree) * u64::from(power))
            .sum();
        ensure!(
            u64::from(f.degree()) <= allowed,
            "equation {row} has degree {}, so it does not lie in the product of its `start` line, which has degree {allowed}",
            f.degree()
        );
    }
    Ok(())
}

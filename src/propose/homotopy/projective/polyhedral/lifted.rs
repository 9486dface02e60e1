//! The arithmetic of several paths from a cell's binomial system to the start system.
//!
//! A term c x^a becomes c x^a e^(-s t), where its decay s is proportional to its height above the cell. No path leaves
//! the torus, so corrections and series are those of log x, in which a term's derivative is a multiple of the term.

use std::collections::HashMap;
use std::ops::Range;
use std::rc::Rc;

use num_complex::Complex64;

use crate::propose::homotopy::arithmetic::lanes::{Complexes, Mask, Reals};
use crate::propose::homotopy::arithmetic::lu::Lu;
use crate::propose::homotopy::tracking::predictor::{ORDER, Outlook, Weights};
use crate::propose::homotopy::tracking::tracker::Stepper;

/// A term whose s t is beyond this counts as 0.
const NEGLIGIBLE: f64 = 80.0;

struct Term {
    coefficient: Complex64,
    monomial: usize,
    /// The variables that occur, with their exponents.
    powers: Vec<(usize, f64)>,
}

/// Monomial 0 is 1, then come the variables, and then the `products` of earlier ones.
#[derive(Default)]
pub struct Terms {
    products: Vec<[usize; 2]>,
    terms: Vec<Term>,
    rows: Vec<Range<usize>>,
}

impl Terms {
    pub fn new<'a>(
        rows: impl ExactSizeIterator<Item = impl Iterator<Item = (&'a [u32], Complex64)>>,
    ) -> Self {
        let (n, mut all) = (rows.len(), Self::default());
        let first = |number: usize| {
            (
                Vec::from_iter((1..=n).map(|k| u32::from(k == number))),
                number,
            )
        };
        let mut known = HashMap::from_iter((0..=n).map(first));
        for row in rows {
            let start = all.terms.len();
            for (point, coefficient) in row {
                let powers = point.iter().map(|&e| f64::from(e)).enumerate();
                let monomial = all.monomial(point.into(), &mut known);
                all.terms.push(Term {
                    coefficient,
                    monomial,
                    powers: powers.filter(|power| power.1 > 0.0).collect(),
                });
            }
            all.rows.push(start..all.terms.len());
        }
        all
    }

    fn monomial(&mut self, point: Vec<u32>, known: &mut HashMap<Vec<u32>, usize>) -> usize {
        if let Some(&number) = known.get(&point) {
            return number;
        }
        let split = |k: usize, exponent: u32| {
            let mut parts = [point.clone(), vec![0; point.len()]];
            (parts[0][k], parts[1][k]) = (point[k] - exponent, exponent);
            parts
        };
        let occurring = Vec::from_iter((0..point.len()).filter(|&k| point[k] > 0));
        let mut by_one = occurring.iter().map(|&k| split(k, 1));
        let parts = by_one
            .find(|parts| known.contains_key(&parts[0]))
            .unwrap_or_else(|| match occurring[..] {
                [k] => split(k, point[k] / 2),
                _ => split(occurring[0], point[occurring[0]]),
            });
        let factors = parts.map(|part| self.monomial(part, known));
        self.products.push(factors);
        known.insert(point, known.len());
        known.len() - 1
    }
}

/// A root of a cell's binomial system, and the decay of each term for that cell.
pub struct Departure {
    pub point: Vec<Complex64>,
    pub decays: Rc<[f64]>,
}

pub struct LiftedBundle<'a> {
    system: &'a Terms,
    t: Reals,
    decays: Vec<Reals>,
    /// Each term's coefficient at t.
    coefficients: Vec<Complexes>,
    /// The monomials at the corrector's point, and their logarithms' coefficients of one order.
    monomials: Vec<Complexes>,
    logarithms: Vec<Complexes>,
    /// For each term, its series, and that of its logarithm with each coefficient times its order.
    values: Vec<[Complexes; ORDER]>,
    slopes: Vec<[Complexes; ORDER]>,
    /// Newton's next correction, relative to the coordinates.
    correction: Vec<Complexes>,
    lu: Lu<Complexes>,
    /// The last accepted point, and the series of its logarithm less the constant, in u where t falls to t (1 - u).
    point: Vec<Complexes>,
    series: Vec<[Complexes; ORDER + 1]>,
}

/// e^-x for x >= 0, or 0 where that is negligible.
#[inline(always)]
fn decay(x: Reals) -> Reals {
    let (small, mut sum) = (x * (-1.0 / 256.0), Reals::splat(1.0));
    for k in (1..=10).rev() {
        sum = Reals::splat(1.0) + small * sum * f64::from(k).recip();
    }
    sum = Reals::splat(0.0).or_else(&Mask::greater(x, Reals::splat(NEGLIGIBLE)), sum);
    for _ in 0..8 {
        sum = sum * sum;
    }
    sum
}

/// Well enough for a prediction, where |z| is at most about 10.
#[inline(always)]
fn exp(z: Complexes) -> Complexes {
    let (small, mut sum) = (z * (1.0 / 32.0), Complexes::ONE);
    for k in (1..=7).rev() {
        sum = Complexes::ONE + small * sum * f64::from(k).recip();
    }
    for _ in 0..5 {
        sum = sum * sum;
    }
    sum
}

impl<'a> LiftedBundle<'a> {
    pub fn new(system: &'a Terms) -> Self {
        let (n, terms) = (system.rows.len(), system.terms.len());
        let zeros = |length| vec![Complexes::ZERO; length];
        Self {
            system,
            t: Reals::default(),
            decays: vec![Reals::default(); terms],
            coefficients: zeros(terms),
            monomials: vec![Complexes::ONE; 1 + n + system.products.len()],
            logarithms: zeros(1 + n + system.products.len()),
            values: vec![Default::default(); terms],
            slopes: vec![Default::default(); terms],
            correction: zeros(n),
            lu: Lu::new(n),
            point: zeros(n),
            series: vec![Default::default(); n],
        }
    }

    /// Finds the coefficients of order K of the point's logarithm, and of the terms.
    #[inline(always)]
    fn extend_series<const K: usize>(&mut self, lanes: &Mask) {
        let (n, system) = (self.point.len(), self.system);
        // What a term's coefficient would be, were that of the logarithm zero.
        for (row, range) in system.rows.iter().enumerate() {
            let mut sum = Complexes::ZERO;
            for at in range.clone() {
                let (values, mut own) = (&mut self.values[at], Complexes::ZERO);
                if K == 1 {
                    own = values[0] * (self.decays[at] * self.t);
                }
                for j in 1..K {
                    own += self.slopes[at][j] * values[K - j];
                }
                own = own * (K as f64).recip();
                sum -= own;
                if K < ORDER {
                    values[K] = own;
                }
            }
            self.logarithms[1 + row] = sum;
        }
        self.lu.solve(&mut self.logarithms[1..=n]);
        for (series, c) in self.series.iter_mut().zip(&self.logarithms[1..]) {
            series[K] = c.or_else(lanes, series[K]);
        }
        if K < ORDER {
            for (result, &[a, b]) in (n + 1..).zip(&system.products) {
                self.logarithms[result] = self.logarithms[a] + self.logarithms[b];
            }
            for (at, term) in system.terms.iter().enumerate() {
                let (change, values) = (self.logarithms[term.monomial], &mut self.values[at]);
                values[K] += change * values[0];
                self.slopes[at][K] = change * K as f64;
                if K == 1 {
                    self.slopes[at][K].re = change.re + self.decays[at] * self.t;
                }
            }
        }
    }
}

impl Stepper for LiftedBundle<'_> {
    type Start = Departure;
    type Point = Vec<Complex64>;

    fn place(&mut self, lane: usize, start: &Departure) {
        for ((x, series), &coordinate) in self
            .point
            .iter_mut()
            .zip(&mut self.series)
            .zip(&start.point)
        {
            x.set(lane, coordinate);
            series.iter_mut().for_each(|c| c.set(lane, Complex64::ZERO));
        }
        for (decays, &decay) in self.decays.iter_mut().zip(&*start.decays) {
            decays.0[lane] = decay;
        }
    }

    fn point(&self, lane: usize) -> Vec<Complex64> {
        self.point.iter().map(|x| x.get(lane)).collect()
    }

    #[inline(always)]
    fn predict(&mut self, t: Reals, weights: &Weights) {
        self.t = t;
        let inverse = weights[0].reciprocal();
        for ((x, series), last) in self.monomials[1..]
            .iter_mut()
            .zip(&self.series)
            .zip(&self.point)
        {
            let mut sum = Complexes::ZERO;
            for (c, weight) in series.iter().zip(weights).skip(1) {
                sum += *c * *weight;
            }
            *x = *last * exp(sum * inverse);
        }
        for ((c, term), &s) in self
            .coefficients
            .iter_mut()
            .zip(&self.system.terms)
            .zip(&self.decays)
        {
            *c = Complexes::splat(term.coefficient) * decay(s * t);
        }
    }

    #[inline(always)]
    fn newton(&mut self) -> Reals {
        let (n, system) = (self.point.len(), self.system);
        for (result, &[a, b]) in (n + 1..).zip(&system.products) {
            self.monomials[result] = self.monomials[a] * self.monomials[b];
        }
        self.lu.matrix.fill(Complexes::ZERO);
        for (i, range) in system.rows.iter().enumerate() {
            let (row, mut sum, mut size) = (
                &mut self.lu.matrix[i * n..][..n],
                Complexes::ZERO,
                Reals::default(),
            );
            for at in range.clone() {
                let term = &system.terms[at];
                let value = self.coefficients[at] * self.monomials[term.monomial];
                for &(k, exponent) in &term.powers {
                    row[k] += value * exponent;
                }
                (self.values[at][0], sum, size) = (value, sum + value, value.size().max(size));
            }
            (self.correction[i], self.lu.row_weights[i]) = (sum, Reals::splat(1.0) / size);
        }
        self.lu.factor();
        self.lu.solve(&mut self.correction);
        let mut size = Reals::default();
        for c in &self.correction {
            size = size + c.norm_squared();
        }
        size
    }

    #[inline(always)]
    fn correct(&mut self, lanes: &Mask) {
        for (x, c) in self.monomials[1..].iter_mut().zip(&self.correction) {
            *x = (*x - *x * *c).or_else(lanes, *x);
        }
    }

    #[inline(always)]
    fn accept(&mut self, lanes: &Mask) -> Outlook {
        const { assert!(ORDER == 5) };
        self.extend_series::<1>(lanes);
        self.extend_series::<2>(lanes);
        self.extend_series::<3>(lanes);
        self.extend_series::<4>(lanes);
        self.extend_series::<5>(lanes);
        let mut outlook = Outlook::default();
        for (j, (x, series)) in self.point.iter_mut().zip(&self.series).enumerate() {
            let own = self.monomials[1 + j];
            *x = (own - own * self.correction[j]).or_else(lanes, *x);
            outlook.add_coordinate(series, Reals::splat(1.0));
        }
        outlook.w[0] = Complexes::ONE;
        for &s in &self.decays {
            outlook.steepest_decay = outlook.steepest_decay.max(s * self.t);
        }
        outlook
    }
}

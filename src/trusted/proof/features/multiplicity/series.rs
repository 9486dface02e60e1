//! Truncated power series over Q(i), and elimination on them. Every operation is paid for from a budget.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, HashMap};

use anyhow::Result;
use rug::Integer;

use crate::trusted::number::Gaussian;
use crate::trusted::system::budget::Budget;
use crate::trusted::system::{Monomial, Program};

/// What one product of short coefficients costs.
const TERM_WORK: u64 = 12;

/// A monomial after its degree, so that lower terms come first.
pub type Key = (u32, Monomial);

/// Nonzero coefficients.
#[derive(Clone, Default)]
pub struct Series(pub BTreeMap<Key, Gaussian>);

pub fn one() -> Key {
    (0, Monomial::default())
}

pub fn power(variable: usize, exponent: u32) -> Key {
    (exponent, Monomial::power(variable, exponent))
}

/// How many there are in so many variables, up to this degree.
pub fn monomials(variables: usize, degree: u32) -> Integer {
    Integer::from(variables as u32 + degree).binomial(degree)
}

/// At most the work of [`Truncated::multiples`], which takes a product for each multiple.
pub fn least_work(rows: &[Series], variables: usize, degree: u32) -> u64 {
    let lowest = rows.iter().filter_map(|row| row.0.keys().next());
    let counts = lowest.filter_map(|key| Some(monomials(variables, degree.checked_sub(key.0)?)));
    (counts.sum::<Integer>() * TERM_WORK)
        .to_u64()
        .unwrap_or(u64::MAX)
}

/// Arithmetic that drops the terms of degree above `order`.
pub struct Truncated {
    pub order: u32,
    pub budget: Budget,
}

impl Series {
    pub fn term(key: Key, coefficient: Gaussian) -> Self {
        Self(BTreeMap::from_iter(
            (!coefficient.is_zero()).then_some((key, coefficient)),
        ))
    }
}

impl Truncated {
    /// Adds a term times `other` to `sum`.
    pub fn add(
        &mut self,
        sum: &mut Series,
        ((degree, monomial), factor): (&Key, &Gaussian),
        other: &Series,
    ) -> Result<()> {
        for ((own, powers), coefficient) in other
            .0
            .iter()
            .take_while(|(key, _)| key.0 + degree <= self.order)
        {
            self.budget.spend(TERM_WORK)?;
            self.budget
                .coefficient((factor.bits() + coefficient.bits()).into())?;
            match (
                sum.0.entry((own + degree, powers.times(monomial))),
                coefficient * factor,
            ) {
                (Entry::Vacant(entry), product) => _ = entry.insert(product),
                (Entry::Occupied(mut entry), product) => {
                    *entry.get_mut() += &product;
                    if entry.get().is_zero() {
                        entry.remove();
                    }
                }
            }
        }
        Ok(())
    }

    pub fn run(&mut self, program: &Program, point: &[Series]) -> Result<Vec<Series>> {
        let mut registers = point.to_vec();
        registers.extend(
            program
                .constants
                .iter()
                .map(|c| Series::term(one(), c.clone())),
        );
        for (_, _, pairs) in program.walk(program.value_steps) {
            let mut sum = Series::default();
            for &[a, b] in pairs {
                self.budget.spend(1)?;
                for term in &registers[a as usize].0 {
                    self.add(&mut sum, term, &registers[b as usize])?;
                }
            }
            registers.push(sum);
        }
        Ok(program
            .values
            .iter()
            .map(|&value| registers[value as usize].clone())
            .collect())
    }

    /// The span of `rows` times all monomials in these variables, as far as those have a term of degree at most `degree`.
    pub fn multiples(
        &mut self,
        rows: &[Series],
        variables: &[usize],
        degree: u32,
    ) -> Result<Echelon> {
        let (mut span, unit) = (Echelon::new(degree), Gaussian::one());
        for row in rows {
            let lowest = row.0.keys().next().map_or(u32::MAX, |key| key.0);
            // Each monomial comes with the first of the variables by which it is still to be multiplied.
            let mut pending = Vec::from_iter((lowest <= degree).then_some((one(), 0)));
            while let Some((key, first)) = pending.pop() {
                let mut multiple = Series::default();
                self.add(&mut multiple, (&key, &unit), row)?;
                span.insert(multiple, self)?;
                for at in (first..variables.len()).filter(|_| key.0 + lowest < degree) {
                    pending.push((
                        (key.0 + 1, key.1.times(&Monomial::power(variables[at], 1))),
                        at,
                    ));
                }
            }
        }
        Ok(span)
    }
}

/// Series whose lowest terms differ, and have at most a given degree.
pub struct Echelon {
    degree: u32,
    /// Each lowest term, which has the coefficient 1, with the rest of its series.
    pub rows: HashMap<Key, Series>,
}

impl Echelon {
    pub fn new(degree: u32) -> Self {
        Self {
            degree,
            rows: HashMap::new(),
        }
    }

    /// Subtracts rows until the lowest term is not that of a row.
    pub fn reduce(&self, series: &mut Series, arithmetic: &mut Truncated) -> Result<()> {
        while let Some(lowest) = series.0.first_entry()
            && let Some(rest) = self.rows.get(lowest.key())
        {
            let factor = -lowest.remove();
            arithmetic.add(series, (&one(), &factor), rest)?;
        }
        Ok(())
    }

    /// Returns what is left of the series, unless that makes a new row.
    pub fn insert(
        &mut self,
        mut series: Series,
        arithmetic: &mut Truncated,
    ) -> Result<Option<Series>> {
        self.reduce(&mut series, arithmetic)?;
        let Some(lowest) = series
            .0
            .first_entry()
            .filter(|lowest| lowest.key().0 <= self.degree)
        else {
            return Ok(Some(series));
        };
        let ((key, coefficient), mut rest) = (lowest.remove_entry(), Series::default());
        if !series.0.is_empty() {
            let inverse = coefficient.inverse().unwrap_or_default();
            arithmetic.add(&mut rest, (&one(), &inverse), &series)?;
        }
        self.rows.insert(key, rest);
        Ok(None)
    }
}

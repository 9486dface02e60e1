//! A program from expanded polynomials: each monomial is one product of two earlier ones.

use std::collections::{BTreeMap, HashMap};

use super::{Assembler, ONE, Slot};
use crate::trusted::number::by_squaring;
use crate::trusted::system::polynomial::{Monomial, Polynomial};
use crate::trusted::system::program::Program;

struct Table {
    assembler: Assembler,
    monomials: HashMap<Monomial, Slot>,
}

pub fn compile(polynomials: &[Polynomial]) -> Program {
    let mut table = Table {
        assembler: Assembler::new(),
        monomials: HashMap::from([(Monomial::default(), ONE)]),
    };
    // Lower degrees come first, so that higher ones find their factors in the table.
    let mut order: Vec<usize> = (0..polynomials.len()).collect();
    order.sort_by_cached_key(|&j| polynomials[j].degree());
    let n = order.len();
    let (mut values, mut jacobian) = (vec![ONE; n], vec![ONE; n * n]);
    order
        .iter()
        .for_each(|&j| values[j] = table.value(&polynomials[j]));
    let value_steps = table.assembler.steps.len();
    order
        .iter()
        .for_each(|&j| table.gradient(&polynomials[j], &mut jacobian[j * n..][..n]));
    table.assembler.finish(n, values, value_steps, jacobian)
}

impl Table {
    /// Takes off one variable at a time until a known monomial is left, and multiplies back up.
    fn monomial(&mut self, monomial: Monomial) -> Slot {
        let (mut rest, mut removed) = (monomial, Vec::new());
        let mut slot = loop {
            if let Some(&slot) = self.monomials.get(&rest) {
                break slot;
            }
            let to_known = rest
                .powers()
                .find(|&(v, _)| self.monomials.contains_key(&rest.without(v, 1)));
            let (variable, exponent) = to_known
                .map(|(v, _)| (v, 1))
                .or(rest.powers().last())
                .expect("1 is in the table");
            let smaller = rest.without(variable, exponent);
            removed.push((std::mem::replace(&mut rest, smaller), variable, exponent));
        };
        for (monomial, variable, exponent) in removed.into_iter().rev() {
            let power = self.power(variable, exponent);
            slot = self.assembler.step(vec![[slot, power]]);
            self.monomials.insert(monomial, slot);
        }
        slot
    }

    fn power(&mut self, variable: usize, exponent: u32) -> Slot {
        by_squaring(ONE, &Slot::Variable(variable as u32), exponent, |&a, &b| {
            self.assembler.step(vec![[a, b]])
        })
    }

    /// One level of Horner's rule, which needs only monomials that the gradient needs too.
    fn value(&mut self, f: &Polynomial) -> Slot {
        let (mut groups, mut pairs): (BTreeMap<usize, Vec<_>>, _) = (BTreeMap::new(), Vec::new());
        for (monomial, coefficient) in f.terms() {
            let coefficient = self.assembler.constant(coefficient);
            match monomial.powers().next() {
                Some((first, _)) => groups
                    .entry(first)
                    .or_default()
                    .push([coefficient, self.monomial(monomial.without(first, 1))]),
                None => pairs.push([coefficient, ONE]),
            }
        }
        pairs.extend(groups.into_iter().map(|(variable, group)| {
            [self.assembler.step(group), Slot::Variable(variable as u32)]
        }));
        self.assembler.step(pairs)
    }

    fn gradient(&mut self, f: &Polynomial, row: &mut [Slot]) {
        let mut entries = vec![Vec::new(); row.len()];
        for (monomial, coefficient) in f.terms() {
            for (variable, exponent) in monomial.powers() {
                let factor = match exponent {
                    1 => self.assembler.constant(coefficient),
                    _ => self
                        .assembler
                        .constant(&coefficient.scaled(&exponent.into())),
                };
                entries[variable].push([factor, self.monomial(monomial.without(variable, 1))]);
            }
        }
        row.iter_mut()
            .zip(entries)
            .for_each(|(entry, pairs)| *entry = self.assembler.step(pairs));
    }
}

//! Numbering the ways to choose one factor from each equation.

use std::collections::BTreeMap;

use anyhow::{Result, ensure};

/// How many factors are chosen from each space.
pub type Kind = Vec<u16>;

const MOST_ENTRIES: usize = 1 << 24;

pub struct Choices {
    /// For each equation, its spaces with their powers.
    factors: Vec<Vec<(usize, u32)>>,
    /// For each equation, the number of choices of each kind from it and the later ones. It saturates.
    ways: Vec<BTreeMap<Kind, u64>>,
}

/// One factor of an equation: its place among that equation's spaces, and which of the copies it is.
pub type Pick = (usize, usize);

impl Choices {
    /// No choice has more factors from a space than its limit.
    pub fn new(factors: &[Vec<(usize, u32)>], limits: &[usize]) -> Result<Self> {
        let (mut ways, mut entries) = (vec![BTreeMap::from([(vec![0; limits.len()], 1u64)])], 0);
        for (later, row) in factors.iter().rev().enumerate() {
            let mut wider = BTreeMap::<Kind, u64>::new();
            for (kind, count) in &ways[later] {
                for &(space, power) in row
                    .iter()
                    .filter(|factor| usize::from(kind[factor.0]) < limits[factor.0])
                {
                    let mut kind = kind.clone();
                    kind[space] += 1;
                    let total = wider.entry(kind).or_default();
                    *total = total.saturating_add(count.saturating_mul(power.into()));
                }
                ensure!(
                    (entries + wider.len()) * (limits.len() + 32) < MOST_ENTRIES,
                    "the factors can be chosen from the spaces in too many combinations; use fewer spaces or groups"
                );
            }
            entries += wider.len();
            ways.push(wider);
        }
        ways.reverse();
        Ok(Self {
            factors: factors.to_vec(),
            ways,
        })
    }

    /// Each kind, with its number of choices.
    pub fn kinds(&self) -> &BTreeMap<Kind, u64> {
        &self.ways[0]
    }

    /// The choice with this number among those of its kind.
    pub fn pick(&self, kind: &Kind, mut number: u64) -> Vec<Pick> {
        let (mut left, mut picks) = (kind.clone(), Vec::new());
        for (row, later) in self.factors.iter().zip(&self.ways[1..]) {
            for (place, &(space, power)) in row.iter().enumerate() {
                if left[space] == 0 {
                    continue;
                }
                left[space] -= 1;
                let block = later.get(&left).copied().unwrap_or(0);
                if number < block * u64::from(power) {
                    picks.push((place, (number / block) as usize));
                    number %= block;
                    break;
                }
                number -= block * u64::from(power);
                left[space] += 1;
            }
        }
        picks
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    #[test]
    fn every_choice_within_the_limits_has_one_number() {
        let factors = [
            vec![(0, 2), (1, 1), (2, 3)],
            vec![(2, 1), (0, 2)],
            vec![(1, 2), (2, 1)],
        ];
        // The limit 1 on space 0 rules out the 2 * 2 * 3 choices that take two factors from it.
        for (limit, total) in [(3, 6 * 3 * 3), (1, 6 * 3 * 3 - 2 * 2 * 3)] {
            let (choices, mut seen) = (
                Choices::new(&factors, &[limit, 3, 3]).unwrap(),
                HashSet::new(),
            );
            for (kind, &count) in choices.kinds() {
                for picks in (0..count).map(|number| choices.pick(kind, number)) {
                    let mut counts = vec![0; 3];
                    for (row, &(place, copy)) in factors.iter().zip(&picks) {
                        counts[row[place].0] += 1;
                        assert!(copy < row[place].1 as usize);
                    }
                    assert!(counts == *kind && seen.insert(picks));
                }
            }
            assert_eq!(seen.len(), total);
        }
    }
}

//! Roots on disk, with a table of at most six bytes for each by which a root that comes again is known.

use anyhow::{Result, ensure};
use num_complex::Complex64;
use xxhash_rust::xxh3::xxh3_64;

use crate::propose::homotopy::arithmetic::elementary::generic;
use crate::propose::homotopy::root_file::RootFile;
use crate::propose::homotopy::tracking::path::LEAST_SCALE;
use crate::trusted::number::Twofold;

/// Two points count as one root if their coordinates differ by less than this part of their size.
const SAME: f64 = 1e-9;

/// The side of a cell in the plane of keys.
const CELL: f64 = 1e-6;

const MOST_ROOTS: u64 = 1 << 31;

pub struct RootSet {
    pub file: RootFile,
    usual: Vec<f64>,
    /// Their moduli add up to about 1.
    weights: Vec<Complex64>,
    /// A hash table of the cells. A slot has a root's number plus 1 in its low bits, and part of the hash in the rest.
    /// It is built from the file when it is needed.
    slots: Vec<u32>,
}

impl RootSet {
    pub fn new(file: RootFile, usual: &[f64]) -> Self {
        let mut random = fastrand::Rng::with_seed(0);
        let weights = usual
            .iter()
            .map(|_| generic(&mut random) / usual.len() as f64)
            .collect();
        Self {
            file,
            usual: usual.to_vec(),
            weights,
            slots: Vec::new(),
        }
    }

    pub fn len(&self) -> u64 {
        self.file.len()
    }

    pub fn free_memory(&mut self) {
        self.slots = Vec::new();
    }

    /// A bounded function of the point, which changes by no more than its coordinates do relative to their size.
    fn key(&self, root: &[Twofold]) -> Complex64 {
        let term = |((z, usual), weight): ((&Twofold, &f64), &Complex64)| {
            weight * z.high / (usual + z.high.l1_norm())
        };
        root.iter()
            .zip(&self.usual)
            .zip(&self.weights)
            .map(term)
            .sum()
    }

    fn are_same(&self, a: &[Twofold], b: &[Twofold]) -> bool {
        let sizes = a
            .iter()
            .zip(&self.usual)
            .map(|(z, usual)| z.high.l1_norm() / usual);
        let least = sizes.fold(LEAST_SCALE, f64::max).min(1.0);
        let is_near = |((a, b), usual): ((&Twofold, &Twofold), &f64)| {
            (a.high - b.high).l1_norm() <= SAME * a.high.l1_norm().max(least * usual)
        };
        a.iter().zip(b).zip(&self.usual).all(is_near)
    }

    /// The number of a root here that is the same.
    pub fn find(&mut self, root: &[Twofold]) -> Result<Option<u64>> {
        self.make_room()?;
        let (key, margin) = (self.key(root), Complex64::new(8.0 * SAME, 8.0 * SAME));
        let (low, high, mask) = (
            cell(key - margin),
            cell(key + margin),
            number_mask(&self.slots),
        );
        for cell in (low.0..=high.0).flat_map(|re| (low.1..=high.1).map(move |im| (re, im))) {
            let (places, check) = probe(self.slots.len(), cell);
            for slot in places
                .map(|place| self.slots[place])
                .take_while(|&slot| slot != 0)
            {
                let number = u64::from(slot & mask) - 1;
                if (slot ^ check) & !mask == 0 && self.are_same(root, &self.file.get(&[number])?[0])
                {
                    return Ok(Some(number));
                }
            }
        }
        Ok(None)
    }

    /// Adds a root, whether it is new or not.
    pub fn push(&mut self, tag: u64, root: &[Twofold]) -> Result<()> {
        self.make_room()?;
        let key = self.key(root);
        enter(&mut self.slots, key, self.file.len());
        self.file.push(tag, root)
    }

    fn make_room(&mut self) -> Result<()> {
        if 8 * (self.len() + 1) < 7 * self.slots.len() as u64 {
            return Ok(());
        }
        ensure!(
            self.len() < MOST_ROOTS,
            "monodromy is limited to {MOST_ROOTS} roots"
        );
        self.free_memory();
        let mut slots = vec![0; 256 + self.len() as usize * 3 / 2];
        self.file.each(0..self.len(), |number, _, root| {
            enter(&mut slots, self.key(&root), number);
            Ok(())
        })?;
        self.slots = slots;
        Ok(())
    }
}

fn cell(key: Complex64) -> (i32, i32) {
    (
        (key.re / CELL).floor() as i32,
        (key.im / CELL).floor() as i32,
    )
}

fn number_mask(slots: &[u32]) -> u32 {
    u32::MAX >> (slots.len() as u32).leading_zeros()
}

/// The places to look in for a cell, and the bits by which most other cells' slots are told apart.
fn probe(length: usize, (re, im): (i32, i32)) -> (impl Iterator<Item = usize>, u32) {
    let hash = xxh3_64([re.to_le_bytes(), im.to_le_bytes()].as_flattened());
    let first = (((hash >> 32) * length as u64) >> 32) as usize;
    ((first..length).chain(0..first), hash as u32)
}

fn enter(slots: &mut [u32], key: Complex64, number: u64) {
    let (mut places, check) = probe(slots.len(), cell(key));
    if let Some(place) = places.find(|&place| slots[place] == 0) {
        slots[place] = check & !number_mask(slots) | (number as u32 + 1);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_root_is_known_again_despite_rounding_and_its_neighbour_is_not() {
        let mut set = RootSet::new(
            RootFile::scratch(&std::env::temp_dir(), 2).unwrap(),
            &[1.0, 1.0],
        );
        let mut random = fastrand::Rng::with_seed(1);
        let mut coordinate = || generic(&mut random) * 10f64.powi(random.i32(-3..9));
        let roots = Vec::from_iter((0..20_000).map(|_| [coordinate(), coordinate()]));
        for root in &roots {
            set.push(0, &root.map(Twofold::from)).unwrap();
            assert!(4 * set.slots.len() as u64 <= 6 * set.len() + 1024);
        }
        for (number, root) in (0..).zip(&roots) {
            let mut moved =
                |by: f64| root.map(|z| Twofold::from(z + z * generic(&mut random) * by));
            let (copy, neighbour) = (moved(2e-10), moved(1e-5));
            assert_eq!(
                (set.find(&copy).unwrap(), set.find(&neighbour).unwrap()),
                (Some(number), None)
            );
        }
    }
}

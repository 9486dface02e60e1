//! Huber and Sturmfels's start system: random coefficients on the supports of the target, with their origins.
//!
//! Since each equation has a constant term, its roots lead to all isolated roots of the target, also those with
//! a zero coordinate. A root's number gives a mixed cell and a root of that cell's binomial system, from which a
//! first path leads to it.

mod cells;
mod lifted;

use std::rc::Rc;

use anyhow::{Context, Result};
use num_complex::Complex64;

use super::tape::Forms;
use super::{Start, target};
use crate::propose::homotopy::arithmetic::elementary::unit;
use crate::propose::homotopy::arithmetic::simd::Instructions;
use crate::propose::homotopy::tracking::path::Fate;
use crate::propose::homotopy::tracking::tracker;
use crate::propose::homotopy::within_limit;
use crate::propose::polyhedra::{Choice, Subdivision};
use crate::trusted::number::Gaussian;
use crate::trusted::system::Polynomial;
use crate::trusted::system::features::supports::{Cell, Geometry};
pub use cells::CellFile;
use lifted::{Departure, LiftedBundle, Terms};

/// At the start, the largest term outside the cell is e to minus this.
const LEAST_DECAY: f64 = 20.0;

pub struct Polyhedral {
    choice: Choice,
    cells: CellFile,
    paths: u64,
    /// For each support, the argument of each point's coefficient in turns. Only the useful points are terms.
    phases: Vec<Vec<f64>>,
    terms: Terms,
}

/// The binomial system of one cell.
struct Binomials {
    geometry: Geometry,
    /// The arguments of one root, in turns.
    first_root: Vec<f64>,
    radices: Vec<i128>,
    decays: Rc<[f64]>,
}

/// The diagonal of a triangular basis for the lattice of the columns. The vectors with digits below these represent
/// each class modulo that lattice once. It holds the volume times every vector, which keeps the numbers small.
fn radices(Geometry { edges, inverse, .. }: &Geometry) -> Vec<i128> {
    let (n, volume) = (edges.len(), inverse.volume);
    let column = |k: usize| Vec::from_iter(edges.iter().map(|edge| edge[k].rem_euclid(volume)));
    let mut generators = Vec::from_iter((0..n).map(column));
    let radix = |row: usize| {
        let mut pivot = vec![0; n];
        pivot[row] = volume;
        for other in &mut generators {
            while other[row] != 0 {
                let quotient = pivot[row] / other[row];
                for (entry, below) in pivot.iter_mut().zip(&*other).skip(row) {
                    *entry = (*entry - quotient * below).rem_euclid(volume);
                }
                std::mem::swap(&mut pivot, other);
            }
        }
        pivot[row]
    };
    (0..n).map(radix).collect()
}

impl Binomials {
    /// The arguments x solve edges x = phases + a vector of integers, whose digits are those of `number`.
    fn root(&self, mut number: u64) -> Vec<Complex64> {
        let (inverse, mut digits) = (&self.geometry.inverse, Vec::new());
        for &radix in &self.radices {
            digits.push(i128::from(number % radix as u64));
            number /= radix as u64;
        }
        let coordinate = |(row, first): (&Vec<i128>, &f64)| {
            let terms = row.iter().zip(&digits).filter(|term| *term.1 != 0);
            let turns: i128 = terms
                .map(|(entry, digit)| entry % inverse.volume * digit)
                .sum();
            unit(first + (turns % inverse.volume) as f64 / inverse.volume as f64)
        };
        inverse
            .rows
            .iter()
            .zip(&self.first_root)
            .map(coordinate)
            .collect()
    }
}

impl Polyhedral {
    /// `cells` has seen the enumeration that gave `subdivision`.
    pub fn new(
        subdivision: &Subdivision,
        cells: CellFile,
        random: &mut fastrand::Rng,
    ) -> Result<Self> {
        let choice = subdivision.choice.clone();
        let lengths = choice
            .lifting
            .0
            .iter()
            .map(|lifted| lifted.support.points.len());
        let phases =
            Vec::from_iter(lengths.map(|length| Vec::from_iter((0..length).map(|_| random.f64()))));
        let mut start = Self {
            paths: within_limit(&subdivision.mixed_volume, "the mixed volume")?,
            terms: Terms::default(),
            choice,
            cells,
            phases,
        };
        start.terms = Terms::new((0..start.phases.len()).map(|place| start.terms_of(place)));
        Ok(start)
    }

    fn terms_of(&self, place: usize) -> impl Iterator<Item = (&[u32], Complex64)> {
        let points = &self.choice.lifting.0[place].support.points;
        let useful = self.choice.useful[place].iter();
        useful.map(move |&point| (&points[point][..], unit(self.phases[place][point])))
    }

    fn binomials(&self, cell: &Cell) -> Result<Binomials> {
        let geometry = self.choice.lifting.geometry(cell).ok();
        let geometry = geometry.context("a mixed cell's numbers are too large")?;
        let sides = cell.pairs.iter().zip(&self.phases);
        let phases = Vec::from_iter(sides.map(|(&[a, b], phases)| phases[a] - phases[b] + 0.5));
        let argument = |row: &Vec<i128>| {
            let sum: f64 = row
                .iter()
                .zip(&phases)
                .map(|(&entry, phase)| entry as f64 * phase)
                .sum();
            (sum / geometry.inverse.volume as f64).fract()
        };
        let slacks = geometry.slacks.iter().zip(&self.choice.useful);
        let slacks = Vec::from_iter(
            slacks.flat_map(|(all, useful)| useful.iter().map(|&point| all[point].1)),
        );
        let least = slacks
            .iter()
            .filter(|&&slack| slack > 0)
            .min()
            .copied()
            .unwrap_or(1);
        Ok(Binomials {
            first_root: geometry.inverse.rows.iter().map(argument).collect(),
            radices: radices(&geometry),
            decays: slacks
                .iter()
                .map(|&slack| LEAST_DECAY * slack as f64 / least as f64)
                .collect(),
            geometry,
        })
    }
}

impl Start for Polyhedral {
    fn paths(&self) -> u64 {
        self.paths
    }

    fn is_sparse(&self) -> bool {
        true
    }

    fn forms(&self) -> Result<Forms> {
        let mut polynomials = vec![Polynomial::default(); self.phases.len()];
        for (place, lifted) in self.choice.lifting.0.iter().enumerate() {
            for (point, coefficient) in self.terms_of(place) {
                let monomial = point
                    .iter()
                    .copied()
                    .enumerate()
                    .filter(|power| power.1 > 0);
                let coefficient = &Gaussian::from_double(coefficient);
                polynomials[lifted.equation].add_term(monomial.collect(), coefficient);
            }
        }
        let (program, norms) = target::homogenized(&polynomials)?;
        Ok(Forms::Program(program, norms))
    }

    fn roots(
        &self,
        paths: &[u64],
        care: u8,
        instructions: Instructions,
    ) -> Result<Vec<Option<Vec<Complex64>>>> {
        let (mut departures, mut rest) = (Vec::new(), paths);
        while let Some(&path) = rest.first() {
            let (cell, range) = self.cells.of_path(path)?;
            let binomials = self.binomials(&cell)?;
            let own = rest.iter().take_while(|path| range.contains(*path));
            departures.extend(own.map(|path| {
                Some(Departure {
                    point: binomials.root(path - range.start),
                    decays: binomials.decays.clone(),
                })
            }));
            rest = &paths[departures.len()..];
        }
        let ends = tracker::track(
            LiftedBundle::new(&self.terms),
            &departures,
            care,
            instructions,
        );
        let root = |(fate, point)| (fate == Fate::Finite).then_some(point);
        Ok(ends.into_iter().map(root).collect())
    }
}

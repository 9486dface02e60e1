//! The exponents of a system's terms, liftings of them, and mixed cells, as `docs/certificate.md` defines them.

use anyhow::{Context, Result, ensure};

use crate::trusted::number::features::adjugate::{Adjugate, NoInverse, checked_dot};
use crate::trusted::system::System;

const MAX_VARIABLES: usize = 200;

/// The most terms times variables.
const MAX_ENTRIES: usize = 1_000_000;

/// The exponent vectors of one polynomial, with the origin added.
#[derive(Clone, Debug)]
pub struct Support {
    /// In lexicographic order, so the first is the origin.
    pub points: Vec<Vec<u32>>,
    /// Whether the polynomial has a constant term.
    pub has_origin: bool,
    pub degree: u32,
}

impl System {
    pub(crate) fn supports(&self) -> Result<Vec<Support>> {
        let n = self.dimension();
        let expansion = self
            .expansion()
            .context("a mixed volume needs the system multiplied out")?;
        ensure!(
            n <= MAX_VARIABLES && expansion.terms() * n <= MAX_ENTRIES,
            "the system has too many terms for a mixed volume: {} in {n} variables. The limits are {MAX_VARIABLES} \
             variables, and {MAX_ENTRIES} for terms times variables",
            expansion.terms()
        );
        let support = |f: &crate::trusted::system::Polynomial| {
            let mut points = vec![vec![0; n]];
            for (monomial, _) in f.terms().filter(|term| term.0.degree() > 0) {
                let mut point = vec![0; n];
                monomial
                    .powers()
                    .for_each(|(k, exponent)| point[k] = exponent);
                points.push(point);
            }
            points.sort_unstable();
            Support {
                has_origin: points.len() == f.terms().len(),
                degree: f.degree(),
                points,
            }
        };
        Ok(expansion.polynomials.iter().map(support).collect())
    }
}

/// A support with a height for each of its points, and then for each vertex of a simplex: the origin and the unit
/// vectors. Points and vertices are numbered in that order.
#[derive(Clone, Debug)]
pub struct Lifted {
    pub equation: usize,
    pub support: Support,
    pub heights: Vec<u64>,
}

/// Each support once, in the order of the stages.
///
/// In stage s < n, the supports before s are there, those after it are replaced by the simplex, and support s has
/// beside its own points those of the simplex times its degree, which are *raised*. In stage n all are there, and
/// the origins that were added are raised. A raised point is higher by a number beyond all bounds.
#[derive(Clone, Debug, Default)]
pub struct Lifting(pub Vec<Lifted>);

/// Two points of each support, as they are in one stage.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Cell {
    pub stage: usize,
    pub pairs: Vec<[usize; 2]>,
}

/// The numbers that say whether a cell is a mixed cell.
pub struct Geometry {
    /// Each row is the second point of a pair less the first.
    pub edges: Vec<Vec<i128>>,
    pub inverse: Adjugate,
    /// For each point of each support in this stage, the volume times how far it lies above the hyperplane
    /// through its pair. The first number is the multiple of the raised height in that.
    pub slacks: Vec<Vec<(i128, i128)>>,
}

impl Lifted {
    /// The numbers of the points that it has in a stage, if it is at this place in the order.
    pub fn present(&self, place: usize, stage: usize) -> std::ops::Range<usize> {
        let own = self.support.points.len();
        let start = if place > stage { own } else { 0 };
        start..if place < stage {
            own
        } else {
            self.heights.len()
        }
    }

    fn is_raised(&self, place: usize, stage: usize, point: usize) -> bool {
        let is_last = stage == self.support.points[0].len();
        place == stage && point >= self.support.points.len()
            || is_last && point == 0 && !self.support.has_origin
    }

    /// What a point's coordinates and height are multiplied by.
    fn scale(&self, place: usize, stage: usize, point: usize) -> i128 {
        match place == stage && point >= self.support.points.len() {
            true => self.support.degree.into(),
            false => 1,
        }
    }

    /// Before it is scaled.
    fn coordinate(&self, point: usize, k: usize) -> i128 {
        let points = &self.support.points;
        points
            .get(point)
            .map_or((point == points.len() + 1 + k).into(), |own| own[k].into())
    }
}

impl Lifting {
    pub fn has_raised_point(&self, cell: &Cell) -> bool {
        let mut all = self.0.iter().zip(&cell.pairs).enumerate();
        all.any(|(place, (lifted, pair))| {
            pair.iter()
                .any(|&point| lifted.is_raised(place, cell.stage, point))
        })
    }

    /// The cell's points must be present in its stage.
    pub fn geometry(&self, &Cell { stage, ref pairs }: &Cell) -> Result<Geometry, NoInverse> {
        let n = self.0.len();
        let height = |place: usize, point: usize| {
            let lifted = &self.0[place];
            let own = lifted.scale(place, stage, point) * i128::from(lifted.heights[point]);
            [lifted.is_raised(place, stage, point).into(), own]
        };
        let coordinate = |place: usize, point: usize, k: usize| {
            self.0[place].scale(place, stage, point) * self.0[place].coordinate(point, k)
        };
        let edge = |(place, &[a, b]): (usize, &[usize; 2])| {
            Vec::from_iter((0..n).map(|k| coordinate(place, b, k) - coordinate(place, a, k)))
        };
        let edges = Vec::from_iter(pairs.iter().enumerate().map(edge));
        let inverse = Adjugate::of(edges.clone())?;

        // The volume times the normal y, for which <point, y> + height is the same at both points of each pair.
        let normal = |part: usize| -> Option<Vec<i128>> {
            let drop = |(place, &[a, b]): (usize, &[usize; 2])| {
                height(place, a)[part] - height(place, b)[part]
            };
            let drops = Vec::from_iter(pairs.iter().enumerate().map(drop));
            let entry =
                |row: &Vec<i128>| checked_dot(row.iter().copied().zip(drops.iter().copied()));
            inverse.rows.iter().map(entry).collect()
        };
        let slacks = || {
            let normals = [normal(0)?, normal(1)?];
            let level = |place: usize, point: usize, part: usize| {
                let terms = (0..n).map(|k| (coordinate(place, point, k), normals[part][k]));
                let terms = terms.filter(|term| term.0 != 0);
                checked_dot(terms.chain([(height(place, point)[part], inverse.volume)]))
            };
            let of_support = |place: usize| {
                let base = [
                    level(place, pairs[place][0], 0)?,
                    level(place, pairs[place][0], 1)?,
                ];
                let above =
                    |point: usize, part: usize| level(place, point, part)?.checked_sub(base[part]);
                let points = self.0[place].present(place, stage);
                points
                    .map(|point| above(point, 0).zip(above(point, 1)))
                    .collect()
            };
            (0..n).map(of_support).collect::<Option<_>>()
        };
        Ok(Geometry {
            slacks: slacks().ok_or(NoInverse::Overflow)?,
            edges,
            inverse,
        })
    }
}

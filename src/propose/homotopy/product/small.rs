//! A small problem: one random form from each of some spaces. It is solved once, and carried to any other such forms.

use std::path::Path;

use anyhow::Result;
use num_complex::Complex64;

use super::choices::Kind;
use super::spaces::Space;
use crate::propose::homotopy::affine::circuit::{Circuit, Value};
use crate::propose::homotopy::affine::guard::{Arguments, Guard};
use crate::propose::homotopy::affine::import::{import, nonzero};
use crate::propose::homotopy::affine::{Effort, Root};
use crate::propose::homotopy::arithmetic::elementary::generic;
use crate::propose::homotopy::arithmetic::lu;
use crate::propose::homotopy::monodromy::start_pair::Incidence;
use crate::propose::homotopy::monodromy::web::Web;
use crate::propose::homotopy::parameter::{Carrier, straight};
use crate::propose::homotopy::root_file::RootFile;
use crate::trusted::number::Twofold;
use crate::trusted::system::features::family::Family;

/// The coefficients of the forms are listed by space, in the order of the spaces.
pub enum Small {
    Linear(Box<Incidence>),
    Solved {
        carrier: Box<Carrier>,
        coefficients: Vec<Twofold>,
        /// In an order that depends on the roots alone.
        roots: Vec<Root>,
    },
}

pub struct Setting<'a> {
    pub family: &'a Family,
    pub spaces: &'a [Space],
    pub usual: &'a [f64],
    pub scratch: &'a Path,
}

impl Setting<'_> {
    /// Where another factor vanishes too, the start system is singular, so one form from each space with factors left over
    /// counts as a divisor.
    fn build(
        &self,
        kind: &Kind,
        circuit: &mut Circuit,
        (variables, mut coefficients): Arguments,
    ) -> [Vec<Value>; 2] {
        let mut divisors = import(
            circuit,
            self.family,
            &nonzero(self.family),
            (variables, &[]),
        );
        let (mut equations, mut random) = (Vec::new(), fastrand::Rng::with_seed(0));
        for (space, &count) in self.spaces.iter().zip(kind) {
            let functions = import(circuit, self.family, &space.functions, (variables, &[]));
            for _ in 0..count {
                equations
                    .push(circuit.dot(functions.iter().copied().zip(coefficients.iter().copied())));
                coefficients = &coefficients[functions.len()..];
            }
            if space.uses > usize::from(count) {
                let other = Vec::from_iter(functions.iter().map(|_| generic(&mut random)));
                divisors.push(super::form(circuit, &other, &functions));
            }
        }
        [equations, divisors]
    }

    /// `None` if it has no regular root.
    pub fn solve(&self, kind: &Kind, seed: u64) -> Result<Option<Small>> {
        let (n, chosen) = (self.usual.len(), || {
            self.spaces.iter().zip(kind).filter(|pair| *pair.1 > 0)
        });
        let parameters = chosen()
            .map(|(space, &count)| space.functions.len() * usize::from(count))
            .sum();
        let build = |circuit: &mut Circuit, values: Arguments| self.build(kind, circuit, values);
        let is_linear = chosen().all(|(space, _)| space.degree <= 1);
        let incidence = Incidence::new(&build, self.usual, parameters, !is_linear);
        if is_linear {
            let mut random = fastrand::Rng::with_seed(seed);
            let mut draw = |count: usize| Vec::from_iter((0..count).map(|_| generic(&mut random)));
            let coefficients = draw(parameters);
            let [_, matrix] =
                incidence.linearized(&[&vec![Complex64::ZERO; n][..], &coefficients].concat());
            let is_moderate = |(z, usual): (&Complex64, &f64)| z.l1_norm() < 1e10 * usual;
            let is_regular = lu::solve(matrix, &draw(n))
                .iter()
                .zip(self.usual)
                .all(is_moderate);
            let root = lifted(linear_root(&incidence, &coefficients, n));
            let is_excluded =
                Guard::new(&build, self.usual, parameters).excludes(&root, &lifted(coefficients));
            return Ok((is_regular && !is_excluded).then(|| Small::Linear(incidence.into())));
        }
        let carrier = |can_bend| Carrier::new(&build, self.usual.to_vec(), parameters, can_bend);
        let (bending, file) = (carrier(true), || RootFile::scratch(self.scratch, n));
        let mut web = Web::new(&bending, (parameters, true), [file()?, file()?], seed);
        // A wide tour comes near the excluded points, and could bring one back as a root.
        (web.most_reach, web.widens) = (1, self.family.divisors.is_empty());
        web.find_first_roots(&incidence)?;
        while web.grow()? {}
        let mut roots = web.roots[0]
            .file
            .get(&Vec::from_iter(0..web.roots[0].len()))?;
        let key = |root: &Root| {
            root.iter()
                .zip(1..)
                .map(|(z, k)| (z.high.re + z.high.im / 3.0) / f64::from(k))
                .sum::<f64>()
        };
        roots.sort_by(|a, b| key(a).total_cmp(&key(b)));
        let [coefficients, _] = web.values;
        Ok((!roots.is_empty()).then(|| Small::Solved {
            carrier: carrier(false).into(),
            coefficients,
            roots,
        }))
    }
}

fn lifted(all: Vec<Complex64>) -> Vec<Twofold> {
    all.into_iter().map(Twofold::from).collect()
}

fn linear_root(incidence: &Incidence, coefficients: &[Complex64], n: usize) -> Vec<Complex64> {
    let [values, matrix] =
        incidence.linearized(&[&vec![Complex64::ZERO; n][..], coefficients].concat());
    lu::solve(matrix, &values).into_iter().map(|z| -z).collect()
}

impl Small {
    pub fn roots(&self) -> u64 {
        match self {
            Self::Linear(_) => 1,
            Self::Solved { roots, .. } => roots.len() as u64,
        }
    }

    /// For each of these lists of coefficients, the root with this number. There are `n` variables.
    pub fn carry(
        &self,
        wanted: impl Iterator<Item = (Vec<Complex64>, usize)>,
        n: usize,
        care: u8,
    ) -> Vec<Option<Root>> {
        match self {
            Self::Linear(incidence) => wanted
                .map(|(own, _)| Some(lifted(linear_root(incidence, &own, n))))
                .collect(),
            Self::Solved {
                carrier,
                coefficients,
                roots,
            } => {
                let wanted = Vec::from_iter(wanted.map(|(own, root)| (lifted(own), root)));
                let (mut ends, mut waiting) =
                    (vec![None; wanted.len()], Vec::from_iter(0..wanted.len()));
                // A path that ends at an excluded root has jumped.
                for care in care..care + 3 {
                    let departure = |&at: &usize| {
                        (
                            roots[wanted[at].1].clone(),
                            straight(coefficients, &wanted[at].0),
                        )
                    };
                    let arrivals = carrier.carry(waiting.iter().map(departure), Effort::Full(care));
                    for (at, arrival) in std::mem::take(&mut waiting).into_iter().zip(arrivals) {
                        match arrival.regular() {
                            Some(root) if carrier.guard.excludes(&root, &wanted[at].0) => {
                                waiting.push(at)
                            }
                            end => ends[at] = end,
                        }
                    }
                }
                ends
            }
        }
    }
}

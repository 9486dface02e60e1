//! A product start system: each g_i is a product of random forms from the spaces whose product f_i lies in.
//!
//! A root of G is a choice of one factor from each equation, and a root of that small problem. Small problems that take
//! equally many factors from each space are of one kind, and each kind is solved once. A path's number gives the kind,
//! the choice and the root, and a first path carries that root to the chosen forms. Morgan, Sommese and Wampler, *A
//! product-decomposition bound for Bezout numbers* (1995), show that such a G serves.

mod choices;
mod small;
mod spaces;

use std::path::Path;
use std::sync::Arc;

use anyhow::{Result, ensure};
use num_complex::Complex64;
use rayon::prelude::*;
use rug::Integer;

use super::affine::circuit::{Circuit, Value};
use super::affine::import::import;
use super::affine::{Departure, Effort, Follower, Ports};
use super::arithmetic::elementary::{generic, stream, unit};
use super::scaling::usual_sizes;
use super::{End, Homotopy, within_limit};
use crate::support::progress::Progress;
use crate::trusted::number::Gaussian;
use crate::trusted::system::System;
use crate::trusted::system::expression::Term;
use crate::trusted::system::features::family::Family;
use choices::{Choices, Kind};
use small::{Setting, Small};
use spaces::{Space, check_degrees, normalizers, spaces};

/// The first paths that are tracked at a time. Each holds the coefficients of its own forms.
const FIRST_PATHS: usize = 512;

/// The paths of one kind of small problem.
struct Block {
    first_path: u64,
    kind: Kind,
    small: Small,
}

/// The random forms that an equation has from one space, by their coefficients.
struct Forms {
    space: usize,
    copies: Vec<Vec<Complex64>>,
}

pub struct Product {
    choices: Choices,
    forms: Vec<Vec<Forms>>,
    blocks: Vec<Block>,
    paths: u64,
    follower: Follower,
}

fn form(circuit: &mut Circuit, coefficients: &[Complex64], functions: &[Value]) -> Value {
    let constants = Vec::from_iter(
        coefficients
            .iter()
            .map(|&c| circuit.constant(&Gaussian::from_double(c))),
    );
    circuit.dot(constants.into_iter().zip(functions.iter().copied()))
}

/// H = (1 - t) F + t G, with each row of F and of G near 1 in size, and a random phase for each of G.
fn follower(setting: &Setting, forms: &[Vec<Forms>], random: &mut fastrand::Rng) -> Follower {
    let Setting {
        family,
        spaces,
        usual,
        ..
    } = *setting;
    let mut circuit = Circuit::default();
    let (variables, t) = (circuit.inputs(usual.len()), circuit.input());
    let mut values = |terms: &[Term]| import(&mut circuit, family, terms, (&variables, &[]));
    let (targets, functions) = (
        values(&family.equations),
        Vec::from_iter(spaces.iter().map(|space| values(&space.functions))),
    );
    let mut start = |row: &Vec<Forms>| {
        let copies = row.iter().flat_map(|forms| {
            forms
                .copies
                .iter()
                .map(|copy| (copy, &functions[forms.space]))
        });
        copies.fold(Value::ONE, |product, (coefficients, functions)| {
            let factor = form(&mut circuit, coefficients, functions);
            circuit.product(product, factor)
        })
    };
    let starts = Vec::from_iter(forms.iter().map(&mut start));
    let [of_targets, of_starts] =
        [&targets, &starts].map(|values| normalizers(&circuit, values, usual));
    let rest = circuit.difference(Value::ONE, t);
    let equation = |row: usize| {
        let phase = Gaussian::from_double(unit(random.f64()));
        let [a, b] = [of_targets[row].clone(), &of_starts[row] * &phase]
            .map(|factor| circuit.constant(&factor));
        let weights = [circuit.product(a, rest), circuit.product(b, t)];
        circuit.dot(weights.into_iter().zip([targets[row], starts[row]]))
    };
    let equations = (0..usual.len()).map(equation).collect();
    Follower::new(
        circuit,
        &Ports {
            variables,
            t,
            settings: Vec::new(),
            equations,
        },
        usual.to_vec(),
    )
}

impl Product {
    pub fn new(
        system: &System,
        family: &Family,
        seed: u64,
        scratch: &Path,
        progress: &Progress,
    ) -> Result<Self> {
        let usual = &usual_sizes(system);
        let spaces = &spaces(family, usual);
        check_degrees(system, family, spaces)?;
        let limits = Vec::from_iter(spaces.iter().map(Space::most_factors));
        let (choices, setting) = (
            Choices::new(&family.products.factors, &limits)?,
            Setting {
                family,
                spaces,
                usual,
                scratch,
            },
        );

        let kinds = Vec::from_iter((0..).zip(choices.kinds()));
        progress.stage("solving the small problems", Some(kinds.len() as u64));
        let solved = kinds
            .par_iter()
            .with_max_len(1)
            .map(|&(number, (kind, _))| {
                let small = setting.solve(kind, stream(seed, "kind", number).u64(..));
                progress.advance(1);
                small
            });
        let (mut paths, mut blocks) = (Integer::ZERO, Vec::new());
        for (small, (_, (kind, &count))) in
            solved.collect::<Result<Vec<_>>>()?.into_iter().zip(kinds)
        {
            let Some(small) = small else { continue };
            let first_path = paths.to_u64_wrapping();
            paths += Integer::from(count) * small.roots();
            blocks.push(Block {
                first_path,
                kind: kind.clone(),
                small,
            });
        }

        // Linear equations can be too ill-conditioned for a start system, which random forms never are.
        if blocks.is_empty()
            && let Some(dense) = family.with_dense_start()
        {
            return Self::new(system, &dense, seed, scratch, progress);
        }
        ensure!(
            !blocks.is_empty(),
            "no root of the start system was found, so there is no path to track; check that the `start` lines, or the groups, \
             leave no variable out, and that `nonzero` does not exclude every root"
        );

        let mut random = stream(seed, "forms", 0);
        let mut draw = |&(space, power): &(usize, u32)| {
            let mut copy = || {
                spaces[space]
                    .functions
                    .iter()
                    .map(|_| generic(&mut random))
                    .collect()
            };
            Forms {
                space,
                copies: (0..power).map(|_| copy()).collect(),
            }
        };
        let forms = Vec::from_iter(
            family
                .products
                .factors
                .iter()
                .map(|row| row.iter().map(&mut draw).collect()),
        );
        Ok(Self {
            paths: within_limit(&paths, "the number of start roots")?,
            follower: follower(&setting, &forms, &mut random),
            choices,
            forms,
            blocks,
        })
    }

    fn block_of(&self, path: u64) -> usize {
        self.blocks
            .partition_point(|block| block.first_path <= path)
            - 1
    }

    /// The coefficients of a path's chosen forms, and the number of its root among theirs.
    fn decode(&self, block: &Block, path: u64) -> (Vec<Complex64>, usize) {
        let (number, roots) = (path - block.first_path, block.small.roots());
        let picks = self
            .choices
            .pick(&block.kind, number / roots)
            .into_iter()
            .zip(&self.forms);
        let mut chosen = Vec::from_iter(
            picks.map(|((place, copy), row)| (row[place].space, &row[place].copies[copy])),
        );
        chosen.sort_by_key(|form| form.0);
        (
            chosen
                .into_iter()
                .flat_map(|form| form.1)
                .copied()
                .collect(),
            (number % roots) as usize,
        )
    }
}

impl Homotopy for Product {
    fn paths(&self) -> u64 {
        self.paths
    }

    fn track(&self, paths: &[u64], care: u8) -> Result<Vec<End>> {
        ensure!(
            paths.iter().all(|&path| path < self.paths),
            "there is no such path"
        );
        let runs = paths.chunk_by(|&a, &b| self.block_of(a) == self.block_of(b));
        let (runs, settings) = (
            Vec::from_iter(runs.flat_map(|run| run.chunks(FIRST_PATHS))),
            Arc::from([]),
        );
        let starts = runs.par_iter().with_max_len(1).flat_map_iter(|run| {
            let block = &self.blocks[self.block_of(run[0])];
            block.small.carry(
                run.iter().map(|&path| self.decode(block, path)),
                self.forms.len(),
                care,
            )
        });
        let departure = |start: Option<_>| {
            Some(Departure {
                point: start?,
                settings: Arc::clone(&settings),
            })
        };
        let departures: Vec<_> = starts.map(departure).collect();
        let arrivals = self.follower.follow(&departures, Effort::Full(care));
        Ok(arrivals.into_iter().map(End::from).collect())
    }
}

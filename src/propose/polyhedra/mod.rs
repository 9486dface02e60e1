//! Mixed cells and mixed volumes, exactly, on all threads and without holding the cells.
//!
//! No theorem rests on this: it proposes the cells that `proof::Witness` tests, and the starts of paths.

mod integer;
mod lifting;
#[cfg(test)]
mod tests;
mod walk;

use anyhow::{Result, bail, ensure};
use rayon::prelude::*;
use rug::Integer;

use crate::support::progress::Progress;
use crate::trusted::system::features::supports::{Lifting, Support};
use integer::Int;
pub use lifting::Choice;
pub use walk::Arrival;
use walk::{Obstacle, State, Terrain};

/// The walks that go on side by side, and the steps that each takes before the idle ones get work. These fix the
/// order of the cells, which therefore does not depend on the threads.
const WALKS: usize = 64;
const STEPS: u64 = 1024;

/// The bits of the heights in each attempt. The longer they are, the rarer is a tie.
const BITS: [u32; 6] = [36, 36, 42, 46, 46, 46];

/// The parts in which progress is counted.
const PARTS: u64 = 1_000_000;

/// Sees the cells in their order.
pub trait Visitor: Send {
    /// The cells so far are void, and those of another lifting follow.
    fn start_again(&mut self) -> Result<()> {
        Ok(())
    }

    fn cells(&mut self, arrivals: Vec<Arrival>) -> Result<()>;
}

impl<F: FnMut(Vec<Arrival>) -> Result<()> + Send> Visitor for F {
    fn cells(&mut self, arrivals: Vec<Arrival>) -> Result<()> {
        self(arrivals)
    }
}

/// The result of an enumeration, which can be repeated.
#[derive(Clone, Debug)]
pub struct Subdivision {
    pub choice: Choice,
    is_wide: bool,
    /// With the origins added.
    pub mixed_volume: Integer,
    pub torus_mixed_volume: Integer,
}

/// An idle walk takes the oldest waiting cell of the one with the most.
fn share_work<T>(stacks: &mut [Vec<State<T>>]) {
    for idle in 0..stacks.len() {
        let busiest = (0..stacks.len())
            .max_by_key(|&walk| stacks[walk].len())
            .unwrap_or(idle);
        if stacks[idle].is_empty() && stacks[busiest].len() > 1 {
            let state = stacks[busiest].remove(0);
            stacks[idle].push(state);
        }
    }
}

struct Enumeration<'a> {
    choice: &'a Choice,
    progress: &'a Progress,
    most_steps: u64,
}

impl Enumeration<'_> {
    /// Both mixed volumes.
    fn run<T: Int>(&self, visitor: &mut dyn Visitor) -> Result<Result<[Integer; 2], Obstacle>> {
        let (terrain, supports) = (Terrain::<T>::new(self.choice), &self.choice.lifting.0);
        // A unit of volume in stage s accounts for `shares[s + 1]` of the product of the degrees, `shares[0]`.
        let mut shares = vec![Integer::from(1); supports.len() + 1];
        for (place, lifted) in supports.iter().enumerate().rev() {
            shares[place] = shares[place + 1].clone() * lifted.support.degree;
        }
        let mut stacks = vec![Vec::new(); WALKS];
        match terrain.root() {
            Ok(root) => stacks[0].push(root),
            Err(obstacle) => return Ok(Err(obstacle)),
        }
        let (mut inside, mut outside) = (Integer::new(), vec![Integer::new(); shares.len()]);
        let (mut steps, mut shown, mut accounted) = (0, 0, Integer::new());
        self.progress
            .stage("mixed cells, in millionths", Some(PARTS));
        while stacks.iter().any(|stack| !stack.is_empty()) {
            let walk = |stack: &mut Vec<State<T>>| {
                let (mut arrivals, mut scratch) = (Vec::new(), terrain.scratch());
                for _ in 0..STEPS {
                    terrain.step(stack, &mut scratch, &mut arrivals)?;
                }
                Ok(arrivals)
            };
            let busy = stacks.par_iter_mut().filter(|stack| !stack.is_empty());
            let found: Vec<Result<Vec<Arrival>, Obstacle>> = busy.map(walk).collect();
            steps += STEPS * found.len() as u64;
            let mut all = Vec::new();
            for arrivals in found {
                match arrivals {
                    Ok(arrivals) => all.extend(arrivals),
                    Err(obstacle) => return Ok(Err(obstacle)),
                }
            }
            for arrival in &all {
                *if arrival.is_outside {
                    &mut outside[arrival.cell.stage]
                } else {
                    &mut inside
                } += arrival.volume;
            }
            visitor.cells(all)?;
            ensure!(steps <= self.most_steps, "the mixed volume takes too long");
            share_work(&mut stacks);
            accounted = Integer::from(Integer::dot(outside.iter().zip(&shares[1..]))) + &inside;
            let done = (accounted.clone() * PARTS / &shares[0])
                .to_usize()
                .unwrap_or(0);
            self.progress
                .advance(done - std::mem::replace(&mut shown, done));
        }
        ensure!(
            accounted == shares[0],
            "the mixed cells do not add up; please report this system"
        );
        Ok(Ok([inside.clone(), inside - &outside[supports.len()]]))
    }

    fn run_in(
        &self,
        is_wide: bool,
        visitor: &mut dyn Visitor,
    ) -> Result<Result<[Integer; 2], Obstacle>> {
        // A polynomial of degree 0 has no edge.
        if self
            .choice
            .lifting
            .0
            .iter()
            .any(|lifted| lifted.support.degree == 0)
        {
            return Ok(Ok(Default::default()));
        }
        match is_wide {
            false => self.run::<i64>(visitor),
            true => self.run::<i128>(visitor),
        }
    }
}

impl Subdivision {
    /// Tries liftings until one is generic. Fails after `most_steps`.
    pub fn find(
        supports: &[Support],
        seed: u64,
        most_steps: u64,
        progress: &Progress,
        visitor: &mut dyn Visitor,
    ) -> Result<Self> {
        let mut seeds = fastrand::Rng::with_seed(seed);
        let choices = BITS.map(|bits| (seeds.u64(..), bits)).into_iter();
        let choices = choices.map(|(seed, bits)| lifting::choose(supports, seed, bits));
        Self::first_generic(choices, most_steps, progress, visitor)
    }

    fn first_generic(
        choices: impl Iterator<Item = Choice>,
        most_steps: u64,
        progress: &Progress,
        visitor: &mut dyn Visitor,
    ) -> Result<Self> {
        let mut is_wide = false;
        for choice in choices {
            let enumeration = Enumeration {
                choice: &choice,
                progress,
                most_steps,
            };
            let mut volumes = enumeration.run_in(is_wide, visitor)?;
            if volumes == Err(Obstacle::Overflow) && !is_wide {
                visitor.start_again()?;
                is_wide = true;
                volumes = enumeration.run_in(is_wide, visitor)?;
            }
            match volumes {
                Ok([mixed_volume, torus_mixed_volume]) => {
                    return Ok(Self {
                        choice,
                        is_wide,
                        mixed_volume,
                        torus_mixed_volume,
                    });
                }
                Err(Obstacle::NotGeneric) => visitor.start_again()?,
                Err(Obstacle::Overflow) => bail!(
                    "the degrees are too high for a mixed volume: a cell's numbers overflow 128 bits"
                ),
            }
        }
        bail!("no generic lifting was found for the mixed volume; try another --seed")
    }

    pub fn lifting(&self) -> &Lifting {
        &self.choice.lifting
    }

    /// The same cells once more.
    pub fn repeat(&self, progress: &Progress, visitor: &mut dyn Visitor) -> Result<()> {
        let enumeration = Enumeration {
            choice: &self.choice,
            progress,
            most_steps: u64::MAX,
        };
        ensure!(
            enumeration.run_in(self.is_wide, visitor)?.is_ok(),
            "the mixed cells changed between two passes"
        );
        Ok(())
    }
}

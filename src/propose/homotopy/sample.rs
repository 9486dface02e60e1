//! A random part of a homotopy's paths.

use anyhow::Result;

use super::arithmetic::elementary::stream;
use super::{End, Homotopy};
use crate::input::candidates::feed::Healing;

/// The paths are cut into `size` stretches of equal length, and one is drawn from each. So none is drawn twice, and the
/// sample can seek and needs no memory.
pub struct Sample {
    pub whole: Box<dyn Homotopy>,
    /// At most the number of paths.
    pub size: u64,
    pub seed: u64,
}

impl Sample {
    fn path(&self, draw: u64) -> u64 {
        let edge = |draw: u64| {
            (u128::from(draw) * u128::from(self.whole.paths()) / u128::from(self.size)) as u64
        };
        stream(self.seed, "sample", draw).u64(edge(draw)..edge(draw + 1))
    }
}

impl Homotopy for Sample {
    fn paths(&self) -> u64 {
        self.size
    }

    fn batch(&self) -> usize {
        self.whole.batch()
    }

    fn healing(&self) -> Healing {
        self.whole.healing()
    }

    fn track(&self, draws: &[u64], care: u8) -> Result<Vec<End>> {
        self.whole.track(
            &Vec::from_iter(draws.iter().map(|&draw| self.path(draw))),
            care,
        )
    }
}

//! alphaCertified's test for more equations than unknowns. It is a heuristic, and `summary` says so in its heading.
//!
//! A point passes if it is an approximate solution of each of several random square systems, and their roots agree.

use anyhow::Result;
use rug::Rational;
use rug::ops::Pow;

use super::Settings;
use crate::run::Config;
use crate::run::prover::{self, Prover};
use crate::trusted::number::Point;
use crate::trusted::system::System;

/// The first is the one whose constants and roots the files give.
pub fn random_systems(system: &System, settings: &Settings) -> Result<Vec<System>> {
    (0..settings.random_systems)
        .map(|k| system.randomized(settings.random_seed.wrapping_add(k)))
        .collect()
}

/// A prover for each random system. Without any, every point passes.
#[derive(Clone)]
pub struct Agreement<'a> {
    provers: Vec<Prover<'a>>,
    tolerance: Rational,
}

impl<'a> Agreement<'a> {
    pub fn new(systems: &'a [System], settings: &Settings, config: &Config) -> Self {
        let own = prover::Settings {
            digits: Some(settings.random_digits + 2),
            ..config.settings.clone()
        };
        Self {
            provers: systems
                .iter()
                .map(|system| Prover::new(system, &own, config.kernel))
                .collect(),
            tolerance: Rational::from((1, 10)).pow(settings.random_digits),
        }
    }

    pub fn holds_at(&mut self, typed: &Point) -> bool {
        let balls: Option<Vec<_>> = self
            .provers
            .iter_mut()
            .map(|prover| prover.outcome(typed).ball.ok())
            .collect();
        let square = self.tolerance.clone().square();
        balls.is_some_and(|balls| {
            balls
                .iter()
                .all(|ball| ball.center().distance_squared(balls[0].center()) <= square)
        })
    }
}

//! The signs that coordinates and conditions take on a ball.
//!
//! A condition's polynomial is real at a real root, so its sign there is among those that its real part
//! takes on the ball.

use std::cmp::Ordering;

use super::values::{Question, exceeds};
use crate::trusted::number::disc::Arithmetic;
use crate::trusted::number::{Gaussian, Magnitude};
use crate::trusted::proof::ball::{Ball, Verdict, surely_apart};
use crate::trusted::system::features::goals::Goal;
use crate::trusted::system::{Condition, Signs};

/// Whether all of these hold.
pub fn all(verdicts: impl Iterator<Item = Verdict>) -> Verdict {
    let mut so_far = Some(true);
    for verdict in verdicts {
        match verdict {
            Some(false) => return verdict,
            None => so_far = None,
            Some(true) => {}
        }
    }
    so_far
}

/// The signs that the real part of each coordinate takes on the ball, exactly.
pub fn of_coordinates(ball: &Ball) -> impl Iterator<Item = Signs> {
    let radius = ball.radius();
    ball.center().parts().iter().step_by(2).map(move |part| {
        if surely_apart(part.approx(), 0.0, radius.to_f64_upper()) {
            return Signs::only(part.approx().total_cmp(&0.0));
        }
        let (part, radius) = (part.to_rational(), radius.to_rational());
        Signs::between(part.cmp(&radius), part.cmp(&-radius))
    })
}

/// The signs that each condition's polynomial may still have.
pub struct Search<'a> {
    conditions: &'a [Condition],
    possible: Vec<Signs>,
}

impl<'a> Search<'a> {
    /// `zeros` are known to vanish at the root.
    pub fn new(conditions: &'a [Condition], zeros: &[Goal]) -> Self {
        let known = |(at, condition): (usize, &Condition)| match condition.term.as_constant() {
            Some(value) => Signs::only(value.re.cmp0()),
            None if zeros.contains(&Goal::Condition(at)) => Signs::only(Ordering::Equal),
            None => Signs::ANY,
        };
        Self {
            conditions,
            possible: conditions.iter().enumerate().map(known).collect(),
        }
    }

    pub fn verdict(&self, count: usize) -> Verdict {
        let own = self.conditions.iter().zip(&self.possible);
        let own = own.filter(|(condition, _)| condition.count == count);
        all(own.map(|(condition, signs)| signs.satisfy(condition.allowed)))
    }

    fn learn(&mut self, found: impl Iterator<Item = Option<Signs>>) -> bool {
        for (possible, found) in self.possible.iter_mut().zip(found) {
            *possible = found.unwrap_or(*possible);
        }
        self.open() == 0
    }

    pub fn open(&self) -> usize {
        let is_open = |(condition, signs): &(&Condition, &Signs)| {
            **signs == Signs::ANY && self.verdict(condition.count).is_none()
        };
        self.conditions
            .iter()
            .zip(&self.possible)
            .filter(is_open)
            .count()
    }
}

impl Question for Search<'_> {
    fn by_discs<'d, A: Arithmetic<Disc: 'd>>(
        &mut self,
        arithmetic: &A,
        discs: impl Iterator<Item = &'d A::Disc>,
        margin: f64,
    ) -> bool {
        self.learn(discs.map(|disc| arithmetic.real_sign(disc, margin).map(Signs::only)))
    }

    fn by_forms(&mut self, values: &[(Gaussian, Magnitude)]) -> bool {
        self.learn(values.iter().map(|(value, moved)| {
            (moved.is_zero() || exceeds(&value.re.clone().square(), *moved))
                .then(|| Signs::only(value.re.cmp0()))
        }))
    }
}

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
use crate::trusted::system::{Condition, Questions, Signs};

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
    questions: &'a Questions,
    possible: Vec<Signs>,
}

impl<'a> Search<'a> {
    /// `zeros` are known to vanish at the root.
    pub fn new(questions: &'a Questions, zeros: &[Goal]) -> Self {
        let known = |condition: &Condition| {
            let value = condition.term.as_constant();
            value.map_or(Signs::ANY, |value| Signs::only(value.re.cmp0()))
        };
        let mut possible = Vec::from_iter(questions.conditions.iter().map(known));
        for goal in zeros {
            if let Goal::Condition(at) = *goal {
                possible[at] = Signs::only(Ordering::Equal);
            }
        }
        Self {
            questions,
            possible,
        }
    }

    /// For each count, whether all of its conditions hold.
    pub fn verdicts(&self) -> Vec<Verdict> {
        let mut verdicts = vec![Some(true); self.questions.counts.len()];
        for (condition, signs) in self.questions.conditions.iter().zip(&self.possible) {
            let verdict = &mut verdicts[condition.count];
            *verdict = all([*verdict, signs.satisfy(condition.allowed)].into_iter());
        }
        verdicts
    }

    fn learn(&mut self, found: impl Iterator<Item = Option<Signs>>) -> bool {
        for (possible, found) in self.possible.iter_mut().zip(found) {
            *possible = found.unwrap_or(*possible);
        }
        self.open() == 0
    }

    pub fn open(&self) -> usize {
        let verdicts = self.verdicts();
        let is_open = |(condition, signs): &(&Condition, &Signs)| {
            **signs == Signs::ANY && verdicts[condition.count].is_none()
        };
        let all = self.questions.conditions.iter().zip(&self.possible);
        all.filter(is_open).count()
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

//! Whether a root solves any further equations, is real, and meets conditions on signs: those of each `count`, or of `--positive`.
//!
//! A condition's polynomial is real at a real root, so its sign there is among those that its real part
//! takes on the ball.

use std::cmp::Ordering;

use smallvec::SmallVec;

use super::ball::surely_apart;
use super::values::{Nonzero, Question, Values, exceeds};
use super::vanishing::Zeros;
use super::{Ball, Multiplicity, Reality};
use crate::number::disc::Arithmetic;
use crate::number::{Gaussian, Magnitude};
use crate::system::goals::Goal;
use crate::system::{Condition, Part, Signs, System};

/// Whether a root belongs to a count; `None` if its ball cannot tell.
pub type Verdict = Option<bool>;

/// The questions beside those of the system.
#[derive(Clone, Copy)]
pub struct Asked {
    pub positive: bool,
    pub torus: bool,
}

/// All that a ball says about its root.
#[derive(Clone, Debug, PartialEq)]
pub struct Answers {
    /// Whether it solves all of the user's equations. The counts below mean nothing if it does not.
    pub is_solution: Verdict,
    pub multiplicity: Multiplicity,
    pub reality: Reality,
    /// Whether every coordinate is positive, if that was asked.
    pub positive: Option<Verdict>,
    /// Whether that no coordinate is zero was asked, and is proved.
    pub is_in_torus: bool,
    /// For each of the system's counts.
    pub counts: SmallVec<[Verdict; 8]>,
    /// How many conditions of the undecided counts have no known sign.
    pub open_signs: usize,
}

impl Answers {
    /// Whether all that would be asked of a solution is.
    pub fn are_decided(&self) -> bool {
        self.is_solution == Some(false)
            || self.reality != Reality::Undecided
                && self
                    .positive
                    .iter()
                    .chain(&self.counts)
                    .all(Option::is_some)
    }
}

/// Whether all of these hold.
fn all(verdicts: impl Iterator<Item = Verdict>) -> Verdict {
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
fn of_coordinates(ball: &Ball) -> impl Iterator<Item = Signs> {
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
struct Search<'a> {
    conditions: &'a [Condition],
    possible: Vec<Signs>,
}

impl Search<'_> {
    fn verdict(&self, count: usize) -> Verdict {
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

    fn open(&self) -> usize {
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

/// One thread's state for answering a system's questions.
#[derive(Clone)]
pub struct Examiner<'a> {
    system: &'a System,
    /// `None` if there is no count.
    conditions: Option<Box<Values<'a>>>,
    /// `None` if the system is square.
    equations: Option<Box<Values<'a>>>,
}

impl<'a> Examiner<'a> {
    pub fn new(system: &'a System) -> Self {
        let values = |part| Box::new(Values::new(system, part));
        Self {
            system,
            conditions: (!system.questions.counts.is_empty()).then(|| values(Part::Conditions)),
            equations: system
                .overdetermined
                .is_some()
                .then(|| values(Part::Equations)),
        }
    }

    /// Whether the root is proved to fail one of the user's equations.
    pub fn excludes(&mut self, ball: &Ball, leaves_room: bool) -> bool {
        match &mut self.equations {
            _ if ball.multiplicity().is_singular() => ball.multiplicity().own == 0,
            Some(values) => values.answer(&mut Nonzero::Any, ball, leaves_room),
            None => false,
        }
    }

    /// See [`Values::answer`] for `leaves_room`.
    pub fn answers(
        &mut self,
        ball: &Ball,
        asked: Asked,
        zeros: &Zeros,
        leaves_room: bool,
    ) -> Answers {
        let (zeros, questions) = (zeros.at(ball), &self.system.questions);
        let is_solution = match zeros.contains(&Goal::Equations) || self.equations.is_none() {
            true => Some(true),
            false if self.excludes(ball, leaves_room) => Some(false),
            false => ball.multiplicity().is_singular().then_some(true),
        };
        // If the conjugate equations vanish at a root, its conjugate is a root too, as it is for a real system.
        let reality = match ball.reality(self.system) {
            Reality::Undecided if zeros.contains(&Goal::Conjugates) => Reality::Real,
            reality => reality,
        };
        let is_real = match reality {
            Reality::Real => Some(true),
            Reality::Nonreal => Some(false),
            Reality::Undecided => None,
        };
        let positive = asked.positive.then(|| {
            // A real root can have a coordinate that is not real, if that is in a pair.
            let is_real = is_real.filter(|&is_real| !is_real || questions.conjugation.is_plain());
            let is_positive =
                |(k, signs): (usize, Signs)| match zeros.contains(&Goal::Coordinate(k)) {
                    true => Some(false),
                    false => signs.satisfy(Signs::POSITIVE),
                };
            let signs = of_coordinates(ball).enumerate().map(is_positive);
            all(std::iter::once(is_real).chain(signs))
        });
        let (mut counts, mut open_signs) =
            (SmallVec::from_elem(is_real, questions.counts.len()), 0);
        if let Some(values) = self
            .conditions
            .as_mut()
            .filter(|_| is_real != Some(false) && is_solution != Some(false))
        {
            let known = |(at, condition): (usize, &Condition)| match condition.term.as_constant() {
                Some(value) => Signs::only(value.re.cmp0()),
                None if zeros.contains(&Goal::Condition(at)) => Signs::only(Ordering::Equal),
                None => Signs::ANY,
            };
            let mut search = Search {
                conditions: &questions.conditions,
                possible: questions.conditions.iter().enumerate().map(known).collect(),
            };
            values.answer(&mut search, ball, leaves_room);
            open_signs = search.open();
            for (count, verdict) in counts.iter_mut().enumerate() {
                *verdict = all([is_real, search.verdict(count)].into_iter());
            }
        }
        Answers {
            is_solution,
            multiplicity: ball.multiplicity(),
            reality,
            positive,
            is_in_torus: asked.torus && ball.is_in_torus(),
            counts,
            open_signs,
        }
    }
}

//! Whether a root solves any further equations, is real, and meets the conditions of each `count`, or of `--positive`.

use smallvec::SmallVec;

use super::ball::Verdict;
use super::features::signs::{Search, all, of_coordinates};
use super::features::values::{Nonzero, Values};
use super::features::vanishing::Zeros;
use super::{Ball, Multiplicity, Reality};
use crate::trusted::system::features::goals::Goal;
use crate::trusted::system::{Part, Signs, System};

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
            let mut search = Search::new(questions, &zeros);
            values.answer(&mut search, ball, leaves_room);
            open_signs = search.open();
            for (verdict, by_signs) in counts.iter_mut().zip(search.verdicts()) {
                *verdict = all([is_real, by_signs].into_iter());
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

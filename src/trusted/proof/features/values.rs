//! Encloses the values that the divisors, the conditions or further equations take on a ball.

use rug::Rational;

use crate::trusted::number::disc::{Arithmetic, Doubles, Multiprecision, Twofolds};
use crate::trusted::number::{Gaussian, Magnitude, Point};
use crate::trusted::proof::Ball;
use crate::trusted::system::expression::{Graph, Term};
use crate::trusted::system::{Enclosures, Part, System};

/// Something to be found out from the values. Each method says whether it has been.
pub trait Question {
    /// The radius of each disc is at least the bound that format 2 states. Only a midpoint more than
    /// `margin` radii away may be taken to differ from a number.
    fn by_discs<'d, A: Arithmetic<Disc: 'd>>(
        &mut self,
        arithmetic: &A,
        discs: impl Iterator<Item = &'d A::Disc>,
        margin: f64,
    ) -> bool;
    /// Each exact value at the center, and how far it moves on the ball at most.
    fn by_forms(&mut self, values: &[(Gaussian, Magnitude)]) -> bool;
}

/// Whether the root of `square` exceeds `bound`. `false` may come from rounding.
pub fn exceeds(square: &Rational, bound: Magnitude) -> bool {
    let scaled = bound
        .mul_upper(bound)
        .mul_upper(Magnitude::integer_upper(square.denom()));
    scaled < Magnitude::integer_lower(square.numer())
}

/// Whether values have no zero on the ball.
pub enum Nonzero {
    All,
    Any,
}

impl Nonzero {
    fn holds(&self, mut each: impl Iterator<Item = bool>) -> bool {
        match self {
            Self::All => each.all(|is_nonzero| is_nonzero),
            Self::Any => each.any(|is_nonzero| is_nonzero),
        }
    }
}

impl Question for Nonzero {
    fn by_discs<'d, A: Arithmetic<Disc: 'd>>(
        &mut self,
        arithmetic: &A,
        discs: impl Iterator<Item = &'d A::Disc>,
        margin: f64,
    ) -> bool {
        self.holds(discs.map(|disc| arithmetic.avoids_zero(disc, margin)))
    }

    fn by_forms(&mut self, values: &[(Gaussian, Magnitude)]) -> bool {
        self.holds(
            values
                .iter()
                .map(|(value, moved)| exceeds(&value.norm_squared(), *moved)),
        )
    }
}

#[derive(Clone)]
pub struct Values<'a> {
    system: &'a System,
    part: Part,
    /// `None` where there are functions.
    hardware: Option<(Enclosures<'a, Doubles>, Enclosures<'a, Twofolds>)>,
}

fn ask<A: Arithmetic>(
    question: &mut impl Question,
    enclosures: &mut Enclosures<A>,
    ball: &Ball,
    margin: f64,
) -> bool {
    enclosures.run(ball.center(), ball.radius(), enclosures.program.value_steps);
    question.by_discs(&enclosures.arithmetic, enclosures.values(), margin)
}

impl<'a> Values<'a> {
    pub fn new(system: &'a System, part: Part) -> Self {
        let has_functions = system.has_functions() || system.calls_in(system.written().part(part));
        let hardware = (!has_functions).then(|| {
            let program = system.stated_program(part);
            (
                Enclosures::new(program, Doubles, program.value_steps),
                Enclosures::new(program, Twofolds, program.value_steps),
            )
        });
        Self {
            system,
            part,
            hardware,
        }
    }

    fn with_functions(
        &self,
        question: &mut impl Question,
        ball: &Ball,
        precision: u32,
        margin: f64,
    ) -> bool {
        let (terms, radius) = (self.system.written().part(self.part), ball.radius());
        let evaluation = self
            .system
            .evaluate(terms, (ball.center(), Magnitude::ZERO), precision);
        let discs = terms.iter().zip(evaluation.jets(terms, radius));
        let discs = Vec::from_iter(discs.map(|(term, jet)| {
            Some(
                evaluation
                    .value(term)?
                    .widened(jet?.reach.mul_upper(radius)),
            )
        }));
        question.by_discs(&evaluation.arithmetic, discs.iter(), margin)
    }

    /// At an exact root, the expressions with no function have exact values. Nothing is said of the others.
    fn beside_functions(&self, question: &mut impl Question, root: &Point) -> bool {
        let (terms, x) = (self.system.written().part(self.part), root.to_exact());
        let is_exact = |term: &Term| !self.system.calls_in(std::slice::from_ref(term));
        let exact = Vec::from_iter(terms.iter().filter(|term| is_exact(term)).cloned());
        let coordinate = |_: &mut Graph, k: usize| Term::constant(x[k].clone());
        let found = Graph::default().copy_with(&self.system.graph, &exact, false, coordinate);
        let mut found = found.into_iter();
        let values =
            terms.iter().map(
                |term| match is_exact(term).then(|| found.next()).flatten() {
                    Some(value) => (value.coefficient, Magnitude::ZERO),
                    None => (Gaussian::default(), Magnitude::ONE),
                },
            );
        question.by_forms(&Vec::from_iter(values))
    }

    /// Tries each arithmetic, from the cheapest on. `leaves_room` asks for more, so that a checker
    /// that rounds in its own way agrees.
    pub fn answer(&mut self, question: &mut impl Question, ball: &Ball, leaves_room: bool) -> bool {
        let (margin, radius) = (if leaves_room { 2.0 } else { 1.0 }, ball.radius());
        let precision = || ball.center().bits() + radius.places().min(1 << 25) as u32 + 64;
        let Some((doubles, twofolds)) = &mut self.hardware else {
            return [1, 16]
                .into_iter()
                .any(|factor| self.with_functions(question, ball, factor * precision(), margin))
                || radius.is_zero() && self.beside_functions(question, ball.center());
        };
        if ask(question, doubles, ball, margin) || ask(question, twofolds, ball, margin) {
            return true;
        }
        // A prover meets true zeros, and exact values there would be dear and no help.
        if leaves_room && !radius.is_zero() {
            let program = doubles.program;
            return ask(
                question,
                &mut Enclosures::new(program, Multiprecision(precision()), program.value_steps),
                ball,
                margin,
            );
        }
        let jets = self.system.stated_jets(self.part, ball.center(), radius);
        let moved = jets
            .into_iter()
            .map(|(value, jet)| (value, jet.reach.mul_upper(radius)));
        question.by_forms(&Vec::from_iter(moved))
    }
}

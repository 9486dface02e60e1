//! Whether two systems are the same, however they are written.

use std::collections::{BTreeSet, HashMap};

use num_complex::Complex64;

use super::shape::Shape;
use crate::trusted::number::Gaussian;
use crate::trusted::system::expand::{Expander, MAX_WORK};
use crate::trusted::system::expression::Term;
use crate::trusted::system::{Part, Polynomial, Questions, System};

const TOO_LARGE: &str = "written in another way, and too large to compare by multiplying out";

/// The first of these expressions, one list for each system, that is not proved the same in both. With its
/// position comes a verb for that.
fn first_other(systems: [&System; 2], lists: [&[Term]; 2]) -> Option<(usize, String)> {
    let mut shape = Shape::new(systems[0].symbols());
    let forms = [0, 1].map(|side| shape.add(&systems[side].graph, lists[side].iter()));
    let others: Vec<usize> = (0..forms[0].len())
        .filter(|&row| forms[0][row] != forms[1][row])
        .collect();
    others.first()?;
    let [a, b] = forms.map(|forms| shape.sampled(&forms, 0, false));
    let mut pairs = a.iter().flatten().zip(b.iter().flatten());
    if let Some(row) = pairs.position(|(a, b)| a != b) {
        return Some((row, "differs".into()));
    }
    let mut expanders = systems.map(|system| Expander::new(&system.graph, MAX_WORK));
    others.into_iter().find_map(|row| {
        match [0, 1].map(|side| expanders[side].expand(&lists[side][row]).ok()) {
            [Some(a), Some(b)] => (a != b).then(|| (row, "differs".into())),
            _ => Some((row, format!("is {TOO_LARGE}"))),
        }
    })
}

fn difference_of_questions(systems: [&System; 2]) -> Option<String> {
    let [a, b] = systems.map(|system| &system.questions);
    if a.conjugation.pairs() != b.conjugation.pairs() {
        return Some("its `conjugate` pairs differ".into());
    }
    let outline = |questions: &Questions| {
        Vec::from_iter(questions.conditions.iter().map(|c| (c.count, c.allowed)))
    };
    if a.counts != b.counts || outline(a) != outline(b) {
        return Some("its `count` lines differ".into());
    }
    a.counts.first()?;
    let (at, verb) = first_other(systems, systems.map(|system| &system.conditions[..]))?;
    let name = &a.counts[a.conditions[at].count];
    Some(format!("a condition of the count `{name}` {verb}"))
}

fn difference_of_functions(systems: [&System; 2]) -> Option<String> {
    let functions = systems
        .map(|system| Vec::from_iter(system.functions.calls.iter().map(|call| call.function)));
    let [a, b] = systems.map(|system| Vec::from_iter(system.functions.arguments().cloned()));
    (functions[0] != functions[1] || first_other(systems, [&a, &b]).is_some())
        .then(|| "its functions differ, or come in another order".into())
}

/// The first equation or divisor that is not proved the same in both, which have the same variables and functions.
fn first_difference(systems: [&System; 2]) -> Option<String> {
    let equations = systems.map(|system| system.written().equations);
    if equations[0].len() != equations[1].len() {
        return Some("its number of equations differs".into());
    }
    if let Some((row, verb)) = first_other(systems, equations) {
        return Some(format!("equation {} {verb}", row + 1));
    }
    let mut shape = Shape::new(systems[0].symbols());
    let [a, b] = systems.map(|system| {
        let forms = shape.add(&system.graph, system.divisors.iter());
        BTreeSet::from_iter(forms.into_iter().map(|form| form.1))
    });
    let monic = |side: usize| -> Option<BTreeSet<Polynomial>> {
        let mut expander = Expander::new(&systems[side].graph, MAX_WORK);
        let divisors = systems[side].divisors.iter();
        divisors
            .map(|g| Some(expander.expand(g).ok()?.monic()))
            .collect()
    };
    match (a != b).then(|| [monic(0), monic(1)])? {
        [Some(a), Some(b)] => (a != b).then(|| "its denominators differ".into()),
        _ => Some(format!("its denominators differ, or are {TOO_LARGE}")),
    }
}

impl System {
    /// The first way in which this system is not proved to be `other`.
    pub(crate) fn difference(&self, other: &Self) -> Option<String> {
        if self.variables != other.variables {
            return Some(format!("its variables are {}", self.variables.join(", ")));
        }
        let has_same_expansion = self
            .expansion_at_hand()
            .zip(other.expansion_at_hand())
            .is_some_and(|(a, b)| a.polynomials == b.polynomials && a.divisors == b.divisors);
        (self.charts != other.charts)
            .then(|| "its charts differ".into())
            .or_else(|| difference_of_functions([self, other]))
            .or_else(|| (!has_same_expansion).then(|| first_difference([self, other]))?)
            .or_else(|| {
                (self.parameters != other.parameters).then(|| "its parameter values differ".into())
            })
            .or_else(|| difference_of_questions([self, other]))
    }

    /// Whether the two are seen to have other equations, by more than order, constant factors and
    /// rounding. It serves for remarks and refusals, and proves nothing. Variables are matched by
    /// name if they have the same names.
    pub(crate) fn seems_other_than(&self, other: &Self) -> bool {
        let places: HashMap<&String, usize> = self.variables.iter().zip(0..).collect();
        let by_name: Option<Vec<usize>> = other
            .variables
            .iter()
            .map(|name| places.get(name).copied())
            .collect();
        if self.dimension() != other.dimension() {
            return true;
        }
        if self.has_functions() || other.has_functions() {
            return false;
        }
        let order = by_name.unwrap_or_else(|| (0..self.dimension()).collect());
        let mut random = fastrand::Rng::with_seed(1);
        let mut point = || {
            Vec::from_iter(
                order
                    .iter()
                    .map(|_| Gaussian::new((random.i16(..), 1 << 15), (random.i16(..), 1 << 15))),
            )
        };
        let points = [point(), point()];
        let permuted = points
            .each_ref()
            .map(|x| Vec::from_iter(order.iter().map(|&k| x[k].clone())));
        // An equation's values at two points have the same ratio as those of any multiple.
        let ratios = |system: &Self, points: &[Vec<Gaussian>; 2]| {
            let program = system.stated_program(Part::Equations);
            let [a, b] = points.each_ref().map(|x| program.exact_values(x));
            Vec::from_iter(
                a.iter()
                    .zip(&b)
                    .map(|(a, b)| (a * &b.inverse().unwrap_or_default()).approx()),
            )
        };
        let (ours, theirs) = (ratios(self, &points), ratios(other, &permuted));
        let is_among = |ratio: &Complex64, list: &[Complex64]| {
            list.iter()
                .any(|z| (z - ratio).l1_norm() <= 1e-11 * ratio.l1_norm())
        };
        !ours.iter().all(|ratio| is_among(ratio, &theirs))
            || !theirs.iter().all(|ratio| is_among(ratio, &ours))
    }
}

//! Any homotopy that is given as a circuit, in affine coordinates and with as much precision as a path needs.
//!
//! A path that doubles cannot follow goes on from its last point in double-doubles, and then in MPFR.

mod bundle;
mod calculus;
pub mod circuit;
mod code;
pub mod guard;
pub mod import;
#[cfg(test)]
mod tests;

use std::sync::{Arc, Mutex};

use num_complex::Complex64;
use rayon::prelude::*;

use super::End;
use super::arithmetic::Number;
use super::arithmetic::lanes::Complexes;
use super::arithmetic::precise::Precise;
use super::arithmetic::simd::Instructions;
use super::arithmetic::twofolds::Twofolds;
use super::tracking::pace::Precision;
use super::tracking::path::{Fate, Path};
use super::tracking::tracker::Tracker;
use crate::trusted::number::{Gaussian, Point, Twofold};
use bundle::{Bundle, Stop};
use circuit::Circuit;
use code::Code;
pub use code::Ports;

/// An end is a regular root if Newton's method comes down to a correction this small.
const ACCURATE: f64 = 1e-11;

/// If double-doubles get this far, the end is most likely singular or infinite, and only with more care is MPFR tried.
const CLOSE_T: f64 = 1e-17;

/// The most steps in double-doubles for a path that others can replace. All threads wait for the last path of a batch.
const PASSING_STEPS: u32 = 160;

/// The low parts are zero where doubles were enough.
pub type Root = Vec<Twofold>;

#[derive(Clone)]
pub struct Departure {
    pub point: Root,
    /// The value of each of [`Ports::settings`].
    pub settings: Arc<[Twofold]>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Arrival {
    Regular(Root),
    /// Near a finite end at which Newton's method does not converge quickly.
    Singular(Root),
    Diverged,
    Lost,
}

impl Arrival {
    pub fn regular(self) -> Option<Root> {
        match self {
            Self::Regular(root) => Some(root),
            _ => None,
        }
    }
}

pub fn point_of(root: &[Twofold]) -> Point {
    if root.iter().all(|z| z.low == Complex64::ZERO) {
        return Point::from_doubles(&Vec::from_iter(root.iter().map(|z| z.high)));
    }
    Point::from_exact(root.iter().map(|z| {
        let mut sum = Gaussian::from_double(z.high);
        sum += &Gaussian::from_double(z.low);
        sum
    }))
}

impl From<Arrival> for End {
    fn from(arrival: Arrival) -> Self {
        match arrival {
            Arrival::Regular(root) | Arrival::Singular(root) => Self::Point(point_of(&root)),
            Arrival::Diverged => Self::Diverged,
            Arrival::Lost => Self::Failed,
        }
    }
}

/// How hard a path is tried.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effort {
    /// Others can take its place: MPFR is not used.
    Passing,
    /// With this level of care, and if it is lost, twice more with higher ones.
    Full(u8),
}

pub struct Follower {
    code: Code,
    /// The usual size of each coordinate.
    pub usual: Vec<f64>,
    pub instructions: Instructions,
    /// An end in doubles with a larger condition is polished in double-doubles. Its last correction can be small by chance.
    pub most_condition: f64,
}

/// What a path needs next.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Leg {
    Doubles,
    Twofolds,
    /// From the start and with more care, because the last point in doubles was already too far from the path.
    TwofoldsAnew,
    Precise,
    Nothing,
}

impl Leg {
    /// An end with a larger last correction is polished in the next precision.
    fn accuracy(self) -> f64 {
        if self == Self::Doubles {
            ACCURATE
        } else {
            1e-18
        }
    }
}

/// A path on its way.
struct Journey<'a> {
    /// Its place in the batch.
    position: usize,
    departure: &'a Departure,
    /// The last t below 1, and the point there.
    reached: Option<(f64, Root)>,
    /// What is known if it goes no further.
    arrival: Arrival,
    /// Whether it reached t = 0 at a point of moderate size.
    has_landed: bool,
    next: Leg,
}

impl Follower {
    pub fn new(circuit: Circuit, ports: &Ports, usual: Vec<f64>) -> Self {
        let code = Code::new(circuit, ports);
        Self {
            code,
            usual,
            instructions: Instructions::fastest(),
            most_condition: f64::INFINITY,
        }
    }

    /// Tracks these paths on all threads. One without a departure is lost.
    pub fn follow(&self, departures: &[Option<Departure>], effort: Effort) -> Vec<Arrival> {
        let mut arrivals = vec![Arrival::Lost; departures.len()];
        let cares = match effort {
            Effort::Passing => 0..=0,
            Effort::Full(care) => care..=care + 2,
        };
        let mut waiting = Vec::from_iter(0..departures.len());
        for care in cares {
            let journey = |position: usize| {
                Some(Journey {
                    position,
                    departure: departures[position].as_ref()?,
                    reached: None,
                    arrival: Arrival::Lost,
                    has_landed: false,
                    next: Leg::Doubles,
                })
            };
            let mut journeys = Vec::from_iter(waiting.drain(..).filter_map(journey));
            self.go_on::<Complexes>(&mut journeys, (care, effort), Leg::Doubles);
            for leg in [Leg::Twofolds, Leg::TwofoldsAnew] {
                self.go_on::<Twofolds>(&mut journeys, (care, effort), leg);
            }
            if effort != Effort::Passing {
                self.go_on::<Precise>(&mut journeys, (care, effort), Leg::Precise);
            }
            for Journey {
                position,
                reached,
                arrival,
                has_landed,
                ..
            } in journeys
            {
                // A path to a singular end gets stuck short of t = 0. One that landed beside no regular root took a false step.
                let is_astray = match arrival {
                    Arrival::Regular(_) => false,
                    Arrival::Lost => reached.is_some(),
                    _ => has_landed,
                };
                waiting.extend(is_astray.then_some(position));
                arrivals[position] = arrival;
            }
        }
        arrivals
    }

    /// Takes the journeys that need this leg as far as its numbers can. A thread takes the next whenever it has a free lane.
    fn go_on<N: Number>(&self, journeys: &mut [Journey], (care, effort): (u8, Effort), leg: Leg) {
        let precision = match leg {
            Leg::Doubles => Precision::DoublesFirst,
            _ if self.code.has_poles() => Precision::NearPoles,
            _ => Precision::Higher,
        };
        let most_steps = if effort == Effort::Passing && leg != Leg::Doubles {
            PASSING_STEPS
        } else {
            u32::MAX
        };
        let close_t = if care == 0 {
            CLOSE_T
        } else {
            f64::MIN_POSITIVE
        };
        let care = care + u8::from(leg == Leg::TwofoldsAnew);
        let open = journeys
            .iter()
            .filter(|journey| journey.next == leg)
            .count();
        let queue = Mutex::new(journeys.iter_mut().filter(|journey| journey.next == leg));
        let next = || queue.lock().ok()?.next();
        let threads = open.div_ceil(N::WIDTH).min(rayon::current_num_threads());
        (0..threads).into_par_iter().with_max_len(1).for_each(|_| {
            let mut tracker = Tracker::new(
                Bundle::<N>::new(self, care, precision, 10.0 * leg.accuracy()),
                self.instructions,
            );
            loop {
                while tracker.has_room()
                    && let Some(journey) = next()
                {
                    let (t, point) = journey
                        .reached
                        .clone()
                        .unwrap_or_else(|| (1.0, journey.departure.point.clone()));
                    let departure = Departure {
                        point,
                        settings: journey.departure.settings.clone(),
                    };
                    tracker.admit(
                        journey,
                        &departure,
                        Path::new(care, precision, t).within(most_steps),
                    );
                }
                if !tracker.advance(|journey: &mut Journey, fate, path, stop| {
                    journey.stop(fate, path, stop, (self, close_t))
                }) {
                    return;
                }
            }
        });
    }
}

impl Journey<'_> {
    fn stop(
        &mut self,
        fate: Fate,
        path: &Path,
        Stop { point, condition }: Stop,
        (follower, close_t): (&Follower, f64),
    ) {
        let leg = self.next;
        let Some((t, error)) = path
            .reached()
            .filter(|_| point.iter().all(|z| z.high.is_finite()))
        else {
            self.next = match leg {
                Leg::Doubles => Leg::Twofolds,
                _ if self.reached.as_ref().is_some_and(|(t, _)| *t < close_t) => Leg::Nothing,
                Leg::Twofolds if self.reached.take().is_some() => Leg::TwofoldsAnew,
                Leg::Twofolds | Leg::TwofoldsAnew => Leg::Precise,
                _ => Leg::Nothing,
            };
            return;
        };
        // On a curve of roots the corrections can be tiny too, but the Jacobian is then as nearly singular.
        let noise = error.max(match leg {
            Leg::Doubles => 1e-15,
            Leg::Precise if follower.code.has_poles() => 1e-60,
            _ => 1e-30,
        });
        let is_accurate = t == 0.0 && error < ACCURATE;
        let is_regular = is_accurate && condition * noise < 1e-2;
        self.arrival = match fate {
            Fate::Finite if is_regular => Arrival::Regular(point.clone()),
            Fate::Finite => Arrival::Singular(point.clone()),
            Fate::Infinite => Arrival::Diverged,
            Fate::Lost => Arrival::Lost,
        };
        self.has_landed = t == 0.0 && !path.is_far();
        self.next = match leg {
            Leg::Twofolds | Leg::TwofoldsAnew if is_regular && error >= leg.accuracy() => {
                Leg::Precise
            }
            // Beside a pole, a regular root can be as ill-conditioned as that.
            Leg::Twofolds | Leg::TwofoldsAnew
                if is_accurate && !is_regular && follower.code.has_poles() =>
            {
                Leg::Precise
            }
            Leg::Doubles if is_regular && condition > follower.most_condition => Leg::Twofolds,
            _ if is_regular || fate == Fate::Infinite && path.is_far() => Leg::Nothing,
            Leg::Doubles => Leg::Twofolds,
            Leg::Twofolds | Leg::TwofoldsAnew if t >= close_t => Leg::Precise,
            _ => Leg::Nothing,
        };
        if t < 1.0 && self.next != Leg::Nothing {
            self.reached = Some((t, point));
        }
    }
}

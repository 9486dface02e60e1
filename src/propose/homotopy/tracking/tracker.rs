//! Tracks a batch of paths, giving a lane the next path as soon as its own ends.

use super::corrector::Verdict;
use super::pace::Precision;
use super::path::{Fate, Path};
use super::predictor::{Outlook, Weights};
use crate::propose::homotopy::arithmetic::lanes::{LANES, Mask, Reals};
use crate::propose::homotopy::arithmetic::simd::Instructions;

/// The arithmetic of one homotopy, for a path in each lane. The last four methods must be inlined.
pub trait Stepper {
    /// Only this many of the first lanes are used.
    const WIDTH: usize = LANES;
    type Start;
    type Point: Default;

    /// Puts a constant series in a lane.
    fn place(&mut self, lane: usize, start: &Self::Start);
    /// The last accepted point.
    fn point(&self, lane: usize) -> Self::Point;
    /// Sums each series with these weights, which gives the corrector's point for this t.
    fn predict(&mut self, t: Reals, weights: &Weights);
    /// Finds Newton's correction without making it, and returns the square of its relative size.
    fn newton(&mut self) -> Reals;
    /// Makes the correction in these lanes. In the others `newton` will repeat itself exactly.
    fn correct(&mut self, lanes: &Mask);
    /// Accepts the corrected point in these lanes and expands the path there. Every order is one
    /// solve with the factors that `newton` left.
    fn accept(&mut self, lanes: &Mask) -> Outlook;
}

/// How many times a lost path is started again, each time with more care.
const RETRIES: u8 = 2;

/// A path with what its caller knows it by.
struct Occupant<T> {
    tag: T,
    path: Path,
}

pub struct Tracker<S, T> {
    instructions: Instructions,
    bundle: S,
    lanes: [Option<Occupant<T>>; LANES],
}

/// The fate of each path in doubles, and its last point. A path without a start is lost.
pub fn track<S: Stepper>(
    bundle: S,
    starts: &[Option<S::Start>],
    care: u8,
    instructions: Instructions,
) -> Vec<(Fate, S::Point)> {
    let mut tracker = Tracker::new(bundle, instructions);
    let mut ends = Vec::from_iter(starts.iter().map(|_| (Fate::Lost, S::Point::default())));
    let given = starts.iter().enumerate().rev();
    let mut waiting =
        Vec::from_iter(given.filter_map(|(at, start)| Some((at, start.as_ref()?, 0))));
    loop {
        while tracker.has_room()
            && let Some(tag @ (_, start, retries)) = waiting.pop()
        {
            let path = Path::new(care.saturating_add(retries), Precision::OnlyDoubles, 1.0);
            tracker.admit(tag, start, path);
        }
        let is_idle = !tracker.advance(|(at, start, retries), fate, _, point| match fate {
            Fate::Lost if retries < RETRIES => waiting.push((at, start, retries + 1)),
            _ => ends[at] = (fate, point),
        });
        if is_idle {
            return ends;
        }
    }
}

impl<S: Stepper, T> Tracker<S, T> {
    pub fn new(bundle: S, instructions: Instructions) -> Self {
        Self {
            instructions,
            bundle,
            lanes: Default::default(),
        }
    }

    pub fn has_room(&self) -> bool {
        self.lanes[..S::WIDTH].iter().any(Option::is_none)
    }

    /// There must be room.
    pub fn admit(&mut self, tag: T, start: &S::Start, path: Path) {
        let lane = self.lanes.iter().take_while(|lane| lane.is_some()).count();
        self.bundle.place(lane, start);
        self.lanes[lane] = Some(Occupant { tag, path });
    }

    /// Takes a step, and hands each path that ends to `leave`, with its last point. `false` if there is no path.
    pub fn advance(&mut self, mut leave: impl FnMut(T, Fate, &Path, S::Point)) -> bool {
        if self.lanes.iter().all(Option::is_none) {
            return false;
        }
        for (lane, fate) in self.step().into_iter().enumerate() {
            if let Some(fate) = fate
                && let Some(Occupant { tag, path }) = self.lanes[lane].take()
            {
                leave(tag, fate, &path, self.bundle.point(lane));
            }
        }
        true
    }

    /// Tries one step in every lane, and returns the fates of the paths that have ended.
    fn step(&mut self) -> [Option<Fate>; LANES] {
        let (bundle, instructions) = (&mut self.bundle, self.instructions);
        let (mut times, mut weights) = (Reals::default(), Weights::default());
        for (lane, path) in occupied(&mut self.lanes) {
            let (t, prediction) = path.plan();
            times.0[lane] = t;
            for (weights, weight) in weights.iter_mut().zip(prediction.weights) {
                weights.set(lane, weight);
            }
        }
        instructions.run(
            #[inline(always)]
            || bundle.predict(times, &weights),
        );
        let converged = self.correct();
        let bundle = &mut self.bundle;
        let outlook = instructions.run(
            #[inline(always)]
            || bundle.accept(&converged),
        );
        let mut fates = [None; LANES];
        for (lane, path) in occupied(&mut self.lanes) {
            fates[lane] = match path.corrector.verdict {
                Verdict::Converged => path.accept(
                    outlook.forecast(lane),
                    outlook.w.each_ref().map(|c| c.get(lane)),
                ),
                _ => path.reject(),
            };
        }
        fates
    }

    /// Runs Newton's method until every lane has a verdict, and returns those that converged.
    fn correct(&mut self) -> Mask {
        let (mut working, mut converged) = (Mask::default(), Mask::default());
        loop {
            let bundle = &mut self.bundle;
            let squares = self.instructions.run(
                #[inline(always)]
                || {
                    bundle.correct(&working);
                    bundle.newton()
                },
            );
            for (lane, path) in occupied(&mut self.lanes) {
                path.corrector.observe(squares.0[lane].sqrt());
                working.set(lane, path.corrector.verdict == Verdict::Working);
                converged.set(lane, path.corrector.verdict == Verdict::Converged);
            }
            if !working.any() {
                return converged;
            }
        }
    }
}

fn occupied<T>(lanes: &mut [Option<Occupant<T>>]) -> impl Iterator<Item = (usize, &mut Path)> {
    let lanes = lanes.iter_mut().enumerate();
    lanes.filter_map(|(lane, occupant)| Some((lane, &mut occupant.as_mut()?.path)))
}

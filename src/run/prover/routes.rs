//! The ways from a starting point to a proof, cheapest first.

use super::{Failure, Proof, Prover};
use crate::propose::newton::{Estimator, Limits, Polished};
use crate::trusted::number::{Magnitude, Point, Wide};
use crate::trusted::proof::features::krawczyk::{self, Aim};
use crate::trusted::proof::{Ball, Method, alpha};

/// The most bits in a point that double-doubles can give.
const TWOFOLD_BITS: i64 = 102;

/// The alpha test's threshold, roughly.
const THRESHOLD: f64 = 0.1576;

/// Whether distance * gamma < 1/20, so that two points this far apart have the same root.
fn is_near(distance: f64, gamma: Magnitude) -> bool {
    Magnitude::finite(20.0 * distance)
        .is_some_and(|distance| distance.mul_upper(gamma) < Magnitude::ONE)
}

fn approx_distance(a: &Point, b: &Point) -> f64 {
    a.approx()
        .zip(b.approx())
        .map(|(a, b)| (a - b).norm_sqr())
        .sum::<f64>()
        .sqrt()
}

/// How far floating point has carried a candidate.
#[derive(Clone, Copy)]
struct Journey {
    norm: f64,
    moved: f64,
    /// At least the distance, with the errors of measuring it.
    offset: f64,
    /// Half of what `--max-move` allows.
    allowed: f64,
}

impl Journey {
    /// `None` if it is too far already.
    fn new<T>(&Polished { norm, moved, .. }: &Polished<T>, max_move: f64) -> Option<Self> {
        // Squares of doubles below 1e-150 vanish, so the measurements are unsure by that much.
        let offset = moved + norm * 1e-15 + 1e-150;
        let allowed = max_move * (1.0 + (norm - moved).max(0.0)) / 2.0;
        (offset <= allowed).then_some(Self {
            norm,
            moved,
            offset,
            allowed,
        })
    }

    /// The proof if its root is within reach, and whether the candidate needed refinement.
    fn end(self, proof: Proof) -> Option<(Proof, bool)> {
        let error = Magnitude::new(self.moved.max(self.norm * 3e-17), 0);
        let refined = proof.gamma.mul_upper(error) > Magnitude::new(THRESHOLD, 0);
        (self.offset + proof.ball.radius().to_f64_upper() < self.allowed)
            .then_some((proof, refined))
    }
}

impl Prover<'_> {
    /// What Krawczyk's test is to prove, where gamma is about this.
    fn aim(&self, gamma: Magnitude) -> Aim {
        if self.keeps_points {
            Aim::Root
        } else {
            Aim::Certifiable { gamma }
        }
    }

    /// The proof at a proposed center, if there is one. Intervals are in MPFR, with `caution` extra bits.
    pub(super) fn judge(&mut self, center: Point, caution: i64) -> Option<Proof> {
        if self.settings.method == Method::Krawczyk {
            let proof = self.judge_in_mpfr(&center, caution, self.aim(Magnitude::ZERO));
            // Exact arithmetic does not suffer from terms that cancel as they are written.
            return proof.or_else(|| {
                (caution > 0)
                    .then(|| self.checker(self.basis).find_ball(center))?
                    .map(Proof::by_krawczyk)
            });
        }
        let (constants, ball) = alpha::prove(&mut self.calculator, center)?;
        Some(Proof {
            ball: ball?,
            gamma: constants.gamma_squared.upper().sqrt_upper(),
            constants: Some(constants),
        })
    }

    fn judge_in_mpfr(&self, center: &Point, caution: i64, aim: Aim) -> Option<Proof> {
        if self.system.has_functions() {
            return krawczyk::functions::prove(self.system, center).map(Proof::by_krawczyk);
        }
        let precision = self.wide.interval_precision(center, caution)?;
        let inverse = self.wide.inverse(center, precision)?;
        self.intervals
            .as_ref()?
            .in_mpfr(center, &inverse, precision, aim)
            .map(Proof::by_krawczyk)
    }

    /// Krawczyk's test at a candidate that cannot be refined within the limits. Once it has a root, no limit applies.
    pub(super) fn judge_as_typed(&mut self, given: &Point) -> Option<Proof> {
        let proof = self.judge_in_mpfr(given, 0, Aim::Root)?;
        if self.keeps_points {
            return Some(proof);
        }
        Some(Proof {
            ball: self.checkable(&proof.ball, self.basis)?,
            ..proof
        })
    }

    /// The chord method on the inverse in `polished`, to a grid of `places` for a point of `bits`.
    fn chord(&mut self, start: &Point, real: bool, places: i64, bits: i64) -> Option<Point> {
        let inverse = &self.polished.inverse;
        match self.keeps_points || bits > TWOFOLD_BITS {
            true => self.wide.chord(start, real, inverse, places, bits),
            false => self.hardware.chord(start, real, inverse, places),
        }
    }

    /// The proof at a center that the chord method gave.
    fn judge_chord(&mut self, center: Point, bits: i64, estimate: Magnitude) -> Option<Proof> {
        let aim = self.aim(estimate);
        let precision = (self.intervals.is_some() && (self.keeps_points || bits > TWOFOLD_BITS))
            .then(|| self.wide.interval_precision(&center, 0));
        let (Some(intervals), inverse) = (&mut self.intervals, &self.polished.inverse) else {
            return self.judge(center, 0);
        };
        match precision {
            Some(precision) => intervals.in_mpfr(
                &center,
                &Vec::from_iter(inverse.iter().map(Wide::from_double)),
                precision?,
                aim,
            ),
            None => intervals.mixed(&center, inverse, aim).or_else(|| {
                intervals.in_twofolds(
                    &center,
                    &Vec::from_iter(inverse.iter().map(|&entry| entry.into())),
                    aim,
                )
            }),
        }
        .map(Proof::by_krawczyk)
    }

    /// The fast route: Newton's method in doubles, and if they are too short, the chord method on
    /// their inverse. Also says whether the candidate needed refinement.
    ///
    /// Doubles can carry a candidate from a cluster to some other root. So their result is taken only
    /// if it is near enough to have the candidate's root, or if the chord method, which starts from
    /// the candidate's own digits and must contract at every step, arrives at it too.
    pub(super) fn by_doubles(&mut self, given: &Point) -> Option<(Proof, bool)> {
        let bits = if self.intervals.is_some() { 50 } else { 0 };
        let estimate = self.hardware.polish(given, bits, &mut self.polished)?;
        let journey = Journey::new(&self.polished, self.max_move)?;
        let (offset, dropped, aim) = (journey.offset, self.polished.dropped, self.aim(estimate));
        let (norm, most_bits) = (
            Magnitude::new(journey.norm, 0),
            i64::from(self.settings.max_precision),
        );
        let (places, whole) = (
            self.estimator.places(estimate, norm),
            Estimator::whole_bits(estimate, norm),
        );
        let real = dropped > 0.0 && is_near(32.0 * dropped, estimate);
        let grid_error = |places: i64| {
            Magnitude::new((given.dimension() as f64 / 2.0).sqrt(), -places).to_f64_upper()
        };

        if let Some(intervals) = self.intervals.as_mut().filter(|_| most_bits >= 53) {
            let center = Point::from_doubles(&self.polished.x);
            if let Some(proof) = intervals
                .in_doubles(&center, &self.polished.inverse, aim)
                .map(Proof::by_krawczyk)
            {
                let (radius, fine) = (
                    proof.ball.radius(),
                    4 + self.guard_bits() - proof.ball.radius().bits_upper(),
                );
                let arrives = |end: Point| {
                    approx_distance(&end, proof.ball.center()) < 2.0 * radius.to_f64_upper()
                };
                if offset < 3.0 * radius.to_f64_upper()
                    || is_near(offset, estimate.max(proof.gamma))
                    || self
                        .chord(given, real, fine, fine + whole)
                        .is_some_and(arrives)
                {
                    return journey.end(proof);
                }
            }
        } else if places + whole <= most_bits
            && is_near(offset + grid_error(places), estimate)
            && let Some(center) = self.polished.rounded(places)
            && let Some(proof) = self.judge(center, 0)
            && is_near(offset + grid_error(places), proof.gamma)
        {
            return journey.end(proof);
        }

        if places + whole > most_bits {
            return None;
        }
        let center = self.chord(given, real, places, places + whole)?;
        if offset + approx_distance(&center, given) > 2.0 * journey.allowed {
            return None;
        }
        let proof = self.judge_chord(center, places + whole, estimate)?;
        is_near(
            grid_error(places) + if real { dropped } else { 0.0 },
            proof.gamma,
        )
        .then(|| journey.end(proof))?
    }

    /// The second route, for a Jacobian that doubles cannot invert: Newton's method in double-doubles from
    /// the candidate's own digits, and if they converge but are too short, in MPFR from there.
    pub(super) fn by_twofolds(&mut self, given: &Point) -> Option<(Proof, bool)> {
        if self.keeps_points {
            return None;
        }
        let estimate = self.hardware.polish_twofolds(given, &mut self.twofolds)?;
        let journey =
            Journey::new(&self.twofolds, self.max_move).filter(|_| self.twofolds.is_converging)?;
        let (norm, aim) = (Magnitude::new(journey.norm, 0), self.aim(estimate));
        let (places, whole) = (
            self.estimator.places(estimate, norm),
            Estimator::whole_bits(estimate, norm),
        );
        // Rounding the candidate to double-doubles must not have changed its root.
        if places + whole > i64::from(self.settings.max_precision)
            || !is_near(journey.norm * 1e-31 + 1e-290, estimate)
        {
            return None;
        }
        let center = self
            .twofolds
            .rounded(places.min(TWOFOLD_BITS + 4 - whole))?;
        let proof = match &mut self.intervals {
            Some(intervals) => intervals
                .in_twofolds(&center, &self.twofolds.inverse, aim)
                .map(Proof::by_krawczyk),
            None => self.judge(center.clone(), 0),
        };
        let limits = Limits {
            bits: self.settings.max_precision.into(),
            distance: Magnitude::finite(
                (journey.allowed - journey.offset).min(journey.moved + journey.norm * 1e-20),
            )?,
        };
        let proof = proof
            .or_else(|| self.by_wide_chord(&center, (places, whole), limits, aim))
            .or_else(|| self.by_newton(&center, Some(limits)).ok());
        journey.end(proof?)
    }

    /// Goes on from a point in double-doubles with their inverse, and only F in MPFR.
    fn by_wide_chord(
        &mut self,
        start: &Point,
        (places, whole): (i64, i64),
        limits: Limits,
        aim: Aim,
    ) -> Option<Proof> {
        let bits = (places + whole).max(TWOFOLD_BITS) + 32;
        let center = self
            .wide
            .chord(start, false, &self.twofolds.inverse, places, bits)?;
        if center.distance_upper(start) > limits.distance {
            return None;
        }
        let Some(intervals) = &mut self.intervals else {
            return self.judge(center, 0);
        };
        let precision = u32::try_from(bits + 32).ok()?.next_multiple_of(64) - 1;
        intervals
            .mixed_wide(&center, &self.twofolds.inverse, precision, aim)
            .map(Proof::by_krawczyk)
    }

    /// The sure route: full Newton steps in MPFR, with more bits each time that the proof fails.
    pub(super) fn by_newton(
        &mut self,
        start: &Point,
        limits: Option<Limits>,
    ) -> Result<Proof, Failure> {
        let mut center_before = None;
        for caution in [0, 32, 256, 2048] {
            let converge = |from: &Point| self.wide.converge(from, i64::MIN, caution, limits);
            // More bits take more steps, and those may be too many from the start.
            let center = converge(start).or_else(|stall| match &center_before {
                Some(center) if !self.keeps_points => converge(center),
                _ => Err(stall),
            })?;
            if let Some(proof) = self.judge(center.clone(), caution) {
                return Ok(proof);
            }
            center_before = Some(center);
        }
        Err(Failure::Precision)
    }

    /// The places that a grid needs beyond those of the radius that it gives.
    pub(super) fn guard_bits(&self) -> i64 {
        4 + i64::from(self.system.dimension().ilog2() / 2)
    }

    /// A proof of a ball inside `ball`, with a radius of at most 2^-places.
    pub(super) fn inside(&mut self, ball: &Ball, places: i64) -> Option<Proof> {
        if ball.radius().is_zero() {
            return None;
        }
        // The root is about half a radius from the center, so a ball a sixteenth the size fits.
        let places = places.max(5 - ball.radius().bits_upper());
        let grid = places + self.guard_bits();
        let serves = |proof: &Proof| {
            proof.ball.radius() <= Magnitude::new(1.0, -places) && ball.contains(&proof.ball)
        };
        let bits = grid + ball.center().norm_upper().bits_upper().max(0);
        if !self.system.has_functions()
            && let Some(estimate) = self.hardware.polish(ball.center(), 50, &mut self.polished)
            && let Some(center) = self.chord(ball.center(), false, grid, bits)
            && let Some(proof) = match self.keeps_points {
                true => self.judge(center, 0),
                false => self.judge_chord(center, bits, estimate),
            }
            && serves(&proof)
        {
            return Some(proof);
        }
        [0, 32, 256, 2048].into_iter().find_map(|caution| {
            let center = self
                .wide
                .converge(ball.center(), grid, caution, None)
                .ok()?;
            self.judge(center, caution).filter(serves)
        })
    }
}

//! Shrinking a ball until it answers the questions about its root, and those answers.

use super::{Failure, Outcome, Proof, Prover};
use crate::trusted::number::{Magnitude, Point};
use crate::trusted::proof::features::vanishing::Zeros;
use crate::trusted::proof::{Answers, Asked, Ball, Region};

/// A little less than twice as many, so that one step of Newton's method is enough.
pub fn next_places(places: i64) -> i64 {
    (2 * places - places / 16).max(96)
}

impl Prover<'_> {
    /// Shrinks the ball to the digits asked for, and then until it answers every question about its
    /// root or the precision runs out. Also says whether it shrank, and whether it is free of poles.
    pub(super) fn settle(&mut self, mut proof: Proof) -> (Proof, bool, bool) {
        let mut shrank = false;
        if let Some(digits) = self
            .settings
            .digits
            .filter(|_| !self.has_digits(&proof.ball))
        {
            let places = (i64::from(digits) * 3322).div_euclid(1000) + 1;
            shrank |= self.shrink(&mut proof, places);
        }
        if self.settings.complete && !proof.ball.is_in_torus() {
            // Such a coordinate is nearly always zero, so it gets only a part of the precision.
            let places =
                i64::from(self.settings.max_precision / 8) - proof.ball.radius().bits_upper();
            if let Some(smaller) = self
                .inside(&proof.ball, places)
                .filter(|smaller| smaller.ball.is_in_torus())
            {
                (proof, shrank) = (smaller, true);
            }
        }
        shrank |= self.exclude(&mut proof);
        self.widen_for_functions(&mut proof);
        let mut limit = None;
        let mut has_no_pole = self.divisors.are_nonzero_on(&proof.ball, true);
        // A true zero would leave a very long center that says no more than a short one. Elsewhere `refined` counts such a candidate.
        let may_go_back = self.settings.expects_zeros(self.system);
        let mut earlier = Vec::new();
        while !(has_no_pole && self.is_decided(&proof.ball) || proof.ball.radius().is_zero()) {
            let (places, whole) = (
                -proof.ball.radius().bits_upper(),
                proof.ball.center().norm_upper().bits_upper(),
            );
            let limit = *limit.get_or_insert(
                i64::from(self.settings.max_precision) - whole.max(-places) - self.guard_bits(),
            );
            let wanted = (places + 2 * (places + whole).max(places).max(32)).min(limit);
            earlier.extend((may_go_back && has_no_pole).then(|| (proof.clone(), shrank)));
            if wanted <= places || !self.shrink(&mut proof, wanted) {
                break;
            }
            (shrank, has_no_pole) = (true, self.divisors.are_nonzero_on(&proof.ball, true));
        }
        for (coarser, had_shrunk) in earlier {
            if self.answers_with(&coarser.ball, None) == self.answers_with(&proof.ball, None) {
                return (coarser, had_shrunk, true);
            }
        }
        (proof, shrank, has_no_pole)
    }

    /// The radius says how closely the functions of a count are enclosed, and an exact root has none. It gets the least
    /// that is allowed, if that decides more.
    fn widen_for_functions(&mut self, proof: &mut Proof) {
        let ball = &proof.ball;
        if !(ball.radius().is_zero() && self.system.has_calls()) || self.is_decided(ball) {
            return;
        }
        let radius = Magnitude::new(1.0, -i64::from(self.settings.max_precision));
        if let Some(wider) = self.checker(self.basis).ball(ball.center().clone(), radius)
            && self.divisors.are_nonzero_on(&wider, true)
            && self.answers_with(&wider, None).open_signs < self.answers_with(ball, None).open_signs
        {
            proof.ball = wider;
        }
    }

    /// Shrinks the ball if that shows its root to fail an equation. A solution would only get a long center, so Newton's
    /// method first looks ahead.
    fn exclude(&mut self, proof: &mut Proof) -> bool {
        let Some(equations) = self.equations.clone() else {
            return false;
        };
        if proof.ball.radius().is_zero() || self.examiner.excludes(&proof.ball, true) {
            return false;
        }
        let (mut center, mut places) = (
            proof.ball.center().clone(),
            -proof.ball.radius().bits_upper(),
        );
        let limit = i64::from(self.settings.max_precision)
            - center.norm_upper().bits_upper().max(0)
            - self.guard_bits();
        while places < limit {
            places = next_places(places).min(limit);
            let Some(sharper) = self.sharpened(&center, places + self.guard_bits()) else {
                break;
            };
            if !equations.may_vanish(&sharper, Magnitude::new(1.0, -places)) {
                return self.shrink(proof, places);
            }
            center = sharper;
        }
        false
    }

    /// A point that should be within a few units in this place of the root that `start` is near to. Nothing is proved.
    pub fn sharpened(&self, start: &Point, places: i64) -> Option<Point> {
        self.wide.converge(start, places, 0, None).ok()
    }

    fn answers_with(&mut self, ball: &Ball, zeros: Option<&Zeros>) -> Answers {
        let asked = Asked {
            positive: self.settings.positive,
            torus: self.settings.complete,
        };
        self.examiner
            .answers(ball, asked, zeros.unwrap_or(&Zeros::default()), true)
    }

    /// What this ball and the exact step say about its root. A certificate's checker can tell the same.
    pub fn answers(&mut self, ball: &Ball) -> Answers {
        let zeros = self.zeros.get().cloned();
        self.answers_with(ball, zeros.as_deref())
    }

    /// The ball of an outcome, if its root is proved to solve all equations.
    pub fn solution<'o>(&mut self, outcome: &'o Outcome) -> Result<&'o Ball, Failure> {
        let ball = outcome.ball.as_ref().map_err(|failure| *failure)?;
        match self
            .equations
            .is_some()
            .then(|| self.answers(ball).is_solution)
        {
            None | Some(Some(true)) => Ok(ball),
            Some(Some(false)) => Err(Failure::NoSolution),
            Some(None) => Err(Failure::SolutionUndecided),
        }
    }

    /// By the ball alone, so that no outcome depends on the exact step.
    fn is_decided(&mut self, ball: &Ball) -> bool {
        let asks_signs = self.settings.positive || !self.system.questions.counts.is_empty();
        self.system.is_real && !asks_signs || self.answers_with(ball, None).are_decided()
    }

    /// A smaller ball for the same root inside `ball`, with a radius of at most 2^-places.
    pub fn shrunk(&mut self, ball: &Ball, places: i64) -> Option<Ball> {
        self.inside(ball, places).map(|proof| proof.ball)
    }

    fn shrink(&mut self, proof: &mut Proof, places: i64) -> bool {
        self.inside(&proof.ball, places)
            .map(|smaller| *proof = smaller)
            .is_some()
    }

    /// Shrinks a ball that lies across a wall of its leaf, if that brings it inside. The verdicts
    /// must stay the same, so that no count depends on where the walls are.
    pub fn fit(&mut self, outcome: &mut Outcome, region: &Region) {
        let Ok(ball) = &outcome.ball else { return };
        if region.contains(ball) || !region.may_meet(ball) {
            return;
        }
        let Some(smaller) = self.inside(ball, 64 - ball.radius().bits_upper()) else {
            return;
        };
        if region.contains(&smaller.ball)
            && self.answers_with(&smaller.ball, None) == self.answers_with(ball, None)
            && self.divisors.are_nonzero_on(&smaller.ball, true)
        {
            if self.settings.as_given {
                outcome.given.get_or_insert_with(|| ball.center().clone());
            } else {
                outcome.evidence = self.evidence(&smaller);
            }
            outcome.ball = Ok(smaller.ball);
        }
    }
}

//! The claim that a box holds a root, or a real root.

use super::entry::Entry;
use super::judge::{Facts, Judge, regular_root};
use super::verdict::{Status, Verdict};
use super::words;
use crate::run::Finding;
use crate::trusted::number::Magnitude;
use crate::trusted::number::features::print;
use crate::trusted::proof::Ball;
use crate::trusted::proof::features::audit::enclosure::{self, Enclosure};
use crate::trusted::proof::features::audit::exclusion::{Exclusion, exclude, exclude_all};

impl Judge<'_, '_, '_> {
    /// `widest` bounds the diameter of every box in the list.
    pub(super) fn enclosure(
        &mut self,
        entry: &Entry,
        region: &Enclosure,
        is_real: bool,
        widest: Magnitude,
        finding: &Finding,
    ) -> Facts {
        let mut facts = Facts::default();
        let mut ball = finding.outcome.ball.as_ref().ok().cloned();
        if let Some(ball) = &mut ball
            && self.locate(region, ball) == Some(true)
        {
            let reach = region.reach_upper(ball.center());
            (facts.root, facts.is_filled) = (regular_root(finding), true);
            facts.is_real = enclosure::is_real(ball, self.system);
            facts.is_crowded = !self.is_alone_within(ball, reach.add_upper(widest));
            facts.is_sole = !facts.is_crowded || self.is_alone_within(ball, reach);
        }
        let part = match is_real {
            true => region.real_slice(),
            false => Some(region.clone()),
        };
        let name = match part.as_ref() == Some(region) {
            true => "the box",
            false => "the real part of the box",
        };
        let (status, proof) = match &part {
            Some(part) => self.search(part, name, ball),
            None => (
                Status::Refuted,
                "the box has no real point: an imaginary interval misses 0".into(),
            ),
        };
        facts.is_filled |= status == Status::Confirmed;
        let statement = format!(
            "box {} holds a {}root",
            entry.index,
            if is_real { "real " } else { "" }
        );
        let mut verdict = Verdict::new(Some(entry.index), "box", statement, status, proof);
        match (&self.system.originals, &part) {
            (Some(originals), Some(part)) => verdict.extend_to_originals(|| {
                exclude_all(originals, part)
                    .then(|| format!("interval arithmetic finds no root in {name}"))
            }),
            (_, part) => verdict.holds_for_originals = part.is_none(),
        }
        facts.verdicts.push(verdict);
        facts
    }

    /// Whether the ball's root is in the box. The ball shrinks until it tells, or until it is far
    /// smaller than every side.
    fn locate(&mut self, region: &Enclosure, ball: &mut Ball) -> Option<bool> {
        let sizes = region
            .0
            .iter()
            .map(|side| Magnitude::rational_upper(&side.width()))
            .chain([ball.radius()]);
        let places = sizes
            .filter(|size| !size.is_zero())
            .map(|size| -size.bits_upper())
            .fold(0, i64::max)
            + 32;
        for doublings in 0..=3 {
            if let Some(is_inside) = region.has_root_of(self.system, ball) {
                return Some(is_inside);
            }
            // The first ball is often wider than a box that has its root well inside.
            let smaller = (doublings < 3)
                .then(|| self.prover.shrunk(ball, places << doublings))
                .flatten();
            if (doublings > 0 || smaller.is_none())
                && region.has_exact_root_of(self.calculator, ball)
            {
                return Some(true);
            }
            *ball = smaller?;
        }
        None
    }

    /// The verdict that one certified root gives, if it gives one.
    fn by_root(
        &mut self,
        region: &Enclosure,
        name: &str,
        mut ball: Ball,
    ) -> Option<(Status, String)> {
        if self.locate(region, &mut ball)? {
            return Some((
                Status::Confirmed,
                format!("{}; that root lies in {name}", words::root(&ball)),
            ));
        }
        let reach = region.reach_upper(ball.center());
        self.is_alone_within(&ball, reach).then(|| {
            let proof = format!(
                "{}; {name} is about {} from c and misses that root, yet lies in a ball about c, of radius about {}, \
                 that is proved to hold no other root",
                words::root(&ball),
                print::sqrt_nearest(&region.distances_squared(ball.center()).lower, 3),
                words::at_most(reach)
            );
            (Status::Refuted, proof)
        })
    }

    /// Whether there is a root in `region`, which the proof calls `name`.
    fn search(&mut self, region: &Enclosure, name: &str, ball: Option<Ball>) -> (Status, String) {
        if let Some(verdict) = ball.and_then(|ball| self.by_root(region, name, ball)) {
            return verdict;
        }
        if let Some(root) = region.rational_root(self.system) {
            return (
                Status::Confirmed,
                format!(
                    "{name} has the point {}, where every equation is exactly 0",
                    words::point(&root)
                ),
            );
        }
        let outcome = self.prover.outcome(&region.middle());
        let outcome = self.usable(outcome, false);
        let failure = words::failure(&outcome);
        if let Some(verdict) = outcome
            .ball
            .ok()
            .and_then(|ball| self.by_root(region, name, ball))
        {
            return verdict;
        }
        if let Some(proof) = exclude(self.system, region) {
            return (Status::Refuted, exclusion(proof, name));
        }
        let unsure = format!("a regular root is near, but it is not proved to lie in {name}");
        let cause = failure.unwrap_or(unsure);
        (
            Status::Undecided,
            format!("{cause}; nor is {name} proved to hold no root"),
        )
    }
}

fn exclusion(proof: Exclusion, name: &str) -> String {
    match proof {
        Exclusion::Whole {
            equation,
            is_imaginary,
            range,
        } => format!(
            "on {name}, exact interval arithmetic puts the {} part of equation {} in {}, which misses 0",
            if is_imaginary { "imaginary" } else { "real" },
            equation + 1,
            words::interval(&range)
        ),
        Exclusion::Pieces(count) => format!(
            "halving the longest side cuts {name} into {count} pieces, and on each of them exact interval arithmetic \
             shows that some equation has no zero"
        ),
    }
}

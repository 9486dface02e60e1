//! PHCpack's labels and Bertini's lists, which are about the root that a point stands for.
//!
//! That is the root nearest to the point. Newton's method can run past a singular root to a regular
//! one, so the root that refinement finds decides nothing until it is proved to be the nearest.

use super::entry::{Entry, Label};
use super::judge::{Facts, Judge};
use super::verdict::{Status, Verdict};
use super::words;
use crate::run::Finding;
use crate::trusted::number::Point;
use crate::trusted::proof::Ball;
use crate::trusted::proof::features::audit::{enclosure, isolation, newton, persistence};
use crate::trusted::proof::features::multiplicity;

impl Label {
    fn statement(&self, index: u64) -> String {
        let list = self
            .list
            .as_ref()
            .map(|name| format!(" of {name}"))
            .unwrap_or_default();
        let kind = match self.multiplicity {
            Some(multiplicity) => format!("root of multiplicity {multiplicity}"),
            None => format!(
                "{}{}root",
                self.is_real
                    .map_or("", |is_real| if is_real { "real " } else { "nonreal " }),
                self.is_regular.map_or("", |is_regular| if is_regular {
                    "regular "
                } else {
                    "singular "
                })
            ),
        };
        format!("point {index}{list} stands for a {kind}")
    }

    /// The verdict on a root with these properties.
    fn status(&self, is_real: Option<bool>, is_regular: bool, multiplicity: Option<u32>) -> Status {
        let multiplicity = multiplicity.map(u64::from).or(is_regular.then_some(1));
        if self.is_regular == Some(!is_regular)
            || self
                .multiplicity
                .zip(multiplicity)
                .is_some_and(|(said, is)| said != is)
            || self
                .is_real
                .zip(is_real)
                .is_some_and(|(said, is)| said != is)
        {
            Status::Refuted
        } else if self.is_real.is_some() && is_real.is_none()
            || self.multiplicity.is_some() && multiplicity.is_none()
        {
            Status::Undecided
        } else {
            Status::Confirmed
        }
    }
}

impl Judge<'_, '_, '_> {
    pub(super) fn label(&mut self, entry: &Entry, label: &Label, finding: &Finding) -> Facts {
        let (status, proof) = self.by_own_root(&entry.point, label, finding);
        let mut verdict = Verdict::new(
            Some(entry.index),
            "label",
            label.statement(entry.index),
            status,
            proof,
        );
        verdict.extend_to_originals(|| self.against_originals(&entry.point, label, finding));
        Facts {
            verdicts: vec![Verdict {
                list: label.list.clone(),
                ..verdict
            }],
            ..Facts::default()
        }
    }

    /// Why the label is false of every original of a rounded copy.
    fn against_originals(
        &mut self,
        point: &Point,
        label: &Label,
        finding: &Finding,
    ) -> Option<String> {
        let center = finding.outcome.ball.as_ref().map_or(point, Ball::center);
        let reach = center.distance_upper(point).shifted(1);
        let root = persistence::root(
            self.calculator,
            self.system.originals.as_ref()?,
            center,
            reach,
        )?;
        (label.status(root.is_real, true, None) == Status::Refuted).then(|| {
            format!(
                "Rouché's theorem keeps the nearest root regular, {}and within {} of c",
                root.is_real
                    .map_or("", |is_real| if is_real { "real, " } else { "nonreal, " }),
                words::at_most(root.radius)
            )
        })
    }

    fn by_singular_root(&self, point: &Point, label: &Label, ball: &Ball) -> (Status, String) {
        let (center, own) = (ball.center(), ball.multiplicity().own);
        let distance = center.distance_upper(point);
        let found = format!(
            "{} is exactly a root, and its dual spaces show it isolated, of multiplicity {own}; the point is within {} of it",
            words::point(center),
            words::at_most(distance)
        );
        if !multiplicity::is_alone_within(self.system, ball, distance.shifted(1)) {
            return (
                Status::Undecided,
                format!("{found}, but another root may be nearer"),
            );
        }
        // With further equations, a solver counts the paths of a square system of its own.
        let paths = self.system.overdetermined.is_none().then_some(own);
        (
            label.status(Some(center.is_real()), own == 1, paths),
            format!("{found}, and every other root is proved to be further from it"),
        )
    }

    fn by_own_root(&mut self, point: &Point, label: &Label, finding: &Finding) -> (Status, String) {
        let ball = finding.outcome.ball.as_ref().ok();
        if let Some(ball) = ball.filter(|ball| ball.multiplicity().is_singular()) {
            return self.by_singular_root(point, label, ball);
        }
        let is_nearest = |ball: &&Ball| {
            self.is_alone_within(ball, isolation::reach_of_rivals(ball, point))
                || isolation::attracts(self.calculator, ball, point)
        };
        if let Some(ball) = ball.filter(is_nearest) {
            let is_real = enclosure::is_real(ball, self.system);
            let mut proof = format!(
                "{}; the point is within {} of c, and every other root is proved to be further from it",
                words::root(ball),
                words::at_most(ball.center().distance_upper(point))
            );
            if label.is_real.is_some() {
                proof += "; ";
                proof += &is_real.map_or(words::REALITY_UNDECIDED.into(), |is_real| {
                    words::reality(ball, is_real)
                });
            }
            return (label.status(is_real, true, None), proof);
        }
        if point.is_finite() && newton::is_root(self.system, &point.to_exact()) {
            let is_regular = self.calculator.constants(point).is_some();
            if !is_regular && self.system.overdetermined.is_some() {
                return (
                    Status::Undecided,
                    "the point is exactly a root, and is not proved regular; --singular may decide"
                        .into(),
                );
            }
            let proof = format!(
                "the point {} is exactly a root, and the Jacobian there is {}",
                words::point(point),
                if is_regular { "invertible" } else { "singular" }
            );
            return (label.status(Some(point.is_real()), is_regular, None), proof);
        }
        let seen = ball.map(|ball| format!(
            "Newton's method leads from the point to a regular root within {} of it, but another root may be nearer",
            words::at_most(ball.center().distance_upper(point).add_upper(ball.radius()))
        ));
        (
            Status::Undecided,
            words::failure(finding.outcome).or(seen).unwrap_or_default(),
        )
    }
}

//! Walls, and the exact position of points and balls relative to them.

use std::cmp::Ordering;

use super::ball::{Ball, surely_apart};
use crate::trusted::number::{Point, Scalar};

/// The hyperplane on which one real or imaginary part has a given value.
#[derive(Clone, Debug, PartialEq)]
pub struct Wall {
    axis: usize,
    value: Scalar,
    approx: f64,
}

/// The left halfspace is open and the right one is closed, so each point is in exactly one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Left,
    Right,
}

impl Wall {
    pub fn new(axis: usize, value: Scalar) -> Self {
        Self {
            axis,
            approx: value.approx(),
            value,
        }
    }

    /// The index into [`Point::parts`].
    pub fn axis(&self) -> usize {
        self.axis
    }

    pub fn value(&self) -> &Scalar {
        &self.value
    }

    pub fn side_of_point(&self, point: &Point) -> Side {
        match point.parts()[self.axis].compare(&self.value) {
            Ordering::Less => Side::Left,
            _ => Side::Right,
        }
    }

    /// The halfspace that holds the whole closed ball, if one does.
    pub fn side_of_ball(&self, ball: &Ball) -> Option<Side> {
        let part = &ball.center().parts()[self.axis];
        let approx = part.approx();
        if surely_apart(approx, self.approx, ball.radius().to_f64_upper()) {
            return Some(if approx < self.approx {
                Side::Left
            } else {
                Side::Right
            });
        }
        let (offset, radius) = (
            part.to_rational() - self.value.to_rational(),
            ball.radius().to_rational(),
        );
        if offset >= radius {
            Some(Side::Right)
        } else {
            (-offset > radius).then_some(Side::Left)
        }
    }
}

/// An intersection of halfspaces, with only the tightest for each axis and side.
#[derive(Clone, Debug, Default)]
pub struct Region(Vec<(Wall, Side)>);

impl Region {
    pub fn restrict(&mut self, wall: &Wall, side: Side) {
        let tighter = if side == Side::Left {
            Ordering::Less
        } else {
            Ordering::Greater
        };
        match self
            .0
            .iter_mut()
            .find(|known| known.0.axis == wall.axis && known.1 == side)
        {
            Some((known, _)) if wall.value.compare(&known.value) == tighter => {
                *known = wall.clone()
            }
            Some(_) => {}
            None => self.0.push((wall.clone(), side)),
        }
    }

    /// Whether the wall passes through the inside of this region.
    pub fn is_cut_by(&self, wall: &Wall) -> bool {
        self.0
            .iter()
            .filter(|known| known.0.axis == wall.axis)
            .all(|(known, side)| {
                wall.value.compare(&known.value)
                    == if *side == Side::Left {
                        Ordering::Less
                    } else {
                        Ordering::Greater
                    }
            })
    }

    /// The number of comparisons in one test of a ball.
    pub fn walls(&self) -> usize {
        self.0.len()
    }

    /// Whether the closed ball lies inside every halfspace.
    pub fn contains(&self, ball: &Ball) -> bool {
        self.0
            .iter()
            .all(|(wall, side)| wall.side_of_ball(ball) == Some(*side))
    }

    /// `false` only if the ball has no point in the region.
    pub fn may_meet(&self, ball: &Ball) -> bool {
        self.0
            .iter()
            .all(|(wall, side)| wall.side_of_ball(ball).is_none_or(|found| found == *side))
    }
}

//! A certified ball, and what follows from it alone.

use anyhow::Result;
use rug::Rational;

use crate::trusted::number::features::codec::Codec;
use crate::trusted::number::{Magnitude, Point, Scalar};
use crate::trusted::system::System;

/// A closed ball that holds an isolated root of the square system, such that the ball of three times the radius holds no
/// other root. The second property makes every comparison of two balls conclusive. The root is regular, unless it is the
/// center and has a multiplicity.
#[derive(Clone, Debug, PartialEq)]
pub struct Ball {
    center: Point,
    radius: Magnitude,
    multiplicity: Multiplicity,
}

/// The two differ only if there are more equations than unknowns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Multiplicity {
    /// In the user's system; 0 for an exact point that does not solve it.
    pub own: u32,
    pub in_square: u32,
}

impl Multiplicity {
    pub const REGULAR: Self = Self {
        own: 1,
        in_square: 1,
    };

    pub fn is_singular(self) -> bool {
        self.in_square > 1
    }
}

/// Whether a root is real. Tallies are kept in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Reality {
    Real,
    Nonreal,
    Undecided,
}

/// Whether a root has some property; `None` if its ball cannot tell.
pub type Verdict = Option<bool>;

/// The provers round a radius up to this many bits, so that it prints short.
pub(super) const RADIUS_BITS: i64 = 10;

/// Whether |a - b| certainly exceeds `bound`, given doubles from [`Scalar::approx`]. `false` says
/// nothing, and is the answer whenever a value is not finite.
#[inline]
pub(super) fn surely_apart(a: f64, b: f64, bound: f64) -> bool {
    let error = Scalar::approx_error_upper(a) + Scalar::approx_error_upper(b);
    (a - b).abs() > (bound + error) * (1.0 + 8.0 * f64::EPSILON)
}

impl Ball {
    /// The caller has proved the properties of a ball.
    pub(super) fn proved(center: Point, radius: Magnitude) -> Self {
        Self {
            center,
            radius,
            multiplicity: Multiplicity::REGULAR,
        }
    }

    /// The caller has proved that the point is an isolated root with this multiplicity.
    pub(super) fn singular(center: Point, multiplicity: Multiplicity) -> Self {
        Self {
            center,
            radius: Magnitude::ZERO,
            multiplicity,
        }
    }

    pub fn multiplicity(&self) -> Multiplicity {
        self.multiplicity
    }

    pub fn center(&self) -> &Point {
        &self.center
    }

    pub fn radius(&self) -> Magnitude {
        self.radius
    }

    /// Whether two balls hold the same root. Disjoint balls do not. If they meet, the smaller lies
    /// within three radii of the larger one's center, where there is only one root.
    pub fn has_same_root(&self, other: &Self) -> bool {
        let reach = self.radius.add_upper(other.radius).to_f64_upper();
        let mut parts = self.center.parts().iter().zip(other.center.parts());
        if parts.any(|(a, b)| surely_apart(a.approx(), b.approx(), reach)) {
            return false;
        }
        self.center == other.center
            || self.center.distance_squared(&other.center)
                <= (self.radius.to_rational() + other.radius.to_rational()).square()
    }

    /// Whether every point of `other` is in this ball.
    pub fn contains(&self, other: &Self) -> bool {
        let room = self.radius.to_rational() - other.radius.to_rational();
        !room.is_negative() && self.center.distance_squared(&other.center) <= room.square()
    }

    /// Whether no point of the ball has a zero coordinate.
    pub fn is_in_torus(&self) -> bool {
        let radius = self.radius.to_f64_upper();
        self.center.parts().chunks_exact(2).all(|z| {
            z.iter()
                .any(|part| surely_apart(part.approx(), 0.0, radius))
                || !z.iter().all(Scalar::is_zero)
                    && z[0].to_rational().square() + z[1].to_rational().square()
                        > self.radius.to_rational().square()
        })
    }

    /// The root is not real if the ball has no real point, that is, if the center is more than two radii
    /// from its conjugate. Otherwise the conjugate of the root is within three radii of the center; for a
    /// real system it is a root, hence the same one.
    pub fn reality(&self, system: &System) -> Reality {
        let (parts, conjugation) = (self.center.parts(), &system.questions.conjugation);
        let pairs = || {
            let coordinate = |k: usize| (&parts[2 * k], &parts[2 * k + 1]);
            (0..parts.len() / 2).map(move |k| (coordinate(k), coordinate(conjugation.partner(k))))
        };
        let diameter = self.radius.shifted(1);
        let bound = diameter.to_f64_upper();
        let gap_squared = |(z, w): ((&Scalar, &Scalar), (&Scalar, &Scalar))| {
            (z.0.to_rational() - w.0.to_rational()).square()
                + (z.1.to_rational() + w.1.to_rational()).square()
        };
        let has_no_real_point = pairs()
            .any(|(z, w)| surely_apart(z.1.approx(), -w.1.approx(), bound))
            || !(conjugation.is_plain() && self.center.is_real())
                && pairs().map(gap_squared).sum::<Rational>() > diameter.to_rational().square();
        match (
            has_no_real_point,
            system.is_real || self.multiplicity.is_singular(),
        ) {
            (true, _) => Reality::Nonreal,
            (false, true) => Reality::Real,
            (false, false) => Reality::Undecided,
        }
    }
}

/// Decoding proves nothing. It is for records that this program wrote and has checksummed; a
/// certificate is never read this way. The multiplicity is there only if the record says that the root is singular.
impl Ball {
    pub fn encode(&self, out: &mut Vec<u8>) {
        self.center.encode(out);
        self.radius.encode(out);
        if self.multiplicity.is_singular() {
            (self.multiplicity.own, self.multiplicity.in_square).encode(out);
        }
    }

    pub fn decode(input: &mut &[u8], is_singular: bool) -> Result<Self> {
        let mut ball = Self::proved(Point::decode(input)?, Magnitude::decode(input)?);
        if is_singular {
            (ball.multiplicity.own, ball.multiplicity.in_square) = Codec::decode(input)?;
        }
        Ok(ball)
    }
}

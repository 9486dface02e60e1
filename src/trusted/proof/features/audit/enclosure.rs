//! A box that another tool prints, and where a certified root lies with respect to it.

use rug::Rational;

use super::newton;
use crate::trusted::constants::Calculator;
use crate::trusted::number::{Gaussian, Interval, Magnitude, Point};
use crate::trusted::proof::{Ball, Reality, alpha};
use crate::trusted::system::{Polynomial, System};

/// A closed box in C^n, with an interval for each axis.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Enclosure(pub Vec<Interval>);

/// Whether a ball's root is real. Unlike [`Ball::reality`], it knows that a ball of radius zero is
/// its root, which decides the question for a system that is not real.
pub fn is_real(ball: &Ball, system: &System) -> Option<bool> {
    match ball.reality(system) {
        Reality::Undecided => ball.radius().is_zero().then(|| ball.center().is_real()),
        reality => Some(reality == Reality::Real),
    }
}

impl Enclosure {
    /// The box in R^n with these sides.
    pub fn real(sides: Vec<Interval>) -> Self {
        Self(
            sides
                .into_iter()
                .flat_map(|side| [side, Interval::default()])
                .collect(),
        )
    }

    /// A box that holds the ball's root.
    fn of_root(ball: &Ball, system: &System) -> Self {
        let (radius, is_real) = (
            ball.radius().to_rational(),
            is_real(ball, system) == Some(true),
        );
        let parts = ball.center().parts().iter().enumerate();
        let sides = parts.map(|(axis, part)| match is_real && axis % 2 == 1 {
            true => Interval::default(),
            false => Interval::around(&part.to_rational(), &radius),
        });
        Self(sides.collect())
    }

    /// Its real points, if it has any.
    pub fn real_slice(&self) -> Option<Self> {
        let side = |z: &[Interval]| z[1].has_zero().then(|| z[0].clone());
        self.0
            .chunks_exact(2)
            .map(side)
            .collect::<Option<_>>()
            .map(Self::real)
    }

    pub fn meets(&self, other: &Self) -> bool {
        self.0.iter().zip(&other.0).all(|(a, b)| a.meets(b))
    }

    fn pick(&self, part: impl Fn(&Interval) -> Rational) -> Vec<Gaussian> {
        self.0
            .chunks_exact(2)
            .map(|z| Gaussian::new(part(&z[0]), part(&z[1])))
            .collect()
    }

    pub fn middle(&self) -> Point {
        Point::from_exact(self.pick(Interval::middle))
    }

    pub fn diameter_upper(&self) -> Magnitude {
        Magnitude::rational_upper(&self.0.iter().map(|side| side.width().square()).sum())
            .sqrt_upper()
    }

    /// The squares of the least and the greatest distance from `point` to the box.
    pub fn distances_squared(&self, point: &Point) -> Interval {
        let squares = self.0.iter().zip(point.parts());
        squares.fold(Interval::default(), |sum, (side, part)| {
            sum.plus(&side.minus(&Interval::point(&part.to_rational())).squared())
        })
    }

    /// The box lies within this distance of `point`.
    pub fn reach_upper(&self, point: &Point) -> Magnitude {
        Magnitude::rational_upper(&self.distances_squared(point).upper).sqrt_upper()
    }

    /// The point of the box with the least denominators, if it is exactly a root.
    pub fn rational_root(&self, system: &System) -> Option<Point> {
        let x = self.pick(Interval::simplest);
        newton::is_root(system, &x).then(|| Point::from_exact(x))
    }

    /// Whether the ball's root is in the box; `None` if the ball reaches across a face.
    pub fn has_root_of(&self, system: &System, ball: &Ball) -> Option<bool> {
        let root = Self::of_root(ball, system);
        let mut pairs = self.0.iter().zip(&root.0);
        let is_inside = pairs.all(|(side, root)| side.contains(root));
        (is_inside || !self.meets(&root)).then_some(is_inside)
    }

    /// Whether the root of such a ball is proved to be a rational point of the box, or to lie on a face. That is far slower.
    pub fn has_exact_root_of(&self, calculator: &mut Calculator, ball: &Ball) -> bool {
        let system = calculator.exact().system;
        let root = Self::of_root(ball, system);
        let pairs = self.0.iter().zip(&root.0);
        let Some(common) = pairs.map(|(side, root)| side.intersection(root)).collect() else {
            return false;
        };
        let is_own = |point: Point| {
            point.distance_squared(ball.center()) <= ball.radius().to_rational().square() * 9u32
        };
        Self(common).rational_root(system).is_some_and(is_own)
            || self.has_on_face(calculator, ball, &root).is_some()
    }

    /// Proves that the ball's root lies on a face of the box, which no smaller ball can show.
    ///
    /// Fix some variables at values in the box, leaving an affine space A of dimension m. If the
    /// equations restricted to A span at most m dimensions, F maps A into a linear space V of that
    /// dimension. At a point of A an invertible J maps the directions of A into V, hence onto it, so
    /// Newton's method stays in A. Its limit from a point of A then has the fixed values exactly.
    fn has_on_face(&self, calculator: &mut Calculator, ball: &Ball, root: &Self) -> Option<()> {
        let system = calculator.exact().system;
        let value = |axis: usize| {
            let (side, root) = (&self.0[axis], &root.0[axis]);
            [&side.lower, &side.upper, &Rational::new()]
                .into_iter()
                .find(|end| root.has(end) && side.has(end))
                .cloned()
        };
        let is_inside = |root: &Self, k: usize| {
            (2 * k..2 * k + 2).all(|axis| self.0[axis].contains(&root.0[axis]))
        };
        let (mut start, mut is_fixed) = (ball.center().to_exact(), vec![false; system.dimension()]);
        for k in (0..system.dimension()).filter(|&k| !is_inside(root, k)) {
            (start[k], is_fixed[k]) = (Gaussian::new(value(2 * k)?, value(2 * k + 1)?), true);
        }
        let free = || (0..system.dimension()).filter(|&k| !is_fixed[k]);
        let limit = alpha::prove(calculator, Point::from_exact(start.clone()))?.1?;
        let around = Self::of_root(&limit, system);
        if !limit.has_same_root(ball) || !free().all(|k| is_inside(&around, k)) {
            return None;
        }
        let polynomials = system.expansion().ok()?.polynomials.iter();
        (rank(polynomials.map(|f| restricted(f, &start, &is_fixed))) <= free().count())
            .then_some(())
    }
}

/// `f` with the fixed variables replaced by their values in `x`.
fn restricted(f: &Polynomial, x: &[Gaussian], is_fixed: &[bool]) -> Polynomial {
    let mut result = Polynomial::default();
    for (monomial, coefficient) in f.terms() {
        let (mut rest, mut coefficient) = (monomial.clone(), coefficient.clone());
        for (k, exponent) in monomial.powers().filter(|power| is_fixed[power.0]) {
            (rest, coefficient) = (
                rest.without(k, exponent),
                &coefficient * &x[k].pow(exponent),
            );
        }
        result.add_term(rest, &coefficient);
    }
    result
}

/// The dimension of the linear span.
fn rank(polynomials: impl Iterator<Item = Polynomial>) -> usize {
    // Each member has first coefficient 1, and lacks the first monomials of those before it.
    let mut basis: Vec<Polynomial> = Vec::new();
    for mut f in polynomials {
        for member in &basis {
            let factor = member
                .terms()
                .next()
                .and_then(|(first, _)| f.coefficient(first))
                .cloned();
            let Some(factor) = factor else { continue };
            member
                .terms()
                .for_each(|(monomial, c)| f.add_term(monomial.clone(), &-(c * &factor)));
        }
        if f.terms().len() > 0 {
            basis.push(f.monic());
        }
    }
    basis.len()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::trusted::constants::{Gamma, Kernel};
    use crate::trusted::number::parse::rational;

    /// Whether the root near (1, sqrt 2) is in the box with these ends.
    fn has(equations: &str, ends: [&str; 4]) -> Option<bool> {
        let system = System::parse(&format!("variables x, y; {equations}")).unwrap();
        let mut calculator = Calculator::new(&system, Kernel::Textbook, Gamma::Norm);
        let center = ["1.0000000001", "1.4142135624"].map(|x| Gaussian::real(rational(x).unwrap()));
        let ball = alpha::prove(&mut calculator, Point::from_exact(center))
            .unwrap()
            .1
            .unwrap();
        let side = |ends: &[&str]| Interval {
            lower: rational(ends[0]).unwrap(),
            upper: rational(ends[1]).unwrap(),
        };
        let region = Enclosure::real(ends.chunks(2).map(side).collect());
        let is_inside = region.has_root_of(&system, &ball);
        is_inside.or_else(|| {
            region
                .has_exact_root_of(&mut calculator, &ball)
                .then_some(true)
        })
    }

    #[test]
    fn a_root_on_a_face_is_inside_and_one_just_beside_it_is_not() {
        let (on, beside) = (
            "x^2 + y^2 - 3; x^3*y^2 - 2;",
            "x^2 + y^2 - 3; x^3*y^2 - 2 - 1e-30;",
        );
        assert_eq!(has(on, ["0.9", "1.1", "1.4", "1.5"]), Some(true));
        assert_eq!(has(on, ["1", "1", "1.4", "1.5"]), Some(true));
        assert_eq!(has(on, ["0", "1", "1.4", "1.5"]), Some(true));
        assert_eq!(has(on, ["1", "1", "1.42", "1.5"]), Some(false));
        assert_eq!(has(on, ["1", "1", "1.41421356238", "1.5"]), None);
        assert_eq!(has(beside, ["1", "1", "1.4", "1.5"]), None);
    }
}

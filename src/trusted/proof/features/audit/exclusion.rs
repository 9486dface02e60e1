//! That a box holds no root, by interval arithmetic.
//!
//! Each operation on rectangles holds every result of that operation on their members. So if the
//! rectangle computed for an equation misses 0, the equation has no zero on the box. That is exact for one system; the
//! originals of a rounded copy take discs that are rounded outward.

use super::enclosure::Enclosure;
use crate::trusted::number::{Gaussian, Interval, Magnitude, by_squaring};
use crate::trusted::system::expression::Node;
use crate::trusted::system::features::originals::Originals;
use crate::trusted::system::{Polynomial, System};

/// The most boxes that are tried while one is halved again and again.
const MAX_TRIES: usize = 128;

/// Intervals for a real and an imaginary part.
type Rectangle = [Interval; 2];

pub enum Exclusion {
    /// On the whole box, the real or imaginary part of this equation lies in `range`.
    Whole {
        equation: usize,
        is_imaginary: bool,
        range: Interval,
    },
    /// The box is the union of this many, on each of which some equation has no zero.
    Pieces(usize),
}

fn times([a, b]: &Rectangle, [c, d]: &Rectangle) -> Rectangle {
    [a.times(c).minus(&b.times(d)), a.times(d).plus(&b.times(c))]
}

/// The square of an interval is narrower than its product with itself.
fn power(z: &Rectangle, exponent: u32) -> Rectangle {
    let one = [1, 0].map(|part| Interval::point(&part.into()));
    by_squaring(one, z, exponent, |left @ [a, b], right| {
        if !std::ptr::eq(left, right) {
            return times(left, right);
        }
        let mixed = a.times(b);
        [a.squared().minus(&b.squared()), mixed.plus(&mixed)]
    })
}

fn range(f: &Polynomial, region: &Enclosure) -> Rectangle {
    f.terms()
        .fold(Rectangle::default(), |[re, im], (monomial, c)| {
            let term = monomial.powers().fold(
                [&c.re, &c.im].map(Interval::point),
                |term, (k, exponent)| {
                    times(
                        &term,
                        &power(
                            &[region.0[2 * k].clone(), region.0[2 * k + 1].clone()],
                            exponent,
                        ),
                    )
                },
            );
            [re.plus(&term[0]), im.plus(&term[1])]
        })
}

/// The range of each of the user's equations as it is written.
fn ranges_as_written(system: &System, region: &Enclosure) -> Vec<Rectangle> {
    let scaled = |c: &Gaussian, z: &Rectangle| times(&[&c.re, &c.im].map(Interval::point), z);
    let (equations, mut known) = (system.written().equations, Vec::<Rectangle>::new());
    for (node, uses) in system
        .graph
        .nodes()
        .iter()
        .zip(system.graph.uses(equations))
    {
        known.push(match node {
            _ if uses == 0 => Rectangle::default(),
            Node::One => [Interval::point(&1.into()), Interval::default()],
            Node::Variable(k) => [region.0[2 * k].clone(), region.0[2 * k + 1].clone()],
            Node::Product(a, b) => times(&known[*a], &known[*b]),
            Node::Power(base, exponent) => power(&known[*base], *exponent),
            Node::Sum(terms) => terms.iter().fold(Rectangle::default(), |[re, im], term| {
                let [a, b] = scaled(&term.coefficient, &known[term.node]);
                [re.plus(&a), im.plus(&b)]
            }),
        });
    }
    equations
        .iter()
        .map(|f| scaled(&f.coefficient, &known[f.node]))
        .collect()
}

fn first_without_zero(ranges: impl Iterator<Item = Rectangle>) -> Option<Exclusion> {
    ranges.enumerate().find_map(|(equation, parts)| {
        let (part, range) = parts
            .into_iter()
            .enumerate()
            .find(|(_, range)| !range.has_zero())?;
        Some(Exclusion::Whole {
            equation,
            is_imaginary: part == 1,
            range,
        })
    })
}

fn whole(system: &System, region: &Enclosure) -> Option<Exclusion> {
    match system.expansion_at_hand() {
        Some(expansion) => {
            first_without_zero(expansion.polynomials.iter().map(|f| range(f, region)))
        }
        None => first_without_zero(ranges_as_written(system, region).into_iter()),
    }
}

/// A proof that the box holds no root, if one is found.
pub fn exclude(system: &System, region: &Enclosure) -> Option<Exclusion> {
    if system.has_functions() {
        return None;
    }
    // The box itself has been tried by then.
    let is_empty = |piece: &Enclosure| piece != region && whole(system, piece).is_some();
    whole(system, region).or_else(|| empty_pieces(region, is_empty).map(Exclusion::Pieces))
}

/// Whether it is proved that the box holds no root of any of these systems.
pub fn exclude_all(originals: &Originals, region: &Enclosure) -> bool {
    let is_empty = |piece: &Enclosure| {
        let radii = piece
            .0
            .chunks_exact(2)
            .map(|z| Enclosure(z.into()).diameter_upper().shifted(-1));
        originals.have_no_root(&piece.middle(), &Vec::from_iter(radii))
    };
    // A true box mostly fails at its middle, and then no cutting helps.
    originals.have_no_root(&region.middle(), &vec![Magnitude::ZERO; region.0.len() / 2])
        && empty_pieces(region, is_empty).is_some()
}

/// The number of pieces into which the box is cut, if each is proved empty.
fn empty_pieces(region: &Enclosure, is_empty: impl Fn(&Enclosure) -> bool) -> Option<usize> {
    let (mut open, mut pieces) = (vec![region.clone()], 0);
    for _ in 0..MAX_TRIES {
        let Some(mut piece) = open.pop() else {
            return Some(pieces);
        };
        match is_empty(&piece) {
            true => pieces += 1,
            false => {
                let axis = (0..piece.0.len()).max_by_key(|&axis| piece.0[axis].width())?;
                let (mut other, middle) = (piece.clone(), piece.0[axis].middle());
                (piece.0[axis].upper, other.0[axis].lower) = (middle.clone(), middle);
                open.extend([piece, other]);
            }
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use rug::Rational;

    use super::*;
    use crate::trusted::number::Gaussian;

    #[test]
    fn a_range_holds_the_exact_values() {
        let system =
            System::parse("variables x, y; (1 + 2*I)*x^5*y - x^2*y^4 + 3; y^3 - I*x^6;").unwrap();
        let mut rng = fastrand::Rng::with_seed(9);
        for _ in 0..300 {
            let parts = [(); 4].map(|()| Rational::from((rng.i32(-9..9), 4)));
            let mut slack = || Rational::from((rng.i32(0..3), 3));
            let sides = parts.iter().map(|part| Interval {
                lower: part - slack(),
                upper: part + slack(),
            });
            let region = Enclosure(sides.collect());
            let x = [0, 2].map(|axis| Gaussian::new(&parts[axis], &parts[axis + 1]));
            for (f, written) in system
                .expansion()
                .unwrap()
                .polynomials
                .iter()
                .zip(ranges_as_written(&system, &region))
            {
                let value = f.evaluate(&x);
                for [re, im] in [range(f, &region), written] {
                    assert!(re.has(&value.re) && im.has(&value.im));
                }
            }
        }
    }

    #[test]
    fn only_boxes_without_a_root_are_excluded() {
        let system = System::parse("variables x; x^2 - 3*x + 2;").unwrap();
        for lower in -4..16 {
            for upper in lower..16 {
                let side = Interval {
                    lower: (lower, 4).into(),
                    upper: (upper, 4).into(),
                };
                let has_root = side.has(&1.into()) || side.has(&2.into());
                assert_eq!(
                    exclude(&system, &Enclosure::real(vec![side])).is_none(),
                    has_root
                );
            }
        }
    }
}

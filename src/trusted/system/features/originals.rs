//! All the systems that a printer may have rounded to this one.

use rug::Rational;

use crate::trusted::number::disc::{Arithmetic, Twofolds};
use crate::trusted::number::{Gaussian, Magnitude, Point, Scalar, by_squaring};
use crate::trusted::system::System;
use crate::trusted::system::expression::{Graph, Node, Term};

/// The graph's variables from this one on stand for errors.
const FIRST_ERROR: usize = 1 << 20;

/// Unknown numbers, each with a bound on its modulus.
#[derive(Clone, Debug, Default)]
pub struct Errors {
    bounds: Vec<Magnitude>,
    /// Otherwise they are real.
    pub are_complex: bool,
}

impl Errors {
    /// A further one.
    pub fn add(&mut self, bound: &Rational, graph: &mut Graph) -> Term {
        // A complex error may have this bound in each part.
        let modulus = Magnitude::rational_upper(bound).shifted(self.are_complex.into());
        self.bounds.push(modulus);
        graph.variable(FIRST_ERROR + self.bounds.len() - 1)
    }

    /// `None` for a true variable.
    fn bound(&self, variable: usize) -> Option<Magnitude> {
        Some(self.bounds[variable.checked_sub(FIRST_ERROR)?])
    }
}

/// One system for each value of the errors.
#[derive(Clone, Debug, Default)]
pub struct Originals {
    pub graph: Graph,
    /// Polynomials that vanish at every root. There are none if nothing bounds what was lost.
    pub equations: Vec<Term>,
    pub errors: Errors,
}

impl Originals {
    /// Whether these are the square polynomial system of `copy`, term for term, where all errors are zero.
    pub fn extend(&self, copy: &System) -> bool {
        let without_error = |graph: &mut Graph, k| match self.errors.bound(k) {
            Some(_) => Term::constant(Gaussian::default()),
            None => graph.variable(k),
        };
        let mut graph = copy.graph.clone();
        copy.divisors.is_empty()
            && !copy.has_functions()
            && graph.copy_with(&self.graph, &self.equations, false, without_error) == copy.equations
    }

    /// Whether each of them has only real coefficients.
    pub fn are_real(&self) -> bool {
        let sums = self.graph.nodes().iter().flat_map(|node| match node {
            Node::Sum(terms) => &terms[..],
            _ => &[],
        });
        let mut terms = sums.chain(&self.equations);
        !self.errors.are_complex && terms.all(|term| term.coefficient.is_real())
    }

    /// Whether some equation is proved to have no zero, for any errors, where each coordinate is within its radius of the center's.
    pub fn have_no_root(&self, center: &Point, radii: &[Magnitude]) -> bool {
        let (parts, one) = (center.parts(), Twofolds.constant(&Gaussian::one()));
        let times = |a: &_, b: &_| Twofolds.dot([(a, b)].into_iter());
        let mut discs = Vec::new();
        for node in self.graph.nodes() {
            discs.push(match *node {
                Node::One => one,
                Node::Variable(k) => match self.errors.bound(k) {
                    Some(bound) => Twofolds.around(&Scalar::ZERO, &Scalar::ZERO, bound),
                    None => Twofolds.around(&parts[2 * k], &parts[2 * k + 1], radii[k]),
                },
                Node::Sum(ref terms) => {
                    let factors = Vec::from_iter(
                        terms
                            .iter()
                            .map(|term| Twofolds.constant(&term.coefficient)),
                    );
                    Twofolds.dot(
                        factors
                            .iter()
                            .zip(terms.iter().map(|term| &discs[term.node])),
                    )
                }
                Node::Product(a, b) => times(&discs[a], &discs[b]),
                Node::Power(base, exponent) => by_squaring(one, &discs[base], exponent, times),
            });
        }
        let has_no_zero =
            |f: &Term| !f.coefficient.is_zero() && Twofolds.avoids_zero(&discs[f.node], 1.0);
        self.equations.iter().any(has_no_zero)
    }

    /// For each equation, a bound on what the errors add to it within `radius` of `center`.
    pub fn deviations(&self, center: &Point, radius: Magnitude) -> Vec<Magnitude> {
        let modulus = |z: &Gaussian| Magnitude::rational_upper(&z.modulus_upper());
        let x = center.to_exact();
        // Bounds on each node where the errors are zero, and on what they add to it.
        let mut known: Vec<[Magnitude; 2]> = Vec::new();
        let scaled = |term: &Term, known: &[[Magnitude; 2]]| {
            known[term.node].map(|bound| bound.mul_upper(modulus(&term.coefficient)))
        };
        for node in self.graph.nodes() {
            known.push(match *node {
                Node::One => [Magnitude::ONE, Magnitude::ZERO],
                Node::Variable(k) => match self.errors.bound(k) {
                    Some(bound) => [Magnitude::ZERO, bound],
                    None => [modulus(&x[k]).add_upper(radius), Magnitude::ZERO],
                },
                Node::Sum(ref terms) => terms.iter().fold([Magnitude::ZERO; 2], |[a, da], term| {
                    let [b, db] = scaled(term, &known);
                    [a.add_upper(b), da.add_upper(db)]
                }),
                Node::Product(a, b) => {
                    let ([a, da], [b, db]) = (known[a], known[b]);
                    let added = a.mul_upper(db).add_upper(da.mul_upper(b.add_upper(db)));
                    [a.mul_upper(b), added]
                }
                Node::Power(base, exponent) => {
                    let [a, da] = known[base];
                    let slope = a.add_upper(da).pow_upper(exponent - 1);
                    let added = slope
                        .mul_upper(Magnitude::new(exponent.into(), 0))
                        .mul_upper(da);
                    [a.pow_upper(exponent), added]
                }
            });
        }
        self.equations
            .iter()
            .map(|f| scaled(f, &known)[1])
            .collect()
    }
}

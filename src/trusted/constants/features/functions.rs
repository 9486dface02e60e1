//! Upper bounds on beta and gamma for a system with functions, from enclosures of F and J.
//!
//! Let Y be any matrix with |I - Y J| <= delta <= 1/2. Then J is invertible, and |J^-1 v| is within a share 2 delta of |Y v|.

use rug::float::Round;
use rug::ops::Pow;
use rug::{Float, Rational};

use crate::trusted::constants::Constants;
use crate::trusted::number::disc::{Arithmetic, Bound, Disc};
use crate::trusted::number::features::elimination;
use crate::trusted::number::{Gaussian, Interval, Magnitude, Point, Wide};
use crate::trusted::system::System;
use crate::trusted::system::expression::Term;
use crate::trusted::system::features::functions::{Evaluation, Exponential};

/// Delta is below 2 to minus this, and so is the share of Y F that rounding may have changed.
const SHARP: i64 = 64;

/// How often the precision is doubled at most, for terms that cancel or a Jacobian that is nearly singular.
const DOUBLINGS: u32 = 4;

/// Functions take some hundredths of a second at a point of the first length. At a longer one the second precision is tried
/// first, which is enough far from a root.
const DEAR_BITS: u32 = 1 << 15;
const SHORT_BITS: u32 = 256;

pub struct Linearization<'a> {
    system: &'a System,
    point: &'a Point,
    evaluation: Evaluation<'a>,
    /// Y, row by row.
    inverse: Vec<Disc>,
    /// The midpoint of Y F, and how far that is from Y F at most.
    pub step: Vec<Gaussian>,
    noise: Magnitude,
}

/// To more bits than a `Magnitude` has, since alphaCertified's constants are compared to 16 digits.
fn root_upper(square: &Rational) -> Option<Rational> {
    let (mut root, _) = Float::with_val_round(2 * SHARP as u32, square, Round::Up);
    root.sqrt_round(Round::Up);
    root.to_rational()
}

/// At least each row sum of |I - Y J|, for J as `evaluation` encloses it.
fn defects(
    evaluation: &Evaluation,
    equations: &[Term],
    inverse: &[Disc],
) -> Option<Vec<Magnitude>> {
    let (arithmetic, gradients) = (evaluation.arithmetic, evaluation.gradients(equations));
    let mut columns = vec![Vec::new(); equations.len()];
    for (j, gradient) in gradients.iter().enumerate() {
        gradient
            .iter()
            .for_each(|(&k, entry)| columns[k].push((j, entry)));
    }
    let [one, minus_one] = [1, -1].map(|unit| arithmetic.constant(&Gaussian::real(unit)));
    let row_sum = |(i, row): (usize, &[Disc])| {
        arithmetic.sum_of_moduli_upper(columns.iter().enumerate().map(|(k, column)| {
            let products = column.iter().map(|&(j, entry)| (&row[j], entry));
            arithmetic.dot(products.chain((i == k).then_some((&one, &minus_one))))
        }))
    };
    inverse
        .chunks_exact(equations.len())
        .enumerate()
        .map(row_sum)
        .collect()
}

impl<'a> Linearization<'a> {
    /// With Newton's step known to `SHARP` bits, or else to this many binary places. `None` unless J is proved invertible.
    pub fn new(system: &'a System, point: &'a Point, places: i64) -> Option<Self> {
        let least = u32::try_from(places.max(point.bits().into()) + 2 * SHARP)
            .ok()
            .filter(|&bits| bits < 1 << 25)?;
        let short = (point.bits() > DEAR_BITS).then_some(SHORT_BITS);
        for precision in short
            .into_iter()
            .chain((0..=DOUBLINGS).map(|doublings| least << doublings))
        {
            let evaluation =
                system.evaluate(&system.equations, (point, Magnitude::ZERO), precision);
            if evaluation.overflows() {
                break;
            }
            let is_known = |found: &Self| {
                found.noise <= found.length().shifted(-SHARP)
                    || precision >= least && found.noise <= Magnitude::new(1.0, -places)
            };
            if let Some(found) = Self::of(system, point, evaluation).filter(is_known) {
                return Some(found);
            }
        }
        None
    }

    fn of(system: &'a System, point: &'a Point, evaluation: Evaluation<'a>) -> Option<Self> {
        let (equations, n) = (&system.equations, system.dimension());
        let precision = evaluation.arithmetic.0;
        let (arithmetic, mut rows) = (
            evaluation.arithmetic,
            vec![vec![Wide::zero(precision); 2 * n]; n],
        );
        for (j, gradient) in evaluation.gradients(equations).into_iter().enumerate() {
            rows[j][n + j].re += 1;
            for (k, entry) in gradient {
                rows[j][k] = entry?.mid;
            }
        }
        let inverse = elimination::solve(rows, &mut Float::new(precision))?;
        let inverse = Vec::from_iter(inverse.iter().map(|entry| arithmetic.exact(entry)));
        let delta: Magnitude = defects(&evaluation, equations, &inverse)?.into_iter().sum();
        let values = Vec::from_iter(equations.iter().map(|f| evaluation.value(f)));
        let step: Vec<_> = inverse
            .chunks_exact(n)
            .map(|row| arithmetic.dot(row.iter().zip(&values)))
            .collect::<Option<_>>()?;
        (delta.shifted(SHARP) <= Magnitude::ONE).then_some(Self {
            system,
            point,
            evaluation,
            inverse,
            noise: step.iter().map(|entry| entry.radius).sum(),
            step: step
                .iter()
                .map(|entry| entry.mid.to_exact())
                .collect::<Option<_>>()?,
        })
    }

    fn length(&self) -> Magnitude {
        Magnitude::rational_upper(&self.step.iter().map(Gaussian::norm_squared).sum()).sqrt_upper()
    }

    /// At least |Y F|.
    pub fn step_upper(&self) -> Magnitude {
        self.length().plus(self.noise)
    }

    /// Delta and a sharp step's noise together change the square by a share below 2^(4 - SHARP).
    pub fn beta_squared(&self) -> Interval {
        let square: Rational = self.step.iter().map(Gaussian::norm_squared).sum();
        if self.noise <= self.length().shifted(-SHARP) {
            return Interval::around(&square, &(square.clone() >> (SHARP - 4) as u32));
        }
        let upper = self.step_upper().times(growth()).to_rational().square();
        Interval {
            lower: Rational::new(),
            upper,
        }
    }

    /// At least the greatest row sum of |I - Y J(y)|, for all y whose coordinates are each within `radius` of the point's.
    pub fn theta(&self, radius: Magnitude) -> Option<Magnitude> {
        let equations = &self.system.equations;
        let around = self.system.evaluate(
            equations,
            (self.point, radius),
            self.evaluation.arithmetic.0,
        );
        // A function can have no value where its derivative has a factor 0.
        equations
            .iter()
            .try_for_each(|f| around.value(f).map(drop))?;
        defects(&around, equations, &self.inverse)?
            .into_iter()
            .reduce(Magnitude::max)
    }

    /// At least the squared norm of each column of J^-1.
    fn columns(&self) -> Option<Vec<Magnitude>> {
        let n = self.step.len();
        let square = |entry| {
            Some(
                self.evaluation
                    .arithmetic
                    .modulus_upper(entry)?
                    .times(growth())
                    .pow_upper(2),
            )
        };
        (0..n)
            .map(|j| self.inverse[j..].iter().step_by(n).map(square).sum())
            .collect()
    }

    /// The K of `curvature` for this radius, if F is proved analytic on that ball.
    fn curvature(&self, columns: &[Magnitude], rho: Magnitude) -> Option<Magnitude> {
        let jets = self
            .evaluation
            .jets(&self.system.equations, rho)
            .into_iter()
            .zip(columns);
        let sum: Magnitude = jets
            .map(|(jet, &column)| Some(jet?.bend.pow_upper(2).times(column)))
            .sum::<Option<_>>()?;
        Some(
            sum.times(Magnitude::new(columns.len() as f64, 0))
                .sqrt_upper(),
        )
    }

    /// At least gamma: max(K, 1 / rho), for this rho or else for the best power of two.
    pub fn gamma(&self, rho: Option<Magnitude>) -> Option<Magnitude> {
        let columns = self.columns()?;
        let bound = |rho: Magnitude| {
            Some(
                self.curvature(&columns, rho)?
                    .max(Magnitude::ONE.div_upper(rho)),
            )
        };
        if let Some(rho) = rho {
            return bound(rho);
        }
        let at = |exponent: i64| bound(Magnitude::new(1.0, exponent));
        let is_small = |exponent: i64| {
            at(exponent).is_some_and(|gamma| gamma.shifted(exponent) < Magnitude::new(1.01, 0))
        };
        let least = self.curvature(&columns, Magnitude::ZERO)?;
        // As for the norm, gamma is not put far below 1 / |x|.
        let widest = self.point.norm_upper().plus(Magnitude::ONE).bits_upper();
        let start = if least.is_zero() {
            widest
        } else {
            widest.min(1 - least.bits_upper())
        };
        let mut small = (0..24)
            .map(|doublings| start + 1 - (1 << doublings))
            .find(|&exponent| is_small(exponent))?;
        let mut large = start + 1;
        while large - small > 1 {
            let middle = small.midpoint(large);
            *(if is_small(middle) {
                &mut small
            } else {
                &mut large
            }) = middle;
        }
        let (first, second) = (at(small)?, at(large));
        Some(second.filter(|&second| second < first).unwrap_or(first))
    }

    /// The bound of Hauenstein and Levandovskyy, which alphaCertified uses.
    ///
    /// Scale the polynomials as Shub and Smale do. The k-th derivative of g(b x) over k! is at most |b|^k M / k!, with M the
    /// greater of |g| and |g'|, and the (k - 1)-th root of that is at most max(|b|, |b|^2 M / 2).
    fn gamma_of_exponential(&self, exponential: &Exponential) -> Option<Rational> {
        let Exponential {
            polynomials,
            functions,
        } = exponential;
        let (arithmetic, x, n) = (
            self.evaluation.arithmetic,
            self.point.to_exact(),
            self.point.norm_squared() + 1u32,
        );
        let norm: Rational = polynomials.iter().map(|f| &f.norm_squared).sum();
        let weights = polynomials
            .iter()
            .map(|f| n.clone().pow(f.degree.saturating_sub(1)) * f.degree * &norm);
        let weights = Vec::from_iter(weights.chain(std::iter::repeat(1.into())).take(x.len()));
        let weighted = |(entry, weight): (&Disc, &Rational)| {
            Some(entry.as_ref()?.mid.to_exact()?.norm_squared() * weight)
        };
        let square: Rational = self
            .inverse
            .iter()
            .zip(weights.iter().cycle())
            .map(weighted)
            .sum::<Option<_>>()?;
        let mu = root_upper(&((square.clone() >> (SHARP - 4) as u32) + square))?.max(1.into());
        let degree = u64::from(polynomials.iter().map(|f| f.degree).max().unwrap_or(0));
        let mut sum = root_upper(&(degree.pow(3) / (n * 4u32)))?;
        for (function, b, variable) in functions {
            let size = |disc: Disc| {
                disc.and_then(|disc| {
                    Some(
                        root_upper(&disc.mid.to_exact()?.norm_squared())?
                            + disc.radius.to_rational(),
                    )
                })
            };
            let [value, derivative] = arithmetic
                .apply(*function, &arithmetic.constant(&(b * &x[*variable])))
                .map(size);
            sum += root_upper(&b.norm_squared())?
                .max(value?.max(derivative?) * b.norm_squared() / 2u32);
        }
        Some(mu * sum)
    }

    pub fn constants(&self, rho: Option<Magnitude>) -> Option<Constants> {
        let gamma = match &self.system.functions.exponential {
            Some(exponential) => self.gamma_of_exponential(exponential)?,
            None => self.gamma(rho)?.to_rational(),
        };
        Some(Constants {
            beta_squared: self.beta_squared().upper.into(),
            gamma_squared: gamma.square().into(),
        })
    }
}

/// At least 1 + 2 delta.
fn growth() -> Magnitude {
    Magnitude::new(1.0 + f64::EPSILON, 0)
}

/// The most bits to which the functions are enclosed at a point of this length.
pub fn most_precision(bits: i64) -> i64 {
    (bits + 3 * SHARP) << DOUBLINGS
}

/// The places to which a step is worth knowing at this point.
pub fn usual_places(point: &Point) -> i64 {
    i64::from(point.bits()) + SHARP
}

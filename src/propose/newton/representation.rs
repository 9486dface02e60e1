//! Guessing the rational univariate representation of a set of roots from many of their digits.
//!
//! With t_j a linear form at root j, q is the product of all t - t_j, and v_k the sum of x_jk q / (t - t_j). Their coefficients
//! are in Q(i) if the set has all conjugates of each root.

use rug::{Float, Integer, Rational};

use crate::trusted::number::{Gaussian, Interval, Magnitude, Point, Wide};
use crate::trusted::proof::features::vanishing::Representation;

/// A fraction is believed if it is this many bits nearer than one of its length is by chance.
const SURPRISE: u32 = 32;

/// A linear form with small whole coefficients.
pub struct Form(Vec<i32>);

impl Form {
    pub fn at(&self, point: &Point) -> Gaussian {
        let mut sum = Gaussian::default();
        for (z, &coefficient) in point.to_exact().iter().zip(&self.0) {
            sum += &z.scaled(&coefficient.into());
        }
        sum
    }

    /// One that tells the points apart, with its values. Small coefficients keep the representation short.
    fn separating(points: &[&Point], places: i64, precision: u32) -> Option<(Self, Vec<Wide>)> {
        let (n, mut random) = (points[0].dimension(), fastrand::Rng::with_seed(0));
        (0..24).find_map(|attempt: u32| {
            let most = 1 << attempt;
            let form = Self(
                (0..n)
                    .map(|k| {
                        if attempt == 0 {
                            i32::from(k == 0)
                        } else {
                            random.i32(-most..=most)
                        }
                    })
                    .collect(),
            );
            let values = Vec::from_iter(
                points
                    .iter()
                    .map(|point| Wide::from_exact(&form.at(point), precision)),
            );
            let differ = |a: &Float, b: &Float| {
                Float::with_val(8, a - b)
                    .get_exp()
                    .is_some_and(|exponent| i64::from(exponent) > -places / 2)
            };
            let is_apart = |at: usize| {
                values[..at]
                    .iter()
                    .all(|t| differ(&t.re, &values[at].re) || differ(&t.im, &values[at].im))
            };
            (0..values.len()).all(is_apart).then_some((form, values))
        })
    }
}

/// Multiplies `denominator` until it clears that of the fraction which `value` seems to be, within `error`.
fn clear(value: Rational, error: Magnitude, denominator: &mut Integer) -> Option<()> {
    let error = error.to_rational() * &*denominator;
    let is_surprising =
        |length: &Integer| (error.clone() << SURPRISE) * length.clone().square() < 1;
    is_surprising(&Integer::from(1)).then_some(())?;
    let rest = (value * &*denominator).rem_round();
    let (_, factor) = Interval::around(&rest, &error)
        .simplest()
        .into_numer_denom();
    is_surprising(&factor).then(|| *denominator *= factor)
}

/// Multiplies by t + `constant`, and adds `factor` times `other`.
fn extended(
    own: &[Wide],
    constant: &Wide,
    (factor, other): (&Wide, &[Wide]),
    scratch: &mut Float,
) -> Vec<Wide> {
    let mut result = vec![Wide::zero(scratch.prec())];
    result.extend_from_slice(own);
    for (at, sum) in result.iter_mut().enumerate() {
        for (list, factor) in [(own, constant), (other, factor)] {
            list.get(at)
                .inspect(|c| sum.add_product(c, factor, scratch));
        }
    }
    result
}

/// For points that are right to this many binary places; with the form that gives t.
pub fn guess(points: &[&Point], places: i64) -> Option<(Representation, Form)> {
    let (n, mut denominator) = (points[0].dimension(), Integer::from(1));
    let error = Magnitude::new((points.len() * n) as f64, 4 - places);
    // The sums of the coordinates are coefficients too, and show cheaply that most attempts fail.
    for axis in 0..2 * n {
        clear(
            points
                .iter()
                .map(|point| point.parts()[axis].to_rational())
                .sum(),
            error,
            &mut denominator,
        )?;
    }
    let size = points
        .iter()
        .map(|point| point.norm_upper())
        .fold(Magnitude::ONE, Magnitude::max);
    let precision = u32::try_from(places + size.bits_upper() + 64).ok()?;
    let (form, values) = Form::separating(points, places, precision)?;
    let weight = Magnitude::new(
        form.0.iter().map(|c| f64::from(c.abs())).sum::<f64>() * points.len() as f64 + 1.0,
        0,
    );
    let growth = values
        .iter()
        .map(|t| t.modulus_upper().add_upper(Magnitude::ONE));
    let error = growth
        .chain([size, weight])
        .fold(error, Magnitude::mul_upper);
    (error < Magnitude::ONE).then_some(())?;

    let (mut q, mut v) = (
        vec![Wide::from_exact(&Gaussian::one(), precision)],
        vec![Vec::new(); n],
    );
    let scratch = &mut Float::new(precision);
    for (point, t) in points.iter().zip(values) {
        let constant = Wide {
            re: -t.re,
            im: -t.im,
        };
        for (v, x) in v.iter_mut().zip(point.to_exact()) {
            *v = extended(
                v,
                &constant,
                (&Wide::from_exact(&x, precision), &q),
                scratch,
            );
        }
        q = extended(&q, &constant, (&constant, &[]), scratch);
    }
    let exact = |list: &Vec<Wide>| list.iter().map(Wide::to_exact).collect::<Option<Vec<_>>>();
    let all: Vec<_> = [&q]
        .into_iter()
        .chain(&v)
        .map(exact)
        .collect::<Option<_>>()?;
    for Gaussian { re, im } in all.iter().flat_map(|list| list.iter().rev()) {
        [re, im]
            .into_iter()
            .try_for_each(|part| clear(part.clone(), error, &mut denominator))?;
    }
    let whole =
        |z: Gaussian| Gaussian::new((z.re * &denominator).round(), (z.im * &denominator).round());
    let mut all = all
        .into_iter()
        .map(|list| list.into_iter().map(whole).collect());
    Some((
        Representation {
            polynomial: all.next()?,
            numerators: all.collect(),
        },
        form,
    ))
}

//! Every interval operation against exact rationals.

use num_complex::Complex64;
use rug::Rational;

use super::*;
use crate::trusted::number::Wide;

/// The exact midpoint and radius of a bounded disc.
type View<A> = fn(&<A as Arithmetic>::Disc) -> Option<(Gaussian, Rational)>;

fn random_scalar(rng: &mut fastrand::Rng, exponents: i32) -> Scalar {
    let shift = rng.i32(-exponents..=exponents);
    match rng.u8(0..6) {
        0 => Scalar::ZERO,
        1 => Scalar::Decimal {
            digits: rng.i64(..),
            exponent: shift / 3 - 18,
        },
        2 => (Rational::from((rng.i64(..), rng.u64(1..))) << shift).into(),
        _ => Scalar::Double((rng.f64() - 0.5) * 2f64.powi(shift.clamp(-1060, 1020))),
    }
}

/// A disc, and a point that it must hold: its center or one on its rim.
fn random_disc<A: Arithmetic>(
    arithmetic: &A,
    rng: &mut fastrand::Rng,
    exponents: i32,
    number: fn(Complex64) -> A::Number,
) -> (A::Disc, Gaussian) {
    let (re, im) = (random_scalar(rng, exponents), random_scalar(rng, exponents));
    let center = Gaussian::new(re.to_rational(), im.to_rational());
    match (rng.u8(0..4), &re, &im) {
        (0, Scalar::Double(re), Scalar::Double(im)) => {
            (arithmetic.exact(&number(Complex64::new(*re, *im))), center)
        }
        (0 | 1, ..) => (arithmetic.constant(&center), center),
        _ => {
            let radius = Magnitude::new(
                rng.f64(),
                (rng.i32(-exponents..=exponents) - rng.i32(0..70)).into(),
            );
            let (x, y) = [(5, 0), (-5, 0), (3, 4), (-4, 3), (0, -5)][rng.usize(0..5)];
            let rim = Gaussian::new((x, 5), (y, 5)).scaled(&radius.to_rational());
            (arithmetic.around(&re, &im, radius), &center + &rim)
        }
    }
}

fn check<A: Arithmetic>(arithmetic: A, view: View<A>, number: fn(Complex64) -> A::Number) -> usize {
    let mut rng = fastrand::Rng::with_seed(7);
    let mut unbounded = 0;
    for round in 0..3000 {
        // The wide ranges overflow and underflow doubles.
        let exponents = [0, 3, 60, 540, 1100][round % 5];
        let mut discs: Vec<_> = (0..2 * rng.usize(1..7))
            .map(|_| random_disc(&arithmetic, &mut rng, exponents, number))
            .collect();
        for _ in 0..2 {
            let mut exact = Gaussian::default();
            discs
                .chunks(2)
                .for_each(|pair| exact += &(&pair[0].1 * &pair[1].1));
            // Terms that cancel leave only their rounding errors.
            if round % 3 == 0 {
                let minus = arithmetic.constant(&Gaussian::real(-1));
                let pairs = || discs.chunks(2).map(|pair| (&pair[0].0, &pair[1].0));
                let sum = arithmetic.dot(pairs());
                assert!(
                    !arithmetic.avoids_zero(&arithmetic.dot(pairs().chain([(&sum, &minus)])), 1.0)
                );
            }
            discs[0] = (
                arithmetic.dot(discs.chunks(2).map(|pair| (&pair[0].0, &pair[1].0))),
                exact,
            );
            for (disc, point) in &discs {
                let Some(bound) =
                    arithmetic.sum_of_moduli_upper([disc.clone(), disc.clone()].into_iter())
                else {
                    assert!(exponents > 60);
                    unbounded += 1;
                    continue;
                };
                let (mid, radius) = view(disc).unwrap();
                assert!(
                    (point - &mid).norm_squared() <= radius.clone().square(),
                    "round {round}"
                );
                if let Some(modulus) = arithmetic.modulus_upper(disc).and_then(Bound::magnitude) {
                    assert!(point.norm_squared() <= modulus.to_rational().square());
                }
                assert!(!arithmetic.avoids_zero(disc, 1.0) || mid.norm_squared() > radius.square());
                assert!(
                    point.norm_squared() * 4u32 <= bound.to_rational().square(),
                    "round {round}"
                );
            }
        }
    }
    unbounded
}

#[test]
fn doubles_enclose_exact_results_through_overflow_and_underflow() {
    let view: View<Doubles> = |disc| {
        let mid = Gaussian::new(
            Rational::from_f64(disc.mid.re)?,
            Rational::from_f64(disc.mid.im)?,
        );
        Some((mid, Rational::from_f64(disc.radius)?))
    };
    assert!(check(Doubles, view, |z| z) > 100);
}

#[test]
fn a_sum_of_squares_is_bounded_through_overflow_and_underflow() {
    let (mut rng, mut bounded) = (fastrand::Rng::with_seed(8), 0);
    for round in 0..2000 {
        let exponents = [0, 60, 540, 1100][round % 4];
        let discs = Vec::from_iter(
            (0..rng.usize(1..5)).map(|_| random_disc(&Doubles, &mut rng, exponents, |z| z)),
        );
        if let Some(bound) = Doubles.sum_of_squares_upper(discs.iter().map(|disc| &disc.0)) {
            let exact: Rational = discs.iter().map(|disc| disc.1.norm_squared()).sum();
            assert!(exact <= bound.to_rational(), "round {round}");
            bounded += 1;
        }
    }
    assert!((1200..2000).contains(&bounded), "{bounded}");
}

#[test]
fn multiprecision_encloses_exact_results() {
    let view: View<Multiprecision> = |disc| {
        let disc = disc.as_ref()?;
        Some((
            Gaussian::new(disc.mid.re.to_rational()?, disc.mid.im.to_rational()?),
            disc.radius.to_rational(),
        ))
    };
    let number = |z| Wide::from_double(&z);
    assert_eq!(check(Multiprecision(64), view, number), 0);
}

#[test]
fn twofolds_enclose_exact_results_through_overflow_and_underflow() {
    let view: View<Twofolds> = |disc| {
        let exact = |z: Complex64| {
            Some(Gaussian::new(
                Rational::from_f64(z.re)?,
                Rational::from_f64(z.im)?,
            ))
        };
        Some((
            &exact(disc.mid.high)? + &exact(disc.mid.low)?,
            Rational::from_f64(disc.radius)?,
        ))
    };
    assert!(check(Twofolds, view, Into::into) > 100);
    let third = Twofolds.constant(&Gaussian::new((1, 3), (-1, 7)));
    assert!(Twofolds.dot([(&third, &third); 20].into_iter()).radius < 1e-29);
}

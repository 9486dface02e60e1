//! Random systems and points for the tests of the constants.

mod gamma;
mod kernels;

use rug::Rational;

use crate::input::parse_system;
use crate::trusted::number::{Point, Scalar};
use crate::trusted::system::{Definition, Expanding, Located, System};

fn random_expression(rng: &mut fastrand::Rng, n: usize, depth: u32, complex: bool) -> String {
    if depth == 0 {
        let unit = if complex && rng.bool() { "*I" } else { "" };
        let scale = ["", "", "", "*1e-25", "*1e30"][rng.usize(0..5)];
        return format!(
            "({}/{}{unit}{scale})*x{}",
            rng.i32(-99..99),
            rng.u32(1..9),
            rng.usize(0..n)
        );
    }
    let (kind, exponent) = (rng.u8(0..5), rng.u8(0..4));
    let mut part = || random_expression(rng, n, depth - 1, complex);
    match kind {
        0 => format!("({})*({})", part(), part()),
        1 => format!("({} - 1/3)^{exponent}", part()),
        _ => format!("{} + {} + 2", part(), part()),
    }
}

fn system_of(equations: &[String]) -> System {
    let names: Vec<String> = (0..equations.len()).map(|k| format!("x{k}")).collect();
    parse_system(
        &format!(
            "variables {};\n{};",
            names.join(", "),
            equations.join(";\n")
        ),
        "test",
    )
    .unwrap()
}

fn random_point(rng: &mut fastrand::Rng, n: usize) -> Point {
    let (kind, real) = (rng.u8(0..5), rng.bool());
    let part = |axis: usize| match kind {
        _ if real && axis % 2 == 1 || rng.u8(0..8) == 0 => Scalar::ZERO,
        0 => Scalar::Double(f64::from(rng.i8(-2..3))),
        1 => Scalar::Double((rng.f64() - 0.5) * 2f64.powi(rng.i32(-40..70))),
        2 => Scalar::Decimal {
            digits: rng.i64(..),
            exponent: rng.i32(-25..3),
        },
        3 => (Rational::from(rng.i128(..)) >> rng.u32(100..140)).into(),
        _ => Rational::from((rng.i32(..), rng.u16(1..))).into(),
    };
    Point::new((0..2 * n).map(part).collect())
}

/// The same system, as one that is too large to multiply out would be held.
fn written(system: &System) -> System {
    let located = |term: &_| Located {
        term: Clone::clone(term),
        place: "test".into(),
    };
    System::new(Definition {
        variables: system.variables.clone(),
        graph: system.graph.clone(),
        equations: system.equations.iter().map(located).collect(),
        divisors: system.divisors.iter().map(located).collect(),
        expanding: Expanding::Never,
        ..Definition::default()
    })
    .unwrap()
}

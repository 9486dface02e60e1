//! The kernels against each other.

use rug::{Integer, Rational};

use super::{random_expression, random_point, system_of, written};
use crate::trusted::constants::tuned::group_primes;
use crate::trusted::constants::*;
use crate::trusted::number::Gaussian;

fn exactly(constants: Option<Constants>) -> Option<(Rational, Rational)> {
    constants.map(|c| (c.beta_squared.to_rational(), c.gamma_squared.to_rational()))
}

/// Checks every kernel at a point, with both bounds on gamma. Returns whether the Jacobian is regular
/// there, and whether the primes decided without the fraction-free fallback.
fn agree(system: &System, point: &Point) -> (bool, bool) {
    let expected = same_constants(system, point, Gamma::Norm);
    let other = same_constants(system, point, Gamma::Expression);
    assert_eq!(
        expected.as_ref().map(|c| &c.0),
        other.as_ref().map(|c| &c.0)
    );

    let weights = Weights::OfDegrees;
    let by_primes = !system.degrees.contains(&0)
        && InstructionSet::available().all(|set| {
            Modular::new(system, false, set)
                .norms(point, weights)
                .is_some()
        });
    if expected.is_some() {
        let exact = ExactSystem::new(system);
        let [a, b] = [bareiss::norms, textbook::norms].map(|norms| norms(&exact, point, weights));
        let values = |n: Norms| (n.beta_squared.to_rational(), n.columns.to_rational());
        assert_eq!(a.map(values), b.map(values));
    }
    (expected.is_some(), by_primes)
}

fn same_constants(system: &System, point: &Point, gamma: Gamma) -> Option<(Rational, Rational)> {
    let by = |kernel| exactly(Calculator::new(system, kernel, gamma).constants(point));
    let expected = by(Kernel::Textbook);
    for set in InstructionSet::available() {
        assert_eq!(by(Kernel::Tuned(set)), expected, "{set:?} at {point:?}");
    }
    expected
}

#[test]
fn kernels_agree_on_systems_that_are_never_multiplied_out() {
    let (mut rng, mut regular) = (fastrand::Rng::with_seed(6), 0);
    for _ in 0..150 {
        let (n, complex) = (rng.usize(1..5), rng.bool());
        let equations: Vec<String> = (0..n)
            .map(|_| random_expression(&mut rng, n, 3, complex))
            .collect();
        let (system, point) = (system_of(&equations), random_point(&mut rng, n));
        let found = same_constants(&written(&system), &point, Gamma::Expression);
        let expanded = Calculator::new(&system, Kernel::default(), Gamma::Norm).constants(&point);
        regular += usize::from(found.is_some());
        assert_eq!(found.map(|c| c.0), exactly(expanded).map(|c| c.0));
    }
    assert!(regular > 75, "{regular}");
}

#[test]
fn kernels_agree_on_random_systems() {
    let mut rng = fastrand::Rng::with_seed(4);
    let (mut regular, mut singular) = (0, 0);
    for _ in 0..250 {
        let (n, complex) = (rng.usize(1..6), rng.bool());
        let equations: Vec<String> = (0..n)
            .map(|_| random_expression(&mut rng, n, 2, complex))
            .collect();
        let (is_regular, by_primes) = agree(&system_of(&equations), &random_point(&mut rng, n));
        assert_eq!(is_regular, by_primes);
        *(if is_regular {
            &mut regular
        } else {
            &mut singular
        }) += 1;
    }
    assert!(
        regular > 100 && singular > 10,
        "{regular} regular, {singular} singular"
    );
}

/// A point is followed by its conjugate, and by points that differ from that in one sign, in the denominator or in the radius.
#[test]
fn pairing_conjugates_changes_no_constant() {
    let mut rng = fastrand::Rng::with_seed(7);
    for round in 0..60 {
        let n = rng.usize(1..4);
        let equations =
            Vec::from_iter((0..n).map(|_| random_expression(&mut rng, n, 2, round % 3 == 0)));
        let (system, x) = (system_of(&equations), random_point(&mut rng, n).to_exact());
        let conjugate = Vec::from_iter(x.iter().map(Gaussian::conjugate));
        let halved = Vec::from_iter(conjugate.iter().map(|z| z * &Gaussian::real((1, 2))));
        let partly = [&x[..1], &conjugate[1..]].concat();
        let negated = Vec::from_iter(x.iter().map(|z| -z.clone()));
        let points = [
            x.clone(),
            halved,
            partly,
            negated,
            conjugate.clone(),
            x,
            conjugate,
        ]
        .map(Point::from_exact);
        for gamma in [Gamma::Norm, Gamma::Expression] {
            let mut plain = Calculator::new(&system, Kernel::default(), gamma);
            let mut paired = plain.clone();
            paired.pair_conjugates();
            for (point, places) in points.iter().zip([40, 40, 40, 40, 2, 40, 40]) {
                let radius = Magnitude::new(1.0, -places);
                let [a, b] = [&mut plain, &mut paired].map(|calculator| {
                    [
                        calculator.constants(point),
                        calculator.constants_for(point, radius, false),
                    ]
                    .map(exactly)
                });
                assert_eq!(a, b, "{equations:?} at {point:?}");
            }
        }
    }
}

#[test]
fn kernels_agree_when_sums_are_longer_than_one_reduction() {
    let mut rng = fastrand::Rng::with_seed(5);
    let n = 35;
    let row = |j| {
        (0..n)
            .map(|k| format!("({})*x{k} + ", rng.i8(-3..4)))
            .collect::<String>()
            + &format!("x{j}^2")
    };
    let system = system_of(&(0..n).map(row).collect::<Vec<_>>());
    let point = Point::from_exact((0..n).map(|k| Gaussian::new(k % 3, k % 2)));
    assert_eq!(agree(&system, &point), (true, true));
}

#[test]
fn kernels_agree_on_inputs_built_from_their_own_primes() {
    let at = |x: Rational, y: i32| Point::from_exact([Gaussian::real(x), Gaussian::new(y, y)]);
    let check = |f: String, g: String, point: Point| agree(&system_of(&[f, g]), &point);
    for p in group_primes(0).moduli {
        // An entry that vanishes modulo p, and then a whole column, which makes a pivot vanish.
        assert_eq!(
            check(
                format!("{p}*x0 + x1^2"),
                "x0 + 3*x1".into(),
                at(1.into(), 1)
            ),
            (true, true)
        );
        assert_eq!(
            check(
                format!("{p}*x0 + x1^2"),
                format!("{p}*x0 + 3*x1"),
                at(1.into(), 1)
            ),
            (true, false)
        );
        // A determinant that vanishes modulo p and not over the integers.
        assert_eq!(
            check(
                "x0 + x1".into(),
                format!("x0 + {}*x1 - 1", p + 1),
                at(1.into(), 0)
            ),
            (true, false)
        );
        // The prime as a denominator, of a coefficient and of the point.
        assert_eq!(
            check(format!("x0^2 - 1/{p}"), "x1 - 2".into(), at(1.into(), 1)),
            (true, false)
        );
        assert_eq!(
            check("x0^2 - 2".into(), "x1 - 2".into(), at((1, p).into(), 1)),
            (true, false)
        );
        // A determinant that vanishes modulo p where its conjugate does not.
        let i = (2u32..).map(|b| {
            Integer::from(b)
                .pow_mod(&(p / 4).into(), &p.into())
                .unwrap()
        });
        let i = i.into_iter().find(|i| *i != 1 && *i != p - 1).unwrap();
        assert_eq!(
            check(
                format!("({i} + I)*x0 - 1"),
                "x1 - 2".into(),
                at(1.into(), 1)
            ),
            (true, false)
        );
        // A point whose N vanishes modulo p, which the kernel never divides by.
        assert_eq!(
            check("x0^2 - 2".into(), "x1 - 2".into(), at(i.into(), 0)),
            (true, true)
        );
    }
    let all: Integer = group_primes(0)
        .moduli
        .into_iter()
        .map(Integer::from)
        .product();
    assert_eq!(
        check(format!("{all}*x0 - 1"), "x1^2 - 2".into(), at(1.into(), 1)),
        (true, false)
    );
}

#[test]
fn kernels_agree_where_the_bound_is_nearly_reached() {
    // For x^d at a large real x, every inequality behind the bound is close to an equality.
    // The last are beyond doubles.
    for bits in (1..400u32).chain(1000..1040) {
        let point = Point::from_exact([Gaussian::real(Integer::from(3) << bits)]);
        assert_eq!(
            agree(&system_of(&[format!("x0^{}", 1 + bits % 3)]), &point),
            (true, true)
        );
    }
}

#[test]
fn kernels_agree_on_entries_too_long_for_the_primes() {
    let point = Point::from_exact([Gaussian::new((Integer::from(1) << 40_000u32) + 1u32, 1)]);
    assert_eq!(
        agree(&system_of(&["x0^3 - 2".into()]), &point),
        (true, false)
    );
}

#[test]
fn constants_match_a_hand_computation() {
    // For x^2 - 2 at 3/2: beta = 1/12, N = 13/4, |F|^2 = 5, mu^2 = 5 * 2 * N / 9, gamma^2 = 8 mu^2 / (4 N).
    let system = system_of(&["x0^2 - 2".into()]);
    let constants = Calculator::new(&system, Kernel::Textbook, Gamma::Norm)
        .constants(&Point::from_exact([Gaussian::real((3, 2))]));
    assert_eq!(exactly(constants), Some(((1, 144).into(), (20, 9).into())));
}

//! Seeded systems with extra equations or singular roots, whose answers are known by construction.

use crate::checkers::{has, proved};
use crate::support::Sandbox;

/// A shear and a shift of the coordinates x and y, and the point that they take to the origin.
fn coordinates(random: &mut fastrand::Rng) -> (String, [f64; 2]) {
    let [a, b, c, d] = [(); 4].map(|()| random.i32(-9..=9));
    let (p, q) = (random.i32(1..30), random.i32(1..30));
    let text = format!(
        "variables x, y; let v = y - ({a})/{p} + ({c})*(x - ({b})/{q}); let u = x - ({b})/{q} + ({d})*v;"
    );
    (
        text,
        [f64::from(b) / f64::from(q), f64::from(a) / f64::from(p)],
    )
}

/// The roots of f and g have u^2 = p or u^3 = q. A third equation holds at all of them, but for a multiple of a tiny
/// number that vanishes at the first kind, at the second, at both or at neither.
#[test]
fn no_perturbed_equation_is_taken_for_true() {
    for seed in 0..24 {
        let random = &mut fastrand::Rng::with_seed(seed);
        let (p, q) = (
            [2, 3, -5, 7][random.usize(..4)],
            [2, 3, 5][random.usize(..3)],
        );
        let (first, second) = (format!("(u^2 - ({p}))"), format!("(u^3 - {q})"));
        let real = if p > 0 { 2 } else { 0 };
        let (factor, distinct, real) = [
            ("0", 5, real + 1),
            (&*first, 2, real),
            (&*second, 3, 1),
            ("1", 0, 0),
        ][seed as usize % 4];
        let size = [200, 200, 60, 17][random.usize(..4)];
        let system = format!(
            "{} let f = {first}*{second}; let g = v - {}*u - 1; f; g; {}*f + (u - 1)*g + 1e-{size}*{factor};",
            coordinates(random).0,
            random.i32(1..5),
            random.i32(1..9)
        );
        let method = ["alpha", "krawczyk"][seed as usize / 4 % 2];
        let (sandbox, options) = (
            Sandbox::with(&system, ""),
            format!("--solve --overdetermined --method {method} --leaf-size 4"),
        );
        // The second checker is slow on long points.
        let summary = match seed < 4 {
            true => proved(&sandbox, &options),
            false => sandbox
                .run(&format!(
                    "certify system.txt {options} --certificate proof --json"
                ))
                .json(),
        };
        let expected = format!("distinct={distinct},real={real}");
        has(&summary, &expected);
        has(
            &sandbox.run("verify proof --json").exits(0).json(),
            &expected,
        );
        assert!(
            summary["reasons"].get("solution_undecided").is_none(),
            "{system}"
        );
    }
}

/// The origin of u and v is a root of multiplicity a b, a cluster of simple roots, or a point of a curve. A cluster of
/// two more roots, or a curve, may pass close by.
#[test]
fn multiplicities_are_not_confused_with_clusters_or_curves() {
    for seed in 0..36 {
        let random = &mut fastrand::Rng::with_seed(seed);
        let ((setting, [x, y]), a, b) = (coordinates(random), random.u32(2..5), random.u32(1..4));
        let (f, g) = (
            format!("(u^{a} + v^{})", a * b + 1),
            format!("(v^{b} + {}*u^{a})", random.i32(-3..4)),
        );
        let tiny = [30, 60, 200][random.usize(..3)];
        let (equations, multiplicity) = match seed % 6 {
            0 => (format!("{f}; {g};"), a * b),
            1 => (format!("{f}*((u - 1e-4)^2 - 2e-{tiny}); {g};"), a * b),
            2 => (format!("let c = u + v - 1e-{tiny}; {f}*c; {g}*c;"), a * b),
            3 => (format!("{f} - 2e-{tiny}; {g} - 3e-{tiny};"), 0),
            4 => (format!("{f}*(u - v^2); {g}*(u - v^2);"), 0),
            _ => (format!("{f}*{g}; {g}*(u + 1);"), 0),
        };
        let sandbox = Sandbox::with(
            &format!("{setting} {equations}"),
            &format!("x, y\n{x:e}, {y:e}\n"),
        );
        let summary = proved(&sandbox, "points.txt --singular --details details");
        let line = &sandbox.details("details")[0];
        match seed % 6 {
            // The candidate's own rounding may put it nearer to the curve than to the root.
            2 if summary["distinct"] == 0 => {}
            0..=2 => assert_eq!(line["multiplicity"], multiplicity, "{setting} {equations}"),
            3 => has(&summary, "singular=0"),
            _ => has(&summary, "distinct=0"),
        }
    }
}

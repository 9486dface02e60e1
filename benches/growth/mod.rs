//! How the cost grows with each thing that an input can have more of.

use crate::support::Bench;

pub fn all(bench: &Bench) {
    of_kernels(bench);
    of_files(bench);
    of_degrees(bench);
    of_refusals(bench);
}

/// Equation j is (a_j . x)^degree = 2 + i, with a dense matrix a.
fn of_kernels(bench: &Bench) {
    println!("  variables  degree  alpha (us)  Krawczyk (us)");
    for (n, degree) in [
        (2, 2),
        (5, 2),
        (10, 2),
        (20, 2),
        (35, 2),
        (50, 2),
        (3, 2),
        (3, 8),
        (3, 32),
        (3, 64),
    ] {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut equation = |j: usize| {
            // Each row adds up to 1, so all coordinates of the root are equal.
            let row: Vec<i32> = (0..n)
                .map(|k| rng.i32(1..20) + if k == j { 10 * n as i32 } else { 0 })
                .collect();
            let terms: Vec<String> = row
                .iter()
                .enumerate()
                .map(|(k, a)| format!("{a}*x{k}"))
                .collect();
            format!(
                "(({})/{})^{degree} = 2 + I;\n",
                terms.join(" + "),
                row.iter().sum::<i32>()
            )
        };
        let names: Vec<String> = (0..n).map(|k| format!("x{k}")).collect();
        let system = format!(
            "variables {};\n{}",
            names.join(", "),
            (0..n).map(&mut equation).collect::<String>()
        );
        let (root, count) = (
            alphaleaf::Complex64::new(2.0, 1.0).powf(1.0 / f64::from(degree)),
            (8_000_000 / (n * n * degree as usize)).min(100_000) / 2,
        );
        std::fs::write(bench.path("system"), system).unwrap();
        std::fs::write(
            bench.path("points"),
            format!(
                "{count}\n{}",
                format!("\n{}", format!("{} {}\n", root.re, root.im).repeat(n)).repeat(count)
            ),
        )
        .unwrap();
        let run = |method: &str| format!("certify system points --threads 1 --method {method}");
        let runs = bench.race(2, [run("alpha"), run("krawczyk")]);
        assert!(runs.iter().all(|run| run.result["certified"] == count));
        println!(
            "  {n:>9}{degree:>8}{:>12.1}{:>15.1}",
            runs[0].microseconds_each(),
            runs[1].microseconds_each()
        );
    }
}

fn joined(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(line).collect()
}

fn counts(lines: usize) -> String {
    let count = |k| format!("count c{k}: x + {}*y^2 > {k}/{lines};\n", k % 7);
    format!(
        "variables x, y; x^4 + y = 1; y^4 - x = 2;\n{}",
        joined(lines, count)
    )
}

/// Each takes the exact step.
fn equalities(lines: usize) -> String {
    let count = |k| format!("count c{k}: {}*x^2 >= {};\n", k + 1, 3 * k + 3);
    format!("variables x; x^2 = 3;\n{}", joined(lines, count))
}

fn parameters(lines: usize) -> String {
    let values = joined(lines, |k| format!("parameters p{k} = {}/{lines};\n", k % 5));
    let sum = joined(lines, |k| format!(" - p{k}"));
    format!("variables x;\n{values}x^2{sum};")
}

/// The exact coefficients gain 13 bits with each line.
fn chain(lines: usize) -> String {
    let link = |k| format!("let a{} = 0.9993*a{k} + 0.0007*y;\n", k + 1);
    let links = joined(lines, link);
    format!("variables x, y; let a0 = x;\n{links}a{lines}^2 - 2; y^2 - 2.1;")
}

/// It has four paths, and one space of all variables.
fn variables(n: usize) -> String {
    let names = joined(n, |k| format!(", x{k}"));
    let linear = joined(n - 2, |k| {
        format!("x{} = x{}/3 + x{k}/2 + 1; ", k + 2, k + 1)
    });
    format!(
        "variables {}; x0^2 + x1 = 3; x1^2 - x0 = 2; {linear} space L = 1{names}; start L^2; start L^2; {}",
        &names[2..],
        "start L; ".repeat(n - 2)
    )
}

/// The seconds that `certify` takes for a certificate of each size, and then those of `verify`. Each must prove "exactly".
fn prove_and_verify(
    bench: &Bench,
    rounds: usize,
    sizes: [usize; 2],
    arguments: impl Fn(usize) -> String,
) -> [[f64; 2]; 2] {
    let certify = |size| {
        format!(
            "certify {} --certificate proof{size} --threads 1",
            arguments(size)
        )
    };
    let verify = |size| format!("verify proof{size} --threads 1");
    [sizes.map(certify), sizes.map(verify)].map(|commands| {
        bench.race(rounds, commands).map(|run| {
            assert!(run.result["complete"] == true);
            run.seconds
        })
    })
}

/// Ten times the size. A matrix, and exact coefficients that grow, have the square of that.
fn of_files(bench: &Bench) {
    println!("  what            size    certify (s)  ten times  ratio  goal   verify: ratio");
    let product = "--homotopy product --method krawczyk";
    for (what, system, size, options, goal) in [
        ("counts", counts as fn(usize) -> String, 2000, "--solve", 15),
        ("equalities", equalities, 500, "--solve", 15),
        ("parameters", parameters, 5000, "--solve", 15),
        ("chained lets", chain, 1000, "--solve", 100),
        ("variables", variables, 30, product, 100),
    ] {
        let sizes = [size, 10 * size];
        for size in sizes {
            std::fs::write(bench.path(&format!("system{size}")), system(size)).unwrap();
        }
        let arguments = |size| format!("system{size} {options}");
        let [[small, large], [a, b]] = prove_and_verify(bench, 3, sizes, arguments);
        println!(
            "  {what:<14}{size:>6}{small:>15.3}{large:>11.3}{:>7.0}{goal:>6}{:>16.0}",
            large / small,
            b / a
        );
    }
}

/// All roots of a Chebyshev polynomial. There are d, each of a multiple of d bits, and each takes d steps. Exact values are d times as
/// long again, so three times the degree is at least 27 times the work in intervals, and 81 times in exact arithmetic.
fn of_degrees(bench: &Bench) {
    let degrees = [100, 300];
    for degree in degrees {
        let step = |k| format!("let t{} = 2*x*t{} - t{k};\n", k + 2, k + 1);
        let steps = joined(degree - 1, step);
        let system = format!("variables x; let t0 = 1; let t1 = x;\n{steps}t{degree};");
        let angle = std::f64::consts::PI / degree as f64;
        let roots = joined(degree, |k| {
            format!("{}\n", (angle * (k as f64 + 0.5)).cos())
        });
        std::fs::write(bench.path(&format!("system{degree}")), system).unwrap();
        std::fs::write(bench.path(&format!("roots{degree}")), format!("x\n{roots}")).unwrap();
    }
    for (method, goal) in [("alpha", 81), ("krawczyk", 27)] {
        let arguments = |d| format!("system{d} roots{d} --method {method}");
        let [[low, high], [a, b]] = prove_and_verify(bench, 2, degrees, arguments);
        println!(
            "  degree 100 to 300, {method}: {low:.3} s to {high:.3} s, {:.0} times; verify {a:.3} s to {b:.3} s, {:.0} times (goal {goal})",
            high / low,
            b / a
        );
    }
}

/// What is hopeless, against the refusal of an ordinary candidate, which is mostly the start of the command.
fn of_refusals(bench: &Bench) {
    let names = joined(30, |k| format!(", x{k}"));
    let squares = joined(30, |k| format!("x{k}^2; "));
    for (name, text) in [
        ("power", "variables x; x^120 - 3;".into()),
        ("ordinary", "x\n5\n".into()),
        ("huge", "x\n3e99999\n".into()),
        ("tiny", "x\n3e-99999\n".into()),
        ("squares", format!("variables {}; {squares}", &names[2..])),
        ("origin", format!("1\n{}", "0 0\n".repeat(30))),
    ] {
        std::fs::write(bench.path(name), text).unwrap();
    }
    for hopeless in [
        "power huge",
        "power tiny",
        "power huge --method krawczyk",
        "squares origin --singular",
    ] {
        let commands =
            [hopeless, "power ordinary"].map(|rest| format!("certify {rest} --threads 1"));
        let [run, ordinary] = bench.race(5, commands);
        assert_eq!(run.result["not_certified"], 1);
        println!(
            "  refusing {hopeless}: {:.3} s, {:.1} times an ordinary refusal (goal 10)",
            run.seconds,
            run.seconds / ordinary.seconds
        );
    }
}

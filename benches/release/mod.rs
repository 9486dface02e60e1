//! This build against release 0.1.0, on inputs that both can read.

use crate::support::Bench;

/// Builds the release in `target/baseline`, where it stays.
fn build_baseline(bench: &Bench) {
    bench.shell(
        "mkdir -p repository/target/baseline && ln -sfn repository/target/baseline baseline && cd repository &&
        { test -x target/baseline/release/alphaleaf || {
            git archive --prefix source/ ffae884 | tar -xC target/baseline &&
            cargo build --release --locked --manifest-path target/baseline/source/Cargo.toml --target-dir target/baseline; }; }",
    );
}

fn compare(bench: &Bench, name: &str, command: &str, rounds: usize, goal: f64) {
    let [old, new] = bench.race(
        rounds,
        ["0.1.0 ", ""].map(|which| format!("{which}{command} --threads 1")),
    );
    assert!(
        ["distinct", "real", "nonreal"]
            .iter()
            .all(|&key| old.result[key].is_u64() && old.result[key] == new.result[key])
    );
    println!(
        "  {name}: {:.3} s, and {:.3} s for 0.1.0: {:.2} times as fast (goal {goal})",
        new.seconds,
        old.seconds,
        old.seconds / new.seconds
    );
}

/// Writes a system in our format and its counted points as one file of PHCpack's, with its 15 digits.
pub fn write_phcpack(bench: &Bench, system: &str, points: &str, name: &str) {
    let [system, points] =
        [system, points].map(|file| std::fs::read_to_string(bench.path(file)).unwrap());
    let (names, equations) = system
        .split_once("variables ")
        .unwrap()
        .1
        .split_once(";\n")
        .unwrap();
    let (names, points) = (
        Vec::from_iter(names.split(',').map(str::trim)),
        Vec::from_iter(points.trim_end().split("\n\n").skip(1)),
    );
    let mut text = format!(
        "{0}\n{equations}\nTHE SOLUTIONS :\n{1} {0}\n{2}\n",
        names.len(),
        points.len(),
        "=".repeat(75)
    );
    for (number, point) in (1..).zip(points) {
        text += &format!(
            "solution {number} :\nt :  1.00000000000000E+00   0.00000000000000E+00\nm : 1\nthe solution for t :\n"
        );
        for (name, line) in names.iter().zip(point.lines()) {
            let parts = Vec::from_iter(
                line.split_whitespace()
                    .map(|part| part.parse::<f64>().unwrap()),
            );
            text += &format!(" {name} : {:21.14E}  {:21.14E}\n", parts[0], parts[1]);
        }
        text += "== err :  1.000E-15 = rco :  1.000E-02 = res :  1.000E-15 ==\n";
    }
    std::fs::write(bench.path(name), text).unwrap();
}

/// Writes all 34,940 roots of cyclic-10 as `cyclic10`, in PHCpack's format.
pub fn write_cyclic_roots(bench: &Bench) {
    if !bench.path("cyclic10").exists() {
        crate::support::write_cyclic(bench, 10);
        assert_eq!(
            bench
                .run("certify cyclic --homotopy polyhedral --save-roots roots")
                .result["distinct"],
            34_940
        );
        write_phcpack(bench, "cyclic", "roots", "cyclic10");
    }
}

/// The same system, with each name of a `let` replaced by its expression.
fn without_lets(system: &str) -> String {
    let (lets, rest): (Vec<_>, Vec<_>) = system.lines().partition(|line| line.starts_with("let "));
    // Names that start with another one come first.
    lets.iter().rev().fold(rest.join("\n"), |text, line| {
        let (name, value) = line[4..].trim_end_matches(';').split_once(" = ").unwrap();
        text.replace(&format!("/{name}"), &format!("/({value})"))
    })
}

pub fn generated(bench: &Bench) {
    build_baseline(bench);
    write_phcpack(
        bench,
        "data/katsura10.txt",
        "data/katsura10.points",
        "katsura10",
    );
    compare(bench, "katsura-10", "certify katsura10", 40, 1.6);
    write_cyclic_roots(bench);
    compare(bench, "cyclic-10, all roots", "certify cyclic10", 4, 1.5);
    let system = std::fs::read_to_string(bench.path("data/scattering-3-7.txt")).unwrap();
    std::fs::write(bench.path("scattering"), without_lets(&system)).unwrap();
    compare(
        bench,
        "X(3,7) without `let`",
        "certify scattering data/scattering-3-7.points",
        10,
        2.0,
    );
    for (name, degree, count) in [
        ("all 4^10 roots", "4", 1 << 20),
        ("a million of 5^10 roots", "5", 1_000_000),
    ] {
        let grid = format!("python3 data/grid.py {}", [degree; 10].join(","));
        bench.shell(&format!(
            "{grid} system > grid; {grid} npy --first {count} > grid.npy"
        ));
        bench.run("certify grid grid.npy --certificate proof");
        compare(bench, &format!("verify, {name}"), "verify proof", 2, 1.5);
    }
}

pub fn outside(bench: &Bench) {
    build_baseline(bench);
    compare(
        bench,
        "PHCpack's file of katsura-10",
        "certify shared/corpus/phcpack/katsura10",
        40,
        1.6,
    );
    compare(
        bench,
        "PHCpack's 1747 roots of cyclic-10",
        "certify shared/corpus/phcpack/cyclic10",
        20,
        1.5,
    );
    compare(
        bench,
        "Steiner",
        "certify shared/corpus/steiner/system.txt shared/corpus/steiner/3264_real_sols.txt",
        20,
        1.5,
    );
}

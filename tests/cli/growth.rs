//! Inputs that are large in one way. These tests are of outcomes; `cargo bench --bench speed -- growth` has the times.

use crate::checkers::has;
use crate::support::Sandbox;

fn joined(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(line).collect()
}

/// The summary of a run whose certificate `verify` accepts. The second checker would take minutes.
fn verified(sandbox: &Sandbox, arguments: &str) -> serde_json::Value {
    let command = format!("certify system.txt {arguments} --certificate proof --json");
    let summary = sandbox.run(&command).json();
    let again = sandbox.run("verify proof --system system.txt --json");
    assert_eq!(again.exits(0).json()["distinct"], summary["distinct"]);
    summary
}

#[test]
fn a_hopeless_candidate_is_refused_with_no_exact_constants() {
    let system = "variables x, y; x^150 - 2*y; y^3 - x - 1;";
    for (point, options, reason) in [
        ("7e90000, 1", "", "too_far"),
        ("1, -7e90000", "--method krawczyk", "too_far"),
        ("1, 7e90000", "--gamma expression", "too_far"),
        ("7e-90000, 7e-90000", "", "too_far"),
        ("7e90000, 1", "--singular", "too_far"),
        ("7e90000, 1", "--as-given", "fails_as_given"),
        (
            "7e90000, 1",
            "--as-given --method krawczyk",
            "fails_as_given",
        ),
    ] {
        let sandbox = Sandbox::with(system, &format!("x, y\n{point}\n"));
        let summary = sandbox.certify(&format!("{options} --details details"));
        has(&summary, &format!("reasons.{reason}=1"));
        assert!(
            sandbox.details("details")[0]["beta"].is_null(),
            "{point} {options}"
        );
    }
    let flat = Sandbox::with("variables x, y; x^150 - 2; y^2 - 3;", "x, y\n7e90000, 0\n");
    has(&flat.certify(""), "reasons.singular_jacobian=1");
    let waves = Sandbox::with("variables x; log(x) + cos(x);", "x\n7e90000\n");
    has(&waves.certify(""), "reasons.branch_cut=1");
}

/// The textbook kernel takes no glance, and so is the oracle. The points are just long enough for one.
#[test]
fn a_glance_changes_no_outcome() {
    let mut glances = 0;
    for (system, points) in [
        (
            "(x/1e700)^30 - 1; y^30 - 1; z - y; w - z;",
            [
                "1e700, 1",
                "1.000001e700, 1",
                "1e700, 1.0000001",
                "3e700, 1",
            ],
        ),
        (
            "x^30 - y^30; x^29*y - 1; z - y; w - z;",
            ["1e700, 1e700", "1e-700, 1", "1e700, 0", "1, 1e700"],
        ),
        (
            "(x - y)^30 - 1; (x - y)^30 - 2; z - y; w - z;",
            ["1e700, 1", "1e-700, 3", "1, 1e700", "1, 1"],
        ),
    ] {
        let rows = points.map(|point| format!("{point}, 1, 1\n")).concat();
        let sandbox = Sandbox::with(
            &format!("variables x, y, z, w; {system}"),
            &format!("x, y, z, w\n{rows}"),
        );
        for options in [
            "",
            "--as-given",
            "--as-given --method krawczyk",
            "--gamma expression",
        ] {
            let [tuned, textbook] = ["tuned", "textbook"].map(|kernel| {
                sandbox.certify(&format!("{options} --kernel {kernel} --details details"));
                sandbox.details("details")
            });
            for (a, b) in tuned.iter().zip(&textbook) {
                let outcomes = [a, b].map(|line| [&line["status"], &line["reason"]]);
                assert_eq!(outcomes[0], outcomes[1], "{system} {options}");
                glances += usize::from(a["beta"].is_null() && !b["beta"].is_null());
            }
        }
    }
    assert!(glances >= 10, "{glances}");
}

#[test]
fn a_high_degree_is_proved_beyond_the_reach_of_the_primes() {
    let steps = joined(279, |k| format!("let u{} = 2*x*u{} - u{k};", k + 2, k + 1));
    let system = format!("variables x; let u0 = 1; let u1 = 2*x; {steps} u280;");
    let root = |k: usize| {
        format!(
            "{}\n",
            (std::f64::consts::PI * (1 + 50 * k) as f64 / 281.0).cos()
        )
    };
    let sandbox = Sandbox::with(&system, &format!("x\n{}", joined(6, root)));
    for method in ["alpha", "krawczyk"] {
        has(
            &verified(&sandbox, &format!("points.txt --method {method}")),
            "real=6",
        );
    }
}

#[test]
fn a_long_chain_keeps_short_constants_and_its_roots() {
    // With r = (6/7)^1700, the last link is r x + (1 - r) y.
    let links = joined(1700, |k| format!("let a{} = 6*a{k}/7 + y/7;", k + 1));
    let system =
        format!("variables x, y; let a0 = x; {links} (a1700 - y)*(7/6)^1700 = 1; y^2 = 2;");
    let sandbox = Sandbox::with(
        &system,
        "x, y\n2.41421356, 1.41421356\n-0.41421356, -1.41421356\n",
    );
    for options in ["--gamma norm", "--gamma expression"] {
        has(
            &verified(&sandbox, &format!("points.txt {options}")),
            "real=2",
        );
    }
}

#[test]
fn thousands_of_counts_each_get_their_own_answer() {
    let counts = joined(3000, |k| format!("count c{k}: x > -9, 1000*x >= {k};"));
    let sandbox = Sandbox::with(&format!("variables x; (x - 1)*(x^2 - 5); {counts}"), "");
    has(
        &verified(&sandbox, "--solve"),
        "counts.c0=2,counts.c1000=2,counts.c1001=1,counts.c2236=1,counts.c2237=0,counts_undecided.c1000=0",
    );
    sandbox.edit("system.txt", "c2999:", "c7:");
    sandbox
        .run("certify system.txt --solve")
        .refuses(&["two counts called `c7`"]);
}

#[test]
fn a_multiplicity_is_given_up_only_if_the_work_cannot_reach_it() {
    let at_origin = |n: usize, equation: &dyn Fn(usize) -> String| {
        let names = joined(n, |k| format!(", x{k}"));
        let system = format!("variables {}; {}", &names[2..], joined(n, equation));
        Sandbox::with(&system, &format!("1\n{}", "0 0\n".repeat(n))).certify("--singular")
    };
    has(
        &at_origin(40, &|k| format!("x{k}^2 - x0^3;")),
        "reasons.isolation_undecided=1",
    );
    has(
        &at_origin(6, &|k| format!("x{k}^2 - x0^3;")),
        "with_multiplicity=64",
    );
    // No isolated root could be proved in so many variables, but the dimensions pass Bezout's number in time.
    has(
        &at_origin(12, &|k| format!("{}*x0*x1;", k + 1)),
        "reasons.not_isolated=1",
    );
}

#[test]
fn a_start_line_with_far_too_many_factors_is_trimmed() {
    let system = |power: u32| {
        format!(
            "variables x, y; x^2 - y; x*y - 3; space U = 1, y; space L = 1, x, y; start L^{power}; start L^2;"
        )
    };
    let command = "certify system.txt --homotopy product --json";
    let trimmed = Sandbox::with(&system(5000), "").run(command);
    has(
        &trimmed.says(&["equation 1", "lowered to 2"]).json(),
        "distinct=3,paths.total=4",
    );
    let kept = Sandbox::with(&system(5), "").run(command);
    assert!(!kept.stderr.contains("lowered"));
    has(&kept.json(), "distinct=3,paths.total=10");
}

#[test]
fn paths_are_tracked_in_more_variables_than_fit_the_cache() {
    let names = joined(70, |k| format!(", x{k}"));
    let links = joined(69, |k| format!("x{} = x{k}/2 + 1; start L; ", k + 1));
    let system = format!(
        "variables {}; space L = 1{names}; x0^2 + x69 = 5; start L^2; {links}",
        &names[2..]
    );
    let sandbox = Sandbox::with(&system, "");
    for homotopy in ["product", "total-degree"] {
        let summary = verified(
            &sandbox,
            &format!("--homotopy {homotopy} --method krawczyk"),
        );
        has(&summary, "real=2,complete=true");
    }
}

/// With its own start equation, a linear equation has no use for a second factor.
#[test]
fn a_linear_equation_among_many_starts_as_itself() {
    for (links, paths) in [(5, 4), (80, 2)] {
        let names = joined(links, |k| format!(", x{k}"));
        let chain = joined(links - 1, |k| format!("x{} = 2*x{k}/3; start L; ", k + 1));
        let system = format!(
            "variables y{names}; space L = 1, y{names}; y^2 = 3; start L^2; x0 = y; start L^2; {chain}"
        );
        let summary = Sandbox::with(&system, "")
            .run("certify system.txt --homotopy product --method krawczyk --json");
        has(
            &summary.json(),
            &format!("real=2,complete=true,paths.total={paths}"),
        );
    }
}

#[test]
fn ill_conditioned_linear_equations_get_random_forms_after_all() {
    let names = joined(66, |k| format!(", x{k}"));
    let chain = joined(65, |k| format!("x{} = 2*x{k} - 1; start L; ", k + 1));
    let system = format!(
        "variables y{names}; space L = 1, y{names}; y^2 = x0; start L^2; x0 = 1; start L; {chain}"
    );
    let summary = Sandbox::with(&system, "")
        .run("certify system.txt --homotopy product --method krawczyk --json");
    has(&summary.json(), "real=2,complete=true");
}

#[test]
fn the_powers_that_a_quotient_needs_are_kept() {
    let system = "variables x; 1/(x^300 + x^299) = 2; space s = 1, 1/x; space t = 1, 1/(x + 1); start s^299*t;";
    let ran =
        Sandbox::with(system, "").run("plan system.txt --homotopy product --work-dir w --shards 1");
    assert!(!ran.says(&["paths: 300"]).stderr.contains("lowered"));
}

#[test]
fn a_limit_names_only_a_degree_that_the_file_has() {
    let tower = |levels: usize| {
        let cubes = joined(levels, |k| format!("let b{} = b{k}^3;", k + 1));
        let sandbox = Sandbox::with(
            &format!("variables x; let b0 = x; {cubes}\nb{levels} = 2;"),
            "",
        );
        sandbox.run("certify system.txt --solve")
    };
    tower(9).refuses(&["system.txt:2", "the degree 19683 is"]);
    tower(33).refuses(&["the degree 5559060566555523 is"]);
    // Doubles round the first of these, and overflow on the last.
    for levels in [35, 50, 700] {
        tower(levels).refuses(&["system.txt:2", "exceeds 10^15"]);
    }
}

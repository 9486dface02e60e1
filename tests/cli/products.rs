//! `--homotopy product` and `--sample`.

use serde_json::{Value, json};

use crate::support::{Sandbox, counts, repository};

/// The paths, and the distinct roots.
fn solved(system: &str, seed: u64) -> Value {
    let run = format!("certify system.txt --homotopy product --json --seed {seed}");
    let summary = Sandbox::with(system, "").run(&run).exits(0).json();
    assert_eq!(summary["paths"]["failed"], 0, "{system}");
    json!([summary["paths"]["total"], summary["distinct"]])
}

fn assert_solved(cases: &[(&str, u64, u64)]) {
    for (system, paths, roots) in cases {
        for seed in 0..3 {
            assert_eq!(
                solved(system, seed),
                json!([paths, roots]),
                "{system}, seed {seed}"
            );
        }
    }
}

#[test]
fn groups_of_variables_give_the_multihomogeneous_count() {
    let rows = "f = 2*x + y - l*x; g = x + 3*y + z - l*y; h = y + 7*z - l*z;";
    assert_solved(&[
        (
            &format!(
                "variable_group x, y, z; variable_group l; function f, g, h, k; {rows} k = x + 2*y + 5*z - 1;"
            ),
            3,
            3,
        ),
        (
            &format!("hom_variable_group x, y, z; variable_group l; function f, g, h; {rows}"),
            3,
            3,
        ),
        (
            "variable_group x; variable_group y; function f, g; f = x*y - 1; g = x*y + x - 3;",
            2,
            1,
        ),
        (
            "variable_group x; variable_group y; function f, g; f = x/y - 2 + x; g = x*y^2 + y - 3*x - 1;",
            3,
            3,
        ),
        (
            "variable_group x, y; function f, g; f = x^2 - 2; g = y^3 - x;",
            6,
            6,
        ),
        (
            "System of length 2\n 2 variables (2 groups): [x], [y]\n\n x*y - 1 + y\n x*y + x - 3\n",
            2,
            2,
        ),
    ]);
}

#[test]
fn spaces_need_not_be_linear() {
    let circles =
        "variables x, y; let r = x^2 + y^2; space circle = 1, x, y, r; space line = 1, x, y;";
    assert_solved(&[
        (
            &format!("{circles} r = 4; r - 3*x + y = 1; start circle; start circle;"),
            2,
            2,
        ),
        (
            &format!(
                "{circles} (r - 2)^2 = x*y + 3*y; r*x + r - y*y = 5; start circle^2; start circle*line;"
            ),
            8,
            8,
        ),
        (
            "variables x; space s = 1, x, 1/x; (x + 1/x)^2 = 5 + x; start s*s;",
            4,
            4,
        ),
        (
            "variables x; parameters n = 3; space s = 1, x^n; x^6 + x^n = 1; start s^2;",
            6,
            6,
        ),
    ]);
}

#[test]
fn start_roots_that_are_excluded_are_dropped() {
    let system = "variables x, y; space a = x; space b = 1, x, y; x*(x + y - 3); x^2 + y^2 = 7; start a*b; start b^2;";
    assert_solved(&[(system, 4, 4), (&format!("{system} nonzero x;"), 2, 2)]);
}

#[test]
fn words_of_the_format_stay_free_as_names() {
    let system = "variables space, start; space^2 = 2; start = space;";
    Sandbox::with(system, "")
        .run("certify system.txt --solve --expect distinct=2")
        .exits(0);
}

#[test]
fn faults_in_the_product_are_named() {
    for (rest, cause) in [
        ("", "needs `space` lines"),
        (
            "space s = 1, x;\nstart s^2;",
            "system.txt:3: there are 1 `start` line(s) for 2 equation(s)",
        ),
        ("start s;", "system.txt:2: `s` is no space"),
        (
            "space s = 1;\nspace s = x;",
            "system.txt:3: the space `s` is defined twice",
        ),
        ("space s = x - x;", "space is zero"),
        ("space s = 1, x; start s^0;", "powers must be positive"),
        (
            "space s = 1, x, y; start s; start s;",
            "equation 1 has degree 2",
        ),
    ] {
        let sandbox = Sandbox::with(&format!("variables x, y; x^2 = 2; y = x;\n{rest}"), "");
        sandbox
            .run("certify system.txt --homotopy product")
            .refuses(&[cause]);
    }
}

#[test]
fn shards_threads_and_seeking_change_nothing() {
    let (sandbox, run) = (
        Sandbox::new(),
        repository("data/quadrics-2.txt") + " --homotopy product --method krawczyk --leaf-size 30",
    );
    let whole = sandbox
        .run(&format!(
            "certify {run} --json --certificate whole --threads 1"
        ))
        .json();
    let sought = sandbox
        .run(&format!(
            "certify {run} --json --certificate sought --threads 3 --index bitmask"
        ))
        .json();
    let work = "alphaleaf work w --shard 1 && alphaleaf work w --shard 0";
    sandbox
        .shell(&format!(
            "alphaleaf plan {run} --work-dir w --shards 2 && {work}"
        ))
        .exits(0);
    assert_eq!(
        sandbox.run("merge w --json --certificate merged").json(),
        whole
    );
    assert_eq!(counts(&sought), counts(&whole));
    assert_eq!(
        [sandbox.read("sought"), sandbox.read("merged")],
        [sandbox.read("whole"), sandbox.read("whole")]
    );
}

#[test]
fn a_sample_tracks_different_paths_and_depends_on_the_seed() {
    let (sandbox, run) = (
        Sandbox::new(),
        repository("data/katsura8.txt") + " --solve --sample 40",
    );
    let ran = sandbox
        .run(&format!("certify {run} --save-roots a --expect distinct=40,paths.total=256,paths.sampled=40,complete=false"))
        .exits(0)
        .says(&["a sample of 40 of 256"]);
    assert!(ran.stderr.contains("core-hours"), "{}", ran.stderr);
    let work = "alphaleaf work w --shard 0 && alphaleaf merge w --save-roots b";
    sandbox
        .shell(&format!(
            "alphaleaf plan {run} --work-dir w --shards 1 && {work}"
        ))
        .exits(0);
    assert_eq!(sandbox.read("a"), sandbox.read("b"));
    sandbox
        .run(&format!("certify {run} --save-roots c --seed 1"))
        .exits(0);
    sandbox.run("certify data/katsura8.txt --solve --sample 1000 --expect distinct=256,paths.sampled=256").exits(0);
    assert_ne!(sandbox.read("a"), sandbox.read("c"));
}

#[test]
fn a_start_system_that_cannot_work_is_refused() {
    for (system, cause) in [
        (
            "variables x, y; 1/x + 1/y = 3; x + y = 5; space l = 1, x, y; start l^2; start l;",
            "equation 1 has a denominator",
        ),
        (
            "variables x, y; x^2 = 1; y^2 = 1; space s = 1, x; start s^2; start s^2;",
            "no root of the start system",
        ),
    ] {
        Sandbox::with(system, "")
            .run("certify system.txt --homotopy product")
            .refuses(&[cause]);
    }
    let uneven = "variables x, y; parameters a = 0; let p = x^3 - 100*x^2; let q = y^2 - y; p + q = 3; p - 2*q = -1;
        space s = 1, p, q, a*x; start s; start s;";
    Sandbox::with(uneven, "")
        .run("certify system.txt --homotopy product --expect distinct=6")
        .exits(0);
}

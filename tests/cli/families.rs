//! `--homotopy parameter` and `--homotopy monodromy`.

use std::process::Stdio;
use std::time::Duration;

use serde_json::{Value, json};

use crate::support::{BINARY, Sandbox, repository};

const CONICS: &str = "variables x, y; parameters r = 5, c = 2; x^2 + y^2 = r; x*y = c;";
const PARAMETER: &str = "--homotopy parameter --start-points points.txt --start-parameters start";

fn solved(sandbox: &Sandbox, options: &str) -> Value {
    sandbox
        .run(&format!("certify system.txt --json {options}"))
        .json()
}

/// Distinct and real roots, and the paths that diverged and failed.
fn tally(summary: &Value) -> Value {
    json!([
        summary["distinct"],
        summary["real"],
        summary["paths"]["diverged"],
        summary["paths"]["failed"]
    ])
}

fn carried(system: &str, points: &str, start: &str, options: &str) -> Value {
    let sandbox = Sandbox::with(system, points);
    sandbox.write("start", start);
    tally(&solved(&sandbox, &format!("{PARAMETER} {options}")))
}

fn found(system: &str, options: &str) -> Value {
    solved(
        &Sandbox::with(system, ""),
        &format!("--homotopy monodromy {options}"),
    )
}

#[test]
fn real_parameters_are_joined_around_the_discriminant() {
    for seed in 0..8 {
        let options = format!("--set c=3 --seed {seed}");
        assert_eq!(
            carried(CONICS, "1, 2\n2, 1\n-1, -2\n-2, -1\n", "5\n2\n", &options),
            json!([4, 0, 0, 0])
        );
    }
}

#[test]
fn the_roots_of_one_run_start_the_next() {
    let sandbox = Sandbox::with(CONICS, "");
    sandbox.write("start", "c = 1/3 + 2*I");
    sandbox
        .run("certify system.txt --solve --parameters start --save-roots roots.npy")
        .exits(0);
    for source in ["roots.npy", "- < roots.npy"] {
        let options = "--homotopy parameter --start-parameters start --expect distinct=4,real=4,complete=true";
        sandbox
            .shell(&format!(
                "alphaleaf certify system.txt {options} --start-points {source}"
            ))
            .exits(0);
    }
}

#[test]
fn every_start_point_is_accounted_for() {
    let system = "variables x; parameters a = 0; a*x^2 + x - 2;";
    assert_eq!(
        carried(system, "x\n1\n-2\n50\nNaN\n", "1", ""),
        json!([1, 1, 1, 2])
    );
    let sandbox = Sandbox::with(system, "x\n7\n");
    sandbox.write("start", "1");
    let ran = sandbox.run(&format!("certify system.txt {PARAMETER}"));
    assert!(ran.stderr.contains("most paths failed"), "{}", ran.stderr);
}

#[test]
fn parameters_may_divide_and_be_of_any_size() {
    let system = "variables x; parameters a = 1; x/a + 2/(x - 3) = a - 1;";
    for value in ["7", "1e-6", "1e5"] {
        let ends = carried(system, "x\n1\n2\n", "1", &format!("--set a={value}"));
        assert_eq!(ends[0], 2, "{value}");
    }
    let wide = "variables x; parameters a = 6e23; (a + 1)*x^2 = 4*a + x + 1;";
    assert_eq!(
        carried(wide, "x\n1.618034\n-0.618034\n", "0", ""),
        json!([2, 2, 0, 0])
    );
}

/// Two of the seven roots end within 1e-18 of the ellipse p = 0, and Newton's method converges only that near to them.
#[test]
fn a_path_is_followed_along_a_curved_pole() {
    let system = "variables x, y; parameters a = 1e-6, b = 2, c = 3, d = 5;
        let p = x^2 + 3*y^2 + x*y - 7; let q = x + y + 1;
        a^3*(2*x + y)/p + b/x + d/q; a^3*(6*y + x)/p + c/y + d/q;";
    let sandbox = Sandbox::with(system, "");
    sandbox.write("start", "a = 1");
    sandbox.run("certify system.txt --set a=1 --homotopy monodromy --save-roots roots.npy --expect distinct=7").exits(0);
    let ends = solved(
        &sandbox,
        "--homotopy parameter --start-points roots.npy --start-parameters start",
    );
    assert_eq!(
        (&ends["distinct"], &ends["paths"]["failed"]),
        (&json!(7), &json!(0))
    );
    for a in ["1e-8", "1e-9"] {
        let found = solved(
            &sandbox,
            &format!("--homotopy monodromy --target-count 7 --set a={a}"),
        );
        assert!(
            found["distinct"] == 7 && found["monodromy"]["reached_target"] == true,
            "{found}"
        );
    }
}

/// The terms cancel to x^2 = a, from a size that doubles, and then double-doubles, cannot bear.
#[test]
fn a_path_gets_the_precision_that_it_needs() {
    for shift in ["1", "1e5", "1e13", "1e20"] {
        let system = format!(
            "variables x; parameters a = 3; let c = {shift}*(x + 7); (x + c)^2 - c^2 - 2*c*x = a;"
        );
        assert_eq!(
            carried(&system, "x\n1\n-1\n", "1", ""),
            json!([2, 2, 0, 0]),
            "{shift}"
        );
    }
}

#[test]
fn other_formats_have_families_too() {
    let bertini = "CONFIG ParameterHomotopy: 2; END; INPUT hom_variable_group x, y; parameter a; function f; f = x^2 - a*y^2; END;";
    let printed = "System of length 1\n 1 variables: x\n 1 parameters: a\n\n x^2 - a\n";
    for (system, points, start, options) in [
        (bertini, "2, 1\n-4, 2\n", "1\n\n4 0\n", ""),
        (printed, "x\n2\n-2\n", "[4]", ""),
        ("{x^2 - a}", "x\n2\n-2\n", "a = 4", "--variables x"),
    ] {
        let options = format!("{options} --set a=-2");
        assert_eq!(
            carried(system, points, start, &options),
            json!([2, 0, 0, 0]),
            "{system}"
        );
        assert_eq!(found(system, &options)["distinct"], 2, "{system}");
    }
}

#[test]
fn shards_carry_start_points_from_the_folder_alone() {
    let sandbox = Sandbox::with(CONICS, "1, 2\n2, 1\n-1, -2\n-2, -1\n");
    sandbox.write("start", "5\n2\n");
    let run = format!("system.txt {PARAMETER} --set r=7");
    sandbox
        .run(&format!("certify {run} --certificate whole"))
        .exits(0);
    sandbox
        .run(&format!("plan {run} --work-dir w --shards 2"))
        .exits(0);
    sandbox.write("start", "5\n-2\n");
    sandbox
        .run(&format!("certify {run} --work-dir w"))
        .refuses(&["other start parameters"]);
    sandbox.write("points.txt", "1, 2\n2, 1\n2, 1\n");
    sandbox
        .run(&format!("certify {run} --work-dir w"))
        .refuses(&["--start-points"]);
    let work = "alphaleaf work w --shard 1 && alphaleaf work w --shard 0 && alphaleaf merge w --certificate merged";
    sandbox
        .shell(&format!("rm system.txt points.txt start && {work}"))
        .exits(0);
    assert_eq!(sandbox.read("merged"), sandbox.read("whole"));
    sandbox
        .shell("truncate -s 100 w/starts && alphaleaf merge w")
        .refuses(&["damaged"]);
}

#[test]
fn monodromy_finds_all_roots_of_small_families_on_every_seed() {
    for (system, roots) in [
        ("variables x; parameters a = 2; x^2 = a;", 2),
        ("variables x; parameters a = 2; x^7 = a;", 7),
        ("variables x; parameters a = 2; x^2 = a - 40;", 2),
        ("variables x; parameters a = 1000000; x^3 + a*x + 1;", 3),
        (
            "variables x, y; parameters a = 3; x^2 + y^2 = 1; x^3 + 2*y = a;",
            6,
        ),
        (
            "variables x; parameters a = 1, b = 2, c = 3; a/x + b/(x - 1) + c/(x + 1);",
            2,
        ),
        (CONICS, 4),
    ] {
        for seed in 0..4 {
            let summary = found(system, &format!("--seed {seed}"));
            assert_eq!(
                [&summary["candidates"], &summary["distinct"]],
                [roots, roots],
                "{system} {seed}"
            );
        }
    }
}

#[test]
fn monodromy_stops_at_the_count_and_proves_no_completeness() {
    let sandbox = Sandbox::new();
    let run = "certify data/scattering-2-8.txt --homotopy monodromy";
    sandbox
        .run(&format!(
            "{run} --target-count 50 --expect distinct>=50,distinct<120,complete=false"
        ))
        .exits(0)
        .says(&["at the target count"]);
    sandbox
        .run(&format!(
            "{run} --target-count 121 --expect distinct=120,complete=false"
        ))
        .exits(0)
        .says(&["at least 120", "does not prove that there are no more"]);
}

#[test]
fn roots_beyond_the_count_are_kept_and_contradict_a_citation() {
    let system = "variables x, y; parameters a = 2, b = 3, c = 5; x^4 + a*x*y = b; y^4 - x*y = c;";
    for seed in 0..3 {
        let ran = Sandbox::with(system, "").run(&format!(
            "certify system.txt --homotopy monodromy --target-count 3 --cite 3 guess --seed {seed} --json"
        ));
        let found = ran.exits(1).says(&["--target-count is 3, and"]).json();
        assert_eq!(found["distinct"], found["monodromy"]["generic_roots"]);
        assert_eq!(found["cited"]["status"], "contradicted");
    }
}

#[test]
fn paths_that_end_at_one_regular_root_are_warned_of() {
    const WARNING: &str = "warning: 1 path ended at a regular root that another path reached too, so 1 root may be missing";
    let run = "system.txt --set c=3 --homotopy parameter --start-points points.txt --start-parameters start";
    let sandbox = Sandbox::with(CONICS, "x, y\n1, 2\n2, 1\n1, 2\n-1, -2\n");
    sandbox.write("start", "c = 2");
    sandbox.run(&format!("certify {run}")).says(&[WARNING]);
    let work = format!(
        "alphaleaf plan {run} --leaf-size 1 --work-dir w --shards 1 && alphaleaf work w --shard 0"
    );
    sandbox.shell(&work).exits(0);
    sandbox.run("merge w").says(&[WARNING]);

    // Given copies, a complete list and the paths to a singular root show no loss.
    let given = sandbox.run("certify system.txt points.txt");
    sandbox.write("points.txt", "x, y\n1, 2\n2, 1\n1, 2\n-1, -2\n-2, -1\n");
    let complete = sandbox.run(&format!("certify {run}"));
    sandbox.write("system.txt", "variables x; (x - 1)^2*(x^2 - 2)^2;");
    let singular = sandbox.run("certify system.txt --solve --singular");
    for ran in [given, complete, singular] {
        assert!(ran.stdout.contains("(1 duplicate)"), "{}", ran.stdout);
        assert!(!ran.stderr.contains("warning"), "{}", ran.stderr);
    }
}

#[test]
fn special_parameters_keep_fewer_roots() {
    let system = "variables x; parameters a = 0, b = 0, c = 1, d = -2; a*x^4 + b*x^3 + c*x^2 + d;";
    assert_eq!(tally(&found(system, "")), json!([2, 2, 2, 0]));
    assert_eq!(found(system, "--target-count 2")["distinct"], 2);
    let double = found("variables x; parameters a = -3, b = 2; x^3 + a*x + b;", "");
    assert_eq!([&double["distinct"], &double["not_certified"]], [1, 2]);
    let cluster = found("variables x; parameters a = 1e-22; (x - 1)^2 = a;", "");
    assert_eq!(cluster["distinct"], 2);
}

#[test]
fn components_that_are_excluded_or_singular_give_no_roots() {
    for system in [
        "variables x, y; parameters a = 2; (x - y)*(x^2 - a); y^2 + y = a + 1; nonzero x - y;",
        "variables x, y; parameters a = 2; (x - y)*(x^2 - a); (x - y)*(y^2 + y - a - 1);",
    ] {
        for seed in 0..4 {
            let summary = found(system, &format!("--seed {seed}"));
            assert_eq!(
                [&summary["candidates"], &summary["distinct"]],
                [4, 4],
                "{system} {seed}"
            );
        }
    }
}

#[test]
fn monodromy_takes_a_start_pair() {
    let sandbox = Sandbox::with(CONICS, "x, y\n1, 2\n");
    let run = "--homotopy monodromy --start-points points.txt";
    assert_eq!(solved(&sandbox, run)["distinct"], 4);
    sandbox.write("start", "5\n2\n");
    assert_eq!(
        solved(
            &sandbox,
            &format!("{run} --start-parameters start --set c=9")
        )["distinct"],
        4
    );
    sandbox
        .run(&format!("certify system.txt {run} --set c=9"))
        .refuses(&["none of the 1 start point"]);
}

#[test]
fn monodromy_gives_the_same_roots_on_any_threads_and_after_kills() {
    let sandbox = Sandbox::new();
    let run = format!(
        "certify {} --homotopy monodromy --method krawczyk --json",
        repository("data/scattering-3-7.txt")
    );
    let run = format!("{run} --target-count 1272 --expect distinct=1272,real=1196");
    let whole = sandbox
        .run(&format!("{run} --threads 3 --certificate whole"))
        .exits(0);
    for milliseconds in (1..).map(|round| 150 * round) {
        let mut command = sandbox.command(BINARY);
        command.args(format!("{run} --threads 1 --certificate resumed --work-dir w").split(' '));
        let mut child = command
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        std::thread::sleep(Duration::from_millis(milliseconds));
        child.kill().unwrap();
        let output = child.wait_with_output().unwrap();
        if output.status.code().is_some() {
            assert_eq!(String::from_utf8(output.stdout).unwrap(), whole.stdout);
            break;
        }
    }
    assert_eq!(sandbox.read("resumed"), sandbox.read("whole"));
    assert_eq!(sandbox.run("merge w --json").json(), whole.json());
    sandbox.shell("rm w/plan").exits(0);
    sandbox
        .run(&format!("{run} --work-dir w --seed 1"))
        .refuses(&["different system, seed"]);
    sandbox.shell("truncate -s 1000 w/monodromy/first").exits(0);
    sandbox
        .run(&format!("{run} --work-dir w"))
        .refuses(&["damaged"]);
}

#[test]
fn what_cannot_be_done_is_said() {
    for (system, options, cause) in [
        (
            "variables x; x^2 = 2;",
            "--homotopy monodromy",
            "it has none",
        ),
        (
            "variables x, y; parameters a = 1; x + y = a; 2*x + 2*y = 1;",
            "--homotopy monodromy",
            "no start pair",
        ),
        (
            "variables x; parameters n = 2; x^n = 2;",
            "--homotopy monodromy",
            "parameters free to move",
        ),
        (CONICS, "--homotopy parameter", "needs --start-points"),
        (
            CONICS,
            "--solve --start-points points.txt",
            "--start-points is for",
        ),
        (CONICS, "--solve --target-count 4", "--target-count is for"),
        (CONICS, "--homotopy monodromy --sample 4", "--sample needs"),
        (CONICS, "points.txt --sample 4", "--sample needs"),
        (
            CONICS,
            "--homotopy parameter --start-points points.txt --start-parameters points.txt",
            "points.txt:1",
        ),
    ] {
        Sandbox::with(system, "x, y\n1, 2\n")
            .run(&format!("certify system.txt {options}"))
            .refuses(&[cause]);
    }
}

#[test]
fn monodromy_finds_the_roots_of_badly_scaled_families() {
    for (system, options, distinct) in [
        ("variables t; parameters h = 2; 100*t - 4.9*t^2 = h;", "", 2),
        (
            "variables x; parameters a = 3; x^3 - 3000*x^2 + 1000000*x = a;",
            "",
            3,
        ),
        ("variables x; parameters a = 1e-20; x^2 = a;", "", 2),
        (
            "variables x, y; parameters a = 1e12; x^2 - a*x + a^2; y^2 - a*x;",
            "",
            4,
        ),
        (
            "variables x; parameters a = 1; x^2 = a; nonzero x - 1;",
            "--target-count 1",
            1,
        ),
    ] {
        for seed in 0..4 {
            let run = format!(
                "certify system.txt --homotopy monodromy --seed {seed} {options} --expect distinct={distinct}"
            );
            Sandbox::with(system, "").run(&run).exits(0);
        }
    }
    let sandbox = Sandbox::with(CONICS, "");
    sandbox
        .run("certify system.txt --homotopy monodromy --target-count 5")
        .says(&["--target-count is 5, and only 4"]);
}

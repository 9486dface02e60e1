//! `--overdetermined`: more equations than unknowns.

use crate::checkers::{both_reject, cases, has, proved, records};
use crate::support::{Sandbox, counts};

const CUBIC: &str = "variables x, y, z; x^2 - y; x*y - z; x*z - y^2; 4*x - 14*y + 2*z - 2;";

#[test]
fn roots_are_sorted_into_solutions_and_others() {
    cases(
        "--overdetermined",
        &[
            (CUBIC, "", "", "distinct=3,real=1,reasons.not_a_solution=2"),
            (
                "variables x; x^2 - 2; x^3 - 2*x - 1e-60;",
                "x;1.41421356;-1.41421356",
                "",
                "distinct=0,reasons.not_a_solution=2",
            ),
            (
                "variables x; x^2 - 2; x^3 - 3;",
                "",
                "",
                "distinct=0,complete=true",
            ),
            (
                "variables x; x^2 - 2; 0*x;",
                "",
                "",
                "distinct=2,complete=true",
            ),
            (
                "variables x, y; x^3 - I; y - x^2; x*y - I;",
                "",
                "",
                "distinct=3,nonreal=3",
            ),
            // Only the equations together are real.
            (
                "variables x; (x^2 - 2)*(x + I); (x^2 - 2)*(x - I);",
                "",
                "",
                "distinct=2,real=2,complete=true",
            ),
            (
                "variables x, y; 1/x - y; x^2 - 3; 3*y^2 - 1; count c: x > 0, 3*y >= x;",
                "",
                "--positive",
                "distinct=2,positive=1,counts.c=1,complete=true",
            ),
            (
                "variables x, y; x^3*y - 2; x*y^2 - 3; x^2 - 2*y/3;",
                "",
                "--complete",
                "distinct=5,real=1",
            ),
            // The conjugates of the one candidate are found by a homotopy.
            (
                "variables x; x^5 - x - 1; x^6 - x^2 - x;",
                "x;1.1673",
                "",
                "candidates=1,distinct=1,real=1,complete=false",
            ),
            (
                "INPUT hom_variable_group x, y; function f, g; f = x^2 - 2*y^2; g = x^3 - 2*x*y^2; END;",
                "",
                "",
                "distinct=2,real=2",
            ),
            ("variables x; x^2 - 2;", "", "", "distinct=2,complete=true"),
        ],
    );
}

#[test]
fn what_is_beyond_the_precision_is_undecided() {
    let sandbox = Sandbox::with(
        "variables x; x^2 - 2; x^3 - 2*x - 1e-3000;",
        "x\n1.41421356\n-1.41421356\n",
    );
    let summary = proved(&sandbox, "points.txt --overdetermined");
    has(
        &summary,
        "distinct=0,complete=false,reasons.solution_undecided=2",
    );
    has(
        &sandbox.certify("--overdetermined --max-precision 12000"),
        "reasons.not_a_solution=2",
    );
    // Bezout's number is too large to look for the other conjugates.
    sandbox.write(
        "system.txt",
        "variables x, y; x^2 - 2; (x^2 - 2)*(y^70 - 3); y^70 - 1;",
    );
    sandbox.write("points.txt", "x, y\n1.41421356, 1\n");
    sandbox
        .run("certify system.txt points.txt --overdetermined")
        .exits(1)
        .says(&["exact step", "a conjugate root may be missing"]);
}

#[test]
fn what_does_not_go_together_is_refused() {
    for (system, options, cause) in [
        (CUBIC, "--solve", "--overdetermined"),
        (
            "variables x; x - pi; sin(x);",
            "--solve --overdetermined",
            "functions or irrational constants",
        ),
        (
            "variables x; parameters a = 2; x^2 - a; x^3 - a*x;",
            "--homotopy monodromy --overdetermined",
            "needs a square system",
        ),
        (
            "variables x, y; x - y;",
            "--solve --overdetermined",
            "underdetermined",
        ),
    ] {
        Sandbox::with(system, "")
            .run(&format!("certify system.txt {options}"))
            .refuses(&[cause]);
    }
}

#[test]
fn trees_shards_and_outputs_agree() {
    let points = "x\n1.41421356\n1.73205081\n-1.41421356\n1.4142\n1.7320\n-1.73205081\n";
    let sandbox = Sandbox::with(
        "variables x; (x^2 - 2)*(x^2 - 3); (x^2 - 2)*(x^2 - 3 - 1e-50);",
        points,
    );
    let whole = proved(
        &sandbox,
        "points.txt --overdetermined --details details --save-roots roots",
    );
    has(
        &whole,
        "distinct=2,duplicates=1,not_certified=3,complete=true",
    );
    let statuses = Vec::from_iter(
        sandbox
            .details("details")
            .iter()
            .map(|line| line["status"].as_str().unwrap().to_owned()),
    );
    assert_eq!(
        statuses.join(" "),
        "distinct not_certified distinct duplicate not_certified not_certified"
    );
    has(
        &proved(&sandbox, "roots --overdetermined"),
        "candidates=2,distinct=2",
    );
    assert_eq!(
        counts(&proved(
            &sandbox,
            "points.txt --overdetermined --leaf-size 1 --splits 1.41421,1.73205"
        )),
        counts(&whole)
    );
    sandbox.shell("alphaleaf plan system.txt points.txt --overdetermined --leaf-size 2 --work-dir w --shards 2 && alphaleaf work w --shard 0 && alphaleaf work w --shard 1").exits(0);
    assert_eq!(
        counts(&sandbox.run("merge w --json --certificate proof").json()),
        counts(&whole)
    );
    sandbox
        .run("report proof --latex proof.tex")
        .exits(0)
        .says(&["exactly 2 distinct solutions"]);
    assert!(
        sandbox
            .read("proof.tex")
            .contains("rational univariate representation")
    );
    sandbox.write(
        "other.txt",
        "variables x; (x^2 - 2)*(x^2 - 3); (x^2 - 2)*(x^2 - 3);",
    );
    sandbox
        .run("verify proof --system other.txt")
        .exits(1)
        .says(&["equation 2 differs"]);
}

#[test]
fn forged_solutions_are_rejected() {
    let honest = records(
        "variables x; x^2 - 2; x^3 - 2*x;",
        "",
        "--solve --overdetermined",
    );
    let forge = |part: &str, old: &str, new: &str| {
        let (mut forged, at) = (honest.clone(), honest.find(part));
        assert!(forged.0[at].contains(old));
        forged.0[at] = forged.0[at].replacen(old, new, 1);
        (forged, at)
    };
    let (forged, at) = forge("ball spurious", "spurious", "real");
    both_reject(&forged, at, 1, ["solve all equations"; 2]);
    let (forged, at) = forge("ball real", "real", "spurious");
    both_reject(&forged, at, 1, ["fail an equation"; 2]);
    let set = honest.find("vanishing");
    both_reject(
        &forge(
            "equation - 2*x",
            "- 2*x",
            "- 2*x + 1/1000000000000000000000000000000",
        )
        .0,
        set,
        1,
        ["do not vanish"; 2],
    );
    both_reject(
        &forge("polynomial", "-2", "-3").0,
        set,
        1,
        ["do not vanish"; 2],
    );
    both_reject(
        &forge("vanishing", "equations", "1").0,
        set,
        2,
        ["expected"; 2],
    );
    both_reject(
        &forge("vanishing", "equations", "conjugates").0,
        honest.find("ball real"),
        1,
        ["solve all equations"; 2],
    );

    // The spurious root's ball, tied with a solution's t.
    let (mut forged, at) = (honest.clone(), honest.find("tie "));
    let words = |at: usize| Vec::from_iter(honest.0[at].split(' '));
    forged.0[at] = [&words(at)[..4], &words(honest.find("ball spurious"))[2..]]
        .concat()
        .join(" ");
    both_reject(&forged, at, 1, ["not proved to hold", "not tied"]);

    let mut short = honest.clone();
    short.0.remove(honest.find("ball spurious"));
    both_reject(&short, short.find("counts"), 1, ["complete=false"; 2]);
}

#[test]
fn the_audit_takes_only_solutions_of_all_equations() {
    let sandbox = Sandbox::with(
        "variables x; (x^2 - 2)*(x^2 - 3); (x^2 - 2)*(x^2 - 3 - 1e-50);",
        "",
    );
    sandbox.write(
        "real_finite_solutions",
        "2\n\n1.41421356237 0\n\n1.73205080757 0\n",
    );
    sandbox
        .run("audit system.txt real_finite_solutions")
        .refuses(&["--overdetermined"]);
    has(
        &sandbox
            .run("audit system.txt real_finite_solutions --overdetermined --json")
            .json(),
        "confirmed=1,refuted=0,undecided=1",
    );
}

#[test]
fn the_audit_refutes_a_box_by_the_users_own_equation() {
    let sandbox = Sandbox::with("variables x; x - 1; x - 2;", "[0, [1, [[[1, 1]]]]]:");
    sandbox
        .run("audit system.txt points.txt --overdetermined")
        .exits(1)
        .says(&["equation 2 in [-1, -1]"]);
}

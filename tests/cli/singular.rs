//! `--singular`: exact roots with their multiplicities.

use crate::checkers::{both_reject, cases, has, proved, records};
use crate::support::{Sandbox, counts};

const DOUBLE: &str = "variables x, y; (x - 3)^2*(x + 1); y - x;";

#[test]
fn multiplicities_are_the_known_ones() {
    cases(
        "--singular",
        &[
            (
                DOUBLE,
                "",
                "",
                "distinct=2,real=2,singular=1,with_multiplicity=3,complete=true",
            ),
            (
                "variables x; (x - 1234/567)^4*(x - I)^2*(x + I)^3;",
                "",
                "",
                "distinct=3,real=1,nonreal=2,singular=3,with_multiplicity=9,complete=true",
            ),
            (
                "variables x; (x - 1)^20*(x^2 - 2);",
                "",
                "",
                "distinct=3,with_multiplicity=22,complete=true",
            ),
            // Newton's method diverges from everywhere near this root.
            (
                "variables x, y; 29/16*x^3 - 2*x*y; y - x^2;",
                "x, y;1e-5, 2e-5",
                "",
                "distinct=1,with_multiplicity=3",
            ),
            (
                "variables x, y, z; x^3 - y*z; y^3 - x*z; z^3 - x*y;",
                "",
                "",
                "distinct=17,singular=1,with_multiplicity=27,complete=true",
            ),
            (
                "variables x, y, z; x^4; x^2*y + y^4; z + z^2 - 7*x^3 - 8*x^2;",
                "x, y, z;0, 0, -1",
                "",
                "with_multiplicity=16",
            ),
            (
                "variables x, y; x*y - 1; (x - 2)^2*(x - 3);",
                "",
                "--complete",
                "with_multiplicity=3,mixed_volume=3,complete=true",
            ),
            (
                "variables x, y; x^2; (y - 1)*(y + 2); count c: x >= 0, y > 0;",
                "",
                "--positive",
                "singular=2,positive=0,positive_undecided=0,counts.c=1,counts_undecided.c=0",
            ),
            (
                "variables x, y; x^2; x*y; y^2;",
                "",
                "--overdetermined",
                "distinct=1,with_multiplicity=3,complete=true",
            ),
            (
                "variables x; (x - 1)^3*(x - 2); (x - 1)^3*(x - 5);",
                "",
                "--overdetermined",
                "distinct=1,with_multiplicity=3,complete=true",
            ),
        ],
    );
}

#[test]
fn all_else_stays_uncertified_with_its_reason() {
    cases(
        "--singular",
        &[
            (
                "variables x, y; (x - 7)*(x*y - 2); (y - 9)*(x*y - 2);",
                "x, y;7, 9;1, 2",
                "",
                "distinct=1,singular=0,reasons.not_isolated=1",
            ),
            (
                "variables x; (x - 1)^2 + 1e-40;",
                "x;1",
                "",
                "distinct=0,reasons.no_exact_root=1",
            ),
            (
                "variables x; (x^2 - 2)^2;",
                "",
                "",
                "distinct=0,reasons.no_exact_root=4",
            ),
            (
                "variables x; (x - 1)^2; nonzero x - 1;",
                "x;1",
                "",
                "distinct=0,reasons.pole=1",
            ),
            (
                "variables x; (x - 1)^2;",
                "x;1.1",
                "",
                "distinct=0,reasons.too_far=1",
            ),
            (
                "variables x; (x - 1)^2;",
                "x;1;1.00001",
                "--as-given",
                "distinct=1,reasons.fails_as_given=1",
            ),
        ],
    );
    let sandbox = Sandbox::with(DOUBLE, "x, y\n3, 3\n");
    let plain = sandbox.certify("");
    assert!(plain["distinct"] == 0 && plain.get("singular").is_none());
    sandbox
        .run("certify system.txt points.txt")
        .exits(1)
        .says(&["--singular"]);
    sandbox
        .run("certify system.txt points.txt --expect singular=1")
        .refuses(&["needs --singular"]);
}

#[test]
fn trees_shards_and_outputs_agree() {
    let sandbox = Sandbox::with(
        "variables x, y; (x - 1)^3*(x^2 - 2); (y + x)^2*(y - 5);",
        "",
    );
    let whole = proved(
        &sandbox,
        "--solve --singular --details details --save-roots roots",
    );
    has(
        &whole,
        "distinct=4,singular=2,with_multiplicity=11,complete=false,reasons.no_exact_root=4",
    );
    let firsts = sandbox
        .details("details")
        .into_iter()
        .filter(|line| line["status"] == "distinct");
    let mut multiplicities =
        Vec::from_iter(firsts.map(|line| line["multiplicity"].as_u64().unwrap()));
    multiplicities.sort_unstable();
    assert_eq!(multiplicities, [1, 1, 3, 6]);
    has(
        &proved(&sandbox, "roots --singular --leaf-size 1"),
        "distinct=4,with_multiplicity=11",
    );
    let mut split = counts(&proved(&sandbox, "--solve --singular --leaf-size 1"));
    split["paths"] = whole["paths"].clone();
    assert_eq!(split, counts(&whole));
    sandbox.shell("alphaleaf plan system.txt --solve --singular --work-dir w --shards 2 && alphaleaf work w --shard 0 && alphaleaf work w --shard 1").exits(0);
    assert_eq!(
        counts(&sandbox.run("merge w --json").json()),
        counts(&whole)
    );
    sandbox
        .run("report proof --latex proof.tex")
        .exits(0)
        .says(&["2 are singular, and the multiplicities add up to 11"]);
    assert!(sandbox.read("proof.tex").contains("dual spaces"));
}

#[test]
fn forged_singular_roots_are_rejected() {
    let honest = records(DOUBLE, "", "--solve --singular");
    let wrong = ["isolated root of this multiplicity"; 2];
    for (new, code, reasons) in [
        ("singular real 3 3 2^0 3 0 3 0", 1, wrong),
        ("singular real 1 2 2^0 3 0 3 0", 1, wrong),
        ("singular real 2 2 2^0 4 0 4 0", 1, wrong),
        ("singular real 2 2 2^0 -1 0 -1 0", 1, wrong),
        (
            "singular nonreal 2 2 2^0 3 0 3 0",
            1,
            ["not proved nonreal"; 2],
        ),
        (
            "singular real 1 1 2^0 -1 0 -1 0",
            2,
            ["at least 2", "regular"],
        ),
    ] {
        let mut forged = honest.clone();
        let at = forged.find("singular real");
        forged.0[at] = new.into();
        both_reject(&forged, at, code, reasons);
    }
    let mut curve = honest.clone();
    let at = curve.find("equation - x");
    curve.0[at] = "equation 0".into();
    both_reject(&curve, curve.find("singular real"), 1, wrong);
    let (mut twice, at) = (honest.clone(), honest.find("singular real"));
    twice.0.insert(at, honest.0[at].clone());
    both_reject(&twice, at + 1, 1, ["same root", "meets"]);
}

#[test]
fn the_audit_confirms_a_singular_label_only_for_the_nearest_root() {
    let sandbox = Sandbox::of_fixture("faults/singular-label");
    has(
        &sandbox.run("audit s.txt singular_solutions --json").json(),
        "undecided=1",
    );
    has(
        &sandbox
            .run("audit s.txt singular_solutions --singular --json")
            .exits(0)
            .json(),
        "confirmed=1",
    );
    has(
        &sandbox
            .run("audit s.txt nonsingular_solutions --singular --json")
            .json(),
        "refuted=1",
    );
    // The point is nearer to a simple root than to the double one.
    sandbox.write("s.txt", "variables x; (x - 1)^2*((x - 1)^2 - 2e-12);");
    for (point, confirmed) in [("1.000000001", 1), ("1.000000816", 0), ("1.000001", 0)] {
        sandbox.write("singular_solutions", format!("1\n\n{point} 0\n"));
        has(
            &sandbox
                .run("audit s.txt singular_solutions --singular --json")
                .json(),
            &format!("confirmed={confirmed}"),
        );
    }
}

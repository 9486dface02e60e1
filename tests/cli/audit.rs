//! `alphaleaf audit`: true claims are never refuted, and false ones are never confirmed.

use serde_json::Value;

use crate::support::{Sandbox, as_text, grid, repository};

/// The summary of an audit, and the first letter of each verdict in the order of the input.
pub fn audit(sandbox: &Sandbox, arguments: &str) -> (Value, String) {
    let ran = sandbox.run(&format!("audit {arguments} --json --details details"));
    let summary = ran.json();
    let letter = |line: &str| {
        serde_json::from_str::<Value>(line).unwrap()["status"]
            .as_str()
            .unwrap()[..1]
            .to_owned()
    };
    let letters: String = sandbox.read("details").lines().map(letter).collect();
    assert_eq!(summary["claims"], letters.len());
    for key in ["confirmed", "refuted", "undecided"] {
        assert_eq!(summary[key], letters.matches(&key[..1]).count());
    }
    ran.exits(i32::from(letters.contains(['r', 'u'])));
    (summary, letters)
}

fn of_file(system: &str, claims: &str) -> (Value, String) {
    audit(&Sandbox::with(system, claims), "system.txt points.txt")
}

fn of_boxes(system: &str, boxes: &str) -> (Value, String) {
    of_file(system, &format!("[0, [1,\n[{boxes}]\n]]:\n"))
}

/// A certificate in one variable, from its distinct line and each candidate, box and `is_real`.
pub fn certificate(distinct: &str, entries: &[(&str, &str, bool)]) -> String {
    let (count, real) = (
        entries.len(),
        entries.iter().filter(|entry| entry.2).count(),
    );
    let entry = |(candidate, enclosure, is_real): &(&str, &str, bool)| {
        format!(
            "SolutionCertificate:\nsolution_candidate = [\n  {candidate},\n]\nis_certified = true\n\
             certified_solution_interval = [\n  {enclosure},\n]\nis_real = {is_real}\n"
        )
    };
    format!(
        "CertificationResult\n• {count} solution candidates given\n\
         • {count} certified solution intervals ({real} real, 0 complex)\n• {distinct}\n{}",
        entries.iter().map(entry).collect::<String>()
    )
}

/// A copy of alphaCertified's run, with the line for one point changed in some files.
fn katsura(changes: &[(&str, usize, &str)]) -> Sandbox {
    let sandbox = Sandbox::new();
    for name in [
        "polySys",
        "points",
        "isApproxSoln",
        "isDistinctSoln",
        "isRealSoln",
        "constantValues",
    ] {
        let text = std::fs::read_to_string(repository(&format!("tests/fixtures/katsura5/{name}")))
            .unwrap();
        let mut lines: Vec<&str> = text.lines().filter(|line| !line.is_empty()).collect();
        for &(_, place, line) in changes.iter().filter(|change| change.0 == name) {
            lines[place + 1] = line;
        }
        sandbox.write(name, lines.join("\n"));
    }
    sandbox
}

#[test]
fn exactly_the_changed_code_of_alphacertified_is_not_confirmed() {
    assert_eq!(audit(&katsura(&[]), ".").1, "c".repeat(133));
    for (change, index, kind, status) in [
        (("isRealSoln", 3, "1"), 4, "real", "refuted"),
        (("isRealSoln", 0, "0"), 1, "real", "refuted"),
        (("isDistinctSoln", 32, "-1"), 33, "distinct", "refuted"),
        (("isDistinctSoln", 32, "4"), 33, "distinct", "refuted"),
        (("isApproxSoln", 33, "1"), 34, "certified", "refuted"),
        (
            ("constantValues", 1, "7.401528005265933e-13"),
            1,
            "constants",
            "refuted",
        ),
        (("constantValues", 2, "6.4e1"), 1, "constants", "undecided"),
    ] {
        let (summary, _) = audit(&katsura(&[change]), "polySys . --leaf-size 4");
        let listed = summary["not_confirmed"].as_array().unwrap();
        assert_eq!(listed.len(), 1, "{change:?}");
        assert_eq!(
            [
                &listed[0]["index"],
                &listed[0]["kind"],
                &listed[0]["status"]
            ],
            [&index.into(), &kind.into(), &Value::from(status)]
        );
    }
}

#[test]
fn a_point_left_unknown_asserts_nothing() {
    let changes = [
        ("isApproxSoln", 3, "0"),
        ("isDistinctSoln", 3, "-2"),
        ("isRealSoln", 3, "-2"),
        ("isDistinctSoln", 32, "-1"),
    ];
    assert_eq!(audit(&katsura(&changes), ".").1, "c".repeat(130));
}

#[test]
fn failing_the_alpha_test_refutes_nothing() {
    // An exact double root, twice; a point that converges though it fails the test; a good point.
    let sandbox = Sandbox::with("variables x; x^2*(x - 9);", "");
    sandbox.write("points", "4\n\n0 0\n\n0 0\n\n9.5 0\n\n9 0\n");
    sandbox.write("isApproxSoln", "4\n1\n1\n1\n1\n");
    sandbox.write("isDistinctSoln", "4\n-1\n0\n-1\n-1\n");
    assert_eq!(audit(&sandbox, "system.txt .").1, "ccccuucu");
}

#[test]
fn the_false_boxes_of_the_samples_are_refuted_with_their_proofs() {
    let sandbox = Sandbox::new();
    let files = |system: &str, claims: &str| {
        format!(
            "{0}/{system} {0}/{claims}",
            repository("tests/fixtures/formats")
        )
    };
    assert_eq!(
        audit(
            &sandbox,
            &files("circle-line.txt", "circle-line.certificate.txt")
        )
        .1,
        "cccc"
    );
    assert_eq!(
        audit(
            &sandbox,
            &files("circle-line.txt", "circle-line.false-box.txt")
        )
        .1,
        "cruu"
    );
    let lost = files("lost-root.ms", "lost-root.res");
    assert_eq!(audit(&sandbox, &lost).1, "cccr");
    let text = sandbox.run(&format!("audit {lost}")).exits(1).stdout;
    assert!(
        text.contains("equation 1 in [5/4, 5/4]")
            && text.contains("not proved that the boxes hold all")
    );
}

#[test]
fn roots_on_faces_and_singular_roots_are_in_their_boxes() {
    let system = "variables x, y; x^2 + y^2 - 3; x^3*y^2 - 2;";
    assert_eq!(
        of_boxes(
            system,
            "[[1, 1], [1, 2]], [[1, 1], [-3 / 2^1, -5 / 2^2]], [[1, 1], [3 / 2^1, 2]]"
        )
        .1,
        "ccr"
    );
    assert_eq!(
        of_boxes(
            "variables x; (3*x - 1)^2;",
            "[[1 / 2^2, 3 / 2^3]], [[1, 2]]"
        )
        .1,
        "cr"
    );
    assert_eq!(of_boxes("variables x; (x^2 - 2)^2;", "[[1, 2]]").1, "u");
    assert_eq!(of_boxes("variables x; x^2 - 2;", "[[-2, 2]]").1, "u");
    assert_eq!(
        of_boxes("variables x; (x - 1)^2 + 1e-60;", "[[1, 1]]").1,
        "r"
    );
    assert_eq!(
        of_boxes("variables x; (x^2 - 1)/(x - 1);", "[[1, 1]]").1,
        "u"
    );
}

#[test]
fn completeness_is_shown_apart_from_the_claims() {
    let complete = |boxes: &str| {
        let (summary, letters) = of_boxes("variables x; x^2 - 2;", boxes);
        assert_eq!(letters, "cc");
        summary["complete"].as_bool().unwrap()
    };
    let (positive, negative) = (
        "[[1448 / 2^10, 1449 / 2^10]]",
        "[[-1449 / 2^10, -1448 / 2^10]]",
    );
    assert!(complete(&format!("{positive}, {negative}")));
    assert!(!complete(&format!("{positive}, {positive}")));
    assert_eq!(of_file("variables x; x^2 - 2;", "[-1]:\n").1, "u");
}

#[test]
fn boxes_too_wide_to_show_a_true_claim_are_remarked_on() {
    let wide = "[1.0 +/- 1e-12] + [+/- 1e-12]im";
    let entries = [
        ("1.0 + 0.0im", wide, true),
        ("1.00000000000001 + 0.0im", wide, false),
    ];
    let claims = certificate(
        "2 distinct certified solution intervals (1 real, 0 complex)",
        &entries,
    );
    let (summary, letters) = of_file("variables x; (x - 1)*(x - 1 - 1e-14);", &claims);
    assert_eq!(letters, "cccc");
    assert!(
        summary["remarks"][1]["remark"]
            .as_str()
            .unwrap()
            .contains("too wide")
    );
    // With only one root in both boxes, the count of distinct roots is false.
    assert_eq!(of_file("variables x; (x - 1)*(x - 2);", &claims).1, "cccr");
}

#[test]
fn a_nonreal_root_of_a_complex_system_is_not_real() {
    let entries = [("3.0 + 1.0e-14im", "[3.0 +/- 1e-12] + [+/- 1e-12]im", true)];
    let claims = certificate(
        "1 distinct certified solution intervals (0 real, 0 complex)",
        &entries,
    );
    assert_eq!(of_file("variables x; x - 3 - 1e-14*I;", &claims).1, "rrc");
}

#[test]
fn phcpacks_labels_are_about_the_root() {
    let labels = [
        ("1.0 0.0", "real regular"),
        ("1.0 0.0", "real singular"),
        ("1.0 1.0E-9", "complex regular"),
        ("0.0 1.0", "complex regular"),
        ("0.0 1.0", "real regular"),
        ("3.0 0.0", "real singular"),
        ("3.0 0.0", "real regular"),
        ("3.00000001 0.0", "real singular"),
        ("3.00000001 0.0", "real regular"),
        ("7.0 0.0", "no solution"),
    ];
    let block = |(x, label): (&str, &str)| {
        format!(
            "solution 1 :\nt : 1.0 0.0\nm : 1\nthe solution for t :\n x : {x}\n== err : 0.0 = rco : 1.0 = res : 0.0 = {label} ==\n"
        )
    };
    let file = format!(
        "1\n(x - 1)*(x^2 + 1)*(x - 3)^2;\n\nTHE SOLUTIONS :\n10 1\n=====\n{}",
        labels.map(block).concat()
    );
    let (summary, letters) = audit(&Sandbox::with(&file, ""), "system.txt");
    assert_eq!(
        (&*letters, &summary["without_claim"]),
        ("crrcrcruu", &1.into())
    );
}

#[test]
fn a_singular_root_is_not_mistaken_for_the_regular_one_beside_it() {
    // The origin is a double root. From the second point, one Newton step leaps to the root (1e-4, 0).
    let sandbox = Sandbox::with("variables x, y; y; x^2*(x - 1e-4) + y*(1e-9 - x);", "");
    sandbox.write(
        "singular_solutions",
        "3\n\n1e-14 0\n0 0\n\n1e-14 0\n-1.9999999998e-18 0\n\n1e-4 0\n1e-20 0\n",
    );
    assert_eq!(audit(&sandbox, "system.txt singular_solutions").1, "uur");
}

#[test]
fn newtons_orbit_alone_gives_no_verdict() {
    let sandbox = Sandbox::of_fixture("faults/singular-label");
    for list in ["singular_solutions", "nonsingular_solutions"] {
        assert_eq!(audit(&sandbox, &format!("s.txt {list}")).1, "u");
        assert!(
            sandbox
                .read("details")
                .contains("another root may be nearer")
        );
    }
}

#[test]
fn a_wide_box_may_hold_many_roots() {
    let sandbox = Sandbox::of_fixture("faults/wide-box-total");
    assert_eq!(audit(&sandbox, "s.txt hc.txt").1, "ccccu");
}

#[test]
fn a_path_that_did_not_converge_claims_nothing() {
    let sandbox = Sandbox::of_fixture("faults/bertini-unconverged-path");
    let (summary, letters) = audit(&sandbox, "main_data");
    assert_eq!((&*letters, &summary["without_claim"]), ("", &1.into()));
    sandbox.edit("main_data", "0#", "0");
    assert_eq!(audit(&sandbox, "main_data").1, "r");
}

#[test]
fn phcpack_is_not_refuted_on_its_rounded_copy() {
    let sandbox = Sandbox::of_fixture("faults/phc-rounded");
    sandbox.edit(
        "r1.out",
        " 3.33333390703362E-01  -4.02640783202548E-09",
        "0.333333348240 0",
    );
    sandbox.edit("r1.out", "1.495E-14 ==", "1.495E-14 = real singular ==");
    assert_eq!(audit(&sandbox, "r1.out").1, "u");
    assert!(sandbox.read("details").contains("false of the copy"));
}

#[test]
fn no_verdict_depends_on_the_tree_and_the_summary_is_bounded() {
    let (system, roots) = grid(7, false);
    let sandbox = Sandbox::with(&system, "");
    sandbox.write("nonsingular_solutions", as_text(&roots));
    sandbox.write("real_finite_solutions", as_text(&roots[..100]));
    for options in [
        "",
        "--leaf-size 5 --threads 2",
        "--leaf-size 16 --index none",
    ] {
        let (summary, letters) = audit(&sandbox, &format!("system.txt . {options}"));
        assert_eq!(letters, "c".repeat(128) + &"r".repeat(100));
        assert_eq!(summary["not_confirmed"].as_array().unwrap().len(), 25);
    }
}

#[test]
fn bad_input_is_refused() {
    katsura(&[("isRealSoln", 2, "yes")])
        .run("audit .")
        .refuses(&["isRealSoln:4", "`yes`"]);
    katsura(&[("isDistinctSoln", 2, "34")])
        .run("audit .")
        .refuses(&["isDistinctSoln:4", "to 33"]);
    katsura(&[("isApproxSoln", 33, "")])
        .run("audit .")
        .refuses(&["isApproxSoln:", "cut off"]);
    katsura(&[])
        .run("audit . --details points")
        .refuses(&["would replace an input"]);
    let sandbox = Sandbox::with("variables x; x - 1;", "1\n\n1 0\n");
    sandbox
        .run("audit system.txt points.txt")
        .refuses(&["points.txt", "no claims"]);
    sandbox.run("audit system.txt .").refuses(&["isApproxSoln"]);
}

//! `count` and `conjugate`, from the system's file to the certificate.

use serde_json::json;

use crate::checkers::{Records, both_accept, both_reject, counts_of, fixture};
use crate::support::{Sandbox, counts};

/// Two circles meet at 0.911 - 0.411i and -0.411 + 0.911i, and t is 2 or -2.
const CIRCLES: &str = "variables z, w, t; conjugate z, w;
z*w = 1; (z - 1 - I)*(w - 1 + I) = 2; t^2 = 4;
count upper: (z - w)/(2*I) > 0;
count right_1: 1/z + 1/w >= 0, -3 < t < 0;";

fn solved(system: &str, options: &str) -> (Sandbox, serde_json::Value) {
    let sandbox = Sandbox::with(system, "");
    let command = format!("certify system.txt --solve --json --certificate proof.txt {options}");
    let summary = sandbox.run(&command).json();
    (sandbox, summary)
}

#[test]
fn the_theorem_says_what_is_counted_and_what_real_means() {
    let (sandbox, summary) = solved(CIRCLES, "");
    assert_eq!(summary["counts"], json!({"upper": 2, "right_1": 1}));
    assert_eq!(summary["conjugate"], json!([["z", "w"]]));
    let theorem = "The system has at least 4 distinct solutions, among them at least 4 distinct real solutions. \
        Of its real solutions, at least 2 meet the conditions `upper` and at least 1 meets the conditions `right_1`. \
        Here a solution is called real if w is the complex conjugate of z and every other variable is real.";
    assert_eq!(summary["theorem"], theorem);
    sandbox
        .run("verify proof.txt")
        .exits(0)
        .says(&[theorem, "upper: 2"]);
    sandbox.run("report proof.txt --latex t.tex").exits(0);
    let latex = sandbox.read("t.tex");
    for part in [
        "$w$ is the complex conjugate of $z$",
        "\\texttt{right\\symbol{95}1}",
        "$t < 0$",
        "\\geq 0$",
    ] {
        assert!(latex.contains(part), "no `{part}` in {latex}");
    }
}

#[test]
fn exactly_needs_every_root_and_every_sign() {
    let system = "variables x; x^3 = 2*x; count big: x > 1; count none: x > 5; count edge: x^2 >= 2 + 1e-3000;";
    let (_, summary) = solved(system, "");
    assert_eq!(
        summary["counts_undecided"],
        json!({"big": 0, "none": 0, "edge": 2})
    );
    let theorem = summary["theorem"].as_str().unwrap();
    assert!(
        theorem.ends_with(
            "exactly 1 meets the conditions `big` and exactly 0 meet the conditions `none`."
        ),
        "{theorem}"
    );
}

#[test]
fn every_way_of_proving_gives_a_certificate_with_the_same_counts() {
    for options in [
        "",
        "--method krawczyk",
        "--gamma norm",
        "--exact-constants",
        "--exact-constants --method krawczyk",
        "--digits 60",
    ] {
        let (sandbox, summary) = solved(CIRCLES, options);
        assert_eq!(
            summary["counts"],
            json!({"upper": 2, "right_1": 1}),
            "{options}"
        );
        both_accept(&sandbox, "proof.txt", &counts_of(&summary));
    }
}

#[test]
fn a_count_of_positive_coordinates_is_the_option() {
    let sandbox = Sandbox::new();
    let system = std::fs::read_to_string(crate::support::repository("data/katsura5.txt")).unwrap();
    sandbox.write(
        "system.txt",
        system + "count all: u0 > 0, u1 > 0, u2 > 0, u3 > 0, u4 > 0, u5 > 0;",
    );
    let summary = sandbox
        .run("certify system.txt data/katsura5.points --positive --exact-zeros --json --certificate proof.txt")
        .json();
    assert!(summary["positive"].as_u64() > Some(0));
    assert_eq!(summary["counts"]["all"], summary["positive"]);
    assert_eq!(
        summary["counts_undecided"]["all"],
        summary["positive_undecided"]
    );
    both_accept(&sandbox, "proof.txt", &counts_of(&summary));
}

#[test]
fn constants_exact_roots_and_unreal_systems_are_judged_safely() {
    let sandbox = Sandbox::with(
        "variables x; parameters a = 2; x^2 = 1; count yes: a > 1, x - x = 0; count no: a < 1;
         count edge: x >= 1; count pole: (x - 1)/(x - 1) >= 0; count apart: x != I;",
        "1\n-1\n",
    );
    sandbox.write("points.txt", "2\n\n1 0\n\n-1 0\n");
    let summary = sandbox.certify("--certificate proof.txt");
    assert_eq!(
        summary["counts"],
        json!({"yes": 2, "no": 0, "edge": 1, "pole": 1, "apart": 2})
    );
    both_accept(&sandbox, "proof.txt", &counts_of(&summary));

    let (sandbox, summary) = solved(
        "variables x; (x^2 - 2)*(x - I); count right: x > 0;",
        "--max-precision 200",
    );
    assert_eq!(
        (
            &summary["counts"]["right"],
            &summary["counts_undecided"]["right"]
        ),
        (&json!(0), &json!(1))
    );
    both_accept(&sandbox, "proof.txt", &counts_of(&summary));
}

#[test]
fn a_symmetry_that_only_the_expansion_shows_is_proved_too() {
    let system = "variables z, w; conjugate z, w; (z + 1)*(w + 2) - z = 7; z - w = 2*I; count far: (z + 1)*(w + 2) - z - 2*z*w < 0;";
    let (sandbox, summary) = solved(system, "");
    assert_eq!(
        (&summary["real"], &summary["counts"]["far"]),
        (&json!(2), &json!(1))
    );
    both_accept(&sandbox, "proof.txt", &counts_of(&summary));
    sandbox.run("verify proof.txt --system system.txt").exits(0);
}

#[test]
fn a_long_sum_of_fractions_shows_its_symmetry() {
    let each = |text: &str, between: &str| {
        Vec::from_iter((1..=12).map(|k| text.replace('K', &k.to_string()))).join(between)
    };
    let sum = each("1/(zK - 20) + 1/(wK - 20)", " + ");
    let system = format!(
        "variables {}, t; {} parameters a = 1; {} t = {sum}; count low: {sum} < 0;",
        each("zK, wK", ", "),
        each("conjugate zK, wK;", " "),
        each("zK = K + a*I; wK = K - a*I;", " ")
    );
    let t: f64 = (1..=12)
        .map(|k| f64::from(k - 20))
        .map(|x| 2.0 * x / (x * x + 1.0))
        .sum();
    let sandbox = Sandbox::with(&system, &format!("[[{}, {t}]]", each("K+1j, K-1j", ", ")));
    let summary = sandbox.certify("--certificate proof.txt");
    assert_eq!(summary["counts"]["low"], 1);
    sandbox.run("verify proof.txt --system system.txt").exits(0);
}

#[test]
fn bad_lines_are_refused_with_their_place() {
    for (line, cause) in [
        ("conjugate x, y;", "does not have this symmetry"),
        ("conjugate x, x;", "paired with itself"),
        ("conjugate x, a;", "`a` is not a variable"),
        ("conjugate x, y, x, y;", "each pair its own line"),
        (
            "conjugate x, y; conjugate y, x;",
            "in two `conjugate` pairs",
        ),
        ("count x > 0;", "expected `:`"),
        ("count c: x;", "one of `<`"),
        ("count c: x => 0;", "expected a number"),
        ("count c: x > 0 and y > 0;", "an operator is missing"),
        ("count c: x > I;", "not real at every real point"),
        ("count c: I*x > 0;", "not real at every real point"),
        ("count c: 1/(x + I) > 0;", "not real at every real point"),
        ("count c: x > 0; count c: y > 0;", "two counts called `c`"),
        ("count é: x > 0;", "ASCII letter"),
        ("count c: x^9000/y^9000 > 0;", "beyond the limit"),
    ] {
        let system = format!("variables x, y; parameters a = 1;\nx^2 = 2; y = 3;\n{line}");
        let sandbox = Sandbox::with(&system, "");
        sandbox
            .run("certify system.txt --solve")
            .refuses(&["system.txt:3: ", cause]);
    }
    let sandbox = Sandbox::with(CIRCLES, "");
    sandbox
        .run("certify system.txt --solve --positive")
        .refuses(&["--positive does not go with"]);
    sandbox
        .run("certify system.txt --solve --expect counts.lower=1")
        .refuses(&["does not have"]);
    sandbox
        .run("certify system.txt --solve --expect counts.upper=1")
        .exits(1)
        .says(&["found 2"]);
    sandbox.edit("system.txt", "(z - w)/(2*I)", "z");
    sandbox
        .run("certify system.txt --solve")
        .refuses(&["system.txt:3: ", "(z + w)/2"]);
}

#[test]
fn the_words_stay_free_as_names() {
    let (_, summary) = solved(
        "variables count, conjugate; count^2 = 2; conjugate - count;",
        "",
    );
    assert_eq!((&summary["real"], summary.get("counts")), (&json!(2), None));
}

#[test]
fn another_tools_claims_are_about_ordinary_reality() {
    let sandbox = Sandbox::with(
        "variables z, w; conjugate z, w; z = I; w = -I;",
        "1\n\n0 1\n0 -1\n",
    );
    assert_eq!(sandbox.certify("")["real"], 1);
    sandbox.write("real_finite_solutions", sandbox.read("points.txt"));
    sandbox
        .run("audit system.txt real_finite_solutions")
        .exits(1)
        .says(&["usual meaning", "refuted"]);
}

#[test]
fn shards_keep_the_questions() {
    let (sandbox, whole) = solved(CIRCLES, "");
    sandbox
        .run("plan system.txt --solve --work-dir work --shards 2")
        .exits(0);
    for shard in 0..2 {
        sandbox.run(&format!("work work --shard {shard}")).exits(0);
    }
    let merged = sandbox
        .run("merge work --json --certificate merged.txt")
        .json();
    assert_eq!(counts(&merged), counts(&whole));
    assert_eq!(sandbox.read("merged.txt"), sandbox.read("proof.txt"));
    sandbox.edit("system.txt", "t < 0", "t < 1");
    sandbox
        .run("certify system.txt --solve --work-dir work")
        .refuses(&["a different system"]);
}

#[test]
fn a_certificate_is_tied_to_its_questions() {
    for (old, new, why) in [
        ("t < 0", "t < 1", "count `right_1` differs"),
        ("t < 0", "t <= 0", "`count` lines differ"),
        ("count upper", "count lower", "`count` lines differ"),
    ] {
        let (sandbox, _) = solved(CIRCLES, "");
        sandbox.edit("system.txt", old, new);
        sandbox
            .run("verify proof.txt --system system.txt")
            .exits(1)
            .says(&[why]);
    }
    let (sandbox, _) = solved("variables z, w; conjugate z, w; z*w = 2; z + w = 2;", "");
    sandbox.edit("system.txt", "conjugate z, w;", "");
    sandbox
        .run("verify proof.txt --system system.txt")
        .exits(1)
        .says(&["pairs differ"]);
}

#[test]
fn both_checkers_reject_forged_signs_and_symmetries() {
    let genuine = Records::new(&fixture("questions.txt"));
    let sandbox = Sandbox::new();
    sandbox.write("proof.txt", genuine.text());
    let stated = "distinct=4 real=4 nonreal=0 undecided=0 positive=0 complete=false \
        counts.upper=2 counts_undecided.upper=0 counts.right_1=1 counts_undecided.right_1=0";
    both_accept(&sandbox, "proof.txt", stated);
    for (old, new, code, reasons) in [
        ("real:ny", "real:yy", 1, ["not proved to meet", "verdict"]),
        ("real:ny", "real:nn", 1, ["not proved to fail", "verdict"]),
        (
            "real:ny",
            "undecided:ny",
            1,
            ["not as real", "not proved real"],
        ),
        ("real:ny", "nonreal", 1, ["not proved nonreal"; 2]),
        ("real:nn", "positive:nn", 1, ["not proved positive"; 2]),
        ("real:ny", "real:n", 2, ["for each count"; 2]),
        ("real:ny", "real", 2, ["for each count"; 2]),
        ("real:ny", "nonreal:nn", 2, ["no letters", "well-formed"]),
        ("conjugate z w", "conjugate z t", 2, ["symmetry"; 2]),
        (
            "conjugate z w",
            "conjugate z z",
            2,
            ["itself", "two variables"],
        ),
        ("count upper ", "count upper z + ", 2, ["not real"; 2]),
        (
            "counts.upper=2",
            "counts.upper=3",
            1,
            ["not those proved", "are proved are"],
        ),
    ] {
        let mut forged = genuine.clone();
        let at = forged.replace(old, new);
        forged.0[at] = forged.0[at].replace("+ - ", "- ");
        both_reject(&forged, at, code, reasons);
    }
    let mut old_format = genuine.clone();
    old_format.replace("certificate 2", "certificate 1");
    both_reject(&old_format, genuine.find("conjugate"), 2, ["`border`"; 2]);
}

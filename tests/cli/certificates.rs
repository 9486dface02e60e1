//! Certificates: what both checkers accept, and what they reject and why.

use crate::checkers::{Records, both_accept, both_reject, counts_of, fixture, is_root, python};
use crate::support::{Sandbox, as_npy, as_text, grid, repository};

/// Each method in each format.
const METHODS: [&str; 4] = [
    "alpha",
    "krawczyk",
    "alpha --gamma expression",
    "krawczyk --gamma expression",
];

/// Two real roots, one of them positive, and a conjugate pair with Re x = 0.
const PARABOLA: &str = "variables x, y; x^2 + y^2 = 4; y = x^2 - 1;";

/// Writes `proof.txt`, and returns it with the counts of the run.
fn prove(sandbox: &Sandbox, options: &str) -> (Records, String) {
    let command = format!("certify system.txt {options} --certificate proof.txt --json");
    let summary = sandbox.run(&command).exits(0).json();
    (
        Records::new(&sandbox.read("proof.txt")),
        counts_of(&summary),
    )
}

fn parabola(method: &str) -> (Sandbox, Records, String) {
    let sandbox = Sandbox::with(PARABOLA, "");
    let options = format!("--solve --positive --splits -1/2,1 --epsilon 1/4 --method {method}");
    let (records, counts) = prove(&sandbox, &options);
    (sandbox, records, counts)
}

/// Applies `forge`, which returns the position of the record at fault, for each method.
#[track_caller]
fn forgery(reasons: [&str; 2], forge: impl Fn(&mut Records) -> usize) {
    for method in METHODS {
        let mut records = parabola(method).1;
        let at = forge(&mut records);
        records.recount(4);
        both_reject(&records, at, 1, reasons);
    }
}

#[test]
fn both_checkers_prove_the_counts_of_the_run() {
    let (ties, corners) = grid(4, true);
    let on_wall = "2\n1 0\n1.4142135623730951 0\n\n1 0\n-1.4142135623730951 0\n";
    let projective = "INPUT\nhom_variable_group x, y;\nfunction f;\nf = x^2 - 2*y^2;\nEND;\n";
    let cases: [(&str, &str, &str, &[&str]); 8] = [
        (
            &ties,
            &as_text(&corners),
            "points.txt --leaf-size 1",
            &["wall re 1", "wall re 2", "wall im 3", "leaf 16"],
        ),
        (
            "variables x, y; x - 1; y^2 - 2;",
            on_wall,
            "points.txt --splits 2 --epsilon 1",
            &["border\nb"],
        ),
        (
            PARABOLA,
            "",
            "--solve --positive --digits 40",
            &["real=2 nonreal=2 undecided=0 positive=1"],
        ),
        (
            projective,
            "2\n1.4142135623730951 0\n1 0\n\n0 1.4142135623730951\n0 -1\n",
            "points.txt",
            &["\nchart ", "real=2 nonreal=0"],
        ),
        (
            "variables p; 3/p - 5/(1 - p) + 2/(1 + p);",
            "",
            "--solve",
            &["\nnonzero ", "distinct=2"],
        ),
        (
            "variables α; parameters a, b = I/3; α^2 = a + b;",
            "",
            "--solve --set a=1/7",
            &["variable x1 α", "parameter 1/7 0 a", "parameter 0 1/3 b"],
        ),
        (
            "variables x; (x - 1)*(x - I);",
            "2\n1 0\n\n0 1\n",
            "points.txt",
            &["real=0 nonreal=1 undecided=1"],
        ),
        (
            "variables x; x^2 - 2;",
            "0\n",
            "points.txt",
            &["distinct=0"],
        ),
    ];
    for (system, points, options, features) in cases {
        let sandbox = Sandbox::with(system, points);
        for method in METHODS {
            let (records, counts) = prove(&sandbox, &format!("{options} --method {method}"));
            let text = records.text();
            assert!(
                features.iter().all(|feature| text.contains(feature)),
                "{features:?}\n{text}"
            );
            let format = if method.contains("expression") { 2 } else { 1 };
            assert_eq!(records.0[0], format!("alphaleaf certificate {format}"));
            both_accept(&sandbox, "proof.txt", &counts);
            sandbox
                .run("verify proof.txt --system system.txt --kernel textbook")
                .exits(0);
        }
    }
}

#[test]
fn points_as_given_are_checked() {
    // One point is far from its root, and the other is no binary fraction.
    let sandbox = Sandbox::with(
        "variables x; x^2 - 2;",
        "2\n1.38 0\n\n-14142135/10000000 0\n",
    );
    let (_, counts) = prove(&sandbox, "points.txt --as-given");
    assert!(counts.starts_with("distinct=2 real=2"), "{counts}");
    both_accept(&sandbox, "proof.txt", &counts);
}

#[test]
fn integers_may_have_any_length() {
    let sandbox = Sandbox::with("variables x; x^2 - 2;", "1\n1.4142135 0\n");
    let (records, counts) = prove(&sandbox, "points.txt --digits 4400 --max-precision 40000");
    assert!(records.0[records.find("ball")].len() > 4400);
    both_accept(&sandbox, "proof.txt", &counts);
}

#[test]
fn the_bytes_depend_on_neither_threads_nor_index() {
    let (system, points) = grid(7, false);
    let sandbox = Sandbox::with(&system, "");
    sandbox.write("points.npy", as_npy(&[&points[..], &points[..9]].concat()));
    for method in METHODS {
        let text = |options: &str| {
            prove(
                &sandbox,
                &format!("points.npy --leaf-size 20 --method {method} {options}"),
            )
            .0
            .text()
        };
        let first = text("--threads 1");
        assert!(first.contains("leaf 7") && first.contains("distinct=128"));
        for index in ["bitmask", "none", "spill"] {
            assert_eq!(
                text(&format!("--threads 3 --index {index}")),
                first,
                "{index}"
            );
        }
    }
}

#[test]
fn compressed_and_piped_certificates_are_read() {
    let sandbox = Sandbox::with(PARABOLA, "");
    let (records, counts) = prove(&sandbox, "--solve");
    for name in ["proof.gz", "proof.zst"] {
        sandbox
            .run(&format!("certify system.txt --solve --certificate {name}"))
            .exits(0);
        let bytes = sandbox.bytes(name);
        sandbox.write("short", &bytes[..bytes.len() - 3]);
        sandbox.run("verify short").refuses(&["short:"]);
        python(&sandbox, "short").refuses(&["short: line"]);
    }
    both_accept(&sandbox, "proof.gz", &counts);
    assert_eq!(
        zstd::decode_all(&sandbox.bytes("proof.zst")[..]).unwrap(),
        records.text().as_bytes()
    );
    assert_eq!(
        counts_of(
            &sandbox
                .shell("alphaleaf verify - --json < proof.zst")
                .json()
        ),
        counts
    );
    python(&sandbox, "proof.zst").refuses(&["decompress first"]);
    let script = repository("docs/check_certificate.py");
    assert!(
        sandbox
            .shell(&format!("cat proof.gz | python3 '{script}' -"))
            .exits(0)
            .stdout
            .contains(&counts)
    );

    sandbox.write("windows.txt", format!("\u{feff}{}", records.0.join("\r\n")));
    both_accept(&sandbox, "windows.txt", &counts);
}

#[test]
fn every_format_stays_accepted() {
    let sandbox = Sandbox::new();
    for (name, counts) in [
        (
            "alpha.txt",
            "distinct=4 real=2 nonreal=2 undecided=0 positive=1 complete=true",
        ),
        (
            "krawczyk.txt",
            "distinct=6 real=2 nonreal=4 undecided=0 positive=1 complete=true",
        ),
        (
            "expression.txt",
            "distinct=4 real=2 nonreal=2 undecided=0 positive=0 complete=false",
        ),
        (
            "chart.txt",
            "distinct=4 real=4 nonreal=0 undecided=0 positive=0 complete=true",
        ),
        (
            "questions.txt",
            "distinct=4 real=4 nonreal=0 undecided=0 positive=0 complete=false counts.upper=2 counts_undecided.upper=0 counts.right_1=1 counts_undecided.right_1=0",
        ),
        (
            "witness.txt",
            "distinct=4 real=2 nonreal=2 undecided=0 positive=0 complete=true complete_in_torus=true",
        ),
        (
            "cited.txt",
            "distinct=2 real=2 nonreal=0 undecided=0 positive=0 complete=false",
        ),
        (
            "functions.txt",
            "distinct=1 real=1 nonreal=0 undecided=0 positive=0 complete=false",
        ),
        (
            "further.txt",
            "distinct=4 real=4 nonreal=0 undecided=0 positive=0 complete=true",
        ),
        (
            "singular.txt",
            "distinct=3 real=3 nonreal=0 undecided=0 positive=0 complete=false singular=1 with_multiplicity=4 counts.edge=2 counts_undecided.edge=0",
        ),
    ] {
        sandbox.write(name, fixture(name));
        both_accept(&sandbox, name, counts);
    }
    let page = std::fs::read_to_string(repository("docs/certificate.md")).unwrap();
    assert!(page.contains(&fixture("alpha.txt")));
}

#[test]
fn a_moved_point_is_rejected() {
    forgery(["does not prove a single root", "Newton step"], |records| {
        let at = records.find(" positive ");
        records.move_point(at, 0, 1000);
        at
    });
}

#[test]
fn a_shrunk_or_swollen_radius_is_rejected() {
    for (shift, reason) in [(-8, "Newton step"), (60, "test fails at this radius")] {
        forgery(["does not prove a single root", reason], |records| {
            let at = records.find(" real ");
            records.scale_radius(at, shift);
            at
        });
    }
}

#[test]
fn a_root_listed_twice_in_one_leaf_is_rejected() {
    forgery(
        ["the same root as on line", "meets the ball on line"],
        |records| {
            let at = records.find(" nonreal ");
            records.0[at + 1] = records.0[at].clone();
            records.move_point(at + 1, 0, 1);
            records.scale_radius(at + 1, 6);
            at + 1
        },
    );
}

#[test]
fn a_root_listed_in_two_leaves_is_rejected() {
    forgery(["not inside its leaf"; 2], |records| {
        let at = records.find(" positive ");
        records.0[at] = records.0[records.find(" real ")].clone();
        at
    });
}

#[test]
fn a_border_root_listed_again_is_rejected() {
    let reasons = ["the same root as on line", "meets the ball on line"];
    forgery(reasons, |records| {
        let at = records.find(" positive ");
        records
            .0
            .insert(records.find("border") + 1, records.0[at].clone());
        at + 1
    });
    forgery(reasons, |records| {
        let (root, at) = (
            records.0.remove(records.find(" positive ")),
            records.find("border"),
        );
        records.0.splice(at + 1..at + 1, [root.clone(), root]);
        at + 2
    });
}

#[test]
fn overlapping_leaves_are_rejected() {
    // The last leaf is cut by a wall to the left of it, after which the first root would fit again.
    forgery(["outside its region"; 2], |records| {
        let (at, root) = (
            records.find("leaf 3"),
            records.0[records.find(" real ")].clone(),
        );
        records.0.splice(
            at..=at,
            [
                "wall re 1 -1".into(),
                "leaf 3".into(),
                root,
                "leaf 4".into(),
            ],
        );
        at
    });
}

#[test]
fn reordered_leaves_are_rejected() {
    let swap_roots = |records: &mut Records| {
        let (first, last) = (records.find("leaf 1"), records.find("leaf 3"));
        records.0.swap(first + 1, last + 1);
        (first, last)
    };
    forgery(["not inside its leaf"; 2], |records| {
        swap_roots(records).0 + 1
    });
    forgery(["out of order"; 2], |records| {
        let (first, last) = swap_roots(records);
        records.0.swap(first, last);
        first
    });
}

#[test]
fn a_flipped_reality_is_rejected() {
    forgery(["not proved nonreal"; 2], |records| {
        records.replace(" real ", " nonreal ")
    });
    forgery(["not proved real"; 2], |records| {
        records.replace(" nonreal ", " real ")
    });
    forgery(["not proved positive"; 2], |records| {
        records.replace(" real ", " positive ")
    });
}

#[test]
fn no_root_of_a_nonreal_system_is_accepted_as_real() {
    // The ball holds real points, but the root is 1 + i / 10^9.
    let mut records = Records::new(
        "alphaleaf certificate 1\nprover test\nmethod alpha\nvariable x\nequation x - 1 - 1/1000000000*I\n\
         border\nleaf 1\nball real 1*2^-20 1 1 0\ncounts \nend\n",
    );
    records.recount(1);
    both_reject(&records, 7, 1, ["not proved real"; 2]);
}

#[test]
fn false_counts_are_rejected() {
    for method in METHODS {
        let honest = parabola(method).1;
        for (old, new) in [
            ("distinct=4", "distinct=5"),
            (" real=2", " real=3"),
            ("positive=1", "positive=2"),
        ] {
            let mut records = honest.clone();
            let at = records.replace(old, new);
            both_reject(
                &records,
                at,
                1,
                ["are distinct=4 real=2 nonreal=2 undecided=0 positive=1"; 2],
            );
        }
        let mut records = honest;
        records.0.remove(records.find(" real "));
        records.recount(3);
        both_reject(
            &records,
            records.find("complete=true"),
            1,
            ["complete=false"; 2],
        );
    }
}

#[test]
fn a_changed_coefficient_is_rejected() {
    forgery(["does not prove a single root", "Newton step"], |records| {
        records.replace("- 4 ", "- 4001/1000 ");
        records.0.iter().position(|record| is_root(record)).unwrap()
    });
}

#[test]
fn a_change_too_small_for_the_roots_is_caught_by_the_authors_file() {
    let (sandbox, mut records, counts) = parabola("alpha");
    records.replace("- 4 ", &format!("- 4 + 1/1{} ", "0".repeat(40)));
    sandbox.write("other.txt", records.text());
    both_accept(&sandbox, "other.txt", &counts);
    let ran = sandbox.run("verify other.txt --system system.txt").exits(1);
    assert!(ran.stdout.contains("equation 1 differs"), "{}", ran.stdout);
}

#[test]
fn false_charts_and_denominators_are_rejected() {
    for format in ["certificate 1", "certificate 2"] {
        let mut honest = Records::new(&fixture("chart.txt"));
        honest.replace("certificate 1", format);
        let mut records = honest.clone();
        records.replace("nonzero t1", "nonzero z - 1");
        both_reject(
            &records,
            records.find("ball"),
            1,
            ["denominator may vanish"; 2],
        );
        for (old, new, reason) in [
            ("*x + 4", "*x - 4", "a chart is"),
            ("32768*y", "32768*x", "charts"),
            ("32768*y", "32768*t1", "a chart is"),
        ] {
            let mut records = honest.clone();
            let at = records.replace(old, new);
            both_reject(&records, at, 2, [reason; 2]);
        }
        let mut records = honest;
        let at = records.replace("- 2*y^2", "- 2*y");
        both_reject(&records, at, 2, ["not homogeneous"; 2]);
    }
}

#[test]
fn a_cut_off_or_lengthened_file_is_refused() {
    let mut whole = Records::new(&fixture("alpha.txt"));
    for at in [
        2,
        whole.find("border"),
        whole.find("leaf 2") + 2,
        whole.find("counts"),
        whole.0.len() - 1,
    ] {
        both_reject(&Records(whole.0[..at].to_vec()), at, 2, ["cut off"; 2]);
    }
    let (sandbox, text) = (Sandbox::new(), whole.text());
    sandbox.write("short", &text[..text.find("\nleaf 2").unwrap() - 4]);
    sandbox
        .run("verify short")
        .refuses(&["short:14: ", "cut off"]);
    python(&sandbox, "short").refuses(&["line 14: ", "cut off"]);

    whole.0.push("end".into());
    both_reject(&whole, whole.0.len() - 1, 2, ["`end`"; 2]);
}

#[test]
fn an_unknown_version_or_file_is_refused() {
    let mut records = Records::new(&fixture("alpha.txt"));
    records.replace("certificate 1", "certificate 3");
    both_reject(
        &records,
        0,
        2,
        ["format version 3", "format '3' is unknown"],
    );

    let sandbox = Sandbox::new();
    sandbox.write("empty", "");
    sandbox.write("binary", [0xff, 0xfe, 0, b'\n']);
    for name in ["empty", "binary", "missing", "."] {
        sandbox.run(&format!("verify {name}")).refuses(&[name]);
        python(&sandbox, name).refuses(&[name]);
    }
}

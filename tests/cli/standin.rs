//! `alphaleaf alphacertified`: the same files as alphaCertified, and never a false code.

use crate::support::{BINARY, Ran, Sandbox, repository};

/// x^2 - 2 in alphaCertified's format.
const SQUARE_ROOT: &str = "1 1\n\n2\n2 1 0\n0 -2 0\n";

fn theirs(name: &str) -> String {
    std::fs::read_to_string(repository(&format!("tests/fixtures/katsura5/{name}"))).unwrap()
}

fn run(system: &str, points: &str, settings: &str) -> (Sandbox, Ran) {
    let sandbox = Sandbox::with(system, points);
    sandbox.write("options", settings);
    let ran = sandbox.run("alphacertified system.txt points.txt options");
    (sandbox, ran)
}

/// The words of a file after its count.
fn values(sandbox: &Sandbox, name: &str) -> Vec<String> {
    sandbox
        .read(name)
        .split_whitespace()
        .skip(1)
        .map(String::from)
        .collect()
}

#[test]
fn a_link_with_the_usual_names_writes_alphacertifieds_files() {
    let sandbox = Sandbox::new();
    sandbox.write("polynomialSystem", theirs("polySys"));
    sandbox.write("points", theirs("points"));
    std::os::unix::fs::symlink(BINARY, sandbox.path("alphaCertified")).unwrap();
    let ran = sandbox.shell("./alphaCertified").exits(0);
    let counts = "Rational certification results:\n\n\
        Number of points tested:           34\n\
        Certified approximate solutions:   33\n\
        Certified distinct solutions:      32\n\
        Certified real distinct solutions: 12\n";
    assert!(ran.stdout.ends_with(counts) && sandbox.read("summary").starts_with(counts));
    let lists = "isApproxSoln isDistinctSoln isRealSoln approxSolns distinctSolns redundantSolns \
        realDistinctSolns nonrealDistinctSolns unknownPoints constantValues";
    for name in lists.split(' ') {
        assert_eq!(sandbox.read(name), theirs(name), "{name}");
    }
    assert_eq!(
        sandbox.read("refinedPoints").trim_end(),
        theirs("points").trim_end()
    );
    sandbox.run("audit .").exits(0);
}

#[test]
fn the_test_is_decided_at_the_points_as_typed() {
    let points = "6\n\n3/2 0\n\n2 0\n\n0 0\n\nNaN 0\n\n-1.41 1e-3\n\n1.414 0\n";
    let (sandbox, ran) = run(SQUARE_ROOT, points, "");
    ran.exits(0);
    assert_eq!(
        values(&sandbox, "isApproxSoln"),
        ["1", "0", "0", "0", "1", "1"]
    );
    assert_eq!(
        values(&sandbox, "isDistinctSoln"),
        ["-1", "-2", "-2", "-2", "-1", "0"]
    );
    assert_eq!(
        values(&sandbox, "isRealSoln"),
        ["1", "-2", "-2", "-2", "1", "1"]
    );
    assert_eq!(
        values(&sandbox, "distinctSolns"),
        ["3/2", "0", "-141/100", "1/1000"]
    );
    sandbox.write("points", points);
    assert_eq!(
        sandbox.run("audit system.txt . --json").exits(0).json()["without_claim"],
        2
    );
}

#[test]
fn many_leaves_come_out_in_the_order_of_the_input() {
    let points: String = (0..9000)
        .map(|k| ["1.414 0\n\n", "-1.414 0\n\n"][k % 2])
        .collect();
    let (sandbox, ran) = run(SQUARE_ROOT, &format!("9000\n\n{points}"), "ALGORITHM: 1;");
    ran.exits(0);
    let expected: Vec<&str> = (0..9000)
        .map(|k| if k < 2 { "-1" } else { ["0", "1"][k % 2] })
        .collect();
    assert_eq!(values(&sandbox, "isDistinctSoln"), expected);
    assert!(!sandbox.path("isRealSoln").exists());
}

#[test]
fn an_assumption_never_makes_a_root_real() {
    let system = "1 1\n\n2\n1 1 0\n0 -1 1/1000000000000000000000000000000\n";
    let (sandbox, ran) = run(system, "1\n\n1 0\n", "REALITYCHECK: -1;\nREALITYTEST: 1\n");
    assert!(
        ran.exits(0)
            .stdout
            .ends_with("real distinct solutions: 0\n")
    );
    assert_eq!(values(&sandbox, "isRealSoln"), ["0"]);
}

#[test]
fn settings_choose_the_work() {
    let (sandbox, ran) = run(
        SQUARE_ROOT,
        "1\n\n1 0\n",
        "NEWTONONLY: 1;\nNUMITERATIONS: 3;\nCOLOUR: 2;",
    );
    assert!(
        ran.exits(0)
            .stderr
            .contains("options:3: the setting `COLOUR` is unknown")
    );
    assert_eq!(values(&sandbox, "refinedPoints"), ["577/408", "0"]);
    assert!(!sandbox.path("isApproxSoln").exists());

    let (sandbox, ran) = run(
        SQUARE_ROOT,
        "1\n\n1.41 0\n",
        "ALGORITHM: 0\narithmetictype: 1\nREFINEDIGITS: 40",
    );
    assert!(
        ran.exits(0)
            .stdout
            .ends_with("approximate solutions:   1\n")
    );
    assert_eq!(values(&sandbox, "approxSolns"), ["1.41", "0"]);
    assert!(
        values(&sandbox, "refinedPoints")[0]
            .starts_with("1.41421356237309504880168872420969807856")
    );
    assert!(!sandbox.path("isDistinctSoln").exists());
}

#[test]
fn bad_input_is_refused_and_leaves_no_file() {
    let point = "1\n\n1 0\n";
    for (system, points, settings, parts) in [
        (
            SQUARE_ROOT,
            point,
            "\nALGORITHM: 3;",
            ["options:2", "from 0 to 2"],
        ),
        (SQUARE_ROOT, "2\n\n1 0\n", "", ["points.txt:", "cut off"]),
        (
            "1 2\n1\n1 1 0\n1\n2 1 0\n",
            point,
            "NEWTONONLY: 1;",
            ["system.txt", "square"],
        ),
        (
            "2 1\n1\n1 1 1 0\n",
            point,
            "",
            ["system.txt:1", "exponential"],
        ),
    ] {
        let (sandbox, ran) = run(system, points, settings);
        ran.refuses(&parts);
        assert_eq!(sandbox.names(), ["options", "points.txt", "system.txt"]);
    }
}

/// `peer-output` is what alphaCertified 1.2 wrote.
#[test]
fn the_files_are_those_of_alphacertified() {
    for case in [
        "header-two-lines",
        "inf-spelling",
        "nonreal-system",
        "settings-free-line",
        "newtononly-precision",
    ] {
        let sandbox = Sandbox::of_fixture(&format!("faults/ac-{case}"));
        sandbox.shell("mkdir ours && cd ours && alphaleaf alphacertified ../polySys ../points ../settings").exits(0);
        let names = sandbox.shell("ls peer-output").stdout;
        assert_eq!(sandbox.shell("ls ours").stdout, names, "{case}");
        for name in names.lines() {
            let [ours, theirs] =
                ["ours", "peer-output"].map(|folder| sandbox.read(&format!("{folder}/{name}")));
            match (name, case) {
                // Its floating point starts from the point rounded to 96 bits.
                ("refinedPoints", "newtononly-precision") => {
                    assert_eq!((&ours[..115], ours.len()), (&theirs[..115], theirs.len()))
                }
                ("constantValues", "newtononly-precision") => {
                    let short = |text: &str| {
                        Vec::from_iter(
                            text.split('\n')
                                .map(|line| line.parse().map(|x: f64| format!("{x:.10e}"))),
                        )
                    };
                    assert_eq!(short(&ours), short(&theirs));
                }
                ("summary", "newtononly-precision") => {
                    let last_beta = |text: &str| {
                        text.split("beta ~= ")
                            .last()?
                            .lines()
                            .next()?
                            .parse::<f64>()
                            .ok()
                    };
                    assert!(last_beta(&ours).unwrap() <= last_beta(&theirs).unwrap());
                }
                ("summary", _) => {
                    let [ours, theirs] = [&ours, &theirs].map(|text| {
                        (
                            text.split("Configurations").next(),
                            text.split("System").last(),
                        )
                    });
                    assert_eq!(ours, theirs, "{case}");
                }
                _ => assert_eq!(ours, theirs, "{case} {name}"),
            }
        }
    }
}

#[test]
fn whatever_alphacertified_reads_is_read() {
    for (system, points, settings) in [
        (
            "1 1 2 2 1 0 0 -2 0",
            "2 1.41 0 -1.41 0",
            "ALGORITHM: 1 as usual",
        ),
        (
            "1\n1\n2\n2\n1\n0\n0\n-2\n0\nx^2 - 2; 7",
            "2\n1.41\n0\n-1.41\n0\n",
            "ALGORITHM: 1; ALGORITHM: 7;\nthe end",
        ),
        (
            "1 1 2\n2 1 0\n0 -2 0\n\n1\n",
            "2\n1.41 0 -1.41 0\n7 0\nthe end",
            "ALGORITHM:1",
        ),
    ] {
        let (sandbox, ran) = run(system, points, settings);
        assert!(
            ran.exits(0)
                .stdout
                .ends_with("Certified distinct solutions:      2\n"),
            "{system}"
        );
        assert_eq!(
            values(&sandbox, "approxSolns"),
            ["141/100", "0", "-141/100", "0"]
        );
    }
    Sandbox::with(SQUARE_ROOT, "1 1.41 0")
        .run("alphacertified system.txt points.txt missing")
        .exits(0)
        .says(&["default settings"]);
}

/// At the root 1 of x - 1, gamma^2 = max(1, d 2^(d - 1) |f|^2) d^3 / 8.
#[test]
fn degrees_and_norms_are_those_of_the_terms_as_written_where_that_is_sound() {
    for (terms, gamma) in [
        ("2  1 1 0  0 -1 0", "5.000000000000000e-1"),
        ("3  2 0 0  1 1 0  0 -1 0", "2.449489742783178e0"),
        ("4  1 1 0  0 -1 0  0 1 0  0 -1 0", "7.071067811865475e-1"),
        ("3  1 1/2 0  1 1/2 0  0 -1 0", "5.000000000000000e-1"),
    ] {
        let (sandbox, ran) = run(&format!("1 1\n{terms}"), "1\n1 0\n", "");
        ran.exits(0);
        assert_eq!(values(&sandbox, "constantValues"), ["0", "0", gamma]);
        sandbox.run("audit system.txt .").exits(0);
    }
}

#[test]
fn exponential_and_overdetermined_files_get_the_peers_codes() {
    for (name, heading, more) in [
        ("ac-exponential", "Rigorous", "constantValues"),
        ("ac-overdetermined", "Heuristic", "unknownPoints"),
    ] {
        let sandbox = Sandbox::of_fixture(&format!("faults/{name}"));
        sandbox
            .run("alphacertified polySys points settings")
            .exits(0)
            .says(&[heading]);
        for file in ["isApproxSoln", "isDistinctSoln", "isRealSoln", more] {
            assert_eq!(
                sandbox.read(file),
                sandbox.read(&format!("peer-output/{file}")),
                "{name}: {file}"
            );
        }
        let lines = |file: &str| {
            Vec::from_iter(
                sandbox
                    .read(file)
                    .lines()
                    .filter(|line| line.starts_with("Certified"))
                    .map(String::from),
            )
        };
        assert_eq!(lines("summary"), lines("peer-output/summary"));
        assert!(sandbox.read("summary").starts_with(heading));
        sandbox.run("audit peer-output --overdetermined").exits(0);
    }
}

#[test]
fn each_exponential_record_has_its_function() {
    let x = 0.5f64;
    let values = [
        (2.0 * x).exp(),
        x.sin(),
        (3.0 * x).cos(),
        x.sinh(),
        (-x).cosh(),
    ];
    let point = |shift: f64| {
        format!(
            "{x} 0\n{}\n",
            values.map(|y| format!("{} 0\n", y + shift)).concat()
        )
    };
    let system = "6 1\n\n2\n1 0 0 0 0 0 2 0\n0 0 0 0 0 0 -1 0\n\n1 X 2 0\n1 S 1 0\n1 C 3 0\n1 SH 1 0\n1 CH -1 0\n";
    let points = format!("2\n\n{}{}", point(0.0), point(0.1));
    let (sandbox, ran) = run(system, &points, "ARITHMETICTYPE: 1;\nREFINEDIGITS: 20;");
    ran.exits(0);
    assert_eq!(self::values(&sandbox, "isRealSoln"), ["1", "-2"]);
    assert!(
        sandbox
            .read("refinedPoints")
            .contains("2.718281828459045235")
    );
    let (sandbox, ran) = run(system, &points, "NEWTONONLY: 1;");
    ran.exits(0);
    assert_eq!(
        sandbox
            .read("refinedPoints")
            .matches("2.718281828459045235")
            .count(),
        2
    );
    run(&system.replace("1 CH -1 0\n", ""), &points, "")
        .1
        .refuses(&["system.txt:1", "underdetermined"]);
    run(&system.replace("SH", "T"), &points, "")
        .1
        .refuses(&["system.txt:10", "X, S, C"]);
}

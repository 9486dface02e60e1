//! exp, log, sqrt, the circular and hyperbolic functions, and pi.

use crate::checkers::{both_accept, both_reject, cases, counts_of, has, proved, records};
use crate::support::{Sandbox, counts};

const KEPLER: [&str; 2] = [
    "variables E, r; E - 0.9*sin(E) = 1; r = 1 - 0.9*cos(E);",
    "E, r\n1.86208669, 1.25846962\n",
];

#[test]
fn roots_are_proved_and_never_called_all() {
    cases(
        "",
        &[
            (
                "variables x; exp(x) = 3*x;",
                "x;0.619061;1.512135;3.190963+7.449269i;3.190963-7.449269i;0.6191",
                "",
                "distinct=4,real=2,duplicates=1,complete=false",
            ),
            (
                "variables x; sin(x); count c: x > 1;",
                "x;0;3.1416;-3.14159;1e-5",
                "--digits 30 --positive",
                "distinct=3,real=3,counts.c=1,counts_undecided.c=0",
            ),
            (
                "variables x; log(x) = 3*I;",
                "x;-0.98999+0.14112i",
                "",
                "nonreal=1",
            ),
            (
                "variables x; exp(I*x) + 1;",
                "x;3.14159",
                "",
                "distinct=1,undecided=1",
            ),
            ("variables x; exp(x) = 1e-300;", "x;-690.776", "", "real=1"),
            (
                "variables x; (exp(x) + 1e60) - 1e60*(1 + x) + 1e60*x = 2;",
                "x;0.6931",
                "",
                "real=1",
            ),
            (
                "variables x, y; x^2 + y^2 = pi; y = sqrt(3)*x;",
                "",
                "",
                "distinct=2,real=2,complete=false",
            ),
            (
                "variables x; x^3 - pi*x - 1;",
                "",
                "--homotopy polyhedral",
                "real=3,complete=false",
            ),
            (
                "variables x; parameters a = 2; x^3 - pi*a*x - 1;",
                "",
                "--homotopy monodromy",
                "real=3,complete=false",
            ),
            (
                "variables x; x^2 - 2; count c: x > 0, x < pi/2, log(x^2) > 0;",
                "",
                "",
                "counts.c=1,counts_undecided.c=0",
            ),
            (
                "variables x; parameters a = 0; let u = exp(I*x); x^2 - pi + a*log(x + I); count c: x > sqrt(2);",
                "",
                "",
                "real=2,counts.c=1",
            ),
            // These are polynomial systems.
            (
                "variables x; x^2 = sqrt(-4)*I + sin(0);",
                "",
                "",
                "nonreal=2,complete=true",
            ),
            (
                "variables x; let unused = exp(x); x^2 = 2;",
                "",
                "",
                "complete=true",
            ),
            (
                "variables pi, exp; pi^2 = 2; exp = pi;",
                "",
                "",
                "complete=true",
            ),
        ],
    );
}

/// Each root is known by the standard library.
#[test]
fn each_spelling_has_its_meaning() {
    let x = 0.7f64;
    for (text, value) in [
        ("exp(x)", x.exp()),
        ("log(x)", x.ln()),
        ("ln(x)", x.ln()),
        ("sqrt(x)", x.sqrt()),
        ("sin(x)", x.sin()),
        ("cos(x)", x.cos()),
        ("tan(x)", x.tan()),
        ("sinh(x)", x.sinh()),
        ("cosh(x)", x.cosh()),
        ("tanh(x)", x.tanh()),
        ("Pi*x", x * std::f64::consts::PI),
        ("-sin(x)^2", -x.sin().powi(2)),
        ("x^(-3/2)", x.powf(-1.5)),
        ("x^(1/3)", x.cbrt()),
        ("2^x", x.exp2()),
        ("x^x", x.powf(x)),
        (
            "exp(1/(1 + x))/sqrt(2)",
            (1.0 / (1.0 + x)).exp() / 2f64.sqrt(),
        ),
        ("x*log(-2)/(log(2) + I*pi)", x),
    ] {
        let sandbox = Sandbox::with(&format!("variables x; {text} = {value:e};"), "x\n0.7\n");
        has(
            &proved(&sandbox, "points.txt --max-move 1e-12"),
            "distinct=1,refined=0",
        );
        sandbox.certify("--details details --as-given");
        let radius: f64 = sandbox.details("details")[0]["radius"]
            .as_str()
            .unwrap()
            .parse()
            .unwrap();
        assert!(radius < 1e-14, "{text}");
    }
    for (system, options) in [
        (
            "INPUT variable_group x; function f; constant c; c = 3^0.5*Pi; f = sin(x/c) - 1/2; END;",
            "",
        ),
        ("{Sin[x/(Sqrt[3] Pi)] == 1/2}", "--variables x"),
        ("[sin(sqrt(3)*x/(3*pi)) - 1/2]", ""),
    ] {
        has(
            &Sandbox::with(system, "x\n2.849109379\n").certify(options),
            "real=1,refined=0",
        );
    }
}

#[test]
fn a_ball_stays_clear_of_a_cut() {
    cases(
        "",
        &[
            (
                "variables x; log(x) = I*pi;",
                "x;-1;-1+1e-9i",
                "",
                "distinct=0,reasons.branch_cut=2",
            ),
            (
                "variables x; sqrt(x) = 2*I;",
                "x;-4",
                "",
                "distinct=0,reasons.branch_cut=1",
            ),
            (
                "variables x; sqrt(x) = -2*I + 1e-20;",
                "x;-4-4.001e-20i",
                "",
                "nonreal=1",
            ),
            ("variables x; sqrt(x) = -2;", "x;4", "", "distinct=0"),
            (
                "variables x; log(x) - log(x) + x;",
                "x;0",
                "",
                "distinct=0,reasons.pole=1",
            ),
            (
                "variables x; x^2 = 2; count c: log(x) > 0;",
                "",
                "",
                "real=2,counts.c=1,counts_undecided.c=1",
            ),
        ],
    );
}

#[test]
fn a_function_in_a_count_says_nothing_about_the_equations() {
    let cubic = "variables x, y; parameters a = 7, b = 2; x^3 - a*x + 5; y = b*x; \
                 space L = 1, x, y; start L^3; start L; let g = exp(x/a); count c: log(g + y^2) < 2;";
    let expected = "distinct=3,complete=true,counts.c=1,counts_undecided.c=0";
    let homotopies = ["total-degree", "polyhedral", "product", "monodromy"];
    for options in homotopies.map(|name| format!("--homotopy {name}")) {
        cases("", &[(cubic, "", &options, expected)]);
    }
    cases(
        "",
        &[
            // It takes a witness; and only its expansion shows the degree.
            (
                "variables x, y; x*y = 1; x*y + x = 3; count c: sin(x) > 0;",
                "",
                "--complete",
                "complete=true,counts.c=1",
            ),
            (
                "variables x; (x + 1)^3 - x^3 = 2; count c: exp(sin(x + 1)) > 2;",
                "",
                "",
                "complete=true,counts.c=1",
            ),
            (
                "variables x; (x - 2)^2*(x + 1); count c: exp(x) > 7;",
                "",
                "--singular",
                "singular=1,complete=true,counts.c=1",
            ),
            (
                "variables x, y; x^2 = 2; y^2 = 3; x^2 + y^2 = 5; count c: exp(x) > 4;",
                "",
                "--overdetermined",
                "distinct=4,complete=true,counts.c=2",
            ),
            (
                "variables x; x^2 = 2; count exact: x^4 = 4; count open: exp(x^2) = exp(2);",
                "",
                "--max-precision 256",
                "counts.exact=2,counts_undecided.exact=0,counts_undecided.open=2",
            ),
            (
                "variables x; x = 1; count c: exp(x/1e400) > 1;",
                "x;1",
                "--max-precision 1500",
                "counts.c=1",
            ),
        ],
    );
    let sandbox = Sandbox::with(cubic, "");
    let summary = proved(&sandbox, "--solve");
    let theorem = summary["theorem"].as_str().unwrap();
    assert!(theorem.contains("exactly 3") && theorem.contains("directed rounding"));
    sandbox.run("report proof --latex proof.tex").exits(0);
    assert!(sandbox.read("proof.tex").contains("\\log("));
    sandbox.shell("alphaleaf plan system.txt --solve --work-dir w --shards 1 && alphaleaf work w --shard 0").exits(0);
    has(&sandbox.run("merge w --json").json(), expected);
    // A certificate may claim less here.
    sandbox.edit("proof", "complete=true", "complete=false");
    let modest = counts_of(&summary).replace("complete=true", "complete=false");
    both_accept(&sandbox, "proof", &modest);
    sandbox.edit("system.txt", "exp(", "cosh(");
    sandbox
        .run("verify proof --system system.txt")
        .exits(1)
        .says(&["functions differ"]);
}

#[test]
fn the_exact_step_takes_no_condition_with_a_function() {
    let system = "variables x; x^2 = 2; count a: x^4 = 4; count b: exp(x) > 1;";
    let mut forged = records(system, "", "--solve");
    let at = forged.replace("vanishing 1", "vanishing 1 2");
    both_reject(&forged, at, 2, ["no function", "expected goals"]);
}

#[test]
fn a_jacobian_that_intervals_cannot_invert_is_not_called_singular() {
    for system in [
        "variables x; x*(cosh(1/10^600) - 1)*10^1200 = 1;",
        "variables x; x*(1 + 10^1300*(cosh(2)^2 - sinh(2)^2 - 1)) = 2;",
    ] {
        let sandbox = Sandbox::with(system, "x\n2\n");
        for options in ["", "--as-given", "--method krawczyk"] {
            has(&sandbox.certify(options), "reasons.precision_limit=1");
        }
        // The advice helps.
        has(
            &sandbox.certify("--max-precision 30000 --certificate proof"),
            "real=1",
        );
        sandbox.run("verify proof").exits(0);
    }
}

#[test]
fn what_cannot_be_done_is_said() {
    for (system, options, parts) in [
        (
            "variables x;\nsin(x) = 1/2;",
            "--solve",
            ["system.txt:2", "`sin` is applied to a variable"],
        ),
        (
            "variables x; parameters a = 2; x^2 = sqrt(a);",
            "--homotopy monodromy",
            ["free to move", "`sqrt`"],
        ),
        (
            "variables x;\nx = sqrt(1 - pi);",
            "--solve",
            ["system.txt:2", "branch cut"],
        ),
        (
            "variables x; x = log(0);",
            "--solve",
            ["system.txt:1", "no logarithm"],
        ),
        (
            "variables x; x - 1 + 0*log(0/x);",
            "--solve",
            ["system.txt:1", "no logarithm"],
        ),
        (
            "variables x; x - pi; let pi = 3;",
            "--solve",
            ["`pi`", "already been used"],
        ),
        (
            "variable_group x; constant pi; function f; f = x - pi;",
            "--solve",
            ["`pi`", "give it a value"],
        ),
        (
            "variables x; x = (-8)^(1/3);",
            "--solve",
            ["system.txt:1", "ambiguous"],
        ),
        (
            "variables x; x = erf(x);",
            "--solve",
            ["`erf`", "the functions are"],
        ),
        (
            "variables x; parameters a = pi; x = a;",
            "--solve",
            ["`pi`", "`let`"],
        ),
        (
            "variables x; x = pi;",
            "--solve --singular",
            ["--singular", "exact arithmetic"],
        ),
        (
            "variables x; x = 1; count c: exp(I*x) > 0;",
            "--solve",
            ["system.txt:1", "must be real"],
        ),
        (
            "1\nexp(x) - 2;",
            "--solve",
            ["system.txt:2", "only rational"],
        ),
    ] {
        Sandbox::with(system, "")
            .run(&format!("certify system.txt {options}"))
            .refuses(&parts);
    }
    Sandbox::with("variables x; x = pi;", "")
        .run("bound system.txt")
        .refuses(&["no polynomial system"]);
}

#[test]
fn the_theorem_says_that_it_is_not_exact_and_folders_keep_the_functions() {
    let sandbox = Sandbox::with(KEPLER[0], KEPLER[1]);
    let whole = proved(&sandbox, "points.txt");
    let said = sandbox
        .run("certify system.txt points.txt")
        .exits(0)
        .says(&["rigorous, and not exact"]);
    assert!(!said.stdout.contains("exact rational"));
    sandbox.run("report proof --latex proof.tex").exits(0);
    assert!(
        sandbox.read("proof.tex").contains("\\sin(E)")
            && !sandbox.read("proof.tex").contains("exact rational")
    );
    sandbox.shell("alphaleaf plan system.txt points.txt --work-dir w --shards 1 && alphaleaf work w --shard 0").exits(0);
    assert_eq!(
        counts(&sandbox.run("merge w --json").json()),
        counts(&whole)
    );
    sandbox.edit("system.txt", "sin(E)", "sinh(E)");
    sandbox
        .run("verify proof --system system.txt")
        .exits(1)
        .says(&["functions differ"]);
    sandbox
        .run("certify system.txt points.txt --work-dir w")
        .refuses(&["different system"]);
}

#[test]
fn forged_functions_are_rejected() {
    let honest = records(KEPLER[0], KEPLER[1], "points.txt");
    let root = honest.find("ball ");
    for (old, new, at, code, reasons) in [
        ("sin(E)", "sinh(E)", root, 1, ["does not prove", "radius"]),
        (
            "cos(E)",
            "log(- E)",
            root,
            1,
            ["does not prove", "analytic"],
        ),
        (
            "sin(E)",
            "tan(E)",
            honest.find("sin(E)"),
            2,
            ["no function", "no number"],
        ),
        (
            "complete=false",
            "complete=true",
            honest.find("counts"),
            1,
            ["counts"; 2],
        ),
    ] {
        let mut forged = honest.clone();
        let line = forged.find(old);
        forged.0[line] = forged.0[line].replace(old, new);
        both_reject(&forged, at, code, reasons);
    }
}

#[test]
fn the_audit_confirms_by_balls_and_never_refutes_by_exact_steps() {
    let sandbox = Sandbox::with("variables x; exp(x) = 3*x;", "");
    sandbox.write(
        "real_finite_solutions",
        "3\n\n0.6190612867 0\n\n3.1909627362 7.4492691867\n\n1 0\n",
    );
    has(
        &sandbox
            .run("audit system.txt real_finite_solutions --json")
            .json(),
        "confirmed=1,refuted=1,undecided=1",
    );
}

#[test]
fn a_function_that_cancels_only_in_the_certificate_is_written() {
    let sandbox = Sandbox::with("variables x; x^2 - 3 + sqrt(5)*x*x - x^2*sqrt(5);", "");
    sandbox
        .run("certify system.txt --solve --certificate proof")
        .exits(0);
    both_accept(
        &sandbox,
        "proof",
        "distinct=2 real=2 nonreal=0 undecided=0 positive=0 complete=false",
    );
}

#[test]
fn a_polynomial_condition_is_exact_at_an_exact_root_beside_one_with_a_function() {
    let system = "variables x; (7*x - 2)^2*(x + 1); count a: exp(x) > 1; count b: 7*x >= 2;";
    let sandbox = Sandbox::with(system, "");
    sandbox.run("certify system.txt --solve --singular --certificate proof --expect counts.a=1,counts.b=1").exits(0);
    let proof = sandbox.read("proof");
    let counts = proof.lines().find_map(|line| line.strip_prefix("counts "));
    both_accept(&sandbox, "proof", counts.unwrap());
}

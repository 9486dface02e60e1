//! A printed system is a copy: statements say so, and the audit refutes only what no lost digit explains.

use crate::audit::{audit, certificate};
use crate::checkers::both_accept;
use crate::support::Sandbox;

fn printed(equation: &str) -> String {
    format!("System of length 1\n 1 variables: x\n\n {equation}\n")
}

#[test]
fn every_statement_names_the_copy() {
    for (system, subject) in [
        (
            printed("-0.333333333333333 + x^2"),
            "Julia's rounded copy of the system has",
        ),
        (
            "[x**2 - 0.333333333333333]".into(),
            "This possibly rounded copy of the system has",
        ),
    ] {
        let sandbox = Sandbox::with(&system, "");
        let certify = "certify system.txt --solve --variables x";
        sandbox
            .run(&format!("{certify} --certificate proof"))
            .says(&[subject]);
        assert_eq!(
            sandbox
                .run(&format!("{certify} --json --work-dir run"))
                .json()["rounded_copy"],
            true
        );
        for command in ["merge run", "verify proof", "report proof --latex t.tex"] {
            sandbox.run(command).exits(0).says(&[subject]);
        }
        assert!(sandbox.read("t.tex").contains(subject));
        both_accept(
            &sandbox,
            "proof",
            "distinct=2 real=2 nonreal=0 undecided=0 positive=0 complete=true",
        );
    }
}

/// The roots of the original are known exactly, and each is claimed by a box of width 0. A third box is far from both.
#[test]
fn a_true_box_of_the_original_is_never_refuted() {
    let mut rng = fastrand::Rng::with_seed(23);
    for round in 0..24 {
        let first = rng.i64(1 << 25..1 << 26);
        let roots = [first, first + (1 << rng.u32(0..26))];
        let [r, s] = roots.map(|root| root as f64 / f64::from(1 << 25));
        let (sum, product) = (r + s, r * s);
        let system = match round % 4 {
            0 => printed(&format!("{product:.14e} - {sum:.14e}*x + x^2")),
            1 => format!("[x**2 - {sum:.14}*x + {product:.14}]"),
            2 => format!("ideal(x^2-{sum:.4}*x+{product:.4})"),
            _ => format!("[1 - {sum:.8}/x + {product:.8}/x^2]"),
        };
        let boxes = [roots[0], roots[1], 9 << 25].map(|at| format!("[[{at} / 2^25, {at} / 2^25]]"));
        let sandbox = Sandbox::with(&system, &format!("[0, [1,\n[{}]\n]]:\n", boxes.join(", ")));
        let letters = audit(&sandbox, "system.txt points.txt --variables x").1;
        assert!(
            !letters[..2].contains('r') && letters.ends_with('r'),
            "{system}: {letters}"
        );
        assert!(
            sandbox
                .read("details")
                .contains("whatever digits the printed system has lost")
        );
    }
}

#[test]
fn what_may_be_lost_depends_on_the_printer() {
    let at_two = "[0, [1,\n[[[2097153 / 2^20, 2097153 / 2^20]]]\n]]:\n";
    for (system, options, letter) in [
        ("[x - 2]", "", "r"),
        ("variables x; x - 2.0;", "", "r"),
        (&printed("-2.0 + x"), "", "r"),
        ("[x - 2.0]", "", "u"),
        // Macaulay2 prints 2.000001 as 2.
        ("ideal(1.23456*(x-2))", "", "u"),
        ("[x - 2.0000000000]", "", "r"),
        (&printed("-4.0 + x^2.0"), "", "u"),
        (
            "variables x; parameters a; x - a;",
            "--parameters shown",
            "u",
        ),
    ] {
        let sandbox = Sandbox::with(system, at_two);
        sandbox.write("shown", "1.0e+03 *\n0.0020\n");
        assert_eq!(
            audit(
                &sandbox,
                &format!("system.txt points.txt --variables x {options}")
            )
            .1,
            letter,
            "{system}"
        );
    }
}

#[test]
fn a_parameter_may_have_been_the_nearest_double() {
    let system = "System of length 1\n 1 variables: x\n 1 parameters: a\n\n x - a\n";
    let double = "3602879701896397 / 2^55";
    let sandbox = Sandbox::with(
        system,
        &format!("[0, [1,\n[[[{double}, {double}]], [[1, 2]]]\n]]:\n"),
    );
    sandbox.write("values", "1\n\n0.1 0.0\n");
    for (options, letters) in [("", "ur"), ("--as-doubles all", "cr")] {
        assert_eq!(
            audit(
                &sandbox,
                &format!("system.txt points.txt --parameters values {options}")
            )
            .1,
            letters
        );
    }
}

#[test]
fn a_total_is_refuted_only_if_no_original_has_more_roots() {
    let twice = |middle: &str| {
        let enclosure = format!("[{middle} +/- 1e-9] + [+/- 1e-9]im");
        let entry = (middle, &*enclosure, true);
        certificate(
            "2 distinct certified solution intervals (2 real, 0 complex)",
            &[entry, entry],
        )
    };
    // An original of the second may have a double root, which is too near to rule out.
    for (equation, middle, letters) in [
        ("-2.25 + x^2", "1.5", "cccr"),
        ("0.99999999999999 - 2.0*x + x^2", "1.0000001", "cccu"),
    ] {
        let sandbox = Sandbox::with(&printed(equation), &twice(middle));
        assert_eq!(
            audit(&sandbox, "system.txt points.txt").1,
            letters,
            "{equation}"
        );
    }
}

#[test]
fn a_label_is_refuted_only_if_it_is_false_of_every_original() {
    let output = |polynomial: &str, point: &str, label: &str| {
        format!(
            "1\n{polynomial};\n\nROOT COUNTS :\n\nTHE SOLUTIONS :\n1 1\n===\nsolution 1 :\nt : 1 0\nm : 1\nthe solution for t :\n \
             x : {point}\n== err : 0 = rco : 1 = res : 0 = {label} ==\nTIMING INFORMATION\n"
        )
    };
    let (apart, close) = ("x^2-2.25000000000000E+00", "x^2-2*x+ 9.99999999999999E-01");
    for (polynomial, point, label, letter) in [
        (apart, "1.5 0", "real regular", "c"),
        (apart, "1.5 0", "real singular", "r"),
        (apart, "1.5 0", "complex regular", "r"),
        ("x^2+ 2.25000000000000E+00", "0 1.5", "real regular", "r"),
        (close, "1.0000000316227766 0", "real singular", "u"),
        (close, "1.0000000316227766 0", "complex regular", "u"),
        ("x^2-2*x+1", "1 0", "real regular", "u"),
    ] {
        let sandbox = Sandbox::with(&output(polynomial, point, label), "");
        assert_eq!(
            audit(&sandbox, "system.txt").1,
            letter,
            "{polynomial}: {label}"
        );
    }
}

//! Certificates that no prover writes, on which both checkers must do what the format says.

use crate::checkers::{Records, fixture, python};
use crate::support::Sandbox;

#[track_caller]
fn both_exit(text: &str, code: i32) {
    let sandbox = Sandbox::new();
    sandbox.write("c", text);
    for ran in [sandbox.run("verify c"), python(&sandbox, "c")] {
        assert_eq!(ran.code, code, "{text}{}{}", ran.stdout, ran.stderr);
    }
}

/// With these records after the variable y, and a root near `point`. Semicolons end lines.
fn about(records: &str, point: &str) -> String {
    format!(
        "alphaleaf certificate 2;prover test;method alpha;variable y;{records};border;\
         ball undecided 1*2^-24 {point};leaf 1;\
         counts distinct=1 real=0 nonreal=0 undecided=1 positive=0 complete=false;end;"
    )
    .replace(';', "\n")
}

#[test]
fn a_function_matters_only_where_it_stays_in_a_form() {
    let sums = "let p = y - 5;let q = 15 - 3*y";
    for call in [
        "sqrt(- 7)",
        "log(y - 2)",
        "reciprocal(y - 2)",
        "exp(40*y)",
        "exp(100000000)",
        "cos(100000000*I*y)",
    ] {
        for (rest, code) in [
            ("equation y - 2 + 3*p*f + q*f", 0),
            ("let g = 3*p*f + q*f;let h = sin(g);equation y - 2 + h", 0),
            ("equation y - 2;nonzero y + 9*p^2*f - f*q^2", 0),
            ("equation y - 2", 0),
            ("equation y - 2 + 2*p*f + q*f", 1),
        ] {
            both_exit(
                &about(&format!("{sums};let f = {call};{rest}"), "1 2 0"),
                code,
            );
        }
    }
}

#[test]
fn a_function_of_a_variable_never_goes_with_a_chart() {
    for (argument, code) in [("1", 0), ("3*p + q", 0), ("y", 2)] {
        let records = format!(
            "variable z;let p = y - z;let q = 3*z - 3*y;let f = exp({argument});equation p;chart y + z"
        );
        both_exit(&about(&records, "2 1 0 1 0"), code);
    }
}

#[test]
fn a_ball_across_a_cut_is_not_proved() {
    // The point is -4 + 2^-50 i, where the square root is nearly 2 i.
    let point = "2^50 -4503599627370496 1";
    both_exit(&about("let f = sqrt(y);equation f - 2*I", point), 1);
    both_exit(&about("let f = sqrt(- y);equation f - 2", point), 0);
}

#[test]
fn only_leaves_and_counts_have_no_leading_zeros() {
    for name in ["singular.txt", "witness.txt"] {
        let honest = Records::new(&fixture(name));
        let mut keywords = Vec::new();
        for (at, record) in honest.0.iter().enumerate().skip(3) {
            let keyword = record.split(' ').next().unwrap();
            let padded = record.chars().fold(String::new(), |mut text, c| {
                if c.is_ascii_digit() && text.ends_with([' ', '-', '/', '^', '=']) {
                    text.push('0');
                }
                text + &c.to_string()
            });
            // `2^` and the 0 of a relation are no numbers.
            let mut padded = padded.replace(" 02^", " 2^");
            if keyword == "count" {
                padded.pop();
            }
            if padded != *record && !keywords.contains(&keyword) {
                keywords.push(keyword);
                let mut changed = honest.clone();
                changed.0[at] = padded;
                both_exit(
                    &changed.text(),
                    ["leaf", "counts"].contains(&keyword).into(),
                );
            }
        }
        assert!(keywords.contains(&"vanishing") || keywords.contains(&"cell"));
    }
}

#[test]
fn no_space_follows_border() {
    for name in ["alpha.txt", "singular.txt"] {
        both_exit(&fixture(name).replace("\nborder\n", "\nborder \n"), 2);
    }
}

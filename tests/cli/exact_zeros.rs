//! The exact step for signs and for reality.

use crate::checkers::{both_reject, cases, records};

const AXES: &str = "variables p, q; p^2 + q^2 = 2; p*q; count c: p >= 0, q >= 0;";

#[test]
fn a_sign_that_is_exactly_zero_is_decided() {
    cases(
        "",
        &[
            (
                "variables x; x^3 - 2; count c: x^6 >= 4;",
                "",
                "--sample 2",
                "counts_undecided.c=0",
            ),
            (AXES, "", "", "real=4,counts.c=2,counts_undecided.c=0"),
            (
                "variables x, y; x^5 - x - 1; y^2 + x*y; count z: y = 0; count w: x + y > 0;",
                "",
                "",
                "counts.z=1,counts.w=1,counts_undecided.z=0,counts_undecided.w=0",
            ),
            (
                "variables x, y; x^3 - 2; y - x^2; count c: x*y >= 2;",
                "x, y;1.259921, 1.587401",
                "",
                "counts.c=1",
            ),
            (
                "variables x; x^2 - 2; count c: x^2 >= 2 + 1e-3000;",
                "",
                "",
                "counts.c=0,counts_undecided.c=2",
            ),
        ],
    );
}

#[test]
fn the_released_counts_change_only_under_the_option() {
    let (axes, complex) = (
        "variables p, q; p^2 + q^2 = 3; p*q;",
        "variables x; (x^2 - 2)*(x - I)*(3*x - 1);",
    );
    cases(
        "",
        &[
            (axes, "", "--positive", "positive=0,positive_undecided=2"),
            (
                axes,
                "",
                "--positive --exact-zeros",
                "positive=0,positive_undecided=0",
            ),
            (complex, "", "", "real=0,undecided=3"),
            (complex, "", "--exact-zeros", "real=3,nonreal=1,undecided=0"),
            (
                "variables x; x^2 - 2 - 1e-3000*I;",
                "",
                "--exact-zeros",
                "real=0,undecided=2",
            ),
        ],
    );
}

#[test]
fn a_zero_needs_its_records() {
    let honest = records(AXES, "", "--solve");
    let mut bare = honest.clone();
    bare.0.retain(|record| {
        !["vanishing", "polynomial", "numerator", "tie"]
            .contains(&record.split(' ').next().unwrap())
    });
    both_reject(
        &bare,
        bare.find(":y"),
        1,
        ["not proved to meet", "not proved"],
    );
    let (mut both, at) = (honest.clone(), honest.find("vanishing 1"));
    both.0[at] += " 2";
    both_reject(&both, at, 1, ["do not vanish"; 2]);
}

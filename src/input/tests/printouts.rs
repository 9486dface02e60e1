//! What a printout says besides its numbers: its ring, its units, its scale and its lost digits.

use super::bare::options;
use super::*;
use crate::input::{AsDoubles, read_with_candidates};
use crate::trusted::system::Printer;

fn printed(variables: &str, equation: &str) -> String {
    format!("System of length 1\n 1 variables: {variables}\n\n {equation}\n")
}

#[test]
fn a_ring_that_is_not_known_to_be_complex_is_refused() {
    for (text, named) in [
        (
            "Ideal (u*v + 1, u) of Boolean PolynomialRing in u, v",
            "Boolean",
        ),
        (
            "Ideal (u, v) of Multivariate Polynomial Ring in u, v over Ring of integers modulo 6",
            "integers",
        ),
        (
            "Ideal (u, v) of Multivariate Polynomial Ring in u, v over 5-adic Field with capped precision 20",
            "adic",
        ),
        (
            "Ideal (u, v) of Multivariate Polynomial Ring in u, v over Tropical semiring over Rational Field",
            "Tropical",
        ),
        ("[Poly(u + 1, u, domain='GF(3)'), v]", "GF(3)"),
        (
            "map(((ZZ/7)[u..v])^1,((ZZ/7)[u..v])^{{-1}, {-1}},{{u+3, v}})",
            "ZZ/7",
        ),
        ("o3 = ideal(u+1, v)\n\no3 : Ideal of GF 4[u..v]", "GF 4"),
        ("// coefficients: ZZ/32003\n_[1]=u+1\n_[2]=v", "ZZ/32003"),
        (
            "// quotient ring from ideal ...\n_[1]=u+1\n_[2]=v",
            "quotient",
        ),
        (
            "// letterplace ring (block size 2, ncgen count 0)\nu+1,v",
            "letterplace",
        ),
        ("//   characteristic : 5\n_[1]=u+1\n_[2]=v", "5"),
        (
            "MPolyQuoRingElem{QQMPolyRingElem}[u, v]",
            "MPolyQuoRingElem",
        ),
        (
            "AbstractAlgebra.Generic.MPoly{AbstractAlgebra.GFElem{Int64}}[u, v]",
            "GFElem",
        ),
        ("Polynomial{false, Int64}[uv - 1, v]", "false"),
        ("Polynomial{true, Mod{5, Int64}}[u - 1, v]", "Mod"),
    ] {
        for cause in [named, "characteristic 0"] {
            assert_refused(system_with(text, &options("u,v", &[])), "file:", cause);
        }
    }
}

#[test]
fn a_generator_is_never_a_constant() {
    for (name, ring) in [
        (
            "pi",
            "u over Number Field in pi with defining polynomial t^3 - 5",
        ),
        ("I", "u, I over Rational Field"),
        (
            "i",
            "u over Fraction Field of Univariate Polynomial Ring in i over Rational Field",
        ),
    ] {
        let text = format!("Ideal (u - {name}) of Multivariate Polynomial Ring in {ring}");
        assert_refused(
            system_with(&text, &options("u", &[])),
            "file:1",
            "generator",
        );
        let valued = system_with(&text, &options("u", &[&format!("{name}=3")]));
        assert_same(&valued.unwrap(), "variables u; u - 3;");
    }
    let over = |ring| {
        system_with(
            format!("// coefficients: {ring}\n_[1]=u^2+(-i)"),
            &options("u", &[]),
        )
    };
    for ring in ["QQ[i]/(i2-2)", "QQ(a, i)"] {
        assert_refused(over(ring), "file:2", "generator");
    }
    for ring in ["QQ[i]/(i2+1)", "from Table 3"] {
        assert_same(&over(ring).unwrap(), "variables u; u^2 - I;");
    }
    let named = system_with("[u - nElem]", &options("u", &["nElem=2"]));
    assert_same(&named.unwrap(), "variables u; u - 2;");
}

#[test]
fn a_name_that_may_be_the_unit_is_refused_or_warned_of() {
    for (text, variables, set) in [
        ("[u^2 + 2i*i, i]", "u,i", &[][..]),
        ("[u - 1.5j]", "u", &["j=2"]),
        ("Num[u + (1 + 2im)*im, im]", "u,im", &[]),
    ] {
        assert_refused(
            system_with(text, &options(variables, set)),
            "file:1",
            "imaginary number",
        );
    }
    for (variables, text) in [
        ("i,m", "(1 + 2im)i, m"),
        ("u,v,uv", "uv - 1, u, v"),
        ("u1", "u1² - u₁"),
    ] {
        let text = format!("Polynomial{{true, Complex{{Int64}}}}[{text}]");
        assert_refused(
            system_with(text, &options(variables, &[])),
            "file:1",
            "two ways",
        );
    }
    for (name, equation) in [
        ("I", "3 + I + I^2"),
        ("I", "2 + (-1/2 - I)*I^3"),
        ("im", "1 + 2*im"),
    ] {
        assert_refused(system(printed(name, equation)), "file:4", "imaginary unit");
    }
    for (name, equation) in [
        ("I", "I + I^2"),
        ("I", "1 + 2*I"),
        ("I", "1 - I^2"),
        ("I", "1.0 + I"),
        ("im", "1 + im^2"),
    ] {
        let meant = format!("variables x; {};", equation.replace(name, "x"));
        assert_same(&system(printed(name, equation)).unwrap(), &meant);
    }
    for (text, variables, warning) in [
        ("[u - pi]", "u", "--set pi="),
        ("{u - π}", "u", "--set π="),
        ("[I**2 - 1]", "I", "rename `I`"),
        ("u - 1\n- v + 1", "u,v", "square"),
    ] {
        let warnings = system_with(text, &options(variables, &[]))
            .unwrap()
            .provenance
            .warnings;
        assert!(
            matches!(&warnings[..], [only] if only.contains(warning)),
            "{warnings:?}"
        );
    }
}

#[test]
fn a_number_is_no_product_under_any_spelling_of_a_name() {
    for text in ["Polynomial{true, Int64}[3e1 + e1²]", "[3e1 + e1^2]"] {
        assert_refused(
            system_with(text, &options("e_1", &[])),
            "file:1",
            "or a product",
        );
    }
}

#[test]
fn a_refusal_names_what_is_wrong() {
    for (text, line, cause) in [
        ("{u - v,\n       -3\n  2 + u  }", 2, "exponents"),
        ("{u - v,\n       -v\n  2 + u  }", 2, "exponents"),
        ("[ 3    ]\n[u  - v]\n[      ]\n[v + 10]", 1, "exponents"),
        ("-3 0 1 0\n1 0 0 1\n\nend", 1, "only numbers"),
        (
            "model = Chain(3, k)\nf = u^2 - 1\n",
            1,
            "read as a bare list",
        ),
        ("[u^2 + * v, v]", 1, "found `*`"),
        ("F =\n 1.0e+02 *\n u\n v", 2, "common factor"),
    ] {
        for variables in ["", "u,v"] {
            let found = system_with(text, &options(variables, &[]));
            assert_refused(found, &format!("file:{line}: "), cause);
        }
    }
}

#[test]
fn macaulay2s_indices_are_named_as_they_were_typed() {
    let names = "p_{0,1},p_{-1,2},q_[3],r_{{1},{1/2}}";
    let found = system_with(
        fixture("../printed/macaulay2/indices.txt"),
        &options(names, &[]),
    );
    assert_same(
        &found.unwrap(),
        "variables a, b, c, d; a^2 - 2; b - a; c - 1; d - c;",
    );
    let outside = system_with("{new Minus from {u + 1}}", &options("u", &[]));
    assert_refused(outside, "file:1", "`new`");
}

#[test]
fn decimals_are_known_to_be_exact_or_are_marked() {
    let typed = |number| format!("Polynomial{{true, Float64}}[x - {number}]");
    let (julia, unknown) = (Some(Printer::Julia), Some(Printer::Unknown));
    for (text, as_written, as_doubles) in [
        ("variables x; x - 0.1;".into(), None, None),
        ("1\nx - 0.1;".into(), None, None),
        (printed("x", "-1/3 + x"), None, None),
        (printed("x", "-1.0 + x"), julia, julia),
        (printed("x", "1e+22 + x"), julia, julia),
        ("Expression[-0.5 + x]".into(), julia, julia),
        ("[x - 1/2]".into(), None, None),
        ("[x - 0.5]".into(), unknown, unknown),
        ("[x - 0.10000000000000001]".into(), unknown, None),
        ("{x-.15p53e1}".into(), None, None),
        ("{x-.1p53}".into(), unknown, None),
        ("{x-.1p100}".into(), unknown, unknown),
        (
            "map((RR_53[x])^1,(RR_53[x])^{{-1}},{{x-2}})".into(),
            unknown,
            unknown,
        ),
        (typed("0.5"), None, None),
        (typed("0.1"), unknown, None),
    ] {
        for (expected, as_doubles) in [
            (as_written, AsDoubles::Nothing),
            (as_doubles, AsDoubles::All),
        ] {
            let options = SystemOptions {
                as_doubles,
                last_resort_variables: vec!["x".into()],
                ..SystemOptions::default()
            };
            let found = system_with(&text, &options).unwrap();
            assert_eq!(
                found.provenance.rounded_by, expected,
                "{text} {as_doubles:?}"
            );
        }
    }
}

#[test]
fn a_displayed_matrix_has_its_factor_on_every_number() {
    let (_system, system) = on_disk("variables x, y; x; y;");
    let read = |text: &str, is_transposed| {
        let (_file, candidates) = on_disk(text);
        let (_, mut opened) =
            read_with_candidates((&system, &candidates), &options("", &[]), is_transposed)?;
        pass(&mut *opened.source).map(|points| shown(&points))
    };
    assert_eq!(read("(* y, x *)\n1, 2\n", false).unwrap(), "2, 1");
    let meant = read("50, 200 + 100i\n-300, 0\n", false).unwrap();
    for (text, is_transposed) in [
        (
            "S =\n\n   1.0e+02 *\n\n   0.5000 + 0.0000i   2.0000 + 1.0000i\n  -3.0000 + 0.0000i   0.0000 + 0.0000i\n",
            false,
        ),
        (
            "ans =\n\n  1.0000e-01   *\n\n   500 + 0i  -3000 + 0i\n  2000 + 1000i  0 + 0i\n",
            true,
        ),
        ("x =\n\n 50 + 0i  200 + 100i\n -300 + 0i  0 + 0i\n", false),
        (
            "(* Created\n   today *) {{50, (* (y) *) 200 + 100 I},\n(* next *)\n {-300, 0}}",
            false,
        ),
    ] {
        assert_eq!(
            read(text, is_transposed).unwrap_or_else(|error| format!("{error:#}")),
            meant,
            "{text}"
        );
    }
    for (text, cause) in [
        (
            "S =\n Columns 1 through 1\n 1\n Column 2\n 2\n",
            "blocks of columns",
        ),
        ("1 2\n 1.0e+03 *\n3 4\n", "common factor"),
    ] {
        for is_transposed in [false, true] {
            assert_refused(read(text, is_transposed), "/", cause);
        }
    }
}

#[test]
fn a_row_that_sums_up_a_table_is_no_candidate() {
    for (text, cause) in [
        ("name;x;y\na;1,5;2\nSum:;1,5;2\n", "sums up"),
        ("x,y,note\n1.5,2,\n1.5,2,mean\n", "sums up"),
        ("no\tx\ty\n1\t1.5\t2\nGesamt\t1.5\t2\n", "`Gesamt`"),
        (",x,y\n0,1.5,2\n,1.5,2\n", "nothing"),
    ] {
        assert_refused(points(text, "x y"), "file:3", cause);
    }
    assert_eq!(
        points("label,x,y,type\nA,1,2,min\n7,3,4,max\n", "x y")
            .unwrap()
            .len(),
        2
    );
}

#[test]
fn only_an_index_must_number_every_row() {
    assert_eq!(
        points("residual,x,y\n0,1,2\n1e-16,3,4\n,5,6\n", "x y")
            .unwrap()
            .len(),
        3
    );
}

#[test]
fn displayed_decimals_are_a_rounded_copy() {
    for (text, printer) in [
        ("k =\n\n    0.3333\n", Some(Printer::Unknown)),
        ("# in [1/s]\nk =\n\n    0.3333\n", Some(Printer::Unknown)),
        ("k =\n\n    3\n", None),
        ("k = 0.3333\n", None),
    ] {
        let (file, _) = on_disk(text);
        let mut options = options("", &[]);
        options.parameters = Some(file.path().into());
        let found = system_with("variables x; parameters k; x - k;", &options);
        assert_eq!(found.unwrap().provenance.rounded_by, printer, "{text}");
    }
}

#[test]
fn a_value_for_nothing_is_warned_of_in_a_file_and_refused_as_an_option() {
    let (file, _) = on_disk("k = 2\nK = 3\n");
    let mut options = options("", &[]);
    options.parameters = Some(file.path().into());
    let declared = "variables x; parameters k; x - k;";
    let found = system_with(declared, &options).unwrap();
    assert_same(&found, "variables x; x - 2;");
    assert!(
        matches!(&found.provenance.warnings[..], [only] if only.contains("`K` is not a parameter"))
    );
    options.set.push("K=3".into());
    assert_refused(system_with(declared, &options), "file:1", "--set names `K`");
}

//! Bare lists of equations, the order of their variables, and the one grammar of numbers.

use super::*;
use crate::input::{AsDoubles, read_with_candidates};
use crate::trusted::number::Gaussian;

const SYSTEM: &str = "variables x, y; x^2 + y^2 - 5; 2/3*x*y - 2;";

/// [`SYSTEM`], with the value of `--variables`.
pub const LISTS: &[(&str, &str)] = &[
    ("x,y", "{x^2+y^2-5, (2/3)*x*y-2}\n"),
    (
        "x,y",
        "o5 = ideal(x^2+y^2-5,(2/3)*x*y-2)\n\no5 : Ideal of R\n",
    ),
    ("x,y", "matrix {{x^2+y^2-5}, {(2/3)*x*y-2}}\n"),
    (
        "x,y",
        "ideal map(R^1,R^{{-2}, {-2}},{{x^2+y^2-5, (2/3)*x*y-2}})\n",
    ),
    (
        "x,y",
        "{x^2+y^2-.5p53e1,toCC(53,0,-.2p53e1)*ii*x*y/3-toCC(.2p53e1,.0p53)}\n",
    ),
    (
        "x_(1,2), p_{1, 2}",
        "{x_(1,2)^2+p_{1, 2}^2-5, (2/3)*x_(1,2)*p_{1, 2}-2}\n",
    ),
    ("x,x'", "F = {x^2+x'^2-5, (2/3)*x*x'-2};\n"),
    ("x,y", "I[1]=x2+y2-5\nI[2]=2/3xy-2\n"),
    ("x,y", "x2+y2-5,\n2/3xy-2\n"),
    (
        "x(1),y(1)(2)",
        "_[1]=x(1)^2+y(1)(2)^2-5\n_[2]=2/3*x(1)*y(1)(2)-2\n",
    ),
    ("x,y", "[1]:\n   x^2+y^2-5\n[2]:\n   2/3*x*y-2\n"),
    (
        "x,y",
        "Ideal (x^2 + y^2 - 5, 2/3*x*y - 2) of Multivariate Polynomial Ring in x, y over Rational Field\n",
    ),
    ("x,y", "[x^2 + y^2 - 5]\n[  2/3*x*y - 2]\n"),
    ("x,y", "(x^2 + y^2 == 5, 2/3*x*y == 2)\n"),
    ("x,y", "Matrix([\n[x**2 + y**2 - 5],\n[    2*x*y/3 - 2]])\n"),
    (
        "[x, y]",
        "Out[3]: [Eq(x**2 + y**2, 5), Eq(Rational(2, 3)*x*y, 2)]\n",
    ),
    (
        "x,y",
        "[Poly(x**2 + y**2 - 5, x, y, domain='ZZ'), Poly(2/3*x*y - 2, x, y, domain='QQ')]\n",
    ),
    (
        "x[1,2],x[2,1]",
        "[x[1, 2]**2 + x[2, 1]**2 - 5, 2*x[1, 2]*x[2,\n 1]/3 - 2]\n",
    ),
    ("x,y", "sys := [x^2+y^2 = 5, 2/3*x*y-2]:\n"),
    ("x,y", "f := x^2+y^2 = 5:\ng := 2/3*x*y-2:\n"),
    (
        "x,y",
        "Vector[column](2,{1 = x^2+y^2 = 5, (2) = 2/3*x*y-2},datatype = anything)\n",
    ),
    ("x,y", "Out[2]= {x^2 + y^2 - 5, \n \n>    (2*x*y)/3 - 2}\n"),
    ("d,e", "I[1]=3d2+e2-5-2d2+2e-1+1-2e\nI[2]=2/3de-2\n"),
    ("x,y", "<x^2+y^2-5, 2/3*x*y-2>\n"),
    (
        "x,y",
        "Vector[column](2, [x^2+y^2-5, 2/3*x*y-2], datatype = anything)\n",
    ),
    (
        "x,y",
        "Out[3]//InputForm= {x^2 + y^2 == 0.0\\\n05`20.*^3, \n -2 + (2*x*\n y)/3 == 0}\n",
    ),
    (
        "x1,x2",
        "(* saved *)\n{Subscript[x, 1]^2 + Subscript[x, 2]^2 - 5, (2 Subscript[x, 1] Subscript[x, 2])/3 - 2}\n",
    ),
    (
        "\\[Alpha],y",
        "\\[Alpha]^2 + y^2 == 5 && Complex[0, -2] I \\[Alpha] y/3 == 2\n",
    ),
    ("x₁,x₂", "Expression[-5 + x₁^2 + x₂^2, -2 + (2/3)*x₂*x₁]\n"),
    (
        "x,y",
        "2-element Vector{Expression}:\n -5 + x^2 + y^2\n -2 + (2/3)*x*y\n",
    ),
    (
        "x,y",
        "Polynomial{true, Int64}[x^2 + y^2 - 5, (2//3)*x*y - 2]\n",
    ),
    (
        "x,y",
        "Symbolics.Equation[x^2 + y^2 ~ 5, (2x*y) / 3 ~ 2 + 0.0im]\n",
    ),
    (
        "x₁,y",
        "Polynomial{true, Rational{Int64}}[x₁² + y² - 5//1, 2//3x₁y - 2//1]\n",
    ),
    (
        "x[1,2],xy",
        "2-element Vector{Polynomial{DynamicPolynomials.Commutative{DynamicPolynomials.CreationOrder}, Graded{LexOrder}, Complex{Rational{Int64}}}}:\n \
         (-5//1 + 0//1*im) + xy² + x₁₋₂²\n (-2//1 + 0//1*im) + (2//3 + 0//1*im)x₁₋₂xy\n",
    ),
    ("a⁺,b″", "[a⁺^2 + b″^2 - 5, 2/3*a⁺*b″ - 2]\n"),
    ("x,y", "x^2 + y^2 - 5\n- 2 + (2*x*y)/3\n"),
    (
        "x,y",
        "// coefficients: QQ\n// number of vars : 2\n_[1]=x2+y2-5\n_[2]=2/3xy-2\n",
    ),
    (
        "x,y",
        "o2 = matrix {{x^2+y^2-5, (2/3)*x*y-2}}\n\no2 : Matrix (QQ[x..y])  <--- (QQ[x..y])\n",
    ),
    (
        "x,y",
        "Ideal (x^2 + y^2 + 5*I^2, 2/3*x*y - 2) of Multivariate Polynomial Ring in x, y over Number Field in I with defining polynomial x^2 + 1 with I = 1*I\n",
    ),
    ("x,y", "QQMPolyRingElem[x^2 + y^2 - 5, 2//3*x*y - 2]\n"),
    ("x,y", "1*x^2 +\n y^2 - 5\n2*x\n*y/3 = 2\n"),
    ("x,y", "x^2 + y^2 - [5 +/- 0];\n2/3*x*y - 2;\n"),
];

pub fn options(variables: &str, set: &[&str]) -> SystemOptions {
    SystemOptions {
        variables: Vec::from_iter((!variables.is_empty()).then(|| variables.into())),
        set: set.iter().map(ToString::to_string).collect(),
        ..SystemOptions::default()
    }
}

#[test]
fn every_program_prints_the_same_system() {
    for (variables, text) in LISTS {
        let is_whole = |bytes: &Vec<u8>| !bytes.windows(2).any(|pair| pair == b"\\ ");
        for bytes in resaved(text).into_iter().filter(is_whole) {
            let found = system_with(&bytes, &options(variables, &[]));
            assert_same(
                &found.unwrap_or_else(|error| panic!("{text}: {error:#}")),
                SYSTEM,
            );
        }
    }
}

#[test]
fn macaulay2_breaks_a_long_line_anywhere() {
    let found = system_with(
        fixture("../printed/macaulay2/wrapped.out"),
        &options("x,y", &[]),
    );
    assert_same(
        &found.unwrap(),
        "variables x, y; (x+2/3*y+1)^5-7; (x-y+3)^4*y-11;",
    );
    let found = system_with(
        fixture("../printed/macaulay2/ruled.out"),
        &options("x,y", &[]),
    );
    let factor = "1234567890123456789012345";
    assert_same(
        &found.unwrap(),
        &format!("variables x, y; (x+y+1)*{factor}; (x-y+3)*{factor};"),
    );
    let broken = system_with("o9 = {x^1\n     2-y_\n     1, y_1}", &options("x,y_1", &[]));
    assert_same(&broken.unwrap(), "variables x, y; x^12 - y; y;");
}

#[test]
fn a_list_in_brackets_is_never_read_when_cut_off() {
    for (variables, text) in LISTS
        .iter()
        .filter(|list| list.1.starts_with(['{', '<', 'M']))
    {
        for end in 0..text.trim_end().len() {
            let cut = system_with(&text.as_bytes()[..end], &options(variables, &[]));
            assert!(cut.is_err(), "{text} cut at {end}");
        }
    }
}

#[test]
fn names_mean_what_the_options_say() {
    let found = system_with(
        "[a*x - I, y - b[1, 2]]",
        &options("y,x", &["a=2", "I=3", "b[1, 2]=im"]),
    );
    let found = found.unwrap();
    assert_same(&found, "variables y, x; 2*x - 3; y - I;");
    let names: Vec<&str> = found.parameters.iter().map(|found| &*found.0).collect();
    assert_eq!(names, ["a", "I", "b[1,2]"]);
    for (text, variables, set, meant) in [
        ("x[1]=2\nx[2]=3", "x[1],x[2]", &[][..], "x - 2; y - 3;"),
        ("x2+x-y,y-1", "x,y", &["x2=7"], "7 + x - y; y - 1;"),
        ("y = (x + 1)\nx^2y", "x,y", &[], "y - x - 1; x^2*y;"),
        ("[2*im - 1, 3*j + 2i]", "im,j", &[], "2*x - 1; 3*y + 2*I;"),
        ("x\n2*y - 1", "x,y", &[], "x; 2*y - 1;"),
        ("2 - x\n3y", "x,y", &[], "2 - x; 3*y;"),
        ("{1.5`-x, 2.5p1}", "x,p1", &[], "1.5 - x; 2.5*y;"),
    ] {
        let found = system_with(text, &options(variables, set));
        let found = found.unwrap_or_else(|error| panic!("{text}: {error:#}"));
        assert_same(&found, &format!("variables x, y; {meant}"));
    }
    for (text, variables, warning) in [("[x - i]", "x", "imaginary unit"), ("1 - x;", "", "count")]
    {
        let found = system_with(text, &options(variables, &[])).unwrap();
        assert!(found.provenance.warnings[0].contains(warning), "{text}");
    }
}

#[test]
fn what_is_ambiguous_is_refused() {
    for (text, line, cause) in [
        ("  2    2\n{x  + y  - 5, x*y - 2}\n", 1, "toExternalString"),
        ("{x + y,\n       2\n -1 + y }\n", 2, "InputForm"),
        ("{x - y, x\n- + 1\ny}", 2, "bar of a fraction"),
        ("{x - -y, y}", 1, "bar of a fraction"),
        ("| x2+y2-5 xy-2 |\n", 1, "matrix as it is displayed"),
        ("x2+y-1,\nx-y\n", 1, "short = 0"),
        ("x^2 + y^2\n - 5\n", 2, "continue the one before"),
        ("x^2 + y^2\n+x\n", 2, "continue the one before"),
        ("x^2 + y^2\n-x\nx - y\n", 2, "continue the one before"),
        ("{x - 1\ny - 1}", 2, "`,`"),
        ("[x-1 y-1]", 1, "operator is missing"),
        ("[x-1 -y+1]", 1, "another entry"),
        ("[1/2x, y]", 1, "after a division"),
        ("{1/2 x, y}", 1, "after a division"),
        ("[x^2a, y]", 1, "`a` is not one of the variables"),
        ("[2^3x, y]", 1, "operator is missing"),
        ("[x(y + 1), y]", 1, "operator is missing"),
        ("[x - 1/2im, y]", 1, "ambiguous"),
        ("[x - 2d1, y]", 1, "or a product"),
        ("2 - x;\ny - 1;\n", 1, "PHCpack's count"),
        ("f = x - 1\ng = y - 1\n", 1, "`:=`"),
        ("[x² - 1, y]", 1, "write powers with"),
        ("{x - Log[2, y], y}", 1, "`]`"),
        ("Foo[x, y]", 1, "applied as a function"),
        ("[x - [1.5 +/- 1e-9], y]", 1, "ball"),
        ("{x > 0, y}", 1, "inequality"),
        (
            "Ideal (x, y) of Ring over Rational Field\n[x]",
            2,
            "more follows",
        ),
        (
            "Ideal (x - i, y) of Ring over Number Field in i with defining polynomial t^2 - 2",
            1,
            "generator",
        ),
        ("   2\nOut[1]= {-1 + x , y}", 1, "InputForm"),
        ("x + y\n------------------------\nx - y", 2, "fractions"),
        ("o1 = {x + y ,\n           2\n     x - y}", 2, "indices"),
        ("\u{1b}[32m[x, y]", 1, "colour codes"),
        ("[x - 1,, y]", 1, "missing"),
        ("[x - 1,\n y", 1, "cut off"),
        ("[x - 1, x + 1]", 1, "`y` is in no equation"),
        ("[x - 1, y, x*y]", 1, "overdetermined"),
        ("3-element Vector{Num}:\n x\n y\n", 1, "announces 3"),
        ("Vector(2, {x = 1, y = 2})", 1, "convert it to a list"),
        ("[x +\n%1\n, y]", 2, "Maple's labels"),
        (
            "Ideal (x, y) of Multivariate Polynomial Ring in x, y over Finite Field of size 7",
            1,
            "characteristic 0",
        ),
        ("[Poly(x + 1, x, modulus=2), y]", 1, "characteristic 0"),
        ("FpMPolyRingElem[x^2 + 3, y + 4]", 1, "characteristic 0"),
        (
            "2-element Vector{zzModMPolyRingElem}:\n x\n y\n",
            1,
            "characteristic 0",
        ),
    ] {
        let found = system_with(text, &options("x,y", &[]));
        assert_refused(found, &format!("file:{line}: "), cause);
    }
    assert_refused(
        system_with("[2e1 - x, e1]", &options("x,e1", &[])),
        "file:1",
        "product",
    );
    assert_refused(system("I[1]=b*I-a\nI[2]=a"), "file:1", "are b, a");
    assert_refused(system("[x, y]"), "file:1", "--variables");
    assert_refused(
        system_with(SYSTEM, &options("y,x", &[])),
        "file: ",
        "its own variables, x, y",
    );
    assert_same(&system_with(SYSTEM, &options("x, y", &[])).unwrap(), SYSTEM);
    for variables in ["x,,y", "x y", "x,x"] {
        assert_refused(
            system_with("[x, y]", &options(variables, &[])),
            "--variables",
            "x",
        );
    }
    let deep = format!("{}x{}", "[(".repeat(100_000), ")]".repeat(100_000));
    assert_refused(system_with(deep, &options("x", &[])), "file:1", "expected");
}

#[test]
fn the_candidates_header_gives_the_order() {
    let (_system, system) = on_disk("[x_1 - a, y^2 - 4]");
    let block = "t : 1 0\nm : 1\nthe solution for t :\n y : 2 0\n x_1 : 1 0\n== err : 0 ==\n";
    let read = |text: &str, is_transposed| {
        let (file, _) = on_disk(text);
        let command = Input::Generator(format!("cat '{}'", file.path().display()));
        let (system, mut opened) =
            read_with_candidates((&system, &command), &options("", &["a=1"]), is_transposed)?;
        Ok((
            system.variables.join(" "),
            shown(&pass(&mut *opened.source)?),
        ))
    };
    for (text, is_transposed) in [
        ("y,x_1\n2,1\n", false),
        ("The roots:\n# y x1\n2 1\n", false),
        (
            "index,y_re,y_im,x_1_re,x_1_im,residual\n0,2,0,1,0,1e-9\n",
            false,
        ),
        ("{{y -> 2, Subscript[x, 1] -> 1}}", false),
        ("{y = 2,\n x_1 = 1}", false),
        ("[{'y': 2, 'x_1': 1}]", false),
        (&format!("THE SOLUTIONS :\n1 2\n{block}"), false),
        (&format!("[{block:?}]"), false),
        ("y 2\nx_1 1\n", true),
    ] {
        let found = read(text, is_transposed)
            .unwrap_or_else(|error: anyhow::Error| panic!("{text}: {error:#}"));
        assert_eq!(found, ("y x_1".into(), "2, 1".into()), "{text}");
    }
    for text in ["2,1\n", "{{2, 1}}", "1\n2 0\n1 0\n", "u,v\n2,1\n"] {
        assert_refused(read(text, false), "/", "--variables");
    }
}

fn parameters(file: &str, system: &str, mut options: SystemOptions) -> Result<String> {
    let (file, _) = on_disk(file);
    options.parameters = Some(file.path().into());
    let values = system_with(system, &options)?.parameters;
    let values: Vec<String> = values.iter().map(|value| value.1.to_string()).collect();
    Ok(values.join(", "))
}

#[test]
fn numbers_are_the_same_in_systems_parameters_and_candidates() {
    let value = Gaussian::new((1, 4), (3, 2));
    for text in [
        "1//4 + 3//2*im",
        "1/4+(3/2)*ii",
        "0.25 + 1.5im",
        "(3/2)*I+1/4",
        "1/4 + 3*I/2",
        "(1 + 6*I)/4",
        "(0.25+1.5j)",
        "2.5`20*^-1 + 1.5`*I",
        "toCC(.25p53,.15p53e1)",
        "Complex[1/4, 3/2]",
        "[0.25 +/- 0] + [1.5 +/- 0]im",
    ] {
        let meant = "variables x; x - 1/4 - 3/2*I;";
        assert_same(&system(format!("variables x; x = {text};")).unwrap(), meant);
        assert_same(
            &system_with(format!("[x = {text}]"), &options("x", &[])).unwrap(),
            meant,
        );
        let set = options("", &[&format!("a={text}")]);
        let declared = "variables x; parameters a; x - a;";
        assert_same(&system_with(declared, &set).unwrap(), meant);
        assert_eq!(
            parameters(text, declared, options("", &[])).unwrap(),
            value.to_string()
        );
        for candidate in [
            format!("{{{{{text}, 2}}}}"),
            format!("{text}, 2"),
            format!("[{text}, 2]"),
        ] {
            let found =
                points(&candidate, "x y").unwrap_or_else(|error| panic!("{candidate}: {error:#}"));
            assert_eq!(shown(&found), format!("{value}, 2"), "{candidate}");
        }
    }
    for text in ["1.234(5)", "2024-01-05", "1+2i-3+4i", "sqrt(2)"] {
        assert_refused(
            points(format!("{{{{{text}, 2}}}}"), "x y"),
            "file:1",
            "not a number",
        );
    }
}

pub const PARAMETERS: &[&str] = &[
    "3//4\n-2.0im\n",
    "0.75 + 0.0im\n0.0 - 2.0im # b\n",
    "ComplexF64[0.75 + 0.0im, -0.0 - 2.0im]\n",
    "2-element Vector{ComplexF64}:\n 0.75 + 0.0im\n -0.0 - 2.0im\n",
    "p = {3/4, -2 I};\n",
    "[0.75+0.j 0.  -2.j]\n",
    "{b -> -2*I, a -> 3/4}\n",
    "{'b': -2j, 'a': Fraction(3, 4)}\n",
    "b := -2*I;\na = 3/4\n;",
    "(* saved *)\n3/4 0\n0 -2\n",
    "p =\n\n   0.7500 + 0.0000i\n   0.0000 - 2.0000i\n",
    "ans =\n\n   1.0e-03 *\n\n  750.00 +    0i   0 - 2000.0i\n",
];

#[test]
fn parameter_files_may_be_printed_lists() {
    let declared = "variables x; parameters a, b; a*x - b;";
    let read = |text| parameters(text, declared, options("", &[]));
    for text in PARAMETERS {
        assert_eq!(
            read(text).unwrap_or_else(|error| format!("{error:#}")),
            "3/4, -2*I",
            "{text}"
        );
    }
    for (text, cause) in [
        ("1 -2\n3im\n", "`re im`"),
        ("1,5\n", "decimals"),
        ("[1, 2, 3]", "3 value(s)"),
        ("[1, 2", "cut off"),
        ("b = [1]\na = [2]\n", "one list"),
        ("[[1.5 +/- 1e-9], 2]", "ball"),
        ("a = 1\n2im\n", "others have none"),
        ("a = 1\na = 2\n", "twice"),
        ("1.0e+02 *\n1 2\n3 4\n", "found a matrix"),
        ("a =\n1\nb =\n1.0e+02 *\n2\n", "common factor"),
        (
            "p =\nColumns 1 through 1\n1\nColumn 2\n2\n",
            "blocks of columns",
        ),
        ("fpFieldElem[1, 2]", "characteristic 0"),
    ] {
        assert_refused(read(text), "/", cause);
    }
    let bare = |text, options| parameters(text, "[a*x - b]", options);
    assert_refused(bare("1\n2\n", options("x", &[])), "file:1", "no order");
    let rounded = SystemOptions {
        as_doubles: AsDoubles::Parameters,
        ..options("x", &["b=2"])
    };
    assert_eq!(
        bare("a = 0.1im\nb = 1", rounded).unwrap(),
        "3602879701896397/36028797018963968*I, 2"
    );
}

#[test]
fn sources_and_saved_data_are_answered_with_their_recipe() {
    let files: [(&[u8], &str); 14] = [
        (
            b"using HomotopyContinuation\n@var x y\nF = System([x^2 - 1, y])\n",
            "In Julia",
        ),
        (b"HDF5-based Julia Data Format, version 0.1.1\0\0\0", "JLD2"),
        (b"from sympy import *\nx, y = symbols('x y')\n", "In Python"),
        (b"\x80\x04\x95\x10\0\0\0", "pickle"),
        (b"\x89HDF\r\n\x1a\n\0\0", "HDF5"),
        (
            b"{\n \"cells\": [{\"cell_type\": \"code\",\n \"source\": [\"using Oscar\\n\"]}]}",
            "In Julia",
        ),
        (b"R = QQ[u,v]\nI = ideal(u^2-1, v)\n", "toExternalString"),
        (b"ring r = 0,(x,y),dp;\nideal I = x2-1, y;\n", "In Singular"),
        (b"R.<x,y> = QQ[]\nF = [x^2 - 1, y]\n", "In Sage"),
        (
            b"restart;\nwith(LinearAlgebra):\nF := [x^2-1, y];\n",
            "In Maple",
        ),
        (b"<?xml version=\"1.0\"?>\n<Worksheet>\n", "In Maple"),
        (b"F = Table[x[k]^2 - 1, {k, 2}];\nNSolve[F]\n", "Put["),
        (
            b"(* Content-type: application/vnd.wolfram.mathematica *)\nNotebook[{\n",
            "Put[",
        ),
        (b"MATLAB 5.0 MAT-file, Platform: GLNXA64\0\0", "In MATLAB"),
    ];
    for (bytes, recipe) in files {
        for part in [recipe, "recipes.md"] {
            assert_refused(system(bytes), "file:", part);
            assert_refused(system_with(bytes, &options("x,y", &[])), "file:", part);
            assert_refused(points(bytes, "x y"), "file:", part);
        }
    }
    assert_refused(system(npy(1, "<f8", false, "0,", &[])), "file: ", "NumPy");
    assert_eq!(
        shown(&points("using seed 3:\nx,y\n1,2\n", "x y").unwrap()),
        "1, 2"
    );
}

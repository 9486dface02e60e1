//! What files of candidates mean, and which are refused.

use rug::Rational;

use super::*;
use crate::input::record::{Answer, Claim, Interval, Label, Tally, Totals};
use crate::input::{open_records, read_combined};

/// The same two complex points in x and y.
pub const COMPLEX: &[&str] = &[
    "2   \n\n1.5 -2\n0 .25\n\n-1/2 0.\n3.0D0 0\n",
    "2\n\n7\n1.5 -2\n0 .25\n\n9\n-0.5 0\n3 0\n-1\n",
    "2\n1.5 -2;\n0 .25;\n-0.5 0;\n3 0;\n",
    "2\n\n1.5 -2\n\n0 .25\n\n-0.5 0\n3 0\n",
    "1.5 -2 0 0.25\n-5e-1 0 3 0\n",
    "# y x\n0 0.25 1.5 -2\n3 0 -0.5 0\n",
    "Roots of run 3\n\nIm(y),Re(y),x.re,\"x im\",residual\n.25,0,1.5,-2,tiny\n,,,,\n0,3,-.5,0,\n",
    "sep=;\nx;x_im;y;y_im;\n1,5;-2;0;0,25;\n-0,5;0;3;0;\n",
    "1,5\t-2\t0\t0,25\n-0,5\t0\t3\t0\n",
    "\"1,5\",-2,0,\"0,25\"\n\"-0,5\",0,3,0\n",
    ",y,x\n0,0.25j,(1.5-2j)\n1,(3+0j),(-0.5+0j)\n",
    ",0,1\n0,(1.5-2j),0.25j\n1,(-0.5+0j),(3+0j)\n",
    "\"y\" \"x\"\n\"1\" 0+0.25i 1.5-2i\n\"2\" 3+0i -0.5+0i\n",
    " (1.500000000000000000e+00+-2.000000000000000000e+00j)  (0e+00+2.5e-01j)\n (-5e-01+0j)  (3+0j)\n",
    "1.5 - 2.0im\t0.0 + 0.25im\n-0.5 + 0.0im\t3.0 - 0.0im\n",
    "2×2 Matrix{ComplexF64}:\n  1.5-2.0im  0.0+0.25im\n -0.5+0.0im  3.0+0.0im\n",
    "   1.5000 - 2.0000i   0.0000 + 0.2500i\n  -0.5000 + 0.0000i   3.0000 + 0.0000i\n",
    "Var1,Var2\n1.5-2i,0+0.25i\n-0.5,3\n",
    "(1.5,-2) (0,0.25)\n(-0.5,0) (3,0)\n",
    "Complex[1.5, -2]\t0.25*I\n-1/2\t3\n",
    "ComplexF64[1.5 - 2.0im, 0.0 + 0.25im]\nComplexF64[-0.5 + 0.0im, 3.0 + 0.0im]\n",
    "Vector{ComplexF64}[[1.5 - 2.0im, 0.0 + 0.25im], [-0.5 + 0.0im, 3.0 + 0.0im]]\n",
    "2-element Vector{Vector{ComplexF64}}:\n [1.5 - 2.0im, 0.25im]\n [-1//2, 3]\n",
    "sols = [1.5-2i 0.25i; -0.5 3];\n",
    "[\n1.5-2i, 0.25i\n-0.5, 3\n]\n",
    "[[ 1.5-2.j    0. +0.25j]\n [-0.5+0.j\n   3. +0.j  ]]\n",
    "array([[1.5-2.j, 0.+0.25j],\n       [-0.5+0.j, 3.+0.j]], dtype=complex128)\n",
    "[array([1.5-2.j, 0.25j]), array([-0.5, 3.])]\n",
    "[[np.complex128(1.5-2j), 0.25j], [np.float64(-0.5), (3+0j)]]\n",
    "[((1.5-2j), 0.25j), (-0.5, 3)]\n",
    "((1.5-2j), 0.25j)\n(-0.5, 3)\n",
    "[[[1.5, -2], [0, 0.25]], [[-0.5, 0], [3, 0]]]\n",
    "[{\"y\": 0.25*I, \"x\": 1.5 - 2*I}, {x: -0.5, y: 3}]\n",
    "o5 = {{1.5-2*ii, .25*ii}, {-.5, 3}}\n",
    "{point {{toCC(.15p53e1,-.2p53e1), toCC(53,0,.25)}}, point {{-.5p53, 3}}}\n",
    "Out[2]= {{x -> 1.5`20. - \n 2.`19.5 I, y -> 2.5`*^-1*I}, {y -> 3.``12, x -> -0.\\\n5}}\n",
    "{x = 1.5-2.*I, y = I*2.5*10^(-1)}, {x = -.5, y = 3.}\n",
    "point { {toCC(.15p53e1,-.2p53e1),.25*ii} }\npoint { {-.5p53,3} }\n",
    "{new Point from {Coordinates => {1.5-2*ii, .25*ii}, cache => CacheTable{...5...}}, new Point from {Coordinates => {-.5, 3}}}\n",
    "Arblib.Acb[[1.5 +/- 4e-11] + [-2.0 +/- 1e-12]im; [+/- 1e-9] + 0.25im;;]\nArblib.Acb[[-0.5 +/- 4e-11]; 3;;]\n",
    "[[[1.5 +/- 1e-9] - [2 +/- 1e-9]*I, [0.25 +/- 1e-9]*I], [[-0.5 +/- 1e-9], 3]]\n",
    "[1.5 +/- 1e-9] + [-2 +/- 1e-9]j  [0.25 +/- 1e-9]j\n[-0.5 +/- 1e-9]  [3 +/- 1e-9]\n",
    "[{y: 0.25?*I, x: 1.5? - 2.0?*I}, {y: 3, x: -5.0?e-1}]\n",
    "[(1.5, -2)\n (0, 0.25)]\n[(-0.5, 0)\n (3, 0)]\n",
    "[Solution([(1.5, -2),\n (0, 0.25)],\n dtype='complex_mp'), Solution([(-0.5, 0), (3, 0)], dtype='complex_mp')]\n",
    "Solution([(1.5, -2), (0, 0.25)], dtype='complex_mp')\nSolution([(-0.5, 0), (3, 0)], dtype='complex_mp')\n",
    "2\n[1.5 +/- 1e-9] -2\n[+/- 1e-9] .25\n-0.5 0\n3 0\n",
    "o3 = {{1.5 - 2*ii,\n     ---------------------\n     .25*ii},\n     ---------------------\n     {-.5, 3}}\n",
    "(3 - 4*I)/2, I/4\n-(1/2), 3\n",
];

#[track_caller]
fn assert_read(text: &str, variables: &str, expected: &str) {
    let found = points(text, variables).map(|points| shown(&points));
    assert_eq!(
        found.unwrap_or_else(|error| format!("{error:#}")),
        expected,
        "{text}"
    );
}

#[test]
fn every_spelling_gives_the_same_points_however_it_is_saved() {
    for text in COMPLEX {
        // A blank line would end Mathematica's continued number.
        for bytes in resaved(text)
            .iter()
            .filter(|bytes| !bytes.windows(2).any(|pair| pair == b"\\ "))
        {
            let found = points(bytes, "x y").map(|points| shown(&points));
            let found = found.unwrap_or_else(|error| format!("{error:#}"));
            assert_eq!(
                found,
                "3/2 - 2*I, 1/4*I; -1/2, 3",
                "{}",
                String::from_utf8_lossy(bytes)
            );
        }
    }
}

#[test]
fn one_solution_of_bertini2() {
    assert_read("[(1, 2)\n (3, 4)\n (5, 0)]", "x y z", "1 + 2*I, 3 + 4*I, 5");
    assert_read(
        "[(1,2,3) (4,5,6) (7,8,9)]",
        "x y z",
        "1, 2, 3; 4, 5, 6; 7, 8, 9",
    );
    assert_read("[[(1, 2)\n (3, 4)]]", "x y", "1 + 2*I, 3 + 4*I");
    let mut opened = open(
        Origin::from_memory("[(1, 2)\n (3, 4)]".into(), "file"),
        "x y",
    )
    .unwrap();
    assert_eq!(shown(&pass(&mut *opened.source).unwrap()), "1, 2; 3, 4");
    assert!(opened.notes[0].contains("two real candidates"));
}

#[test]
fn one_variable() {
    for text in [
        "2\n-1.5\n",
        "x\n2\n-1,5\n",
        "2,0\n-1.5,0\n",
        "re im\n2 0\n-1.5 0\n",
        "{2,\n-1.5}",
        "[2; -1.5]",
        "[2]\n[-1.5]",
        "{{x -> 2}, {x -> -1.5}}",
        "The two roots\n2\n-1.5\n",
        "[(2+0j), (-1.5+0j)]",
    ] {
        assert_read(text, "x", "2; -3/2");
    }
    assert_refused(points("i,x\n1,1.5\n", "x"), "file:1: ", "unknown name `i`");
    assert_refused(points("[ 2.  -1.5]", "x"), "file:1: ", "several candidates");
}

#[test]
fn empty_lists_failed_paths_and_other_names() {
    for text in [
        "0\n",
        "x,y\n",
        "{}",
        "[]",
        "[-1]:\n",
        "[1, 2, -1, []]:",
        "[0, [1,\n[]\n]]:",
    ] {
        assert_read(text, "x y", "");
    }
    for text in [
        "1\nNaN NaN\n-Inf 0\n",
        "NaN + NaN*im\tInf - Inf*im",
        "(nan+nanj),1",
        "{{Indeterminate, 1}}",
    ] {
        assert_read(text, "x y", "not finite");
    }
    assert_read("1 -2j\n", "x y", "1, -2*I");
    assert_read("x_2,x[1]\n2,1\n", "x₁ x₂", "1, 2");
    assert_read("Y_RE,X_RE,Remarks\n2,1,fine\n", "x y", "1, 2");
    assert_read("X,x\n2,1\n", "x X", "1, 2");
    assert_read("i,re\n2,1\n", "re i", "1, 2");
    assert_read("x1 x0\n2 1\n", "x0 x1", "1, 2");
}

#[test]
fn refusals_name_the_line_and_the_cause() {
    for (text, line, cause) in [
        ("", 1, "no candidates"),
        ("1000000000000000000\n1 0\n", 1, "limit"),
        ("2\n\n1 0\n2 0\n\n3 0\n", 6, "cut off"),
        ("1\n\n1 0\n2 0\n\n3 0\n4 0\n", 6, "count is wrong"),
        (
            "2\n\n1 0\n2 0\n3 0\n\n1 0\n2 0\n3 0\n",
            3,
            "3 coordinate(s)",
        ),
        ("3\n\n1 0\n2 0\n\n3 0\n\n4 0\n5 0\n", 6, "1 coordinate(s)"),
        ("1\n1 0\n2 O\n", 3, "not a number"),
        ("1 0\n2 0\n\n3 0\n4 0\n", 1, "put the count first"),
        ("1,2,3\n", 1, "3 number(s)"),
        ("1,2\n3,4,5,6\n", 2, "4 column(s)"),
        ("1.5,oops\n3,4\n", 1, "not a number"),
        ("oops,1.5\n3,4\n", 1, "not a number"),
        ("x,y\n,4\n", 2, "empty"),
        ("x,y\n1,2\n#DIV/0!,4\n", 3, "not a number"),
        ("x,y\n(0.5),4\n", 2, "negative"),
        ("a,b\n1,2\n", 1, "unknown name `a`"),
        ("x,y,z\n1,2,3\n", 1, "unknown name `z`"),
        ("x,x\n1,2\n", 1, "twice"),
        ("x,,y,\n1,2,3,4\n", 1, "no name"),
        ("x_re,x_im\n1,2\n", 1, "variable `y`"),
        ("1,234\t2,500\n", 1, "thousands"),
        ("1,5;2\n1.234;2\n", 2, "decimal mark"),
        ("1,41,2,73\n", 1, "decimals"),
        ("0,1\n1j,(1+2j)\n", 1, "numbers of the columns"),
        ("{{1, 2}, {3, 4}", 1, "cut off"),
        ("{{1, 2},\n{3, 4", 2, "cut off"),
        ("{{1, 2}, 5, {3, 4}}", 1, "found `5`"),
        ("[[1 2]\n ...\n [3 4]]", 2, "`...`"),
        ("{{1, 2}}\n{{3, 4}}", 2, "more follows"),
        ("{{x -> 1, z -> 2}}", 1, "unknown name"),
        ("{{x -> 1}}", 1, "`y` is missing"),
        ("{{1 + 2, 3}}", 1, "not a number"),
        (
            "3-element Vector{Vector{Float64}}:\n [1, 2]\n",
            2,
            "1 of its 3",
        ),
        ("[0, [1,\n[[[1, 1], [2, 2]]", 2, "cut off"),
        ("[0, [1,\n[[[1, 1]]]]]:", 2, "each of the system's 2"),
        ("[0, [0, 2, 2, ['x', 'y'], [1]]]:", 1, "-P 1"),
        ("[0, [65521, 2, [1]]]:", 1, "characteristic"),
        ("variables x, y;\nx; y;\n", 1, "known format"),
    ] {
        assert_refused(points(text, "x y"), &format!("file:{line}: "), cause);
    }
}

fn claims(name: &str, variables: &str) -> (String, Vec<Claim>, Totals) {
    let system = system(format!("variables {variables}; 1; 1;")).unwrap();
    let mut source = open_records(&Input::File(fixture_path(name)), &system).unwrap();
    let records = std::iter::from_fn(|| source.next_record().unwrap());
    let (points, claims): (Vec<_>, _) = records.map(|record| (record.point, record.claim)).unzip();
    (shown(&points), claims, source.totals())
}

#[test]
fn records_carry_the_claims_of_their_writer() {
    let (points, found, _) = claims("phcpack.out", "t, m");
    assert_eq!(points, "2, 2*I; -2, -2*I");
    assert_eq!(found, [Claim::Label(Label::ComplexRegular), Claim::Nothing]);

    let (points, found, _) = claims("main_data", "x, y");
    assert_eq!(points, "4 - 1/100000000000000000*I, 3; 1, 0");
    assert_eq!(found, [1, 2].map(|paths| Claim::Multiplicity(Some(paths))));

    let interval = |lower: i64, upper: i64, scale: i64| Interval {
        lower: Rational::from((lower, scale)),
        upper: Rational::from((upper, scale)),
    };
    let (points, found, totals) = claims("msolve.res", "x, y");
    assert_eq!(
        (&*points, totals.answer),
        ("1/2, -2; 1/2, 2", Some(Answer::AllRealRoots))
    );
    assert_eq!(
        found[0],
        Claim::RealBox(vec![interval(1, 3, 4), interval(-2, -2, 1)])
    );

    let (_, found, totals) = claims("circle-line.certificate.txt", "x, y");
    let scale = 1_000_000_000_000_000;
    let coordinate = [
        interval(707_106_781_186_188, 707_106_781_187_812, scale),
        interval(-260, 260, scale),
    ];
    assert_eq!(
        found[0],
        Claim::Certificate {
            enclosure: Some([coordinate.clone(), coordinate].concat()),
            is_real: true
        }
    );
    assert_eq!(
        totals.distinct,
        Some(Tally {
            all: 2,
            real: 2,
            complex: Some(0)
        })
    );
}

#[test]
fn solver_output_is_the_same_however_it_is_saved_and_never_short_when_cut_off() {
    for (name, variables) in [
        ("phcpack.out", "t m"),
        ("main_data", "x y"),
        ("msolve.res", "x y"),
        ("circle-line.certificate.txt", "x y"),
    ] {
        let text = fixture(name);
        let expected = points(&text, variables).unwrap();
        for bytes in resaved(&text) {
            assert_eq!(points(bytes, variables).unwrap(), expected, "{name}");
        }
        // A PHCpack file that ends before its last list is announced is a whole, shorter file.
        let start = text.rfind("THE SOLUTIONS :").map_or(0, |at| at + 13);
        for end in start..text.len() {
            if let Ok(found) = points(&text.as_bytes()[..end], variables) {
                assert_eq!(found, expected, "{name} cut at {end}");
            }
        }
    }
}

#[test]
fn one_file_can_hold_both() {
    let options = SystemOptions::default();
    for (name, variables) in [("phcpack.out", ["t", "m"]), ("main_data", ["x", "y"])] {
        let path = fixture_path(name);
        for input in [
            Input::Generator(format!("cat '{}'", path.display())),
            Input::File(path),
        ] {
            let (system, mut opened) = read_combined(&input, &options).unwrap();
            assert_eq!(system.variables, variables);
            assert_eq!(pass(&mut *opened.source).unwrap().len(), 2);
        }
    }
    for text in super::systems::SAMPLES {
        assert_refused(
            read_combined(&on_disk(text).1, &options),
            "/",
            "no candidates",
        );
    }
}

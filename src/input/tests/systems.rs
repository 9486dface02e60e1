//! What system files mean, and which are refused.

use super::*;
use crate::input::{AsDoubles, read_system};
use crate::trusted::number::Gaussian;

/// One system in every format.
pub const SAMPLES: [&str; 8] = [
    "variables x, y; # two\nparameters a = 1/4, b = 2*a;\nx**2 + y^2 = 1;\n(y - b*x);\n",
    "variables α₁, x[1,2];\n-(-α₁^2) + x[1,2]·x[1,2] - 1.0D0;\nx[1,2] + i*I*α₁/2;\n",
    " 2 2\n x**2 + y^2\n - 0.1E+1;\n y-.5*x;\n\nTITLE : x; y\n",
    "2 2\n\n3\n2 0 1 0\n0 2 1 0\n0 0 -1 0\n\n2\n0 1 1 0\n1 0 -1/2 0\n",
    "x, i\n0\nx*x + i^2 - 1,\ni - x/4 - 1/4*x\n",
    "System of length 2\n 2 variables: σ², y₁₋₂\n\n -1 + σ²^2 + y₁₋₂^2\n y₁₋₂ + (1//2)*im*ii*σ²\n",
    "variable_group E,y; function f,g; unused = Pi/E;\ng = y +-E^1/2; % a line\nf = s - E^0; s = E^2+y^2;\nEND;\n",
    "CONFIG\nUserHomotopy: 1;\nEND;\nINPUT\nvariable x,y;\nfunction f,g;\npathvariable t;\nparameter s;\nrandom gamma;\n\
     s = t;\nf = (1-s)*(x^2+y^2-1) + gamma*s*(x^2-1);\ng = y - x/2 + s;\nEND;\n",
];

fn univariate(equation: &str) -> Result<System> {
    system(format!("variables x;\n{equation};"))
}

fn setting(set: &[&str], as_doubles: AsDoubles) -> SystemOptions {
    SystemOptions {
        set: set.iter().map(ToString::to_string).collect(),
        parameters: None,
        as_doubles,
        ..SystemOptions::default()
    }
}

#[test]
fn every_format_gives_the_same_system_however_it_is_saved() {
    for sample in SAMPLES {
        for bytes in resaved(sample) {
            let found = system(&bytes).unwrap_or_else(|error| panic!("{sample}: {error:#}"));
            assert_same(&found, "variables x, y; x^2 + y^2 - 1; y - 1/2*x;");
            assert!(found.divisors.is_empty());
        }
    }
}

#[test]
fn operators_bind_as_in_mathematics() {
    for (written, meant) in [
        ("-x^2", "0 - x*x"),
        ("x^2/3", "(x*x)*(1/3)"),
        ("x/2/3*4", "(2/3)*x"),
        ("x - 1 - 1", "x - 2"),
        ("2^-2*x", "0.25*x"),
        ("x*-2^2", "0 - 4*x"),
        ("x/-2^-(1+1)", "0 - 4*x"),
        ("x/(1 + I)", "0.5*x - 0.5*I*x"),
        ("(x - 2*I)^3", "x*x*x - 6*I*x*x - 12*x + 8*I"),
    ] {
        assert_same(
            &univariate(written).unwrap(),
            &format!("variables x; {meant};"),
        );
    }
}

#[test]
fn quotients_keep_every_factor_and_every_divisor() {
    for (written, numerator, divisors) in [
        ("3/x - 5/(1 - x) + 2/(1 + x)", "3 - 3*x - 10*x^2", 3),
        ("(x^2 - 1)/(x - 1)", "x^2 - 1", 1),
        ("1/(1 - x) + 1/(2*x - 2) + x", "1/2 + x - x^2", 1),
        ("1/x^2 + 1/(x*(x + 1))", "2*x + 1", 2),
        ("1/(1/x) - 1", "x - 1", 1),
        ("1/(1 + 1/x) = 2", "-x - 2", 2),
        ("x^-2 - 4", "1 - 4*x^2", 1),
        ("x/x - 2", "-x", 1),
        ("x + (1/(x - 1))^0", "x + 1", 1),
    ] {
        let found = univariate(written).unwrap();
        assert_same(&found, &format!("variables x; {numerator};"));
        assert_eq!(found.divisors.len(), divisors, "{written}");
    }
    let found = system("variable x; function f; s = 1/(1/(x-1)); u = 1/x; f = s*s;").unwrap();
    assert_eq!(found.divisors.len(), 1);
    assert_eq!(
        found.expansion().unwrap().divisors[0],
        univariate("x - 1")
            .unwrap()
            .expansion()
            .unwrap()
            .polynomials[0]
    );
}

#[test]
fn parameters_come_from_settings_then_files_then_defaults() {
    let text = "variables x; parameters a = 7, b = 0.1; x - a - 0.1*b;";
    let (file, _) = on_disk("2\n\n3 0\n0 1/2\n");
    let mut options = setting(&["a=1 + 2*I"], AsDoubles::Nothing);
    assert_same(
        &system_with(text, &options).unwrap(),
        "variables x; x - 1.01 - 2*I;",
    );
    options.parameters = Some(file.path().into());
    assert_same(
        &system_with(text, &options).unwrap(),
        "variables x; x - 1 - 2.05*I;",
    );
    assert_refused(
        system_with("variables x; parameters a; x - a;", &options),
        "/",
        "2 value(s)",
    );
    assert_refused(
        system_with(text, &setting(&["c=1"], AsDoubles::All)),
        "file:1",
        "not a parameter",
    );
    assert_refused(
        system_with(text, &setting(&["a=x"], AsDoubles::All)),
        "--set",
        "unknown name",
    );

    let double = "(3602879701896397/2^55)";
    for (as_doubles, product) in [
        (AsDoubles::Parameters, format!("{double}/10")),
        (AsDoubles::Coefficients, format!("{double}/10")),
        (AsDoubles::All, format!("{double}^2")),
    ] {
        let found = system_with(text, &setting(&[], as_doubles)).unwrap();
        assert_same(&found, &format!("variables x; x - 7 - {product};"));
        assert_eq!(
            found.parameters[1].1.re == 0.1,
            as_doubles != AsDoubles::Coefficients
        );
    }
}

#[test]
fn bertini_takes_parameters_from_the_file_that_its_mode_names() {
    let input = Input::File(fixture_path("bertini.input"));
    let found = read_system(&input, &SystemOptions::default()).unwrap();
    assert_eq!(found.variables, ["x", "y", "l0", "l1"]);
    assert_eq!(found.parameters, [("slope".into(), Gaussian::real((3, 4)))]);
    assert_eq!(
        found.charts[0]
            .terms
            .iter()
            .map(|term| term.0)
            .collect::<Vec<_>>(),
        [2, 3]
    );
    let found = read_system(&input, &setting(&["slope=2"], AsDoubles::Nothing)).unwrap();
    assert_eq!(found.parameters[0].1, Gaussian::real(2));
    let first_run = fixture("bertini.input").replace("topy: 2", "topy: 1");
    assert_refused(system(first_run), "file:10", "start_parameters");
}

#[test]
fn refusals_name_the_line_and_the_cause() {
    for (text, line, cause) in [
        ("variables x;\nx - y;", 2, "unknown name `y`"),
        ("variables x;\n2x;", 2, "operator is missing"),
        ("variables x;\nx(x + 1);", 2, "operator is missing"),
        ("variables x;\nx² - 1;", 2, "write powers with"),
        ("variables x;\nx^2^3;", 2, "ambiguous"),
        ("variables d;\n2d-1;", 2, "ambiguous"),
        ("variables x;\nx - 1,5;", 2, "found `,`"),
        ("variables x;\nx^2 - 1", 2, "cut off"),
        ("variables x, y;\nx - 1\ny - 1;", 3, "`;`"),
        ("variables x;\n(x\n+ 1;", 3, "`(` of line 2"),
        ("variables x, x;", 1, "twice"),
        ("variables x;\nparameters a;\nx - a;", 2, "--set a=VALUE"),
        ("variables x;\nx/(x - x);", 2, "division by zero"),
        (
            "variables x;\n1/(x*(x + 1) - x^2 - x);",
            2,
            "division by zero",
        ),
        ("1\nx - 3^(1/2);", 2, "only rational"),
        ("x\n0\nx - Pi", 3, "only rational"),
        ("variables x;\nerf(x) - 2;", 2, "the functions are"),
        ("variables x;\n0^x - 3;", 2, "ambiguous"),
        ("variables x;\nx; x;", 1, "overdetermined"),
        ("1 2\nx + y;", 1, "underdetermined"),
        ("2\nx + y;\n", 2, "cut off"),
        ("1\nx - 1;\nx - 2;", 3, "another follows"),
        ("2 1\n1\n1 1 1 0\n", 1, "exponential"),
        ("1 1\n2\n1 1 0\n", 3, "the end of the input"),
        ("x\n65521\nx - 1", 2, "characteristic"),
        (
            "variable x; function f;\nrandom r;\nf = x - r;",
            2,
            "random",
        ),
        ("variable x; function f;\nf = s; s = f;", 2, "itself"),
        ("variable x; function f;\nf = x;\nf = 1;", 3, "twice"),
        ("variable x; function f;\ns = x\nf = x;", 3, "`;`"),
        (
            "hom_variable_group x, y; function f;\nf = x - 1;",
            2,
            "homogeneous",
        ),
        ("2\n\n1.5 0\n\n-1.5 0\n", 1, "expected a system"),
        ("", 1, "expected a system"),
    ] {
        assert_refused(system(text), &format!("file:{line}: "), cause);
    }
}

#[test]
fn short_files_cannot_ask_for_unbounded_work() {
    let binomials: Vec<String> = (0..40)
        .map(|k| format!("(x^{k}*y + z^{k} + 1)^9"))
        .collect();
    // These load at once, and only their expansion is refused.
    for equation in ["(x+y+z)^5000", "(x+y+z)^1500", &binomials.join("*")] {
        let system = system(format!("variables x, y, z;\n{equation};y;z;")).unwrap();
        assert!(system.expansion_at_hand().is_none());
        assert!(
            system
                .expansion()
                .unwrap_err()
                .to_string()
                .contains("limit")
        );
    }
    for equation in [
        "(x+y+z)^100000",
        "(x + 1e99999)^9999",
        "(x^9999)^9999",
        "1/((x^9999)^9999)^9999",
        "x - 1e999999999",
        "x - ((9^9999)^9999)^9999",
        "x^99999999999",
        &"(".repeat(1_000_000),
        &"1e99999*".repeat(100),
        &"1e99999*x + ".repeat(10_000),
    ] {
        assert_refused(
            system(format!("variables x, y, z;\n{equation};y;z;")),
            "file:2: ",
            "limit",
        );
    }
    for text in [
        "1000000000000000000\nx;",
        "1000000000000000000 1000000000000000000\n1\n",
    ] {
        assert_refused(system(text), "file:1: ", "limit");
    }
}

#[test]
fn the_limits_leave_room() {
    let horner = "(".repeat(500) + "x" + &"*x + 1)".repeat(500);
    let sums: String = (1..9000).map(|k| format!(" + x^{k})")).collect();
    for (equation, terms) in [
        (horner, 501),
        ("(".repeat(8999) + "1" + &sums, 9000),
        ("(x + 1/3)^1000".into(), 1001),
        ("(1 + x + x^2 + x^3)^100".into(), 301),
        (
            format!("{}x - 0.{}", "-".repeat(100_000), "7".repeat(50_000)),
            2,
        ),
    ] {
        assert_eq!(
            univariate(&equation)
                .unwrap()
                .expansion()
                .unwrap()
                .polynomials[0]
                .terms()
                .len(),
            terms
        );
    }
    let chain: String = (0..20_000)
        .map(|k| format!("s{k} = s{} + 1;", k + 1))
        .collect();
    let found = system(format!(
        "variable x; function f; f = s0; {chain} s20000 = x;"
    ))
    .unwrap();
    assert_same(&found, "variables x; x + 20000;");
}

#[test]
fn a_printed_system_has_one_equation_to_a_line() {
    let body = "\n\n x^2 - a\n -y + (0.0 + 1.0*im)*b";
    let options = SystemOptions {
        set: vec!["a=3//4".into(), "b=2*ii".into()],
        ..SystemOptions::default()
    };
    let read = |text: &str| {
        crate::input::systems::read(&mut crate::input::Stream::from_text(text), None, &options)
    };
    for header in [
        "System of length 2\n 2 variables: x, y\n 2 parameters: a, b",
        "Compiled: System of length 2\n 2 variables (2 groups): [x], [y]\n 2 parameters: a, b",
    ] {
        assert_same(
            &read(&format!("{header}{body}")).unwrap(),
            "variables x, y; x^2 - 3/4; -y - 2;",
        );
    }
    for (text, place, cause) in [
        ("2\n 2 variables: x, y\n\n x - 1\n", "file:1", "cut off"),
        ("1\n 1 variables: x\n\n x\n - 1\n", "file:1", "there are 2"),
        ("1\n 2 variables: x\n\n x\n", "file:2", "names 1"),
        ("1\n\n x - 1\n", "file:3", "variables"),
        (
            "1\n 1 variables: x\n 1 parameters: a\n\n x - a\n",
            "file:3",
            "`a` has no value",
        ),
        (
            "1\n 1 variables: x\n\n x - 1; x\n",
            "file:4",
            "end of the line",
        ),
        (
            "1\n 1 variables: x\n\n x² - 1\n",
            "file:4",
            "write powers with `^`",
        ),
        ("1\n 1 variables: x\n\n x/3//4 - 1\n", "file:4", "ambiguous"),
    ] {
        assert_refused(system(format!("System of length {text}")), place, cause);
    }
}

#[test]
fn im_and_ii_stay_variables_where_they_were() {
    for text in ["2\nim - 1;\nii - 2;\n", "variables im, ii; im - 1; ii - 2;"] {
        assert_same(&system(text).unwrap(), "variables x, y; x - 1; y - 2;");
    }
    assert_refused(system("1\nx² - 1;\n"), "file:2", "write powers with `^`");
}

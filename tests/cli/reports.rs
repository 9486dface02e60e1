//! `alphaleaf report`: the LaTeX, the picture, and when neither is written.

use sha2::{Digest, Sha256};

use crate::checkers::{Records, fixture};
use crate::support::{Ran, Sandbox, as_npy, grid};

const REPORT: &str = "report proof.txt --svg roots.svg --latex theorem.tex";

const DOCUMENT: &str = "\\documentclass{article}\\begin{document}\
    \\input{theorem.tex}\\input{theorem.tex}\\end{document}";

/// The picture and the LaTeX for `proof.txt`, checked for what holds of all of them.
fn report(sandbox: &Sandbox) -> (String, String) {
    sandbox.run(REPORT).exits(0);
    let (svg, latex) = (sandbox.read("roots.svg"), sandbox.read("theorem.tex"));
    let parse = "import xml.dom.minidom as xml; xml.parse('roots.svg')";
    Ran::of(sandbox.command("python3").args(["-c", parse])).exits(0);
    assert!(svg.len() < 1_000_000 && !svg.contains("NaN") && !svg.contains("inf"));
    assert!(
        latex.is_ascii() && latex.matches('{').count() == latex.matches('}').count(),
        "{latex}"
    );
    // TeX is not needed to build or use alphaleaf, so it is run only where it is installed.
    if sandbox.shell("command -v pdflatex").code == 0 {
        sandbox.write("paper.tex", DOCUMENT);
        let log = sandbox
            .shell("pdflatex -halt-on-error -draftmode paper.tex")
            .exits(0)
            .stdout;
        assert!(!log.contains("Overfull"), "{log}");
    }
    (svg, latex)
}

fn of_certificate(text: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("proof.txt", text);
    sandbox
}

fn of_run(system: &str, points: &str) -> Sandbox {
    let sandbox = Sandbox::with(system, points);
    sandbox
        .run("certify system.txt points.txt --certificate proof.txt")
        .exits(0);
    sandbox
}

/// The line of the picture that holds this layer.
fn layer<'a>(svg: &'a str, id: &str) -> &'a str {
    svg.lines()
        .find(|line| line.contains(&format!("id=\"{id}\"")))
        .unwrap()
}

#[track_caller]
fn has(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "no `{part}` in: {text}");
    }
}

#[test]
fn the_theorem_and_the_picture_say_what_was_proved() {
    let (svg, latex) = report(&of_certificate(&fixture("alpha.txt")));
    has(
        &latex,
        &[
            "$x^{2} + y^{2} - 4 = 0$",
            "$- x^{2} + y + 1 = 0$",
            "exactly 4 distinct solutions, among them exactly 2 distinct real solutions and at least 1 distinct positive",
            "$\\alpha$-theory in exact rational arithmetic",
            concat!("verified by \\texttt{alphaleaf ", env!("CARGO_PKG_VERSION")),
        ],
    );
    has(
        &svg,
        &[">Re x<", ">Im x<", ">2 real<", ">2 nonreal<", ">2 walls<"],
    );
    assert_eq!(layer(&svg, "real").matches("<path").count(), 2);
    assert_eq!(
        layer(&svg, "nonreal")
            .matches("<circle cx=\"330.0\"")
            .count(),
        2
    );
    assert_eq!(layer(&svg, "walls").matches('V').count(), 2);
    assert!(!svg.contains("outside"));
}

#[test]
fn parameters_charts_denominators_and_the_method_are_stated() {
    let (svg, latex) = report(&of_certificate(&fixture("krawczyk.txt")));
    has(
        &latex,
        &[
            "${\\alpha}$",
            "$y_{1}$",
            "$a = \\frac{1}{3}$",
            "Krawczyk method in outward-rounded interval",
        ],
    );
    has(&svg, &["Re α"]);
    let (_, latex) = report(&of_certificate(&fixture("chart.txt")));
    has(
        &latex,
        &[
            "\\frac{25027}{32768}x",
            "y = 1$",
            "$3z - 2 \\neq 0$",
            "no denominator vanishes",
        ],
    );
}

#[test]
fn the_fingerprint_is_that_of_the_file_as_stored() {
    let sandbox = Sandbox::with("variables x; x^2 = 2;", "1\n1.41421356 0\n");
    for name in ["proof.txt", "proof.gz", "proof.zst"] {
        sandbox.certify(&format!("--certificate {name}"));
        let digest = Sha256::digest(sandbox.bytes(name));
        let sha256: String = digest.iter().map(|byte| format!("{byte:02x}")).collect();
        let object = sandbox
            .run(&format!("report {name} --json"))
            .exits(0)
            .json();
        assert_eq!(
            (&object["sha256"], &object["distinct"]),
            (&sha256.as_str().into(), &1.into())
        );
        let piped = sandbox.shell(&format!(
            "cat {name} | alphaleaf report - --latex theorem.tex"
        ));
        has(&piped.exits(0).stdout, &[&sha256]);
        let latex = sandbox.read("theorem.tex").replace("\\allowbreak\n", "");
        has(
            &latex,
            &[
                &format!("\\texttt{{{sha256}}}"),
                "at least 1 distinct solution",
            ],
        );
        assert!(!latex.contains("ezout"));
    }
}

#[test]
fn names_are_escaped_and_stay_different() {
    let mut records = Records::new(&fixture("alpha.txt"));
    records.replace("variable x", "variable x <b>&\"\u{ffff}");
    records.replace("variable y", "variable y \\bye%$#}_^~é");
    records.replace("prover alphaleaf", "prover \\end{x}%");
    let (svg, latex) = report(&of_certificate(&records.text()));
    assert!(!svg.contains("<b>") && !latex.contains("\\bye") && !latex.contains("\\end{x}"));
    has(&latex, &["\\symbol{92}bye", "<U+00E9>"]);

    let system = "variables x1, x_1; x1 = 1; x_1 = 2;";
    let (_, latex) = report(&of_run(system, "1\n1 0\n2 0\n"));
    has(&latex, &["\\texttt{x1}", "\\texttt{x\\symbol{95}1}"]);
}

#[test]
fn no_name_looks_like_a_constant_a_product_or_another_name() {
    for (system, parts) in [
        ("variables x; x = 2*pi + I;", &["2\\pi ", "\\mathrm{i}"][..]),
        (
            "variables x; parameters π = 3; x = π*PI;",
            &["x - 3\\arccos(-1) = 0", "${\\pi} = 3$"],
        ),
        ("variables i; i^2 = 2*I;", &["i^{2} - 2\\sqrt{-1} = 0"]),
        (
            "variables x, y, xy; x*y = 2*xy; x = 1; y = 1;",
            &["x\\cdot y - 2\\mathit{xy} = 0"],
        ),
    ] {
        let sandbox = Sandbox::with(system, "");
        sandbox
            .run("certify system.txt --solve --certificate proof.txt")
            .exits(0);
        has(&report(&sandbox).1, parts);
    }
    let power = of_run("variables x; log(2/x^2 + 1/x) = log(3);", "1\n1 0\n");
    has(&report(&power).1, &["(1/("]);

    let mut records = Records::new(&fixture("alpha.txt"));
    records.replace("variable x", "variable x é");
    records.replace("variable y", "variable y <U+00E9>");
    let (_, latex) = report(&of_certificate(&records.text()));
    has(&latex, &["\\texttt{<U+00E9>}", "``\\texttt{<U+003C>U"]);
    records.replace("<U+00E9>", "2");
    has(
        &report(&of_certificate(&records.text())).1,
        &["``\\texttt{2}''"],
    );
}

#[test]
fn long_equations_are_abbreviated_or_stay_in_the_certificate() {
    let system = format!(
        "variables x, y; parameters a = 1{}/7; (x + y)^20 + (x + 1)^99*(y + 1) = 1; a*y;",
        "0".repeat(300)
    );
    let sandbox = of_run(&system, "1\n0 0\n0 0\n");
    has(
        &report(&sandbox).1,
        &[
            "With the abbreviations",
            "$t_{1} = x + y$",
            "t_{1}^{20}",
            "$a = (1000",
        ],
    );

    let terms: Vec<String> = (1..=100)
        .map(|k| format!("{}*x^{k}", "7".repeat(200)))
        .collect();
    let sandbox = of_run(
        &format!("variables x, y; {}; y;", terms.join(" + ")),
        "1\n0 0\n0 0\n",
    );
    has(
        &report(&sandbox).1,
        &["2 polynomial equations that is written in the certificate"],
    );
}

#[test]
fn nothing_is_written_for_a_certificate_that_is_not_valid() {
    let text = fixture("alpha.txt");
    let sandbox = of_certificate(&text.replace("distinct=4", "distinct=5"));
    assert_eq!(
        sandbox.run(&format!("{REPORT} --json")).exits(1).json()["valid"],
        false
    );
    sandbox.write("proof.txt", text.replace("end\n", ""));
    sandbox.run(REPORT).refuses(&["cut off"]);
    assert_eq!(sandbox.names(), ["proof.txt"]);
}

#[test]
fn no_output_replaces_the_certificate_or_the_other() {
    let sandbox = of_certificate(&fixture("alpha.txt"));
    for arguments in [
        "proof.txt --svg ./proof.txt",
        "- --latex proof.txt < proof.txt",
        "proof.txt --svg a --latex a",
    ] {
        sandbox
            .shell(&format!("alphaleaf report {arguments}"))
            .refuses(&["would replace"]);
    }
    sandbox
        .run("report proof.txt --svg a --latex missing/b")
        .refuses(&["missing/b"]);
    assert_eq!(sandbox.names(), ["proof.txt"]);
    assert_eq!(sandbox.read("proof.txt"), fixture("alpha.txt"));
}

#[test]
fn an_empty_certificate_states_no_theorem() {
    let (svg, latex) = report(&of_run("variables x; x^2 = 2;", "0\n"));
    has(&svg, &["No certified roots"]);
    assert!(latex.contains("proves nothing") && !latex.contains("\\begin{theorem}"));
}

#[test]
fn roots_beyond_doubles_get_their_own_units() {
    for decade in [350, -350] {
        let system = format!("variables x; x^2 = 4e{};", 2 * decade);
        let (svg, _) = report(&of_run(
            &system,
            &format!("2\n2e{decade} 0\n\n-2e{decade} 0\n"),
        ));
        has(&svg, &["in units of 10", &format!(">{decade}</tspan>")]);
        assert_eq!(layer(&svg, "real").matches("<path").count(), 2);
    }
}

#[test]
fn far_roots_are_counted_and_do_not_set_the_scale() {
    let roots = ["1", "2", "3", "4", "5", "6", "1e400"];
    let system = format!(
        "variables x; {};",
        roots.map(|root| format!("(x - {root})")).join("*")
    );
    let points = format!("7\n{}", roots.map(|root| format!("\n{root} 0\n")).concat());
    let (svg, _) = report(&of_run(&system, &points));
    has(&svg, &["1 root is outside the view", ">3<"]);
    assert_eq!(layer(&svg, "real").matches("<path").count(), 6);
}

#[test]
fn a_wall_ends_where_its_region_does() {
    let mut records = Records::new(&fixture("alpha.txt"));
    let at = records.find("leaf 2");
    records.replace("leaf 3", "leaf 4");
    records.0.insert(at + 2, "leaf 3".into());
    records.0.insert(at, "wall im 1 0".into());
    let (svg, _) = report(&of_certificate(&records.text()));
    let path = layer(&svg, "walls").rsplit('"').nth(1).unwrap();
    let numbers: Vec<&str> = path.split(['M', ' ', 'V', 'H']).skip(1).collect();
    assert_eq!(numbers[6..], [numbers[3], "220.0", numbers[0]], "{path}");
}

#[test]
fn many_roots_become_a_density() {
    let (system, points) = grid(13, false);
    let sandbox = Sandbox::with(&system, "");
    sandbox.write("points.npy", as_npy(&points[..5001]));
    sandbox
        .run("certify system.txt points.npy --certificate proof.txt")
        .exits(0);
    let (svg, _) = report(&sandbox);
    has(&svg, &["id=\"density\"", "5001 nonreal", "in a cell"]);
    assert!(!svg.contains("<circle"));
}

#[test]
fn only_the_top_of_a_huge_tree_is_drawn() {
    /// Leaves `first` to `last`, with the wall k / 2^17 after leaf k.
    fn tree(first: u32, last: u32, text: &mut String) {
        if first == last {
            return text.push_str(&format!("leaf {first}\n"));
        }
        let middle = first.midpoint(last);
        text.push_str(&format!("wall re 1 {middle}/131072\n"));
        tree(first, middle, text);
        tree(middle + 1, last, text);
    }
    let mut text =
        "alphaleaf certificate 1\nprover test\nmethod alpha\nvariable x\nequation x^2 - 1\n\
        border\nball real 0*2^0 1 1 0\nball real 0*2^0 1 -1 0\n"
            .to_owned();
    tree(1, 100_001, &mut text);
    text += "counts distinct=2 real=2 nonreal=0 undecided=0 positive=0 complete=true\nend\n";
    has(&report(&of_certificate(&text)).0, &["63 of 100000 walls"]);
}

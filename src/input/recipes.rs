//! Recognises other programs' sources and saved data, and says how to print what can be read.
//!
//! This only explains a refusal. It never causes one, so a wrong guess costs a sentence.

use anyhow::{Error, Result, anyhow};

use super::NoCandidates;
use super::stream::{Stream, content_lines};

pub const FLAT_PRINTING: &str = "print each formula on one line: `toExternalString F` in Macaulay2, \
    `InputForm[F]` in Mathematica, `lprint(F)` in Maple, `print(F)` in SymPy (docs/recipes.md)";

pub const LONG_PRINTING: &str = "print it after `short = 0;` in Singular (docs/recipes.md)";

/// What a file was given as.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    System,
    Parameters,
    Candidates,
}

/// The lines that print a system `F`, its roots `S`, and values `p` if not as a system is printed.
struct Recipe {
    program: &'static str,
    system: &'static str,
    candidates: &'static str,
    parameters: Option<&'static str>,
}

const JULIA: Recipe = Recipe {
    program: "Julia",
    system: r#"open(io -> println(io, exact(F)), "system.txt", "w")"#,
    candidates: r#"write_solutions("roots.txt", S)"#,
    parameters: Some(r#"write_parameters("parameters.txt", p)"#),
};
const MACAULAY2: Recipe = Recipe {
    program: "Macaulay2",
    system: r#""system.txt" << toExternalString F << close"#,
    candidates: r#""roots.txt" << toExternalString S << close"#,
    parameters: None,
};
const SINGULAR: Recipe = Recipe {
    program: "Singular",
    system: r#"short = 0; write(":w system.txt", F);"#,
    candidates: r#"for (int k = 1; k <= size(SOL); k++) { write("roots.txt", "[" + string(SOL[k]) + "]"); }"#,
    parameters: None,
};
const PYTHON: Recipe = Recipe {
    program: "Python, with SymPy or NumPy",
    system: r#"print(F, file=open("system.txt", "w"))"#,
    candidates: r#"numpy.save("roots.npy", numpy.array(S, dtype=complex))"#,
    parameters: None,
};
const SAGE: Recipe = Recipe {
    program: "Sage",
    system: PYTHON.system,
    candidates: r#"print(S, file=open("roots.txt", "w"))"#,
    parameters: None,
};
const MAPLE: Recipe = Recipe {
    program: "Maple",
    system: r#"fprintf("system.txt", "%a\n", F): fclose("system.txt"):"#,
    candidates: r#"fprintf("roots.txt", "%a\n", S): fclose("roots.txt"):"#,
    parameters: None,
};
const MATHEMATICA: Recipe = Recipe {
    program: "Mathematica",
    system: r#"Put[F, "system.txt"]"#,
    candidates: r#"Put[S, "roots.txt"]"#,
    parameters: None,
};
const MATLAB: Recipe = Recipe {
    program: "MATLAB",
    system: r#"fid = fopen("system.txt", "w"); fprintf(fid, "%s\n", char(F(:))); fclose(fid);"#,
    candidates: r#"dlmwrite("roots.txt", S, "precision", 17)"#,
    parameters: Some(r#"dlmwrite("parameters.txt", p(:), "precision", 17)"#),
};

type Kind = (&'static str, &'static Recipe);

/// Files of saved data, by their first bytes.
fn saved(bytes: &[u8]) -> Option<Kind> {
    let has = |text: &str| memchr::memmem::find(bytes, text.as_bytes()).is_some();
    let starts = |text: &str| bytes.starts_with(text.as_bytes());
    Some(match bytes {
        _ if starts("HDF5-based Julia") || starts("Julia data file") => {
            ("a JLD or JLD2 file", &JULIA)
        }
        _ if starts("MATLAB ") && has("MAT-file") => ("a MATLAB .mat file", &MATLAB),
        _ if starts("# Created by Octave") => ("a file of Octave's `save`", &MATLAB),
        _ if starts("(*This is a Mathematica binary") => ("a Mathematica .mx file", &MATHEMATICA),
        [b'7', b'J', b'L', ..] => ("a file of Julia's `serialize`", &JULIA),
        [0x89, b'H', b'D', b'F', ..] if has("julia") || has("JLD") => ("an HDF5 file", &JULIA),
        [0x89, b'H', b'D', b'F', ..] => ("an HDF5 file", &PYTHON),
        [0x80, 2..=5, ..] => ("a Python pickle", &PYTHON),
        [0x78, 0x9c, ..] => ("a Sage .sobj file", &SAGE),
        _ => return None,
    })
}

fn notebook(head: &str) -> Option<Kind> {
    let has = |text| head.contains(text);
    if has("\"cell_type\"") {
        let recipe = match source(&head.replace("\\n\"", "").replace('"', "\n")) {
            Some((_, recipe)) => recipe,
            None if has("\"julia\"") => &JULIA,
            None if has("\"sagemath\"") => &SAGE,
            None => &PYTHON,
        };
        Some(("a Jupyter notebook", recipe))
    } else if has("vnd.wolfram") || has("Notebook[{") {
        Some(("a Mathematica notebook", &MATHEMATICA))
    } else if has("<Worksheet") {
        Some(("a Maple worksheet", &MAPLE))
    } else {
        has("A Pluto.jl notebook").then_some(("a Pluto notebook", &JULIA))
    }
}

/// For each language, text that its sources have and printed lists do not. `^` is the start of a line.
/// Sage comes before Python, whose marks it shares.
const MARKS: [(Kind, &[&str]); 8] = [
    (
        ("Julia source", &JULIA),
        &[
            "^using ",
            "^@var ",
            "^@polyvar ",
            "^@variables ",
            "^import Homotopy",
            "^include(\"",
            "System([",
            "println(",
            "^julia>",
        ],
    ),
    (
        ("Macaulay2 source", &MACAULAY2),
        &[
            "needsPackage",
            "loadPackage",
            "QQ[x",
            "QQ[a",
            "CC[",
            "RR[",
            "CC_",
            "solveSystem",
            "PolySystem{",
            "^i1 : ",
            "^-- ",
        ],
    ),
    (
        ("Singular source", &SINGULAR),
        &[
            "^ring ", "^LIB ", "^LIB\"", "^poly ", "^ideal I", "^proc ", "*gen(",
        ],
    ),
    (
        ("Sage source", &SAGE),
        &[
            "^sage:",
            "^from sage",
            "PolynomialRing(",
            "> = QQ",
            ">=QQ",
            "> = CC",
            "^var(",
            "= var(",
            "=var(",
            "Polynomial Sequence",
        ],
    ),
    (
        ("Python source", &PYTHON),
        &[
            "^import ",
            "^from sympy",
            "^from numpy",
            "^def ",
            "symbols(",
            "Symbol(",
            "^>>> ",
        ],
    ),
    (
        ("Maple source", &MAPLE),
        &[
            "^with(",
            "^restart;",
            "^restart:",
            "fsolve(",
            ":= proc",
            ":= solve(",
            "seq(",
            "RootOf(",
            "end do",
        ],
    ),
    (
        ("Mathematica source", &MATHEMATICA),
        &[
            "Solve[",
            "Table[",
            "FindRoot[",
            "Module[",
            "_] :=",
            "_]:=",
            "Needs[",
            "Clear[",
            "ClearAll[",
            "Det[",
            "^In[",
            "Root[",
        ],
    ),
    (("MATLAB source", &MATLAB), &["^syms ", "vpasolve("]),
];

fn source(head: &str) -> Option<Kind> {
    let lines: Vec<&str> = content_lines(head).take(200).collect();
    let count = |marks: &[&str]| {
        let occurs = |mark: &&&str| match mark.strip_prefix('^') {
            Some(start) => lines.iter().any(|line| line.starts_with(start)),
            None => lines.iter().any(|line| line.contains(**mark)),
        };
        marks.iter().filter(occurs).count()
    };
    let is_sage = lines
        .iter()
        .any(|line| line.contains(".<") || line.starts_with("from sage"));
    let is_ring = |line: &&str| line.replace(' ', "").contains("=QQ[");
    let counts = MARKS
        .iter()
        .rev()
        .map(|(kind, marks)| (*kind, count(marks)));
    match counts.max_by_key(|found| found.1)? {
        _ if is_sage => Some(("Sage source", &SAGE)),
        (kind, 1..) => Some(kind),
        _ => lines
            .iter()
            .any(is_ring)
            .then_some(("Macaulay2 source", &MACAULAY2)),
    }
}

/// What to say if a file turns out to be unreadable.
#[derive(Clone, Default)]
pub struct Advice {
    sentence: Option<String>,
    /// The file's name, if it is not text, so that a reader's own message means nothing.
    binary: Option<String>,
}

impl Advice {
    /// Consumes nothing of `stream`.
    pub fn new(stream: &mut Stream, role: Role) -> Result<Self> {
        let head = stream.head()?;
        let bytes = stream.peek(1)?;
        let is_array = bytes.starts_with(b"\x93NUMPY") || bytes.starts_with(b"PK\x03\x04");
        let saved = saved(bytes);
        let is_listing = || content_lines(&head).take(2).eq(["[1]:", "[1]:"]);
        let kind = saved.or_else(|| notebook(&head)).or_else(|| source(&head));
        let kind = kind.or_else(|| is_listing().then_some(("Singular's listing", &SINGULAR)));
        let sentence = match (kind, role) {
            _ if is_array => Some("this is a NumPy array or a zip archive, and only candidates can be read from those".into()),
            (None, _) => None,
            (Some((kind, recipe)), _) => {
                let (what, line) = match role {
                    Role::System => ("the system F", recipe.system),
                    Role::Parameters => match recipe.parameters {
                        Some(line) => ("the values p", line),
                        None => ("the list F of the values", recipe.system),
                    },
                    Role::Candidates => ("the roots S", recipe.candidates),
                };
                Some(format!(
                    "this looks like {kind}, and alphaleaf reads only what programs print. In {}, print {what} with\n    {line}\nThe whole recipe is in the manual's docs/recipes.md.",
                    recipe.program
                ))
            }
        };
        let binary = (saved.is_some() || is_array).then(|| stream.name.clone());
        Ok(Self { sentence, binary })
    }

    /// `error` is a reader's.
    #[cold]
    pub fn added_to(&self, error: Error) -> Error {
        match (&self.sentence, &self.binary) {
            (Some(sentence), Some(name)) => anyhow!("{name}: {sentence}"),
            (Some(sentence), None) if !error.is::<NoCandidates>() => {
                anyhow!("{error:#}; {sentence}")
            }
            _ => error,
        }
    }
}

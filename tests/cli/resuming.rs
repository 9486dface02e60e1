//! A work folder belongs to the one statement that made its balls.

use fastrand::Rng;
use serde_json::Value;

use xxhash_rust::xxh3::xxh3_64;

use crate::support::{Sandbox, counts, repository};

/// A system in x and y, and perhaps z, with the parameter a and the definition u.
#[derive(Clone)]
struct Spelling {
    variables: Vec<&'static str>,
    is_projective: bool,
    value: &'static str,
    equations: Vec<String>,
    /// Lines that only our own format has.
    others: String,
    definition: &'static str,
    options: String,
}

const SPACES: &str = "space s = 1, x, y; start s^2; start s^2;";

impl Spelling {
    fn new(equations: &[&str], others: &str, options: &str) -> Self {
        let is_projective = equations[0].contains('z');
        Self {
            variables: ["x", "y", "z"][..2 + usize::from(is_projective)].into(),
            is_projective,
            value: "2",
            equations: equations.iter().map(|&f| f.into()).collect(),
            others: others.into(),
            definition: "u",
            options: options.into(),
        }
    }

    fn text(&self, has_spaces: bool) -> String {
        let variables = self.variables.join(", ");
        let text = if self.is_projective {
            let names = Vec::from_iter((0..self.equations.len()).map(|k| format!("f{k}")));
            let rows = names.iter().zip(&self.equations);
            format!(
                "hom_variable_group {variables}; parameter a; function {}; u = x + y; {}",
                names.join(", "),
                String::from_iter(rows.map(|(name, f)| format!("{name} = {f};")))
            )
        } else {
            format!(
                "variables {variables}; parameters a; let u = x + y; {}; {} {}",
                self.equations.join("; "),
                self.others,
                if has_spaces { SPACES } else { "" }
            )
        };
        text.replace("u =", &format!("{} =", self.definition))
            .replace("u^", &format!("{}^", self.definition))
    }

    /// The first few changes keep the solutions, and the others ask something else.
    fn change(&mut self, kind: usize, rng: &mut Rng) {
        let (row, other) = (rng.usize(..self.equations.len()), self.equations[0].clone());
        let f = self.equations[row].clone();
        match kind {
            0 => self.definition = "w",
            1 => self.equations[row] = format!("{f} + x*x*x - x^3"),
            2 => self.equations[row] = format!("{f} + x*(x + y) - x^2 - x*y"),
            3 => self.equations[row] = format!("{}*({f})", rng.i32(2..2000)),
            4 => self.equations.rotate_left(1),
            5 => self.variables.rotate_left(1),
            6 => self.equations[row] = format!("{f} + 3*({other})"),
            7 => self.equations[row] = format!("({f})/(x - 1)"),
            8 => self.equations.push(format!("x*({f})")),
            9 => self.equations[row] = format!("{f} + x*y/{}", rng.u64(1..)),
            10 => self.equations[row] = format!("{f} + (exp(1) - 2)*x*y"),
            11 => self.value = "3",
            12 => self.others += "nonzero y - 2;",
            13 => self.others += "count left: x < 0;",
            14 => self.others = self.others.replace('>', "<").replace("- 1", "+ 1"),
            15 => self.others = self.others.replace("conjugate x, y;", ""),
            16 => self.equations[1] = self.equations[1].replace("sqrt", "log"),
            17 => self.is_projective = false,
            _ => {
                let options = ["--positive", "--seed 1", "--method krawczyk", "--digits 30"];
                self.options += &format!(" {}", options[rng.usize(..options.len())]);
            }
        }
    }
}

const CHANGES: usize = 19;

/// What a run says. Only its tree depends on the folder.
fn said(sandbox: &Sandbox, command: &str) -> Option<Value> {
    let ran = sandbox.run(&format!("{command} --json"));
    (ran.code != 2).then(|| counts(&ran.json()))
}

/// Resumes half-done folders with changed systems. Each kind of change is tried, some with a second one.
/// The plan takes so many of the eight kinds of system.
fn resumes_or_refuses(plan: &str, taken: u32, seed: u64) {
    let conics = ["u^2 - 9", "x*y - a"];
    let systems = [
        Spelling::new(&conics, "", ""),
        Spelling::new(&["u^2 - 9", "x - a/y"], "", ""),
        Spelling::new(&conics, "conjugate x, y; count up: x + y > 0;", ""),
        Spelling::new(&["u^2 - 9", "x*y - sqrt(3)*a"], "", ""),
        Spelling::new(&["u^2 - 9*z^2", "x*y - a*z^2"], "", ""),
        Spelling::new(&conics, "nonzero x - 1;", ""),
        Spelling::new(&["u^2 - 4", "x*y - a/2"], "", "--singular"),
        Spelling::new(
            &["u^2 - 9", "x*y - a", "(x - 1)*(y - 1)"],
            "",
            "--overdetermined",
        ),
    ];
    let (mut rng, has_spaces) = (Rng::with_seed(seed), plan.contains("product"));
    let (mut kinds, mut resumed, mut refused) = (0, 0, 0);
    for original in systems {
        let sandbox = Sandbox::with(&original.text(false), "");
        sandbox.write("start.txt", "a = 2");
        let options = &original.options;
        sandbox.run(&format!(
            "certify system.txt --set a=2 --solve --save-roots roots.npy {options}"
        ));
        let run = |system: &Spelling| {
            sandbox.write("system.txt", system.text(has_spaces));
            let Spelling { value, options, .. } = system;
            format!("system.txt {plan} --leaf-size 2 --set a={value} {options}")
        };
        let arguments = run(&original);
        let Some(whole) = said(&sandbox, &format!("certify {arguments}")) else {
            continue;
        };
        kinds += 1;
        let half = format!(
            "alphaleaf plan {arguments} --work-dir half --shards 2 && alphaleaf work half --shard 0"
        );
        sandbox.shell(&format!("{half} && cp -r half w")).exits(0);
        for kind in 0..CHANGES {
            let mut changed = original.clone();
            changed.change(kind, &mut rng);
            if kind > 1 && rng.u8(..4) == 0 {
                changed.change(rng.usize(..CHANGES - 1), &mut rng);
            }
            let (command, text) = (format!("certify {}", run(&changed)), changed.text(false));
            let Some(found) = said(&sandbox, &format!("{command} --work-dir w")) else {
                assert!(kind > 0, "a new name for a definition is refused: {text}");
                refused += 1;
                continue;
            };
            resumed += 1;
            assert_eq!(Some(found), said(&sandbox, &command), "{command}: {text}");
            assert_eq!(said(&sandbox, "merge w").as_ref(), Some(&whole), "{text}");
            sandbox.shell("rm -r w && cp -r half w").exits(0);
        }
        sandbox.run("work w --shard 1").exits(0);
        assert_eq!(said(&sandbox, "merge w"), Some(whole));
    }
    assert!(
        kinds == taken && resumed >= kinds && refused >= 10 * kinds,
        "{kinds} kinds, {resumed} resumed, {refused} refused"
    );
}

#[test]
fn given_candidates_resume_or_refuse() {
    resumes_or_refuses("roots.npy", 8, 1);
}

#[test]
fn paths_of_total_degree_resume_or_refuse() {
    resumes_or_refuses("--solve", 8, 2);
}

#[test]
fn polyhedral_paths_resume_or_refuse() {
    resumes_or_refuses("--homotopy polyhedral", 8, 3);
}

#[test]
fn paths_from_a_product_resume_or_refuse() {
    resumes_or_refuses("--homotopy product", 6, 4);
}

#[test]
fn paths_in_a_family_resume_or_refuse() {
    resumes_or_refuses(
        "--homotopy parameter --start-points roots.npy --start-parameters start.txt",
        7,
        5,
    );
}

#[test]
fn monodromy_resumes_or_refuses() {
    resumes_or_refuses("--homotopy monodromy --target-count 4", 7, 6);
}

/// Both have the solution -3. The term that cancels changes which combination of the equations is solved.
const TWO_SQUARES: [&str; 2] = [
    "variables x; (x + 3)*(x + 6); (x + 3)*(x + 7) + x^2*x - x^3;",
    "variables x; (x + 3)*(x + 6); (x + 3)*(x + 7);",
];

fn stored(name: &str, system: &str) -> Sandbox {
    let sandbox = Sandbox::with(system, "");
    let folder = repository(&format!("tests/fixtures/work-folders/{name}"));
    sandbox.shell(&format!("cp -r {folder} w")).exits(0);
    sandbox
}

#[test]
fn another_square_of_the_same_equations_is_refused() {
    let run = "system.txt --solve --overdetermined --work-dir w";
    let new = Sandbox::with(TWO_SQUARES[0], "");
    new.run(&format!("plan {run} --shards 2")).exits(0);
    new.run("work w --shard 0").exits(0);
    for sandbox in [new, stored("two-squares-paths", "")] {
        sandbox.write("system.txt", TWO_SQUARES[1]);
        sandbox
            .run(&format!("certify {run}"))
            .refuses(&["written in another way"]);
    }
}

/// Release 0.2.0 stored a root of each square system in these, and merges them to "The system has no solution".
#[test]
fn stored_roots_of_two_squares_are_not_added_up() {
    for name in ["two-squares-paths", "two-squares-leaves"] {
        let merged = stored(name, "").run("merge w --json").json();
        assert!(
            merged["complete"] == false || merged["distinct"] == 1,
            "{merged}"
        );
    }
}

/// Release 0.2.0 did one of two shards. It had 4 paths and an unused space, where a fresh run has 2 paths.
#[test]
fn a_folder_keeps_the_start_system_that_numbered_its_paths() {
    let names = String::from_iter((0..65).map(|k| format!(", x{k}")));
    let chain = String::from_iter((0..64).map(|k| format!("x{} = x{k}; start L; ", k + 1)));
    let system = format!(
        "variables y{names}; space U = 1, y; space L = 1, y{names}; y^2 = 3; start L^2; x0 = y; start L^2; {chain}"
    );
    let resume = "certify system.txt --homotopy product --method krawczyk --work-dir w --expect real=2,paths.total=4";
    stored("dense-start", &system)
        .run(resume)
        .exits(0)
        .says(&["Resumed"]);
}

/// That release starts each unit with the hash at the end of the plan.
#[test]
fn a_unit_that_release_0_2_0_adds_to_a_later_folder_is_not_counted() {
    let sandbox = Sandbox::with("variables x; x^2 - 3;", "");
    sandbox
        .run("certify system.txt --solve --work-dir w")
        .exits(0);
    sandbox.run("merge w").exits(0);
    let (plan, mut unit) = (sandbox.bytes("w/plan"), sandbox.bytes("w/shard-0/0"));
    let end = unit.len() - 8;
    assert_eq!(unit[end..], xxh3_64(&unit[..end]).to_le_bytes());
    unit[..8].copy_from_slice(&plan[plan.len() - 8..]);
    let hash = xxh3_64(&unit[..end]);
    unit[end..].copy_from_slice(&hash.to_le_bytes());
    sandbox.write("w/shard-0/0", unit);
    sandbox.run("merge w").refuses(&["shard"]);
}

#[test]
fn folders_of_both_releases_resume_with_their_own_commands() {
    for (name, system, options, distinct) in [
        (
            "paths",
            "variables x, y; parameters a = 1/2; x^2 + 4*y^2 = 4; x/y = y/a;",
            "--solve",
            4,
        ),
        (
            "paths",
            "variables x, y; parameters a = 1/2; x^2 + 4*(y^2 - 1); x/y - y/a;",
            "--solve",
            4,
        ),
        (
            "product",
            "variables x, y; x*y + x = 3; x*y - 2*y = 5; space a = 1, x; space b = 1, y; start a*b; start a*b;",
            "--homotopy product",
            2,
        ),
        (
            "further",
            "variables x, y; x^2 + y^2 = 1; x*y = 1/4; x^3 + y^3 = 3/4*(x + y);",
            "--solve --overdetermined",
            4,
        ),
        (
            "singular",
            "variables x, y; (x - 1/3)^2*(x^2 - 2); x*y = 2; count edge: x^2 >= 2;",
            "--solve --singular",
            3,
        ),
        (
            "polyhedral",
            "variables x, y; x^2*y + 1 = 3*y; x*y = 1 + y; nonzero y;",
            "--homotopy polyhedral --method krawczyk",
            2,
        ),
        (
            "monodromy",
            "variables x, y; parameters r = 5, c = 2; x^2 + y^2 = r; x*y = c;",
            "--homotopy monodromy --target-count 4 --leaf-size 2",
            4,
        ),
    ] {
        stored(name, system)
            .run(&format!(
                "certify system.txt {options} --work-dir w --expect distinct={distinct}"
            ))
            .exits(0)
            .says(&["Resumed"]);
    }
}

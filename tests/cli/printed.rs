//! What other programs really printed, certified as it is.

use crate::checkers::both_accept;
use crate::support::{Sandbox, repository};

fn fixture(name: &str) -> String {
    repository(&format!("tests/fixtures/printed/{name}"))
}

#[test]
fn the_samples_of_notation_pass() {
    let suite = format!("suite {}", fixture("notation.toml"));
    Sandbox::new().run(&suite).exits(0).says(&["bertini2-rows"]);
}

#[test]
fn the_manual_has_the_recipes_that_were_run_and_their_output_certifies() {
    let manual = std::fs::read_to_string(repository("docs/recipes.md")).unwrap();
    for (program, recipe, options) in [
        ("macaulay2", "recipe.m2", "--variables x_1,x_2"),
        ("singular", "recipe.sing", "--variables x,y"),
        ("sympy", "recipe.py", ""),
        ("sage", "recipe.sage", ""),
        ("octave", "recipe.m", "--variables x,y"),
    ] {
        let sandbox = Sandbox::of_fixture(&format!("printed/{program}"));
        assert!(manual.contains(&sandbox.read(recipe)), "{recipe}");
        let certify = "certify system.txt roots.txt --expect distinct=4,real=2";
        sandbox
            .run(&format!("{certify} --certificate proof {options}"))
            .exits(0);
        sandbox.run("verify proof --system system.txt").exits(0);
    }
}

/// The constant is 1 - 2^-52, which `println` shows as 1.0, and the variable `I` meets the imaginary unit.
#[test]
fn the_julia_recipe_writes_the_exact_system() {
    let manual = std::fs::read_to_string(repository("docs/recipes.md")).unwrap();
    let sandbox = Sandbox::of_fixture("printed/julia");
    assert!(manual.contains(&sandbox.read("recipe.jl")));
    sandbox
        .run("certify system.txt --solve --expect distinct=4,real=2")
        .exits(0);
    let exact = sandbox.run("certify floats.txt --solve --json").json();
    assert_eq!(
        (&exact["distinct"], exact.get("rounded_copy")),
        (&2.into(), None)
    );
    assert_eq!(
        exact["parameters"]["a"],
        "0.1000000000000000055511151231257827021181583404541015625"
    );
    sandbox
        .run("certify floats.printed --solve --set a=0.1")
        .refuses(&["floats.printed:6", "imaginary unit"]);
}

#[test]
fn names_with_signs_and_accents_survive_a_certificate() {
    let sandbox = Sandbox::with(
        "Mixed: System of length 2\n 2 variables: n₊⁻, v⃗″\n\n -3 + n₊⁻^2\n v⃗″ - n₊⁻\n",
        "",
    );
    sandbox
        .run("certify system.txt --solve --certificate proof")
        .exits(0);
    both_accept(
        &sandbox,
        "proof",
        "distinct=2 real=2 nonreal=0 undecided=0 positive=0 complete=true",
    );
    sandbox
        .run("verify proof --system system.txt")
        .exits(0)
        .says(&["n₊⁻, v⃗″"]);
}

#[test]
fn every_command_that_reads_a_system_takes_its_variables() {
    let sandbox = Sandbox::with(
        "{x_(1,2)^2 - a, y - x_(1,2) - 1}",
        "y,x_(1,2)\n3,2\n-1,-2\n",
    );
    let reading = "--variables x_(1,2),y --set a=4";
    sandbox
        .shell("cat points.txt | alphaleaf certify system.txt - --set a=4 --expect real=2")
        .exits(0);
    sandbox
        .run(&format!(
            "certify system.txt --solve {reading} --certificate proof --expect real=2"
        ))
        .exits(0);
    sandbox
        .run(&format!("verify proof --system system.txt {reading}"))
        .exits(0);
    sandbox
        .run("verify proof --system system.txt --variables y,x_(1,2)")
        .exits(1)
        .says(&["its variables are"]);
    sandbox
        .run(&format!(
            "plan system.txt points.txt {reading} --work-dir work --shards 1"
        ))
        .exits(0);
    sandbox
        .run("certify system.txt --solve --set a=4")
        .refuses(&["system.txt:1", "--variables", "x_(1,2), y"]);

    sandbox.write("line.txt", "[x^2 - 4, y - 1]");
    sandbox.write(
        "boxes",
        "[0, [1,\n[[[-2, -2], [1, 1]], [[2, 2], [1, 1]]]\n]]:\n",
    );
    sandbox.run("audit line.txt boxes --variables x,y").exits(0);
}

#[test]
fn a_table_of_columns_needs_transpose() {
    let sandbox = Sandbox::of_fixture("printed/notation/solutions-in-columns");
    sandbox
        .run("certify system.txt points.txt")
        .refuses(&["points.txt:1", "--transpose"]);
    assert_eq!(
        sandbox.certify("--transpose --leaf-size 1 --index bitmask")["real"],
        4
    );
    sandbox
        .run("certify system.txt --solve --transpose")
        .refuses(&["--transpose"]);
}

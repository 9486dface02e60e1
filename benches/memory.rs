//! Peak resident memory, as the number of candidates grows.
//!
//! `cargo bench --bench memory [PART...]`; `docs/memory.md` has the results. Parts whose names start
//! with `long` take many minutes, and run only when named.

mod support;

use support::{Bench, Measured, write_cyclic};

const FIVES: &str = "python3 data/grid.py 5,5,5,5,5,5,5,5,5,5";

fn main() {
    let bench = Bench::new();
    bench.part("growth", &[], growth);
    bench.part("variants", &[], variants);
    bench.part("budgets", &[], budgets);
    bench.part("verify", &[], verify);
    bench.part("shards", &[], shards);
    bench.part("long-grid", &[], ten_million);
    bench.part("long-cyclic11", &[], cyclic);
    bench.part("long-quadrics", &[], quadrics);
    bench.part("long-plan", &[], plan_of_all_quadrics);
    bench.part("long-scattering", &[], |bench| {
        scattering(bench, "2 12", 362_880);
        scattering(bench, "3 8", 188_112);
    });
    bench.part("long-scattering-4-8", &[], |bench| {
        scattering(bench, "4 8", 5_211_816)
    });
    bench.part("long-katsura18", &[], |bench| katsura(bench, 18));
    bench.part("long-katsura20", &[], |bench| katsura(bench, 20));
}

fn show(name: &str, run: &Measured) {
    let (result, partition) = (&run.result, &run.result["partition"]);
    print!(
        "  {name:<36}{:>7.1} s{:>7.1} MB  distinct {}, real {}",
        run.seconds, run.megabytes, result["distinct"], result["real"]
    );
    if partition.is_object() {
        print!(
            ", leaves {}, largest {}, next calls {}",
            partition["leaves"], partition["largest_leaf"], partition["next_calls"]
        );
    }
    println!();
}

/// Writes `system`, and the first 10^5 and 10^6 candidates as `5.npy` and `6.npy`.
fn prefixes(bench: &Bench, options: &str) {
    bench.shell(&format!(
        "{FIVES} system {options} > system; {FIVES} npy {options} --first 100000 > 5.npy; {FIVES} npy {options} --first 1000000 > 6.npy"
    ));
}

fn growth(bench: &Bench) {
    for (name, options) in [("grid", ""), ("ties", "--ties"), ("copies", "--copies")] {
        prefixes(bench, options);
        for index in ["bitmask", "spill"] {
            let run = |file: &str| format!("certify system {file} --index {index}");
            let [small, large] = bench.race(2, [run("5.npy"), run("6.npy")]);
            let (before, after) = (small.microseconds_each(), large.microseconds_each());
            let bitmasks = large.result["partition"]["bit_lookups"].as_f64().unwrap() / 8e6;
            println!(
                "  {name:<7}{index:<8}{before:.1} -> {after:.1} us each ({:+.0}%), {:.1} -> {:.1} MB (bitmasks {bitmasks:.1} MB)",
                100.0 * (after / before - 1.0),
                small.megabytes,
                large.megabytes
            );
        }
    }
}

fn variants(bench: &Bench) {
    prefixes(bench, "");
    for options in [
        "--index bitmask",
        "--index none",
        "--index spill",
        "--index spill --leaf-size 1e6",
    ] {
        show(
            options,
            &bench.run(&format!("certify system 6.npy {options}")),
        );
    }
}

fn budgets(bench: &Bench) {
    prefixes(bench, "");
    for budget in [22, 32, 64, 256] {
        let options =
            format!("--memory {budget}M --index spill --details /dev/null --certificate proof.zst");
        show(
            &format!(
                "--memory {budget}M = {:.1} MB",
                f64::from(budget) * 1.048_576
            ),
            &bench.run(&format!("certify system 6.npy {options}")),
        );
    }
}

fn verify(bench: &Bench) {
    prefixes(bench, "");
    let commands = [
        "certify system 6.npy --certificate proof",
        "certify system 6.npy",
        "verify proof",
    ];
    for (name, run) in commands
        .iter()
        .zip(bench.race(3, commands.map(String::from)))
    {
        show(&name.replace(" system 6.npy", ""), &run);
    }
    println!(
        "  the certificate has {} bytes",
        bench.path("proof").metadata().unwrap().len()
    );
}

fn shards(bench: &Bench) {
    prefixes(bench, "");
    for command in [
        "plan system 6.npy --work-dir deep --shards 1 --leaf-size 100",
        "plan system 6.npy --work-dir w --shards 1",
        "work w --shard 0",
        "merge w",
        "merge w --certificate proof.zst",
    ] {
        let run = bench.run(&format!("{command} --threads 1"));
        println!(
            "  {command:<62}{:>7.1} s{:>7.1} MB",
            run.seconds, run.megabytes
        );
    }
    print!(
        "{}",
        bench.shell("du -sb w/candidates w/shard-0 w/plan proof.zst")
    );
}

fn ten_million(bench: &Bench) {
    bench.shell(&format!("{FIVES} system > system"));
    let run = bench.run(&format!("certify system --generator '{FIVES} npy'"));
    for condition in bench.shell(&format!("{FIVES} expect")).trim().split(',') {
        let (key, value) = condition.split_once('=').unwrap();
        assert_eq!(run.result[key].to_string(), value);
    }
    show("--generator", &run);
}

fn katsura(bench: &Bench, n: u32) {
    let solved = bench.run(&format!(
        "certify data/katsura{n}.txt --solve --certificate proof.zst"
    ));
    show("--solve --certificate", &solved);
    println!("  paths: {}", solved.result["paths"]);
    let verified = bench.run(&format!("verify proof.zst --system data/katsura{n}.txt"));
    show("verify", &verified);
    assert!(
        [solved, verified]
            .iter()
            .all(|run| run.result["complete"] == true)
    );
}

fn cyclic(bench: &Bench) {
    write_cyclic(bench, 11);
    for command in [
        "certify cyclic --homotopy polyhedral --certificate proof.zst",
        "verify proof.zst --system cyclic",
    ] {
        let run = bench.run(command);
        assert!(run.result["distinct"] == 184_756 && run.result["complete"] == true);
        show(&format!("{command:.7} (goal 48 MB)"), &run);
    }
    println!(
        "  the certificate has {} bytes",
        bench.path("proof.zst").metadata().unwrap().len()
    );
}

fn quadrics(bench: &Bench) {
    let rungs = [
        (2, 144, 3),
        (3, 1648, 3),
        (4, 17_856, 3),
        (5, 184_128, 1),
        (6, 1_723_904, 1),
    ];
    for (q, roots, seeds) in rungs {
        for seed in 1..=seeds {
            bench.shell(&format!(
                "python3 data/quadrics.py {q} --start --seed {seed} > system; rm -rf w"
            ));
            let solved = bench
                .run("certify system --homotopy product --method krawczyk --certificate proof.zst --work-dir w");
            show(&format!("Q = {q}, seed {seed} (goal 48 MB)"), &solved);
            println!("  paths: {}", solved.result["paths"]);
            let verified = bench.run("verify proof.zst --system system");
            show("verify", &verified);
            print!("{}", bench.shell("du -sb w proof.zst"));
            assert!(
                [solved, verified]
                    .iter()
                    .all(|run| run.result["distinct"] == roots)
            );
        }
    }
}

/// A whole shard is long, so the first is stopped after a minute.
fn plan_of_all_quadrics(bench: &Bench) {
    let run =
        "plan data/quadrics-9.txt --homotopy product --method krawczyk --work-dir w --shards 1000";
    let plan = bench.run(run);
    println!(
        "  plan: {:.1} s (goal 60), {:.1} MB, {}",
        plan.seconds, plan.megabytes, plan.result
    );
    assert_eq!(plan.result["paths"], 666_841_088);
    let binary = env!("CARGO_BIN_EXE_alphaleaf");
    print!(
        "{}",
        bench.shell(&format!(
            "timeout 60 '{binary}' work w --shard 0; wc -c w/plan w/shard-0/*"
        ))
    );
}

fn scattering(bench: &Bench, space: &str, roots: u64) {
    bench.shell(&format!("python3 data/scattering.py {space} > system"));
    let run = bench.run(&format!(
        "certify system --homotopy monodromy --target-count {roots} --method krawczyk"
    ));
    show(&format!("X({})", space.replace(' ', ", ")), &run);
    println!("  monodromy: {}", run.result["monodromy"]);
    assert_eq!(run.result["distinct"], roots);
}

//! Checkpoints, shards and the Slurm scripts.

use std::io::{BufRead, BufReader};
use std::process::Stdio;
use std::time::Instant;

use crate::support::{BINARY, Sandbox, as_npy, as_text, grid, repository};

fn sandbox(n: usize) -> Sandbox {
    let (system, mut points) = grid(n, false);
    points.extend_from_within(..7);
    let sandbox = Sandbox::with(&system, &as_text(&points));
    sandbox.write("points.npy", as_npy(&points));
    sandbox
}

#[test]
fn a_run_killed_at_random_moments_ends_with_the_same_certificate() {
    let (sandbox, mut rng) = (sandbox(10), fastrand::Rng::with_seed(12));
    let solve = format!("{} --solve", repository("data/cyclic5.txt"));
    for (source, least_kills) in [("system.txt points.txt", 25), (&solve[..], 10)] {
        let arguments = format!("certify {source} --leaf-size 20 --json");
        let start = Instant::now();
        let whole = sandbox
            .run(&format!("{arguments} --certificate whole"))
            .exits(0);
        let (duration, mut kills, mut finished) = (start.elapsed(), 0, false);
        let mut patience = 0.3;
        while kills < least_kills || !finished {
            let mut command = sandbox.command(BINARY);
            command.args(format!("{arguments} --certificate c --work-dir w").split(' '));
            let mut child = command
                .stdout(Stdio::piped())
                .stderr(Stdio::null())
                .spawn()
                .unwrap();
            std::thread::sleep(duration.mul_f64(patience * rng.f64()));
            child.kill().unwrap();
            let output = child.wait_with_output().unwrap();
            assert!(!sandbox.path("c").exists() || sandbox.read("c") == sandbox.read("whole"));
            finished = output.status.code().is_some();
            (kills, patience) = if finished {
                (kills, 0.3)
            } else {
                (kills + 1, patience * 1.1)
            };
            if finished {
                assert_eq!(String::from_utf8(output.stdout).unwrap(), whole.stdout);
                sandbox.shell("rm c && rm -r w").exits(0);
            }
        }
    }
}

#[test]
fn a_failed_write_loses_no_finished_work() {
    let sandbox = sandbox(8);
    let run = "system.txt points.txt --leaf-size 40 --work-dir w";
    sandbox.run(&format!("plan {run} --shards 2")).exits(0);
    let done = sandbox.run("work w --shard 0 --json").json()["units"].clone();
    sandbox
        .shell(&format!(
            "ulimit -f 2; alphaleaf certify {run} --certificate c"
        ))
        .refuses(&["cannot write", "finished work is kept"]);
    assert!(!sandbox.path("c").exists());
    let resumed = sandbox
        .run(&format!("certify {run} --expect distinct=256,duplicates=7"))
        .exits(0);
    assert!(
        resumed.stderr.starts_with(&format!("Resumed: {done} of")),
        "{}",
        resumed.stderr
    );
}

#[test]
fn merged_shards_equal_a_single_run() {
    let sandbox = sandbox(7);
    let mut runs = vec![
        "system.txt points.txt --leaf-size 5".to_owned(),
        "system.txt points.npy --leaf-size 9 --index spill --method krawczyk".into(),
        "system.txt --generator 'cat points.txt' --splits 0 --positive --exact-constants".into(),
        format!("{} --solve --leaf-size 9", repository("data/cyclic5.txt")),
    ];
    let hard: toml::Table = std::fs::read_to_string(repository("tests/fixtures/hard.toml"))
        .unwrap()
        .parse()
        .unwrap();
    for case in hard["case"].as_array().unwrap() {
        let file =
            |key: &str| repository(&format!("tests/fixtures/{}", case[key].as_str().unwrap()));
        let options = case
            .get("options")
            .into_iter()
            .flat_map(|list| list.as_array().unwrap());
        let options = options
            .map(|option| option.as_str().unwrap())
            .collect::<Vec<_>>()
            .join(" ");
        let small_leaves = if options.contains("--leaf-size") {
            ""
        } else {
            "--leaf-size 2"
        };
        runs.push(format!(
            "{} {} {options} {small_leaves}",
            file("system"),
            file("candidates")
        ));
    }
    for run in runs {
        let single = sandbox.shell(&format!(
            "alphaleaf certify {run} --json --certificate c --details d"
        ));
        for shards in [1, 3, 16] {
            let work = format!(
                "for i in $(seq {} -1 0) 0; do alphaleaf work w --shard $i || exit 3; done",
                shards - 1
            );
            sandbox.shell(&format!("rm -rf w; alphaleaf plan {run} --work-dir w --shards {shards} --details e && {work}")).exits(0);
            let merged = sandbox
                .run("merge w --json --certificate m")
                .exits(single.code);
            assert_eq!(merged.json(), single.json(), "{run}");
            assert_eq!(
                (sandbox.read("m"), sandbox.read("e")),
                (sandbox.read("c"), sandbox.read("d")),
                "{run}"
            );
        }
    }
}

#[test]
fn merge_names_missing_damaged_and_foreign_shards() {
    let sandbox = sandbox(6);
    for (folder, seed) in [("w", 0), ("other", 1)] {
        sandbox.run(&format!("plan system.txt points.txt --leaf-size 8 --seed {seed} --work-dir {folder} --shards 4")).exits(0);
        for shard in 0..3 {
            sandbox
                .run(&format!("work {folder} --shard {shard}"))
                .exits(0);
        }
    }
    let mut bytes = sandbox.bytes("w/shard-1/1");
    bytes[60] ^= 1;
    sandbox.write("w/shard-1/1", bytes);
    sandbox.shell("cp other/shard-2/* w/shard-2").exits(0);
    sandbox.run("merge w").refuses(&[
        "unfinished: shard 3;",
        "damaged: shard 1;",
        "another plan): shard 2.",
    ]);
    sandbox.run("work w --shard 4").refuses(&["shards 0 to 3"]);
    for shard in 1..4 {
        sandbox.run(&format!("work w --shard {shard}")).exits(0);
    }
    sandbox
        .run("merge w --expect distinct=64,duplicates=7")
        .exits(0);

    let mut bytes = sandbox.bytes("other/candidates");
    let last_number = bytes.len() - 5;
    bytes[last_number] ^= 1;
    sandbox.write("other/candidates", bytes);
    sandbox.shell("rm -r other/shard-*; for i in 0 1 2 3; do alphaleaf work other --shard $i >/dev/null || exit; done").refuses(&["damaged"]);
}

#[test]
fn a_folder_for_other_work_is_refused() {
    let sandbox = sandbox(4);
    sandbox
        .run("certify system.txt points.txt --work-dir w")
        .exits(0);
    sandbox
        .run("certify system.txt points.txt --work-dir w --threads 1 --certificate c")
        .exits(0);
    sandbox
        .run("certify system.txt points.txt --work-dir w --max-move 1/2")
        .refuses(&["options (--max-move)"]);
    sandbox
        .run("certify system.txt --solve --work-dir w")
        .refuses(&["different source"]);
    sandbox.write("fewer.txt", as_text(&grid(4, false).1));
    sandbox
        .run("certify system.txt fewer.txt --work-dir w")
        .refuses(&["different source"]);
    sandbox.write("ties.txt", grid(4, true).0);
    sandbox
        .run("certify ties.txt points.txt --work-dir w")
        .refuses(&["different system"]);

    let plan = sandbox.bytes("w/plan");
    sandbox.write("w/plan", &plan[..plan.len() - 1]);
    sandbox.run("merge w").refuses(&["damaged"]);
    sandbox.write("w/plan", "alphaleaf work folder 2\n");
    sandbox.run("merge w").refuses(&["layout version 2"]);
}

#[test]
fn a_second_process_is_refused_and_an_interrupt_says_how_to_resume() {
    let sandbox = sandbox(4);
    // The generator gives enough to be recognised, and waits until its folder is gone.
    let generator = "cat points.txt; head -c 200000 /dev/zero | tr '\\0' '\\n'; echo ready >&2; exec 2>&-; while [ -d $PWD ]; do sleep 0.1; done";
    let mut command = sandbox.command(BINARY);
    let mut first = command
        .args([
            "certify",
            "system.txt",
            "--work-dir",
            "w",
            "--generator",
            generator,
        ])
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let mut messages = BufReader::new(first.stderr.take().unwrap())
        .lines()
        .map(Result::unwrap);
    assert_eq!(messages.next().unwrap(), "ready");
    sandbox
        .run("certify system.txt points.txt --work-dir w")
        .refuses(&["another process"]);
    sandbox.shell(&format!("kill -INT {}", first.id())).exits(0);
    assert_eq!(first.wait().unwrap().code(), Some(130));
    assert!(messages.any(|line| line.contains("run the same command again")));
    sandbox
        .run("certify system.txt points.txt --work-dir w")
        .exits(0);
}

#[test]
fn folders_of_layout_1_still_open() {
    let sandbox = Sandbox::new();
    for (name, expect) in [
        ("leaves", "distinct=2,duplicates=2,real=2"),
        ("paths", "distinct=4,real=2,complete=true"),
        ("functions", "distinct=1,real=1"),
        ("further", "distinct=4,real=4,complete=true"),
        (
            "singular",
            "distinct=3,singular=1,with_multiplicity=4,counts.edge=2",
        ),
        ("polyhedral", "distinct=2,real=2,complete=true"),
        ("product", "distinct=2,nonreal=2"),
        ("parameter", "distinct=4,nonreal=4"),
        ("monodromy", "distinct=4,real=4"),
    ] {
        // Shard 0 is stored, and shard 1 is still to do.
        sandbox
            .shell(&format!(
                "cp -r {} {name}",
                repository(&format!("tests/fixtures/work-folders/{name}"))
            ))
            .exits(0);
        let stored = sandbox
            .run(&format!("work {name} --shard 0 --json"))
            .exits(0)
            .json();
        assert!(stored["units"] == stored["already_done"] && stored["units"] != 0);
        sandbox.run(&format!("work {name} --shard 1")).exits(0);
        sandbox
            .run(&format!("merge {name} --expect {expect} --certificate c"))
            .exits(0);
        sandbox.run("verify c").exits(0);
    }
}

/// Its count of paths is changed, which tells it from a new search.
#[test]
fn a_stored_search_of_monodromy_still_opens() {
    let sandbox = Sandbox::with(
        "variables x, y; parameters r = 5, c = 2; x^2 + y^2 = r; x*y = c;",
        "",
    );
    let stored = repository("tests/fixtures/work-folders/monodromy/monodromy");
    sandbox.shell(&format!("mkdir w && cp -r {stored} w && sed -i.old 's/\"paths\":28/\"paths\":1028/' w/monodromy/state")).exits(0);
    let found = sandbox
        .run("certify system.txt --homotopy monodromy --target-count 4 --work-dir w --json")
        .exits(0)
        .json();
    assert!(
        found["distinct"] == 4 && found["monodromy"]["paths"] == 1028,
        "{found}"
    );
}

#[test]
fn slurm_scripts_keep_paths_and_options_as_text() {
    let sandbox = sandbox(4);
    // A stand-in for sbatch that records its arguments and runs the script at once.
    let sbatch = "#!/bin/sh\nprintf '%s\\n' \"$@\" >> calls\nfor last; do :; done\nfor i in 0 1; do SLURM_ARRAY_TASK_ID=$i sh \"$last\" >&2 || exit; done\necho '7;cluster'\n";
    sandbox.write("sbatch", sbatch);
    let folder = r#"'a b'\''"$(touch oops)'"#;
    let plan = format!(
        "alphaleaf plan system.txt points.txt --work-dir {folder} --shards 2 --leaf-size 9 > /dev/null"
    );
    let slurm = format!(
        "PATH=$PWD:$PATH alphaleaf slurm {folder} --submit --json -- '--comment=$x y' --array 0-1%1"
    );
    let printed = sandbox
        .shell(&format!("chmod +x sbatch && {plan} && {slurm}"))
        .exits(0)
        .json();
    assert!(
        std::fs::read_to_string(printed["result"].as_str().unwrap())
            .unwrap()
            .contains("exactly 16 distinct")
    );
    let calls = sandbox.read("calls");
    let times = |word: &str| calls.lines().filter(|line| *line == word).count();
    assert_eq!(
        [
            times("--comment=$x y"),
            times("0-1%1"),
            times("--dependency=afterok:7")
        ],
        [2, 1, 1]
    );
    assert!(!sandbox.path("oops").exists());
}

#[test]
fn an_array_whose_merge_job_is_rejected_is_cancelled_or_named() {
    let sandbox = sandbox(3);
    sandbox
        .run("plan system.txt points.txt --work-dir w --shards 1")
        .exits(0);
    for (printed, status, cancelled, message) in [
        ("41", 0, "41", "job array 41 is cancelled"),
        ("41;east", 0, "--clusters=east 41", "41 is cancelled"),
        (
            "41",
            1,
            "41",
            "41 is still queued. To cancel it: scancel 41",
        ),
    ] {
        // Stand-ins for Slurm's commands.
        let sbatch = format!("case $* in *merge.sbatch) exit 1;; esac; echo '{printed}'");
        sandbox.write("sbatch", format!("#!/bin/sh\n{sbatch}\n"));
        sandbox.write(
            "scancel",
            format!("#!/bin/sh\necho \"$*\" > cancelled; exit {status}\n"),
        );
        sandbox
            .shell("chmod +x sbatch scancel && PATH=$PWD:$PATH alphaleaf slurm w --submit")
            .refuses(&[message]);
        assert_eq!(sandbox.read("cancelled").trim(), cancelled);
    }
}

//! Speed, as ratios within one run. Each time is that of the whole command.
//!
//! `cargo bench --bench speed [PART...]`; `docs/performance.md` has the results.

mod floor;
mod growth;
mod release;
mod support;

use support::{Bench, write_cyclic};

fn main() {
    let bench = Bench::new();
    bench.part("katsura", &[], |bench| {
        kernels(bench, "data/katsura10.txt", "data/katsura10.points", 600.0)
    });
    bench.part("cyclic", &[], |bench| {
        release::write_cyclic_roots(bench);
        kernels(bench, "cyclic10", "cyclic10", 600.0)
    });
    let steiner = "shared/corpus/steiner";
    bench.part("steiner", &[steiner], |bench| {
        kernels(
            bench,
            "shared/corpus/steiner/system.txt",
            "shared/corpus/steiner/3264_real_sols.txt",
            300.0,
        )
    });
    bench.part("floor", &[], floors);
    bench.part("expression", &[], expression);
    bench.part("krawczyk", &[steiner], krawczyk);
    bench.part("cliffs", &[], cliffs);
    bench.part("growth", &[], growth::all);
    bench.part("overdetermined", &[], overdetermined);
    bench.part("audit", &[AUDITED], audit);
    bench.part("threads", &[], threads);
    bench.part("long-release", &[], release::generated);
    bench.part(
        "long-release-outside",
        &[steiner, "shared/corpus/phcpack"],
        release::outside,
    );
    bench.part("gfan", &["/usr/bin/gfan"], gfan);
    bench.part("long-polyhedral", &["shared/corpus/research"], polyhedral);
    bench.part("long-quadrics", &[], quadrics);
    bench.part("phc", &["/usr/bin/phc"], phc);
}

/// Writes `count` candidates to `name`, taken evenly from a file of counted points or a PHCpack list,
/// in that file's own format.
fn resample(bench: &Bench, source: &str, count: usize, name: &str) {
    let text = std::fs::read_to_string(bench.path(source)).unwrap();
    let (header, blocks): (String, Vec<String>) = match text.rsplit_once("SOLUTIONS :") {
        Some((system, list)) => {
            let dimension = list
                .lines()
                .skip(1)
                .find_map(|line| line.split_whitespace().nth(1))
                .unwrap();
            let blocks = list
                .split("\nsolution ")
                .skip(1)
                .map(|block| format!("solution {block}\n"));
            (
                format!("{system}SOLUTIONS :\n{count} {dimension}\n====\n"),
                blocks.collect(),
            )
        }
        None => (
            format!("{count}\n"),
            text.trim_end()
                .split("\n\n")
                .skip(1)
                .map(|block| format!("\n{block}\n"))
                .collect(),
        ),
    };
    let pick = |k: usize| {
        &blocks[if count < blocks.len() {
            k * blocks.len() / count
        } else {
            k % blocks.len()
        }][..]
    };
    std::fs::write(
        bench.path(name),
        header + &(0..count).map(pick).collect::<String>(),
    )
    .unwrap();
}

fn has_avx2() -> bool {
    std::fs::read_to_string("/proc/cpuinfo").is_ok_and(|info| info.contains(" avx2"))
}

fn kernels(bench: &Bench, system: &str, candidates: &str, goal: f64) {
    resample(bench, candidates, 20_000, "many");
    resample(bench, candidates, 50, "few");
    let run = |file: &str, options: &str| format!("certify {system} {file} --threads 1 {options}");
    let slower = if has_avx2() {
        "--simd avx2"
    } else {
        "--simd portable"
    };
    let commands = [
        run("many", ""),
        run("few", "--kernel textbook"),
        run("many", slower),
        run("many", "--simd portable"),
    ];
    let [tuned, textbook, avx2, portable] =
        bench.race(3, commands).map(|run| run.microseconds_each());
    println!(
        "  tuned {tuned:.1} us, textbook {textbook:.0} us: {:.0} times as fast (goal {goal})",
        textbook / tuned
    );
    println!(
        "  {slower}: {:.2} times slower (goal at most 2.5); --simd portable: {:.2}",
        avx2 / tuned,
        portable / tuned
    );
}

/// Microseconds for each candidate by both methods, and then by both with a certificate.
fn methods(bench: &Bench, system: &str, candidates: &str, count: usize) -> [f64; 4] {
    resample(bench, candidates, count, "many");
    let run = |options: &str| format!("certify {system} many --threads 1 --method {options}");
    let times = bench
        .race(5, ["alpha", "krawczyk"].map(run))
        .map(|run| run.microseconds_each());
    // Copies of a root are not written, so a certificate is timed on the roots themselves.
    let run =
        |options: &str| format!("certify {system} {candidates} --threads 1 --method {options}");
    let commands = [
        "alpha",
        "alpha --certificate proof",
        "krawczyk",
        "krawczyk --certificate proof",
    ];
    let [a, b, c, d] = bench.race(9, commands.map(run)).map(|run| run.seconds);
    [times[0], times[1], b / a, d / c]
}

fn expression(bench: &Bench) {
    for name in ["quadrics-9", "scattering-4-8"] {
        let (system, points) = (format!("data/{name}.txt"), format!("data/{name}.points"));
        let before = floor::of_program(&bench.path(&system));
        let [alpha, krawczyk, alpha_written, krawczyk_written] =
            methods(bench, &system, &points, 3000);
        let floor = floor::of_program(&bench.path(&system)).min(before);
        println!("  {name}: the floor is {floor:.1} us");
        println!(
            "    alpha {alpha:.0} us, {:.0} floors (goal 400); {alpha_written:.2} times that with a certificate (goal 2)",
            alpha / floor
        );
        println!(
            "    Krawczyk {krawczyk:.0} us, {:.1} floors (goal 20); {krawczyk_written:.2} times that with a certificate (goal 2)",
            krawczyk / floor
        );
    }
    bench.shell(
        "echo 0 > none; echo 'variables x, y, z; (x + y + z)^1400 - 1; y - 1; z;' > power.txt",
    );
    for system in [
        "data/quadrics-9.txt",
        "data/scattering-4-8.txt",
        "power.txt",
    ] {
        let [load] = bench.race(3, [format!("certify {system} none")]);
        println!("  loading {system}: {:.3} s (goal 1)", load.seconds);
    }
}

fn krawczyk(bench: &Bench) {
    let (system, points) = (
        "shared/corpus/steiner/system.txt",
        "shared/corpus/steiner/3264_real_sols.txt",
    );
    let [alpha, krawczyk, alpha_written, krawczyk_written] = methods(bench, system, points, 20_000);
    println!(
        "  Steiner: alpha {alpha:.1} us, Krawczyk {krawczyk:.1} us, {:.2} times that (goal at most 1)",
        krawczyk / alpha
    );
    println!(
        "  with a certificate: {alpha_written:.2} and {krawczyk_written:.2} times as long (goal 2)"
    );
}

/// Pairs of commands that should cost about the same.
fn cliffs(bench: &Bench) {
    let names = Vec::from_iter((0..300).map(|k| format!("x{k}")));
    let equation = |k: usize| {
        format!(
            "x{k}^2 + 4*x{k} - {} = 3;\n",
            Vec::from_iter(
                [k.checked_sub(1), (k < 299).then_some(k + 1)]
                    .iter()
                    .map(|other| other.map_or("1", |j| &names[j]))
            )
            .join(" - ")
        )
    };
    let system = format!(
        "variables {};\n{}",
        names.join(", "),
        (0..300).map(equation).collect::<String>()
    );
    std::fs::write(bench.path("chain.txt"), system).unwrap();
    std::fs::write(
        bench.path("chain.points"),
        format!("1\n{}", "1.0000000000001 0\n".repeat(300)),
    )
    .unwrap();
    bench.shell("cp -R tests/fixtures/slow/. .");
    let chain = "certify chain.txt chain.points --method krawczyk";
    let long = "certify krawczyk-certificate-slow/system.txt --solve --certificate proof --method";
    let ends = |name: &str| format!("certify solve-projective-slow/{name}.input --solve");
    let files = "standin-long-points/polySys standin-long-points/points";
    for (what, goal, commands) in [
        (
            "a Krawczyk certificate in 300 variables, to none",
            2,
            [format!("{chain} --certificate proof"), chain.into()],
        ),
        (
            "a Krawczyk certificate with long coefficients, to alpha's",
            1,
            [format!("{long} krawczyk"), format!("{long} alpha")],
        ),
        (
            "440 singular ends, to none",
            10,
            [ends("projective"), ends("affine")],
        ),
        (
            "the stand-in on a long point, to certify",
            3,
            [
                format!("alphacertified {files}"),
                format!("certify {files}"),
            ],
        ),
    ] {
        let [slow, fast] = bench.race(5, commands).map(|run| run.seconds);
        println!(
            "  {what}: {slow:.3} s to {fast:.3} s, {:.2} times (goal {goal})",
            slow / fast
        );
    }
}

fn floors(bench: &Bench) {
    resample(bench, "data/katsura10.points", 50_000, "many");
    let run =
        |method: &str| format!("certify data/katsura10.txt many --threads 1 --method {method}");
    let before = (floor::katsura(10), floor::katsura(12));
    let [alpha, krawczyk, paths] = bench.race(
        5,
        [
            run("alpha"),
            run("krawczyk"),
            "certify data/katsura12.txt --solve --threads 1".into(),
        ],
    );
    let (ten, twelve) = (
        floor::katsura(10).min(before.0),
        floor::katsura(12).min(before.1),
    );
    let [alpha, krawczyk, path] = [alpha, krawczyk, paths].map(|run| run.microseconds_each());
    println!(
        "  one evaluation and inversion in doubles: {ten:.2} us for katsura-10, {twelve:.2} us for katsura-12"
    );
    println!(
        "  katsura-10, alpha: {alpha:.1} us, {:.1} floors",
        alpha / ten
    );
    println!(
        "  katsura-10, Krawczyk: {krawczyk:.1} us, {:.1} floors (goal at most 8)",
        krawczyk / ten
    );
    println!(
        "  katsura-12, a path and its proof: {path:.0} us, {:.0} floors (goal at most 400)",
        path / twelve
    );
}

const AUDITED: &str = "shared/corpus/faults/audit-slow";

fn audit(bench: &Bench) {
    let run = |command: &str| {
        format!(
            "{command} {AUDITED}/system.txt {AUDITED}/certificate.txt.gz --parameters {AUDITED}/parameters.txt --threads 1"
        )
    };
    let [audit, certify] = bench
        .race(5, ["audit", "certify"].map(run))
        .map(|run| run.seconds);
    println!(
        "  audit {audit:.2} s, certify {certify:.2} s: {:.1} times as long (goal at most 10)",
        audit / certify
    );
}

fn threads(bench: &Bench) {
    let grid = "python3 data/grid.py 4,4,4,4,4,4,4,4,4,4";
    // A candidate with a NaN is read, sorted and counted like any other, and takes no proof.
    bench.shell(&format!(
        "{grid} system > grid; {grid} npy > grid.npy; {grid} npy --spoilt > spoilt.npy"
    ));
    let run = |file: &str, threads: u32| format!("certify grid {file} --threads {threads}");
    let [one, two, spoilt] = bench.race(
        2,
        [run("grid.npy", 1), run("grid.npy", 2), run("spoilt.npy", 1)],
    );
    assert_eq!(two.result["complete"], true);
    println!(
        "  one thread {:.1} s, two {:.1} s ({:.0} MB): {:.2} times as fast (goal 1.85)",
        one.seconds,
        two.seconds,
        two.megabytes,
        one.seconds / two.seconds
    );
    println!(
        "  partitioning and reading alone: {:.1}% of the time (goal under 10%)",
        100.0 * spoilt.seconds / one.seconds
    );
}

fn phc(bench: &Bench) {
    bench.shell("(echo 11; grep -v -e '^#' -e '^variables' data/katsura10.txt) > input");
    let start = std::time::Instant::now();
    bench.shell("phc -b -01 input output");
    let seconds = start.elapsed().as_secs_f64();
    let (theirs, ours) = (
        bench.run("certify input"),
        bench.run("certify data/katsura10.txt --solve --threads 1"),
    );
    println!(
        "  phc -b: {seconds:.1} s, {} distinct roots",
        theirs.result["distinct"]
    );
    println!(
        "  --solve with the proof: {:.2} s, {} distinct roots",
        ours.seconds, ours.result["distinct"]
    );
}

fn gfan(bench: &Bench) {
    for n in 10..=12 {
        write_cyclic(bench, n);
        let (mut ours, mut theirs) = (f64::INFINITY, f64::INFINITY);
        for _ in 0..2 {
            let run = bench.run("bound cyclic --threads 1");
            let start = std::time::Instant::now();
            let volume = bench.shell("gfan _mixedvolume < cyclic.gfan");
            (ours, theirs) = (
                ours.min(run.seconds),
                theirs.min(start.elapsed().as_secs_f64()),
            );
            assert_eq!(run.result["torus_mixed_volume"].to_string(), volume.trim());
        }
        println!(
            "  cyclic-{n}: {ours:.2} s, gfan {theirs:.2} s: {:.1} times as fast (goal 1)",
            theirs / ours
        );
    }
}

fn polyhedral(bench: &Bench) {
    for name in ["moments", "tritangents"] {
        let run = |kind: &str| {
            bench.run(&format!(
                "certify shared/corpus/research/{name}.txt --homotopy {kind}"
            ))
        };
        let (sparse, dense) = (run("polyhedral"), run("total-degree"));
        println!(
            "  {name}: {} roots in {:.1} s, and by total degree {} in {:.1} s: {:.1} times as fast (goal 5)",
            sparse.result["distinct"],
            sparse.seconds,
            dense.result["distinct"],
            dense.seconds,
            dense.seconds / sparse.seconds
        );
    }
}

/// The small problems are solved once, and their time is part of the whole.
fn quadrics(bench: &Bench) {
    const SAMPLE: u64 = 200_000;
    let system = "data/quadrics-9.txt";
    let before = floor::of_program(&bench.path(system));
    let run = bench.run(&format!(
        "certify {system} --homotopy product --sample {SAMPLE} --method krawczyk --threads 1"
    ));
    let (each, floor) = (
        run.seconds * 1e6 / SAMPLE as f64,
        before.midpoint(floor::of_program(&bench.path(system))),
    );
    println!(
        "  paths {}, distinct {}, real {}",
        run.result["paths"], run.result["distinct"], run.result["real"]
    );
    println!(
        "  {each:.0} us each; the floor is {floor:.1} us: {:.0} floors (goal 200)",
        each / floor
    );
    assert!(
        run.result["paths"]["total"] == 666_841_088
            && run.result["distinct"].as_u64() >= Some(SAMPLE - 2)
    );
}

/// The exact step on 100 conjugate roots, beside the five equations that have the same roots.
fn overdetermined(bench: &Bench) {
    bench.shell("python3 data/overdetermined.py > seven; head -6 seven > five");
    let [five, seven] = ["five", "seven --overdetermined"].map(|system| {
        bench.run(&format!(
            "certify {system} --solve --threads 1 --certificate proof"
        ))
    });
    let verified = bench.run("verify proof --system seven --threads 1");
    println!(
        "  {:.1} s (goal 60), {:.0} times the square system; verify {:.1} s",
        seven.seconds,
        seven.seconds / five.seconds,
        verified.seconds
    );
    print!("{}", bench.shell("du -b proof"));
    assert!(
        [five, seven, verified]
            .iter()
            .all(|run| run.result["distinct"] == 100)
    );
}

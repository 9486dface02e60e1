//! No damaged file makes a reader panic. `ALPHALEAF_FUZZ=SECONDS` runs each test for that long.

use std::time::{Duration, Instant};

use fastrand::Rng;

use super::*;

const SPLINTERS: [&str; 36] = [
    "(",
    ")",
    "[",
    "]",
    "{",
    "}",
    ",",
    ";",
    ":",
    "\"",
    "\n",
    "\r",
    "\t",
    " ",
    "-",
    "+",
    "*",
    "/",
    "^",
    "=",
    ".",
    "0",
    "e",
    "I",
    "x",
    "#",
    "%",
    "\\",
    "`",
    "−",
    "é",
    "99999999999999999999",
    "e-99999",
    "^99",
    "/0",
    "NaN",
];

fn mutated(rng: &mut Rng, samples: &[Vec<u8>]) -> Vec<u8> {
    let mut bytes = samples[rng.usize(..samples.len())].clone();
    for _ in 0..rng.usize(1..5) {
        let at = rng.usize(..=bytes.len());
        let end = bytes.len().min(at + rng.usize(1..12));
        let other = &samples[rng.usize(..samples.len())];
        let from = rng.usize(..other.len());
        match rng.u32(0..12) {
            0 => bytes.truncate(at),
            1 => bytes.insert(at, rng.u8(..)),
            2..5 => drop(bytes.drain(at..end)),
            5 | 6 => {
                drop(bytes.splice(at..at, other[from..].iter().copied().take(rng.usize(1..40))))
            }
            7 => drop(bytes.splice(at..end, SPLINTERS[rng.usize(..SPLINTERS.len())].bytes())),
            _ => drop(bytes.splice(at..at, SPLINTERS[rng.usize(..SPLINTERS.len())].bytes())),
        }
    }
    bytes
}

/// Every error must name its file.
fn survives(samples: &[Vec<u8>], read: impl Fn(&[u8], &mut Rng) -> Result<()>) {
    let seconds = std::env::var("ALPHALEAF_FUZZ").map_or(0, |text| text.parse().unwrap());
    let deadline = Instant::now() + Duration::from_secs(seconds);
    let (mut rng, mut rounds) = (Rng::with_seed(seconds), 0);
    while rounds < 4000 || Instant::now() < deadline {
        let bytes = mutated(&mut rng, samples);
        let outcome =
            std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| read(&bytes, &mut rng)));
        let text = || format!("{:?}", String::from_utf8_lossy(&bytes));
        if let Err(error) = outcome.unwrap_or_else(|_| panic!("on {}", text())) {
            assert!(
                format!("{error:#}").starts_with(['f', '/']),
                "{error:#} on {}",
                text()
            );
        }
        rounds += 1;
    }
    println!("{rounds} inputs");
}

fn with_fixtures(texts: &[&str], names: &[&str]) -> Vec<Vec<u8>> {
    let files = names
        .iter()
        .map(|name| std::fs::read(fixture_path(name)).unwrap());
    texts
        .iter()
        .map(|text| text.as_bytes().into())
        .chain(files)
        .collect()
}

#[test]
fn systems() {
    let mut samples = with_fixtures(&super::systems::SAMPLES, &["main_data", "phcpack.out"]);
    samples.push(
        fixture("bertini.input")
            .replace("parameter slope", "slope = 2")
            .into(),
    );
    samples.push("variables p, q; 3/p - 5/(1 - p)^2 + q^-1; 1/(1 + 1/(p*q)) = 2;".into());
    survives(&samples, |bytes, _| system(bytes).map(drop));
}

#[test]
fn bare_lists() {
    let texts: Vec<&str> = super::bare::LISTS.iter().map(|list| list.1).collect();
    let options = super::bare::options("x,y", &[]);
    survives(&with_fixtures(&texts, &[]), |bytes, rng| {
        match rng.u8(..8) {
            0 => system(bytes).map(drop),
            _ => system_with(bytes, &options).map(drop),
        }
    });
}

#[test]
fn headers_columns_and_archives() {
    let texts = [super::arrays::COLUMNS, super::candidates::COMPLEX].concat();
    let mut samples = with_fixtures(&texts, &["phcpack.out", "main_data"]);
    for name in [
        "deflated.npz",
        "columns.npz",
        "two.npz",
        "clongdouble.npy",
        "../notation/numpy/three.npy",
    ] {
        samples.extend(vec![super::arrays::saved(&format!("numpy/{name}")); 4]);
    }
    let names = ["x".to_owned(), "y".to_owned()];
    survives(&samples, |bytes, rng| {
        let origin = Origin::from_memory(bytes.into(), "file");
        let mut unread = super::points::Unread::new(origin, rng.bool())?;
        unread.variables(&names)?;
        pass(&mut *unread.open(&names)?.source).map(drop)
    });
}

#[test]
fn parameter_files() {
    survives(
        &with_fixtures(
            &[&["2\n\n1/3 -0.5e-3;\n1 0 % b\n"], super::bare::PARAMETERS].concat(),
            &["final_parameters"],
        ),
        |bytes, _| {
            let (file, _) = on_disk(bytes);
            let options = SystemOptions {
                parameters: Some(file.path().into()),
                ..Default::default()
            };
            system_with("variables x; parameters a, b; a*x - b;", &options).map(drop)
        },
    );
}

#[test]
fn tables_and_lists() {
    survives(
        &with_fixtures(super::candidates::COMPLEX, &[]),
        |bytes, rng| points(bytes, ["x y", "x y", "x"][rng.usize(..3)]).map(drop),
    );
}

#[test]
fn solver_output() {
    let names = [
        "main_data",
        "msolve.res",
        "circle-line.certificate.txt",
        "conjugates.npy",
    ];
    let phcpack = fixture("phcpack.out")
        .replace("\n t :", "\n x :")
        .replace("\n m :", "\n y :");
    survives(&with_fixtures(&[&phcpack], &names), |bytes, _| {
        points(bytes, "x y").map(drop)
    });
}

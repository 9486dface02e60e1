//! Known root counts, awkward ends, and the promise that an end depends on its path alone.

use super::*;
use crate::input::parse_system;
use crate::propose::polyhedra::Subdivision;
use crate::support::progress::Progress;

const KATSURA5: &str = include_str!("../../../../data/katsura5.txt");
const CYCLIC5: &str = include_str!("../../../../data/cyclic5.txt");

fn system(text: &str) -> System {
    parse_system(text, "test").unwrap()
}

fn total_degree(system: &System, seed: u64) -> Result<Projective> {
    Projective::new(system, seed, |random| {
        total_degree::TotalDegree::new(system, random)
    })
}

fn polyhedral(system: &System, seed: u64) -> Result<Projective> {
    let mut cells = polyhedral::CellFile::new(&std::env::temp_dir(), system.dimension())?;
    let found = Subdivision::find(
        &system.supports()?,
        seed,
        u64::MAX,
        &Progress::hidden(),
        &mut cells,
    )?;
    Projective::new(system, seed, |random| {
        polyhedral::Polyhedral::new(&found, cells, random)
    })
}

fn all_ends(homotopy: &Projective, care: u8) -> Vec<End> {
    homotopy
        .track(&Vec::from_iter(0..homotopy.paths()), care)
        .unwrap()
}

/// The finite ends. No path may fail, so the others diverged.
fn solve(text: &str, seed: u64, care: u8) -> Vec<Vec<Complex64>> {
    let ends = all_ends(&total_degree(&system(text), seed).unwrap(), care);
    let finite = ends.iter().filter_map(|end| match end {
        End::Point(point) => Some(point.approx().collect()),
        End::Diverged => None,
        End::Failed => panic!("a path failed with seed {seed}: {text}"),
    });
    finite.collect()
}

/// The finite ends are these real points, each coordinate within `error` of its size, or of 1 at 0.
fn assert_roots(text: &str, roots: &[&[f64]], error: f64) {
    let close = |(z, x): (&Complex64, &f64)| {
        (z - x).norm() <= error * if *x == 0.0 { 1.0 } else { x.abs() }
    };
    for seed in 0..5 {
        let mut ends = solve(text, seed, 0);
        for root in roots {
            let found = ends.iter().position(|end| end.iter().zip(*root).all(close));
            ends.remove(found.unwrap_or_else(|| panic!("{text}: {root:?} is not in {ends:?}")));
        }
        assert!(ends.is_empty(), "{text}: too many ends: {ends:?}");
    }
}

#[test]
fn finds_published_counts_at_every_level_of_care() {
    let clebsch = include_str!("../../../../data/clebsch-lines.txt");
    for (text, roots, real) in [(KATSURA5, 32, 16), (CYCLIC5, 70, 10), (clebsch, 27, 27)] {
        for (seed, care) in [(0, 0), (1, 0), (2, 1), (3, 2), (4, 3)] {
            let ends = solve(text, seed, care);
            let is_real = |x: &&Vec<Complex64>| x.iter().all(|z| z.im.abs() < 1e-9);
            assert_eq!(
                (ends.len(), ends.iter().filter(is_real).count()),
                (roots, real)
            );
            for (k, x) in ends.iter().enumerate() {
                let differs =
                    |y: &Vec<Complex64>| x.iter().zip(y).any(|(a, b)| (a - b).norm() > 1e-6);
                assert!(ends[..k].iter().all(differs));
            }
        }
    }
}

#[test]
fn more_care_follows_the_same_path() {
    let (plain, careful) = (solve(KATSURA5, 7, 0), solve(KATSURA5, 7, 3));
    assert_eq!(plain.len(), careful.len());
    for (a, b) in plain.iter().flatten().zip(careful.iter().flatten()) {
        assert!((a - b).norm() < 1e-14);
    }
}

/// The debug form tells every two doubles apart, zeros of either sign included.
fn bits(ends: &[End]) -> String {
    format!("{ends:?}")
}

#[test]
fn an_end_is_the_same_in_any_batch_and_with_any_instructions() {
    let system = system(CYCLIC5);
    for make in [total_degree, polyhedral] {
        let mut homotopy = make(&system, 3).unwrap();
        let expected = all_ends(&homotopy, 0);
        let mut random = fastrand::Rng::with_seed(1);
        for instructions in Instructions::available() {
            homotopy.instructions = instructions;
            for size in [0, 1, 3, 9, 70] {
                let batch: Vec<u64> = (0..size).map(|_| random.u64(..homotopy.paths())).collect();
                let picked: Vec<End> = batch
                    .iter()
                    .map(|&i| expected[i as usize].clone())
                    .collect();
                assert_eq!(bits(&homotopy.track(&batch, 0).unwrap()), bits(&picked));
            }
        }
        assert_ne!(expected, all_ends(&make(&system, 4).unwrap(), 0));
    }
}

#[test]
fn polishes_regular_roots() {
    let root = std::f64::consts::SQRT_2;
    assert_roots("variables x; 3*x - 1;", &[&[1.0 / 3.0]], 1e-15);
    assert_roots("variables x; x;", &[&[0.0]], 1e-15);
    assert_roots("variables x; x^2 - 2;", &[&[root], &[-root]], 1e-15);
    assert_roots(
        "variables x, y; x + y - 3; x - y - 1;",
        &[&[2.0, 1.0]],
        1e-15,
    );
    assert_roots("variables x; (x + 1)^2 - x^2 - 5;", &[&[2.0]], 1e-15);
}

#[test]
fn finds_roots_of_very_different_sizes() {
    let spread = "variables x; (x - 1e8)*(x - 1)*(x + 1e-8);";
    assert_roots(spread, &[&[1e8], &[1.0], &[-1e-8]], 1e-14);
    let beside_infinity = "variables x, y; x*y - 1; (x - 1e-8)*(x - 1)*(x - 4);";
    assert_roots(
        beside_infinity,
        &[&[1e-8, 1e8], &[1.0, 1.0], &[4.0, 0.25]],
        1e-13,
    );
    assert_roots("variables x; x^2 - 1e200;", &[&[1e100], &[-1e100]], 1e-15);
}

#[test]
fn the_size_of_coefficients_does_not_matter() {
    let beyond_doubles = "variables x, y; 1e400*x^2 - 4e400; 1e-400*(y - x);";
    assert_roots(beyond_doubles, &[&[2.0, 2.0], &[-2.0, -2.0]], 1e-15);
    let negligible_terms = "variables x, y; x^2 + 1e-90*x*y - 1; y + 1e-70*x - 3;";
    assert_roots(negligible_terms, &[&[1.0, 3.0], &[-1.0, 3.0]], 1e-15);
}

#[test]
fn separates_a_cluster() {
    let text = "variables x; (x - 1)*(x - 1.0000000001)*(x + 1);";
    assert_roots(text, &[&[1.0], &[1.000_000_000_1], &[-1.0]], 1e-13);
}

#[test]
fn a_singular_root_is_a_point() {
    assert_roots("variables x; x^2 - 2*x + 1;", &[&[1.0], &[1.0]], 1e-6);
    // Griewank and Osborne's triple root, near which Newton's method diverges.
    let text = "variables x, y; 29/16*x^3 - 2*x*y; y - x^2;";
    assert_roots(text, &[&[0.0, 0.0][..]; 3], 1e-4);
}

#[test]
fn paths_diverge_when_there_is_no_root() {
    assert_roots("variables x, y; x + y - 1; x + y - 2;", &[], 0.0);
    assert_roots("variables x, y; x*y - 1; x;", &[], 0.0);
}

#[test]
fn counts_paths() {
    let constant = system("variables x, y; x^2 - y; 5;");
    let homotopy = total_degree(&constant, 0).unwrap();
    assert_eq!(homotopy.paths(), 0);
    assert!(homotopy.track(&[0], 0).is_err());

    let huge =
        system("variables a, b, c, d, e; a^999 - 1; b^999 - 1; c^999 - 1; d^999 - 1; e^999;");
    let error = total_degree(&huge, 0).err().unwrap().to_string();
    assert!(
        error.contains("too many paths") && error.contains("2^49"),
        "{error}"
    );
}

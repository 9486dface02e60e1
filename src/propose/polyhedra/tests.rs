//! Mixed volumes against areas and known values, and what a poor lifting or a large degree does.

use super::*;
use crate::trusted::proof::Witness;
use crate::trusted::system::System;

fn supports(text: &str) -> Vec<Support> {
    System::parse(text).unwrap().supports().unwrap()
}

fn find(supports: &[Support]) -> Result<Subdivision> {
    Subdivision::find(supports, 0, u64::MAX, &Progress::hidden(), &mut |_| Ok(()))
}

/// Both volumes, which its own witness must prove too.
fn volumes(found: &Subdivision) -> [Integer; 2] {
    let mut witness = Witness::new(found.lifting());
    let mut add = |arrivals: Vec<Arrival>| {
        let mut outside = arrivals.iter().filter(|arrival| arrival.is_outside);
        Ok(outside.try_for_each(|arrival| witness.add(witness.test(&arrival.cell)?))?)
    };
    found.repeat(&Progress::hidden(), &mut add).unwrap();
    let volumes = [found.mixed_volume.clone(), found.torus_mixed_volume.clone()];
    assert_eq!([witness.bound(), witness.torus_bound()], volumes);
    volumes
}

/// Twice the area of the convex hull.
fn area(mut points: Vec<[i64; 2]>) -> i64 {
    let cross = |o: [i64; 2], a: [i64; 2], b: [i64; 2]| {
        (a[0] - o[0]) * (b[1] - o[1]) - (a[1] - o[1]) * (b[0] - o[0])
    };
    points.sort_unstable();
    let mut total = 0;
    for _ in 0..2 {
        let mut chain: Vec<[i64; 2]> = Vec::new();
        for &point in &points {
            while matches!(chain[..], [.., a, b] if cross(a, b, point) <= 0) {
                chain.pop();
            }
            chain.push(point);
        }
        total += chain
            .windows(2)
            .map(|edge| cross([0, 0], edge[0], edge[1]))
            .sum::<i64>();
        points.reverse();
    }
    total
}

fn mixed_area([a, b]: &[Vec<[i64; 2]>; 2]) -> i64 {
    let sums = a
        .iter()
        .flat_map(|p| b.iter().map(|q| [p[0] + q[0], p[1] + q[1]]));
    (area(sums.collect()) - area(a.clone()) - area(b.clone())) / 2
}

/// Heights of a few bits make ties common. One that is not noticed would give a wrong area, or no witness.
#[test]
fn mixed_areas_are_right_whatever_the_lifting() {
    let (mut rng, mut liftings) = (fastrand::Rng::with_seed(1), 0);
    for _ in 0..400 {
        let mut polygons = [(); 2].map(|()| {
            let size = [1, 2, 5][rng.usize(0..3)];
            let mut points = vec![[rng.i64(1..=size), rng.i64(0..=size)]];
            points.extend((0..rng.usize(0..7)).map(|_| [rng.i64(0..=size), rng.i64(0..=size)]));
            points
        });
        let [f, g] = polygons.each_ref().map(|points| {
            Vec::from_iter(points.iter().map(|[i, j]| format!("x^{i}*y^{j}"))).join(" + ")
        });
        let supports = supports(&format!("variables x, y; {f}; {g};"));
        let in_torus = mixed_area(&polygons);
        polygons.iter_mut().for_each(|points| points.push([0, 0]));
        let expected = [mixed_area(&polygons), in_torus];
        assert_eq!(volumes(&find(&supports).unwrap()), expected, "{f}; {g}");

        let choices = (0..500).map(|seed| lifting::choose(&supports, seed, 3));
        let choices = choices.inspect(|_| liftings += 1);
        let found =
            Subdivision::first_generic(choices, u64::MAX, &Progress::hidden(), &mut |_| Ok(()));
        assert_eq!(volumes(&found.unwrap()), expected, "{f}; {g}");
    }
    assert!(liftings > 500, "{liftings}");
}

#[test]
fn published_volumes() {
    for (text, expected) in [
        (include_str!("../../../data/cyclic7.txt"), [924, 924]),
        (include_str!("../../../data/katsura10.txt"), [1024, 990]),
        (include_str!("../../../data/noon4.txt"), [73, 73]),
        (include_str!("../../../data/eco7.txt"), [32, 32]),
        ("variables x, y; x - y; 5;", [0, 0]),
        ("variables x, y; x - y; 0;", [0, 0]),
        ("variables x; x^5 - x^2;", [5, 3]),
    ] {
        let found = find(&supports(text)).unwrap();
        assert_eq!(
            [found.mixed_volume, found.torus_mixed_volume],
            expected,
            "{text}"
        );
    }
}

#[test]
fn large_degrees_take_wider_integers_and_then_are_refused() {
    let chain = |n: usize| {
        let names = Vec::from_iter((0..n).map(|k| format!("x{k}")));
        let equations: String = (0..n)
            .map(|k| format!("x{k}^4000*x{} - 2;", (k + 1) % n))
            .collect();
        find(&supports(&format!(
            "variables {}; {equations}",
            names.join(", ")
        )))
    };
    let found = chain(3).unwrap();
    assert!(found.is_wide);
    assert_eq!(volumes(&found), [4000u64.pow(3) + 1; 2]);
    assert!(chain(7).unwrap_err().to_string().contains("overflow"));
}

#[test]
fn the_order_of_the_cells_does_not_depend_on_the_threads() {
    let supports = supports(include_str!("../../../data/cyclic7.txt"));
    let cells = |threads| {
        let mut cells = Vec::new();
        let mut keep = |arrivals: Vec<Arrival>| {
            cells.extend(arrivals.into_iter().map(|arrival| arrival.cell));
            Ok(())
        };
        let find = || Subdivision::find(&supports, 5, u64::MAX, &Progress::hidden(), &mut keep);
        crate::support::threads::in_pool(Some(threads), find).unwrap();
        cells
    };
    assert_eq!(cells(1), cells(5));
}

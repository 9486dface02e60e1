//! Chooses the order of the stages, and random heights.

use std::cmp::Reverse;
use std::collections::HashMap;

use crate::trusted::system::features::supports::{Lifted, Lifting, Support};

/// How many points on each side of one are tried as the end of a segment about it.
const NEIGHBOURS: usize = 1024;

/// For each point, whether it is seen to lie midway between two terms. Most that are no vertices do.
fn midpoints(support: &Support) -> Vec<bool> {
    let mut random = fastrand::Rng::with_seed(0);
    let form = Vec::from_iter(support.points[0].iter().map(|_| random.u64(..)));
    let key = |point: &Vec<u32>| {
        let terms = point.iter().zip(&form);
        terms.fold(0u64, |sum, (&e, c)| {
            sum.wrapping_add(c.wrapping_mul(e.into()))
        })
    };
    let (points, first) = (&support.points, usize::from(!support.has_origin));
    let keys = Vec::from_iter(points.iter().map(key));
    let places: HashMap<u64, usize> = keys.iter().copied().zip(0..).skip(first).collect();
    let is_midpoint = |at: usize| {
        // One end of such a segment comes earlier in the order.
        (first..at).rev().take(NEIGHBOURS).any(|before| {
            let other = places.get(&keys[at].wrapping_mul(2).wrapping_sub(keys[before]));
            other.is_some_and(|&after| {
                (0..form.len()).all(|k| points[before][k] + points[after][k] == 2 * points[at][k])
            })
        })
    };
    (0..points.len()).map(is_midpoint).collect()
}

/// A lifting, and for each of its supports the points that can be in a cell.
#[derive(Clone, Debug)]
pub struct Choice {
    pub lifting: Lifting,
    pub useful: Vec<Vec<usize>>,
}

/// Heights have about this many `bits`.
///
/// A midpoint is put above all other points, and so above their hull. The simplex at place s has its origin and its
/// vertex s so far below the others that they make up the one mixed cell of the simplices.
pub fn choose(supports: &[Support], seed: u64, bits: u32) -> Choice {
    let (mut random, top) = (fastrand::Rng::with_seed(seed), 1u64 << bits);
    // Flat simplices, and small supports first, make for fewer steps.
    let low = (top >> 8).max(1);
    let mut all = Vec::from_iter(supports.iter().map(midpoints).enumerate());
    all.sort_by_key(|(equation, is_midpoint)| {
        let kept = is_midpoint.iter().filter(|is| !**is).count();
        (kept, Reverse(supports[*equation].degree))
    });
    let (mut lifting, mut useful) = (Lifting::default(), Vec::new());
    for (place, (equation, is_midpoint)) in all.into_iter().enumerate() {
        let mut heights = Vec::new();
        heights.extend(
            is_midpoint
                .iter()
                .map(|&is| if is { top } else { random.u64(..top) }),
        );
        for vertex in 0..=supports.len() {
            let is_low = vertex == 0 || vertex == place + 1;
            heights.push(random.u64(..low) + if is_low { 0 } else { 2 * low });
        }
        useful.push(
            (0..is_midpoint.len())
                .filter(|&at| !is_midpoint[at])
                .collect(),
        );
        lifting.0.push(Lifted {
            equation,
            support: supports[equation].clone(),
            heights,
        });
    }
    Choice { lifting, useful }
}

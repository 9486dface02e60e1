//! Cost models for d candidates in n variables: the paper's, and this program's.

use std::f64::consts::LN_2;

use serde::Serialize;

use crate::run::budget::Footprint;
use crate::run::partition::Index;

#[derive(Serialize)]
pub struct Cost {
    pub method: &'static str,
    pub variant: &'static str,
    pub leaf_size: u64,
    pub leaves: u64,
    pub memory_bytes: f64,
    pub next_calls: f64,
}

/// Each variant of each method, at `leaf_size` or else at the k that needs least memory.
///
/// With m = d / k leaves and c bits for each candidate of a leaf, the memory in bits is
/// d log2 m + c k with bitmasks, which is least at k = d / (c ln 2), and 64 (m - 1) + c k without
/// them, which is least at k = sqrt(64 d / c). The reference-point method holds two doubles for
/// each candidate.
pub fn paper(candidates: u64, variables: u64, leaf_size: Option<u64>) -> Vec<Cost> {
    let (d, n) = (candidates as f64, variables as f64);
    let mut costs = Vec::new();
    for (method, c) in [("krawczyk", 384.0 * n), ("alpha", 384.0 * n + 128.0)] {
        let chosen = |best: f64| leaf_size.map_or(best, |k| k as f64).clamp(1.0, d);
        let mut add = |variant, k: f64, bits: f64, next_calls| {
            costs.push(Cost {
                method,
                variant,
                leaf_size: k as u64,
                leaves: (d / k).ceil() as u64,
                memory_bytes: bits / 8.0,
                next_calls,
            });
        };
        let k = chosen(d / (c * LN_2));
        add(
            "bitmask",
            k,
            d * (d / k).log2() + c * k,
            (d * (d / k).log2()).max(d),
        );
        let k = chosen((64.0 * d / c).sqrt());
        let bits = 64.0 * (d / k - 1.0) + c * k;
        add("no_bitmask", k, bits, d * d / k);
        add("known_splits", k, bits, d);
        add("reference_point", d, 128.0 * d, d);
    }
    costs
}

#[derive(Serialize)]
pub struct Needs {
    pub index: &'static str,
    pub leaf_size: u64,
    pub leaves: u64,
    pub memory_bytes: u64,
    pub disk_bytes: u64,
}

/// Each index, at `leaf_size` or else at the k that needs least memory.
pub fn alphaleaf(candidates: u64, variables: u64, leaf_size: Option<u64>) -> Vec<Needs> {
    let footprint = Footprint::typical(variables);
    let needs = |(index, name)| {
        let bytes = |k: u64| footprint.bytes(candidates, k, index, None);
        let k = leaf_size
            .or_else(|| Footprint::leaf_sizes(candidates).min_by_key(|&k| bytes(k)))
            .unwrap_or(1);
        let leaves = Footprint::leaves(candidates, k);
        // Two tapes, with 17 bytes for a candidate and 9 for each part of it.
        let disk_bytes = if index == Index::Spill {
            candidates.saturating_mul(2 * (17 + 18 * variables))
        } else {
            0
        };
        Needs {
            index: name,
            leaf_size: k,
            leaves,
            memory_bytes: bytes(k),
            disk_bytes,
        }
    };
    [
        (Index::Spill, "spill"),
        (Index::Bitmask, "bitmask"),
        (Index::None, "none"),
    ]
    .map(needs)
    .into()
}

//! The integers of recent points, kept for their conjugates.
//!
//! If a program's constants are real, conjugating the point conjugates F and J, and so changes no norm. Conjugate roots
//! nearly always round to conjugate points, and share a leaf.

use std::collections::HashMap;
use std::sync::{Mutex, MutexGuard, PoisonError};

use rug::Integer;
use xxhash_rust::xxh3::Xxh3DefaultBuilder;

use super::scaled::{Digits, ScaledPoint};

/// When the points that wait take this many bytes, all are forgotten.
const MOST_BYTES: usize = 2 << 20;

/// A point and its weights, in full.
type Key = Vec<u64>;

#[derive(Default)]
struct Waiting {
    integers: HashMap<Key, [Integer; 3], Xxh3DefaultBuilder>,
    bytes: usize,
}

#[derive(Default)]
pub struct Conjugates(Mutex<Waiting>);

/// Each number is its length and sign, and then its digits.
fn key(point: &ScaledPoint, weights: &[Digits], is_conjugated: bool) -> Key {
    let parts = point
        .parts
        .iter()
        .enumerate()
        .map(|(axis, part)| (part, is_conjugated && axis % 2 == 1));
    let numbers = parts.chain(
        weights
            .iter()
            .chain([&point.denominator_digits])
            .map(|number| (number, false)),
    );
    let mut key = Key::with_capacity(
        numbers
            .clone()
            .map(|(number, _)| 1 + number.digits.len())
            .sum(),
    );
    for (Digits { digits, negative }, is_negated) in numbers {
        key.push(
            (digits.len() as u64) << 1 | u64::from(!digits.is_empty() && *negative != is_negated),
        );
        key.extend(digits);
    }
    key
}

fn bytes(key: &Key, integers: &[Integer; 3]) -> usize {
    let bits: usize = integers.iter().map(Integer::significant_digits::<u8>).sum();
    256 + size_of_val(&key[..]) + bits
}

impl Conjugates {
    fn waiting(&self) -> MutexGuard<'_, Waiting> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// What `compute` gave for the conjugate of this point, or else gives now.
    pub fn recall_or(
        &self,
        point: &ScaledPoint,
        weights: &[Digits],
        compute: impl FnOnce() -> Option<[Integer; 3]>,
    ) -> Option<[Integer; 3]> {
        let own = key(point, weights, false);
        let mut waiting = self.waiting();
        if let Some(integers) = waiting.integers.remove(&own) {
            waiting.bytes -= bytes(&own, &integers);
            return Some(integers);
        }
        drop(waiting);

        let (integers, conjugate) = (compute()?, key(point, weights, true));
        let (size, copy, mut waiting) = (
            bytes(&conjugate, &integers),
            integers.clone(),
            self.waiting(),
        );
        if waiting.bytes + size > MOST_BYTES {
            *waiting = Waiting::default();
        }
        if waiting.integers.insert(conjugate, copy).is_none() {
            waiting.bytes += size;
        }
        Some(integers)
    }
}

//! The kernel's primes, in groups of one for each lane.

use std::sync::OnceLock;

use super::simd::{LANES, Words};
use crate::trusted::number::by_squaring;

/// Every prime is just below 2 to this power, which leaves room to add 16 products unreduced.
pub const PRIME_BITS: u32 = 46;

/// Beyond this many groups the entries are long enough for fraction-free elimination to be cheaper.
pub const MAX_GROUPS: usize = 512;

/// Each group takes its primes from its own range of this width, so no prime occurs twice.
const RANGE: u64 = 1 << 16;

/// A group's primes, and a square root of -1 modulo each.
#[derive(Clone, Copy)]
pub struct Primes {
    pub moduli: Words,
    pub roots: Words,
}

/// Modulo a number between 2^46 - 2^32 and 2^46.
pub fn pow_mod(base: u64, exponent: u64, modulus: u64) -> u64 {
    // The quotient of a product is below 2^46, so doubles give it to within 1.
    let reciprocal = (modulus as f64).recip();
    by_squaring(1, &base, exponent, |&a: &u64, &b: &u64| {
        let quotient = (a as i64 as f64 * b as i64 as f64 * reciprocal) as i64 as u64;
        let near = a
            .wrapping_mul(b)
            .wrapping_sub(quotient.wrapping_mul(modulus))
            .wrapping_add(modulus);
        let less = near.min(near.wrapping_sub(modulus));
        less.min(less.wrapping_sub(modulus))
    })
}

/// A square root of -1, if this number is prime. It is 5 modulo 8, so 2 is then no square.
fn root_if_prime(p: u64) -> Option<u64> {
    let has_small_factor = [3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37]
        .iter()
        .any(|&small| p.is_multiple_of(small));
    // No composite below 3.4e14 passes the test of Miller and Rabin for the first seven primes (Jaeschke).
    let passes = |base: u64| {
        let power = pow_mod(base, p / 4, p);
        power == 1 || power == p - 1 || pow_mod(power, 2, p) == p - 1
    };
    (!has_small_factor && [2, 3, 5, 7, 11, 13, 17].into_iter().all(passes))
        .then(|| pow_mod(2, p / 4, p))
}

pub fn group_primes(group: usize) -> Primes {
    static GROUPS: [OnceLock<Primes>; MAX_GROUPS] = [const { OnceLock::new() }; MAX_GROUPS];
    *GROUPS[group].get_or_init(|| {
        let top = (1 << PRIME_BITS) - group as u64 * RANGE;
        let mut primes = (top - RANGE..top - 2)
            .rev()
            .step_by(8)
            .filter_map(|p| Some((p, root_if_prime(p)?)));
        let found: [_; LANES] =
            std::array::from_fn(|_| primes.next().expect("each range holds hundreds of primes"));
        Primes {
            moduli: found.map(|prime| prime.0),
            roots: found.map(|prime| prime.1),
        }
    })
}

/// A number of groups whose primes have a product of at least 2^bits, if there are that many.
pub fn groups_for(bits: i64) -> Option<usize> {
    // Each prime exceeds 2^46 (1 - 2^-21), so all of them together lose less than one bit.
    let groups = (bits.max(0) as usize + 1).div_ceil(LANES * PRIME_BITS as usize);
    // Each count has its own tables, so large counts are rounded up to five significant bits.
    let groups = groups.next_multiple_of(1 << groups.ilog2().saturating_sub(4));
    (groups <= MAX_GROUPS).then_some(groups)
}

#[cfg(test)]
mod tests {
    use rug::Integer;
    use rug::integer::IsPrime;

    use super::*;

    #[test]
    fn the_primes_are_distinct_and_as_large_as_the_count_assumes() {
        let groups = (0..MAX_GROUPS).map(group_primes);
        let primes = Vec::from_iter(groups.clone().flat_map(|group| group.moduli));
        for (&p, root) in primes.iter().zip(groups.flat_map(|group| group.roots)) {
            assert_ne!(Integer::from(p).is_probably_prime(30), IsPrime::No);
            assert_eq!(u128::from(root).pow(2) % u128::from(p), u128::from(p - 1));
            for base in [root, p / 2, p - 2] {
                assert_eq!(
                    u128::from(pow_mod(base, p - 2, p)) * u128::from(base) % u128::from(p),
                    1
                );
            }
        }
        assert!(primes.is_sorted_by(|a, b| a > b));
        assert!(primes.iter().all(|p| p % 4 == 1 && p >> PRIME_BITS == 0));
        let bits = (MAX_GROUPS * LANES) as i64 * i64::from(PRIME_BITS) - 1;
        assert_eq!(
            (groups_for(bits), groups_for(bits + 1)),
            (Some(MAX_GROUPS), None)
        );
        let product: Integer = primes.iter().map(|&p| Integer::from(p)).product();
        assert!(product >= Integer::from(1) << bits as u32);
    }
}

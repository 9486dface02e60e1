//! Arithmetic modulo eight primes at once, for each instruction set. All of the kernel's `unsafe`
//! code is in this folder.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod ifma;
mod portable;
mod schedule;

pub use super::circuit::MAX_TERMS;
pub use portable::Portable;
pub use schedule::Schedule;
#[cfg(target_arch = "x86_64")]
pub use {avx2::Avx2, ifma::Ifma};

pub const LANES: usize = 8;

/// One plain number for each lane.
pub type Words = [u64; LANES];

/// The instructions that the tuned kernel uses. The results do not depend on them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InstructionSet {
    /// AVX-512 with IFMA.
    Avx512,
    /// AVX2 with FMA.
    Avx2,
    /// Any processor.
    Portable,
}

impl InstructionSet {
    /// Those that this processor has, fastest first.
    pub fn available() -> impl Iterator<Item = Self> {
        #[cfg(target_arch = "x86_64")]
        let vector = [
            (Self::Avx512, Ifma::is_available()),
            (Self::Avx2, Avx2::is_available()),
        ];
        #[cfg(not(target_arch = "x86_64"))]
        let vector = [(Self::Avx512, false), (Self::Avx2, false)];
        vector
            .into_iter()
            .filter_map(|(set, has)| has.then_some(set))
            .chain([Self::Portable])
    }
}

/// Eight primes between 2^46 - 2^32 and 2^46, one to a lane. A value exists only on a processor that has the
/// instructions that its methods use.
pub trait Lanes: Copy + Send + Sync {
    /// A representative of a residue in each lane, in a range that the implementation fixes.
    type Vector: Copy + Send + Sync;
    /// An unreduced sum of at most [`MAX_TERMS`] products.
    type Sum: Copy;
    /// [`Lanes::reduce`] divides by 2 to this power.
    const RADIX_BITS: u32;
    /// Where [`Lanes::split`] cuts a sum; from 46 to 52.
    const SPLIT_BITS: u32;
    /// How many sums fit in the registers side by side.
    const BLOCK: usize;

    /// `None` if the processor lacks the instructions.
    fn new(primes: Words) -> Option<Self>;
    /// Runs `task`, which should be inlined, compiled for these instructions.
    fn enabled<R>(self, task: impl FnOnce() -> R) -> R;
    /// Each value is below its lane's prime.
    fn load(self, values: Words) -> Self::Vector;
    /// Numbers below 2^`SPLIT_BITS`, for sums that are split and not reduced.
    fn plain(self, values: Words) -> Self::Vector;
    /// `value` is below 2^44, or below 2^46 for sums that are split.
    fn splat(self, value: u64) -> Self::Vector;
    fn empty_sum(self) -> Self::Sum;
    fn add_product(self, sum: Self::Sum, a: Self::Vector, b: Self::Vector) -> Self::Sum;
    fn reduce(self, sum: Self::Sum) -> Self::Vector;
    /// Without a reduction. A sum of up to [`MAX_TERMS`] vectors is fit only for [`Lanes::fold`].
    fn add(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// Brings such a sum into the range of the results of `reduce`.
    fn fold(self, a: Self::Vector) -> Self::Vector;
    /// The high and low parts h and l, below 2^57 in size, of a sum h 2^`SPLIT_BITS` + l.
    fn split(self, sum: Self::Sum) -> ([i64; LANES], [i64; LANES]);
    fn negate(self, a: Self::Vector) -> Self::Vector;
    /// `set` in the lanes whose word has this bit, and `clear` in the others.
    fn select(
        self,
        words: &Words,
        bit: u32,
        set: Self::Vector,
        clear: Self::Vector,
    ) -> Self::Vector;
    /// Whether any lane of a result of `reduce` is divisible by its prime.
    fn has_zero(self, a: Self::Vector) -> bool;
    /// The least non-negative residues of a result of `reduce`.
    fn residues(self, a: Self::Vector) -> Words;

    #[inline(always)]
    fn mul(self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        self.reduce(self.add_product(self.empty_sum(), a, b))
    }
}

/// -1 / p modulo 2^64, for odd p. Each step of Newton's iteration doubles the correct bits.
fn negated_inverse(p: u64) -> u64 {
    (0..5)
        .fold(p, |x, _| {
            x.wrapping_mul(2u64.wrapping_sub(p.wrapping_mul(x)))
        })
        .wrapping_neg()
}

#[cfg(test)]
mod tests {
    use super::super::primes::{MAX_GROUPS, group_primes};
    use super::*;

    /// Full sums of the largest and of random representatives, against 128-bit arithmetic.
    fn check<L: Lanes>() {
        let primes = group_primes(MAX_GROUPS - 1).moduli;
        let Some(lanes) = L::new(primes) else { return };
        let mut rng = fastrand::Rng::with_seed(3);
        for round in 0..3000 {
            let (mut sum, mut expected) = (lanes.empty_sum(), [0u128; LANES]);
            let (mut terms, mut total) = (lanes.splat(0), [0; LANES]);
            for _ in 0..MAX_TERMS {
                let mut operand = |pick: usize| {
                    let words = primes.map(|p| [0, p / 2, p / 2 + 1, p - 1, rng.u64(..p)][pick]);
                    (lanes.negate(lanes.load(words)), words)
                };
                let ((a, x), (b, y)) = (
                    operand(round % 7 % 5),
                    operand((round / 7).min(round % 11 + 4) % 5),
                );
                sum = lanes.add_product(sum, a, b);
                terms = lanes.add(terms, a);
                (0..LANES).for_each(|lane| total[lane] += x[lane]);
                (0..LANES)
                    .for_each(|lane| expected[lane] += u128::from(x[lane]) * u128::from(y[lane]));
            }
            let folded = lanes.residues(lanes.fold(terms));
            assert!((0..LANES).all(|lane| folded[lane] < primes[lane]
                && (folded[lane] + total[lane]).is_multiple_of(primes[lane])));
            let reduced = lanes.reduce(sum);
            let residues = lanes.residues(reduced);
            assert_eq!(lanes.has_zero(reduced), residues.contains(&0));
            for lane in 0..LANES {
                let p = u128::from(primes[lane]);
                assert!(residues[lane] < primes[lane]);
                assert_eq!(
                    (u128::from(residues[lane]) << L::RADIX_BITS) % p,
                    expected[lane] % p
                );
            }
        }
    }

    #[test]
    fn full_sums_reduce_exactly_on_every_instruction_set() {
        check::<Portable>();
        #[cfg(target_arch = "x86_64")]
        {
            check::<Avx2>();
            check::<Ifma>();
        }
    }
}

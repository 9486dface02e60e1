//! Elementary functions from + - * / alone, because math libraries differ in the last bit.

use std::f64::consts::TAU;

use num_complex::Complex64;

/// The exponential series, which has converged to rounding for |z| <= 1.
fn exp_series(z: Complex64) -> Complex64 {
    let term = |sum: Complex64, k: u8| 1.0 + z * sum / f64::from(k);
    (1..=19).rev().fold(Complex64::ONE, term)
}

/// e^(2 pi i turns), within a few units in the last place.
pub fn unit(turns: f64) -> Complex64 {
    let quarters = (4.0 * turns).round();
    let rest = exp_series(Complex64::new(0.0, TAU * (turns - quarters / 4.0)));
    (0..quarters as i64 & 3).fold(rest, |z, _| z * Complex64::I)
}

/// Random numbers for one purpose, which no other shares.
pub fn stream(seed: u64, purpose: &str, number: u64) -> fastrand::Rng {
    let bytes = [purpose.as_bytes(), &number.to_le_bytes()].concat();
    fastrand::Rng::with_seed(xxhash_rust::xxh3::xxh3_64_with_seed(&bytes, seed))
}

/// A random number whose modulus is between 1/2 and 3/2.
pub fn generic(random: &mut fastrand::Rng) -> Complex64 {
    unit(random.f64()) * (0.5 + random.f64())
}

/// e^-x for x from 0 to 16, with a relative error below 1e-13.
pub fn decay(x: f64) -> f64 {
    let small = -x / 256.0;
    let term = |sum: f64, k: u8| 1.0 + small * sum * f64::from(k).recip();
    let root = (1..=9).rev().fold(1.0, term);
    (0..8).fold(root, |power, _| power * power)
}

/// The bits of a positive double are its logarithm, interpolated between powers of two.
const ONE_BITS: i64 = 1023 << 52;

/// The n-th root of a nonnegative number within 7%, which is enough for a step size.
pub fn rough_root(x: f64, n: usize) -> f64 {
    let logarithm = x.abs().to_bits() as i64 - ONE_BITS;
    f64::from_bits((logarithm / n as i64 + ONE_BITS) as u64)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agree_with_the_standard_library() {
        for k in 0..=1000 {
            let x = f64::from(k) / 1000.0;
            assert!((unit(x) - Complex64::cis(TAU * x)).norm() < 2e-15);
            assert!((decay(16.0 * x) * (16.0 * x).exp() - 1.0).abs() < 1e-13);
            let y = (200.0 * x - 100.0).exp();
            assert!((rough_root(y, 5) / y.powf(0.2) - 1.0).abs() < 0.07);
        }
    }
}

//! Powers in any arithmetic.

/// Square and multiply, from the highest bit down.
#[inline(always)]
pub fn by_squaring<T>(one: T, base: &T, exponent: u32, mut times: impl FnMut(&T, &T) -> T) -> T {
    let bits = (0..u32::BITS - exponent.leading_zeros()).rev();
    bits.fold(one, |power, bit| match times(&power, &power) {
        square if exponent >> bit & 1 == 1 => times(&square, base),
        square => square,
    })
}

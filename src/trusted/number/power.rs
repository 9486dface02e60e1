//! Powers in any arithmetic.

/// Square and multiply, from the highest bit down.
#[inline(always)]
pub fn by_squaring<T>(
    one: T,
    base: &T,
    exponent: impl Into<u64>,
    mut times: impl FnMut(&T, &T) -> T,
) -> T {
    let (mut power, exponent) = (one, exponent.into());
    for bit in (0..u64::BITS - exponent.leading_zeros()).rev() {
        power = times(&power, &power);
        if exponent >> bit & 1 == 1 {
            power = times(&power, base);
        }
    }
    power
}

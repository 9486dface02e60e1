//! A point as Gaussian integers over one denominator, cut into digits that fit a lane.

use rug::{Assign, Integer};

use crate::trusted::number::{Point, Scalar, odd_and_exponent};

pub const DIGIT_BITS: u32 = 44;

/// An integer in base 2^[`DIGIT_BITS`].
#[derive(Clone, Default)]
pub struct Digits {
    /// Most significant first; none for zero.
    pub digits: Vec<u64>,
    pub negative: bool,
}

impl Digits {
    pub fn of(value: &Integer) -> Self {
        let mut digits = Self::default();
        digits.assign(value);
        digits
    }

    fn assign(&mut self, value: &Integer) {
        self.assign_limbs(value.as_limbs(), value.is_negative());
    }

    #[inline(always)]
    fn assign_limbs<T: Copy + Into<u128>>(&mut self, limbs: &[T], negative: bool) {
        self.negative = negative;
        self.digits.clear();
        let (mut window, mut held) = (0u128, 0);
        for &limb in limbs {
            window |= limb.into() << held;
            held += 8 * size_of::<T>() as u32;
            while held >= DIGIT_BITS {
                self.digits.push(window as u64 & ((1 << DIGIT_BITS) - 1));
                window >>= DIGIT_BITS;
                held -= DIGIT_BITS;
            }
        }
        self.digits.push(window as u64);
        while self.digits.pop_if(|digit| *digit == 0).is_some() {}
        self.digits.reverse();
    }
}

/// x = X / q. The buffers are reused from point to point.
#[derive(Clone, Default)]
pub struct ScaledPoint {
    /// X, by axis.
    pub parts: Vec<Digits>,
    /// q.
    pub denominator: Integer,
    pub denominator_digits: Digits,
    /// The s with q = 2^s, if there is one.
    pub dyadic: Option<u32>,
    /// q^2 + |X|^2.
    pub norm: Integer,
    pub is_real: bool,
    numerator: Integer,
}

/// The s for which the denominator of `part` is 2^s, if that is plain to see.
fn binary_places(part: &Scalar) -> Option<u32> {
    match part {
        Scalar::Double(value) => Some((-odd_and_exponent(*value).1).max(0) as u32),
        Scalar::Exact(value) if value.denom().is_power_of_two() => value.denom().find_one(0),
        _ => None,
    }
}

impl ScaledPoint {
    pub fn assign(&mut self, point: &Point) {
        let parts = point.parts();
        self.is_real = point.is_real();
        self.dyadic = parts
            .iter()
            .try_fold(0, |most, part| Some(binary_places(part)?.max(most)));
        self.denominator.assign(1);
        match self.dyadic {
            Some(places) => self.denominator <<= places,
            None => parts
                .iter()
                .for_each(|part| self.denominator.lcm_mut(part.to_rational().denom())),
        }
        self.denominator_digits.assign(&self.denominator);
        self.norm.assign(self.denominator.square_ref());
        self.parts.resize_with(parts.len(), Digits::default);
        // The squares of numerators below 2^48 are added up apart.
        let mut short_squares = 0u128;
        for (part, digits) in parts.iter().zip(&mut self.parts) {
            match (part, self.dyadic, binary_places(part)) {
                (Scalar::Double(value), Some(places), _) => {
                    let (odd, exponent) = odd_and_exponent(*value);
                    let (size, shift) =
                        (odd.unsigned_abs(), places.saturating_add_signed(exponent));
                    if size == 0 || shift.saturating_add(16) <= size.leading_zeros() {
                        let size = size.unbounded_shl(shift);
                        short_squares += u128::from(size).pow(2);
                        digits.assign_limbs(&[size], odd < 0);
                        continue;
                    }
                    self.numerator.assign(odd);
                    self.numerator <<= shift;
                }
                (Scalar::Exact(value), Some(places), Some(own)) => {
                    self.numerator.assign(value.numer() << (places - own));
                }
                _ => self
                    .numerator
                    .assign((part.to_rational() * &self.denominator).numer()),
            }
            self.norm += &self.numerator * &self.numerator;
            digits.assign(&self.numerator);
        }
        self.norm += short_squares;
    }
}

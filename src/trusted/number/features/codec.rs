//! The binary form of numbers in scratch files and work folders.

use anyhow::{Context, Result, bail, ensure};
use rug::integer::Order;
use rug::{Integer, Rational};

use crate::trusted::number::{Gaussian, Magnitude, Point, Scalar};

/// A value with a little-endian binary form. Work folders store it, so changing it is a new layout
/// version.
pub trait Codec: Sized {
    fn encode(&self, out: &mut Vec<u8>);
    /// Reads one value from the front of `input` and advances it.
    fn decode(input: &mut &[u8]) -> Result<Self>;
}

const CUT_OFF: &str = "a stored record is cut off";

macro_rules! fixed_width {
    ($($type:ty),*) => {$(
        impl Codec for $type {
            #[inline]
            fn encode(&self, out: &mut Vec<u8>) {
                out.extend_from_slice(&self.to_le_bytes());
            }
            #[inline]
            fn decode(input: &mut &[u8]) -> Result<Self> {
                let (bytes, rest) = input.split_first_chunk().context(CUT_OFF)?;
                *input = rest;
                Ok(Self::from_le_bytes(*bytes))
            }
        }
    )*};
}
fixed_width!(u8, u32, i32, u64, i64, f64);

impl Codec for bool {
    fn encode(&self, out: &mut Vec<u8>) {
        out.push(u8::from(*self));
    }
    fn decode(input: &mut &[u8]) -> Result<Self> {
        Ok(u8::decode(input)? != 0)
    }
}

impl Codec for Vec<u8> {
    fn encode(&self, out: &mut Vec<u8>) {
        (self.len() as u32).encode(out);
        out.extend_from_slice(self);
    }
    fn decode(input: &mut &[u8]) -> Result<Self> {
        let length = u32::decode(input)? as usize;
        Ok(input.split_off(..length).context(CUT_OFF)?.to_vec())
    }
}

impl<T: Codec> Codec for Option<T> {
    fn encode(&self, out: &mut Vec<u8>) {
        self.is_some().encode(out);
        if let Some(value) = self {
            value.encode(out);
        }
    }
    fn decode(input: &mut &[u8]) -> Result<Self> {
        bool::decode(input)?.then(|| T::decode(input)).transpose()
    }
}

impl<A: Codec, B: Codec> Codec for (A, B) {
    fn encode(&self, out: &mut Vec<u8>) {
        self.0.encode(out);
        self.1.encode(out);
    }
    fn decode(input: &mut &[u8]) -> Result<Self> {
        Ok((A::decode(input)?, B::decode(input)?))
    }
}

impl Codec for usize {
    fn encode(&self, out: &mut Vec<u8>) {
        (*self as u64).encode(out);
    }
    fn decode(input: &mut &[u8]) -> Result<Self> {
        Ok(u64::decode(input)?.try_into()?)
    }
}

impl Codec for String {
    fn encode(&self, out: &mut Vec<u8>) {
        self.clone().into_bytes().encode(out);
    }
    fn decode(input: &mut &[u8]) -> Result<Self> {
        Ok(Self::from_utf8(Codec::decode(input)?)?)
    }
}

pub fn encode_list<T: Codec>(values: &[T], out: &mut Vec<u8>) {
    values.len().encode(out);
    values.iter().for_each(|value| value.encode(out));
}

pub fn decode_list<T: Codec>(input: &mut &[u8]) -> Result<Vec<T>> {
    (0..usize::decode(input)?)
        .map(|_| T::decode(input))
        .collect()
}

impl Codec for Gaussian {
    fn encode(&self, out: &mut Vec<u8>) {
        self.re.encode(out);
        self.im.encode(out);
    }
    fn decode(input: &mut &[u8]) -> Result<Self> {
        Ok(Self {
            re: Codec::decode(input)?,
            im: Codec::decode(input)?,
        })
    }
}

impl Codec for Integer {
    fn encode(&self, out: &mut Vec<u8>) {
        self.is_negative().encode(out);
        let (start, length) = (out.len() + 4, self.significant_digits::<u64>() * 8);
        (length as u32).encode(out);
        out.resize(start + length, 0);
        self.write_digits(&mut out[start..], Order::Lsf);
    }
    fn decode(input: &mut &[u8]) -> Result<Self> {
        let negative = bool::decode(input)?;
        let length = u32::decode(input)? as usize;
        let value = Integer::from_digits(input.split_off(..length).context(CUT_OFF)?, Order::Lsf);
        Ok(if negative { -value } else { value })
    }
}

impl Codec for Rational {
    fn encode(&self, out: &mut Vec<u8>) {
        self.numer().encode(out);
        self.denom().encode(out);
    }
    fn decode(input: &mut &[u8]) -> Result<Self> {
        let (numerator, denominator) = (Integer::decode(input)?, Integer::decode(input)?);
        ensure!(denominator != 0, "a stored fraction has the denominator 0");
        Ok((numerator, denominator).into())
    }
}

impl Codec for Scalar {
    #[inline(always)]
    fn encode(&self, out: &mut Vec<u8>) {
        match self {
            Self::Double(value) if value.to_bits() == 0 => out.push(0),
            Self::Double(value) => {
                out.extend_from_slice(&(u128::from(value.to_bits()) << 8 | 1).to_le_bytes()[..9])
            }
            Self::Decimal { digits, exponent } => {
                let packed =
                    u128::from(*exponent as u32) << 72 | u128::from(*digits as u64) << 8 | 2;
                out.extend_from_slice(&packed.to_le_bytes()[..13]);
            }
            Self::Exact(value) => {
                out.push(3);
                value.encode(out);
            }
        }
    }
    #[inline(always)]
    fn decode(input: &mut &[u8]) -> Result<Self> {
        Ok(match u8::decode(input)? {
            0 => Self::ZERO,
            1 => Self::Double(f64::decode(input)?),
            2 => Self::Decimal {
                digits: i64::decode(input)?,
                exponent: i32::decode(input)?,
            },
            3 => Self::Exact(Box::new(Rational::decode(input)?)),
            tag => bail!("a stored number has the unknown kind {tag}"),
        })
    }
}

impl Codec for Point {
    fn encode(&self, out: &mut Vec<u8>) {
        (self.dimension() as u32).encode(out);
        for part in self.parts() {
            part.encode(out);
        }
    }
    fn decode(input: &mut &[u8]) -> Result<Self> {
        let length = 2 * u32::decode(input)? as usize;
        ensure!(length <= input.len(), CUT_OFF);
        let mut parts = Vec::with_capacity(length);
        for _ in 0..length {
            parts.push(Scalar::decode(input)?);
        }
        Ok(Self::new(parts))
    }
}

impl Codec for Magnitude {
    fn encode(&self, out: &mut Vec<u8>) {
        let (mantissa, exponent) = self.parts();
        mantissa.encode(out);
        exponent.encode(out);
    }
    fn decode(input: &mut &[u8]) -> Result<Self> {
        let (mantissa, exponent) = (f64::decode(input)?, i64::decode(input)?);
        ensure!(mantissa.is_finite(), "a stored bound is not finite");
        Ok(Self::new(mantissa, exponent))
    }
}

//! NumPy's numeric types, each read exactly.

use anyhow::{Result, bail, ensure};
use rug::{Integer, Rational};

use crate::trusted::number::Scalar;
use crate::trusted::number::parse::quoted;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Signed,
    Unsigned,
    /// An IEEE format, with this many bits in its exponent.
    Binary(u32),
    /// The 80 bits of x87, padded.
    Extended,
}

/// The type of an array's entries.
#[derive(Clone, Copy, PartialEq)]
pub struct Type {
    kind: Kind,
    /// The bytes of one real number.
    size: usize,
    pub is_complex: bool,
    is_big_endian: bool,
}

impl Type {
    /// From a description such as `<c16`.
    pub fn parse(description: &str) -> Result<Self> {
        let (order, rest) = description.split_at_checked(1).unwrap_or_default();
        let (letter, width) = rest.split_at_checked(1).unwrap_or_default();
        let (is_complex, width) = (letter == "c", width.parse::<usize>().unwrap_or(0));
        let size = if is_complex && width % 2 == 0 {
            width / 2
        } else {
            width
        };
        let is_x86 = cfg!(any(target_arch = "x86", target_arch = "x86_64"));
        let kind = match (order, letter, size) {
            ("<" | ">", "i", 2 | 4 | 8) | ("<" | ">" | "|", "i", 1) => Kind::Signed,
            ("<" | ">", "u", 2 | 4 | 8) | ("<" | ">" | "|", "u", 1) => Kind::Unsigned,
            ("<" | ">", "f" | "c", 2) => Kind::Binary(5),
            ("<" | ">", "f" | "c", 4) => Kind::Binary(8),
            ("<" | ">", "f" | "c", 8) => Kind::Binary(11),
            // The file does not say which `longdouble` it has. NumPy takes it for its own machine's.
            ("<" | ">", "f" | "c", 16) if !is_x86 => Kind::Binary(15),
            ("<" | ">", "f" | "c", 12 | 16) => Kind::Extended,
            _ => bail!(
                "the array's type is {}, which is not numeric; save numpy.array(a, dtype=complex)",
                quoted(description)
            ),
        };
        Ok(Self {
            kind,
            size,
            is_complex,
            is_big_endian: order == ">",
        })
    }

    /// The bytes of one entry.
    pub fn width(&self) -> usize {
        self.size << usize::from(self.is_complex)
    }

    /// Calls `take` with each real number of these entries.
    #[inline]
    pub fn decode(&self, entries: &[u8], mut take: impl FnMut(Scalar)) -> Result<()> {
        if self.kind == Kind::Binary(11) && !self.is_big_endian {
            let doubles = entries.as_chunks().0.iter();
            doubles.for_each(|bytes| take(Scalar::Double(f64::from_le_bytes(*bytes))));
            return Ok(());
        }
        for bytes in entries.chunks_exact(self.size) {
            let append = |bits: u128, byte: &u8| bits << 8 | u128::from(*byte);
            take(self.scalar(match self.is_big_endian {
                true => bytes.iter().fold(0, append),
                false => bytes.iter().rev().fold(0, append),
            })?);
        }
        Ok(())
    }

    fn scalar(&self, bits: u128) -> Result<Scalar> {
        let length = 8 * self.size as u32;
        Ok(match self.kind {
            Kind::Unsigned => Rational::from(bits).into(),
            Kind::Signed => {
                Rational::from((bits << (128 - length)) as i128 >> (128 - length)).into()
            }
            Kind::Binary(11) => Scalar::Double(f64::from_bits(bits as u64)),
            Kind::Binary(8) => Scalar::Double(f32::from_bits(bits as u32).into()),
            Kind::Binary(exponent) => binary(bits, exponent, length - 1 - exponent),
            Kind::Extended => {
                // x87 stores the leading bit that IEEE formats leave out.
                let (top, has_one) = (bits >> 64 & 0xffff, bits >> 63 & 1 == 1);
                ensure!(
                    has_one == (top & 0x7fff != 0),
                    "a `longdouble` is not in this machine's format; save the array as complex128, or as text"
                );
                binary(top << 63 | bits & ((1 << 63) - 1), 15, 63)
            }
        })
    }
}

/// The value of a sign, a biased exponent and a fraction of these lengths.
fn binary(bits: u128, exponent_bits: u32, fraction_bits: u32) -> Scalar {
    let (fraction, highest) = (bits & ((1 << fraction_bits) - 1), (1 << exponent_bits) - 1);
    let exponent = (bits >> fraction_bits) as i32 & highest;
    let sign = if bits >> (fraction_bits + exponent_bits) == 0 {
        1
    } else {
        -1
    };
    if exponent == highest {
        let size = if fraction == 0 {
            f64::INFINITY
        } else {
            f64::NAN
        };
        return Scalar::Double(f64::from(sign) * size);
    }
    let digits = Integer::from(fraction | u128::from(exponent > 0) << fraction_bits) * sign;
    (Rational::from(digits) << (exponent.max(1) - highest / 2 - fraction_bits as i32)).into()
}

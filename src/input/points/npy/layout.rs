//! The header of a `.npy` array, and where it puts the numbers of each candidate.

use anyhow::{Context, Result, bail, ensure};

use super::entry::Type;
use crate::input::points::counted::checked_count;
use crate::input::stream::Stream;
use crate::trusted::number::{Point, Scalar};

pub const MAGIC: &[u8] = b"\x93NUMPY";

const MAX_HEADER: usize = 1 << 16;

pub struct Header {
    /// The offset of the data.
    start: u64,
    entry: Type,
    shape: Vec<u64>,
    is_fortran: bool,
}

/// The entry `c` of candidate `r` is the array's entry number `r * stride + offsets[c]`.
#[derive(Clone, PartialEq)]
pub struct Layout {
    pub start: u64,
    pub rows: u64,
    pub stride: u64,
    pub offsets: Vec<u64>,
    pub entry: Type,
    /// Whether the candidates lie one after another, each in order.
    pub is_contiguous: bool,
    /// Whether a candidate has imaginary parts: as complex entries, or in every second entry.
    is_complex: bool,
}

impl Header {
    /// Consumes nothing of `stream`.
    pub fn peek(stream: &mut Stream) -> Result<Self> {
        let name = stream.name.clone();
        let (prefix, length) = match *stream.peek(12)?.strip_prefix(MAGIC).unwrap_or_default() {
            [1, _, a, b, ..] => (10, u16::from_le_bytes([a, b]).into()),
            [2 | 3, _, a, b, c, d, ..] => (12, u32::from_le_bytes([a, b, c, d]) as usize),
            _ => bail!("{name}: the .npy header is cut off or has an unknown version"),
        };
        ensure!(
            length <= MAX_HEADER,
            "{name}: the .npy header is beyond the limit of 64 KiB"
        );
        let start = prefix + length;
        let text = stream.peek(start)?.get(prefix..start);
        let text = text.with_context(|| format!("{name}: the .npy header is cut off"))?;
        Self::parse(&String::from_utf8_lossy(text), start as u64).context(name)
    }

    fn parse(text: &str, start: u64) -> Result<Self> {
        let text = text.replace('"', "'").replace(char::is_whitespace, "");
        let after = |key: &str| {
            let found = text.split_once(&format!("'{key}':"));
            found
                .map(|(_, rest)| rest)
                .with_context(|| format!("the .npy header has no `{key}`"))
        };
        let kind = after("descr")?.split(',').next().unwrap_or_default();
        let entry = Type::parse(kind.trim_matches(['\'', '}']))?;
        let shape = after("shape")?
            .strip_prefix('(')
            .and_then(|rest| rest.split_once(')'));
        let shape = shape.context("the .npy header has a malformed shape")?.0;
        let sizes = shape
            .split_terminator(',')
            .map(|size| checked_count(size.trim_end_matches('L')));
        let order = after("fortran_order")?;
        ensure!(
            order.starts_with("True") || order.starts_with("False"),
            "the .npy header has a malformed order"
        );
        Ok(Self {
            start,
            entry,
            shape: sizes.collect::<Result<_>>()?,
            is_fortran: order.starts_with("True"),
        })
    }

    fn fitted(&self, n: u64, is_transposed: bool) -> Option<Layout> {
        let is_real = !self.entry.is_complex;
        let sizes = match self.shape[..] {
            [0] => [0, n, 1],
            [rows] if n == 1 => [rows, 1, 1],
            [columns] => [1, columns, 1],
            [rows, columns] => [rows, columns, 1],
            [rows, columns, 2] if is_real => [rows, columns, 2],
            _ => return None,
        };
        let [a, b, parts] = sizes;
        let strides = match self.is_fortran {
            true => [1, a, a.checked_mul(b)?],
            false => [b * parts, parts, 1],
        };
        let (row, column) = match is_transposed && self.shape.len() > 1 {
            true => (1, 0),
            false => (0, 1),
        };
        let (rows, columns) = (sizes[row], sizes[column]);
        if columns != n && !(columns == 2 * n && is_real && self.shape.len() == 2) {
            return None;
        }
        let offset = |at: u64| at / parts * strides[column] + at % parts * strides[2];
        let offsets: Vec<u64> = (0..columns * parts).map(offset).collect();
        let length = offsets.len() as u64;
        Some(Layout {
            start: self.start,
            rows,
            stride: strides[row],
            is_contiguous: rows == 0
                || offsets.iter().copied().eq(0..length) && (rows == 1 || strides[row] == length),
            offsets,
            entry: self.entry,
            is_complex: !is_real || length != n,
        })
    }

    pub fn layout(&self, dimension: usize, is_transposed: bool) -> Result<Layout> {
        let n = dimension as u64;
        self.fitted(n, is_transposed).with_context(|| {
            let shape: Vec<String> = self.shape.iter().map(u64::to_string).collect();
            let advice = match (self.fitted(n, !is_transposed), is_transposed) {
                (None, _) => "",
                (_, false) => "; it fits when transposed, with a candidate in each column: give --transpose",
                (_, true) => "; it fits without --transpose",
            };
            format!(
                "the array has the shape ({}), but a {} must hold one candidate's {n} coordinate(s){advice}",
                shape.join(", "),
                if is_transposed { "column" } else { "row" }
            )
        })
    }
}

impl Layout {
    pub fn row_bytes(&self) -> usize {
        self.offsets.len() * self.entry.width()
    }

    #[inline]
    pub fn point(&self, row: &[u8]) -> Result<Point> {
        let is_whole = self.is_complex && !self.entry.is_complex;
        let mut parts = Vec::with_capacity(self.offsets.len() << usize::from(!is_whole));
        match self.is_complex {
            true => self.entry.decode(row, |part| parts.push(part))?,
            false => self
                .entry
                .decode(row, |re| parts.extend([re, Scalar::ZERO]))?,
        }
        Ok(Point::new(parts))
    }
}

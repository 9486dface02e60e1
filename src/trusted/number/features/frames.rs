//! A stream of encoded values, each preceded by its length.

use std::io::{BufRead, Read};

use anyhow::{Result, ensure};

use super::codec::Codec;

/// The bytes that a frame adds to its value.
pub const FRAME_BYTES: u64 = 4;

pub fn write<T: Codec>(value: &T, out: &mut Vec<u8>) {
    let start = out.len();
    0u32.encode(out);
    value.encode(out);
    let length = (out.len() - start) as u32 - FRAME_BYTES as u32;
    out[start..][..FRAME_BYTES as usize].copy_from_slice(&length.to_le_bytes());
}

/// Visits every value up to the end of `input`.
pub fn read<T: Codec>(
    mut input: impl BufRead,
    mut visit: impl FnMut(T) -> Result<()>,
) -> Result<()> {
    let (mut length, mut frame) = ([0; FRAME_BYTES as usize], Vec::new());
    while !input.fill_buf()?.is_empty() {
        input.read_exact(&mut length)?;
        let length = u32::from_le_bytes(length) as usize;
        let value = if let Some(mut buffered) = input.fill_buf()?.get(..length) {
            let value = T::decode(&mut buffered)?;
            input.consume(length);
            value
        } else {
            frame.clear();
            ensure!(
                (&mut input).take(length as u64).read_to_end(&mut frame)? == length,
                "a stored record is cut off"
            );
            T::decode(&mut &frame[..])?
        };
        visit(value)?;
    }
    Ok(())
}

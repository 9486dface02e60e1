//! phcpy's solutions as Python prints a list of them: each block is a string, with `\n` for line ends.

use anyhow::Result;

use super::{Block, find_block};
use crate::input::points::record::{Reader, Record};
use crate::input::stream::{Stream, content_lines};

pub struct Strings(Block);

pub fn is_strings(head: &str) -> bool {
    let first = content_lines(head).next().unwrap_or_default();
    first.starts_with('[') && head.contains("the solution for t :\\n")
}

impl Strings {
    pub fn new(variables: &[String]) -> Self {
        Self(Block::new(variables))
    }
}

/// The next member of the list, in which neighbouring strings are one; empty after the last.
fn member(stream: &mut Stream) -> Result<String> {
    let (mut text, mut is_inside) = (String::new(), false);
    loop {
        let mark = stream.mark();
        let stops: &[u8] = if is_inside { b"'\"\n\r" } else { b"'\",]\n\r" };
        let stop = stream.advance(|bytes| bytes.iter().position(|byte| stops.contains(byte)))?;
        match (stop, is_inside) {
            (None, _) | (Some(b'\n'), true) => {
                return Err(stream.fault("the list is not closed: is the file cut off?"));
            }
            (_, true) => (text, is_inside) = (text + stream.text(), false),
            (Some(b'\n'), _) => {}
            (Some(b','), _) if text.is_empty() => {}
            // The closing bracket is left for the next call.
            (Some(b']'), _) if !text.is_empty() => return stream.go_to(mark).map(|()| text),
            (Some(b',' | b']'), _) => return Ok(text),
            _ => is_inside = true,
        }
    }
}

impl Reader for Strings {
    fn read(&mut self, stream: &mut Stream, _: u64) -> Result<Option<Record>> {
        let text = member(stream)?;
        if text.is_empty() {
            return match stream.next_content()? {
                true => Err(stream.fault("more follows the end of the list")),
                false => Ok(None),
            };
        }
        let mut lines = Stream::from_text(&text.replace("\\n", "\n"));
        if !find_block(&mut lines, u64::MAX)? {
            return Err(stream.fault("a string of the list is not a solution"));
        }
        let record = self.0.read(&mut lines);
        record.map(Some).map_err(|error| stream.fault(error))
    }
}

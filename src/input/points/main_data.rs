//! The solutions in Bertini's `main_data`.

use anyhow::Result;

use super::counted::pair;
use super::names::{Names, arranged};
use super::record::{Claim, Reader, Record};
use crate::input::stream::{Stream, content_lines};

pub struct MainData {
    order: Vec<usize>,
}

pub fn is_main_data(head: &str) -> bool {
    content_lines(head)
        .take(3)
        .any(|line| line.starts_with("Number of variables:"))
}

impl MainData {
    pub fn start(stream: &mut Stream, variables: &[String]) -> Result<Self> {
        while stream.next_content()? {
            if let Some(names) = stream.text().trim().strip_prefix("Variables:") {
                let order = Names::new(variables).order(names.split_whitespace());
                return Ok(Self {
                    order: order.map_err(|error| stream.fault(error))?,
                });
            }
        }
        Err(stream.fault("the line `Variables:` is missing: is the file cut off?"))
    }
}

impl Reader for MainData {
    fn read(&mut self, stream: &mut Stream, _: u64) -> Result<Option<Record>> {
        let mut parts = Vec::with_capacity(2 * self.order.len());
        // A path that did not converge has `#` after its number.
        let (mut is_inside, mut is_marked) = (false, false);
        while stream.next_content()? {
            let line = stream.text().trim();
            let multiplicity = line.strip_prefix("Multiplicity:");
            if line.starts_with("Solution ") && !is_inside {
                (is_inside, is_marked) = (true, line.contains('#'));
            } else if line.starts_with("Paths with the same endpoint") {
                is_marked |= line.contains('#');
            } else if line.contains("DIMENSION") {
                return Err(stream.fault("these are witness points of a decomposition (TrackType 1), not a list of isolated solutions"));
            } else if !is_inside && (line.starts_with("At tol") || line.starts_with("*****")) {
                // A generator's failure shows only at the end.
                while stream.next_line()? {}
                return Ok(None);
            } else if let (true, Some(count)) = (is_inside, multiplicity) {
                let count = count
                    .trim()
                    .parse()
                    .map_err(|_| stream.fault("the multiplicity is not a number"))?;
                let (found, needed) = (parts.len() / 2, self.order.len());
                if found != needed {
                    return Err(stream.fault(format!("a solution has {found} coordinate(s), but the system has {needed} variable(s)")));
                }
                return Ok(Some(Record {
                    point: arranged(parts, &self.order),
                    claim: Claim::Multiplicity((!is_marked).then_some(count)),
                }));
            } else if line.starts_with("Solution ") || multiplicity.is_some() {
                return Err(stream.fault("a solution lacks its first or its last line"));
            } else if is_inside && !line.contains(':') {
                match pair(line.as_bytes()) {
                    Ok(coordinate) => parts.extend(coordinate),
                    // A remark or a rule. A damaged coordinate shows in their number.
                    Err(_) if !line.contains(|c: char| c.is_ascii_digit()) => {}
                    Err(error) => return Err(stream.fault(error)),
                }
            }
        }
        Err(stream.fault("the list of solutions has no end: is the file cut off?"))
    }
}

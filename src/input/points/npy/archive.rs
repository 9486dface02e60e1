//! NumPy's `.npz`: a zip archive of arrays, of which one holds the candidates.

use std::io::{self, Read};

use anyhow::{Context, Result, bail};
use zip::ZipArchive;

use super::layout::Header;
use crate::input::origin::{Origin, Scratch};
use crate::input::stream::Stream;
use crate::trusted::number::parse::quoted;

pub const MAGIC: &[u8] = b"PK\x03\x04";

/// Enough for any header that is within the limit.
const HEAD: u64 = 1 << 17;

/// The one array that `fits`, unpacked, and a note that names the others.
pub fn unpack(
    mut origin: Origin,
    mut stream: Stream,
    fits: impl Fn(&Header) -> Result<()>,
) -> Result<(Origin, Option<String>)> {
    origin.spool_plain(&mut stream)?;
    let name = &stream.name;
    let damaged = || format!("{name}: this zip archive is damaged or cut off");
    let file = stream.file().with_context(damaged)?;
    let mut archive = ZipArchive::new(&**file).with_context(damaged)?;
    let (mut fitting, mut others, mut causes) = (Vec::new(), Vec::new(), Vec::new());
    for index in 0..archive.len() {
        let member = archive.by_index(index).with_context(damaged)?;
        let file_name = String::from_utf8_lossy(member.name_raw()).into_owned();
        let label = quoted(file_name.strip_suffix(".npy").unwrap_or(&file_name));
        let mut head = Vec::new();
        member
            .take(HEAD)
            .read_to_end(&mut head)
            .with_context(damaged)?;
        if !head.starts_with(super::MAGIC) {
            others.push(label);
            continue;
        }
        let header = Header::peek(&mut Origin::from_memory(head, &label).open()?);
        match header.and_then(|header| fits(&header).context(label.clone())) {
            Ok(()) => fitting.push((index, label)),
            Err(error) => {
                causes.push(format!("{error:#}"));
                others.push(label);
            }
        }
    }
    let (index, label) = match &fitting[..] {
        [only] => only,
        [] if causes.is_empty() => bail!(
            "{name}: this is a zip archive with no NumPy array in it, as .xlsx is; save the candidates as CSV or .npy"
        ),
        [] => bail!("{name}: no array holds candidates: {}", causes.join("; ")),
        _ => {
            let labels: Vec<&str> = fitting.iter().map(|found| &*found.1).collect();
            bail!(
                "{name}: each of the arrays {} could hold the candidates; save one alone, as in \
                 numpy.save(\"roots.npy\", numpy.load(FILE)[NAME])",
                labels.join(", ")
            )
        }
    };
    let mut scratch = Scratch::new(name)?;
    let mut member = archive.by_index(*index).with_context(damaged)?;
    io::copy(&mut member, &mut scratch)
        .with_context(|| format!("{name}: cannot unpack {label}"))?;
    let note = (!others.is_empty()).then(|| {
        let others = others.join(", ");
        format!("{name}: read the array {label}; passed over {others}, which do not fit the system")
    });
    Ok((scratch.finish()?, note))
}

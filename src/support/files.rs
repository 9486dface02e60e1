//! Replacing a file.

use std::fs::Permissions;
use std::io::{self, Read};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

/// What a replaced file must outlive.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Outlives {
    Process,
    Machine,
}

/// The file is the old one or a new one, whole, at any stop that it outlives. Each call writes under a name of its own,
/// so that processes may replace one file at the same time.
pub fn replace(path: &Path, mut contents: impl Read, outlives: Outlives) -> io::Result<()> {
    let mut named = tempfile::Builder::new()
        .permissions(Permissions::from_mode(0o666))
        .tempfile_in(path.parent().unwrap_or(path))?;
    io::copy(&mut contents, named.as_file_mut())?;
    if outlives == Outlives::Machine {
        named.as_file().sync_data()?;
    }
    named.persist(path).map(drop).map_err(|error| error.error)
}

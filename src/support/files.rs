//! Replacing a file of a work folder.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

/// The file is the old one or the new one, whole, however the process or the machine stops.
pub fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let partial = path.with_extension("partial");
    let mut file = File::create(&partial)?;
    file.write_all(bytes)?;
    file.sync_data()?;
    fs::rename(&partial, path)
}

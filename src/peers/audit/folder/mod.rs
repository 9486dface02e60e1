//! The claims in the folder of an alphaCertified run or a Bertini run.
//!
//! A folder is used again and again, so its files may be from several runs. What is plainly stale is
//! passed over with a note, and a folder whose files contradict each other is refused.

mod alphacertified;
mod bertini;
mod summary;

use std::path::{Path, PathBuf};

use anyhow::{Error, Result, anyhow};

use super::claims::{BERTINI_LISTS, Claims, Tool};
use crate::input::{self, Input, SystemOptions};
use crate::trusted::system::System;

pub fn is_alphacertified(path: &Path) -> bool {
    path.join("isApproxSoln").exists()
}

/// The files that an audit of `path` may read.
pub fn files_read(path: &Path) -> Vec<PathBuf> {
    if !path.is_dir() {
        return vec![path.into()];
    }
    let names = alphacertified::FILES
        .into_iter()
        .chain(BERTINI_LISTS.map(|list| list.0))
        .chain([bertini::MAIN_DATA]);
    names.map(|name| path.join(name)).collect()
}

fn contradiction(folder: &Path, how: &str) -> Error {
    anyhow!(
        "{}: this folder contradicts itself: {how}. Its files may be from different runs; run the tool again in an empty folder",
        folder.display()
    )
}

impl Claims {
    /// `system` was read from `system_path`, with these options.
    pub fn of_folder(
        folder: &Path,
        system: &System,
        system_path: &Path,
        options: &SystemOptions,
        scratch: &Path,
    ) -> Result<Self> {
        let (mut claims, recorded) = match is_alphacertified(folder) {
            true => alphacertified::read(folder, system, scratch)?,
            false => bertini::read(folder, system, options, scratch)?,
        };
        if let Some((name, _)) = recorded.filter(|(_, copy)| copy.seems_other_than(system)) {
            let how = other_system(name, system_path);
            let home = system_path.canonicalize().ok();
            if home.as_deref().and_then(Path::parent) == folder.canonicalize().ok().as_deref() {
                return Err(contradiction(folder, &how));
            }
            claims.note_other_system(how);
        }
        claims.notes.extend(compressed(folder));
        Ok(claims)
    }

    /// Notes it if the single file of these claims, or Bertini's `main_data` beside it, records another system.
    pub fn compare_recorded_system(
        &mut self,
        path: &Path,
        system: &System,
        system_path: &Path,
        options: &SystemOptions,
    ) {
        let beside = path.with_file_name(bertini::MAIN_DATA);
        let witnesses = match self.tool {
            Tool::Phcpack => &[path][..],
            Tool::Bertini => &[path, &beside],
            _ => &[],
        };
        let read = |file: &&Path| {
            let copy = input::read_system(&Input::File(file.into()), options).ok()?;
            Some((file.display().to_string(), copy))
        };
        let recorded = witnesses
            .iter()
            .filter(|file| file.is_file())
            .find_map(read);
        if let Some((name, _)) = recorded.filter(|(_, copy)| copy.seems_other_than(system)) {
            self.note_other_system(other_system(&name, system_path));
        }
    }

    fn note_other_system(&mut self, how: String) {
        self.notes.push(how.clone());
        self.other_system = Some(how);
    }
}

fn other_system(witness: &str, system_path: &Path) -> String {
    format!(
        "the system that `{witness}` records is not the one in {}",
        system_path.display()
    )
}

/// A note on each file that would have been read, were it not compressed.
fn compressed(folder: &Path) -> Vec<String> {
    let missing = files_read(folder).into_iter().filter(|path| !path.exists());
    let found =
        missing.flat_map(|path| ["gz", "zst"].map(|extension| path.with_extension(extension)));
    let note = |path: PathBuf| {
        format!(
            "{} is passed over: a folder's files are read by their plain names",
            path.display()
        )
    };
    found.filter(|path| path.exists()).map(note).collect()
}

/// A folder's claims; and the system that the run worked on, with the name of the file that says so.
type Contents = (Claims, Option<(&'static str, System)>);

//! Where a search keeps its roots and how far it has come.

use std::fs::{self, File};
use std::io::{BufReader, ErrorKind};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::propose::homotopy::root_file::{Extent, RootFile};
use crate::support::files::{Outlives, replace};

/// The files of the two generic ends, and of the system's own parameters.
const NAMES: [&str; 3] = ["first", "second", "target"];

/// Saving takes at most this part of the time.
const SHARE: u32 = 50;

/// The file `state` is JSON: the identity of the search, the extent of each file of roots, and the search's own state.
pub struct Checkpoints {
    /// `None` if the search need not resume.
    folder: Option<PathBuf>,
    identity: u64,
    due: Instant,
}

impl Checkpoints {
    /// With the files of roots and the state as they were last saved.
    pub fn open<S: DeserializeOwned + Default>(
        (scratch, folder): (&Path, Option<&Path>),
        variables: usize,
        identity: u64,
    ) -> Result<(Self, [RootFile; 3], S)> {
        let (mut extents, mut state) = (<[Extent; 3]>::default(), S::default());
        if let Some(folder) = folder {
            let name = folder.display();
            fs::create_dir_all(folder).with_context(|| format!("{name}: cannot write"))?;
            match File::open(folder.join("state")) {
                Err(error) if error.kind() == ErrorKind::NotFound => {}
                file => {
                    let read = || anyhow::Ok(serde_json::from_reader(BufReader::new(file?))?);
                    let stored: u64;
                    (stored, extents, state) = read().with_context(|| {
                        format!("{name}: the state cannot be read; start again in an empty folder")
                    })?;
                    ensure!(
                        stored == identity,
                        "{name}: this belongs to a different system, seed or start points; use another folder, or delete this one"
                    );
                }
            }
        }
        let [first, second, target] = [0, 1, 2].map(|k| match folder {
            Some(folder) => RootFile::open(&folder.join(NAMES[k]), variables, extents[k]),
            None => RootFile::scratch(scratch, variables),
        });
        let checkpoints = Self {
            folder: folder.map(Path::to_owned),
            identity,
            due: Instant::now(),
        };
        Ok((checkpoints, [first?, second?, target?], state))
    }

    pub fn is_due(&self) -> bool {
        Instant::now() >= self.due
    }

    pub fn save(&mut self, files: [&mut RootFile; 3], state: &impl Serialize) -> Result<()> {
        let Some(folder) = &self.folder else {
            return Ok(());
        };
        let (start, extents) = (Instant::now(), files.each_ref().map(|file| file.extent));
        files.into_iter().try_for_each(RootFile::sync)?;
        let (path, bytes) = (
            folder.join("state"),
            serde_json::to_vec(&(self.identity, extents, state))?,
        );
        replace(&path, &bytes[..], Outlives::Machine)
            .with_context(|| format!("{}: cannot write", path.display()))?;
        self.due = Instant::now()
            + (start.elapsed() * SHARE).clamp(Duration::from_millis(500), Duration::from_secs(120));
        Ok(())
    }
}

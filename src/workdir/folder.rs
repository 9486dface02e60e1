//! The files of a work folder, layout 1.
//!
//! ```text
//! plan              the system, the options and the tree
//! candidates        the candidates, sorted by leaf
//! starts            the start points of a parameter homotopy
//! monodromy/        the roots that monodromy has found, and how far it has come
//! shard-I/N         the outcomes of unit N: a leaf, or with --solve a block of paths
//! shard-I/finished  written when shard I has done all its units
//! locks/            empty files, locked while a process works
//! ```
//!
//! A file gets its name only when it is whole. `plan` ends in its own hash, which gives the work an
//! identity. Each file of a shard starts with that identity and its unit, and ends in a hash too, so
//! that damage shows and nothing needs to be synced.

use std::fs::{self, File, TryLockError};
use std::io::{self, BufRead, BufReader, ErrorKind, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Error, Result, bail, ensure};
use xxhash_rust::xxh3::{Xxh3, xxh3_64};

use crate::run::Store;
use crate::support::files::{Outlives, replace};

const MAGIC: &str = "alphaleaf work folder ";
const LAYOUT: u32 = 1;

/// An open work folder. It is locked until this is dropped or the process ends.
pub struct Folder {
    pub path: PathBuf,
    _locks: Vec<File>,
}

/// What a process wants of a folder.
#[derive(Clone, Copy)]
pub enum Claim {
    /// All of it, creating it if need be.
    Create,
    All,
    Shard(usize),
    /// Only to read its plan.
    Look,
}

fn cannot_write(path: &Path, error: io::Error) -> Error {
    let advice = match error.kind() {
        ErrorKind::StorageFull | ErrorKind::QuotaExceeded | ErrorKind::FileTooLarge => {
            ", so run the same command again when there is room"
        }
        _ => "",
    };
    Error::new(error).context(format!(
        "{}: cannot write; finished work is kept{advice}",
        path.display()
    ))
}

impl Folder {
    pub fn open(path: &Path, claim: Claim) -> Result<Self> {
        let name = path.display();
        let is_planned = matches!(claim, Claim::Create) || path.join("plan").is_file();
        ensure!(
            is_planned,
            "{name}: there is no plan here; make one with `alphaleaf plan`"
        );
        let lock = |file: String, exclusive: bool| {
            let open = || {
                fs::create_dir_all(path.join("locks")).and_then(|()| {
                    File::options()
                        .read(true)
                        .append(true)
                        .create(true)
                        .open(path.join("locks").join(file))
                })
            };
            let file = open().with_context(|| format!("{name}: cannot write"))?;
            match if exclusive {
                file.try_lock()
            } else {
                file.try_lock_shared()
            } {
                Err(TryLockError::WouldBlock) => bail!(
                    "{name}: another process is already doing this work; wait for it or stop it"
                ),
                // Some cluster file systems have no locks. Doing work twice is only wasteful.
                Ok(()) | Err(TryLockError::Error(_)) => Ok(file),
            }
        };
        let locks = match claim {
            Claim::Create | Claim::All => vec![lock("all".into(), true)?],
            Claim::Shard(shard) => vec![
                lock("all".into(), false)?,
                lock(format!("shard-{shard}"), true)?,
            ],
            Claim::Look => Vec::new(),
        };
        Ok(Self {
            path: path.into(),
            _locks: locks,
        })
    }

    pub fn candidates(&self) -> PathBuf {
        self.path.join("candidates")
    }

    pub fn starts(&self) -> PathBuf {
        self.path.join("starts")
    }

    pub fn monodromy(&self) -> PathBuf {
        self.path.join("monodromy")
    }

    /// The plan's contents and identity, if there is a plan.
    pub fn read_plan(&self) -> Result<Option<(Vec<u8>, u64)>> {
        let path = self.path.join("plan");
        let bytes = match fs::read(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
            bytes => bytes.with_context(|| format!("{}: cannot read", path.display()))?,
        };
        let first_line = bytes
            .split(|&byte| byte == b'\n')
            .next()
            .unwrap_or_default();
        let layout = first_line
            .strip_prefix(MAGIC.as_bytes())
            .map(String::from_utf8_lossy);
        let layout = layout
            .with_context(|| format!("{}: this is not a plan of alphaleaf's", path.display()))?;
        ensure!(
            layout == LAYOUT.to_string(),
            "{}: the folder has layout version {layout:.20}, and this alphaleaf reads version {LAYOUT}",
            path.display()
        );
        let whole = bytes
            .split_last_chunk()
            .filter(|(body, hash)| xxh3_64(body).to_le_bytes() == **hash);
        let (body, hash) = whole.with_context(|| {
            format!(
                "{}: the plan is damaged; start again in an empty folder",
                path.display()
            )
        })?;
        Ok(Some((
            body.get(first_line.len() + 1..)
                .unwrap_or_default()
                .to_vec(),
            u64::from_le_bytes(*hash),
        )))
    }

    /// Returns its identity.
    pub fn write_plan(&self, contents: &[u8]) -> Result<u64> {
        let mut bytes = [format!("{MAGIC}{LAYOUT}\n").as_bytes(), contents].concat();
        let (identity, path) = (xxh3_64(&bytes), self.path.join("plan"));
        bytes.extend(identity.to_le_bytes());
        replace(&path, &bytes[..], Outlives::Machine)
            .map_err(|error| cannot_write(&path, error))?;
        Ok(identity)
    }
}

/// What is found where a unit's file belongs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum State {
    Done,
    Missing,
    Damaged,
    Foreign,
}

/// The files of all shards. Unit N belongs to shard N modulo the number of shards. The numbers after
/// the last unit stand for the `finished` files.
pub struct Units {
    folder: PathBuf,
    identity: u64,
    pub units: usize,
    pub shards: usize,
    /// The unit that is being written, into a file with no name.
    open: Option<(usize, File, Box<Xxh3>)>,
}

const HEADER: usize = 16;

impl Units {
    pub fn new(folder: &Folder, identity: u64, units: usize, shards: usize) -> Self {
        Self {
            folder: folder.path.clone(),
            identity,
            units,
            shards,
            open: None,
        }
    }

    pub fn of_shard(&self, shard: usize) -> impl Iterator<Item = usize> + use<> {
        (shard..self.units).step_by(self.shards)
    }

    pub fn finished(&self, shard: usize) -> usize {
        self.units + shard
    }

    fn path(&self, unit: usize) -> PathBuf {
        match unit.checked_sub(self.units) {
            Some(shard) => self.folder.join(format!("shard-{shard}/finished")),
            None => self
                .folder
                .join(format!("shard-{}/{unit}", unit % self.shards)),
        }
    }

    fn header(&self, unit: usize) -> Vec<u8> {
        [self.identity.to_le_bytes(), (unit as u64).to_le_bytes()].concat()
    }

    /// The file, checked and with the length of its contents.
    fn checked(&self, unit: usize) -> Result<(File, u64), State> {
        let mut file = File::open(self.path(unit)).map_err(|_| State::Missing)?;
        let (mut header, mut stored, mut hasher) = ([0; HEADER], [0; 8], Xxh3::new());
        let mut read = || {
            let length = file.metadata()?.len().saturating_sub(HEADER as u64 + 8);
            file.read_exact(&mut header)?;
            hasher.update(&header);
            let mut contents = BufReader::with_capacity(1 << 16, (&file).take(length));
            while let block @ [_, ..] = contents.fill_buf()? {
                hasher.update(block);
                let used = block.len();
                contents.consume(used);
            }
            file.read_exact(&mut stored)?;
            file.seek(SeekFrom::Start(HEADER as u64)).and(Ok(length))
        };
        let length = read().map_err(|_| State::Damaged)?;
        match (
            hasher.digest().to_le_bytes() == stored,
            header[..] == self.header(unit),
        ) {
            (false, _) => Err(State::Damaged),
            (true, false) => Err(State::Foreign),
            (true, true) => Ok((file, length)),
        }
    }

    pub fn state(&self, unit: usize) -> State {
        self.checked(unit).err().unwrap_or(State::Done)
    }
}

impl Store for Units {
    fn load(
        &mut self,
        unit: usize,
        read: &mut dyn FnMut(&mut dyn BufRead) -> Result<()>,
    ) -> Result<bool> {
        let Ok((file, length)) = self.checked(unit) else {
            return Ok(false);
        };
        read(&mut BufReader::with_capacity(1 << 16, file.take(length)))?;
        Ok(true)
    }

    fn begin(&mut self, unit: usize) -> Result<()> {
        let path = self.path(unit);
        let shard = path.parent().unwrap_or(&self.folder);
        let file = fs::create_dir_all(shard).and_then(|()| tempfile::tempfile_in(shard));
        let file = file.map_err(|error| cannot_write(&path, error))?;
        self.open = Some((unit, file, Box::default()));
        self.append(&self.header(unit))
    }

    fn append(&mut self, bytes: &[u8]) -> Result<()> {
        let (unit, file, hasher) = self.open.as_mut().context("no unit is open")?;
        hasher.update(bytes);
        let (written, unit) = (file.write_all(bytes), *unit);
        written.map_err(|error| cannot_write(&self.path(unit), error))
    }

    fn commit(&mut self) -> Result<()> {
        let hash = self.open.as_ref().map_or(0, |open| open.2.digest());
        self.append(&hash.to_le_bytes())?;
        let (unit, mut file, _) = self.open.take().context("no unit is open")?;
        let path = self.path(unit);
        file.rewind()
            .and_then(|()| replace(&path, file, Outlives::Process))
            .map_err(|error| cannot_write(&path, error))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn without_locks_two_processes_may_do_one_unit() {
        let place = tempfile::tempdir().unwrap();
        let folder = Folder::open(place.path(), Claim::Create).unwrap();
        let [mut first, mut second] = [(); 2].map(|()| Units::new(&folder, 7, 1, 1));
        first.begin(0).unwrap();
        first.append(b"the out").unwrap();
        second.begin(0).unwrap();
        first.append(b"comes").unwrap();
        first.commit().unwrap();
        assert_eq!(first.state(0), State::Done);
        second.append(b"the outcomes").unwrap();
        second.commit().unwrap();
        assert_eq!(first.state(0), State::Done);
        let files = fs::read_dir(place.path().join("shard-0")).unwrap();
        assert_eq!(files.count(), 1);
    }

    #[test]
    fn only_a_lack_of_room_is_called_that() {
        let says_room = |kind: ErrorKind| {
            let error = cannot_write(Path::new("w"), kind.into());
            error.to_string().contains("room")
        };
        assert!(says_room(ErrorKind::StorageFull) && !says_room(ErrorKind::NotFound));
    }
}

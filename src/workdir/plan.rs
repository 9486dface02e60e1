//! The plan of a work folder: everything that shards must agree on.

use std::fs::File;
use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::folder::{Folder, Units};
use crate::certificate::statement;
use crate::input::candidates::feed::{Feed, Fingerprint, Search};
use crate::propose::homotopy::Kind;
use crate::propose::homotopy::root_file::RootFile;
use crate::run::partition::{Index, Partition, Tape};
use crate::run::{Config, Run};
use crate::trusted::number::features::codec::Codec;
use crate::trusted::system::features::family::Family;
use crate::trusted::system::{Extensions, Printer, Questions, System};

/// What `plan` was told that `work` and `merge` need. Results do not depend on it.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Wishes {
    pub textbook: bool,
    pub details: Option<PathBuf>,
    pub certificate: Option<PathBuf>,
    pub save_roots: Option<PathBuf>,
    pub expect: Option<String>,
}

#[derive(Serialize, Deserialize)]
pub struct Header {
    pub config: Config,
    pub wishes: Wishes,
    pub shards: usize,
    pub units: usize,
    /// Candidates, or paths.
    pub size: u64,
    /// With `--solve`, the paths in a unit.
    pub block: Option<u64>,
    #[serde(default)]
    is_rounded_copy: bool,
    /// Where a plan has none, a rounded copy is PHCpack's.
    #[serde(default)]
    printer: Option<Printer>,
    #[serde(default)]
    abbreviations: Vec<(usize, String)>,
    /// Whether the balls are made for the certificate that the settings call for, as those of 0.1.0 are not.
    #[serde(default)]
    pub has_checkable_balls: bool,
    /// Whether only runs with the plan's statement have stored work here. Release 0.2.0 let in any with equal equations.
    #[serde(default)]
    has_one_statement: bool,
    /// Whether the system's `count` and `conjugate` lines stand before it.
    #[serde(default)]
    has_questions: bool,
    /// Whether its functions and the combinations of its equations stand between those and it.
    #[serde(default)]
    has_extensions: bool,
    /// Whether the system's family stands after it.
    #[serde(default)]
    has_family: bool,
    #[serde(default)]
    pub search: Option<Search>,
}

pub struct Plan {
    pub header: Header,
    pub system: System,
    identity: u64,
    /// The encoded partition; empty with `--solve`.
    partition: Vec<u8>,
}

impl Plan {
    pub fn read(folder: &Folder) -> Result<Option<Self>> {
        let stored = folder.read_plan()?;
        stored
            .map(|(contents, identity)| Self::decode(folder, &contents, identity))
            .transpose()
    }

    fn decode(folder: &Folder, contents: &[u8], identity: u64) -> Result<Self> {
        let decode = |mut input: &[u8]| {
            let header: Header = serde_json::from_slice(&Vec::decode(&mut input)?)?;
            let questions = header.has_questions.then(|| Questions::decode(&mut input));
            let questions = questions.transpose()?.unwrap_or_default();
            let extensions = header
                .has_extensions
                .then(|| Extensions::decode(&mut input));
            let extensions = extensions.transpose()?.unwrap_or_default();
            let mut system = System::decode(&mut input, questions, extensions)?;
            system.family = header
                .has_family
                .then(|| Codec::decode(&mut input))
                .transpose()?;
            system.provenance.rounded_by = header
                .is_rounded_copy
                .then(|| header.printer.unwrap_or(Printer::Phcpack));
            system.abbreviations.clone_from(&header.abbreviations);
            anyhow::Ok(Self {
                header,
                system,
                identity,
                partition: input.to_vec(),
            })
        };
        decode(contents)
            .with_context(|| format!("{}: the plan cannot be read", folder.path.display()))
    }

    /// Gives `system` the start system that has numbered the folder's paths, if that is its own before it was trimmed, as
    /// release 0.2.0 stored it.
    pub fn restore_start_system(folder: &Folder, system: &mut System) -> Result<()> {
        if system.family.is_some()
            && let Some(mut plan) = Self::read(folder)?
        {
            let stored = plan.system.family.clone();
            plan.system.family.as_mut().map(Family::trim_products);
            if encoded_family(&plan.system) == encoded_family(system) {
                system.family = stored;
            }
        }
        Ok(())
    }

    /// The folder's plan for these candidates. It is made now if
    /// there is none, and an error if it is for other work. `shards` is `None` if any number will do.
    pub fn make_or_check(
        folder: &Folder,
        run: &Run,
        feed: &mut dyn Feed,
        shards: Option<usize>,
        wishes: Wishes,
    ) -> Result<Self> {
        if let Some(plan) = Self::read(folder)? {
            if let Some(difference) = plan.difference(folder, run, feed, shards)? {
                bail!(
                    "{}: this work folder belongs to {difference}; use another folder, or delete this one",
                    folder.path.display()
                );
            }
            return Ok(plan);
        }
        let shards = shards.unwrap_or(1);
        let mut partition = Vec::new();
        let (units, size, block) = match feed
            .paths()
            .map(|paths| (paths.counts().tracked(), paths.batch()))
        {
            None => {
                let path = folder.candidates();
                let cannot_write = || format!("{}: cannot write", path.display());
                let file = File::create(&path).with_context(cannot_write)?;
                let mut planned = run.partition(feed, Index::Spill, Some(file.try_clone()?))?;
                file.sync_data().with_context(cannot_write)?;
                planned.counters.next_calls = feed.next_calls();
                planned.encode(&mut partition);
                (planned.leaves.len(), planned.members().count, None)
            }
            Some((paths, batch)) => {
                if let Some(starts) = &run.config.starts {
                    starts.save(&folder.starts())?;
                }
                let block = (paths / (16 * shards as u64)).clamp(1, 2 * batch as u64);
                (paths.div_ceil(block) as usize, paths, Some(block))
            }
        };
        let (mut contents, extensions) = (Vec::new(), run.system.extensions());
        serde_json::to_vec(&Header {
            config: run.config.clone(),
            wishes,
            shards,
            units,
            size,
            block,
            is_rounded_copy: run.system.provenance.rounded_by.is_some(),
            printer: run.system.provenance.rounded_by,
            abbreviations: run.system.abbreviations.clone(),
            has_checkable_balls: true,
            has_one_statement: true,
            has_questions: !run.system.questions.is_empty(),
            has_extensions: extensions.is_some(),
            has_family: run.system.family.is_some(),
            search: feed.search(),
        })?
        .encode(&mut contents);
        if !run.system.questions.is_empty() {
            run.system.questions.encode(&mut contents);
        }
        extensions.inspect(|own| own.encode(&mut contents));
        run.system.encode(&mut contents);
        contents.extend(encoded_family(run.system));
        contents.extend(partition);
        // Shards know only the stored system, and would prove theorems about it if it were another.
        let mut plan = Self::decode(folder, &contents, 0)?;
        ensure!(
            plan.is_for(run.system),
            "{}: this system cannot be kept in a work folder",
            folder.path.display()
        );
        plan.identity = folder.write_plan(&contents)?;
        Ok(plan)
    }

    /// Whether the stored balls, and the numbers of the paths, are those of this system.
    fn is_for(&self, system: &System) -> bool {
        // Release 0.1.0 wrote expressions down in its own way, but all its work is about their expansion.
        let is_by_expansion = !self.header.has_checkable_balls;
        statement(&self.system) == statement(system)
            || is_by_expansion && self.system.difference(system).is_none()
    }

    /// Whether the stored outcomes are sure to be about this plan's square system. Equal equations that are written in
    /// another way can be combined into another one.
    pub fn has_own_outcomes(&self) -> bool {
        self.header.has_one_statement || self.system.overdetermined.is_none()
    }

    fn difference(
        &self,
        folder: &Folder,
        run: &Run,
        feed: &mut dyn Feed,
        shards: Option<usize>,
    ) -> Result<Option<String>> {
        if !self.is_for(run.system) {
            return Ok(Some(
                "a different system, or to this one written in another way".into(),
            ));
        }
        if let Some(option) = first_difference(
            &serde_json::to_value(&self.header.config)?,
            &serde_json::to_value(run.config)?,
            "",
        ) {
            return Ok(Some(format!(
                "a run with different options (--{})",
                option
                    .replace("rule", "split")
                    .replace("is_brisk", "max-precision")
                    .replace('_', "-")
            )));
        }
        if encoded_family(&self.system) != encoded_family(run.system) {
            return Ok(Some(
                "a run with other start parameters or spaces, or with the system written otherwise"
                    .into(),
            ));
        }
        if shards.is_some_and(|shards| shards != self.header.shards) {
            return Ok(Some(format!(
                "a plan with different options (--shards {})",
                self.header.shards
            )));
        }
        let is_same = match (feed.paths().is_some(), self.header.block.is_some()) {
            // The family and the options decide what monodromy finds.
            (false, false) if self.header.search.is_some() => true,
            (false, false) => {
                let (mut found, mut buffer) = (Fingerprint::default(), Vec::new());
                feed.scan(&mut |record| {
                    found.add(&record, &mut buffer);
                    Ok(())
                })?;
                found == self.partition(folder)?.members()
            }
            (has_paths, had_paths) => has_paths == had_paths,
        };
        Ok((!is_same).then(|| "a different source of candidates".into()))
    }

    /// The plan's configuration, with the files that it refers to.
    pub fn config(&self, folder: &Folder) -> Result<Config> {
        let config = self.header.config.clone();
        let extent = config
            .start_points
            .filter(|_| config.homotopy == Kind::Parameter);
        let starts =
            extent.map(|extent| RootFile::open(&folder.starts(), self.system.dimension(), extent));
        Ok(Config {
            starts: starts.transpose()?.map(Into::into),
            scratch: folder.path.clone(),
            ..config
        })
    }

    /// That of given candidates.
    pub fn partition(&self, folder: &Folder) -> Result<Partition> {
        let path = folder.candidates();
        let file = File::open(&path).with_context(|| format!("{}: cannot read", path.display()))?;
        let partition = Partition::decode(&mut &self.partition[..], Tape::of(file, &folder.path))?;
        ensure!(
            partition.leaves.len() == self.header.units,
            "{}: the plan is inconsistent",
            folder.path.display()
        );
        Ok(partition)
    }

    pub fn units(&self, folder: &Folder) -> Units {
        // Release 0.2.0 would add units for another statement to this plan, and mark them with its hash as it stands.
        let identity = self.identity ^ u64::from(self.header.has_one_statement);
        Units::new(folder, identity, self.header.units, self.header.shards)
    }
}

fn encoded_family(system: &System) -> Vec<u8> {
    let mut bytes = Vec::new();
    system
        .family
        .iter()
        .for_each(|family| family.encode(&mut bytes));
    bytes
}

/// The name of the first option that differs. Options are at most two objects deep.
fn first_difference(a: &Value, b: &Value, name: &str) -> Option<String> {
    match a.as_object() {
        Some(fields) if ["", "settings", "partition"].contains(&name) => fields
            .iter()
            .find_map(|(key, value)| first_difference(value, &b[key], key)),
        _ => (a != b).then(|| name.into()),
    }
}

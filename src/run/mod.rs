//! The proof run: the paper's Algorithms 2 and 3.

mod border;
pub mod budget;
mod completeness;
mod exact_step;
mod leaf;
pub mod partition;
mod paths;
pub mod prover;
mod solver;
mod store;
mod summary;

use std::fs::File;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use anyhow::Result;

use crate::input::candidates::feed::{Feed, Record};
use crate::propose::homotopy;
use crate::propose::homotopy::root_file::{Extent, RootFile};
use crate::propose::polyhedra::Subdivision;
use crate::support::progress::Progress;
use crate::support::threads::PerThread;
use crate::trusted::constants::Kernel;
use crate::trusted::number::Point;
use crate::trusted::proof::Ball;
use crate::trusted::system::System;
use border::Settlement;
use budget::Footprint;
pub use completeness::{Citation, MixedVolumes};
pub use exact_step::{ExactStep, ZeroSet};
use leaf::LeafResult;
pub use leaf::Leaves;
use partition::{Builder, Counters, Index, Partition, Tree};
use prover::{Outcome, Prover, Settings};
pub use store::{ScratchStore, Store};
use summary::Tally;
pub use summary::{NamedShares, Summary, whole};

/// Everything that a run can be told, validated. What serializes is what the results depend on.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
#[serde(default)]
pub struct Config {
    pub settings: Settings,
    pub partition: partition::Options,
    pub leaf_size: Option<u64>,
    /// In bytes.
    pub memory: Option<u64>,
    /// It matters only if no candidates are given.
    pub homotopy: homotopy::Kind,
    pub sample: Option<u64>,
    pub target_count: Option<u64>,
    /// What identifies `starts`.
    pub start_points: Option<Extent>,
    pub cite: Option<Citation>,
    #[serde(skip)]
    pub starts: Option<Arc<RootFile>>,
    /// Where monodromy keeps its search, if that is to resume.
    #[serde(skip)]
    pub search_folder: Option<PathBuf>,
    #[serde(skip)]
    pub index: Option<Index>,
    #[serde(skip)]
    pub kernel: Kernel,
    #[serde(skip)]
    pub threads: Option<usize>,
    /// The folder for scratch files.
    #[serde(skip)]
    pub scratch: PathBuf,
}

impl Default for Config {
    fn default() -> Self {
        Self {
            settings: Settings::default(),
            partition: partition::Options::default(),
            leaf_size: None,
            memory: None,
            homotopy: homotopy::Kind::default(),
            sample: None,
            target_count: None,
            start_points: None,
            cite: None,
            starts: None,
            search_folder: None,
            index: None,
            kernel: Kernel::default(),
            threads: None,
            scratch: std::env::temp_dir(),
        }
    }
}

/// The last word on one candidate.
pub struct Finding<'a> {
    /// Its place in the source, from 0.
    pub position: u64,
    pub outcome: &'a Outcome,
    /// The position of the first candidate with the same root, if that is another.
    pub duplicate_of: Option<u64>,
    /// Whether it is the first for its root and its ball is not inside its leaf.
    pub on_border: bool,
}

impl Finding<'_> {
    /// The ball, if this candidate is the first for its root of the square system.
    pub fn distinct(&self) -> Option<&Ball> {
        self.outcome
            .ball
            .as_ref()
            .ok()
            .filter(|_| self.duplicate_of.is_none())
    }
}

/// A consumer of the findings. It hears of them leaf by leaf, after all counts are final.
pub trait Sink: Send {
    /// Says, before anything else, that the balls were stored by a release with other tests.
    fn expect_older_balls(&mut self) {}
    /// `border` has the distinct roots whose balls are not inside their leaves.
    fn begin(
        &mut self,
        _summary: &Summary,
        _border: &[(u64, Ball)],
        _provers: &Provers,
    ) -> Result<()> {
        Ok(())
    }
    fn leaf(&mut self, _tree: &Tree, _node: partition::NodeId) -> Result<()> {
        Ok(())
    }
    fn findings(&mut self, findings: &[Finding], provers: &Provers) -> Result<()>;
    fn finish(&mut self, summary: &Summary) -> Result<()>;
}

pub type Provers<'a> = PerThread<Prover<'a>>;

/// One run on one system. It is made and used inside [`Run::with`].
pub struct Run<'a> {
    pub system: &'a System,
    pub config: &'a Config,
    pub progress: &'a Progress,
    pub provers: Provers<'a>,
    subdivision: OnceLock<Arc<Subdivision>>,
}

fn total(results: &[LeafResult], settlement: &Settlement) -> Tally {
    let mut tally = Tally::default();
    results.iter().for_each(|result| tally.add(&result.tally));
    tally.demote(&settlement.demoted);
    tally.regular_copies += settlement.suspects.len() as u64 / 2;
    tally
}

impl<'a> Run<'a> {
    /// Calls `task` on a pool with as many threads as the configuration asks for and can afford.
    pub fn with<R: Send>(
        system: &'a System,
        config: &'a Config,
        progress: &'a Progress,
        task: impl FnOnce(&Self) -> Result<R> + Send,
    ) -> Result<R> {
        config.settings.check(system)?;
        let wanted = config
            .threads
            .unwrap_or_else(crate::support::threads::cores);
        let threads = config.memory.map_or(wanted, |memory| {
            wanted.min(Footprint::of(system).threads(memory))
        });
        let result = crate::support::threads::in_pool(Some(threads), || {
            let mut prover = Prover::new(system, &config.settings, config.kernel);
            // A budget has no room set aside for this.
            if config.memory.is_none() {
                prover.pair_conjugates();
            }
            task(&Self {
                system,
                config,
                progress,
                provers: PerThread::new(prover),
                subdivision: OnceLock::new(),
            })
        });
        progress.clear();
        result
    }

    /// Algorithm 3: build the tree, and certify its leaves.
    pub fn certify(&self, feed: &mut dyn Feed, sinks: &mut [&mut dyn Sink]) -> Result<Summary> {
        // What can fail is best found out before the long part.
        self.subdivision()?;
        let suited = if feed.has_cheap_seek() {
            Index::Bitmask
        } else {
            Index::Spill
        };
        let partition = self.partition(feed, self.config.index.unwrap_or(suited), None)?;
        // The exact step visits the leaves again.
        let is_revisited = !sinks.is_empty()
            || self.system.overdetermined.is_some()
            || self.config.settings.exact_zeros;
        let mut store = is_revisited.then(|| ScratchStore::new(&self.config.scratch));
        self.certify_leaves(
            Leaves::new(
                self,
                partition,
                feed,
                store.as_mut().map(|store| store as _),
            ),
            sinks,
        )
    }

    /// Algorithm 1. With `keep_in`, the candidates are sorted into that file.
    pub fn partition(
        &self,
        feed: &mut dyn Feed,
        index: Index,
        keep_in: Option<File>,
    ) -> Result<Partition> {
        let Config {
            leaf_size, memory, ..
        } = *self.config;
        let probe = |point: &Point| self.provers.with(|prover| prover.outcome(point).ball.ok());
        let footprint = Footprint::of(self.system);
        let choose = |count: u64, sample: &[Record]| match memory {
            Some(memory) => footprint
                .measured(sample, &self.provers)
                .leaf_size(memory, count, index, leaf_size),
            None => Ok(leaf_size.unwrap_or(footprint.default_leaf_size(count))),
        };
        let builder = Builder {
            options: &self.config.partition,
            index,
            sample_size: footprint.sample_size(memory),
            leaf_size: &choose,
            probe: &probe,
            scratch: &self.config.scratch,
            keep_in,
            progress: self.progress,
        };
        builder.build(feed)
    }

    /// Algorithm 2: certify one leaf at a time, and then settle the balls that are not inside their
    /// leaves. Sinks need `leaves` to have a store.
    pub fn certify_leaves(
        &self,
        mut leaves: Leaves,
        sinks: &mut [&mut dyn Sink],
    ) -> Result<Summary> {
        self.progress
            .stage("certifying", Some(leaves.partition.members().count));
        let mut results = Vec::with_capacity(leaves.partition.leaves.len());
        for place in 0..leaves.partition.leaves.len() {
            results.push(leaves.certify(place)?);
        }
        let mut settlement = Settlement::new(&mut leaves, &results)?;
        paths::heal(&mut leaves, &mut results, &mut settlement)?;
        let exact_step = exact_step::take(&mut leaves, &total(&results, &settlement).census)?;
        if !exact_step.sets.is_empty() {
            for (place, result) in results.iter_mut().enumerate() {
                if result.tally.census.has_doubts() {
                    *result = leaves.certify(place)?;
                }
            }
            settlement = Settlement::new(&mut leaves, &results)?;
        }
        let summary = self.summary(&mut leaves, &results, &settlement, exact_step)?;
        if !sinks.is_empty() {
            self.report(&mut leaves, &settlement, &summary, sinks)?;
        }
        Ok(summary)
    }

    fn summary(
        &self,
        leaves: &mut Leaves,
        results: &[LeafResult],
        settlement: &Settlement,
        exact_step: ExactStep,
    ) -> Result<Summary> {
        let paths = leaves.feed.paths().map(|paths| *paths.counts());
        let Partition { tree, counters, .. } = &leaves.partition;
        let depths = leaves
            .partition
            .leaves
            .iter()
            .map(|leaf| tree.ancestors(leaf.node).count() as u64);
        let counters = Counters {
            leaves: results.len() as u64,
            largest_leaf: results.iter().map(|result| result.held).max().unwrap_or(0),
            depth: depths.max().unwrap_or(0),
            next_calls: counters.next_calls
                + leaves.feed.next_calls()
                + paths.map_or(0, |paths| paths.tracked_again),
            comparisons: counters.comparisons
                + results.iter().map(|result| result.comparisons).sum::<u64>(),
            ..*counters
        };
        let search = leaves.feed.search();
        Summary::new(
            self,
            &total(results, settlement),
            exact_step,
            counters,
            (paths.or(search.map(|search| search.path_counts())), search),
        )
    }

    fn report(
        &self,
        leaves: &mut Leaves,
        settlement: &Settlement,
        summary: &Summary,
        sinks: &mut [&mut dyn Sink],
    ) -> Result<()> {
        self.progress.stage("writing", Some(summary.candidates));
        sinks
            .iter_mut()
            .try_for_each(|sink| sink.begin(summary, &settlement.border, &self.provers))?;

        for place in 0..leaves.partition.leaves.len() {
            let node = leaves.partition.leaves[place].node;
            sinks
                .iter_mut()
                .try_for_each(|sink| sink.leaf(&leaves.partition.tree, node))?;
            leaves.fold(place, &mut |findings| {
                for finding in findings.iter_mut() {
                    let first =
                        settlement.first_copy(finding.duplicate_of.unwrap_or(finding.position));
                    finding.duplicate_of = (first != finding.position).then_some(first);
                    finding.on_border = settlement
                        .border
                        .binary_search_by_key(&finding.position, |root| root.0)
                        .is_ok();
                }
                sinks
                    .iter_mut()
                    .try_for_each(|sink| sink.findings(findings, &self.provers))
            })?;
        }
        sinks.iter_mut().try_for_each(|sink| sink.finish(summary))
    }
}

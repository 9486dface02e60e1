//! The thread pool, and state that each of its threads keeps.

use std::num::NonZero;
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use anyhow::{Context, Result, bail};
use rayon::prelude::*;

/// Runs `task` in a pool of this many threads, by default one for each core.
pub fn in_pool<R: Send>(
    threads: Option<usize>,
    task: impl FnOnce() -> Result<R> + Send,
) -> Result<R> {
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(threads.unwrap_or_else(cores))
        .build();
    pool.context("cannot start the threads; lower --threads")?
        .install(task)
}

pub fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, NonZero::get)
}

/// Passes each item that `produce` hands over through `work` and then to `consume`, in order. While
/// the pool works on one item, this thread consumes the last and produces the next.
pub fn pipeline<I: Send, R: Send>(
    produce: impl FnOnce(&mut (dyn FnMut(I) -> Result<()> + Send)) -> Result<()>,
    work: impl Fn(I) -> R + Sync,
    mut consume: impl FnMut(R) -> Result<()> + Send,
) -> Result<()> {
    rayon::in_place_scope(|scope| {
        let (work, mut pending) = (&work, None);
        produce(&mut |item| {
            let finished = pending.take().map(help_until_received).transpose()?;
            let (sender, receiver) = channel();
            scope.spawn(move |_| drop(sender.send(work(item))));
            pending = Some(receiver);
            finished.map_or(Ok(()), &mut consume)
        })?;
        pending.map_or(Ok(()), |receiver| consume(help_until_received(receiver)?))
    })
}

fn help_until_received<R>(receiver: Receiver<R>) -> Result<R> {
    let mut patience = Duration::ZERO;
    loop {
        match receiver.recv_timeout(patience) {
            Ok(result) => return Ok(result),
            Err(RecvTimeoutError::Disconnected) => bail!("a thread stopped without a result"),
            Err(RecvTimeoutError::Timeout) => {
                let is_idle = rayon::yield_now() != Some(rayon::Yield::Executed);
                patience = Duration::from_micros(if is_idle { 100 } else { 0 });
            }
        }
    }
}

/// A clone of one value for each thread of the current pool, made when the thread first needs it.
pub struct PerThread<T> {
    original: T,
    clones: Vec<Mutex<Option<Box<T>>>>,
}

impl<T: Clone + Send + Sync> PerThread<T> {
    pub fn new(original: T) -> Self {
        Self {
            original,
            clones: (0..rayon::current_num_threads())
                .map(|_| Mutex::new(None))
                .collect(),
        }
    }

    /// `task` must not start parallel work.
    pub fn with<R>(&self, task: impl FnOnce(&mut T) -> R) -> R {
        let slot = &self.clones[rayon::current_thread_index().unwrap_or(0) % self.clones.len()];
        let mut clone = slot.lock().unwrap_or_else(PoisonError::into_inner);
        task(clone.get_or_insert_with(|| Box::new(self.original.clone())))
    }

    /// The results for all items, in order, computed on all threads.
    pub fn map<I: Sync, R: Send>(
        &self,
        items: &[I],
        task: impl Fn(&mut T, &I) -> R + Sync,
    ) -> Vec<R> {
        items
            .par_iter()
            .with_max_len(8)
            .map(|item| self.with(|state| task(state, item)))
            .collect()
    }
}

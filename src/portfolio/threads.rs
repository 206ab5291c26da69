//! Runs work on several threads. The first to finish stops the rest.

use std::ops::Range;
use std::panic::resume_unwind;
use std::thread;

use crate::workers::exchange::{Exchange, Progress};

/// Expressions are walked by recursion.
pub const STACK_BYTES: usize = 256 << 20;

/// The numbers of this process's threads among those of all processes. A thread's number decides
/// how it searches.
#[derive(Clone, Debug)]
pub struct ThreadIds {
    pub own: Range<usize>,
    pub total: usize,
}

impl ThreadIds {
    /// Those of process `rank` of `processes`, if each has `threads`.
    pub fn new(rank: usize, processes: usize, threads: usize) -> Self {
        let threads = threads.max(1);
        Self { own: rank * threads..(rank + 1) * threads, total: processes * threads }
    }

    /// The first `count` of this process's.
    pub fn first(&self, count: usize) -> Range<usize> {
        self.own.start..self.own.end.min(self.own.start + count)
    }
}

/// Does the first task on this thread, and each other on its own.
pub fn run_in_parallel<T: Send>(
    tasks: impl IntoIterator<Item = T>,
    exchange: &Exchange,
    work: impl Fn(T) -> Progress + Sync,
) -> Progress {
    let run = |task| {
        let progress = work(task);
        if progress == Progress::Exhausted {
            exchange.finish();
        }
        progress
    };
    let mut tasks = tasks.into_iter();
    let first = tasks.next();
    let outcomes: Vec<_> = thread::scope(|scope| {
        let spawn = |task| {
            let thread = thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, || run(task));
            thread.inspect_err(|error| log::warn!("a thread did not start: {error}")).ok()
        };
        let threads: Vec<_> = tasks.filter_map(spawn).collect();
        let own = first.map(run);
        // The others can do without a thread that panics, unless it has aborted the search.
        let survive = |panic| if exchange.is_aborted() { resume_unwind(panic) } else { Progress::GaveUp };
        threads.into_iter().map(|thread| thread.join().unwrap_or_else(survive)).chain(own).collect()
    });
    [Progress::Exhausted, Progress::Paused]
        .into_iter()
        .find(|progress| outcomes.contains(progress))
        .unwrap_or(Progress::GaveUp)
}

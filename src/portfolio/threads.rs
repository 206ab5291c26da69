//! Runs work on several threads. The first to finish stops the rest.

use std::ops::Range;
use std::panic::resume_unwind;
use std::thread;

use parking_lot::Mutex;

use crate::workers::exchange::{Counters, Exchange, Progress, add_up};

/// Expressions are walked by recursion.
pub const STACK_BYTES: usize = 256 << 20;

/// Takes the work done so far.
pub type Report<'a> = &'a (dyn Fn(Counters) + Sync);

/// The threads of this process among all that work on a problem. A thread_id decides how its thread searches.
#[derive(Clone, Debug)]
pub struct ThreadIds {
    pub own: Range<usize>,
    pub total: usize,
}

impl ThreadIds {
    /// The thread_ids of process `rank` of `processes`, if each has `threads`.
    pub fn new(rank: usize, processes: usize, threads: usize) -> Self {
        let threads = threads.max(1);
        Self { own: rank * threads..(rank + 1) * threads, total: processes * threads }
    }
}

/// Does the first task on this thread, and each other on its own.
pub fn run_in_parallel<T: Send>(
    tasks: impl IntoIterator<Item = T>,
    exchange: &Exchange,
    report: Report,
    work: impl Fn(T, &dyn Fn(Counters)) -> Progress + Sync,
) -> Progress {
    let tasks: Vec<_> = tasks.into_iter().collect();
    let latest = Mutex::new(vec![Counters::new(); tasks.len()]);
    let play = |(number, task): (usize, T)| {
        let progress = work(task, &|counters| {
            let mut latest = latest.lock();
            latest[number] = counters;
            report(add_up(latest.concat()));
        });
        if progress == Progress::Exhausted {
            exchange.finish();
        }
        progress
    };
    let mut tasks = tasks.into_iter().enumerate();
    let first = tasks.next();
    let outcomes: Vec<_> = thread::scope(|scope| {
        let spawn = |task| {
            let thread = thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, || play(task));
            thread.inspect_err(|error| log::warn!("a thread did not start: {error}")).ok()
        };
        let threads: Vec<_> = tasks.filter_map(spawn).collect();
        let own = first.map(play);
        // The others can do without a thread that panics, unless that spoils their work.
        let survive = |panic| if exchange.is_aborted() { resume_unwind(panic) } else { Progress::GaveUp };
        threads.into_iter().map(|thread| thread.join().unwrap_or_else(survive)).chain(own).collect()
    });
    [Progress::Exhausted, Progress::Paused]
        .into_iter()
        .find(|progress| outcomes.contains(progress))
        .unwrap_or(Progress::GaveUp)
}

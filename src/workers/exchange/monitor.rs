//! What each worker has spent and found. Any thread may read it while the search runs.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use parking_lot::Mutex;

use super::{Counters, add_up};

/// The work of one worker on one thread, and what came of it.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct WorkerStats {
    /// Such as `mac` or `lns`, or the name of the algorithm that was asked for.
    pub name: String,
    /// The number of its thread, from 0, among those of all processes.
    pub thread: usize,
    /// The wall time of its construction and its turns.
    pub time: Duration,
    /// Its work, in the unit of [`Options::work_limit`](crate::Options::work_limit).
    pub ticks: u64,
    /// The solutions that it found and that were new, or better than all before.
    pub solutions: u64,
    /// How often it improved the bound. A proof of optimality counts as one.
    pub bounds: u64,
    /// The most bytes that it held between two turns, if [`Monitor::measure_memory`] was called.
    pub memory: Option<u64>,
    /// Its part of [`Outcome::counters`](crate::Outcome::counters).
    pub counters: Vec<(&'static str, u64)>,
}

impl WorkerStats {
    /// Adds what the same worker did in a later stage.
    fn extend(&mut self, later: Self) {
        self.time += later.time;
        self.ticks += later.ticks;
        self.solutions += later.solutions;
        self.bounds += later.bounds;
        self.memory = self.memory.max(later.memory);
        self.counters = add_up(self.counters.drain(..).chain(later.counters));
    }
}

/// Shows the workers of one search, from any thread: see [`Solver::monitor`](crate::Solver::monitor).
#[derive(Clone, Debug, Default)]
pub struct Monitor(Arc<Totals>);

#[derive(Debug, Default)]
struct Totals {
    work_limit: Option<u64>,
    /// The ticks of this process, over all stages.
    ticks: AtomicU64,
    meters: Mutex<Vec<Arc<Meter>>>,
    /// The workers of other processes, by rank.
    remote: Mutex<BTreeMap<usize, Arc<[WorkerStats]>>>,
    allocated: OnceLock<fn() -> isize>,
}

impl Monitor {
    pub(crate) fn with_work_limit(work_limit: Option<u64>) -> Self {
        Self(Arc::new(Totals { work_limit, ..Totals::default() }))
    }

    /// Has the workers' memory measured. `allocated` gives the bytes that the calling thread has
    /// allocated, less those that it has freed; only a program's own allocator can tell.
    pub fn measure_memory(&self, allocated: fn() -> isize) {
        self.0.allocated.get_or_init(|| allocated);
    }

    /// The workers that have started, by thread. Ticks, memory and counters are those at the end
    /// of each one's latest turn; the other figures are current.
    pub fn workers(&self) -> Vec<WorkerStats> {
        let (meters, remote) = (self.meters(), self.remote());
        let mut by_stage: Vec<_> = meters.iter().map(|meter| meter.stats()).collect();
        by_stage.extend(remote.iter().flat_map(|workers| workers.iter().cloned()));
        by_stage.sort_by_key(|stats| stats.thread);
        let mut workers: Vec<WorkerStats> = Vec::new();
        for stats in by_stage {
            let mut on_thread = workers.iter_mut().rev().take_while(|known| known.thread == stats.thread);
            match on_thread.find(|known| known.name == stats.name) {
                Some(known) => known.extend(stats),
                None => workers.push(stats),
            }
        }
        workers
    }

    /// The counters of all workers, added up.
    pub(crate) fn counters(&self) -> Counters {
        let (meters, remote) = (self.meters(), self.remote());
        let local = meters.iter().flat_map(|meter| meter.usage().counters.to_vec());
        let remote = remote.iter().flat_map(|workers| workers.iter());
        add_up(local.chain(remote.flat_map(|stats| stats.counters.iter().copied())))
    }

    pub(crate) fn set_remote(&self, rank: usize, workers: Vec<WorkerStats>) {
        let workers = workers.into();
        self.0.remote.lock().insert(rank, workers);
    }

    /// The ticks of this process so far.
    pub(crate) fn ticks(&self) -> u64 {
        self.0.ticks.load(Relaxed)
    }

    /// The ticks that the work limit still allows.
    pub(crate) fn ticks_left(&self) -> u64 {
        self.0.work_limit.map_or(u64::MAX, |limit| limit.saturating_sub(self.0.ticks.load(Relaxed)))
    }

    pub(crate) fn spend(&self, ticks: u64) {
        self.0.ticks.fetch_add(ticks, Relaxed);
    }

    pub(super) fn add(&self, meter: Arc<Meter>) {
        self.0.meters.lock().push(meter);
    }

    pub(super) fn allocated(&self) -> Option<isize> {
        self.0.allocated.get().map(|allocated| allocated())
    }

    fn meters(&self) -> Vec<Arc<Meter>> {
        self.0.meters.lock().clone()
    }

    fn remote(&self) -> Vec<Arc<[WorkerStats]>> {
        self.0.remote.lock().values().cloned().collect()
    }
}

/// How far one worker has moved the incumbent and the lower bound.
#[derive(Clone, Copy, Debug, Default)]
pub struct Gains {
    pub has_first_solution: bool,
    pub cost: u64,
    pub bound: u64,
}

/// The running figures of one worker in one stage. Only that worker's thread writes them.
#[derive(Debug, Default)]
pub(super) struct Meter {
    pub name: String,
    pub thread: usize,
    pub solutions: AtomicU64,
    pub bounds: AtomicU64,
    pub gains: Mutex<Gains>,
    usage: Mutex<Usage>,
}

#[derive(Clone, Debug, Default)]
struct Usage {
    /// The time of the turns that have ended, and the start of one that has not.
    time: Duration,
    running_since: Option<Instant>,
    ticks: u64,
    bytes: isize,
    peak_bytes: Option<u64>,
    counters: Arc<[(&'static str, u64)]>,
}

impl Meter {
    pub fn new(name: &str, thread: usize) -> Self {
        Self { name: name.into(), thread, ..Self::default() }
    }

    pub fn start(&self) {
        self.usage.lock().running_since = Some(Instant::now());
    }

    /// Ends a turn in which the worker's memory grew by `growth` bytes, if that is known.
    pub fn stop(&self, growth: Option<isize>) {
        let mut usage = self.usage.lock();
        let elapsed = usage.running_since.take().map_or(Duration::ZERO, |since| since.elapsed());
        usage.time += elapsed;
        if let Some(growth) = growth {
            usage.bytes += growth;
            usage.peak_bytes = usage.peak_bytes.max(Some(usage.bytes.max(0) as u64));
        }
    }

    /// Takes the worker's totals, and returns the ticks that are new.
    pub fn update(&self, ticks: u64, counters: Counters) -> u64 {
        let counters = counters.into();
        let mut usage = self.usage.lock();
        let new = ticks.saturating_sub(usage.ticks);
        (usage.ticks, usage.counters) = (ticks, counters);
        new
    }

    pub fn stats(&self) -> WorkerStats {
        let usage = self.usage();
        WorkerStats {
            name: self.name.clone(),
            thread: self.thread,
            time: usage.time + usage.running_since.map_or(Duration::ZERO, |since| since.elapsed()),
            ticks: usage.ticks,
            solutions: self.solutions.load(Relaxed),
            bounds: self.bounds.load(Relaxed),
            memory: usage.peak_bytes,
            counters: usage.counters.to_vec(),
        }
    }

    fn usage(&self) -> Usage {
        self.usage.lock().clone()
    }
}

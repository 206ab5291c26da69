//! What is printed at the end of a search, in any format.

use nogood::format::Instance;
use nogood::{Solution, WorkerStats};

use crate::cli::args::Listing;
use crate::cli::watch::Interruption;

pub type Counters = Vec<(&'static str, u64)>;

/// What the search has reported so far.
#[derive(Default)]
pub struct Findings {
    pub best: Option<Solution>,
    pub found: u64,
    /// How many of those this process has been shown.
    pub shown: u64,
    pub bound: Option<i64>,
    /// The bound, if no `c` line has given it yet.
    pub fresh_bound: Option<i64>,
    pub counters: Counters,
}

pub struct Answer<'a> {
    pub status: String,
    pub optimal: bool,
    pub listing: Listing,
    /// The solution, unless solutions are being counted or listed.
    pub solution: Option<(&'a Instance, &'a Solution)>,
    pub findings: &'a Findings,
    /// The number of solutions, in decimal.
    pub count: &'a str,
    /// The failed assumptions of each refuted query.
    pub failed: &'a [Vec<i32>],
    pub complete: bool,
    pub interruption: Option<Interruption>,
    pub error: Option<&'a str>,
    /// With `--stats`: the totals, and the workers.
    pub stats: Option<(Counters, &'a [WorkerStats])>,
}

pub fn counter(counters: &[(&str, u64)], name: &str) -> Option<u64> {
    counters.iter().find(|counter| counter.0 == name).map(|counter| counter.1)
}

/// What `--stats` says of a worker.
pub fn figures(worker: &WorkerStats) -> Counters {
    let mut figures = vec![
        ("time_ms", worker.time.as_millis() as u64),
        ("ticks", worker.ticks),
        ("solutions", worker.solutions),
        ("bounds", worker.bounds),
    ];
    figures.extend(worker.memory.map(|bytes| ("memory_mib", bytes.div_ceil(1 << 20))));
    for name in ["conflicts", "decisions", "propagations"] {
        figures.extend(counter(&worker.counters, name).map(|count| (name, count)));
    }
    figures
}

//! What the portfolio asks of a search.

use super::Exchange;

/// Counters of work, by name.
pub type Counters = Vec<(&'static str, u64)>;

/// Adds up the counters of one name.
pub fn add_up(counters: impl IntoIterator<Item = (&'static str, u64)>) -> Counters {
    let mut totals = Counters::new();
    for (name, count) in counters {
        match totals.iter_mut().find(|total| total.0 == name) {
            Some(total) => total.1 += count,
            None => totals.push((name, count)),
        }
    }
    totals
}

/// How a slice of a worker's work ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Progress {
    /// The ticks ran out or the exchange asked to stop. The next slice goes on from here.
    Paused,
    /// No solution remains: none at all, none better than the incumbent, or none not yet reported.
    Exhausted,
    /// The worker can do no more, and has proved nothing by that.
    GaveUp,
}

/// How good an assignment a worker has reached by itself. Less is better.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum OwnBest {
    /// The cost of its best solution.
    Cost(i64),
    /// It has no solution, and breaks this many constraints.
    Violations(u64),
}

/// A search that runs in slices.
pub trait Worker {
    /// Works for about `ticks`, reporting to `exchange`. A tick is a fixed amount of work, some tens
    /// of nanoseconds at most, so that runs repeat exactly. Returns soon after `exchange.should_stop()`.
    fn run(&mut self, ticks: u64, exchange: &Exchange) -> Progress;

    /// The ticks that it has spent so far, those of its construction included.
    fn ticks(&self) -> u64;

    /// The work so far, for reports. Counters of one name are added up over workers.
    fn counters(&self) -> Counters;

    /// Where it stands, if it keeps an assignment of its own. Progress there earns it time before
    /// it has passed the incumbent.
    fn own_best(&self) -> Option<OwnBest> {
        None
    }

    /// The factor by which it deserves more time than its kind usually does.
    fn promise(&self) -> f64 {
        1.0
    }
}

//! A search through the Boolean CHR handler as a worker on a CNF formula.

use crate::chr::{Outcome, Search, Strategy};
use crate::model::Cnf;
use crate::workers::exchange::{Counters, Exchange, Progress, Worker};

/// The work between two checks for a request to stop. A unit of the search's work is about a tick.
const POLL_INTERVAL: u64 = 50_000;

pub(crate) struct Labelling(Search);

impl Labelling {
    pub(crate) fn new(cnf: &Cnf, strategy: Strategy) -> Self {
        Self(Search::new(cnf.variable_count(), cnf.clauses(), strategy))
    }
}

impl Worker for Labelling {
    fn run(&mut self, ticks: u64, exchange: &Exchange) -> Progress {
        let limit = self.0.statistics().work.saturating_add(ticks);
        while self.0.statistics().work < limit && !exchange.should_stop() {
            match self.0.run(POLL_INTERVAL.min(limit - self.0.statistics().work)) {
                Outcome::Solution(values) => exchange.submit(values.into_iter().map(i64::from).collect()),
                Outcome::Exhausted => return Progress::Exhausted,
                Outcome::Paused => {}
            }
        }
        Progress::Paused
    }

    fn ticks(&self) -> u64 {
        self.0.statistics().work
    }

    fn counters(&self) -> Counters {
        let statistics = self.0.statistics();
        vec![
            ("nodes", statistics.nodes),
            ("backtracks", statistics.failures),
            ("steps", statistics.steps),
            ("conflicts", statistics.failures),
            ("decisions", statistics.nodes),
        ]
    }
}

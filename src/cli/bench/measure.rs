//! What solvers are compared by.

use clap::ValueEnum;

use super::run::Run;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Measure {
    /// Wall time
    Time,
    /// Branches tried
    Nodes,
    /// Branches that failed at once
    Backtracks,
    /// Constraint checks
    Checks,
    /// Work, in the unit of --work-limit
    Ticks,
}

impl Measure {
    pub fn unit(self) -> &'static str {
        match self {
            Measure::Time => "seconds",
            Measure::Nodes => "nodes",
            Measure::Backtracks => "backtracks",
            Measure::Checks => "checks",
            Measure::Ticks => "ticks",
        }
    }

    /// What a run took to solve its instance; `None` if it did not, or did not say.
    pub fn of(self, run: &Run) -> Option<f64> {
        let count = match self {
            _ if !run.is_solved() => None,
            Measure::Time => return Some(run.seconds),
            Measure::Nodes => run.nodes,
            Measure::Backtracks => run.backtracks,
            Measure::Checks => run.checks,
            Measure::Ticks => run.ticks,
        };
        count.map(|count| count as f64)
    }
}

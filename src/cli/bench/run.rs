//! One row of an experiment's tables.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

/// Raised when a column changes its meaning or goes; new columns may come without it.
pub const VERSION: u32 = 1;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "UPPERCASE")]
pub enum Status {
    Sat,
    Unsat,
    Optimum,
    #[default]
    Unknown,
    Unsupported,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Sense {
    Min,
    Max,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Run {
    pub version: u32,
    pub instance: String,
    pub solver: String,
    pub seed: u64,
    pub status: Status,
    /// Whether the solver settled the question within the limits.
    pub closed: bool,
    pub seconds: f64,
    /// The first objective's value in the solution, as the check found it.
    pub cost: Option<i64>,
    pub sense: Option<Sense>,
    pub count: Option<u64>,
    pub nodes: Option<u64>,
    pub backtracks: Option<u64>,
    pub checks: Option<u64>,
    pub revisions: Option<u64>,
    /// Whether a solution was checked and found right.
    pub verified: bool,
    pub stopped: String,
    /// What is wrong with the run, by itself or beside another.
    pub fault: String,
    pub time_limit: f64,
    pub command: String,
    pub key: String,
    #[serde(default)]
    pub ticks: Option<u64>,
    /// The costs that the solver announced, as `SECONDS:COST` with spaces between.
    #[serde(default)]
    pub progress: String,
}

impl Run {
    pub fn is_faulty(&self) -> bool {
        !self.fault.is_empty()
    }

    pub fn is_solved(&self) -> bool {
        self.closed && !self.is_faulty()
    }

    /// The time, or twice the limit if the run did not solve its instance.
    pub fn par2(&self) -> f64 {
        if self.is_solved() { self.seconds } else { 2.0 * self.time_limit }
    }

    /// The cost, so that less is better.
    pub fn loss(&self) -> Option<i128> {
        self.cost.map(|cost| i128::from(cost) * if self.sense == Some(Sense::Max) { -1 } else { 1 })
    }

    /// The times and costs of `progress`.
    pub fn improvements(&self) -> impl Iterator<Item = (f64, i64)> {
        self.progress.split(' ').filter_map(|entry| {
            let (seconds, cost) = entry.split_once(':')?;
            seconds.parse().ok().zip(cost.parse().ok())
        })
    }

    pub fn answer(&self) -> String {
        format!("{:?}", self.status).to_uppercase()
    }

    pub fn summary(&self) -> String {
        let mut line = format!("{}, {}, seed {}: {}", self.instance, self.solver, self.seed, self.answer());
        line.extend(self.cost.map(|cost| format!(" {cost}")));
        line.extend(self.count.map(|count| format!(", {count} solutions")));
        line += &format!(", {:.2} s", self.seconds);
        line.extend(self.is_faulty().then(|| format!("; FAULT: {}", self.fault)));
        line
    }
}

/// For each instance, a run with the best verified solution.
pub fn witnesses(runs: &[Run]) -> HashMap<&str, &Run> {
    let mut best = HashMap::new();
    for run in runs.iter().filter(|run| run.verified) {
        let witness = best.entry(run.instance.as_str()).or_insert(run);
        if witness.loss().is_none() || run.loss().is_some() && run.loss() < witness.loss() {
            *witness = run;
        }
    }
    best
}

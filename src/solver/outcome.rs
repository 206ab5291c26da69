//! What a search returns.

use std::fmt;
use std::ops::Index;
use std::sync::Arc;

use super::stopping::{StopReason, gap_scale};
use crate::model::{Problem, VarId};
use crate::workers::exchange::{Monitor, WorkerStats};

/// What is known about a problem.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// There is a solution. With an objective, a better one may exist.
    Satisfiable,
    /// There is no solution.
    Unsatisfiable,
    /// No solution is better than the one found, or than those listed.
    Optimal,
    /// The search ended without a solution or a proof.
    Unknown,
}

/// The words of the competitions' `s` line.
impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Status::Satisfiable => "SATISFIABLE",
            Status::Unsatisfiable => "UNSATISFIABLE",
            Status::Optimal => "OPTIMUM FOUND",
            Status::Unknown => "UNKNOWN",
        })
    }
}

/// A verified solution. Index it by a variable to get that variable's value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Solution {
    values: Arc<[i64]>,
    objective: Vec<i64>,
}

impl Solution {
    /// `values` must have been verified.
    pub(super) fn new(problem: &Problem, values: Arc<[i64]>) -> Self {
        let objective =
            problem.objectives().iter().filter_map(|objective| objective.value(&values)).collect();
        Self { values, objective }
    }

    /// `values` must have been verified, against a problem whose objectives are ignored.
    pub(super) fn without_objective(values: &[i64]) -> Self {
        Self { values: values.into(), objective: Vec::new() }
    }

    /// The same values, as a solution of the problem from which their model was derived.
    pub(super) fn valued(&self, problem: &Problem) -> Self {
        Self::new(problem, self.values.clone())
    }

    /// One value for each variable, in the order in which they were added.
    pub fn values(&self) -> &[i64] {
        &self.values
    }

    /// The value of each objective, by priority. Empty if there is none.
    pub fn objective(&self) -> &[i64] {
        &self.objective
    }
}

impl Index<VarId> for Solution {
    type Output = i64;

    fn index(&self, var: VarId) -> &i64 {
        &self.values[var.index()]
    }
}

/// The result of a search.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// What the search established.
    pub status: Status,
    /// The last solution found, which is the best when optimising. A count may have none to show.
    pub solution: Option<Solution>,
    /// The number of solutions found: different ones when listing, improving ones when optimising.
    pub found: u64,
    /// The same number, also where `found` stops at `u64::MAX`.
    pub count: num_bigint::BigUint,
    /// For each [query](crate::model::Cnf::add_query) that was refuted, in order, assumptions of it
    /// that the clauses rule out together.
    pub failed: Vec<Vec<i32>>,
    /// Whether it is proved that no further solution, or no better one, exists.
    pub complete: bool,
    /// Whether [`Options::work_limit`](crate::Options::work_limit) cut the search short.
    pub reached_work_limit: bool,
    /// The work done, by name.
    pub counters: Vec<(&'static str, u64)>,
    /// What each worker spent and found.
    pub workers: Vec<WorkerStats>,
    /// A value that the first objective is proved unable to beat.
    pub bound: Option<i64>,
    /// What cut the search short, if anything did.
    pub stopped: Option<StopReason>,
}

impl Outcome {
    /// An outcome that says nothing of optimality.
    pub(super) fn new(
        solution: Option<Solution>,
        found: u64,
        complete: bool,
        stopped: Option<StopReason>,
        monitor: &Monitor,
    ) -> Self {
        let status = match (found > 0, complete) {
            (true, _) => Status::Satisfiable,
            (false, true) => Status::Unsatisfiable,
            (false, false) => Status::Unknown,
        };
        let reached_work_limit = stopped == Some(StopReason::WorkLimit);
        let (counters, workers) = (monitor.counters(), monitor.workers());
        Self {
            status,
            solution,
            found,
            count: found.into(),
            failed: Vec::new(),
            complete,
            reached_work_limit,
            counters,
            workers,
            bound: None,
            stopped,
        }
    }

    /// The distance from the solution's first objective to the bound, divided by the size of that
    /// objective, or by 1 if it is 0.
    pub fn gap(&self) -> Option<f64> {
        let value = *self.solution.as_ref()?.objective().first()?;
        Some(value.abs_diff(self.bound?) as f64 / gap_scale(value))
    }
}

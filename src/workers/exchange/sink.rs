//! Where the exchange sends what the workers find.

use std::sync::Arc;

use num_bigint::BigUint;

/// A solution of the model, with its cost (lower is better) if there is an objective.
#[derive(Clone, Debug)]
pub struct Incumbent {
    pub values: Arc<[i64]>,
    pub cost: Option<i64>,
}

/// How a worker has advanced the search for one solution, or a best one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Finding {
    /// A solution that is better than all before, with its value if there is an objective.
    Solution(Option<i64>),
    /// A value that the objective cannot beat.
    Bound(i64),
    /// A proof that there is no better solution, or none at all.
    Proof,
}

/// Verifies and takes the results of a search.
pub trait SolutionSink: Sync {
    /// Verifies a solution and returns its cost. `Err` means that it is none, which ends the search.
    fn verify(&self, values: &[i64]) -> Result<Option<i64>, Rejected>;

    /// Takes a verified solution that is new, or better than all before. False asks for no more.
    fn accept(&self, solution: &Incumbent) -> bool;

    /// Takes a better proven lower bound on the cost.
    fn bound(&self, _cost: i64) {}

    /// Learns who made a finding, in terms of cost, just before it is given the solution or bound.
    fn attribute(&self, _worker: &str, _finding: Finding) {}

    /// Takes a number of new solutions that were verified and counted elsewhere.
    fn count_solutions(&self, _solutions: u64) {}

    /// Takes the number of all solutions, which overrides those reported one by one.
    fn total(&self, _solutions: BigUint) {}

    /// Takes the assumptions that refute a formula's query. The earlier queries have been refuted.
    fn failed(&self, _query: usize, _assumptions: Vec<i32>) {}

    /// Called between slices, when the workers' counters have moved on.
    fn progress(&self) {}
}

/// A worker's solution failed verification.
#[derive(Clone, Copy, Debug)]
pub struct Rejected;

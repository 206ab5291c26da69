//! A referee that keeps what it is given.

use std::sync::Mutex;

use crate::exchange::{Incumbent, Referee, Rejected};
use crate::model::Model;

/// Collects the solutions and bounds that engines report, and panics on a wrong solution.
pub struct Recorder<'a> {
    model: &'a Model,
    limit: usize,
    solutions: Mutex<Vec<Vec<i64>>>,
    bound: Mutex<Option<i64>>,
}

impl<'a> Recorder<'a> {
    /// A recorder that always asks for more.
    pub fn new(model: &'a Model) -> Self {
        Self::with_limit(model, usize::MAX)
    }

    /// A recorder that asks for no more once it has `limit` solutions.
    pub fn with_limit(model: &'a Model, limit: usize) -> Self {
        Self { model, limit, solutions: Mutex::default(), bound: Mutex::default() }
    }

    /// The accepted solutions, in the order in which they came.
    pub fn solutions(&self) -> Vec<Vec<i64>> {
        self.solutions.lock().unwrap().clone()
    }

    /// The accepted solutions, in the order of [`super::solutions`].
    pub fn sorted_solutions(&self) -> Vec<Vec<i64>> {
        let mut solutions = self.solutions();
        solutions.sort_unstable();
        solutions
    }

    /// The least cost of an accepted solution.
    pub fn best_cost(&self) -> Option<i64> {
        self.solutions().iter().filter_map(|values| self.model.cost(values)).min()
    }

    /// The greatest lower bound that was reported.
    pub fn lower_bound(&self) -> Option<i64> {
        *self.bound.lock().unwrap()
    }
}

impl Referee for Recorder<'_> {
    fn verify(&self, values: &[i64]) -> Result<Option<i64>, Rejected> {
        assert_eq!(self.model.first_violation(values), None, "{values:?} does not solve {:?}", self.model);
        Ok(self.model.cost(values))
    }

    fn accept(&self, solution: &Incumbent) -> bool {
        let mut solutions = self.solutions.lock().unwrap();
        solutions.push(solution.values.to_vec());
        solutions.len() < self.limit
    }

    fn bound(&self, cost: i64) {
        let mut bound = self.bound.lock().unwrap();
        *bound = bound.max(Some(cost));
    }
}

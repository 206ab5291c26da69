//! A sink that keeps what it is given.

use parking_lot::Mutex;

use crate::model::Model;
use crate::workers::exchange::{Incumbent, Rejected, SolutionSink};

/// Collects the solutions that workers report, and panics on a wrong solution.
pub struct Recorder<'a> {
    model: &'a Model,
    solutions: Mutex<Vec<Vec<i64>>>,
}

impl<'a> Recorder<'a> {
    /// A recorder that always asks for more.
    pub fn new(model: &'a Model) -> Self {
        Self { model, solutions: Mutex::default() }
    }

    /// The accepted solutions, in the order in which they came.
    pub fn solutions(&self) -> Vec<Vec<i64>> {
        self.solutions.lock().clone()
    }

    /// The accepted solutions, in the order of [`super::solutions`].
    pub fn sorted_solutions(&self) -> Vec<Vec<i64>> {
        let mut solutions = self.solutions();
        solutions.sort_unstable();
        solutions
    }
}

impl SolutionSink for Recorder<'_> {
    fn verify(&self, values: &[i64]) -> Result<Option<i64>, Rejected> {
        assert_eq!(self.model.first_violation(values), None, "{values:?} does not solve {:?}", self.model);
        Ok(self.model.cost(values))
    }

    fn accept(&self, solution: &Incumbent) -> bool {
        self.solutions.lock().push(solution.values.to_vec());
        true
    }
}

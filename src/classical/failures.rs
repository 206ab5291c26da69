//! How much each variable took part in recent failures, for the order `dom+recent`.

use crate::cp::kernel::Network;
use crate::flat::term::Var;

/// Above this, all scores are scaled down so as not to overflow.
const MAX_WEIGHT: f64 = 1e100;

pub struct Failures {
    scores: Vec<f64>,
    weight: f64,
    /// Each failure weighs this many times the one before it.
    growth: f64,
}

impl Failures {
    pub fn new(network: &Network, growth: f64) -> Self {
        Self { scores: vec![0.0; network.var_count()], weight: 1.0, growth }
    }

    /// Notes the variables of the constraint that has just failed.
    pub fn note(&mut self, network: &Network) {
        network.for_each_conflict_var(|var| self.scores[var.index()] += self.weight);
        self.weight *= self.growth;
        if self.weight > MAX_WEIGHT {
            self.scores.iter_mut().for_each(|score| *score /= MAX_WEIGHT);
            self.weight /= MAX_WEIGHT;
        }
    }

    /// A key that is greater for a variable with more recent failures.
    pub fn rank(&self, var: Var) -> u64 {
        // For numbers that are not negative, the order of the bits is that of the values.
        self.scores[var.index()].to_bits()
    }
}

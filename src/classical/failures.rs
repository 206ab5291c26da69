//! How much each variable took part in recent failures, which settles the ties of `dom+deg`.

use crate::cp::kernel::Network;
use crate::flat::term::Var;

/// Each failure weighs this much more than the one before it.
const GROWTH: f64 = 1.05;
const HEAVIEST: f64 = 1e100;

pub struct Failures {
    scores: Vec<f64>,
    weight: f64,
}

impl Failures {
    pub fn new(network: &Network) -> Self {
        Self { scores: vec![0.0; network.var_count()], weight: 1.0 }
    }

    /// Notes the variables of the constraint that has just failed.
    pub fn note(&mut self, network: &Network) {
        network.for_each_conflict_var(|var| self.scores[var.index()] += self.weight);
        self.weight *= GROWTH;
        if self.weight > HEAVIEST {
            self.scores.iter_mut().for_each(|score| *score /= HEAVIEST);
            self.weight /= HEAVIEST;
        }
    }

    /// A key that is greater for a variable with more recent failures.
    pub fn rank(&self, var: Var) -> u64 {
        self.scores[var.index()].to_bits()
    }
}

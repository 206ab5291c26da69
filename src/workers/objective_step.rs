//! How far below the incumbent the next run aims.
//!
//! Asking for any improvement can take a solution for each unit of cost. So while solutions come
//! easily the demanded step doubles, and when they stop it falls back. The demand is a decision
//! like any other, so what is learnt under it stays valid.

use crate::cp::kernel::Network;
use crate::flat::term::{Lit, View};

#[derive(Default)]
pub struct ObjectiveStep {
    step: i64,
    last_cost: Option<i64>,
}

impl ObjectiveStep {
    pub fn succeeded(&mut self, cost: i64) {
        let gain = self.last_cost.replace(cost).map_or(0, |last| last - cost);
        self.step = if gain > 2 * self.step.max(1) { self.step.max(gain / 2) } else { 2 * self.step + 1 };
    }

    pub fn failed(&mut self) {
        self.step /= 4;
    }

    /// At the root, the open literal to decide first, if any.
    pub fn demand(&mut self, network: &Network, cost: View) -> Option<Lit> {
        self.step = self.step.min((network.max(cost) - network.min(cost)) / 2);
        (self.step > 1).then(|| cost.at_most(network.max(cost) - self.step))
    }
}

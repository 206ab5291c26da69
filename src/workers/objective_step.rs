//! How far below the incumbent the next run aims.
//!
//! Asking for any improvement can take a solution for each unit of cost. So the step doubles while
//! solutions come easily, and shrinks when they stop. The target is a decision like any other, so
//! what is learnt under it stays valid.

use crate::cp::kernel::Network;
use crate::flat::MAGNITUDE;
use crate::flat::term::{Lit, View};

#[derive(Default)]
pub struct ObjectiveStep {
    step: i64,
    last_cost: Option<i64>,
}

impl ObjectiveStep {
    /// Doubles the step, or takes half of a gain that went far beyond it.
    pub fn succeeded(&mut self, cost: i64) {
        let gain = self.last_cost.replace(cost).map_or(0, |last| last - cost);
        self.step = if gain > 2 * self.step.max(1) { self.step.max(gain / 2) } else { 2 * self.step + 1 };
    }

    /// Aims at the middle of the gap. A fresh start may land far from the incumbent.
    pub fn aim_far(&mut self) {
        self.step = MAGNITUDE;
    }

    pub fn failed(&mut self) {
        self.step /= 4;
    }

    /// At the root, the bound on the cost to decide first, if the step is worth one.
    pub fn target(&mut self, network: &Network, cost: View) -> Option<Lit> {
        self.step = self.step.min((network.max(cost) - network.min(cost)) / 2);
        (self.step > 1).then(|| cost.at_most(network.max(cost) - self.step))
    }
}

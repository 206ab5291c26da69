//! Dives that follow the relaxation to a solution. Unlike a run of the search, a dive goes on when another
//! worker improves the incumbent: its solution is often far better, and it takes many slices.

use crate::cp::kernel::{Aim, PropagatorId};
use crate::cp::learning::{BranchOn, Learner, Pause, SearchEnd};
use crate::params::workers as params;
use crate::workers::exchange::Exchange;
use crate::workers::sync::SharedSync;

pub struct Dives {
    relaxation: PropagatorId,
    params: params::BranchAndCut,
    /// While a dive is running, the work of those before it.
    started: Option<u64>,
    /// The dives that have ended since the last that improved the incumbent, and the work of all.
    failures: u64,
    ticks: u64,
}

impl Dives {
    pub fn new(relaxation: PropagatorId, params: params::BranchAndCut) -> Self {
        Self { relaxation, params, started: None, failures: 0, ticks: 0 }
    }

    /// Whether to dive, when the worker has done `ticks` in all. The share of dives shrinks as they fail.
    pub fn is_due(&self, ticks: u64) -> bool {
        self.started.is_some() || self.ticks.saturating_mul(self.failures.max(1).saturating_pow(2)) <= ticks
    }

    /// Starts a dive or goes on with one. `Err` if it is paused, or has shown that nothing better exists.
    pub fn run(
        &mut self,
        learner: &mut Learner,
        sync: &mut SharedSync,
        exchange: &Exchange,
        pause: Pause,
    ) -> Result<(), SearchEnd> {
        if self.started.is_none() {
            learner.conflict_budget = 0;
            learner.backtrack(0);
            learner.network.wake(self.relaxation);
            sync.restart(learner, exchange, pause)?;
            learner.brancher.branch_on = BranchOn::Advice(self.relaxation, Aim::Solution);
            learner.conflict_budget = self.params.dive_conflicts;
            self.started = Some(self.ticks);
        }
        if exchange.cutoff().is_some() && self.started < self.ticks.checked_sub(self.params.dive_ticks) {
            learner.conflict_budget = learner.conflict_budget.min(1);
        }
        let (started, best) = (learner.network.ticks(), exchange.cutoff());
        let end = learner.search(&[], &sync.guide, pause);
        self.ticks += learner.network.ticks() - started;
        match end {
            SearchEnd::Paused | SearchEnd::Refuted => return Err(end),
            SearchEnd::Solution => sync.submit(&mut learner.network, exchange),
            _ => {}
        }
        log::trace!(
            "a dive ends with {end:?} and {:?}, after {} ticks in all",
            exchange.cutoff(),
            self.ticks
        );
        self.failures = if exchange.cutoff() == best { self.failures + 1 } else { 1 };
        (self.started, learner.conflict_budget) = (None, 0);
        Ok(())
    }
}

//! Branch and cut with clause learning: the linear relaxation bounds each node and advises on decisions.

mod dives;
mod neighbourhoods;
mod rins;
#[cfg(test)]
mod tests;

use crate::cp::kernel::Aim;
use crate::cp::learning::{BranchOn, SearchEnd};
use crate::cp::post::Posted;
use crate::flat::Flat;
use crate::lp::RelaxationHandle;
use crate::lp::linearize::has_long_sums;
use crate::params::workers as params;
use crate::workers::exchange::{Counters, Exchange, Progress, Worker};
use crate::workers::lcg::Lcg;
use crate::workers::sync::pause_after;
use dives::Dives;
use rins::Rins;

pub struct BranchAndCut<'a> {
    search: Lcg<'a>,
    relaxation: RelaxationHandle,
    dives: Dives,
    rins: Rins,
    params: params::BranchAndCut,
    /// The bound that propagation gives without the relaxation.
    propagation_bound: i64,
    /// The incumbent's cost after the latest slice.
    cutoff: Option<i64>,
}

impl<'a> BranchAndCut<'a> {
    /// Whether a problem may have a useful relaxation.
    pub fn suits(flat: &Flat) -> bool {
        flat.objective.is_some() || has_long_sums(flat)
    }

    /// `None` if the problem has no useful relaxation.
    pub fn new(flat: &'a Flat, mut posted: Posted, seed: u64) -> Option<Self> {
        let params = flat.params.branch_and_cut;
        let deadline = posted.network.ticks() + params.warm_up_ticks;
        posted.network.propagate_until(deadline).ok().filter(|&is_fixpoint| is_fixpoint)?;
        let propagation_bound =
            flat.objective.as_ref().map_or(0, |objective| posted.network.min(objective.cost));
        let relaxation = crate::lp::add_relaxation(flat, &mut posted.network)?;
        if !relaxation.read().program().bears_on_cost() && !has_long_sums(flat) {
            return None;
        }
        let [dive, branch] = [Aim::Solution, Aim::Proof].map(|aim| BranchOn::Advice(relaxation.id, aim));
        let search =
            Lcg::new(flat, posted, seed, false).with_advice(vec![branch, branch, BranchOn::Literals, dive]);
        let rins = Rins::new(relaxation.clone(), flat.params.rins, seed);
        let dives = Dives::new(relaxation.id, params);
        Some(Self { search, relaxation, dives, rins, params, propagation_bound, cutoff: None })
    }

    /// By how much the relaxation has raised the bound at the root.
    fn gain(&self) -> f64 {
        (self.relaxation.read().root_bound.max(self.propagation_bound) - self.propagation_bound) as f64
    }

    /// The part of the gap above propagation's bound that the relaxation closes, once there is an incumbent.
    fn gap_closed(&self) -> Option<f64> {
        self.cutoff.map(|cost| self.gain() / (cost - self.propagation_bound).max(1) as f64)
    }

    /// A relaxation that is still being solved at the root is asked for a part of the bound, by the time that it
    /// has had. Without a bound or an incumbent, it has to be the cause of most conflicts for a while.
    fn is_weak(&self) -> bool {
        let params::BranchAndCut { min_gap_closed, root_ticks, first_dives_ticks, .. } = self.params;
        let (has_optimum, failures) = {
            let relaxation = self.relaxation.read();
            (relaxation.has_root_optimum, relaxation.failures)
        };
        let part = if has_optimum { 1.0 } else { (self.ticks() as f64 / root_ticks as f64).min(1.0) };
        match self.gap_closed() {
            Some(closed) => closed < part * min_gap_closed,
            None => {
                self.gain() == 0.0
                    && (2 * failures <= self.search.learner.conflicts || self.ticks() > first_dives_ticks)
            }
        }
    }

    /// Runs the dives and the neighbourhoods that are due.
    fn improve(&mut self, ticks: u64, exchange: &Exchange) -> Result<(), SearchEnd> {
        let Lcg { learner, sync, .. } = &mut self.search;
        let pause = pause_after(ticks, &learner.network, exchange);
        while self.dives.is_due(learner.network.ticks()) {
            self.dives.run(learner, sync, exchange, &pause)?;
        }
        if sync.is_outdated(exchange) {
            // Completing the incumbent needs no linear programs.
            learner.conflict_budget = 0;
            learner.network.suspend(self.relaxation.id);
            let end = sync.restart(learner, exchange, &pause);
            learner.network.resume(self.relaxation.id);
            end?;
        }
        while !sync.guide.is_empty()
            && self.rins.is_due(learner.network.ticks())
            && !pause(learner.network.ticks())
        {
            learner.conflict_budget = 0;
            learner.backtrack(0);
            learner.network.wake(self.relaxation.id);
            sync.restart(learner, exchange, &pause)?;
            self.rins.run_round(learner, sync, exchange);
        }
        Ok(())
    }
}

impl Worker for BranchAndCut<'_> {
    fn run(&mut self, ticks: u64, exchange: &Exchange) -> Progress {
        let deadline = self.ticks().saturating_add(ticks);
        let improved = if self.search.sync.cost().is_some() { self.improve(ticks, exchange) } else { Ok(()) };
        let progress = match improved {
            Ok(()) => self.search.run(deadline.saturating_sub(self.ticks()), exchange),
            Err(SearchEnd::Refuted) => Progress::Exhausted,
            Err(_) => {
                self.search.sync.export(&mut self.search.learner.network, exchange);
                Progress::Paused
            }
        };
        self.cutoff = exchange.cutoff();
        if progress == Progress::Paused && self.ticks() > self.params.warm_up_ticks && self.is_weak() {
            Progress::GaveUp
        } else {
            progress
        }
    }

    /// It doubles each time that the open part of the gap halves. Before the first solution it is
    /// high while the root is being solved, which may refute the problem, and if the relaxation gives a
    /// bound at all, until its dives have had their chance.
    fn promise(&self) -> f64 {
        let is_early = self.ticks() < self.params.first_dives_ticks;
        let most = self.params.max_share_factor;
        match self.gap_closed() {
            Some(closed) => (0.5 / (1.0 - closed).max(1e-3)).clamp(1.0, most),
            None if is_early && (self.gain() > 0.0 || !self.relaxation.read().has_root_optimum) => most,
            None => 1.0,
        }
    }

    fn ticks(&self) -> u64 {
        self.search.ticks()
    }

    fn counters(&self) -> Counters {
        [self.search.counters(), vec![("pivots", self.relaxation.read().pivots)]].concat()
    }
}

//! Branch and cut with clause learning: the linear relaxation bounds each node and advises on decisions.

mod rins;

use crate::cp::kernel::Aim;
use crate::cp::learning::{BranchOn, SearchEnd};
use crate::cp::post::Posted;
use crate::flat::Flat;
use crate::lp::RelaxationHandle;
use crate::params::workers as params;
use crate::workers::exchange::{Counters, Exchange, Progress, Worker};
use crate::workers::lcg::Lcg;
use crate::workers::sync::pause_after;
use rins::Rins;

pub struct BranchAndCut<'a> {
    search: Lcg<'a>,
    relaxation: RelaxationHandle,
    rins: Rins,
    params: params::BranchAndCut,
    /// The bound that propagation gives without the relaxation.
    propagation_bound: i64,
    /// The part of the gap above that bound that the relaxation closes, once there is an incumbent.
    gap_closed: Option<f64>,
}

impl<'a> BranchAndCut<'a> {
    /// `None` if the problem has no useful relaxation.
    pub fn new(flat: &'a Flat, mut posted: Posted, seed: u64) -> Option<Self> {
        let cost = flat.objective.as_ref()?.cost;
        let params = flat.params.branch_and_cut;
        let deadline = posted.network.ticks() + params.warm_up_ticks;
        posted.network.propagate_until(deadline).ok().filter(|&is_fixpoint| is_fixpoint)?;
        let propagation_bound = posted.network.min(cost);
        let relaxation = crate::lp::add_relaxation(flat, &mut posted.network)?;
        let [dive, branch] = [Aim::Solution, Aim::Proof].map(|aim| BranchOn::Advice(relaxation.id, aim));
        let search =
            Lcg::new(flat, posted, seed, false).with_advice(vec![dive, branch, branch, BranchOn::Literals]);
        let rins = Rins::new(relaxation.clone(), flat.params.rins, seed);
        Some(Self { search, relaxation, rins, params, propagation_bound, gap_closed: None })
    }

    /// Spends up to about `ticks` on neighbourhoods of the incumbent. False if nothing better exists.
    fn improve(&mut self, ticks: u64, exchange: &Exchange) -> bool {
        let Lcg { learner, sync, .. } = &mut self.search;
        let pause = pause_after(ticks, &learner.network, exchange);
        while self.rins.is_due(learner.network.ticks()) && !pause(learner.network.ticks()) {
            learner.conflict_budget = 0;
            match sync.restart(learner, exchange, &pause) {
                Ok(()) if sync.guide.is_empty() => break,
                Ok(()) => self.rins.run_round(learner, sync, exchange),
                Err(end) => return end != SearchEnd::Refuted,
            }
        }
        true
    }
}

impl Worker for BranchAndCut<'_> {
    fn run(&mut self, ticks: u64, exchange: &Exchange) -> Progress {
        let deadline = self.search.learner.network.ticks().saturating_add(ticks);
        if exchange.cutoff().is_some() && !self.improve(ticks, exchange) {
            return Progress::Exhausted;
        }
        let progress =
            self.search.run(deadline.saturating_sub(self.search.learner.network.ticks()), exchange);
        let network = &self.search.learner.network;
        let bound = self.relaxation.read().root_bound();
        let gain = (bound.max(self.propagation_bound) - self.propagation_bound) as f64;
        self.gap_closed = exchange.cutoff().map(|cost| gain / (cost - self.propagation_bound).max(1) as f64);
        let is_weak = self.gap_closed.map_or(gain == 0.0, |closed| closed < self.params.min_gap_closed);
        if progress == Progress::Paused && network.ticks() > self.params.warm_up_ticks && is_weak {
            Progress::GaveUp
        } else {
            progress
        }
    }

    /// It doubles each time that the open part of the gap halves. Before the first solution it is
    /// high if the relaxation gives a bound at all, until its dives have had their chance.
    fn promise(&self) -> f64 {
        let is_early = self.ticks() < self.params.first_dives_ticks;
        let most = self.params.max_share_factor;
        match self.gap_closed {
            Some(closed) => (0.5 / (1.0 - closed).max(1e-3)).clamp(1.0, most),
            None if is_early && self.relaxation.read().root_bound() > self.propagation_bound => most,
            None => 1.0,
        }
    }

    fn ticks(&self) -> u64 {
        self.search.ticks()
    }

    fn counters(&self) -> Counters {
        self.search.counters()
    }
}

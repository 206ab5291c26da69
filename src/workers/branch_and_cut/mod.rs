//! Branch and cut with clause learning: the linear relaxation bounds each node and advises on decisions.

mod rins;

use crate::cp::kernel::Aim;
use crate::cp::learning::{BranchOn, SearchEnd};
use crate::cp::post::Posted;
use crate::flat::Flat;
use crate::lp::RelaxationHandle;
use crate::workers::exchange::{Counters, Exchange, Progress, Worker};
use crate::workers::lcg::Lcg;
use crate::workers::sync::pause_after;
use rins::Rins;

/// The work after which the relaxation must have shown its worth.
const PROBATION_TICKS: u64 = 30_000_000;
/// It must close this part of the gap that propagation leaves below the incumbent.
const MIN_CLOSED: f64 = 0.25;
/// The most by which a tight relaxation multiplies the engine's share of time.
const MAX_PROMISE: f64 = 6.0;

pub struct BranchAndCut<'a> {
    search: Lcg<'a>,
    relaxation: RelaxationHandle,
    rins: Rins,
    /// The bound that propagation gives without the relaxation.
    plain_bound: i64,
    /// The part of the gap above that bound that the relaxation closes, once there is an incumbent.
    closed: Option<f64>,
}

impl<'a> BranchAndCut<'a> {
    /// `None` if the problem has no useful relaxation.
    pub fn new(flat: &'a Flat, mut posted: Posted, seed: u64) -> Option<Self> {
        let cost = flat.objective.as_ref()?.cost;
        let deadline = posted.network.ticks() + PROBATION_TICKS;
        posted.network.propagate_until(deadline).ok().filter(|&is_fixpoint| is_fixpoint)?;
        let plain_bound = posted.network.min(cost);
        let relaxation = crate::lp::add_relaxation(flat, &mut posted.network)?;
        let [dive, branch] = [Aim::Solution, Aim::Proof].map(|aim| BranchOn::Advice(relaxation.id, aim));
        let search =
            Lcg::new(flat, posted, seed, false).with_rotation(vec![dive, branch, branch, BranchOn::Literals]);
        let rins = Rins::new(relaxation.clone(), seed);
        Some(Self { search, relaxation, rins, plain_bound, closed: None })
    }

    /// Spends up to about `ticks` on neighbourhoods of the incumbent. False if nothing better exists.
    fn improve(&mut self, ticks: u64, exchange: &Exchange) -> bool {
        let Lcg { learner, sync, .. } = &mut self.search;
        let pause = pause_after(ticks, &learner.network, exchange);
        while self.rins.is_due(learner.network.ticks()) && !pause(learner.network.ticks()) {
            learner.conflict_budget = 0;
            match sync.restart(learner, exchange, &pause) {
                Ok(()) if sync.guide.is_empty() => break,
                Ok(()) => self.rins.try_one(learner, sync, exchange),
                Err(stop) => return stop != SearchEnd::Refuted,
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
        let gain = (bound.max(self.plain_bound) - self.plain_bound) as f64;
        self.closed = exchange.cutoff().map(|cost| gain / (cost - self.plain_bound).max(1) as f64);
        let is_weak = self.closed.map_or(gain == 0.0, |closed| closed < MIN_CLOSED);
        if progress == Progress::Paused && network.ticks() > PROBATION_TICKS && is_weak {
            Progress::GaveUp
        } else {
            progress
        }
    }

    /// It doubles each time that the open part of the gap halves.
    fn promise(&self) -> f64 {
        self.closed.map_or(1.0, |closed| (0.5 / (1.0 - closed).max(1e-3)).clamp(1.0, MAX_PROMISE))
    }

    fn ticks(&self) -> u64 {
        self.search.ticks()
    }

    fn counters(&self) -> Counters {
        self.search.counters()
    }
}

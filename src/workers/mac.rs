//! Maintaining arc consistency (Sabin and Freuder, 1994), with restarts and branch and bound.

use crate::cp::branching::annotations::Annotations;
use crate::cp::branching::progress::Forecast;
use crate::cp::branching::restarts;
use crate::cp::branching::two_way::{Observer, TwoWay};
use crate::cp::post::Posted;
use crate::flat::Flat;
use crate::workers::exchange::{Counters, Exchange, Progress, Worker};
use crate::workers::guidance::{Guidance, Source};
use crate::workers::objective_step::ObjectiveStep;
use crate::workers::polish::Polisher;
use crate::workers::sync::SharedSync;

pub struct Mac<'a> {
    tree: TwoWay,
    sync: SharedSync<'a>,
    guidance: Guidance,
    polisher: Option<Polisher>,
    objective_step: ObjectiveStep,
    restarts: Box<dyn Iterator<Item = u64> + Send>,
    /// The conflicts that the current run may still have.
    conflict_budget: u64,
    /// `None` under a target, where finishing the tree would give only a bound.
    forecast: Option<Forecast>,
}

impl<'a> Mac<'a> {
    pub fn new(flat: &'a Flat, posted: Posted, seed: u64) -> Self {
        let (sync, params) = (SharedSync::new(flat), flat.params.mac);
        let (candidates, prefers_max) = (sync.candidates(&posted, seed), sync.prefers_max(&posted.network));
        Self {
            guidance: Guidance::new(Source::USUAL, flat.params.guidance, seed),
            polisher: Polisher::new(&sync, &posted.network),
            tree: TwoWay::new(flat, posted.network, candidates, prefers_max, seed),
            sync,
            objective_step: ObjectiveStep::default(),
            restarts: Box::new(restarts::inner_outer(params.restart_base as f64, params.restart_growth)),
            conflict_budget: 0,
            forecast: None,
        }
    }

    /// Has some of the runs follow `annotations`.
    pub fn with_annotations(mut self, annotations: Annotations) -> Self {
        self.tree.brancher.annotations = annotations;
        self
    }

    /// Makes it search unlike the first of its kind, which is variant 0. The others keep away from the
    /// incumbent, and restart more often or less.
    pub fn diversified(mut self, variant: usize) -> Self {
        if variant > 0 {
            let params = &self.sync.flat.params;
            self.guidance = Guidance::new(Source::INDEPENDENT, params.guidance, variant as u64);
            self.restarts = match variant % 2 {
                0 => Box::new(restarts::inner_outer(10.0 * params.mac.restart_base as f64, 1.5)),
                _ => Box::new(restarts::luby(params.mac.restart_base.div_ceil(4))),
            };
        }
        self
    }

    pub fn observed_by(mut self, observer: Option<Observer>) -> Self {
        self.tree.observer = observer;
        self
    }

    fn restart(&mut self) {
        self.tree.restart(0);
        self.conflict_budget = 0;
        self.forecast = None;
    }

    /// Ends a run whose conflicts are spent, unless it looks set to finish the tree.
    fn restart_or_prolong(&mut self) {
        let factor = self.sync.flat.params.mac.finishing_factor;
        let (conflicts, refuted) = (self.tree.backtracks, self.tree.weight.refuted());
        match self.forecast.as_mut().and_then(|forecast| forecast.extension(conflicts, refuted, factor)) {
            Some(conflicts) => self.conflict_budget = conflicts,
            None => {
                self.objective_step.failed();
                self.restart();
            }
        }
    }

    /// At the root's fixpoint, prepares a run. False if the network has changed, and must be propagated first.
    fn begin_run(&mut self, exchange: &Exchange) -> bool {
        self.tree.forget_nogoods();
        let network = &mut self.tree.network;
        let changes = network.root_changes();
        if self.sync.import(network, exchange).is_err() || network.root_changes() > changes {
            return false;
        }
        if self.guidance.advance(network, &self.sync, exchange) {
            self.objective_step.aim_far();
        }
        self.conflict_budget = self.restarts.next().unwrap_or(u64::MAX);
        self.tree.begin_run(!self.guidance.guide(&self.sync).is_empty());
        let target = self.sync.cost().and_then(|cost| self.objective_step.target(&self.tree.network, cost));
        match target {
            Some(target) => self.tree.decide(target),
            None => self.forecast = Some(Forecast::new(self.tree.backtracks)),
        }
        target.is_none()
    }

    fn search(&mut self, deadline: u64, exchange: &Exchange) -> Progress {
        while self.tree.network.ticks() < deadline && !exchange.should_stop() {
            match self.tree.propagate() {
                Ok(false) => {}
                Err(_) => {
                    let Some(decision) = self.tree.undo() else { return Progress::Exhausted };
                    self.tree.refute(decision);
                    self.conflict_budget = self.conflict_budget.saturating_sub(1);
                    if self.conflict_budget == 0 {
                        self.restart_or_prolong();
                    }
                }
                Ok(true) if self.conflict_budget == 0 && !self.begin_run(exchange) => {}
                Ok(true) => match self.tree.choose(self.guidance.guide(&self.sync)) {
                    Some(decision) => self.tree.decide(decision),
                    None => {
                        self.sync.submit(&mut self.tree.network, exchange);
                        let Some(cost) = self.sync.cost() else { return Progress::GaveUp };
                        self.objective_step.succeeded(self.tree.network.min(cost));
                        self.guidance.succeeded(self.tree.network.ticks());
                        self.restart();
                        if let Some(polisher) = &mut self.polisher {
                            polisher.polish(&mut self.tree.network, &mut self.sync, exchange);
                        }
                    }
                },
            }
        }
        Progress::Paused
    }
}

impl Worker for Mac<'_> {
    fn run(&mut self, ticks: u64, exchange: &Exchange) -> Progress {
        if self.sync.is_outdated(exchange) {
            self.restart();
        }
        let progress = self.search(self.tree.network.ticks().saturating_add(ticks), exchange);
        if progress == Progress::Paused {
            self.sync.export(&mut self.tree.network, exchange);
        }
        progress
    }

    fn ticks(&self) -> u64 {
        self.tree.network.ticks()
    }

    fn promise(&self) -> f64 {
        let params = &self.sync.flat.params.mac;
        let is_confirmed = |forecast: &Forecast| forecast.is_confirmed(params.confirming_share);
        if self.forecast.as_ref().is_some_and(is_confirmed) { params.finishing_promise } else { 1.0 }
    }

    fn counters(&self) -> Counters {
        self.tree.counters()
    }
}

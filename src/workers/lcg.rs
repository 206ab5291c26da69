//! Lazy clause generation (Ohrimenko, Stuckey and Codish, 2009): restarts and bounding around the learner.

use crate::cp::branching::restarts;
use crate::cp::learning::{BranchOn, Learner, Pause, SearchEnd};
use crate::cp::post::Posted;
use crate::flat::Flat;
use crate::flat::term::Lit;
use crate::workers::exchange::{Counters, Exchange, Progress, Worker};
use crate::workers::objective_step::ObjectiveStep;
use crate::workers::sync::{SharedSync, pause_after};

pub struct Lcg<'a> {
    pub(super) learner: Learner,
    pub(super) sync: SharedSync<'a>,
    objective_step: ObjectiveStep,
    target: Option<Lit>,
    restarts: Box<dyn Iterator<Item = u64> + Send>,
    /// What each run branches on, in turn.
    rotation: Vec<BranchOn>,
    runs: usize,
    enumerates: bool,
}

impl<'a> Lcg<'a> {
    pub fn new(flat: &'a Flat, posted: Posted, seed: u64, enumerates: bool) -> Self {
        let sync = SharedSync::new(flat);
        Self {
            learner: sync.learner(posted, seed),
            sync,
            objective_step: ObjectiveStep::default(),
            target: None,
            restarts: Box::new(restarts::luby(flat.params.lcg.restart_base)),
            rotation: vec![BranchOn::Variables, BranchOn::Literals, BranchOn::Literals, BranchOn::Literals],
            runs: 0,
            enumerates,
        }
    }

    pub(super) fn with_rotation(self, rotation: Vec<BranchOn>) -> Self {
        Self { rotation, ..self }
    }

    /// Starts a run, or goes on with one that was paused.
    fn step(&mut self, exchange: &Exchange, pause: Pause) -> Result<(), SearchEnd> {
        let Self { learner, sync, .. } = self;
        if learner.conflict_budget == 0 {
            learner.brancher.branch_on = self.rotation[self.runs % self.rotation.len()];
            sync.restart(learner, exchange, pause)?;
            learner.conflict_budget = self.restarts.next().unwrap_or(u64::MAX);
            self.target = sync.cost().and_then(|cost| self.objective_step.target(&learner.network, cost));
            self.runs += 1;
        }
        match learner.search(self.target.as_slice(), &sync.guide, pause) {
            SearchEnd::Solution => self.leave_solution(exchange),
            SearchEnd::FailedAssumption(_) | SearchEnd::OutOfConflicts => self.objective_step.failed(),
            end => return Err(end),
        }
        self.learner.conflict_budget = 0;
        Ok(())
    }

    /// Reports the solution. Without an objective, a clause keeps it from being found again.
    fn leave_solution(&mut self, exchange: &Exchange) {
        let network = &mut self.learner.network;
        self.sync.submit(network, exchange);
        match self.sync.cost() {
            Some(cost) => self.objective_step.succeeded(network.min(cost)),
            None => {
                let differs: Vec<_> =
                    self.sync.flat.input_vars().into_iter().map(|var| var.is_not(network.min(var))).collect();
                self.learner.backtrack(0);
                self.learner.network.add_clause(differs);
            }
        }
    }
}

impl Worker for Lcg<'_> {
    fn run(&mut self, ticks: u64, exchange: &Exchange) -> Progress {
        let pause = pause_after(ticks, &self.learner.network, exchange);
        if exchange.is_parallel() && !self.enumerates {
            self.learner.outgoing.get_or_insert_default();
        }
        if self.sync.is_outdated(exchange) {
            self.learner.conflict_budget = 0;
        }
        loop {
            match self.step(exchange, &pause) {
                Ok(()) => {}
                Err(SearchEnd::Refuted) => return Progress::Exhausted,
                Err(_) => break,
            }
        }
        if !self.enumerates {
            self.sync.export(&mut self.learner.network, exchange);
        }
        Progress::Paused
    }

    fn ticks(&self) -> u64 {
        self.learner.network.ticks()
    }

    fn counters(&self) -> Counters {
        self.learner.counters()
    }
}

//! Lazy clause generation (Ohrimenko, Stuckey and Codish, 2009): restarts and bounding around the learner.

use crate::cp::branching::annotations::Annotations;
use crate::cp::branching::restarts;
use crate::cp::learning::{BranchOn, Learner, Pause, SearchEnd};
use crate::cp::post::Posted;
use crate::flat::Flat;
use crate::flat::term::Lit;
use crate::workers::exchange::{Counters, Exchange, Progress, Worker};
use crate::workers::guidance::{Guidance, Source};
use crate::workers::objective_step::ObjectiveStep;
use crate::workers::polish::Polisher;
use crate::workers::sync::{SharedSync, pause_after};

pub struct Lcg<'a> {
    pub(super) learner: Learner,
    pub(super) sync: SharedSync<'a>,
    guidance: Guidance,
    polisher: Option<Polisher>,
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
        let polisher = Polisher::new(&sync, &posted.network);
        let mut learner = sync.learner(posted, seed);
        learner.is_thorough = true;
        Self {
            guidance: Guidance::new(Source::USUAL, flat.params.guidance, seed),
            polisher,
            learner,
            sync,
            objective_step: ObjectiveStep::default(),
            target: None,
            restarts: Box::new(restarts::luby(flat.params.lcg.restart_base)),
            rotation: vec![BranchOn::Variables, BranchOn::Literals, BranchOn::Literals, BranchOn::Literals],
            runs: 0,
            enumerates,
        }
    }

    /// Has some of the runs that branch on variables follow `annotations`.
    pub fn with_annotations(mut self, annotations: Annotations) -> Self {
        self.learner.brancher.annotations = annotations;
        self
    }

    /// Makes it search unlike the first of its kind, which is variant 0. The others branch in one
    /// way only, and those that branch on variables keep away from the incumbent.
    pub fn diversified(self, variant: usize) -> Self {
        match variant {
            0 => self,
            _ if variant.is_multiple_of(2) => Self { rotation: vec![BranchOn::Literals], ..self },
            _ => {
                let guidance =
                    Guidance::new(Source::INDEPENDENT, self.sync.flat.params.guidance, variant as u64);
                Self { rotation: vec![BranchOn::Variables], guidance, ..self }
            }
        }
    }

    /// For a network with a relaxation, whose advice takes the place of other guides and of polishing.
    pub(super) fn with_advice(mut self, rotation: Vec<BranchOn>) -> Self {
        // Each probe would solve a linear program.
        self.learner.is_thorough = false;
        let guidance = Guidance::new(&[Source::Incumbent], self.sync.flat.params.guidance, 0);
        Self { rotation, guidance, polisher: None, ..self }
    }

    /// Starts a run, or goes on with one that was paused.
    fn step(&mut self, exchange: &Exchange, pause: Pause) -> Result<(), SearchEnd> {
        let Self { learner, sync, .. } = self;
        if learner.conflict_budget == 0 {
            let (cycle, branch_on) =
                (self.runs / self.rotation.len(), self.rotation[self.runs % self.rotation.len()]);
            learner.brancher.branch_on = branch_on;
            learner.brancher.annotations.are_followed =
                branch_on == BranchOn::Variables && cycle.is_multiple_of(2);
            sync.restart(learner, exchange, pause)?;
            if self.guidance.advance(&mut learner.network, sync, exchange) {
                learner.brancher.reset_phases();
                self.objective_step.aim_far();
            }
            learner.conflict_budget = self.restarts.next().unwrap_or(u64::MAX);
            self.target = sync.cost().and_then(|cost| self.objective_step.target(&learner.network, cost));
            self.runs += 1;
        }
        match learner.search(self.target.as_slice(), self.guidance.guide(sync), pause) {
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
            Some(cost) => {
                self.objective_step.succeeded(network.min(cost));
                self.guidance.succeeded(network.ticks());
                self.learner.backtrack(0);
                if let Some(polisher) = &mut self.polisher {
                    polisher.polish(&mut self.learner.network, &mut self.sync, exchange);
                }
            }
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
        if !self.enumerates && exchange.trades_lemmas(self.sync.flat) {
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

//! Every solution of a cube, by maintaining arc consistency.
//!
//! The decisions that keep solutions from being found twice are *pinned*: those of the cube, and those
//! above a solution. Below them no solution has been found, so that subtree may be restarted.

use crate::cp::branching::restarts;
use crate::cp::branching::two_way::{Decision, Observer, TwoWay};
use crate::cp::post::Posted;
use crate::flat::Flat;
use crate::flat::term::{Lit, Var, View};
use crate::workers::exchange::{Counters, Cube, Enumerator, Exchange, Progress, Step, Worker};

pub struct Enumeration<'a> {
    flat: &'a Flat,
    tree: TwoWay,
    /// Each variable behind the inputs, as a view of one of them.
    as_input: Vec<Option<View>>,
    /// The pinned decisions that are yet to be taken, from the last to the next.
    replay: Vec<Decision>,
    /// How many decisions of the branch are pinned.
    pinned: usize,
    restarts: Box<dyn Iterator<Item = u64> + Send>,
    conflict_budget: u64,
    found: u64,
}

impl<'a> Enumeration<'a> {
    pub fn new(flat: &'a Flat, posted: Posted, seed: u64) -> Self {
        let mut as_input = vec![None; flat.domains.len()];
        for (view, input) in flat.inputs.iter().zip(0..) {
            as_input[view.var.index()] = Some(View { var: Var(input), offset: view.inner(0), ..*view });
        }
        let params = flat.params.mac;
        let first_run = params.restart_base.min(params.enumeration_conflict_budget);
        let prefers_max = vec![false; posted.network.var_count()];
        Self {
            flat,
            // Solutions are told apart by the inputs, so those are decided first.
            tree: TwoWay::new(flat, posted.network, flat.input_vars(), prefers_max, seed),
            as_input,
            replay: Vec::new(),
            pinned: 0,
            restarts: Box::new(restarts::inner_outer(first_run as f64, params.restart_growth)),
            conflict_budget: 0,
            found: 0,
        }
    }

    pub fn observed_by(mut self, observer: Option<Observer>) -> Self {
        self.tree.observer = observer;
        self
    }

    fn on_input(&self, lit: Lit) -> Option<Lit> {
        Some((*self.as_input.get(lit.var.index())?)?.passes(lit.test, lit.value))
    }

    fn pin_branch(&mut self) {
        self.pinned = self.tree.branch.len();
        self.conflict_budget = self.conflict_budget.max(self.flat.params.mac.enumeration_conflict_budget);
    }

    /// Takes a pinned decision again. False if nothing is left on either side of it.
    fn take_pinned(&mut self, decision: Decision) -> bool {
        if self.tree.network.is_false(decision.taken()) {
            self.replay.clear();
            return !decision.is_refuted;
        }
        match decision {
            _ if self.tree.network.is_true(decision.taken()) => {}
            Decision { lit, is_refuted: true } => self.tree.refute(lit),
            Decision { lit, is_refuted: false } => self.tree.decide(lit),
        }
        self.pin_branch();
        true
    }

    /// Leaves a subtree that has no solution. False if the cube is finished.
    fn leave_failure(&mut self) -> bool {
        self.replay.clear();
        let Some(lit) = self.tree.undo() else { return false };
        self.tree.refute(lit);
        self.conflict_budget = self.conflict_budget.saturating_sub(1);
        if self.tree.branch.len() <= self.pinned {
            self.pin_branch();
        } else if self.conflict_budget == 0 {
            self.replay.extend(self.tree.branch[..self.pinned].iter().rev());
            self.tree.restart(std::mem::take(&mut self.pinned));
        }
        true
    }

    /// Reports a solution and moves on. False if the cube is finished.
    fn leave_solution(&mut self, exchange: &Exchange) -> bool {
        self.tree.network.spend(20 * (self.flat.inputs.len() + self.flat.primitives.len()));
        exchange.submit(self.flat.decode(|var| self.tree.network.min(var)));
        self.found += 1;
        while let Some(lit) = self.tree.undo() {
            if self.tree.brancher.is_candidate(lit.var) {
                self.tree.refute(lit);
                self.pin_branch();
                return true;
            }
        }
        false
    }

    /// Propagates, and then decides or backtracks. False if the cube is finished.
    fn step(&mut self, exchange: &Exchange) -> bool {
        match self.tree.propagate() {
            Ok(false) => {}
            Err(_) => return self.leave_failure(),
            Ok(true) if self.tree.network.level() == 0 => {
                self.tree.forget_nogoods();
                // A new cube is no reason to give up a heuristic that has served.
                if self.conflict_budget == 0 {
                    self.tree.begin_run(false);
                    self.conflict_budget = self.restarts.next().unwrap_or(u64::MAX);
                }
                self.tree.leave_root();
            }
            Ok(true) => match self.replay.pop() {
                Some(decision) => return self.take_pinned(decision) || self.leave_failure(),
                None => match self.tree.choose(&[]) {
                    Some(lit) => self.tree.decide(lit),
                    None => return self.leave_solution(exchange),
                },
            },
        }
        true
    }
}

impl Worker for Enumeration<'_> {
    fn run(&mut self, ticks: u64, exchange: &Exchange) -> Progress {
        let deadline = self.tree.network.ticks().saturating_add(ticks);
        while self.tree.network.ticks() < deadline && !exchange.should_stop() {
            if !self.step(exchange) {
                return Progress::Exhausted;
            }
        }
        Progress::Paused
    }

    fn ticks(&self) -> u64 {
        self.tree.network.ticks()
    }

    fn counters(&self) -> Counters {
        self.tree.counters()
    }
}

impl Enumerator for Enumeration<'_> {
    fn begin(&mut self, cube: &Cube) {
        self.tree.restart(self.pinned.min(self.tree.branch.len()));
        let decision = |&Step { lit, has_sibling }: &Step| Decision {
            lit: self.flat.inputs[lit.var.index()].passes(lit.test, lit.value).signed(has_sibling),
            is_refuted: !has_sibling,
        };
        (self.replay, self.pinned) = (cube.0.iter().rev().map(decision).collect(), 0);
    }

    fn remainder(&self) -> Cube {
        let step = |decision: &Decision| Step {
            lit: self.on_input(decision.taken()).expect("a pinned decision is on an input"),
            has_sibling: !decision.is_refuted,
        };
        Cube(self.tree.branch[..self.pinned].iter().chain(self.replay.iter().rev()).map(step).collect())
    }

    fn fork(&self) -> Option<Lit> {
        self.on_input(self.tree.branch[self.pinned..].iter().find(|decision| !decision.is_refuted)?.lit)
    }

    fn take_found(&mut self) -> u64 {
        std::mem::take(&mut self.found)
    }
}

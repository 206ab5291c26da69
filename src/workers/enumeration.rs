//! Every solution of a cube, by maintaining arc consistency.
//!
//! The turns that keep solutions from being found twice are *pinned*: those of the cube, and those
//! above a solution. Below them no solution has been found, so that subtree may be restarted.

use crate::cp::branching::restarts;
use crate::cp::branching::two_way::{Turn, TwoWay};
use crate::cp::post::Posted;
use crate::flat::Flat;
use crate::flat::term::{Lit, Var, View};
use crate::workers::exchange::{Counters, Cube, Enumerator, Exchange, Progress, Step, Worker};

/// The failures that a subtree may have before it is first restarted.
const FIRST_PATIENCE: u64 = if cfg!(test) { 1 } else { 500 };

pub struct Enumeration<'a> {
    flat: &'a Flat,
    tree: TwoWay,
    /// Each variable behind the inputs, as a view of one of them.
    as_input: Vec<Option<View>>,
    /// The pinned turns that are yet to be taken, from the last to the next.
    script: Vec<Turn>,
    /// How many turns of the branch are pinned.
    pinned: usize,
    cutoffs: Box<dyn Iterator<Item = u64> + Send>,
    conflict_budget: u64,
    found: u64,
}

impl<'a> Enumeration<'a> {
    pub fn new(flat: &'a Flat, posted: Posted, seed: u64) -> Self {
        let mut as_input = vec![None; flat.domains.len()];
        for (view, input) in flat.inputs.iter().zip(0..) {
            as_input[view.var.index()] = Some(View { var: Var(input), offset: view.inner(0), ..*view });
        }
        let prefers_max = vec![false; posted.network.var_count()];
        Self {
            flat,
            // Solutions are told apart by the inputs, so those are decided first.
            tree: TwoWay::new(flat, posted.network, flat.input_vars(), prefers_max, seed),
            as_input,
            script: Vec::new(),
            pinned: 0,
            cutoffs: Box::new(restarts::inner_outer(FIRST_PATIENCE.min(50) as f64, 1.1)),
            conflict_budget: 0,
            found: 0,
        }
    }

    fn on_input(&self, lit: Lit) -> Option<Lit> {
        Some((*self.as_input.get(lit.var.index())?)?.passes(lit.test, lit.value))
    }

    fn pin_branch(&mut self) {
        self.pinned = self.tree.branch.len();
        self.conflict_budget = self.conflict_budget.max(FIRST_PATIENCE);
    }

    /// Takes a turn of the script. False if nothing is left on either side of it.
    fn follow(&mut self, turn: Turn) -> bool {
        if self.tree.network.is_false(turn.taken()) {
            self.script.clear();
            return !turn.is_refuted;
        }
        match turn.is_refuted {
            _ if self.tree.network.is_true(turn.taken()) => {}
            true => self.tree.refute(turn.decision),
            false => self.tree.decide(turn.decision),
        }
        self.pin_branch();
        true
    }

    /// Leaves a subtree that has no solution. False if the cube is finished.
    fn leave_failure(&mut self) -> bool {
        self.script.clear();
        let Some(decision) = self.tree.undo() else { return false };
        self.tree.refute(decision);
        self.conflict_budget = self.conflict_budget.saturating_sub(1);
        if self.tree.branch.len() <= self.pinned {
            self.pin_branch();
        } else if self.conflict_budget == 0 {
            self.script.extend(self.tree.branch[..self.pinned].iter().rev());
            self.tree.restart(std::mem::take(&mut self.pinned));
        }
        true
    }

    /// Reports a solution and moves on. False if the cube is finished.
    fn leave_solution(&mut self, exchange: &Exchange) -> bool {
        self.tree.network.spend(20 * (self.flat.inputs.len() + self.flat.primitives.len()));
        exchange.submit(self.flat.decode(|var| self.tree.network.min(var)));
        self.found += 1;
        while let Some(decision) = self.tree.undo() {
            if self.tree.brancher.is_candidate(decision.var) {
                self.tree.refute(decision);
                self.pin_branch();
                return true;
            }
        }
        false
    }

    /// Does one thing. False if the cube is finished.
    fn step(&mut self, exchange: &Exchange) -> bool {
        match self.tree.propagate() {
            Ok(false) => {}
            Err(_) => return self.leave_failure(),
            Ok(true) if self.tree.network.level() == 0 => {
                self.tree.forget_nogoods();
                // A new cube is no reason to give up a heuristic that has served.
                if self.conflict_budget == 0 {
                    self.tree.begin_run(false);
                    self.conflict_budget = self.cutoffs.next().unwrap_or(u64::MAX);
                }
                self.tree.leave_root();
            }
            Ok(true) => match self.script.pop() {
                Some(turn) => return self.follow(turn) || self.leave_failure(),
                None => match self.tree.choose(&[]) {
                    Some(decision) => self.tree.decide(decision),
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
        let turn = |&Step { lit, has_sibling }: &Step| Turn {
            decision: self.flat.inputs[lit.var.index()].passes(lit.test, lit.value).signed(has_sibling),
            is_refuted: !has_sibling,
        };
        (self.script, self.pinned) = (cube.0.iter().rev().map(turn).collect(), 0);
    }

    fn remainder(&self) -> Cube {
        let step = |turn: &Turn| Step {
            lit: self.on_input(turn.taken()).expect("a pinned turn is on an input"),
            has_sibling: !turn.is_refuted,
        };
        Cube(self.tree.branch[..self.pinned].iter().chain(self.script.iter().rev()).map(step).collect())
    }

    fn fork(&self) -> Option<Lit> {
        self.on_input(self.tree.branch[self.pinned..].iter().find(|turn| !turn.is_refuted)?.decision)
    }

    fn take_found(&mut self) -> u64 {
        std::mem::take(&mut self.found)
    }
}

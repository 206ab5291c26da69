//! Maintaining arc consistency (Sabin and Freuder, 1994), with restarts that record nogoods
//! (Lecoutre, Sais, Tabary and Vidal, 2007).
//!
//! A decision opens a level. When it fails, its negation is imposed on the level above.

use super::ambition::Ambition;
use super::brancher::Brancher;
use super::liaison::Liaison;
use super::{POLL_TICKS, network_counters, restarts};
use crate::compile::Compiled;
use crate::engine::Network;
use crate::exchange::{Counters, Engine, Exchange, Progress};
use crate::flat::Flat;
use crate::term::Lit;

/// One restart records nogoods of at most this many literals in all.
const MOST_NOGOOD_LITERALS: usize = 20_000;
/// Watching nogoods must not outweigh a small problem's own propagation.
const NOGOODS_PER_VARIABLE: usize = 30;
const MOST_NOGOODS: usize = 30_000;
/// Once an enumeration has a solution, its nogoods are kept for good, so its runs grow fast.
const FIRST_PATIENCE_OF_ENUMERATION: u64 = if cfg!(test) { 1 } else { 500 };
/// A longer branch would give too many literals to keep, so an enumeration puts its restart off.
const LONGEST_KEPT_BRANCH: usize = 1000;

#[derive(Clone, Copy)]
struct Step {
    decision: Lit,
    is_refuted: bool,
}

pub struct Mac<'a> {
    network: Network,
    liaison: Liaison<'a>,
    brancher: Brancher,
    ambition: Ambition,
    branch: Vec<Step>,
    cutoffs: Box<dyn Iterator<Item = u64> + Send>,
    /// The failures that the current run may still have.
    patience: u64,
    /// The time of the latest step's event.
    step_time: usize,
    enumerates: bool,
    /// Whether the nogoods are all that keeps an enumeration from finding a solution again.
    needs_nogoods: bool,
    nodes: u64,
    backtracks: u64,
    runs: u64,
}

impl<'a> Mac<'a> {
    pub fn new(flat: &'a Flat, compiled: Compiled, seed: u64, enumerates: bool) -> Self {
        let liaison = Liaison::new(flat);
        // Solutions are told apart by the inputs, so an enumeration decides those first.
        let candidates = if enumerates { flat.input_vars() } else { liaison.candidates(&compiled, seed) };
        let network = compiled.network;
        let derived = network
            .vars()
            .map(|var| (flat.inputs.len() + 1..flat.domains.len()).contains(&var.index()))
            .collect();
        Self {
            brancher: Brancher::new(&network, candidates, liaison.prefers_max(&network), derived, seed),
            ambition: Ambition::default(),
            branch: Vec::new(),
            cutoffs: Box::new(restarts::inner_outer(50.0, 1.1)),
            patience: 0,
            step_time: 0,
            network,
            liaison,
            enumerates,
            needs_nogoods: false,
            nodes: 0,
            backtracks: 0,
            runs: 0,
        }
    }

    fn decide(&mut self, decision: Lit) {
        self.nodes += 1;
        self.step_time = self.network.events().len();
        self.network.decide(decision);
        self.brancher.decided(decision);
        self.branch.push(Step { decision, is_refuted: false });
    }

    /// Undoes the latest decision and returns it.
    fn undo(&mut self) -> Option<Lit> {
        let decision = std::iter::from_fn(|| self.branch.pop()).find(|step| !step.is_refuted)?.decision;
        let level = self.network.level() - 1;
        self.brancher.before_backtrack(&self.network, level);
        self.network.backtrack(level);
        Some(decision)
    }

    fn refute(&mut self, decision: Lit) {
        self.nodes += 1;
        self.step_time = self.network.events().len();
        self.network.impose(!decision).expect("a decision was open when it was made");
        self.branch.push(Step { decision, is_refuted: true });
    }

    /// Returns to the root, forbidding each refuted decision under the decisions above it.
    fn restart(&mut self) {
        self.brancher.before_backtrack(&self.network, 0);
        self.network.backtrack(0);
        let (mut clause, mut literals) = (Vec::new(), 0);
        for step in self.branch.drain(..) {
            clause.push(!step.decision);
            if step.is_refuted {
                literals += clause.len();
                if self.needs_nogoods {
                    self.network.add_clause(clause.iter().copied());
                } else if literals <= MOST_NOGOOD_LITERALS {
                    self.network.add_lemma(clause.iter().copied(), clause.len() as u32 + 6);
                }
                clause.pop();
            }
        }
        self.patience = 0;
    }

    /// Reports a solution and moves on. False if that ends the search.
    fn leave_solution(&mut self, exchange: &Exchange) -> bool {
        self.liaison.submit(&mut self.network, exchange);
        if let Some(cost) = self.liaison.cost().filter(|_| !self.enumerates) {
            self.ambition.succeeded(self.network.min(cost));
            self.restart();
            return true;
        }
        if !std::mem::replace(&mut self.needs_nogoods, true) {
            let doubled = |patience: &u64| patience.checked_mul(2);
            self.cutoffs = Box::new(std::iter::successors(Some(FIRST_PATIENCE_OF_ENUMERATION), doubled));
            self.patience = FIRST_PATIENCE_OF_ENUMERATION;
        }
        while let Some(decision) = self.undo() {
            if self.brancher.is_candidate(decision.var) {
                self.refute(decision);
                return true;
            }
        }
        false
    }

    /// At the root's fixpoint, prepares a run. False if the root must be propagated again first.
    fn begin_run(&mut self, exchange: &Exchange) -> bool {
        if self.network.learnt_count() > MOST_NOGOODS.min(NOGOODS_PER_VARIABLE * self.network.var_count()) {
            self.network.reduce();
        }
        let changes = self.network.root_changes();
        if self.liaison.import(&mut self.network, exchange).is_err() || self.network.root_changes() > changes
        {
            return false;
        }
        self.runs += 1;
        self.patience = self.cutoffs.next().unwrap_or(u64::MAX);
        self.brancher.begin_run(!self.liaison.guide.is_empty());
        if let Some(demand) = self.liaison.cost().and_then(|cost| self.ambition.demand(&self.network, cost)) {
            self.decide(demand);
            return false;
        }
        true
    }

    fn search(&mut self, deadline: u64, exchange: &Exchange) -> Progress {
        while self.network.ticks() < deadline && !exchange.should_stop() {
            let result = self.network.propagate_until(self.network.ticks() + POLL_TICKS);
            let fresh = self.branch.last().filter(|step| !step.is_refuted).map(|step| step.decision.var);
            match result {
                Ok(false) => {}
                Err(_) => {
                    self.backtracks += 1;
                    self.brancher.failed(&self.network, self.step_time, fresh);
                    let Some(decision) = self.undo() else { return Progress::Exhausted };
                    self.refute(decision);
                    self.patience = self.patience.saturating_sub(1);
                    if self.patience == 0 && self.needs_nogoods && self.branch.len() > LONGEST_KEPT_BRANCH {
                        self.patience = FIRST_PATIENCE_OF_ENUMERATION;
                    } else if self.patience == 0 {
                        self.ambition.failed();
                        self.restart();
                    }
                }
                Ok(true) if self.patience == 0 && !self.begin_run(exchange) => {}
                Ok(true) => match self.brancher.choose(&mut self.network, fresh, &self.liaison.guide) {
                    Some(decision) => self.decide(decision),
                    None if self.leave_solution(exchange) => {}
                    None => return Progress::Exhausted,
                },
            }
        }
        Progress::Paused
    }
}

impl Engine for Mac<'_> {
    fn run(&mut self, ticks: u64, exchange: &Exchange) -> Progress {
        if self.liaison.is_outdated(exchange) {
            self.restart();
        }
        let progress = self.search(self.network.ticks().saturating_add(ticks), exchange);
        if progress == Progress::Paused && !self.enumerates {
            self.liaison.export(&mut self.network, exchange);
        }
        progress
    }

    fn counters(&self) -> Counters {
        network_counters(
            &self.network,
            [("nodes", self.nodes), ("backtracks", self.backtracks), ("runs", self.runs)],
        )
    }
}

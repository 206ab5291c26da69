//! The conflict-driven loop that every learning search is built on.

use super::analysis::Analysis;
use super::chooser::{Chooser, Focus};
use crate::cp::kernel::Network;
use crate::cp::post::Posted;
use crate::cp::{POLL_TICKS, network_counters};
use crate::flat::term::Lit;
use crate::workers::exchange::{Counters, Exchange, Lemma};
use crate::workers::sync::SharedSync;

const FIRST_REDUCTION: u64 = 2000;
/// A nogood is offered to other threads if it is short, or a little longer and of low glue.
const SHORT_LEMMA: usize = 3;
const LONGEST_LEMMA: usize = 12;
const MAX_LEMMA_GLUE: u32 = 3;
/// An imported lemma gets this glue until it is used.
const IMPORTED_GLUE: u32 = 5;

/// Why the loop returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// Every variable is fixed.
    Solution,
    /// There is no solution, or none in the current trial.
    Refuted,
    /// This assumption is false under those before it.
    Unassumable(Lit),
    OutOfConflicts,
    /// It can be called again as it is.
    Paused,
}

/// Tells, from the network's ticks, whether to pause.
pub type Pause<'a> = &'a dyn Fn(u64) -> bool;

/// The pause after a slice of `ticks`, or when the exchange asks.
pub fn after<'a>(
    ticks: u64,
    network: &Network,
    exchange: &'a Exchange<'a>,
) -> impl Fn(u64) -> bool + use<'a> {
    let deadline = network.ticks().saturating_add(ticks);
    move |now| now >= deadline || exchange.should_stop()
}

pub struct Learner {
    pub network: Network,
    pub chooser: Chooser,
    analysis: Analysis,
    /// The conflicts that the current run may still have.
    pub patience: u64,
    nodes: u64,
    pub conflicts: u64,
    reductions: u64,
    next_reduction: u64,
    /// The lemmas that other engines have not been given. `None` if what is learnt is not for them.
    pub outgoing: Option<Vec<Lemma>>,
    lemmas_seen: usize,
}

impl Learner {
    pub fn new(network: Network, chooser: Chooser) -> Self {
        Self {
            network,
            chooser,
            analysis: Analysis::default(),
            patience: 0,
            nodes: 0,
            conflicts: 0,
            reductions: 0,
            next_reduction: FIRST_REDUCTION,
            outgoing: None,
            lemmas_seen: 0,
        }
    }

    /// A learner for the flat problem of `sync`.
    pub fn for_problem(sync: &SharedSync, posted: Posted, seed: u64) -> Self {
        let chooser =
            Chooser::new(&posted.network, sync.candidates(&posted, seed), sync.prefers_max(&posted.network));
        Self::new(posted.network, chooser)
    }

    pub fn backtrack(&mut self, level: usize) {
        if level < self.network.level() {
            self.chooser.before_backtrack(&mut self.network, level);
            self.network.backtrack(level);
            if let Focus::Advice(advisor, _) = self.chooser.focus {
                // Its advice must not be about the branch that was left.
                self.network.wake(advisor);
            }
        }
        if level == 0 {
            self.chooser.refresh();
        }
    }

    /// Returns to the root, propagates it, and forgets clauses if that is due. `Err` holds what ends the attempt.
    pub fn settle(&mut self, pause: Pause) -> Result<(), Stop> {
        self.backtrack(0);
        while !self.network.propagate_until(self.network.ticks() + POLL_TICKS).map_err(|_| Stop::Refuted)? {
            if pause(self.network.ticks()) {
                return Err(Stop::Paused);
            }
        }
        if self.is_reduction_due() {
            self.network.reduce();
            self.reductions += 1;
            self.next_reduction = self.conflicts + FIRST_REDUCTION + 300 * self.reductions.isqrt();
        }
        Ok(())
    }

    pub fn is_reduction_due(&self) -> bool {
        self.conflicts >= self.next_reduction
    }

    /// Returns to the root and brings it up to date with the exchange.
    pub fn restart(&mut self, sync: &mut SharedSync, exchange: &Exchange, pause: Pause) -> Result<(), Stop> {
        self.settle(pause)?;
        sync.import(&mut self.network, exchange).map_err(|_| Stop::Refuted)?;
        let mut own = self.outgoing.as_mut().map(std::mem::take).unwrap_or_default();
        own.retain(|lemma| lemma.iter().all(|lit| lit.var.index() < sync.flat.domains.len()));
        for lemma in exchange.trade_lemmas(own, &mut self.lemmas_seen) {
            self.network.add_lemma(lemma, IMPORTED_GLUE);
        }
        self.settle(pause)
    }

    /// Searches on, with `assumptions` as the first decisions, a level each. Other decisions follow
    /// `guide`, a value for each variable, unless it is empty.
    pub fn search(&mut self, assumptions: &[Lit], guide: &[i64], pause: Pause) -> Stop {
        while !pause(self.network.ticks()) {
            match self.network.propagate_until(self.network.ticks() + POLL_TICKS) {
                Ok(false) => {}
                Err(_) if !self.learn() => return Stop::Refuted,
                Err(_) => {}
                Ok(true) if self.patience == 0 => return Stop::OutOfConflicts,
                Ok(true) => {
                    let assumption =
                        assumptions.get(self.network.level() - self.network.base_level()).copied();
                    match assumption.or_else(|| self.chooser.choose(&mut self.network, guide)) {
                        None => return Stop::Solution,
                        Some(lit) if self.network.is_false(lit) => return Stop::Unassumable(lit),
                        Some(lit) if self.network.is_true(lit) => self.network.push_level(),
                        Some(lit) => {
                            self.nodes += 1;
                            self.network.decide(lit);
                        }
                    }
                }
            }
        }
        Stop::Paused
    }

    /// Learns from the conflict and jumps back. False if there is nowhere to go.
    fn learn(&mut self) -> bool {
        self.conflicts += 1;
        self.patience = self.patience.saturating_sub(1);
        if self.network.level() == self.network.base_level() {
            return false;
        }
        let Some(lesson) = self.analysis.run(&mut self.network) else { return false };
        self.backtrack(lesson.level);
        let nogood = &self.analysis.nogood;
        self.network.learn(nogood, lesson.glue);
        let longest = if lesson.glue <= MAX_LEMMA_GLUE { LONGEST_LEMMA } else { SHORT_LEMMA };
        // A nogood from a trial holds only under the trial's restrictions.
        let is_lemma = self.network.base_level() == 0 && (2..=longest).contains(&nogood.len());
        if let Some(outgoing) = self.outgoing.as_mut().filter(|_| is_lemma) {
            outgoing.push(nogood.iter().map(|&lit| !lit).collect());
        }
        self.chooser.bump(&mut self.network, &self.analysis.involved);
        true
    }

    /// After [`Stop::Unassumable`], that assumption and those that it failed under.
    pub fn core(&mut self, failed: Lit) -> Vec<Lit> {
        [vec![failed], self.analysis.decisions_behind(&mut self.network, !failed)].concat()
    }

    pub fn counters(&self) -> Counters {
        let own = [
            ("nodes", self.nodes),
            ("backtracks", self.conflicts),
            ("conflicts", self.conflicts),
            ("decisions", self.nodes),
        ];
        network_counters(&self.network, own)
    }
}

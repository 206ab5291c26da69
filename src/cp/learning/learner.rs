//! The conflict-driven loop that every learning search is built on.

use super::analysis::Analysis;
use super::brancher::{ActivityBrancher, BranchOn};
use super::glue::GlueAverages;
use crate::cp::kernel::Network;
use crate::cp::{Counters, POLL_TICKS, network_counters};
use crate::flat::term::{Lit, Var};
use crate::params::workers::Lcg;

/// Vivification and probing cannot be paused, so each stops after this many ticks.
const MAX_INPROCESSING_TICKS: u64 = 10 * POLL_TICKS;

/// Why a search returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SearchEnd {
    /// Every variable is fixed.
    Solution,
    /// There is no solution, or none in the current subproblem.
    Refuted,
    /// This assumption is false under those before it.
    FailedAssumption(Lit),
    OutOfConflicts,
    /// The next call goes on from here.
    Paused,
}

/// Tells, from the network's ticks, whether to pause.
pub type Pause<'a> = &'a dyn Fn(u64) -> bool;

/// A network with conflict analysis and a brancher. Its caller decides when to restart.
pub struct Learner {
    pub network: Network,
    pub brancher: ActivityBrancher,
    pub(super) analysis: Analysis,
    pub(super) params: Lcg,
    /// Whether it is in for a long search, in which it pays to restart by glue, to vivify and to probe.
    pub is_thorough: bool,
    glues: GlueAverages,
    glue_restarts: u64,
    /// The ticks at the last reduction.
    reduced_at: u64,
    /// The variable that was probed last.
    pub(super) probed: Var,
    pub(super) failed_probes: u64,
    pub(super) vivified: u64,
    /// The conflicts that the current run may still have.
    pub conflict_budget: u64,
    nodes: u64,
    pub conflicts: u64,
    reductions: u64,
    next_reduction: u64,
    /// Short learnt clauses that wait to be shared. `None` if they are not collected.
    pub outgoing: Option<Vec<Vec<Lit>>>,
}

impl Learner {
    /// Variables other than `candidates` are decided last.
    pub fn new(network: Network, candidates: Vec<Var>, prefers_max: Vec<bool>, params: Lcg) -> Self {
        Self {
            brancher: ActivityBrancher::new(&network, candidates, prefers_max, &params),
            network,
            params,
            analysis: Analysis::new(params.minimise_depth),
            is_thorough: false,
            glues: GlueAverages::default(),
            glue_restarts: 0,
            reduced_at: 0,
            probed: Var::ZERO,
            failed_probes: 0,
            vivified: 0,
            conflict_budget: 0,
            nodes: 0,
            conflicts: 0,
            reductions: 0,
            next_reduction: params.reduce_interval,
            outgoing: None,
        }
    }

    pub fn backtrack(&mut self, level: usize) {
        if level < self.network.level() {
            self.brancher.before_backtrack(&mut self.network, level);
            self.network.backtrack(level);
            if let BranchOn::Advice(advisor, _) = self.brancher.branch_on {
                // Its advice must not be about the branch that was left.
                self.network.wake(advisor);
            }
        }
        if level == 0 {
            self.brancher.refresh();
        }
    }

    /// Returns to the root, propagates it, and forgets clauses if that is due. `Err` holds what ends the attempt.
    pub fn propagate_root(&mut self, pause: Pause) -> Result<(), SearchEnd> {
        self.settle_root(pause)?;
        if !self.is_reduction_due() {
            return Ok(());
        }
        let Lcg { reduce_interval, reduce_growth, vivify_share, probe_share, .. } = self.params;
        let now = self.network.ticks();
        let searched = if self.is_thorough { now - std::mem::replace(&mut self.reduced_at, now) } else { 0 };
        let ticks = |share: f64| ((share * searched as f64) as u64).min(MAX_INPROCESSING_TICKS);
        if ticks(vivify_share) > 0 {
            self.vivify(ticks(vivify_share)).map_err(|_| SearchEnd::Refuted)?;
            self.settle_root(pause)?;
        }
        self.network.reduce();
        self.reductions += 1;
        self.next_reduction = self.conflicts + reduce_interval + reduce_growth * self.reductions.isqrt();
        if ticks(probe_share) > 0 {
            self.probe(ticks(probe_share)).map_err(|_| SearchEnd::Refuted)?;
            self.settle_root(pause)?;
        }
        Ok(())
    }

    fn settle_root(&mut self, pause: Pause) -> Result<(), SearchEnd> {
        self.backtrack(0);
        while !self
            .network
            .propagate_until(self.network.ticks() + POLL_TICKS)
            .map_err(|_| SearchEnd::Refuted)?
        {
            if pause(self.network.ticks()) {
                return Err(SearchEnd::Paused);
            }
        }
        Ok(())
    }

    pub fn is_reduction_due(&self) -> bool {
        self.conflicts >= self.next_reduction
    }

    /// Searches on, with `assumptions` as the first decisions, a level each. Other decisions follow
    /// `guide`, a value for each variable, unless it is empty.
    pub fn search(&mut self, assumptions: &[Lit], guide: &[i64], pause: Pause) -> SearchEnd {
        while !pause(self.network.ticks()) {
            match self.network.propagate_until(self.network.ticks() + POLL_TICKS) {
                Ok(false) => {}
                Err(_) if !self.learn() => return SearchEnd::Refuted,
                Err(_) => {}
                Ok(true) if self.conflict_budget == 0 => return SearchEnd::OutOfConflicts,
                Ok(true) if self.restart_by_glue(assumptions.len()) => {}
                Ok(true) => {
                    let assumption =
                        assumptions.get(self.network.level() - self.network.base_level()).copied();
                    match assumption.or_else(|| self.brancher.choose(&mut self.network, guide)) {
                        None => return SearchEnd::Solution,
                        Some(lit) if self.network.is_false(lit) => return SearchEnd::FailedAssumption(lit),
                        Some(lit) if self.network.is_true(lit) => self.network.push_level(),
                        Some(lit) => {
                            self.nodes += 1;
                            self.network.decide(lit);
                        }
                    }
                }
            }
        }
        SearchEnd::Paused
    }

    /// Undoes the decisions after the assumptions, if recent nogoods call for that. Tells whether they did.
    fn restart_by_glue(&mut self, assumptions: usize) -> bool {
        let floor = self.network.base_level() + assumptions;
        let is_due = self.is_thorough
            && self.brancher.branch_on == BranchOn::Literals
            && self.network.level() > floor
            && self.glues.take_restart(&self.params);
        if is_due {
            self.glue_restarts += 1;
            let level = if self.params.reuse_trail {
                self.brancher.reusable_level(&mut self.network, floor)
            } else {
                floor
            };
            self.backtrack(level);
        }
        is_due
    }

    /// Learns from the conflict and jumps back. False if there is nowhere to go.
    pub(super) fn learn(&mut self) -> bool {
        self.conflicts += 1;
        self.conflict_budget = self.conflict_budget.saturating_sub(1);
        if self.network.level() == self.network.base_level() {
            return false;
        }
        let Some(backjump) = self.analysis.run(&mut self.network) else { return false };
        self.backtrack(backjump.level);
        self.glues.note(backjump.glue, &self.params);
        let nogood = &self.analysis.nogood;
        self.network.learn(nogood, backjump.glue);
        let Lcg { share_glue, share_length, share_low_glue_length, .. } = self.params;
        let longest = if backjump.glue <= share_glue { share_low_glue_length } else { share_length };
        // A nogood from a subproblem holds only under the subproblem's restrictions.
        let is_lemma = self.network.base_level() == 0 && (2..=longest).contains(&nogood.len());
        if let Some(outgoing) = self.outgoing.as_mut().filter(|_| is_lemma) {
            outgoing.push(nogood.iter().map(|&lit| !lit).collect());
        }
        self.brancher.bump(&mut self.network, &self.analysis.involved);
        true
    }

    /// After [`SearchEnd::FailedAssumption`], that assumption and those that it failed under.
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
        let habits = [
            ("glue_restarts", self.glue_restarts),
            ("vivified", self.vivified),
            ("failed_probes", self.failed_probes),
        ];
        network_counters(
            &self.network,
            own.into_iter().chain(habits.into_iter().filter(|_| self.is_thorough)),
        )
    }
}

//! The conflict-driven loop that every learning search is built on.

use super::analysis::Analysis;
use super::brancher::{ActivityBrancher, BranchOn};
use crate::cp::kernel::Network;

use crate::cp::{Counters, POLL_TICKS, network_counters};
use crate::flat::term::{Lit, Var};
use crate::params::workers::Lcg;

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
    analysis: Analysis,
    params: Lcg,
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
        if self.is_reduction_due() {
            self.network.reduce();
            self.reductions += 1;
            let Lcg { reduce_interval, reduce_growth, .. } = self.params;
            self.next_reduction = self.conflicts + reduce_interval + reduce_growth * self.reductions.isqrt();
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

    /// Learns from the conflict and jumps back. False if there is nowhere to go.
    fn learn(&mut self) -> bool {
        self.conflicts += 1;
        self.conflict_budget = self.conflict_budget.saturating_sub(1);
        if self.network.level() == self.network.base_level() {
            return false;
        }
        let Some(backjump) = self.analysis.run(&mut self.network) else { return false };
        self.backtrack(backjump.level);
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
        network_counters(&self.network, own)
    }
}

//! The current branch of a search with two-way branching and arc consistency.
//!
//! A decision opens a level. When it fails, its negation is imposed on the level above.

use super::brancher::Brancher;
use super::progress::TreeWeight;
use crate::cp::Counters;
use crate::cp::kernel::{Conflict, Network};
use crate::cp::{POLL_TICKS, network_counters};
use crate::flat::Flat;
use crate::flat::term::{Lit, Var};
use crate::params::workers::Mac;

/// A nogood's glue is its length and this much more, so that reductions do not spare the short ones.
const EXTRA_GLUE: u32 = 6;

/// A step of the branch: positive, or negative once `lit` is refuted.
#[derive(Clone, Copy)]
pub struct Decision {
    pub lit: Lit,
    pub is_refuted: bool,
}

impl Decision {
    /// What holds below it.
    pub fn taken(self) -> Lit {
        self.lit.signed(!self.is_refuted)
    }
}

/// What has just happened, or in the case of a decision is about to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Moment {
    Decision,
    Propagation,
    Failure,
    Solution,
    Restart,
}

/// Watches a search. It is shown the network and the branch.
pub type Observer = Box<dyn FnMut(Moment, &Network, &[Decision]) + Send>;

pub struct TwoWay {
    pub observer: Option<Observer>,
    pub network: Network,
    pub brancher: Brancher,
    pub branch: Vec<Decision>,
    pub weight: TreeWeight,
    params: Mac,
    /// The time of the latest decision's event.
    decision_time: usize,
    nodes: u64,
    pub backtracks: u64,
    runs: u64,
}

impl TwoWay {
    /// Variables other than `candidates` are decided last.
    pub fn new(
        flat: &Flat,
        network: Network,
        candidates: Vec<Var>,
        prefers_max: Vec<bool>,
        seed: u64,
    ) -> Self {
        let params = flat.params.mac;
        let is_auxiliary = |var: Var| (flat.inputs.len() + 1..flat.domains.len()).contains(&var.index());
        let is_auxiliary = network.vars().map(is_auxiliary).collect();
        let brancher = Brancher::new(&network, candidates, prefers_max, is_auxiliary, params, seed);
        Self {
            observer: None,
            network,
            brancher,
            branch: Vec::new(),
            weight: TreeWeight::default(),
            params,
            decision_time: 0,
            nodes: 0,
            backtracks: 0,
            runs: 0,
        }
    }

    fn show(&mut self, moment: Moment) {
        if let Some(observer) = &mut self.observer {
            observer(moment, &self.network, &self.branch);
        }
    }

    /// The variable of the latest decision, if that is positive.
    fn just_decided(&self) -> Option<Var> {
        self.branch.last().filter(|decision| !decision.is_refuted).map(|decision| decision.lit.var)
    }

    /// Propagates the latest decision, and blames a conflict. False if that was paused.
    pub fn propagate(&mut self) -> Result<bool, Conflict> {
        let result = self.network.propagate_until(self.network.ticks() + POLL_TICKS);
        self.show(if result.is_ok() { Moment::Propagation } else { Moment::Failure });
        if result.is_err() {
            self.backtracks += 1;
            self.brancher.failed(&self.network, self.decision_time, self.just_decided());
        }
        result
    }

    /// The next decision, or `None` if all is fixed.
    pub fn choose(&mut self, guide: &[i64]) -> Option<Lit> {
        let decided = self.just_decided();
        let decision = self.brancher.choose(&mut self.network, decided, guide);
        if decision.is_none() {
            self.show(Moment::Solution);
        }
        decision
    }

    pub fn decide(&mut self, lit: Lit) {
        self.take(Decision { lit, is_refuted: false });
        self.network.decide(lit);
        self.brancher.decided(lit);
    }

    /// Imposes the negation of an open literal.
    pub fn refute(&mut self, lit: Lit) {
        self.take(Decision { lit, is_refuted: true });
        self.network.impose(!lit).expect("a decision was open when it was made");
    }

    fn take(&mut self, decision: Decision) {
        self.nodes += 1;
        self.decision_time = self.network.events().len();
        self.weight.step(&self.network, self.branch.len(), decision.lit, decision.is_refuted);
        self.branch.push(decision);
        self.show(Moment::Decision);
    }

    /// Opens a level without a decision, so that no refutation reaches the root.
    pub fn leave_root(&mut self) {
        self.network.push_level();
        self.brancher.decided(Lit::TRUE);
    }

    /// Undoes the latest positive decision and returns its literal.
    pub fn undo(&mut self) -> Option<Lit> {
        let lit = std::iter::from_fn(|| self.branch.pop()).find(|decision| !decision.is_refuted)?.lit;
        let level = self.network.level() - 1;
        self.brancher.before_backtrack(&self.network, level);
        self.network.backtrack(level);
        Some(lit)
    }

    /// Returns to the root, forbidding each refuted decision under the positive ones above it (Lecoutre,
    /// Sais, Tabary and Vidal, 2007). The first `assumed` decisions are premises, and prove nothing.
    pub fn restart(&mut self, assumed: usize) {
        self.show(Moment::Restart);
        self.brancher.before_backtrack(&self.network, 0);
        self.network.backtrack(0);
        let mut clause: Vec<_> = self.branch.drain(..assumed).map(|decision| !decision.taken()).collect();
        let mut literals = 0;
        for decision in self.branch.drain(..) {
            clause.push(!decision.lit);
            if decision.is_refuted {
                literals += clause.len();
                if literals <= self.params.max_nogood_literals {
                    self.network.add_lemma(clause.iter().copied(), clause.len() as u32 + EXTRA_GLUE);
                }
                clause.pop();
            }
        }
    }

    /// At the root's fixpoint, forgets nogoods if there are too many.
    pub fn forget_nogoods(&mut self) {
        let Mac { max_nogoods, nogoods_per_variable, .. } = self.params;
        if self.network.learnt_count() > max_nogoods.min(nogoods_per_variable * self.network.var_count()) {
            self.network.reduce();
        }
    }

    pub fn begin_run(&mut self, has_guide: bool) {
        self.runs += 1;
        self.brancher.begin_run(has_guide);
    }

    pub fn counters(&self) -> Counters {
        let own = [("nodes", self.nodes), ("backtracks", self.backtracks), ("runs", self.runs)];
        let search = [("conflicts", self.backtracks), ("decisions", self.nodes)];
        network_counters(&self.network, own.into_iter().chain(search))
    }
}

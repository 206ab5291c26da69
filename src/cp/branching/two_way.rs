//! The current branch of a search with two-way branching and arc consistency.
//!
//! A decision opens a level. When it fails, its negation is imposed on the level above.

use super::brancher::Brancher;
use crate::cp::Counters;
use crate::cp::kernel::{Conflict, Network};
use crate::cp::{POLL_TICKS, network_counters};
use crate::flat::Flat;
use crate::flat::term::{Lit, Var};

/// One restart records nogoods of at most this many literals in all.
const MAX_NOGOOD_LITERALS: usize = 20_000;
/// Watching nogoods must not outweigh a small problem's own propagation.
const NOGOODS_PER_VARIABLE: usize = 30;
const MAX_NOGOODS: usize = 30_000;

#[derive(Clone, Copy)]
pub struct Turn {
    pub decision: Lit,
    pub is_refuted: bool,
}

impl Turn {
    /// What holds below it.
    pub fn taken(self) -> Lit {
        self.decision.signed(!self.is_refuted)
    }
}

pub struct TwoWay {
    pub network: Network,
    pub brancher: Brancher,
    pub branch: Vec<Turn>,
    /// The time of the latest turn's event.
    turn_time: usize,
    nodes: u64,
    backtracks: u64,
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
        let is_derived = |var: Var| (flat.inputs.len() + 1..flat.domains.len()).contains(&var.index());
        let derived = network.vars().map(is_derived).collect();
        let brancher = Brancher::new(&network, candidates, prefers_max, derived, seed);
        Self { network, brancher, branch: Vec::new(), turn_time: 0, nodes: 0, backtracks: 0, runs: 0 }
    }

    /// The variable of the latest turn, if that is a decision.
    fn fresh(&self) -> Option<Var> {
        self.branch.last().filter(|turn| !turn.is_refuted).map(|turn| turn.decision.var)
    }

    /// Propagates the latest turn, and blames a conflict. False if that was paused.
    pub fn propagate(&mut self) -> Result<bool, Conflict> {
        let result = self.network.propagate_until(self.network.ticks() + POLL_TICKS);
        if result.is_err() {
            self.backtracks += 1;
            self.brancher.failed(&self.network, self.turn_time, self.fresh());
        }
        result
    }

    /// The next decision, or `None` if all is fixed.
    pub fn choose(&mut self, guide: &[i64]) -> Option<Lit> {
        let fresh = self.fresh();
        self.brancher.choose(&mut self.network, fresh, guide)
    }

    pub fn decide(&mut self, decision: Lit) {
        self.take(Turn { decision, is_refuted: false });
        self.network.decide(decision);
        self.brancher.decided(decision);
    }

    /// Imposes the negation of an open literal.
    pub fn refute(&mut self, decision: Lit) {
        self.take(Turn { decision, is_refuted: true });
        self.network.impose(!decision).expect("a decision was open when it was made");
    }

    fn take(&mut self, turn: Turn) {
        self.nodes += 1;
        self.turn_time = self.network.events().len();
        self.branch.push(turn);
    }

    /// Opens a level without a decision, so that no refutation reaches the root.
    pub fn leave_root(&mut self) {
        self.network.push_level();
        self.brancher.decided(Lit::TRUE);
    }

    /// Undoes the latest decision and returns it.
    pub fn undo(&mut self) -> Option<Lit> {
        let decision = std::iter::from_fn(|| self.branch.pop()).find(|turn| !turn.is_refuted)?.decision;
        let level = self.network.level() - 1;
        self.brancher.before_backtrack(&self.network, level);
        self.network.backtrack(level);
        Some(decision)
    }

    /// Returns to the root, forbidding each refuted decision under the decisions above it (Lecoutre,
    /// Sais, Tabary and Vidal, 2007). The first `assumed` turns are premises, and prove nothing.
    pub fn restart(&mut self, assumed: usize) {
        self.brancher.before_backtrack(&self.network, 0);
        self.network.backtrack(0);
        let mut clause: Vec<_> = self.branch.drain(..assumed).map(|turn| !turn.taken()).collect();
        let mut literals = 0;
        for turn in self.branch.drain(..) {
            clause.push(!turn.decision);
            if turn.is_refuted {
                literals += clause.len();
                if literals <= MAX_NOGOOD_LITERALS {
                    self.network.add_lemma(clause.iter().copied(), clause.len() as u32 + 6);
                }
                clause.pop();
            }
        }
    }

    /// At the root's fixpoint, forgets nogoods if there are too many.
    pub fn forget_nogoods(&mut self) {
        if self.network.learnt_count() > MAX_NOGOODS.min(NOGOODS_PER_VARIABLE * self.network.var_count()) {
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

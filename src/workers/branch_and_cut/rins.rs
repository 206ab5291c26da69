//! Neighbourhoods induced by the relaxation (Danna, Rothberg and Le Pape, 2005): keep much of what
//! the best solution and the relaxed optimum agree on, and search the rest in a subproblem.

use fastrand::Rng;

use crate::cp::kernel::{Aim, Network};
use crate::cp::learning::{BranchOn, Learner, Pause, SearchEnd};
use crate::flat::term::Lit;
use crate::lp::RelaxationHandle;
use crate::workers::exchange::Exchange;
use crate::workers::sync::{SharedSync, pause_after};

/// The work that a subproblem may take at first.
const MIN_BUDGET: u64 = 4_000_000;
/// A column on which the two differ is this many times as likely to be free.
const DISSENT: f64 = 8.0;

pub struct Rins {
    relaxation: RelaxationHandle,
    /// About the part of the columns that is set free, moved so that half of the subproblems run to their end.
    freedom: f64,
    /// The work of all subproblems, and of those since the last success.
    ticks: u64,
    idle_ticks: u64,
    rng: Rng,
}

impl Rins {
    pub fn new(relaxation: RelaxationHandle, seed: u64) -> Self {
        Self { relaxation, freedom: 0.2, ticks: 0, idle_ticks: 0, rng: Rng::with_seed(seed) }
    }

    /// The bounds that hold columns at their values in `guide`. A column is more often free if the
    /// optimum has it elsewhere, or could move it cheaply.
    fn restrictions(&mut self, network: &Network, guide: &[i64]) -> Vec<Lit> {
        let (mut kept, mut priced) = (Vec::new(), Vec::new());
        for (column, value, price) in self.relaxation.read().optimum() {
            let ((low, high), wanted) = (column.bounds(network), column.value(guide));
            if low == high || (wanted != low && wanted != high) {
                continue;
            }
            let lit = if wanted == low { column.at_most(low) } else { column.at_least(high) };
            let agrees = (value - wanted as f64).abs() < 0.01;
            if agrees && wanted == low {
                priced.push((price * (0.2 + self.rng.f64()) + 1e-6 * self.rng.f64(), lit));
            } else if self.rng.f64() > self.freedom * if agrees { 1.0 } else { DISSENT } {
                kept.push(lit);
            }
        }
        priced.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let free = (self.freedom * priced.len() as f64) as usize;
        kept.extend(priced.into_iter().skip(free).map(|entry| entry.1));
        self.rng.shuffle(&mut kept);
        kept
    }

    /// Whether a subproblem is in turn, when the whole search has done `ticks` of work.
    pub fn is_due(&self, ticks: u64) -> bool {
        4 * self.idle_ticks + self.ticks + self.ticks / 2 < ticks
    }

    /// One subproblem, from the root's fixpoint and back to the root.
    pub fn try_one(&mut self, learner: &mut Learner, sync: &mut SharedSync, exchange: &Exchange) {
        let (started, best) = (learner.network.ticks(), exchange.cutoff());
        let pause = pause_after(MIN_BUDGET.max(self.ticks / 20), &learner.network, exchange);
        let restrictions = self.restrictions(&learner.network, &sync.guide);
        learner.network.spend(60 * restrictions.len());
        learner.network.begin_subproblem();
        learner.brancher.branch_on =
            BranchOn::Advice(self.relaxation.id, [Aim::Solution, Aim::Proof][self.rng.usize(..2)]);
        learner.conflict_budget = u64::MAX;
        let stop = descend(restrictions, learner, sync, exchange, &pause);
        learner.backtrack(0);
        learner.network.end_subproblem();
        learner.network.wake(self.relaxation.id);
        learner.conflict_budget = 0;
        self.freedom = (self.freedom * if stop == SearchEnd::Refuted { 1.2 } else { 0.75 }).clamp(0.001, 0.9);
        let spent = learner.network.ticks() - started;
        self.ticks += spent;
        self.idle_ticks = if exchange.cutoff() == best { self.idle_ticks + spent } else { 0 };
    }
}

/// In a subproblem, imposes those of `bounds` that are possible, and finds ever better solutions.
fn descend(
    mut bounds: Vec<Lit>,
    learner: &mut Learner,
    sync: &mut SharedSync,
    exchange: &Exchange,
    pause: Pause,
) -> SearchEnd {
    loop {
        for &lit in &bounds {
            if !learner.network.is_false(lit) && learner.network.impose(lit).is_err() {
                return SearchEnd::Refuted;
            }
        }
        let stop = learner.search(&[], &sync.guide, pause);
        let (SearchEnd::Solution, Some(cost)) = (stop, sync.cost()) else { return stop };
        bounds = vec![cost.at_most(learner.network.min(cost) - 1)];
        sync.submit(&mut learner.network, exchange);
        learner.backtrack(learner.network.base_level());
        if learner.network.is_false(bounds[0]) {
            return SearchEnd::Refuted;
        }
    }
}

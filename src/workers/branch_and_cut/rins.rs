//! Relaxation-induced neighbourhood search (Danna, Rothberg and Le Pape, 2005): keep much of what the
//! incumbent and the relaxed optimum agree on, and search the rest as a subproblem.

use fastrand::Rng;

use crate::cp::kernel::{Aim, Network};
use crate::cp::learning::{BranchOn, Learner, Pause, SearchEnd};
use crate::flat::term::Lit;
use crate::lp::RelaxationHandle;
use crate::params::workers as params;
use crate::workers::exchange::Exchange;
use crate::workers::sync::{SharedSync, pause_after};

pub struct Rins {
    relaxation: RelaxationHandle,
    params: params::Rins,
    /// About the part of the columns that is set free, moved so that half of the rounds run to their end.
    free_share: f64,
    /// The work of all rounds, and of those since the last success.
    ticks: u64,
    idle_ticks: u64,
    rng: Rng,
}

impl Rins {
    pub fn new(relaxation: RelaxationHandle, params: params::Rins, seed: u64) -> Self {
        Self {
            relaxation,
            params,
            free_share: params.initial_share,
            ticks: 0,
            idle_ticks: 0,
            rng: Rng::with_seed(seed),
        }
    }

    /// The bounds that hold columns at their values in `guide`. A column is more often free if the
    /// optimum has it elsewhere, or could move it cheaply.
    fn restrictions(&mut self, network: &Network, guide: &[i64]) -> Vec<Lit> {
        let (mut kept, mut at_lower_bound) = (Vec::new(), Vec::new());
        for (column, value, reduced_cost) in self.relaxation.read().optimum() {
            let ((low, high), wanted) = (column.bounds(network), column.value(guide));
            if low == high || (wanted != low && wanted != high) {
                continue;
            }
            let lit = if wanted == low { column.at_most(low) } else { column.at_least(high) };
            let agrees = (value - wanted as f64).abs() < 0.01;
            if agrees && wanted == low {
                at_lower_bound.push((reduced_cost * (0.2 + self.rng.f64()) + 1e-6 * self.rng.f64(), lit));
            } else if self.rng.f64()
                > self.free_share * if agrees { 1.0 } else { self.params.disagreement_factor }
            {
                kept.push(lit);
            }
        }
        at_lower_bound.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let free = (self.free_share * at_lower_bound.len() as f64) as usize;
        kept.extend(at_lower_bound.into_iter().skip(free).map(|entry| entry.1));
        self.rng.shuffle(&mut kept);
        kept
    }

    /// Whether to run a round, when the worker has done `ticks` in all. Rounds get at most two thirds
    /// of those, and less while they fail.
    pub fn is_due(&self, ticks: u64) -> bool {
        self.params.idle_penalty * self.idle_ticks + self.ticks + self.ticks / 2 < ticks
    }

    /// Searches one neighbourhood, from the root's fixpoint and back to the root.
    pub fn run_round(&mut self, learner: &mut Learner, sync: &mut SharedSync, exchange: &Exchange) {
        let (started, best) = (learner.network.ticks(), exchange.cutoff());
        let budget = self.params.min_ticks.max(self.ticks / self.params.budget_divisor);
        let pause = pause_after(budget, &learner.network, exchange);
        let restrictions = self.restrictions(&learner.network, &sync.guide);
        learner.network.spend(60 * restrictions.len());
        learner.network.begin_subproblem();
        learner.brancher.branch_on =
            BranchOn::Advice(self.relaxation.id, [Aim::Solution, Aim::Proof][self.rng.usize(..2)]);
        learner.conflict_budget = u64::MAX;
        let end = descend(restrictions, learner, sync, exchange, &pause);
        learner.backtrack(0);
        learner.network.end_subproblem();
        learner.network.wake(self.relaxation.id);
        learner.conflict_budget = 0;
        let factor = if end == SearchEnd::Refuted { self.params.growth } else { self.params.shrinkage };
        self.free_share = (self.free_share * factor).clamp(0.001, 0.9);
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
        let end = learner.search(&[], &sync.guide, pause);
        let (SearchEnd::Solution, Some(cost)) = (end, sync.cost()) else { return end };
        bounds = vec![cost.at_most(learner.network.min(cost) - 1)];
        sync.submit(&mut learner.network, exchange);
        learner.backtrack(learner.network.base_level());
        if learner.network.is_false(bounds[0]) {
            return SearchEnd::Refuted;
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::AtomicBool;

    use super::*;
    use crate::testing::Recorder;
    use crate::workers::tests::{flattened, models, posted};
    use crate::workers::{BranchAndCut, Lcg};

    #[test]
    fn rins_alone_takes_a_poor_solution_to_the_optimum() {
        for seed in 0..3 {
            let problem = models::assignment(10, seed);
            let flat = flattened(&problem.model);
            let (recorder, interrupted) = (Recorder::new(&problem.model), AtomicBool::new(false));
            let exchange = Exchange::new(&recorder, &interrupted);
            exchange.submit(problem.poor_solution.clone());
            let BranchAndCut { search: Lcg { mut learner, mut sync, .. }, mut rins, .. } =
                BranchAndCut::new(&flat, posted(&flat, true), seed).unwrap();

            sync.restart(&mut learner, &exchange, &|_| false).unwrap();
            let kept = rins.restrictions(&learner.network, &sync.guide);
            assert!((50..100).contains(&kept.len()), "most of the cells are kept, not {}", kept.len());
            assert!(kept.iter().all(|lit| lit.holds(sync.guide[lit.var.index()])), "seed {seed}");

            for _ in 0..30 {
                if sync.restart(&mut learner, &exchange, &|_| false).is_ok() {
                    rins.run_round(&mut learner, &mut sync, &exchange);
                }
            }
            assert_eq!(exchange.cutoff(), Some(problem.optimum), "seed {seed}");
        }
    }
}

//! Relaxation-induced neighbourhood search (Danna, Rothberg and Le Pape, 2005): keep a part of the
//! incumbent that the relaxed optimum suggests, and run branch and cut on the rest as a subproblem.

use fastrand::Rng;

use super::neighbourhoods::{Neighbourhood, candidates};
use crate::cp::kernel::{Aim, Network};
use crate::cp::learning::{BranchOn, Learner, Pause, SearchEnd};
use crate::flat::term::Lit;
use crate::lp::RelaxationHandle;
use crate::params::workers as params;
use crate::workers::exchange::Exchange;
use crate::workers::sync::{SharedSync, pause_after};

/// A neighbourhood, and how it has done.
#[derive(Clone, Copy)]
struct Arm {
    neighbourhood: Neighbourhood,
    /// About the part that is set free, moved so that half of the rounds run to their end.
    free_share: f64,
    /// The work of its rounds that have failed, which each success halves. The one with the least is next.
    debt: u64,
}

pub struct Rins {
    relaxation: RelaxationHandle,
    params: params::Rins,
    arms: [Arm; 3],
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
            arms: Neighbourhood::ALL.map(|neighbourhood| Arm {
                neighbourhood,
                free_share: params.initial_share,
                debt: 0,
            }),
            ticks: 0,
            idle_ticks: 0,
            rng: Rng::with_seed(seed),
        }
    }

    /// The bounds that a neighbourhood keeps of `guide`.
    fn restrictions(&mut self, arm: usize, network: &mut Network, guide: &[i64]) -> Vec<Lit> {
        let (relaxation, Arm { neighbourhood, free_share, .. }) = (self.relaxation.read(), self.arms[arm]);
        let program = relaxation.program();
        let candidates = candidates(program, relaxation.optimum(), network, guide);
        let mut kept = neighbourhood.kept(
            program,
            &candidates,
            free_share,
            self.params.disagreement_factor,
            &mut self.rng,
        );
        self.rng.shuffle(&mut kept);
        network.spend(60 * candidates.len() + 2 * program.size());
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
        let arm = (0..self.arms.len()).min_by_key(|&arm| self.arms[arm].debt).unwrap_or(0);
        let restrictions = self.restrictions(arm, &mut learner.network, &sync.guide);
        self.relaxation.begin_subproblem(&mut learner.network);
        learner.brancher.branch_on =
            BranchOn::Advice(self.relaxation.id, [Aim::Solution, Aim::Proof][self.rng.usize(..2)]);
        learner.conflict_budget = u64::MAX;
        let end = descend(restrictions, learner, sync, exchange, &pause);
        learner.backtrack(0);
        self.relaxation.end_subproblem(&mut learner.network);
        learner.conflict_budget = 0;
        let factor = if end == SearchEnd::Refuted { self.params.growth } else { self.params.shrinkage };
        let (spent, Arm { neighbourhood, free_share, debt }) =
            (learner.network.ticks() - started, &mut self.arms[arm]);
        log::trace!(
            "{neighbourhood:?} frees {free_share:.3}: {end:?} after {spent} ticks, from {best:?} to {:?}",
            exchange.cutoff()
        );
        *free_share = (*free_share * factor).clamp(0.001, 0.9);
        *debt = if exchange.cutoff() == best { *debt + spent } else { *debt / 2 };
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
            let kept = rins.restrictions(0, &mut learner.network, &sync.guide);
            assert!((50..100).contains(&kept.len()), "most of the cells are kept, not {}", kept.len());
            for arm in 0..rins.arms.len() {
                let kept = rins.restrictions(arm, &mut learner.network, &sync.guide);
                assert!(
                    !kept.is_empty() && kept.iter().all(|lit| lit.holds(sync.guide[lit.var.index()])),
                    "seed {seed}"
                );
            }

            for _ in 0..30 {
                if sync.restart(&mut learner, &exchange, &|_| false).is_ok() {
                    rins.run_round(&mut learner, &mut sync, &exchange);
                }
            }
            assert_eq!(exchange.cutoff(), Some(problem.optimum), "seed {seed}");
        }
    }
}

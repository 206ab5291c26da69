//! Adaptive large-neighbourhood search (Shaw, 1998): keep most of a solution, and search the rest
//! with the learner, in a subproblem of the network. It improves solutions and proves nothing.

mod bandit;
mod neighbourhood;
mod order;
mod restriction;
mod structure;

use fastrand::Rng;

use crate::cp::kernel::Conflict;
use crate::cp::learning::{BranchOn, Learner, SearchEnd};
use crate::cp::post::Posted;

use crate::flat::term::Lit;
use crate::flat::{Flat, LinearObjective};
use crate::params::workers as params;
use crate::workers::exchange::{Counters, Exchange, Progress, Worker};
use crate::workers::objective_step::ObjectiveStep;
use crate::workers::sync::{SharedSync, pause_after};
use bandit::{Arm, Pool};
use neighbourhood::Neighbourhood;
use structure::Structure;

struct Round {
    arm: usize,
    started: u64,
    /// Whether it must move, and may end at a cost that is no better.
    is_perturbation: bool,
    /// Whether its decisions follow the current solution.
    is_guided: bool,
    has_improved: bool,
    target: Option<Lit>,
}

pub struct Lns<'a> {
    learner: Learner,
    sync: SharedSync<'a>,
    objective: &'a LinearObjective,
    params: params::Lns,
    structure: Structure,
    /// For each variable, the sign of its weight in the cost.
    slopes: Vec<i8>,
    arms: Vec<Arm>,
    round: Option<Round>,
    objective_step: ObjectiveStep,
    rounds: u64,
    /// The rounds since the best cost last fell.
    stalled: u64,
    /// The latest improvement of the cost.
    gain: i64,
    rng: Rng,
}

impl<'a> Lns<'a> {
    pub fn new(flat: &'a Flat, objective: &'a LinearObjective, posted: Posted, seed: u64) -> Self {
        let sync = SharedSync::new(flat);
        let learner = sync.learner(posted, seed);
        let params = flat.params.lns;
        let structure = Structure::new(flat, &learner.network);
        let mut slopes = vec![0; flat.domains.len()];
        objective.terms.iter().for_each(|&(weight, var)| slopes[var.index()] = weight.signum() as i8);
        let pools = [
            (Pool::Choices, structure.choices.len() > 1),
            (Pool::Inputs, structure.inputs.len() > structure.choices.len()),
            (Pool::Starts, structure.starts.len() > 1),
        ];
        let pools = pools.into_iter().filter_map(|(pool, is_useful)| is_useful.then_some(pool));
        let arms = pools
            .flat_map(|pool| Neighbourhood::ALL.map(|neighbourhood| Arm::new(neighbourhood, pool, &params)))
            .collect();
        let (objective_step, rng) = (ObjectiveStep::default(), Rng::with_seed(seed));
        Self {
            learner,
            sync,
            objective,
            params,
            structure,
            slopes,
            arms,
            round: None,
            objective_step,
            rounds: 0,
            stalled: 0,
            gain: 1,
            rng,
        }
    }

    /// The cost of the solution that the rounds start from.
    fn current_cost(&self) -> i64 {
        self.objective.cost.outer(self.sync.guide[self.objective.cost.var.index()])
    }

    /// Opens a subproblem that asks for a better solution, or in a perturbation for a different one.
    fn begin_round(&mut self, best: i64) -> Result<(), Conflict> {
        let params = self.params;
        let (arm, started) = (bandit::draw(&self.arms, &params, &mut self.rng), self.learner.network.ticks());
        let is_perturbation =
            self.stalled > params.sideways_after && self.rng.u8(..params.perturb_one_in) == 0;
        self.round = Some(Round {
            arm,
            started,
            is_perturbation,
            is_guided: self.rng.u8(..params.unguided_one_in) > 0,
            has_improved: false,
            target: None,
        });
        self.rounds += 1;
        self.learner.conflict_budget = params.conflict_budget + self.stalled / params.stalls_per_conflict;
        self.learner.brancher.branch_on =
            if self.rng.bool() { BranchOn::Literals } else { BranchOn::Variables };
        self.learner.brancher.reset_phases();
        self.learner.network.begin_subproblem();
        let released = self.restrict(arm)?;
        let mut ceiling = self.current_cost() - 1;
        if is_perturbation {
            let climb = if self.stalled > params.uphill_after {
                (self.rng.f64().powi(2) * params.max_climb * self.gain as f64) as i64
            } else {
                0
            };
            ceiling = (ceiling + 1)
                .max(best.saturating_add(climb).min(self.learner.network.max(self.objective.cost)));
            let network = &mut self.learner.network;
            network.propagate()?;
            let movable: Vec<_> = released.into_iter().filter(|&var| !network.is_fixed(var)).collect();
            let moved = self.rng.choice(movable).ok_or(Conflict)?;
            network.impose(moved.is_not(self.sync.guide[moved.index()]))?;
        }
        self.learner.network.impose(self.objective.cost.at_most(ceiling))
    }

    /// Takes a solution of the round and asks for a better one.
    fn improve(&mut self, best: i64, exchange: &Exchange) -> Result<(), Conflict> {
        let (before, cost) = (self.current_cost(), self.learner.network.min(self.objective.cost));
        self.sync.submit(&mut self.learner.network, exchange);
        if cost < best {
            (self.stalled, self.gain) = (0, best - cost);
            self.objective_step.succeeded(cost);
        }
        self.learner.backtrack(self.learner.network.base_level());
        self.learner.network.impose(self.objective.cost.at_most(cost - 1))?;
        if let Some(round) = &mut self.round {
            round.is_guided = true;
            round.has_improved |= cost < before;
            round.target = self.objective_step.target(&self.learner.network, self.objective.cost);
        }
        Ok(())
    }

    fn end_round(&mut self, is_complete: bool) {
        let Some(round) = self.round.take() else { return };
        self.learner.backtrack(0);
        self.learner.network.end_subproblem();
        self.stalled += 1;
        let arm = &mut self.arms[round.arm];
        if !round.is_perturbation {
            arm.resize(is_complete, &self.params);
        }
        arm.reward(round.has_improved, self.learner.network.ticks() - round.started + 1, &self.params);
    }
}

impl Worker for Lns<'_> {
    fn run(&mut self, ticks: u64, exchange: &Exchange) -> Progress {
        let pause = pause_after(ticks, &self.learner.network, exchange);
        while let Some(best) = exchange.cutoff() {
            if self.round.is_none() {
                match self.learner.propagate_root(&pause) {
                    Err(SearchEnd::Paused) => break,
                    Ok(()) if !self.arms.is_empty() => {}
                    _ => return Progress::GaveUp,
                }
                if pause(self.learner.network.ticks()) {
                    break;
                }
                if self.sync.update_guide(&mut self.learner.network, exchange) {
                    self.stalled = 0;
                }
                if self.begin_round(best).is_err() {
                    self.end_round(true);
                    continue;
                }
            }
            let target = self.round.as_ref().and_then(|round| round.target);
            let is_guided = self.round.as_ref().is_some_and(|round| round.is_guided);
            match self.learner.search(
                target.as_slice(),
                if is_guided { &self.sync.guide } else { &[] },
                &pause,
            ) {
                SearchEnd::Paused => break,
                SearchEnd::Solution if self.improve(best, exchange).is_ok() => {}
                SearchEnd::FailedAssumption(_) => {
                    self.objective_step.failed();
                    if let Some(round) = &mut self.round {
                        round.target = None;
                    }
                }
                end => self.end_round(end != SearchEnd::OutOfConflicts),
            }
        }
        Progress::Paused
    }

    fn ticks(&self) -> u64 {
        self.learner.network.ticks()
    }

    fn counters(&self) -> Counters {
        [self.learner.counters(), vec![("neighbourhoods", self.rounds)]].concat()
    }
}

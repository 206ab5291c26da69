//! Adaptive large-neighbourhood search (Shaw, 1998): keep most of a solution, and search the rest
//! with the learner, in a subproblem of the network. It improves solutions and proves nothing.

mod bandit;
mod neighbourhood;
mod order;
mod structure;

use fastrand::Rng;

use crate::cp::kernel::Conflict;
use crate::cp::learning::{BranchOn, Learner, SearchEnd};
use crate::cp::post::Posted;
use crate::cp::propagators::arithmetic::Difference;
use crate::flat::term::{Lit, Var};
use crate::flat::{Flat, LinearObjective};
use crate::workers::exchange::{Counters, Exchange, Progress, Worker};
use crate::workers::objective_step::ObjectiveStep;
use crate::workers::sync::{SharedSync, pause_after};
use bandit::{Arm, Pool};
use neighbourhood::{Picker, Shape};
use structure::Structure;

/// After this many rounds without a better cost, rounds may move sideways; after ten times as many, uphill.
const STALL: u64 = 15;

struct Round {
    arm: usize,
    started: u64,
    /// Whether it must move, and may end at a cost that is no better.
    is_kick: bool,
    /// Whether its decisions follow the current solution.
    is_guided: bool,
    has_improved: bool,
    demand: Option<Lit>,
}

pub struct Lns<'a> {
    learner: Learner,
    sync: SharedSync<'a>,
    goal: &'a LinearObjective,
    structure: Structure,
    /// For each variable, the sign of its weight in the cost.
    slopes: Vec<i8>,
    arms: Vec<Arm>,
    round: Option<Round>,
    objective_step: ObjectiveStep,
    rounds: u64,
    stalled: u64,
    /// The latest improvement of the cost.
    gain: i64,
    rng: Rng,
}

impl<'a> Lns<'a> {
    pub fn new(flat: &'a Flat, goal: &'a LinearObjective, posted: Posted, seed: u64) -> Self {
        let sync = SharedSync::new(flat);
        let learner = sync.learner(posted, seed);
        let structure = Structure::new(flat, &learner.network);
        let mut slopes = vec![0; flat.domains.len()];
        goal.terms.iter().for_each(|&(weight, var)| slopes[var.index()] = weight.signum() as i8);
        let pools = [
            (Pool::Choices, structure.choices.len() > 1),
            (Pool::Inputs, structure.inputs.len() > structure.choices.len()),
            (Pool::Starts, structure.starts.len() > 1),
        ];
        let pools = pools.into_iter().filter_map(|(pool, is_useful)| is_useful.then_some(pool));
        let arms = pools.flat_map(|pool| Shape::ALL.map(|shape| Arm::new(shape, pool))).collect();
        let (objective_step, rng) = (ObjectiveStep::default(), Rng::with_seed(seed));
        Self {
            learner,
            sync,
            goal,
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
        self.goal.cost.outer(self.sync.guide[self.goal.cost.var.index()])
    }

    /// Chooses a neighbourhood and restricts the subproblem to it. Returns the variables set free.
    fn restrict(&mut self, arm: usize) -> Result<Vec<Var>, Conflict> {
        let (network, structure, arm) = (&mut self.learner.network, &self.structure, &self.arms[arm]);
        let solution = &self.sync.guide;
        let pool = match arm.pool {
            Pool::Choices => &structure.choices,
            Pool::Inputs => &structure.inputs,
            Pool::Starts => &structure.starts,
        };
        let mut is_kept = vec![false; self.slopes.len()];
        pool.iter().for_each(|var| is_kept[var.index()] = true);
        let could_fall = |&&(weight, var): &&(i64, Var)| {
            solution[var.index()] != if weight > 0 { network.min(var) } else { network.max(var) }
        };
        let costly_flags = self
            .goal
            .flags
            .iter()
            .filter(|(weight, flag)| flag.holds(solution[flag.var.index()]) == (*weight > 0));
        let seeds = self
            .goal
            .terms
            .iter()
            .filter(could_fall)
            .map(|term| term.1)
            .chain(costly_flags.map(|flag| flag.1.var));
        let (seeds, wanted) =
            (&seeds.collect::<Vec<_>>(), ((arm.share * pool.len() as f64).round() as usize).max(2));
        Picker { structure, pool, wanted, is_kept: &mut is_kept, solution, seeds, rng: &mut self.rng }
            .pick(arm.shape);
        network.spend(30 * pool.len() + is_kept.len() + 4 * self.goal.terms.len());
        let released: Vec<_> = pool.iter().copied().filter(|var| !is_kept[var.index()]).collect();

        let mut fixed = &pool[..];
        if arm.pool == Pool::Starts {
            let mut arcs = Vec::new();
            for resource in &structure.resources {
                order::chain(resource, solution, |var| is_kept[var.index()], &mut arcs);
                network.spend(60 * resource.tasks.len());
            }
            for (low, high) in arcs {
                network.add(|_| Difference { guard: Lit::TRUE, low, high });
            }
            // Other choices, such as machines and modes, stay unless they are close to a free task.
            fixed = &structure.choices;
            fixed.iter().for_each(|var| is_kept[var.index()] = true);
            structure.starts.iter().for_each(|var| is_kept[var.index()] = false);
            let near = released
                .iter()
                .flat_map(|var| &structure.scopes_of[var.index()])
                .map(|&scope| &structure.scopes[scope as usize]);
            near.filter(|scope| scope.len() <= 8).flatten().for_each(|var| is_kept[var.index()] = false);
            for resource in &structure.resources {
                let free =
                    resource.tasks.iter().filter(|task| released.binary_search(&task.start.var).is_ok());
                free.flat_map(|task| [task.length.var, task.height.var])
                    .for_each(|var| is_kept[var.index()] = false);
            }
            self.goal
                .terms
                .iter()
                .filter(|term| !network.is_boolean(term.1))
                .for_each(|term| is_kept[term.1.index()] = false);
        }
        for &var in fixed.iter().filter(|var| is_kept[var.index()]) {
            // A wide term of the cost often only bounds something from above, so it may still fall.
            let (value, slope) =
                (solution[var.index()], self.slopes[var.index()] * i8::from(!network.is_boolean(var)));
            network.impose([var.at_least(value), var.is(value), var.at_most(value)][(slope + 1) as usize])?;
        }
        Ok(released)
    }

    fn begin_round(&mut self, best: i64) -> Result<(), Conflict> {
        let (arm, started) = (bandit::draw(&self.arms, &mut self.rng), self.learner.network.ticks());
        let is_kick = self.stalled > STALL && self.rng.u8(..3) == 0;
        self.round = Some(Round {
            arm,
            started,
            is_kick,
            is_guided: self.rng.u8(..4) > 0,
            has_improved: false,
            demand: None,
        });
        self.rounds += 1;
        self.learner.conflict_budget = self.sync.flat.params.lns.conflict_budget + self.stalled / 20;
        self.learner.brancher.branch_on =
            if self.rng.bool() { BranchOn::Literals } else { BranchOn::Variables };
        self.learner.brancher.reset_phases();
        self.learner.network.begin_subproblem();
        let released = self.restrict(arm)?;
        let mut ceiling = self.current_cost() - 1;
        if is_kick {
            let climb = if self.stalled > 10 * STALL {
                (self.rng.f64().powi(2) * 3.0 * self.gain as f64) as i64
            } else {
                0
            };
            ceiling =
                (ceiling + 1).max(best.saturating_add(climb).min(self.learner.network.max(self.goal.cost)));
            let network = &mut self.learner.network;
            network.propagate()?;
            let movable: Vec<_> = released.into_iter().filter(|&var| !network.is_fixed(var)).collect();
            let moved = self.rng.choice(movable).ok_or(Conflict)?;
            network.impose(moved.is_not(self.sync.guide[moved.index()]))?;
        }
        self.learner.network.impose(self.goal.cost.at_most(ceiling))
    }

    /// Takes a solution of the round and asks for a better one.
    fn improve(&mut self, best: i64, exchange: &Exchange) -> Result<(), Conflict> {
        let (before, cost) = (self.current_cost(), self.learner.network.min(self.goal.cost));
        self.sync.submit(&mut self.learner.network, exchange);
        if cost < best {
            (self.stalled, self.gain) = (0, best - cost);
            self.objective_step.succeeded(cost);
        }
        self.learner.backtrack(1);
        self.learner.network.impose(self.goal.cost.at_most(cost - 1))?;
        if let Some(round) = &mut self.round {
            round.is_guided = true;
            round.has_improved |= cost < before;
            round.demand = self.objective_step.demand(&self.learner.network, self.goal.cost);
        }
        Ok(())
    }

    fn end_round(&mut self, is_complete: bool) {
        let Some(round) = self.round.take() else { return };
        self.learner.backtrack(0);
        self.learner.network.end_subproblem();
        self.stalled += 1;
        let arm = &mut self.arms[round.arm];
        if !round.is_kick {
            arm.resize(is_complete);
        }
        arm.reward(f64::from(u8::from(round.has_improved)), self.learner.network.ticks() - round.started + 1);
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
                if self.sync.follow(&mut self.learner.network, exchange) {
                    self.stalled = 0;
                }
                if self.begin_round(best).is_err() {
                    self.end_round(true);
                    continue;
                }
            }
            let demand = self.round.as_ref().and_then(|round| round.demand);
            let is_guided = self.round.as_ref().is_some_and(|round| round.is_guided);
            match self.learner.search(
                demand.as_slice(),
                if is_guided { &self.sync.guide } else { &[] },
                &pause,
            ) {
                SearchEnd::Paused => break,
                SearchEnd::Solution if self.improve(best, exchange).is_ok() => {}
                SearchEnd::FailedAssumption(_) => {
                    self.objective_step.failed();
                    self.round.iter_mut().for_each(|round| round.demand = None);
                }
                stop => self.end_round(stop != SearchEnd::OutOfConflicts),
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

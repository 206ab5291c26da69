//! A problem with a current solution, and the round that searches a neighbourhood of that.

use fastrand::Rng;

use super::neighbourhood::Neighbourhood;
use super::pools::Pool;
use super::structure::Structure;
use crate::cp::kernel::Conflict;
use crate::cp::learning::{BranchOn, Learner, Pause, SearchEnd};
use crate::cp::post::Posted;
use crate::flat::term::{Lit, Var};
use crate::flat::{Flat, LinearObjective};
use crate::params::workers::Lns as Params;
use crate::workers::objective_step::ObjectiveStep;
use crate::workers::polish::Polisher;
use crate::workers::sync::SharedSync;

/// What a round asks of its first solution. Each later one must be better than the last.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Acceptance {
    Better,
    /// It differs from the current solution, and costs at most this much more.
    Different(i64),
    /// Anything, reached from random values.
    Fresh,
}

/// What a round is to do.
#[derive(Clone, Copy)]
pub struct Plan {
    pub neighbourhood: Neighbourhood,
    /// How many variables of the pool to release.
    pub size: usize,
    pub acceptance: Acceptance,
    pub conflict_budget: u64,
}

/// The whole problem, or a region of it. Between rounds its network rests at the root, which knows
/// nothing of the incumbent, so that the current solution may be worse than that.
pub struct Search {
    pub learner: Learner,
    pub objective: LinearObjective,
    pub structure: Structure,
    /// A value for each variable of the network; empty before the first solution.
    pub current: Vec<i64>,
    /// For each variable of the flat problem, the sign of its weight in the cost.
    pub slopes: Vec<i8>,
    polisher: Option<Polisher>,
    pub params: Params,
    pub rng: Rng,
    /// Whether the decisions of the round follow the current solution.
    is_guided: bool,
    target: Option<Lit>,
    objective_step: ObjectiveStep,
}

impl Search {
    pub fn new(flat: &Flat, objective: &LinearObjective, posted: Posted, seed: u64) -> Self {
        let sync = SharedSync::new(flat);
        let mut learner = sync.learner(posted, seed);
        let polisher = Polisher::new(&sync, &learner.network);
        let structure = Structure::new(flat, &learner.network);
        learner.network.spend(40 * (flat.domains.len() + flat.primitives.len()));
        let mut slopes = vec![0; flat.domains.len()];
        objective.terms.iter().for_each(|&(weight, var)| slopes[var.index()] = weight.signum() as i8);
        Self {
            learner,
            objective: objective.clone(),
            structure,
            current: Vec::new(),
            slopes,
            polisher,
            params: flat.params.lns,
            rng: Rng::with_seed(seed),
            is_guided: true,
            target: None,
            objective_step: ObjectiveStep::default(),
        }
    }

    pub fn ticks(&self) -> u64 {
        self.learner.network.ticks()
    }

    /// The cost of the current solution.
    pub fn cost(&self) -> i64 {
        self.objective.cost.outer(self.current[self.objective.cost.var.index()])
    }

    /// Makes a solution in which `facts` hold the current one. False if it finds none before a pause.
    pub fn adopt(&mut self, facts: impl IntoIterator<Item = Lit>, pause: Pause) -> bool {
        if self.learner.propagate_root(pause).is_err() {
            return false;
        }
        self.learner.network.begin_subproblem();
        self.learner.conflict_budget = self.params.conflict_budget;
        let is_found = facts.into_iter().all(|fact| self.learner.network.impose(fact).is_ok())
            && self.learner.search(&[], &[], pause) == SearchEnd::Solution;
        if is_found {
            self.take_solution();
        }
        self.end_round();
        is_found
    }

    /// At the root or the base of a subproblem, takes the slack out of the current solution.
    pub fn polish(&mut self) {
        let (network, Some(polisher)) = (&mut self.learner.network, &mut self.polisher) else { return };
        let (level, deadline) = (network.level(), network.ticks() + self.params.max_polishing_ticks);
        if polisher.improve(network, &self.current, self.objective.cost, &|ticks| ticks > deadline) {
            self.take_solution();
        }
        self.learner.network.backtrack(level);
    }

    fn take_solution(&mut self) {
        let network = &mut self.learner.network;
        self.current.clear();
        self.current.extend(network.vars().map(|var| network.min(var)));
        network.spend(2 * self.current.len());
    }

    /// Opens and propagates the subproblem of a round. Even after an error, the round must be ended.
    pub fn begin_round(&mut self, pool: &Pool, plan: Plan) -> Result<(), Conflict> {
        self.learner.conflict_budget = plan.conflict_budget;
        self.learner.brancher.branch_on =
            if self.rng.bool() { BranchOn::Literals } else { BranchOn::Variables };
        let released = self.restrict(pool, plan.neighbourhood, plan.size)?;
        let (cost, current) = (self.objective.cost, self.cost());
        let ceiling = match plan.acceptance {
            Acceptance::Better => current - 1,
            Acceptance::Different(climb) => current.saturating_add(climb),
            Acceptance::Fresh => i64::MAX,
        };
        let network = &mut self.learner.network;
        network.impose(cost.at_most(ceiling.min(network.max(cost))))?;
        network.propagate()?;
        let open: Vec<_> = released.into_iter().filter(|&var| !network.is_fixed(var)).collect();
        if let Acceptance::Different(_) = plan.acceptance {
            let moved = *self.rng.choice(&open).ok_or(Conflict)?;
            network.impose(moved.is_not(self.current[moved.index()]))?;
        }
        self.choose_values(&open, plan.acceptance);
        self.target = None;
        Ok(())
    }

    /// Decides which values the round tries first: the current ones, the cheapest, or random ones.
    fn choose_values(&mut self, open: &[Var], acceptance: Acceptance) {
        let Learner { brancher, network, .. } = &mut self.learner;
        self.is_guided = acceptance != Acceptance::Fresh && self.rng.f64() < self.params.guided_share;
        brancher.reset_phases();
        let is_random = acceptance == Acceptance::Fresh || self.rng.f64() < self.params.random_share;
        for &var in open.iter().filter(|var| is_random && self.slopes[var.index()] == 0) {
            brancher.phases[var.index()] = network.nth_value(var, self.rng.u32(..network.size(var)));
        }
    }

    /// Goes on with the round. `None` if it is paused, and else whether it has searched all of its subproblem.
    pub fn resume_round(&mut self, pause: Pause) -> Option<bool> {
        loop {
            let guide = if self.is_guided { &self.current[..] } else { &[] };
            match self.learner.search(self.target.as_slice(), guide, pause) {
                SearchEnd::Paused => return None,
                SearchEnd::Solution if self.ask_for_better().is_ok() => {}
                SearchEnd::FailedAssumption(_) => {
                    self.objective_step.failed();
                    self.target = None;
                }
                end => return Some(end != SearchEnd::OutOfConflicts),
            }
        }
    }

    /// Takes the solution that the network holds, polishes it, and asks for a better one.
    fn ask_for_better(&mut self) -> Result<(), Conflict> {
        self.take_solution();
        self.learner.backtrack(self.learner.network.base_level());
        self.polish();
        let (cost, value) = (self.objective.cost, self.cost());
        self.learner.network.impose(cost.at_most(value - 1))?;
        self.objective_step.succeeded(value);
        (self.is_guided, self.target) = (true, self.objective_step.target(&self.learner.network, cost));
        Ok(())
    }

    pub fn end_round(&mut self) {
        self.learner.backtrack(0);
        self.learner.network.end_subproblem();
        // Only a reduction of the clauses is left to do: the root is at its fixpoint.
        _ = self.learner.propagate_root(&|_| false);
    }
}

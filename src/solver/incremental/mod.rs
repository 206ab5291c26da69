//! Solving a model whose constraints come and go, and finding which of them conflict.
//!
//! Each constraint is in force only while its own *selector*, a Boolean, is assumed. Whatever is
//! learnt from it names that selector, so it stays valid, and merely idle, once the constraint is gone.

mod objective;
#[cfg(test)]
mod tests;

use crate::cp::branching::restarts;
use crate::cp::kernel::Network;
use crate::cp::learning::{BranchOn, Learner, Pause, SearchEnd};
use crate::cp::post::extend;
use crate::flat::MAGNITUDE;
use crate::flat::flatten::{Freedom, flatten};
use crate::flat::term::{Lit, Var, View};
use crate::model::{Constraint, Domain, Model, Relation, VarId};
use crate::params::Params;
pub use crate::solver::explain::{Explainer, Explanation, Provenance, Relaxation, explain};
use crate::solver::{Error, Stop, validate_model};
use objective::Goal;

/// A constraint that was added to an [`Incremental`] solver.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ConstraintId(pub(super) usize);

/// That a variable is in a relation to a value, for one call of [`Incremental::solve`].
pub type Assumption = (VarId, Relation, i64);

/// The result of one call of [`Incremental::solve`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Answer {
    /// A value for each variable, by [`VarId::index`]. With an objective, a stop came before the proof.
    Satisfiable(Vec<i64>),
    /// These cannot all hold. They need not be the fewest that cannot.
    Conflict {
        /// Some of the constraints in force, in the order in which they were added.
        constraints: Vec<ConstraintId>,
        /// Some of the call's assumptions.
        assumptions: Vec<Assumption>,
    },
    /// A stop was requested first.
    Stopped,
    /// No solution is better in the objective.
    #[non_exhaustive]
    Optimal {
        /// A value for each variable, by [`VarId::index`].
        values: Vec<i64>,
        /// The objective's value.
        objective: i64,
    },
}

struct Entry {
    constraint: Constraint,
    selector: Lit,
}

/// A clause-learning solver that keeps what it has learnt while constraints are added and retracted.
///
/// ```
/// use nogood::incremental::{Answer, Incremental};
/// use nogood::model::{Constraint, Expr, Op, Relation};
///
/// let mut solver = Incremental::new();
/// let [x, y] = [(); 2].map(|()| solver.add_var(0..=9));
/// let below = solver.add(Constraint::Intension(Expr::binary(Op::Lt, x, y)));
/// let even = solver.add(Constraint::Intension(Expr::binary(Op::Eq, Expr::binary(Op::Mod, x, 2), 0)));
///
/// let high = (x, Relation::Ge, 9);
/// let Answer::Conflict { constraints, assumptions } = solver.solve(&[high])? else { panic!() };
/// assert!(!constraints.is_empty() && assumptions == [high]);
///
/// solver.retract(below);
/// solver.retract(even);
/// assert!(matches!(solver.solve(&[high])?, Answer::Satisfiable(values) if values[x.index()] == 9));
/// # Ok::<(), nogood::Error>(())
/// ```
pub struct Incremental {
    /// The variables, and the constraints that have not been compiled yet.
    pending: Model,
    pending_ids: Vec<ConstraintId>,
    /// For each compiled variable of the model, its variable in the network.
    vars: Vec<Var>,
    /// For each constraint, unless it was retracted. A pending one has no selector yet.
    entries: Vec<Option<Entry>>,
    goal: Option<Goal>,
    learner: Learner,
    params: Params,
    stop: Stop,
}

impl Default for Incremental {
    fn default() -> Self {
        Self::new()
    }
}

impl Incremental {
    /// A solver without variables.
    pub fn new() -> Self {
        Self::with_params(Params::default())
    }

    pub(super) fn with_params(params: Params) -> Self {
        let mut network = Network::new(true);
        network.add_var(&Domain::range(0, 0));

        Self {
            pending: Model::new(),
            pending_ids: Vec::new(),
            vars: Vec::new(),
            entries: Vec::new(),
            goal: None,
            learner: Learner::new(network, Vec::new(), Vec::new(), params.lcg),
            params,
            stop: Stop::default(),
        }
    }

    /// A solver with the variables and constraints of `model`, whose objective is ignored. Also
    /// returns the constraints' ids, in the model's order.
    pub fn from_model(model: &Model) -> (Self, Vec<ConstraintId>) {
        Self::new().with_model(model)
    }

    /// The solver must be empty.
    pub(super) fn with_model(mut self, model: &Model) -> (Self, Vec<ConstraintId>) {
        self.pending.domains.clone_from(&model.domains);
        let ids = model.constraints.iter().map(|constraint| self.add(constraint.clone())).collect();
        self.pending.origins.clone_from(&model.origins);
        (self, ids)
    }

    /// Lets `stop` end calls of [`Self::solve`].
    #[must_use]
    pub fn stop(self, stop: &Stop) -> Self {
        Self { stop: stop.clone(), ..self }
    }

    /// Adds a variable.
    pub fn add_var(&mut self, domain: impl Into<Domain>) -> VarId {
        self.pending.add_cell(domain.into())
    }

    /// Adds a constraint. If it is ill-formed, [`Self::solve`] says so until it is retracted.
    pub fn add(&mut self, constraint: Constraint) -> ConstraintId {
        let id = ConstraintId(self.entries.len());
        self.pending.post(constraint.clone());
        self.pending_ids.push(id);
        self.entries.push(Some(Entry { constraint, selector: Lit::FALSE }));
        id
    }

    /// Takes back a constraint. Tells whether it was in force.
    pub fn retract(&mut self, id: ConstraintId) -> bool {
        let Some(entry) = self.entries.get_mut(id.0).and_then(Option::take) else { return false };
        if let Ok(place) = self.pending_ids.binary_search(&id) {
            self.pending_ids.remove(place);
            self.pending.constraints.remove(place);
            self.pending.origins.remove(place);
        }
        self.disable(entry.selector);
        true
    }

    fn disable(&mut self, selector: Lit) {
        self.learner.backtrack(0);
        self.learner.network.add_clause([!selector]);
    }

    /// The number of conflicts in all calls so far.
    pub fn conflicts(&self) -> u64 {
        self.learner.conflicts
    }

    pub(super) fn ticks(&self) -> u64 {
        self.learner.network.ticks()
    }

    /// Looks for a solution of the constraints in force that meets the assumptions, and for a best
    /// one if there is an objective. An assignment on which that is undefined is no solution.
    pub fn solve(&mut self, assumptions: &[Assumption]) -> Result<Answer, Error> {
        let ids: Vec<_> =
            (0..self.entries.len()).filter(|&id| self.entries[id].is_some()).map(ConstraintId).collect();
        let Some(mut goal) = self.goal.take() else { return self.decide(&ids, &[], assumptions, u64::MAX) };
        let answer = self.optimise(&mut goal, &ids, assumptions);
        self.goal = Some(goal);
        answer
    }

    /// Looks for a solution of `ids` in which `given` and the assumptions hold, for about `ticks`.
    pub(super) fn decide(
        &mut self,
        ids: &[ConstraintId],
        given: &[Lit],
        assumptions: &[Assumption],
        ticks: u64,
    ) -> Result<Answer, Error> {
        if assumptions.iter().any(|assumption| assumption.0.index() >= self.pending.variable_count()) {
            return Err(Error::InvalidModel("an assumption names a variable of another model".into()));
        }
        if self.pending.domains.iter().any(Domain::is_empty) {
            return Ok(Answer::Conflict { constraints: Vec::new(), assumptions: Vec::new() });
        }
        self.post()?;
        let entries = || ids.iter().filter_map(|id| Some((*id, self.entries[id.0].as_ref()?)));
        let literal = |&(var, relation, value): &Assumption| literal(self.vars[var.index()], relation, value);
        let assumed: Vec<_> = entries()
            .map(|entry| entry.1.selector)
            .chain(assumptions.iter().map(literal))
            .chain(given.iter().copied())
            .collect();
        let end = self.learner.network.ticks().saturating_add(ticks);
        let mut core =
            match search(&mut self.learner, &assumed, &|now| now >= end || self.stop.is_requested()) {
                SearchEnd::Solution => {
                    let values: Vec<_> = self.vars.iter().map(|&var| self.learner.network.min(var)).collect();
                    return match entries().find(|entry| !entry.1.constraint.holds(&values)) {
                        Some((id, _)) => Err(Error::Internal(format!("it violates constraint {}", id.0 + 1))),
                        None => Ok(Answer::Satisfiable(values)),
                    };
                }
                SearchEnd::FailedAssumption(failed) => self.learner.core(failed),
                SearchEnd::Refuted => Vec::new(),
                SearchEnd::Paused | SearchEnd::OutOfConflicts => return Ok(Answer::Stopped),
            };
        core.sort_unstable();
        let is_blamed = |lit: Lit| core.binary_search(&lit).is_ok();
        let mut constraints: Vec<_> =
            entries().filter(|entry| is_blamed(entry.1.selector)).map(|entry| entry.0).collect();
        constraints.sort_unstable();
        Ok(Answer::Conflict {
            constraints,
            assumptions: assumptions
                .iter()
                .copied()
                .filter(|assumption| is_blamed(literal(assumption)))
                .collect(),
        })
    }

    /// Gives the network the variables and constraints that are new.
    fn post(&mut self) -> Result<(), Error> {
        if self.pending_ids.is_empty() && self.vars.len() == self.pending.variable_count() {
            return Ok(());
        }
        self.compile().map(drop)
    }

    /// Gives the network the pending model. Returns the selector and the cost of its objective.
    fn compile(&mut self) -> Result<Option<(Lit, View)>, Error> {
        self.pending.counts_unused = true;
        validate_model(&self.pending)?;
        let flat = flatten(&self.pending, Freedom::None, &self.params).map_err(Error::unsupported)?;
        self.learner.backtrack(0);
        let network = &mut self.learner.network;
        let mut vars = [&[Var::ZERO], &self.vars[..]].concat();
        vars.extend(flat.domains[vars.len()..].iter().map(|domain| network.add_var(domain)));
        self.vars = vars[1..=self.pending.variable_count()].to_vec();
        let selectors: Vec<_> =
            self.pending_ids.iter().map(|_| network.add_var(&Domain::range(0, 1)).is(1)).collect();
        let goal = flat.objective.as_ref().map(|objective| {
            let cost = View { var: vars[objective.cost.var.index()], ..objective.cost };
            (network.add_var(&Domain::range(0, 1)).is(1), cost)
        });
        let guarded = flat.primitives.iter().zip(&flat.sources).map(|(primitive, &source)| {
            (
                primitive.renamed(&|var| vars[var.index()]),
                selectors.get(source as usize).copied().unwrap_or(goal.map_or(Lit::TRUE, |goal| goal.0)),
            )
        });
        extend(network, guarded);
        for (id, selector) in self.pending_ids.drain(..).zip(selectors) {
            self.entries[id.0].iter_mut().for_each(|entry| entry.selector = selector);
        }
        (self.pending.constraints, self.pending.origins) = Default::default();
        self.learner.brancher.adopt_new_vars(&self.learner.network);
        Ok(goal)
    }
}

fn literal(var: Var, relation: Relation, value: i64) -> Lit {
    let value = value.clamp(-MAGNITUDE - 1, MAGNITUDE + 1);
    match relation {
        Relation::Lt => var.at_most(value - 1),
        Relation::Le => var.at_most(value),
        Relation::Ge => var.at_least(value),
        Relation::Gt => var.at_least(value + 1),
        Relation::Eq => var.is(value),
        Relation::Ne => var.is_not(value),
    }
}

/// Runs the learner to an answer. A restart keeps the assumptions, of which there may be very many.
fn search(learner: &mut Learner, assumptions: &[Lit], pause: Pause) -> SearchEnd {
    for (run, cutoff) in restarts::luby(100).enumerate() {
        if (run == 0 || learner.is_reduction_due())
            && let Err(ended) = learner.propagate_root(pause)
        {
            return ended;
        }
        learner.backtrack(assumptions.len());
        learner.brancher.branch_on = if run % 4 == 3 { BranchOn::Variables } else { BranchOn::Literals };
        learner.conflict_budget = cutoff;
        match learner.search(assumptions, &[], pause) {
            SearchEnd::OutOfConflicts => {}
            ended => return ended,
        }
    }
    SearchEnd::OutOfConflicts
}

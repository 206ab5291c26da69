//! Restricts a subproblem to a neighbourhood of the current solution.

use super::bandit::Pool;
use super::neighbourhood::Picker;
use super::{Lns, order};
use crate::cp::kernel::Conflict;
use crate::cp::propagators::arithmetic::Difference;
use crate::flat::term::{Lit, Var};

impl Lns<'_> {
    /// Chooses a neighbourhood of the arm, and restricts the subproblem to it. Returns the variables set free.
    pub(super) fn restrict(&mut self, arm: usize) -> Result<Vec<Var>, Conflict> {
        let (structure, arm) = (&self.structure, &self.arms[arm]);
        let pool = match arm.pool {
            Pool::Choices => &structure.choices,
            Pool::Inputs => &structure.inputs,
            Pool::Starts => &structure.starts,
        };
        let mut is_kept = vec![false; self.slopes.len()];
        pool.iter().for_each(|var| is_kept[var.index()] = true);
        let (solution, seeds) = (&self.sync.guide, &self.improvable_vars());
        let wanted = ((arm.share * pool.len() as f64).round() as usize).max(2);
        Picker { structure, pool, wanted, is_kept: &mut is_kept, solution, seeds, rng: &mut self.rng }
            .pick(arm.neighbourhood);
        self.learner.network.spend(30 * pool.len() + is_kept.len() + 4 * self.objective.terms.len());
        let (mut kept, released): (Vec<_>, Vec<_>) = pool.iter().partition(|var| is_kept[var.index()]);
        if arm.pool == Pool::Starts {
            self.keep_order(&is_kept);
            kept = self.choices_far_from(&released);
        }
        kept.into_iter().try_for_each(|var| self.keep_value(var))?;
        Ok(released)
    }

    /// The variables of the objective that are not at their cheapest value.
    fn improvable_vars(&self) -> Vec<Var> {
        let (network, solution) = (&self.learner.network, &self.sync.guide);
        let terms = self.objective.terms.iter().filter(|&&(weight, var)| {
            solution[var.index()] != if weight > 0 { network.min(var) } else { network.max(var) }
        });
        let is_costly =
            |&&(weight, flag): &&(i64, Lit)| flag.holds(solution[flag.var.index()]) == (weight > 0);
        let flags = self.objective.flags.iter().filter(is_costly);
        terms.map(|&(_, var)| var).chain(flags.map(|(_, flag)| flag.var)).collect()
    }

    /// Makes the tasks with a kept start stay in their order on each resource.
    fn keep_order(&mut self, is_kept: &[bool]) {
        let (network, mut arcs) = (&mut self.learner.network, Vec::new());
        for resource in &self.structure.resources {
            order::chain(resource, &self.sync.guide, |var| is_kept[var.index()], &mut arcs);
            network.spend(60 * resource.tasks.len());
        }
        for (low, high) in arcs {
            network.add(|_| Difference { guard: Lit::TRUE, low, high });
        }
    }

    /// The choices other than starts, such as machines and modes, that do not concern a released task.
    /// `released` is sorted.
    fn choices_far_from(&self, released: &[Var]) -> Vec<Var> {
        let structure = &self.structure;
        let mut is_free = vec![false; self.slopes.len()];
        let mut free = |var: Var| is_free[var.index()] = true;
        structure.starts.iter().copied().for_each(&mut free);
        for &scope in released.iter().flat_map(|var| &structure.scopes_of[var.index()]) {
            let scope = &structure.scopes[scope as usize];
            if scope.len() <= self.params.max_linking_scope {
                scope.iter().copied().for_each(&mut free);
            }
        }
        for task in structure.resources.iter().flat_map(|resource| &resource.tasks) {
            if released.binary_search(&task.start.var).is_ok() {
                free(task.length.var);
                free(task.height.var);
            }
        }
        let terms = self.objective.terms.iter().map(|&(_, var)| var);
        terms.filter(|&var| !self.learner.network.is_boolean(var)).for_each(free);
        structure.choices.iter().copied().filter(|var| !is_free[var.index()]).collect()
    }

    /// A wide term of the cost often only bounds something else, so it may still get cheaper.
    fn keep_value(&mut self, var: Var) -> Result<(), Conflict> {
        let (network, value) = (&mut self.learner.network, self.sync.guide[var.index()]);
        network.impose(match self.slopes[var.index()] {
            _ if network.is_boolean(var) => var.is(value),
            0 => var.is(value),
            1.. => var.at_most(value),
            ..0 => var.at_least(value),
        })
    }
}

//! Restricts a subproblem to a neighbourhood of the current solution.

use super::neighbourhood::{Neighbourhood, Picker};
use super::pools::Pool;
use super::search::Search;
use crate::cp::kernel::Conflict;
use crate::flat::term::Var;

impl Search {
    /// Opens a subproblem in which about `wanted` variables of the pool are free, and returns those.
    pub fn restrict(
        &mut self,
        pool: &Pool,
        neighbourhood: Neighbourhood,
        wanted: usize,
    ) -> Result<Vec<Var>, Conflict> {
        let Self { structure, objective, current: solution, rng, .. } = self;
        let (network, mut is_kept) = (&mut self.learner.network, vec![false; solution.len()]);
        pool.vars.iter().for_each(|var| is_kept[var.index()] = true);
        Picker { structure, objective, network, pool, wanted, is_kept: &mut is_kept, solution, rng }
            .pick(neighbourhood);
        let (mut kept, released): (Vec<_>, Vec<_>) = pool.vars.iter().partition(|var| is_kept[var.index()]);
        network.spend(is_kept.len() + 4 * (pool.vars.len() + pool.kept.len()));
        network.begin_subproblem();
        if pool.keeps_order {
            structure.sequences.keep_order(network, solution, &is_kept)?;
            kept.clear();
        }
        pool.kept.iter().for_each(|var| is_kept[var.index()] = true);
        let companions = released.iter().filter_map(|var| pool.companions.get(var)).flatten();
        companions.for_each(|var| is_kept[var.index()] = false);
        kept.extend(pool.kept.iter().filter(|var| is_kept[var.index()]));
        kept.into_iter().try_for_each(|var| self.keep_value(var))?;
        Ok(released)
    }

    /// A wide term of the cost often only bounds something else, so it may still get cheaper.
    fn keep_value(&mut self, var: Var) -> Result<(), Conflict> {
        let (network, value) = (&mut self.learner.network, self.current[var.index()]);
        network.impose(match self.slopes[var.index()] {
            _ if network.is_boolean(var) => var.is(value),
            0 => var.is(value),
            1.. => var.at_most(value),
            ..0 => var.at_least(value),
        })
    }
}

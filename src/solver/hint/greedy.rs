//! A first repair: a learning search that assumes the hinted values in the order of their declaration,
//! and drops each that those before it rule out. Modellers declare their decisions first, so these
//! stay, and what is computed from them follows.

use rustc_hash::FxHashSet;

use crate::cp::branching::restarts;
use crate::cp::learning::{BranchOn, Learner, SearchEnd};
use crate::cp::post::{Settings, post};
use crate::flat::flatten::{Freedom, flatten};
use crate::model::{Model, VarId};
use crate::solver::Error;
use crate::solver::subsearch::Subsearch;

pub(super) struct Repair {
    pub values: Vec<i64>,
    /// The variables whose hinted values ruled out those of others.
    pub involved: Vec<VarId>,
}

/// `None` if it finds no solution within its ticks.
pub(super) fn repair(
    model: &Model,
    hinted: &[(VarId, i64)],
    search: &Subsearch,
) -> Result<Option<Repair>, Error> {
    let params = &search.options.params;
    let flat = flatten(model, Freedom::KeepSolutions, params).map_err(Error::unsupported)?;
    let posted = post(&flat, Settings { explaining: true, ..Settings::default() });
    let candidates = posted.network.vars().filter(|var| !posted.is_hidden[var.index()]).collect();
    let prefers_max = vec![false; posted.network.var_count()];
    let mut learner = Learner::new(posted.network, candidates, prefers_max, params.lcg);
    let ticks = params.hint.greedy_ticks.min(search.monitor.ticks_left());
    let pause = |now| now >= ticks || search.stop.is_requested();
    let view = |var: VarId| flat.inputs[var.index()];
    let mut assumed: Vec<_> = hinted.iter().map(|&(var, value)| view(var).is(value)).collect();
    let (mut cutoffs, mut blamed, mut cores) =
        (restarts::luby(params.lcg.restart_base), FxHashSet::default(), 0);

    let mut end = learner.propagate_root(&pause).err().unwrap_or(SearchEnd::OutOfConflicts);
    let is_solved = loop {
        match end {
            SearchEnd::FailedAssumption(failed) => {
                // Each assumption has a level, so the search goes on with the next.
                assumed.remove(learner.network.level());
                if cores < params.hint.max_cores {
                    cores += 1;
                    blamed.extend(learner.core(failed).into_iter().map(|lit| lit.var));
                }
            }
            SearchEnd::OutOfConflicts => {
                learner.backtrack(if learner.is_reduction_due() { 0 } else { assumed.len() });
                if learner.network.level() == 0 && learner.propagate_root(&pause).is_err() {
                    break false;
                }
                // A variable that must change stays as near as it can.
                for &(var, value) in hinted {
                    learner.brancher.phases[view(var).var.index()] = view(var).inner(value);
                }
                learner.network.spend(hinted.len());
                learner.brancher.branch_on = BranchOn::Literals;
                learner.conflict_budget = cutoffs.next().unwrap_or(u64::MAX);
            }
            end => break end == SearchEnd::Solution,
        }
        end = learner.search(&assumed, &[], &pause);
    };
    search.monitor.spend(learner.network.ticks());
    log::debug!(
        "the greedy repair drops {} values in {} ticks",
        hinted.len() - assumed.len(),
        learner.network.ticks()
    );
    Ok(is_solved.then(|| Repair {
        values: flat.decode(|var| learner.network.min(var)),
        involved: model.vars().filter(|&var| blamed.contains(&view(var).var)).collect(),
    }))
}

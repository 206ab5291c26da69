//! Dynamic backtracking (Ginsberg, 1993), with propagation (Jussien, Debruyne and Boizumault, 2000),
//! and its variant by Baker (1994).
//!
//! A failure retracts only its latest assignment, whose value is then eliminated because of the
//! others. The later assignments stay. The network can only undo whole levels, so it goes back to
//! the culprit and is given them again.

use std::collections::VecDeque;

use super::eliminations::Elimination;
use super::levels::Levels;
use super::options::Lookback;
use super::path::Path;
use super::trace::Step;
use super::{FIRST_LEVEL, SearchState, StepResult};
use crate::flat::term::Lit;

struct Assignment {
    lit: Lit,
    /// For Baker's variant: if its value was the only one left, the levels that removed the others.
    forced_by: Levels,
}

#[derive(Default)]
pub struct Dynamic {
    /// The assignment of level `FIRST_LEVEL + i` is at `i`. Those beyond the path wait to be given again.
    assignments: VecDeque<Assignment>,
    /// Whether there are eliminations that the network lacks.
    is_unsettled: bool,
}

impl Dynamic {
    pub fn step(&mut self, state: &mut SearchState) -> StepResult {
        let path = &mut state.path;
        let result = if std::mem::take(&mut self.is_unsettled) {
            path.settle().inspect_err(|conflict| path.trace_conflict_set(conflict))
        } else if let Some(kept) = self.assignments.get(path.decisions.len()) {
            Self::keep(path, kept.lit)
        } else {
            let Some((var, mut values)) = state.ordering.choose(path) else { return StepResult::Solution };
            let lit = var.is(values.next(&path.network, var).unwrap_or(path.network.min(var)));
            let is_forced = path.plan.lookback == Lookback::Fbt && path.network.is_fixed(var);
            self.assignments.push_back(Assignment {
                lit,
                forced_by: if is_forced {
                    path.domain_conflict_set(var, Levels::default())
                } else {
                    Levels::default()
                },
            });
            state.try_decision(lit)
        };
        result.map_or_else(|conflict| self.look_back(&mut state.path, conflict), |()| StepResult::Continue)
    }

    fn keep(path: &mut Path, lit: Lit) -> Result<(), Levels> {
        let depth = path.decisions.len() + 1;
        path.trace.log(|log| Step::Kept { depth, choice: log.literal(lit) });
        if path.network.is_false(lit) {
            path.trace.log(|log| Step::Failure { cause: log.cause(None) });
            path.premises.push(!lit);
            let mut conflict = path.resolve(Levels::default());
            conflict.insert(path.network.level() + 1);
            return Err(conflict);
        }
        path.push(lit);
        path.look_ahead(lit).inspect_err(|conflict| path.trace_conflict_set(conflict))
    }

    pub fn look_back(&mut self, path: &mut Path, mut conflict: Levels) -> StepResult {
        let Some(culprit) = conflict.deepest() else { return StepResult::Exhausted };
        conflict.remove(culprit);
        let (from, to) = (path.decisions.len(), culprit + 1 - FIRST_LEVEL);
        if to < from {
            path.trace.log(|_| Step::Jump { from, to });
        }
        path.backtrack(culprit - 1);
        let lit = !self.assignments[culprit - FIRST_LEVEL].lit;
        let mut retracted = Levels::range(culprit, culprit);
        for (place, later) in self.assignments.iter().enumerate().skip(culprit + 1 - FIRST_LEVEL) {
            if later.forced_by.meets(&retracted) {
                retracted.insert(place + FIRST_LEVEL);
            }
        }
        for level in retracted.iter().collect::<Vec<_>>().into_iter().rev() {
            self.assignments.remove(level - FIRST_LEVEL);
            self.assignments
                .iter_mut()
                .skip(level - FIRST_LEVEL)
                .for_each(|later| later.forced_by.close_gap(level));
            path.eliminations.retract(level);
            path.network
                .spend(5 * (self.assignments.len() + FIRST_LEVEL - level + path.eliminations.waiting.len()));
        }
        path.eliminations.waiting.push(Elimination { lit, because: conflict });
        self.is_unsettled = true;
        StepResult::Continue
    }
}

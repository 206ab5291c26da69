//! Trivial assignments that are tried once, before the search.

use super::Terminate;
use crate::sat::lit::Var;
use crate::sat::{Lit, Solver};

impl Solver {
    pub(super) fn lucky_is_due(&self) -> bool {
        self.schedule.lucky
    }

    /// Decides all variables alike, first to last and last to first, with propagation. A model is
    /// left on the trail.
    pub(super) fn try_lucky_phases(&mut self, stop: Terminate) {
        self.schedule.lucky = false;
        if !self.assumptions.is_empty() || self.phases.has_preferences() {
            return;
        }
        let last = self.var_count() as u32 - 1;
        for (backwards, negative) in [(false, false), (false, true), (true, false), (true, true)] {
            let vars = self.vars().map(|var| if backwards { Var(last - var.0) } else { var });
            if self.decide_all(vars.map(|var| var.lit().negated_if(negative)), stop) {
                self.stats.lucky += 1;
                return;
            }
            self.retract(0);
        }
    }

    /// Decides each unassigned literal, or its negation if it fails. False if both fail.
    fn decide_all(&mut self, lits: impl Iterator<Item = Lit>, stop: Terminate) -> bool {
        let size = (self.arena.size() + self.var_count()) as u64;
        let mut budget = self.budget(self.config.params.min_effort / 10 + 10 * size, stop);
        for lit in lits {
            if self.trail.is_assigned(lit.var()) {
                continue;
            }
            let level = self.trail.level();
            let mut holds = |lit| {
                self.retract(level);
                self.trail.decide(lit);
                self.propagate().is_none()
            };
            if !(holds(lit) || holds(!lit)) || budget.is_spent(self.stats.ticks) {
                return false;
            }
        }
        true
    }
}

//! The CDCL loop. Each technique says when it is due, and the loop does the first that is.

mod analyze;
mod decide;
mod lucky;
mod minimize;
mod mode;
mod phases;
mod propagate;
mod queue;
mod reduce;
mod restart;
mod schedule;
mod scores;
mod walk;

pub(super) use analyze::Analysis;
pub(super) use mode::Mode;
pub(super) use phases::Phases;
pub(super) use queue::Queue;
pub(super) use reduce::Tiers;
pub(super) use restart::Restarts;
pub(super) use schedule::{Budget, Schedule, Terminate};
pub(super) use scores::Scores;

use super::{Answer, Solver};

impl Solver {
    /// On `Unsatisfiable`, either the formula is inconsistent or the next assumption is false.
    pub(super) fn search(&mut self, mut budget: Budget) -> Answer {
        let stop = budget.stop();
        loop {
            if self.proof.has_failed() {
                return Answer::Paused;
            } else if self.inconsistent {
                return Answer::Unsatisfiable;
            } else if self.trail.level() == 0 && self.trail.propagated < self.trail.len() {
                self.propagate_root();
            } else if let Some(conflict) = self.propagate() {
                self.learn_from(conflict);
            } else if self.next_assumption().is_some_and(|lit| self.trail.is_false(lit)) {
                return Answer::Unsatisfiable;
            } else if self.next_assumption().is_none() && self.trail.len() == self.var_count() {
                return Answer::Satisfiable;
            } else if budget.is_spent(self.stats.ticks) || self.is_out_of_conflicts() {
                return Answer::Paused;
            } else if self.lucky_is_due() {
                self.outside_search(|solver| solver.try_lucky_phases(stop));
            } else if self.reduce_is_due() {
                self.reduce();
            } else if self.mode_switch_is_due() {
                self.switch_mode();
            } else if self.restart_is_due() {
                self.restart();
                self.import_clauses();
            } else if self.rephase_is_due() {
                self.outside_search(|solver| solver.rephase(stop));
            } else if self.probing_is_due() {
                self.outside_search(|solver| solver.probing_round(stop));
            } else if self.elimination_is_due() {
                self.outside_search(|solver| solver.elimination_round(stop));
            } else {
                self.decide();
            }
        }
    }

    /// Runs work that does not count as search when budgets are shared out.
    fn outside_search(&mut self, work: impl FnOnce(&mut Self)) {
        let start = self.stats.ticks;
        work(self);
        self.stats.inprocessing_ticks += self.stats.ticks - start;
    }
}

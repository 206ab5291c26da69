//! Decisions and their undoing.

use super::Mode;
use crate::sat::lit::Var;
use crate::sat::{Lit, Solver};

impl Solver {
    pub(super) fn next_assumption(&self) -> Option<Lit> {
        self.assumptions.get(self.trail.level() as usize).copied()
    }

    pub(super) fn next_variable(&mut self) -> Var {
        match self.mode {
            Mode::Focused => self.queue.next(&self.trail, &mut self.stats.ticks),
            Mode::Stable => self.scores.next(&self.trail, &mut self.stats.ticks),
        }
    }

    /// Now and then, focused mode decides at random for a few conflicts, to move the search elsewhere.
    fn random_variable(&mut self) -> Option<Var> {
        const TRIES: usize = 100;
        let (conflicts, schedule) = (self.stats.conflicts, &mut self.schedule);
        if self.mode == Mode::Stable {
            return None;
        } else if conflicts >= schedule.random.due
            && self.trail.level() as usize <= self.assumptions.len() + 1
        {
            schedule.random.runs += 1;
            let growth = (schedule.random.runs as f64 + 9.0).log10();
            schedule.random_ends = conflicts + (self.config.params.random_length as f64 * growth) as u64;
            schedule.random.due = conflicts + (self.config.params.random_interval as f64 * growth) as u64;
        }
        if conflicts >= schedule.random_ends {
            return None;
        }
        let count = self.var_count() as u32;
        let var = (0..TRIES).map(|_| Var(self.random.u32(..count))).find(|&var| !self.trail.is_assigned(var));
        self.stats.random_decisions += u64::from(var.is_some());
        var
    }

    /// Opens a level for the next assumption, which is not false, or else for the best variable.
    pub(super) fn decide(&mut self) {
        self.stats.ticks += 2;
        match self.next_assumption() {
            Some(lit) if self.trail.is_true(lit) => self.trail.open_level(),
            Some(lit) => self.trail.decide(lit),
            None => {
                self.stats.decisions += 1;
                let var = self.random_variable().unwrap_or_else(|| self.next_variable());
                self.trail.decide(self.phases.choose(var, self.mode));
            }
        }
    }

    /// Undoes the levels above `level`, saving their phases.
    pub(in crate::sat) fn backtrack(&mut self, level: u32) {
        match self.mode {
            Mode::Focused => self.trail.backtrack(level, |lit| {
                self.phases.save(lit);
                self.queue.note_unassigned(lit.var());
            }),
            Mode::Stable => self.trail.backtrack(level, |lit| {
                self.phases.save(lit);
                self.scores.insert(lit.var());
            }),
        }
    }

    /// Undoes trial decisions, for which the variable order was not consulted. Phases stay as they were.
    pub(in crate::sat) fn retract(&mut self, level: u32) {
        self.trail.backtrack(level, |_| {});
    }
}

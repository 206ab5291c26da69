//! What follows a decision: checks, forward checking, partial look-ahead, or arc consistency.
//!
//! All four run the same propagators. They differ in when a constraint becomes active: once at most
//! `plan.arity` of its variables are unassigned.

use super::levels::Levels;
use super::marks::Mark;
use super::options::{Branching, Lookahead, Lookback};
use super::path::Path;
use super::plan::Variant;
use super::trace::Step;
use super::{FIRST_LEVEL, Failure};
use crate::cp::kernel::Conflict;
use crate::flat::term::{Lit, Test, Var};

impl Path<'_> {
    /// Draws the consequences of the latest decision, `lit`.
    pub fn look_ahead(&mut self, lit: Lit) -> Result<(), Failure> {
        if self.plan.branching == Branching::LazyStep {
            if lit.test == Test::Ne {
                // Leaving a level empties the queue.
                self.network.push_level();
                self.network.backtrack(self.network.level() - 1);
                return Ok(());
            }
            // The variable may have been down to this value already, unknown to its constraints.
            for &group in &self.groups.of_var[lit.var.index()] {
                self.groups.all[group as usize].wake_for(lit.var, &mut self.network);
            }
        }
        let groups = if lit.test == Test::Eq && self.plan.arity != usize::MAX {
            &self.groups.of_var[lit.var.index()][..]
        } else {
            &[]
        };
        let due = groups
            .iter()
            .map(|&group| group as usize)
            .filter(|&group| self.groups.all[group].unassigned == self.plan.arity);
        let due: Vec<_> = due.collect();
        if self.plan.lookahead == Lookahead::None {
            self.check_in_order(lit, due)?;
        } else {
            due.iter().for_each(|&group| self.groups.all[group].resume(&mut self.network));
            self.activations += due.len() as u64;
        }
        self.settle()?;
        if self.plan.lookahead == Lookahead::Pla { self.revise_future() } else { Ok(()) }
    }

    /// Gives the network the eliminations that it lacks, and propagates.
    pub fn settle(&mut self) -> Result<(), Failure> {
        while let Some(due) = self.eliminations.next_due(self.network.level()) {
            let (lit, because) = (due.lit, due.because.clone());
            self.infer(lit, &because).map_err(|_| self.failure(because))?;
        }
        self.propagate()
    }

    fn propagate(&mut self) -> Result<(), Failure> {
        let result = self.network.propagate();
        self.trace_prunings();
        result.map_err(|Conflict| self.failure(Levels::default()))
    }

    /// Describes the network's conflict, whose refused literal rests on `levels` beside its reason.
    fn failure(&mut self, mut levels: Levels) -> Failure {
        let group = self.group_of(self.network.conflict_reason());
        self.trace.log(|log| Step::Failure { cause: log.cause(group) });
        if !self.plan.keeps_conflict_sets() {
            return levels;
        }
        self.network.explain_conflict(&mut self.premises);
        let refused = self.premises.swap_remove(0);
        levels = self.resolve(levels);
        if self.plan.lookback == Lookback::Vscbj && self.is_future(refused.var) {
            // A domain was wiped out: a dead end at that variable.
            return self.filtered_union(refused.var, levels, &[]);
        }
        self.premises.push(refused);
        self.resolve(levels)
    }

    /// The deepest level of a variable of the group other than `var`.
    fn depth_of(&self, group: usize, var: Var) -> usize {
        let others = self.groups.all[group].scope.iter().filter(|&&other| other != var);
        others.map(|other| self.level_of[other.index()]).max().unwrap_or(0)
    }

    /// Checks the groups that the assignment has completed, the shallowest first.
    fn check_in_order(&mut self, lit: Lit, groups: Vec<usize>) -> Result<(), Failure> {
        let mut groups: Vec<_> =
            groups.into_iter().map(|group| (self.depth_of(group, lit.var), group)).collect();
        groups.sort_unstable();
        let has_marks = matches!(self.plan.variant, Variant::Backchecking | Variant::Backmarking);
        let mark = if has_marks { self.marks.get(&lit).copied() } else { None };
        // The levels above this one are as they were when the value was last tested.
        let changed = mark.map_or(0, |mark| {
            FIRST_LEVEL + self.decisions.partition_point(|decision| decision.clock < mark.clock)
        });
        let known = mark
            .and_then(|mark| mark.rejected_by)
            .filter(|&known| groups.iter().any(|&(depth, group)| group == known && depth < changed));
        if known.is_some() {
            self.trace.log(|log| Step::Failure { cause: format!("{}, as before", log.cause(known)) });
            return Err(Levels::default());
        }
        let (mut rejected_by, mut result) = (None, Ok(()));
        for (depth, group) in groups {
            if self.plan.variant == Variant::Backmarking && depth < changed {
                continue;
            }
            self.activations += 1;
            self.groups.all[group].resume(&mut self.network);
            if let Err(mut levels) = self.propagate() {
                if self.plan.lookback == Lookback::Bj {
                    levels = Self::all_levels(depth);
                }
                (rejected_by, result) = (Some(group), Err(levels));
                break;
            }
        }
        if has_marks {
            self.marks.insert(lit, Mark { clock: self.clock, rejected_by });
        }
        result
    }

    /// Filters each future variable, once and in order, by the constraints in which it is the first future one.
    fn revise_future(&mut self) -> Result<(), Failure> {
        let mut future = self.unassigned().to_vec();
        future.sort_unstable();
        for var in future {
            for place in 0..self.groups.of_var[var.index()].len() {
                let group = self.groups.of_var[var.index()][place] as usize;
                let scope = &self.groups.all[group].scope;
                if self.groups.all[group].unassigned > 1
                    && scope.iter().all(|&other| other >= var || !self.is_future(other))
                {
                    self.revise(var, group)?;
                }
            }
        }
        Ok(())
    }

    /// Runs a group on a level of its own, and keeps only what it did to `var`.
    fn revise(&mut self, var: Var, group: usize) -> Result<(), Failure> {
        let (level, start) = (self.network.level(), self.network.events().len());
        self.activations += 1;
        self.network.push_level();
        self.groups.all[group].resume(&mut self.network);
        let result = self.network.propagate().map_err(|Conflict| self.failure(Levels::default()));
        let changes =
            self.network.events()[start..].iter().filter(|event| event.var() == var && result.is_ok());
        let mut changes: Vec<_> = changes.map(|event| (event.lit, Levels::default())).collect();
        for (lit, levels) in
            changes.iter_mut().filter(|_| self.plan.keeps_conflict_sets()).collect::<Vec<_>>()
        {
            self.premises.push(*lit);
            *levels = self.resolve(Levels::default());
        }
        self.groups.all[group].suspend(&mut self.network);
        self.undo_events(level);
        result?;
        for (lit, levels) in changes {
            self.trace.log(|log| Step::Pruning { change: log.literal(lit), cause: log.cause(Some(group)) });
            self.infer(lit, &levels).map_err(|_| self.failure(levels))?;
        }
        self.mark_traced();
        self.propagate()
    }
}

//! The value that a decision gives: saved phases (Pipatsrisawat and Darwiche, 2007), target phases
//! and rephasing (Biere and Fleury, 2020).

use super::{Mode, Terminate};
use crate::sat::lit::Var;
use crate::sat::store::ByVar;
use crate::sat::{Lit, Solver};

#[derive(Clone, Copy)]
struct Phase {
    /// The last value.
    saved: bool,
    /// The value on the longest trail without a conflict since the last rephasing.
    target: Option<bool>,
    /// Likewise since the best phases were last used.
    best: Option<bool>,
    /// The caller's choice.
    preferred: Option<bool>,
}

#[derive(Default)]
pub struct Phases {
    phases: ByVar<Phase>,
    target_length: usize,
    best_length: usize,
    /// The caller's choices by outer variable, where they outlive elimination.
    preferences: Vec<Option<bool>>,
}

impl Phases {
    pub fn add_var(&mut self, saved: bool) {
        self.phases.push(Phase { saved, target: None, best: None, preferred: None });
    }

    pub fn prefer(&mut self, outer: Lit, inner: Option<Lit>) {
        let index = outer.var().index();
        self.preferences.resize(self.preferences.len().max(index + 1), None);
        self.preferences[index] = Some(!outer.is_negative());
        if let Some(inner) = inner {
            self.recall_preference(outer.var(), inner.var());
        }
    }

    pub fn recall_preference(&mut self, outer: Var, inner: Var) {
        self.phases[inner].preferred = self.preferences.get(outer.index()).copied().flatten();
    }

    pub fn has_preferences(&self) -> bool {
        !self.preferences.is_empty()
    }

    #[inline]
    pub fn save(&mut self, lit: Lit) {
        self.phases[lit.var()].saved = !lit.is_negative();
    }

    pub fn choose(&self, var: Var, mode: Mode) -> Lit {
        let phase = self.phases[var];
        let target = phase.target.filter(|_| mode == Mode::Stable);
        var.lit().negated_if(!phase.preferred.or(target).unwrap_or(phase.saved))
    }

    /// Takes note of a trail that was propagated without a conflict.
    pub fn record(&mut self, trail: &[Lit]) {
        if trail.len() > self.target_length {
            self.target_length = trail.len();
            trail.iter().for_each(|lit| self.phases[lit.var()].target = Some(!lit.is_negative()));
        }
        if trail.len() > self.best_length {
            self.best_length = trail.len();
            trail.iter().for_each(|lit| self.phases[lit.var()].best = Some(!lit.is_negative()));
        }
    }

    /// Lets the next trail become the target, however short it is.
    pub fn forget_target(&mut self) {
        self.target_length = 0;
    }

    /// Follows a compaction that keeps the variables `kept`.
    pub fn compact(&mut self, kept: &[Var]) {
        let dropped = self.phases.len() - kept.len();
        self.phases.keep(kept);
        self.target_length = self.target_length.saturating_sub(dropped);
        self.best_length = self.best_length.saturating_sub(dropped);
    }

    fn overwrite(&mut self, value: impl Fn(&Phase) -> bool) {
        self.phases.iter_mut().for_each(|phase| phase.saved = value(phase));
    }
}

impl Solver {
    pub(super) fn rephase_is_due(&self) -> bool {
        self.mode == Mode::Stable && self.stats.conflicts >= self.schedule.rephase.due
    }

    /// Resets the saved phases by the cycle best, walk, inverted, best, walk, original.
    pub(super) fn rephase(&mut self, stop: Terminate) {
        self.stats.rephases += 1;
        self.backtrack(0);
        match self.schedule.rephase.runs % 6 {
            0 | 3 => {
                self.phases.overwrite(|phase| phase.best.unwrap_or(phase.saved));
                self.phases.best_length = 0;
            }
            1 | 4 => self.walk(stop),
            2 => self.phases.overwrite(|_| false),
            _ => self.phases.overwrite(|_| true),
        }
        self.phases.phases.iter_mut().for_each(|phase| phase.target = Some(phase.saved));
        self.phases.forget_target();
        self.schedule.rephase.postpone(self.stats.conflicts, self.config.params.rephase_interval, 3);
    }
}

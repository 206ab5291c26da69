//! Conflict analysis to the first unique implication point, and the analysis of failed assumptions.

use super::Mode;
use crate::sat::lit::Var;
use crate::sat::store::{ByVar, ClauseRef, Header, Reason};
use crate::sat::{Lit, Solver};

/// What the analysis of one conflict knows of a variable.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mark {
    None,
    /// Resolved on, in the learnt clause, or implied by the literals that are.
    Seen,
    /// Not implied by the literals of the learnt clause.
    Poisoned,
}

/// The literals of the learnt clause on one level.
#[derive(Clone, Copy, Default)]
pub struct Block {
    pub size: u32,
    /// The trail position of the earliest.
    pub earliest: u32,
}

#[derive(Default)]
pub struct Analysis {
    pub(super) marks: ByVar<Mark>,
    /// The variables that took part in the conflict, which are bumped.
    pub(super) involved: Vec<Var>,
    /// The other variables that have a mark.
    pub(super) explored: Vec<Var>,
    /// The learnt clause, all false, with the implication point first.
    pub(super) clause: Vec<Lit>,
    pub(super) blocks: Vec<Block>,
    /// The levels whose blocks are not empty.
    levels: Vec<u32>,
    /// A buffer for sorting.
    pub(super) keys: Vec<u64>,
    /// For each level, the `stamp` of the last glue computation that counted it.
    pub(super) level_stamps: Vec<u64>,
    pub(super) stamp: u64,
    /// The last long clauses learnt. Emptied whenever clauses move.
    pub(in crate::sat) recent: [Option<ClauseRef>; 4],
    /// The conflicts for which bumping reasons pauses, and the length of the next such pause.
    reason_pause: (u32, u32),
}

impl Analysis {
    pub fn add_var(&mut self) {
        self.marks.push(Mark::None);
    }

    /// Follows a compaction that keeps the variables `kept`.
    pub fn compact(&mut self, kept: &[Var]) {
        self.marks.keep(kept);
    }

    /// Marks a variable as involved. False if it already was.
    #[inline]
    fn involve(&mut self, var: Var) -> bool {
        let is_new = self.marks[var] != Mark::Seen;
        if is_new {
            self.marks[var] = Mark::Seen;
            self.involved.push(var);
        }
        is_new
    }

    fn clear_marks(&mut self) {
        self.involved.drain(..).for_each(|var| self.marks[var] = Mark::None);
    }
}

impl Solver {
    /// Learns a clause from a conflict above the root, jumps back and asserts it.
    pub(super) fn learn_from(&mut self, conflict: ClauseRef) {
        self.stats.conflicts += 1;
        if self.mode == Mode::Stable {
            self.phases.record(&self.trail.lits()[..self.trail.end_of(self.trail.level() - 1)]);
        }
        self.resolve_to_first_uip(conflict);
        self.minimize_and_shrink();
        let analysis = &mut self.analysis;
        let glue = analysis.levels.len() as u32;
        self.stats.ticks += 20 + 3 * (analysis.involved.len() + analysis.explored.len()) as u64;
        analysis.levels.drain(..).for_each(|level| analysis.blocks[level as usize].size = 0);
        analysis.explored.drain(..).for_each(|var| analysis.marks[var] = Mark::None);
        self.restarts.note_conflict(self.mode, glue, self.stats.decisions, &self.config.params);
        self.involve_reasons();
        match self.mode {
            Mode::Focused => self.queue.bump(&self.analysis.involved, &mut self.analysis.keys),
            Mode::Stable => self.scores.bump(&self.analysis.involved, self.config.params.score_decay),
        }
        self.analysis.clear_marks();

        let clause = std::mem::take(&mut self.analysis.clause);
        self.backtrack(clause.get(1).map_or(0, |&lit| self.trail.of(lit).level));
        let reason = self.derive(&clause, Header::learnt(glue));
        if clause.len() > 1 {
            self.trail.assign(clause[0], reason);
            self.subsume_eagerly(&clause, reason);
        }
        self.analysis.clause = clause;
    }

    fn resolve_to_first_uip(&mut self, conflict: ClauseRef) {
        let level = self.trail.level();
        if self.analysis.blocks.len() <= level as usize {
            self.analysis.blocks.resize(level as usize + 1, Block::default());
            self.analysis.level_stamps.resize(level as usize + 1, 0);
        }
        self.analysis.clause.clear();
        self.analysis.clause.push(Lit::TRUE);
        self.note_use(conflict);
        let (mut open, mut position) = (0, self.trail.len());
        let mut reason;
        let mut lits = self.arena.lits(conflict);
        loop {
            let analysis = &mut self.analysis;
            for &lit in lits {
                let assignment = self.trail.of(lit);
                if assignment.level == 0 || !analysis.involve(lit.var()) {
                    continue;
                }
                if assignment.level == level {
                    open += 1;
                    continue;
                }
                analysis.clause.push(lit);
                let block = &mut analysis.blocks[assignment.level as usize];
                if block.size == 0 {
                    analysis.levels.push(assignment.level);
                    block.earliest = u32::MAX;
                }
                block.size += 1;
                block.earliest = block.earliest.min(assignment.position);
            }
            position -= 1;
            while analysis.marks[self.trail.at(position).var()] != Mark::Seen {
                position -= 1;
            }
            let pivot = self.trail.at(position);
            open -= 1;
            if open == 0 {
                analysis.clause[0] = !pivot;
                return;
            }
            reason = self.trail.of(pivot).reason;
            if let Reason::Long(clause) = reason {
                self.note_use(clause);
            }
            lits = reason.antecedents(&self.arena);
        }
    }

    /// Lets the reasons of the learnt literals be bumped too (Liang et al., 2016), unless conflicts
    /// are far apart or that would be too many variables.
    fn involve_reasons(&mut self) {
        let analysis = &mut self.analysis;
        if self.restarts.decision_rate(self.mode) >= self.config.params.bump_reasons_rate {
            return;
        }
        let (remaining, length) = analysis.reason_pause;
        if remaining > 0 {
            analysis.reason_pause.0 -= 1;
            return;
        }
        let before = analysis.involved.len();
        for position in 0..analysis.clause.len() {
            for &lit in self.trail.of(analysis.clause[position]).reason.antecedents(&self.arena) {
                if self.trail.of(lit).level > 0 {
                    analysis.involve(lit.var());
                }
            }
            if analysis.involved.len() > self.config.params.bump_reasons_growth * before {
                analysis.involved.drain(before..).for_each(|var| analysis.marks[var] = Mark::None);
                analysis.reason_pause = (length + 1, length + 1);
                return;
            }
        }
        analysis.reason_pause = (length / 2, length / 2);
    }

    /// Marks those of the last few learnt clauses that the new one subsumes, for the next reduction.
    fn subsume_eagerly(&mut self, learnt: &[Lit], reason: Reason) {
        self.set_marks(learnt, true);
        for slot in &mut self.analysis.recent {
            let Some(clause) = *slot else { continue };
            let lits = self.arena.lits(clause);
            if lits.len() > learnt.len()
                && lits.iter().filter(|&&lit| self.marks[lit]).count() == learnt.len()
            {
                self.arena.set_header(clause, Header::learnt(u32::MAX).with_used(0));
                *slot = None;
            }
        }
        self.set_marks(learnt, false);
        if let Reason::Long(clause) = reason {
            self.analysis.recent.rotate_right(1);
            self.analysis.recent[0] = Some(clause);
        }
    }

    /// Follows the reasons of assigned literals back, and shows `reached` each literal on the way
    /// that is above the root, as it is on the trail.
    pub(in crate::sat) fn trace_back(&mut self, lits: &[Lit], mut reached: impl FnMut(&Self, Lit)) {
        for &lit in lits.iter().filter(|&&lit| self.trail.of(lit).level > 0) {
            self.analysis.involve(lit.var());
        }
        let mut next = 0;
        while let Some(&var) = self.analysis.involved.get(next) {
            next += 1;
            let lit = var.lit().negated_if(self.trail.is_false(var.lit()));
            reached(self, lit);
            for &antecedent in self.trail.of(lit).reason.antecedents(&self.arena) {
                if self.trail.of(antecedent).level > 0 {
                    self.analysis.involve(antecedent.var());
                }
            }
        }
        self.stats.ticks += next as u64;
        self.analysis.clear_marks();
    }

    /// The positions of the next assumption, which is false, and of the earlier ones that make it so.
    pub(in crate::sat) fn analyze_final(&mut self) -> Vec<usize> {
        let last = self.trail.level() as usize;
        let mut positions = vec![last];
        self.trace_back(&[self.assumptions[last]], |solver, lit| {
            let assignment = solver.trail.of(lit);
            if assignment.reason == Reason::Decision {
                positions.push(assignment.level as usize - 1);
            }
        });
        positions.sort_unstable();
        positions
    }
}

//! Backward subsumption and self-subsuming resolution (Eén and Biere, 2005).

use super::occurrences::Occurrences;
use crate::sat::Lit;
use crate::sat::search::Budget;
use crate::sat::store::ClauseRef;

impl Occurrences<'_> {
    /// Tries every clause that could subsume or strengthen one added since the last time.
    pub fn subsume_all(&mut self, mut budget: Budget) {
        let solver = &mut *self.solver;
        let is_new = |&clause: &ClauseRef| {
            solver.arena.lits(clause).iter().all(|lit| solver.flags[lit.var()].try_subsume)
        };
        let mut pending: Vec<ClauseRef> = solver.arena.irredundant().filter(is_new).collect();
        solver.flags.iter_mut().for_each(|flags| flags.try_subsume = false);
        solver.stats.ticks += solver.arena.size() as u64 / 8;
        pending.reverse();
        self.subsume_with(&mut pending, &mut budget);
        let solver = &mut *self.solver;
        for lit in pending.iter().flat_map(|&clause| solver.arena.lits(clause)) {
            solver.flags[lit.var()].try_subsume = true;
        }
    }

    /// Tries the `pending` clauses, last first, and those that they strengthen.
    pub fn subsume_with(&mut self, pending: &mut Vec<ClauseRef>, budget: &mut Budget) {
        while !self.solver.inconsistent && !budget.is_spent(self.solver.stats.ticks) {
            let Some(clause) = pending.pop() else { return };
            if !self.solver.arena.is_garbage(clause)
                && self.lits(clause).len() <= self.solver.config.params.subsume_max_length
            {
                self.subsume_backwards(clause, pending);
                self.propagate();
            }
        }
    }

    fn subsume_backwards(&mut self, clause: ClauseRef, strengthened: &mut Vec<ClauseRef>) {
        let occurrences = |lit: &Lit| self.counts[*lit] + self.counts[!*lit];
        let rarest =
            self.lits(clause).iter().copied().min_by_key(occurrences).expect("clauses are not empty");
        if occurrences(&rarest) > self.solver.config.params.subsume_max_occurrences {
            self.solver.stats.ticks += 1;
            return;
        }
        let solver = &mut *self.solver;
        let (arena, marks) = (&solver.arena, &mut solver.marks);
        let (length, signature) = (arena.len(clause), arena.spare(clause));
        arena.lits(clause).iter().for_each(|&lit| marks[lit] = true);
        // The clauses that hold all its variables, with the one literal, if any, that differs in sign.
        let mut matches = Vec::new();
        for list in [&self.lists[rarest], &self.lists[!rarest]] {
            solver.stats.ticks += 2 + list.len() as u64 / 2;
            for &other in list {
                if signature & !arena.spare(other) != 0 || other == clause || arena.is_garbage(other) {
                    continue;
                }
                let lits = arena.lits(other);
                solver.stats.ticks += 1 + lits.len() as u64 / 8;
                let missing = length - lits.iter().filter(|&&lit| marks[lit]).count();
                let clash = (missing == 1).then(|| lits.iter().copied().find(|&lit| marks[!lit])).flatten();
                if missing == 0 || clash.is_some() {
                    matches.push((other, clash));
                }
            }
        }
        arena.lits(clause).iter().for_each(|&lit| marks[lit] = false);

        for (other, clash) in matches {
            if let Some(lit) = clash {
                self.solver.stats.strengthened += 1;
                self.solver.stats.ticks += self.lists[lit].len() as u64 / 16;
                self.strengthen(other, lit);
                self.lists.retain(lit, |listed| listed != other);
                strengthened.push(other);
            } else {
                self.solver.stats.subsumed += 1;
                self.delete(other);
            }
        }
    }
}

//! Failed-literal probing: a literal whose propagation ends in a conflict is false.

use crate::sat::search::Terminate;
use crate::sat::store::{ByLit, ClauseRef};
use crate::sat::{Lit, Solver};

impl Solver {
    /// Probes the literals that imply others by binary clauses, going on where the last round ended.
    pub(super) fn probe(&mut self, effort: u64, stop: Terminate) {
        let mut budget = self.budget(effort * self.config.params.probe_percent / 100, stop);
        let count = 2 * self.var_count() as u32;
        // A literal that is implied by one that did not fail will not fail either.
        let mut cannot_fail = ByLit::filled(false, count as usize);
        for _ in 0..count {
            if self.inconsistent || budget.is_spent(self.stats.ticks) {
                return;
            }
            self.simplifier.next_probe = (self.simplifier.next_probe + 1) % count;
            let probe = Lit(self.simplifier.next_probe);
            if cannot_fail[probe]
                || self.trail.is_assigned(probe.var())
                || self.watches.partners(!probe).next().is_none()
            {
                continue;
            }
            self.trail.decide(probe);
            if let Some(conflict) = self.propagate() {
                let dominator = self.dominator(conflict);
                self.retract(0);
                self.stats.failed += 1;
                for unit in [!dominator, !probe] {
                    self.derive_unit(unit);
                    self.propagate_root();
                }
            } else {
                self.trail.lits()[self.trail.end_of(0)..].iter().for_each(|&lit| cannot_fail[lit] = true);
                self.retract(0);
            }
        }
    }

    /// The latest literal that alone leads to a conflict on level 1.
    fn dominator(&mut self, conflict: ClauseRef) -> Lit {
        let (mut open, mut position) = (0, self.trail.len());
        let mut lits = self.arena.lits(conflict);
        loop {
            for &lit in lits.iter().filter(|&&lit| self.trail.of(lit).level > 0) {
                open += usize::from(!std::mem::replace(&mut self.marks[!lit], true));
            }
            position -= 1;
            while !std::mem::take(&mut self.marks[self.trail.at(position)]) {
                position -= 1;
            }
            open -= 1;
            if open == 0 {
                return self.trail.at(position);
            }
            lits = self.trail.of(self.trail.at(position)).reason.antecedents(&self.arena);
        }
    }
}

//! Renumbering the inner variables without those that are fixed or removed.

use crate::sat::lit::Var;
use crate::sat::store::{ByVar, ClauseRef, Reason, Trail};
use crate::sat::{Lit, Solver};

impl Solver {
    /// Compacts the attached formula if a variable is removed or a tenth of them are fixed.
    pub(super) fn compact_if_sparse(&mut self) {
        if 10 * (self.trail.len() - 1) > self.var_count() || self.flags.iter().any(|flags| flags.removed) {
            self.detach();
            self.compact_and_attach();
        }
    }

    /// Compacts a detached formula, and attaches it.
    pub(super) fn compact_and_attach(&mut self) {
        self.purge();
        if self.purged < self.trail.len() {
            // Purging gave units. Propagation reaches the fixpoint faster than purging again and again.
            self.attach();
            self.detach();
            self.purge();
        }
        if !self.inconsistent {
            self.renumber();
        }
        self.attach();
    }

    fn renumber(&mut self) {
        self.stats.compactions += 1;
        self.stats.ticks += 4 * self.var_count() as u64;
        let mut kept = vec![Lit::TRUE.var()];
        let mut images = ByVar::filled(None, self.var_count());
        for var in self.vars().filter(|&var| !self.flags[var].removed) {
            images[var] = Some(if self.trail.is_assigned(var) {
                Lit::TRUE.negated_if(self.trail.is_false(var.lit()))
            } else {
                kept.push(var);
                Var(kept.len() as u32 - 1).lit()
            });
        }
        let rename = |lit: Lit| images[lit.var()].map(|image| image.negated_if(lit.is_negative()));
        let rename_live = |lit: &mut Lit| *lit = rename(*lit).expect("a removed variable is in use");

        let mut cursor = ClauseRef::FIRST;
        while let Some(clause) = self.arena.advance(&mut cursor) {
            self.arena.lits_mut(clause).iter_mut().for_each(rename_live);
        }
        self.assumptions.iter_mut().for_each(rename_live);
        self.names.compact(&kept, rename);
        let order = self.queue.order().into_iter().filter_map(|var| rename(var.lit()).map(Lit::var));
        self.queue.compact(kept.len(), order.filter(|&var| var != Lit::TRUE.var()));
        self.scores.compact(&kept);
        self.phases.compact(&kept);
        self.flags.keep(&kept);
        self.marks.truncate(2 * kept.len());
        self.analysis.compact(&kept);
        self.trail = Trail::default();
        kept.iter().for_each(|_| self.trail.add_var());
        self.trail.assign(Lit::TRUE, Reason::Decision);
        self.purged = 1;
    }
}

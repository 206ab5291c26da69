//! Work at the root between two runs: learnt clauses are vivified, and bounds are probed.
//!
//! Both propagate the whole network, so they draw on the global constraints as well as on the clauses.

use super::learner::Learner;
use crate::cp::POLL_TICKS;
use crate::cp::kernel::Conflict;
use crate::flat::term::{Lit, Var, View};

impl Learner {
    /// Propagates, and tells whether that reached the fixpoint in a short time.
    fn settles(&mut self) -> Result<bool, Conflict> {
        self.network.propagate_until(self.network.ticks() + POLL_TICKS)
    }

    /// At the root's fixpoint, shortens the best of the clauses learnt since the last reduction (Piette,
    /// Hamadi and Saïs, 2008; Luo et al., 2017).
    pub(super) fn vivify(&mut self, ticks: u64) -> Result<(), Conflict> {
        let deadline = self.network.ticks() + ticks;
        for (glue, clause) in self.network.fresh_clauses(self.params.max_vivified_glue) {
            if self.network.ticks() >= deadline {
                break;
            }
            let mut literals = self.network.literals(clause);
            if literals.iter().any(|&lit| self.network.is_true(lit)) {
                continue;
            }
            self.network.spend(30 * literals.len());
            literals.sort_by_cached_key(|&lit| !self.brancher.activity(&self.network, lit).to_bits());
            let kept = self.needed_literals(&literals);
            // These decisions are not the search's, so they leave its phases alone.
            self.network.backtrack(0);
            if let Some(kept) = kept.filter(|kept| kept.len() < literals.len()) {
                self.vivified += 1;
                self.network.retire(clause);
                self.network.add_lemma(kept.iter().copied(), glue.min(kept.len() as u32));
                if !self.settles()? {
                    break;
                }
            }
        }
        Ok(())
    }

    /// Negates one literal of a clause after another until that is absurd. Returns those that it took.
    fn needed_literals(&mut self, literals: &[Lit]) -> Option<Vec<Lit>> {
        let negated = |decisions: Vec<Lit>| decisions.into_iter().map(|decision| !decision);
        for &lit in literals {
            if self.network.is_true(lit) {
                return Some(
                    negated(self.analysis.decisions_behind(&mut self.network, lit)).chain([lit]).collect(),
                );
            }
            if !self.network.is_false(lit) {
                self.network.decide(!lit);
                match self.settles() {
                    Ok(true) => {}
                    Ok(false) => return None,
                    Err(Conflict) => {
                        return Some(
                            negated(self.analysis.decisions_behind_conflict(&mut self.network)).collect(),
                        );
                    }
                }
            }
        }
        None
    }

    /// At the root's fixpoint, tries variables at each end of their domains, and learns from those that
    /// fail. It goes on from the variable where it last stopped.
    pub(super) fn probe(&mut self, ticks: u64) -> Result<(), Conflict> {
        let deadline = self.network.ticks() + ticks;
        for _ in 0..self.network.var_count() {
            self.probed = Var((self.probed.0 + 1) % self.network.var_count() as u32);
            self.network.spend(2);
            for end in [self.probed.into(), -View::from(self.probed)] {
                while !self.network.is_fixed(end) {
                    if self.network.ticks() >= deadline {
                        return Ok(());
                    }
                    self.network.decide(end.at_most(self.network.min(end)));
                    if self.settles().is_ok() {
                        self.network.backtrack(0);
                        break;
                    }
                    self.failed_probes += 1;
                    if !self.learn() {
                        return Err(Conflict);
                    }
                    if !self.settles()? {
                        return Ok(());
                    }
                }
            }
        }
        Ok(())
    }
}

//! Recognising at-most-k constraints by propagation, whatever their encoding (Biere, Le Berre, Lonca
//! and Manthey, 2014). A literal can join a set if any k of its members make it false.

use crate::sat::search::Budget;
use crate::sat::{Lit, Solver};

impl Solver {
    /// Grows the literals `seed` to a set of which no more can be true than `seed` has. `rank` tells
    /// which literals may join, and the lowest are tried first.
    pub(super) fn grow_at_most(
        &mut self,
        seed: &[Lit],
        rank: impl Fn(Lit) -> Option<u8>,
        budget: &mut Budget,
    ) -> Vec<Lit> {
        let (mut members, mut candidates) = (seed.to_vec(), Vec::new());
        if seed.iter().all(|&lit| self.try_literal(lit)) {
            let falsified = self.trail.lits()[self.trail.end_of(0)..].iter().map(|&lit| !lit);
            candidates.extend(falsified.filter(|&lit| rank(lit).is_some() && !seed.contains(&!lit)));
        }
        self.retract(0);
        // Within a rank, those that became false first are the likeliest to share a constraint.
        candidates.sort_by_key(|&lit| rank(lit));
        candidates.reverse();
        while let Some(lit) = candidates.pop().filter(|_| !budget.is_spent(self.stats.ticks)) {
            self.keep_excluded(&mut candidates, lit, &members, seed.len() - 1);
            members.push(lit);
        }
        members
    }

    /// Keeps the `candidates` that are false whenever `lit` and any `count` of the `others` are true.
    fn keep_excluded(&mut self, candidates: &mut Vec<Lit>, lit: Lit, others: &[Lit], count: usize) {
        let level = self.trail.level();
        if !candidates.is_empty() && self.try_literal(lit) {
            if count == 0 {
                self.stats.ticks += 1 + candidates.len() as u64 / 8;
                candidates.retain(|&candidate| self.trail.is_false(candidate));
            } else {
                for (place, &other) in others.iter().enumerate() {
                    self.keep_excluded(candidates, other, &others[..place], count - 1);
                }
            }
        }
        self.retract(level);
    }

    /// Makes `lit` true, by a decision if need be, and tells whether that propagates without conflict.
    pub(in crate::sat) fn try_literal(&mut self, lit: Lit) -> bool {
        if self.trail.is_assigned(lit.var()) {
            return self.trail.is_true(lit);
        }
        self.trail.decide(lit);
        self.propagate().is_none()
    }
}

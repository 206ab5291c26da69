//! Unit propagation with two watched literals and blockers.
//!
//! A long clause is watched by its first two literals. Once a watched literal is false and has
//! been propagated, the clause has a true literal on the same level or a lower one. Backtracking
//! keeps this so, and therefore never touches the watches.

use crate::sat::store::{ClauseRef, Header, Reason, Watch};
use crate::sat::{Lit, Solver};

const WATCHES_PER_TICK: usize = 8;

impl Solver {
    /// Propagates to the fixpoint, or returns a falsified clause.
    #[inline]
    pub(in crate::sat) fn propagate(&mut self) -> Option<ClauseRef> {
        self.propagate_unless(|_| false)
    }

    /// Propagates at the root, where a conflict refutes the formula.
    pub(in crate::sat) fn propagate_root(&mut self) {
        debug_assert_eq!(self.trail.level(), 0);
        if self.inconsistent {
            return;
        }
        let start = self.trail.len();
        let conflict = self.propagate();
        self.prove_units(start);
        if conflict.is_some() {
            self.derive(&[], Header::IRREDUNDANT);
        }
    }

    /// Propagates, drawing no conclusion from a long clause that is `ignored`.
    #[inline(never)]
    pub(in crate::sat) fn propagate_unless(
        &mut self,
        ignored: impl Fn(ClauseRef) -> bool,
    ) -> Option<ClauseRef> {
        let start = self.trail.propagated;
        let (mut conflict, mut visits, mut ticks) = (None, 0, 0);
        while conflict.is_none() && self.trail.propagated < self.trail.len() {
            let falsified = !self.trail.at(self.trail.propagated);
            self.trail.propagated += 1;
            let list = self.watches.range(falsified);
            ticks += 2 + list.len() / WATCHES_PER_TICK;
            let (mut read, mut write) = (list.start, list.start);
            while read < list.end {
                let watch = *self.watches.at(read);
                *self.watches.at(write) = watch;
                read += 1;
                write += 1;
                let blocker_value = self.trail.value(watch.blocker);
                if blocker_value > 0 {
                    continue;
                }
                let clause = watch.clause;
                if watch.is_binary() {
                    if blocker_value < 0 {
                        self.arena.set_lit(clause, 0, falsified);
                        self.arena.set_lit(clause, 1, watch.blocker);
                        conflict = Some(clause);
                        break;
                    }
                    self.imply(watch.blocker, Reason::Binary(falsified));
                    continue;
                }
                visits += 1;
                let other = Lit(self.arena.lit(clause, 0).0 ^ self.arena.lit(clause, 1).0 ^ falsified.0);
                let other_value = self.trail.value(other);
                if other_value > 0 {
                    self.watches.at(write - 1).blocker = other;
                } else if let Some((position, replacement)) = self.find_watch(clause) {
                    self.arena.set_spare(clause, position as u32);
                    self.arena.set_lit(clause, 0, other);
                    self.arena.set_lit(clause, 1, replacement);
                    self.arena.set_lit(clause, position, falsified);
                    self.watches.push(replacement, Watch { blocker: other, clause });
                    write -= 1;
                    ticks += 1;
                } else if ignored(clause) {
                    continue;
                } else if other_value < 0 {
                    conflict = Some(clause);
                    break;
                } else {
                    self.arena.set_lit(clause, 0, other);
                    self.arena.set_lit(clause, 1, falsified);
                    self.imply(other, Reason::Long(clause));
                }
            }
            for unread in read..list.end {
                *self.watches.at(write) = *self.watches.at(unread);
                write += 1;
            }
            self.watches.truncate(falsified, write - list.start);
        }
        self.stats.propagations += (self.trail.propagated - start) as u64;
        self.stats.visits += visits;
        self.stats.ticks += ticks as u64 + visits;
        conflict
    }

    /// An unwatched literal that is not false. The hunt resumes where the last one ended (Gent, 2013).
    #[inline(always)]
    fn find_watch(&self, clause: ClauseRef) -> Option<(usize, Lit)> {
        let resume = self.arena.spare(clause) as usize;
        let candidate = |position| {
            let lit = self.arena.lit(clause, position);
            (!self.trail.is_false(lit)).then_some((position, lit))
        };
        (resume..self.arena.len(clause)).find_map(candidate).or_else(|| (2..resume).find_map(candidate))
    }

    #[inline(always)]
    fn imply(&mut self, lit: Lit, reason: Reason) {
        self.watches.prefetch(!lit);
        self.trail.assign(lit, reason);
    }
}

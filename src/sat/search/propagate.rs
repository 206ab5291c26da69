//! Unit propagation with two watched literals and blockers.
//!
//! A long clause is watched by its first two literals. Once a watched literal is false and has
//! been propagated, the clause has a true literal on the same level or a lower one. Backtracking
//! keeps this so, and therefore never touches the watches.
//!
//! # Safety
//! The loop over a watch list is the only code of the SAT core that skips bounds checks. It relies on
//! three invariants of the attached formula:
//! - A watch refers to a clause in the arena, of two literals or more. Clauses move only in
//!   `collect_garbage` and `attach`, which watch them anew.
//! - Each literal in a clause or a watch is on a variable of the trail. Variables go only in
//!   compaction, which renames the literals of all clauses.
//! - The saved search position of a watched clause is at most its length. Shortening resets it.
#![allow(unsafe_code)]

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
            // SAFETY: `write <= read <= list.end`, and the pool does not shrink here. The clauses and
            // literals come from watches, which are valid: see the module's documentation.
            unsafe {
                while read < list.end {
                    let watch = *self.watches.at_unchecked(read);
                    *self.watches.at_unchecked(write) = watch;
                    read += 1;
                    write += 1;
                    let blocker_value = self.trail.value_unchecked(watch.blocker);
                    if blocker_value > 0 {
                        continue;
                    }
                    let clause = watch.clause;
                    if watch.is_binary() {
                        if blocker_value < 0 {
                            // Analysis reads a conflict from the arena, which keeps a slot for this.
                            self.arena.set_lit_unchecked(clause, 0, falsified);
                            self.arena.set_lit_unchecked(clause, 1, watch.blocker);
                            conflict = Some(clause);
                            break;
                        }
                        self.imply(watch.blocker, Reason::Binary(falsified));
                        continue;
                    }
                    visits += 1;
                    // One of the first two literals is `falsified`. XOR gives the other without a branch.
                    let other = Lit(self.arena.lit_unchecked(clause, 0).0
                        ^ self.arena.lit_unchecked(clause, 1).0
                        ^ falsified.0);
                    let other_value = self.trail.value_unchecked(other);
                    if other_value > 0 {
                        self.watches.at_unchecked(write - 1).blocker = other;
                    } else if let Some((position, replacement)) = self.find_watch(clause) {
                        self.arena.set_spare_unchecked(clause, position as u32);
                        self.arena.set_lit_unchecked(clause, 0, other);
                        self.arena.set_lit_unchecked(clause, 1, replacement);
                        self.arena.set_lit_unchecked(clause, position, falsified);
                        self.watches.push(replacement, Watch { blocker: other, clause });
                        write -= 1;
                        ticks += 1;
                    } else if ignored(clause) {
                        continue;
                    } else if other_value < 0 {
                        conflict = Some(clause);
                        break;
                    } else {
                        self.arena.set_lit_unchecked(clause, 0, other);
                        self.arena.set_lit_unchecked(clause, 1, falsified);
                        self.imply(other, Reason::Long(clause));
                    }
                }
                for unread in read..list.end {
                    *self.watches.at_unchecked(write) = *self.watches.at_unchecked(unread);
                    write += 1;
                }
            }
            self.watches.truncate(falsified, write - list.start);
        }
        self.stats.propagations += (self.trail.propagated - start) as u64;
        self.stats.visits += visits;
        self.stats.ticks += ticks as u64 + visits;
        conflict
    }

    /// An unwatched literal that is not false. The search resumes where the last one ended (Gent, 2013).
    ///
    /// # Safety
    /// `clause` must be watched.
    #[inline(always)]
    unsafe fn find_watch(&self, clause: ClauseRef) -> Option<(usize, Lit)> {
        // SAFETY: a watched clause is in the arena.
        let (resume, len) =
            unsafe { (self.arena.spare_unchecked(clause) as usize, self.arena.len_unchecked(clause)) };
        debug_assert!(resume <= len);
        // SAFETY: each position tried is below `len`, and the literal there is on a variable of the trail.
        let candidate = |position| unsafe {
            let lit = self.arena.lit_unchecked(clause, position);
            (self.trail.value_unchecked(lit) >= 0).then_some((position, lit))
        };
        (resume..len).find_map(candidate).or_else(|| (2..resume).find_map(candidate))
    }

    #[inline(always)]
    fn imply(&mut self, lit: Lit, reason: Reason) {
        self.watches.prefetch(!lit);
        self.trail.assign(lit, reason);
    }
}

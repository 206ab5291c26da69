//! The clauses of a proof with their numbers, under unit propagation.

use rustc_hash::FxHashMap;

use crate::sat::Lit;
use crate::sat::store::{ByLit, ByVar};

/// The place of a clause, which is used again once it is deleted.
pub type Slot = u32;

#[derive(Default)]
pub struct Clause {
    pub id: i64,
    /// Two or more. The first two are watched.
    pub lits: Vec<Lit>,
    /// The next clause with the same hash.
    next: Option<Slot>,
}

#[derive(Default)]
pub struct Database {
    clauses: Vec<Clause>,
    free: Vec<Slot>,
    by_hash: FxHashMap<u64, Slot>,
    /// Each with a blocker.
    watches: ByLit<Vec<(Lit, Slot)>>,
    pub is_true: ByLit<bool>,
    pub reasons: ByVar<Option<Slot>>,
    pub trail: Vec<Lit>,
    propagated: usize,
}

impl Database {
    pub fn resize(&mut self, vars: usize) {
        self.watches.resize(2 * vars, Vec::new());
        self.is_true.resize(2 * vars, false);
        self.reasons.resize(vars, None);
    }

    pub fn clause(&self, slot: Slot) -> &Clause {
        &self.clauses[slot as usize]
    }

    pub fn insert(&mut self, id: i64, mut lits: Vec<Lit>) -> Slot {
        lits.sort_by_key(|&lit| self.is_true[!lit]);
        let slot = self.free.pop().unwrap_or_else(|| {
            self.clauses.push(Clause::default());
            self.clauses.len() as Slot - 1
        });
        self.watches[lits[0]].push((lits[1], slot));
        self.watches[lits[1]].push((lits[0], slot));
        let next = self.by_hash.insert(Lit::set_hash(lits.iter().copied()), slot);
        self.clauses[slot as usize] = Clause { id, lits, next };
        slot
    }

    /// Removes the newest clause with these literals, if there is one, and returns its number.
    pub fn remove(&mut self, lits: &[Lit]) -> Option<i64> {
        let hash = Lit::set_hash(lits.iter().copied());
        let slot = *self.by_hash.get(&hash)?;
        // If hashes collide, the clause just stays.
        let found = &self.clause(slot).lits;
        if found.len() != lits.len() || !lits.iter().all(|lit| found.contains(lit)) {
            return None;
        }
        let clause = std::mem::take(&mut self.clauses[slot as usize]);
        match clause.next {
            Some(next) => self.by_hash.insert(hash, next),
            None => self.by_hash.remove(&hash),
        };
        clause.lits[..2].iter().for_each(|&lit| self.watches[lit].retain(|watch| watch.1 != slot));
        self.free.push(slot);
        Some(clause.id)
    }

    pub fn assign(&mut self, lit: Lit, reason: Option<Slot>) {
        self.is_true[lit] = true;
        self.reasons[lit.var()] = reason;
        self.trail.push(lit);
    }

    /// Keeps the first `length` assignments, which have been propagated.
    pub fn backtrack(&mut self, length: usize) {
        self.trail.drain(length..).for_each(|lit| self.is_true[lit] = false);
        self.propagated = length;
    }

    /// Propagates to the fixpoint, or returns a falsified clause.
    pub fn propagate(&mut self) -> Option<Slot> {
        let mut conflict = None;
        while conflict.is_none() && self.propagated < self.trail.len() {
            let falsified = !self.trail[self.propagated];
            self.propagated += 1;
            let mut watches = std::mem::take(&mut self.watches[falsified]);
            watches.retain_mut(|(blocker, slot)| {
                if self.is_true[*blocker] || conflict.is_some() {
                    return true;
                }
                let lits = &mut self.clauses[*slot as usize].lits;
                if lits[0] == falsified {
                    lits.swap(0, 1);
                }
                *blocker = lits[0];
                if self.is_true[*blocker] {
                    return true;
                }
                if let Some(place) = lits[2..].iter().position(|&lit| !self.is_true[!lit]) {
                    lits.swap(1, place + 2);
                    self.watches[lits[1]].push((*blocker, *slot));
                    return false;
                }
                if self.is_true[!*blocker] {
                    conflict = Some(*slot);
                } else {
                    self.assign(*blocker, Some(*slot));
                }
                true
            });
            self.watches[falsified] = watches;
        }
        conflict
    }
}

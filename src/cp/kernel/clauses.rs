//! Clauses over atoms, propagated on two watches.
//!
//! A clause watches its first two literals. While neither is false, or a blocker is true, it has
//! nothing to say; backtracking only opens literals, so it never needs to move a watch.

use super::atoms::{Atoms, Code, Truth};
use super::event::Reason;
use super::store::{Conflict, Store};
use crate::params::cp::Propagation;

/// The place of a clause of three or more literals in the arena.
pub type ClauseRef = u32;

const BINARY: ClauseRef = u32::MAX;

// The words before a clause's literals.
const LENGTH: usize = 0;
/// The number of levels among its literals; 0 if it must be kept.
const GLUE: usize = 1;
/// How many more reductions it survives without being used.
const LIFE: usize = 2;
/// Where the last search for a new watch ended.
const CURSOR: usize = 3;
const HEADER: usize = 4;

/// The glue of a clause that the next reduction deletes.
const RETIRED: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Watch {
    /// Another literal of the clause; if it is true, the clause need not be read.
    blocker: Code,
    clause: ClauseRef,
}

#[derive(Default)]
pub struct Clauses {
    arena: Vec<u32>,
    /// For each code, the clauses to visit when it becomes false.
    watches: Vec<Vec<Watch>>,
    /// How many of the marked atoms have been visited.
    pub(super) head: usize,
    /// The number of clauses that a reduction may delete.
    learnt: usize,
    /// During a subproblem, where its clauses start. They all go in the arena, so that they can be found.
    subproblem: Option<usize>,
    /// Where the clauses added since the last reduction start.
    fresh: usize,
    params: Propagation,
}

impl Clauses {
    pub(super) fn new(params: Propagation) -> Self {
        Self { params, ..Self::default() }
    }

    pub fn learnt_count(&self) -> usize {
        self.learnt
    }

    /// Adds two or more literals, the first two fit to be watched. Returns the reason for the first.
    pub(super) fn add(&mut self, codes: &[Code], glue: u32) -> Reason {
        debug_assert!(codes.len() >= 2 && codes[0] != codes[1]);
        let needed = codes.iter().map(|code| 2 * code.atom() + 2).fold(self.watches.len(), usize::max);
        self.watches.resize_with(needed, Vec::new);
        let clause = if codes.len() == 2 && self.subproblem.is_none() {
            BINARY
        } else {
            self.arena.len() as ClauseRef
        };
        self.watches[codes[0].index()].push(Watch { blocker: codes[1], clause });
        self.watches[codes[1].index()].push(Watch { blocker: codes[0], clause });
        if clause == BINARY {
            return Reason::binary(codes[1].0);
        }
        self.learnt += usize::from(glue > 0);
        self.arena.extend([codes.len() as u32, glue, life(glue, &self.params) - 1, 2]);
        self.arena.extend(codes.iter().map(|code| code.0));
        Reason::clause(clause)
    }

    pub(super) fn begin_subproblem(&mut self) {
        self.subproblem = Some(self.arena.len());
    }

    /// Deletes the clauses added since the subproblem began.
    pub(super) fn end_subproblem(&mut self) {
        let Some(first) = self.subproblem.take() else { return };
        let mut clause = first;
        while clause < self.arena.len() {
            for &code in &self.arena[clause + HEADER..][..2] {
                self.watches[code as usize]
                    .retain(|watch| watch.clause == BINARY || (watch.clause as usize) < first);
            }
            self.learnt -= usize::from(self.arena[clause + GLUE] > 0);
            clause += HEADER + self.arena[clause + LENGTH] as usize;
        }
        self.arena.truncate(first);
    }

    /// The literals; while the clause is a reason, the first is the one that it implied.
    #[inline]
    pub(super) fn codes(&self, clause: ClauseRef) -> impl Iterator<Item = Code> {
        let clause = &self.arena[clause as usize..];
        clause[HEADER..][..clause[LENGTH] as usize].iter().map(|&code| Code(code))
    }

    /// The clauses from the one at `first` on.
    fn starts(arena: &[u32], first: usize) -> impl Iterator<Item = usize> {
        let within = |start: usize| (start < arena.len()).then_some(start);
        std::iter::successors(within(first), move |&start| {
            within(start + HEADER + arena[start + LENGTH] as usize)
        })
    }

    /// The clauses learnt since the last reduction with at most `max_glue`, each after its glue, the best first.
    pub(super) fn fresh(&self, max_glue: u32) -> Vec<(u32, ClauseRef)> {
        let all =
            Self::starts(&self.arena, self.fresh).map(|start| (self.arena[start + GLUE], start as ClauseRef));
        let mut good: Vec<_> = all.filter(|(glue, _)| (1..=max_glue).contains(glue)).collect();
        good.sort_unstable_by_key(|&(glue, clause)| (glue, !clause));
        good
    }

    pub(super) fn retire(&mut self, clause: ClauseRef) {
        self.arena[clause as usize + GLUE] = RETIRED;
    }

    /// Notes that a clause took part in a conflict, spanning `glue` levels.
    pub(super) fn bump(&mut self, clause: ClauseRef, glue: u32) {
        let header = &mut self.arena[clause as usize..];
        header[GLUE] = header[GLUE].min(glue.max(1));
        header[LIFE] = life(header[GLUE], &self.params);
    }

    #[inline]
    pub(super) fn has_work(&self, atoms: &Atoms) -> bool {
        self.head < atoms.marked.len()
    }

    /// Propagates every marked atom. The events that this causes are marked at once.
    pub(super) fn propagate(
        &mut self,
        store: &mut Store,
        atoms: &mut Atoms,
        mut imply: impl FnMut(&mut Store, &mut Atoms, Code, Reason) -> Result<(), Conflict>,
    ) -> Result<(), Conflict> {
        while let Some(&made_true) = atoms.marked.get(self.head) {
            self.head += 1;
            let falsified = !made_true;
            let Some(list) = self.watches.get_mut(falsified.index()).filter(|list| !list.is_empty()) else {
                continue;
            };
            let mut list = std::mem::take(list);
            store.spend(8 + 2 * list.len());
            let (mut kept, mut next, mut result) = (0, 0, Ok(()));
            while next < list.len() {
                let mut watch = list[next];
                next += 1;
                if atoms.truth(watch.blocker) != Truth::True {
                    let reason = if watch.clause == BINARY {
                        Reason::binary(falsified.0)
                    } else if self.rewatch(&mut watch, falsified, atoms, store) {
                        continue;
                    } else {
                        Reason::clause(watch.clause)
                    };
                    if atoms.truth(watch.blocker) != Truth::True {
                        result = imply(store, atoms, watch.blocker, reason);
                    }
                }
                list[kept] = watch;
                kept += 1;
                if result.is_err() {
                    break;
                }
            }
            list.drain(kept..next);
            self.watches[falsified.index()] = list;
            result?;
        }
        Ok(())
    }

    /// Moves the watch off `falsified` if it must and can. Either way its blocker becomes the
    /// clause's other watched literal.
    #[inline]
    fn rewatch(&mut self, watch: &mut Watch, falsified: Code, atoms: &Atoms, store: &mut Store) -> bool {
        let (header, codes) = self.arena[watch.clause as usize..].split_at_mut(HEADER);
        let codes = &mut codes[..header[LENGTH] as usize];
        debug_assert!(codes[..2].contains(&falsified.0), "a clause watches its first two literals");
        // The watched literal that is not `falsified`, found without a branch.
        let other = codes[0] ^ codes[1] ^ falsified.0;
        watch.blocker = Code(other);
        store.spend(16);
        if atoms.truth(watch.blocker) == Truth::True {
            return false;
        }
        (codes[0], codes[1]) = (other, falsified.0);
        let cursor = header[CURSOR] as usize;
        let is_open = |&code: &u32| atoms.truth(Code(code)) != Truth::False;
        let found = match codes[cursor..].iter().position(is_open) {
            Some(offset) => Some(cursor + offset),
            None => codes[2..cursor].iter().position(is_open).map(|offset| 2 + offset),
        };
        let Some(place) = found else {
            store.spend(codes.len());
            return false;
        };
        store.spend(place.abs_diff(cursor));
        header[CURSOR] = place as u32;
        codes.swap(1, place);
        self.watches[codes[1] as usize].push(*watch);
        true
    }

    /// At the root's fixpoint, drops satisfied clauses, false literals, and most of the learnt clauses
    /// that have gone unused: by default the worse two thirds. Returns, for each atom, whether a
    /// clause still has it.
    pub(super) fn reduce(&mut self, atoms: &Atoms) -> Vec<bool> {
        let old = std::mem::take(&mut self.arena);
        let starts: Vec<_> = Self::starts(&old, 0).filter(|&start| old[start + GLUE] != RETIRED).collect();
        let badness = |start: usize| (old[start + GLUE], old[start + LENGTH], usize::MAX - start);
        let is_idle = |start: usize| old[start + GLUE] > 0 && old[start + LIFE] == 0;
        let mut idle: Vec<_> =
            starts.iter().filter(|&&start| is_idle(start)).map(|&start| badness(start)).collect();
        let kept = idle.len() / self.params.keep_one_in;
        let limit = (!idle.is_empty()).then(|| *idle.select_nth_unstable(kept).1);

        let mut used = vec![false; atoms.count()];
        for (code, list) in self.watches.iter_mut().enumerate() {
            let is_open = atoms.truth(Code(code as u32)) == Truth::Open;
            list.retain(|watch| {
                is_open && watch.clause == BINARY && atoms.truth(watch.blocker) == Truth::Open
            });
            used[code / 2] |= !list.is_empty();
        }
        self.learnt = 0;
        let mut open = Vec::new();
        for start in starts {
            let codes = old[start + HEADER..][..old[start + LENGTH] as usize].iter().map(|&code| Code(code));
            let is_bad = is_idle(start) && limit.is_some_and(|limit| badness(start) >= limit);
            if is_bad || codes.clone().any(|code| atoms.truth(code) == Truth::True) {
                continue;
            }
            open.clear();
            open.extend(codes.filter(|&code| atoms.truth(code) == Truth::Open));
            open.iter().for_each(|code| used[code.atom()] = true);
            let place = self.arena.len();
            self.add(&open, old[start + GLUE]);
            // A clause that has become binary lives in the watches alone.
            if self.arena.len() > place {
                self.arena[place + LIFE] = old[start + LIFE].saturating_sub(1);
            }
        }
        self.fresh = self.arena.len();
        used
    }
}

/// How many reductions a learnt clause survives after it was last used.
fn life(glue: u32, params: &Propagation) -> u32 {
    if glue <= params.tier1_glue {
        params.tier1_life
    } else if glue <= params.tier2_glue {
        params.tier2_life
    } else {
        1
    }
}

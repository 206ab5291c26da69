//! Adding and removing variables and clauses, with the proof kept in step.
//!
//! The formula is *attached* for search: long clauses are watched, and binary clauses, all
//! irredundant, exist only as watches. It is *detached* for rewriting: every clause is in the
//! arena and there are no watches.

use super::Solver;
use super::lit::{Lit, Var};
use super::store::{ClauseRef, ClauseSet, Header, Lists, Reason, Watch};

#[derive(Clone, Copy)]
pub struct Flags {
    /// The caller needs the variable, so it stays in the search.
    pub frozen: bool,
    /// Eliminated or substituted, and waiting for compaction.
    pub removed: bool,
    /// It has lost an irredundant clause since elimination last tried it.
    pub try_eliminate: bool,
    /// It is in an irredundant clause that is new since the last subsumption.
    pub try_subsume: bool,
    /// By sign: the literal is in an irredundant clause that is new since variable addition tried it.
    pub try_factor: [bool; 2],
    /// The current pass of sweeping has tried it.
    pub is_swept: bool,
}

impl Solver {
    pub(super) fn var_count(&self) -> usize {
        self.flags.len()
    }

    pub(super) fn vars(&self) -> impl DoubleEndedIterator<Item = Var> + use<> {
        (0..self.var_count() as u32).map(Var)
    }

    pub(super) fn lits(&self) -> impl Iterator<Item = Lit> + use<> {
        (0..2 * self.var_count() as u32).map(Lit)
    }

    pub(super) fn new_var(&mut self, outer: Option<Var>) -> Var {
        let var = self.names.new_inner(outer);
        self.flags.push(Flags {
            frozen: false,
            removed: false,
            try_eliminate: true,
            try_subsume: true,
            try_factor: [true; 2],
            is_swept: false,
        });
        self.marks.extend([false; 2]);
        self.watches.add_var();
        self.trail.add_var();
        self.phases.add_var(self.config.first_phase);
        self.analysis.add_var();
        self.queue.add_var();
        self.scores.add_var();
        var
    }

    /// Adds an irredundant clause that the proof already has, and goes back to the root.
    pub(super) fn add_given(&mut self, lits: &mut Vec<Lit>) {
        self.backtrack(0);
        let given = lits.len();
        self.stats.ticks += 2 + given as u64;
        if self.inconsistent || !self.normalize(lits) {
            return;
        }
        if lits.len() < given || lits.is_empty() {
            self.proof.add(&self.names, lits);
        }
        self.insert(lits, Header::IRREDUNDANT);
        if lits.len() == 1 {
            self.propagate_root();
        }
    }

    /// At the root, drops repeated and false literals. False if the clause is always satisfied.
    pub(super) fn normalize(&mut self, lits: &mut Vec<Lit>) -> bool {
        let mut satisfied = false;
        lits.retain(|&lit| {
            satisfied |= self.trail.is_true(lit) || self.marks[!lit];
            !self.trail.is_false(lit) && !std::mem::replace(&mut self.marks[lit], true)
        });
        self.set_marks(lits, false);
        !satisfied
    }

    pub(super) fn set_marks(&mut self, lits: &[Lit], mark: bool) {
        lits.iter().for_each(|&lit| self.marks[lit] = mark);
    }

    /// Adds a clause that follows by unit propagation to the proof and to the attached formula.
    pub(super) fn derive(&mut self, lits: &[Lit], header: Header) -> Reason {
        if !self.inconsistent {
            self.proof.add(&self.names, lits);
            self.export_clause(lits, header);
        }
        self.insert(lits, header)
    }

    /// Watches a clause by its first two literals, or assigns it if it is a unit, which must happen
    /// at the root. Returns it as a reason for its first literal.
    pub(super) fn insert(&mut self, lits: &[Lit], header: Header) -> Reason {
        match *lits {
            [] => self.inconsistent = true,
            [unit] if self.trail.is_false(unit) => return self.derive(&[], header),
            [unit] if self.trail.is_true(unit) => {}
            [unit] => self.trail.assign(unit, Reason::Decision),
            [_, other] => {
                self.note_added(lits);
                self.watches.watch(ClauseRef::BINARY, lits);
                return Reason::Binary(other);
            }
            _ => {
                if !header.is_redundant() {
                    self.note_added(lits);
                }
                let clause = self.arena.push(lits, header);
                self.watches.watch(clause, lits);
                return Reason::Long(clause);
            }
        }
        Reason::Decision
    }

    /// Derives a unit clause, attached or not, without propagating it.
    pub(super) fn derive_unit(&mut self, unit: Lit) {
        debug_assert_eq!(self.trail.level(), 0);
        if !self.trail.is_true(unit) {
            self.derive(&[unit], Header::IRREDUNDANT);
        }
    }

    pub(super) fn note_added(&mut self, lits: &[Lit]) {
        for lit in lits {
            let flags = &mut self.flags[lit.var()];
            flags.try_subsume = true;
            flags.try_factor[usize::from(lit.is_negative())] = true;
        }
    }

    /// Takes a clause out of the formula but not out of the proof. Its watches stay until the next sweep.
    pub(super) fn discard(&mut self, clause: ClauseRef) {
        if !self.arena.header(clause).is_redundant() {
            self.arena.lits(clause).iter().for_each(|lit| self.flags[lit.var()].try_eliminate = true);
        }
        self.arena.mark_garbage(clause);
    }

    /// Takes a clause out of the formula and the proof.
    pub(super) fn delete(&mut self, clause: ClauseRef) {
        self.proof.delete(&self.names, self.arena.lits(clause));
        self.discard(clause);
    }

    /// Replaces a clause that is not watched by one that follows by unit propagation and has no
    /// more literals. With fewer than two literals it leaves the arena.
    pub(super) fn replace(&mut self, clause: ClauseRef, lits: &[Lit]) {
        if lits.len() < 2 {
            self.derive(lits, Header::IRREDUNDANT);
            return self.discard(clause);
        }
        self.proof.add(&self.names, lits);
        self.proof.delete(&self.names, self.arena.lits(clause));
        let header = self.arena.header(clause);
        if header.is_redundant() && lits.len() > 2 {
            self.arena.set_header(clause, header.with_glue(header.glue().min(lits.len() as u32 - 1)));
        } else {
            self.arena.lits(clause).iter().for_each(|lit| self.flags[lit.var()].try_eliminate = true);
            self.arena.set_header(clause, Header::IRREDUNDANT.with_vivified(header.is_vivified()));
            self.note_added(lits);
        }
        self.arena.rewrite(clause, lits);
    }

    /// A copy of the irredundant clauses of the attached formula that are not satisfied, without
    /// their false literals.
    pub(super) fn open_clauses(&mut self) -> ClauseSet {
        let mut clauses = ClauseSet::default();
        let mut add = |lits: &[Lit]| {
            if !lits.iter().any(|&lit| self.trail.is_true(lit)) {
                clauses.push(lits.iter().copied().filter(|&lit| !self.trail.is_false(lit)));
            }
        };
        self.watches.binaries().for_each(|binary| add(&binary));
        self.arena.irredundant().for_each(|clause| add(self.arena.lits(clause)));
        self.stats.ticks += clauses.size() as u64;
        clauses
    }

    /// Frees the garbage of the attached formula, at any level.
    pub(super) fn collect_garbage(&mut self) {
        self.analysis.recent.fill(None);
        let first = self.arena.first_garbage();
        for lit in self.lits() {
            self.watches.retain(lit, |watch| watch.clause < first);
        }
        self.arena.sweep(|old, new, lits| {
            if self.trail.is_reason(old, lits[0]) {
                self.trail.set_reason(lits[0], Reason::Long(new));
            }
            self.watches.watch(new, lits);
        });
        self.watches.defragment();
        self.stats.ticks += (self.var_count() + self.arena.size() / 16) as u64;
    }

    /// Goes to the root and moves the binary clauses into the arena.
    pub(super) fn detach(&mut self) {
        self.backtrack(0);
        self.analysis.recent.fill(None);
        for binary in std::mem::take(&mut self.watches).binaries() {
            self.arena.push(&binary, Header::IRREDUNDANT);
        }
    }

    /// Removes the variables that are fixed so far from the detached formula.
    pub(super) fn purge(&mut self) {
        if std::mem::replace(&mut self.purged, self.trail.len()) == self.trail.len() {
            return;
        }
        let (mut cursor, mut lits) = (ClauseRef::FIRST, Vec::new());
        while let Some(clause) = self.arena.advance(&mut cursor) {
            self.purge_clause(clause, &mut lits);
        }
    }

    /// Deletes a detached clause if it is satisfied, and otherwise drops its false literals.
    pub(super) fn purge_clause(&mut self, clause: ClauseRef, buffer: &mut Vec<Lit>) {
        let lits = self.arena.lits(clause);
        if lits.iter().any(|&lit| self.trail.is_true(lit)) {
            self.delete(clause);
        } else if lits.iter().any(|&lit| self.trail.is_false(lit)) {
            buffer.clear();
            buffer.extend(lits.iter().filter(|&&lit| !self.trail.is_false(lit)));
            self.replace(clause, buffer);
        }
    }

    /// Watches the detached formula, binary clauses first and without repeats, and propagates.
    pub(super) fn attach(&mut self) {
        self.purge();
        let watched = self.arena.clauses().flat_map(|clause| [0, 1].map(|at| self.arena.lit(clause, at)));
        self.watches = Lists::with_capacities(2 * self.var_count(), watched, Watch::binary(Lit::TRUE));
        let mut cursor = ClauseRef::FIRST;
        while let Some(clause) = self.arena.advance(&mut cursor) {
            if self.arena.len(clause) == 2 {
                self.watches.watch(ClauseRef::BINARY, self.arena.lits(clause));
                self.arena.mark_garbage(clause);
            }
            self.arena.set_spare(clause, 2);
        }
        self.drop_repeated_binaries();
        self.arena.sweep(|_, _, _| {});
        for clause in self.arena.clauses() {
            self.watches.watch(clause, self.arena.lits(clause));
        }
        self.stats.ticks += (2 * self.var_count() + self.arena.size() / 2) as u64;
        self.propagate_root();
    }

    fn drop_repeated_binaries(&mut self) {
        for lit in self.lits() {
            self.watches.retain(lit, |Watch { blocker, .. }| {
                let repeated = std::mem::replace(&mut self.marks[blocker], true);
                if repeated && lit < blocker {
                    self.proof.delete(&self.names, &[lit, blocker]);
                }
                !repeated
            });
            self.watches[lit].iter().for_each(|watch| self.marks[watch.blocker] = false);
            self.stats.ticks += self.watches[lit].len() as u64;
        }
    }

    /// Removes the fixed variables from the attached formula. If there are any, this goes to the root.
    pub(super) fn purge_attached(&mut self) {
        if self.purged < self.trail.end_of(0) && !self.inconsistent {
            self.detach();
            self.attach();
        }
    }
}

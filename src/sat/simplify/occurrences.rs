//! Full occurrence lists of the irredundant clauses of the detached formula.

use crate::sat::lit::Var;
use crate::sat::store::{ByLit, ClauseRef, Header, Lists};
use crate::sat::{Lit, Solver};

/// A solver whose irredundant clauses are listed by literal, with their signatures in the arena.
pub struct Occurrences<'a> {
    pub solver: &'a mut Solver,
    /// May also hold garbage.
    pub lists: Lists<ClauseRef>,
    /// The live clauses in each list.
    pub counts: ByLit<u32>,
    /// Variables that have lost a clause, with repeats.
    pub touched: Vec<Var>,
    /// The root assignments before this position are in no listed clause.
    settled: usize,
}

/// One bit for each variable, folded into a word.
fn signature(lits: &[Lit]) -> u32 {
    lits.iter().fold(0, |bits, lit| bits | 1 << (lit.var().0.wrapping_mul(0x9e37_79b9) >> 27))
}

impl<'a> Occurrences<'a> {
    /// Detaches the formula and lists it.
    pub fn new(solver: &'a mut Solver) -> Self {
        solver.detach();
        solver.purge();
        let size = 2 * solver.var_count();
        let owners = solver.arena.irredundant().flat_map(|clause| solver.arena.lits(clause).iter().copied());
        let lists = Lists::with_capacities(size, owners, ClauseRef::BINARY);
        let settled = solver.purged;
        let mut indexed =
            Self { solver, lists, counts: ByLit::filled(0, size), touched: Vec::new(), settled };
        let mut cursor = ClauseRef::FIRST;
        while let Some(clause) = indexed.solver.arena.advance(&mut cursor) {
            if !indexed.solver.arena.header(clause).is_redundant() {
                indexed.list(clause);
            }
        }
        indexed.propagate();
        indexed
    }

    fn list(&mut self, clause: ClauseRef) {
        let lits = self.solver.arena.lits(clause);
        for &lit in lits {
            self.lists.push(lit, clause);
            self.counts[lit] += 1;
        }
        self.solver.stats.ticks += lits.len() as u64;
        self.solver.arena.set_spare(clause, signature(lits));
    }

    pub fn lits(&self, clause: ClauseRef) -> &[Lit] {
        self.solver.arena.lits(clause)
    }

    /// Drops the garbage from a list.
    pub fn clean(&mut self, lit: Lit) {
        if self.lists[lit].len() > self.counts[lit] as usize {
            self.solver.stats.ticks += self.lists[lit].len() as u64 / 2;
            self.lists.retain(lit, |clause| !self.solver.arena.is_garbage(clause));
        }
    }

    /// Adds a clause of two or more literals that is RUP, or RAT on its first literal.
    pub fn add(&mut self, lits: &[Lit]) -> ClauseRef {
        self.solver.proof.add(&self.solver.names, lits);
        self.solver.note_added(lits);
        let clause = self.solver.arena.push(lits, Header::IRREDUNDANT);
        self.list(clause);
        clause
    }

    /// Takes a clause out of the formula but not out of the proof.
    pub fn discard(&mut self, clause: ClauseRef) {
        for &lit in self.solver.arena.lits(clause) {
            self.counts[lit] -= 1;
            self.touched.push(lit.var());
        }
        self.solver.discard(clause);
    }

    pub fn delete(&mut self, clause: ClauseRef) {
        self.solver.proof.delete(&self.solver.names, self.solver.arena.lits(clause));
        self.discard(clause);
    }

    /// Removes `lit` from a clause. The caller takes the clause off the list of `lit`. A unit is
    /// assigned but not propagated.
    pub fn strengthen(&mut self, clause: ClauseRef, lit: Lit) {
        let rest: Vec<Lit> = self.lits(clause).iter().copied().filter(|&other| other != lit).collect();
        if let [unit] = rest[..] {
            self.solver.derive_unit(unit);
            return self.discard(clause);
        }
        self.solver.replace(clause, &rest);
        self.solver.arena.set_spare(clause, signature(&rest));
        self.counts[lit] -= 1;
        self.touched.push(lit.var());
    }

    /// Propagates the new units, after which no listed clause mentions an assigned variable.
    pub fn propagate(&mut self) {
        while self.settled < self.solver.trail.len() && !self.solver.inconsistent {
            let unit = self.solver.trail.at(self.settled);
            self.settled += 1;
            for lit in [unit, !unit] {
                self.clean(lit);
                for offset in self.lists.range(lit) {
                    let clause = self.lists.at(offset);
                    if lit == unit { self.delete(clause) } else { self.strengthen(clause, lit) }
                }
                self.lists.truncate(lit, 0);
            }
        }
    }
}

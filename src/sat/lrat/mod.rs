//! From DRAT steps to LRAT (Cruz-Filipe, Heule, Hunt, Kaufmann and Schneider-Kamp, 2017), as they come.
//!
//! An LRAT step lists its *hints*: the clauses that become unit, in order, once its literals are false.
//! They are found by propagating on a copy of the clauses, so no technique needs to know of them.

mod database;

use std::io::{self, Write};

use self::database::{Database, Slot};
use super::Lit;
use super::lit::Var;
use super::store::{ByVar, ClauseSet};

/// Derived clauses are numbered after the formula's, so nothing can be written until those are all there.
#[derive(Default)]
struct Backlog {
    formula: ClauseSet,
    /// Each with whether it is a deletion.
    steps: Vec<(bool, Vec<Lit>)>,
}

pub(super) struct Elaborator {
    backlog: Option<Backlog>,
    database: Database,
    last_id: i64,
    /// For each fixed variable, the number of its unit clause. For the others, 0.
    unit_ids: ByVar<i64>,
    is_seen: ByVar<bool>,
    /// The variable that the last steps have introduced, and their clauses.
    definition: Option<(Var, Vec<Slot>)>,
    /// The deletions that are not written yet.
    deleted: Vec<i64>,
    is_refuted: bool,
}

impl Default for Elaborator {
    fn default() -> Self {
        Self {
            backlog: Some(Backlog::default()),
            database: Database::default(),
            last_id: 0,
            unit_ids: ByVar::default(),
            is_seen: ByVar::default(),
            definition: None,
            deleted: Vec::new(),
            is_refuted: false,
        }
    }
}

impl Elaborator {
    pub fn give(&mut self, clause: &[Lit]) -> io::Result<()> {
        let late = || io::Error::other("an LRAT proof needs all clauses before the first search");
        self.backlog.as_mut().ok_or_else(late)?.formula.push(clause.iter().copied());
        Ok(())
    }

    pub fn end_formula(&mut self, out: &mut Vec<u8>) -> io::Result<()> {
        let Some(Backlog { formula, steps }) = self.backlog.take() else { return Ok(()) };
        self.last_id = formula.len() as i64;
        for (given, id) in formula.iter().zip(1..) {
            self.make_room(given);
            let mut lits = given.to_vec();
            lits.sort_unstable();
            lits.dedup();
            if self.is_needless(&lits) || lits.windows(2).any(|pair| pair[0] == !pair[1]) {
                continue;
            }
            // Checkers differ on whether a clause with a repeated literal can be unit.
            let is_plain = lits.len() == given.len() && !lits.is_empty();
            let id = if is_plain { id } else { self.write(&lits, &[id], out)? };
            self.store(id, lits, out)?;
        }
        steps.into_iter().try_for_each(|(deletes, lits)| self.step(deletes, lits, out))
    }

    pub fn step(&mut self, deletes: bool, lits: Vec<Lit>, out: &mut Vec<u8>) -> io::Result<()> {
        if let Some(backlog) = &mut self.backlog {
            backlog.steps.push((deletes, lits));
            return Ok(());
        } else if deletes {
            self.definition = None;
            self.deleted.extend(self.database.remove(&lits));
            return Ok(());
        }
        let (pivot, known) = (lits.first().map(|lit| lit.var()), self.unit_ids.len());
        self.definition.take_if(|definition| Some(definition.0) != pivot);
        if let Some(new) = pivot.filter(|var| var.index() >= known) {
            self.definition = Some((new, Vec::new()));
        }
        self.make_room(&lits);
        if self.is_needless(&lits) {
            return Ok(());
        }
        let hints = self.refute(&lits).or_else(|| self.refute_resolvents(&lits));
        let hints =
            hints.ok_or_else(|| io::Error::other("internal error: a derived clause does not follow"))?;
        let id = self.write(&lits, &hints, out)?;
        self.store(id, lits, out)
    }

    fn make_room(&mut self, lits: &[Lit]) {
        let vars = lits.iter().map(|lit| lit.var().index() + 1).fold(self.unit_ids.len(), usize::max);
        self.database.resize(vars);
        self.unit_ids.resize(vars, 0);
        self.is_seen.resize(vars, false);
    }

    fn is_needless(&self, lits: &[Lit]) -> bool {
        self.is_refuted || lits.iter().any(|&lit| self.database.is_true[lit])
    }

    /// Writes a derived clause, and returns its number.
    fn write(&mut self, lits: &[Lit], hints: &[i64], out: &mut Vec<u8>) -> io::Result<i64> {
        if !self.deleted.is_empty() {
            write!(out, "{} d ", self.last_id)?;
            self.deleted.drain(..).try_for_each(|id| write!(out, "{id} "))?;
            writeln!(out, "0")?;
        }
        self.last_id += 1;
        self.is_refuted |= lits.is_empty();
        let lits = lits.iter().map(|lit| i64::from(lit.to_dimacs()));
        let mut numbers = [self.last_id].into_iter().chain(lits).chain([0]).chain(hints.iter().copied());
        numbers.try_for_each(|number| write!(out, "{number} "))?;
        writeln!(out, "0").and(Ok(self.last_id))
    }

    /// Keeps a clause that is not satisfied, and writes a unit clause for each literal that it fixes.
    fn store(&mut self, id: i64, lits: Vec<Lit>, out: &mut Vec<u8>) -> io::Result<()> {
        let fixed = self.database.trail.len();
        let open: Vec<Lit> =
            lits.iter().copied().filter(|&lit| !self.database.is_true[!lit]).take(2).collect();
        if open.len() == 2 {
            let slot = self.database.insert(id, lits);
            self.definition.iter_mut().for_each(|definition| definition.1.push(slot));
            return Ok(());
        }
        // The clause stays with the checker, so no RAT step can follow on its variables.
        self.definition = None;
        let id = if open.len() == lits.len() { id } else { self.write_shortened(&open, &lits, id, out)? };
        let Some(&unit) = open.first() else { return Ok(()) };
        self.database.assign(unit, None);
        self.unit_ids[unit.var()] = id;
        let conflict = self.database.propagate();
        for place in fixed + 1..self.database.trail.len() {
            let unit = self.database.trail[place];
            let reason = self.database.clause(self.database.reasons[unit.var()].expect("it is implied"));
            self.unit_ids[unit.var()] =
                self.write_shortened(&[unit], &reason.lits.clone(), reason.id, out)?;
        }
        if let Some(conflict) = conflict.map(|slot| self.database.clause(slot)) {
            self.write_shortened(&[], &conflict.lits.clone(), conflict.id, out)?;
        }
        Ok(())
    }

    /// Writes what is `kept` of a clause whose other literals are fixed to false.
    fn write_shortened(&mut self, kept: &[Lit], lits: &[Lit], id: i64, out: &mut Vec<u8>) -> io::Result<i64> {
        let units = lits.iter().filter(|lit| !kept.contains(lit)).map(|lit| self.unit_ids[lit.var()]);
        self.write(kept, &units.chain([id]).collect::<Vec<_>>(), out)
    }

    /// The hints by which making `lits` false leads to a conflict, if it does.
    fn refute(&mut self, lits: &[Lit]) -> Option<Vec<i64>> {
        if let Some(lit) = lits.iter().find(|&&lit| self.database.is_true[lit]) {
            return Some(vec![self.unit_ids[lit.var()]]);
        }
        let fixed = self.database.trail.len();
        for &lit in lits {
            if !self.database.is_true[!lit] {
                self.database.assign(!lit, None);
            }
        }
        let hints = self.database.propagate().map(|conflict| self.trace(conflict, lits, fixed));
        self.database.backtrack(fixed);
        hints
    }

    /// The clauses that led to a conflict, in order. The first `fixed` assignments have unit clauses.
    fn trace(&mut self, conflict: Slot, lits: &[Lit], fixed: usize) -> Vec<i64> {
        let mut seen: Vec<Var> = lits.iter().map(|lit| lit.var()).collect();
        seen.iter().for_each(|&var| self.is_seen[var] = true);
        let (mut units, mut chain) = (Vec::new(), Vec::new());
        let (mut next, mut earlier) = (Some(conflict), self.database.trail[fixed..].iter().rev());
        while let Some(clause) = next.map(|slot| self.database.clause(slot)) {
            chain.push(clause.id);
            for var in clause.lits.iter().map(|lit| lit.var()) {
                if !std::mem::replace(&mut self.is_seen[var], true) {
                    seen.push(var);
                    units.extend((self.unit_ids[var] != 0).then_some(self.unit_ids[var]));
                }
            }
            next =
                earlier.find_map(|lit| self.database.reasons[lit.var()].filter(|_| self.is_seen[lit.var()]));
        }
        seen.iter().for_each(|&var| self.is_seen[var] = false);
        units.extend(chain.iter().rev());
        units
    }

    /// The hints of a RAT step on the variable that is being introduced.
    fn refute_resolvents(&mut self, lits: &[Lit]) -> Option<Vec<i64>> {
        let (mut hints, opposite) = (Vec::new(), !*lits.first()?);
        for slot in self.definition.as_ref()?.1.clone() {
            let clause = self.database.clause(slot);
            if clause.lits.contains(&opposite) {
                hints.push(-clause.id);
                let others = clause.lits.iter().filter(|&&lit| lit != opposite);
                hints.extend(self.refute(&lits.iter().chain(others).copied().collect::<Vec<_>>())?);
            }
        }
        Some(hints)
    }
}

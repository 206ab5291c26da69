//! The partial assignment, in the order in which it was made. Levels never decrease along it.

use super::arena::{Arena, ClauseRef};
use super::table::{ByLit, ByVar, Table};
use crate::sat::lit::{Lit, Var};

/// Why a literal is true. The reasons of root assignments are never read.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Reason {
    #[default]
    Decision,
    /// A binary clause, given by its false literal.
    Binary(Lit),
    /// A clause whose first literal is the implied one.
    Long(ClauseRef),
}

impl Reason {
    /// The false literals that forced the assignment.
    #[inline(always)]
    pub fn antecedents<'a>(&'a self, arena: &'a Arena) -> &'a [Lit] {
        match self {
            Self::Decision => &[],
            Self::Binary(other) => std::slice::from_ref(other),
            Self::Long(clause) => arena.tail(*clause),
        }
    }
}

#[derive(Clone, Copy, Default)]
pub struct Assignment {
    pub level: u32,
    pub position: u32,
    pub reason: Reason,
}

#[derive(Default)]
pub struct Trail {
    /// 1 for true, -1 for false, 0 for unassigned.
    pub(super) values: ByLit<i8>,
    assignments: ByVar<Assignment>,
    /// A slot for each variable, of which the first `len` are in use.
    lits: Table<usize, Lit>,
    len: usize,
    /// Where each level above the root begins.
    starts: Vec<u32>,
    /// The literals before this position have been propagated.
    pub propagated: usize,
}

impl Trail {
    pub fn add_var(&mut self) {
        self.values.extend([0, 0]);
        self.assignments.push(Assignment::default());
        self.lits.push(Lit::TRUE);
    }

    pub fn value(&self, lit: Lit) -> i8 {
        self.values[lit]
    }

    pub fn is_true(&self, lit: Lit) -> bool {
        self.values[lit] > 0
    }

    pub fn is_false(&self, lit: Lit) -> bool {
        self.values[lit] < 0
    }

    pub fn is_assigned(&self, var: Var) -> bool {
        self.values[var.lit()] != 0
    }

    pub fn is_fixed(&self, var: Var) -> bool {
        self.is_assigned(var) && self.assignments[var].level == 0
    }

    /// How the variable of `lit` got its value.
    pub fn of(&self, lit: Lit) -> &Assignment {
        &self.assignments[lit.var()]
    }

    /// Whether `clause`, whose first literal is `first`, is the reason of an assignment.
    pub fn is_reason(&self, clause: ClauseRef, first: Lit) -> bool {
        self.is_true(first) && self.of(first).reason == Reason::Long(clause)
    }

    pub fn set_reason(&mut self, lit: Lit, reason: Reason) {
        self.assignments[lit.var()].reason = reason;
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn at(&self, position: usize) -> Lit {
        self.lits[position]
    }

    pub fn lits(&self) -> &[Lit] {
        self.lits.slice(0, self.len)
    }

    pub fn level(&self) -> u32 {
        self.starts.len() as u32
    }

    /// The number of assignments on the levels up to `level`.
    pub fn end_of(&self, level: u32) -> usize {
        self.starts.get(level as usize).map_or(self.len, |&start| start as usize)
    }

    /// The decision of a level above the root that is not empty.
    pub fn decision(&self, level: u32) -> Lit {
        self.lits()[self.end_of(level - 1)]
    }

    pub fn open_level(&mut self) {
        self.starts.push(self.len as u32);
    }

    pub fn decide(&mut self, lit: Lit) {
        self.open_level();
        self.assign(lit, Reason::Decision);
    }

    #[inline(always)]
    pub fn assign(&mut self, lit: Lit, reason: Reason) {
        debug_assert!(!self.is_assigned(lit.var()));
        let position = self.len;
        self.assignments[lit.var()] = Assignment { level: self.level(), position: position as u32, reason };
        self.lits[position] = lit;
        self.len += 1;
        self.values[lit] = 1;
        self.values[!lit] = -1;
    }

    /// Undoes the levels above `level`, showing each literal to `undone`.
    #[inline]
    pub fn backtrack(&mut self, level: u32, mut undone: impl FnMut(Lit)) {
        let end = self.end_of(level);
        for &lit in self.lits.slice(end, self.len - end) {
            self.values.slice_mut(lit.var().lit().index(), 2).fill(0);
            undone(lit);
        }
        self.len = end;
        self.starts.truncate(level as usize);
        self.propagated = self.propagated.min(end);
    }
}

//! Literals with numbers, for clauses and for propagators that wait on one literal.
//!
//! An *atom* is `x = v` or `x >= v`, made on first use. Its truth is a byte that follows the
//! store's events, so that clauses never look at a domain.

use std::ops::Not;

use super::event::Event;
use super::store::Store;
use crate::flat::term::{Lit, Test, Var};

/// An atom or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Code(pub(super) u32);

impl Code {
    #[inline]
    pub fn positive(atom: usize) -> Self {
        Self(2 * atom as u32)
    }

    #[inline]
    pub fn atom(self) -> usize {
        self.0 as usize / 2
    }

    #[inline]
    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

impl Not for Code {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(i8)]
pub enum Truth {
    False = -1,
    Open = 0,
    True = 1,
}

/// Atoms of one kind on one variable, by increasing value.
#[derive(Default)]
struct SortedAtoms(Vec<(i64, Code)>);

impl SortedAtoms {
    /// The place of the first atom whose value is at least `value`.
    #[inline]
    fn rank(&self, value: i64) -> usize {
        let Some(&(first, _)) = self.0.first().filter(|first| first.0 < value) else { return 0 };
        // Values without gaps need no search.
        let guess = (value - first) as usize;
        match self.0.get(guess) {
            Some(entry) if entry.0 == value => guess,
            _ => self.0.partition_point(|entry| entry.0 < value),
        }
    }

    #[inline]
    fn find(&self, value: i64) -> Option<Code> {
        self.0.get(self.rank(value)).filter(|entry| entry.0 == value).map(|entry| entry.1)
    }

    #[inline]
    fn between(&self, low: i64, high: i64) -> impl Iterator<Item = Code> {
        self.0[self.rank(low)..].iter().take_while(move |entry| entry.0 <= high).map(|entry| entry.1)
    }
}

enum VarAtoms {
    None,
    /// The one atom of a Boolean variable: it has its greater value.
    Boolean(Code),
    Integer(Box<IntegerAtoms>),
}

#[derive(Default)]
struct IntegerAtoms {
    equalities: SortedAtoms,
    lower_bounds: SortedAtoms,
}

#[derive(Default)]
pub struct Atoms {
    of_var: Vec<VarAtoms>,
    /// For each atom; [`Lit::TRUE`] marks one that is free.
    lits: Vec<Lit>,
    free: Vec<Code>,
    /// For each code.
    pub(super) truth: Vec<Truth>,
    /// The codes made true, in order.
    pub(super) marked: Vec<Code>,
    /// Where each level starts in `marked`.
    starts: Vec<usize>,
    /// For each level, the atoms that were created after that level had decided them.
    late: Vec<Vec<Code>>,
}

impl Atoms {
    pub(super) fn add_var(&mut self) {
        self.of_var.push(VarAtoms::None);
    }

    /// One more than the greatest atom.
    pub fn count(&self) -> usize {
        self.lits.len()
    }

    #[inline]
    pub fn truth(&self, code: Code) -> Truth {
        self.truth[code.index()]
    }

    #[inline]
    pub fn lit(&self, code: Code) -> Lit {
        let lit = self.lits[code.atom()];
        if code.0 & 1 == 0 { lit } else { !lit }
    }

    /// The atom behind a literal that is open at the root, and whether the literal negates it.
    #[inline]
    fn split(store: &Store, lit: Lit) -> (Lit, bool) {
        if store.is_boolean(lit.var) {
            let greater = store.value_at(lit.var, 1);
            (lit.var.is(greater), !lit.holds(greater))
        } else if matches!(lit.test, Test::Eq | Test::Ge) {
            (lit, false)
        } else {
            (!lit, true)
        }
    }

    #[inline]
    pub fn find(&self, store: &Store, lit: Lit) -> Option<Code> {
        let (atom, negated) = Self::split(store, lit);
        let code = match &self.of_var[lit.var.index()] {
            VarAtoms::None => None,
            VarAtoms::Boolean(code) => Some(*code),
            VarAtoms::Integer(atoms) if atom.test == Test::Ge => atoms.lower_bounds.find(atom.value),
            VarAtoms::Integer(atoms) => atoms.equalities.find(atom.value),
        };
        code.map(|code| if negated { !code } else { code })
    }

    /// The code of a literal that is open at the root. Every event must have been marked.
    pub(super) fn intern(&mut self, store: &Store, lit: Lit) -> Code {
        if let Some(code) = self.find(store, lit) {
            return code;
        }
        let (atom, negated) = Self::split(store, lit);
        let code = self.free.pop().unwrap_or_else(|| {
            self.lits.push(atom);
            self.truth.extend([Truth::Open; 2]);
            Code::positive(self.lits.len() - 1)
        });
        self.lits[code.atom()] = atom;
        self.unmark(code);
        self.attach(store, atom, code);
        for (lit, code) in [(atom, code), (!atom, !code)] {
            if store.is_true(lit) {
                let level = store.time_of(lit).map_or(0, |time| store.level_at(time));
                self.late.resize_with(self.late.len().max(level + 1), Vec::new);
                self.late[level].push(code);
                (self.truth[code.index()], self.truth[(!code).index()]) = (Truth::True, Truth::False);
            }
        }
        if negated { !code } else { code }
    }

    fn attach(&mut self, store: &Store, atom: Lit, code: Code) {
        let atoms = &mut self.of_var[atom.var.index()];
        if matches!(atoms, VarAtoms::None) {
            let is_boolean = store.is_boolean(atom.var);
            *atoms = if is_boolean { VarAtoms::Boolean(code) } else { VarAtoms::Integer(Box::default()) };
        }
        if let VarAtoms::Integer(atoms) = atoms {
            let list = if atom.test == Test::Ge { &mut atoms.lower_bounds } else { &mut atoms.equalities };
            list.0.insert(list.rank(atom.value), (atom.value, code));
        }
    }

    /// At the root, frees the bound atoms that `is_used` rejects: each slows the moves across it.
    pub(super) fn sweep(&mut self, is_used: impl Fn(Code) -> bool) {
        for atoms in &mut self.of_var {
            let VarAtoms::Integer(atoms) = atoms else { continue };
            atoms.lower_bounds.0.retain(|&(_, code)| {
                let keep = is_used(code);
                if !keep {
                    self.lits[code.atom()] = Lit::TRUE;
                    (self.truth[code.index()], self.truth[(!code).index()]) = (Truth::True, Truth::False);
                    self.free.push(code);
                }
                keep
            });
        }
    }

    #[inline]
    pub(super) fn watches(&self, var: Var) -> bool {
        !matches!(self.of_var[var.index()], VarAtoms::None)
    }

    /// Marks the atoms that an event decided.
    #[inline]
    pub(super) fn mark(&mut self, event: &Event) {
        let (truth, marked) = (&mut self.truth, &mut self.marked);
        let mut mark = |code: Code| {
            if truth[code.index()] == Truth::Open {
                (truth[code.index()], truth[(!code).index()]) = (Truth::True, Truth::False);
                marked.push(code);
            }
        };
        let Event { old, new, .. } = *event;
        match &self.of_var[event.var().index()] {
            VarAtoms::None => {}
            VarAtoms::Boolean(code) => mark(if new.0 > old.0 { *code } else { !*code }),
            VarAtoms::Integer(atoms) => {
                let IntegerAtoms { equalities, lower_bounds: bounds } = &**atoms;
                if event.is_hole() {
                    return equalities.find(event.lit.value).into_iter().for_each(|code| mark(!code));
                }
                if event.fixes() {
                    equalities.find(new.0).into_iter().for_each(&mut mark);
                }
                if new.0 > old.0 {
                    equalities.between(old.0, new.0 - 1).for_each(|code| mark(!code));
                    bounds.between(old.0 + 1, new.0).for_each(&mut mark);
                }
                if new.1 < old.1 {
                    equalities.between(new.1 + 1, old.1).for_each(|code| mark(!code));
                    bounds.between(new.1 + 1, old.1).for_each(|code| mark(!code));
                }
            }
        }
    }

    /// The atoms that going back to `level` would open.
    pub fn decided_above(&self, level: usize) -> impl Iterator<Item = Code> {
        let start = self.starts.get(level).copied().unwrap_or(self.marked.len());
        let late = self.late.iter().take(self.starts.len() + 1).skip(level + 1).flatten();
        self.marked[start..].iter().chain(late).copied()
    }

    pub(super) fn push_level(&mut self) {
        self.starts.push(self.marked.len());
    }

    pub(super) fn backtrack(&mut self, level: usize) {
        for undone in level + 1..self.late.len().min(self.starts.len() + 1) {
            while let Some(code) = self.late[undone].pop() {
                self.unmark(code);
            }
        }
        for place in self.starts[level]..self.marked.len() {
            self.unmark(self.marked[place]);
        }
        self.marked.truncate(self.starts[level]);
        self.starts.truncate(level);
    }

    #[inline]
    fn unmark(&mut self, code: Code) {
        (self.truth[code.index()], self.truth[(!code).index()]) = (Truth::Open, Truth::Open);
    }
}

//! The three numberings of variables.
//!
//! *Caller* variables are those of the API. *Outer* variables are the caller's and the ones that
//! the solver adds; they keep their numbers for ever, so the proof, the extension stack and the
//! model use them. *Inner* variables are those still in the search, and are renumbered densely.

use super::lit::{Lit, Var};

#[derive(Default)]
pub struct Names {
    outer_of_caller: Vec<Var>,
    /// `None` while the variable is eliminated.
    inner_of_outer: Vec<Option<Lit>>,
    outer_of_inner: Vec<Var>,
}

impl Names {
    pub fn caller_count(&self) -> usize {
        self.outer_of_caller.len()
    }

    pub fn outer_count(&self) -> usize {
        self.inner_of_outer.len()
    }

    /// A new outer variable, which is the caller's next if it is `visible`.
    pub fn new_outer(&mut self, visible: bool) -> Var {
        assert!(self.outer_count() < i32::MAX as usize - 1, "too many variables");
        let outer = Var(self.outer_count() as u32);
        self.inner_of_outer.push(None);
        if visible {
            self.outer_of_caller.push(outer);
        }
        outer
    }

    /// Makes the next inner variable, standing for `outer`. The constant stands for none.
    pub fn new_inner(&mut self, outer: Option<Var>) -> Var {
        let inner = Var(self.outer_of_inner.len() as u32);
        self.outer_of_inner.push(outer.unwrap_or_default());
        if let Some(outer) = outer {
            self.inner_of_outer[outer.index()] = Some(inner.lit());
        }
        inner
    }

    /// The outer literal for one of the caller's, if its variable exists.
    pub fn of_caller(&self, lit: Lit) -> Option<Lit> {
        Some(self.outer_of_caller.get(lit.var().index())?.lit().negated_if(lit.is_negative()))
    }

    pub fn inner(&self, outer: Lit) -> Option<Lit> {
        Some(self.inner_of_outer[outer.var().index()]?.negated_if(outer.is_negative()))
    }

    pub fn outer(&self, inner: Lit) -> Lit {
        debug_assert!(inner.var() != Lit::TRUE.var());
        self.outer_of_inner[inner.var().index()].lit().negated_if(inner.is_negative())
    }

    /// The caller's literal for an inner one, unless the solver added its variable.
    pub fn caller(&self, inner: Lit) -> Option<Lit> {
        let outer = self.outer(inner);
        let index = self.outer_of_caller.binary_search(&outer.var()).ok()?;
        Some(Var(index as u32).lit().negated_if(outer.is_negative()))
    }

    /// The inner literal of each outer variable.
    pub fn inners(&self) -> &[Option<Lit>] {
        &self.inner_of_outer
    }

    /// Follows a compaction that keeps the inner variables `kept` and renames literals by `rename`.
    pub fn compact(&mut self, kept: &[Var], rename: impl Fn(Lit) -> Option<Lit>) {
        self.outer_of_inner = kept.iter().map(|var| self.outer_of_inner[var.index()]).collect();
        self.inner_of_outer.iter_mut().for_each(|inner| *inner = inner.and_then(&rename));
    }
}

//! The clauses of eliminated variables: they complete models, and come back if the caller uses
//! such a variable again (Fazekas, Biere and Scholl, 2019).

use super::Solver;
use super::lit::Lit;
use super::names::Names;

/// A stack of clauses on outer literals. The first literal of each, its witness, is on the
/// eliminated variable. The others were still in the search at that time.
#[derive(Default)]
pub struct Extension {
    lits: Vec<Lit>,
    lengths: Vec<u32>,
    /// Whether a witness is back in the search, with its clauses still here.
    stale: bool,
}

impl Extension {
    /// Records a clause of inner literals that leaves the formula with the variable of `witness`.
    pub fn push(&mut self, names: &Names, witness: Lit, clause: &[Lit]) {
        let others = clause.iter().copied().filter(|&lit| lit != witness);
        self.lits.extend([witness].into_iter().chain(others).map(|lit| names.outer(lit)));
        self.lengths.push(clause.len() as u32);
    }
}

impl Solver {
    /// Turns the full assignment into a value for each outer variable.
    pub(super) fn extend_model(&mut self, model: &mut Vec<bool>) {
        model.clear();
        model.extend(self.names.inners().iter().map(|lit| lit.is_some_and(|lit| self.trail.is_true(lit))));
        let mut rest = &self.extension.lits[..];
        for &length in self.extension.lengths.iter().rev() {
            let clause;
            (rest, clause) = rest.split_at(rest.len() - length as usize);
            if clause.iter().all(|lit| model[lit.var().index()] == lit.is_negative()) {
                model[clause[0].var().index()] ^= true;
            }
        }
        self.stats.ticks += (model.len() + self.extension.lits.len()) as u64 / 8;
    }

    /// The inner literal for an outer one. An eliminated variable returns to the search, and its
    /// clauses follow in [`Self::restore_clauses`].
    pub(super) fn activate(&mut self, outer: Lit) -> Lit {
        self.names.inner(outer).unwrap_or_else(|| {
            self.extension.stale = true;
            let var = self.new_var(Some(outer.var()));
            self.phases.recall_preference(outer.var(), var);
            var.lit().negated_if(outer.is_negative())
        })
    }

    /// Moves the clauses of reactivated variables back into the formula. One pass is enough: a
    /// clause can only reactivate variables that were eliminated later.
    pub(super) fn restore_clauses(&mut self) {
        if !self.extension.stale {
            return;
        }
        let old = std::mem::take(&mut self.extension);
        self.stats.ticks += old.lengths.len() as u64;
        let mut rest = &old.lits[..];
        let mut inner = Vec::new();
        for &length in &old.lengths {
            let clause;
            (clause, rest) = rest.split_at(length as usize);
            if self.names.inner(clause[0]).is_some() {
                inner.clear();
                inner.extend(clause.iter().map(|&lit| self.activate(lit)));
                self.add_given(&mut inner);
                self.stats.restored += 1;
            } else {
                self.extension.lits.extend_from_slice(clause);
                self.extension.lengths.push(length);
            }
        }
        self.extension.stale = false;
    }
}

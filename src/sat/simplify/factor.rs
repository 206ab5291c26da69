//! Bounded variable addition (Manthey, Heule and Biere, 2012). If the formula has the clause
//! `l ∨ R` for each of `p` literals `l` and each of `q` remainders `R`, a new variable `x` replaces
//! those `p q` clauses by the `p + q` clauses `x ∨ l` and `¬x ∨ R`.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::occurrences::Occurrences;
use crate::sat::search::{Budget, Terminate};
use crate::sat::store::{ByLit, ClauseRef};
use crate::sat::{Lit, Solver};

/// A clause that is `row` with `lit` in place of the literal being factored.
#[derive(Clone, Copy)]
struct Match {
    row: ClauseRef,
    lit: Lit,
    clause: ClauseRef,
}

impl Solver {
    pub(super) fn factor(&mut self, effort: u64, stop: Terminate) {
        // In a proof, the number of an added variable could clash with a later one of the caller's.
        let can_name = self.config.one_shot || !self.proof.is_on();
        if !self.config.adds_variables || !can_name || self.simplifier.factor_delay.skips() {
            return;
        }
        let percent = self.config.params.factor_percent;
        let before = self.stats.added;
        let formula = Occurrences::new(self);
        let budget = formula.solver.budget(effort * percent / 100, stop);
        Factorizer { match_counts: ByLit::filled(0, formula.counts.len()), formula }.factor_all(budget);
        self.simplifier.factor_delay.report(self.stats.added > before);
        self.attach();
    }
}

struct Factorizer<'a> {
    formula: Occurrences<'a>,
    /// Matches by literal, all 0 between uses.
    match_counts: ByLit<usize>,
}

impl Factorizer<'_> {
    /// Tries the literals, most frequent first, except those that gave nothing before.
    fn factor_all(&mut self, mut budget: Budget) {
        let entry = |formula: &Occurrences, lit: Lit| (formula.counts[lit], Reverse(lit));
        let solver = &self.formula.solver;
        let candidates =
            solver.lits().filter(|lit| solver.flags[lit.var()].try_factor[usize::from(lit.is_negative())]);
        let mut heap: BinaryHeap<_> = candidates.map(|lit| entry(&self.formula, lit)).collect();
        while let Some((count, Reverse(lit))) = heap.pop() {
            if count < 3
                || self.formula.solver.inconsistent
                || budget.is_spent(self.formula.solver.stats.ticks)
            {
                return;
            }
            if count != self.formula.counts[lit] {
                heap.push(entry(&self.formula, lit));
            } else if let Some(new) = self.factor(lit, &mut budget) {
                heap.extend([lit, new, !new].map(|lit| entry(&self.formula, lit)));
            } else {
                self.formula.solver.flags[lit.var()].try_factor[usize::from(lit.is_negative())] = false;
            }
        }
    }

    /// The matches of the short clauses of `first`, row by row.
    fn find_matches(&mut self, first: Lit, budget: &mut Budget) -> Vec<Match> {
        self.formula.clean(first);
        let Occurrences { solver, lists, counts, .. } = &mut self.formula;
        let (arena, marks) = (&solver.arena, &mut solver.marks);
        let max_length = solver.config.params.factor_max_length;
        let mut matches: Vec<Match> = Vec::new();
        for &row in lists[first].iter().filter(|&&row| arena.len(row) <= max_length) {
            if budget.is_spent(solver.stats.ticks) {
                break;
            }
            let remainder = arena.lits(row).iter().copied().filter(|&lit| lit != first);
            let rarest = remainder.clone().min_by_key(|&lit| counts[lit]).expect("clauses are not units");
            remainder.clone().for_each(|lit| marks[lit] = true);
            solver.stats.ticks += 2 + lists[rarest].len() as u64;
            let start = matches.len();
            for &clause in &lists[rarest] {
                if arena.len(clause) != arena.len(row) || arena.is_garbage(clause) {
                    continue;
                }
                let mut others = arena.lits(clause).iter().filter(|&&lit| !marks[lit]);
                if let (Some(&lit), None) = (others.next(), others.next())
                    && lit.var() != first.var()
                    && std::mem::replace(&mut self.match_counts[lit], 1) == 0
                {
                    matches.push(Match { row, lit, clause });
                }
            }
            matches[start..].iter().for_each(|found| self.match_counts[found.lit] = 0);
            remainder.for_each(|lit| marks[lit] = false);
        }
        matches
    }

    /// Grows a set of literals from `first` greedily, and returns the new variable if it pays.
    fn factor(&mut self, first: Lit, budget: &mut Budget) -> Option<Lit> {
        let saving = |lits: usize, rows: usize| (lits * rows).saturating_sub(lits + rows);
        let mut matches = self.find_matches(first, budget);
        let (mut lits, mut rows, mut chosen) = (vec![first], Vec::new(), Vec::new());
        loop {
            self.formula.solver.stats.ticks += matches.len() as u64 / 2;
            matches.iter().for_each(|found| self.match_counts[found.lit] += 1);
            let best = matches.iter().map(|found| (self.match_counts[found.lit], Reverse(found.lit))).max();
            matches.iter().for_each(|found| self.match_counts[found.lit] = 0);
            let Some((count, Reverse(next))) = best else { break };
            if lits.len() > 1 && saving(lits.len() + 1, count) <= saving(lits.len(), rows.len()) {
                break;
            }
            lits.push(next);
            rows.clear();
            rows.extend(matches.iter().filter(|found| found.lit == next).map(|found| found.row));
            rows.sort_unstable();
            chosen.extend(matches.iter().filter(|found| found.lit == next).copied());
            matches.retain(|found| found.lit != next && rows.binary_search(&found.row).is_ok());
        }
        // With a smaller saving, elimination would undo the step.
        if saving(lits.len(), rows.len()) <= self.formula.solver.simplifier.growth_bound {
            return None;
        }
        chosen.retain(|found| rows.binary_search(&found.row).is_ok());

        let new = self.new_lit();
        for &lit in &lits {
            self.formula.add(&[new, lit]);
        }
        for &row in &rows {
            let remainder = self.formula.lits(row).iter().copied().filter(|&lit| lit != first);
            self.formula.add(&[!new].into_iter().chain(remainder).collect::<Vec<_>>());
        }
        for clause in chosen.iter().map(|found| found.clause).chain(rows) {
            if !self.formula.solver.arena.is_garbage(clause) {
                self.formula.delete(clause);
            }
        }
        self.formula.touched.clear();
        Some(new)
    }

    /// A variable that the caller does not see.
    fn new_lit(&mut self) -> Lit {
        let solver = &mut *self.formula.solver;
        solver.stats.added += 1;
        let outer = solver.names.new_outer(false);
        let var = solver.new_var(Some(outer));
        self.formula.lists.add_var();
        self.formula.counts.extend([0; 2]);
        self.match_counts.extend([0; 2]);
        var.lit()
    }
}

//! Recognising the parity constraints of the attached formula.

use crate::sat::lit::Var;
use crate::sat::search::Budget;
use crate::sat::store::ClauseRef;
use crate::sat::{Lit, Solver};

/// An odd or an even number of some distinct variables is true.
pub struct Parity {
    pub vars: Vec<Var>,
    pub is_odd: bool,
}

impl Solver {
    /// The XORs of up to `max_length` variables, at most 16, whose clauses are all there.
    pub(super) fn find_xors(&mut self, max_length: usize) -> Vec<Parity> {
        let key = |clause| Lit::set_hash(self.arena.lits(clause).iter().map(|lit| lit.var().lit()));
        let short = self.arena.irredundant().filter(|&clause| self.arena.len(clause) <= max_length);
        let mut keyed: Vec<(u64, ClauseRef)> = short.map(|clause| (key(clause), clause)).collect();
        keyed.sort_unstable();
        self.stats.ticks += (6 * keyed.len() + self.arena.size() / 16) as u64;

        let sorted = |clause| {
            let mut lits = self.arena.lits(clause).to_vec();
            lits.sort_unstable();
            lits
        };
        let mut xors = Vec::new();
        for group in keyed.chunk_by(|a, b| a.0 == b.0) {
            let needed = 1 << (self.arena.len(group[0].1) - 1);
            if group.len() < needed {
                continue;
            }
            let vars: Vec<Var> = sorted(group[0].1).into_iter().map(Lit::var).collect();
            let clauses = group.iter().map(|&(_, clause)| sorted(clause));
            let mut signs: Vec<u32> = clauses
                .filter(|lits| lits.iter().map(|lit| lit.var()).eq(vars.iter().copied()))
                .map(|lits| lits.iter().fold(0, |signs, lit| signs << 1 | u32::from(lit.is_negative())))
                .collect();
            signs.sort_unstable();
            signs.dedup();
            // Clauses with an even number of negations rule out an even number of true variables.
            for is_odd in [true, false] {
                if signs.iter().filter(|signs| signs.count_ones().is_multiple_of(2) == is_odd).count()
                    == needed
                {
                    xors.push(Parity { vars: vars.clone(), is_odd });
                }
            }
        }
        xors
    }

    /// The clauses whose literals exclude each other by binary clauses. One is an odd number.
    pub(super) fn find_exactly_ones(&mut self, mut budget: Budget) -> Vec<Parity> {
        let mut found = Vec::new();
        for lits in self.arena.irredundant().map(|clause| self.arena.lits(clause)) {
            if budget.is_spent(self.stats.ticks) {
                break;
            }
            self.stats.ticks += 1;
            let excludes_others = |&lit: &Lit| {
                let excluded = self.watches.partners(!lit);
                self.stats.ticks += 1 + self.watches[!lit].len() as u64 / 4;
                excluded.clone().for_each(|other| self.marks[other] = true);
                let excludes = lits.iter().all(|&other| other == lit || self.marks[!other]);
                excluded.for_each(|other| self.marks[other] = false);
                excludes
            };
            if lits.iter().all(excludes_others) {
                let is_odd = lits.iter().fold(true, |is_odd, lit| is_odd != lit.is_negative());
                found.push(Parity { vars: lits.iter().map(|lit| lit.var()).collect(), is_odd });
            }
        }
        found
    }
}

//! A plain list of clauses, for the techniques that work on a copy.

use super::lists::Lists;
use crate::sat::lit::Lit;

/// Clauses end to end, numbered from 0.
pub struct ClauseSet {
    lits: Vec<Lit>,
    /// Clause `k` is `lits[bounds[k]..bounds[k + 1]]`.
    bounds: Vec<u32>,
}

impl Default for ClauseSet {
    fn default() -> Self {
        Self { lits: Vec::new(), bounds: vec![0] }
    }
}

impl ClauseSet {
    pub fn push(&mut self, lits: impl IntoIterator<Item = Lit>) {
        self.lits.extend(lits);
        self.bounds.push(self.lits.len() as u32);
    }

    pub fn len(&self) -> usize {
        self.bounds.len() - 1
    }

    /// The number of literals in all clauses.
    pub fn size(&self) -> usize {
        self.lits.len()
    }

    pub fn get(&self, clause: u32) -> &[Lit] {
        &self.lits[self.bounds[clause as usize] as usize..self.bounds[clause as usize + 1] as usize]
    }

    pub fn iter(&self) -> impl Iterator<Item = &[Lit]> + Clone {
        self.bounds.windows(2).map(|bounds| &self.lits[bounds[0] as usize..bounds[1] as usize])
    }

    /// The numbers of the clauses that hold each literal of the first `vars` variables.
    pub fn occurrences(&self, vars: usize) -> Lists<u32> {
        let mut lists = Lists::with_capacities(2 * vars, self.lits.iter().copied(), 0);
        for (lits, clause) in self.iter().zip(0..) {
            lits.iter().for_each(|&lit| lists.push(lit, clause));
        }
        lists
    }
}

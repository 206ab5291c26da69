//! The parts of a formula that share no variable under the current assignment.

use crate::sat::lit::Var;
use crate::sat::store::{ByVar, ClauseSet, Lists};
use crate::sat::{Lit, Solver};

/// Connected open clauses. Two components with one key are the same formula.
pub struct Component {
    /// The number of its variables, the variables, and those of its clauses that have lost a literal.
    /// Its other clauses are all those that lie within its variables.
    pub key: Box<[u32]>,
    /// The counted variable to branch on, if it has one.
    pub branch: Option<Var>,
    /// Whether the witness satisfies its clauses.
    pub is_witnessed: bool,
}

impl Component {
    pub fn vars(&self) -> impl ExactSizeIterator<Item = Var> {
        self.key[1..][..self.key[0] as usize].iter().map(|&var| Var(var))
    }
}

/// A formula under a partial assignment.
pub struct Residual {
    /// Holds the assignment, and propagates.
    pub formula: Solver,
    pub clauses: ClauseSet,
    pub occurrences: Lists<u32>,
    pub is_counted: ByVar<bool>,
    /// A full assignment. It satisfies each component that waits to be counted.
    pub witness: ByVar<bool>,
    /// The last split that reached each variable and each clause.
    var_stamps: ByVar<u64>,
    clause_stamps: Vec<u64>,
    stamp: u64,
    /// The open clauses of each variable of the component being explored.
    degrees: ByVar<u32>,
}

impl Residual {
    pub fn new(mut formula: Solver, is_counted: ByVar<bool>, witness: ByVar<bool>) -> Self {
        let (clauses, vars) = (formula.open_clauses(), formula.var_count());
        Self {
            occurrences: clauses.occurrences(vars),
            var_stamps: ByVar::filled(0, vars),
            clause_stamps: vec![0; clauses.len()],
            stamp: 0,
            degrees: ByVar::filled(0, vars),
            formula,
            clauses,
            is_counted,
            witness,
        }
    }

    /// The components on the unassigned `vars`, and the number of counted variables that are in no clause.
    pub fn split(&mut self, vars: impl Iterator<Item = Var>) -> (Vec<Component>, u64) {
        self.stamp += 1;
        let (mut components, mut free, mut found) = (Vec::new(), 0, Vec::new());
        for var in vars {
            if self.formula.trail.is_assigned(var) || self.var_stamps[var] == self.stamp {
                continue;
            }
            match self.explore(var, &mut found) {
                Some(component) => components.push(component),
                None => free += u64::from(self.is_counted[var]),
            }
        }
        (components, free)
    }

    /// Searches breadth first from `start`, with `found` as the queue.
    fn explore(&mut self, start: Var, found: &mut Vec<Var>) -> Option<Component> {
        let Solver { trail, stats, .. } = &mut self.formula;
        found.clear();
        found.push(start);
        self.var_stamps[start] = self.stamp;
        let (mut shortened, mut is_witnessed, mut next) = (Vec::new(), true, 0);
        while let Some(&var) = found.get(next) {
            next += 1;
            for &clause in var.lits().iter().flat_map(|&lit| &self.occurrences[lit]) {
                if std::mem::replace(&mut self.clause_stamps[clause as usize], self.stamp) == self.stamp {
                    continue;
                }
                let lits = self.clauses.get(clause);
                stats.ticks += 1 + lits.len() as u64 / 4;
                if lits.iter().any(|&lit| trail.is_true(lit)) {
                    continue;
                }
                let (mut open, mut is_satisfied) = (0, false);
                for &lit in lits.iter().filter(|&&lit| !trail.is_false(lit)) {
                    open += 1;
                    is_satisfied |= self.witness[lit.var()] != lit.is_negative();
                    self.degrees[lit.var()] += 1;
                    if std::mem::replace(&mut self.var_stamps[lit.var()], self.stamp) != self.stamp {
                        found.push(lit.var());
                    }
                }
                is_witnessed &= is_satisfied;
                shortened.extend((open < lits.len()).then_some(clause));
            }
        }
        stats.ticks += 2 * found.len() as u64 + shortened.len() as u64;
        // After propagation, an open clause has two variables or more.
        if found.len() == 1 {
            return None;
        }
        // Among the variables in most clauses, one from the middle is the likeliest to cut the rest in two.
        let rank = |&(place, &var): &(usize, &Var)| (self.degrees[var], place.min(found.len() - place));
        let counted = found.iter().enumerate().filter(|&(_, &var)| self.is_counted[var]);
        let branch = counted.max_by_key(rank).map(|(_, &var)| var);
        found.iter().for_each(|&var| self.degrees[var] = 0);
        found.sort_unstable();
        shortened.sort_unstable();
        let key = [found.len() as u32].into_iter().chain(found.iter().map(|var| var.0)).chain(shortened);
        Some(Component { key: key.collect(), branch, is_witnessed })
    }

    /// The literal of `var` that the witness makes true.
    pub fn witnessed(&self, var: Var) -> Lit {
        var.lit().negated_if(!self.witness[var])
    }
}

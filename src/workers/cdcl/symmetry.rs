//! When symmetry is broken: between slices of the search, within a share of its ticks.
//!
//! Its clauses shorten a refutation, but make models rarer. So they hold under an assumption, the
//! *guard*, which only focused mode makes. Stable mode, which finds most models, stays free.

use crate::model::Cnf;
use crate::sat::{Breaker, Lit, Solver};
use crate::workers::exchange::Exchange;

#[derive(Default)]
pub struct SymmetryBreaking {
    breaker: Option<Breaker>,
    guard: Option<Lit>,
    is_over: bool,
    pub ticks: u64,
    /// The part of `ticks` that counts against the share.
    charged: u64,
    pub clauses: u64,
}

impl SymmetryBreaking {
    /// Gives `solver` the clauses that its search has earned, and returns what its next slice should
    /// assume. If there is no model under that assumption, there is none at all.
    pub fn advance(&mut self, cnf: &Cnf, solver: &mut Solver, exchange: &Exchange) -> Option<Lit> {
        let added = self.earned_clauses(cnf, solver, exchange);
        for clause in &added {
            let guard = *self.guard.get_or_insert_with(|| solver.new_lit());
            solver.add_clause(&[&clause[..], &[!guard]].concat());
        }
        self.clauses += added.len() as u64;
        // New clauses are tried at once, as they often leave little to search.
        self.guard.map(|guard| if solver.is_focused() || !added.is_empty() { guard } else { !guard })
    }

    fn earned_clauses(&mut self, cnf: &Cnf, solver: &Solver, exchange: &Exchange) -> Vec<Vec<Lit>> {
        let (params, literals) = (solver.params(), cnf.literals.len() + cnf.variable_count());
        self.is_over |= literals > params.symmetry_max_literals;
        let (mut added, earned) = (Vec::new(), solver.ticks() / 100 * params.symmetry_percent);
        while !self.is_over
            && self.charged + Breaker::first_ticks(literals) < earned
            && !exchange.should_stop()
        {
            let breaker =
                self.breaker.get_or_insert_with(|| Breaker::new(cnf.variable_count(), cnf.clauses()));
            let round = breaker.round(solver.ticks().max(params.min_effort), &|| exchange.should_stop());
            let spent = breaker.ticks() - std::mem::replace(&mut self.ticks, breaker.ticks());
            let has_unit = round.iter().flatten().any(|clause| clause.len() < 2);
            self.charged += if has_unit { spent / params.symmetry_discount } else { spent };
            self.is_over = round.as_ref().is_some_and(Vec::is_empty);
            added.extend(round.into_iter().flatten());
        }
        if self.is_over {
            self.breaker = None;
        }
        added
    }
}

//! The CDCL core as an engine on a CNF formula.
//!
//! Models are enumerated without blocking clauses. The decisions that led to a model imply it, so
//! they are a branch of a binary tree, and the rest of the tree is searched depth first by
//! assuming the branch with its last open decision negated. Memory does not grow with the count.

use std::io::{self, Write};

use crate::exchange::{Counters, Engine, Exchange, Progress};
use crate::model::Cnf;
use crate::sat::{Answer, Config, Lit, ProofFormat, Solver};

pub(crate) struct Cdcl<'a> {
    solver: Solver,
    variables: usize,
    /// The solver has the variables up to this one.
    declared: usize,
    /// The clauses that the solver does not have yet, each closed by 0.
    unread: &'a [i32],
    enumerate: bool,
    /// The assumptions that lead to the subtree being searched.
    branch: Vec<Lit>,
    /// For each of them, whether the subtree of its negation is still to be searched.
    open: Vec<bool>,
    /// How the search ended, if it has.
    outcome: Option<Progress>,
}

impl<'a> Cdcl<'a> {
    pub(crate) fn new(
        cnf: &'a Cnf,
        seed: u64,
        enumerate: bool,
        proof: Option<(Box<dyn Write + Send>, ProofFormat)>,
    ) -> Self {
        let config = Config { seed, one_shot: !enumerate, adds_variables: !enumerate, ..Config::default() };
        let mut solver = Solver::with_config(config);
        if let Some((writer, format)) = proof {
            solver.write_proof(writer, format);
        }
        Self {
            solver,
            variables: cnf.variable_count(),
            declared: 0,
            unread: &cnf.literals,
            enumerate,
            branch: Vec::new(),
            open: Vec::new(),
            outcome: None,
        }
    }

    /// Flushes the proof. A write that failed, now or during the search, is the error.
    pub(crate) fn finish(mut self) -> io::Result<()> {
        self.solver.flush_proof()
    }

    /// Hands the formula to the solver until the tick `limit`. True once all of it is there.
    fn load(&mut self, limit: u64, exchange: &Exchange) -> bool {
        while self.declared < self.variables {
            if exchange.should_stop() {
                return false;
            }
            self.declared += 1;
            let lit = self.solver.new_lit();
            if self.enumerate {
                self.solver.freeze(lit);
            }
        }
        let mut clause = Vec::new();
        while let Some(length) = self.unread.iter().position(|&literal| literal == 0) {
            if self.solver.ticks() >= limit || exchange.should_stop() {
                return false;
            }
            clause.clear();
            clause.extend(self.unread[..length].iter().map(|&literal| Lit::from_dimacs(literal)));
            self.solver.add_clause(&clause);
            self.unread = &self.unread[length + 1..];
        }
        true
    }

    fn model(&self) -> Vec<i64> {
        (1..=self.variables as i32).map(|k| self.solver.value(Lit::from_dimacs(k)).into()).collect()
    }

    /// Leaves the subtree under the first `depth` assumptions for the next one, if there is any.
    fn leave(&mut self, depth: usize) {
        let Some(last) = self.open[..depth].iter().rposition(|&open| open) else {
            return self.outcome = Some(Progress::Exhausted);
        };
        self.branch.truncate(last + 1);
        self.open.truncate(last + 1);
        (self.branch[last], self.open[last]) = (!self.branch[last], false);
    }
}

impl Engine for Cdcl<'_> {
    fn run(&mut self, ticks: u64, exchange: &Exchange) -> Progress {
        let limit = self.solver.ticks().saturating_add(ticks);
        if !self.load(limit, exchange) {
            return Progress::Paused;
        }
        while self.outcome.is_none() {
            let ticks = limit.saturating_sub(self.solver.ticks());
            if ticks == 0 || exchange.should_stop() {
                break;
            }
            match self.solver.solve(&self.branch, ticks, &|| exchange.should_stop()) {
                Answer::Paused => break,
                Answer::Satisfiable if self.enumerate => {
                    exchange.submit(self.model());
                    self.branch.extend(self.solver.decisions());
                    self.open.resize(self.branch.len(), true);
                    self.leave(self.branch.len());
                }
                Answer::Satisfiable => {
                    exchange.submit(self.model());
                    // Other models may exist, so the formula is not exhausted.
                    self.outcome = Some(Progress::GaveUp);
                    return Progress::Paused;
                }
                Answer::Unsatisfiable => {
                    let deepest = self.solver.failed_assumptions().last();
                    let position = self.branch.iter().rposition(|lit| Some(lit) == deepest);
                    self.leave(position.map_or(0, |position| position + 1));
                }
            }
        }
        // A refutation counts only once its proof is written.
        if self.solver.proof_has_failed() || self.outcome.is_some() && self.solver.flush_proof().is_err() {
            self.outcome = Some(Progress::GaveUp);
        }
        self.outcome.unwrap_or(Progress::Paused)
    }

    fn counters(&self) -> Counters {
        self.solver.counters()
    }
}

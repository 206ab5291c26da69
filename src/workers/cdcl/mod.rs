//! The CDCL core as a worker on a CNF formula.
//!
//! Models are enumerated without blocking clauses. The decisions that led to a model imply it, so
//! they are a branch of a binary tree, and the rest of the tree is searched depth first by
//! assuming the branch with its last open decision negated. Memory does not grow with the count.
//! Under a projection, the tree branches on its variables only.

mod counting;
mod symmetry;
#[cfg(test)]
mod tests;

use std::io::{self, Write};

use crate::flat::term::{self, Var};
use crate::model::Cnf;
use crate::sat::{Answer, Config, Lit, ProofFormat, Solver};
use crate::workers::exchange::{Counters, Cube, Enumerator, Exchange, Progress, Step, Worker};
pub(crate) use counting::Counting;
use symmetry::SymmetryBreaking;

pub type Proof = (Box<dyn Write + Send>, ProofFormat);

pub(crate) struct Cdcl<'a> {
    solver: Solver,
    cnf: &'a Cnf,
    /// The solver has the variables up to this one.
    declared: usize,
    /// The solver has the clauses up to this place in the formula's literals.
    loaded: usize,
    /// The query that is being answered, if the formula has any.
    query: usize,
    enumerate: bool,
    /// The assumptions that lead to the subtree being searched.
    branch: Vec<Lit>,
    /// For each of them, whether the subtree of its negation is still to be searched.
    open: Vec<bool>,
    /// How the search ended, if it has.
    outcome: Option<Progress>,
    found: u64,
    /// The exchange's lemmas that it has had, if it trades any.
    lemmas_seen: Option<usize>,
    /// The clauses that go out with the next trade.
    learnt: Vec<Vec<Lit>>,
    symmetry: Option<SymmetryBreaking>,
}

/// A literal in the form that workers share: the value of variable `k - 1` of a solution.
fn to_shared(lit: Lit) -> term::Lit {
    Var(lit.to_dimacs().unsigned_abs() - 1).is(i64::from(lit.to_dimacs() > 0))
}

fn from_shared(lit: term::Lit) -> Lit {
    let positive = Lit::from_dimacs(lit.var.0 as i32 + 1);
    if lit.holds(1) { positive } else { !positive }
}

impl<'a> Cdcl<'a> {
    /// A worker that looks for one model.
    pub(crate) fn deciding(cnf: &'a Cnf, config: Config, proof: Option<Proof>) -> Self {
        let mut solver = Solver::with_config(Config { one_shot: proof.is_some(), ..config });
        if let Some((writer, format)) = proof {
            solver.write_proof(writer, format);
        }
        let mut cdcl = Self::new(cnf, solver, false);
        cdcl.turn_to_query(0);
        cdcl
    }

    fn enumerating(cnf: &'a Cnf, config: Config) -> Self {
        Self::new(cnf, Solver::with_config(Config { adds_variables: false, ..config }), true)
    }

    /// Makes it trade clauses through the exchange.
    pub(crate) fn trading(self) -> Self {
        Self { lemmas_seen: Some(0), ..self }
    }

    /// Makes it break symmetry, unless it counts, proves or answers queries.
    pub(crate) fn breaking_symmetry(self) -> Self {
        let is_sound = !self.enumerate && !self.solver.writes_proof() && !self.cnf.has_queries();
        Self { symmetry: is_sound.then(SymmetryBreaking::default), ..self }
    }

    fn new(cnf: &'a Cnf, solver: Solver, enumerate: bool) -> Self {
        Self {
            solver,
            cnf,
            declared: 0,
            loaded: 0,
            query: 0,
            enumerate,
            branch: Vec::new(),
            open: Vec::new(),
            outcome: None,
            found: 0,
            lemmas_seen: None,
            learnt: Vec::new(),
            symmetry: None,
        }
    }

    /// Flushes the proof. A write that failed, now or during the search, is the error.
    pub(crate) fn finish(mut self) -> io::Result<()> {
        self.solver.flush_proof()
    }

    /// Hands the formula to the solver until the tick `limit`. True once all of it is there.
    fn load(&mut self, limit: u64, exchange: &Exchange) -> bool {
        while self.declared < self.cnf.variable_count() {
            if exchange.should_stop() {
                return false;
            }
            self.declared += 1;
            let lit = self.solver.new_lit();
            if self.enumerate && self.cnf.is_counted(self.declared) {
                self.solver.freeze(lit);
            }
        }
        let mut clause = Vec::new();
        let literals = &self.cnf.literals;
        let end = self.cnf.queries.get(self.query).map_or(literals.len(), |query| query.end);
        while let Some(length) = literals[self.loaded..end].iter().position(|&literal| literal == 0) {
            if self.solver.ticks() >= limit || exchange.should_stop() {
                return false;
            }
            clause.clear();
            clause.extend(literals[self.loaded..][..length].iter().map(|&literal| Lit::from_dimacs(literal)));
            self.solver.add_clause(&clause);
            self.loaded += length + 1;
        }
        true
    }

    fn trade(&mut self, exchange: &Exchange) {
        let Some(seen) = &mut self.lemmas_seen else { return };
        // A clause that rests on symmetry breaking has the guard, which is no variable of the formula.
        self.learnt.retain(|clause| clause.iter().all(|lit| lit.index() < 2 * self.cnf.variable_count()));
        let own = self.learnt.drain(..).map(|clause| clause.into_iter().map(to_shared).collect()).collect();
        let foreign = exchange.trade_lemmas(own, seen).into_iter();
        self.learnt =
            self.solver.trade_clauses(foreign.map(|lemma| lemma.into_iter().map(from_shared).collect()));
    }

    fn break_symmetry(&mut self, exchange: &Exchange) {
        let Some(symmetry) = self.symmetry.as_mut().filter(|_| self.outcome.is_none()) else { return };
        if let Some(assumption) = symmetry.advance(self.cnf, &mut self.solver, exchange) {
            (self.branch, self.open) = (vec![assumption], vec![false]);
        }
    }

    fn model(&self) -> Vec<i64> {
        (1..=self.cnf.variable_count() as i32)
            .map(|k| self.solver.value(Lit::from_dimacs(k)).into())
            .collect()
    }

    fn is_counted(&self, lit: Lit) -> bool {
        self.cnf.is_counted(lit.to_dimacs().unsigned_abs() as usize)
    }

    /// Makes the assumptions of a query the branch. False if there is no such query.
    fn turn_to_query(&mut self, number: usize) -> bool {
        let Some(query) = self.cnf.queries.get(number) else { return false };
        self.query = number;
        self.branch = query.assumptions.iter().map(|&literal| Lit::from_dimacs(literal)).collect();
        true
    }

    /// Leaves the subtree under the first `depth` assumptions for the next one, if there is any.
    fn leave(&mut self, depth: usize) {
        let Some(last) = self.open[..depth].iter().rposition(|&open| open) else {
            self.outcome = Some(Progress::Exhausted);
            return;
        };
        self.branch.truncate(last + 1);
        self.open.truncate(last + 1);
        (self.branch[last], self.open[last]) = (!self.branch[last], false);
    }
}

impl Worker for Cdcl<'_> {
    fn run(&mut self, ticks: u64, exchange: &Exchange) -> Progress {
        let limit = self.solver.ticks().saturating_add(ticks);
        if !self.load(limit, exchange) {
            return Progress::Paused;
        }
        self.break_symmetry(exchange);
        self.trade(exchange);
        while self.outcome.is_none() {
            let ticks = limit.saturating_sub(self.solver.ticks());
            if ticks == 0 || exchange.should_stop() || !self.load(limit, exchange) {
                break;
            }
            match self.solver.solve(&self.branch, ticks, &|| exchange.should_stop()) {
                Answer::Paused if self.solver.is_out_of_conflicts() => self.outcome = Some(Progress::GaveUp),
                Answer::Paused => break,
                Answer::Satisfiable if self.enumerate => {
                    exchange.submit(self.model());
                    self.found += 1;
                    let path = self.solver.path_to_model(|lit| self.is_counted(lit));
                    self.branch.extend(path);
                    self.open.resize(self.branch.len(), true);
                    self.leave(self.branch.len());
                }
                Answer::Satisfiable => {
                    exchange.submit(self.model());
                    // Other models may exist, so the formula is not exhausted.
                    self.outcome = Some(Progress::GaveUp);
                    return Progress::Paused;
                }
                Answer::Unsatisfiable if self.cnf.has_queries() => {
                    let failed = self.solver.failed_assumptions().iter().map(|lit| lit.to_dimacs());
                    exchange.report_failed(self.query, failed.collect());
                    if !self.turn_to_query(self.query + 1) {
                        self.outcome = Some(Progress::Exhausted);
                    }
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

    fn ticks(&self) -> u64 {
        self.solver.ticks() + self.symmetry.as_ref().map_or(0, |symmetry| symmetry.ticks)
    }

    fn counters(&self) -> Counters {
        let breaking = self.symmetry.iter().map(|symmetry| ("symmetry_clauses", symmetry.clauses));
        self.solver.counters().into_iter().chain(breaking).collect()
    }
}

impl Enumerator for Cdcl<'_> {
    fn begin(&mut self, cube: &Cube) {
        (self.branch, self.open) =
            cube.0.iter().map(|step| (from_shared(step.lit), step.has_sibling)).unzip();
        self.outcome = None;
    }

    fn remainder(&self) -> Cube {
        let steps = self.branch.iter().zip(&self.open);
        Cube(steps.map(|(&lit, &has_sibling)| Step { lit: to_shared(lit), has_sibling }).collect())
    }

    fn fork(&self) -> Option<term::Lit> {
        let is_new = |lit: &Lit| !self.branch.contains(lit) && !self.branch.contains(&!*lit);
        self.solver.decisions().find(|&lit| self.is_counted(lit)).filter(is_new).map(to_shared)
    }

    fn take_found(&mut self) -> u64 {
        std::mem::take(&mut self.found)
    }
}

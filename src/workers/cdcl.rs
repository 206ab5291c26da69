//! The CDCL core as a worker on a CNF formula.
//!
//! Models are enumerated without blocking clauses. The decisions that led to a model imply it, so
//! they are a branch of a binary tree, and the rest of the tree is searched depth first by
//! assuming the branch with its last open decision negated. Memory does not grow with the count.

use std::io::{self, Write};

use crate::flat::term::{self, Var};
use crate::model::Cnf;
use crate::sat::{Answer, Config, Lit, ProofFormat, Solver};
use crate::workers::exchange::{Counters, Cube, Enumerator, Exchange, Progress, Step, Worker};

pub type Proof = (Box<dyn Write + Send>, ProofFormat);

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
    found: u64,
    /// The exchange's lemmas that it has had, if it trades any.
    lemmas_seen: Option<usize>,
    /// The clauses that go out with the next trade.
    learnt: Vec<Vec<Lit>>,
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
        let mut solver = Solver::with_config(Config { one_shot: true, ..config });
        if let Some((writer, format)) = proof {
            solver.write_proof(writer, format);
        }
        Self::new(cnf, solver, false)
    }

    pub(crate) fn enumerating(cnf: &'a Cnf, config: Config) -> Self {
        Self::new(cnf, Solver::with_config(Config { adds_variables: false, ..config }), true)
    }

    /// Makes it trade clauses through the exchange.
    pub(crate) fn trading(self) -> Self {
        Self { lemmas_seen: Some(0), ..self }
    }

    fn new(cnf: &'a Cnf, solver: Solver, enumerate: bool) -> Self {
        Self {
            solver,
            variables: cnf.variable_count(),
            declared: 0,
            unread: &cnf.literals,
            enumerate,
            branch: Vec::new(),
            open: Vec::new(),
            outcome: None,
            found: 0,
            lemmas_seen: None,
            learnt: Vec::new(),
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

    fn trade(&mut self, exchange: &Exchange) {
        let Some(seen) = &mut self.lemmas_seen else { return };
        let own = self.learnt.drain(..).map(|clause| clause.into_iter().map(to_shared).collect()).collect();
        let foreign = exchange.trade_lemmas(own, seen).into_iter();
        self.learnt =
            self.solver.trade_clauses(foreign.map(|lemma| lemma.into_iter().map(from_shared).collect()));
    }

    fn model(&self) -> Vec<i64> {
        (1..=self.variables as i32).map(|k| self.solver.value(Lit::from_dimacs(k)).into()).collect()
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
        self.trade(exchange);
        while self.outcome.is_none() {
            let ticks = limit.saturating_sub(self.solver.ticks());
            if ticks == 0 || exchange.should_stop() {
                break;
            }
            match self.solver.solve(&self.branch, ticks, &|| exchange.should_stop()) {
                Answer::Paused => break,
                Answer::Satisfiable if self.enumerate => {
                    exchange.submit(self.model());
                    self.found += 1;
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

    fn ticks(&self) -> u64 {
        self.solver.ticks()
    }

    fn counters(&self) -> Counters {
        self.solver.counters()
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
        self.solver.decisions().next().filter(is_new).map(to_shared)
    }

    fn take_found(&mut self) -> u64 {
        std::mem::take(&mut self.found)
    }
}

#[cfg(test)]
mod tests {

    use parking_lot::Mutex;
    use std::sync::atomic::AtomicBool;

    use super::*;
    use crate::workers::exchange::{Incumbent, Rejected, SolutionSink};

    /// Keeps every model, as a bit for each variable.
    struct Collector<'a>(&'a Cnf, Mutex<Vec<u64>>);

    impl SolutionSink for Collector<'_> {
        fn verify(&self, values: &[i64]) -> Result<Option<i64>, Rejected> {
            assert_eq!(self.0.first_violated(values), None);
            Ok(None)
        }

        fn accept(&self, solution: &Incumbent) -> bool {
            let bits = solution.values.iter().rev().fold(0, |bits, &value| bits << 1 | value as u64);
            self.1.lock().push(bits);
            true
        }
    }

    /// Runs the worker to its end in small slices, and returns the models sorted.
    fn run(cnf: &Cnf, worker: &mut Cdcl) -> (Progress, Vec<u64>) {
        let (collector, interrupted) = (Collector(cnf, Mutex::default()), AtomicBool::new(false));
        let exchange = Exchange::new(&collector, &interrupted);
        let mut slices = std::iter::repeat_with(|| worker.run(50, &exchange));
        let end = slices.find(|&progress| progress != Progress::Paused).unwrap();
        let mut models = collector.1.lock().clone();
        models.sort_unstable();
        (end, models)
    }

    /// The models in order, by backtracking from the last variable. `bits` sets those above `free`.
    fn brute_force(cnf: &Cnf, free: usize, bits: u64) -> Vec<u64> {
        let is_false = |literal: &i32| {
            literal.unsigned_abs() as usize > free && (bits >> (literal.abs() - 1) & 1 == 1) != (*literal > 0)
        };
        match free {
            _ if cnf.clauses().any(|clause| clause.iter().all(is_false)) => Vec::new(),
            0 => vec![bits],
            _ => [0, 1].map(|value| brute_force(cnf, free - 1, bits | value << (free - 1))).concat(),
        }
    }

    #[test]
    fn enumeration_finds_each_model_once() {
        let mut simplified = 0;
        for seed in 0..400 {
            let mut random = fastrand::Rng::with_seed(seed);
            // The larger formulas have enough conflicts for simplification to run between models.
            let (used, length, density) = match seed % 20 {
                0 => (18, 5, 13),
                _ => (random.i32(0..11), random.usize(1..5), random.i32(0..5)),
            };
            let mut cnf = Cnf::new(used as usize + random.usize(..3));
            for _ in 0..used * density {
                let literal = |_| random.i32(1..=used) * if random.bool() { 1 } else { -1 };
                cnf.add_clause(&(0..length).map(literal).collect::<Vec<_>>());
            }
            let expected = brute_force(&cnf, cnf.variable_count(), 0);
            let (_, first) = run(
                &cnf,
                &mut Cdcl::deciding(
                    &cnf,
                    Config::diversified(seed, seed as usize, &Default::default()),
                    None,
                ),
            );
            assert_eq!(first.len(), expected.len().min(1), "seed {seed}");
            let mut worker = Cdcl::enumerating(&cnf, Config { seed, ..Config::default() });
            assert_eq!(run(&cnf, &mut worker), (Progress::Exhausted, expected), "seed {seed}");
            simplified += usize::from(!worker.counters().contains(&("compactions", 0)));
        }
        assert!(simplified > 0);
    }

    #[test]
    fn a_refutation_whose_proof_is_lost_is_not_reported() {
        let mut cnf = Cnf::new(1);
        cnf.add_clause(&[1]);
        cnf.add_clause(&[-1]);
        let full = Box::new(io::Cursor::new([0; 0]));
        let mut worker = Cdcl::deciding(&cnf, Config::default(), Some((full, ProofFormat::Binary)));
        assert_eq!(run(&cnf, &mut worker).0, Progress::GaveUp);
        assert_eq!(worker.finish().unwrap_err().kind(), io::ErrorKind::WriteZero);
    }
}

//! What callers see of the solver.

use std::io::{self, Write};

use super::lit::{Lit, Var};
use super::proof::{Proof, ProofFormat};
use super::search::{Budget, Mode, Restarts, Schedule};
use super::store::{Arena, Reason};
use super::{Config, Solver};
use crate::params::sat::Sat;

/// How a call of [`Solver::solve`] ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    /// [`Solver::value`] gives a model of the clauses and the assumptions.
    Satisfiable,
    /// There is no such model. [`Solver::failed_assumptions`] tells which assumptions cause this.
    Unsatisfiable,
    /// The ticks ran out, the caller asked to stop, or the proof could not be written.
    Paused,
}

/// The latest call of `solve` and its results.
#[derive(Default)]
pub(super) struct Call {
    /// The assumptions in the caller's numbering.
    assumptions: Vec<Lit>,
    paused: bool,
    /// The last model found, by outer variable.
    model: Vec<bool>,
    failed: Vec<Lit>,
    /// A buffer for the clause being added.
    clause: Vec<Lit>,
}

impl Default for Solver {
    fn default() -> Self {
        Self::new()
    }
}

impl Solver {
    /// A solver without variables or clauses.
    pub fn new() -> Self {
        Self::with_seed(0)
    }

    /// Like [`Self::new`], with a seed for the random choices.
    pub fn with_seed(seed: u64) -> Self {
        Self::with_config(Config { seed, ..Config::default() })
    }

    pub(crate) fn with_config(config: Config) -> Self {
        let mut solver = Self {
            config,
            stats: Default::default(),
            random: fastrand::Rng::with_seed(config.seed),
            arena: Arena::new(),
            watches: Default::default(),
            trail: Default::default(),
            flags: Default::default(),
            marks: Default::default(),
            inconsistent: false,
            purged: 1,
            mode: Default::default(),
            queue: Default::default(),
            scores: Default::default(),
            phases: Default::default(),
            analysis: Default::default(),
            restarts: Restarts::default(),
            tiers: Default::default(),
            schedule: Schedule::new(&config),
            simplifier: Default::default(),
            assumptions: Vec::new(),
            names: Default::default(),
            extension: Default::default(),
            proof: Default::default(),
            sharing: Default::default(),
            call: Default::default(),
        };
        solver.new_var(None);
        solver.trail.assign(Lit::TRUE, Reason::Decision);
        solver
    }

    /// Writes a proof to `writer`. If `solve` finds the clauses unsatisfiable with no failed
    /// assumptions, the proof refutes all the clauses added. End with [`Self::flush_proof`].
    /// The techniques that cannot write their steps are off.
    ///
    /// # Panics
    /// If the solver has already been given a clause or has searched.
    pub fn write_proof(&mut self, writer: Box<dyn Write + Send>, format: ProofFormat) {
        assert!(self.stats.ticks == 0, "a proof must begin before the first clause");
        self.proof = Proof::new(writer, format);
    }

    /// Writes out the proof so far.
    ///
    /// # Errors
    /// If any write has failed. From then on [`Self::solve`] pauses at once.
    pub fn flush_proof(&mut self) -> io::Result<()> {
        self.proof.flush()
    }

    /// The positive literal of a fresh variable, the one after the highest so far. A variable also
    /// comes into being, with all below it, when a clause or an assumption mentions it.
    pub fn new_lit(&mut self) -> Lit {
        let outer = self.names.new_outer(true);
        self.new_var(Some(outer));
        Var(self.names.caller_count() as u32 - 1).lit()
    }

    /// Adds a clause for good, before or between calls of [`Self::solve`].
    pub fn add_clause(&mut self, clause: &[Lit]) {
        let mut inner = std::mem::take(&mut self.call.clause);
        inner.clear();
        inner.extend(clause.iter().map(|&lit| self.import(lit)));
        self.proof.give(clause);
        self.add_given(&mut inner);
        self.call.clause = inner;
    }

    /// Keeps a variable from being eliminated. This is never needed for correctness: it saves
    /// restoring the variable when later clauses mention it. Assumptions are frozen by their use.
    pub fn freeze(&mut self, lit: Lit) {
        self.import_frozen(lit);
    }

    /// Makes every decision on the variable choose `lit`, until the next call for that variable.
    /// This has no effect on a variable while it is eliminated; [`Self::freeze`] prevents that.
    pub fn set_phase(&mut self, lit: Lit) {
        let outer = self.declare(lit);
        self.phases.prefer(outer, self.names.inner(outer));
    }

    /// Searches for a model in which the `assumptions` hold, for about `ticks` (each close to ten
    /// nanoseconds) or until `stop` returns true. After [`Answer::Paused`], a call with the same
    /// assumptions goes on where this one ended.
    pub fn solve(&mut self, assumptions: &[Lit], ticks: u64, stop: &dyn Fn() -> bool) -> Answer {
        let budget = Budget::new(self.stats.ticks.saturating_add(ticks), stop);
        self.proof.end_formula();
        self.assume(assumptions);
        self.restore_clauses();
        self.call.failed.clear();
        let answer = self.search(budget);
        self.call.paused = answer == Answer::Paused;
        if answer == Answer::Satisfiable {
            let mut model = std::mem::take(&mut self.call.model);
            self.extend_model(&mut model);
            self.call.model = model;
        } else if answer == Answer::Unsatisfiable && !self.inconsistent {
            let positions = self.analyze_final();
            self.call.failed.extend(positions.into_iter().map(|position| assumptions[position]));
        }
        answer
    }

    /// The value of `lit` in the last model found. A variable that did not exist then is false.
    pub fn value(&self, lit: Lit) -> bool {
        let value = self.names.of_caller(lit).and_then(|outer| self.call.model.get(outer.var().index()));
        value.is_some_and(|&value| value) != lit.is_negative()
    }

    /// After [`Answer::Unsatisfiable`], assumptions that the clauses rule out together, in the order
    /// given. If it is empty, the clauses have no model at all.
    pub fn failed_assumptions(&self) -> &[Lit] {
        &self.call.failed
    }

    /// The value of `lit`, if the solver has found that all models agree on it.
    pub fn fixed(&self, lit: Lit) -> Option<bool> {
        let inner = self.names.inner(self.names.of_caller(lit)?)?;
        self.trail.is_fixed(inner.var()).then(|| self.trail.is_true(inner))
    }

    /// The work done so far.
    pub fn ticks(&self) -> u64 {
        self.stats.ticks
    }

    /// Counters by name. Among them are `nodes` (decisions), `backtracks` (conflicts), `checks`
    /// (clauses read by propagation) and `revisions` (literals propagated).
    pub fn counters(&self) -> Vec<(&'static str, u64)> {
        self.stats.named()
    }

    pub(crate) fn params(&self) -> &Sat {
        &self.config.params
    }

    pub(crate) fn is_focused(&self) -> bool {
        self.mode == Mode::Focused
    }

    pub(crate) fn writes_proof(&self) -> bool {
        self.proof.is_on()
    }

    pub(crate) fn proof_has_failed(&self) -> bool {
        self.proof.has_failed()
    }

    pub(crate) fn is_out_of_conflicts(&self) -> bool {
        self.stats.conflicts >= self.config.max_conflicts
    }

    /// After [`Answer::Satisfiable`], true literals on the variables that are `counted`, which must be
    /// frozen. With the assumptions, they imply the values of all those variables.
    pub(crate) fn path_to_model(&self, counted: impl Fn(Lit) -> bool) -> Vec<Lit> {
        let mut path: Vec<Lit> = self.decisions().take_while(|&lit| counted(lit)).collect();
        // What follows a decision on another variable may rest on that.
        let rest = &self.trail.lits()[self.trail.end_of((self.assumptions.len() + path.len()) as u32)..];
        path.extend(rest.iter().map(|&lit| self.names.outer(lit)).filter(|&lit| counted(lit)));
        path
    }

    /// The decisions that followed the assumptions. No variable may have been added.
    pub(crate) fn decisions(&self) -> impl Iterator<Item = Lit> {
        debug_assert_eq!(self.names.caller_count(), self.names.outer_count());
        let levels = self.assumptions.len() as u32 + 1..=self.trail.level();
        levels.map(|level| self.names.outer(self.trail.decision(level)))
    }

    /// A solver that has these clauses, and is only used to propagate. Inner variable `k` stays
    /// the one that DIMACS calls `k`.
    pub(super) fn propagating<'a>(variables: usize, clauses: impl Iterator<Item = &'a [i32]>) -> Self {
        let (mut solver, mut lits) = (Self::new(), Vec::new());
        (0..variables).for_each(|_| _ = solver.new_lit());
        for clause in clauses {
            lits.clear();
            lits.extend(clause.iter().map(|&literal| Lit::from_dimacs(literal)));
            solver.add_clause(&lits);
        }
        solver.propagate_root();
        solver
    }

    /// Installs the assumptions, keeping the levels of those that begin the last call's too.
    fn assume(&mut self, assumptions: &[Lit]) {
        if self.call.paused && assumptions == self.call.assumptions {
            return;
        }
        let shared = assumptions.iter().zip(&self.call.assumptions).take_while(|(a, b)| a == b).count();
        self.backtrack(shared as u32);
        self.assumptions.truncate(shared);
        self.call.assumptions.truncate(shared);
        for &lit in &assumptions[shared..] {
            let inner = self.import_frozen(lit);
            self.assumptions.push(inner);
            self.call.assumptions.push(lit);
        }
        self.phases.forget_target();
        self.stats.ticks += 1 + assumptions.len() as u64 / 8;
    }

    /// The outer literal for one of the caller's, whose variable is made if need be.
    fn declare(&mut self, lit: Lit) -> Lit {
        loop {
            match self.names.of_caller(lit) {
                Some(outer) => return outer,
                None => self.new_lit(),
            };
        }
    }

    fn import(&mut self, lit: Lit) -> Lit {
        let outer = self.declare(lit);
        self.activate(outer)
    }

    fn import_frozen(&mut self, lit: Lit) -> Lit {
        let inner = self.import(lit);
        self.flags[inner.var()].frozen = true;
        inner
    }
}

//! What workers share: the incumbent, the bounds, root facts, lemmas, the cubes of an enumeration,
//! and the request to stop.

mod cube;
mod ledger;
mod lemmas;
mod worker;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicI64, Ordering::Relaxed, Ordering::SeqCst};

use parking_lot::Mutex;
use rustc_hash::FxHashSet;

use crate::flat::term::Lit;
pub use cube::{Cube, Enumerator, Step};
pub use ledger::{Account, Holder, Ledger};
pub use lemmas::Lemma;
use lemmas::Lemmas;
pub use worker::{Counters, Progress, Worker, add_up};

/// A solution of the model, with its cost (lower is better) if there is an objective.
#[derive(Clone, Debug)]
pub struct Incumbent {
    pub values: Arc<[i64]>,
    pub cost: Option<i64>,
}

/// The party that the exchange reports to.
pub trait SolutionSink: Sync {
    /// Verifies a solution and returns its cost. `Err` means that it is none, which ends the search.
    fn verify(&self, values: &[i64]) -> Result<Option<i64>, Rejected>;

    /// Takes a verified solution that is new, or better than all before. False asks for no more.
    fn accept(&self, solution: &Incumbent) -> bool;

    /// Takes a better proven lower bound on the cost.
    fn bound(&self, _cost: i64) {}

    /// Takes a number of new solutions that were verified and counted elsewhere.
    fn count_solutions(&self, _solutions: u64) {}
}

/// A worker's solution failed verification.
#[derive(Clone, Copy, Debug)]
pub struct Rejected;

/// The meeting point of the workers that work on one problem.
pub struct Exchange<'a> {
    sink: &'a dyn SolutionSink,
    interrupted: &'a AtomicBool,
    finished: AtomicBool,
    aborted: AtomicBool,
    cutoff: AtomicI64,
    lower_bound: AtomicI64,
    incumbent: Mutex<Option<Incumbent>>,
    facts: Mutex<Facts>,
    /// Present if workers work at the same time.
    lemmas: Option<Lemmas>,
    pub ledger: Ledger,
}

#[derive(Default)]
struct Facts {
    list: Vec<Lit>,
    /// Kept only in a parallel search, where each fact would come back from every worker.
    known: FxHashSet<Lit>,
}

impl<'a> Exchange<'a> {
    pub fn new(sink: &'a dyn SolutionSink, interrupted: &'a AtomicBool) -> Self {
        Self {
            sink,
            interrupted,
            finished: AtomicBool::new(false),
            aborted: AtomicBool::new(false),
            cutoff: AtomicI64::new(i64::MAX),
            lower_bound: AtomicI64::new(i64::MIN),
            incumbent: Mutex::default(),
            facts: Mutex::default(),
            lemmas: None,
            ledger: Ledger::default(),
        }
    }

    /// Says whether workers will work at the same time. If so, they trade lemmas.
    pub fn parallel(self, is_parallel: bool) -> Self {
        Self { lemmas: is_parallel.then(Lemmas::default), ..self }
    }

    pub fn is_parallel(&self) -> bool {
        self.lemmas.is_some()
    }

    #[inline]
    pub fn should_stop(&self) -> bool {
        self.finished.load(Relaxed) || self.interrupted.load(Relaxed)
    }

    /// Asks every worker to return.
    pub fn finish(&self) {
        self.finished.store(true, Relaxed);
    }

    /// Ends the search after an internal error. What it holds must not leave the process.
    pub fn abort(&self) {
        self.aborted.store(true, SeqCst);
        self.finish();
    }

    pub fn is_aborted(&self) -> bool {
        self.aborted.load(SeqCst)
    }

    /// Reports a number of new solutions that were verified and counted elsewhere.
    pub fn count_solutions(&self, solutions: u64) {
        self.sink.count_solutions(solutions);
    }

    /// Reports a solution, one value for each variable of the model. One that does not improve on
    /// the incumbent is dropped. Afterwards [`Self::should_stop`] tells whether more are wanted.
    pub fn submit(&self, values: Vec<i64>) {
        let Ok(cost) = self.sink.verify(&values) else { return self.abort() };
        let mut incumbent = self.incumbent.lock();
        if self.finished.load(Relaxed) || cost.is_some_and(|cost| cost >= self.cutoff.load(SeqCst)) {
            return;
        }
        self.cutoff.store(cost.unwrap_or(i64::MAX), SeqCst);
        let solution = incumbent.insert(Incumbent { values: values.into(), cost });
        if !self.sink.accept(solution) || self.is_optimal() {
            self.finish();
        }
    }

    /// The latest solution that was accepted.
    pub fn incumbent(&self) -> Option<Incumbent> {
        self.incumbent.lock().clone()
    }

    /// The incumbent's cost. Only solutions that cost less are of use.
    #[inline]
    pub fn cutoff(&self) -> Option<i64> {
        Some(self.cutoff.load(SeqCst)).filter(|&cost| cost != i64::MAX)
    }

    /// No solution that improves on the incumbent costs less than this.
    pub fn lower_bound(&self) -> Option<i64> {
        Some(self.lower_bound.load(SeqCst)).filter(|&cost| cost != i64::MIN)
    }

    /// Reports that no solution that improves on the incumbent costs less than `cost`.
    pub fn raise_lower_bound(&self, cost: i64) {
        if self.lower_bound.fetch_max(cost, SeqCst) < cost {
            self.sink.bound(cost.min(self.cutoff.load(SeqCst)));
            if self.is_optimal() {
                self.finish();
            }
        }
    }

    /// Whether the lower bound has met the incumbent.
    pub fn is_optimal(&self) -> bool {
        self.cutoff().is_some_and(|cost| cost <= self.lower_bound.load(SeqCst))
    }

    /// Reports literals, on the variables of the shared flat problem, that hold in every solution
    /// that is still of use.
    pub fn publish_facts(&self, facts: impl IntoIterator<Item = Lit>) {
        let Facts { list, known } = &mut *self.facts.lock();
        list.extend(facts.into_iter().filter(|&fact| !self.is_parallel() || known.insert(fact)));
    }

    /// The facts after the first `*seen`, which is moved past them.
    pub fn new_facts(&self, seen: &mut usize) -> Vec<Lit> {
        let facts = &self.facts.lock().list;
        facts[std::mem::replace(seen, facts.len())..].to_vec()
    }

    /// Publishes `own` lemmas, and returns the others' since the last call with the same `seen`.
    pub fn trade_lemmas(&self, own: Vec<Lemma>, seen: &mut usize) -> Vec<Lemma> {
        self.lemmas.as_ref().map_or_else(Vec::new, |lemmas| lemmas.trade(own, seen))
    }
}

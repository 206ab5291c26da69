//! What workers share: the incumbent, a pool of other solutions, the bounds, root facts, lemmas, the
//! cubes of an enumeration, the count of their work, and the request to stop.

mod cube;
mod debug;
mod ledger;
mod lemmas;
mod monitor;
mod pool;
mod sink;
#[cfg(test)]
mod tests;
mod worker;

use std::sync::atomic::{AtomicBool, AtomicI64, Ordering::Relaxed, Ordering::SeqCst};
use std::sync::{Arc, OnceLock};

use fastrand::Rng;
use parking_lot::Mutex;
use rustc_hash::FxHashSet;

use crate::cp::debug_solution::DebugSolution;
use crate::flat::Flat;
use crate::flat::term::Lit;
pub use cube::{Cube, Enumerator, Step};
pub use ledger::{Account, Holder, Ledger};
pub use lemmas::Lemma;
use lemmas::Lemmas;
use monitor::Meter;
pub use monitor::{Gains, Monitor, WorkerStats};
use pool::Pool;
pub use sink::{Finding, Incumbent, Rejected, SolutionSink};
pub use worker::{Counters, OwnBest, Progress, Worker, add_up};

/// A handle on what the workers of one problem share. Each worker is given a handle of its own,
/// from [`Self::for_worker`], and is credited with what it reports through that.
#[derive(Clone)]
pub struct Exchange<'a> {
    shared: Arc<Shared<'a>>,
    monitor: Monitor,
    /// Whether workers run at the same time.
    is_parallel: bool,
    /// The figures of the handle's owner, if it has one.
    meter: Option<Arc<Meter>>,
}

struct Shared<'a> {
    sink: &'a dyn SolutionSink,
    interrupted: &'a AtomicBool,
    /// The workers should return, but a solution that is on its way is still taken.
    stopping: AtomicBool,
    /// No further solution is taken.
    finished: AtomicBool,
    aborted: AtomicBool,
    cutoff: AtomicI64,
    lower_bound: AtomicI64,
    /// Its lock also puts the findings in the order in which the sink gets them.
    incumbent: Mutex<Option<Incumbent>>,
    pool: Mutex<Pool>,
    facts: Mutex<Facts>,
    lemmas: Lemmas,
    ledger: Ledger,
    debug_solution: OnceLock<DebugSolution>,
}

#[derive(Default)]
struct Facts {
    list: Vec<Lit>,
    /// Kept only in a parallel search, where each fact would come back from every worker.
    known: FxHashSet<Lit>,
}

/// Making handles.
impl<'a> Exchange<'a> {
    pub fn new(sink: &'a dyn SolutionSink, interrupted: &'a AtomicBool) -> Self {
        let shared = Shared {
            sink,
            interrupted,
            stopping: AtomicBool::new(false),
            finished: AtomicBool::new(false),
            aborted: AtomicBool::new(false),
            cutoff: AtomicI64::new(i64::MAX),
            lower_bound: AtomicI64::new(i64::MIN),
            incumbent: Mutex::default(),
            pool: Mutex::default(),
            facts: Mutex::default(),
            lemmas: Lemmas::default(),
            ledger: Ledger::default(),
            debug_solution: OnceLock::new(),
        };
        Self { shared: Arc::new(shared), monitor: Monitor::default(), is_parallel: false, meter: None }
    }

    /// Says whether workers will run at the same time. If so, they trade lemmas.
    pub fn parallel(self, is_parallel: bool) -> Self {
        Self { is_parallel, ..self }
    }

    /// Counts the work in `monitor`, and keeps to its limit.
    pub fn monitored_by(self, monitor: &Monitor) -> Self {
        Self { monitor: monitor.clone(), ..self }
    }

    /// The handle of a new worker, which the monitor lists from now on.
    pub fn for_worker(&self, name: &str, thread: usize) -> Self {
        let meter = Arc::new(Meter::new(name, thread));
        self.monitor.add(meter.clone());
        Self { meter: Some(meter), ..self.clone() }
    }

    /// A handle for findings that were made elsewhere, such as in another process.
    pub fn on_behalf_of(&self, source: &str) -> Self {
        Self { meter: Some(Arc::new(Meter::new(source, 0))), ..self.clone() }
    }
}

/// Counting the work.
impl Exchange<'_> {
    /// Charges the time and the memory that `work` takes to the handle's owner.
    pub fn measure<T>(&self, work: impl FnOnce() -> T) -> T {
        let Some(meter) = &self.meter else { return work() };
        let before = self.monitor.allocated();
        meter.start();
        let result = work();
        meter.stop(self.monitor.allocated().zip(before).map(|(after, before)| after.wrapping_sub(before)));
        result
    }

    /// Runs the handle's owner for `ticks`, or for what the work limit leaves if that is less.
    pub fn run_slice(&self, worker: &mut dyn Worker, ticks: u64) -> Progress {
        let left = self.monitor.ticks_left();
        let progress = self.measure(|| worker.run(ticks.min(left), self));
        let spent = self.meter.as_ref().map_or(0, |meter| meter.update(worker.ticks(), worker.counters()));
        // The last slice uses up the limit even if the worker returns early, so that the run ends.
        let is_last = left <= ticks && progress == Progress::Paused;
        self.monitor.spend(if is_last { spent.max(left) } else { spent });
        if self.monitor.ticks_left() == 0 {
            self.shared.stopping.store(true, Relaxed);
        }
        if self.is_sound(&|_, _| {}) { progress } else { Progress::Paused }
    }

    /// Lets the sink look at the counters.
    pub fn report_progress(&self) {
        self.shared.sink.progress();
    }

    /// What the handle's owner has spent and found in this stage.
    pub fn own_stats(&self) -> WorkerStats {
        self.meter.as_ref().map(|meter| meter.stats()).unwrap_or_default()
    }

    /// What the handle's owner has gained since the last call.
    pub fn take_gains(&self) -> Gains {
        self.meter.as_ref().map(|meter| std::mem::take(&mut *meter.gains.lock())).unwrap_or_default()
    }

    pub fn monitor(&self) -> &Monitor {
        &self.monitor
    }
}

/// Stopping.
impl Exchange<'_> {
    #[inline]
    pub fn should_stop(&self) -> bool {
        self.shared.stopping.load(Relaxed) || self.shared.interrupted.load(Relaxed)
    }

    /// Asks every worker to return, and takes no further solution.
    pub fn finish(&self) {
        self.shared.stopping.store(true, Relaxed);
        self.shared.finished.store(true, SeqCst);
    }

    /// Ends the search after an internal error. What it holds must not leave the process.
    pub fn abort(&self) {
        self.shared.aborted.store(true, SeqCst);
        self.finish();
    }

    pub fn is_aborted(&self) -> bool {
        self.shared.aborted.load(SeqCst)
    }

    fn is_finished(&self) -> bool {
        self.shared.finished.load(SeqCst)
    }
}

/// Solutions and bounds.
impl Exchange<'_> {
    /// Reports a number of new solutions that were verified and counted elsewhere.
    pub fn count_solutions(&self, solutions: u64) {
        self.shared.sink.count_solutions(solutions);
    }

    /// Reports the number of all solutions, which ends the search.
    pub fn report_total(&self, solutions: num_bigint::BigUint) {
        self.shared.sink.total(solutions);
        self.finish();
    }

    /// Reports the assumptions that refute a formula's query.
    pub fn report_failed(&self, query: usize, assumptions: Vec<i32>) {
        self.shared.sink.failed(query, assumptions);
    }

    /// Reports a solution, one value for each variable of the model. One that does not improve on
    /// the incumbent can only join the pool. Afterwards [`Self::should_stop`] tells whether more are wanted.
    pub fn submit(&self, values: Vec<i64>) {
        let Shared { sink, cutoff, incumbent, .. } = &*self.shared;
        let Ok(cost) = sink.verify(&values) else { return self.abort() };
        let solution = Incumbent { values: values.into(), cost };
        if cost.is_some() {
            self.shared.pool.lock().insert(solution.clone());
        }
        let mut incumbent = incumbent.lock();
        self.debug_solution().inspect(|known| known.compare(cost));
        if self.is_finished() || cost.is_some_and(|cost| cost >= cutoff.load(SeqCst)) {
            return;
        }
        self.credit(|gains| match self.cutoff().zip(cost) {
            Some((old, new)) => gains.cost = gains.cost.saturating_add(old.abs_diff(new)),
            None => gains.has_first_solution = true,
        });
        cutoff.store(cost.unwrap_or(i64::MAX), SeqCst);
        let solution = incumbent.insert(solution);
        self.attribute(Finding::Solution(cost));
        if !sink.accept(solution) || self.is_optimal() {
            self.finish();
        }
    }

    /// The latest solution that was accepted.
    pub fn incumbent(&self) -> Option<Incumbent> {
        self.shared.incumbent.lock().clone()
    }

    /// One of a few good solutions that differ from each other. The incumbent is among them.
    pub fn pool_member(&self, rng: &mut Rng) -> Option<Incumbent> {
        rng.choice(self.shared.pool.lock().members()).cloned()
    }

    /// The incumbent's cost. Only solutions that cost less are of use.
    #[inline]
    pub fn cutoff(&self) -> Option<i64> {
        Some(self.shared.cutoff.load(SeqCst)).filter(|&cost| cost != i64::MAX)
    }

    /// No solution that improves on the incumbent costs less than this.
    pub fn lower_bound(&self) -> Option<i64> {
        Some(self.shared.lower_bound.load(SeqCst)).filter(|&cost| cost != i64::MIN)
    }

    /// Reports that no solution that improves on the incumbent costs less than `cost`.
    pub fn raise_lower_bound(&self, cost: i64) {
        let Shared { sink, cutoff, lower_bound, incumbent, .. } = &*self.shared;
        if cost <= lower_bound.load(SeqCst) || !self.is_sound_bound(cost) {
            return;
        }
        let _in_order = incumbent.lock();
        let (was_optimal, old) = (self.is_optimal(), self.lower_bound());
        if lower_bound.fetch_max(cost, SeqCst) < cost && !was_optimal {
            let bound = cost.min(cutoff.load(SeqCst));
            let rise = old.map_or(0, |old| bound.abs_diff(old));
            self.credit(|gains| gains.bound = gains.bound.saturating_add(rise));
            self.attribute(Finding::Bound(bound));
            sink.bound(bound);
            if self.is_optimal() {
                self.finish();
            }
        }
    }

    /// Reports that no solution of use is left, which ends the search.
    pub fn report_exhausted(&self) {
        let _in_order = self.shared.incumbent.lock();
        if !self.is_finished() && self.is_sound(&|known, maker| known.blame(maker, "the final proof")) {
            self.attribute(Finding::Proof);
            self.finish();
        }
    }

    /// Whether the lower bound has met the incumbent.
    pub fn is_optimal(&self) -> bool {
        self.cutoff().is_some_and(|cost| cost <= self.shared.lower_bound.load(SeqCst))
    }

    fn credit(&self, add: impl FnOnce(&mut Gains)) {
        if let Some(meter) = &self.meter {
            add(&mut meter.gains.lock());
        }
    }

    fn attribute(&self, finding: Finding) {
        let Some(meter) = &self.meter else { return };
        match finding {
            Finding::Solution(_) => _ = meter.solutions.fetch_add(1, Relaxed),
            Finding::Proof if self.cutoff().is_none() => {}
            Finding::Bound(_) | Finding::Proof => _ = meter.bounds.fetch_add(1, Relaxed),
        }
        self.shared.sink.attribute(&meter.name, finding);
    }
}

/// Facts, lemmas and cubes.
impl Exchange<'_> {
    /// Whether the workers on `flat` trade lemmas.
    pub fn trades_lemmas(&self, flat: &Flat) -> bool {
        self.is_parallel || flat.params.portfolio.local_lemmas > 0
    }

    /// Reports literals, on the variables of the shared flat problem, that hold in every solution
    /// that is still of use.
    pub fn publish_facts(&self, facts: impl IntoIterator<Item = Lit>) {
        let Facts { list, known } = &mut *self.shared.facts.lock();
        let facts = facts.into_iter().filter(|&fact| self.is_sound_fact(fact));
        list.extend(facts.filter(|&fact| !self.is_parallel || known.insert(fact)));
    }

    /// The facts after the first `*seen`, which is moved past them.
    pub fn new_facts(&self, seen: &mut usize) -> Vec<Lit> {
        let facts = &self.shared.facts.lock().list;
        facts[std::mem::replace(seen, facts.len())..].to_vec()
    }

    /// Those of the new facts that are about variables of `flat`.
    pub fn new_facts_on(&self, flat: &Flat, seen: &mut usize) -> Vec<Lit> {
        self.new_facts(seen).into_iter().filter(|fact| flat.has_var_of(fact)).collect()
    }

    /// Publishes `own` lemmas, and returns the others' since the last call with the same `seen`.
    pub fn trade_lemmas(&self, mut own: Vec<Lemma>, seen: &mut usize) -> Vec<Lemma> {
        own.retain(|lemma| self.is_sound_lemma(lemma));
        self.shared.lemmas.trade(own, seen)
    }

    pub fn ledger(&self) -> &Ledger {
        &self.shared.ledger
    }
}

//! Stands between the workers and the caller: verifies, counts and keeps what they find.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use num_bigint::BigUint;
use parking_lot::{Mutex, MutexGuard};

use super::stages::Stage;
use super::verifier::Verifier;
use super::{Error, Listener, Outcome, Solution, Status, StopReason};
use crate::model::Problem;
use crate::portfolio::options::Wanted;
use crate::workers::exchange::{Exchange, Finding, Incumbent, Monitor, Progress, Rejected, SolutionSink};

/// What all the stages of one search have found.
pub(super) struct Record<'a> {
    problem: &'a Problem,
    wanted: Wanted,
    listener: &'a dyn Listener,
    interrupted: &'a AtomicBool,
    monitor: Monitor,
    verifier: Verifier<'a>,
    findings: Mutex<Findings>,
}

#[derive(Default)]
struct Findings {
    best: Option<Solution>,
    found: u64,
    /// A value that the first objective cannot beat.
    bound: Option<i64>,
    /// The number of all solutions, if it was found without enumerating them.
    total: Option<BigUint>,
    failed: Vec<Vec<i32>>,
    /// Why a solution was rejected.
    fault: Option<String>,
}

/// The sink of one stage.
struct StageSink<'a> {
    record: &'a Record<'a>,
    stage: &'a Stage,
}

impl<'a> Record<'a> {
    pub fn new(
        problem: &'a Problem,
        wanted: Wanted,
        listener: &'a dyn Listener,
        interrupted: &'a AtomicBool,
        monitor: &Monitor,
    ) -> Self {
        let (monitor, verifier) = (monitor.clone(), Verifier::new(problem));
        Self { problem, wanted, listener, interrupted, monitor, verifier, findings: Mutex::default() }
    }

    pub fn best(&self) -> Option<Solution> {
        self.findings().best.clone()
    }

    pub fn bound(&self) -> Option<i64> {
        self.findings().bound
    }

    /// Takes over from an earlier search: its best solution, or the number that it has counted.
    pub fn restore(&self, best: Option<Solution>, count: u64) {
        best.into_iter().for_each(|best| self.adopt("checkpoint", best));
        self.count_solutions(count);
    }

    /// Between stages, takes a solution that `source` has verified, if it is better than the best.
    pub fn adopt(&self, source: &str, solution: Solution) {
        let costs = |solution: &Solution| -> Vec<_> {
            let values = self.problem.objectives().iter().zip(solution.objective());
            values.map(|(objective, &value)| objective.sense.orient(value)).collect()
        };
        let mut findings = self.findings();
        if findings.best.as_ref().is_none_or(|best| costs(&solution) < costs(best)) {
            self.listener.finding(source, Finding::Solution(solution.objective().first().copied()));
            findings.found += 1;
            self.listener.solution(findings.best.insert(solution));
        }
    }

    /// Takes a value that the first objective is proved unable to beat.
    pub fn raise_bound(&self, value: i64) {
        if self.findings().bound.replace(value) != Some(value) {
            self.listener.bound(value);
        }
    }

    fn count_solutions(&self, solutions: u64) {
        if solutions > 0 {
            self.findings().found += solutions;
            self.listener.counted(solutions);
        }
    }

    /// Runs `search` from the best solution so far, and tells whether it proved that nothing is left.
    pub fn run_stage(
        &self,
        stage: &Stage,
        is_parallel: bool,
        search: impl FnOnce(&Exchange) -> Result<Progress, Error>,
    ) -> Result<bool, Error> {
        let sink = StageSink { record: self, stage };
        let exchange =
            Exchange::new(&sink, self.interrupted).parallel(is_parallel).monitored_by(&self.monitor);
        if let Some(best) = self.best() {
            exchange.submit(best.values().to_vec());
        }
        if exchange.should_stop() || self.monitor.ticks_left() == 0 {
            return Ok(false);
        }
        let progress = search(&exchange);
        sink.progress();
        match self.findings().fault.take() {
            Some(fault) => Err(Error::Internal(fault)),
            None => Ok(progress? == Progress::Exhausted || exchange.is_optimal()),
        }
    }

    pub fn into_outcome(self, exhausted: bool) -> Outcome {
        let Findings { best, found: seen, bound, total, failed, .. } = std::mem::take(&mut *self.findings());
        let exhausted = exhausted || total.is_some();
        let count = total.unwrap_or(seen.into());
        let found = u64::try_from(&count).unwrap_or(u64::MAX);
        self.count_solutions(found.saturating_sub(seen));
        // Solutions past the limit are dropped, so exhaustion after it proves nothing.
        let complete = exhausted && self.wants_more(found) && !self.may_have_cut_off(best.as_ref());
        let stopped = match self.interrupted.load(Relaxed) {
            _ if complete || !self.wants_more(found) => None,
            _ if self.monitor.ticks_left() == 0 => Some(StopReason::WorkLimit),
            is_interrupted => is_interrupted.then_some(StopReason::Request),
        };
        let outcome =
            Outcome { count, failed, ..Outcome::new(best, found, complete, stopped, &self.monitor) };
        match &outcome.solution {
            Some(best) if complete && self.wanted == Wanted::Best => {
                Outcome { status: Status::Optimal, bound: best.objective().first().copied(), ..outcome }
            }
            _ => Outcome { bound, ..outcome },
        }
    }

    /// Whether a solution that is wanted after `best` may lie beyond a cut domain. It warns if so.
    fn may_have_cut_off(&self, best: Option<&Solution>) -> bool {
        let cut = self.problem.lossy_cut(best.filter(|_| self.wanted == Wanted::Best).map(Solution::values));
        cut.inspect(|cut| log::warn!("{cut} only; give it a domain for a proof")).is_some()
    }

    fn wants_more(&self, found: u64) -> bool {
        match self.wanted {
            Wanted::Best => found == 0 || !self.problem.objectives().is_empty(),
            Wanted::Count => true,
            Wanted::All(limit) => limit.is_none_or(|limit| found < limit),
        }
    }

    fn findings(&self) -> MutexGuard<'_, Findings> {
        self.findings.lock()
    }
}

impl StageSink<'_> {
    fn cost(&self, values: &[i64]) -> Result<Option<i64>, String> {
        self.record.verifier.verify(values).map_err(|error| error.to_string())?;
        let (settled, open) = self.record.problem.objectives().split_at(self.stage.settled.len());
        if settled
            .iter()
            .zip(&self.stage.settled)
            .any(|(objective, &kept)| objective.value(values) != Some(kept))
        {
            return Err("it changes an objective that was settled".into());
        }
        let optimised = open.first().filter(|_| self.record.wanted == Wanted::Best);
        Ok(optimised.and_then(|objective| Some(objective.sense.orient(objective.value(values)?))))
    }
}

impl SolutionSink for StageSink<'_> {
    fn verify(&self, values: &[i64]) -> Result<Option<i64>, Rejected> {
        self.cost(values).map_err(|fault| {
            self.record.findings().fault.get_or_insert(fault);
            Rejected
        })
    }

    fn accept(&self, incumbent: &Incumbent) -> bool {
        let record = self.record;
        let solution = Solution::new(record.problem, incumbent.values.clone());
        let mut findings = record.findings();
        let starts_stage = record.wanted == Wanted::Best && findings.best.as_ref() == Some(&solution);
        if !starts_stage {
            findings.found += 1;
            record.listener.solution(findings.best.insert(solution));
        }
        record.wants_more(findings.found)
    }

    fn bound(&self, cost: i64) {
        if self.record.problem.is_cut() {
            return;
        }
        if let Some(objective) =
            self.record.problem.objectives().first().filter(|_| self.stage.proves_bounds())
        {
            self.record.raise_bound(objective.sense.orient(cost));
        }
    }

    fn attribute(&self, worker: &str, finding: Finding) {
        if self.record.wanted != Wanted::Best {
            return;
        }
        // The listener hears of the first objective, in its own sense.
        let first_value = |cost: i64| match self.stage.settled.first() {
            Some(&settled) => settled,
            None => self.record.problem.objectives()[0].sense.orient(cost),
        };
        let finding = match finding {
            Finding::Solution(cost) => Finding::Solution(cost.map(first_value)),
            _ if !self.stage.proves_bounds() || self.record.problem.is_cut() => return,
            Finding::Bound(cost) => Finding::Bound(first_value(cost)),
            Finding::Proof => Finding::Proof,
        };
        self.record.listener.finding(worker, finding);
    }

    fn count_solutions(&self, solutions: u64) {
        self.record.count_solutions(solutions);
    }

    fn total(&self, solutions: BigUint) {
        self.record.findings().total = Some(solutions);
    }

    fn failed(&self, query: usize, assumptions: Vec<i32>) {
        let failed = &mut self.record.findings().failed;
        // Another thread may have been first.
        failed.extend((failed.len() == query).then_some(assumptions));
    }

    fn progress(&self) {
        self.record.listener.counters(&self.record.monitor.counters());
    }
}

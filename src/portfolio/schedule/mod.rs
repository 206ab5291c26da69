//! Shares one thread among workers, in slices of ticks.
//!
//! Each worker earns credit at the rate of its share, and the first that can pay for a slice runs.
//! A share has two parts. The *basic* share is fixed by the worker's kind, so that proofs go on and
//! every worker can show what it does. The *bonus* is divided by recent gain for each tick. It is
//! most of the time while the incumbent improves, and dwindles when that stops. So does a part of the
//! basic share of the workers that cannot prove anything.

mod record;
#[cfg(test)]
mod tests;

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use crate::params::portfolio::Portfolio as Params;
use crate::workers::exchange::{Exchange, Progress, Worker};
use record::{Record, Turn, fading};

/// Gives `None` if the worker turns out not to apply.
pub type Build<'a> = Box<dyn FnOnce() -> Option<Box<dyn Worker + 'a>> + Send + 'a>;

/// A worker that has not been built yet.
pub struct WorkerSpec<'a> {
    pub name: String,
    /// Its basic share, against the others', before and after the first solution.
    pub shares: [f64; 2],
    /// The ticks that building it is expected to take.
    pub build_ticks: u64,
    /// Whether it may be built on credit, before and after the first solution. Others must have
    /// earned their building and their first turn, so on a large problem they start much later.
    pub starts_early: [bool; 2],
    /// Whether it can end the search with a proof.
    pub can_prove: bool,
    pub build: Build<'a>,
}

impl<'a> WorkerSpec<'a> {
    /// A worker that has a thread to itself.
    pub fn alone(name: impl ToString, build: impl FnOnce() -> Box<dyn Worker + 'a> + Send + 'a) -> Self {
        let build = Box::new(|| Some(build()));
        Self {
            name: name.to_string(),
            shares: [1.0; 2],
            build_ticks: 0,
            starts_early: [true; 2],
            can_prove: true,
            build,
        }
    }
}

/// A worker and its standing with the scheduler.
struct Runner<'a, 'e> {
    name: String,
    shares: [f64; 2],
    build_ticks: u64,
    starts_early: [bool; 2],
    can_prove: bool,
    build: Option<Build<'a>>,
    worker: Option<Box<dyn Worker + 'a>>,
    /// The worker's own handle, once it has had a turn.
    exchange: Exchange<'e>,
    /// The ticks that it is owed. It runs when they pay for a turn.
    credit: f64,
    /// The ticks that it has paid for.
    paid: u64,
    record: Record,
}

impl<'a, 'e> Runner<'a, 'e> {
    fn new(spec: WorkerSpec<'a>, exchange: &Exchange<'e>) -> Self {
        let WorkerSpec { name, shares, build_ticks, starts_early, can_prove, build } = spec;
        Self {
            name,
            shares,
            build_ticks,
            starts_early,
            can_prove,
            build: Some(build),
            worker: None,
            exchange: exchange.clone(),
            credit: 0.0,
            paid: 0,
            record: Record::default(),
        }
    }

    /// The length of its next turn. The first is long enough to make building it worthwhile.
    fn turn_ticks(&self, slice: u64, params: &Params) -> u64 {
        let first_turn = self.build_ticks.saturating_mul(params.first_turn_builds);
        if self.build.is_some() { slice.max(first_turn) } else { slice }
    }

    /// The credit that it needs for its next turn.
    fn price(&self, slice: u64, has_incumbent: bool, params: &Params) -> f64 {
        if self.build.is_none() || self.starts_early[usize::from(has_incumbent)] {
            return slice as f64;
        }
        self.build_ticks as f64 + self.turn_ticks(slice, params) as f64
    }

    /// Whether it has had too little time to be judged.
    fn is_on_trial(&self, params: &Params) -> bool {
        self.record.ticks < self.build_ticks.saturating_add(params.trial_ticks)
    }

    /// Runs one turn, and pays for all the ticks that it took.
    fn run(&mut self, slice: u64, thread: usize, params: &Params) -> (Progress, Turn) {
        let (ticks, old_cutoff) = (self.turn_ticks(slice, params), self.exchange.cutoff());
        if let Some(build) = self.build.take() {
            log::debug!("{} starts on thread {thread}", self.name);
            self.exchange = self.exchange.for_worker(&self.name, thread);
            self.worker = self.exchange.measure(build);
        }
        let (progress, total, own_best) = match &mut self.worker {
            Some(worker) => {
                (self.exchange.run_slice(worker.as_mut(), ticks), worker.ticks(), worker.own_best())
            }
            None => (Progress::GaveUp, 0, None),
        };
        log::trace!("after a slice of {ticks} ticks: {:?}", self.exchange.own_stats());
        let due = total.saturating_sub(self.paid).max(ticks);
        self.paid = self.paid.saturating_add(due);
        self.credit -= due as f64;
        let (cutoff, lower_bound) = (self.exchange.cutoff(), self.exchange.lower_bound());
        let gains = self.exchange.take_gains();
        (progress, Turn { ticks: due, gains, own_best, old_cutoff, cutoff, lower_bound })
    }
}

/// The workers of one thread.
struct Schedule<'a, 'e> {
    runners: Vec<Runner<'a, 'e>>,
    params: Params,
    /// The ticks of all turns so far.
    now: u64,
    /// The incumbent's cost, and the time at which it was first seen.
    cutoff: Option<i64>,
    improved_at: u64,
}

impl Schedule<'_, '_> {
    fn slice(&self) -> u64 {
        (self.now / self.params.slice_divisor).max(self.params.min_slice).min(self.params.max_slice)
    }

    /// The factor on the shares of the workers that cannot prove. The longer the incumbent has stood,
    /// the likelier it is optimal.
    fn stall_factor(&self) -> f64 {
        let Params { min_stall_factor, min_stall_ticks, stall_multiple, .. } = self.params;
        let onset = (self.improved_at as f64 * stall_multiple).max(min_stall_ticks as f64);
        if self.cutoff.is_some() {
            (onset / self.now.max(1) as f64).clamp(min_stall_factor, 1.0)
        } else {
            1.0
        }
    }

    /// The size of the bonus, as a multiple of all basic shares.
    fn bonus(&self) -> f64 {
        let Params { min_bonus, max_bonus, bonus_decay, .. } = self.params;
        let freshness = (self.improved_at as f64 / self.now.max(1) as f64).powf(bonus_decay);
        min_bonus + (max_bonus - min_bonus).max(0.0) * freshness
    }

    fn shares(&self) -> Vec<f64> {
        let (params, has_incumbent) = (&self.params, self.cutoff.is_some());
        let stall_factor = self.stall_factor();
        let basic = |runner: &Runner| match runner.shares[usize::from(has_incumbent)] {
            share if share > 0.0 && runner.can_prove => share.max((1.0 - stall_factor) * params.proof_share),
            share => share,
        };
        let best_rate = self.runners.iter().map(|runner| runner.record.gain_rate()).fold(0.0, f64::max);
        let claim = |runner: &Runner| match runner.record.gain_rate() {
            rate if rate > 0.0 && basic(runner) > 0.0 => (rate / best_rate).powf(params.greed),
            _ => 0.0,
        };
        let claims: f64 = self.runners.iter().map(claim).sum();
        let bonus = if claims > 0.0 { self.bonus() } else { 0.0 };
        let for_each_claim = bonus * self.runners.iter().map(basic).sum::<f64>() / claims.max(1e-9);
        let share = |runner: &Runner| {
            let promise = runner.worker.as_ref().map_or(1.0, |worker| worker.promise());
            let outlook = runner.record.outlook(has_incumbent, params);
            // The bonus of others takes little from a worker on trial, or from one that is about as good.
            let is_close = self.cutoff.is_some_and(|cutoff| runner.record.is_close_to(cutoff, params));
            let protection = if is_close || runner.is_on_trial(params) { 1.0 + bonus / 2.0 } else { 1.0 };
            let stall_factor = if runner.can_prove || promise > 1.0 { 1.0 } else { stall_factor };
            let boost = (promise * outlook).min(promise.max(params.max_boost));
            (basic(runner) * boost * protection + for_each_claim * claim(runner)) * stall_factor
        };
        self.runners.iter().map(share).collect()
    }

    /// Gives each runner credit by its share until one can pay for a turn, and returns that one.
    fn earn_until_one_can_pay(&mut self) -> Option<usize> {
        let (shares, slice) = (self.shares(), self.slice());
        let lack = |runner: &Runner| runner.price(slice, self.cutoff.is_some(), &self.params) - runner.credit;
        let (next, wait) = (0..shares.len())
            .filter(|&index| shares[index] > 0.0)
            .map(|index| (index, lack(&self.runners[index]) / shares[index]))
            .filter(|(_, wait)| wait.is_finite())
            .min_by(|a, b| a.1.total_cmp(&b.1))?;
        for (runner, share) in self.runners.iter_mut().zip(shares) {
            runner.credit += wait.max(0.0) * share;
        }
        Some(next)
    }

    fn run_turn(&mut self, index: usize, thread: usize) -> Progress {
        let (slice, then) = (self.slice(), self.now);
        let (progress, turn) = self.runners[index].run(slice, thread, &self.params);
        self.now = then.saturating_add(turn.ticks);
        if std::mem::replace(&mut self.cutoff, turn.cutoff) != turn.cutoff {
            self.improved_at = self.now;
        }
        let factor = fading(then, self.now, &self.params);
        self.runners.iter_mut().for_each(|runner| runner.record.fade(factor));
        self.runners[index].record.add(&turn, &self.params);
        progress
    }
}

/// Runs the workers of `thread` until one settles the problem, all give up, or the exchange asks
/// to stop. A worker that panics is reported and dropped, unless it was the last.
pub fn run(specs: Vec<WorkerSpec>, thread: usize, params: &Params, exchange: &Exchange) -> Progress {
    let runners = specs.into_iter().map(|spec| Runner::new(spec, exchange)).collect();
    let mut schedule =
        Schedule { runners, params: *params, now: 0, cutoff: exchange.cutoff(), improved_at: 0 };
    loop {
        let Some(next) = schedule.earn_until_one_can_pay() else { return Progress::GaveUp };
        let result = catch_unwind(AssertUnwindSafe(|| schedule.run_turn(next, thread)));
        exchange.report_progress();
        let runners = &mut schedule.runners;
        match result {
            Ok(Progress::Exhausted) => {
                runners[next].exchange.report_exhausted();
                return Progress::Exhausted;
            }
            Ok(_) if exchange.should_stop() => return Progress::Paused,
            Ok(Progress::Paused) => {}
            Ok(Progress::GaveUp) => {
                let retired = runners.remove(next);
                log::debug!("{} gives up", retired.name);
            }
            Err(panic) if runners.len() == 1 => resume_unwind(panic),
            Err(_) => {
                let broken = runners.remove(next);
                // Ends the turn that the panic left open, so that its time stands still.
                broken.exchange.measure(|| ());
                log::error!("internal error in the worker `{}`; the others go on", broken.name);
            }
        }
    }
}

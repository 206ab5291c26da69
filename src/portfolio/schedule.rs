//! Shares one thread among workers, in slices of ticks.
//!
//! Each worker earns credit at the rate of its share, and the first that can pay for a slice runs.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use crate::params::portfolio::Portfolio as Params;
use crate::workers::exchange::{Exchange, Progress, Worker};

/// Gives `None` if the worker turns out not to apply.
pub type Build<'a> = Box<dyn FnOnce() -> Option<Box<dyn Worker + 'a>> + Send + 'a>;

/// A worker that has not been built yet.
pub struct WorkerSpec<'a> {
    pub name: String,
    /// Its part of the time, against the others', before and after the first solution.
    pub shares: [f64; 2],
    /// The ticks that building it is expected to take. It starts when its share has earned them.
    pub start_up: u64,
    /// Whether the ticks that it takes beyond a slice are charged to its share.
    pub pays_overruns: bool,
    pub build: Build<'a>,
}

impl<'a> WorkerSpec<'a> {
    /// A worker that has a thread to itself.
    pub fn alone(name: impl ToString, build: impl FnOnce() -> Box<dyn Worker + 'a> + Send + 'a) -> Self {
        let build = Box::new(|| Some(build()));
        Self { name: name.to_string(), shares: [1.0; 2], start_up: 0, pays_overruns: true, build }
    }
}

/// A worker and its standing with the scheduler.
struct Runner<'a, 'e> {
    name: String,
    shares: [f64; 2],
    pays_overruns: bool,
    build: Option<Build<'a>>,
    worker: Option<Box<dyn Worker + 'a>>,
    /// The worker's own handle, once it has had a turn.
    exchange: Exchange<'e>,
    /// The ticks that it is owed. It runs when they pay for a slice.
    credit: f64,
    /// The ticks that it has paid for.
    paid: u64,
    /// From 0 to 1: how recently it found a solution or moved the bound.
    success: f64,
}

impl<'a, 'e> Runner<'a, 'e> {
    fn new(spec: WorkerSpec<'a>, exchange: &Exchange<'e>) -> Self {
        let WorkerSpec { name, shares, start_up, pays_overruns, build } = spec;
        Self {
            name,
            shares,
            pays_overruns,
            build: Some(build),
            worker: None,
            exchange: exchange.clone(),
            credit: -(start_up as f64),
            paid: 0,
            success: 0.0,
        }
    }

    fn share(&self, params: &Params) -> f64 {
        let [before_solution, after_solution] = self.shares;
        let share = if self.exchange.cutoff().is_some() { after_solution } else { before_solution };
        let promise = self.worker.as_ref().map_or(1.0, |worker| worker.promise());
        share * promise.max(1.0 + (params.max_boost - 1.0) * self.success)
    }

    fn run(&mut self, ticks: u64, thread: usize, params: &Params) -> Progress {
        let (cutoff, bound) = (self.exchange.cutoff(), self.exchange.lower_bound());
        if let Some(build) = self.build.take() {
            log::debug!("{} starts on thread {thread}", self.name);
            self.exchange = self.exchange.for_worker(&self.name, thread);
            self.worker = self.exchange.measure(build);
        }
        let Some(worker) = &mut self.worker else { return Progress::GaveUp };
        let progress = self.exchange.run_slice(worker.as_mut(), ticks);
        log::trace!("after a slice of {ticks} ticks: {:?}", self.exchange.own_stats());

        let due =
            if self.pays_overruns { worker.ticks().saturating_sub(self.paid).max(ticks) } else { ticks };
        self.paid += due;
        self.credit -= due as f64;
        let gain = self.gain_since(cutoff, bound, params);
        self.success =
            params.success_decay * self.success + params.success_reward * gain * (1.0 - self.success);
        progress
    }

    /// From 0 to 1: a new solution counts in full, and a new bound as far as it closes the gap.
    fn gain_since(&self, cutoff: Option<i64>, bound: Option<i64>, params: &Params) -> f64 {
        if self.exchange.cutoff() != cutoff {
            return 1.0;
        }
        let (Some(old), Some(new), Some(cost)) = (bound, self.exchange.lower_bound(), cutoff) else {
            return 0.0;
        };
        (params.bound_weight * (new - old) as f64 / (cost - old).max(1) as f64).min(1.0)
    }
}

/// Runs the workers of `thread` until one settles the problem, all give up, or the exchange asks
/// to stop. A worker that panics is reported and dropped, unless it was the last.
pub fn run(specs: Vec<WorkerSpec>, thread: usize, params: &Params, exchange: &Exchange) -> Progress {
    let mut runners: Vec<_> = specs.into_iter().map(|spec| Runner::new(spec, exchange)).collect();
    let mut spent = 0;
    loop {
        let ticks = (spent / params.slice_divisor).max(params.min_slice).min(params.max_slice);
        let Some(next) = earn_until_one_can_pay(&mut runners, ticks, params) else { return Progress::GaveUp };
        spent += ticks;
        let result = catch_unwind(AssertUnwindSafe(|| runners[next].run(ticks, thread, params)));
        exchange.report_progress();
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

/// Gives each runner credit by its share until one can pay for `ticks`, and returns that one.
fn earn_until_one_can_pay(runners: &mut [Runner], ticks: u64, params: &Params) -> Option<usize> {
    let shares: Vec<_> = runners.iter().map(|runner| runner.share(params)).collect();
    let (next, wait) = (0..runners.len())
        .filter(|&index| shares[index] > 0.0)
        .map(|index| (index, (ticks as f64 - runners[index].credit) / shares[index]))
        .filter(|(_, wait)| wait.is_finite())
        .min_by(|a, b| a.1.total_cmp(&b.1))?;
    for (runner, share) in runners.iter_mut().zip(shares) {
        runner.credit += wait.max(0.0) * share;
    }
    Some(next)
}

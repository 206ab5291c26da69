//! Shares one thread among workers, in slices of ticks.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use crate::workers::exchange::{Counters, Exchange, Progress, Worker, add_up};

/// Slices grow with the work done, from about a millisecond to about fifty.
const SHORTEST_SLICE: u64 = 50_000;
const LONGEST_SLICE: u64 = 3_000_000;
/// How much recent success can multiply a worker's share.
const MAX_BOOST: f64 = 4.0;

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
        Self {
            name: name.to_string(),
            shares: [1.0; 2],
            start_up: 0,
            pays_overruns: true,
            build: Box::new(|| Some(build())),
        }
    }
}

struct Runner<'a> {
    name: String,
    shares: [f64; 2],
    pays_overruns: bool,
    build: Option<Build<'a>>,
    worker: Option<Box<dyn Worker + 'a>>,
    /// The ticks that it is owed. It runs when they pay for a slice.
    credit: f64,
    /// The ticks that it has paid for.
    ticks: u64,
    /// From 0 to 1: how lately it moved a bound.
    success: f64,
}

impl Runner<'_> {
    fn share(&self, exchange: &Exchange) -> f64 {
        let promise = self.worker.as_ref().map_or(1.0, |worker| worker.promise());
        self.shares[usize::from(exchange.cutoff().is_some())]
            * promise.max(1.0 + (MAX_BOOST - 1.0) * self.success)
    }

    fn run(&mut self, ticks: u64, exchange: &Exchange) -> Progress {
        let (cutoff, bound, started) = (exchange.cutoff(), exchange.lower_bound(), std::time::Instant::now());
        if let Some(build) = self.build.take() {
            self.worker = build();
        }
        let progress = self.worker.as_mut().map_or(Progress::GaveUp, |worker| worker.run(ticks, exchange));
        let (new_cutoff, new_bound) = (exchange.cutoff(), exchange.lower_bound());
        log::trace!("{}: {ticks} ticks in {:?}", self.name, started.elapsed());
        if (cutoff, bound) != (new_cutoff, new_bound) || progress != Progress::Paused {
            log::debug!("{}: {progress:?}, cost {new_cutoff:?}, bound {new_bound:?}", self.name);
        }
        // A bound counts as far as it closes the gap.
        let closed = match (bound, new_bound, new_cutoff) {
            (Some(old), Some(new), Some(cost)) => 20.0 * (new - old) as f64 / (cost - old).max(1) as f64,
            _ => 0.0,
        };
        let gain = if cutoff == new_cutoff { closed.min(1.0) } else { 1.0 };
        self.success = 0.9 * self.success + 0.4 * gain * (1.0 - self.success);
        // A worker pays for what it took beyond its slice.
        let spent = self.worker.as_ref().filter(|_| self.pays_overruns).map_or(0, |worker| worker.ticks());
        let total = spent.max(self.ticks + ticks);
        self.credit -= (total - std::mem::replace(&mut self.ticks, total)) as f64;
        progress
    }
}

/// Runs the specs until one settles the problem, all give up, or the exchange asks to stop.
/// A worker that panics is reported and dropped, unless it was the last.
pub fn run(specs: Vec<WorkerSpec>, exchange: &Exchange, report: &dyn Fn(Counters)) -> Progress {
    let mut runners: Vec<_> = (specs.into_iter())
        .map(|WorkerSpec { name, shares, start_up, pays_overruns, build }| Runner {
            pays_overruns,
            name,
            shares,
            build: Some(build),
            worker: None,
            credit: -(start_up as f64),
            ticks: 0,
            success: 0.0,
        })
        .collect();
    let (mut spent, mut retired) = (0, Counters::new());
    let progress = loop {
        let ticks = (spent / 40).clamp(SHORTEST_SLICE, LONGEST_SLICE);
        let wait = |runner: &Runner| (ticks as f64 - runner.credit) / runner.share(exchange);
        let eligible = runners.iter().enumerate().filter(|(_, runner)| runner.share(exchange) > 0.0);
        let Some((next, _)) = eligible.min_by(|a, b| wait(a.1).total_cmp(&wait(b.1))) else {
            break Progress::GaveUp;
        };
        // Everyone earns ticks by share until the first can pay for a slice.
        let elapsed = wait(&runners[next]).max(0.0);
        runners.iter_mut().for_each(|runner| runner.credit += elapsed * runner.share(exchange));
        spent += ticks;
        match catch_unwind(AssertUnwindSafe(|| runners[next].run(ticks, exchange))) {
            Ok(Progress::Exhausted) => break Progress::Exhausted,
            Ok(_) if exchange.should_stop() => break Progress::Paused,
            Ok(Progress::Paused) => {}
            Ok(Progress::GaveUp) => {
                retired.extend(runners.remove(next).worker.iter().flat_map(|worker| worker.counters()))
            }
            Err(panic) if runners.len() == 1 => resume_unwind(panic),
            Err(_) => {
                let broken = runners.remove(next);
                log::error!("internal error in the worker `{}`; the others go on", broken.name);
            }
        }
        report(counters(&runners, &retired));
    };
    report(counters(&runners, &retired));
    progress
}

fn counters(runners: &[Runner], retired: &Counters) -> Counters {
    let running = runners.iter().flat_map(|runner| &runner.worker).flat_map(|worker| worker.counters());
    add_up(running.chain(retired.iter().copied()))
}

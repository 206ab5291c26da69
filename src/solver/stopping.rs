//! What ends a search before its proof: a request, the clock, or a solution that is good enough.

use std::fmt;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, MutexGuard, PoisonError, Weak};
use std::time::{Duration, Instant};

use parking_lot::Mutex;

use super::{Listener, Solution};
use crate::model::{Problem, Sense};
use crate::portfolio::options::{Options, Wanted};
use crate::workers::exchange::Finding;

/// How often the clock is read.
const POLL: Duration = Duration::from_millis(5);

/// Ends a search early, from any thread. Clones share one request.
#[derive(Clone, Debug, Default)]
pub struct Stop(Arc<Request>);

#[derive(Debug, Default)]
struct Request {
    is_made: AtomicBool,
    children: std::sync::Mutex<Vec<Weak<Request>>>,
}

impl Stop {
    /// Makes the searches that were given this handle return soon, with what they have found.
    pub fn request(&self) {
        self.0.is_made.store(true, Relaxed);
        self.children().iter().filter_map(Weak::upgrade).for_each(|child| Stop(child).request());
    }

    pub(crate) fn is_requested(&self) -> bool {
        self.0.is_made.load(Relaxed)
    }

    pub(super) fn flag(&self) -> &AtomicBool {
        &self.0.is_made
    }

    /// A handle that gets this one's request, and keeps its own to itself.
    pub(super) fn child(&self) -> Self {
        let (child, mut children) = (Self::default(), self.children());
        children.retain(|child| child.strong_count() > 0);
        children.push(Arc::downgrade(&child.0));
        child.0.is_made.store(self.is_requested(), Relaxed);
        child
    }

    fn children(&self) -> MutexGuard<'_, Vec<Weak<Request>>> {
        self.0.children.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Why a search ended before its proof.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum StopReason {
    /// [`Stop::request`] was called.
    Request,
    /// [`Options::time_limit`] ran out.
    TimeLimit,
    /// [`Options::work_limit`] ran out.
    WorkLimit,
    /// The solution is within [`Options::gap`] of the bound.
    Gap,
    /// The solution meets [`Options::target`].
    Target,
    /// No better solution came for [`Options::stall`].
    Stall,
}

/// The words of the line `c stopped:`.
impl fmt::Display for StopReason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            StopReason::Request => "request",
            StopReason::TimeLimit => "time limit",
            StopReason::WorkLimit => "work limit",
            StopReason::Gap => "gap",
            StopReason::Target => "target",
            StopReason::Stall => "stall",
        })
    }
}

/// What a gap is relative to.
pub(super) fn gap_scale(value: i64) -> f64 {
    value.unsigned_abs().max(1) as f64
}

/// The greatest distance from `value` that is within `gap`.
pub(super) fn slack(gap: f64, value: i64) -> u64 {
    // Without the last factor, 0.29 of 100 would be 28.
    (gap * gap_scale(value) * (1.0 + 2.0 * f64::EPSILON)) as u64
}

/// Passes on what a search finds, and stops it when the options say so.
pub(super) struct Stopper<'a> {
    /// What the search must obey.
    pub stop: Stop,
    options: &'a Options,
    listener: &'a dyn Listener,
    /// That of the first objective, if it is being optimised.
    sense: Option<Sense>,
    started: Instant,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    /// The first objective's value in the best solution, and when that came.
    best: Option<(i64, Instant)>,
    bound: Option<i64>,
    reason: Option<StopReason>,
}

impl<'a> Stopper<'a> {
    pub fn new(problem: &Problem, options: &'a Options, listener: &'a dyn Listener, stop: &Stop) -> Self {
        let optimised = problem.objectives().first().filter(|_| options.wanted == Wanted::Best);
        let sense = optimised.map(|objective| objective.sense);
        Self {
            stop: stop.child(),
            options,
            listener,
            sense,
            started: Instant::now(),
            state: Mutex::default(),
        }
    }

    /// Why it has stopped the search, if it has.
    pub fn reason(&self) -> Option<StopReason> {
        self.state.lock().reason
    }

    /// Does `work`, while another thread reads the clock if that matters.
    pub fn keep_time<T>(&self, work: impl FnOnce() -> T) -> T {
        if self.options.time_limit.is_none() && self.options.stall.is_none() {
            return work();
        }
        self.update(|_| {});
        std::thread::scope(|scope| {
            let (_working, ended) = mpsc::channel::<()>();
            scope.spawn(move || {
                while ended.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout) {
                    self.update(|_| {});
                }
            });
            work()
        })
    }

    fn update(&self, change: impl FnOnce(&mut State)) {
        let mut state = self.state.lock();
        change(&mut state);
        if !self.stop.is_requested() {
            state.reason = self.reason_to_stop(&state);
            state.reason.iter().for_each(|_| self.stop.request());
        }
    }

    fn reason_to_stop(&self, state: &State) -> Option<StopReason> {
        let Options { time_limit, gap, target, stall, .. } = *self.options;
        if let Some((sense, (value, since))) = self.sense.zip(state.best) {
            if target.is_some_and(|target| sense.orient(value) <= sense.orient(target.max(-i64::MAX))) {
                return Some(StopReason::Target);
            } else if gap
                .zip(state.bound)
                .is_some_and(|(gap, bound)| value.abs_diff(bound) <= slack(gap, value))
            {
                return Some(StopReason::Gap);
            } else if stall.is_some_and(|stall| since.elapsed() >= stall) {
                return Some(StopReason::Stall);
            }
        }
        time_limit.is_some_and(|limit| self.started.elapsed() >= limit).then_some(StopReason::TimeLimit)
    }
}

impl Listener for Stopper<'_> {
    fn solution(&self, solution: &Solution) {
        self.listener.solution(solution);
        if self.sense.is_some() {
            self.update(|state| state.best = Some((solution.objective()[0], Instant::now())));
        }
    }

    fn counted(&self, solutions: u64) {
        self.listener.counted(solutions);
    }

    fn bound(&self, value: i64) {
        self.listener.bound(value);
        self.update(|state| state.bound = Some(value));
    }

    fn finding(&self, worker: &str, finding: Finding) {
        self.listener.finding(worker, finding);
    }

    fn counters(&self, counters: &[(&'static str, u64)]) {
        self.listener.counters(counters);
    }
}

//! Keeps a time limit in every phase. Presolve and the building of a worker cannot be interrupted,
//! so the search runs on a thread of its own, with a copy of the problem, and may be left behind.

use std::panic::resume_unwind;
use std::sync::mpsc::{self, RecvTimeoutError, SyncSender};
use std::thread;
use std::time::{Duration, Instant};

use super::{Error, Listener, Outcome, Solution, Solver, StopReason};
use crate::portfolio::STACK_BYTES;
use crate::workers::exchange::{Counters, Finding};

/// How long after the limit the search may still hand in its own outcome.
const GRACE: Duration = Duration::from_millis(50);
/// How many calls the search may be ahead of the listener.
const MAX_QUEUED: usize = 64;

/// A call of the listener, or the end.
enum Event {
    Solution(Solution),
    Counted(u64),
    Bound(i64),
    Finding(String, Finding),
    Counters(Counters),
    End(Result<Outcome, Error>),
}

struct Relay(SyncSender<Event>);

impl Relay {
    /// Once the search is left behind, nobody listens.
    fn send(&self, event: Event) {
        _ = self.0.send(event);
    }
}

impl Listener for Relay {
    fn solution(&self, solution: &Solution) {
        self.send(Event::Solution(solution.clone()));
    }

    fn counted(&self, solutions: u64) {
        self.send(Event::Counted(solutions));
    }

    fn bound(&self, value: i64) {
        self.send(Event::Bound(value));
    }

    fn finding(&self, worker: &str, finding: Finding) {
        self.send(Event::Finding(worker.into(), finding));
    }

    fn counters(&self, counters: &[(&'static str, u64)]) {
        self.send(Event::Counters(counters.to_vec()));
    }
}

/// Runs a solver that has neither a proof nor a checkpoint to write.
pub(super) fn run(solver: Solver, limit: Duration) -> Result<Outcome, Error> {
    let (started, (sender, events)) = (Instant::now(), mpsc::sync_channel(MAX_QUEUED));
    let (problem, mut options) = (solver.problem.clone(), solver.options.clone());
    let (stop, monitor) = (solver.stop.clone(), solver.monitor.clone());
    options.time_limit = Some(limit.saturating_sub(started.elapsed()));
    let search = move || {
        let relay = Relay(sender);
        let copy = Solver::new(&problem, &options).listener(&relay).stop(&stop).monitored_by(&monitor);
        relay.send(Event::End(copy.lead(None)));
    };
    let Ok(thread) = thread::Builder::new().stack_size(STACK_BYTES).spawn(search) else {
        return solver.lead(None);
    };
    let (listener, mut best, mut found, mut bound) = (solver.listener, None, 0, None);
    while let Some(left) = limit.saturating_add(GRACE).checked_sub(started.elapsed()) {
        match events.recv_timeout(left) {
            Ok(Event::Solution(solution)) => {
                found += 1;
                listener.solution(best.insert(solution));
            }
            Ok(Event::Counted(solutions)) => {
                found += solutions;
                listener.counted(solutions);
            }
            Ok(Event::Bound(value)) => listener.bound(*bound.insert(value)),
            Ok(Event::Finding(worker, finding)) => listener.finding(&worker, finding),
            Ok(Event::Counters(counters)) => listener.counters(&counters),
            Ok(Event::End(outcome)) => return outcome,
            Err(RecvTimeoutError::Timeout) => break,
            Err(RecvTimeoutError::Disconnected) => {
                resume_unwind(thread.join().expect_err("only a panic keeps the end from being sent"))
            }
        }
    }
    let stopped = Some(StopReason::TimeLimit);
    Ok(Outcome { bound, ..Outcome::new(best, found, false, stopped, &solver.monitor) })
}

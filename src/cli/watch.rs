//! Runs a job on a thread of its own while the main thread watches the signals, the clock and the memory.
//!
//! Whichever thread prints the answer ends the process, so neither ever waits for the other.

use std::fmt;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread;
use std::time::{Duration, Instant};

use super::args::Limits;
use super::exit::{self, Failure};
use super::{drafts, memory, signals};

const POLL: Duration = Duration::from_millis(10);
/// Deep expressions are walked recursively. The first size that leaves room for a heap is used.
const STACK_MIB: [usize; 5] = [256, 64, 16, 4, 1];
/// How long after a signal printing the answer may take, should nobody be reading it.
const EXIT_TIMEOUT: Duration = Duration::from_secs(3);

/// Why a job must end early.
#[derive(Clone, Copy, Debug)]
pub enum Interruption {
    Signal(i32),
    TimeLimit,
    /// The search has ended by itself, on a limit or a goal of its options.
    Search(nogood::StopReason),
    MemoryLimit,
    OutOfMemory,
}

impl fmt::Display for Interruption {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Interruption::Signal(_) => "signal",
            Interruption::TimeLimit => "time limit",
            Interruption::Search(reason) => return reason.fmt(f),
            Interruption::MemoryLimit => "memory limit",
            Interruption::OutOfMemory => "out of memory",
        })
    }
}

/// The work of a command.
pub trait Job: Sync {
    /// Does the work, on the job's thread.
    fn run(&self) -> Result<(), Failure>;

    /// Ends the process after `run` failed or panicked.
    fn fail(&self, failure: Failure) -> ! {
        failure.exit()
    }

    /// Ends the process while `run` is still at work.
    fn interrupt(&self, interruption: Interruption) -> ! {
        if let Interruption::Signal(signal) = interruption {
            drafts::remove_all();
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
        Failure::Error(interruption.to_string()).exit()
    }

    /// Called often on the main thread. It must not block.
    fn tick(&self) {}
}

impl<F: Fn() -> Result<(), Failure> + Sync> Job for F {
    fn run(&self) -> Result<(), Failure> {
        self()
    }
}

pub struct Watch {
    pub started: Instant,
    /// The last signal received, or 0.
    signal: Arc<AtomicUsize>,
}

impl Watch {
    /// Starts the clock and catches the signals.
    pub fn start() -> Self {
        let watch = Self { started: Instant::now(), signal: signals::catch() };
        memory::set_reserve_aside();
        watch
    }

    pub fn supervise(&self, job: &dyn Job, limits: &Limits) -> ! {
        thread::scope(|scope| {
            let spawn = |bytes| {
                thread::Builder::new().name("job".into()).stack_size(bytes).spawn_scoped(scope, || work(job))
            };
            let mut stacks = STACK_MIB.into_iter().map(|mib| mib << 20);
            let started = stacks.any(|bytes| memory::has_room(8 * bytes) && spawn(bytes).is_ok());
            let interruption = if started { self.wait(job, limits) } else { Interruption::OutOfMemory };
            // Without this thread the answer is printed all the same.
            let _ = thread::Builder::new().stack_size(1 << 16).spawn_scoped(scope, || self.enforce_exit());
            job.interrupt(interruption)
        })
    }

    fn wait(&self, job: &dyn Job, limits: &Limits) -> Interruption {
        // Past the memory that there is, the system would kill the process, and its answer with it.
        let limit = limits.memory_bytes().or_else(nogood::available_memory);
        let mut gauge = limit.map(|limit| MemoryGauge { limit, due: self.started });
        loop {
            let left = limits.time_limit.map_or(POLL, |limit| limit.saturating_sub(self.started.elapsed()));
            thread::sleep(left.min(POLL));
            match self.signal.load(Relaxed) {
                0 if left <= POLL && limits.time_limit.is_some() => return Interruption::TimeLimit,
                0 if memory::is_exhausted() => return Interruption::OutOfMemory,
                0 if gauge.as_mut().is_some_and(MemoryGauge::is_near_limit) => {
                    return Interruption::MemoryLimit;
                }
                0 => job.tick(),
                signal => return Interruption::Signal(signal as i32),
            }
        }
    }

    /// Keeps a full pipe, or a lock held by a thread that ran out of memory, from blocking the end.
    fn enforce_exit(&self) {
        while self.signal.load(Relaxed) == 0 && !memory::is_exhausted() {
            thread::sleep(POLL);
        }
        thread::sleep(EXIT_TIMEOUT);
        exit::now(1)
    }
}

fn work(job: &dyn Job) {
    match panic::catch_unwind(AssertUnwindSafe(|| job.run())) {
        Ok(Ok(())) => exit::now(0),
        Ok(Err(failure)) => job.fail(failure),
        Err(_) => job.fail(Failure::Error("internal error: the job's thread panicked".into())),
    }
}

/// Compares the resident size with a limit.
struct MemoryGauge {
    limit: u64,
    due: Instant,
}

impl MemoryGauge {
    fn is_near_limit(&mut self) -> bool {
        let now = Instant::now();
        if now < self.due {
            return false;
        }
        let resident = memory_stats::memory_stats().map_or(0, |stats| stats.physical_mem as u64);
        // A reading costs more as the process grows; keep readings to a fiftieth of the time.
        self.due = now + (50 * now.elapsed()).min(Duration::from_millis(250));
        // The margin covers the growth between two readings.
        resident >= self.limit - self.limit / 20
    }
}

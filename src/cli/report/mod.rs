//! Standard output of a search: what is printed as it goes, and the answer that ends the process.
//!
//! One lock guards both the findings and the right to print, and the thread that concludes never
//! gives it back. So lines are whole, there is one `s` line, and no `o` line follows it. Until then
//! nothing allocates under the lock, so a thread that runs out of memory cannot be holding it.

mod answer;
mod flatzinc;
mod json;
mod protocol;
mod search_log;

use std::io::{self, Write};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use nogood::format::{Format, Instance};
use nogood::{Finding, Listener, Monitor, Options, Outcome, Solution, Status, WorkerStats};
use parking_lot::Mutex;

use super::args::{Listing, OutputArgs};
use super::exit::{self, Failure};
use super::watch::Interruption;
use super::{file, memory, terminal};
use answer::{Answer, Counters, Findings, counter};
use search_log::SearchLog;

const BOUND_INTERVAL: Duration = Duration::from_secs(1);
const PROGRESS_DELAY: Duration = Duration::from_millis(500);
const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);
/// How long the end waits for a thread that is writing to the log.
const LOG_TIMEOUT: Duration = Duration::from_millis(200);
/// Printed whatever the algorithm, and first.
const STANDARD_COUNTERS: [&str; 7] =
    ["nodes", "backtracks", "checks", "revisions", "conflicts", "decisions", "propagations"];

pub struct Report<'a> {
    args: &'a OutputArgs,
    listing: Listing,
    started: Instant,
    /// The input, and when it had been read.
    instance: OnceLock<(Instance, Duration)>,
    monitor: OnceLock<Monitor>,
    interruption: OnceLock<Interruption>,
    /// Whether that has yet to be said.
    ignores_objective: AtomicBool,
    state: Mutex<State>,
    /// Present with `-v`, until the answer is printed.
    log: Mutex<Option<SearchLog>>,
}

#[derive(Default)]
struct State {
    findings: Findings,
    /// The earliest times for the next `c bound` line and the next progress line.
    bound_due: Duration,
    progress_due: Duration,
    concluded: bool,
}

impl<'a> Report<'a> {
    pub fn new(args: &'a OutputArgs, listing: Listing, started: Instant) -> Self {
        let (instance, monitor, interruption, ignores_objective, state, log) = Default::default();
        Self { args, listing, started, instance, monitor, interruption, ignores_objective, state, log }
    }

    /// Keeps the input, which solutions need in order to be printed.
    pub fn keep(&self, instance: Instance) -> &Instance {
        &self.instance.get_or_init(|| (instance, self.started.elapsed())).0
    }

    /// Starts to follow the search of the input that was kept, which is called `name`.
    pub fn begin(&self, name: &str, options: &Options, monitor: Monitor) {
        self.monitor.get_or_init(|| monitor).measure_memory(memory::allocated_by_thread);
        let ignores = self.listing != Listing::Best && !options.optimal && options.gap.is_none();
        self.ignores_objective.store(ignores, Relaxed);
        if let Some((instance, read)) = self.instance.get().filter(|_| log::log_enabled!(log::Level::Info)) {
            let Options { algorithm, seed, threads, .. } = options;
            log::info!(
                "read {name} in {:.2}s; algorithm {algorithm}, seed {seed}, threads {threads}",
                read.as_secs_f64()
            );
            log::info!("{}", search_log::size(&instance.problem));
            *self.log.lock() = Some(SearchLog::default());
        }
    }

    /// The warning is a `c` line where it can be, since scripts expect a listing to leave standard error empty.
    fn warn_of_ignored_objective(&self, solution: &Solution) {
        const WARNING: &str = "the objective is ignored; --optimal lists or counts the optimal solutions";
        if !solution.objective().is_empty() && self.ignores_objective.swap(false, Relaxed) {
            match self.args.json || self.is_flatzinc() {
                true => log::warn!("{WARNING}"),
                false => print(|out| writeln!(out, "c warning: {WARNING}")),
            }
        }
    }

    /// Notes why the search is about to be cut short.
    pub fn note(&self, interruption: Interruption) {
        self.interruption.get_or_init(|| interruption);
    }

    /// Prints the answer and ends the process. Without an outcome, the answer is the best so far.
    pub fn conclude(&self, outcome: Option<&Outcome>, failure: Option<Failure>) -> ! {
        memory::use_reserve();
        // A count of millions of digits takes long to print, so a signal must still get the lock.
        let count = outcome.map(|outcome| outcome.count.to_string());
        let mut state = self.state.lock();
        terminal::end_progress();
        if std::mem::replace(&mut state.concluded, true) {
            failure.map_or_else(|| exit::now(1), |failure| failure.exit());
        }
        let findings = &state.findings;
        // A thread that has run out of memory may be holding a lock of the monitor.
        let monitor = self.monitor.get().filter(|_| !memory::is_exhausted());
        let workers = monitor.map(Monitor::workers).unwrap_or_default();
        let so_far = if findings.found > 0 { Status::Satisfiable } else { Status::Unknown };
        let status = outcome.map_or(so_far, |outcome| outcome.status);
        let instance = self.instance.get().map(|read| &read.0);
        let complete = outcome.is_some_and(|outcome| outcome.complete);
        let answer = Answer {
            status: match failure {
                Some(Failure::Unsupported(_)) if status == Status::Unknown => "UNSUPPORTED".into(),
                _ => status.to_string(),
            },
            optimal: status == Status::Optimal,
            listing: self.listing,
            solution: instance
                .zip(findings.best.as_ref())
                .filter(|_| self.listing == Listing::Best && !self.args.no_solution),
            findings,
            count: &count.unwrap_or_else(|| findings.found.to_string()),
            failed: outcome.map_or(&[], |outcome| &outcome.failed),
            complete,
            interruption: self.interruption.get().copied().filter(|_| !complete),
            error: failure.as_ref().and_then(Failure::message),
            stats: self.args.stats.then(|| {
                (self.stats(outcome.map_or(&findings.counters, |outcome| &outcome.counters)), &workers[..])
            }),
        };
        let written = file::write(None, |out| match self.args.json {
            true => json::write_answer(out, &answer),
            false if self.is_flatzinc() => flatzinc::write_answer(out, &answer, self.is_streaming()),
            false => protocol::write_answer(out, &answer),
        });
        // The answer goes first, since a log that nobody reads can block.
        self.end_log(&workers);
        if let Some(failure) = failure.or(written.err()) {
            failure.exit();
        }
        exit::now(instance.map_or(0, |instance| protocol::exit_status(instance.format, status)))
    }

    /// Whether FlatZinc's protocol takes the place of the competitions'.
    fn is_flatzinc(&self) -> bool {
        self.args.flatzinc.is_some()
            || self.instance.get().is_some_and(|read| read.0.format == Format::FlatZinc)
    }

    /// Whether FlatZinc's protocol has each solution as it is found.
    fn is_streaming(&self) -> bool {
        self.args.flatzinc.is_some_and(|listing| listing.lists_several())
            || self.args.shows_each && self.is_flatzinc()
    }

    fn stats(&self, counters: &Counters) -> Counters {
        let standard = STANDARD_COUNTERS.map(|name| (name, counter(counters, name).unwrap_or(0)));
        let others = counters.iter().copied().filter(|counter| !STANDARD_COUNTERS.contains(&counter.0));
        let total = self.started.elapsed();
        let read = self.instance.get().map_or(total, |read| read.1);
        let times = [("read_ms", read), ("solve_ms", total.saturating_sub(read)), ("total_ms", total)];
        standard
            .into_iter()
            .chain(others)
            .chain(times.map(|(name, time)| (name, time.as_millis() as u64)))
            .collect()
    }

    /// Redraws the progress line when that is due.
    pub fn show_progress(&self) {
        let elapsed = self.started.elapsed();
        let Some(mut state) = self.state.try_lock() else { return };
        if !terminal::wants_progress() || elapsed < state.progress_due.max(PROGRESS_DELAY) {
            return;
        }
        state.progress_due = elapsed + PROGRESS_INTERVAL;
        let Findings { best, found, bound, counters, .. } = &state.findings;
        let phase = if self.instance.get().is_some() { "solving" } else { "reading" };
        let best = best.as_ref().filter(|_| self.listing == Listing::Best);
        let cost = best.and_then(|best| best.objective().first().copied());
        let parts = [
            Some(format!("{phase}, {:.0} s", elapsed.as_secs_f64())),
            cost.map(|cost| format!("best {cost}")),
            bound.map(|bound| format!("bound {bound}")),
            search_log::gap(cost, *bound).map(|gap| format!("gap {gap}")),
            (*found > 0).then(|| format!("{found} solutions")),
            counter(counters, "nodes").map(|nodes| format!("{nodes} nodes")),
        ];
        terminal::show_progress(&parts.into_iter().flatten().collect::<Vec<_>>().join(", "));
    }

    /// With `-v`, logs the lines that `write` gives for the time so far.
    fn log(&self, write: impl FnOnce(&mut SearchLog, Duration) -> Vec<String>) {
        if let Some(log) = &mut *self.log.lock() {
            write(log, self.started.elapsed()).iter().for_each(|line| log::info!("{line}"));
        }
    }

    /// Logs the rows that are held back and the table of workers, unless the log is stuck.
    fn end_log(&self, workers: &[WorkerStats]) {
        if let Some(mut log) = self.log.try_lock_for(LOG_TIMEOUT).and_then(|mut log| log.take()) {
            let lines = [log.held_rows(), search_log::worker_table(workers)].concat();
            lines.iter().for_each(|line| log::info!("{line}"));
        }
    }

    /// What to print at once for a solution.
    fn announce(&self, solution: &Solution) -> Vec<u8> {
        let mut text = Vec::new();
        let instance = &self.instance.get().expect("solutions come after the input").0;
        let written = match (self.listing, self.args.json) {
            (Listing::Best, false) if self.is_streaming() => {
                protocol::write_solution(&mut text, instance, solution, false)
            }
            (Listing::Best, false) if self.is_flatzinc() => Ok(()),
            (Listing::Best, false) if self.args.shows_each && !solution.objective().is_empty() => {
                protocol::write_objective(&mut text, solution)
                    .and_then(|()| protocol::write_solution(&mut text, instance, solution, false))
            }
            (Listing::Best, false) => protocol::write_objective(&mut text, solution),
            (Listing::Each, false) => protocol::write_solution(&mut text, instance, solution, false),
            (Listing::Each, true) => solution.write_json(&mut text, &instance.problem),
            _ => Ok(()),
        };
        written.expect("writing to memory cannot fail");
        text
    }

    fn print_bound_if_due(&self, state: &mut State) {
        let elapsed = self.started.elapsed();
        if self.args.json || self.is_flatzinc() || elapsed < state.bound_due && !self.args.shows_each {
            return;
        }
        if let Some(bound) = state.findings.fresh_bound.take() {
            state.bound_due = elapsed + BOUND_INTERVAL;
            print(|out| protocol::write_bound(out, bound));
        }
    }
}

impl Listener for Report<'_> {
    fn solution(&self, solution: &Solution) {
        self.warn_of_ignored_objective(solution);
        let (text, solution) = (self.announce(solution), solution.clone());
        let findings = &mut self.state.lock().findings;
        match self.args.json {
            _ if text.is_empty() => {}
            true => print(|out| json::write_listed(out, &text, findings.shown)),
            false => print(|out| out.write_all(&text)),
        }
        findings.found += 1;
        findings.shown += 1;
        findings.best = Some(solution);
    }

    fn counted(&self, solutions: u64) {
        self.state.lock().findings.found += solutions;
    }

    fn bound(&self, value: i64) {
        let mut state = self.state.lock();
        state.findings.bound = Some(value);
        state.findings.fresh_bound = Some(value);
        self.print_bound_if_due(&mut state);
    }

    fn finding(&self, worker: &str, finding: Finding) {
        self.log(|log, time| log.finding(time, worker, finding));
    }

    fn counters(&self, counters: &[(&'static str, u64)]) {
        self.log(SearchLog::due_rows);
        let is_cnf = self.instance.get().is_some_and(|read| read.0.format == Format::Cnf);
        // Of the searches that take CNF, CDCL alone counts its restarts.
        if is_cnf && counter(counters, "restarts").is_some() {
            self.log(|log, time| log.due_cdcl_row(time, counters));
        }
        let counters = counters.to_vec();
        let mut state = self.state.lock();
        state.findings.counters = counters;
        self.print_bound_if_due(&mut state);
    }
}

/// Writes and flushes. The process ends if that fails.
fn print(write: impl FnOnce(&mut io::StdoutLock) -> io::Result<()>) {
    let written = terminal::print_to_stdout(|| {
        let mut out = io::stdout().lock();
        write(&mut out).and_then(|()| out.flush())
    });
    if let Err(error) = written {
        Failure::stdout(error).exit();
    }
}

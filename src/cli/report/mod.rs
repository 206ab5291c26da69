//! Standard output of a search: what is printed as it goes, and the answer that ends the process.
//!
//! One lock guards both the findings and the right to print, and the thread that concludes never
//! gives it back. So lines are whole, there is one `s` line, and no `o` line follows it. Until then
//! nothing allocates under the lock, so a thread that runs out of memory cannot be holding it.

mod json;
mod protocol;

use std::io::{self, Write};
use std::sync::OnceLock;
use std::time::{Duration, Instant};

use nogood::format::{Format, Instance};
use nogood::{Listener, Outcome, Solution, Status};
use parking_lot::{Mutex, MutexGuard};

use super::args::{Listing, OutputArgs};
use super::exit::{self, Failure};
use super::watch::Interruption;
use super::{file, memory, terminal};

const BOUND_INTERVAL: Duration = Duration::from_secs(1);
const PROGRESS_DELAY: Duration = Duration::from_millis(500);
const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);
/// Printed whatever the algorithm, and first.
const STANDARD_COUNTERS: [&str; 4] = ["nodes", "backtracks", "checks", "revisions"];

type Counters = Vec<(&'static str, u64)>;

pub struct Report<'a> {
    args: &'a OutputArgs,
    listing: Listing,
    started: Instant,
    /// The input, and when it had been read.
    instance: OnceLock<(Instance, Duration)>,
    interruption: OnceLock<Interruption>,
    findings: Mutex<Findings>,
}

#[derive(Default)]
struct Findings {
    best: Option<Solution>,
    found: u64,
    /// How many of those this process has been shown.
    shown: u64,
    bound: Option<i64>,
    counters: Counters,
    /// The bound that no `c` line has given yet, and the earliest time for such a line.
    fresh_bound: Option<i64>,
    bound_due: Duration,
    progress_due: Duration,
    concluded: bool,
}

/// All that the last words say.
struct Answer<'a> {
    status: String,
    optimal: bool,
    listing: Listing,
    /// The solution, unless solutions are being counted or listed.
    solution: Option<(&'a Instance, &'a Solution)>,
    findings: &'a Findings,
    complete: bool,
    interruption: Option<Interruption>,
    error: Option<&'a str>,
    stats: Option<Counters>,
}

impl<'a> Report<'a> {
    pub fn new(args: &'a OutputArgs, listing: Listing, started: Instant) -> Self {
        let (instance, interruption, findings) = Default::default();
        Self { args, listing, started, instance, interruption, findings }
    }

    /// Keeps the input, which solutions need in order to be printed.
    pub fn keep(&self, instance: Instance) -> &Instance {
        &self.instance.get_or_init(|| (instance, self.started.elapsed())).0
    }

    /// Notes why the search is about to be cut short.
    pub fn note(&self, interruption: Interruption) {
        self.interruption.get_or_init(|| interruption);
    }

    /// Prints the answer and ends the process. Without an outcome, the answer is the best so far.
    pub fn conclude(&self, outcome: Option<&Outcome>, failure: Option<Failure>) -> ! {
        memory::use_reserve();
        let mut findings = self.findings();
        terminal::end_progress();
        if std::mem::replace(&mut findings.concluded, true) {
            failure.map_or_else(|| exit::now(1), |failure| failure.exit());
        }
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
            solution: instance.zip(findings.best.as_ref()).filter(|_| self.listing == Listing::Best),
            findings: &findings,
            complete,
            interruption: self.interruption.get().copied().filter(|_| !complete),
            error: failure.as_ref().and_then(Failure::message),
            stats: self.args.stats.then(|| self.stats(&findings.counters)),
        };
        let written = file::write(None, |out| match self.args.json {
            true => json::write_answer(out, &answer),
            false => protocol::write_answer(out, &answer),
        });
        if let Some(failure) = failure.or(written.err()) {
            failure.exit();
        }
        exit::now(match (instance.map(|instance| &instance.format), status) {
            (Some(Format::Cnf), Status::Satisfiable) => 10,
            (Some(Format::Cnf), Status::Unsatisfiable) => 20,
            _ => 0,
        })
    }

    fn stats(&self, counters: &Counters) -> Counters {
        let count = |name| counters.iter().find(|counter| counter.0 == name).map_or(0, |counter| counter.1);
        let standard = STANDARD_COUNTERS.map(|name| (name, count(name)));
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
        let Some(mut findings) = self.findings.try_lock() else { return };
        if elapsed < findings.progress_due.max(PROGRESS_DELAY) {
            return;
        }
        findings.progress_due = elapsed + PROGRESS_INTERVAL;
        if !terminal::wants_progress() {
            return;
        }
        let phase = if self.instance.get().is_some() { "solving" } else { "reading" };
        let best = findings.best.as_ref().and_then(|best| best.objective().first());
        let nodes = findings.counters.iter().find(|counter| counter.0 == "nodes");
        let parts = [
            Some(format!("{phase}, {:.0} s", elapsed.as_secs_f64())),
            nodes.map(|nodes| format!("{} nodes", nodes.1)),
            (findings.found > 0).then(|| format!("{} solutions", findings.found)),
            best.filter(|_| self.listing == Listing::Best).map(|best| format!("best {best}")),
            findings.bound.map(|bound| format!("bound {bound}")),
        ];
        terminal::show_progress(parts.into_iter().flatten().collect::<Vec<_>>().join(", "));
    }

    fn findings(&self) -> MutexGuard<'_, Findings> {
        self.findings.lock()
    }

    /// What to print at once for a solution.
    fn announce(&self, solution: &Solution) -> Vec<u8> {
        let mut text = Vec::new();
        let instance = &self.instance.get().expect("solutions come after the input").0;
        let written = match (self.listing, self.args.json) {
            (Listing::Best, false) => protocol::write_objective(&mut text, solution),
            (Listing::Each, false) => protocol::write_solution(&mut text, instance, solution, false),
            (Listing::Each, true) => solution.write_json(&mut text, &instance.problem),
            _ => Ok(()),
        };
        written.expect("writing to memory cannot fail");
        text
    }

    fn print_bound_if_due(&self, findings: &mut Findings) {
        let elapsed = self.started.elapsed();
        if let Some(bound) =
            findings.fresh_bound.take_if(|_| !self.args.json && elapsed >= findings.bound_due)
        {
            findings.bound_due = elapsed + BOUND_INTERVAL;
            print(|out| protocol::write_bound(out, bound));
        }
    }
}

impl Listener for Report<'_> {
    fn solution(&self, solution: &Solution) {
        let (text, solution) = (self.announce(solution), solution.clone());
        let mut findings = self.findings();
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
        self.findings().found += solutions;
    }

    fn bound(&self, value: i64) {
        let mut findings = self.findings();
        (findings.bound, findings.fresh_bound) = (Some(value), Some(value));
        self.print_bound_if_due(&mut findings);
    }

    fn counters(&self, counters: &[(&'static str, u64)]) {
        let counters = counters.to_vec();
        let mut findings = self.findings();
        findings.counters = counters;
        self.print_bound_if_due(&mut findings);
    }
}

/// Writes and flushes. The process ends if that fails.
fn print(write: impl FnOnce(&mut io::StdoutLock) -> io::Result<()>) {
    let stdout = io::stdout();
    let written = terminal::above_progress(&stdout, || {
        let mut out = stdout.lock();
        write(&mut out).and_then(|()| out.flush())
    });
    if let Err(error) = written {
        Failure::stdout(error).exit();
    }
}

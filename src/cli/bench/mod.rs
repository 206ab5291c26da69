//! `solve bench`: instances, by solvers, by seeds, each run in a process of its own.

mod args;
mod journal;
mod machine;
mod measure;
mod plan;
mod process;
mod ranking;
mod report;
mod run;
mod spreadsheet;
mod verdict;

use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::thread;
use std::time::Duration;

use parking_lot::Mutex;

pub use args::BenchArgs;

use super::exit::Failure;
use super::watch::{Interruption, Job};
use super::{file, terminal};
use journal::Journal;
use plan::{Plan, Trial};
use run::Run;

/// How long an interrupted experiment has to end its runs and write what it has.
const GRACE: Duration = Duration::from_millis(2500);
/// Checking a solution walks expressions by recursion.
const STACK_BYTES: usize = 64 << 20;

pub struct Bench<'a> {
    args: &'a BenchArgs,
    is_cancelled: AtomicBool,
    done: AtomicUsize,
    total: AtomicUsize,
}

impl<'a> Bench<'a> {
    pub fn new(args: &'a BenchArgs) -> Self {
        let (is_cancelled, done, total) = Default::default();
        Self { args, is_cancelled, done, total }
    }

    /// Does the trials that the journal lacks, as many at a time as there are jobs.
    fn fill(&self, journal: &Journal, trials: &[Trial]) -> Result<(), Failure> {
        let lacking: Vec<_> = trials.iter().filter(|trial| journal.get(&trial.key).is_none()).collect();
        self.total.store(trials.len(), Relaxed);
        self.done.store(trials.len() - lacking.len(), Relaxed);
        if lacking.len() < trials.len() {
            say(&format!("{} of {} runs are in the journal", self.done.load(Relaxed), trials.len()))?;
        }
        let queue = Mutex::new(lacking.into_iter());
        let next = || queue.lock().next().filter(|_| !self.is_cancelled.load(Relaxed));
        let work = || {
            let result = std::iter::from_fn(next).try_for_each(|trial| self.conduct(trial, journal));
            result.inspect_err(|_| self.is_cancelled.store(true, Relaxed))
        };
        thread::scope(|scope| {
            let spawn = |_| thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work);
            let jobs: io::Result<Vec<_>> = (0..self.args.jobs).map(spawn).collect();
            let mut jobs =
                jobs.map_err(|error| Failure::Error(format!("cannot start a job: {error}")))?.into_iter();
            jobs.try_for_each(|job| job.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
        })
    }

    fn conduct(&self, trial: &Trial, journal: &Journal) -> Result<(), Failure> {
        let ended =
            process::execute(&trial.command, self.args.time_limit, self.args.mem_limit, &self.is_cancelled);
        let Some(ended) =
            ended.map_err(|error| Failure::Error(format!("cannot run {}: {error}", trial.command[0])))?
        else {
            return Ok(());
        };
        let run = verdict::judge(trial, ended, self.args.time_limit);
        let line = run.summary();
        journal.add(run)?;
        say(&format!("[{}/{}] {line}", self.done.fetch_add(1, Relaxed) + 1, self.total.load(Relaxed)))
    }
}

impl Job for Bench<'_> {
    fn run(&self) -> Result<(), Failure> {
        let folder = &self.args.output;
        let Plan { solvers, trials } = Plan::new(self.args)?;
        std::fs::create_dir_all(folder).map_err(|error| Failure::writing(folder.display(), error))?;
        let journal = Journal::open(folder.join("journal.csv"))?;
        self.fill(&journal, &trials)?;
        terminal::end_progress();

        let mut runs: Vec<Run> = trials.iter().filter_map(|trial| journal.get(&trial.key)).collect();
        verdict::flag_disagreements(&mut runs);
        let standings = ranking::rank(&solvers, &runs, self.args.by);
        let (table, page) = (folder.join("results.csv"), folder.join("report.html"));
        file::write(Some(&table), |out| journal::write_table(out, &runs))?;
        file::write(Some(&page), |out| report::write(out, self.args, &standings, &runs, trials.len()))?;
        if runs.iter().any(|run| !run.progress.is_empty()) {
            let costs = folder.join(report::COSTS_PAGE);
            file::write(Some(&costs), |out| report::write_costs(out, &standings, &runs))?;
        }
        let ranking = ranking::table(&standings, self.args.by);
        say(&format!("\n{ranking}\nwrote {} and {}", table.display(), page.display()))?;

        let faulty: Vec<_> = runs.iter().filter(|run| run.is_faulty()).collect();
        faulty.iter().for_each(|run| log::warn!("{}", run.summary()));
        match (trials.len() - runs.len(), faulty.len()) {
            (0, 0) => Ok(()),
            (0, faulty) => Err(Failure::Error(format!("{faulty} of {} runs have a fault", runs.len()))),
            (left, _) => {
                Err(Failure::Error(format!("stopped with {left} runs left; the same command resumes")))
            }
        }
    }

    fn interrupt(&self, interruption: Interruption) -> ! {
        self.is_cancelled.store(true, Relaxed);
        thread::sleep(GRACE);
        Failure::Error(format!("stopped by {interruption}; the same command resumes")).exit()
    }

    fn tick(&self) {
        if terminal::wants_progress() {
            terminal::show_progress(&format!(
                "{} of {} runs",
                self.done.load(Relaxed),
                self.total.load(Relaxed)
            ));
        }
    }
}

fn say(line: &str) -> Result<(), Failure> {
    terminal::print_to_stdout(|| writeln!(io::stdout(), "{line}")).map_err(Failure::stdout)
}

//! `solve FILE`: read, search, answer.

use std::path::Path;
use std::time::{Duration, Instant};

use nogood::{Solver, Status, Stop};

use crate::cli::args::SolveArgs;
use crate::cli::exit::Failure;
use crate::cli::file;
use crate::cli::report::Report;
use crate::cli::trace::Trace;
use crate::cli::watch::{Interruption, Job};

/// With `--stats`, how long an interrupted search has to hand in its last counters.
const STATS_GRACE: Duration = Duration::from_millis(50);

pub struct Solve<'a> {
    args: &'a SolveArgs,
    report: Report<'a>,
    trace: Trace,
    stop: Stop,
}

impl<'a> Solve<'a> {
    pub fn new(args: &'a SolveArgs, started: Instant) -> Self {
        Self {
            args,
            report: Report::new(&args.output, args.solutions.listing(), started),
            trace: Trace::new(args.classical.trace, args.classical.tree.clone()),
            stop: Stop::default(),
        }
    }
}

impl Job for Solve<'_> {
    fn run(&self) -> Result<(), Failure> {
        let SolveArgs { input, proof, .. } = self.args;
        if proof.path.as_deref() == Some(Path::new("-")) {
            return Err(Failure::Usage(
                "standard output is for the answer; give --proof a file or a pipe".into(),
            ));
        }
        let mut options = self.args.options();
        let instance = self.report.keep(input.read()?);
        options.search.decision = self.args.classical.decision(&instance.problem)?;
        options.search.tracer = self.trace.tracer();
        log::info!("read {}; searching with {}", input.name(), options.algorithm);
        let mut solver = Solver::new(&instance.problem, &options).listener(&self.report).stop(&self.stop);
        if let Some(path) = &proof.path {
            solver = solver.proof(file::create(path)?, proof.format());
        }
        let outcome = solver.run().map_err(|error| Failure::solving(&input.name(), error))?;
        if outcome.status != Status::Unknown {
            file::commit()?;
        }
        self.report.conclude(Some(&outcome), self.trace.finish().err())
    }

    fn fail(&self, failure: Failure) -> ! {
        match failure {
            Failure::Usage(_) => failure.exit(),
            _ => self.report.conclude(None, Some(failure)),
        }
    }

    fn interrupt(&self, interruption: Interruption) -> ! {
        self.report.note(interruption);
        self.stop.request();
        if self.args.output.stats && matches!(interruption, Interruption::Signal(_) | Interruption::TimeLimit)
        {
            std::thread::sleep(STATS_GRACE);
        }
        self.report.conclude(None, self.trace.finish().err())
    }

    fn tick(&self) {
        self.report.show_progress();
    }
}

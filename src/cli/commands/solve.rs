//! `solve FILE`: read, search, answer.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use nogood::format::Instance;
use nogood::{Checkpoint, Error, Outcome, Solver, Status, Stop, StopReason};

use crate::cli::args::SolveArgs;
use crate::cli::exit::Failure;
use crate::cli::report::Report;
use crate::cli::trace::Trace;
use crate::cli::watch::{Interruption, Job};
use crate::cli::world::{self, World};
use crate::cli::{checkpoint, file, memory};

/// With `--stats` or `-v`, how long an interrupted search has to hand in its last counters.
const STATS_GRACE: Duration = Duration::from_millis(50);
/// How long an interrupted search has to save its checkpoint and to dismiss the other ranks.
const JOB_GRACE: Duration = Duration::from_millis(700);

pub struct Solve<'a> {
    args: &'a SolveArgs,
    started: Instant,
    report: Report<'a>,
    trace: Trace,
    stop: Stop,
    /// Whether this is an MPI rank other than 0, which prints nothing.
    is_member: AtomicBool,
}

impl<'a> Solve<'a> {
    pub fn new(args: &'a SolveArgs, started: Instant) -> Self {
        Self {
            args,
            started,
            report: Report::new(&args.output, args.solutions.listing(), started),
            trace: Trace::new(args.classical.trace, args.classical.tree.clone()),
            stop: Stop::default(),
            is_member: AtomicBool::new(args.job.mpi && world::seems_member()),
        }
    }

    /// Reads the instance and its checkpoint, and passes the instance on to the other ranks.
    fn read(&self, world: Option<&dyn World>) -> Result<(Instance, Option<Checkpoint>), Failure> {
        let SolveArgs { input, job, .. } = self.args;
        if world.is_none() && job.checkpoint.is_none() {
            return Ok((input.read()?, None));
        }
        let read = input.bytes().and_then(|bytes| {
            let instance = input.read_from(&bytes[..])?;
            let checkpoint =
                job.checkpoint.as_ref().map(|path| checkpoint::open(path, &bytes)).transpose()?;
            Ok((bytes, (instance, checkpoint)))
        });
        let (bytes, read) = match read {
            Ok((bytes, read)) => (Some(bytes), Ok(read)),
            Err(failure) => (None, Err(failure)),
        };
        world.and_then(|world| world.broadcast(bytes));
        read
    }

    fn lead(&self, world: Option<&dyn World>) -> Result<Option<Outcome>, Failure> {
        let SolveArgs { input, proof, job, .. } = self.args;
        let (mut instance, resumed) = self.read(world)?;
        let mut options = self.args.options();
        self.args.formula.assume(&mut instance.problem, options.wanted)?;
        let instance = self.report.keep(instance);
        options.search.decision = self.args.classical.decision(&instance.problem)?;
        options.hint = self.args.hint.read(input, instance)?;
        // The watch keeps the time limit, but a diverse listing must divide it.
        let time_left = |limit: Duration| limit.saturating_sub(self.started.elapsed());
        options.time_limit = self.args.limits.time_limit.filter(|_| options.diverse).map(time_left);
        self.args.output.flatzinc.inspect(|listing| listing.apply(&instance.problem, &mut options));
        options.debug_solution = self.args.debug.solution(instance)?;
        options.search.tracer = self.trace.tracer();
        let save =
            |latest: &Checkpoint| job.checkpoint.iter().for_each(|path| checkpoint::save(path, latest));
        let mut solver = Solver::new(&instance.problem, &options).listener(&self.report).stop(&self.stop);
        self.report.begin(&input.name(), &options, solver.monitor());
        if let Some(path) = proof.path() {
            solver = solver.proof(file::create(path)?, proof.format());
        }
        if let Some(resumed) = resumed {
            solver = solver.checkpoint(resumed, &save);
        }
        let outcome = match world {
            Some(world) => solver.run_on(world),
            None => solver.run().map(Some),
        };
        outcome.map_err(|error| match (&error, &job.checkpoint) {
            (Error::Checkpoint(_), Some(path)) => Failure::solving(&path.display().to_string(), error),
            _ => Failure::solving(&input.name(), error),
        })
    }

    fn follow(&self, world: &dyn World) -> Result<(), Failure> {
        let input = &self.args.input;
        let Some(bytes) = world.broadcast(None) else { return Ok(()) };
        let (instance, mut options) = (input.parse(&bytes[..])?, self.args.options());
        self.args.output.flatzinc.inspect(|listing| listing.apply(&instance.problem, &mut options));
        options.hint = options.hint.or(instance.warm_start());
        drop(bytes);
        let solver = Solver::new(&instance.problem, &options).stop(&self.stop);
        solver.monitor().measure_memory(memory::allocated_by_thread);
        let outcome = solver.run_on(world);
        outcome.map(drop).map_err(|error| Failure::solving(&input.name(), error))
    }
}

impl Job for Solve<'_> {
    fn run(&self) -> Result<(), Failure> {
        self.args.proof.check(&self.args.input.file).map_err(Failure::Usage)?;
        let world = self.args.job.mpi.then(world::join).transpose()?;
        self.is_member.store(world.as_ref().is_some_and(|world| world.rank() > 0), Relaxed);
        let outcome = match world.as_deref() {
            Some(world) if world.rank() > 0 => Ok(self.follow(world).map(|()| None)?),
            world => self.lead(world),
        };
        world.into_iter().for_each(World::leave);
        let Some(outcome) = outcome? else { return Ok(()) };
        if outcome.status != Status::Unknown {
            file::commit()?;
        }
        if let Some(reason) = outcome.stopped.filter(|&reason| reason != StopReason::Request) {
            self.report.note(Interruption::Search(reason));
        }
        self.report.conclude(Some(&outcome), self.trace.finish().err())
    }

    fn fail(&self, failure: Failure) -> ! {
        if matches!(failure, Failure::Usage(_)) || self.is_member.load(Relaxed) {
            failure.exit()
        }
        self.report.conclude(None, Some(failure))
    }

    fn interrupt(&self, interruption: Interruption) -> ! {
        let SolveArgs { job, output, .. } = self.args;
        self.report.note(interruption);
        self.stop.request();
        // A member hands its work back, and ends when rank 0 does.
        while self.is_member.load(Relaxed) {
            std::thread::sleep(JOB_GRACE);
        }
        std::thread::sleep(match interruption {
            Interruption::OutOfMemory => Duration::ZERO,
            _ if job.mpi || job.checkpoint.is_some() => JOB_GRACE,
            Interruption::Signal(_) | Interruption::TimeLimit
                if output.stats || log::log_enabled!(log::Level::Info) =>
            {
                STATS_GRACE
            }
            _ => Duration::ZERO,
        });
        self.report.conclude(None, self.trace.finish().err())
    }

    fn tick(&self) {
        if !self.is_member.load(Relaxed) {
            self.report.show_progress();
        }
    }
}

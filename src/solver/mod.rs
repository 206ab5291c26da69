//! The library's front door: checks a request, runs the searches that answer it, and lets no
//! solution out unverified.

mod alternatives;
mod binary;
mod check;
mod checkpoint;
#[cfg(test)]
mod debug_tests;
mod detached;
mod division;
mod error;
mod explain;
mod export;
mod hint;
pub mod incremental;
mod json;
#[cfg(test)]
mod large_number_tests;
mod outcome;
#[cfg(test)]
mod parallel_tests;
#[cfg(test)]
mod planning_tests;
mod process;
mod record;
mod stages;
mod stopping;
mod strict;
mod subsearch;
mod summary;
#[cfg(test)]
mod tests;
mod validate;
mod verifier;

use std::io::Write;

pub use binary::to_binary;
pub use check::check;
pub use checkpoint::Checkpoint;
pub use error::Error;
pub use export::{Encoding, to_cnf};
pub use outcome::{Outcome, Solution, Status};
pub use stopping::{Stop, StopReason};
pub use summary::Summary;

use crate::model::{Problem, VarId};
use crate::portfolio::cluster::{Hub, Link};
use crate::portfolio::options::{Algorithm, Options, Wanted};
use crate::portfolio::{Proof, ThreadIds};
use crate::sat::ProofFormat;
use crate::workers::exchange::{Finding, Monitor};
use checkpoint::Checkpointer;
use process::{Leader, Process};
use record::Record;
use stopping::Stopper;
use subsearch::Subsearch;
pub(crate) use validate::validate_model;

/// Searches until the answer is known, or an incomplete algorithm gives up.
///
/// ```
/// use nogood::model::Cnf;
/// use nogood::{Options, Status};
///
/// let mut cnf = Cnf::new(2);
/// cnf.add_clause(&[1, 2]);
/// cnf.add_clause(&[-1]);
/// let outcome = nogood::solve(&cnf.into(), &Options::default())?;
/// assert_eq!(outcome.status, Status::Satisfiable);
/// assert_eq!(outcome.solution.unwrap().values(), [0, 1]);
/// # Ok::<(), nogood::Error>(())
/// ```
pub fn solve(problem: &Problem, options: &Options) -> Result<Outcome, Error> {
    Solver::new(problem, options).run()
}

/// Follows a search. Any thread may call it, and the search waits for each call to return.
pub trait Listener: Sync {
    /// Takes each solution that is new under [`Wanted::All`], or else better than all before it.
    fn solution(&self, _solution: &Solution) {}

    /// Takes a number of further solutions that it is not shown, because an earlier search or
    /// another process counted them.
    fn counted(&self, _solutions: u64) {}

    /// Takes a value that the first objective is proved unable to beat.
    fn bound(&self, _value: i64) {}

    /// Under [`Wanted::Best`], learns which worker made a finding, just before the call of
    /// [`Self::solution`] or [`Self::bound`] that brings it. Values are those of the first objective.
    fn finding(&self, _worker: &str, _finding: Finding) {}

    /// Takes the work done so far, from time to time.
    fn counters(&self, _counters: &[(&'static str, u64)]) {}
}

/// A closure listens to solutions only.
impl<F: Fn(&Solution) + Sync> Listener for F {
    fn solution(&self, solution: &Solution) {
        self(solution);
    }
}

type Save<'a> = &'a (dyn Fn(&Checkpoint) + Sync);

/// A search that can be followed and stopped.
///
/// ```
/// use std::sync::Mutex;
/// use nogood::model::Cnf;
/// use nogood::{Options, Solution, Solver, Stop, Wanted};
///
/// let problem = Cnf::new(40).into();
/// let mut options = Options::default();
/// options.wanted = Wanted::All(None);
///
/// // There are 2^40 solutions. Collect a few.
/// let (seen, stop) = (Mutex::new(Vec::new()), Stop::default());
/// let listener = |solution: &Solution| {
///     let mut seen = seen.lock().unwrap();
///     seen.push(solution.clone());
///     if seen.len() == 5 {
///         stop.request();
///     }
/// };
/// let outcome = Solver::new(&problem, &options).listener(&listener).stop(&stop).run()?;
/// assert!(outcome.found >= 5 && !outcome.complete);
/// # Ok::<(), nogood::Error>(())
/// ```
#[must_use = "nothing is searched until `run`"]
pub struct Solver<'a> {
    problem: &'a Problem,
    options: &'a Options,
    listener: &'a dyn Listener,
    stop: Stop,
    monitor: Monitor,
    proof: Option<Proof>,
    checkpoint: Option<(Checkpoint, Save<'a>)>,
}

impl<'a> Solver<'a> {
    /// Prepares a search of `problem`.
    pub fn new(problem: &'a Problem, options: &'a Options) -> Self {
        Self {
            problem,
            options,
            listener: &|_: &Solution| {},
            stop: Stop::default(),
            monitor: Monitor::with_work_limit(options.work_limit),
            proof: None,
            checkpoint: None,
        }
    }

    /// Tells `listener` what the search finds.
    pub fn listener(self, listener: &'a dyn Listener) -> Self {
        Self { listener, ..self }
    }

    /// Lets `stop` end the search.
    pub fn stop(self, stop: &Stop) -> Self {
        Self { stop: stop.clone(), ..self }
    }

    /// A view of the workers of this search, to be read while it runs.
    ///
    /// ```
    /// let (problem, options) = (nogood::model::Cnf::new(2).into(), nogood::Options::default());
    /// let solver = nogood::Solver::new(&problem, &options);
    /// let monitor = solver.monitor();
    /// solver.run()?;
    /// let cdcl = &monitor.workers()[0];
    /// assert_eq!((cdcl.name.as_str(), cdcl.solutions), ("cdcl", 1));
    /// # Ok::<(), nogood::Error>(())
    /// ```
    pub fn monitor(&self) -> Monitor {
        self.monitor.clone()
    }

    /// Counts the work as part of another search.
    fn monitored_by(self, monitor: &Monitor) -> Self {
        Self { monitor: monitor.clone(), ..self }
    }

    /// Logs the clauses that CDCL derives from a CNF formula. If there is no solution, they prove it.
    pub fn proof(self, out: impl Write + Send + 'static, format: ProofFormat) -> Self {
        Self { proof: Some((Box::new(out), format)), ..self }
    }

    /// Goes on from `checkpoint`, and hands later ones to `save`: now and then, and at the end.
    ///
    /// ```
    /// use std::sync::Mutex;
    /// use nogood::model::Cnf;
    /// use nogood::{Checkpoint, Options, Solver, Wanted};
    ///
    /// let (text, problem) = (b"p cnf 3 0", Cnf::new(3).into());
    /// let mut options = Options::default();
    /// options.wanted = Wanted::Count;
    /// let file = Mutex::new(Vec::new());
    /// let save = |checkpoint: &Checkpoint| {
    ///     let mut file = file.lock().unwrap();
    ///     file.clear();
    ///     checkpoint.write(&mut *file).unwrap();
    /// };
    /// Solver::new(&problem, &options).checkpoint(Checkpoint::new(text), &save).run()?;
    ///
    /// let saved = Checkpoint::read(&file.lock().unwrap()[..], text)?;
    /// assert_eq!(Solver::new(&problem, &options).checkpoint(saved, &save).run()?.found, 8);
    /// # Ok::<(), nogood::Error>(())
    /// ```
    pub fn checkpoint(self, checkpoint: Checkpoint, save: &'a (dyn Fn(&Checkpoint) + Sync)) -> Self {
        Self { checkpoint: Some((checkpoint, save)), ..self }
    }

    /// Searches until the answer is known, an incomplete algorithm gives up, a stop is requested, or a
    /// limit or a goal of the options is reached.
    ///
    /// [`Options::time_limit`] holds in every phase. For that, the search runs on a copy of the problem,
    /// on a thread that is left to finish its step if it is late, and it may be a few calls ahead of the
    /// listener. With a proof or a checkpoint, which must be complete, the step is waited for.
    pub fn run(self) -> Result<Outcome, Error> {
        match self.options.time_limit {
            Some(limit) if self.proof.is_none() && self.checkpoint.is_none() => detached::run(self, limit),
            _ => self.lead(None),
        }
    }

    /// Like [`Self::run`], together with the other processes of `link`. Each must make this call with
    /// the same problem and options. Process 0 alone has its listener and checkpoint served, and
    /// gets the outcome; the others get `None` when it is done.
    pub fn run_on(self, link: &dyn Link) -> Result<Option<Outcome>, Error> {
        match link.rank() {
            0 => self.lead(Some(link)).map(Some),
            _ => {
                let cut = self.problem.with_cut_domains();
                let process =
                    Process { problem: cut.as_ref().unwrap_or(self.problem), ..self.process(Some(link)) };
                process.follow(link, self.stop.flag(), &self.monitor).map(|()| None)
            }
        }
    }

    fn process(&self, link: Option<&dyn Link>) -> Process<'a> {
        let (rank, processes) = link.map_or((0, 1), |link| (link.rank(), link.size()));
        let thread_ids = ThreadIds::new(rank, processes, self.options.threads);
        Process { problem: self.problem, options: self.options, thread_ids }
    }

    fn lead(self, link: Option<&dyn Link>) -> Result<Outcome, Error> {
        let cut = self.problem.with_cut_domains();
        let problem = cut.as_ref().unwrap_or(self.problem);
        let stopper = Stopper::new(problem, self.options, self.listener, &self.stop);
        let watched = Solver { problem, listener: &stopper, stop: stopper.stop.clone(), ..self };
        let mut outcome = stopper.keep_time(|| watched.answer(link))?;
        if outcome.stopped == Some(StopReason::Request) {
            outcome.stopped = stopper.reason().or(outcome.stopped);
        }
        Ok(outcome)
    }

    fn answer(self, link: Option<&dyn Link>) -> Result<Outcome, Error> {
        let request = self.refuse_impossible(link.is_some()).and_then(|()| self.refuse_goals(link.is_some()));
        let request = request.map_err(Error::Refused).and_then(|()| validate::validate(self.problem));
        if request.is_ok() && self.lists_alternatives() {
            return alternatives::run(&self);
        }
        let process = self.process(link);
        let Self { problem, options, listener, stop, monitor, proof, checkpoint } = self;
        let mut leader = Leader { process, proof, hub: link.map(Hub::new), checkpointer: None };
        let outcome = request.and_then(|()| {
            options.debug_solution.iter().try_for_each(|values| check(problem, values).map(drop))?;
            let record = Record::new(problem, options.wanted, listener, stop.flag(), &monitor);
            if let Some((checkpoint, save)) = checkpoint {
                leader.checkpointer =
                    Some(Checkpointer::restore(checkpoint, save, problem, options.wanted, &record)?);
            }
            let is_complete = leader.checkpointer.as_ref().is_some_and(Checkpointer::is_complete);
            match &options.hint {
                Some(_) if options.enumerates() => log::warn!("counting and listing have no use for a hint"),
                Some(hint) if !is_complete => {
                    let search = Subsearch::new(options.default_portfolio(), &stop, &monitor, listener);
                    hint::start(hint, problem, &record, search)?;
                }
                _ => {}
            }
            let exhausted = is_complete
                || options.wanted != Wanted::All(Some(0))
                    && stages::run(problem, options, &record, |stage| leader.run_stage(stage, &record))?;
            Ok(record.into_outcome(exhausted))
        });
        if let Some(checkpointer) = leader.checkpointer {
            checkpointer.close(outcome.as_ref().ok());
        }
        leader.hub.into_iter().for_each(Hub::dismiss);
        outcome
    }

    fn lists_alternatives(&self) -> bool {
        let Options { optimal, diverse, .. } = *self.options;
        diverse || optimal && self.options.enumerates() && self.problem.has_objective()
    }

    fn refuse_goals(&self, has_link: bool) -> Result<(), String> {
        let Options { algorithm, wanted, gap, target, stall, optimal, diverse, .. } = *self.options;
        let has_goal = gap.is_some() || target.is_some() || stall.is_some();
        let lists_within_gap = diverse && !optimal && gap.is_some() && target.is_none();
        Err(if self.options.hint.as_ref().is_some_and(|hint| hint.len() > self.problem.variable_count()) {
            "the hint has more values than the problem has variables".into()
        } else if self.options.hint.is_some()
            && matches!(self.problem, Problem::Cnf(cnf) if cnf.has_queries())
        {
            "a formula with queries or assumptions takes no hint".into()
        } else if gap.is_some_and(|gap| gap.is_nan() || gap < 0.0) {
            "a gap is a number from 0".into()
        } else if diverse && !matches!(wanted, Wanted::All(Some(_))) {
            "diverse solutions need a number of solutions".into()
        } else if diverse && algorithm.chr_strategy().is_some() {
            format!("{algorithm} cannot optimise, so it cannot move solutions apart")
        } else if has_goal && self.options.enumerates() && !lists_within_gap {
            "a gap, a target and a stall end an optimisation; of listings, only a diverse one takes a gap, \
             and then a stall"
                .into()
        } else if self.lists_alternatives() && (has_link || self.checkpoint.is_some()) {
            "optimal or diverse solutions are listed by one process, from start to end".into()
        } else {
            return Ok(());
        })
    }

    fn refuse_impossible(&self, has_link: bool) -> Result<(), String> {
        self.options.nrs.check()?;
        let is_plain = self.proof.is_none() && self.checkpoint.is_none() && !has_link;
        crate::portfolio::check_formula_request(self.problem, self.options, is_plain)?;
        let algorithm = self.options.algorithm;
        let is_textbook = self.options.classical_plan()?.is_some() || algorithm.chr_strategy().is_some();
        let is_foreign = |var: &VarId| !matches!(self.problem, Problem::Model(model) if var.index() < model.variable_count());
        let enumerates = self.options.enumerates();
        let is_model = matches!(self.problem, Problem::Model(_));
        let (proves, resumes) = (self.proof.is_some(), self.checkpoint.is_some());
        let runs_cdcl = !is_model && self.options.runs_cdcl_on_cnf();
        let has_cubes = runs_cdcl || !is_textbook && matches!(algorithm, Algorithm::Auto | Algorithm::Mac);
        Err(if enumerates && !algorithm.is_complete() {
            format!("{algorithm} is incomplete, so it cannot count or list solutions")
        } else if self.options.search.decision.iter().any(is_foreign) {
            "a decision variable is not a variable of the model".into()
        } else if is_model && algorithm == Algorithm::Cdcl {
            "cdcl solves CNF only; `--alg sat` encodes a model as clauses and runs cdcl on them".into()
        } else if is_model && algorithm.chr_strategy().is_some() {
            format!("{algorithm} solves CNF only, as the Boolean handler knows just `or` and `neg`")
        } else if proves && is_model {
            "a proof speaks of the input's clauses, so the input must be CNF".into()
        } else if proves && !runs_cdcl {
            format!("only cdcl writes proofs; {algorithm} does not")
        } else if proves && enumerates {
            "a proof cannot follow counting or listing, which rules out solutions".into()
        } else if proves && (has_link || resumes) {
            "a proof is the work of one process, from start to end".into()
        } else if self.options.debug_solution.is_some()
            && (!is_model || is_textbook || enumerates || has_link)
        {
            "a debug solution is for a model that one process solves, without counting or a classical search"
                .into()
        } else if has_link && is_textbook {
            "a classical search runs in one process".into()
        } else if enumerates && (has_link || resumes) && !has_cubes {
            "only auto, mac and cdcl, without classical settings, can share or resume a count".into()
        } else if resumes && matches!(self.options.wanted, Wanted::All(Some(_))) {
            "a checkpoint is for all solutions, not the first so many".into()
        } else {
            return Ok(());
        })
    }
}

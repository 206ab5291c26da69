//! The library's front door: checks a request, runs the searches that answer it, and lets no
//! solution out unverified.

mod check;
mod division;
mod error;
mod export;
mod json;
mod outcome;
mod referee;
mod stages;
mod summary;
#[cfg(test)]
mod tests;
mod validate;
mod verifier;

use std::io::Write;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

pub use check::check;
pub use error::Error;
pub use export::{Encoding, to_cnf};
pub use outcome::{Outcome, Solution, Status};
pub use summary::Summary;

use crate::model::{Problem, VarId};
use crate::options::{Algorithm, Options, Wanted};
use crate::sat::ProofFormat;
use referee::Record;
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

    /// Takes a value that the first objective is proved unable to beat.
    fn bound(&self, _value: i64) {}

    /// Takes the work done so far, from time to time.
    fn counters(&self, _counters: &[(&'static str, u64)]) {}
}

/// A closure listens to solutions only.
impl<F: Fn(&Solution) + Sync> Listener for F {
    fn solution(&self, solution: &Solution) {
        self(solution);
    }
}

/// Ends a search early, from any thread. Clones share one request.
#[derive(Clone, Debug, Default)]
pub struct Stop(Arc<AtomicBool>);

impl Stop {
    /// Makes the searches that were given this handle return soon, with what they have found.
    pub fn request(&self) {
        self.0.store(true, Relaxed);
    }

    pub(crate) fn is_requested(&self) -> bool {
        self.0.load(Relaxed)
    }
}

type Proof = (Box<dyn Write + Send>, ProofFormat);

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
    proof: Option<Proof>,
}

impl<'a> Solver<'a> {
    /// Prepares a search of `problem`.
    pub fn new(problem: &'a Problem, options: &'a Options) -> Self {
        Self { problem, options, listener: &|_: &Solution| {}, stop: Stop::default(), proof: None }
    }

    /// Tells `listener` what the search finds.
    pub fn listener(self, listener: &'a dyn Listener) -> Self {
        Self { listener, ..self }
    }

    /// Lets `stop` end the search.
    pub fn stop(self, stop: &Stop) -> Self {
        Self { stop: stop.clone(), ..self }
    }

    /// Logs the clauses that CDCL derives from a CNF formula. If there is no solution, they prove it.
    pub fn proof(self, out: impl Write + Send + 'static, format: ProofFormat) -> Self {
        Self { proof: Some((Box::new(out), format)), ..self }
    }

    /// Searches until the answer is known, an incomplete algorithm gives up, or a stop is requested.
    pub fn run(self) -> Result<Outcome, Error> {
        self.refuse_impossible().map_err(Error::Refused)?;
        validate::validate(self.problem)?;
        let record = Record::new(self.problem, self.options.wanted, self.listener, &self.stop.0);
        let exhausted = match self.problem {
            _ if self.options.wanted == Wanted::All(Some(0)) => false,
            Problem::Cnf(cnf) if self.runs_cdcl() => {
                stages::search_cnf(cnf, self.options, self.proof, &record)?
            }
            Problem::Cnf(cnf) => match self.options.algorithm.chr_strategy() {
                Some(strategy) => stages::label_cnf(cnf, strategy, &record)?,
                None => stages::search_model(&cnf.to_model(), self.options, &record)?,
            },
            Problem::Model(model) => stages::search_model(model, self.options, &record)?,
        };
        Ok(record.into_outcome(exhausted))
    }

    fn runs_cdcl(&self) -> bool {
        matches!(self.problem, Problem::Cnf(_))
            && matches!(self.options.algorithm, Algorithm::Auto | Algorithm::Cdcl | Algorithm::Sat)
            && self.options.search.is_default()
    }

    fn refuse_impossible(&self) -> Result<(), String> {
        self.options.nrs.check()?;
        self.options.classical_plan()?;
        let algorithm = self.options.algorithm;
        let is_foreign = |var: &VarId| !matches!(self.problem, Problem::Model(model) if var.index() < model.variable_count());
        let enumerates = self.options.wanted != Wanted::Best;
        let is_model = matches!(self.problem, Problem::Model(_));
        let proves = self.proof.is_some();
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
        } else if proves && !self.runs_cdcl() {
            format!("only cdcl writes proofs; {algorithm} does not")
        } else if proves && enumerates {
            "a proof cannot follow counting or listing, which rules out solutions".into()
        } else {
            return Ok(());
        })
    }
}

//! Why a problem has no solution, and what to give up so that it has one.

mod minimal;
mod oracle;
mod portfolio;
mod relaxation;
mod rules;
#[cfg(test)]
mod tests;

use super::stopping::Stopper;
use super::{Error, Solution, Stop, validate::validate};
use crate::model::Problem;
use crate::portfolio::options::Options;
use minimal::{Trial, minimise};
use oracle::{Oracle, Verdict};
pub use rules::Provenance;

/// Why a problem has no solution.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Explanation {
    /// It has one.
    Satisfiable,
    /// These constraints or clauses, by their places from 0, cannot all hold beside those that are kept.
    #[non_exhaustive]
    Conflict {
        /// In increasing order.
        constraints: Vec<usize>,
        /// Whether they could with any one of them dropped. False if a stop came before that was settled.
        is_minimal: bool,
    },
    /// A stop was requested before either was known.
    Stopped,
}

/// What to give up so that a problem has a solution.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Relaxation {
    /// Without some constraints or clauses there is a solution.
    #[non_exhaustive]
    Found {
        /// Their places from 0, in increasing order. Empty if the problem has a solution as it is.
        dropped: Vec<usize>,
        /// It satisfies all the others. It has no objective values.
        solution: Solution,
        /// No smaller number will do. The set is a smallest one if it has so many.
        at_least: usize,
    },
    /// The constraints that are kept have no solution by themselves.
    Impossible,
    /// A stop was requested before either was known.
    Stopped,
}

/// Finds a minimal set of the problem's constraints that has no solution. `progress` gets each
/// smaller set on the way. An objective is ignored. [`Explainer`] has more options.
///
/// ```
/// use nogood::incremental::{Explanation, explain};
/// use nogood::model::Cnf;
///
/// let mut cnf = Cnf::new(2);
/// [[1].as_slice(), &[1, 2], &[-1]].into_iter().for_each(|clause| cnf.add_clause(clause));
/// let explanation = explain(&cnf.into(), &nogood::Stop::default(), |_| {})?;
/// assert!(matches!(explanation, Explanation::Conflict { constraints, .. } if constraints == [0, 2]));
/// # Ok::<(), nogood::Error>(())
/// ```
pub fn explain(problem: &Problem, stop: &Stop, progress: impl FnMut(&[usize])) -> Result<Explanation, Error> {
    Explainer::new(problem, &Options::default()).stop(stop).conflict(progress)
}

/// Searches a problem without a solution for a conflict or a relaxation. An objective is ignored.
///
/// ```
/// use nogood::incremental::{Explainer, Relaxation};
/// use nogood::model::Cnf;
///
/// let mut cnf = Cnf::new(1);
/// [[1], [-1], [-1]].iter().for_each(|clause| cnf.add_clause(clause));
/// let (problem, options) = (cnf.into(), nogood::Options::default());
/// let relaxation = Explainer::new(&problem, &options).relax(|_| {})?;
/// assert!(matches!(relaxation, Relaxation::Found { dropped, .. } if dropped == [0]));
/// let relaxation = Explainer::new(&problem, &options).keep(&[0]).relax(|_| {})?;
/// assert!(matches!(relaxation, Relaxation::Found { dropped, .. } if dropped == [1, 2]));
/// # Ok::<(), nogood::Error>(())
/// ```
#[must_use = "nothing is searched until `conflict` or `relax`"]
pub struct Explainer<'a> {
    problem: &'a Problem,
    options: &'a Options,
    stop: Stop,
    /// In increasing order.
    kept: Vec<usize>,
}

impl<'a> Explainer<'a> {
    /// Of `options`, it takes the seed, the threads, the parameters and the limits on time and memory.
    pub fn new(problem: &'a Problem, options: &'a Options) -> Self {
        Self { problem, options, stop: Stop::default(), kept: Vec::new() }
    }

    /// Lets `stop` end the search.
    pub fn stop(self, stop: &Stop) -> Self {
        Self { stop: stop.clone(), ..self }
    }

    /// Takes these constraints or clauses as given: they are neither blamed nor dropped.
    /// [`Problem::constraints_named`] finds them by name.
    pub fn keep(mut self, places: &[usize]) -> Self {
        self.kept.extend(places);
        self.kept.sort_unstable();
        self.kept.dedup();
        self
    }

    /// Finds a minimal set of constraints that conflict. `progress` gets each smaller set on the way.
    pub fn conflict(self, mut progress: impl FnMut(&[usize])) -> Result<Explanation, Error> {
        self.with_oracle(|oracle| conflict(oracle, &mut progress))
    }

    /// Finds a smallest set of constraints to drop. `progress` gets each smaller set, and each better bound.
    pub fn relax(self, mut progress: impl FnMut(&Relaxation)) -> Result<Relaxation, Error> {
        self.with_oracle(|oracle| relaxation::find(oracle, &mut progress))
    }

    fn with_oracle<T>(self, work: impl FnOnce(&mut Oracle) -> Result<T, Error>) -> Result<T, Error> {
        let Self { problem, options, stop, kept } = self;
        validate(problem)?;
        if matches!(problem, Problem::Cnf(cnf) if cnf.has_queries()) {
            return Err(Error::Refused(
                "a formula with queries is explained by its failed assumptions".into(),
            ));
        }
        if kept.last().is_some_and(|&last| last >= problem.constraint_count()) {
            return Err(Error::Refused("a constraint to keep is not one of the problem".into()));
        }
        let stopper = Stopper::new(problem, options, &|_: &Solution| {}, &stop);
        stopper
            .keep_time(|| work(&mut Oracle::new(problem, options.default_portfolio(), &stopper.stop, kept)))
    }
}

fn conflict(oracle: &mut Oracle, progress: &mut dyn FnMut(&[usize])) -> Result<Explanation, Error> {
    let all = oracle.candidates.clone();
    let mut core = match oracle.check(&all, u64::MAX)? {
        Verdict::Solution(_) => return Ok(Explanation::Satisfiable),
        Verdict::Unknown => return Ok(Explanation::Stopped),
        Verdict::Core(core) => core,
    };
    let params = oracle.options.params.explain;
    // A subset is often about as hard to refute as the whole.
    let mut ticks = params.min_ticks.max(oracle.spent);
    let mut shrink = |oracle: &mut Oracle, core: &[usize]| {
        oracle.retire_all_but(core);
        progress(core);
    };
    shrink(oracle, &core);
    let mut undecided = shrink_by_rule(oracle, &mut core, ticks, &mut shrink)?;
    while !undecided.is_empty() && oracle.can_go_on() {
        ticks = ticks.saturating_mul(params.growth);
        undecided = shrink_by(undecided, oracle, &mut core, ticks, &mut shrink)?;
    }
    Ok(Explanation::Conflict { is_minimal: undecided.is_empty(), constraints: core })
}

type OnSmaller<'a> = &'a mut dyn FnMut(&mut Oracle, &[usize]);

/// Takes whole rules from `core`, so that few are named, and then members. Returns the members that
/// it could not decide within `ticks` each.
fn shrink_by_rule(
    oracle: &mut Oracle,
    core: &mut Vec<usize>,
    ticks: u64,
    on_smaller: OnSmaller,
) -> Result<Vec<Vec<usize>>, Error> {
    let rules = rules::group(oracle.problem, core);
    if rules.len() > 1 && rules.len() < core.len() {
        shrink_by(rules, oracle, core, ticks, on_smaller)?;
    }
    shrink_by(minimal::singletons(core), oracle, core, ticks, on_smaller)
}

fn shrink_by(
    groups: Vec<Vec<usize>>,
    oracle: &mut Oracle,
    core: &mut Vec<usize>,
    ticks: u64,
    on_smaller: OnSmaller,
) -> Result<Vec<Vec<usize>>, Error> {
    minimise(core, groups, oracle.stop, &mut |rest| {
        Ok(match oracle.check_part(rest, ticks)? {
            Verdict::Core(smaller) => {
                on_smaller(oracle, &smaller);
                Trial::Holds(smaller)
            }
            Verdict::Solution(_) => Trial::Fails,
            Verdict::Unknown => Trial::Undecided,
        })
    })
}

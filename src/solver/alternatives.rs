//! More than one good answer: all optimal solutions, or some solutions that are far apart.
//!
//! Both first optimise, and then list the solutions of a model in which the objective is a constraint.

use std::sync::OnceLock;
use std::time::Instant;

use super::stages::{satisfying, with_objectives};
use super::stopping::slack;
use super::subsearch::{Budget, Subsearch, distance};
use super::{Error, Listener, Outcome, Solution, Solver, Status};
use crate::flat::MAGNITUDE;
use crate::model::{Condition, Expr, Model, Op, Problem, Relation, Sense};
use crate::portfolio::options::{Algorithm, Options, Wanted};
use crate::workers::exchange::Finding;

/// Answers a request for optimal or diverse solutions.
pub(super) fn run(solver: &Solver) -> Result<Outcome, Error> {
    let Solver { problem, options, listener, .. } = *solver;
    let (model, is_optimisation) = (problem.as_model(), problem.has_objective());
    let proves_optimum = options.optimal && is_optimisation;
    let (mut best, mut bound) = (None, None);
    if is_optimisation && (options.optimal || options.gap.is_some()) {
        let outcome = optimise(solver)?;
        if outcome.solution.is_none() || proves_optimum && !outcome.complete {
            let unlisted = Outcome::new(None, 0, outcome.complete, outcome.stopped, &solver.monitor);
            return Ok(Outcome { bound: outcome.bound, ..unlisted });
        }
        (best, bound) = (outcome.solution, outcome.bound);
        bound.iter().for_each(|&bound| listener.bound(bound));
    }
    let good = match (&best, options.gap) {
        (Some(best), Some(gap)) => within_gap(&model, best, gap),
        (Some(best), None) => with_objectives(&model, best.objective(), 0).into_owned(),
        (None, _) => with_objectives(&model, &[], 0).into_owned(),
    };
    let mut outcome = match options.wanted {
        Wanted::All(Some(count)) if options.diverse => list_diverse(solver, &good, best, count)?,
        _ => list_all(solver, good)?,
    };
    if proves_optimum && outcome.found > 0 {
        outcome.status = Status::Optimal;
    }
    Ok(Outcome { bound, ..outcome })
}

/// The options without what the request as a whole sees to.
fn plain(options: &Options, wanted: Wanted) -> Options {
    let (hint, time_limit, gap, stall) = Default::default();
    Options {
        wanted,
        hint,
        time_limit,
        gap,
        stall,
        optimal: false,
        diverse: false,
        is_step: true,
        ..options.clone()
    }
}

/// Looks for the best solution. Unless that must be proved, a part of each limit is left for the listing.
fn optimise(solver: &Solver) -> Result<Outcome, Error> {
    let Solver { problem, options, listener, .. } = *solver;
    let first = Options { hint: options.hint.clone(), stall: options.stall, ..plain(options, Wanted::Best) };
    let (share, stop) = (options.params.diverse.optimising_share, solver.stop.child());
    let (started, monitor) = (Instant::now(), &solver.monitor);
    let has_had_its_share = || {
        let is_past = |spent: f64, limit: f64| spent >= share * limit;
        options.time_limit.is_some_and(|limit| is_past(started.elapsed().as_secs_f64(), limit.as_secs_f64()))
            || options.work_limit.is_some_and(|limit| is_past(monitor.ticks() as f64, limit as f64))
    };
    let end_if_due = || {
        if !options.optimal && has_had_its_share() {
            stop.request();
        }
    };
    let unlisted = Unlisted::new(listener, &end_if_due);
    Solver::new(problem, &first).listener(&unlisted).stop(&stop).monitored_by(monitor).run()
}

/// Passes on all but the solutions.
struct Unlisted<'a> {
    listener: &'a dyn Listener,
    has_solution: OnceLock<()>,
    /// Called between the workers' turns, once there is a solution.
    after_first: &'a (dyn Fn() + Sync),
}

impl<'a> Unlisted<'a> {
    fn new(listener: &'a dyn Listener, after_first: &'a (dyn Fn() + Sync)) -> Self {
        Self { listener, has_solution: OnceLock::new(), after_first }
    }
}

impl Listener for Unlisted<'_> {
    fn solution(&self, _: &Solution) {
        self.has_solution.get_or_init(|| ());
    }

    fn bound(&self, value: i64) {
        self.listener.bound(value);
    }

    fn finding(&self, worker: &str, finding: Finding) {
        self.listener.finding(worker, finding);
    }

    fn counters(&self, counters: &[(&'static str, u64)]) {
        self.listener.counters(counters);
        if self.has_solution.get().is_some() {
            (self.after_first)();
        }
    }
}

/// The model whose solutions are worse than `best` in the first objective by at most `gap`.
fn within_gap(model: &Model, best: &Solution, gap: f64) -> Model {
    let (objective, value) = (&model.objectives[0], best.objective()[0]);
    let mut good = with_objectives(model, &[], 0).into_owned();
    let worst_cost = objective.sense.orient(value).saturating_add_unsigned(slack(gap, value));
    // No cost of a supported model reaches this.
    if worst_cost < MAGNITUDE / 2 {
        let relation = if objective.sense == Sense::Minimize { Relation::Le } else { Relation::Ge };
        good.post(satisfying(
            objective,
            Condition::Compare(relation, objective.sense.orient(worst_cost).into()),
        ));
    }
    good
}

/// Gives the solutions of a derived model the values of the caller's objectives.
struct Valued<'a> {
    problem: &'a Problem,
    listener: &'a dyn Listener,
}

impl Listener for Valued<'_> {
    fn solution(&self, solution: &Solution) {
        self.listener.solution(&solution.valued(self.problem));
    }

    fn counted(&self, solutions: u64) {
        self.listener.counted(solutions);
    }

    fn counters(&self, counters: &[(&'static str, u64)]) {
        self.listener.counters(counters);
    }
}

fn list_all(solver: &Solver, good: Model) -> Result<Outcome, Error> {
    let Solver { problem, options, listener, .. } = *solver;
    let (good, options, valued) = (good.into(), plain(options, options.wanted), Valued { problem, listener });
    let listing = Solver::new(&good, &options).listener(&valued).stop(&solver.stop);
    let outcome = listing.monitored_by(&solver.monitor).run()?;
    Ok(Outcome { solution: outcome.solution.as_ref().map(|last| last.valued(problem)), ..outcome })
}

/// Takes each solution as far as it can from the nearest of the earlier ones (Hebrard, Hnich,
/// O'Sullivan and Walsh, 2005).
fn list_diverse(
    solver: &Solver,
    good: &Model,
    first: Option<Solution>,
    count: u64,
) -> Result<Outcome, Error> {
    let Solver { problem, options, listener, .. } = *solver;
    let (stop, monitor) = (&solver.stop, &solver.monitor);
    let mut search = Subsearch::new(plain(options, Wanted::Best), stop, monitor, listener);
    if options.algorithm == Algorithm::Cdcl {
        search.options.algorithm = Algorithm::Sat;
    }
    let mut next = match first {
        Some(first) => Outcome::new(Some(first), 1, false, None, monitor),
        None => {
            let first = Options { hint: options.hint.clone(), ..plain(options, Wanted::Best) };
            let (whole, quiet) = (Problem::from(good.clone()), Unlisted::new(listener, &|| {}));
            let problem = if let Problem::Cnf(_) = problem { problem } else { &whole };
            Solver::new(problem, &first).listener(&quiet).stop(stop).monitored_by(monitor).run()?
        }
    };
    let counted: Vec<_> = good.vars().zip(good.counted_vars()).filter(|entry| entry.1).collect();
    let (mut distances, mut last) = (Vec::new(), None);
    // Until a solution is new, the search must go on: it may prove that there is none.
    let renew = |solution: &Solution, budget: Budget| match solution.objective() {
        [0] => budget.limit,
        _ => budget.limit.min(budget.spent.saturating_add(options.params.diverse.ticks)),
    };
    while let Some(solution) = next.solution.take().filter(|_| (distances.len() as u64) < count) {
        let solution = last.insert(solution.valued(problem));
        listener.solution(solution);
        distances.push(distance(counted.iter().map(|&(var, _)| (var, solution[var]))));
        if distances.len() as u64 == count {
            return Ok(Outcome::new(last, count, false, None, monitor));
        }
        let mut farthest = good.clone();
        farthest.optimize(Sense::Maximize, Expr::apply(Op::Min, distances.iter().cloned()));
        next = search.solve(farthest, Some(solution.values()), u64::MAX, &renew)?;
        next.solution = next.solution.filter(|solution| solution.objective()[0] > 0);
        if let Some(solution) = &next.solution {
            log::info!(
                "solution {} differs from each earlier one in {} variables or more",
                distances.len() + 1,
                solution.objective()[0]
            );
        }
    }
    Ok(Outcome::new(last, distances.len() as u64, next.complete, next.stopped, monitor))
}

//! Decides sets of a problem's constraints.
//!
//! A formula has one CDCL solver, with a selector for each clause. A model has the whole portfolio,
//! which starts afresh on each set. The incremental solver is weaker, but keeps what it learns and
//! names cores, so it is asked first for as long as that pays.

use super::minimal::without;
use super::portfolio::Portfolio;
use crate::model::{Cnf, Model, Problem};
use crate::portfolio::options::Options;
use crate::sat::{self, Config};
use crate::solver::incremental::{Answer, ConstraintId, Incremental};
use crate::solver::subsearch::{Subsearch, fixed};
use crate::solver::{Error, Outcome, Solution, Stop};
use crate::workers::exchange::Monitor;

/// What a set of constraints turned out to be, together with those that are kept.
pub(super) enum Verdict {
    Solution(Vec<i64>),
    /// A subset that has no solution either, in increasing order.
    Core(Vec<usize>),
    Unknown,
}

pub(super) struct Oracle<'a> {
    pub problem: &'a Problem,
    pub options: Options,
    pub stop: &'a Stop,
    /// The constraints that are in every set, and those that may still be asked about.
    pub kept: Vec<usize>,
    pub candidates: Vec<usize>,
    /// The ticks of all searches so far.
    pub spent: u64,
    engine: Engine<'a>,
    /// Whether a set was beyond the solver, however long it might search.
    has_met_unsupported: bool,
}

enum Engine<'a> {
    Cnf(Box<Selectors>),
    Model(Box<Searches<'a>>),
}

struct Selectors {
    solver: sat::Solver,
    vars: Vec<sat::Lit>,
    selectors: Vec<sat::Lit>,
}

struct Searches<'a> {
    portfolio: Portfolio<'a>,
    /// `None` if it cannot take the model.
    incremental: Option<Incremental>,
    /// The ticks that the incremental solver may still spend without an answer.
    credit: u64,
}

impl<'a> Oracle<'a> {
    pub fn new(problem: &'a Problem, options: Options, stop: &'a Stop, kept: Vec<usize>) -> Self {
        let engine = match problem {
            Problem::Cnf(cnf) => Engine::Cnf(Box::new(Selectors::new(cnf, &options))),
            Problem::Model(model) => {
                let incremental = Incremental::with_params(options.params).with_model(model).0.stop(stop);
                Engine::Model(Box::new(Searches {
                    portfolio: Portfolio::new(model),
                    incremental: Some(incremental),
                    credit: options.params.explain.incremental_credit,
                }))
            }
        };
        let candidates = without(&(0..problem.constraint_count()).collect::<Vec<_>>(), &kept);
        Self { problem, options, stop, kept, candidates, spent: 0, engine, has_met_unsupported: false }
    }

    /// Whether more ticks can settle what is still open.
    pub fn can_go_on(&self) -> bool {
        !self.stop.is_requested() && !self.has_met_unsupported
    }

    /// Decides `places` within about `ticks`.
    pub fn check(&mut self, places: &[usize], ticks: u64) -> Result<Verdict, Error> {
        let mut all = [&self.kept[..], places].concat();
        all.sort_unstable();
        let (verdict, spent) = match &mut self.engine {
            Engine::Cnf(selectors) => selectors.check(&all, ticks, self.stop),
            Engine::Model(searches) => searches.check(&all, ticks, &self.options, self.stop)?,
        };
        self.spent += spent;
        let (word, verdict) = match verdict {
            Verdict::Core(core) => ("conflict", Verdict::Core(without(&core, &self.kept))),
            Verdict::Solution(_) => ("have a solution", verdict),
            Verdict::Unknown => ("are put off", verdict),
        };
        log::debug!("{} constraints {word}, after {spent} ticks", all.len());
        Ok(verdict)
    }

    /// Like [`Self::check`], for a set that may lack the constraints that bound a variable.
    pub fn check_part(&mut self, places: &[usize], ticks: u64) -> Result<Verdict, Error> {
        match self.check(places, ticks) {
            Err(Error::Unsupported { .. }) => {
                self.has_met_unsupported = true;
                Ok(Verdict::Unknown)
            }
            result => result,
        }
    }

    /// Runs the portfolio on some other model.
    pub fn solve(&mut self, model: Model, start: Option<&[i64]>, ticks: u64) -> Result<Outcome, Error> {
        let monitor = Monitor::default();
        let search = Subsearch::new(self.options.clone(), self.stop, &monitor, &|_: &Solution| {});
        let outcome = search.solve(model, start, ticks, &fixed)?;
        self.spent += monitor.ticks();
        Ok(outcome)
    }

    /// Forgets the candidates that are not in `core`: they will not be asked about again.
    pub fn retire_all_but(&mut self, core: &[usize]) {
        for place in self.candidates.extract_if(.., |place| core.binary_search(place).is_err()) {
            match &mut self.engine {
                Engine::Cnf(cnf) => cnf.solver.add_clause(&[!cnf.selectors[place]]),
                Engine::Model(searches) => {
                    searches.incremental.iter_mut().for_each(|solver| _ = solver.retract(ConstraintId(place)))
                }
            }
        }
    }
}

impl Searches<'_> {
    fn check(
        &mut self,
        places: &[usize],
        ticks: u64,
        options: &Options,
        stop: &Stop,
    ) -> Result<(Verdict, u64), Error> {
        let (verdict, first_ticks) = self.check_incrementally(places, ticks.min(self.credit))?;
        if !matches!(verdict, Verdict::Unknown) || stop.is_requested() {
            return Ok((verdict, first_ticks));
        }
        let (verdict, spent) = self.portfolio.check(places, ticks, options, stop)?;
        self.credit =
            self.credit.saturating_sub(first_ticks) + spent / options.params.explain.incremental_divisor;
        Ok((verdict, first_ticks + spent))
    }

    fn check_incrementally(&mut self, places: &[usize], ticks: u64) -> Result<(Verdict, u64), Error> {
        let Some(solver) = self.incremental.as_mut().filter(|_| ticks > 0) else {
            return Ok((Verdict::Unknown, 0));
        };
        let (ids, before): (Vec<_>, _) = (places.iter().copied().map(ConstraintId).collect(), solver.ticks());
        let verdict = match solver.decide(&ids, &[], &[], ticks) {
            Ok(Answer::Satisfiable(values)) => Verdict::Solution(values),
            Ok(Answer::Conflict { constraints, .. }) => {
                Verdict::Core(constraints.iter().map(|id| id.0).collect())
            }
            Ok(_) => Verdict::Unknown,
            Err(Error::Unsupported { .. }) => {
                self.incremental = None;
                return Ok((Verdict::Unknown, 0));
            }
            Err(error) => return Err(error),
        };
        Ok((verdict, solver.ticks() - before))
    }
}

impl Selectors {
    fn new(cnf: &Cnf, options: &Options) -> Self {
        let mut solver = sat::Solver::with_config(Config::diversified(options.seed, 0, &options.params));
        let vars: Vec<_> = (0..cnf.variable_count()).map(|_| solver.new_lit()).collect();
        let literal = |&literal: &i32| {
            if literal > 0 { vars[literal as usize - 1] } else { !vars[literal.unsigned_abs() as usize - 1] }
        };
        let mut selectors = Vec::new();
        for clause in cnf.clauses() {
            let selector = solver.new_lit();
            solver.freeze(selector);
            solver.add_clause(&clause.iter().map(literal).chain([!selector]).collect::<Vec<_>>());
            selectors.push(selector);
        }
        Self { solver, vars, selectors }
    }

    fn check(&mut self, places: &[usize], ticks: u64, stop: &Stop) -> (Verdict, u64) {
        let Self { solver, vars, selectors } = self;
        let (assumptions, before): (Vec<_>, _) =
            (places.iter().map(|&place| selectors[place]).collect(), solver.ticks());
        let verdict = match solver.solve(&assumptions, ticks, &|| stop.is_requested()) {
            sat::Answer::Satisfiable => {
                Verdict::Solution(vars.iter().map(|&var| solver.value(var).into()).collect())
            }
            sat::Answer::Unsatisfiable => {
                let failed = solver.failed_assumptions().iter();
                let mut core: Vec<_> = failed.filter_map(|lit| selectors.binary_search(lit).ok()).collect();
                core.sort_unstable();
                Verdict::Core(core)
            }
            _ => Verdict::Unknown,
        };
        (verdict, solver.ticks() - before)
    }
}

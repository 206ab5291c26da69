//! Turns a request into the searches that answer it. An engine knows one objective and one meaning
//! of division, so several objectives and guarded divisors each take a search of their own.
//!
//! Each function tells whether it proved that no further solution, or no better one, exists.

use std::borrow::Cow;

use super::referee::{Goal, Record};
use super::{Error, Proof, division};
use crate::chr::Strategy;
use crate::exchange::{Counters, Engine, Exchange, Progress};
use crate::model::{Cnf, Condition, Constraint, Domain, Expr, Measure, Model, Objective, Relation};
use crate::options::{Options, Wanted};
use crate::portfolio::{self, cdcl::Cdcl, labelling::Labelling};

/// The work between two reports of the counters: about 20 ms.
const SLICE_TICKS: u64 = 2_000_000;

pub(super) fn search_cnf(
    cnf: &Cnf,
    options: &Options,
    proof: Option<Proof>,
    record: &Record,
) -> Result<bool, Error> {
    record.run_stage(Goal::default(), |exchange, report| {
        let mut cdcl = Cdcl::new(cnf, options.seed, options.wanted != Wanted::Best, proof);
        let progress = run_alone(&mut cdcl, exchange, report);
        cdcl.finish().map(|()| progress).map_err(Error::Proof)
    })
}

pub(super) fn label_cnf(cnf: &Cnf, strategy: Strategy, record: &Record) -> Result<bool, Error> {
    record.run_stage(Goal::default(), |exchange, report| {
        Ok(run_alone(&mut Labelling::new(cnf, strategy), exchange, report))
    })
}

fn run_alone(engine: &mut dyn Engine, exchange: &Exchange, report: &dyn Fn(Counters)) -> Progress {
    loop {
        let progress = engine.run(SLICE_TICKS, exchange);
        report(engine.counters());
        if progress != Progress::Paused || exchange.should_stop() {
            return progress;
        }
    }
}

pub(super) fn search_model(model: &Model, options: &Options, record: &Record) -> Result<bool, Error> {
    if options.wanted != Wanted::Best {
        return search(&with_objectives(model, &[], 0), Goal::default(), options, record);
    }
    // Solutions that divide by zero under a guard come last, because other tools reject them.
    let divisors = division::guarded_divisors(model);
    if !divisors.is_empty() {
        let mut cautious = model.clone();
        for item in divisors {
            cautious.post(Constraint::Unary { item, condition: Condition::Compare(Relation::Ne, 0.into()) });
        }
        let exhausted = optimise_in_turn(&cautious, false, options, record)?;
        if record.best().is_some() && !exhausted {
            return Ok(false);
        }
    }
    optimise_in_turn(model, true, options, record)
}

/// Optimises each objective among the solutions that are best for the earlier ones.
fn optimise_in_turn(
    model: &Model,
    proves_bounds: bool,
    options: &Options,
    record: &Record,
) -> Result<bool, Error> {
    let mut settled = Vec::new();
    loop {
        let stage = with_objectives(model, &settled, 1);
        let next = settled.len() + 1;
        let goal = Goal { proves_bounds: proves_bounds && settled.is_empty(), settled };
        let exhausted = search(&stage, goal, options, record)?;
        match record.best() {
            Some(best) if exhausted && next < model.objectives.len() => {
                settled = best.objective()[..next].to_vec()
            }
            _ => return Ok(exhausted),
        }
    }
}

fn search(model: &Model, goal: Goal, options: &Options, record: &Record) -> Result<bool, Error> {
    record.run_stage(goal, |exchange, report| {
        portfolio::run(model, options, exchange, report).map_err(Error::unsupported)
    })
}

/// `model` with its first objectives fixed to `settled` and only the next `kept` left to optimise.
/// Those after them must still be defined, which also keeps their variables in a count.
pub(super) fn with_objectives<'a>(model: &'a Model, settled: &[i64], kept: usize) -> Cow<'a, Model> {
    if settled.is_empty() && model.objectives.len() <= kept {
        return Cow::Borrowed(model);
    }
    let mut stage = model.clone();
    let (fixed, open) = model.objectives.split_at(settled.len());
    let (optimised, ignored) = open.split_at(kept);
    stage.objectives = optimised.to_vec();
    fixed.iter().zip(settled).for_each(|(objective, &value)| stage.post(equals(objective, value)));
    ignored.iter().flat_map(Objective::items).for_each(|item| stage.post(is_defined(item)));
    Cow::Owned(stage)
}

fn equals(objective: &Objective, value: i64) -> Constraint {
    let condition = Condition::equals(value);
    match objective.measure.clone() {
        Measure::Expr(item) => Constraint::Unary { item, condition },
        Measure::NValues(list) => Constraint::NValues { list, except: Vec::new(), condition },
    }
}

fn is_defined(item: &Expr) -> Constraint {
    Constraint::Unary { item: item.clone(), condition: Condition::NotIn(Domain::from_values([])) }
}

//! Turns a hint into a first solution.
//!
//! A hint that is no solution is repaired greedily, and the portfolio then looks for fewer changes. Only
//! solutions are taken from that, so a hint has no part in any proof.

mod greedy;

use super::record::Record;
use super::stages::with_objectives;
use super::subsearch::{Budget, Subsearch, distance};
use super::{Error, Solution, check};
use crate::model::{Domain, Model, Problem, Sense, ValueChoice, VarId};
use greedy::Repair;

/// Gives `record` a solution that is the hint, or is near it, if one is found in time.
pub(super) fn start(
    hint: &[Option<i64>],
    problem: &Problem,
    record: &Record,
    mut search: Subsearch,
) -> Result<(), Error> {
    let mut usable = within_domains(hint, problem);
    if usable.iter().all(Option::is_none) {
        log::warn!("the hint has no value to start from");
        return Ok(());
    }
    let mut values = completed(&usable, problem);
    let is_solution = check::verify(problem, &values).is_ok();
    let mut involved = Vec::new();
    if !is_solution {
        // A checkpoint's solution is further on than a repair would be.
        if record.best().is_some() {
            return Ok(());
        }
        let model = problem.as_model();
        let Some(repaired) = unless_unsupported(repair(&model, &usable, &mut search))?.flatten() else {
            log::info!("no repair of the hint was found, so the search starts without it");
            return Ok(());
        };
        // The variables that nothing mentions keep their values.
        for (place, _) in model.counted_vars().into_iter().enumerate().filter(|entry| entry.1) {
            values[place] = repaired.values[place];
        }
        involved = repaired.involved;
        check::verify(problem, &values).map_err(|error| Error::Internal(error.to_string()))?;
    }
    let given = hint.iter().flatten().count();
    let kept = usable.iter().zip(&values).filter(|&(&hinted, &value)| hinted == Some(value)).count();
    if kept < values.len() {
        let (changed, missing) = (given - kept, values.len() - given);
        log::info!("the hint is repaired: {changed} of its {given} values changed, {missing} filled in");
    }
    record.adopt("hint", Solution::new(problem, values[..].into()));
    match problem {
        Problem::Model(model) if kept < values.len() && !model.objectives.is_empty() => {
            involved.iter().for_each(|var| usable[var.index()] = None);
            unless_unsupported(improve(model, &usable, &values, record, &search)).map(drop)
        }
        _ => Ok(()),
    }
}

/// Whether the model itself is unsupported is for the search to say.
fn unless_unsupported<T>(result: Result<T, Error>) -> Result<Option<T>, Error> {
    if let Err(Error::Unsupported { .. }) = result { Ok(None) } else { result.map(Some) }
}

/// An entry for each variable, without the values that it cannot take.
fn within_domains(hint: &[Option<i64>], problem: &Problem) -> Vec<Option<i64>> {
    let (mut usable, mut outside) = (hint.to_vec(), Vec::new());
    usable.resize(problem.variable_count(), None);
    for (place, entry) in usable.iter_mut().enumerate() {
        let is_outside = |value: &mut i64| match problem {
            Problem::Model(model) => !model.domains[place].contains(*value),
            Problem::Cnf(_) => !(0..=1).contains(value),
        };
        outside.extend(entry.take_if(is_outside).map(|_| place));
    }
    if let Some(&first) = outside.first() {
        let name = match problem {
            Problem::Model(model) => model.name(VarId(first as u32)),
            Problem::Cnf(_) => format!("variable {}", first + 1),
        };
        log::warn!("values of the hint outside their domains: {}, first that of {name}", outside.len());
    }
    usable
}

/// The hint, with some value for each variable that it leaves out.
fn completed(hint: &[Option<i64>], problem: &Problem) -> Vec<i64> {
    let any_value = |place: usize| match problem {
        Problem::Model(model) => match model.domains[place].ranges() {
            &[(min, max), ..] if min == -Domain::INFINITY => max.min(0),
            _ => model.domains[place].min(),
        },
        Problem::Cnf(_) => 0,
    };
    hint.iter().enumerate().map(|(place, value)| value.unwrap_or_else(|| any_value(place))).collect()
}

/// A solution that differs from the hint in few variables.
fn repair(model: &Model, hint: &[Option<i64>], search: &mut Subsearch) -> Result<Option<Repair>, Error> {
    let (params, shares) = (search.options.params.hint, search.options.params.share);
    let counted = model.vars().zip(model.counted_vars()).filter(|entry| entry.1);
    let hinted: Vec<_> = counted.filter_map(|(var, _)| Some((var, hint[var.index()]?))).collect();
    let mut nearest = with_objectives(model, &[], 0).into_owned();
    let first = greedy::repair(&nearest, &hinted, search)?;
    nearest.heuristics.values =
        hinted.iter().map(|&(var, value)| (vec![var], ValueChoice::Listed(vec![value]))).collect();
    let count = hinted.len();
    nearest.optimize(Sense::Minimize, distance(hinted));

    let renew = |solution: &Solution, budget: Budget| {
        let changed = solution.objective()[0] as f64 / count.max(1) as f64;
        let patience = params.min_patience + (changed * params.max_patience as f64) as u64;
        budget.spent.saturating_add(patience).min(params.max_ticks)
    };
    let share = &mut search.options.params.share;
    (share.cores_first, share.cores_improve) = (params.cores_share, params.cores_share);
    let outcome =
        search.solve(nearest, first.as_ref().map(|first| &first.values[..]), params.max_ticks, &renew);
    search.options.params.share = shares;
    let involved = first.map(|first| first.involved).unwrap_or_default();
    Ok(outcome?.solution.map(|solution| Repair { values: solution.values().to_vec(), involved }))
}

/// Optimises the variables in which `repaired` does not follow `hint`, and keeps the others.
fn improve(
    model: &Model,
    hint: &[Option<i64>],
    repaired: &[i64],
    record: &Record,
    search: &Subsearch,
) -> Result<(), Error> {
    let mut rest = model.clone();
    for ((domain, &hinted), &value) in rest.domains.iter_mut().zip(hint).zip(repaired) {
        if hinted == Some(value) {
            *domain = Domain::range(value, value);
        }
    }
    let report = |solution: &Solution, budget: Budget| {
        record.adopt("hint", solution.clone());
        budget.limit
    };
    search.solve(rest, Some(repaired), search.options.params.hint.improve_ticks, &report).map(drop)
}

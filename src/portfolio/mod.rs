//! Builds the workers that the options ask for, and runs them in slices and threads.

pub mod cluster;
mod enumeration;
mod formula;
mod memory;
pub mod options;
mod proving;
mod schedule;
mod selection;
#[cfg(test)]
mod tests;
mod threads;

use crate::classical::{BinaryForm, Classical};
use crate::cp::debug_solution::DebugSolution;
use crate::flat::Flat;
use crate::flat::flatten::{Freedom, Unsupported, check_magnitudes, flatten, narrowed};
use crate::model::Model;
use crate::portfolio::options::{Algorithm, Options};
pub(crate) use crate::workers::Proof;
use crate::workers::exchange::{Exchange, Progress, Worker};
use crate::workers::local::{MinConflicts, Nrs, Presolved};
pub use formula::{check_formula_request, label_formula, search_formula};
pub use memory::available_memory;
use proving::Proving;
use schedule::WorkerSpec;
use selection::Portfolio;
use threads::run_in_parallel;
pub use threads::{STACK_BYTES, ThreadIds};

/// Searches `model` until that ends or `exchange` asks to stop.
pub fn search_model(
    model: &Model,
    options: &Options,
    thread_ids: &ThreadIds,
    exchange: &Exchange,
) -> Result<Progress, Unsupported> {
    let model = &*narrowed(model);
    let seed = options.seed;
    let run_teams = |teams: Vec<Vec<WorkerSpec>>| {
        run_in_parallel(teams.into_iter().zip(thread_ids.own.clone()), exchange, |(team, thread)| {
            schedule::run(team, thread, &options.params.portfolio, exchange)
        })
    };
    // These take the model as it is declared.
    if matches!(options.algorithm, Algorithm::Nrs | Algorithm::Minconflicts) {
        check_magnitudes(model)?;
        let build = move |seed| -> Box<dyn Worker> {
            match options.algorithm {
                Algorithm::Nrs => Box::new(Nrs::new(model, seed, options.nrs.clone())),
                _ => Box::new(MinConflicts::new(&Presolved::declared(model, &options.params), seed)),
            }
        };
        let team = |thread_id| {
            vec![WorkerSpec::alone(options.algorithm, move || build(seed.wrapping_add(thread_id as u64)))]
        };
        return Ok(run_teams(thread_ids.own.clone().map(team).collect()));
    }
    if let Ok(Some(plan)) = options.classical_plan() {
        let binary = options.search.transform.map(|kind| BinaryForm::new(model, kind, &options.params));
        let binary = binary.transpose()?;
        let model = binary.as_ref().map_or(model, |binary| &binary.model);
        let flat = flatten(model, Freedom::None, &options.params)?;
        log_size("flattened", &flat);
        let build = || -> Box<dyn Worker> {
            let search = Classical::new(model, &flat, plan, &options.search, options.distinctness, seed);
            Box::new(search.decoding(binary.as_ref()))
        };
        return Ok(run_teams(vec![vec![WorkerSpec::alone(options.algorithm, build)]]));
    }
    let mut params = options.params;
    if options.algorithm == Algorithm::Sat {
        params.flatten = params.flatten.decomposing();
    }
    let flat = flatten(model, Freedom::KeepSolutions, &params)?;
    log_size("presolved", &flat);
    // A stage that has added constraints may have lost the debug solution by right.
    let solves = |values: &&[i64]| model.first_violation(values).is_none();
    if let Some(values) = options.debug_solution.as_deref().filter(solves) {
        exchange.check_against(DebugSolution::new(model, &flat, values));
    }
    let proving = Proving::new(proving::freedom(model, options), exchange);
    let portfolio = Portfolio::new(model, &flat, options).with_presolve(&proving);
    if options.enumerates() && matches!(options.algorithm, Algorithm::Auto | Algorithm::Mac) {
        let threads = thread_ids.first(options.threads_within_memory(portfolio.network_bytes()));
        let build = || portfolio.enumeration();
        return Ok(enumeration::run("mac", threads, build, &options.params.cubes, exchange));
    }
    let teams = portfolio.teams(thread_ids);
    if teams.iter().all(Vec::is_empty) {
        return Err(crate::encode::refusal(model, &flat));
    }
    Ok(run_teams(teams))
}

fn log_size(label: &str, flat: &Flat) {
    let count_domains =
        |is_counted: fn(u64) -> bool| flat.domains.iter().filter(|domain| is_counted(domain.size())).count();
    log::info!(
        "{label}: {} unfixed variables ({} with two values), {} primitive constraints",
        count_domains(|size| size > 1),
        count_domains(|size| size == 2),
        flat.primitives.len()
    );
}

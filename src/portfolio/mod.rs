//! Builds the engines that the options ask for, and runs them in slices and threads.

pub(crate) mod cdcl;
pub(crate) mod labelling;
mod lineup;
mod schedule;
#[cfg(test)]
mod tests;

use std::sync::{Mutex, PoisonError};
use std::thread;

use crate::classical::Classical;
use crate::exchange::{Counters, Engine, Exchange, Progress};
use crate::flatten::{Freedom, Unsupported, check_magnitudes, flatten};
use crate::local::{MinConflicts, Nrs, ViolationSearch};
use crate::model::Model;
use crate::options::{Algorithm, Options};
use lineup::Lineup;
use schedule::Entrant;

/// Expressions are walked by recursion.
const STACK_BYTES: usize = 256 << 20;

/// Searches `model` until that ends or `exchange` asks to stop. `report` gets the counters so far
/// between slices and at the end.
pub fn run(
    model: &Model,
    options: &Options,
    exchange: &Exchange,
    report: &(dyn Fn(Counters) + Sync),
) -> Result<Progress, Unsupported> {
    let seed = options.seed;
    if !options.algorithm.is_complete() {
        check_magnitudes(model)?;
        let build = move |seed| -> Box<dyn Engine> {
            match options.algorithm {
                Algorithm::Nrs => Box::new(Nrs::new(model, seed, options.nrs.clone())),
                Algorithm::Minconflicts => Box::new(MinConflicts::new(model, seed)),
                _ => Box::new(ViolationSearch::new(model, seed)),
            }
        };
        let team =
            |turn| vec![Entrant::alone(options.algorithm, move || build(seed.wrapping_add(turn as u64)))];
        return Ok(run_teams((0..options.threads.max(1)).map(team).collect(), exchange, report));
    }
    if let Ok(Some(plan)) = options.classical_plan() {
        let flat = flatten(model, Freedom::None)?;
        let build = || -> Box<dyn Engine> {
            Box::new(Classical::new(model, &flat, plan, &options.search, options.distinctness, seed))
        };
        return Ok(schedule::run(vec![Entrant::alone(options.algorithm, build)], exchange, report));
    }
    let flat = flatten(model, Freedom::KeepSolutions)?;
    let teams = Lineup::new(model, &flat, options).teams();
    if teams[0].is_empty() {
        return Err(Unsupported { line: 0, cause: "a constraint is too large to encode as clauses".into() });
    }
    Ok(run_teams(teams, exchange, report))
}

/// Runs the first team on this thread, and each other on its own. The first to finish stops the rest.
fn run_teams(
    mut teams: Vec<Vec<Entrant>>,
    exchange: &Exchange,
    report: &(dyn Fn(Counters) + Sync),
) -> Progress {
    let tallies = Mutex::new(vec![Counters::new(); teams.len()]);
    let play = |number: usize, team: Vec<Entrant>| {
        let progress = schedule::run(team, exchange, &|counters| {
            let mut tallies = tallies.lock().unwrap_or_else(PoisonError::into_inner);
            tallies[number] = counters;
            report(schedule::add_up(tallies.concat()));
        });
        if progress == Progress::Exhausted {
            exchange.finish();
        }
        progress
    };
    let first = teams.remove(0);
    let outcomes: Vec<_> = thread::scope(|scope| {
        let spawn = |(team, number)| {
            thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, move || play(number, team))
        };
        let threads: Vec<_> = teams.into_iter().zip(1..).map(spawn).collect();
        let own = play(0, first);
        let started = threads.into_iter().filter_map(|thread| {
            thread.inspect_err(|error| log::warn!("a thread did not start: {error}")).ok()
        });
        started.filter_map(|thread| thread.join().ok()).chain([own]).collect()
    });
    [Progress::Exhausted, Progress::Paused]
        .into_iter()
        .find(|progress| outcomes.contains(progress))
        .unwrap_or(Progress::GaveUp)
}

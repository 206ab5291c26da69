//! Builds the engines that the options ask for, and runs them in slices and threads.

pub mod cluster;
mod enumeration;
mod formula;
mod lineup;
pub mod options;
mod schedule;
#[cfg(test)]
mod tests;
mod threads;

use crate::classical::Classical;
use crate::flat::flatten::{Freedom, Unsupported, check_magnitudes, flatten};
use crate::model::Model;
use crate::portfolio::options::{Algorithm, Options};
pub(crate) use crate::workers::Proof;
use crate::workers::exchange::{Exchange, Progress, Worker};
use crate::workers::local::{MinConflicts, Nrs, ViolationSearch};
pub use formula::{label_formula, search_formula};
use lineup::Lineup;
use schedule::Entrant;
use threads::side_by_side;
pub use threads::{Report, STACK_BYTES, Seats};

/// Searches `model` until that ends or `exchange` asks to stop. `report` gets the counters so far
/// between slices and at the end.
pub fn search_model(
    model: &Model,
    options: &Options,
    seats: &Seats,
    exchange: &Exchange,
    report: Report,
) -> Result<Progress, Unsupported> {
    let seed = options.seed;
    let run_teams = |teams: Vec<Vec<Entrant>>| {
        side_by_side(teams, exchange, report, |team, report| schedule::run(team, exchange, report))
    };
    if !options.algorithm.is_complete() {
        check_magnitudes(model)?;
        let build = move |seed| -> Box<dyn Worker> {
            match options.algorithm {
                Algorithm::Nrs => Box::new(Nrs::new(model, seed, options.nrs.clone())),
                Algorithm::Minconflicts => Box::new(MinConflicts::new(model, seed)),
                _ => Box::new(ViolationSearch::new(model, seed)),
            }
        };
        let team =
            |seat| vec![Entrant::alone(options.algorithm, move || build(seed.wrapping_add(seat as u64)))];
        return Ok(run_teams(seats.own.clone().map(team).collect()));
    }
    if let Ok(Some(plan)) = options.classical_plan() {
        let flat = flatten(model, Freedom::None, &options.params)?;
        let build = || -> Box<dyn Worker> {
            Box::new(Classical::new(model, &flat, plan, &options.search, options.distinctness, seed))
        };
        return Ok(schedule::run(vec![Entrant::alone(options.algorithm, build)], exchange, report));
    }
    let flat = flatten(model, Freedom::KeepSolutions, &options.params)?;
    let lineup = Lineup::new(model, &flat, options);
    if options.enumerates() && matches!(options.algorithm, Algorithm::Auto | Algorithm::Mac) {
        let threads = options.threads_within_memory(lineup.network_bytes());
        return Ok(enumeration::run(threads, || lineup.enumeration(), exchange, report));
    }
    let teams = lineup.teams(seats);
    if teams.iter().all(Vec::is_empty) {
        return Err(Unsupported { line: 0, cause: "a constraint is too large to encode as clauses".into() });
    }
    Ok(run_teams(teams))
}

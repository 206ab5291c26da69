//! Builds the engines that the options ask for, and runs them in slices and threads.

mod cdcl;
mod census;
mod formula;
mod labelling;
mod lineup;
mod schedule;
#[cfg(test)]
mod tests;
mod threads;

use crate::classical::Classical;
use crate::exchange::{Engine, Exchange, Progress};
use crate::flatten::{Freedom, Unsupported, check_magnitudes, flatten};
use crate::local::{MinConflicts, Nrs, ViolationSearch};
use crate::model::Model;
use crate::options::{Algorithm, Options};
pub use formula::{Proof, label_formula, search_formula};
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
        let build = move |seed| -> Box<dyn Engine> {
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
        let flat = flatten(model, Freedom::None)?;
        let build = || -> Box<dyn Engine> {
            Box::new(Classical::new(model, &flat, plan, &options.search, options.distinctness, seed))
        };
        return Ok(schedule::run(vec![Entrant::alone(options.algorithm, build)], exchange, report));
    }
    let flat = flatten(model, Freedom::KeepSolutions)?;
    let lineup = Lineup::new(model, &flat, options);
    if options.enumerates() && matches!(options.algorithm, Algorithm::Auto | Algorithm::Mac) {
        let threads = options.threads_within_memory(lineup.network_bytes());
        return Ok(census::run(threads, || lineup.enumeration(), exchange, report));
    }
    let teams = lineup.teams(seats);
    if teams.iter().all(Vec::is_empty) {
        return Err(Unsupported { line: 0, cause: "a constraint is too large to encode as clauses".into() });
    }
    Ok(run_teams(teams))
}

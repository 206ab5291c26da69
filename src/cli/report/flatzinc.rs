//! The end of the output that MiniZinc expects of a FlatZinc solver.

use std::io::{self, Write};

use super::answer::Answer;
use super::protocol;
use crate::cli::args::Listing;

/// `is_streaming` tells that the solutions have been printed as they were found.
pub fn write_answer(out: &mut impl Write, answer: &Answer, is_streaming: bool) -> io::Result<()> {
    if let Some((instance, solution)) = answer.solution.filter(|_| !is_streaming) {
        protocol::write_solution(out, instance, solution, answer.optimal)?;
    }
    match (answer.count, answer.complete) {
        ("0", true) => writeln!(out, "=====UNSATISFIABLE=====")?,
        (_, true) => writeln!(out, "==========")?,
        ("0", false) if answer.error.is_none() => writeln!(out, "=====UNKNOWN=====")?,
        _ => {}
    }
    if let Some(interruption) = answer.interruption {
        writeln!(out, "% stopped: {interruption}")?;
    }
    // A count has no other way to be told.
    if answer.stats.is_some() || answer.listing == Listing::Count {
        statistics(answer)
            .iter()
            .try_for_each(|(name, value)| writeln!(out, "%%%mzn-stat: {name}={value}"))?;
        writeln!(out, "%%%mzn-stat-end")?;
    }
    Ok(())
}

/// Each figure has its standard name, if there is one.
fn statistics(answer: &Answer) -> Vec<(&'static str, String)> {
    let mut figures = vec![("nSolutions", answer.count.to_owned())];
    let objective = answer.solution.and_then(|(_, best)| best.objective().first().copied());
    let bound = if answer.optimal { objective } else { answer.findings.bound };
    figures.extend(objective.map(|value| ("objective", value.to_string())));
    figures.extend(bound.map(|value| ("objectiveBound", value.to_string())));
    let seconds = |milliseconds: u64| format!("{:.3}", milliseconds as f64 / 1000.0);
    figures.extend(answer.stats.iter().flat_map(|stats| &stats.0).map(|&(name, count)| match name {
        "backtracks" => ("failures", count.to_string()),
        "read_ms" => ("initTime", seconds(count)),
        "solve_ms" => ("solveTime", seconds(count)),
        _ => (name, count.to_string()),
    }));
    figures
}

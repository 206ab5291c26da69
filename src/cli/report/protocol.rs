//! The lines of the XCSP3, SAT, MaxSAT and pseudo-Boolean competitions, and their exit statuses.

use std::collections::BTreeMap;
use std::io::{self, Write};

use nogood::format::{self, Format, Instance};
use nogood::{Solution, Status, WorkerStats};

use super::answer::{Answer, figures};
use crate::cli::args::Listing;

pub fn exit_status(format: Format, status: Status) -> i32 {
    match status {
        _ if !matches!(format, Format::Cnf | Format::Wcnf | Format::Opb) => 0,
        Status::Satisfiable => 10,
        Status::Unsatisfiable => 20,
        Status::Optimal => 30,
        _ => 0,
    }
}

/// The `o` line, if there is an objective.
pub fn write_objective(out: &mut impl Write, solution: &Solution) -> io::Result<()> {
    let Some((first, others)) = solution.objective().split_first() else { return Ok(()) };
    write!(out, "o {first}")?;
    others.iter().try_for_each(|value| write!(out, " {value}"))?;
    writeln!(out)
}

pub fn write_bound(out: &mut impl Write, bound: i64) -> io::Result<()> {
    writeln!(out, "c bound {bound}")
}

pub fn write_solution(
    out: &mut impl Write,
    instance: &Instance,
    solution: &Solution,
    optimal: bool,
) -> io::Result<()> {
    format::write_solution(out, instance, solution.values(), solution.objective(), optimal)
}

pub fn write_answer(out: &mut impl Write, answer: &Answer) -> io::Result<()> {
    if let Some(bound) =
        answer.findings.fresh_bound.filter(|_| !answer.complete || answer.listing != Listing::Best)
    {
        write_bound(out, bound)?;
    }
    if let Some(interruption) = answer.interruption {
        writeln!(out, "c stopped: {interruption}")?;
    }
    for failed in answer.failed {
        writeln!(
            out,
            "c failed {}0",
            failed.iter().map(|literal| format!("{literal} ")).collect::<String>()
        )?;
    }
    writeln!(out, "s {}", answer.status)?;
    if let Some((instance, solution)) = answer.solution {
        write_solution(out, instance, solution, answer.optimal)?;
    }
    if answer.listing != Listing::Best {
        writeln!(out, "d FOUND SOLUTIONS {}", answer.count)?;
        writeln!(out, "d {} EXPLORATION", if answer.complete { "COMPLETE" } else { "INCOMPLETE" })?;
    }
    let Some((totals, workers)) = &answer.stats else { return Ok(()) };
    totals.iter().try_for_each(|(name, count)| writeln!(out, "c {name} {count}"))?;
    write_workers(out, workers)
}

/// The workers of one name, on different threads, are added up.
fn write_workers(out: &mut impl Write, workers: &[WorkerStats]) -> io::Result<()> {
    let mut totals = BTreeMap::<_, u64>::new();
    for worker in workers {
        for (figure, count) in figures(worker) {
            *totals.entry((&worker.name, figure)).or_default() += count;
        }
    }
    totals.iter().try_for_each(|((name, figure), count)| writeln!(out, "c worker.{name}.{figure} {count}"))
}

//! The answer as one JSON object. Listed solutions are streamed into it as they are found.

use std::io::{self, Write};

use nogood::WorkerStats;
use serde_json::{Map, Value, json};

use super::answer::{Answer, Counters, figures};
use crate::cli::args::Listing;

/// Raised when a field changes its meaning or goes; new fields may come without it.
const VERSION: u32 = 1;

/// Adds a solution, already in JSON, to the `earlier` ones.
pub fn write_listed(out: &mut impl Write, solution: &[u8], earlier: u64) -> io::Result<()> {
    match earlier {
        0 => write!(out, r#"{{"version":{VERSION},"solutions":["#)?,
        _ => write!(out, ",")?,
    }
    out.write_all(solution)?;
    writeln!(out)
}

pub fn write_answer(out: &mut impl Write, answer: &Answer) -> io::Result<()> {
    match (answer.listing, answer.findings.shown) {
        (Listing::Each, 0) => write!(out, r#"{{"version":{VERSION},"solutions":[]"#)?,
        (Listing::Each, _) => write!(out, "]")?,
        _ => write!(out, r#"{{"version":{VERSION}"#)?,
    }
    let enumerates = answer.listing != Listing::Best;
    let objective = answer.solution.map(|(_, best)| best.objective()).filter(|values| !values.is_empty());
    let bound = objective.filter(|_| answer.optimal).map(|values| values[0]).or(answer.findings.bound);
    let stats = answer.stats.as_ref().map(|(totals, _)| object(totals));
    let workers = answer.stats.as_ref().map(|(_, workers)| workers.iter().map(worker).collect::<Vec<_>>());
    let fields = [
        ("status", json!(answer.status)),
        ("objective", json!(objective)),
        ("bound", json!(bound)),
        ("failed", json!((!answer.failed.is_empty()).then_some(answer.failed))),
        ("complete", json!(enumerates.then_some(answer.complete))),
        ("stopped", json!(answer.interruption.map(|interruption| interruption.to_string()))),
        ("error", json!(answer.error)),
        ("stats", json!(stats)),
        ("workers", json!(workers)),
    ];
    for (name, value) in fields.iter().filter(|field| !field.1.is_null()) {
        write!(out, r#","{name}":{value}"#)?;
    }
    if enumerates {
        write!(out, r#","count":{}"#, answer.count)?;
    }
    if let Some((instance, solution)) = answer.solution {
        write!(out, r#","solution":"#)?;
        solution.write_json(out, &instance.problem)?;
    }
    writeln!(out, "}}")
}

fn object(counters: &Counters) -> Map<String, Value> {
    counters.iter().map(|&(name, count)| (name.to_owned(), count.into())).collect()
}

fn worker(worker: &WorkerStats) -> Map<String, Value> {
    let mut fields = object(&figures(worker));
    fields.insert("name".into(), json!(worker.name));
    fields.insert("thread".into(), json!(worker.thread));
    fields
}

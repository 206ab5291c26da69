//! The searches that take a CNF formula as it is.

use std::io;

use super::enumeration;
use super::threads::{Report, ThreadIds, run_in_parallel};
use crate::chr::Strategy;
use crate::model::Cnf;
use crate::portfolio::options::Options;
use crate::sat::Config;
use crate::workers::exchange::{Counters, Exchange, Progress, Worker};
use crate::workers::{Cdcl, Labelling, Proof};

/// The work between two trades of clauses, and two reports of the counters: about 10 ms.
const SLICE_TICKS: u64 = 1_000_000;
/// What a solver is expected to need at its peak.
const BYTES_PER_LITERAL: u64 = 40;

/// Runs CDCL. The error is a failure to write the proof.
pub fn search_formula(
    cnf: &Cnf,
    options: &Options,
    proof: Option<Proof>,
    thread_ids: &ThreadIds,
    exchange: &Exchange,
    report: Report,
) -> io::Result<Progress> {
    let threads = options.threads_within_memory(BYTES_PER_LITERAL * cnf.literals.len() as u64);
    if options.enumerates() {
        let config = Config::diversified(options.seed, 0, &options.params);
        return Ok(enumeration::run(threads, || Cdcl::enumerating(cnf, config), exchange, report));
    }
    // A proof is the work of one solver.
    if thread_ids.total == 1 || proof.is_some() {
        let mut cdcl = Cdcl::deciding(cnf, Config::diversified(options.seed, 0, &options.params), proof);
        let progress = run_alone(&mut cdcl, exchange, report);
        return cdcl.finish().map(|()| progress);
    }
    Ok(run_in_parallel(thread_ids.own.clone().take(threads), exchange, report, |thread_id, report| {
        let config =
            Config::diversified(options.seed.wrapping_add(thread_id as u64), thread_id + 1, &options.params);
        run_alone(&mut Cdcl::deciding(cnf, config, None).trading(), exchange, report)
    }))
}

/// Searches through the Boolean CHR handler.
pub fn label_formula(cnf: &Cnf, strategy: Strategy, exchange: &Exchange, report: Report) -> Progress {
    run_alone(&mut Labelling::new(cnf, strategy), exchange, report)
}

fn run_alone(worker: &mut dyn Worker, exchange: &Exchange, report: &dyn Fn(Counters)) -> Progress {
    loop {
        let progress = worker.run(SLICE_TICKS, exchange);
        report(worker.counters());
        if progress != Progress::Paused || exchange.should_stop() {
            return progress;
        }
    }
}

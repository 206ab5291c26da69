//! The searches that take a CNF formula as it is.

use std::io;

use super::enumeration;
use super::threads::{ThreadIds, run_in_parallel};
use crate::chr::Strategy;
use crate::model::Cnf;
use crate::portfolio::options::Options;
use crate::sat::Config;
use crate::workers::exchange::{Exchange, Progress, Worker};
use crate::workers::{Cdcl, Labelling, Proof};

/// What a solver is expected to need at its peak.
const BYTES_PER_LITERAL: u64 = 40;

/// Runs CDCL. The error is a failure to write the proof.
pub fn search_formula(
    cnf: &Cnf,
    options: &Options,
    proof: Option<Proof>,
    thread_ids: &ThreadIds,
    exchange: &Exchange,
) -> io::Result<Progress> {
    let Options { seed, params, .. } = options;
    let threads =
        thread_ids.first(options.threads_within_memory(BYTES_PER_LITERAL * cnf.literals.len() as u64));
    let default_config = Config::diversified(*seed, 0, params);
    if options.enumerates() {
        let build = || Cdcl::enumerating(cnf, default_config);
        return Ok(enumeration::run("cdcl", threads, build, &params.cubes, exchange));
    }
    // A proof is the work of one solver.
    if thread_ids.total == 1 || proof.is_some() {
        let mut cdcl = Cdcl::deciding(cnf, default_config, proof);
        let progress = run_alone(&mut cdcl, options, &exchange.for_worker("cdcl", 0));
        return cdcl.finish().map(|()| progress);
    }
    Ok(run_in_parallel(threads, exchange, |thread| {
        let config = Config::diversified(seed.wrapping_add(thread as u64), thread + 1, params);
        let mut cdcl = Cdcl::deciding(cnf, config, None).trading();
        run_alone(&mut cdcl, options, &exchange.for_worker("cdcl", thread))
    }))
}

/// Searches through the Boolean CHR handler.
pub fn label_formula(cnf: &Cnf, strategy: Strategy, options: &Options, exchange: &Exchange) -> Progress {
    let exchange = exchange.for_worker(&options.algorithm.to_string(), 0);
    let mut labelling = exchange.measure(|| Labelling::new(cnf, strategy));
    run_alone(&mut labelling, options, &exchange)
}

/// Runs the owner of `exchange` to its end, in slices of one length.
fn run_alone(worker: &mut dyn Worker, options: &Options, exchange: &Exchange) -> Progress {
    loop {
        let progress = exchange.run_slice(worker, options.params.portfolio.cdcl_slice);
        exchange.report_progress();
        if progress == Progress::Exhausted {
            exchange.report_exhausted();
        }
        if progress != Progress::Paused || exchange.should_stop() {
            return progress;
        }
    }
}

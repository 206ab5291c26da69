//! The searches that take a CNF formula as it is.

use std::io;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::enumeration;
use super::threads::{ThreadIds, run_in_parallel};
use crate::chr::Strategy;
use crate::model::{Cnf, Problem};
use crate::portfolio::options::{Options, Wanted};
use crate::sat::Config;
use crate::workers::exchange::{Exchange, Progress, Worker};
use crate::workers::{Cdcl, Counting, Labelling, Proof};

/// What a solver is expected to need at its peak.
const BYTES_PER_LITERAL: u64 = 40;

/// Tells why the options cannot serve a projection or queries, or the problem a conflict limit.
/// A search `is_plain` if it has one process, no proof and no checkpoint.
pub fn check_formula_request(problem: &Problem, options: &Options, is_plain: bool) -> Result<(), String> {
    let cnf = if let Problem::Cnf(cnf) = problem { Some(cnf) } else { None };
    let runs_cdcl = cnf.is_some() && options.runs_cdcl_on_cnf();
    let decides = runs_cdcl && !options.enumerates();
    Err(if cnf.is_some_and(|cnf| cnf.projection.is_some()) && options.enumerates() && !runs_cdcl {
        "the formula asks for a projection, which only cdcl counts or lists".into()
    } else if cnf.is_some_and(Cnf::has_queries) && !(decides && is_plain) {
        "assumptions need cdcl to look for one model, in one process, with no proof or checkpoint".into()
    } else if options.conflict_limit.is_some() && !decides {
        "a conflict limit needs cdcl to look for one model of a formula".into()
    } else {
        return Ok(());
    })
}

/// Runs CDCL. The error is a failure to write the proof.
pub fn search_formula(
    cnf: &Cnf,
    options: &Options,
    proof: Option<Proof>,
    thread_ids: &ThreadIds,
    exchange: &Exchange,
) -> io::Result<Progress> {
    let Options { seed, params, .. } = options;
    if proof.is_some() {
        log::info!(
            "for the proof, Gaussian elimination, the counting argument and symmetry breaking are off; \
             the other techniques write their steps"
        );
    }
    if proof.is_some() && !cnf.hidden().is_empty() {
        log::warn!("the proof speaks of the clauses that `solve convert --to cnf` writes for the XORs");
    }
    let threads =
        thread_ids.first(options.threads_within_memory(BYTES_PER_LITERAL * cnf.literals.len() as u64));
    let config = |seed, variant| Config {
        max_conflicts: options.conflict_limit.unwrap_or(u64::MAX),
        ..Config::diversified(seed, variant, params)
    };
    if options.enumerates() {
        // The first worker of the first process also counts by components.
        let multiplies = AtomicBool::new(options.wanted == Wanted::Count && threads.start == 0);
        let room = || multiplies.swap(false, Relaxed).then(|| options.memory_for_workers() / 2);
        let build = || Counting::new(cnf, config(*seed, 0), room());
        return Ok(enumeration::run("cdcl", threads, build, &params.cubes, exchange));
    }
    // A proof is the work of one solver, and what a later query teaches may not hold for an earlier one.
    let grows = cnf.queries.windows(2).any(|pair| pair[0].end != pair[1].end);
    if thread_ids.total == 1 || proof.is_some() || grows {
        let mut cdcl = Cdcl::deciding(cnf, config(*seed, 0), proof).breaking_symmetry();
        let progress = run_alone(&mut cdcl, options, &exchange.for_worker("cdcl", 0));
        return cdcl.finish().map(|()| progress);
    }
    Ok(run_in_parallel(threads, exchange, |thread| {
        let config = config(seed.wrapping_add(thread as u64), thread + 1);
        let mut cdcl = Cdcl::deciding(cnf, config, None).trading();
        // The first thread aims at a refutation.
        if thread == 0 {
            cdcl = cdcl.breaking_symmetry();
        }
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

//! Enumerates on several threads. A busy thread cuts a piece off its cube whenever another is idle,
//! so the pieces follow the shape of the search, however uneven that is.

use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::time::Duration;

use super::threads::run_in_parallel;
use crate::params::portfolio::Cubes;
use crate::workers::exchange::{Account, Cube, Enumerator, Exchange, Holder, Progress, Step};

const SLICES_PER_REPORT: u64 = 16;
/// How long an idle thread waits before it looks whether it should stop.
const IDLE_TIMEOUT: Duration = Duration::from_millis(5);

/// Works off the exchange's ledger. Each thread builds its worker when it gets its first cube.
pub fn run<E: Enumerator>(
    name: &str,
    threads: Range<usize>,
    build: impl Fn() -> E + Sync,
    params: &Cubes,
    exchange: &Exchange,
) -> Progress {
    run_in_parallel(threads, exchange, |thread| {
        let exchange = &exchange.for_worker(name, thread);
        let work = AssertUnwindSafe(|| work(Holder::Thread(thread), &build, params, exchange));
        // Nobody can tell which solutions of a broken worker's cube have been reported.
        catch_unwind(work).unwrap_or_else(|panic| {
            exchange.abort();
            resume_unwind(panic)
        })
    })
}

fn work<E: Enumerator>(
    holder: Holder,
    build: impl Fn() -> E,
    params: &Cubes,
    exchange: &Exchange,
) -> Progress {
    let mut worker = None;
    while !exchange.ledger().is_cleared() {
        if exchange.should_stop() {
            return Progress::Paused;
        }
        if let Some(cube) = exchange.ledger().take(holder, IDLE_TIMEOUT) {
            let worker = worker.get_or_insert_with(|| exchange.measure(&build));
            explore(worker, &cube, holder, params, exchange);
            exchange.report_progress();
        }
    }
    Progress::Exhausted
}

/// Searches `cube`, and after each slice tells the ledger what is left of it.
fn explore(worker: &mut impl Enumerator, cube: &Cube, holder: Holder, params: &Cubes, exchange: &Exchange) {
    let ledger = exchange.ledger();
    worker.begin(cube);
    let (mut slices, mut since_split, mut depth) = (0u64, 0, 0);
    loop {
        let progress = exchange.run_slice(worker, params.slice + params.ticks_per_step * depth);
        let mut account = Account { found: worker.take_found(), ..Account::default() };
        if progress == Progress::Exhausted {
            return ledger.settle(holder, account);
        }
        slices += 1;
        since_split += 1;
        let mut rest = worker.remainder();
        if ledger.wants_cube() {
            if since_split >= params.slices_before_fork && !rest.0.iter().any(|step| step.has_sibling) {
                rest.0.extend(worker.fork().map(|lit| Step { lit, has_sibling: true }));
            }
            account.given = rest.split();
        }
        if account.given.is_some() {
            worker.begin(&rest);
            since_split = 0;
        }
        depth = rest.0.len() as u64;
        account.kept.push(rest);
        ledger.settle(holder, account);
        if exchange.should_stop() {
            return;
        }
        if slices.is_multiple_of(SLICES_PER_REPORT) {
            exchange.report_progress();
        }
    }
}

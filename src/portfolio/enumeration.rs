//! Enumerates on several threads. A busy thread cuts a piece off its cube whenever another is idle,
//! so the pieces follow the shape of the search, however uneven that is.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::time::Duration;

use super::threads::{Report, run_in_parallel};
use crate::workers::exchange::{Account, Counters, Cube, Enumerator, Exchange, Holder, Progress, Step};

/// The work between two accounts: about a millisecond, or more if the path is long to write down.
const SLICE_TICKS: u64 = if cfg!(test) { 20 } else { 100_000 };
const TICKS_PER_STEP: u64 = if cfg!(test) { 0 } else { 100 };
const SLICES_PER_REPORT: u64 = 16;
/// A subtree without a solution is divided only after this many slices. Until the heuristic has
/// learnt what matters, both halves are likely to be as hard as the whole.
const SLICES_BEFORE_FORK: u64 = if cfg!(test) { 1 } else { 200 };
/// How long an idle thread waits before it looks whether it should stop.
const IDLE_TIMEOUT: Duration = Duration::from_millis(5);

/// Works off the exchange's ledger. Each thread builds its worker when it gets its first cube.
pub fn run<E: Enumerator>(
    threads: usize,
    build: impl Fn() -> E + Sync,
    exchange: &Exchange,
    report: Report,
) -> Progress {
    run_in_parallel((0..threads).map(Holder::Thread), exchange, report, |holder, report| {
        // Nobody can tell which solutions of a broken worker's cube have been reported.
        catch_unwind(AssertUnwindSafe(|| work(holder, &build, exchange, report))).unwrap_or_else(|panic| {
            exchange.abort();
            resume_unwind(panic)
        })
    })
}

fn work<E: Enumerator>(
    holder: Holder,
    build: impl Fn() -> E,
    exchange: &Exchange,
    report: &dyn Fn(Counters),
) -> Progress {
    let mut worker = None;
    while !exchange.ledger.is_cleared() {
        if exchange.should_stop() {
            return Progress::Paused;
        }
        if let Some(cube) = exchange.ledger.take(holder, IDLE_TIMEOUT) {
            let worker = worker.get_or_insert_with(&build);
            explore(worker, &cube, holder, exchange, report);
            report(worker.counters());
        }
    }
    Progress::Exhausted
}

fn explore(
    worker: &mut impl Enumerator,
    cube: &Cube,
    holder: Holder,
    exchange: &Exchange,
    report: &dyn Fn(Counters),
) {
    worker.begin(cube);
    let (mut slices, mut since_split, mut depth) = (0u64, 0, 0);
    loop {
        let progress = worker.run(SLICE_TICKS + TICKS_PER_STEP * depth, exchange);
        let mut account = Account { found: worker.take_found(), ..Account::default() };
        if progress == Progress::Exhausted {
            return exchange.ledger.settle(holder, account);
        }
        (slices, since_split) = (slices + 1, since_split + 1);
        let mut rest = worker.remainder();
        if exchange.ledger.wants_cube() {
            if since_split >= SLICES_BEFORE_FORK && !rest.0.iter().any(|step| step.has_sibling) {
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
        exchange.ledger.settle(holder, account);
        if exchange.should_stop() {
            return;
        }
        if slices.is_multiple_of(SLICES_PER_REPORT) {
            report(worker.counters());
        }
    }
}

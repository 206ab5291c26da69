//! The scheduler with scripted workers, on a problem whose only variable is its cost.

use std::sync::atomic::AtomicBool;

use super::*;
use crate::model::{Model, Sense};
use crate::testing::Recorder;
use crate::workers::exchange::{Counters, Monitor, OwnBest};

const FIRST_COST: i64 = 1_000_000_000;
const MILLION: u64 = 1_000_000;

/// What a scripted worker does in a turn. It gets the ticks of the turn, and its own ticks so far.
type Script = fn(u64, &mut u64, &Exchange) -> Option<OwnBest>;

struct Scripted {
    script: Script,
    ticks: u64,
    own_best: Option<OwnBest>,
}

impl Worker for Scripted {
    fn run(&mut self, ticks: u64, exchange: &Exchange) -> Progress {
        self.ticks += ticks;
        self.own_best = (self.script)(ticks, &mut self.ticks, exchange);
        Progress::Paused
    }

    fn ticks(&self) -> u64 {
        self.ticks
    }

    fn counters(&self) -> Counters {
        Counters::new()
    }

    fn own_best(&self) -> Option<OwnBest> {
        self.own_best
    }
}

fn improve(gain: u64, exchange: &Exchange) -> Option<OwnBest> {
    exchange.submit(vec![exchange.cutoff()? - gain as i64]);
    None
}

const IDLE: Script = |_, _, _| None;

/// The part of `limit` ticks that each worker gets, given its script and the ticks of building it.
/// All have the same basic share.
fn parts<const N: usize>(workers: [(Script, u64); N], limit: u64) -> [f64; N] {
    parts_with_provers(workers, N, limit)
}

/// The same if only the first `provers` can prove.
fn parts_with_provers<const N: usize>(workers: [(Script, u64); N], provers: usize, limit: u64) -> [f64; N] {
    let mut model = Model::new();
    let cost = model.add_var("cost", 0..=FIRST_COST);
    model.optimize(Sense::Minimize, cost);
    let (recorder, interrupted) = (Recorder::new(&model), AtomicBool::new(false));
    let monitor = Monitor::with_work_limit(Some(limit));
    let exchange = Exchange::new(&recorder, &interrupted).monitored_by(&monitor);
    exchange.submit(vec![FIRST_COST]);
    exchange.raise_lower_bound(0);
    let spec = |(number, (script, build_ticks)): (usize, (Script, u64))| WorkerSpec {
        build_ticks,
        starts_early: [false; 2],
        can_prove: number < provers,
        ..WorkerSpec::alone(number, move || Box::new(Scripted { script, ticks: build_ticks, own_best: None }))
    };
    run(workers.into_iter().enumerate().map(spec).collect(), 0, &Params::default(), &exchange);
    std::array::from_fn(|number| {
        let stats = monitor.workers().into_iter().find(|stats| stats.name == number.to_string());
        stats.map_or(0.0, |stats| stats.ticks as f64 / limit as f64)
    })
}

/// The part of the time that `script` gets beside three idle workers.
fn part_among_idle(script: Script, limit: u64) -> f64 {
    parts([IDLE, IDLE, IDLE, script].map(|script| (script, 0)), limit)[3]
}

#[test]
fn the_size_of_gains_counts_and_not_their_number() {
    let small: Script = |_, _, exchange| improve(1, exchange);
    let large: Script = |ticks, _, exchange| improve(ticks / 1000, exchange);
    let [small, idle, large] = parts([(small, 0), (IDLE, 0), (large, 0)], 1000 * MILLION);
    assert!(large > 0.8 && small < 1.2 * idle, "{small} {idle} {large}");
    assert!(idle > 0.02, "the basic share stays: {idle}");
}

#[test]
fn a_worker_that_gains_at_the_end_of_ever_longer_cycles_gets_most_of_the_time() {
    let cycles: Script = |ticks, total, exchange| {
        improve(if (*total - ticks).max(1).ilog2() < total.ilog2() { 1000 } else { 0 }, exchange)
    };
    let part = part_among_idle(cycles, 1000 * MILLION);
    assert!(part > 0.7, "{part}");
}

#[test]
fn the_time_returns_to_the_others_when_gains_stop() {
    let early: Script =
        |ticks, total, exchange| improve(if *total < 5 * MILLION { ticks } else { 0 }, exchange);
    let part = part_among_idle(early, 1000 * MILLION);
    assert!((0.3..0.45).contains(&part), "{part}");
}

#[test]
fn time_goes_to_proofs_only_once_the_incumbent_has_long_stood() {
    let part = |script, limit| parts_with_provers([(IDLE, 0), (script, 0)], 1, limit * MILLION)[1];
    let (early, late) = (part(IDLE, 150), part(IDLE, 4000));
    assert!(early > 0.47 && (0.2..0.3).contains(&late), "{early} {late}");
    assert!(part(|_, _, exchange| improve(1, exchange), 4000) > 0.8);
}

#[test]
fn a_worker_that_is_nearly_as_good_is_not_crowded_out() {
    let leader: Script = |_, _, exchange| improve(1, exchange);
    let near: Script = |_, _, _| Some(OwnBest::Cost(FIRST_COST + FIRST_COST / 20));
    let far: Script = |_, _, _| Some(OwnBest::Cost(2 * FIRST_COST));
    let [_, near, far] = parts([(leader, 0), (near, 0), (far, 0)], 1000 * MILLION);
    assert!(near > 2.5 * far, "{near} {far}");
}

#[test]
fn a_bound_counts_if_it_is_closing_the_gap() {
    let fast: Script = |_, total, exchange| {
        exchange.raise_lower_bound(FIRST_COST - FIRST_COST / (1 + *total / MILLION) as i64);
        None
    };
    let slow: Script = |_, total, exchange| {
        exchange.raise_lower_bound(*total as i64 / 1000);
        None
    };
    let [fast, slow] = [fast, slow].map(|script| part_among_idle(script, 500 * MILLION));
    assert!(fast > 0.5 && slow < 0.27, "{fast} {slow}");
}

#[test]
fn own_progress_counts_before_the_incumbent_is_passed() {
    let nearing: Script =
        |_, total, _| Some(OwnBest::Cost(FIRST_COST + FIRST_COST / (1 + *total / MILLION) as i64));
    let stuck: Script = |_, _, _| Some(OwnBest::Violations(40));
    let [nearing, stuck] = [nearing, stuck].map(|script| part_among_idle(script, 500 * MILLION));
    assert!(nearing > 0.5 && stuck < 0.15, "{nearing} {stuck}");
}

#[test]
fn the_gains_of_another_thread_earn_nothing() {
    let bystander: Script = |ticks, _, exchange| improve(ticks / 1000, &exchange.on_behalf_of("another"));
    let part = part_among_idle(bystander, 500 * MILLION);
    assert!(part < 0.27, "{part}");
}

#[test]
fn overruns_are_paid_for() {
    let overrunning: Script = |ticks, total, _| {
        *total += 4 * ticks;
        None
    };
    let part = part_among_idle(overrunning, 1000 * MILLION);
    assert!(part < 0.28, "{part}");
}

#[test]
fn a_costly_worker_is_built_once_it_has_earned_that() {
    let workers = [(IDLE, 20 * MILLION), (IDLE, 0)];
    assert_eq!(parts(workers, 30 * MILLION)[0], 0.0);
    let [costly, _] = parts(workers, 500 * MILLION);
    assert!((0.48..0.52).contains(&costly), "{costly}");
}

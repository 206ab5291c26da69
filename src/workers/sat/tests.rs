//! The SAT worker against brute force.

use std::sync::atomic::AtomicBool;

use super::SatSearch;
use crate::encode::forced_plan;
use crate::flat::flatten::{Freedom, flatten};
use crate::sat::Config;
use crate::testing::{Recorder, best_cost, random_csp, random_model, rounds, solutions};
use crate::workers::exchange::{Exchange, Progress, Worker};

/// Runs in slices so short that every phase is interrupted.
fn finish(search: &mut SatSearch, exchange: &Exchange) {
    while !exchange.should_stop() {
        match search.run(300, exchange) {
            Progress::Paused => {}
            Progress::Exhausted => return,
            Progress::GaveUp => panic!("the search gave up"),
        }
    }
}

#[test]
fn enumeration_finds_each_solution_once() {
    for seed in 0..rounds(500) {
        let model = random_csp(seed);
        let flat = flatten(&model, Freedom::KeepSolutions, &Default::default()).unwrap();
        let (recorder, interrupted) = (Recorder::new(&model), AtomicBool::new(false));
        let mut search = SatSearch::new(&flat, Config::diversified(seed, 0, &flat.params), true);
        search.start(forced_plan(&flat, seed));
        finish(&mut search, &Exchange::new(&recorder, &interrupted));
        assert_eq!(recorder.sorted_solutions(), solutions(&model), "seed {seed}");
    }
}

#[test]
fn optima_bounds_and_facts_are_right() {
    for seed in 0..rounds(1500) {
        let model = random_model(seed);
        let flat = flatten(&model, Freedom::KeepSolutions, &Default::default()).unwrap();
        let (recorder, interrupted) = (Recorder::new(&model), AtomicBool::new(false));
        let exchange = Exchange::new(&recorder, &interrupted).parallel(true);
        if flat.objective.is_none() {
            continue;
        }
        // Two searches take turns, so each meets the solutions, bounds and facts of another.
        let mut searches = [seed, seed + 1]
            .map(|seed| SatSearch::new(&flat, Config::diversified(seed, seed as usize, &flat.params), false));
        searches[0].start(forced_plan(&flat, seed));
        while !exchange.should_stop()
            && searches.iter_mut().all(|search| search.run(300, &exchange) == Progress::Paused)
        {}
        assert_eq!(exchange.cutoff(), best_cost(&model), "seed {seed}");
    }
}

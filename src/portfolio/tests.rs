//! Every engine, alone and together, against brute force on random models.

use std::sync::atomic::AtomicBool;

use super::lineup::{Kind, Lineup};
use super::schedule::{self, Entrant};
use crate::exchange::{Counters, Engine, Exchange, Progress};
use crate::flatten::{Freedom, flatten};
use crate::model::{Constraint, Expr, Model, Op, Sense};
use crate::options::{Algorithm, Options, Wanted};
use crate::testing::{Recorder, best_cost, random_csp, random_linear_model, random_model, rounds, solutions};

const COMPLETE: [Algorithm; 4] = [Algorithm::Mac, Algorithm::Lcg, Algorithm::Sat, Algorithm::Auto];

#[test]
fn complete_algorithms_count_as_brute_force_does() {
    for seed in 0..rounds(1000) {
        let model = random_csp(seed);
        let (expected, problem) = (solutions(&model).len() as u64, model.into());
        for algorithm in &COMPLETE[..3] {
            let outcome = crate::solve(
                &problem,
                &Options {
                    algorithm: *algorithm,
                    wanted: Wanted::All(None),
                    seed,
                    threads: 1 + seed as usize % 3,
                    ..Options::default()
                },
            )
            .unwrap();
            assert_eq!((outcome.found, outcome.complete), (expected, true), "seed {seed}, {algorithm}");
        }
    }
}

#[test]
fn complete_algorithms_optimise_as_brute_force_does() {
    for seed in 0..rounds(1500) {
        let model = random_model(seed);
        let expected = (!solutions(&model).is_empty()).then(|| best_cost(&model));
        for algorithm in COMPLETE {
            let options =
                Options { algorithm, seed, threads: 1 + usize::from(seed % 16 == 0), ..Options::default() };
            let outcome = crate::solve(&model.clone().into(), &options).unwrap();
            assert!(outcome.complete || model.objectives.is_empty(), "seed {seed}, {algorithm}");
            assert_eq!(
                outcome.solution.map(|solution| model.cost(solution.values())),
                expected,
                "seed {seed}, {algorithm}"
            );
        }
    }
}

/// Takes turns with tiny slices, so that the engines really trade solutions, bounds, facts and lemmas.
fn interleave(model: &Model, kinds: &[Kind], seed: u64) -> Option<i64> {
    let (flat, options) =
        (flatten(model, Freedom::KeepSolutions).unwrap(), Options { seed, ..Options::default() });
    let lineup = Lineup::new(model, &flat, &options);
    let mut engines: Vec<_> = kinds
        .iter()
        .zip(0..)
        .filter_map(|(&kind, way)| (lineup.entrant(kind, [1.0; 2], 0, way).build)())
        .collect();
    let (recorder, interrupted) = (Recorder::new(model), AtomicBool::new(false));
    let exchange = Exchange::new(&recorder, &interrupted).parallel(seed.is_multiple_of(2));
    let mut turns = (0..engines.len()).cycle();
    while !exchange.should_stop()
        && turns.next().is_some_and(|turn| engines[turn].run(150, &exchange) != Progress::Exhausted)
    {}
    exchange.cutoff()
}

#[test]
fn engines_that_share_bounds_reach_the_optimum() {
    use Kind::*;
    let teams: [&[Kind]; 4] =
        [&[Cores], &[Relaxed, Mac], &[Lns, Lns, Lcg], &[Violation, Lns, Relaxed, Cores, Sat, Lcg, Mac]];
    for (seed, model) in
        (0..rounds(2000)).map(|seed| (seed, random_model(seed))).filter(|case| !case.1.objectives.is_empty())
    {
        let expected = best_cost(&model);
        for team in teams.iter().filter(|_| expected.is_some()) {
            assert_eq!(interleave(&model, team, seed), expected, "seed {seed}, {team:?}");
        }
    }
}

#[test]
fn branch_and_cut_reaches_the_optimum() {
    for seed in 0..rounds(1000) {
        let model =
            random_linear_model(seed, [12, 12, 1000, 1 << 20, 1 << 33, 1 << 37, 1 << 50][seed as usize % 7]);
        if flatten(&model, Freedom::KeepSolutions).is_ok() {
            assert_eq!(
                interleave(&model, &[Kind::Relaxed, Kind::Mac], seed),
                best_cost(&model),
                "seed {seed}"
            );
        }
    }
}

struct Scripted(Option<Progress>);

impl Engine for Scripted {
    fn run(&mut self, _ticks: u64, _exchange: &Exchange) -> Progress {
        self.0.expect("this engine is broken on purpose")
    }

    fn counters(&self) -> Counters {
        Counters::new()
    }
}

#[test]
fn the_others_go_on_when_an_engine_panics() {
    let (model, interrupted) = (Model::new(), AtomicBool::new(false));
    let recorder = Recorder::new(&model);
    let entrants = [None, Some(Progress::Exhausted)]
        .map(|script| Entrant::alone("scripted", move || Box::new(Scripted(script))));
    assert_eq!(
        schedule::run(entrants.into(), &Exchange::new(&recorder, &interrupted), &|_| {}),
        Progress::Exhausted
    );
}

/// Without the search for cycles, each order that closes one would take a billion steps to fail.
#[test]
fn cycles_of_precedences_fail_at_once() {
    let mut model = Model::new();
    let starts = model.add_array("s", &[4], 0..=1_000_000_000);
    let switches = model.add_array("b", &[4], 0..=1);
    for (place, &switch) in switches.iter().enumerate() {
        let precedes = Expr::binary(Op::Lt, starts[place], starts[(place + 1) % 4]);
        model.post(Constraint::Intension(Expr::binary(Op::Imp, switch, precedes)));
    }
    model.optimize(Sense::Maximize, Expr::apply(Op::Add, switches));
    for algorithm in [Algorithm::Mac, Algorithm::Lcg] {
        let outcome =
            crate::solve(&model.clone().into(), &Options { algorithm, ..Options::default() }).unwrap();
        assert!(outcome.complete && outcome.solution.unwrap().objective() == [3], "{algorithm}");
    }
}

//! The workers together, against brute force on random models.

use std::sync::atomic::AtomicBool;

use fastrand::Rng;

use super::schedule::{self, WorkerSpec};
use super::selection::{Kind, Portfolio};
use crate::flat::flatten::{Freedom, flatten};
use crate::flat::term::Lit;
use crate::model::{Constraint, Domain, Expr, Model, Op, Sense};
use crate::portfolio::options::{Algorithm, Options, Wanted};
use crate::testing::{Recorder, best_cost, random_csp, random_model, rounds, solutions};
use crate::workers::exchange::{Counters, Exchange, Progress, Worker};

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

/// Takes turns with tiny slices, so that the workers really trade solutions, bounds, facts and lemmas.
fn interleave(model: &Model, kinds: &[Kind], seed: u64) -> Option<i64> {
    let (flat, options) = (
        flatten(model, Freedom::KeepSolutions, &Default::default()).unwrap(),
        Options { seed, ..Options::default() },
    );
    let lineup = Portfolio::new(model, &flat, &options);
    let mut workers: Vec<_> = kinds
        .iter()
        .zip(0..)
        .filter_map(|(&kind, way)| (lineup.spec(kind, [1.0; 2], 0, way).build)())
        .collect();
    let (recorder, interrupted) = (Recorder::new(model), AtomicBool::new(false));
    let exchange = Exchange::new(&recorder, &interrupted).parallel(seed.is_multiple_of(2));
    let mut turns = (0..workers.len()).cycle();
    while !exchange.should_stop()
        && turns.next().is_some_and(|turn| workers[turn].run(150, &exchange) != Progress::Exhausted)
    {}
    exchange.cutoff()
}

#[test]
fn workers_that_share_bounds_reach_the_optimum() {
    use Kind::*;
    let teams: [&[Kind]; 4] = [
        &[Cores],
        &[BranchAndCut, Mac],
        &[Lns, Lns, Lcg],
        &[Violation, Lns, BranchAndCut, Cores, Sat, Lcg, Mac],
    ];
    for (seed, model) in
        (0..rounds(2000)).map(|seed| (seed, random_model(seed))).filter(|case| !case.1.objectives.is_empty())
    {
        let expected = best_cost(&model);
        for team in teams.iter().filter(|_| expected.is_some()) {
            assert_eq!(interleave(&model, team, seed), expected, "seed {seed}, {team:?}");
        }
    }
}

/// Random clauses and a weighted sum to minimise: enough conflicts for lemmas, in subproblems too.
fn weighted_clauses(seed: u64) -> Model {
    let (mut model, mut rng) = (Model::new(), Rng::with_seed(seed));
    let vars: Vec<_> =
        (0..60).map(|index| model.add_var(&format!("x{index}"), Domain::range(0, 1))).collect();
    for _ in 0..200 {
        let literal = |_| Expr::binary(Op::Eq, vars[rng.usize(..vars.len())], rng.i64(0..=1));
        model.post(Constraint::Intension(Expr::apply(Op::Or, (0..3).map(literal))));
    }
    let terms = vars.iter().map(|&var| Expr::binary(Op::Mul, var, rng.i64(-9..=9)));
    model.optimize(Sense::Minimize, Expr::apply(Op::Add, terms));
    model
}

#[test]
fn what_workers_share_keeps_an_optimum_that_is_not_yet_found() {
    let mut checked = 0;
    for seed in 0..rounds(40) {
        let (model, options) =
            (weighted_clauses(seed), Options { algorithm: Algorithm::Mac, seed, ..Options::default() });
        let Some(optimum) = crate::solve(&model.clone().into(), &options).unwrap().solution else { continue };
        let (flat, best) = (
            flatten(&model, Freedom::KeepSolutions, &Default::default()).unwrap(),
            model.cost(optimum.values()).unwrap(),
        );
        let mut known = vec![None; flat.domains.len()];
        let values = flat.inputs.iter().zip(optimum.values());
        for (view, &value) in values.chain([(&flat.objective.as_ref().unwrap().cost, &best)]) {
            known[view.var.index()] = Some(view.inner(value));
        }
        let may_hold = |lit: &Lit| known[lit.var.index()].is_none_or(|value| lit.holds(value));
        let lineup = Portfolio::new(&model, &flat, &options);
        for kind in [Kind::BranchAndCut, Kind::Lcg, Kind::Sat, Kind::Cores, Kind::Mac] {
            let build = |kind| (lineup.spec(kind, [1.0; 2], 0, 0).build)();
            let mut workers: Vec<_> = [kind, Kind::Lns].into_iter().filter_map(build).collect();
            let (recorder, interrupted) = (Recorder::new(&model), AtomicBool::new(false));
            let exchange = Exchange::new(&recorder, &interrupted).parallel(true);
            let (mut lemmas_seen, mut facts_seen) = (0, 0);
            for turn in (0..workers.len()).cycle() {
                let progress = workers[turn].run([3000, 30][turn], &exchange);
                if exchange.cutoff() == Some(best) {
                    break;
                }
                assert_ne!(progress, Progress::Exhausted, "seed {seed}, {kind:?}");
                assert!(exchange.lower_bound() <= Some(best), "seed {seed}, {kind:?}");
                assert!(exchange.new_facts(&mut facts_seen).iter().all(may_hold), "seed {seed}, {kind:?}");
                for lemma in exchange.trade_lemmas(Vec::new(), &mut lemmas_seen) {
                    assert!(lemma.iter().any(may_hold), "seed {seed}, {kind:?}: {lemma:?}");
                    checked += 1;
                }
            }
        }
    }
    assert!(checked > rounds(40), "{checked}");
}

#[test]
fn each_thread_can_prove_and_can_improve() {
    let (model, options) = (weighted_clauses(0), Options { threads: 4, ..Options::default() });
    let flat = flatten(&model, Freedom::KeepSolutions, &options.params).unwrap();
    for team in Portfolio::new(&model, &flat, &options).teams(&super::ThreadIds::new(0, 1, 4)) {
        let has = |name: &str| team.iter().any(|spec| spec.name == name);
        assert!(has("lns") && has("annealing") && (has("mac") || has("lcg") || has("sat")));
    }
}

struct Scripted(Option<Progress>);

impl Worker for Scripted {
    fn run(&mut self, _ticks: u64, _exchange: &Exchange) -> Progress {
        self.0.expect("this worker is broken on purpose")
    }

    fn ticks(&self) -> u64 {
        0
    }

    fn counters(&self) -> Counters {
        Counters::new()
    }
}

#[test]
fn the_others_go_on_when_a_worker_panics() {
    let (model, interrupted) = (Model::new(), AtomicBool::new(false));
    let recorder = Recorder::new(&model);
    let entrants = [None, Some(Progress::Exhausted)]
        .map(|script| WorkerSpec::alone("scripted", move || Box::new(Scripted(script))));
    assert_eq!(
        schedule::run(entrants.into(), 0, &Default::default(), &Exchange::new(&recorder, &interrupted)),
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

//! What all the local searches promise.

mod nrs;
mod structure;
mod violations;

use std::sync::atomic::AtomicBool;

use super::{Annealing, MinConflicts, Nrs, NrsOptions, Presolved, ViolationSearch};
use crate::model::{Condition, Constraint, Domain, Expr, Model, Op, Sense};
use crate::testing::{Recorder, best_cost, random_model, rounds, solutions};
use crate::workers::exchange::{Exchange, Progress, Worker};

type Maker = for<'a> fn(&'a Model, u64) -> Box<dyn Worker + 'a>;

const NRS: Maker = |model, seed| Box::new(Nrs::new(model, seed, NrsOptions::default()));
const VIOLATION: Maker = |model, seed| Box::new(ViolationSearch::new(&declared(model), seed));
const ANNEALING: Maker = |model, seed| Box::new(Annealing::new(&declared(model), seed));
const MIN_CONFLICTS: Maker = |model, seed| Box::new(MinConflicts::new(&declared(model), seed));

/// The model as it is, with cycles and stalls as short as the tests' runs.
fn declared(model: &Model) -> Presolved<'_> {
    let mut params = crate::Params::default();
    (params.annealing.first_cycle, params.violation.stall_ticks) = (20_000, 20_000);
    Presolved::declared(model, &params)
}

struct Outcome {
    progress: Progress,
    /// Each was verified.
    solutions: Vec<Vec<i64>>,
    steps: u64,
}

/// Runs `worker` for up to `slices` slices of 1,000 ticks, or until it finds the cost `optimum`.
fn drive(mut worker: Box<dyn Worker + '_>, model: &Model, slices: u64, optimum: Option<i64>) -> Outcome {
    let (recorder, interrupted) = (Recorder::new(model), AtomicBool::new(false));
    let exchange = Exchange::new(&recorder, &interrupted);
    exchange.raise_lower_bound(optimum.unwrap_or(i64::MIN));
    let mut slices = (0..slices).take_while(|_| !exchange.should_stop()).map(|_| worker.run(1000, &exchange));
    let progress = slices.find(|&progress| progress != Progress::Paused).unwrap_or(Progress::Paused);
    assert_ne!(progress, Progress::Exhausted);
    let steps = worker.counters().iter().find(|counter| counter.0 == "nodes").unwrap().1;
    Outcome { progress, solutions: recorder.solutions(), steps }
}

/// The percentage of satisfiable random models on which the worker reaches the optimum.
fn success_rate(make: Maker) -> u64 {
    let (mut satisfiable, mut solved) = (0, 0);
    for seed in 0..rounds(600) {
        let model = random_model(seed);
        let (is_satisfiable, optimum) = (!solutions(&model).is_empty(), best_cost(&model));
        let outcome = drive(make(&model, seed), &model, if is_satisfiable { 500 } else { 10 }, optimum);
        satisfiable += u64::from(is_satisfiable);
        solved += u64::from(outcome.solutions.last().is_some_and(|last| model.cost(last) == optimum));
    }
    100 * solved / satisfiable
}

#[test]
fn small_random_models_are_solved() {
    let rates = [VIOLATION, MIN_CONFLICTS, NRS, ANNEALING].map(success_rate);
    assert!(rates[0] >= 99 && rates[1] >= 95 && rates[2] >= 80 && rates[3] >= 97, "{rates:?}");
}

#[test]
fn a_seed_decides_the_run() {
    let model = nrs::queens(30, 30);
    for make in [NRS, VIOLATION, MIN_CONFLICTS, ANNEALING] {
        let found = |seed| drive(make(&model, seed), &model, 20_000, None).solutions;
        assert_eq!(found(1).len(), 1);
        assert_eq!(found(1), found(1));
        assert_ne!(found(1), found(2));
    }
}

#[test]
fn wide_domains_are_crossed_in_jumps() {
    for domain in [Domain::range(0, 1_000_000_000), Domain::range(-Domain::INFINITY, Domain::INFINITY)] {
        let mut model = Model::new();
        let x = model.add_array("x", &[3], domain);
        let list = x.iter().map(|&var| var.into()).collect();
        model.post(Constraint::Sum { list, coeffs: vec![1, 1, 3], condition: Condition::equals(7_654_321) });
        model.post(Constraint::Intension(Expr::binary(Op::Eq, x[2], 123_456)));
        model.post(Constraint::Intension(Expr::binary(Op::Lt, x[0], x[1])));
        assert_eq!(drive(VIOLATION(&model, 0), &model, 1000, None).solutions.len(), 1);
    }
}

#[test]
fn huge_values_overflow_nothing() {
    use Op::*;
    let edge = Domain::INFINITY - 1;
    let domains = [
        [-edge, 0, edge],
        [-(1 << 60) + 1, 1, (1 << 60) - 1],
        [-(1 << 59), -1, 1 << 59],
        [-(1 << 30), 2, 1 << 30],
    ];
    let mut solved = 0;
    for (values, constant) in
        domains.into_iter().flat_map(|values| [3, -edge, 1 << 60, i64::MIN].map(|c| (values, c)))
    {
        for op in [Add, Sub, Mul, Div, Mod, Pow, Dist, Min, Lt, Ne] {
            let mut model = Model::new();
            let x = model.add_array("x", &[3], Domain::from_values(values));
            let shifted = Expr::binary(op, x[2], constant);
            model.post(Constraint::Intension(Expr::binary(
                Ne,
                Expr::binary(op, x[0], x[1]),
                shifted.clone(),
            )));
            model.post(Constraint::AllDifferent { list: vec![x[0].into(), shifted], except: vec![] });
            model.optimize(Sense::Minimize, Expr::binary(op, x[1], x[2]));
            for make in [NRS, VIOLATION, MIN_CONFLICTS, ANNEALING] {
                solved += u32::from(!drive(make(&model, 0), &model, 10, None).solutions.is_empty());
            }
        }
    }
    assert!(solved > 300, "{solved}");
}

#[test]
fn an_empty_domain_or_a_false_constant_ends_the_search() {
    let (mut empty, mut false_constant) = (Model::new(), Model::new());
    empty.add_var("x", Domain::range(1, 0));
    false_constant.post(Constraint::Intension(0.into()));
    for model in [&empty, &false_constant] {
        for make in [NRS, VIOLATION, MIN_CONFLICTS, ANNEALING] {
            let outcome = drive(make(model, 0), model, 10, None);
            assert_eq!((outcome.progress, outcome.solutions.len()), (Progress::GaveUp, 0));
        }
    }
}

#[test]
fn violation_search_goes_on_from_the_incumbent_of_another_worker() {
    // Only the definition knows the password, so no search would find it.
    let mut model = Model::new();
    let (password, cost) = (model.add_array("p", &[4], 0..=999), model.add_var("cost", 0..=9));
    let predicate = crate::model::Predicate::new(|tuple| tuple == [3, 141, 592, 653]);
    model.post(Constraint::Custom { scope: password, predicate });
    model.optimize(Sense::Minimize, cost);
    let (recorder, interrupted) = (Recorder::new(&model), AtomicBool::new(false));
    let exchange = Exchange::new(&recorder, &interrupted);
    let mut worker = VIOLATION(&model, 0);
    assert_eq!(worker.run(10_000, &exchange), Progress::Paused);
    exchange.submit(vec![3, 141, 592, 653, 9]);
    assert_eq!(worker.run(100_000, &exchange), Progress::GaveUp);
    assert_eq!(exchange.cutoff(), Some(0));
}

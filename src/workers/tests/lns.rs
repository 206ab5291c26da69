//! Large-neighbourhood search alone, from a given solution.

use std::sync::atomic::AtomicBool;

use super::{Run, models, posted, run_alone};
use crate::flat::flatten::{Freedom, flatten};
use crate::model::{Expr, Model, Op, Sense};
use crate::params::Params;
use crate::testing::{Recorder, best_cost, random_linear_model, random_model, rounds, solutions};
use crate::workers::Lns;
use crate::workers::exchange::{Exchange, Worker};

/// `None` if the worker does not take the model.
fn improve(model: &Model, start: &[i64], params: &Params, seed: u64, ticks: u64) -> Option<Run> {
    let flat = flatten(model, Freedom::KeepSolutions, params).unwrap();
    let run = run_alone(model, Lns::new(model, &flat, posted(&flat, true), seed)?, Some(start), ticks);
    assert!(!run.is_proved && run.bound.is_none(), "a neighbourhood proves nothing");
    Some(run)
}

/// Parameters under which nearly every round runs in a region, or none does.
fn with_regions(are_used: bool) -> Params {
    let mut params = Params::default();
    (params.lns.min_region_ticks, params.lns.max_region_open_share) = (0, 1.0);
    params.lns.max_region_share = if are_used { 1.0 } else { 0.0 };
    params
}

#[test]
fn takes_a_poor_solution_to_the_optimum() {
    for problem in [models::cycle_cover(10, 5), models::assignment(7, 0), models::single_machine(8, 0)] {
        let run = improve(&problem.model, &problem.poor_solution, &Params::default(), 0, 500_000).unwrap();
        assert_eq!(run.cost, Some(problem.optimum));
    }
}

/// The exchange checks each solution. The start is the worst of all.
#[test]
fn nearly_always_reaches_the_optimum_of_random_models() {
    let (mut reached, mut missed) = (0, 0);
    for seed in 0..rounds(400) {
        let model = if seed % 3 == 0 { random_linear_model(seed / 3, 12) } else { random_model(seed) };
        let worst = solutions(&model).into_iter().max_by_key(|values| model.cost(values));
        let Some(start) = worst.filter(|values| model.cost(values) > best_cost(&model)) else { continue };
        let mut params = with_regions(seed % 2 == 0);
        params.lns.restart_after = 20;
        match improve(&model, &start, &params, seed, 40_000) {
            Some(run) if run.cost == best_cost(&model) => reached += 1,
            Some(_) => missed += 1,
            None => {}
        }
    }
    assert!(reached > rounds(100) && reached > 20 * missed, "{reached} {missed}");
}

#[test]
fn regions_make_small_rounds_on_a_large_problem_cheap() {
    let problem = models::cycle_cover(1500, 5);
    let [with, without] = [true, false].map(|are_used| {
        let mut params = with_regions(are_used);
        (params.lns.max_initial_size, params.lns.max_polishing_ticks) = (10, 0);
        let flat = flatten(&problem.model, Freedom::KeepSolutions, &params).unwrap();
        let (recorder, interrupted) = (Recorder::new(&problem.model), AtomicBool::new(false));
        let exchange = Exchange::new(&recorder, &interrupted);
        exchange.submit(problem.poor_solution.clone());
        let mut worker = Lns::new(&problem.model, &flat, posted(&flat, true), 0).unwrap();
        worker.run(2_000_000, &exchange);
        let rounds = worker.counters().into_iter().find(|counter| counter.0 == "neighbourhoods");
        (rounds.unwrap().1, exchange.cutoff())
    });
    assert!(with.0 > 4 * without.0 && with.1 < without.1, "{with:?} {without:?}");
}

/// Each cost only bounds a variable from above, and starts far too high.
#[test]
fn polishes_a_solution_before_any_round() {
    let mut model = Model::new();
    let (items, costs) = (model.add_array("x", &[50], 0..=9), model.add_array("c", &[50], 0..=1_000_000));
    for (&item, &cost) in items.iter().zip(&costs) {
        model.post(crate::model::Constraint::Intension(Expr::binary(Op::Lt, item, cost)));
    }
    model.optimize(Sense::Minimize, Expr::apply(Op::Add, costs.into_iter().map(Expr::from)));
    let start = [[0; 50], [900_000; 50]].concat();
    assert_eq!(improve(&model, &start, &Params::default(), 0, 15_000).unwrap().cost, Some(50));
}

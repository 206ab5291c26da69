//! Each worker alone on an exchange, so that no other can deliver for it.

mod annotations;
mod dive;
mod lns;
pub mod models;
mod parameters;
mod task_list;

use std::sync::atomic::AtomicBool;

use super::exchange::{Cube, Enumerator, Exchange, Progress, Worker};
use super::{BranchAndCut, Cores, Enumeration, Lcg, Mac, SatSearch};
use crate::cp::post::{Posted, Settings, post};
use crate::flat::Flat;
use crate::flat::flatten::{Freedom, flatten};
use crate::model::{Condition, Constraint, Domain, Expr, Model, Relation};
use crate::params::Params;
use crate::sat::Config;
use crate::testing::{Recorder, best_cost, random_csp, random_linear_model, random_model, rounds, solutions};

/// Slices are short, so that each worker is often paused and resumed.
const SLICE_TICKS: u64 = 500;
/// Far more than any problem here needs.
const AMPLE_TICKS: u64 = 20_000_000;

pub fn flattened(model: &Model) -> Flat {
    flatten(model, Freedom::KeepSolutions, &Default::default()).unwrap()
}

pub fn posted(flat: &Flat, explaining: bool) -> Posted {
    post(flat, Settings { explaining, ..Settings::default() })
}

/// What a worker has found and proved.
#[derive(Debug)]
pub struct Run {
    pub is_satisfiable: bool,
    pub cost: Option<i64>,
    bound: Option<i64>,
    /// Whether it has shown that no better solution exists.
    pub is_proved: bool,
    ticks: u64,
}

/// Runs a worker for about `ticks`, with `start` as the first incumbent.
pub fn run_alone(model: &Model, mut worker: impl Worker, start: Option<&[i64]>, ticks: u64) -> Run {
    let (recorder, interrupted) = (Recorder::new(model), AtomicBool::new(false));
    let exchange = Exchange::new(&recorder, &interrupted);
    if let Some(values) = start {
        exchange.submit(values.to_vec());
    }
    let mut progress = Progress::Paused;
    while progress == Progress::Paused && !exchange.should_stop() && worker.ticks() < ticks {
        progress = worker.run(SLICE_TICKS, &exchange);
    }
    let (cost, is_proved) = (exchange.cutoff(), progress == Progress::Exhausted || exchange.is_optimal());
    let bound = if is_proved { cost } else { exchange.lower_bound() };
    Run { is_satisfiable: exchange.incumbent().is_some(), cost, bound, is_proved, ticks: worker.ticks() }
}

/// Checks a complete worker against brute force. `run` gives `None` if the worker does not take the model.
fn check_complete(run: impl Fn(&Model, &Flat, u64) -> Option<Run>) {
    let mut checked = 0;
    for seed in 0..rounds(300) {
        let model = if seed % 3 == 0 { random_linear_model(seed / 3, 12) } else { random_model(seed) };
        let Some(run) = run(&model, &flattened(&model), seed) else { continue };
        assert_eq!(run.is_satisfiable, !solutions(&model).is_empty(), "seed {seed}");
        assert_eq!(run.cost, best_cost(&model), "seed {seed}");
        assert!(run.is_proved || (run.is_satisfiable && model.objectives.is_empty()), "seed {seed}");
        checked += 1;
    }
    assert!(checked >= rounds(100), "{checked}");
}

#[test]
fn mac_alone_agrees_with_brute_force() {
    check_complete(|model, flat, seed| {
        Some(run_alone(
            model,
            Mac::new(flat, posted(flat, false), seed).diversified(seed as usize / 3 % 3),
            None,
            AMPLE_TICKS,
        ))
    });
}

#[test]
fn mac_finishes_a_tree_that_is_nearly_done_and_asks_for_time_meanwhile() {
    // The sum of fourteen even numbers is odd, which propagation sees only at the leaves.
    let mut model = Model::new();
    let list = model.add_array("x", &[14], 0..=1).into_iter().map(Expr::from);
    let condition =
        Condition::Compare(Relation::Eq, model.add_var("sum", Domain::from_values([13, 15])).into());
    model.post(Constraint::Sum { list: list.collect(), coeffs: vec![2; 14], condition });
    let search = |factor| {
        let mut flat = flattened(&model);
        flat.params.mac.finishing_factor = factor;
        let (recorder, interrupted) = (Recorder::new(&model), AtomicBool::new(false));
        let (exchange, mut mac) =
            (Exchange::new(&recorder, &interrupted), Mac::new(&flat, posted(&flat, false), 0));
        let mut promise = 1f64;
        while mac.run(SLICE_TICKS, &exchange) == Progress::Paused {
            promise = promise.max(mac.promise());
        }
        (mac.ticks(), promise)
    };
    let (restarting, finishing) = (search(0.0), search(16.0));
    assert!(
        finishing.0 < restarting.0 && finishing.1 > 1.0 && restarting.1 == 1.0,
        "{finishing:?} {restarting:?}"
    );
}

#[test]
fn lcg_alone_agrees_with_brute_force() {
    check_complete(|model, flat, seed| {
        Some(run_alone(
            model,
            Lcg::new(flat, posted(flat, true), seed, false).diversified(seed as usize / 3 % 3),
            None,
            AMPLE_TICKS,
        ))
    });
}

#[test]
fn sat_alone_agrees_with_brute_force() {
    check_complete(|model, flat, seed| {
        let config = Config::diversified(seed, 0, &flat.params);
        Some(run_alone(model, SatSearch::new(flat, config, false), None, AMPLE_TICKS))
    });
}

#[test]
fn cores_alone_agrees_with_brute_force() {
    check_complete(|model, flat, seed| {
        let worker = Cores::new(flat, flat.objective.as_ref()?, posted(flat, true), seed);
        Some(run_alone(model, worker, None, AMPLE_TICKS))
    });
}

/// The weights go up to where floating point loses whole units. The root's relaxation stalls on a few
/// models. The worker need not finish those, but it must not be wrong.
#[test]
fn branch_and_cut_alone_agrees_with_brute_force() {
    let mut params = Params::default();
    params.lp.root_work = 500_000;
    params.rins.min_ticks = 100_000;
    let (mut proved, mut unproved) = (0, 0);
    for seed in 0..rounds(700) {
        let heaviest = [12, 12, 1000, 1 << 20, 1 << 33, 1 << 37, 1 << 50][seed as usize % 7];
        let model = random_linear_model(seed, heaviest);
        let Ok(flat) = flatten(&model, Freedom::KeepSolutions, &params) else { continue };
        let Some(worker) = BranchAndCut::new(&flat, posted(&flat, true), seed) else { continue };
        let (run, optimum) = (run_alone(&model, worker, None, 500_000), best_cost(&model));
        if run.is_proved {
            assert_eq!(run.cost, optimum, "seed {seed}");
            proved += 1;
        } else {
            assert!(run.bound <= optimum, "seed {seed}: {run:?}");
            unproved += 1;
        }
    }
    assert!(proved > rounds(200) && proved > 20 * unproved, "{proved} {unproved}");
}

#[test]
fn branch_and_cut_leaves_a_root_whose_relaxation_stalls() {
    let model = random_linear_model(3, 1 << 20);
    let flat = flattened(&model);
    let run = run_alone(&model, BranchAndCut::new(&flat, posted(&flat, true), 3).unwrap(), None, AMPLE_TICKS);
    assert_eq!(run.cost, best_cost(&model));
    assert!(run.is_proved && run.ticks < 5_000_000, "{run:?}");
}

/// Checks that a worker proves the optimum, and that LCG's bound is still below it after twice the work.
fn check_beats_lcg(model: &Model, flat: &Flat, worker: impl Worker, optimum: i64) {
    let run = run_alone(model, worker, None, AMPLE_TICKS);
    assert_eq!((run.cost, run.bound), (Some(optimum), Some(optimum)));
    let lcg = run_alone(model, Lcg::new(flat, posted(flat, true), 0, false), None, 2 * run.ticks);
    assert!(lcg.bound < Some(optimum), "{lcg:?}");
}

#[test]
fn cores_prove_a_bound_that_lcg_does_not() {
    let problem = models::cycle_cover(12, 4);
    let flat = flattened(&problem.model);
    let worker = Cores::new(&flat, flat.objective.as_ref().unwrap(), posted(&flat, true), 0);
    check_beats_lcg(&problem.model, &flat, worker, problem.optimum);
}

/// The relaxation of the assignment is exact. That of the cover is not, until it has cuts.
#[test]
fn branch_and_cut_proves_a_bound_that_lcg_does_not() {
    for problem in [models::assignment(12, 0), models::cycle_cover(20, 5)] {
        let flat = flattened(&problem.model);
        let worker = BranchAndCut::new(&flat, posted(&flat, true), 0).unwrap();
        check_beats_lcg(&problem.model, &flat, worker, problem.optimum);
    }
}

/// After each slice the worker gives away a part of its cube, and takes that up later.
#[test]
fn enumeration_alone_reports_each_solution_once() {
    let mut splits = 0;
    for seed in 0..rounds(300) {
        let model = random_csp(seed);
        let (flat, recorder, interrupted) =
            (flattened(&model), Recorder::new(&model), AtomicBool::new(false));
        let exchange = Exchange::new(&recorder, &interrupted);
        let mut worker = Enumeration::new(&flat, posted(&flat, false), seed);
        let mut cubes = vec![Cube::default()];
        while let Some(cube) = cubes.pop() {
            worker.begin(&cube);
            while worker.run(100, &exchange) == Progress::Paused {
                let mut rest = worker.remainder();
                if let Some(part) = rest.split() {
                    cubes.push(part);
                    worker.begin(&rest);
                    splits += 1;
                }
            }
        }
        let expected = solutions(&model);
        assert_eq!(worker.take_found(), expected.len() as u64, "seed {seed}");
        assert_eq!(recorder.sorted_solutions(), expected, "seed {seed}");
    }
    assert!(splits > rounds(100), "{splits}");
}

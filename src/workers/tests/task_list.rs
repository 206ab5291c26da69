//! The task-list worker alone, on random scheduling problems.

use fastrand::Rng;

use super::{flattened, models, posted, run_alone};
use crate::flat::flatten::{Freedom, flatten};
use crate::model::{Condition, Constraint, Expr, Model, Op, Relation, Sense, VarId};
use crate::params::Params;
use crate::testing::{extreme_params, random_model, rounds};
use crate::workers::{Lcg, TaskList};

fn post(model: &mut Model, op: Op, left: impl Into<Expr>, right: impl Into<Expr>) {
    model.post(Constraint::Intension(Expr::binary(op, left, right)));
}

/// Adds tasks with random precedences and resources, and returns their ends. Each of `modes` makes
/// one task shorter and taller.
fn add_project(model: &mut Model, tasks: usize, horizon: i64, modes: &[VarId], rng: &mut Rng) -> Vec<Expr> {
    let starts = model.add_array("s", &[tasks], 0..=horizon);
    let mode = |task: usize| modes.get(task).map_or(Expr::from(0), |&mode| mode.into());
    let lengths: Vec<_> = (0..tasks).map(|task| Expr::binary(Op::Sub, rng.i64(1..=5), mode(task))).collect();
    let ends: Vec<_> =
        (0..tasks).map(|task| Expr::binary(Op::Add, starts[task], lengths[task].clone())).collect();
    for task in 1..tasks {
        if rng.bool() {
            post(model, Op::Le, ends[rng.usize(..task)].clone(), starts[task]);
        }
    }
    for _ in 0..2 {
        model.post(Constraint::Cumulative {
            origins: starts.iter().map(|&start| start.into()).collect(),
            lengths: lengths.clone(),
            heights: (0..tasks).map(|task| Expr::binary(Op::Add, rng.i64(1..=4), mode(task))).collect(),
            condition: Condition::Compare(Relation::Le, 5.into()),
        });
    }
    ends
}

/// One or two projects with common modes, under makespans or weighted tardiness.
fn random_schedule(seed: u64) -> Model {
    let (mut model, mut rng) = (Model::new(), Rng::with_seed(seed));
    let modes: Vec<_> = (0..rng.usize(..=3)).map(|_| model.add_var("m", 0..=1)).collect();
    if let [first, second, ..] = modes[..] {
        post(&mut model, Op::Ne, first, second);
    }
    let mut costs: Vec<_> = modes.iter().map(|&mode| Expr::binary(Op::Mul, mode, rng.i64(0..3))).collect();
    for _ in 0..rng.usize(1..=2) {
        let ends = add_project(&mut model, rng.usize(3..=6), rng.i64(8..20), &modes, &mut rng);
        if rng.bool() {
            costs.push(Expr::apply(Op::Max, ends));
            continue;
        }
        for end in ends {
            let tardiness = Expr::binary(Op::Max, Expr::binary(Op::Sub, end, rng.i64(0..8)), 0);
            costs.push(Expr::binary(Op::Mul, tardiness, rng.i64(1..4)));
        }
    }
    model.optimize(Sense::Minimize, Expr::apply(Op::Add, costs));
    model
}

/// The exchange checks each solution.
#[test]
fn nearly_always_reaches_the_optimum_that_lcg_proves() {
    let (mut params, mut misses) = (Params::default(), Vec::new());
    // On domains this small, precedences would become tables.
    params.flatten.tabulation_budget = 0;
    for seed in 0..rounds(100) {
        let model = random_schedule(seed);
        let flat = flatten(&model, Freedom::KeepSolutions, &params).unwrap();
        let exact = run_alone(&model, Lcg::new(&flat, posted(&flat, true), seed, false), None, u64::MAX);
        let run = TaskList::new(&model, &flat, seed).map(|worker| run_alone(&model, worker, None, 100_000));
        assert!(run.as_ref().is_none_or(|run| !run.is_proved), "seed {seed}");
        if run.as_ref().and_then(|run| run.cost) != exact.cost {
            misses.push((seed, run, exact.cost));
        }
    }
    assert!(10 * misses.len() as u64 <= rounds(100), "{misses:?}");
}

#[test]
fn gives_true_solutions_or_declines_under_any_parameters() {
    for seed in 0..rounds(1000) {
        let model = if seed % 10 == 0 { random_schedule(seed) } else { random_model(seed) };
        let mut params = extreme_params(seed, &["task_list"]);
        params.flatten.tabulation_budget = 0;
        let flat = flatten(&model, Freedom::KeepSolutions, &params).unwrap();
        let Some(worker) = TaskList::new(&model, &flat, seed) else { continue };
        let run = run_alone(&model, worker, None, 5_000);
        assert!(!run.is_proved && run.bound.is_none(), "seed {seed}");
    }
    assert!(!TaskList::suits(&flattened(&models::assignment(4, 0).model)));
}

#[test]
fn orders_one_machine_best() {
    let problem = models::single_machine(20, 0);
    let flat = flattened(&problem.model);
    let run = run_alone(&problem.model, TaskList::new(&problem.model, &flat, 0).unwrap(), None, 3_000_000);
    assert_eq!(run.cost, Some(problem.optimum));
}

#[test]
fn schedules_a_large_project_before_lcg_does() {
    let mut model = Model::new();
    let ends = add_project(&mut model, 1000, 5000, &[], &mut Rng::with_seed(0));
    model.optimize(Sense::Minimize, Expr::apply(Op::Max, ends));
    let flat = flattened(&model);
    let run = run_alone(&model, TaskList::new(&model, &flat, 0).unwrap(), None, 1);
    let lcg = run_alone(&model, Lcg::new(&flat, posted(&flat, true), 0, false), None, 2 * run.ticks);
    assert!(run.is_satisfiable && !lcg.is_satisfiable, "{run:?} {lcg:?}");
}

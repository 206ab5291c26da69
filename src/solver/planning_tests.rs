//! Hints, goals and alternatives against brute force.

use std::sync::mpsc;
use std::time::Duration;

use fastrand::Rng;
use parking_lot::Mutex;

use super::tests::{costs, random_model as lexicographic_model};
use super::*;
use crate::model::{Cnf, Constraint, Expr, Model, Op, Predicate, Sense};
use crate::testing::{best_cost, random_linear_model, random_model, rounds, solutions};

/// Models of every kind of constraint, with sums to optimise, and with several objectives, in turn.
fn any_model(seed: u64) -> Model {
    match seed % 3 {
        0 => random_model(seed),
        1 => random_linear_model(seed, 9),
        _ => lexicographic_model(&mut Rng::with_seed(seed)),
    }
}

/// The outcome, and the values of each solution that the listener got.
fn listen(problem: impl Into<Problem>, options: &Options) -> (Outcome, Vec<Vec<i64>>) {
    let heard = Mutex::new(Vec::new());
    let listener = |solution: &Solution| heard.lock().push(solution.values().to_vec());
    let outcome = Solver::new(&problem.into(), options).listener(&listener).run().unwrap();
    (outcome, heard.into_inner())
}

fn differences(a: &[i64], b: &[i64]) -> usize {
    a.iter().zip(b).filter(|(a, b)| a != b).count()
}

#[test]
fn a_hint_is_repaired_with_fewest_changes_and_changes_no_answer() {
    let mut repairs = 0;
    for seed in 0..rounds(240) {
        let (model, mut rng) = (Model { counts_unused: true, ..any_model(seed) }, Rng::with_seed(seed));
        let all = solutions(&model);
        let mut hint: Vec<_> = match rng.choice(&all) {
            Some(solution) => solution.iter().copied().map(Some).collect(),
            None => model.domains.iter().map(|domain| Some(domain.max())).collect(),
        };
        for _ in 0..rng.usize(..4) {
            let place = rng.usize(..hint.len());
            hint[place] = (rng.u8(..4) > 0).then(|| rng.i64(-2..5));
        }
        let mut options = Options { hint: Some(hint.clone()), ..Options::default() };
        if seed % 4 == 0 {
            options.params.hint.greedy_ticks = 0;
        }
        let (outcome, heard) = listen(model.clone(), &options);
        let best = all.iter().map(|values| costs(&model, values)).min();
        assert_eq!(heard.last().map(|values| costs(&model, values)), best, "seed {seed}");
        assert_eq!(
            outcome.status,
            solve(&model.clone().into(), &Options::default()).unwrap().status,
            "seed {seed}"
        );
        assert!(
            heard.is_sorted_by(|earlier, later| costs(&model, earlier) > costs(&model, later)),
            "seed {seed}"
        );

        let changes = |values: &Vec<i64>| {
            hint.iter()
                .zip(values)
                .filter(|&(hinted, &value)| hinted.is_some_and(|hinted| hinted != value))
                .count()
        };
        assert_eq!(heard.first().map(changes), all.iter().map(changes).min(), "seed {seed}");
        repairs += u32::from(heard.first().map(changes) > Some(0));
    }
    assert!(repairs > 30, "{repairs}");
}

#[test]
fn the_greedy_repair_keeps_the_variables_that_are_declared_first() {
    let mut model = Model::new();
    let starts = model.add_array("start", &[5], 0..=50);
    for pair in starts.windows(2) {
        model.post(Constraint::Intension(Expr::binary(Op::Le, Expr::binary(Op::Add, pair[0], 5), pair[1])));
    }
    let mut options = Options { hint: Some([7, 20, 21, 27, 44].map(Some).to_vec()), ..Options::default() };
    options.params.hint.max_ticks = 0;
    assert_eq!(listen(model, &options).1, [[7, 20, 25, 30, 44]]);
}

#[test]
fn a_formula_takes_a_hint() {
    let mut cnf = Cnf::new(4);
    [[-1, -2], [2, 3], [-3, 2]].iter().for_each(|clause| cnf.add_clause(clause));
    for (hint, first) in [([0, 1, 1, 1], [0, 1, 1, 1]), ([1, 1, 0, 1], [0, 1, 0, 1])] {
        let options = Options { hint: Some(hint.map(Some).to_vec()), ..Options::default() };
        assert_eq!(listen(cnf.clone(), &options).1, [first]);
    }
}

#[test]
fn a_goal_is_met_and_claims_no_more_than_is_true() {
    let mut reasons = Vec::new();
    for seed in 0..rounds(300) {
        let (model, mut rng, mut options) = (any_model(seed), Rng::with_seed(seed), Options::default());
        let Some(optimum) = best_cost(&model) else { continue };
        let sense = model.objectives[0].sense;
        options.params.set("portfolio.min_slice", "1000").unwrap();
        match rng.u8(..4) {
            0 => options.target = Some(sense.orient(optimum + rng.i64(-1..6))),
            1 => options.stall = Some(Duration::ZERO),
            _ => options.gap = Some([0.0, 0.2, 1.0, 5.0][rng.usize(..4)]),
        }
        let outcome = solve(&model.clone().into(), &options).unwrap();
        let cost = model.cost(outcome.solution.as_ref().unwrap().values()).unwrap();
        assert!(outcome.bound.is_none_or(|bound| sense.orient(bound) <= optimum), "seed {seed}");
        assert_eq!(outcome.status == Status::Optimal, outcome.stopped.is_none(), "seed {seed}");
        match outcome.stopped {
            None => assert_eq!((cost, outcome.gap()), (optimum, Some(0.0)), "seed {seed}"),
            Some(StopReason::Target) => assert!(cost <= sense.orient(options.target.unwrap()), "seed {seed}"),
            Some(StopReason::Gap) => {
                let promised = options.gap.unwrap() * cost.abs().max(1) as f64;
                assert!((cost - optimum) as f64 <= promised && outcome.gap() <= options.gap, "seed {seed}");
            }
            reason => assert_eq!(reason, options.stall.map(|_| StopReason::Stall), "seed {seed}"),
        }
        reasons.extend(outcome.stopped);
    }
    assert!(
        [StopReason::Gap, StopReason::Target, StopReason::Stall]
            .iter()
            .all(|reason| reasons.contains(reason))
    );
}

#[test]
fn the_optimal_solutions_are_listed_once_each() {
    for seed in 0..rounds(200) {
        let model = any_model(seed);
        let mut optimal = solutions(&model);
        let best = optimal.iter().map(|values| costs(&model, values)).min();
        optimal.retain(|values| Some(costs(&model, values)) == best);
        let options = Options { wanted: Wanted::All(None), optimal: true, ..Options::default() };
        let (outcome, mut heard) = listen(model.clone(), &options);
        heard.sort();
        assert!(outcome.complete && heard == optimal, "seed {seed}");
        assert_eq!(
            outcome.status == Status::Optimal,
            best.is_some_and(|best| !best.is_empty()),
            "seed {seed}"
        );
    }
}

#[test]
fn each_diverse_solution_is_a_farthest_one_within_the_gap() {
    for seed in 0..rounds(90) {
        let (model, gap) = (any_model(seed), [None, Some(0.0), Some(0.5), Some(2.0)][seed as usize % 4]);
        let mut good = solutions(&model);
        if let Some((gap, optimum)) = gap.zip(best_cost(&model)) {
            let slack = gap * optimum.abs().max(1) as f64;
            good.retain(|values| (model.cost(values).unwrap() - optimum) as f64 <= slack);
        }
        let options = Options { wanted: Wanted::All(Some(4)), diverse: true, gap, ..Options::default() };
        let (outcome, heard) = listen(model, &options);
        assert_eq!((heard.len(), outcome.complete), (good.len().min(4), good.len() < 4), "seed {seed}");
        for (earlier, solution) in heard.iter().enumerate() {
            let distance =
                |values: &Vec<i64>| heard[..earlier].iter().map(|other| differences(values, other)).min();
            assert!(good.contains(solution), "seed {seed}");
            assert_eq!(distance(solution), good.iter().filter_map(distance).max(), "seed {seed}");
        }
    }
}

#[test]
fn the_time_limit_holds_in_a_step_that_cannot_be_interrupted() {
    // The test of this predicate does not return until the solver has.
    let (release, released) = mpsc::channel::<()>();
    let released = Mutex::new(released);
    let predicate = Predicate::new(move |_| released.lock().recv().is_err());
    let mut model = Model::new();
    let x = model.add_var("x", 0..=1);
    model.post(Constraint::Custom { scope: vec![x], predicate });
    let options = Options { time_limit: Some(Duration::from_millis(10)), ..Options::default() };
    let outcome = solve(&model.into(), &options).unwrap();
    assert_eq!((outcome.status, outcome.stopped), (Status::Unknown, Some(StopReason::TimeLimit)));
    drop(release);
}

#[test]
fn a_limit_that_is_not_reached_changes_nothing_and_a_goal_leaves_the_callers_stop_alone() {
    let mut model = Model::new();
    let (x, y) = (model.add_var("x", 0..=9), model.add_var("y", 0..=9));
    model.post(Constraint::Intension(Expr::binary(Op::Lt, x, y)));
    model.optimize(Sense::Maximize, x);
    let limited =
        Options { time_limit: Some(Duration::MAX), stall: Some(Duration::MAX), ..Options::default() };
    assert_eq!(listen(model.clone(), &limited).1, listen(model.clone(), &Options::default()).1);

    let options = Options { hint: Some(vec![Some(3), Some(4)]), target: Some(3), ..Options::default() };
    let stop = Stop::default();
    let outcome = Solver::new(&model.into(), &options).stop(&stop).run().unwrap();
    // No worker has started: the hint comes before presolve.
    assert_eq!(
        (outcome.stopped, outcome.workers.len(), stop.is_requested()),
        (Some(StopReason::Target), 0, false)
    );
}

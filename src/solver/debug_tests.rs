//! With a planted solution, sound searches end as usual, and an unsound inference is caught and named.

use std::sync::atomic::AtomicBool;

use crate::cp::debug_solution::DebugSolution;
use crate::cp::post::{Settings, post};
use crate::flat::flatten::{Freedom, flatten};
use crate::flat::term::Var;
use crate::flat::{Flat, Primitive};
use crate::model::{Condition, Constraint, Expr, Model, Op, Relation, Sense};
use crate::testing::{Draw, Recorder, rounds};
use crate::workers::exchange::Exchange;
use crate::{Algorithm, Error, Options, Status, solve};

/// Knapsacks, clauses and an allDifferent: too large for brute force, and hard enough for learning and cuts.
fn planning(seed: u64) -> Model {
    let (mut model, mut draw) = (Model::new(), Draw::new(seed));
    let mut vars = model.add_array("slot", &[4], 0..=4);
    model.post(Constraint::AllDifferent {
        list: vars.iter().map(|&var| var.into()).collect(),
        except: vec![],
    });
    vars.extend(model.add_array("take", &[14], 0..=1));
    let list: Vec<Expr> = vars.iter().map(|&var| var.into()).collect();
    for _ in 0..3 {
        let coeffs = vars.iter().map(|_| draw.rng.i64(1..=9)).collect();
        let condition = Condition::Compare(Relation::Le, 75.into());
        model.post(Constraint::Sum { list: list.clone(), coeffs, condition });
    }
    for _ in 0..12 {
        let test = |_| Expr::binary(draw.pick(&[Op::Eq, Op::Ne]), draw.pick(&vars), draw.rng.i64(0..=1));
        model.post(Constraint::Intension(Expr::apply(Op::Or, (0..3).map(test))));
    }
    let profits = vars.iter().map(|&var| Expr::binary(Op::Mul, var, draw.rng.i64(0..=9)));
    model.optimize(Sense::Maximize, Expr::apply(Op::Add, profits));
    model
}

#[test]
fn no_worker_excludes_a_planted_optimum() {
    for seed in 0..rounds(8) {
        let problem = planning(seed).into();
        let mut options = Options { algorithm: Algorithm::Lcg, seed, ..Options::default() };
        let Some(optimum) = solve(&problem, &options).unwrap().solution else { continue };
        options.debug_solution = Some(optimum.values().to_vec());
        // Short turns, and no local search to find the optimum before the others have inferred anything.
        for name in ["share.lns_improve", "share.annealing_improve", "share.violation_improve"] {
            options.params.set(name, "0").unwrap();
        }
        options.params.portfolio.min_slice = 1000;
        options.params.portfolio.first_lp_ticks = 0;
        for (algorithm, threads) in [(Algorithm::Auto, 1), (Algorithm::Auto, 3), (Algorithm::Lcg, 2)] {
            let outcome = solve(&problem, &Options { algorithm, threads, ..options.clone() }).unwrap();
            assert_eq!(outcome.status, Status::Optimal);
            assert_eq!(outcome.solution.unwrap().objective(), optimum.objective(), "seed {seed}");
        }
    }
}

/// Minimise `x`, with `x + y >= 2`. The debug solution is (1, 2).
fn planted() -> (Model, Flat, DebugSolution) {
    let mut model = Model::new();
    let [x, y] = ["x", "y"].map(|name| model.add_var(name, 0..=3));
    model.post(Constraint::Intension(Expr::binary(Op::Ge, Expr::binary(Op::Add, x, y), 2)));
    model.optimize(Sense::Minimize, x);
    let flat = flatten(&model, Freedom::KeepSolutions, &Default::default()).unwrap();
    let solution = DebugSolution::new(&model, &flat, &[1, 2]);
    (model, flat, solution)
}

#[test]
fn what_is_shared_is_caught_until_a_solution_as_good_is_found() {
    type Inference = fn(&Exchange);
    let cases: [(&str, Inference); 4] = [
        ("the shared fact `x2 != 2`", |exchange| exchange.publish_facts([Var(1).is(1), Var(2).is_not(2)])),
        ("the shared clause `x1 >= 2 or x2 = 0`", |exchange| {
            exchange.trade_lemmas(vec![vec![Var(1).at_least(2), Var(2).is(0)]], &mut 0);
        }),
        ("the bound 2 on the cost", |exchange| (1..=2).for_each(|cost| exchange.raise_lower_bound(cost))),
        ("the final proof", |exchange| exchange.report_exhausted()),
    ];
    for ((what, infer), incumbent) in cases.into_iter().flat_map(|case| [(case, 2), (case, 1)]) {
        let (model, _, solution) = planted();
        let (recorder, interrupted) = (Recorder::new(&model), AtomicBool::new(false));
        let exchange = Exchange::new(&recorder, &interrupted).for_worker("culprit", 0);
        exchange.check_against(solution);
        exchange.submit(vec![incumbent, 3]);
        infer(&exchange);
        let expected = (incumbent > 1).then(|| format!("{what} from culprit"));
        assert_eq!((exchange.fault(), exchange.is_aborted()), (expected.as_deref(), expected.is_some()));
    }
}

#[test]
fn a_learnt_clause_and_a_reduction_are_caught() {
    let (_, flat, solution) = planted();
    let mut network = post(&flat, Settings { explaining: true, ..Settings::default() }).network;
    solution.attach(&mut network, "culprit");
    network.decide(Var(1).at_most(2));
    network.learn(&[Var(2).is(1), Var(1).at_most(2)], 1);
    assert_eq!(solution.fault(), None);
    network.learn(&[Var(2).is(2), Var(1).at_most(2)], 1);
    assert_eq!(solution.fault(), Some("the learnt clause `x2 != 2 or x1 >= 3` from culprit"));

    let (_, mut flat, solution) = planted();
    flat.add(Primitive::Clause(vec![Var(1).is(0), Var(2).is(0)]));
    solution.check_problem(&flat, "presolve");
    assert_eq!(solution.fault(), Some("the clause `x1 = 0 or x2 = 0` from presolve"));
}

#[test]
fn an_unsound_propagator_ends_the_search_with_an_error() {
    let mut model = Model::new();
    let scope = model.add_array("x", &[2], 0..=3);
    let predicate = crate::model::Predicate::new(|_| true).with_propagator(|domains| domains.remove(0, 2));
    model.post(Constraint::Custom { scope, predicate });
    let problem = model.into();
    let run =
        |values: Vec<i64>| solve(&problem, &Options { debug_solution: Some(values), ..Options::default() });
    assert!(run(vec![1, 0]).is_ok());
    assert!(matches!(run(vec![2, 0]), Err(Error::Unsound(fault)) if fault.ends_with("propagation")));
    assert!(matches!(run(vec![9, 0]), Err(Error::NotASolution { .. })));
}

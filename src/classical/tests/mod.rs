//! Every combination against brute force, and the known hierarchy among the algorithms.

mod promises;

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use clap::ValueEnum;
use fastrand::Rng;
use parking_lot::Mutex;

use super::*;
use crate::model::{Condition, Constraint, Domain, Expr, Op, Problem, Table};
use crate::testing::{best_cost, random_csp, random_model, rounds, solutions};
use crate::{Algorithm, Error, Options, Solution, Solver, Status, Wanted};

fn algorithms() -> Vec<Algorithm> {
    let is_classical = |algorithm: &&Algorithm| {
        algorithm.classical_name().is_some_and(|name| name.variant != Variant::Mac)
            && **algorithm != Algorithm::Auto
    };
    Algorithm::value_variants().iter().filter(is_classical).copied().collect()
}

fn sometimes<T: ValueEnum>(rng: &mut Rng) -> Option<T> {
    rng.choice(T::value_variants()).cloned().filter(|_| rng.bool())
}

/// A named algorithm or a free pair, with other options at random, that is not refused.
fn random_options(rng: &mut Rng) -> Options {
    loop {
        let mut options = Options { seed: rng.u64(..), distinctness: sometimes(rng), ..Options::default() };
        options.search = SearchOptions {
            var: sometimes(rng),
            value: sometimes(rng),
            branching: sometimes(rng),
            restarts: sometimes(rng),
            bounding: sometimes(rng),
            sac: rng.u8(..6) == 0,
            gac_arity: (rng.u8(..6) == 0).then(|| rng.usize(..4)),
            conjoin: (rng.u8(..6) == 0).then(|| rng.usize(..3)),
            propagators: sometimes(rng),
            transform: sometimes(rng).filter(|_| rng.bool()),
            ..SearchOptions::default()
        };
        if rng.bool() {
            options.algorithm = rng.choice(algorithms()).expect("there are algorithms");
        } else {
            (options.search.lookahead, options.search.lookback) =
                (sometimes(rng), rng.choice(Lookback::value_variants()).copied());
        }
        if options.classical_plan().is_ok() {
            return options;
        }
    }
}

fn all_solutions(problem: &Problem, options: &Options) -> Vec<Vec<i64>> {
    let (found, options) = (Mutex::new(Vec::new()), Options { wanted: Wanted::All(None), ..options.clone() });
    let listener = |solution: &Solution| found.lock().push(solution.values().to_vec());
    assert!(Solver::new(problem, &options).listener(&listener).run().unwrap().complete);
    let mut found = found.into_inner();
    found.sort();
    found
}

/// Tables of arity 2 and 3 around the threshold, on which searches really fail and jump.
fn random_network(seed: u64) -> Model {
    let (mut rng, mut model) = (Rng::with_seed(seed), Model::new());
    let vars = model.add_array("x", &[8], -1..=1);
    for _ in 0..rng.usize(8..16) {
        let mut scope = vars.clone();
        rng.shuffle(&mut scope);
        scope.truncate(2 + usize::from(rng.u8(..4) == 0));
        let cells = (0..scope.len() * 4 * (scope.len() - 1)).map(|_| rng.i64(-1..=1)).collect();
        let table = Arc::new(Table::new(scope.len(), cells));
        model.post(Constraint::Extension {
            list: scope.into_iter().map(Expr::from).collect(),
            table,
            supports: false,
        });
    }
    model
}

#[test]
fn every_combination_finds_each_solution_once() {
    for seed in 0..rounds(1200) {
        let model = if seed % 2 == 0 { random_csp(seed) } else { random_network(seed) };
        let (options, mut expected) = (random_options(&mut Rng::with_seed(seed)), solutions(&model));
        expected.sort();
        assert_eq!(all_solutions(&model.into(), &options), expected, "seed {seed}, {options:?}");
    }
}

#[test]
fn every_combination_finds_the_optimum() {
    for seed in 0..rounds(1000) {
        let (model, options) = (random_model(seed), random_options(&mut Rng::with_seed(seed)));
        let outcome = crate::solve(&model.clone().into(), &options).unwrap();
        assert!(outcome.complete || model.objectives.is_empty(), "seed {seed}, {options:?}");
        assert_eq!(
            outcome.status == Status::Unsatisfiable,
            solutions(&model).is_empty(),
            "seed {seed}, {options:?}"
        );
        assert_eq!(
            outcome.solution.and_then(|solution| model.cost(solution.values())),
            best_cost(&model),
            "seed {seed}, {options:?}"
        );
    }
}

/// The nodes, backtracks and checks of a whole enumeration in a static order.
fn work(model: &Model, algorithm: Algorithm) -> [u64; 3] {
    let mut options = Options { algorithm, wanted: Wanted::All(None), ..Options::default() };
    options.search.var = Some(VarOrder::Lex);
    let counters = crate::solve(&model.clone().into(), &options).unwrap().counters;
    ["nodes", "backtracks", "checks"].map(|name| counters.iter().find(|counter| counter.0 == name).unwrap().1)
}

#[test]
fn the_known_hierarchy_holds() {
    use Algorithm::*;
    for seed in 0..rounds(150) {
        let model = random_network(seed);
        let [bt, bc, bm, bj, cbj, fc, fccbj, gac, gaccbj] =
            [Bt, Bc, Bm, Bj, Cbj, Fc, Fccbj, Gac, Gaccbj].map(|algorithm| work(&model, algorithm));
        assert!(bc[0] == bt[0] && bm[0] == bt[0] && bm[2] <= bc[2] && bc[2] <= bt[2], "seed {seed}");
        for (more, fewer) in [(bt, bj), (bj, cbj), (bj, fc), (fc, fccbj), (gac, gaccbj)] {
            assert!(more[0] >= fewer[0], "seed {seed}: {more:?} against {fewer:?}");
        }
    }
}

#[test]
fn no_two_algorithms_do_the_same_work() {
    let models: Vec<_> = (0..60).map(random_network).collect();
    let records: Vec<_> = algorithms()
        .into_iter()
        .map(|algorithm| (algorithm, models.iter().map(|model| work(model, algorithm)).collect::<Vec<_>>()))
        .collect();
    assert_eq!(records.len(), 17);
    for (place, (one, record)) in records.iter().enumerate() {
        records[..place].iter().for_each(|(other, theirs)| assert_ne!(record, theirs, "{one} and {other}"));
    }
}

#[test]
fn what_cannot_work_is_refused() {
    let refusal = |algorithm, search| {
        crate::solve(&random_network(0).into(), &Options { algorithm, search, ..Options::default() })
    };
    let bisect = SearchOptions { branching: Some(Branching::Bisect), ..SearchOptions::default() };
    let forward = SearchOptions { lookahead: Some(Lookahead::Fc), ..SearchOptions::default() };
    for (algorithm, search) in
        [(Algorithm::Cfgac, bisect.clone()), (Algorithm::Bj, forward), (Algorithm::Lcg, bisect)]
    {
        assert!(matches!(refusal(algorithm, search), Err(Error::Refused(_))), "{algorithm}");
    }
}

#[test]
fn a_trace_shows_the_jump_over_an_unrelated_variable() {
    let mut model = Model::new();
    let [a, b, c] = ["a", "b", "c"].map(|name| model.add_var(name, 0..=1));
    model.post(Constraint::Intension(Expr::binary(Op::Le, b, 1)));
    model.post(Constraint::Intension(Expr::binary(Op::Gt, a, c)));
    let lines = Arc::new(Mutex::new(Vec::new()));
    let heard = lines.clone();
    let tracer = Tracer::new(move |step| {
        heard.lock().push(step.to_string());
        true
    });
    let search = SearchOptions { var: Some(VarOrder::Lex), tracer: Some(tracer), ..SearchOptions::default() };
    crate::solve(&model.into(), &Options { algorithm: Algorithm::Cbj, search, ..Options::default() })
        .unwrap();
    let text = lines.lock().join("\n");
    assert!(text.contains("  conflict set {a = 0}\n"), "{text}");
    assert!(text.contains("jump from depth 3 back to depth 1\ndepth 1: try a = 1"), "{text}");
}

#[test]
fn a_programs_heuristic_is_followed() {
    let calls = Arc::new(AtomicUsize::new(0));
    let counted = calls.clone();
    let heuristic = Heuristic::new(move |domains, unassigned| {
        counted.fetch_add(1, Relaxed);
        (unassigned[0], Some(domains.max(unassigned[0].index()) - 1))
    });
    let mut model = Model::new();
    let vars = model.add_array("x", &[3], 0..=5);
    model.post(Constraint::Intension(Expr::binary(Op::Ge, Expr::apply(Op::Add, vars), 0)));
    let search = SearchOptions { heuristic: Some(heuristic), ..SearchOptions::default() };
    let outcome =
        crate::solve(&model.into(), &Options { algorithm: Algorithm::Fc, search, ..Options::default() })
            .unwrap();
    assert_eq!((outcome.solution.unwrap().values(), calls.load(Relaxed)), (&[4, 4, 4][..], 3));
}

/// With one constraint, arc consistency leaves no value that could fail.
#[test]
fn gac_never_backtracks_on_one_sum_of_three() {
    for seed in 0..rounds(300) {
        let (mut rng, mut model) = (Rng::with_seed(seed), Model::new());
        let step = [1, 7, 20, 60, 300][rng.usize(..5)];
        let mut term = |name| {
            let values: Vec<_> =
                (0..rng.usize(1..9)).map(|_| step * rng.i64(-5..=5) + rng.i64(0..2)).collect();
            Expr::from(model.add_var(name, Domain::from_values(values)))
        };
        let list = vec![term("a"), term("b"), term("c")];
        let coeffs = (0..3).map(|_| if rng.bool() { 1 } else { -1 }).collect();
        model.post(Constraint::Sum { list, coeffs, condition: Condition::equals(rng.i64(-1..=1)) });
        let expected = solutions(&model).len() as u64;
        for algorithm in [Algorithm::Gac, Algorithm::Cfgac] {
            let options = Options { algorithm, wanted: Wanted::Count, ..Options::default() };
            let outcome = crate::solve(&model.clone().into(), &options).unwrap();
            assert!(
                outcome.found == expected && outcome.counters.contains(&("backtracks", 0)),
                "seed {seed}"
            );
        }
    }
}

//! The front door against brute force, and against workers that misbehave.

use std::sync::atomic::AtomicBool;

use fastrand::Rng;
use parking_lot::Mutex;

use super::record::Record;
use super::stages::Stage;
use super::verifier::Verifier;
use super::*;
use crate::model::{Cnf, Condition, Constraint, Domain, Expr, Measure, Model, Objective, Op, Sense, VarId};
use crate::testing::{rounds, solutions};
use crate::workers::exchange::Progress;

fn options(algorithm: Algorithm, wanted: Wanted) -> Options {
    Options { algorithm, wanted, ..Options::default() }
}

/// Four variables under guarded divisions, with up to three objectives that may be undefined.
pub(super) fn random_model(rng: &mut Rng) -> Model {
    let mut model = Model::new();
    for name in ["a", "b", "c", "d"] {
        model.add_var(name, Domain::from_values((0..3).map(|_| rng.i64(-2..=2))));
    }
    let var = |rng: &mut Rng| Expr::Var(VarId(rng.u32(..4)));
    let term = |rng: &mut Rng| {
        let op = [Op::Div, Op::Mod, Op::Add, Op::Mul][rng.usize(..4)];
        Expr::binary(op, var(rng), var(rng))
    };
    for _ in 0..rng.usize(..3) {
        let guard = Expr::binary([Op::Eq, Op::Ne][rng.usize(..2)], var(rng), 0);
        let body = Expr::binary([Op::Eq, Op::Lt][rng.usize(..2)], term(rng), var(rng));
        model.post(Constraint::Intension(Expr::binary([Op::Imp, Op::Or][rng.usize(..2)], guard, body)));
    }
    for _ in 0..rng.usize(..4) {
        let sense = [Sense::Minimize, Sense::Maximize][rng.usize(..2)];
        let measure = match rng.u8(..4) {
            0 => Measure::NValues(vec![var(rng), var(rng), var(rng)]),
            1 => Measure::Expr(var(rng)),
            _ => Measure::Expr(term(rng)),
        };
        model.objectives.push(Objective { sense, measure });
    }
    model
}

pub(super) fn costs(model: &Model, values: &[i64]) -> Vec<i64> {
    model
        .objectives
        .iter()
        .map(|objective| objective.sense.orient(objective.value(values).unwrap()))
        .collect()
}

#[derive(Default)]
struct Log {
    solutions: Mutex<Vec<Solution>>,
    bounds: Mutex<Vec<i64>>,
}

impl Listener for Log {
    fn solution(&self, solution: &Solution) {
        self.solutions.lock().push(solution.clone());
    }

    fn bound(&self, value: i64) {
        self.bounds.lock().push(value);
    }
}

#[test]
fn optima_are_lexicographic_and_lenient() {
    for seed in 0..rounds(300) {
        let model = random_model(&mut Rng::with_seed(seed));
        let best = solutions(&model).iter().map(|values| costs(&model, values)).min();
        let (problem, log) = (model.clone().into(), Log::default());
        let outcome = Solver::new(&problem, &Options::default()).listener(&log).run().unwrap();
        let status = match &best {
            None => Status::Unsatisfiable,
            Some(costs) if costs.is_empty() => Status::Satisfiable,
            Some(_) => Status::Optimal,
        };
        assert_eq!(outcome.status, status, "seed {seed}");
        assert_eq!(outcome.solution.map(|solution| costs(&model, solution.values())), best, "seed {seed}");

        let heard: Vec<_> = log.solutions.lock().iter().map(|heard| costs(&model, heard.values())).collect();
        assert!(heard.is_sorted_by(|earlier, later| earlier > later), "seed {seed}");
        assert_eq!((heard.last(), heard.len() as u64), (best.as_ref(), outcome.found), "seed {seed}");
        if let Some((objective, best)) = model.objectives.first().zip(best) {
            let is_sound = |&bound: &i64| objective.sense.orient(bound) <= best[0];
            assert!(log.bounds.lock().iter().all(is_sound), "seed {seed}");
        }
    }
}

#[test]
fn counting_ignores_objectives_but_not_their_variables() {
    for seed in 0..rounds(300) {
        let model = random_model(&mut Rng::with_seed(seed));
        let count = solutions(&model).len() as u64;
        let problem = model.into();
        for limit in [None, Some(0), Some(2)] {
            let outcome = solve(&problem, &options(Algorithm::Auto, Wanted::All(limit))).unwrap();
            let expected = (count.min(limit.unwrap_or(count)), limit.is_none_or(|limit| count < limit));
            assert_eq!((outcome.found, outcome.complete), expected, "seed {seed}");
            assert_ne!(outcome.status, Status::Optimal);
        }
    }
}

#[test]
fn a_guarded_divisor_is_zero_only_when_it_must_be() {
    for (quotient, divisor) in [(3, 2), (4, 0)] {
        let mut model = Model::new();
        let b = model.add_var("b", 0..=3);
        let divides = Expr::binary(Op::Eq, Expr::binary(Op::Div, 6, b), quotient);
        model.post(Constraint::Intension(Expr::binary(Op::Imp, Expr::binary(Op::Ne, b, 0), divides)));
        assert_eq!(solve(&model.into(), &Options::default()).unwrap().solution.unwrap()[b], divisor);
    }
}

#[test]
fn the_verifier_agrees_with_a_full_check() {
    for seed in 0..rounds(300) {
        let mut rng = Rng::with_seed(seed);
        let model = random_model(&mut rng);
        let Some(mut values) = solutions(&model).pop() else { continue };
        let problem = model.clone().into();
        let verifier = Verifier::new(&problem);
        for _ in 0..50 {
            let mut next = values.clone();
            (0..rng.usize(..3)).for_each(|_| next[rng.usize(..4)] = rng.i64(-2..=2));
            let is_solution = model.first_violation(&next).is_none();
            assert_eq!(verifier.verify(&next).is_ok(), is_solution, "seed {seed}");
            if is_solution {
                values = next;
            }
        }
    }
}

#[test]
fn a_wrong_solution_is_an_internal_error_that_nobody_sees() {
    let mut cnf = Cnf::new(2);
    cnf.add_clause(&[1, 2]);
    let problem = cnf.into();
    for wrong in [vec![0, 0], vec![1], vec![2, 0]] {
        let (log, interrupted) = (Log::default(), AtomicBool::new(false));
        let record = Record::new(&problem, Wanted::All(None), &log, &interrupted, &Monitor::default());
        let result = record.run_stage(&Stage::default(), false, |exchange| {
            exchange.submit(vec![1, 0]);
            exchange.submit(wrong);
            assert!(exchange.should_stop());
            Ok(Progress::Exhausted)
        });
        assert!(matches!(result, Err(Error::Internal(_))));
        assert_eq!(log.solutions.lock().len(), 1);
    }
}

#[test]
fn ill_formed_models_are_errors() {
    let x = || vec![Expr::Var(VarId(0)); 2];
    let condition = || Condition::equals(1);
    let ill_formed = [
        Constraint::Intension(Expr::apply(Op::Div, [1])),
        Constraint::Intension(Expr::binary(Op::Eq, 1, Expr::apply(Op::Neg, x()))),
        Constraint::Clause(vec![(VarId(1), true)]),
        Constraint::Sum { list: x(), coeffs: vec![1], condition: condition() },
        Constraint::Sum { list: x(), coeffs: vec![1, 1], condition: Condition::equals(VarId(7)) },
        Constraint::Extension {
            list: x(),
            table: crate::model::Table::new(1, vec![0]).into(),
            supports: true,
        },
        Constraint::AllDifferentLists { lists: vec![x(), vec![]], except: vec![] },
        Constraint::NoOverlap { origins: vec![x()], lengths: vec![vec![]], zero_ignored: true },
        Constraint::Cumulative { origins: x(), lengths: x(), heights: vec![], condition: condition() },
        Constraint::Logic(Op::Add, vec![]),
        Constraint::Logic(Op::Not, vec![Constraint::Logic(Op::Imp, vec![])]),
    ];
    for constraint in ill_formed {
        let mut model = Model::new();
        model.add_var("x", 0..=1);
        model.post(constraint);
        let problem = model.into();
        assert!(matches!(solve(&problem, &Options::default()), Err(Error::InvalidModel(_))), "{problem:?}");
        assert!(matches!(check(&problem, &[0]), Err(Error::InvalidModel(_))));
    }
}

#[test]
fn impossible_combinations_are_refused() {
    let (model, cnf) = (Model::new().into(), Cnf::new(1).into());
    let cases = [
        (&model, Algorithm::Nrs, Wanted::All(None), false),
        (&cnf, Algorithm::Violation, Wanted::All(Some(2)), false),
        (&model, Algorithm::Cdcl, Wanted::Best, false),
        (&model, Algorithm::Sat, Wanted::Best, true),
        (&cnf, Algorithm::Mac, Wanted::Best, true),
        (&cnf, Algorithm::Cdcl, Wanted::All(None), true),
    ];
    for (problem, algorithm, wanted, proves) in cases {
        let options = options(algorithm, wanted);
        let solver = Solver::new(problem, &options);
        let solver = if proves { solver.proof(std::io::sink(), ProofFormat::Text) } else { solver };
        assert!(matches!(solver.run(), Err(Error::Refused(_))), "{options:?}");
    }
}

#[test]
fn a_stopped_search_claims_nothing() {
    let mut cnf = Cnf::new(1);
    cnf.add_clause(&[]);
    let stop = Stop::default();
    stop.request();
    let outcome = Solver::new(&cnf.into(), &Options::default()).stop(&stop).run().unwrap();
    assert_eq!((outcome.status, outcome.complete), (Status::Unknown, false));
}

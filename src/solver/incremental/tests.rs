//! Any history of additions and retractions agrees with brute force on the survivors.

use fastrand::Rng;

use super::{Answer, Assumption, ConstraintId, Explanation, Incremental, explain};
use crate::model::{Cnf, Condition, Constraint, Expr, Model, Op, Problem, Relation};
use crate::solver::Stop;
use crate::testing::{random_csp, rounds, solutions};

/// Whether the variables of `model` can satisfy these of its constraints and the assumptions.
fn is_satisfiable(
    model: &Model,
    places: impl IntoIterator<Item = usize>,
    assumptions: &[Assumption],
) -> bool {
    let mut part = Model { constraints: Vec::new(), origins: Vec::new(), ..model.clone() };
    places.into_iter().for_each(|place| part.post(model.constraints[place].clone()));
    for &(var, relation, value) in assumptions {
        part.post(Constraint::Unary {
            item: var.into(),
            condition: Condition::Compare(relation, value.into()),
        });
    }
    !solutions(&part).is_empty()
}

#[test]
fn any_history_agrees_with_brute_force() {
    for seed in 0..rounds(400) {
        let (model, mut rng) = (random_csp(seed), Rng::with_seed(seed));
        let mut solver = Incremental::new();
        let vars: Vec<_> = model.domains.iter().map(|domain| solver.add_var(domain.clone())).collect();
        let mut in_force: Vec<(ConstraintId, usize)> = Vec::new();
        for _ in 0..12 {
            if !in_force.is_empty() && rng.u8(..3) == 0 {
                assert!(solver.retract(in_force.swap_remove(rng.usize(..in_force.len())).0));
            } else if let Some(place) = rng.choice(0..model.constraints.len()) {
                in_force.push((solver.add(model.constraints[place].clone()), place));
            }
            if rng.bool() {
                continue;
            }
            let relations =
                [Relation::Lt, Relation::Le, Relation::Ge, Relation::Gt, Relation::Eq, Relation::Ne];
            let assumed: Vec<_> = (0..rng.usize(..3))
                .map(|_| (vars[rng.usize(..vars.len())], relations[rng.usize(..6)], rng.i64(-2..4)))
                .collect();
            match solver.solve(&assumed).expect("the model is supported") {
                Answer::Satisfiable(values) => {
                    assert!(
                        in_force.iter().all(|&(_, place)| model.constraints[place].holds(&values)),
                        "seed {seed}"
                    );
                    assert!(
                        assumed
                            .iter()
                            .all(|&(var, relation, value)| relation.holds(values[var.index()], value)),
                        "seed {seed}"
                    );
                }
                Answer::Conflict { constraints, assumptions } => {
                    let place = |id| {
                        in_force
                            .iter()
                            .find(|entry: &&(_, usize)| entry.0 == id)
                            .expect("only survivors are blamed")
                            .1
                    };
                    assert!(assumptions.iter().all(|assumption| assumed.contains(assumption)), "seed {seed}");
                    assert!(
                        !is_satisfiable(&model, constraints.into_iter().map(place), &assumptions),
                        "seed {seed}"
                    );
                }
                Answer::Stopped => panic!("nothing asked for a stop"),
            }
        }
    }
}

#[test]
fn what_was_learnt_survives_an_unrelated_retraction() {
    let mut solver = Incremental::new();
    let pigeons: Vec<_> = (0..6).map(|_| solver.add_var(0..=4)).collect();
    for (place, &pigeon) in pigeons.iter().enumerate() {
        pigeons[..place]
            .iter()
            .for_each(|&other| _ = solver.add(Constraint::Intension(Expr::binary(Op::Ne, pigeon, other))));
    }
    let spare = solver.add_var(0..=9);
    let unrelated = solver.add(Constraint::Intension(Expr::binary(Op::Ne, spare, 3)));
    assert!(matches!(solver.solve(&[]), Ok(Answer::Conflict { .. })));
    let first = solver.conflicts();
    solver.retract(unrelated);
    assert!(matches!(solver.solve(&[]), Ok(Answer::Conflict { .. })));
    assert!(first > 20 && solver.conflicts() - first <= 1, "{first} then {}", solver.conflicts());
}

fn assert_explained(problem: &Problem, model: &Model, seed: u64) -> bool {
    match explain(problem, &Stop::default(), |_| {}).expect("the problem is supported") {
        Explanation::Conflict { constraints, is_minimal } => {
            assert!(is_minimal && !is_satisfiable(model, constraints.iter().copied(), &[]), "seed {seed}");
            for dropped in &constraints {
                assert!(
                    is_satisfiable(model, constraints.iter().filter(|&place| place != dropped).copied(), &[]),
                    "seed {seed}"
                );
            }
            true
        }
        other => {
            assert!(other == Explanation::Satisfiable && !solutions(model).is_empty(), "seed {seed}");
            false
        }
    }
}

#[test]
fn explanations_are_minimal() {
    let mut explained = [0, 0];
    for seed in 0..rounds(300) {
        let (model, mut rng, mut cnf) = (random_csp(seed), Rng::with_seed(seed), Cnf::new(6));
        explained[0] += u32::from(assert_explained(&model.clone().into(), &model, seed));
        for _ in 0..25 {
            cnf.add_clause(
                &(0..rng.usize(2..4))
                    .map(|_| rng.i32(1..=6) * if rng.bool() { 1 } else { -1 })
                    .collect::<Vec<_>>(),
            );
        }
        explained[1] += u32::from(assert_explained(&cnf.clone().into(), &cnf.to_model(), seed));
    }
    assert!(explained.iter().all(|&count| count > 20), "{explained:?}");
}

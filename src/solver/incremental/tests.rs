//! Any history of additions and retractions agrees with brute force on the survivors.

use fastrand::Rng;

use super::{Answer, Assumption, ConstraintId, Incremental};
use crate::model::{Condition, Constraint, Expr, Measure, Model, Op, Relation, Sense};
use crate::testing::{best_cost, random_csp, random_model, rounds, solutions};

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
                other => panic!("nothing asked for {other:?}"),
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

#[test]
fn optima_follow_retractions_and_new_objectives() {
    let mut optima = 0;
    for seed in 0..rounds(300) {
        let mut model = Model { counts_unused: true, ..random_model(seed) };
        let Some(Measure::Expr(expr)) = model.objectives.first().map(|first| first.measure.clone()) else {
            continue;
        };
        let (mut solver, mut ids) = Incremental::from_model(&model);
        for sense in [Sense::Minimize, Sense::Maximize] {
            model.objectives[0].sense = sense;
            solver.set_objective(sense, expr.clone());
            for _ in 0..2 {
                let cost = match solver.solve(&[]).expect("the model is supported") {
                    Answer::Optimal { values, objective } => {
                        assert_eq!(model.first_violation(&values), None, "seed {seed}");
                        assert_eq!(expr.value(&values), Some(objective), "seed {seed}");
                        Some(sense.orient(objective))
                    }
                    _ => None,
                };
                assert_eq!(cost, best_cost(&model), "seed {seed}");
                optima += u32::from(cost.is_some());
                ids.pop().into_iter().for_each(|id| _ = solver.retract(id));
                model.constraints.pop();
            }
        }
        solver.clear_objective();
        model.objectives.clear();
        let is_satisfiable = matches!(solver.solve(&[]), Ok(Answer::Satisfiable(_)));
        assert_eq!(is_satisfiable, !solutions(&model).is_empty(), "seed {seed}");
    }
    assert!(optima > 100, "{optima}");
}

//! Branch and cut alone, on decision problems and on what only its rows or cuts can prove.

use std::sync::Arc;

use super::BranchAndCut;
use crate::model::{Automaton, Condition, Constraint, Expr, Model, Relation, Transition};
use crate::testing::{best_cost, random_linear_model, random_model, rounds, solutions};
use crate::workers::tests::{Run, flattened, models, posted, run_alone};

fn run(model: &Model, seed: u64, ticks: u64) -> Option<Run> {
    let flat = flattened(model);
    BranchAndCut::new(&flat, posted(&flat, true), seed).map(|worker| run_alone(model, worker, None, ticks))
}

#[test]
fn it_agrees_with_brute_force_on_any_constraints() {
    let mut checked = 0;
    for seed in 0..rounds(600) {
        let model = random_model(seed);
        let Some(run) = run(&model, seed, 5_000_000) else { continue };
        assert_eq!(
            (run.is_satisfiable, run.cost),
            (!solutions(&model).is_empty(), best_cost(&model)),
            "seed {seed}"
        );
        checked += 1;
    }
    assert!(checked > rounds(20), "{checked}");
}

#[test]
fn it_decides_sums_without_an_objective() {
    let mut checked = 0;
    for seed in 0..rounds(100) {
        let mut model = random_linear_model(seed, 12);
        model.objectives.clear();
        let Some(run) = run(&model, seed, 5_000_000) else { continue };
        assert!(run.is_satisfiable, "seed {seed}");
        checked += 1;
    }
    assert!(checked > rounds(10), "{checked}");
}

#[test]
fn it_counts_pigeons_at_the_root() {
    const HOLES: usize = 15;
    let mut model = Model::new();
    let cells: Vec<_> =
        model.add_array("x", &[HOLES + 1, HOLES], 0..=1).into_iter().map(Expr::from).collect();
    let mut post = |list: Vec<Expr>, relation| {
        let (coeffs, condition) = (vec![1; list.len()], Condition::Compare(relation, 1.into()));
        model.post(Constraint::Sum { list, coeffs, condition });
    };
    cells.chunks(HOLES).for_each(|pigeon| post(pigeon.to_vec(), Relation::Eq));
    (0..HOLES).for_each(|hole| post(cells[hole..].iter().step_by(HOLES).cloned().collect(), Relation::Le));
    let run = run(&model, 0, 500_000).unwrap();
    assert!(run.is_proved && !run.is_satisfiable, "{run:?}");
}

#[test]
fn counts_refute_a_roster_before_the_flows_of_its_automata_are_solved() {
    const PEOPLE: usize = 20;
    const DAYS: usize = 28;
    let mut model = Model::new();
    let cells: Vec<_> = model.add_array("x", &[PEOPLE, DAYS], 0..=1).into_iter().map(Expr::from).collect();
    let sum = |list: Vec<Expr>, relation, limit: i64| Constraint::Sum {
        coeffs: vec![1; list.len()],
        list,
        condition: Condition::Compare(relation, limit.into()),
    };
    // A state is the number of days worked in a row.
    let arcs =
        (0..=9).flat_map(|from| [(0, 0), (1, from + 1)].map(|(value, to)| Transition { from, value, to }));
    let automaton = Arc::new(Automaton::new(0, (0..=9).collect(), arcs.filter(|arc| arc.to <= 9).collect()));
    for row in cells.chunks(DAYS) {
        model.post(Constraint::Regular { list: row.to_vec(), automaton: automaton.clone() });
        model.post(sum(row.to_vec(), Relation::Le, 11));
    }
    for day in 0..DAYS {
        model.post(sum(cells[day..].iter().step_by(DAYS).cloned().collect(), Relation::Ge, 8));
    }
    let run = run(&model, 0, 4_000_000).unwrap();
    assert!(run.is_proved && !run.is_satisfiable, "{run:?}");
}

#[test]
fn energy_cuts_prove_the_order_on_one_machine() {
    let problem = models::single_machine(16, 0);
    let run = run(&problem.model, 0, 5_000_000).unwrap();
    assert_eq!((run.cost, run.is_proved), (Some(problem.optimum), true));
}

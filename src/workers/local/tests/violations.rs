//! The graph and its evaluator against recomputation and the definitions.

use super::declared;
use crate::model::{Constraint, Expr, Model, Op};
use crate::testing::{best_cost, random_model, rounds, solutions};
use crate::workers::local::graph::{Kind, NodeId, Settings};
use crate::workers::local::sequences::{Rearrangement, Sequences};
use crate::workers::local::walk::{Point, Walk};

pub fn walk(model: &Model, uses_structure: bool, seed: u64) -> Walk<'_> {
    Walk::new(&declared(model), Settings { uses_structure, limits_cost: seed.is_multiple_of(3) }, seed)
        .unwrap()
}

/// Checks the walk against a fresh evaluation and the model, and returns the model's variables.
pub fn assert_sound(walk: &Walk, model: &Model, seed: u64) -> Vec<i64> {
    let Walk { graph, evaluator, .. } = walk;
    let mut values = graph.evaluate(|input| walk.value(input));
    for (node, &value) in graph.nodes.iter().zip(&values) {
        assert!((node.min..=node.max).contains(&value), "seed {seed}");
    }
    for &id in graph.roots.iter().chain(&graph.cost) {
        assert_eq!(walk.value(id), values[id as usize], "seed {seed}, node {id}");
    }
    let mut violated = evaluator.violated().to_vec();
    violated.sort_unstable();
    let positive: Vec<NodeId> = graph.roots.iter().copied().filter(|&root| walk.value(root) > 0).collect();
    assert_eq!(violated, positive, "seed {seed}");
    values.truncate(model.variable_count());
    let is_solution = model.first_violation(&values).is_none();
    assert_eq!(violated.is_empty(), is_solution, "seed {seed}: {values:?} in {model:?}");
    if is_solution && graph.cost.is_some() {
        assert_eq!(model.cost(&values), Some(walk.cost()), "seed {seed}");
    }
    values
}

/// Makes a tentative move of any kind.
pub fn random_move(walk: &mut Walk, sequences: &Sequences) {
    use Rearrangement::*;
    let Some(change) = walk.random_change() else { return };
    match [Swap, Reverse, Rotate, SwapRows, SwapColumns, SwapValues].get(walk.rng.usize(..12)) {
        Some(&how) => {
            let mut changes = Vec::new();
            sequences.rearrange(how, change.0, &mut walk.evaluator, &mut walk.rng, &mut changes);
            walk.set_if_allowed(&mut changes);
        }
        None => {
            walk.assign(change);
            walk.follow_up(change.1, 0).map(|repair| walk.assign(repair));
        }
    }
}

#[test]
fn incremental_violations_equal_recomputed_ones_and_vanish_exactly_on_solutions() {
    for seed in 0..rounds(6000) {
        let model = random_model(seed / 2);
        let mut walk = walk(&model, seed % 2 == 0, seed);
        let sequences = Sequences::new(&model, &walk.graph);
        for _ in 0..40 {
            let before = assert_sound(&walk, &model, seed);
            random_move(&mut walk, &sequences);
            walk.undo(Point::default());
            assert_eq!(assert_sound(&walk, &model, seed), before, "seed {seed}");
            random_move(&mut walk, &sequences);
            walk.commit();
        }
    }
}

#[test]
fn computing_variables_loses_no_optimum_and_without_an_objective_no_solution() {
    for seed in 0..rounds(1500) {
        let model = random_model(seed);
        let (mut walk, optimum) = (walk(&model, true, seed), best_cost(&model));
        for solution in
            solutions(&model).into_iter().filter(|solution| model.cost(solution) == optimum).take(50)
        {
            walk.move_to(&solution);
            let values = assert_sound(&walk, &model, seed);
            assert!(walk.evaluator.violated().is_empty() && model.cost(&values) == optimum, "seed {seed}");
            assert!(optimum.is_some() || values == solution, "seed {seed}");
        }
    }
}

#[test]
fn a_ring_of_definitions_keeps_one_input() {
    let mut model = Model::new();
    let x = model.add_array("x", &[50], -99..=99);
    for i in (0..50).map(|i| i * 7 % 50) {
        model.post(Constraint::Intension(Expr::binary(
            Op::Eq,
            x[i],
            Expr::apply(Op::Neg, [x[(i + 1) % 50]]),
        )));
    }
    let walk = walk(&model, true, 0);
    assert_eq!(walk.graph.nodes.iter().filter(|node| matches!(node.kind, Kind::Defined)).count(), 49);
    assert!(walk.evaluator.violated().is_empty());
    assert_sound(&walk, &model, 0);
}

//! The graph and its state against recomputation and the definitions.

use crate::model::{Constraint, Expr, Model, Op};
use crate::testing::{random_model, rounds, solutions};
use crate::workers::local::graph::{Kind, NodeId};
use crate::workers::local::walk::Walk;

fn assert_sound(walk: &Walk, model: &Model, seed: u64) {
    let Walk { graph, state, .. } = walk;
    for (node, id) in graph.nodes.iter().zip(0..) {
        assert_eq!(state.value(id), graph.compute(id, &state.values), "seed {seed}, node {id}");
        assert!((node.min..=node.max).contains(&state.value(id)), "seed {seed}, node {id}");
    }
    let mut violated = state.violated().to_vec();
    violated.sort_unstable();
    let positive: Vec<NodeId> = graph.roots.iter().copied().filter(|&root| state.value(root) > 0).collect();
    assert_eq!(violated, positive, "seed {seed}");
    let is_solution = model.first_violation(&state.values).is_none();
    assert_eq!(violated.is_empty(), is_solution, "seed {seed}: {:?} in {model:?}", state.values);
    if let (true, Some(goal)) = (is_solution, graph.goal) {
        assert_eq!(model.cost(&state.values), Some(state.value(goal.cost)), "seed {seed}");
    }
}

#[test]
fn incremental_violations_equal_recomputed_ones_and_vanish_exactly_on_solutions() {
    for seed in 0..rounds(6000) {
        let model = random_model(seed / 2);
        let mut walk = Walk::new(&model, seed, seed % 2 == 0).unwrap();
        for _ in 0..60 {
            assert_sound(&walk, &model, seed);
            let (Some(probed), Some(made)) = (walk.random_move(), walk.random_move()) else { break };
            let before = walk.state.values.clone();
            walk.state.probe(&walk.graph, probed.0, probed.1);
            assert_eq!(walk.state.values, before, "seed {seed}");
            walk.apply(made);
        }
    }
}

#[test]
fn defining_variables_loses_no_solution() {
    for seed in 0..rounds(1500) {
        let model = random_model(seed);
        let mut walk = Walk::new(&model, seed, true).unwrap();
        for solution in solutions(&model).into_iter().take(50) {
            walk.graph.inputs.clone().into_iter().for_each(|var| walk.apply((var, solution[var as usize])));
            assert_eq!(walk.state.values[..solution.len()], solution, "seed {seed}");
            assert_sound(&walk, &model, seed);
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
    let walk = Walk::new(&model, 0, true).unwrap();
    assert_eq!(walk.graph.nodes.iter().filter(|node| matches!(node.kind, Kind::Defined)).count(), 49);
    assert!(walk.state.violated().is_empty());
    assert_sound(&walk, &model, 0);
}

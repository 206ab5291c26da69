//! Every solution satisfies the linear program of a posted network, and the program refuses what it should.

use super::relax;
use crate::cp::kernel::Network;
use crate::cp::post::{Settings, post};
use crate::flat::flatten::{Freedom, flatten};
use crate::flat::{Flat, Primitive};
use crate::lp::lazy::LazyLp;
use crate::lp::simplex::LpStatus;
use crate::lp::{Column, Program};
use crate::testing::{
    enumerate, flat_solutions, holds, random_counting_primitive, random_linear_model, random_model,
    random_primitive, rounds,
};

fn relaxed(flat: &Flat) -> Option<(Program, Network)> {
    let mut network = post(flat, Settings { explaining: true, ..Settings::default() }).network;
    network.propagate().ok()?;
    Some((relax(flat, &mut network)?, network))
}

/// Whether the auxiliary columns can complete an assignment, at its cost.
fn admits(program: &Program, assignment: &[i64]) -> bool {
    let cost = program.cost.outer(assignment[program.cost.var.index()]);
    let values: Vec<_> = program.columns.iter().map(|column| column.value(assignment)).collect();
    if let Some(values) = values.iter().copied().collect::<Option<Vec<_>>>() {
        let point: Vec<_> = values.iter().map(|&value| value as f64).collect();
        let is_tour =
            |arcs: &Vec<crate::lp::Arc>| arcs.iter().map(|arc| arc.value(&point)).sum::<f64>() == 1.0;
        return program.rows.iter().all(|row| row.excess(&point) <= 0.0)
            && program.tours.iter().flatten().all(is_tour)
            && program.costs.iter().zip(&values).map(|(cost, value)| cost * value).sum::<i64>() == cost;
    }
    let mut lp = LazyLp::new(program.clone(), Default::default());
    for (column, value) in values.into_iter().enumerate() {
        lp.simplex.set_bounds(column, value.unwrap_or(0) as f64, value.unwrap_or(1) as f64);
    }
    let status = lp.optimise(f64::INFINITY, 100_000_000);
    let least: f64 = program.costs.iter().zip(&lp.values).map(|(&cost, value)| cost as f64 * value).sum();
    status == LpStatus::Optimal && least < cost as f64 + 0.5
}

#[test]
fn every_solution_satisfies_the_program() {
    let mut checked = 0;
    for seed in 0..rounds(2000) {
        let model = if seed % 10 == 0 { random_linear_model(seed, 12) } else { random_model(seed) };
        let flat = flatten(&model, Freedom::KeepSolutions, &Default::default()).unwrap();
        let Some((program, _)) = relaxed(&flat) else { continue };
        let most = if program.columns.contains(&Column::Auxiliary) { 10 } else { usize::MAX };
        for solution in flat_solutions(&flat).iter().take(most) {
            assert!(admits(&program, solution), "seed {seed}");
            checked += 1;
        }
    }
    assert!(checked > rounds(3000));
}

/// Tables of three or more variables and automata are linearised exactly, when each value has a flag.
#[test]
fn the_program_of_a_primitive_admits_its_solutions_and_little_else() {
    let mut refused = [0; 4];
    for seed in 0..rounds(1500) {
        let mut flat = if seed % 10 == 0 { random_counting_primitive(seed) } else { random_primitive(seed) };
        flat.params.lp.max_clausal_tuples *= seed as usize % 2;
        let Some((program, network)) = relaxed(&flat) else { continue };
        let has_auxiliary = program.columns.contains(&Column::Auxiliary);
        let kind = match &flat.primitives[0] {
            Primitive::Table { vars, .. } if vars.len() > 2 => usize::from(has_auxiliary),
            Primitive::Regular { .. } => 2,
            _ => 3,
        };
        let is_open =
            |values: &[i64]| flat.vars().zip(values).all(|(var, &value)| network.contains(var, value));
        let assignments = enumerate(&flat.domains, is_open);
        for values in assignments.iter().filter(|values| is_open(values)).step_by(1 + assignments.len() / 20)
        {
            let (is_solution, is_admitted) = (holds(&flat.primitives[0], values), admits(&program, values));
            assert!(is_admitted || !is_solution, "seed {seed}: {values:?}");
            let is_exact = kind == 0 && seed % 2 == 1 && flat.vars().all(|var| network.size(var) <= 4);
            assert!(
                is_solution || !is_admitted || !(is_exact || kind == 1 || kind == 2),
                "seed {seed}: {values:?}"
            );
            refused[kind] += u64::from(!is_admitted);
        }
    }
    assert!(refused.iter().all(|&count| count > rounds(10)), "{refused:?}");
}

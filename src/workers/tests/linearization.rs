//! Every solution satisfies the linear program of a posted network, and has its cost there.

use crate::cp::post::{Settings, post};
use crate::flat::flatten::{Freedom, flatten};
use crate::lp::linearize::relax;
use crate::testing::{flat_solutions, random_linear_model, random_model, rounds};

#[test]
fn every_solution_satisfies_the_program() {
    let mut checked = 0;
    for seed in 0..rounds(3000) {
        let model = if seed % 10 == 0 { random_linear_model(seed, 12) } else { random_model(seed) };
        let flat = flatten(&model, Freedom::KeepSolutions, &Default::default()).unwrap();
        let mut network = post(&flat, Settings { explaining: true, ..Settings::default() }).network;
        let objective = flat.objective.as_ref().filter(|_| network.propagate().is_ok());
        let Some(program) = objective.and_then(|objective| relax(&flat, objective, &network)) else {
            continue;
        };
        for solution in flat_solutions(&flat) {
            let values: Vec<_> = program.columns.iter().map(|column| column.value(&solution)).collect();
            let point: Vec<_> = values.iter().map(|&value| value as f64).collect();
            assert_eq!(program.rows.iter().find(|row| row.excess(&point) > 0.0), None, "seed {seed}");
            let cost: i64 = program.costs.iter().zip(&values).map(|(cost, value)| cost * value).sum();
            assert_eq!(cost, program.cost.outer(solution[program.cost.var.index()]), "seed {seed}");
            for arcs in program.tours.iter().flatten() {
                assert_eq!(arcs.iter().map(|arc| arc.value(&point)).sum::<f64>(), 1.0, "seed {seed}");
            }
            checked += 1;
        }
    }
    assert!(checked > rounds(3000));
}

//! Problems that are too large for brute force, and whose optimum is known by construction.

use fastrand::Rng;

use crate::model::{Condition, Constraint, Expr, Model, Op, Sense, VarId};

pub struct Known {
    pub model: Model,
    pub optimum: i64,
    pub poor_solution: Vec<i64>,
}

impl Known {
    fn minimising(
        mut model: Model,
        terms: impl Iterator<Item = (VarId, i64)>,
        optimum: i64,
        poor_solution: Vec<i64>,
    ) -> Self {
        let terms = terms.map(|(var, weight)| Expr::binary(Op::Mul, var, weight));
        model.optimize(Sense::Minimize, Expr::apply(Op::Add, terms));
        assert!(model.cost(&poor_solution) > Some(optimum));
        Self { model, optimum, poor_solution }
    }
}

/// The least vertex cover of disjoint cycles. Each takes half of its vertices, rounded up.
pub fn cycle_cover(count: usize, length: usize) -> Known {
    let mut model = Model::new();
    let vertices = model.add_array("x", &[count, length], 0..=1);
    for cycle in vertices.chunks(length) {
        for place in 0..length {
            model.post(Constraint::Clause(vec![(cycle[place], true), (cycle[(place + 1) % length], true)]));
        }
    }
    let (optimum, all) = (count * length.div_ceil(2), vec![1; count * length]);
    Known::minimising(model, vertices.into_iter().map(|var| (var, 1)), optimum as i64, all)
}

/// An assignment problem. A cell costs the prices of its row and its column, and more off the diagonal.
pub fn assignment(size: usize, seed: u64) -> Known {
    let (mut model, mut rng) = (Model::new(), Rng::with_seed(seed));
    let cells = model.add_array("x", &[size, size], 0..=1);
    let places = || (0..size * size).map(|cell| (cell / size, cell % size));
    for line in 0..size {
        let row = (0..size).map(|column| cells[line * size + column].into()).collect();
        let column = (0..size).map(|row| cells[row * size + line].into()).collect();
        for list in [row, column] {
            model.post(Constraint::Sum { list, coeffs: vec![1; size], condition: Condition::equals(1) });
        }
    }
    let prices: Vec<_> = (0..2 * size).map(|_| rng.i64(0..50)).collect();
    let costs = places().map(|(row, column)| {
        prices[row] + prices[size + column] + if row == column { 0 } else { rng.i64(1..20) }
    });
    let shifted = places().map(|(row, column)| i64::from(column == (row + 1) % size)).collect();
    Known::minimising(model, cells.into_iter().zip(costs), prices.iter().sum(), shifted)
}

/// Tasks on one machine, with the least sum of starts. The shortest go first (Smith, 1956).
pub fn single_machine(tasks: usize, seed: u64) -> Known {
    let (mut model, mut rng) = (Model::new(), Rng::with_seed(seed));
    let mut lengths: Vec<_> = (0..tasks).map(|_| rng.i64(1..20)).collect();
    lengths.sort_unstable();
    let starts = model.add_array("s", &[tasks], 0..=lengths.iter().sum::<i64>());
    model.post(Constraint::NoOverlap {
        origins: starts.iter().map(|&start| vec![start.into()]).collect(),
        lengths: lengths.iter().map(|&length| vec![length.into()]).collect(),
        zero_ignored: true,
    });
    let optimum = (0..tasks).flat_map(|task| &lengths[..task]).sum();
    let longest_first = (0..tasks).map(|task| lengths[task + 1..].iter().sum()).collect();
    Known::minimising(model, starts.into_iter().map(|var| (var, 1)), optimum, longest_first)
}

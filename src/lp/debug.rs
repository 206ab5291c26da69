//! Checks the relaxation against a known solution.

use super::{Column, Program};
use crate::cp::debug_solution::DebugSolution;

/// Blames the first row or cut that excludes `solution`.
pub(super) fn check(program: &Program, solution: &DebugSolution) {
    let term = |&(column, weight): &(usize, i64)| {
        let value = match program.columns[column] {
            Column::Var(var) => solution.value(var),
            Column::Flag(flag) => solution.flag(flag),
            Column::Auxiliary => None,
        };
        Some(i128::from(weight) * i128::from(value?))
    };
    for (place, row) in program.rows.iter().enumerate() {
        let sum: Option<i128> = row.entries.iter().map(term).sum();
        if sum.is_some_and(|sum| sum < row.low.into() || sum > row.high.into()) {
            return solution.blame("the linear relaxation", &format!("row or cut {place}, {row:?},"));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::flat::flatten::{Freedom, flatten};
    use crate::flat::term::Var;
    use crate::lp::Row;
    use crate::model::{Constraint, Expr, Model, Op};

    #[test]
    fn a_cut_is_blamed_exactly_if_it_excludes_the_solution() {
        let mut model = Model::new();
        let vars = model.add_array("x", &[2], 0..=3);
        model.post(Constraint::Intension(Expr::apply(Op::Ne, vars)));
        let flat = flatten(&model, Freedom::KeepSolutions, &Default::default()).unwrap();
        // The solution gives the row a sum of 2 * 3 - 1.
        for (low, high, is_blamed) in [(5, 5, false), (0, 4, true), (6, 9, true)] {
            let program = Program {
                columns: vec![Column::Var(Var(1)), Column::Flag(Var(2).is(2))],
                bounds: vec![(0, 3), (0, 1)],
                rows: vec![Row { entries: vec![(0, 2), (1, -1)], low, high }],
                tours: Vec::new(),
                resources: Vec::new(),
                costs: vec![0; 2],
                cost: Var::ZERO.into(),
            };
            let solution = DebugSolution::new(&model, &flat, &[3, 2]);
            check(&program, &solution);
            assert_eq!(solution.fault().is_some_and(|fault| fault.starts_with("row or cut 0")), is_blamed);
        }
    }
}

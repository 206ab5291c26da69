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

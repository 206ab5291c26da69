//! Local search: incomplete engines that repair an assignment of the model's own variables.

mod descent;
mod graph;
mod lists;
mod min_conflicts;
mod nrs;
mod state;
#[cfg(test)]
mod tests;
mod values;
mod violation;
mod walk;

pub use min_conflicts::MinConflicts;
pub use nrs::{Nrs, NrsOptions, suits_nrs};
pub use violation::ViolationSearch;

use crate::model::{Constraint, Model, Objective, VarId};

/// The distinct variables of all objectives.
fn objective_scope(model: &Model) -> Vec<VarId> {
    let mut scope = Vec::new();
    for item in model.objectives.iter().flat_map(Objective::items) {
        item.for_each_var(&mut |var| scope.push(var));
    }
    scope.sort_unstable();
    scope.dedup();
    scope
}

/// About the ticks that one call of [`Constraint::holds`] takes.
fn check_ticks(constraint: &Constraint) -> u64 {
    let mut items = 0;
    constraint.for_each_expr(&mut |_| items += 1);
    constraint.for_each_var(&mut |_| items += 1);
    match constraint {
        Constraint::Intension(_) | Constraint::Clause(_) => items,
        Constraint::Extension { table, .. } => 4 + items + table.len() as u64 / 4,
        Constraint::NoOverlap { origins, .. } => 4 + items * (4 + origins.len() as u64 / 16),
        Constraint::Regular { .. } | Constraint::Cumulative { .. } | Constraint::BinPacking { .. } => {
            4 + 3 * items
        }
        Constraint::Logic(_, parts) => 1 + parts.iter().map(check_ticks).sum::<u64>(),
        _ => 4 + items,
    }
}

//! Local search: incomplete workers that move a full assignment of the model's own variables.
//!
//! A [`graph`] states the model as functions, an [`evaluator`] follows changes of its inputs, and a
//! [`walk`] makes moves. [`violation`], [`annealing`] and [`min_conflicts`] decide which moves to keep.

mod annealing;
mod evaluator;
mod graph;
mod leading;
mod lists;
mod min_conflicts;
mod moves;
mod nrs;
mod renaming;
mod repair;
mod search;
mod sequences;
#[cfg(test)]
mod tests;
mod values;
mod violation;
mod walk;

pub use annealing::Annealing;
pub use min_conflicts::MinConflicts;
pub use nrs::{Nrs, NrsOptions, suits_nrs};
pub use violation::ViolationSearch;

use crate::flat::Flat;
use crate::model::{Constraint, Domain, Model, Objective, VarId};
use crate::params::Params;

/// A node of the graph, and a value for it.
type Change = (graph::NodeId, i64);

/// A model with the domains that presolve has left it. Local search reads the model's own
/// constraints, because they show which variables are functions of others and the primitives do not.
pub struct Presolved<'a> {
    model: &'a Model,
    domains: Vec<Domain>,
    params: Params,
}

impl<'a> Presolved<'a> {
    pub fn new(model: &'a Model, flat: &Flat) -> Self {
        let domain = |view: &crate::flat::term::View| match (view.negated, view.offset) {
            (false, 0) => flat.domain(view.var).clone(),
            _ => Domain::from_ranges(flat.domain(view.var).ranges().iter().map(|&(min, max)| {
                (view.outer(min).min(view.outer(max)), view.outer(min).max(view.outer(max)))
            })),
        };
        let narrowed = flat
            .inputs
            .iter()
            .zip(&model.domains)
            .map(|(view, declared)| domain(view).intersection(declared));
        Self { model, domains: narrowed.collect(), params: flat.params }
    }

    /// The model as it is declared.
    pub fn declared(model: &'a Model, params: &Params) -> Self {
        Self { model, domains: model.domains.clone(), params: *params }
    }
}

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

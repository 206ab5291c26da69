//! Presolve: rewrites of a flat problem that keep every solution. Flattening calls [`narrow`] before
//! it posts any constraint, and looks for [`cliques`] after the last.

mod aliases;
mod bounds;
pub mod cliques;
mod rows;

use crate::flat::term::View;
use crate::flat::{Flat, Primitive};
use crate::model::{Domain, Model};

/// Weights stay below this, and so do the values of variables that become views. [`narrow`] runs
/// before magnitudes are checked, so it must avoid overflow by itself.
const MAX_NUMBER: i128 = 1 << 40;

/// Tightens domains by the model's linear constraints, and makes variables views of others.
pub fn narrow(model: &Model, flat: &mut Flat) {
    let mut rows = Vec::new();
    model.constraints.iter().for_each(|constraint| rows::collect(constraint, flat, &mut rows));
    for _ in 0..flat.params.presolve.rounds {
        let mut changed = false;
        for row in &rows {
            changed |= bounds::tighten(row, flat);
        }
        if !changed {
            break;
        }
    }
    aliases::substitute(&rows, flat);
}

/// Requires the view to be in `allowed`. If it cannot be, the problem gets an empty clause.
fn restrict(flat: &mut Flat, view: View, allowed: &Domain) {
    let Some(kept) = flat.restricted(view, allowed) else { return };
    if kept.is_empty() {
        flat.primitives.push(Primitive::Clause(Vec::new()));
        flat.sources.push(Flat::NO_SOURCE);
    } else {
        flat.domains[view.var.index()] = kept;
    }
}

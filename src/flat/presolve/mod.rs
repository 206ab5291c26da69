//! Presolve while flattening: rewrites that keep every solution. Flattening calls [`narrow`] before
//! it posts any constraint, and looks for [`cliques`] after the last.

mod aliases;
mod bounds;
pub mod cliques;
mod congruences;
mod rows;
#[cfg(test)]
mod tests;

use crate::flat::Flat;
use crate::model::{Model, VarId};
pub use congruences::Congruence;
use rows::Comparisons;

/// Weights stay below this, and so do the values of variables that become views. [`narrow`] runs
/// before magnitudes are checked, so it must avoid overflow by itself.
const MAX_NUMBER: i128 = 1 << 40;

/// Tightens domains by the model's linear constraints and congruences, and makes variables views of others. Returns the
/// congruences that several constraints imply together.
pub fn narrow(model: &Model, flat: &mut Flat) -> Vec<(VarId, Congruence)> {
    let mut comparisons = Comparisons::default();
    model.constraints.iter().for_each(|constraint| comparisons.collect(constraint, flat));
    let Comparisons { rows, others } = comparisons;
    for _ in 0..flat.params.presolve.rounds {
        let mut changed = false;
        for row in &rows {
            changed |= bounds::tighten(row, flat);
        }
        if !changed {
            break;
        }
    }
    let congruences = congruences::merge(&rows, &others, flat);
    aliases::substitute(&rows, flat);
    congruences
}

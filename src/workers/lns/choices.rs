//! Tells the variables that a solution chooses from those that it computes.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::cp::kernel::Network;
use crate::flat::term::{Lit, Var};
use crate::flat::{Comparison, Flat, Linear, Primitive};
use crate::model::Table;

/// A guess at the variables that follow from others. Fixing those would leave nothing to move.
pub fn computed_vars(flat: &Flat, network: &Network) -> Vec<bool> {
    let mut is_computed = vec![false; flat.domains.len()];
    let mut is_functional = FxHashMap::default();
    let mut guards = FxHashSet::<Lit>::default();
    for primitive in &flat.primitives {
        let mut mark = |var: Var| is_computed[var.index()] = true;
        match primitive {
            Primitive::Maximum { result, .. }
            | Primitive::Abs { result, .. }
            | Primitive::Product { result, .. }
            | Primitive::Element { result, .. }
            | Primitive::Cumulative { capacity: result, .. } => mark(result.var),
            Primitive::Cardinality { counts: results, .. } => {
                results.iter().for_each(|result| mark(result.var))
            }
            Primitive::Inverse { forward, backward } if forward != backward => {
                backward.iter().for_each(|view| mark(view.var))
            }
            Primitive::Linear(linear) if linear.guard == Lit::TRUE => {
                total(linear, network).into_iter().for_each(mark)
            }
            Primitive::Linear(Linear { guard, .. }) if network.is_boolean(guard.var) => {
                guards.insert(*guard);
                if guards.contains(&!*guard) {
                    mark(guard.var);
                }
            }
            Primitive::Table { vars, table, supports: true }
                if *is_functional.entry(Arc::as_ptr(table)).or_insert_with(|| determines_last(table)) =>
            {
                mark(vars[vars.len() - 1]);
            }
            _ => {}
        }
    }
    is_computed
}

/// The variable of an equation that is wider than every other term.
fn total(linear: &Linear, network: &Network) -> Option<Var> {
    let range = |&(weight, var): &(i64, Var)| weight.abs() * (network.max(var) - network.min(var));
    let widest = linear.terms.iter().max_by_key(|term| range(term))?;
    let rivals = linear.terms.iter().filter(|term| range(term) == range(widest)).count();
    (linear.comparison == Comparison::Eq && widest.0.abs() == 1 && range(widest) > 1 && rivals == 1)
        .then_some(widest.1)
}

fn determines_last(table: &Table) -> bool {
    let mut seen = FxHashSet::default();
    table.rows().all(|row| row[row.len() - 1] != Table::ANY && seen.insert(&row[..row.len() - 1]))
}

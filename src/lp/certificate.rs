//! Bounds from the relaxation, re-derived in exact integers (Neumaier and Shcherbina, 2004).
//!
//! The simplex method proposes a multiplier for each row. Rounded to integers, any multipliers add
//! the rows up to one valid inequality, which is then propagated like any sum.

use super::form::Bounds;
use super::program::{Column, Program};
use crate::cp::kernel::{Inference, Snapshot, Store};
use crate::flat::term::{Lit, Test};

/// The largest multiplier is about this.
const PRECISION: f64 = (1u64 << 36) as f64;

/// `sum of weight * column <= limit`. The last column is the cost's variable.
pub struct Certificate {
    terms: Vec<(i128, Column)>,
    limit: i128,
}

/// The least value of a term with these bounds on its column.
fn least(weight: i128, (low, high): Bounds) -> i128 {
    weight * i128::from(if weight > 0 { low } else { high })
}

impl Certificate {
    /// The sum of the rows by `duals`, and of the cost's definition if `bounds_cost`.
    pub fn new(program: &Program, duals: &[(usize, f64)], bounds_cost: bool, store: &mut Store) -> Self {
        let of_cost = f64::from(u8::from(bounds_cost));
        let scale = PRECISION / duals.iter().fold(of_cost.max(1e-30), |most, dual| dual.1.abs().max(most));
        let round =
            |multiplier: f64| i128::from((multiplier * scale).clamp(-PRECISION, PRECISION).round() as i64);
        let of_cost = round(of_cost);
        let mut weights: Vec<_> = program.costs.iter().map(|&cost| of_cost * i128::from(cost)).collect();
        let mut limit = of_cost * i128::from(program.cost.offset);
        for &(row, dual) in duals {
            let (row, multiplier) = (&program.rows[row], round(dual));
            limit -= multiplier * i128::from(if multiplier > 0 { row.low } else { row.high });
            row.entries
                .iter()
                .for_each(|&(column, weight)| weights[column] -= multiplier * i128::from(weight));
            store.spend(3 * row.entries.len());
        }
        let mut terms: Vec<_> =
            weights.into_iter().zip(program.columns.iter().copied()).filter(|term| term.0 != 0).collect();
        terms.push((if program.cost.negated { of_cost } else { -of_cost }, Column::Var(program.cost.var)));
        store.spend(20 * terms.len());
        Self { terms, limit }
    }

    /// The literals that it implies, each with the number of its term. A failure has no term.
    pub fn consequences(&self, store: &Store) -> Vec<(usize, Lit)> {
        let bounds: Vec<_> = self.terms.iter().map(|term| term.1.bounds(store)).collect();
        let terms = || self.terms.iter().zip(&bounds);
        let slack = self.limit - terms().map(|(term, &bounds)| least(term.0, bounds)).sum::<i128>();
        if slack < 0 {
            return vec![(usize::MAX, Lit::FALSE)];
        }
        let narrowed = |(index, (&(weight, column), &(low, high))): (usize, (&(i128, Column), &Bounds))| {
            (weight.abs() * i128::from(high - low) > slack).then(|| {
                let room = (slack / weight.abs()) as i64;
                (index, if weight > 0 { column.at_most(low + room) } else { column.at_least(high - room) })
            })
        };
        terms().enumerate().filter_map(narrowed).collect()
    }

    /// Lists the bounds under which the sum exceeds its limit if the inference on term `own` is denied.
    /// The bounds that gain least over the root's are left out while the excess allows it.
    pub fn explain(&self, own: usize, inference: Inference, past: Snapshot, premises: &mut Vec<Lit>) {
        let Self { terms, limit } = self;
        let (mut excess, mut gains) = (-limit - 1, Vec::new());
        for (index, &(weight, column)) in terms.iter().enumerate() {
            let (bounds, root) = match column {
                Column::Var(var) if index == own => {
                    let beyond =
                        inference.needed.value + if inference.needed.test == Test::Le { 1 } else { -1 };
                    debug_assert_eq!(var, inference.needed.var);
                    ((beyond, beyond), (beyond, beyond))
                }
                // A denied flag takes its dearer value: these crossed bounds make `least` give that.
                Column::Flag(_) if index == own => ((1, 0), (1, 0)),
                Column::Var(var) => (past.bounds(var), (past.store.root_min(var), past.store.root_max(var))),
                Column::Flag(_) => (column.past_bounds(past), (0, 1)),
            };
            excess += least(weight, bounds);
            let gain = least(weight, bounds) - least(weight, root);
            if gain > 0 {
                gains.push((
                    gain,
                    if weight > 0 { column.at_least(bounds.0) } else { column.at_most(bounds.1) },
                ));
            }
        }
        gains.sort_unstable_by_key(|gain| gain.0);
        for (gain, lit) in gains {
            if gain <= excess { excess -= gain } else { premises.push(lit) }
        }
    }
}

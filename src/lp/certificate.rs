//! Bounds from the relaxation, re-derived in exact integers (Neumaier and Shcherbina, 2004).
//!
//! The simplex method proposes a multiplier for each row. Rounded to integers, any multipliers add
//! the rows up to one valid inequality, `sum of weight * column <= limit`, which is then propagated like
//! any sum. Its weights are the reduced costs, so this is also reduced-cost fixing.

use std::cell::OnceCell;

use super::form::Bounds;
use super::program::{Column, Program};
use crate::cp::kernel::Store;
use crate::flat::term::Lit;

/// The largest multiplier is about this.
const PRECISION: f64 = (1u64 << 50) as f64;

/// A true bound of a term, and by how much it raises the least sum above what the program's bounds give.
#[derive(Clone, Copy)]
struct Premise {
    gain: i128,
    lit: Lit,
    term: usize,
}

/// A literal that a certificate implies.
#[derive(Clone, Copy)]
pub struct Consequence {
    /// [`Lit::FALSE`] if the inequality cannot hold.
    pub lit: Lit,
    term: usize,
    /// The size of the term's weight.
    weight: i128,
    /// For a bound on a variable, the other bound.
    origin: Option<i64>,
}

/// What explanations need of the inequality. It takes the program's bounds for granted.
pub struct Certificate {
    /// The limit less the least sum.
    slack: i128,
    premises: Vec<Premise>,
    /// The same by rising gain, once an explanation has needed that.
    sorted: OnceCell<Vec<Premise>>,
}

/// The least value of a term with these bounds on its column.
fn least(weight: i128, (low, high): Bounds) -> i128 {
    weight * i128::from(if weight > 0 { low } else { high })
}

/// The weights and the limit of the sum of the rows by `duals`, and of the cost's definition if `bounds_cost`.
/// The last weight is that of the cost's variable.
fn add_up(
    program: &Program,
    duals: &[(usize, f64)],
    bounds_cost: bool,
    store: &mut Store,
) -> (Vec<i128>, i128) {
    let of_cost = f64::from(u8::from(bounds_cost));
    let scale = PRECISION / duals.iter().fold(of_cost.max(1e-30), |most, dual| dual.1.abs().max(most));
    let round =
        |multiplier: f64| i128::from((multiplier * scale).clamp(-PRECISION, PRECISION).round() as i64);
    let of_cost = round(of_cost);
    let weights = program.costs.iter().map(|&cost| of_cost * i128::from(cost));
    let mut weights: Vec<_> =
        weights.chain([if program.cost.negated { of_cost } else { -of_cost }]).collect();
    let mut limit = of_cost * i128::from(program.cost.offset);
    for &(row, dual) in duals {
        let (row, multiplier) = (&program.rows[row], round(dual));
        limit -= multiplier * i128::from(if multiplier > 0 { row.low } else { row.high });
        row.entries.iter().for_each(|&(column, weight)| weights[column] -= multiplier * i128::from(weight));
        store.spend(15 + 2 * row.entries.len());
    }
    (weights, limit)
}

impl Certificate {
    /// The certificate of `duals` under the current bounds, and what it implies.
    pub fn new(
        program: &Program,
        duals: &[(usize, f64)],
        bounds_cost: bool,
        store: &mut Store,
    ) -> (Self, Vec<Consequence>) {
        let (weights, mut slack) = add_up(program, duals, bounds_cost, store);
        let (mut premises, mut open) = (Vec::new(), Vec::new());
        for (term, &weight) in weights.iter().enumerate().filter(|entry| *entry.1 != 0) {
            let cost = program.cost.var;
            let (column, (low, high), granted) = match program.columns.get(term) {
                Some(&column) => (column, program.bounds_in(store, term), program.bounds[term]),
                None => (
                    Column::Var(cost),
                    Column::Var(cost).bounds(store),
                    (store.root_min(cost), store.root_max(cost)),
                ),
            };
            slack -= least(weight, (low, high));
            let gain = least(weight, (low, high)) - least(weight, granted);
            if gain > 0 {
                let lit = if weight > 0 { column.at_least(low) } else { column.at_most(high) };
                premises.push(Premise { gain, lit, term });
            }
            if low < high && column != Column::Auxiliary {
                open.push((term, column, low, high));
            }
        }
        store.spend(8 * weights.len() + 6 * (premises.len() + open.len()));
        let narrowed = |(term, column, low, high): (usize, Column, i64, i64)| {
            let (is_rising, weight) = (weights[term] > 0, weights[term].abs());
            (weight * i128::from(high - low) > slack).then(|| {
                let room = if weight > slack { 0 } else { (slack / weight) as i64 };
                let lit = if is_rising { column.at_most(low + room) } else { column.at_least(high - room) };
                let origin = matches!(column, Column::Var(_)).then_some(if is_rising { low } else { high });
                Consequence { lit, term, weight, origin }
            })
        };
        let consequences = if slack < 0 {
            vec![Consequence { lit: Lit::FALSE, term: usize::MAX, weight: 0, origin: None }]
        } else {
            open.into_iter().filter_map(narrowed).collect()
        };
        (Self { slack, premises, sorted: OnceCell::new() }, consequences)
    }

    /// Lists bounds under which the sum exceeds its limit if `needed`, the consequence or a weaker form of
    /// it, is denied. The bounds that gain least are left out while the excess allows it.
    pub fn explain(&self, consequence: Consequence, needed: Lit, premises: &mut Vec<Lit>) {
        let distance = consequence.origin.map_or(1, |origin| (needed.value - origin).abs() + 1);
        let mut excess = consequence.weight * i128::from(distance) - self.slack - 1;
        let sorted = self.sorted.get_or_init(|| {
            let mut sorted = self.premises.clone();
            sorted.sort_unstable_by_key(|premise| premise.gain);
            sorted
        });
        for premise in sorted.iter().filter(|premise| premise.term != consequence.term) {
            if premise.gain <= excess { excess -= premise.gain } else { premises.push(premise.lit) }
        }
    }
}

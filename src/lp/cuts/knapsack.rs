//! Rows read as knapsacks, and the bounds that one item implies for another.

use fastrand::Rng;

use super::{Budget, MIN_VIOLATION, is_fractional};
use crate::lp::form::{Bounds, Form, Row};
use crate::lp::lazy::LazyLp;

/// An open column, measured from one of its bounds so that it runs from 0 to `range`.
#[derive(Clone, Copy)]
pub struct Item {
    pub column: usize,
    /// Whether it is measured down from the upper bound.
    pub is_complemented: bool,
    pub range: i64,
    /// Above 0.
    pub weight: i64,
    /// At the optimum.
    pub value: f64,
}

/// `sum of weight * item <= capacity`
pub struct Knapsack {
    /// The two-valued items, the heaviest first.
    pub binary: Vec<Item>,
    pub wide: Vec<Item>,
    pub capacity: i64,
}

/// The row `sum of weight * item <= limit`.
pub fn at_most(items: impl Iterator<Item = (i64, Item)>, limit: i64, bounds: &[Bounds]) -> Option<Row> {
    let mut form = Form::default();
    for (weight, Item { column, is_complemented, .. }) in items {
        let (weight, origin) =
            if is_complemented { (-weight, bounds[column].1) } else { (weight, bounds[column].0) };
        form.entries.push((column, weight.into()));
        form.constant -= i128::from(weight) * i128::from(origin);
    }
    form.between(None, Some(limit.into()), bounds)
}

/// In random order, the sides that can be violated of the rows that have a fractional column.
pub fn knapsacks(lp: &LazyLp, rng: &mut Rng, work: &mut usize) -> Vec<Knapsack> {
    let (bounds, mut knapsacks) = (&lp.program.bounds, Vec::new());
    let is_fractional: Vec<_> = lp.values.iter().map(|&value| is_fractional(value)).collect();
    for (_, row, _) in lp.original_rows() {
        *work += 5 + row.entries.len();
        if !row.entries.iter().any(|entry| is_fractional[entry.0]) {
            continue;
        }
        let (least, most) = row.range(bounds);
        for (sign, capacity) in [(1, row.high - least), (-1, most - row.low)] {
            if (0..most - least).contains(&capacity) {
                let items = row.entries.iter().map(|&(column, weight)| {
                    let ((low, high), is_complemented) = (bounds[column], sign * weight < 0);
                    let value = (lp.values[column] - if is_complemented { high } else { low } as f64).abs();
                    Item { column, is_complemented, range: high - low, weight: weight.abs(), value }
                });
                let (mut binary, wide): (Vec<_>, _) =
                    items.filter(|item| item.range > 0).partition(|item| item.range == 1);
                binary.sort_by_key(|item| -item.weight);
                knapsacks.push(Knapsack { binary, wide, capacity });
                *work += 60 + 20 * row.entries.len();
            }
        }
    }
    rng.shuffle(&mut knapsacks);
    knapsacks
}

/// A two-valued item that is taken leaves a wide one only so much room. The cut moves the wide one's bound
/// with it, as `x <= u y` does for one flow of `sum of x <= c y`.
pub fn implied_bounds(knapsacks: &[Knapsack], bounds: &[Bounds], budget: &mut Budget) -> Vec<Row> {
    let mut cuts = Vec::new();
    for Knapsack { binary, wide, capacity } in knapsacks {
        for &switch in binary.iter().filter(|item| is_fractional(item.value) && item.weight <= *capacity) {
            if !budget.is_left() {
                return cuts;
            }
            for &item in wide {
                let loss = item.range - (capacity - switch.weight) / item.weight;
                if loss > 0 && item.value + loss as f64 * switch.value > item.range as f64 + MIN_VIOLATION {
                    cuts.extend(at_most([(1, item), (loss, switch)].into_iter(), item.range, bounds));
                    budget.spent += 150;
                }
            }
            budget.spent += 5 + 10 * wide.len();
        }
    }
    cuts
}

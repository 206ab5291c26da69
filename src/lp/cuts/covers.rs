//! Lifted cover cuts. A *cover* is a set of items that do not all fit. The other items are lifted at once,
//! by the function of Letchford and Souli (2019).

use super::knapsack::{Item, Knapsack, at_most};
use super::{Budget, MIN_VIOLATION};
use crate::lp::form::{Bounds, Row};

pub fn separate(knapsacks: &[Knapsack], bounds: &[Bounds], budget: &mut Budget) -> Vec<Row> {
    let mut cuts = Vec::new();
    for knapsack in knapsacks {
        let items = &knapsack.binary;
        // With equal weights, the row is its own cut.
        if budget.is_left() && items.len() > 2 && items[0].weight > items[items.len() - 1].weight {
            budget.spent += 60 * items.len();
            // Two orders for the cover: by value, and by what an item lacks for each unit of weight.
            let orders: [fn(&Item) -> f64; 2] =
                [|item| -item.value, |item| (1.0 - item.value) / item.weight as f64];
            for order in orders {
                cuts.extend(minimal_cover(knapsack, order).and_then(|cover| lift(knapsack, &cover, bounds)));
            }
        }
    }
    cuts
}

/// The places of its items, the heaviest first.
fn minimal_cover(knapsack: &Knapsack, order: fn(&Item) -> f64) -> Option<Vec<usize>> {
    let Knapsack { binary: items, capacity, .. } = knapsack;
    let is_useful = |&place: &usize| items[place].value > MIN_VIOLATION && items[place].weight < *capacity;
    let mut cover: Vec<_> = (0..items.len()).filter(is_useful).collect();
    cover.sort_by(|&a, &b| order(&items[a]).total_cmp(&order(&items[b])));
    let mut excess = -capacity;
    let last = cover.iter().position(|&place| {
        excess += items[place].weight;
        excess > 0
    })?;
    cover.truncate(last + 1);
    cover.sort_by(|&a, &b| items[a].value.total_cmp(&items[b].value));
    cover.retain(|&place| {
        let is_needed = items[place].weight >= excess;
        excess -= if is_needed { 0 } else { items[place].weight };
        is_needed
    });
    cover.sort_unstable();
    Some(cover)
}

/// Caps the cover's weights so that they add up to the capacity. An item that is heavier than the `k` largest
/// of those together takes the place of `k` items.
fn lift(knapsack: &Knapsack, cover: &[usize], bounds: &[Bounds]) -> Option<Row> {
    let Knapsack { binary: items, capacity, .. } = knapsack;
    // The cap is `room / capped`, and applies to the first `capped` items.
    let (mut room, mut capped) = (i128::from(*capacity), cover.len());
    while capped > 1 && i128::from(items[cover[capped - 1]].weight) * (capped as i128) < room {
        capped -= 1;
        room -= i128::from(items[cover[capped]].weight);
    }
    let scaled = |item: &Item| i128::from(item.weight) * capped as i128;
    let sums = cover.iter().scan(0, |sum, &place| {
        *sum += scaled(&items[place]).min(room);
        Some(*sum)
    });
    let sums: Vec<_> = sums.collect();
    let lifted = items.iter().enumerate().map(|(place, item)| {
        let least = usize::from(cover.binary_search(&place).is_ok());
        (sums.partition_point(|&sum| sum < scaled(item)).max(least) as i64, *item)
    });
    let (activity, limit) = (
        lifted.clone().map(|(weight, item)| weight as f64 * item.value).sum::<f64>(),
        cover.len() as i64 - 1,
    );
    (activity > limit as f64 + MIN_VIOLATION).then(|| at_most(lifted, limit, bounds))?
}

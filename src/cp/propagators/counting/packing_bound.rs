//! binPacking fails if the items that are still open need more than the room that is left (Shaw, 2004):
//! by their total size, or by another of the measures in [`crate::flat::packing`].
//!
//! It tries all bins together, and then each range of bins to which some item is confined.

use crate::cp::kernel::{Conflict, Cost, Filtered, Filtering, Propagator, Store, Subscriptions, Trigger};
use crate::flat::packing::DualFeasible;
use crate::flat::term::View;

pub struct PackingBound {
    /// Each item with its size, the largest first. Its values are places in `limits`.
    items: Vec<(View, i64)>,
    limits: Vec<View>,
    /// For each bin, its limit less its fixed items.
    rooms: Vec<i64>,
}

impl PackingBound {
    pub fn new(items: &[View], sizes: &[i64], first_bin: i64, limits: Vec<View>) -> Self {
        let items = items.iter().map(|item| item.plus(-first_bin)).zip(sizes.iter().copied());
        let mut items: Vec<_> = items.filter(|item| item.1 > 0).collect();
        items.sort_by_key(|item| -item.1);
        Self { items, limits, rooms: Vec::new() }
    }

    /// The items that must go to the bins `first..=last`.
    fn within(&self, store: &Store, (first, last): (i64, i64)) -> impl Iterator<Item = (View, i64)> {
        self.items
            .iter()
            .copied()
            .filter(move |&(item, _)| first <= store.min(item) && store.max(item) <= last)
    }

    fn check_range(&self, store: &mut Store, range: (i64, i64), work_limit: u64) -> Result<(), Conflict> {
        let (open, sizes): (Vec<_>, Vec<_>) =
            self.within(store, range).filter(|item| !store.is_fixed(item.0)).unzip();
        let (mut usable, mut barred) = (Vec::new(), Vec::new());
        for bin in range.0..=range.1 {
            let taker = open.iter().rev().position(|&item| store.contains(item, bin));
            store.spend(6 + 3 * taker.unwrap_or(open.len()));
            if taker.is_some() { usable.push(bin) } else { barred.push(bin) }
        }
        let rooms: Vec<_> = usable.iter().map(|&bin| self.rooms[bin as usize]).collect();
        let (capacity, steps) = (rooms.iter().copied().max().unwrap_or(0), 4 * (sizes.len() + rooms.len()));
        store.spend(50 + 4 * self.items.len());
        let affordable = work_limit.saturating_sub(store.work) as usize / steps.max(1);
        let Some(measure) = DualFeasible::family(&sizes, capacity, affordable).find(|measure| {
            store.spend(steps);
            measure.total(&sizes, capacity) > measure.total(&rooms, capacity)
        }) else {
            return Ok(());
        };
        store.fail_because(|store, why| {
            let limits = usable.iter().map(|&bin| self.limits[bin as usize]);
            why.extend(limits.map(|limit| limit.at_most(store.max(limit))));
            for (item, size) in self.within(store, range) {
                match store.value(item) {
                    Some(bin) if usable.binary_search(&bin).is_err() => {}
                    // For the total size it is no matter which bin an item is in.
                    Some(bin) if measure != DualFeasible::Size => why.push(item.is(bin)),
                    None if measure.of(size, capacity) == 0 => {}
                    _ => {
                        why.extend([item.at_least(range.0), item.at_most(range.1)]);
                        why.extend(barred.iter().map(|&bin| item.is_not(bin)));
                    }
                }
            }
        })
    }
}

impl Propagator for PackingBound {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        self.items.iter().for_each(|item| subscriptions.wake(Trigger::ValueLost(item.0)));
        self.limits.iter().for_each(|&limit| subscriptions.wake(Trigger::MaxFell(limit)));
    }

    fn cost(&self) -> Cost {
        Cost::Heaviest
    }

    fn propagate(&mut self, store: &mut Store) -> Filtering {
        store.spend(10 * self.items.len() + 2 * self.limits.len());
        let mut rooms: Vec<_> = self.limits.iter().map(|&limit| store.max(limit)).collect();
        let (all, mut ranges) = ((0, self.limits.len() as i64 - 1), Vec::new());
        for (item, size) in self.within(store, all) {
            match store.value(item) {
                Some(bin) => rooms[bin as usize] -= size,
                None => ranges.push((store.min(item), store.max(item))),
            }
        }
        // An overfull bin is for the limits themselves to find.
        if ranges.is_empty() || rooms.iter().any(|&room| room < 0) {
            return Ok(Filtered::Stable);
        }
        self.rooms = rooms;
        ranges.push(ranges.iter().fold(ranges[0], |hull, range| (hull.0.min(range.0), hull.1.max(range.1))));
        ranges.sort_unstable_by_key(|&(first, last)| (first - last, first));
        ranges.dedup();
        let work_limit = store.work + store.params.max_pass_steps;
        for range in ranges {
            self.check_range(store, range, work_limit)?;
            if store.work > work_limit {
                break;
            }
        }
        Ok(Filtered::Stable)
    }
}

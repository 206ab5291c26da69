//! Limits on the loads of bins. A bin leaves the domain of each item that no longer fits it.

use crate::cp::kernel::{
    Cell, Cost, Event, Filtered, Filtering, Inference, Propagator, Snapshot, Store, Subscriptions,
    TrailedQueue, Trigger,
};
use crate::flat::term::{Lit, View};

pub struct BinPacking {
    /// Each item with its size, the largest first.
    items: Vec<(View, i64)>,
    first_bin: i64,
    limits: Vec<View>,
    /// For each bin, the size of the items that are in it.
    loads: Cell,
    /// For each bin, how many of the first items have been found too large for it.
    too_large: Cell,
    /// The bins whose room has shrunk.
    due: TrailedQueue<u32>,
}

impl BinPacking {
    pub fn new(store: &mut Store, items: &[View], sizes: &[i64], first_bin: i64, limits: Vec<View>) -> Self {
        let mut items: Vec<_> = items.iter().copied().zip(sizes.iter().copied()).collect();
        items.sort_by_key(|item| -item.1);
        let [loads, too_large] = [(); 2].map(|()| store.cells.add(limits.iter().map(|_| 0)));
        let due = TrailedQueue::new(&mut store.cells, (0..limits.len() as u32).collect());
        let packing = Self { items, first_bin, limits, loads, too_large, due };
        for index in 0..packing.items.len() {
            packing.pack(store, index);
        }
        packing
    }

    /// Adds an item to the load of its bin, if it is fixed to one with a limit. Returns that bin's place.
    fn pack(&self, store: &mut Store, index: usize) -> Option<usize> {
        let (item, size) = self.items[index];
        let place = usize::try_from(store.value(item)? - self.first_bin)
            .ok()
            .filter(|&place| place < self.limits.len())?;
        store.cells.shift(self.loads.at(place), size);
        Some(place)
    }
}

impl Propagator for BinPacking {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        let limits = self.limits.iter().map(|&limit| Trigger::MaxFell(limit));
        let triggers = self.items.iter().map(|item| Trigger::Fixed(item.0)).chain(limits);
        triggers.enumerate().for_each(|(tag, trigger)| subscriptions.notify(trigger, tag));
    }

    fn cost(&self) -> Cost {
        Cost::Linear
    }

    fn notify(&mut self, tag: usize, _event: &Event, store: &mut Store) -> bool {
        let place = tag.checked_sub(self.items.len()).or_else(|| self.pack(store, tag));
        place.inspect(|&place| self.due.push(&mut store.cells, place as u32)).is_some()
    }

    /// A payload is a bin's place, times two, plus 1 if an item lost the bin.
    fn propagate(&mut self, store: &mut Store) -> Filtering {
        while let Some(place) = self.due.pop(&mut store.cells).map(|place| place as usize) {
            let (load, limit) = (store.cells.get(self.loads.at(place)), self.limits[place]);
            store.post(limit.at_least(load), 2 * place)?;
            let (room, first) = (store.max(limit) - load, store.cells.get(self.too_large.at(place)) as usize);
            let end = self.items.partition_point(|item| item.1 > room);
            store.spend(20 + 4 * (end - first));
            store.cells.set(self.too_large.at(place), end as i64);
            for &(item, _) in &self.items[first..end] {
                // A fixed item is in the load, or will be after this run.
                if !store.is_fixed(item) {
                    store.post(item.is_not(self.first_bin + place as i64), 2 * place + 1)?;
                }
            }
        }
        Ok(Filtered::Unstable)
    }

    /// The items that were in the bin.
    fn explain(&self, inference: Inference, past: Snapshot, premises: &mut Vec<Lit>) {
        let place = inference.payload / 2;
        let (bin, limit) = (self.first_bin + place as i64, self.limits[place]);
        premises.extend((inference.payload % 2 == 1).then(|| limit.at_most(past.max(limit))));
        premises.extend(self.items.iter().map(|item| item.0.is(bin)).filter(|&lit| past.is_true(lit)));
    }
}

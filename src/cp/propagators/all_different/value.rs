//! allDifferent by value: what one item takes, the others lose.

use crate::cp::kernel::{
    Cost, Event, Filtered, Filtering, Inference, Propagator, Snapshot, Store, Subscriptions, TrailedQueue,
    Trigger,
};
use crate::flat::term::{Lit, View};

pub struct AllDifferentValues {
    items: Vec<View>,
    except: Vec<i64>,
    /// The items that are fixed and whose value the others may still have.
    fixed: TrailedQueue<u32>,
}

impl AllDifferentValues {
    pub fn new(store: &mut Store, items: Vec<View>, except: Vec<i64>) -> Self {
        let fixed = (0..items.len() as u32).filter(|&index| store.is_fixed(items[index as usize])).collect();
        Self { items, except, fixed: TrailedQueue::new(&mut store.cells, fixed) }
    }
}

impl Propagator for AllDifferentValues {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        self.items
            .iter()
            .enumerate()
            .for_each(|(index, &item)| subscriptions.notify(Trigger::Fixed(item), index));
    }

    fn cost(&self) -> Cost {
        Cost::Constant
    }

    fn notify(&mut self, index: usize, _event: &Event, store: &mut Store) -> bool {
        self.fixed.push(&mut store.cells, index as u32);
        true
    }

    fn propagate(&mut self, store: &mut Store) -> Filtering {
        while let Some(holder) = self.fixed.pop(&mut store.cells).map(|holder| holder as usize) {
            let value = store.min(self.items[holder]);
            if self.except.contains(&value) {
                continue;
            }
            store.spend(2 * self.items.len());
            for (index, &item) in self.items.iter().enumerate() {
                if store.contains(item, value) && index != holder {
                    store.post(item.is_not(value), holder)?;
                }
            }
        }
        Ok(Filtered::Unstable)
    }

    fn explain(&self, inference: Inference, past: Snapshot, premises: &mut Vec<Lit>) {
        let holder = self.items[inference.payload];
        premises.push(holder.is(past.store.min(holder)));
    }
}

//! `forward[i] = j` exactly when `backward[j] = i`.

use crate::cp::kernel::{
    Cost, Event, Filtered, Filtering, Inference, Propagator, Snapshot, Store, Subscriptions, TrailedQueue,
    Trigger,
};
use crate::flat::term::{Lit, Test, View};

pub struct Inverse {
    /// The forward list, then the backward one.
    items: Vec<View>,
    /// An item, and a range of values that it has lost.
    losses: TrailedQueue<(u32, u32, u32)>,
}

impl Inverse {
    pub fn new(store: &mut Store, forward: &[View], backward: &[View]) -> Self {
        let losses =
            (0..2 * forward.len() as u32).map(|index| (index, 0, forward.len() as u32 - 1)).collect();
        Self { items: [forward, backward].concat(), losses: TrailedQueue::new(&mut store.cells, losses) }
    }

    /// An item's position in its own list, and the other list.
    #[inline]
    fn across(&self, index: usize) -> (i64, &[View]) {
        let (forward, backward) = self.items.split_at(self.items.len() / 2);
        if index < forward.len() {
            (index as i64, backward)
        } else {
            ((index - forward.len()) as i64, forward)
        }
    }
}

impl Propagator for Inverse {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        self.items
            .iter()
            .enumerate()
            .for_each(|(index, &item)| subscriptions.notify(Trigger::ValueLost(item), index));
    }

    fn cost(&self) -> Cost {
        Cost::Constant
    }

    fn notify(&mut self, index: usize, event: &Event, store: &mut Store) -> bool {
        let (position, others) = self.across(index);
        let item = self.items[index];
        if event.is_hole() && !store.contains(others[item.outer(event.lit.value) as usize], position) {
            return false;
        }
        for (low, high) in event.lost(item).into_iter().filter(|range| range.0 <= range.1) {
            self.losses.push(&mut store.cells, (index as u32, low as u32, high as u32));
        }
        true
    }

    fn propagate(&mut self, store: &mut Store) -> Filtering {
        while let Some((index, low, high)) = self.losses.pop(&mut store.cells) {
            let index = index as usize;
            let (item, (position, others)) = (self.items[index], self.across(index));
            if let Some(value) = store.value(item) {
                store.post(others[value as usize].is(position), index)?;
            }
            store.spend(6 + 3 * (high - low) as usize);
            for value in low..=high {
                let other = others[value as usize];
                if store.contains(other, position) && !store.contains(item, value.into()) {
                    store
                        .post_because(other.is_not(position), |_, why| why.push(item.is_not(value.into())))?;
                }
            }
        }
        Ok(Filtered::Unstable)
    }

    fn explain(&self, inference: Inference, past: Snapshot, premises: &mut Vec<Lit>) {
        debug_assert_eq!(inference.posted.test, Test::Eq);
        let item = self.items[inference.payload];
        premises.push(item.is(past.store.min(item)));
    }
}

//! Value precedence (Law and Lee, 2004), for each two neighbours of a list of values.

use crate::cp::kernel::{
    Cell, Cost, Filtered, Filtering, Inference, Propagator, Snapshot, Store, Subscriptions, Trigger,
};
use crate::flat::term::{Lit, Test, View};

pub struct ValuePrecedence {
    items: Vec<View>,
    values: Vec<i64>,
    /// For each pair of neighbours, how many leading items have lost the later value, because no
    /// item before them can take the earlier one.
    cleared: Cell,
}

impl ValuePrecedence {
    pub fn new(store: &mut Store, items: Vec<View>, values: Vec<i64>) -> Self {
        Self { cleared: store.cells.add(values.iter().map(|_| 0)), items, values }
    }
}

impl Propagator for ValuePrecedence {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        self.items.iter().for_each(|&item| subscriptions.wake(Trigger::ValueLost(item)));
    }

    fn cost(&self) -> Cost {
        Cost::Heavy
    }

    fn propagate(&mut self, store: &mut Store) -> Filtering {
        let (items, mut is_entailed) = (&self.items, true);
        for (rank, pair) in self.values.windows(2).enumerate() {
            let (earlier, later, payload) =
                (pair[0], pair[1], |position| position * self.values.len() + rank);
            let before = store.cells.get(self.cleared.at(rank)) as usize;
            let mut cleared = before;
            while cleared < items.len() && (cleared == 0 || !store.contains(items[cleared - 1], earlier)) {
                store.post(items[cleared].is_not(later), payload(cleared))?;
                cleared += 1;
            }
            store.spend(8 + 4 * (cleared - before));
            if cleared > before {
                store.cells.set(self.cleared.at(rank), cleared as i64);
            }
            if cleared == items.len() || store.is_true(items[cleared - 1].is(earlier)) {
                continue;
            }
            is_entailed = false;
            // Item `cleared - 1` is the first that can take the earlier value. It must, if the later
            // value is taken before any other item can take the earlier one.
            let decides = |&item: &View| store.contains(item, earlier) || store.is_true(item.is(later));
            if let Some(offset) = items[cleared..].iter().position(decides)
                && !store.contains(items[cleared + offset], earlier)
            {
                store.post(items[cleared - 1].is(earlier), payload(cleared - 1))?;
            }
        }
        Ok(if is_entailed { Filtered::Entailed } else { Filtered::Unstable })
    }

    fn explain(&self, inference: Inference, past: Snapshot, premises: &mut Vec<Lit>) {
        let (position, rank) = (inference.payload / self.values.len(), inference.payload % self.values.len());
        let (earlier, later) = (self.values[rank], self.values[rank + 1]);
        premises.extend(self.items[..position].iter().map(|item| item.is_not(earlier)));
        if inference.posted.test == Test::Eq {
            for item in &self.items[position + 1..] {
                if past.is_true(item.is(later)) {
                    return premises.push(item.is(later));
                }
                premises.push(item.is_not(earlier));
            }
        }
    }
}

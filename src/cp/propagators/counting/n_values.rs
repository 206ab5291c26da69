//! The number of distinct values in a long list, from the items that are fixed.
//!
//! The count is at least the number of values taken, and at most that plus the number of open items.
//! At the first extreme the open items must repeat a value, and at the second they must not.

use rustc_hash::FxHashSet;

use crate::cp::kernel::{
    Cell, Conflict, Cost, Event, Filtered, Filtering, Inference, Propagator, Snapshot, Store, Subscriptions,
    TrailedQueue, Trigger,
};
use crate::flat::term::{Lit, View};

// A payload is the number of counted items, times four, plus the rule.
const COUNT_MIN: usize = 0;
const COUNT_MAX: usize = 1;
const MUST_REPEAT: usize = 2;
const MUST_DIFFER: usize = 3;

/// An item that is fixed.
#[derive(Clone, Copy)]
struct Counted {
    index: usize,
    value: i64,
    /// Whether it raised the number of values.
    is_new: bool,
}

pub struct NValues {
    items: Vec<View>,
    except: Vec<i64>,
    count: View,
    changed: TrailedQueue<u32>,
    /// In the order of counting. Those from `counted_length` on have been undone by backtracking.
    counted: Vec<Counted>,
    counted_length: Cell,
    is_counted: Vec<bool>,
    /// The new values of `counted`.
    taken: FxHashSet<i64>,
    /// How many of `counted` have had their values removed from the open items.
    removed: Cell,
    /// 1 once the open items must repeat a value. `repeatable` then has those values, in order.
    must_repeat: Cell,
    repeatable: Vec<i64>,
}

impl NValues {
    pub fn new(store: &mut Store, items: Vec<View>, except: Vec<i64>, count: View) -> Self {
        Self {
            changed: TrailedQueue::new(&mut store.cells, (0..items.len() as u32).collect()),
            counted: Vec::new(),
            counted_length: store.cells.add([0]),
            is_counted: vec![false; items.len()],
            taken: FxHashSet::default(),
            removed: store.cells.add([0]),
            must_repeat: store.cells.add([0]),
            repeatable: Vec::new(),
            items,
            except,
            count,
        }
    }

    /// Brings `counted` up to date. Returns the changed items that are still open.
    fn recount(&mut self, store: &mut Store) -> Vec<View> {
        for undone in self.counted.drain(store.cells.get(self.counted_length) as usize..) {
            self.is_counted[undone.index] = false;
            if undone.is_new {
                self.taken.remove(&undone.value);
            }
        }
        let mut open = Vec::new();
        while let Some(index) = self.changed.pop(&mut store.cells).map(|index| index as usize) {
            store.spend(20);
            match store.value(self.items[index]) {
                None => open.push(self.items[index]),
                Some(_) if self.is_counted[index] => {}
                Some(value) => {
                    let is_new = !self.except.contains(&value) && self.taken.insert(value);
                    self.counted.push(Counted { index, value, is_new });
                    self.is_counted[index] = true;
                }
            }
        }
        store.cells.set(self.counted_length, self.counted.len() as i64);
        open
    }

    fn uncounted(&self) -> impl Iterator<Item = View> {
        self.items.iter().zip(&self.is_counted).filter(|entry| !entry.1).map(|entry| *entry.0)
    }

    /// Moves the bounds of an item onto repeatable values. Other values go if they are few.
    fn repeat(&self, store: &mut Store, item: View) -> Result<(), Conflict> {
        let (values, payload) = (&self.repeatable, 4 * self.counted.len() + MUST_REPEAT);
        store.spend(30);
        while let Err(place) = values.binary_search(&store.min(item)) {
            store.post(item.at_least(values.get(place).copied().unwrap_or(store.max(item) + 1)), payload)?;
        }
        // The least value is repeatable, so there is one below the greatest.
        while let Err(place) = values.binary_search(&store.max(item)) {
            store.post(item.at_most(values[place - 1]), payload)?;
        }
        if store.is_wide(item) || store.size(item) as usize > 2 * values.len() + 64 {
            return Ok(());
        }
        store.retain(item, payload, |_, value| values.binary_search(&value).is_ok())
    }

    /// Removes from the open items the values that would not be new.
    fn differ(&self, store: &mut Store) -> Result<(), Conflict> {
        let fresh = &self.counted[store.cells.get(self.removed) as usize..];
        store.cells.set(self.removed, self.counted.len() as i64);
        let taken = fresh.iter().filter(|counted| counted.is_new).map(|counted| counted.value);
        for value in taken.chain(self.except.iter().copied()) {
            store.spend(3 * self.items.len());
            self.uncounted()
                .try_for_each(|item| store.post(item.is_not(value), 4 * self.counted.len() + MUST_DIFFER))?;
        }
        Ok(())
    }
}

impl Propagator for NValues {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        subscriptions.wake(Trigger::BoundMoved(self.count));
        for (index, &item) in self.items.iter().enumerate() {
            subscriptions.notify(Trigger::BoundMoved(item), index);
        }
    }

    fn cost(&self) -> Cost {
        Cost::Linear
    }

    fn notify(&mut self, index: usize, event: &Event, store: &mut Store) -> bool {
        let matters = event.fixes() || store.cells.get(self.must_repeat) == 1;
        if matters {
            self.changed.push(&mut store.cells, index as u32);
        }
        matters
    }

    fn propagate(&mut self, store: &mut Store) -> Filtering {
        let mut changed = self.recount(store);
        let (least, payload) = (self.taken.len() as i64, 4 * self.counted.len());
        let most = least + (self.items.len() - self.counted.len()) as i64;
        store.post(self.count.at_least(least), payload + COUNT_MIN)?;
        store.post(self.count.at_most(most), payload + COUNT_MAX)?;
        if store.max(self.count) == least {
            if store.cells.get(self.must_repeat) == 0 {
                store.cells.set(self.must_repeat, 1);
                self.repeatable = self.taken.iter().chain(&self.except).copied().collect();
                self.repeatable.sort_unstable();
                changed = self.uncounted().collect();
            }
            changed.into_iter().try_for_each(|item| self.repeat(store, item))?;
        } else if store.min(self.count) == most {
            self.differ(store)?;
        }
        Ok(Filtered::Unstable)
    }

    fn explain(&self, inference: Inference, past: Snapshot, premises: &mut Vec<Lit>) {
        let (counted, rule) = (&self.counted[..inference.payload / 4], inference.payload % 4);
        let least = counted.iter().filter(|counted| counted.is_new).count() as i64;
        let needed =
            counted.iter().filter(|counted| counted.is_new || matches!(rule, COUNT_MAX | MUST_DIFFER));
        premises.extend(needed.map(|counted| self.items[counted.index].is(counted.value)));
        if rule == MUST_REPEAT {
            premises.push(self.count.at_most(least));
            past.state_bounds(inference.posted.var, premises);
        } else if rule == MUST_DIFFER {
            premises.push(self.count.at_least(least + (self.items.len() - counted.len()) as i64));
        }
    }
}

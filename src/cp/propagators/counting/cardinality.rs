//! `counts[j]` items equal `values[j]`, each value counted incrementally.

use crate::cp::kernel::{
    Cell, Cost, Event, Filtered, Filtering, Inference, Propagator, Snapshot, Store, Subscriptions,
    TrailedQueue, Trigger,
};
use crate::flat::term::{Lit, View};

// A payload is a value's place, times four, plus the rule.
const COUNT_MIN: usize = 0;
const COUNT_MAX: usize = 1;
const FULL: usize = 2;
const NEEDED: usize = 3;

pub struct Cardinality {
    items: Vec<View>,
    values: Vec<i64>,
    counts: Vec<View>,
    /// For each value, how many items have taken it, and how many have or still can.
    sure: Cell,
    possible: Cell,
    /// The values for which a rule may apply.
    due: TrailedQueue<u32>,
}

impl Cardinality {
    pub fn new(store: &mut Store, items: Vec<View>, values: Vec<i64>, counts: Vec<View>) -> Self {
        let tally = |test: &dyn Fn(View, i64) -> bool| -> Vec<i64> {
            values
                .iter()
                .map(|&value| items.iter().filter(|&&item| test(item, value)).count() as i64)
                .collect()
        };
        let sure = tally(&|item, value| store.is_true(item.is(value)));
        let possible = tally(&|item, value| store.contains(item, value));
        let due = TrailedQueue::new(&mut store.cells, (0..values.len() as u32).collect());
        Self { sure: store.cells.add(sure), possible: store.cells.add(possible), due, items, values, counts }
    }

    #[inline]
    fn tallies(&self, store: &Store, place: usize) -> (i64, i64) {
        (store.cells.get(self.sure.at(place)), store.cells.get(self.possible.at(place)))
    }

    /// Schedules a value if a rule applies to it.
    #[inline]
    fn review(&mut self, store: &mut Store, place: usize) -> bool {
        let ((sure, possible), count) = (self.tallies(store, place), self.counts[place]);
        let (least, most) = (store.min(count), store.max(count));
        let is_due =
            sure > least || possible < most || (sure < possible && (sure == most || possible == least));
        if is_due {
            self.due.push(&mut store.cells, place as u32);
        }
        is_due
    }
}

impl Propagator for Cardinality {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        let counts = self.counts.iter().map(|&count| Trigger::BoundMoved(count));
        let triggers = self.items.iter().map(|&item| Trigger::ValueLost(item)).chain(counts);
        triggers.enumerate().for_each(|(tag, trigger)| subscriptions.notify(trigger, tag));
    }

    fn cost(&self) -> Cost {
        Cost::Linear
    }

    fn notify(&mut self, tag: usize, event: &Event, store: &mut Store) -> bool {
        let Some(&item) = self.items.get(tag) else { return self.review(store, tag - self.items.len()) };
        let mut is_due = false;
        for (low, high) in event.lost(item).into_iter().filter(|range| range.0 <= range.1) {
            let mut place = self.values.partition_point(|&value| value < low);
            while let Some(&value) = self.values.get(place).filter(|&&value| value <= high) {
                store.spend(8);
                if event.is_hole() || !store.is_hole(item.var, item.inner(value)) {
                    store.cells.shift(self.possible.at(place), -1);
                    is_due |= self.review(store, place);
                }
                place += 1;
            }
        }
        if event.fixes()
            && let Ok(place) = self.values.binary_search(&item.outer(event.new.0))
        {
            store.cells.shift(self.sure.at(place), 1);
            is_due |= self.review(store, place);
        }
        is_due
    }

    /// The tallies lag behind this run's own changes, so it counts afresh before it changes items.
    fn propagate(&mut self, store: &mut Store) -> Filtering {
        while let Some(place) = self.due.pop(&mut store.cells).map(|place| place as usize) {
            let ((sure, possible), value, count) =
                (self.tallies(store, place), self.values[place], self.counts[place]);
            store.spend(10);
            store.post(count.at_least(sure), 4 * place + COUNT_MIN)?;
            store.post(count.at_most(possible), 4 * place + COUNT_MAX)?;
            let is_full = sure == store.max(count);
            if sure == possible || !(is_full || possible == store.min(count)) {
                continue;
            }
            store.spend(5 * self.items.len());
            let taken = self.items.iter().filter(|item| store.is_true(item.is(value))).count() as i64;
            let able = self.items.iter().filter(|&&item| store.contains(item, value)).count() as i64;
            store.post(count.at_least(taken), 4 * place + COUNT_MIN)?;
            store.post(count.at_most(able), 4 * place + COUNT_MAX)?;
            for &item in &self.items {
                if !store.is_fixed(item) && store.contains(item, value) {
                    let (lit, rule) =
                        if is_full { (item.is_not(value), FULL) } else { (item.is(value), NEEDED) };
                    store.post(lit, 4 * place + rule)?;
                }
            }
        }
        Ok(Filtered::Unstable)
    }

    fn explain(&self, inference: Inference, past: Snapshot, premises: &mut Vec<Lit>) {
        let (place, rule) = (inference.payload / 4, inference.payload % 4);
        let (value, count, size) = (self.values[place], self.counts[place], self.items.len() as i64);
        let bound = match rule {
            FULL => past.max(count),
            NEEDED => past.min(count),
            _ => count.outer(inference.needed.value),
        };
        premises.extend((rule == FULL).then(|| count.at_most(bound)));
        premises.extend((rule == NEEDED).then(|| count.at_least(bound)));
        let is_taken = matches!(rule, COUNT_MIN | FULL);
        let witnesses =
            self.items.iter().map(|item| if is_taken { item.is(value) } else { item.is_not(value) });
        let wanted = if is_taken { bound } else { size - bound };
        premises.extend(witnesses.filter(|&lit| past.is_true(lit)).take(wanted.max(0) as usize));
    }
}

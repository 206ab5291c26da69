//! `result = items[index]`: on whole domains when the result's is small, else by bounds.

use std::sync::Arc;

use super::arithmetic::equal::{common_value, make_equal, offer_equality, state_disjoint, translate};
use crate::cp::kernel::{
    Conflict, Cost, Event, Filtered, Filtering, Inference, Precedence, Propagator, Snapshot, Store,
    Subscriptions, Trigger, bits,
};
use crate::flat::term::{Lit, View};

/// A result whose range takes more words than this is filtered by bounds.
const MAX_WORDS: usize = 8;

// A payload is a position, times four, plus what was changed.
const INDEX: usize = 0;
const ITEM: usize = 1;
const RESULT: usize = 2;

pub struct Element {
    items: Arc<[View]>,
    index: View,
    result: View,
    /// The positions that were possible at the root.
    positions: Vec<u32>,
}

impl Element {
    /// The index must lie within the list.
    pub fn new(store: &Store, items: Arc<[View]>, index: View, result: View) -> Self {
        Self {
            items,
            index,
            result,
            positions: store.values(index).map(|position| position as u32).collect(),
        }
    }

    fn filter_values<const WORDS: usize>(&self, store: &mut Store) -> Result<(), Conflict> {
        let base = store.min(self.result);
        let (mut wanted, mut offered) = ([0; WORDS], [0; WORDS]);
        store.load(self.result, base, &mut wanted);
        store.spend(store.size(self.index) as usize * (8 + 2 * WORDS));
        self.keep_positions(store, |store, item| {
            if let Some(value) = store.value(item) {
                let slot = usize::try_from(value - base).ok().filter(|&slot| slot < 64 * WORDS);
                return slot
                    .inspect(|&slot| bits::insert(&mut offered, slot))
                    .is_some_and(|slot| bits::has(&wanted, slot));
            }
            store.spend(10);
            let mut values = [0; WORDS];
            store.load(item, base, &mut values);
            bits::unite(&mut offered, &values);
            bits::intersect(&values, &wanted)
        })?;
        bits::subtract(&mut wanted, &offered);
        bits::members(&wanted).try_for_each(|slot| store.post(self.result.is_not(base + slot as i64), RESULT))
    }

    fn filter_bounds(&self, store: &mut Store) -> Result<(), Conflict> {
        let (mut least, mut most) = (i64::MAX, i64::MIN);
        store.spend(8 * store.size(self.index) as usize);
        self.keep_positions(store, |store, item| {
            let meets = common_value(store, item, self.result).is_some();
            if meets {
                (least, most) = (least.min(store.min(item)), most.max(store.max(item)));
            }
            meets
        })?;
        store.post(self.result.at_least(least), RESULT)?;
        store.post(self.result.at_most(most), RESULT)
    }

    #[inline]
    fn keep_positions(
        &self,
        store: &mut Store,
        mut keep: impl FnMut(&mut Store, View) -> bool,
    ) -> Result<(), Conflict> {
        let (var, last) = (self.index.var, store.max(self.index.var));
        let mut value = store.min(var);
        loop {
            let position = self.index.outer(value) as usize;
            if !keep(store, self.items[position]) {
                store.post(var.is_not(value), 4 * position + INDEX)?;
            }
            if value == last {
                return Ok(());
            }
            value = store.next_value(var, value + 1);
        }
    }
}

impl Propagator for Element {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        subscriptions.wake(Trigger::ValueLost(self.index));
        subscriptions.wake(Trigger::ValueLost(self.result));
        for &position in &self.positions {
            subscriptions.notify(Trigger::ValueLost(self.items[position as usize]), position as usize);
        }
    }

    fn cost(&self) -> Cost {
        Cost::Linear
    }

    /// A hole matters only if the result has that value.
    fn notify(&mut self, position: usize, event: &Event, store: &mut Store) -> bool {
        store.contains(self.index, position as i64)
            && (!event.is_hole() || store.contains(self.result, self.items[position].outer(event.lit.value)))
    }

    fn propagate(&mut self, store: &mut Store) -> Filtering {
        let mut filtered = Filtered::Stable;
        if !store.is_fixed(self.index) {
            match (store.max(self.result) - store.min(self.result)) as usize / 64 {
                0 if store.is_fixed(self.result) => {
                    let value = store.min(self.result);
                    store.spend(4 * store.size(self.index) as usize);
                    self.keep_positions(store, |store, item| store.contains(item, value))?;
                }
                0 => self.filter_values::<1>(store)?,
                1 => self.filter_values::<2>(store)?,
                2..MAX_WORDS => self.filter_values::<MAX_WORDS>(store)?,
                _ => {
                    self.filter_bounds(store)?;
                    filtered = Filtered::Unstable;
                }
            }
        }
        let Some(position) = store.value(self.index).map(|position| position as usize) else {
            return Ok(filtered);
        };
        make_equal(store, [self.items[position], self.result], [4 * position + ITEM, RESULT])
    }

    fn explain(&self, inference: Inference, past: Snapshot, premises: &mut Vec<Lit>) {
        let (index, result, needed) = (self.index, self.result, inference.needed);
        let position = inference.payload / 4;
        match (inference.payload % 4, past.value(index)) {
            (INDEX, _) => state_disjoint(past, [self.items[position], result], premises),
            (ITEM, _) => {
                premises.extend([index.is(position as i64), translate(needed, self.items[position], result)])
            }
            (_, Some(only)) => {
                premises.extend([index.is(only), translate(needed, result, self.items[only as usize])])
            }
            (_, None) => {
                // For each position, either the index lacks it or its item satisfies what is needed
                // of the result. Whichever became true first is the premise.
                let time = |lit: Lit| {
                    if past.store.is_true(lit) { past.store.time_of(lit) } else { Some(usize::MAX) }
                };
                premises.extend(self.positions.iter().map(|&position| {
                    let (agrees, gone) = (
                        translate(needed, result, self.items[position as usize]),
                        index.is_not(position.into()),
                    );
                    if time(agrees) <= time(gone) { agrees } else { gone }
                }));
            }
        }
    }

    fn precedence(&self, _payload: usize, precedence: &mut Precedence) {
        let (store, index) = (precedence.store, self.index);
        if let Some(only) = store.value(index) {
            return offer_equality(precedence, index.is(only), [self.items[only as usize], self.result]);
        }
        let items = store.values(index).map(|position| self.items[position as usize]);
        let gone = self.positions.iter().map(|&position| index.is_not(position.into()));
        let gone = gone.filter(|&lit| store.is_true(lit));
        precedence.offer(items.clone(), self.result, gone.clone());
        precedence.offer(items.map(|item| -item), -self.result, gone);
    }
}

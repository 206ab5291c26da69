//! nValues is at least the number of items whose domains are disjoint (Bessiere et al., 2006).
//!
//! Taking ranges greedily by their ends finds the most disjoint ranges (Beldiceanu, 2001). If domains
//! have holes, taking the smallest domains first may find more.

use rustc_hash::FxHashSet;

use crate::cp::kernel::{Conflict, Cost, Filtered, Filtering, Propagator, Store, Subscriptions, Trigger};
use crate::flat::term::{Lit, View};

pub struct DisjointDomains {
    items: Vec<View>,
    except: Vec<i64>,
    count: View,
    /// The items that can take no excepted value.
    candidates: Vec<View>,
    taken: FxHashSet<i64>,
}

impl DisjointDomains {
    pub fn new(items: Vec<View>, except: Vec<i64>, count: View) -> Self {
        Self { items, except, count, candidates: Vec::new(), taken: FxHashSet::default() }
    }

    /// Raises the count to the number of the `chosen`, of which no more are stated than it takes to fail.
    fn raise_count(
        &self,
        store: &mut Store,
        chosen: &[View],
        state_apart: impl FnOnce(&Store, &[View], &mut Vec<Lit>),
    ) -> Result<(), Conflict> {
        let chosen = &chosen[..chosen.len().min(store.max(self.count).max(-1).saturating_add(1) as usize)];
        store.post_because(self.count.at_least(chosen.len() as i64), |store, why| {
            state_apart(store, chosen, why);
            chosen.iter().for_each(|item| why.extend(self.except.iter().map(|&value| item.is_not(value))));
        })
    }

    fn count_ranges(&mut self, store: &mut Store) -> Result<(), Conflict> {
        self.candidates.sort_unstable_by_key(|&item| store.max(item));
        let mut chosen: Vec<View> = Vec::new();
        for &item in &self.candidates {
            if chosen.last().is_none_or(|&last| store.max(last) < store.min(item)) {
                chosen.push(item);
            }
        }
        self.raise_count(store, &chosen, |store, chosen, why| {
            for pair in chosen.windows(2) {
                why.extend([pair[0].at_most(store.max(pair[0])), pair[1].at_least(store.max(pair[0]) + 1)]);
            }
        })
    }

    fn count_sets(&mut self, store: &mut Store) -> Result<(), Conflict> {
        self.candidates.retain(|&item| !store.is_wide(item));
        self.candidates.sort_unstable_by_key(|&item| store.size(item));
        self.taken.clear();
        let mut chosen = Vec::new();
        for &item in &self.candidates {
            let clash = store.values(item).position(|value| self.taken.contains(&value));
            store.spend(6 * clash.map_or(2 * store.size(item) as usize, |place| place + 1));
            if clash.is_none() {
                self.taken.extend(store.values(item));
                chosen.push(item);
            }
        }
        self.raise_count(store, &chosen, |store, chosen, why| {
            chosen.iter().for_each(|&item| store.now().state_domain(item, why))
        })
    }
}

impl Propagator for DisjointDomains {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        self.items.iter().for_each(|&item| subscriptions.wake(Trigger::ValueLost(item)));
    }

    fn cost(&self) -> Cost {
        Cost::Heaviest
    }

    fn propagate(&mut self, store: &mut Store) -> Filtering {
        let steps_per_item = 8 + 3 * self.except.len() + 4 * (self.items.len() + 1).ilog2() as usize;
        store.spend(self.items.len() * steps_per_item);
        self.candidates.clear();
        let is_counted = |item: &&View| !self.except.iter().any(|&value| store.contains(**item, value));
        self.candidates.extend(self.items.iter().filter(is_counted));
        self.count_ranges(store)?;
        if self.candidates.iter().any(|&item| store.has_holes(item)) {
            self.count_sets(store)?;
        }
        Ok(Filtered::Unstable)
    }
}

//! `result = max(items)`, by bounds.

use super::equal::translate;
use crate::cp::kernel::{
    Cost, Event, Filtered, Filtering, Inference, Precedence, Propagator, Snapshot, Store, Subscriptions,
    Trigger,
};
use crate::flat::term::{Lit, View};

// A payload is an item's place, times four, plus the rule.
const RESULT_MIN: usize = 0;
const RESULT_MAX: usize = 1;
const ITEM_MAX: usize = 2;
const ITEM_MIN: usize = 3;

pub struct Maximum {
    pub items: Vec<View>,
    pub result: View,
}

impl Propagator for Maximum {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        subscriptions.wake(Trigger::BoundMoved(self.result));
        for (index, &item) in self.items.iter().enumerate() {
            subscriptions.notify(Trigger::BoundMoved(item), index);
        }
    }

    fn cost(&self) -> Cost {
        if self.items.len() <= 3 { Cost::Constant } else { Cost::Linear }
    }

    /// An item matters if it raises the result's minimum, supported the result's maximum, or has just
    /// fallen below the result's minimum.
    fn notify(&mut self, index: usize, event: &Event, store: &mut Store) -> bool {
        let (item, least) = (self.items[index], store.min(self.result));
        let (fall, max) =
            (event.rise(-item), item.outer(if item.negated { event.new.0 } else { event.new.1 }));
        store.min(item) > least
            || (fall > 0 && (max + fall >= store.max(self.result) || (max < least && max + fall >= least)))
    }

    fn propagate(&mut self, store: &mut Store) -> Filtering {
        let result = self.result;
        store.spend(6 * self.items.len());
        let (mut highest, mut ceiling) = (0, i64::MIN);
        for (index, &item) in self.items.iter().enumerate() {
            store.post(item.at_most(store.max(result)), 4 * index + ITEM_MAX)?;
            if store.min(item) > store.min(self.items[highest]) {
                highest = index;
            }
            ceiling = ceiling.max(store.max(item));
        }
        store.post(result.at_least(store.min(self.items[highest])), 4 * highest + RESULT_MIN)?;
        store.post(result.at_most(ceiling), RESULT_MAX)?;
        let least = store.min(result);
        let mut able = (0..self.items.len()).filter(|&index| store.max(self.items[index]) >= least);
        if let (Some(only), None) = (able.next(), able.next()) {
            store.post(self.items[only].at_least(least), 4 * only + ITEM_MIN)?;
        }
        let is_settled =
            store.max(result) == ceiling && self.items.iter().all(|&item| store.min(item) <= least);
        Ok(if is_settled { Filtered::Stable } else { Filtered::Unstable })
    }

    fn explain(&self, inference: Inference, _past: Snapshot, premises: &mut Vec<Lit>) {
        let Inference { needed, posted, payload } = inference;
        let (result, item) = (self.result, self.items[payload / 4]);
        match payload % 4 {
            RESULT_MIN => premises.push(translate(needed, result, item)),
            RESULT_MAX => premises.extend(self.items.iter().map(|&item| translate(needed, result, item))),
            ITEM_MAX => premises.push(translate(needed, item, result)),
            _ => {
                let least = item.outer(posted.value);
                premises.push(result.at_least(least));
                let others = self.items.iter().enumerate().filter(|&(index, _)| index != payload / 4);
                premises.extend(others.map(|(_, other)| other.at_most(least - 1)));
            }
        }
    }

    fn precedence(&self, _payload: usize, precedence: &mut Precedence) {
        offer_maximum(precedence, &self.items, self.result);
    }
}

/// Offers the precedences of `result = max(items)`.
pub(super) fn offer_maximum(precedence: &mut Precedence, items: &[View], result: View) {
    items.iter().for_each(|&item| precedence.offer_difference(Lit::TRUE, item, result));
    precedence.offer(items.iter().map(|&item| -item), -result, []);
    let (store, least) = (precedence.store, precedence.store.min(result));
    if let Some(only) = items.iter().position(|&item| store.max(item) >= least) {
        let others = items[..only].iter().chain(&items[only + 1..]).map(|other| other.at_most(least - 1));
        precedence.offer([result], items[only], others.chain([result.at_least(least)]));
    }
}

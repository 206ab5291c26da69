//! Lexicographic order of two vectors (Frisch, Hnich, Kiziltan, Miguel and Walsh, 2002).

use crate::cp::kernel::{
    Cell, Cost, Event, Filtered, Filtering, Inference, Propagator, Snapshot, Store, Subscriptions, Trigger,
};
use crate::flat::term::{Lit, View};

// A payload is a position, times four, plus these flags.
const RIGHT: usize = 1;
const STRICT: usize = 2;

pub struct Lex {
    left: Vec<View>,
    right: Vec<View>,
    strict: bool,
    /// Before this position the vectors are fixed and equal.
    first_open: Cell,
    /// Changes from this position on could not affect the last run.
    horizon: Cell,
}

impl Lex {
    pub fn new(store: &mut Store, left: Vec<View>, right: Vec<View>, strict: bool) -> Self {
        Self { left, right, strict, first_open: store.cells.add([0]), horizon: store.cells.add([i64::MAX]) }
    }

    /// By how much the left item at `position` is sure to exceed the right one.
    #[inline]
    fn lead(&self, store: &Store, position: usize) -> i64 {
        store.min(self.left[position]) - store.max(self.right[position])
    }

    /// States that the left item at `position` exceeded the right one by at least `lead`.
    fn state_lead(&self, past: Snapshot, position: usize, lead: i64, premises: &mut Vec<Lit>) {
        let (left, right) = (self.left[position], self.right[position]);
        let cut = (past.max(right) + lead).max(past.store.root_min(left));
        premises.extend([left.at_least(cut), right.at_most(cut - lead)]);
    }
}

impl Propagator for Lex {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        for (position, (&left, &right)) in self.left.iter().zip(&self.right).enumerate() {
            subscriptions.notify(Trigger::MinRose(left), position);
            subscriptions.notify(Trigger::MaxFell(right), position);
        }
    }

    fn cost(&self) -> Cost {
        Cost::Linear
    }

    fn notify(&mut self, position: usize, _event: &Event, store: &mut Store) -> bool {
        (position as i64) < store.cells.get(self.horizon)
    }

    fn propagate(&mut self, store: &mut Store) -> Filtering {
        let length = self.left.len();
        for position in store.cells.get(self.first_open) as usize..length {
            let (left, right) = (self.left[position], self.right[position]);
            // Equality here would leave the decision to the first later position with a sure lead.
            let decisive = (position + 1..length).find(|&later| self.lead(store, later) != 0);
            let is_strict = decisive.map_or(self.strict, |later| self.lead(store, later) > 0);
            store.spend(10 + 3 * (decisive.unwrap_or(length) - position));
            let (gap, payload) = (i64::from(is_strict), 4 * position + if is_strict { STRICT } else { 0 });
            store.post(left.at_most(store.max(right) - gap), payload)?;
            store.post(right.at_least(store.min(left) + gap), payload + RIGHT)?;
            if store.max(left) < store.min(right) {
                return Ok(Filtered::Entailed);
            }
            if self.lead(store, position) < 0 {
                store.cells.set(self.first_open, position as i64);
                store.cells.set(self.horizon, decisive.unwrap_or(length) as i64 + 1);
                return Ok(Filtered::Unstable);
            }
            if self.lead(store, position) > 0 || is_strict || !store.is_fixed(left) || !store.is_fixed(right)
            {
                // One variable is on both sides, and its bounds have not settled.
                store.cells.set(self.first_open, position as i64);
                store.cells.set(self.horizon, i64::MAX);
                return Ok(Filtered::Unstable);
            }
        }
        if length == 0 && self.strict { store.fail_because(|_, _| {}) } else { Ok(Filtered::Entailed) }
    }

    fn explain(&self, inference: Inference, past: Snapshot, premises: &mut Vec<Lit>) {
        let (position, is_strict) = (inference.payload / 4, inference.payload & STRICT != 0);
        let (left, right, gap) = (self.left[position], self.right[position], i64::from(is_strict));
        premises.push(match inference.payload & RIGHT {
            0 => right.at_most(left.outer(inference.needed.value) + gap),
            _ => left.at_least(right.outer(inference.needed.value) - gap),
        });
        (0..position).for_each(|earlier| self.state_lead(past, earlier, 0, premises));
        for later in (position + 1..self.left.len()).filter(|_| is_strict) {
            let leads = past.min(self.left[later]) > past.max(self.right[later]);
            self.state_lead(past, later, leads.into(), premises);
            if leads {
                break;
            }
        }
    }
}

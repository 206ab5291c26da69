//! `guard => left = right` and `guard => left != right`, on whole domains.

use crate::cp::kernel::{
    Conflict, Cost, Filtered, Filtering, Inference, Precedence, Propagator, Snapshot, Store, Subscriptions,
    Trigger,
};
use crate::flat::term::{Lit, Test, View};

/// A payload is the side that was changed, 0 or 1, or this.
const GUARD: usize = 2;

pub struct Equal {
    guard: Lit,
    sides: [View; 2],
    /// The value that both sides last had.
    residue: i64,
}

impl Equal {
    pub fn new(guard: Lit, sides: [View; 2]) -> Self {
        Self { guard, sides, residue: 0 }
    }
}

impl Propagator for Equal {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        subscriptions.wake(Trigger::BecameTrue(self.guard));
        self.sides.iter().for_each(|&side| subscriptions.wake(Trigger::ValueLost(side)));
    }

    fn cost(&self) -> Cost {
        Cost::Constant
    }

    fn propagate(&mut self, store: &mut Store) -> Filtering {
        let [left, right] = self.sides;
        if store.is_true(self.guard) {
            return make_equal(store, self.sides, [0, 1]);
        }
        if store.is_false(self.guard) {
            return Ok(Filtered::Entailed);
        }
        if !(store.contains(left, self.residue) && store.contains(right, self.residue)) {
            let Some(common) = common_value(store, left, right) else {
                store.post(!self.guard, GUARD)?;
                return Ok(Filtered::Entailed);
            };
            self.residue = common;
        }
        Ok(Filtered::Stable)
    }

    fn explain(&self, inference: Inference, past: Snapshot, premises: &mut Vec<Lit>) {
        match inference.payload {
            GUARD => state_disjoint(past, self.sides, premises),
            side => premises
                .extend([self.guard, translate(inference.needed, self.sides[side], self.sides[1 - side])]),
        }
    }

    fn precedence(&self, _payload: usize, precedence: &mut Precedence) {
        offer_equality(precedence, self.guard, self.sides);
    }
}

pub struct NotEqual {
    pub guard: Lit,
    pub sides: [View; 2],
}

impl Propagator for NotEqual {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        subscriptions.wake(Trigger::BecameTrue(self.guard));
        self.sides.iter().for_each(|&side| subscriptions.wake(Trigger::Fixed(side)));
    }

    fn cost(&self) -> Cost {
        Cost::Constant
    }

    fn propagate(&mut self, store: &mut Store) -> Filtering {
        let other = if store.is_fixed(self.sides[0]) { 1 } else { 0 };
        let Some(value) = store.value(self.sides[1 - other]) else { return Ok(Filtered::Stable) };
        if store.is_true(self.guard) {
            store.post(self.sides[other].is_not(value), other)?;
        } else if store.is_true(self.sides[other].is(value)) {
            store.post(!self.guard, GUARD)?;
        }
        Ok(Filtered::Stable)
    }

    fn explain(&self, inference: Inference, past: Snapshot, premises: &mut Vec<Lit>) {
        let fixed = |side: View| side.is(past.store.min(side));
        premises.extend(match inference.payload {
            GUARD => self.sides.map(fixed),
            side => [self.guard, fixed(self.sides[1 - side])],
        });
    }
}

/// Gives two views the same domain. A change to one has its entry of `payloads`, and [`translate`]
/// explains it.
pub fn make_equal(store: &mut Store, sides: [View; 2], payloads: [usize; 2]) -> Result<Filtered, Conflict> {
    let [left, right] = sides;
    for (to, from, payload) in [(left, right, payloads[0]), (right, left, payloads[1])] {
        if let Some(value) = store.value(from) {
            store.post(to.is(value), payload)?;
            return Ok(Filtered::Entailed);
        }
    }
    for (to, from, payload) in [(left, right, payloads[0]), (right, left, payloads[1])] {
        store.post(to.at_least(store.min(from)), payload)?;
        store.post(to.at_most(store.max(from)), payload)?;
        if store.has_holes(from) && store.size(to) <= store.params.max_equality_domain {
            store.retain(to, payload, |store, value| store.contains(from, value))?;
        }
    }
    let agree = store.min(left) == store.min(right) && store.max(left) == store.max(right);
    Ok(if agree { Filtered::Stable } else { Filtered::Unstable })
}

/// Offers the two precedences of `guard => left = right`.
pub fn offer_equality(precedence: &mut Precedence, guard: Lit, [left, right]: [View; 2]) {
    precedence.offer_difference(guard, left, right);
    precedence.offer_difference(guard, right, left);
}

/// The literal that says of `to` what `lit` says of `from`.
#[inline]
pub fn translate(lit: Lit, from: View, to: View) -> Lit {
    let value = from.outer(lit.value);
    match (lit.test, from.negated) {
        (Test::Eq, _) => to.is(value),
        (Test::Ne, _) => to.is_not(value),
        (Test::Ge, false) | (Test::Le, true) => to.at_least(value),
        (Test::Le, false) | (Test::Ge, true) => to.at_most(value),
    }
}

/// A value that both may have. Between two large domains, only the bounds are compared.
#[inline]
pub fn common_value(store: &mut Store, a: View, b: View) -> Option<i64> {
    let (low, high) = (store.min(a).max(store.min(b)), store.max(a).min(store.max(b)));
    let (small, large) = if store.size(a) <= store.size(b) { (a, b) } else { (b, a) };
    if low > high || store.size(small) > store.params.max_equality_domain {
        return (low <= high).then_some(low);
    }
    store.spend(8);
    if store.contains(a, high) && store.contains(b, high) {
        return Some(high);
    }
    store.spend(2 * store.size(small) as usize);
    store.values(small).find(|&value| store.contains(large, value))
}

/// States that two views had no common value.
pub fn state_disjoint(past: Snapshot, [a, b]: [View; 2], premises: &mut Vec<Lit>) {
    let (bounds_a, bounds_b) = (past.bounds(a), past.bounds(b));
    for (one, (min, max), other, other_bounds) in [(a, bounds_a, b, bounds_b), (b, bounds_b, a, bounds_a)] {
        if min == max && other_bounds.0 != other_bounds.1 && !past.store.is_wide(other) {
            return premises.extend([one.is(min), other.is_not(min)]);
        }
    }
    for (low, (_, max), high, (min, _)) in [(a, bounds_a, b, bounds_b), (b, bounds_b, a, bounds_a)] {
        if max < min {
            let cut = (past.store.root_max(low) + 1).min(min).max(max + 1);
            let cut = if past.store.root_min(high) > max { past.store.root_min(high) } else { cut };
            return premises.extend([low.at_most(cut - 1), high.at_least(cut)]);
        }
    }
    past.state_domain(a, premises);
    past.state_domain(b, premises);
}

//! The holes of `a + b + c = 0`, whose bounds [`super::LinearLe`] sees to.
//!
//! On small domains it shifts bitsets for full arc consistency. On larger ones it waits until one
//! term is fixed, which makes the other two equal up to an offset.

use super::equal::{carry, make_equal};
use crate::engine::{
    Cost, Filtered, Filtering, Inference, Past, Propagator, Store, Subscriptions, Trigger, bits,
};
use crate::term::{Lit, View};

/// A payload is the changed term, plus three times the fixed one, or this if there was none.
const NONE_FIXED: usize = 3;

pub struct Addition(pub [View; 3]);

impl Addition {
    /// The two other terms.
    fn others(&self, term: usize) -> [View; 2] {
        [self.0[(term + 1) % 3], self.0[(term + 2) % 3]]
    }

    fn shift_bitsets(&self, store: &mut Store) -> Filtering {
        let by_size = |&term: &usize| store.size(self.0[term]);
        let small = (0..3).min_by_key(by_size).unwrap_or(0);
        let ([a, b, sum], bases) =
            ([self.0[small], self.others(small)[0], -self.others(small)[1]], |view| store.min(view));
        let bases = [a, b, sum].map(bases);
        let mut sets = [[0]; 3];
        [a, b, sum]
            .iter()
            .zip(bases)
            .zip(&mut sets)
            .for_each(|((&view, base), set)| store.load(view, base, set));
        let ([[of_a], [of_b], [of_sum]], mut kept) = (sets, [0; 3]);
        for slot in bits::ones(0, of_a) {
            let shift = bases[0] + slot as i64 + bases[1] - bases[2];
            let reached = shifted(of_b, shift) & of_sum;
            kept = [
                kept[0] | u64::from(reached != 0) << slot,
                kept[1] | shifted(reached, -shift),
                kept[2] | reached,
            ];
        }
        store.spend(30 + 3 * of_a.count_ones() as usize);
        for (place, view) in [a, b, sum].into_iter().enumerate() {
            for slot in bits::ones(0, sets[place][0] & !kept[place]) {
                store.post(view.is_not(bases[place] + slot as i64), (small + place) % 3 + 3 * NONE_FIXED)?;
            }
        }
        Ok(Filtered::Stable)
    }
}

fn shifted(word: u64, by: i64) -> u64 {
    let distance = by.unsigned_abs().min(64) as u32;
    if by < 0 { word.unbounded_shr(distance) } else { word.unbounded_shl(distance) }
}

impl Propagator for Addition {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        self.0.iter().for_each(|&term| subscriptions.wake(Trigger::ValueLost(term)));
    }

    fn cost(&self) -> Cost {
        Cost::Linear
    }

    fn propagate(&mut self, store: &mut Store) -> Filtering {
        if !self.0.iter().any(|&term| store.has_holes(term)) {
            return Ok(Filtered::Stable);
        }
        if let Some(fixed) = (0..3).find(|&term| store.is_fixed(self.0[term])) {
            let [a, b] = self.others(fixed);
            return make_equal(
                store,
                [a.plus(store.min(self.0[fixed])), -b],
                [1, 2].map(|step| (fixed + step) % 3 + 3 * fixed),
            );
        }
        let is_small = self.0.iter().all(|&term| store.max(term) - store.min(term) < 64);
        if is_small { self.shift_bitsets(store) } else { Ok(Filtered::Stable) }
    }

    fn explain(&self, inference: Inference, past: Past, premises: &mut Vec<Lit>) {
        let (changed, fixed) = (inference.payload % 3, inference.payload / 3);
        if fixed != NONE_FIXED {
            let (value, other) = (past.store.min(self.0[fixed]), self.0[3 - changed - fixed]);
            return premises.extend([
                self.0[fixed].is(value),
                carry(inference.needed, self.0[changed].plus(value), -other),
            ]);
        }
        // Each value of one term lacked its partner in the other.
        let ([a, b], wanted) = (self.others(changed), -self.0[changed].outer(inference.posted.value));
        let (min, max) = past.bounds(a);
        let (low, high) =
            (min.max(wanted - past.store.root_max(b)), max.min(wanted - past.store.root_min(b)));
        premises.extend((low == min).then(|| a.at_least(min)));
        premises.extend((high == max).then(|| a.at_most(max)));
        past.state_absent(
            b,
            (low..=high).filter(|&value| past.contains(a, value)).map(|value| wanted - value),
            premises,
        );
        premises.extend((low..=high).map(|value| a.is_not(value)).filter(|&lit| past.is_true(lit)));
    }
}

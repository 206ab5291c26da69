//! The holes of `a + b + c = 0`, whose bounds are left to [`super::LinearLe`].
//!
//! On small domains it shifts bitsets for full arc consistency. On larger ones it waits until one
//! term is fixed, which makes the other two equal up to an offset.

use super::equal::{make_equal, translate};
use crate::cp::kernel::{
    Cost, Filtered, Filtering, Inference, Propagator, Snapshot, Store, Subscriptions, Trigger, bits,
};
use crate::flat::term::{Lit, View};

/// A payload is `changed + 3 * fixed`, for the places of two terms. This is `fixed` if no term was.
const NONE_FIXED: usize = 3;

pub struct TernarySum {
    pub terms: [View; 3],
    /// Whether ranges up to [`Self::MAX_SPAN`] count as small, and not just those of one word.
    pub is_gac: bool,
}

impl TernarySum {
    /// The most that the greatest value of a small domain may exceed the least.
    pub const MAX_SPAN: i64 = 1023;

    /// The two other terms.
    fn others(&self, term: usize) -> [View; 2] {
        [self.terms[(term + 1) % 3], self.terms[(term + 2) % 3]]
    }

    /// The range of each term must fit in `WORDS` words.
    fn shift_bitsets<const WORDS: usize>(&self, store: &mut Store) -> Filtering {
        let small = (0..3).min_by_key(|&term| store.size(self.terms[term])).unwrap_or(0);
        let views = [self.terms[small], self.others(small)[0], -self.others(small)[1]];
        let bases = views.map(|view| store.min(view));
        let mut sets = [[0; WORDS]; 3];
        (0..3).for_each(|place| store.load(views[place], bases[place], &mut sets[place]));
        let ([of_a, of_b, of_sum], mut unsupported) = (sets, sets);
        for slot in bits::members(&of_a) {
            let shift = bases[0] + slot as i64 + bases[1] - bases[2];
            let sums = shifted(of_b, shift);
            let reached: [u64; WORDS] = std::array::from_fn(|index| sums[index] & of_sum[index]);
            if reached != [0; WORDS] {
                bits::remove(&mut unsupported[0], slot);
                bits::subtract(&mut unsupported[1], &shifted(reached, -shift));
                bits::subtract(&mut unsupported[2], &reached);
            }
        }
        store.spend(30 + 3 * WORDS * store.size(views[0]) as usize);
        for (place, view) in views.into_iter().enumerate() {
            for slot in bits::members(&unsupported[place]) {
                store.post(view.is_not(bases[place] + slot as i64), (small + place) % 3 + 3 * NONE_FIXED)?;
            }
        }
        Ok(Filtered::Stable)
    }
}

#[inline]
fn shifted<const WORDS: usize>(set: [u64; WORDS], by: i64) -> [u64; WORDS] {
    let mut result = [0; WORDS];
    set.into_iter().zip(0..).for_each(|(word, index)| bits::place(&mut result, word, by + 64 * index));
    result
}

impl Propagator for TernarySum {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        self.terms.iter().for_each(|&term| subscriptions.wake(Trigger::ValueLost(term)));
    }

    fn cost(&self) -> Cost {
        Cost::Linear
    }

    fn propagate(&mut self, store: &mut Store) -> Filtering {
        if !self.terms.iter().any(|&term| store.has_holes(term)) {
            return Ok(Filtered::Stable);
        }
        if let Some(fixed) = (0..3).find(|&term| store.is_fixed(self.terms[term])) {
            let [a, b] = self.others(fixed);
            return make_equal(
                store,
                [a.plus(store.min(self.terms[fixed])), -b],
                [1, 2].map(|step| (fixed + step) % 3 + 3 * fixed),
            );
        }
        match self.terms.iter().map(|&term| store.max(term) - store.min(term)).fold(0, i64::max) {
            ..64 => self.shift_bitsets::<1>(store),
            64..128 if self.is_gac => self.shift_bitsets::<2>(store),
            128..256 if self.is_gac => self.shift_bitsets::<4>(store),
            256..=Self::MAX_SPAN if self.is_gac => self.shift_bitsets::<16>(store),
            _ => Ok(Filtered::Stable),
        }
    }

    fn explain(&self, inference: Inference, past: Snapshot, premises: &mut Vec<Lit>) {
        let (changed, fixed) = (inference.payload % 3, inference.payload / 3);
        if fixed != NONE_FIXED {
            let (value, other) = (past.store.min(self.terms[fixed]), self.terms[3 - changed - fixed]);
            return premises.extend([
                self.terms[fixed].is(value),
                translate(inference.needed, self.terms[changed].plus(value), -other),
            ]);
        }
        // Each value of one term lacked its partner in the other.
        let ([a, b], wanted) = (self.others(changed), -self.terms[changed].outer(inference.posted.value));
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

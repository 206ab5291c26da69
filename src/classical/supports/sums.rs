//! Arc consistency on a sum, by the sets of partial sums that can be reached (Trick, 2003).
//!
//! It runs beside the sum's own propagators, which keep the bounds and make the final test.

use super::Linear;
use crate::classical::to_flat;
use crate::cp::kernel::{
    Cost, Filtered, Filtering, Inference, Propagator, Snapshot, Store, Subscriptions, Trigger, bits,
};
use crate::cp::propagators::SupportSearch;
use crate::flat::term::{Lit, Var};

pub struct SumSupports {
    linear: Linear,
    /// It waits while the open values times the range of the sum are more.
    max_work: u64,
    /// The places of the open terms.
    open: Vec<usize>,
    /// For each number of open terms, the sums that they reach. A term counts from its least value.
    reached: Vec<u64>,
}

impl SumSupports {
    pub fn new(linear: Linear, max_work: u64) -> Self {
        Self { linear, max_work, open: Vec::new(), reached: Vec::new() }
    }

    /// Whether the current domains, and so all later ones, are small enough for it.
    pub fn is_within_limit(&self, store: &Store) -> bool {
        let sizes = self.terms().map(|(_, var)| u64::from(store.size(var)));
        let values: u64 = sizes.filter(|&size| size > 1).sum();
        values.saturating_mul(self.range(store) as u64 + 1) <= self.max_work
    }

    /// Whether bounds consistency is arc consistency: ranges add up to a range.
    pub fn has_only_ranges(&self, store: &Store) -> bool {
        let is_range = |(weight, var): (i64, Var)| {
            store.is_fixed(var) || weight.abs() == 1 && !store.has_holes(var) && !store.is_wide(var)
        };
        self.linear.is_inside && self.linear.set.ranges().len() == 1 && self.terms().all(is_range)
    }

    fn terms(&self) -> impl Iterator<Item = (i64, Var)> {
        self.linear.terms.iter().map(|&(weight, var)| (weight, to_flat(var)))
    }

    fn range(&self, store: &Store) -> i64 {
        self.terms().map(|(weight, var)| weight.abs() * (store.max(var) - store.min(var))).sum()
    }

    /// The variable of a term, and its values, each with what it adds to the term's least.
    fn rises(&self, store: &Store, place: usize) -> (Var, Vec<(i64, i64)>) {
        let (weight, var) = (self.linear.terms[place].0, to_flat(self.linear.terms[place].1));
        let least = least(store, weight, var);
        (var, store.values(var).map(|value| (value, weight * value - least)).collect())
    }
}

fn least(store: &Store, weight: i64, var: Var) -> i64 {
    weight * if weight > 0 { store.min(var) } else { store.max(var) }
}

/// Adds to `into` the members of `set`, each raised by `shift`.
fn add_shifted(into: &mut [u64], set: &[u64], shift: i64) {
    let words = set.iter().zip(0..).filter(|word| *word.0 != 0);
    words.for_each(|(&word, index)| bits::place(into, word, shift + 64 * index));
}

impl Propagator for SumSupports {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        self.terms().for_each(|(_, var)| subscriptions.wake(Trigger::ValueLost(var.into())));
    }

    fn cost(&self) -> Cost {
        Cost::Heavy
    }

    fn propagate(&mut self, store: &mut Store) -> Filtering {
        store.spend(6 * self.linear.terms.len());
        if self.has_only_ranges(store) || !self.is_within_limit(store) {
            return Ok(Filtered::Stable);
        }
        let terms = &self.linear.terms;
        self.open.clear();
        self.open.extend((0..terms.len()).filter(|&place| !store.is_fixed(to_flat(terms[place].1))));
        let width = bits::words_for(self.range(store) as usize + 1);
        self.reached.clear();
        self.reached.resize((self.open.len() + 1) * width, 0);
        self.reached[0] = 1;
        for layer in 0..self.open.len() {
            let (_, rises) = self.rises(store, self.open[layer]);
            let (before, after) = self.reached[layer * width..][..2 * width].split_at_mut(width);
            rises.iter().for_each(|&(_, rise)| add_shifted(after, before, rise));
            store.spend(rises.len() * (10 + 4 * width));
        }

        // From the last term back, `wanted` holds the partial sums from which the constraint can be met.
        let base: i64 = self.terms().map(|(weight, var)| least(store, weight, var)).sum();
        let [mut wanted, mut earlier, mut from] = [(); 3].map(|()| vec![0; width]);
        let totals = bits::members(&self.reached[self.open.len() * width..]);
        totals
            .filter(|&total| self.linear.accepts(base + total as i64))
            .for_each(|total| bits::insert(&mut wanted, total));
        for (layer, &place) in self.open.iter().enumerate().rev() {
            let (var, rises) = self.rises(store, place);
            earlier.fill(0);
            for (value, rise) in rises {
                from.fill(0);
                add_shifted(&mut from, &wanted, -rise);
                if bits::intersect(&from, &self.reached[layer * width..]) {
                    bits::unite(&mut earlier, &from);
                } else {
                    store.post(var.is_not(value), place)?;
                }
            }
            std::mem::swap(&mut wanted, &mut earlier);
        }
        Ok(Filtered::Stable)
    }

    fn explain(&self, inference: Inference, past: Snapshot, premises: &mut Vec<Lit>) {
        SupportSearch::state_others(self.terms().map(|term| term.1), inference, past, premises);
    }
}

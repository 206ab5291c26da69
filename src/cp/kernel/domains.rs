//! The current values of the variables.
//!
//! A domain is its two bounds, less its holes. A bound move leaves the holes alone, so it costs the
//! same however many values it drops. Holes live in a bitset with one *slot* for each value, or, in
//! a *wide* domain, in a list that starts empty.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::bits;
use crate::flat::term::{Lit, Test, Var, View};
use crate::model::Domain;

const NONE: u32 = u32::MAX;
/// The most slots that one variable gets.
const MAX_SLOTS: u64 = 1 << 16;
/// Once the bitsets hold this many words, only small domains get one.
const WORD_BUDGET: usize = 1 << 23;

#[derive(Clone, Copy, Debug)]
struct State {
    min: i64,
    max: i64,
    /// The first value that the variable ever had.
    base: i64,
    /// Exact with slots. A wide domain ignores its holes and saturates.
    size: u32,
    /// Where the bitset starts; `NONE` in a wide domain.
    first_word: u32,
    /// For a wide domain, its place in `gaps`; for a sparse one, in `listings`. For a dense one it
    /// is `NONE`, and slot `i` holds `base + i`.
    extra: u32,
    slots: u32,
}

/// The values of the slots of a sparse domain.
struct Listing {
    values: Vec<i64>,
    /// For each offset from the first value, the first slot at or above it. Empty if too long.
    ranks: Vec<u32>,
}

/// Variables with equal layouts give the same values to their slots.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Layout(i64, u32, u32);

#[derive(Default)]
pub struct Domains {
    states: Vec<State>,
    words: Vec<u64>,
    listings: Vec<Listing>,
    listing_of: FxHashMap<Domain, u32>,
    /// The inclusive ranges that each wide domain lacks, in order.
    gaps: Vec<Vec<(i64, i64)>>,
}

impl Domains {
    pub(super) fn add(&mut self, domain: &Domain) -> Var {
        let (min, max, size) = (domain.min(), domain.max(), domain.size());
        let span = max.abs_diff(min) + 1;
        let max_slots = if self.words.len() < WORD_BUDGET { MAX_SLOTS } else { 256 };
        let listed = size <= max_slots && (span > max_slots || (span > 64 && span > 4 * size));
        let mut state =
            State { min, max, base: min, size: wide_size(min, max), first_word: NONE, extra: NONE, slots: 0 };
        if listed || span <= max_slots {
            state.size = size as u32;
            state.slots = if listed { size } else { span } as u32;
            state.first_word = self.words.len() as u32;
            self.words.resize(self.words.len() + bits::words_for(state.slots as usize), 0);
            let words = &mut self.words[state.first_word as usize..];
            let mut fill = |first: usize, last: usize| {
                (first / 64..=last / 64).for_each(|index| words[index] |= bits::window(index, first, last));
            };
            if listed {
                fill(0, size as usize - 1);
                state.extra = self.listing(domain);
            } else {
                domain
                    .ranges()
                    .iter()
                    .for_each(|range| fill((range.0 - min) as usize, (range.1 - min) as usize));
            }
        } else {
            state.extra = self.gaps.len() as u32;
            self.gaps.push(domain.ranges().windows(2).map(|pair| (pair[0].1 + 1, pair[1].0 - 1)).collect());
        }
        self.states.push(state);
        Var(self.states.len() as u32 - 1)
    }

    fn listing(&mut self, domain: &Domain) -> u32 {
        *self.listing_of.entry(domain.clone()).or_insert_with(|| {
            let values: Vec<_> = domain.values().collect();
            let mut ranks = Vec::new();
            if domain.max().abs_diff(domain.min()) < (64 * domain.size()).min(MAX_SLOTS) {
                for (slot, value) in values.iter().enumerate() {
                    ranks.resize((value - values[0]) as usize + 1, slot as u32);
                }
            }
            self.listings.push(Listing { values, ranks });
            self.listings.len() as u32 - 1
        })
    }

    pub fn var_count(&self) -> usize {
        self.states.len()
    }

    pub fn vars(&self) -> impl Iterator<Item = Var> + use<> {
        (0..self.states.len() as u32).map(Var)
    }

    #[inline]
    pub fn min(&self, view: impl Into<View>) -> i64 {
        let view = view.into();
        let state = &self.states[view.var.index()];
        view.offset + if view.negated { -state.max } else { state.min }
    }

    #[inline]
    pub fn max(&self, view: impl Into<View>) -> i64 {
        let view = view.into();
        let state = &self.states[view.var.index()];
        view.offset + if view.negated { -state.min } else { state.max }
    }

    /// The number of values; for a wide domain, the length of its range, saturating.
    #[inline]
    pub fn size(&self, view: impl Into<View>) -> u32 {
        self.states[view.into().var.index()].size
    }

    #[inline]
    pub fn is_fixed(&self, view: impl Into<View>) -> bool {
        self.size(view) == 1
    }

    #[inline]
    pub fn value(&self, view: impl Into<View>) -> Option<i64> {
        let view = view.into();
        self.is_fixed(view).then(|| self.min(view))
    }

    #[inline]
    pub fn contains(&self, view: impl Into<View>, value: i64) -> bool {
        let view = view.into();
        let (state, value) = (&self.states[view.var.index()], view.inner(value));
        state.min <= value && value <= state.max && !self.is_hole(view.var, value)
    }

    #[inline]
    pub fn is_true(&self, lit: Lit) -> bool {
        let state = &self.states[lit.var.index()];
        match lit.test {
            Test::Ge => state.min >= lit.value,
            Test::Le => state.max <= lit.value,
            Test::Eq => state.min == lit.value && state.max == lit.value,
            Test::Ne => !self.contains(lit.var, lit.value),
        }
    }

    #[inline]
    pub fn is_false(&self, lit: Lit) -> bool {
        self.is_true(!lit)
    }

    /// Whether the variable was created with two consecutive values.
    #[inline]
    pub fn is_boolean(&self, var: Var) -> bool {
        let state = &self.states[var.index()];
        state.slots == 2 && state.extra == NONE
    }

    #[inline]
    pub fn is_wide(&self, view: impl Into<View>) -> bool {
        self.states[view.into().var.index()].first_word == NONE
    }

    /// Whether a domain with slots lacks a value between its bounds.
    #[inline]
    pub fn has_holes(&self, view: impl Into<View>) -> bool {
        let state = &self.states[view.into().var.index()];
        state.size != wide_size(state.min, state.max)
    }

    /// Whether `value`, within the first bounds, never was there or left from between the bounds.
    #[inline(always)]
    pub fn is_hole(&self, var: Var, value: i64) -> bool {
        let state = &self.states[var.index()];
        if state.extra == NONE {
            let slot = (value - state.base) as usize;
            self.words[state.first_word as usize + slot / 64] >> (slot % 64) & 1 == 0
        } else {
            self.is_sparse_hole(var, value)
        }
    }

    fn is_sparse_hole(&self, var: Var, value: i64) -> bool {
        let state = &self.states[var.index()];
        if state.first_word == NONE {
            return self.gap_around(state, value).is_some();
        }
        let slot = self.slot(var, value);
        self.listings[state.extra as usize].values[slot] != value || !bits::has(self.bitset(state), slot)
    }

    /// The least value from `from` on, which must not be above the greatest.
    #[inline]
    pub fn next_value(&self, var: Var, from: i64) -> i64 {
        let state = &self.states[var.index()];
        // A loop that removes values as it goes may be left far below the new least.
        let mut from = from.max(state.min);
        if state.first_word != NONE {
            if !self.has_holes(var) {
                return from;
            }
            return self.value_at(var, bits::next(self.bitset(state), self.slot(var, from)));
        }
        while let Some(gap) = self.gap_around(state, from) {
            from = gap.1 + 1;
        }
        from
    }

    /// The greatest value up to `from`, which must lie within the bounds.
    #[inline]
    pub fn previous_value(&self, var: Var, mut from: i64) -> i64 {
        let state = &self.states[var.index()];
        if state.first_word != NONE {
            if !self.has_holes(var) {
                return from;
            }
            let slot = self.slot(var, from);
            let slot = slot - usize::from(self.value_at(var, slot) > from);
            return self.value_at(var, bits::previous(self.bitset(state), slot));
        }
        while let Some(gap) = self.gap_around(state, from) {
            from = gap.0 - 1;
        }
        from
    }

    /// The values, by increasing value of the variable.
    #[inline]
    pub fn values(&self, view: impl Into<View>) -> impl Iterator<Item = i64> + Clone {
        let view = view.into();
        let State { min, max, .. } = self.states[view.var.index()];
        let step = move |&value: &i64| (value < max).then(|| self.next_value(view.var, value + 1));
        std::iter::successors(Some(min), step).map(move |value| view.outer(value))
    }

    /// The value that has `rank` values below it; in a wide domain, one close to that.
    pub fn nth_value(&self, var: Var, rank: u32) -> i64 {
        if self.has_holes(var) {
            let mut slots = self.live_words(var).flat_map(|index| bits::ones(index, self.word(var, index)));
            slots.nth(rank as usize).map_or(self.max(var), |slot| self.value_at(var, slot))
        } else {
            self.next_value(var, self.min(var) + i64::from(rank))
        }
    }

    /// Overwrites `set` with the view's values less `base`. Values that do not fit are left out.
    #[inline]
    pub fn load(&self, view: View, base: i64, set: &mut [u64]) {
        set.fill(0);
        let state = &self.states[view.var.index()];
        // So far off that no value can fit, and the arithmetic below might overflow.
        if base > self.max(view) || base <= self.min(view) - 64 * set.len() as i64 {
            return;
        }
        let last = base + set.len() as i64 * 64 - 1;
        let mut place = |index: usize| {
            let (word, first) = (self.word(view.var, index), state.base + 64 * index as i64);
            let (word, first) = if view.negated { (word.reverse_bits(), -first - 63) } else { (word, first) };
            bits::place(set, word, first + view.offset - base)
        };
        if state.extra == NONE && state.slots <= 64 {
            return place(0);
        }
        let (low, high) = (self.min(view).max(base), self.max(view).min(last));
        if state.extra != NONE || state.size <= 2 {
            let insert = |value: i64| bits::insert(set, (value - base) as usize);
            return if state.first_word == NONE {
                (low..=high).filter(|&value| self.contains(view, value)).for_each(insert)
            } else {
                self.values(view).filter(|value| (low..=high).contains(value)).for_each(insert)
            };
        }
        let [one, other] = [low, high].map(|value| self.slot(view.var, view.inner(value)) / 64);
        (one.min(other)..=one.max(other)).for_each(place);
    }

    fn gap_around(&self, state: &State, value: i64) -> Option<(i64, i64)> {
        let gaps = &self.gaps[state.extra as usize];
        gaps.get(gaps.partition_point(|gap| gap.1 < value)).copied().filter(|gap| gap.0 <= value)
    }

    #[inline]
    fn bitset(&self, state: &State) -> &[u64] {
        &self.words[state.first_word as usize..]
    }
}

/// Slots, for domains that are not wide.
impl Domains {
    pub fn layout(&self, var: Var) -> Layout {
        let state = &self.states[var.index()];
        Layout(state.base, state.extra, state.slots)
    }

    #[inline]
    pub fn slot_count(&self, var: Var) -> usize {
        self.states[var.index()].slots as usize
    }

    /// The first slot whose value is at least `value`, which must lie within the first bounds.
    #[inline]
    pub fn slot(&self, var: Var, value: i64) -> usize {
        let state = &self.states[var.index()];
        let offset = (value - state.base) as usize;
        if state.extra == NONE {
            return offset;
        }
        let listing = &self.listings[state.extra as usize];
        match listing.ranks.get(offset) {
            Some(&slot) => slot as usize,
            None => listing.values.partition_point(|&listed| listed < value),
        }
    }

    /// The slot that has exactly `value`, which may be any.
    pub fn find_slot(&self, var: Var, value: i64) -> Option<usize> {
        let inside = (self.value_at(var, 0)..=self.value_at(var, self.slot_count(var) - 1)).contains(&value);
        inside.then(|| self.slot(var, value)).filter(|&slot| self.value_at(var, slot) == value)
    }

    #[inline]
    pub fn value_at(&self, var: Var, slot: usize) -> i64 {
        let state = &self.states[var.index()];
        if state.extra == NONE {
            state.base + slot as i64
        } else {
            self.listings[state.extra as usize].values[slot]
        }
    }

    /// The words from that of the least value to that of the greatest.
    #[inline]
    pub fn live_words(&self, var: Var) -> Range<usize> {
        self.slot(var, self.min(var)) / 64..self.slot(var, self.max(var)) / 64 + 1
    }

    /// The slots of the current values in one of the live words.
    #[inline]
    pub fn word(&self, var: Var, index: usize) -> u64 {
        let state = &self.states[var.index()];
        self.bitset(state)[index] & bits::window(index, self.slot(var, state.min), self.slot(var, state.max))
    }

    /// The place of a value among the slots of all variables.
    #[inline]
    pub(super) fn global_slot(&self, var: Var, value: i64) -> usize {
        self.states[var.index()].first_word as usize * 64 + self.slot(var, value)
    }

    /// Calls `visit` on each hole within `from..=to` that may once have been a value.
    pub(super) fn for_each_hole(&self, var: Var, from: i64, to: i64, mut visit: impl FnMut(i64)) {
        let state = &self.states[var.index()];
        if from > to {
            return;
        }
        if state.first_word == NONE {
            let points = self.gaps[state.extra as usize].iter().filter(|gap| gap.0 == gap.1);
            points.map(|gap| gap.0).filter(|value| (from..=to).contains(value)).for_each(visit);
        } else {
            let (first, last) = (self.slot(var, from), self.slot(var, to));
            for index in first / 64..last / 64 + 1 {
                let holes = bits::ones(index, !self.bitset(state)[index] & bits::window(index, first, last));
                holes.map(|slot| self.value_at(var, slot)).filter(|&value| value <= to).for_each(&mut visit);
            }
        }
    }
}

/// Changes, which only the store makes.
impl Domains {
    /// Moves the bounds inward, onto values of the domain.
    #[inline]
    pub(super) fn narrow(&mut self, var: Var, min: i64, max: i64) {
        let state = &self.states[var.index()];
        debug_assert!(state.min <= min && min <= max && max <= state.max);
        let size = if min == max || !self.has_holes(var) {
            wide_size(min, max)
        } else {
            bits::count(self.bitset(state), self.slot(var, min), self.slot(var, max))
        };
        self.restore(var, min, max, size);
    }

    #[inline]
    pub(super) fn restore(&mut self, var: Var, min: i64, max: i64, size: u32) {
        let state = &mut self.states[var.index()];
        (state.min, state.max, state.size) = (min, max, size);
    }

    /// Removes a value that lies strictly between the bounds.
    #[inline]
    pub(super) fn make_hole(&mut self, var: Var, value: i64) {
        debug_assert!(self.min(var) < value && value < self.max(var) && !self.is_hole(var, value));
        if self.is_wide(var) {
            let gaps = &mut self.gaps[self.states[var.index()].extra as usize];
            gaps.insert(gaps.partition_point(|gap| gap.1 < value), (value, value));
        } else {
            let slot = self.global_slot(var, value);
            bits::remove(&mut self.words, slot);
            self.states[var.index()].size -= 1;
        }
    }

    #[inline]
    pub(super) fn fill_hole(&mut self, var: Var, value: i64) {
        debug_assert!(self.is_hole(var, value));
        if self.is_wide(var) {
            let gaps = &mut self.gaps[self.states[var.index()].extra as usize];
            gaps.remove(gaps.partition_point(|gap| gap.1 < value));
        } else {
            let slot = self.global_slot(var, value);
            bits::insert(&mut self.words, slot);
            self.states[var.index()].size += 1;
        }
    }
}

#[inline]
fn wide_size(min: i64, max: i64) -> u32 {
    u32::try_from(max - min + 1).unwrap_or(u32::MAX)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_loaded_set_has_the_values_of_its_window_wherever_that_lies() {
        for seed in 0..crate::testing::rounds(2000) {
            let (mut rng, mut domains) = (fastrand::Rng::with_seed(seed), Domains::default());
            let (least, step) = (rng.i64(-300..300), rng.usize(1..7));
            let var = domains.add(&Domain::from_values((least..=least + rng.i64(0..600)).step_by(step)));
            let view = View { var, negated: rng.bool(), offset: rng.i64(-70..70) };
            let mut set = vec![u64::MAX; rng.usize(1..4)];
            let width = 64 * set.len() as i64;
            let ends = [domains.min(view) - width, domains.max(view), rng.i64(-900..900)];
            let base = ends[rng.usize(..3)] + rng.i64(-1..=1);
            domains.load(view, base, &mut set);
            let expected = (0..width).filter(|slot| domains.contains(view, base + slot));
            assert!(bits::members(&set).map(|slot| slot as i64).eq(expected), "seed {seed}");
        }
    }
}

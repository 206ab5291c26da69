//! When each literal became true, and what the domains were at an earlier time.
//!
//! The root's changes are not history: they are as if the variables had been created so.

use rustc_hash::FxHashMap;

use super::domains::Domains;
use super::event::Event;
use super::store::Store;
use crate::flat::term::{Lit, Test, Var, View};

pub(super) const NO_EVENT: u32 = u32::MAX;

/// Beside its pointer to the previous move of a bound, an event has a longer one, laid out so that
/// any earlier move is found in logarithmic time (Myers, 1983).
#[derive(Clone, Copy)]
struct Link {
    level: u32,
    skip: u32,
    /// How many moves `skip` goes back.
    length: u32,
}

#[derive(Default)]
pub(super) struct History {
    root_bounds: Vec<(i64, i64)>,
    /// For each variable, the latest event that moved a bound.
    latest: Vec<u32>,
    /// For each event.
    links: Vec<Link>,
    /// For each word of slots, the place of its `hole_times`, made on first use.
    blocks: Vec<u32>,
    hole_times: Vec<[u32; 64]>,
    wide_hole_times: FxHashMap<(Var, i64), u32>,
}

impl History {
    pub fn add_var(&mut self, min: i64, max: i64) {
        self.root_bounds.push((min, max));
        self.latest.push(NO_EVENT);
    }

    pub fn record_at_root(&mut self, domains: &Domains, event: &Event) {
        self.root_bounds[event.var().index()] = event.new;
        if event.is_hole() && self.hole_time(domains, event.var(), event.lit.value) != NO_EVENT {
            self.set_hole_time(domains, event.lit, NO_EVENT);
        }
    }

    #[inline]
    pub fn record(&mut self, domains: &Domains, event: &mut Event, time: usize, level: usize) {
        let mut link = Link { level: level as u32, skip: NO_EVENT, length: 1 };
        if event.is_hole() {
            self.set_hole_time(domains, event.lit, time as u32);
        } else {
            event.previous = std::mem::replace(&mut self.latest[event.var().index()], time as u32);
            link.skip = event.previous;
            if let Some(first) = self.links.get(event.previous as usize)
                && let Some(second) =
                    self.links.get(first.skip as usize).filter(|second| second.length == first.length)
            {
                (link.skip, link.length) = (second.skip, 2 * first.length + 1);
            }
        }
        self.links.push(link);
    }

    /// Forgets the events from `time` on.
    pub fn forget(&mut self, trail: &[Event], time: usize) {
        for event in trail[time..].iter().rev().filter(|event| !event.is_hole()) {
            self.latest[event.var().index()] = event.previous;
        }
        self.links.truncate(time);
    }

    fn set_hole_time(&mut self, domains: &Domains, hole: Lit, time: u32) {
        if domains.is_wide(hole.var) {
            self.wide_hole_times.insert((hole.var, hole.value), time);
            return;
        }
        let slot = domains.global_slot(hole.var, hole.value);
        if self.blocks.len() <= slot / 64 {
            self.blocks.resize(slot / 64 + 1, u32::MAX);
        }
        if self.blocks[slot / 64] == u32::MAX {
            self.blocks[slot / 64] = self.hole_times.len() as u32;
            self.hole_times.push([NO_EVENT; 64]);
        }
        self.hole_times[self.blocks[slot / 64] as usize][slot % 64] = time;
    }

    #[inline]
    fn hole_time(&self, domains: &Domains, var: Var, value: i64) -> u32 {
        if domains.is_wide(var) {
            return self.wide_hole_times.get(&(var, value)).copied().unwrap_or(NO_EVENT);
        }
        if domains.value_at(var, domains.slot(var, value)) != value {
            return NO_EVENT;
        }
        let slot = domains.global_slot(var, value);
        let times = self.blocks.get(slot / 64).and_then(|&block| self.hole_times.get(block as usize));
        times.map_or(NO_EVENT, |times| times[slot % 64])
    }
}

/// Questions about the past. All but the root's bounds need a store that explains.
impl Store {
    #[inline]
    pub fn root_min(&self, view: impl Into<View>) -> i64 {
        let view = view.into();
        let (min, max) = self.history.root_bounds[view.var.index()];
        view.outer(if view.negated { max } else { min })
    }

    #[inline]
    pub fn root_max(&self, view: impl Into<View>) -> i64 {
        -self.root_min(-view.into())
    }

    #[inline]
    pub fn level_at(&self, time: usize) -> usize {
        self.history.links[time].level as usize
    }

    /// The time of the event that made a true literal true, or `None` if it holds at the root.
    #[inline]
    pub fn time_of(&self, lit: Lit) -> Option<usize> {
        debug_assert!(self.is_true(lit), "{lit:?} has no time");
        let Lit { var, test, value } = lit;
        let (root_min, root_max) = self.history.root_bounds[var.index()];
        // The wanted event is the latest one before which some value of this range was in bounds.
        let (low, high) = match test {
            Test::Ge => (i64::MIN, value - 1),
            Test::Le => (value + 1, i64::MAX),
            Test::Eq => (i64::MIN, i64::MAX),
            Test::Ne => (value, value),
        };
        if high < root_min || low > root_max {
            return None;
        }
        if test == Test::Ne && self.is_hole(var, value) {
            let time = self.history.hole_time(self, var, value);
            return (time != NO_EVENT).then_some(time as usize);
        }
        let is_later = |event: &Event| event.old.0 > high || low > event.old.1;
        let mut time = self.history.latest[var.index()] as usize;
        while is_later(self.trail.get(time)?) {
            let skip = self.history.links[time].skip as usize;
            time = if self.trail.get(skip).is_some_and(is_later) {
                skip
            } else {
                self.trail[time].previous as usize
            };
        }
        Some(time)
    }

    /// The domains as they were just before `time`.
    #[inline]
    pub fn before(&self, time: usize) -> Snapshot<'_> {
        Snapshot { store: self, time }
    }

    #[inline]
    pub fn now(&self) -> Snapshot<'_> {
        self.before(self.trail.len())
    }
}

/// The domains at an earlier time. Its `state_` methods add literals that describe them to a list
/// of premises.
#[derive(Clone, Copy)]
pub struct Snapshot<'a> {
    pub store: &'a Store,
    time: usize,
}

impl Snapshot<'_> {
    #[inline]
    pub fn bounds(&self, view: impl Into<View>) -> (i64, i64) {
        let (view, store) = (view.into(), self.store);
        let mut bounds = (store.min(view.var), store.max(view.var));
        let mut time = store.history.latest[view.var.index()];
        while time != NO_EVENT && time as usize >= self.time {
            let skip = store.history.links[time as usize].skip;
            let event = &store.trail
                [if skip != NO_EVENT && skip as usize >= self.time { skip } else { time } as usize];
            (bounds, time) = (event.old, event.previous);
        }
        let (a, b) = (view.outer(bounds.0), view.outer(bounds.1));
        if view.negated { (b, a) } else { (a, b) }
    }

    #[inline]
    pub fn min(&self, view: impl Into<View>) -> i64 {
        self.bounds(view).0
    }

    #[inline]
    pub fn max(&self, view: impl Into<View>) -> i64 {
        self.bounds(view).1
    }

    #[inline]
    pub fn value(&self, view: impl Into<View>) -> Option<i64> {
        let (min, max) = self.bounds(view);
        (min == max).then_some(min)
    }

    #[inline]
    pub fn is_true(&self, lit: Lit) -> bool {
        self.store.is_true(lit) && self.store.time_of(lit).is_none_or(|time| time < self.time)
    }

    #[inline]
    pub fn contains(&self, view: impl Into<View>, value: i64) -> bool {
        !self.is_true(view.into().is_not(value))
    }

    /// States both bounds.
    pub fn state_bounds(&self, view: impl Into<View>, premises: &mut Vec<Lit>) {
        let var = view.into().var;
        match self.bounds(var) {
            (min, max) if min == max => premises.push(var.is(min)),
            (min, max) => premises.extend([var.at_least(min), var.at_most(max)]),
        }
    }

    /// States the whole domain.
    pub fn state_domain(&self, view: impl Into<View>, premises: &mut Vec<Lit>) {
        let var = view.into().var;
        self.state_bounds(var, premises);
        let (min, max) = self.bounds(var);
        self.state_holes(var, min + 1, max - 1, premises);
    }

    /// States the holes within `from..=to`, a range within the root's bounds.
    pub fn state_holes(&self, var: Var, from: i64, to: i64, premises: &mut Vec<Lit>) {
        self.store.for_each_hole(var, from, to, |value| {
            if (self.store.history.hole_time(self.store, var, value) as usize) < self.time {
                premises.push(var.is_not(value));
            }
        });
    }

    /// States that the view had none of `values`, by a bound for those beyond one.
    pub fn state_absent(
        &self,
        view: impl Into<View>,
        values: impl IntoIterator<Item = i64>,
        premises: &mut Vec<Lit>,
    ) {
        let view = view.into();
        let (min, max) = self.bounds(view);
        // For each side, how many of the values lie beyond it, and the nearest.
        let (mut below, mut above) = ((0, i64::MIN), (0, i64::MAX));
        for value in values {
            match value {
                _ if value < min => below = (below.0 + 1, value.max(below.1)),
                _ if value > max => above = (above.0 + 1, value.min(above.1)),
                _ => premises.push(view.is_not(value)),
            }
        }
        match below {
            (0, _) => {}
            (1, value) => premises.push(view.is_not(value)),
            (_, value) => premises.push(view.at_least(value + 1)),
        }
        match above {
            (0, _) => {}
            (1, value) => premises.push(view.is_not(value)),
            (_, value) => premises.push(view.at_most(value - 1)),
        }
    }
}

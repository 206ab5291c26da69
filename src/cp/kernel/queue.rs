//! Who waits for which change, and who runs next.

use std::collections::VecDeque;

use super::event::PropagatorId;
use super::propagator::Cost;

#[derive(Clone, Copy)]
pub(super) struct Subscriber {
    pub propagator: PropagatorId,
    pub tag: u32,
}

/// The kinds of change to a variable.
#[derive(Clone, Copy)]
pub(super) enum Change {
    Fixed,
    Min,
    Max,
    Bound,
    /// Any change; the subscriber wants to hear of each.
    Each,
    /// Any change; consecutive changes to the variable wake the subscriber once.
    Any,
}

/// The subscribers of one variable, grouped by kind of change.
#[derive(Default)]
pub(super) struct Subscribers {
    subscribers: Vec<Subscriber>,
    /// Where each group ends.
    ends: [u32; 6],
}

impl Subscribers {
    pub fn add(&mut self, change: Change, subscriber: Subscriber) {
        // Each later group moves its first entry to its end, which frees a place in the wanted group.
        let mut free = self.subscribers.len();
        self.subscribers.push(subscriber);
        for group in (change as usize + 1..self.ends.len()).rev() {
            let first = self.ends[group - 1] as usize;
            self.subscribers.swap(free, first);
            self.ends[group] += 1;
            free = first;
        }
        self.ends[change as usize] += 1;
    }

    /// Drops the subscribers from `first` on.
    pub fn truncate(&mut self, first: PropagatorId) {
        for end in &mut self.ends {
            *end = self.subscribers[..*end as usize]
                .iter()
                .filter(|subscriber| subscriber.propagator < first)
                .count() as u32;
        }
        self.subscribers.retain(|subscriber| subscriber.propagator < first);
    }

    #[inline]
    pub fn of(&self, change: Change) -> &[Subscriber] {
        let start = (change as usize).checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.subscribers[start as usize..self.ends[change as usize] as usize]
    }

    #[inline]
    pub fn all(&self) -> &[Subscriber] {
        &self.subscribers
    }
}

// A propagator's status is its cost, and these flags.
const COST: u8 = 3;
const QUEUED: u8 = 4;
const ENTAILED: u8 = 8;
const SUSPENDED: u8 = 16;

/// The propagators that are due, cheapest first, and in order of arrival within a cost.
#[derive(Default)]
pub(super) struct Queue {
    status: Vec<u8>,
    by_cost: [VecDeque<PropagatorId>; 4],
    entailed: Vec<PropagatorId>,
    /// Where each level starts in `entailed`.
    starts: Vec<usize>,
}

impl Queue {
    pub fn add(&mut self, cost: Cost) {
        self.status.push(cost as u8);
    }

    /// Forgets the propagators from `first` on, none of which may be queued.
    pub fn truncate(&mut self, first: PropagatorId) {
        debug_assert!(self.status[first.index()..].iter().all(|status| status & QUEUED == 0));
        self.status.truncate(first.index());
    }

    /// Queues a propagator, unless it is queued, entailed or suspended.
    #[inline]
    pub fn wake(&mut self, id: PropagatorId) {
        let status = &mut self.status[id.index()];
        if *status & !COST == 0 {
            self.by_cost[*status as usize].push_back(id);
            *status |= QUEUED;
        }
    }

    /// The next to run. It counts as queued, and so cannot be woken, until it is dismissed.
    #[inline]
    pub fn pop(&mut self) -> Option<PropagatorId> {
        self.by_cost.iter_mut().find_map(VecDeque::pop_front)
    }

    #[inline]
    pub fn dismiss(&mut self, id: PropagatorId) {
        self.status[id.index()] &= !QUEUED;
    }

    pub fn clear(&mut self) {
        while let Some(id) = self.pop() {
            self.dismiss(id);
        }
    }

    #[inline]
    pub fn entail(&mut self, id: PropagatorId) {
        self.status[id.index()] |= ENTAILED;
        self.entailed.push(id);
    }

    #[inline]
    pub fn is_entailed(&self, id: PropagatorId) -> bool {
        self.status[id.index()] & ENTAILED != 0
    }

    #[inline]
    pub fn is_suspended(&self, id: PropagatorId) -> bool {
        self.status[id.index()] & SUSPENDED != 0
    }

    #[inline]
    pub fn set_suspended(&mut self, id: PropagatorId, suspended: bool) {
        let status = &mut self.status[id.index()];
        *status = if suspended { *status | SUSPENDED } else { *status & !SUSPENDED };
    }

    pub fn push_level(&mut self) {
        self.starts.push(self.entailed.len());
    }

    pub fn backtrack(&mut self, level: usize) {
        self.clear();
        for id in self.entailed.drain(self.starts[level]..) {
            self.status[id.index()] &= !ENTAILED;
        }
        self.starts.truncate(level);
    }
}

//! noOverlap pair by pair, without a variable for each pair: for lists too long to afford those.
//!
//! Two boxes can be apart in two ways on each axis. When one way is left, it is enforced.

use crate::cp::kernel::{
    Cell, Conflict, Cost, Event, Filtered, Filtering, Propagator, Store, Subscriptions, TrailedQueue, Trigger,
};
use crate::flat::Side;
use crate::flat::term::Lit;

pub struct PairwiseNoOverlap {
    boxes: Vec<Vec<Side>>,
    zero_ignored: bool,
    /// The boxes that have changed, and for each box whether it is among them.
    changed: TrailedQueue<u32>,
    is_listed: Cell,
}

impl PairwiseNoOverlap {
    pub fn new(store: &mut Store, boxes: Vec<Vec<Side>>, zero_ignored: bool) -> Self {
        let changed = TrailedQueue::new(&mut store.cells, (0..boxes.len() as u32).collect());
        Self { is_listed: store.cells.add(boxes.iter().map(|_| 1)), boxes, zero_ignored, changed }
    }

    fn is_exempt(&self, store: &Store, index: usize) -> bool {
        self.zero_ignored && self.boxes[index].iter().any(|side| store.min(side.length) == 0)
    }

    fn separate(&self, store: &mut Store, a: &[Side], b: &[Side]) -> Result<(), Conflict> {
        let ways = || a.iter().zip(b).flat_map(|(&a, &b)| [(a, b), (b, a)]).enumerate();
        let fits = |store: &Store, (first, second): (Side, Side)| {
            store.min(first.start) + store.min(first.length) <= store.max(second.start)
        };
        let mut possible = ways().filter(|&(_, way)| fits(store, way));
        let (only, None) = (possible.next(), possible.next()) else { return Ok(()) };
        let state_others = |store: &Store, premises: &mut Vec<Lit>| {
            for (_, (first, second)) in ways().filter(|&(way, _)| only.is_none_or(|only| only.0 != way)) {
                let (start, length) = (store.min(first.start), store.min(first.length));
                premises.extend([
                    first.start.at_least(start),
                    first.length.at_least(length),
                    second.start.at_most(start + length - 1),
                ]);
            }
            premises
                .extend(a.iter().chain(b).filter(|_| self.zero_ignored).map(|side| side.length.at_least(1)));
        };
        let Some((_, (first, second))) = only else { return store.fail_because(state_others) };
        let (start, length, limit) =
            (store.min(first.start), store.min(first.length), store.max(second.start));
        let (starts, lasts, stays) =
            (first.start.at_least(start), first.length.at_least(length), second.start.at_most(limit));
        let rules = [
            (second.start.at_least(start + length), [starts, lasts]),
            (first.start.at_most(limit - length), [stays, lasts]),
            (first.length.at_most(limit - start), [stays, starts]),
        ];
        rules.into_iter().try_for_each(|(lit, because)| {
            store.post_because(lit, |store, premises| {
                premises.extend(because);
                state_others(store, premises);
            })
        })
    }
}

impl Propagator for PairwiseNoOverlap {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        for (index, sides) in self.boxes.iter().enumerate() {
            for side in sides {
                subscriptions.notify(Trigger::BoundMoved(side.start), index);
                subscriptions.notify(Trigger::MinRose(side.length), index);
            }
        }
    }

    fn cost(&self) -> Cost {
        Cost::Heavy
    }

    fn notify(&mut self, index: usize, _event: &Event, store: &mut Store) -> bool {
        if store.cells.get(self.is_listed.at(index)) == 0 {
            store.cells.set(self.is_listed.at(index), 1);
            self.changed.push(&mut store.cells, index as u32);
        }
        true
    }

    fn propagate(&mut self, store: &mut Store) -> Filtering {
        while let Some(index) = self.changed.pop(&mut store.cells).map(|index| index as usize) {
            store.cells.set(self.is_listed.at(index), 0);
            if self.is_exempt(store, index) {
                continue;
            }
            store.spend(8 * self.boxes.len());
            for other in 0..self.boxes.len() {
                if other != index && !self.is_exempt(store, other) {
                    self.separate(store, &self.boxes[index], &self.boxes[other])?;
                }
            }
        }
        Ok(Filtered::Unstable)
    }
}

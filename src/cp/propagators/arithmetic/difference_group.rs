//! All the differences `guard => low <= high` that share `low`, from which it raises each `high`.
//!
//! One tight loop over a variable's arcs is several times faster than a propagator for each. A
//! difference is in two groups: this one, and that of `-high <= -low`, which lowers `low`.

use super::Difference;
use crate::cp::kernel::{
    Cell, Conflict, Cost, Event, Filtered, Filtering, Inference, Precedence, Propagator, Snapshot, Store,
    Subscriptions, TrailedQueue, Trigger,
};
use crate::flat::term::{Lit, Var, View};

// A payload is an arc, times two, plus what was changed.
const HIGH: usize = 0;
const GUARD: usize = 1;

pub struct DifferenceGroup {
    low: View,
    arcs: Vec<(Lit, View)>,
    /// The least value of `low` that has been propagated along every arc.
    propagated_min: Cell,
    /// The arcs whose guards have become true since.
    enforced: TrailedQueue<u32>,
}

impl DifferenceGroup {
    pub fn new(store: &mut Store, low: View, arcs: Vec<(Lit, View)>) -> Self {
        Self {
            low,
            arcs,
            propagated_min: store.cells.add([i64::MIN]),
            enforced: TrailedQueue::new(&mut store.cells, Vec::new()),
        }
    }

    #[inline(always)]
    fn propagate_arc(&self, store: &mut Store, arc: usize, least: i64) -> Result<(), Conflict> {
        let (guard, high) = self.arcs[arc];
        if least <= store.min(high) {
            Ok(())
        } else if least > store.max(high) {
            store.post(!guard, 2 * arc + GUARD)
        } else if store.is_true(guard) {
            store.post(high.at_least(least), 2 * arc + HIGH)
        } else {
            Ok(())
        }
    }
}

impl Propagator for DifferenceGroup {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        subscriptions.wake(Trigger::MinRose(self.low));
        self.arcs
            .iter()
            .enumerate()
            .for_each(|(arc, &(guard, _))| subscriptions.notify(Trigger::BecameTrue(guard), arc));
    }

    fn cost(&self) -> Cost {
        Cost::Constant
    }

    fn notify(&mut self, arc: usize, _event: &Event, store: &mut Store) -> bool {
        let is_due = store.min(self.low) > store.min(self.arcs[arc].1);
        if is_due {
            self.enforced.push(&mut store.cells, arc as u32);
        }
        is_due
    }

    fn propagate(&mut self, store: &mut Store) -> Filtering {
        let least = store.min(self.low);
        while let Some(arc) = self.enforced.pop(&mut store.cells) {
            self.propagate_arc(store, arc as usize, least)?;
        }
        if store.cells.get(self.propagated_min) < least {
            store.cells.set(self.propagated_min, least);
            store.spend(2 * self.arcs.len());
            (0..self.arcs.len()).try_for_each(|arc| self.propagate_arc(store, arc, least))?;
        }
        Ok(Filtered::Unstable)
    }

    fn explain(&self, inference: Inference, past: Snapshot, premises: &mut Vec<Lit>) {
        let (guard, high) = self.arcs[inference.payload / 2];
        let payload = if inference.payload % 2 == GUARD { Difference::GUARD } else { Difference::HIGH };
        Difference { guard, low: self.low, high }.explain(Inference { payload, ..inference }, past, premises);
    }

    fn culprits(&self, payload: usize) -> Option<[Var; 3]> {
        let (guard, high) = self.arcs[payload / 2];
        Some([guard.var, self.low.var, high.var])
    }

    fn precedence(&self, payload: usize, precedence: &mut Precedence) {
        let (guard, high) = self.arcs[payload / 2];
        precedence.offer([self.low], high, [guard]);
    }
}

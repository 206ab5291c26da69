//! Any propagator, in force only while a literal is true.

use crate::cp::kernel::{
    Cost, Event, Filtered, Filtering, Inference, Precedence, Propagator, Snapshot, Store, Subscriptions,
    Trigger,
};
use crate::flat::term::Lit;

pub struct Guarded<P> {
    pub guard: Lit,
    pub inner: P,
}

impl<P: Propagator> Propagator for Guarded<P> {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        subscriptions.wake(Trigger::BecameTrue(self.guard));
        self.inner.subscribe(subscriptions);
    }

    fn cost(&self) -> Cost {
        self.inner.cost()
    }

    fn notify(&mut self, tag: usize, event: &Event, store: &mut Store) -> bool {
        self.inner.notify(tag, event, store)
    }

    fn propagate(&mut self, store: &mut Store) -> Filtering {
        if store.is_true(self.guard) {
            self.inner.propagate(store)
        } else {
            Ok(if store.is_false(self.guard) { Filtered::Entailed } else { Filtered::Stable })
        }
    }

    fn explain(&self, inference: Inference, past: Snapshot, premises: &mut Vec<Lit>) {
        self.inner.explain(inference, past, premises);
    }

    fn precondition(&self) -> Option<Lit> {
        Some(self.guard)
    }

    fn precedence(&self, payload: usize, precedence: &mut Precedence) {
        if precedence.store.is_true(self.guard) {
            self.inner.precedence(payload, precedence);
        }
    }
}

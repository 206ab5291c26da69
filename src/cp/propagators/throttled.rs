//! Runs a redundant propagator less often while it finds nothing.

use crate::cp::kernel::{Cost, Filtered, Filtering, Inference, Propagator, Snapshot, Store, Subscriptions};
use crate::flat::term::Lit;
use crate::params::cp::Propagation;

/// For a propagator without notifications, whose constraint others enforce too.
pub struct Throttled<P> {
    inner: P,
    /// Grows with each run that prunes nothing, and falls fast with one that does.
    fruitless: u32,
    /// How many of the next calls are skipped.
    skips: u32,
}

impl<P> Throttled<P> {
    pub fn new(inner: P) -> Self {
        Self { inner, fruitless: 0, skips: 0 }
    }
}

impl<P: Propagator> Propagator for Throttled<P> {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        self.inner.subscribe(subscriptions);
    }

    fn cost(&self) -> Cost {
        self.inner.cost()
    }

    fn propagate(&mut self, store: &mut Store) -> Filtering {
        if self.skips > 0 && store.level() > 0 {
            self.skips -= 1;
            return Ok(Filtered::Stable);
        }
        let events = store.events().len();
        let filtered = self.inner.propagate(store);
        let was_useful = filtered.is_err() || store.events().len() > events;
        let Propagation { runs_per_skip, max_skips, .. } = store.params;
        self.fruitless =
            if was_useful { self.fruitless / 4 } else { (self.fruitless + 1).min(runs_per_skip * max_skips) };
        self.skips = self.fruitless / runs_per_skip;
        filtered
    }

    fn explain(&self, inference: Inference, past: Snapshot, premises: &mut Vec<Lit>) {
        self.inner.explain(inference, past, premises);
    }
}

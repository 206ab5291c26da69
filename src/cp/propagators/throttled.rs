//! Runs a redundant propagator less often while it finds nothing.

use crate::cp::kernel::{Cost, Filtered, Filtering, Inference, Propagator, Snapshot, Store, Subscriptions};
use crate::flat::term::Lit;

/// One more call is skipped for each so many fruitless runs.
const RUNS_PER_SKIP: u32 = 16;
const MAX_SKIPS: u32 = 64;

/// For a propagator without notifications, whose constraint others enforce too.
pub struct Throttled<P> {
    inner: P,
    fruitless: u32,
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
        self.fruitless =
            if was_useful { self.fruitless / 4 } else { (self.fruitless + 1).min(RUNS_PER_SKIP * MAX_SKIPS) };
        self.skips = self.fruitless / RUNS_PER_SKIP;
        filtered
    }

    fn explain(&self, inference: Inference, past: Snapshot, premises: &mut Vec<Lit>) {
        self.inner.explain(inference, past, premises);
    }
}

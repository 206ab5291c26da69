//! Holds a costly redundant propagator to a share of the network's work, unless it pays its way.

use crate::cp::kernel::{Cost, Filtered, Filtering, Inference, Propagator, Snapshot, Store, Subscriptions};
use crate::flat::term::Lit;

/// For a propagator without notifications, whose constraint others enforce too.
///
/// It earns credit while the others work, and runs only while it is not in debt. So however long its
/// runs are, and however many of its kind a network has, together they take a bounded share.
pub struct Rationed {
    inner: Box<dyn Propagator>,
    /// Whether it runs whatever its credit.
    is_exempt: bool,
    /// In steps of work.
    credit: f64,
    /// The network's work when the credit was last brought up to date.
    seen_work: u64,
    /// Grows with each run that prunes nothing, and falls fast with one that does.
    fruitless: u32,
}

impl Rationed {
    pub fn new(store: &mut Store, inner: Box<dyn Propagator>, is_exempt: bool) -> Self {
        store.rationed += 1;
        Self { inner, is_exempt, credit: store.params.max_credit, seen_work: store.work, fruitless: 0 }
    }

    fn take_elapsed(&mut self, store: &Store) -> f64 {
        (store.work - std::mem::replace(&mut self.seen_work, store.work)) as f64
    }
}

impl Propagator for Rationed {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        self.inner.subscribe(subscriptions);
    }

    fn cost(&self) -> Cost {
        self.inner.cost()
    }

    fn propagate(&mut self, store: &mut Store) -> Filtering {
        let (params, sharers) = (&store.params, f64::from(store.rationed));
        let share = params.ration / (sharers * f64::from(1 + self.fruitless / params.runs_per_skip));
        self.credit = (self.credit + share * self.take_elapsed(store)).min(params.max_credit / sharers);
        // What the root proves is proved for good, so it may borrow.
        let max_debt = if store.level() == 0 { params.max_root_debt / sharers } else { 0.0 };
        if self.credit < -max_debt && !self.is_exempt {
            return Ok(Filtered::Stable);
        }
        let events = store.events().len();
        let filtered = self.inner.propagate(store);
        let (params, has_pruned) = (&store.params, store.events().len() > events);
        let (refund, fruitless) = match filtered {
            Err(_) => (params.conflict_refund, 0),
            Ok(_) if has_pruned => (params.pruning_refund, self.fruitless / 4),
            Ok(_) => (0.0, (self.fruitless + 1).min(params.runs_per_skip * params.max_ration_cuts)),
        };
        self.fruitless = fruitless;
        self.credit += (refund - 1.0) * self.take_elapsed(store);
        filtered
    }

    fn explain(&self, inference: Inference, past: Snapshot, premises: &mut Vec<Lit>) {
        self.inner.explain(inference, past, premises);
    }
}

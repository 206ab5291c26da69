//! Shares a relaxation between the network, which runs it, and the search, which reads its results.
//! Both are on one thread, so the lock is never contended.

use std::ops::Deref;
use std::sync::Arc;

use parking_lot::Mutex;

use super::linearize;
use super::relaxation::Relaxation;
use crate::cp::kernel::{
    Aim, Cost, Filtering, Inference, Network, Propagator, PropagatorId, Snapshot, Store, Subscriptions,
};
use crate::flat::Flat;
use crate::flat::term::Lit;

/// The search's access to a relaxation in its network.
#[derive(Clone)]
pub struct RelaxationHandle {
    pub id: PropagatorId,
    relaxation: Arc<Mutex<Relaxation>>,
}

impl RelaxationHandle {
    /// The network must not propagate while the result is held.
    pub fn read(&self) -> impl Deref<Target = Relaxation> {
        self.relaxation.lock()
    }
}

/// Adds the linear relaxation of the problem to its network, if it has one that bears on its cost.
pub fn add_relaxation(flat: &Flat, network: &mut Network) -> Option<RelaxationHandle> {
    let objective = flat.objective.as_ref()?;
    let program = linearize::relax(flat, objective, network)?;
    let mut shared = None;
    let id = network.add(|store| {
        let relaxation = Arc::new(Mutex::new(Relaxation::new(store, program, objective.cost, &flat.params)));
        shared = Some(Arc::clone(&relaxation));
        relaxation
    });
    Some(RelaxationHandle { id, relaxation: shared? })
}

impl Propagator for Arc<Mutex<Relaxation>> {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        self.lock().subscribe(subscriptions);
    }

    fn cost(&self) -> Cost {
        self.lock().cost()
    }

    fn propagate(&mut self, store: &mut Store) -> Filtering {
        self.lock().propagate(store)
    }

    fn explain(&self, inference: Inference, past: Snapshot, premises: &mut Vec<Lit>) {
        self.lock().explain(inference, past, premises);
    }

    fn advise(&mut self, aim: Aim, store: &mut Store) -> Option<Lit> {
        self.lock().advise(aim, store)
    }
}

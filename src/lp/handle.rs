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

    /// At the root's fixpoint, opens a subproblem of the network. The relaxation shrinks to what is open in it.
    pub fn begin_subproblem(&self, network: &mut Network) {
        network.begin_subproblem();
        network.wake(self.id);
        self.relaxation.lock().begin_subproblem(network.base_level());
    }

    /// Returns to the root, and to the whole relaxation.
    pub fn end_subproblem(&self, network: &mut Network) {
        network.end_subproblem();
        network.wake(self.id);
        self.relaxation.lock().end_subproblem();
    }
}

/// Adds the linear relaxation of the problem to its network, if it has one.
pub fn add_relaxation(flat: &Flat, network: &mut Network) -> Option<RelaxationHandle> {
    let program = linearize::relax(flat, network)?;
    let cost = flat.objective.as_ref().map_or(program.cost, |objective| objective.cost);
    let mut shared = None;
    let id = network.add(|store| {
        let relaxation = Arc::new(Mutex::new(Relaxation::new(store, program, cost, &flat.params)));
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

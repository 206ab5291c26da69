//! The arcs of AC-3 (Mackworth, 1977), for any arity. Each is a propagator, so the kernel's queue is
//! the algorithm's, and a revision is that of one variable by one constraint.

use std::ops::Range;
use std::sync::Arc;

use crate::cp::kernel::{
    Cost, Event, Filtered, Filtering, Inference, Network, Propagator, Snapshot, Store, Subscriptions, Trigger,
};
use crate::cp::propagators::SupportSearch;
use crate::flat::term::{Lit, Var};
use crate::model::Predicate;

/// Filters the variable at `position`. It remembers no support.
pub struct DirectedArc {
    vars: Arc<[Var]>,
    position: usize,
    predicate: Predicate,
    /// The propagators that are the arcs of this constraint.
    siblings: Range<usize>,
    tuple: Vec<i64>,
}

impl DirectedArc {
    /// Adds an arc for each of `vars`, in their order.
    pub fn add_all(network: &mut Network, vars: &[Var], predicate: &Predicate) {
        let (first, vars) = (network.propagator_count(), Arc::<[Var]>::from(vars));
        for position in 0..vars.len() {
            network.add(|_| Self {
                vars: vars.clone(),
                position,
                predicate: predicate.clone(),
                siblings: first..first + vars.len(),
                tuple: vec![0; vars.len()],
            });
        }
    }
}

impl Propagator for DirectedArc {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        for (position, &var) in self.vars.iter().enumerate() {
            subscriptions.notify(Trigger::ValueLost(var.into()), position);
        }
    }

    fn cost(&self) -> Cost {
        Cost::Heavy
    }

    /// A value that this constraint has removed was in none of its supports.
    fn notify(&mut self, position: usize, event: &Event, _: &mut Store) -> bool {
        position != self.position
            && event.reason.propagator().is_none_or(|id| !self.siblings.contains(&id.index()))
    }

    fn propagate(&mut self, store: &mut Store) -> Filtering {
        let Self { vars, position, predicate, tuple, .. } = self;
        let var = vars[*position];
        // A fixed variable has a support if an open one has any.
        if store.is_fixed(var) && vars.iter().any(|&other| !store.is_fixed(other)) {
            return Ok(Filtered::Stable);
        }
        let mut next = Some(store.min(var));
        while let Some(value) = next {
            next = (value < store.max(var)).then(|| store.next_value(var, value + 1));
            tuple[*position] = value;
            if !SupportSearch::seek(store, vars, predicate, *position, tuple) {
                store.post(var.is_not(value), *position)?;
            }
        }
        Ok(Filtered::Stable)
    }

    fn explain(&self, inference: Inference, past: Snapshot, premises: &mut Vec<Lit>) {
        SupportSearch::state_others(self.vars.iter().copied(), inference, past, premises);
    }
}

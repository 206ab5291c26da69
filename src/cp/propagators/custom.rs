//! Runs a propagator that a program has supplied. It gets the default explanation.

use std::sync::Arc;

use crate::cp::kernel::{Conflict, Cost, Filtered, Filtering, Propagator, Store, Subscriptions, Trigger};
use crate::flat::MAGNITUDE;
use crate::flat::term::{Lit, Var};
use crate::model::{Domains, Filter, Narrowing};

pub struct Custom {
    pub vars: Vec<Var>,
    pub filter: Arc<Filter>,
}

impl Propagator for Custom {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        self.vars.iter().for_each(|&var| subscriptions.wake(Trigger::ValueLost(var.into())));
    }

    fn cost(&self) -> Cost {
        Cost::Linear
    }

    fn propagate(&mut self, store: &mut Store) -> Filtering {
        store.spend(20 * self.vars.len());
        let mut scope = Scope { vars: &self.vars, store, result: Ok(()) };
        (self.filter)(&mut scope);
        scope.result.and(Ok(Filtered::Unstable))
    }
}

struct Scope<'a> {
    vars: &'a [Var],
    store: &'a mut Store,
    result: Result<(), Conflict>,
}

impl Scope<'_> {
    /// After a conflict, nothing more changes.
    fn post(&mut self, position: usize, lit: fn(Var, i64) -> Lit, value: i64) {
        let lit = lit(self.vars[position], value.clamp(-MAGNITUDE - 1, MAGNITUDE + 1));
        self.result = self.result.and_then(|()| self.store.post(lit, 0));
    }
}

impl Domains for Scope<'_> {
    fn min(&self, position: usize) -> i64 {
        self.store.min(self.vars[position])
    }

    fn max(&self, position: usize) -> i64 {
        self.store.max(self.vars[position])
    }

    fn size(&self, position: usize) -> u64 {
        self.store.size(self.vars[position]).into()
    }

    fn contains(&self, position: usize, value: i64) -> bool {
        self.store.contains(self.vars[position], value)
    }
}

impl Narrowing for Scope<'_> {
    fn remove(&mut self, position: usize, value: i64) {
        self.post(position, Var::is_not, value);
    }

    fn raise_min(&mut self, position: usize, min: i64) {
        self.post(position, Var::at_least, min);
    }

    fn lower_max(&mut self, position: usize, max: i64) {
        self.post(position, Var::at_most, max);
    }
}

//! Arc consistency for any predicate, by searching for supports (AC3rm; Lecoutre and Hemery, 2007).

use crate::cp::kernel::{
    Cost, Filtered, Filtering, Inference, Propagator, Snapshot, Store, Subscriptions, Trigger,
};
use crate::flat::term::{Lit, Var};
use crate::model::Predicate;

pub struct SupportSearch {
    vars: Vec<Var>,
    predicate: Predicate,
    /// It waits until the domains allow no more tuples than this.
    max_tuples: u64,
    /// And until no more of its variables than this are open.
    max_open: usize,
    tuple: Vec<i64>,
    /// For each variable and slot, the last support found. Made on first use.
    residues: Vec<Vec<Option<Box<[i64]>>>>,
}

impl SupportSearch {
    pub fn new(vars: Vec<Var>, predicate: Predicate, max_tuples: u64) -> Self {
        Self {
            tuple: vec![0; vars.len()],
            residues: vec![Vec::new(); vars.len()],
            vars,
            predicate,
            max_tuples,
            max_open: usize::MAX,
        }
    }

    pub fn with_max_open(self, max_open: usize) -> Self {
        Self { max_open, ..self }
    }

    fn residue(&mut self, store: &Store, position: usize, value: i64) -> Option<&mut Option<Box<[i64]>>> {
        let (var, residues) = (self.vars[position], &mut self.residues[position]);
        residues.resize(store.slot_count(var), None);
        (!store.is_wide(var)).then(|| &mut residues[store.slot(var, value)])
    }

    fn is_supported(&mut self, store: &mut Store, position: usize, value: i64) -> bool {
        store.spend(3 * self.vars.len());
        let vars = &self.vars;
        let is_valid =
            |tuple: &[i64]| vars.iter().zip(tuple).all(|(&var, &value)| store.contains(var, value));
        let slot = (!store.is_wide(vars[position])).then(|| store.slot(vars[position], value));
        let known = slot.and_then(|slot| self.residues[position].get(slot)?.as_deref()).is_some_and(is_valid);
        known || self.seek(store, position, value)
    }

    /// Tries the tuples with `value` at `position` in lexicographic order.
    fn seek(&mut self, store: &mut Store, position: usize, value: i64) -> bool {
        self.tuple.iter_mut().zip(&self.vars).for_each(|(cell, &var)| *cell = store.min(var));
        self.tuple[position] = value;
        loop {
            store.checks += 1;
            store.spend(40);
            if self.predicate.holds(&self.tuple) {
                let tuple = std::mem::take(&mut self.tuple);
                for (other, &value) in tuple.iter().enumerate() {
                    match self.residue(store, other, value) {
                        Some(Some(residue)) => residue.copy_from_slice(&tuple),
                        Some(none) => *none = Some(tuple.as_slice().into()),
                        None => {}
                    }
                }
                self.tuple = tuple;
                return true;
            }
            let mut others = (0..self.vars.len()).rev().filter(|&other| other != position);
            let advanced = others.any(|other| {
                let (var, cell) = (self.vars[other], &mut self.tuple[other]);
                let has_next = *cell < store.max(var);
                *cell = if has_next { store.next_value(var, *cell + 1) } else { store.min(var) };
                has_next
            });
            if !advanced {
                return false;
            }
        }
    }
}

impl Propagator for SupportSearch {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        self.vars.iter().for_each(|&var| subscriptions.wake(Trigger::ValueLost(var.into())));
    }

    fn cost(&self) -> Cost {
        Cost::Heavy
    }

    fn propagate(&mut self, store: &mut Store) -> Filtering {
        store.spend(2 * self.vars.len());
        let tuples = self.vars.iter().map(|&var| u64::from(store.size(var))).fold(1, u64::saturating_mul);
        let open = |store: &Store, vars: &[Var]| vars.iter().filter(|&&var| !store.is_fixed(var)).count();
        if tuples > self.max_tuples || open(store, &self.vars) > self.max_open {
            return Ok(Filtered::Stable);
        }
        if self.vars.is_empty() && !self.predicate.holds(&[]) {
            return store.fail(0);
        }
        for position in 0..self.vars.len() {
            let var = self.vars[position];
            let mut next = Some(store.min(var));
            while let Some(value) = next {
                next = (value < store.max(var)).then(|| store.next_value(var, value + 1));
                if !self.is_supported(store, position, value) {
                    store.post(var.is_not(value), position)?;
                }
            }
        }
        Ok(if open(store, &self.vars) <= 1 { Filtered::Entailed } else { Filtered::Stable })
    }

    fn explain(&self, inference: Inference, past: Snapshot, premises: &mut Vec<Lit>) {
        let others = self.vars.iter().enumerate().filter(|&(position, _)| position != inference.payload);
        others.for_each(|(_, &var)| past.state_domain(var, premises));
    }
}

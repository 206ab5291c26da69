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

    /// Tries, in lexicographic order, the tuples that have the value of `tuple` at `position`. If one
    /// is a support, it is left in `tuple`.
    pub fn seek(
        store: &mut Store,
        vars: &[Var],
        predicate: &Predicate,
        position: usize,
        tuple: &mut [i64],
    ) -> bool {
        let others = (0..vars.len()).rev().filter(|&other| other != position);
        others.clone().for_each(|other| tuple[other] = store.min(vars[other]));
        loop {
            store.checks += 1;
            store.spend(40);
            if predicate.holds(tuple) {
                return true;
            }
            let advanced = others.clone().any(|other| {
                let (var, cell) = (vars[other], &mut tuple[other]);
                let has_next = *cell < store.max(var);
                *cell = if has_next { store.next_value(var, *cell + 1) } else { store.min(var) };
                has_next
            });
            if !advanced {
                return false;
            }
        }
    }

    /// Explains that the variable at the position in the payload lost a value for lack of a support.
    pub fn state_others(
        vars: impl Iterator<Item = Var>,
        inference: Inference,
        past: Snapshot,
        premises: &mut Vec<Lit>,
    ) {
        let others = vars.enumerate().filter(|&(position, _)| position != inference.payload);
        others.for_each(|(_, var)| past.state_domain(var, premises));
    }

    /// A last open variable has each value tested once, so it needs no residues.
    fn is_supported(&mut self, store: &mut Store, position: usize, value: i64, is_last: bool) -> bool {
        store.spend(3 * self.vars.len());
        if !is_last && self.has_valid_residue(store, position, value) {
            return true;
        }
        self.tuple[position] = value;
        let is_supported = Self::seek(store, &self.vars, &self.predicate, position, &mut self.tuple);
        if is_supported && !is_last {
            self.keep_as_residue(store);
        }
        is_supported
    }

    fn has_valid_residue(&self, store: &Store, position: usize, value: i64) -> bool {
        let var = self.vars[position];
        let is_valid =
            |tuple: &[i64]| self.vars.iter().zip(tuple).all(|(&var, &value)| store.contains(var, value));
        let slot = (!store.is_wide(var)).then(|| store.slot(var, value));
        slot.and_then(|slot| self.residues[position].get(slot)?.as_deref()).is_some_and(is_valid)
    }

    /// Notes `tuple` as the support of each of its values in an open variable.
    fn keep_as_residue(&mut self, store: &Store) {
        for ((&var, &value), residues) in self.vars.iter().zip(&self.tuple).zip(&mut self.residues) {
            if !store.is_fixed(var) && !store.is_wide(var) {
                residues.resize(store.slot_count(var), None);
                match &mut residues[store.slot(var, value)] {
                    Some(residue) => residue.copy_from_slice(&self.tuple),
                    none => *none = Some(self.tuple.as_slice().into()),
                }
            }
        }
    }

    fn open_count(&self, store: &Store) -> usize {
        self.vars.iter().filter(|&&var| !store.is_fixed(var)).count()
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
        let multiply = |tuples: u64, &var: &Var| {
            Some(tuples.saturating_mul(store.size(var).into())).filter(|&tuples| tuples <= self.max_tuples)
        };
        let open = self.vars.iter().try_fold(1, multiply).map(|_| self.open_count(store));
        let Some(open) = open.filter(|&open| open <= self.max_open) else { return Ok(Filtered::Stable) };
        let Some(last) = self.vars.len().checked_sub(1) else {
            return if self.predicate.holds(&[]) { Ok(Filtered::Entailed) } else { store.fail(0) };
        };
        // A fixed variable has a support if another has any, so only the open ones are filtered, if there are any.
        for position in 0..=last {
            let var = self.vars[position];
            let is_filtered = if open == 0 { position == last } else { !store.is_fixed(var) };
            let mut next = is_filtered.then(|| store.min(var));
            while let Some(value) = next {
                next = (value < store.max(var)).then(|| store.next_value(var, value + 1));
                if !self.is_supported(store, position, value, open <= 1) {
                    store.post(var.is_not(value), position)?;
                }
            }
        }
        Ok(if self.open_count(store) <= 1 { Filtered::Entailed } else { Filtered::Stable })
    }

    fn explain(&self, inference: Inference, past: Snapshot, premises: &mut Vec<Lit>) {
        Self::state_others(self.vars.iter().copied(), inference, past, premises);
    }
}

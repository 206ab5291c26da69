//! `guard => sum != forbidden`. It acts once a single term is open.

use crate::cp::kernel::{
    Cost, Filtered, Filtering, Inference, Propagator, Snapshot, Store, Subscriptions, Trigger,
};
use crate::flat::term::{Lit, Var};

pub struct LinearNe {
    pub guard: Lit,
    pub terms: Vec<(i64, Var)>,
    pub forbidden: i64,
}

impl Propagator for LinearNe {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        subscriptions.wake(Trigger::BecameTrue(self.guard));
        self.terms.iter().for_each(|term| subscriptions.wake(Trigger::Fixed(term.1.into())));
    }

    fn cost(&self) -> Cost {
        Cost::Constant
    }

    fn propagate(&mut self, store: &mut Store) -> Filtering {
        if store.is_false(self.guard) {
            return Ok(Filtered::Entailed);
        }
        let (mut rest, mut open) = (self.forbidden, None);
        for (index, &(weight, var)) in self.terms.iter().enumerate() {
            store.spend(2);
            match store.value(var) {
                Some(value) => rest -= weight * value,
                None if open.is_none() => open = Some(index),
                None => return Ok(Filtered::Stable),
            }
        }
        match open.map(|index| (index, self.terms[index])) {
            None if rest == 0 => store.post(!self.guard, self.terms.len())?,
            Some((index, (weight, var))) if rest % weight == 0 && store.contains(var, rest / weight) => {
                if !store.is_true(self.guard) {
                    return Ok(Filtered::Stable);
                }
                store.post(var.is_not(rest / weight), index)?;
            }
            _ => {}
        }
        Ok(Filtered::Entailed)
    }

    fn explain(&self, inference: Inference, past: Snapshot, premises: &mut Vec<Lit>) {
        premises.extend((inference.payload < self.terms.len()).then_some(self.guard));
        let others = self.terms.iter().enumerate().filter(|&(index, _)| index != inference.payload);
        premises.extend(others.map(|(_, term)| term.1.is(past.store.min(term.1))));
    }
}

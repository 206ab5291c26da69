//! `result = |operand|`: by bounds, and on whole domains when they are small.

use super::maximum::offer_maximum;
use crate::cp::kernel::{
    Cost, Filtered, Filtering, Inference, Precedence, Propagator, Snapshot, Store, Subscriptions, Trigger,
};
use crate::flat::term::{Lit, View};

// The payloads: what was changed.
const OPERAND: usize = 0;
const RESULT: usize = 1;

#[derive(Clone, Copy)]
pub struct Abs {
    pub operand: View,
    pub result: View,
}

impl Propagator for Abs {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        subscriptions.wake(Trigger::ValueLost(self.operand));
        subscriptions.wake(Trigger::ValueLost(self.result));
    }

    fn cost(&self) -> Cost {
        Cost::Linear
    }

    fn propagate(&mut self, store: &mut Store) -> Filtering {
        let Self { operand, result } = *self;
        store.post_because(result.at_least(0), |_, _| {})?;
        let most = store.max(operand).max(-store.min(operand));
        store.post_because(result.at_most(most), |_, why| {
            why.extend([operand.at_most(most), operand.at_least(-most)])
        })?;
        for signed in [operand, -operand] {
            let (least, most) = (store.min(signed), store.max(result));
            store.post_because(result.at_least(least), |_, why| why.push(signed.at_least(least)))?;
            store.post_because(signed.at_most(most), |_, why| why.push(result.at_most(most)))?;
            let least = store.min(result);
            if store.min(signed) > -least {
                store.post_because(signed.at_least(least), |_, why| {
                    why.extend([result.at_least(least), signed.at_least(1 - least)])
                })?;
            }
        }
        let spans_gap = store.min(result) > 0 && store.contains(operand, 0);
        if store.size(operand) <= store.params.max_abs_domain
            && (spans_gap || store.has_holes(result) || store.has_holes(operand))
        {
            store.spend(6 * store.size(operand) as usize);
            store.retain(operand, OPERAND, |store, value| store.contains(result, value.abs()))?;
            if store.size(result) <= store.params.max_abs_domain {
                store.spend(6 * store.size(result) as usize);
                store.retain(result, RESULT, |store, value| {
                    store.contains(operand, value) || store.contains(operand, -value)
                })?;
            }
        }
        Ok(Filtered::Unstable)
    }

    fn explain(&self, inference: Inference, _past: Snapshot, premises: &mut Vec<Lit>) {
        let (Self { operand, result }, removed) = (*self, inference.posted.value);
        match inference.payload {
            OPERAND => premises.push(result.is_not(operand.outer(removed).abs())),
            _ => premises.extend([operand, -operand].map(|signed| signed.is_not(result.outer(removed)))),
        }
    }

    fn precedence(&self, _payload: usize, precedence: &mut Precedence) {
        offer_maximum(precedence, &[self.operand, -self.operand], self.result);
    }
}

//! `guard => low <= high`, the precedence of scheduling.

use crate::cp::kernel::{
    Cost, Filtered, Filtering, Inference, Precedence, Propagator, Snapshot, Store, Subscriptions, Trigger,
};
use crate::flat::term::{Lit, View};

#[derive(Clone, Copy)]
pub struct Difference {
    pub guard: Lit,
    pub low: View,
    pub high: View,
}

/// The payloads: what was changed.
impl Difference {
    pub(super) const GUARD: usize = 0;
    const LOW: usize = 1;
    pub(super) const HIGH: usize = 2;
}

impl Propagator for Difference {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        subscriptions.wake(Trigger::BecameTrue(self.guard));
        subscriptions.wake(Trigger::MinRose(self.low));
        subscriptions.wake(Trigger::MaxFell(self.high));
    }

    fn cost(&self) -> Cost {
        Cost::Constant
    }

    fn propagate(&mut self, store: &mut Store) -> Filtering {
        let Self { guard, low, high } = *self;
        let (least, most) = (store.min(low), store.max(high));
        if least > most {
            store.post(!guard, Self::GUARD)?;
            return Ok(Filtered::Entailed);
        }
        if store.is_true(guard) {
            store.post(high.at_least(least), Self::HIGH)?;
            store.post(low.at_most(most), Self::LOW)?;
        } else if store.is_false(guard) {
            return Ok(Filtered::Entailed);
        }
        Ok(if store.max(low) <= store.min(high) { Filtered::Entailed } else { Filtered::Stable })
    }

    fn explain(&self, inference: Inference, past: Snapshot, premises: &mut Vec<Lit>) {
        let (Self { guard, low, high }, bound) = (*self, inference.needed.value);
        premises.extend(match inference.payload {
            Self::HIGH => [guard, low.at_least(high.outer(bound))],
            Self::LOW => [guard, high.at_most(low.outer(bound))],
            _ => {
                // Any cut between the two will do; one at a root bound saves a premise.
                let (least, most) = (past.min(low), past.max(high));
                let (floor, ceiling) = (past.store.root_min(low), past.store.root_max(high));
                let cut = if floor > most {
                    floor.min(ceiling + 1)
                } else if ceiling < least {
                    ceiling + 1
                } else {
                    most + (least - most + 1) / 2
                };
                [low.at_least(cut), high.at_most(cut - 1)]
            }
        });
    }

    fn precedence(&self, _payload: usize, precedence: &mut Precedence) {
        precedence.offer_difference(self.guard, self.low, self.high);
    }
}

use super::Case;
use crate::cp::kernel::{Cost, Filtered, Filtering, Propagator, Store, Subscriptions, Trigger};
use crate::cp::propagators::Rationed;
use crate::flat::term::View;

const RUN_STEPS: usize = 50_000;

/// Takes long, and fails at every decision or at none.
struct Slow {
    item: View,
    fails: bool,
}

impl Propagator for Slow {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        subscriptions.wake(Trigger::Fixed(self.item));
    }

    fn cost(&self) -> Cost {
        Cost::Heaviest
    }

    fn propagate(&mut self, store: &mut Store) -> Filtering {
        store.spend(RUN_STEPS);
        if self.fails && store.level() > 0 { store.fail(0) } else { Ok(Filtered::Stable) }
    }
}

/// The failures of so many decisions, each with some other work, and the work of all.
fn decide_often(propagators: usize, fails: bool, decisions: usize) -> (usize, u64) {
    let mut case = Case::new(0, false);
    let item = case.range(0, 1);
    for _ in 0..propagators {
        case.add(|store| Rationed::new(store, Box::new(Slow { item, fails }), false));
    }
    let network = &mut case.network;
    network.propagate().unwrap();
    let (start, mut failures) = (network.work, 0);
    for _ in 0..decisions {
        network.spend(10_000);
        failures += usize::from(!network.try_decision(item.is(0)));
        network.backtrack(0);
    }
    (failures, network.work - start)
}

#[test]
fn costly_propagators_that_find_nothing_share_one_ration() {
    let alone = decide_often(0, false, 2000).1;
    for propagators in [1, 20] {
        let extra = decide_often(propagators, false, 2000).1 - alone;
        assert!((RUN_STEPS as u64..alone / 5).contains(&extra), "{extra} beside {alone}");
    }
}

#[test]
fn a_costly_propagator_that_causes_the_conflicts_always_runs() {
    assert_eq!(decide_often(1, true, 500).0, 500);
}

//! Each propagator prunes what it promises. That it prunes no more is tested in `post`.
//!
//! A test builds a random case and states a *promise*, which must hold at every fixpoint of a short
//! random search. The promise must also break once the propagator is suspended, so no test is empty.

mod arithmetic;
mod global;
mod rationed;
mod scheduling;
mod tables;

use crate::cp::kernel::{Network, Propagator, Store};
use crate::flat::Primitive;
use crate::flat::term::{Lit, Var, View};
use crate::model::Domain;
use crate::testing::{Draw, enumerate, holds, rounds};

type Promise = Box<dyn Fn(&Store) -> bool>;

struct Case {
    network: Network,
    draw: Draw,
    /// Whether the propagators under test are kept from running.
    is_suspended: bool,
}

impl Case {
    fn new(seed: u64, is_suspended: bool) -> Self {
        let mut network = Network::new(false);
        network.add_var(&Domain::range(0, 0));
        Self { network, draw: Draw::new(seed), is_suspended }
    }

    /// Adds a propagator under test. Those that only go with it are added to the network directly.
    fn add<P: Propagator + 'static>(&mut self, build: impl FnOnce(&mut Store) -> P) {
        let id = self.network.add(build);
        if self.is_suspended {
            self.network.suspend(id);
        }
    }

    fn range(&mut self, min: i64, max: i64) -> View {
        self.network.add_var(&Domain::range(min, max)).into()
    }

    fn one_of(&mut self, values: &[i64]) -> View {
        self.network.add_var(&Domain::from_values(values.iter().copied())).into()
    }

    /// A new variable with about two thirds of `min..=max`.
    fn var(&mut self, min: i64, max: i64) -> Var {
        let sure = self.draw.rng.i64(min..=max);
        let values: Vec<_> = (min..=max).filter(|&value| value == sure || self.draw.chance(60)).collect();
        self.one_of(&values).var
    }

    /// A view, perhaps negated, on a new variable. Its values lie within `min..=max`.
    fn view(&mut self, min: i64, max: i64) -> View {
        let view = View::from(self.var(0, max - min));
        if self.draw.chance(30) { (-view).plus(max) } else { view.plus(min) }
    }

    fn views(&mut self, count: usize, min: i64, max: i64) -> Vec<View> {
        (0..count).map(|_| self.view(min, max)).collect()
    }

    fn guard(&mut self) -> Lit {
        if self.draw.chance(50) { Lit::TRUE } else { self.range(0, 1).is(1) }
    }

    /// Whether the promise holds at each fixpoint of some random decisions and backtracks.
    fn keeps(&mut self, promise: &Promise) -> bool {
        let (network, draw) = (&mut self.network, &mut self.draw);
        for _ in 0..10 {
            let is_consistent = network.propagate().is_ok();
            if is_consistent && !promise(network) {
                return false;
            }
            let open: Vec<_> = network.vars().filter(|&var| !network.is_fixed(var)).collect();
            if is_consistent && !open.is_empty() {
                let var = draw.pick(&open);
                let value = draw.pick(&network.values(var).skip(1).collect::<Vec<_>>());
                let decision = draw.pick(&[var.is(value), var.at_least(value)]);
                network.decide(decision.signed(draw.chance(50)));
            } else if network.level() > 0 {
                network.backtrack(draw.rng.usize(..network.level()));
            }
        }
        true
    }
}

/// Tests a promise on random cases.
fn check(build: impl Fn(&mut Case) -> Promise) {
    let keeps_promise = |seed, is_suspended| {
        let mut case = Case::new(seed, is_suspended);
        let promise = build(&mut case);
        case.keeps(&promise)
    };
    for seed in 0..rounds(150) {
        assert!(keeps_promise(seed, false), "too little was pruned with seed {seed}");
    }
    assert!((0..150).any(|seed| !keeps_promise(seed, true)), "the promise holds without the propagator");
}

/// Tests that one case propagates without failing, and that only the propagator under test makes
/// the returned literals true.
fn check_example(build: impl Fn(&mut Case) -> Vec<Lit>) {
    for is_suspended in [false, true] {
        let mut case = Case::new(0, is_suspended);
        let expected = build(&mut case);
        case.network.propagate().unwrap();
        for lit in expected {
            assert_eq!(case.network.is_true(lit), !is_suspended, "{lit:?}, suspended: {is_suspended}");
        }
    }
}

/// In each of the primitives, every value has a support.
fn domain_consistent(primitives: impl IntoIterator<Item = Primitive>) -> Promise {
    supported(
        primitives,
        |store, var| Domain::from_values(store.values(var)),
        |domain| domain.values().collect(),
    )
}

/// In each of the primitives, every bound has a support within the bounds of the other variables.
fn bounds_consistent(primitives: impl IntoIterator<Item = Primitive>) -> Promise {
    supported(
        primitives,
        |store, var| Domain::range(store.min(var), store.max(var)),
        |domain| vec![domain.min(), domain.max()],
    )
}

/// Each of the `needed` values of a variable is in a solution over the `candidates` of the scope.
fn supported(
    primitives: impl IntoIterator<Item = Primitive>,
    candidates: fn(&Store, Var) -> Domain,
    needed: fn(&Domain) -> Vec<i64>,
) -> Promise {
    let primitives: Vec<_> = primitives.into_iter().collect();
    Box::new(move |store| {
        primitives.iter().all(|primitive| {
            let mut domains = vec![Domain::range(0, 0); store.var_count()];
            primitive.scope().into_iter().for_each(|var| domains[var.index()] = candidates(store, var));
            let solutions =
                enumerate(&domains, |values| values.len() < domains.len() || holds(primitive, values));
            domains.iter().enumerate().all(|(var, domain)| {
                needed(domain).into_iter().all(|value| solutions.iter().any(|values| values[var] == value))
            })
        })
    })
}

/// Each two of `items`.
fn pairs<T: Clone>(items: &[T]) -> impl Iterator<Item = Vec<T>> {
    (0..items.len()).flat_map(move |j| (0..j).map(move |i| vec![items[i].clone(), items[j].clone()]))
}

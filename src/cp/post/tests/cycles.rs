//! Cycles of precedences end at once, and for reasons that hold.

use super::check;
use crate::cp::kernel::Network;
use crate::cp::post::{Settings, post};
use crate::flat::flatten::{Freedom, flatten};
use crate::flat::term::Var;
use crate::model::{Constraint, Expr, Model, Op};
use crate::testing::{random_precedences, rounds};

#[test]
fn the_search_for_cycles_agrees_with_brute_force() {
    for seed in 0..rounds(150) {
        let mut flat = random_precedences(seed);
        flat.params.propagation.cycle_search_events = 1 + seed as usize % 4;
        check(&flat, seed, Settings { explaining: true, suspendable: seed % 5 == 0, ..Settings::default() });
    }
}

/// The networks, with and without groups of differences, of predicates on wide variables. The
/// model's variable `i` is variable `i + 1`, and its first is a Boolean.
fn networks(count: usize, predicates: impl Fn(&[Expr]) -> Vec<Expr>) -> [Network; 2] {
    let mut model = Model::new();
    let switch = model.add_var("b", 0..=1);
    let wide = model.add_array("x", &[count], -1_000_000_000..=1_000_000_000);
    let vars: Vec<_> = [switch].into_iter().chain(wide).map(Expr::from).collect();
    predicates(&vars).into_iter().for_each(|predicate| model.post(Constraint::Intension(predicate)));
    let flat = flatten(&model, Freedom::None, &Default::default()).unwrap();
    [false, true].map(|suspendable| {
        post(&flat, Settings { explaining: true, suspendable, ..Settings::default() }).network
    })
}

fn apply<const N: usize>(op: Op, operands: [&Expr; N]) -> Expr {
    Expr::apply(op, operands.map(Expr::clone))
}

type Predicates = fn(&[Expr]) -> Vec<Expr>;

/// Far too few for crossing a domain.
const TICKS: u64 = 3_000_000;

#[test]
fn a_cycle_fails_at_the_root_and_under_a_guard_whatever_it_passes_through() {
    use Op::*;
    // Each says that `x[1]` is at least `x[2]` or at least `x[3]`.
    let links: [Predicates; 8] = [
        |x| vec![apply(Ge, [&x[1], &x[2]])],
        |x| vec![apply(Eq, [&x[1], &x[2]])],
        |x| vec![apply(Eq, [&x[1], &apply(Add, [&x[2], &x[4], &x[0]])]), apply(Ge, [&x[4], &0.into()])],
        |x| vec![apply(Ge, [&apply(Mul, [&2.into(), &x[1]]), &apply(Add, [&x[2], &x[3]])])],
        |x| vec![apply(Eq, [&x[1], &apply(Max, [&x[2], &x[4]])])],
        |x| vec![apply(Eq, [&x[1], &apply(Min, [&x[2], &x[3]])])],
        |x| vec![apply(Eq, [&x[1], &apply(Abs, [&x[2]])])],
        |x| vec![apply(Eq, [&x[1], &apply(If, [&apply(Gt, [&x[4], &0.into()]), &x[2], &x[3]])])],
    ];
    for (link, number) in links.into_iter().zip(0..) {
        let closing = |x: &[Expr]| apply(And, [&apply(Lt, [&x[1], &x[2]]), &apply(Lt, [&x[1], &x[3]])]);
        for mut network in networks(4, |x| [link(x), vec![closing(x)]].concat()) {
            assert!(network.propagate_until(TICKS).is_err(), "link {number} at the root");
        }
        for mut network in networks(4, |x| [link(x), vec![apply(Imp, [&x[0], &closing(x)])]].concat()) {
            assert_eq!(network.propagate_until(TICKS), Ok(true));
            network.decide(Var(1).is(1));
            assert!(network.propagate_until(TICKS).is_err(), "link {number} under a guard");
        }
    }
}

#[test]
fn a_long_cycle_is_found_across_pauses() {
    let length = 1000;
    for mut network in
        networks(length, |x| (1..=length).map(|i| apply(Op::Lt, [&x[i], &x[i % length + 1]])).collect())
    {
        while network.propagate_until(network.ticks() + 500).is_ok() {
            assert!(network.ticks() < TICKS);
        }
    }
}

#[test]
fn a_cycle_with_a_way_out_jumps_to_its_end() {
    let predicates = |x: &[Expr]| {
        vec![apply(Op::Eq, [&x[1], &apply(Op::Max, [&x[2], &7.into()])]), apply(Op::Lt, [&x[2], &x[1]])]
    };
    for mut network in networks(2, predicates) {
        assert_eq!(network.propagate_until(TICKS), Ok(true));
        assert_eq!(network.value(Var(2)), Some(7));
    }
}

//! The rules on sets of tasks and items: they are sound, and refute at once what a person refutes by counting.

use super::{check, check_network};
use crate::cp::kernel::PropagatorId;
use crate::cp::post::{Settings, post};
use crate::flat::flatten::{Freedom, flatten};
use crate::model::{Condition, Constraint, Domain, Expr, Loads, Model, Op, Relation};
use crate::testing::{extreme_params, random_crowded_primitive, rounds};

/// Without the first propagator, which enforces the constraint, the others have more to prune.
#[test]
fn the_rules_on_sets_agree_with_brute_force() {
    for seed in 0..rounds(400) {
        let mut flat = random_crowded_primitive(seed);
        if seed % 5 == 0 {
            flat.params = extreme_params(seed, &["post", "propagation"]);
        }
        if seed % 3 == 0 {
            check(&flat, seed, Settings { explaining: true, ..Settings::default() });
        } else {
            let settings = Settings { explaining: true, suspendable: true, ..Settings::default() };
            let mut network = post(&flat, settings).network;
            network.suspend(PropagatorId(0));
            check_network(&flat, network, seed, settings, true);
        }
    }
}

fn vars(model: &mut Model, count: usize, domain: impl Into<Domain>) -> Vec<Expr> {
    let name = format!("x{}", model.variable_count());
    model.add_array(&name, &[count], domain.into()).into_iter().map(Expr::from).collect()
}

fn at_most(limit: i64) -> Condition {
    Condition::Compare(Relation::Le, limit.into())
}

fn constants(value: i64, count: usize) -> Vec<Expr> {
    vec![value.into(); count]
}

fn packing(list: Vec<Expr>, size: i64, capacity: i64) -> Constraint {
    Constraint::BinPacking { sizes: vec![size; list.len()], list, loads: Loads::Used(at_most(capacity)) }
}

fn boxes(axes: &[Vec<Expr>], lengths: &[i64]) -> Constraint {
    let origins: Vec<_> =
        (0..axes[0].len()).map(|one| axes.iter().map(|axis| axis[one].clone()).collect()).collect();
    let lengths = vec![lengths.iter().map(|&length| length.into()).collect(); origins.len()];
    Constraint::NoOverlap { origins, lengths, zero_ignored: true }
}

/// Each can be satisfied, but not with one more item.
const CROWDS: [fn(&mut Model, usize) -> Constraint; 10] = [
    |model, more| {
        let (origins, count) = (vars(model, 3000 + more, 0..=2997), 3000 + more);
        Constraint::Cumulative {
            origins,
            lengths: constants(3, count),
            heights: constants(2, count),
            condition: at_most(7),
        }
    },
    |model, more| boxes(&[vars(model, 2000 + more, 0..=5998)], &[3]),
    |model, more| boxes(&[vars(model, 36 + more, 0..=11), vars(model, 36 + more, 1..=12)], &[2, 2]),
    |model, more| boxes(&[(); 3].map(|()| vars(model, 8 + more, 0..=3)), &[3, 3, 3]),
    |model, more| {
        let [x, y] = [(); 2].map(|()| [vars(model, 9 + more, 0..=6), vars(model, 3, 0..=30)].concat());
        boxes(&[x, y], &[3, 3])
    },
    |model, more| packing(vars(model, 20 + more, 0..=9), 34, 100),
    |model, more| packing([vars(model, 50 + more, 3..=7), vars(model, 4, 0..=20)].concat(), 5, 50),
    |model, more| {
        let list = [vars(model, 12 + more, 1..=2), vars(model, 9, 0..=5)].concat();
        let values = (1..=4).map(Expr::Const).collect();
        Constraint::Cardinality { list, values, occurs: vec![at_most(6); 4], closed: false }
    },
    |model, more| {
        let list = vars(model, 13 + more, 0..=20);
        model.post(Constraint::AllDifferent { list: list.clone(), except: Vec::new() });
        Constraint::NValues { list, except: Vec::new(), condition: at_most(13) }
    },
    |model, more| {
        let list = vars(model, 20 + more, 0..=29);
        model.post(packing(list.clone(), 34, 100));
        Constraint::NValues { list, except: Vec::new(), condition: at_most(10) }
    },
];

#[test]
fn one_item_too_many_fails_without_search_and_so_does_its_guard() {
    for (crowd, number) in CROWDS.into_iter().zip(0..) {
        for (more, is_guarded) in [(0, false), (1, false), (1, true)] {
            let mut model = Model::new();
            let switch = model.add_var("b", 0..=1);
            let constraint = crowd(&mut model, more);
            model.post(match is_guarded {
                true => Constraint::Logic(Op::Imp, vec![Constraint::Intension(switch.into()), constraint]),
                false => constraint,
            });
            let flat = flatten(&model, Freedom::KeepSolutions, &Default::default()).unwrap();
            let mut network = post(&flat, Settings::default()).network;
            let guard = flat.inputs[switch.index()].is(1);
            let holds = network.propagate().is_ok()
                && (!is_guarded || (network.impose(guard).is_ok() && network.propagate().is_ok()));
            assert_eq!(holds, more == 0, "crowd {number}, guarded: {is_guarded}");
        }
    }
}

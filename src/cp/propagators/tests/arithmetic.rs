use super::{Case, bounds_consistent, check, check_example, domain_consistent};
use crate::cp::propagators::arithmetic::{
    Abs, Difference, DifferenceGroup, Equal, LinearLe, LinearNe, Maximum, NotEqual, Product, TernarySum,
};
use crate::cp::propagators::{Guarded, Throttled};
use crate::flat::term::{Lit, Var, View};
use crate::flat::{Comparison, Linear, Primitive};

/// `guard` implies that the sum of `views` compares so with 0.
fn sum(guard: Lit, views: &[View], comparison: Comparison) -> Linear {
    let terms = views.iter().map(|view| (if view.negated { -1 } else { 1 }, view.var)).collect();
    let rhs = -views.iter().map(|view| view.offset).sum::<i64>();
    Linear { guard, terms, flags: Vec::new(), comparison, rhs }
}

fn comparison(guard: Lit, [left, right]: [View; 2], comparison: Comparison) -> Primitive {
    Primitive::Linear(sum(guard, &[left, -right], comparison))
}

fn weighted_vars(case: &mut Case, count: usize) -> Vec<(i64, Var)> {
    (0..count).map(|_| (case.draw.pick(&[-3, -1, 1, 2]), case.var(-1, 1))).collect()
}

/// Adds `guard => low <= high` as the two groups that it belongs to.
fn add_groups(case: &mut Case, guard: Lit, low: View, high: View) {
    case.add(|store| DifferenceGroup::new(store, low, vec![(guard, high)]));
    case.add(|store| DifferenceGroup::new(store, -high, vec![(guard, -low)]));
}

#[test]
fn short_and_long_inequalities_are_domain_consistent() {
    for count in [2, 5] {
        check(|case| {
            let (guard, terms, rhs) = (case.guard(), weighted_vars(case, count), case.draw.rng.i64(-5..=1));
            let flags = vec![(case.draw.pick(&[-2, 3]), case.var(0, 2).is(1))];
            case.add(|store| LinearLe::new(store, guard, terms.iter().copied(), flags.iter().copied(), rhs));
            domain_consistent([Primitive::Linear(Linear {
                guard,
                terms,
                flags,
                comparison: Comparison::Le,
                rhs,
            })])
        });
    }
}

#[test]
fn a_linear_disequality_is_domain_consistent() {
    check(|case| {
        let (guard, terms, rhs) = (case.guard(), weighted_vars(case, 3), case.draw.rng.i64(-2..=2));
        case.add(|_| LinearNe { guard, terms: terms.clone(), forbidden: rhs });
        domain_consistent([Primitive::Linear(Linear {
            guard,
            terms,
            flags: Vec::new(),
            comparison: Comparison::Ne,
            rhs,
        })])
    });
}

#[test]
fn a_difference_is_domain_consistent() {
    check(|case| {
        let (guard, low, high) = (case.guard(), case.view(0, 6), case.view(-1, 5));
        case.add(|_| Difference { guard, low, high });
        domain_consistent([comparison(guard, [low, high], Comparison::Le)])
    });
}

#[test]
fn a_difference_group_makes_each_arc_domain_consistent() {
    check(|case| {
        let low = case.view(0, 6);
        let arcs: Vec<_> = (0..3).map(|_| (case.guard(), case.view(0, 6))).collect();
        case.add(|store| DifferenceGroup::new(store, low, arcs.clone()));
        for &(guard, high) in &arcs {
            case.add(|store| DifferenceGroup::new(store, -high, vec![(guard, -low)]));
        }
        domain_consistent(
            arcs.into_iter().map(|(guard, high)| comparison(guard, [low, high], Comparison::Le)),
        )
    });
}

#[test]
fn a_cycle_of_differences_fails_without_crossing_the_domains() {
    let mut case = Case::new(0, false);
    let (guard, x, y) = (case.range(0, 1).is(1), case.range(0, 100_000), case.range(0, 100_000));
    add_groups(&mut case, Lit::TRUE, x.plus(1), y);
    add_groups(&mut case, guard, y.plus(1), x);
    case.network.propagate().unwrap();
    case.network.decide(guard);
    assert!(case.network.propagate().is_err());
    assert!(case.network.revisions() < 2000);
}

#[test]
fn an_equality_is_domain_consistent() {
    check(|case| {
        let (guard, sides) = (case.guard(), [case.view(0, 6), case.view(1, 7)]);
        case.add(|_| Equal::new(guard, sides));
        domain_consistent([comparison(guard, sides, Comparison::Eq)])
    });
}

#[test]
fn a_disequality_is_domain_consistent() {
    check(|case| {
        let (guard, sides) = (case.guard(), [case.view(0, 2), case.view(0, 2)]);
        case.add(|_| NotEqual { guard, sides });
        domain_consistent([comparison(guard, sides, Comparison::Ne)])
    });
}

#[test]
fn a_ternary_sum_adds_domain_consistency_to_its_bounds() {
    for scale in [1, 15, 100] {
        check(|case| {
            let terms = [0, 0, -6].map(|min| {
                let values = case.draw.distinct(4, min..=min + 6);
                case.one_of(&values.iter().map(|value| scale * value).collect::<Vec<_>>())
            });
            for sign in [1, -1] {
                let weighted = terms.iter().map(|term| (sign, term.var));
                case.network.add(|store| LinearLe::new(store, Lit::TRUE, weighted, std::iter::empty(), 0));
            }
            case.add(|_| TernarySum { terms, is_gac: scale > 1 });
            domain_consistent([Primitive::Linear(sum(Lit::TRUE, &terms, Comparison::Eq))])
        });
    }
}

#[test]
fn maximum_is_bounds_consistent() {
    check(|case| {
        let (items, result) = (case.views(3, 0, 3), case.view(0, 4));
        case.add(|_| Maximum { items: items.clone(), result });
        bounds_consistent([Primitive::Maximum { items, result }])
    });
}

#[test]
fn abs_is_domain_consistent() {
    check(|case| {
        let (operand, result) = (case.view(-5, 4), case.view(-1, 6));
        case.add(|_| Abs { operand, result });
        domain_consistent([Primitive::Abs { operand, result }])
    });
}

#[test]
fn a_product_is_bounded_by_its_factors() {
    for (bounds, min, max) in [([2, 4, 3, 5], 6, 20), ([-4, -2, 3, 5], -20, -6), ([-2, 4, -3, 5], -12, 20)] {
        check_example(|case| {
            let (left, right) = (case.range(bounds[0], bounds[1]), case.range(bounds[2], bounds[3]));
            let result = case.range(-99, 99);
            case.add(|_| Product { left, right, result });
            vec![result.at_least(min), result.at_most(max)]
        });
    }
}

#[test]
fn a_factor_is_bounded_by_the_quotient() {
    for min in [0, -99] {
        check_example(|case| {
            let (left, right, result) = (case.range(min, 99), case.range(3, 5), case.range(11, 20));
            case.add(|_| Product { left, right, result });
            vec![left.at_least(3), left.at_most(6)]
        });
    }
}

#[test]
fn a_square_bounds_its_root() {
    check_example(|case| {
        let (base, result) = (case.range(-2, 99), case.range(5, 50));
        case.add(|_| Product { left: base, right: base, result });
        vec![base.at_least(3), base.at_most(7), result.at_least(9), result.at_most(49)]
    });
}

#[test]
fn a_guarded_propagator_prunes_once_its_guard_is_true() {
    check(|case| {
        let (guard, operand, result) = (case.range(0, 1).is(1), case.view(-3, 3), case.view(0, 4));
        case.add(|_| Guarded { guard, inner: Abs { operand, result } });
        let is_consistent = domain_consistent([Primitive::Abs { operand, result }]);
        Box::new(move |store| !store.is_true(guard) || is_consistent(store))
    });
}

#[test]
fn a_throttled_propagator_rests_while_useless_and_then_recovers() {
    let mut case = Case::new(0, false);
    let (low, high) = (case.range(0, 1000), case.range(500, 1000));
    case.add(|_| Throttled::new(Difference { guard: Lit::TRUE, low, high }));
    case.network.propagate().unwrap();
    // The difference has something to prune only above 500.
    let is_pruned: Vec<_> = (1..=600)
        .map(|min| {
            case.network.decide(low.at_least(min));
            case.network.propagate().unwrap();
            case.network.min(high) >= min
        })
        .collect();
    assert!(is_pruned[500..510].contains(&false) && !is_pruned[550..].contains(&false));
}

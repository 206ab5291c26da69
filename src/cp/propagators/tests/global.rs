use std::collections::BTreeSet;
use std::sync::Arc;

use super::{Case, bounds_consistent, check, check_example, domain_consistent, pairs};
use crate::cp::propagators::all_different::{AllDifferentBounds, AllDifferentMatching, AllDifferentValues};
use crate::cp::propagators::counting::{
    BinPacking, Cardinality, CardinalityFlow, DisjointDomains, NValues, PackingBound,
};
use crate::cp::propagators::{Custom, Element, Inverse, Lex, Reachability, Subtours, ValuePrecedence};
use crate::flat::Primitive;
use crate::flat::term::View;
use crate::model::Domain;
use crate::testing::enumerate;

#[test]
fn all_different_by_value_makes_each_pair_domain_consistent() {
    check(|case| {
        let (items, except) = (case.views(4, 0, 4), case.draw.pick(&[vec![], vec![0]]));
        case.add(|store| AllDifferentValues::new(store, items.clone(), except.clone()));
        domain_consistent(
            pairs(&items).map(|items| Primitive::AllDifferent { items, except: except.clone() }),
        )
    });
}

#[test]
fn all_different_by_bounds_is_bounds_consistent() {
    check(|case| {
        let items = case.views(4, 0, 3);
        case.network.add(|store| AllDifferentValues::new(store, items.clone(), Vec::new()));
        case.add(|_| AllDifferentBounds::new(&items));
        bounds_consistent([Primitive::AllDifferent { items, except: Vec::new() }])
    });
}

#[test]
fn all_different_by_matching_is_domain_consistent() {
    check(|case| {
        let (items, except) = (case.views(5, 0, 4), case.draw.pick(&[vec![], vec![0]]));
        case.network.add(|store| AllDifferentValues::new(store, items.clone(), except.clone()));
        case.add(|store| AllDifferentMatching::new(store, items.clone(), except.clone()));
        domain_consistent([Primitive::AllDifferent { items, except }])
    });
}

#[test]
fn cardinality_makes_the_count_of_each_value_domain_consistent() {
    check(|case| {
        let (items, values, counts) = (case.views(4, 0, 2), vec![0, 2], case.views(2, 0, 3));
        case.add(|store| Cardinality::new(store, items.clone(), values.clone(), counts.clone()));
        domain_consistent(values.into_iter().zip(counts).map(|(value, count)| Primitive::Cardinality {
            items: items.clone(),
            values: vec![value],
            counts: vec![count],
        }))
    });
}

#[test]
fn cardinality_by_flow_leaves_each_value_a_support_within_the_bounds_of_the_counts() {
    check(|case| {
        let (items, values) = (case.views(5, 0, 3), case.draw.pick(&[vec![0, 1, 2], vec![0, 2, 3]]));
        let limits: Vec<_> =
            (0..3).map(|_| case.draw.pick(&[(0, 1), (1, 1), (1, 2), (2, 2), (0, 5)])).collect();
        let counts: Vec<_> = limits.iter().map(|&(least, most)| case.range(least, most)).collect();
        case.add(|store| CardinalityFlow::new(store, items.clone(), values.clone(), counts.clone()));
        Box::new(move |store| {
            let domains: Vec<_> = items.iter().map(|&item| Domain::from_values(store.values(item))).collect();
            let solutions = enumerate(&domains, |taken| {
                let fits = |(value, &count): (&i64, &View)| {
                    let number = taken.iter().filter(|&own| own == value).count() as i64;
                    (store.min(count)..=store.max(count)).contains(&number)
                };
                taken.len() < items.len() || values.iter().zip(&counts).all(fits)
            });
            let is_supported = |place: usize, value| solutions.iter().any(|taken| taken[place] == value);
            (0..items.len()).all(|place| domains[place].values().all(|value| is_supported(place, value)))
        })
    });
}

/// The bound L2 as Martello and Toth define it.
fn martello_toth(sizes: &[i64], capacity: i64) -> i64 {
    let bound = |threshold: i64| {
        let large = sizes.iter().filter(|&&size| 2 * size > capacity);
        let room: i64 = large.clone().map(|size| capacity - size).filter(|&room| room >= threshold).sum();
        let small: i64 = sizes.iter().filter(|&&size| threshold <= size && 2 * size <= capacity).sum();
        large.count() as i64 + ((small - room).max(0) + capacity - 1) / capacity
    };
    (0..=capacity / 2).map(bound).max().unwrap()
}

#[test]
fn the_packing_bound_holds_the_open_items_to_martello_and_toth() {
    check(|case| {
        let (items, capacity) = ((0..7).map(|_| case.range(0, 3)).collect::<Vec<_>>(), 12);
        let sizes: Vec<_> = items.iter().map(|_| case.draw.rng.i64(3..=9)).collect();
        let limits = vec![View::constant(capacity); 4];
        case.network.add(|store| BinPacking::new(store, &items, &sizes, 0, limits.clone()));
        case.add(|_| PackingBound::new(&items, &sizes, 0, limits));
        Box::new(move |store| {
            // What is in a bin counts as one item.
            let of = |bin| {
                (0..items.len())
                    .filter(|&item| store.value(items[item]) == bin)
                    .map(|item| sizes[item])
                    .collect::<Vec<_>>()
            };
            let merged: Vec<_> = (0..4).map(|bin| of(Some(bin)).iter().sum()).chain(of(None)).collect();
            martello_toth(&merged, capacity) <= 4
        })
    });
}

#[test]
fn n_values_is_at_least_the_most_ranges_that_are_disjoint() {
    check(|case| {
        let ranges: Vec<_> = (0..5).map(|_| (case.draw.rng.i64(-3..=5), case.draw.rng.i64(0..=3))).collect();
        let items: Vec<_> = ranges.iter().map(|&(min, width)| case.range(min, min + width)).collect();
        let count = case.range(0, 5);
        case.add(|_| DisjointDomains::new(items.clone(), Vec::new(), count));
        Box::new(move |store| {
            let are_apart = |two: Vec<View>| {
                store.max(two[0]) < store.min(two[1]) || store.max(two[1]) < store.min(two[0])
            };
            (0..1u32 << items.len()).all(|set| {
                let members: Vec<_> =
                    (0..items.len()).filter(|item| set >> item & 1 == 1).map(|item| items[item]).collect();
                members.len() as i64 <= store.min(count) || !pairs(&members).all(are_apart)
            })
        })
    });
}

#[test]
fn n_values_counts_disjoint_domains_whose_ranges_overlap() {
    check_example(|case| {
        let items =
            vec![case.one_of(&[1, 5]), case.one_of(&[2, 6]), case.one_of(&[3, 7]), case.one_of(&[0, 4])];
        let count = case.range(0, 4);
        case.add(|_| DisjointDomains::new(items, vec![0], count));
        vec![count.at_least(3)]
    });
}

#[test]
fn bin_packing_makes_the_limit_of_each_bin_domain_consistent() {
    check(|case| {
        let (items, limits) = (case.views(4, 0, 2), case.views(2, 0, 5));
        let sizes: Vec<_> = items.iter().map(|_| case.draw.rng.i64(0..=3)).collect();
        case.add(|store| BinPacking::new(store, &items, &sizes, 1, limits.clone()));
        domain_consistent(limits.into_iter().zip(1..).map(|(limit, first_bin)| Primitive::BinPacking {
            items: items.clone(),
            sizes: sizes.clone(),
            first_bin,
            limits: vec![limit],
            is_implied: false,
        }))
    });
}

#[test]
fn n_values_bounds_the_count_and_acts_at_both_extremes() {
    check(|case| {
        let (items, count, except) =
            (case.views(4, 0, 3), case.view(0, 4), case.draw.pick(&[vec![], vec![0]]));
        case.add(|store| NValues::new(store, items.clone(), except.clone(), count));
        Box::new(move |store| {
            let taken: BTreeSet<_> = items
                .iter()
                .filter_map(|&item| store.value(item))
                .filter(|value| !except.contains(value))
                .collect();
            let open: Vec<_> = items.iter().filter(|&&item| !store.is_fixed(item)).collect();
            let (least, most) = (taken.len() as i64, (taken.len() + open.len()) as i64);
            let is_new = |value: i64| !taken.contains(&value) && !except.contains(&value);
            let values = || open.iter().flat_map(|&&item| store.values(item));
            least <= store.min(count)
                && store.max(count) <= most
                && (store.max(count) > least || !values().any(is_new))
                && (store.min(count) < most || values().all(is_new))
        })
    });
}

#[test]
fn n_values_moves_the_bounds_of_a_wide_item_onto_taken_values() {
    check_example(|case| {
        let item = case.range(0, 1_000_000);
        let items = vec![View::constant(70), View::constant(900), item];
        case.add(|store| NValues::new(store, items, Vec::new(), View::constant(2)));
        vec![item.at_least(70), item.at_most(900)]
    });
}

#[test]
fn element_is_domain_consistent_on_a_small_result() {
    check(|case| {
        let items: Arc<[View]> = case.views(3, 0, 3).into();
        let (index, result) = (case.view(0, 2), case.view(0, 4));
        case.add(|store| Element::new(store, items.clone(), index, result));
        domain_consistent([Primitive::Element { items, index, result }])
    });
}

#[test]
fn element_bounds_a_large_result() {
    check_example(|case| {
        let items = [case.range(-9, -1), case.range(1000, 2000), case.range(5000, 6000)];
        let (index, result) = (case.range(0, 2), case.range(0, 9000));
        case.add(|store| Element::new(store, items.into(), index, result));
        vec![index.is_not(0), result.at_least(1000), result.at_most(6000)]
    });
}

#[test]
fn inverse_makes_each_equivalence_domain_consistent() {
    check(|case| {
        let (forward, backward) = (case.views(3, 0, 2), case.views(3, 0, 2));
        case.add(|store| Inverse::new(store, &forward, &backward));
        let cells = (0..3).flat_map(|i| (0..3).map(move |j| (i, j)));
        let sides = cells.map(|(i, j)| (forward[i].is(j as i64), backward[j].is(i as i64)));
        domain_consistent(sides.flat_map(|(a, b)| [vec![!a, b], vec![a, !b]]).map(Primitive::Clause))
    });
}

#[test]
fn lex_is_domain_consistent() {
    check(|case| {
        let (left, right, strict) = (case.views(3, 0, 2), case.views(3, 0, 2), case.draw.chance(50));
        case.add(|store| Lex::new(store, left.clone(), right.clone(), strict));
        domain_consistent([Primitive::Lex { left, right, strict }])
    });
}

#[test]
fn value_precedence_makes_each_two_neighbours_domain_consistent() {
    check(|case| {
        let (items, values) = (case.views(4, 0, 3), case.draw.distinct(3, 0..=3));
        case.add(|store| ValuePrecedence::new(store, items.clone(), values.clone()));
        domain_consistent(
            values
                .windows(2)
                .map(|pair| Primitive::Precedence { items: items.clone(), values: pair.to_vec() }),
        )
    });
}

/// The successors of a graph, which all differ.
fn graph(case: &mut Case, arcs: &[&[i64]]) -> Vec<View> {
    let successors: Vec<_> = arcs.iter().map(|heads| case.one_of(heads)).collect();
    case.network.add(|store| AllDifferentValues::new(store, successors.clone(), Vec::new()));
    successors
}

#[test]
fn a_path_cannot_close_while_a_mandatory_node_is_outside() {
    check_example(|case| {
        let successors = graph(case, &[&[1], &[2], &[0, 3, 4], &[0, 4], &[0, 3, 4]]);
        case.add(|_| Subtours::new(successors.clone()));
        vec![successors[2].is_not(0)]
    });
}

#[test]
fn a_closed_cycle_leaves_out_the_other_nodes() {
    check_example(|case| {
        let successors = graph(case, &[&[1], &[0], &[2, 3], &[2, 3]]);
        case.add(|_| Subtours::new(successors.clone()));
        vec![successors[2].is(2), successors[3].is(3)]
    });
}

#[test]
fn nodes_that_cannot_be_reached_or_cannot_return_are_left_out() {
    let unreachable: [&[i64]; 5] = [&[1, 2], &[0, 2], &[0, 1], &[0, 3, 4], &[3, 4]];
    let without_return: [&[i64]; 5] = [&[1, 2, 3], &[0, 2], &[0, 1], &[3, 4], &[3, 4]];
    for arcs in [unreachable, without_return] {
        check_example(|case| {
            let successors = graph(case, &arcs);
            case.add(|_| Reachability::new(successors.clone()));
            vec![successors[3].is(3), successors[4].is(4)]
        });
    }
}

#[test]
fn a_custom_filter_runs_to_its_fixpoint() {
    check_example(|case| {
        let (x, y) = (case.range(0, 9), case.range(0, 9));
        let filter: Arc<crate::model::Filter> = Arc::new(|domains| {
            domains.raise_min(1, domains.min(0) + 1);
            domains.raise_min(0, 2);
            domains.lower_max(0, 7);
            domains.remove(1, 5);
        });
        case.add(|_| Custom { vars: vec![x.var, y.var], filter });
        vec![x.at_least(2), x.at_most(7), y.at_least(3), y.is_not(5)]
    });
}

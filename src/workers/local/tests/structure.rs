//! What local search finds in a model's structure, and what that gains.

use std::sync::Arc;

use fastrand::Rng;
use rustc_hash::FxHashSet;

use super::violations::{assert_sound, random_move, walk};
use super::{ANNEALING, VIOLATION, declared, drive};
use crate::model::{Condition, Constraint, Domain, Expr, Model, Op, Rank, Relation, Sense, Table, VarId};
use crate::testing::solutions;
use crate::workers::local::graph::Settings;
use crate::workers::local::leading::LeadingVariable;
use crate::workers::local::sequences::Sequences;
use crate::workers::local::walk::Walk;

fn items(vars: &[VarId]) -> Vec<Expr> {
    vars.iter().map(|&var| var.into()).collect()
}

fn sum(vars: &[VarId], coeffs: Vec<i64>, condition: Condition) -> Constraint {
    Constraint::Sum { list: items(vars), coeffs, condition }
}

#[test]
fn moves_keep_an_implicit_constraint_and_reach_all_of_its_solutions() {
    let table = Arc::new(Table::new(5, vec![0, 0, 0, 0, 0, 0, 1, 2, 1, 0, 2, 2, 0, 1, 1, 2, 2, 0, 1, 2]));
    let counts = || [2, 2, 1].map(Condition::equals).into();
    type Make<'a> = &'a dyn Fn(Vec<Expr>) -> Constraint;
    let cases: [(i64, Make); 7] = [
        (4, &|list| Constraint::AllDifferent { list, except: vec![] }),
        (5, &|list| Constraint::AllDifferent { list, except: vec![] }),
        (4, &|list| Constraint::Circuit { list, start: 0, size: None }),
        (2, &|list| Constraint::Cardinality {
            list,
            values: vec![0.into(), 1.into(), 2.into()],
            occurs: counts(),
            closed: false,
        }),
        (1, &|list| Constraint::Count { list, values: vec![1.into()], condition: Condition::equals(1) }),
        (3, &|list| Constraint::Sum { list, coeffs: vec![1; 5], condition: Condition::equals(6) }),
        (2, &|list| Constraint::Extension { list, table: table.clone(), supports: true }),
    ];
    for ((max, constraint), seed) in cases.into_iter().zip(0..) {
        let mut model = Model::new();
        let x = model.add_array("x", &[5], 0..=max);
        model.post(constraint(items(&x)));
        let mut walk = walk(&model, true, seed);
        assert!(walk.graph.implicit.len() == 1 && walk.graph.roots.is_empty(), "case {seed}");
        let (sequences, mut seen) = (Sequences::new(&model, &walk.graph), FxHashSet::default());
        for _ in 0..20_000 {
            random_move(&mut walk, &sequences);
            walk.commit();
            seen.insert(assert_sound(&walk, &model, seed));
        }
        assert_eq!(seen.len(), solutions(&model).len(), "case {seed}");
    }
}

#[test]
fn moves_keep_a_fixed_distance_and_reach_all_of_its_pairs() {
    let mut model = Model::new();
    let x = model.add_array("x", &[2], Domain::from_values([-7, -4, -3, -1, 0, 2, 6]));
    model.post(Constraint::Intension(Expr::binary(Op::Eq, Expr::binary(Op::Dist, x[0], x[1]), 3)));
    let mut walk = walk(&model, true, 0);
    assert!(walk.graph.implicit.len() == 1 && walk.graph.roots.is_empty());
    let (sequences, mut seen) = (Sequences::new(&model, &walk.graph), FxHashSet::default());
    for _ in 0..1000 {
        random_move(&mut walk, &sequences);
        walk.commit();
        seen.insert(assert_sound(&walk, &model, 0));
    }
    assert_eq!(seen.len(), solutions(&model).len());
}

#[test]
fn variables_that_the_objective_presses_against_inequalities_are_computed() {
    let mut model = Model::new();
    let (served, is_open) = (model.add_array("x", &[3, 2], 0..=1), model.add_array("y", &[2], 0..=1));
    for customer in served.chunks(2) {
        model.post(sum(customer, vec![1, 1], Condition::equals(1)));
    }
    for site in 0..2 {
        let vars = [served[site], served[2 + site], served[4 + site], is_open[site]];
        model.post(sum(&vars, vec![2, 3, 4, -7], Condition::Compare(Relation::Le, 0.into())));
    }
    model.optimize(Sense::Minimize, Expr::apply(Op::Add, is_open));
    assert_eq!(walk(&model, true, 1).graph.inputs, served.iter().map(|var| var.0).collect::<Vec<_>>());
}

#[test]
fn a_table_computes_all_the_columns_that_follow_from_its_first() {
    let mut model = Model::new();
    let x = model.add_array("x", &[3], 0..=30);
    let rows = (0..=5).flat_map(|value| [value, value * value, 5 - value]).collect();
    model.post(Constraint::Extension {
        list: items(&x),
        table: Arc::new(Table::new(3, rows)),
        supports: true,
    });
    assert_eq!(walk(&model, true, 0).graph.inputs, [x[0].0]);
}

#[test]
fn violation_search_lowers_a_variable_that_outweighs_the_rest_of_the_cost() {
    // A planted colouring. At level 1 any edge may clash, and the rest of the cost asks for clashes.
    let (mut model, mut rng) = (Model::new(), Rng::with_seed(0));
    let (level, colours) = (model.add_array("level", &[1], 0..=1)[0], model.add_array("x", &[60], 0..=2));
    for (a, b) in (0..200).map(|_| (rng.usize(..60), rng.usize(..60))).filter(|(a, b)| a % 3 != b % 3) {
        model.post(Constraint::Intension(Expr::binary(
            Op::Or,
            level,
            Expr::binary(Op::Ne, colours[a], colours[b]),
        )));
    }
    let terms = items(&colours).into_iter().chain([Expr::binary(Op::Mul, 1000, level)]);
    model.optimize(Sense::Minimize, Expr::apply(Op::Add, terms));
    let mut walk = walk(&model, true, 0);
    let mut leading = LeadingVariable::find(&walk.graph).unwrap();
    walk.move_to(&[vec![1], vec![0; 60]].concat());
    leading.tighten(&mut walk);
    leading.enforce(&mut walk);
    assert_eq!(walk.value(level.0), 0);
    for root in walk.evaluator.violated().to_vec() {
        assert!(walk.propose((root, 0)).is_none_or(|change| change.0 != level.0));
    }
    let outcome = drive(VIOLATION(&model, 0), &model, 20_000, None);
    assert_eq!(outcome.solutions.last().unwrap()[level.index()], 0);
}

#[test]
fn annealing_finds_the_shortest_tour_of_a_grid() {
    // No two cities are closer than 10, and a tour of an even grid needs only such steps.
    const SIDE: i64 = 8;
    let mut cities: Vec<_> = (0..SIDE * SIDE).map(|city| (city / SIDE, city % SIDE)).collect();
    Rng::with_seed(0).shuffle(&mut cities);
    let mut model = Model::new();
    let next = model.add_array("next", &[cities.len()], 0..=SIDE * SIDE - 1);
    let legs = model.add_array("leg", &[cities.len()], 1..=20 * SIDE);
    for (from, a) in cities.iter().enumerate() {
        let list = cities.iter().map(|b| Expr::Const(10 * ((a.0 - b.0).abs() + (a.1 - b.1).abs()))).collect();
        let (index, condition) = (next[from].into(), Condition::equals(legs[from]));
        model.post(Constraint::Element { list, start: 0, index, rank: Rank::Any, condition });
    }
    model.post(Constraint::Circuit { list: items(&next), start: 0, size: None });
    model.optimize(Sense::Minimize, Expr::apply(Op::Add, legs));
    let optimum = Some(10 * SIDE * SIDE);
    let outcome = drive(ANNEALING(&model, 0), &model, 50_000, optimum);
    assert!(outcome.solutions.len() > 1);
    assert_eq!(model.cost(outcome.solutions.last().unwrap()), optimum);
}

#[test]
fn booleans_that_only_the_objective_mentions_are_computed_at_their_best() {
    for seed in 0..50 {
        let (mut model, mut rng) = (Model::new(), Rng::with_seed(seed));
        let (free, x) = (model.add_array("b", &[3], 0..=1), model.add_array("x", &[3], -1..=2));
        let term = |place: usize| {
            let test =
                Expr::binary([Op::Eq, Op::Lt, Op::Add][rng.usize(..3)], free[place % 3], x[rng.usize(..3)]);
            Expr::binary(Op::Mul, rng.i64(-5..=5), test)
        };
        let sum = Expr::apply(Op::Add, (0..12).map(term));
        model.optimize(if seed % 2 == 0 { Sense::Minimize } else { Sense::Maximize }, sum);
        let mut walk = walk(&model, true, seed);
        assert!(walk.graph.inputs.iter().all(|&input| input >= x[0].0), "seed {seed}");
        for _ in 0..20 {
            walk.perturb(1);
            let values = assert_sound(&walk, &model, seed);
            let with_free = |bits: i64| [&[bits & 1, bits >> 1 & 1, bits >> 2], &values[3..]].concat();
            assert_eq!((0..8).filter_map(|bits| model.cost(&with_free(bits))).min(), Some(walk.cost()));
        }
    }
}

/// Items in groups that are numbered by first use. The cost is 0 if the groups are those of `item % GROUPS`.
fn clustering(items_count: usize) -> (Model, Vec<VarId>) {
    const GROUPS: usize = 5;
    let mut model = Model::new();
    let x = model.add_array("x", &[items_count], -2..=GROUPS as i64 - 3);
    model.post(Constraint::Precedence { list: items(&x), values: vec![1, -2, 0, 2, -1], covered: false });
    let pairs = (0..items_count).flat_map(|b| (0..b).map(move |a| (a, b)));
    let misplaced =
        pairs.map(|(a, b)| Expr::binary(if (b - a) % GROUPS == 0 { Op::Ne } else { Op::Eq }, x[a], x[b]));
    model.optimize(Sense::Minimize, Expr::apply(Op::Add, misplaced));
    (model, x)
}

#[test]
fn a_precedence_is_left_to_a_renaming_only_if_the_values_are_interchangeable() {
    let settings = Settings { uses_structure: true, limits_cost: false };
    let has_roots =
        |model: &Model| !Walk::up_to_renaming(&declared(model), settings, 0).unwrap().graph.roots.is_empty();
    let (symmetric, x) = clustering(20);
    let mut weighted = symmetric.clone();
    weighted.objectives.clear();
    weighted.optimize(Sense::Minimize, Expr::apply(Op::Add, items(&x)));
    assert!(!has_roots(&symmetric) && has_roots(&weighted));
    for (make, seed) in
        [ANNEALING, VIOLATION].into_iter().flat_map(|make| (0..5).map(move |seed| (make, seed)))
    {
        let outcome = drive(make(&symmetric, seed), &symmetric, 20_000, Some(0));
        assert_eq!(symmetric.cost(outcome.solutions.last().unwrap()), Some(0), "seed {seed}");
    }
}

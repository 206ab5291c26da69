//! Each reduction against brute force: what it must keep, and that it does something.

use std::cell::Cell;
use std::sync::Arc;

use super::*;
use crate::flat::flatten::flatten;
use crate::flat::term::{Lit, Var, View};
use crate::flat::{Comparison, Linear, LinearObjective, Side};
use crate::model::{Condition, Constraint, Domain, Expr, Model, Op, Relation, Sense, Table, VarId};
use crate::testing::{
    Draw, extreme_params, flat_solutions, random_counting_primitive, random_linear_model, random_model,
    random_primitive, rounds,
};
use crate::{Algorithm, Options, Status};

type Reduction = fn(&mut Flat) -> usize;

const NEVER: &dyn Fn() -> bool = &|| false;

fn flattened(model: &Model) -> Flat {
    flatten(model, Freedom::KeepSolutions, &Default::default()).unwrap()
}

fn reduced(flat: &Flat, freedom: Freedom) -> Flat {
    reduce(flat, Request { freedom, is_stopped: NEVER, debug_solution: None }).unwrap_or_else(|| flat.clone())
}

/// The cost of a solution, which the objective's sum must agree with.
fn cost(flat: &Flat, values: &[i64]) -> Option<i64> {
    let LinearObjective { cost, terms, flags, constant } = flat.objective.as_ref()?;
    let terms = terms.iter().map(|&(weight, var)| weight * values[var.index()]);
    let flags = flags.iter().filter(|flag| flag.1.holds(values[flag.1.var.index()])).map(|flag| flag.0);
    let cost = cost.outer(values[cost.var.index()]);
    assert_eq!(cost, constant + terms.chain(flags).sum::<i64>());
    Some(cost)
}

fn minimise(flat: &mut Flat, cost: View) {
    let terms = vec![(if cost.negated { -1 } else { 1 }, cost.var)];
    flat.objective = Some(LinearObjective { cost, terms, flags: Vec::new(), constant: cost.offset });
}

/// Asserts that `after` has what the freedom must keep of `all`, the solutions before, and nothing else.
fn assert_kept(all: &[Vec<i64>], after: &Flat, freedom: Freedom, case: &dyn Fn() -> String) {
    let kept = flat_solutions(after);
    let view = after.objective.as_ref().map(|objective| objective.cost);
    let best = all.iter().map(|values| view.map(|view| view.outer(values[view.var.index()]))).min();
    assert_eq!(kept.iter().map(|values| cost(after, values)).min(), best, "{}", case());
    let original = after.domains.len() - after.ordered.len();
    assert!(kept.iter().all(|values| all.binary_search(&values[..original].to_vec()).is_ok()), "{}", case());
    assert!(freedom == Freedom::KeepOptimum || kept.len() == all.len(), "{}", case());
}

/// Short clauses and sums, mostly on 0/1 variables, and a chain of definitions that ends in the cost.
fn random_rows(seed: u64) -> Flat {
    let (mut flat, mut draw) = (flattened(&Model::new()), Draw::new(seed));
    for _ in 0..draw.rng.u32(3..=6) {
        flat.domains.push(if draw.chance(75) { Domain::range(0, 1) } else { draw.domain(-1, 3) });
        flat.inputs.push(Var(flat.inputs.len() as u32 + 1).into());
    }
    let (definitions, mut last) = (draw.rng.u32(0..=2), None);
    for step in 0..definitions + draw.rng.u32(1..=4) {
        let count = draw.rng.usize(2..=4);
        let vars = draw.distinct(count, 1..=flat.domains.len() as i64 - 1);
        let mut terms: Vec<_> =
            vars.iter().map(|&var| (draw.pick(&[-3, -1, -1, 1, 1, 2]), Var(var as u32))).collect();
        let mut lit = |var: Var| var.is(draw.member(flat.domain(var))).signed(draw.chance(60));
        let literals: Vec<_> = terms.iter().map(|term| lit(term.1)).collect();
        let flags = if draw.chance(20) { vec![(draw.pick(&[-2, 1]), literals[0])] } else { Vec::new() };
        let (low, high) = flat.range_of(&terms, &flags);
        let (mut comparison, mut rhs) = (Comparison::Eq, draw.rng.i64(low..=high));
        let guard = if step >= definitions && draw.chance(20) { literals[1] } else { Lit::TRUE };
        if step < definitions {
            let result = Var(flat.domains.len() as u32);
            flat.domains.push(Domain::range(low + draw.pick(&[0, 0, 0, 1]), high - draw.pick(&[0, 0, 0, 1])));
            last = Some(View::from(result));
            if draw.chance(25) {
                let items = terms.iter().map(|&(weight, var)| View { var, negated: weight < 0, offset: 0 });
                flat.add(Primitive::Maximum { items: items.collect(), result: result.into() });
                continue;
            }
            terms.push((-1, result));
            rhs = 0;
        } else if draw.chance(30) {
            flat.add(Primitive::Clause(literals));
            continue;
        } else {
            comparison =
                draw.pick(&[Comparison::Le, Comparison::Le, Comparison::Le, Comparison::Eq, Comparison::Ne]);
        }
        terms.sort_by_key(|term| term.1);
        let linear = Linear { guard, terms, flags, comparison, rhs };
        if draw.chance(15) {
            let twin =
                Linear { comparison: Comparison::Le, rhs: rhs + draw.rng.i64(-1..=1), ..linear.clone() };
            flat.add(Primitive::Linear(if draw.chance(50) { twin.negated() } else { twin }));
        }
        flat.add(Primitive::Linear(linear));
    }
    let Some(last) = last else { return flat };
    let sign = draw.pick(&[1, -1]);
    minimise(&mut flat, View { negated: sign < 0, ..last });
    let mut equations = flat.primitives.iter().filter_map(Primitive::as_equation);
    if let Some(sum) = equations.find(|sum| sum.rhs == 0 && sum.terms.last() == Some(&(-1, last.var)))
        && let Some(objective) = &mut flat.objective
    {
        let Linear { terms, flags, .. } = if sign < 0 { sum.negated() } else { sum.clone() };
        objective.terms = terms.into_iter().filter(|term| term.1 != last.var).collect();
        objective.flags = flags;
    }
    flat
}

/// Rows as above, with tables whose first variable is a key. Any variable may be a key or a result.
fn random_lookups(seed: u64) -> Flat {
    let (mut flat, mut draw) = (random_rows(seed), Draw::new(!seed));
    let free_key = Var(flat.domains.len() as u32);
    flat.domains.push(draw.domain(-1, 4));
    for _ in 0..draw.rng.u32(1..=3) {
        let count = draw.rng.usize(2..=3);
        let mut vars: Vec<_> =
            draw.distinct(count, 1..=free_key.0 as i64 - 1).iter().map(|&var| Var(var as u32)).collect();
        if draw.chance(75) {
            vars[0] = free_key;
        }
        let mut cells = Vec::new();
        for key in flat.domain(vars[0]).values() {
            cells.push(key);
            cells.extend(
                vars[1..].iter().map(|&var| draw.member(flat.domain(var)) + i64::from(draw.chance(5))),
            );
        }
        flat.add(Primitive::Table { table: Arc::new(Table::new(count, cells)), vars, supports: true });
    }
    flat
}

/// One primitive of any kind, often with a copy in which two variables have changed places.
fn random_symmetric(seed: u64) -> Flat {
    let mut flat =
        if seed.is_multiple_of(8) { random_counting_primitive(seed) } else { random_primitive(seed) };
    let (mut draw, vars) = (Draw::new(!seed), flat.vars().collect::<Vec<_>>());
    let [x, y, z] = [0; 3].map(|_| draw.pick(&vars));
    let common = flat.domain(x).intersection(flat.domain(y));
    if x.min(y) != Var::ZERO && !common.is_empty() {
        (flat.domains[x.index()], flat.domains[y.index()]) = (common.clone(), common);
        let copy = flat.primitives[0].renamed(&|var| {
            if var == x {
                y
            } else if var == y {
                x
            } else {
                var
            }
        });
        draw.chance(60).then(|| flat.add(copy));
    }
    draw.chance(40).then(|| minimise(&mut flat, z.into()));
    flat
}

#[test]
fn each_reduction_keeps_what_it_must_and_often_applies() {
    let (all, one) = (Freedom::KeepSolutions, Freedom::KeepOptimum);
    let reductions: [(&str, Freedom, Reduction); 11] = [
        ("probing", all, |flat| probing::probe(flat, &mut 1_000_000, NEVER)),
        ("substitution", all, substitution::substitute),
        ("duplicates", all, rows::merge_duplicates),
        ("coefficients", all, rows::tighten_coefficients),
        ("tables", all, tables::replace_by_clauses),
        ("objective", all, objective::expand),
        ("orders", all, orders::add_booleans),
        ("dual fixing", one, |flat| Locks::new(flat).fix(flat)),
        ("values", one, values::remove_dominated),
        ("columns", one, columns::order_dominated),
        ("symmetry", one, |flat| symmetry::break_symmetries(flat, NEVER)),
    ];
    let mut uses = [0; 11];
    for seed in 0..rounds(1200) {
        for flat in [random_rows(seed), random_lookups(seed), random_symmetric(seed)] {
            let solutions = flat_solutions(&flat);
            for (&(name, freedom, reduction), uses) in reductions.iter().zip(&mut uses) {
                let mut after = flat.clone();
                if reduction(&mut after) > 0 {
                    repost(&mut after);
                    assert_kept(&solutions, &after, freedom, &|| {
                        format!("{name}, {seed}\n{flat:?}\n{after:?}")
                    });
                    *uses += 1;
                }
            }
        }
    }
    assert!(uses.iter().all(|&count| count > rounds(5)), "{uses:?}");
}

#[test]
fn the_fixpoint_keeps_what_its_freedom_must() {
    for seed in 0..rounds(500) {
        let mut flat = match seed % 4 {
            0 => flattened(&random_linear_model(seed, 9)),
            1 if seed % 8 == 1 => random_lookups(seed),
            1 => random_rows(seed),
            _ => flattened(&random_model(seed)),
        };
        if seed % 5 == 0 {
            flat.params = extreme_params(seed, &["reduce"]);
        }
        let solutions = flat_solutions(&flat);
        for freedom in [Freedom::KeepSolutions, Freedom::KeepOptimum] {
            assert_kept(&solutions, &reduced(&flat, freedom), freedom, &|| format!("seed {seed}\n{flat:?}"));
        }
    }
}

#[test]
fn each_solution_has_a_representative_that_is_kept() {
    for seed in 0..rounds(600) {
        let flat = random_symmetric(seed);
        let mut broken = flat.clone();
        if symmetry::break_symmetries(&mut broken, NEVER) > 0 {
            repost(&mut broken);
            let kept = flat_solutions(&broken);
            for values in flat_solutions(&flat) {
                let image = [vec![0], broken.representative(&values[1..])].concat();
                assert!(kept.binary_search(&image).is_ok(), "seed {seed}: {values:?} {image:?}\n{broken:?}");
                assert_eq!(cost(&flat, &image), cost(&flat, &values), "seed {seed}");
            }
        }
    }
}

fn post_sum(model: &mut Model, list: impl IntoIterator<Item = (i64, Expr)>, relation: Relation, limit: i64) {
    let (coeffs, list) = list.into_iter().unzip();
    model.post(Constraint::Sum { list, coeffs, condition: Condition::Compare(relation, limit.into()) });
}

fn pigeons(count: usize, holes: usize) -> Model {
    let mut model = Model::new();
    let cells = model.add_array("sits", &[count, holes], 0..=1);
    let term = |&cell: &VarId| (1, cell.into());
    cells.chunks(holes).for_each(|row| post_sum(&mut model, row.iter().map(term), Relation::Eq, 1));
    (0..holes).for_each(|hole| {
        post_sum(&mut model, cells[hole..].iter().step_by(holes).map(term), Relation::Le, 1)
    });
    model
}

/// The solutions before and after the symmetries are broken.
fn counts(model: &Model) -> (usize, usize) {
    let mut flat = flattened(model);
    let before = flat_solutions(&flat).len();
    symmetry::break_symmetries(&mut flat, NEVER);
    repost(&mut flat);
    (before, flat_solutions(&flat).len())
}

#[test]
fn one_solution_is_left_of_those_that_differ_by_colours_bins_or_rows() {
    let mut path = Model::new();
    let colours = path.add_array("colour", &[3], 1..=4);
    colours.windows(2).for_each(|two| path.post(Constraint::Intension(Expr::apply(Op::Ne, two.to_vec()))));
    assert_eq!(counts(&path), (36, 2));

    let mut packing = Model::new();
    let bins = packing.add_array("bin", &[3], 0..=2);
    for bin in 0..3 {
        let sizes = bins.iter().zip([2, 3, 4]).map(|(&item, size)| (size, Expr::binary(Op::Eq, item, bin)));
        post_sum(&mut packing, sizes, Relation::Le, 5);
    }
    assert_eq!(counts(&packing), (12, 2));
    assert_eq!(counts(&pigeons(3, 4)), (24, 1));
}

#[test]
fn a_count_of_pigeons_is_refuted_at_once_but_never_when_solutions_are_counted() {
    for algorithm in [Algorithm::Lcg, Algorithm::Sat] {
        let mut options = Options { algorithm, work_limit: Some(2_000_000), ..Options::default() };
        assert_eq!(crate::solve(&pigeons(13, 12).into(), &options).unwrap().status, Status::Unsatisfiable);
        options.wanted = crate::Wanted::Count;
        assert_eq!(crate::solve(&pigeons(3, 4).into(), &options).unwrap().found, 24);
    }
}

#[test]
fn a_table_becomes_its_prime_implicates() {
    const ANY: i64 = Table::ANY;
    let mut model = Model::new();
    let list = model.add_array("x", &[3], 0..=2).into_iter().map(Expr::from).collect();
    let table = Arc::new(Table::new(3, vec![0, 0, ANY, 0, ANY, 0, 1, ANY, ANY, 2, ANY, ANY]));
    model.post(Constraint::Extension { list, table, supports: true });
    let flat = reduced(&flattened(&model), Freedom::KeepSolutions);
    let expected = [Var(1).is_not(0), Var(2).is(0), Var(3).is(0)];
    assert!(
        matches!(&flat.primitives[..], [Primitive::Clause(literals)] if literals == &expected),
        "{flat:?}"
    );
}

#[test]
fn dual_fixing_sees_through_the_definition_of_the_cost() {
    let mut model = Model::new();
    let [x, y, z] = ["x", "y", "z"].map(|name| model.add_var(name, 0..=9));
    post_sum(&mut model, [(1, x.into()), (1, y.into()), (-1, z.into())], Relation::Ge, 3);
    let cost = [Expr::binary(Op::Max, x, z), Expr::binary(Op::Mul, y, 2), z.into()];
    model.optimize(Sense::Minimize, Expr::apply(Op::Add, cost));
    let flat = reduced(&flattened(&model), Freedom::KeepOptimum);
    assert_eq!([x, y, z].map(|var| flat.bounds(flat.inputs[var.index()])), [(0, 3), (0, 3), (0, 0)]);
}

#[test]
fn of_a_catalogue_only_the_cheapest_entry_for_each_need_stays() {
    let mut model = Model::new();
    let (kind, load) = (model.add_var("kind", 0..=5), model.add_var("load", 0..=6));
    let [size, price] = [[2, 4, 3, 6, 9, 4], [10, 20, 25, 40, 35, 20]].map(|list| {
        let result = model.add_var(&format!("result{}", list[0]), 0..=40);
        let cells = list.into_iter().zip(0..).flat_map(|(cell, key)| [key, cell]).collect();
        let table = Arc::new(Table::new(2, cells));
        model.post(Constraint::Extension { list: vec![kind.into(), result.into()], table, supports: true });
        result
    });
    post_sum(&mut model, [(1, load.into()), (-1, size.into())], Relation::Le, 0);
    model.optimize(Sense::Minimize, price);
    let mut flat = flattened(&model);
    assert_eq!(values::remove_dominated(&mut flat), 3);
    assert_eq!(flat.view_domain(flat.inputs[kind.index()]), Domain::from_values([0, 1, 4]));
}

#[test]
fn a_stop_at_any_poll_ends_presolve_soon_and_without_a_result() {
    let flat = flattened(&pigeons(3, 3));
    for allowed in 0.. {
        let polls = Cell::new(0);
        let is_stopped = || polls.replace(polls.get() + 1) >= allowed;
        let request =
            Request { freedom: Freedom::KeepOptimum, is_stopped: &is_stopped, debug_solution: None };
        let is_finished = reduce(&flat, request).is_some();
        assert_eq!(is_finished, polls.get() <= allowed);
        assert!(polls.get() < allowed + 15);
        if is_finished {
            break;
        }
    }
}

#[test]
fn order_booleans_alone_keep_their_tasks_apart() {
    let mut pairs = 0;
    for seed in 0..rounds(2000) {
        let mut flat = random_primitive(seed);
        let before = flat.clone();
        if orders::add_booleans(&mut flat) == 0 {
            continue;
        }
        assert_kept(&flat_solutions(&before), &flat, Freedom::KeepSolutions, &|| format!("seed {seed}"));
        flat.primitives.retain(|primitive| !matches!(primitive, Primitive::NoOverlap { .. }));
        for values in flat_solutions(&flat) {
            let value = |view: View| view.outer(values[view.var.index()]);
            let precedes = |a: &Side, b: &Side| value(a.start) + value(a.length) <= value(b.start);
            assert!(flat.ordered.iter().all(|[a, b]| precedes(a, b) || precedes(b, a)), "seed {seed}");
        }
        pairs += flat.ordered.len() as u64;
    }
    assert!(pairs > rounds(10), "{pairs}");
}

//! A flat problem has the model's solutions, each with one completion, and its cost is the model's.

use super::half_reification::has_guarded_form;
use super::{Freedom, flatten};
use crate::flat::{Flat, Primitive};
use crate::model::{Condition, Constraint, Domain, Expr, Model, Op, Relation};
use crate::testing::{Draw, extreme_params, flat_solutions, random_csp, random_model, rounds, solutions};
use crate::{Options, Status};

#[test]
fn flattening_keeps_solutions_and_costs() {
    for seed in 0..rounds(2500) {
        let model = random_model(seed);
        let expected = solutions(&model);
        let params =
            if seed % 4 == 0 { extreme_params(seed, &["flatten", "presolve"]) } else { Default::default() };
        for freedom in [Freedom::None, Freedom::KeepSolutions] {
            let flat = flatten(&model, freedom, &params).expect("the numbers are small");
            let mut found = Vec::new();
            for all in flat_solutions(&flat) {
                let values = flat.decode(|var| all[var.index()]);
                if let Some(objective) = &flat.objective {
                    let terms = objective.terms.iter().map(|&(weight, var)| weight * all[var.index()]);
                    let flags = objective
                        .flags
                        .iter()
                        .map(|&(weight, flag)| weight * i64::from(flag.holds(all[flag.var.index()])));
                    let costs = [
                        objective.cost.outer(all[objective.cost.var.index()]),
                        objective.constant + terms.chain(flags).sum::<i64>(),
                    ];
                    assert_eq!(costs.map(Some), [model.cost(&values); 2], "seed {seed}, {freedom:?}");
                }
                found.push(values);
            }
            found.sort();
            assert!(
                found == expected,
                "seed {seed}, {freedom:?}: {} solutions for {}\n{model:?}\n{flat:?}",
                found.len(),
                expected.len()
            );
        }
    }
}

fn model_of(domain: Domain, count: usize, predicates: impl Fn(&[Expr]) -> Vec<Expr>) -> Model {
    let mut model = Model::new();
    let vars: Vec<_> = model.add_array("x", &[count], domain).into_iter().map(Expr::from).collect();
    predicates(&vars).into_iter().for_each(|predicate| model.post(Constraint::Intension(predicate)));
    model
}

#[test]
fn a_clique_of_disequalities_becomes_all_different() {
    let model = model_of((0..=9).into(), 5, |x| {
        (0..5).flat_map(|j| (0..j).map(move |i| Expr::binary(Op::Ne, x[i].clone(), x[j].clone()))).collect()
    });
    let flat = flatten(&model, Freedom::KeepSolutions, &Default::default()).unwrap();
    assert!(matches!(&flat.primitives[..], [Primitive::AllDifferent { items, .. }] if items.len() == 5));
}

#[test]
fn predicates_on_one_pair_become_one_table() {
    let model = model_of((-6..=12).into(), 2, |x| {
        let spares =
            |var: &Expr, divisor: Expr| Expr::binary(Op::Ne, Expr::binary(Op::Mod, var.clone(), divisor), 0);
        let coprime =
            (2..7).map(|divisor| Expr::apply(Op::Or, x.iter().map(|var| spares(var, divisor.into()))));
        coprime.chain([spares(&x[1], x[0].clone())]).collect()
    });
    let flat = flatten(&model, Freedom::KeepSolutions, &Default::default()).unwrap();
    assert!(matches!(flat.primitives[..], [Primitive::Table { .. }]));
    assert_eq!(sorted_solutions(&flat), solutions(&model));
}

fn sorted_solutions(flat: &Flat) -> Vec<Vec<i64>> {
    let mut found: Vec<_> =
        flat_solutions(flat).iter().map(|all| flat.decode(|var| all[var.index()])).collect();
    found.sort();
    found
}

fn remainder_is(var: &Expr, op: Op, divisor: i64, remainder: i64) -> Expr {
    Expr::binary(op, Expr::binary(Op::Mod, var.clone(), divisor), remainder)
}

#[test]
fn exclusions_share_their_literals_and_merge_into_cliques() {
    let model = model_of((1..=6).into(), 4, |x| {
        let pairs = (0..4).flat_map(|j| (0..j).map(move |i| [i, j]));
        let coprime = |pair: [usize; 2]| {
            (2..=7).map(move |divisor| {
                Expr::apply(Op::Or, pair.map(|i| remainder_is(&x[i], Op::Ne, divisor, 0)))
            })
        };
        let other = Expr::binary(Op::Ge, x[0].clone(), Expr::binary(Op::Div, x[3].clone(), 2));
        pairs.flat_map(coprime).chain([other]).collect()
    });
    let flat = flatten(&model, Freedom::KeepSolutions, &Default::default()).unwrap();
    // Each variable has a literal for 2 and for 3, and each prime has an at-most-one.
    assert_eq!((flat.domains.len(), flat.primitives.len()), (1 + 4 + 8, 8 + 3 + 1));
    assert_eq!(sorted_solutions(&flat), solutions(&model));
}

#[test]
fn exclusions_keep_the_solutions() {
    let mut params = crate::Params::default();
    params.presolve.min_exclusions = 1;
    for seed in 0..rounds(200) {
        let model = model_of((-3..=4).into(), 2, |x| {
            let mut draw = Draw::new(seed);
            let exclusion = |_| {
                let mut tests = [&x[0], &x[1]].map(|var| {
                    // A divisor of 0 makes the test undefined.
                    let (op, divisor) =
                        (draw.pick(&[Op::Ne, Op::Ne, Op::Eq, Op::Le]), draw.pick(&[0, 2, 2, 3, 4, 6]));
                    remainder_is(var, op, divisor, draw.rng.i64(0..=1))
                });
                draw.rng.shuffle(&mut tests);
                match draw.pick(&[Op::Or, Op::Or, Op::Imp, Op::And]) {
                    Op::And => Expr::apply(Op::Not, [Expr::apply(Op::And, tests)]),
                    op => Expr::apply(op, tests),
                }
            };
            (0..4).map(exclusion).collect()
        });
        let flat = flatten(&model, Freedom::KeepSolutions, &params).unwrap();
        assert_eq!(sorted_solutions(&flat), solutions(&model), "seed {seed}");
    }
}

#[test]
fn a_reified_constraint_with_a_fixed_flag_is_posted_as_itself_or_dropped() {
    for (op, flag, circuits) in [(Op::Iff, 1, 1), (Op::Imp, 1, 1), (Op::Imp, 0, 0)] {
        let mut model = Model::new();
        let list = model.add_array("x", &[3], 0..=2).into_iter().map(Expr::from).collect();
        let flag = Constraint::Intension(model.add_var("b", flag..=flag).into());
        model.post(Constraint::Logic(op, vec![flag, Constraint::Circuit { list, start: 0, size: None }]));
        let flat = flatten(&model, Freedom::KeepSolutions, &Default::default()).unwrap();
        assert!(flat.primitives.iter().all(|primitive| matches!(primitive, Primitive::Circuit { .. })));
        assert_eq!(flat.primitives.len(), circuits);
        assert_eq!(sorted_solutions(&flat), solutions(&model));
    }
}

#[test]
fn long_counting_constraints_become_primitives_that_keep_the_solutions() {
    let mut params = crate::Params::default();
    params.flatten.max_decomposition = 0;
    let (mut n_values, mut bin_packings) = (0, 0);
    for seed in 0..3000 {
        let model = random_model(seed);
        let flat = flatten(&model, Freedom::KeepSolutions, &params).unwrap();
        let before = n_values + bin_packings;
        n_values += flat.primitives.iter().filter(|one| matches!(one, Primitive::NValues { .. })).count();
        bin_packings +=
            flat.primitives.iter().filter(|one| matches!(one, Primitive::BinPacking { .. })).count();
        if n_values + bin_packings > before {
            assert_eq!(sorted_solutions(&flat), solutions(&model), "seed {seed}");
        }
    }
    assert!(n_values > 10 && bin_packings > 10, "{n_values} and {bin_packings}");
}

#[test]
fn globals_keep_their_solutions_under_a_guard_and_with_their_implied_constraints() {
    let mut params = crate::Params::default();
    params.flatten.min_counted_items = 0;
    let mut tested = 0;
    for seed in 0..rounds(1500) {
        let (mut model, mut draw) = (random_csp(seed), Draw::new(seed));
        let Some(global) = model.constraints.iter().find(|&one| has_guarded_form(one)).cloned() else {
            continue;
        };
        let (var, mut parts) = (model.vars().next().unwrap(), vec![global.clone()]);
        let switch = Constraint::Intension(Expr::binary(Op::Gt, var, model.domain(var).min()));
        if let Constraint::BinPacking { list, .. } | Constraint::NValues { list, .. } = &global {
            let condition = Condition::Compare(Relation::Le, draw.rng.i64(1..=4).into());
            parts.push(Constraint::NValues {
                list: list.clone(),
                except: draw.distinct(seed as usize % 2, 0..=1),
                condition,
            });
            parts.extend(draw.chance(30).then(|| Constraint::AllDifferent {
                list: list.clone(),
                except: draw.distinct(seed as usize % 3, 0..=1),
            }));
        }
        (model.constraints, model.origins) = Default::default();
        model.post(match draw.pick(&[Op::And, Op::Imp, Op::Or, Op::Iff, Op::If]) {
            Op::And => Constraint::all_of(parts),
            Op::If => Constraint::Logic(Op::If, vec![switch, global, Constraint::all_of(parts)]),
            op => Constraint::Logic(op, vec![switch, global]),
        });
        params.flatten.max_decomposition = draw.pick(&[0, 1000]);
        let freedom = draw.pick(&[Freedom::None, Freedom::KeepSolutions, Freedom::KeepSolutions]);
        let flat = flatten(&model, freedom, &params).unwrap();
        assert_eq!(sorted_solutions(&flat), solutions(&model), "seed {seed}");
        tested += 1;
    }
    assert!(tested > rounds(200), "{tested}");
}

#[test]
fn a_quotient_by_a_constant_is_exact_and_has_no_variable_for_its_remainder() {
    let mut params = crate::Params::default();
    params.flatten.tabulation_budget = 0;
    for (min, max) in [(-8, 8), (0, 8), (-8, 0), (-8, -1)] {
        for divisor in [-3, -1, 1, 2, 5] {
            let model = model_of((min..=max).into(), 2, |x| {
                vec![Expr::binary(Op::Le, Expr::binary(Op::Div, x[0].clone(), divisor), x[1].clone())]
            });
            let flat = flatten(&model, Freedom::None, &params).unwrap();
            assert!(flat.domains.len() <= 4);
            assert_eq!(sorted_solutions(&flat), solutions(&model), "{min}..={max} by {divisor}");
        }
    }
}

#[test]
fn arithmetic_that_could_overflow_is_refused() {
    for op in [Op::Mul, Op::Pow] {
        let model =
            model_of((0..=1 << 40).into(), 2, |x| vec![Expr::binary(Op::Ne, Expr::apply(op, x.to_vec()), 7)]);
        assert!(flatten(&model, Freedom::KeepSolutions, &Default::default()).is_err(), "{op:?}");
    }
}

#[test]
fn an_unbounded_domain_needs_a_linear_bound() {
    let unbounded = Domain::range(0, Domain::INFINITY);
    let bounded =
        model_of(unbounded.clone(), 2, |x| vec![Expr::binary(Op::Eq, Expr::apply(Op::Add, x.to_vec()), 5)]);
    assert_eq!(crate::solve(&bounded.into(), &Options::default()).unwrap().status, Status::Satisfiable);
    let open = model_of(unbounded, 2, |x| vec![Expr::apply(Op::Lt, x.to_vec())]);
    assert!(flatten(&open, Freedom::KeepSolutions, &Default::default()).is_err());
}

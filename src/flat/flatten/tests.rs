//! A flat problem has the model's solutions, each with one completion, and its cost is the model's.

use super::{Freedom, flatten};
use crate::flat::Primitive;
use crate::model::{Constraint, Domain, Expr, Model, Op};
use crate::testing::{extreme_params, flat_solutions, random_model, rounds, solutions};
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
    let mut found: Vec<_> =
        flat_solutions(&flat).iter().map(|all| flat.decode(|var| all[var.index()])).collect();
    found.sort();
    assert_eq!(found, solutions(&model));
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

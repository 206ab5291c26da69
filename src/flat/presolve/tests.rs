use crate::flat::flatten::{Freedom, flatten};
use crate::model::{Constraint, Expr, Model, Op, Sense};
use crate::params::Params;
use crate::testing::{Draw, flat_solutions, random_model, rounds, solutions};
use crate::{Options, Status};

fn congruent(weight: i64, var: Expr, shift: i64, modulus: i64, remainder: i64) -> Constraint {
    let dividend = Expr::binary(Op::Add, Expr::binary(Op::Mul, weight, var), shift);
    Constraint::Intension(Expr::binary(Op::Eq, Expr::binary(Op::Mod, dividend, modulus), remainder))
}

fn random_congruences(seed: u64) -> Model {
    let (mut model, mut draw) = (Model::new(), Draw::new(seed));
    let [x, y] =
        [("x", 40), ("y", 5)].map(|(name, size)| model.add_var(name, draw.domain(-size / 2, size as usize)));
    for _ in 0..draw.rng.u32(1..4) {
        let [weight, shift, modulus, remainder] = [4, 9, 7, 1].map(|most| draw.rng.i64(-most..=most));
        model.post(match draw.rng.u32(..4) {
            0 => {
                let sum = Expr::binary(
                    Op::Add,
                    Expr::binary(Op::Mul, weight, x),
                    Expr::binary(Op::Mul, modulus, y),
                );
                Constraint::Intension(Expr::binary(Op::Eq, sum, shift))
            }
            _ => congruent(weight, x.into(), shift, modulus, remainder),
        });
    }
    model
}

#[test]
fn merging_congruences_keeps_every_solution() {
    let mut params = Params::default();
    params.reduce.min_wide_domain = 0;
    for seed in 0..rounds(400) {
        for model in [random_congruences(seed), random_model(seed)] {
            let flat = flatten(&model, Freedom::KeepSolutions, &params).unwrap();
            let mut found: Vec<_> =
                flat_solutions(&flat).iter().map(|all| flat.decode(|var| all[var.index()])).collect();
            found.sort();
            assert_eq!(found, solutions(&model), "seed {seed}: {model:?}");
        }
    }
}

fn optimum(model: Model) -> i64 {
    let options = Options { work_limit: Some(5_000_000), ..Options::default() };
    let outcome = crate::solve(&model.into(), &options).unwrap();
    assert_eq!(outcome.status, Status::Optimal);
    outcome.solution.unwrap().objective()[0]
}

#[test]
fn congruences_lead_straight_to_their_common_solution() {
    let (moduli, planted) = ([1009, 1013, 997, 991], 700_000_000_001);
    let period: i64 = moduli.iter().product();
    for (sense, expected) in [(Sense::Minimize, planted), (Sense::Maximize, planted + 50 * period)] {
        let mut model = Model::new();
        let time = model.add_var("time", 0..=51 * period);
        moduli.iter().for_each(|&modulus| {
            model.post(congruent(3, time.into(), 5, modulus, (3 * planted + 5) % modulus))
        });
        model.optimize(sense, time);
        assert_eq!(optimum(model), expected);
    }
}

//! Non-return search on the problems of Loenko's paper, and on differences of every shape.

use fastrand::Rng;

use super::{NRS, drive};
use crate::model::{Constraint, Domain, Expr, Model, Op};
use crate::testing::{rounds, solutions};
use crate::workers::exchange::Progress;
use crate::workers::local::{Nrs, NrsOptions, suits_nrs};

fn all_different(items: impl IntoIterator<Item = impl Into<Expr>>) -> Constraint {
    Constraint::AllDifferent { list: items.into_iter().map(Into::into).collect(), except: Vec::new() }
}

pub fn queens(columns: usize, rows: i64) -> Model {
    let mut model = Model::new();
    let q = model.add_array("q", &[columns], 1..=rows);
    for slope in [0, 1, -1] {
        model
            .post(all_different(q.iter().zip(0i64..).map(|(&row, i)| Expr::binary(Op::Add, row, slope * i))));
    }
    model
}

#[test]
fn queens_take_about_a_step_each() {
    for n in (4..40).chain([20_000]) {
        let model = queens(n, n as i64);
        let outcome = drive(NRS(&model, 0), &model, u64::MAX, None);
        assert_eq!(outcome.solutions.len(), 1, "{n} queens");
        assert!(outcome.steps < n as u64 + 2000, "{n} queens, {} steps", outcome.steps);
    }
}

#[test]
fn odd_maps_are_coloured() {
    for n in (1..=41).step_by(2).chain([201]) {
        let mut model = Model::new();
        let x = model.add_array("x", &[n * (n + 1) / 2], 1..=n as i64);
        let edge = |a: usize, b: usize| x[a.max(b) * (a.max(b) - 1) / 2 + a.min(b)];
        (0..=n).for_each(|a| model.post(all_different((0..=n).filter(|&b| b != a).map(|b| edge(a, b)))));
        assert_eq!(drive(NRS(&model, 0), &model, u64::MAX, None).solutions.len(), 1, "Map-{n}");
    }
}

#[test]
fn it_gives_up_on_a_short_board_in_linearly_many_steps() {
    let steps = |n: usize, options| {
        let model = queens(n, n as i64 - 1);
        let worker = Nrs::new(&model, 0, options);
        let outcome = drive(Box::new(worker), &model, u64::MAX, None);
        assert_eq!((outcome.progress, outcome.solutions.len()), (Progress::GaveUp, 0));
        outcome.steps
    };
    for n in [16, 32, 128] {
        // Costs double about once in n steps, and the paper's table is that of a limit of 2^166.
        let as_in_the_paper = steps(n, NrsOptions { max: 1e50, amnesties: 0, ..NrsOptions::default() });
        assert!((140 * n as u64..170 * n as u64).contains(&as_in_the_paper), "{n}: {as_in_the_paper}");
        assert!(steps(n, NrsOptions::default()) < 2000 * n as u64, "{n}");
    }
}

fn random_differences(rng: &mut Rng) -> Model {
    let mut model = Model::new();
    let scale = if rng.u8(..4) == 0 { 1000 } else { 1 };
    let mut domain = || Domain::from_values((0..4).map(|_| scale * rng.i64(-2..=2)));
    let x: Vec<_> = (0..5).map(|_| model.add_var("x", domain())).collect();
    for _ in 0..rng.usize(1..6) {
        let mut view = || match rng.u8(..7) {
            0 => Expr::Const(rng.i64(-2..=2)),
            1 => Expr::binary(Op::Add, rng.i64(-2..=2), x[rng.usize(..5)]),
            2 => Expr::binary(Op::Sub, x[rng.usize(..5)], rng.i64(-2..=2)),
            _ => x[rng.usize(..5)].into(),
        };
        let (a, b, c) = (view(), view(), view());
        model.post(match rng.u8(..5) {
            0 => Constraint::Intension(Expr::binary(Op::Ne, a, b)),
            1 => Constraint::Intension(Expr::binary(Op::Ne, Expr::binary(Op::Dist, a, b), rng.i64(-1..3))),
            2 => Constraint::Intension(Expr::apply(Op::Ne, [a, b, c])),
            _ => Constraint::AllDifferent { list: vec![a, b, c], except: (0..rng.i64(0..3)).collect() },
        });
    }
    model
}

#[test]
fn random_differences_are_solved_if_they_can_be() {
    for seed in 0..rounds(1000) {
        let model = random_differences(&mut Rng::with_seed(seed));
        let outcome = drive(NRS(&model, seed), &model, u64::MAX, None);
        assert_eq!(outcome.solutions.is_empty(), solutions(&model).is_empty(), "seed {seed}");
    }
}

#[test]
fn only_differences_suit_it() {
    let mut model = queens(5, 5);
    let q: Vec<_> = model.vars().collect();
    model.post(Constraint::Intension(Expr::binary(Op::Ne, Expr::binary(Op::Dist, q[0], q[1]), 2)));
    assert!(suits_nrs(&model));
    model.post(all_different([q[0].into(), Expr::binary(Op::Mul, q[1], 2)]));
    assert!(!suits_nrs(&model));
}

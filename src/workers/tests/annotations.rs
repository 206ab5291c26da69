//! MAC and LCG follow a model's annotations in their first run.

use std::sync::atomic::AtomicBool;

use super::{AMPLE_TICKS, flattened, posted};
use crate::cp::branching::annotations::Annotations;
use crate::model::{Condition, Constraint, Model, ValueChoice, VarId};
use crate::testing::Recorder;
use crate::workers::exchange::{Exchange, Worker};
use crate::workers::{Lcg, Mac};

/// Checks the first solution to `x[0] + x[1] + x[2] + x[3] = 9`, over digits.
fn check_first_solution(annotate: impl Fn(&mut Model, &[VarId]), expected: [i64; 4]) {
    let mut model = Model::new();
    let x = model.add_array("x", &[4], 0..=9);
    let list = x.iter().map(|&var| var.into()).collect();
    model.post(Constraint::Sum { list, coeffs: vec![1; 4], condition: Condition::equals(9) });
    annotate(&mut model, &x);
    let flat = flattened(&model);
    let annotations = || Annotations::new(&model, &flat);
    let workers: [Box<dyn Worker>; 2] = [
        Box::new(Mac::new(&flat, posted(&flat, false), 0).with_annotations(annotations())),
        Box::new(Lcg::new(&flat, posted(&flat, true), 0, false).with_annotations(annotations())),
    ];
    for mut worker in workers {
        let (recorder, interrupted) = (Recorder::new(&model), AtomicBool::new(false));
        let exchange = Exchange::new(&recorder, &interrupted);
        while exchange.incumbent().is_none() && worker.ticks() < AMPLE_TICKS {
            worker.run(100, &exchange);
        }
        assert_eq!(recorder.solutions()[0], expected);
    }
}

#[test]
fn the_decision_variables_go_first() {
    check_first_solution(|model, x| model.decision = vec![x[0], x[2], x[3]], [0, 9, 0, 0]);
}

#[test]
fn the_given_orders_of_variables_and_values_are_kept() {
    let annotate = |model: &mut Model, x: &[VarId]| {
        model.heuristics.order = vec![x[2], x[1], x[3]];
        model.heuristics.values =
            vec![(vec![x[3]], ValueChoice::Greatest), (x.to_vec(), ValueChoice::Listed(vec![12, 5, 3]))];
    };
    check_first_solution(annotate, [0, 3, 5, 1]);
}
